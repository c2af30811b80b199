//! Writing the shared parts of a block back into its terms, and knowing beforehand how large they then are.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::engine::snapshot::{Change, Edit, PartNumber, Term, Token};

/// For each part, how many tokens it comes to, and their weight.
#[derive(Default)]
pub struct Sizes(Vec<Size>);

#[derive(Clone, Copy)]
struct Size {
    tokens: usize,
    weight: usize,
}

impl Sizes {
    fn of(&self, token: &Token) -> Size {
        match token {
            Token::Part(PartNumber(number)) => self.0[*number as usize],
            _ => Size { tokens: 1, weight: 1 + token.text().len() / 24 },
        }
    }

    fn length(&self, tokens: &[Token]) -> usize {
        tokens.iter().map(|token| self.of(token).tokens).fold(0, usize::saturating_add)
    }

    fn add(&mut self, part: &Term) {
        let weight = part.0.iter().map(|token| self.of(token).weight).fold(1, usize::saturating_add);
        self.0.push(Size { tokens: self.length(&part.0), weight });
    }

    /// The weight of the parts that these terms refer to.
    fn growth<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> usize {
        if self.0.is_empty() {
            return 0;
        }
        let parts =
            terms.into_iter().flat_map(|term| &term.0).filter(|token| matches!(token, Token::Part(_)));
        parts.map(|part| self.of(part).weight).fold(0, usize::saturating_add)
    }
}

/// The parts of one block. Each refers only to earlier ones.
#[derive(Default)]
pub struct PartTable {
    terms: Vec<Term>,
    sizes: Sizes,
}

impl PartTable {
    pub fn is_empty(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn add(&mut self, part: Term) {
        self.sizes.add(&part);
        self.terms.push(part);
    }

    pub fn growth<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> usize {
        self.sizes.growth(terms)
    }

    /// Where those of its tokens are once the term is written out.
    pub fn place_of(&self, term: &Term, tokens: Range<usize>) -> Range<usize> {
        let Range { start, end } = term.some_or_all(Some(tokens));
        self.sizes.length(&term.0[..start])..self.sizes.length(&term.0[..end])
    }

    pub fn expanded(&self, term: &Term) -> Term {
        let mut tokens = Vec::with_capacity(self.sizes.length(&term.0));
        let mut open = vec![term.0.iter()];
        while let Some(rest) = open.last_mut() {
            match rest.next() {
                Some(Token::Part(PartNumber(number))) => open.push(self.terms[*number as usize].0.iter()),
                Some(token) => tokens.push(token.clone()),
                None => drop(open.pop()),
            }
        }
        Term(tokens)
    }
}

/// Follows the changes of one block, to know how much each state grows by when it is written out.
#[derive(Default)]
pub struct Growth {
    sizes: Sizes,
    /// Of each frame together with those around it.
    layers: Vec<usize>,
    /// Of each entry that has parts, and of the elements that have been changed in it since.
    entries: FxHashMap<u64, FxHashMap<Option<usize>, usize>>,
    of_entries: usize,
}

impl Growth {
    pub fn after(&mut self, change: &Change) -> usize {
        let expression = &change.state.snapshot.expression;
        change.parts.iter().for_each(|part| self.sizes.add(part));
        if self.sizes.0.is_empty() {
            return 0;
        }
        if change.is_whole {
            self.entries.clear();
            self.of_entries = 0;
        }
        change.edits.iter().for_each(|edit| self.edit(edit));
        self.layers.resize(expression.folded_layers, 0);
        for layer in &expression.layers {
            self.layers.push(self.layers.last().unwrap_or(&0) + self.sizes.growth(layer.terms()));
        }
        let result = change.state.step().and_then(|step| step.result.as_ref());
        let parked = change.state.snapshot.threads.iter().flat_map(|thread| &thread.evaluate);
        let rest = self.sizes.growth(expression.focus.iter().chain(result).chain(parked));
        self.of_entries + self.layers.last().unwrap_or(&0) + rest
    }

    fn edit(&mut self, edit: &Edit) {
        if let Edit::Put { birth, .. } | Edit::Remove { birth } = edit {
            self.of_entries -= self.entries.remove(birth).map_or(0, |old| old.values().sum());
        }
        let (birth, element, term) = match edit {
            Edit::Put { birth, term, .. } => (birth, None, term),
            Edit::Patch { birth, element, term } => (birth, Some(*element), term),
            Edit::Remove { .. } => return,
        };
        let growth = self.sizes.growth([term]);
        if growth > 0 || element.is_some() {
            self.of_entries += growth;
            self.of_entries -= self.entries.entry(*birth).or_default().insert(element, growth).unwrap_or(0);
        }
    }
}
