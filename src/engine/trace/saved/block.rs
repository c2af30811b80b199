//! A decoded block, from which any of its states is put together without going through the others.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use super::codes::MOST_WEIGHT;
use super::decode::Decoder;
use super::expand::PartTable;
use crate::engine::snapshot::{Change, Definition, Edit, EntryName, Layer, ResultPlace, State, Term};

pub struct Row {
    /// With no entries, no layers and no output, and with its parts not written out.
    pub state: State,
    pub depth: usize,
    innermost: Option<usize>,
    /// Where the entries that are new since the last whole state begin.
    first_life: usize,
    pub output: Range<usize>,
    result_path: Vec<usize>,
}

/// An entry of the store, from the row that first lists it until the row that does not.
struct Life {
    birth: u64,
    is_object: bool,
    pinned: bool,
    name: EntryName,
    until: usize,
    /// Each row that changes it, with the element if it is only one.
    versions: Vec<(usize, Option<usize>, Term)>,
}

pub struct Block {
    pub first: u64,
    pub rows: Vec<Row>,
    /// Each with the one around it.
    layers: Vec<(Layer, Option<usize>)>,
    lives: Vec<Life>,
    parts: PartTable,
}

impl Block {
    /// `written` is how much output came before it.
    pub fn decode(bytes: &[u8], first: u64, count: u32, mut written: usize) -> Option<Block> {
        let mut block = Block {
            first,
            rows: Vec::new(),
            layers: Vec::new(),
            lives: Vec::new(),
            parts: PartTable::default(),
        };
        let mut decoder = Decoder::new(bytes);
        let mut stack = Vec::new();
        let mut alive = BTreeMap::new();
        let mut first_life = 0;
        for row in 0..count as usize {
            let (Change { mut state, is_whole, edits, parts, result_path }, output) =
                decoder.change(first + row as u64)?;
            parts.into_iter().for_each(|part| block.parts.add(part));
            if is_whole {
                alive.clear();
                first_life = block.lives.len();
            } else if row == 0 {
                return None;
            }
            edits.into_iter().try_for_each(|edit| block.apply(edit, row, &mut alive))?;
            let expression = &mut state.snapshot.expression;
            stack.truncate(std::mem::take(&mut expression.folded_layers));
            for layer in std::mem::take(&mut expression.layers) {
                block.layers.push((layer, stack.last().copied()));
                stack.push(block.layers.len() - 1);
            }
            state.snapshot.written = written;
            let output = written..written.checked_add(output)?;
            written = output.end;
            block.rows.push(Row {
                state,
                depth: stack.len(),
                innermost: stack.last().copied(),
                first_life,
                output,
                result_path,
            });
        }
        decoder.is_finished().then_some(block)
    }

    fn apply(&mut self, edit: Edit, row: usize, alive: &mut BTreeMap<u64, usize>) -> Option<()> {
        match edit {
            // A location that was never given a value was never listed.
            Edit::Remove { birth } => {
                if let Some(life) = alive.remove(&birth) {
                    self.lives[life].until = row;
                }
            }
            Edit::Patch { birth, element, term } => {
                self.lives[*alive.get(&birth)?].versions.push((row, Some(element), term))
            }
            Edit::Put { birth, is_object, pinned, name, term } => {
                let life = *alive.entry(birth).or_insert(self.lives.len());
                if life == self.lives.len() {
                    self.lives.push(Life {
                        birth,
                        is_object,
                        pinned,
                        name,
                        until: usize::MAX,
                        versions: Vec::new(),
                    });
                }
                self.lives[life].versions.push((row, None, term));
            }
        }
        Some(())
    }

    pub fn holds(&self, number: u64) -> bool {
        (self.first..self.first + self.rows.len() as u64).contains(&number)
    }

    pub fn row(&self, number: u64) -> &Row {
        &self.rows[(number - self.first) as usize]
    }

    /// The whole state, but for its output.
    pub fn state(&self, number: u64) -> State {
        let index = (number - self.first) as usize;
        let row = self.row(number);
        let mut state = row.state.clone();
        let outwards = std::iter::successors(row.innermost, |inner| self.layers[*inner].1);
        state.snapshot.expression.layers = outwards.map(|layer| self.layers[layer].0.clone()).collect();
        state.snapshot.expression.layers.reverse();
        let begun = self.lives[row.first_life..].iter().take_while(|life| life.versions[0].0 <= index);
        let mut lives: Vec<_> = begun.filter(|life| index < life.until).collect();
        lives.sort_by_key(|life| life.birth);
        for life in lives {
            let entries =
                if life.is_object { &mut state.snapshot.objects } else { &mut state.snapshot.defined };
            entries.shown.push(Definition {
                name: life.name.clone(),
                term: life.term(index).into(),
                index: entries.total,
                pinned: life.pinned,
                garbage: false,
            });
            entries.total += 1;
        }
        self.write_out(&mut state, &row.result_path);
        state
    }

    /// A row's state with only its redex and its step.
    pub fn redex_and_step(&self, number: u64) -> Cow<'_, State> {
        let mut state = Cow::Borrowed(&self.row(number).state);
        if self.parts.growth(state.terms()) > 0 {
            state.to_mut().snapshot.expression.result = None;
            self.write_out(state.to_mut(), &[]);
        }
        state
    }

    /// Puts each part in the place of the token that refers to it. No recorder writes a state that is too large for that.
    fn write_out(&self, state: &mut State, result_path: &[usize]) {
        if self.parts.is_empty() {
            return;
        }
        if self.parts.growth(state.terms()) > MOST_WEIGHT {
            return state.give_up();
        }
        let expression = &mut state.snapshot.expression;
        if let Some(ResultPlace { depth, tokens: Some(tokens) }) = &mut expression.result {
            let layer = expression.layers.get(*depth).and_then(|layer| layer.terms().last());
            if let Some(holder) = layer.or(expression.focus.as_ref()).filter(|holder| holder.has_parts()) {
                *tokens = self
                    .parts
                    .expanded(holder)
                    .descend(self.parts.place_of(holder, tokens.clone()), result_path);
            }
        }
        for term in state.terms_mut().filter(|term| term.has_parts()) {
            *term = self.parts.expanded(term);
        }
    }
}

impl Life {
    fn term(&self, row: usize) -> Term {
        let versions = &self.versions[..self.versions.partition_point(|(since, ..)| *since <= row)];
        let base = versions.iter().rposition(|(_, element, _)| element.is_none()).unwrap_or(0);
        let whole = &versions[base].2;
        let patches: BTreeMap<_, _> =
            versions[base + 1..].iter().map(|(_, element, term)| (element.unwrap_or(0), term)).collect();
        let elements = || whole.inside(whole.items(whole.inside(0..whole.0.len())?).last()?);
        let Some(inside) = (!patches.is_empty()).then(elements).flatten() else { return whole.clone() };
        let mut tokens = Vec::new();
        let mut copied = 0;
        for (range, patch) in whole
            .items(inside)
            .skip(1)
            .zip(0..)
            .filter_map(|(range, element)| Some((range, patches.get(&element)?)))
        {
            tokens.extend_from_slice(&whole.0[copied..range.start]);
            tokens.extend_from_slice(&patch.0);
            copied = range.end;
        }
        tokens.extend_from_slice(&whole.0[copied..]);
        Term(tokens)
    }
}
