//! For a state that is only data: finding its garbage, and cutting it down to a [`View`].

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Layer, Name, Snapshot, Term, Token, View};

impl Term {
    /// Folds what comes after the first `room` tokens, but for the way to the hole. False if it all fits.
    pub fn abridge(&mut self, room: usize) -> bool {
        if self.0.len() <= room {
            return false;
        }
        let hole = self.0.iter().position(|token| *token == Token::Hole);
        let mut around = FxHashSet::default();
        let mut open = Vec::new();
        for (index, token) in self.0.iter().enumerate().take(hole.unwrap_or(0)) {
            match token {
                Token::Open(_) => open.push(index),
                Token::Close(_) => drop(open.pop()),
                _ => {}
            }
        }
        around.extend(open.into_iter().chain(hole));
        let mut kept = Vec::new();
        let mut is_open_kept = Vec::new();
        for (index, token) in std::mem::take(&mut self.0).into_iter().enumerate() {
            let keeps = if matches!(token, Token::Close(_)) {
                is_open_kept.pop().unwrap_or(true)
            } else {
                index < room || around.contains(&index)
            };
            is_open_kept.extend(matches!(token, Token::Open(_)).then_some(keeps));
            if keeps {
                kept.push(token);
            } else if kept.last() != Some(&Token::FOLDED) {
                kept.push(Token::FOLDED);
            }
        }
        self.0 = kept;
        true
    }
}

impl View {
    /// Where the newest live entries that it shows begin. `garbage` says of each entry whether it is.
    pub(super) fn first_recent(
        self,
        garbage: impl DoubleEndedIterator<Item = bool> + ExactSizeIterator,
    ) -> usize {
        let mut live = garbage.enumerate().rev().filter(|(_, is_garbage)| !is_garbage);
        live.nth(self.entries).map_or(0, |(index, _)| index + 1)
    }
}

impl Layer {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let (later, last) = match self {
            Layer::Around(term) => (&[][..], term),
            Layer::Lifted { later, body } => (&later[..], body),
        };
        later.iter().chain([&**last])
    }
}

impl Snapshot {
    pub fn expression_terms(&self) -> impl Iterator<Item = &Term> {
        let others = self.threads.iter().flat_map(|thread| &thread.evaluate);
        self.expression.layers.iter().flat_map(Layer::terms).chain(&self.expression.focus).chain(others)
    }

    /// The entries that the expression or the top level leads to. The snapshot must be whole.
    pub fn live_names(&self) -> FxHashSet<Name> {
        let entries = || self.objects.shown.iter().chain(&self.defined.shown);
        let mut unvisited: FxHashMap<_, _> = entries().map(|entry| (&entry.name.text, &entry.term)).collect();
        let roots = entries()
            .filter(|entry| entry.pinned)
            .map(|entry| &entry.name.text)
            .chain(self.threads.iter().map(|thread| &thread.name.text));
        let mut pending: Vec<&Name> = self.expression_terms().flat_map(Term::mentions).chain(roots).collect();
        let mut live = FxHashSet::default();
        while let Some(name) = pending.pop() {
            if let Some(term) = unvisited.remove(name) {
                live.insert(name.clone());
                pending.extend(term.mentions());
            }
        }
        live
    }

    /// `also` names entries to keep whatever the view leaves out.
    pub fn abridge(&mut self, view: View, also: &[&Name]) {
        let live = view.garbage.then(|| self.live_names());
        let room = view.code.saturating_add(view.value);
        let expression = &mut self.expression;
        expression.folded_layers =
            expression.layers.drain(..expression.layers.len().saturating_sub(view.layers)).len();
        let layers = expression
            .layers
            .iter_mut()
            .map(|(Layer::Around(term) | Layer::Lifted { body: term, .. })| Rc::make_mut(term));
        for (term, depth) in layers.chain(&mut expression.focus).zip(expression.folded_layers..) {
            if term.abridge(room) {
                self.folded = true;
                expression.result.take_if(|place| {
                    place.depth == depth && place.tokens.as_ref().is_some_and(|tokens| tokens.end > room)
                });
            }
        }
        let wanted: FxHashSet<Name> =
            self.expression_terms().flat_map(Term::mentions).chain(also.iter().copied()).cloned().collect();
        for entries in [&mut self.objects, &mut self.defined] {
            let total = entries.total;
            for entry in &mut entries.shown {
                entry.garbage = live.as_ref().is_some_and(|live| !live.contains(&entry.name.text));
            }
            entries.garbage = entries.shown.iter().filter(|entry| entry.garbage).count();
            let recent = view.first_recent(entries.shown.iter().map(|entry| entry.garbage));
            entries.shown.retain(|entry| {
                (entry.index >= recent && !entry.garbage)
                    || entry.index < view.entries
                    || total - entry.index <= view.entries
                    || wanted.contains(&entry.name.text)
            });
            self.folded |= entries.shown.len() < total;
            for entry in &mut entries.shown {
                self.folded |= std::rc::Rc::make_mut(&mut entry.term).abridge(room);
            }
        }
        self.folded |= self.expression.folded_layers > 0;
    }
}
