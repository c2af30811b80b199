//! Which entries of the store matter most to a state.

use rustc_hash::FxHashMap;

use crate::engine::snapshot::{Definition, Name, State, Term};
use crate::engine::value::Access;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nearness {
    /// The expression mentions it, or the last step touched it.
    AtHand,
    /// One of those leads to it, other than by way of the top level; or it is a name for an object that is near.
    Reached,
    Far,
}

pub struct Relevance<'s> {
    near: FxHashMap<&'s Name, Nearness>,
    touched: FxHashMap<&'s Name, Access>,
}

impl<'s> Relevance<'s> {
    pub fn of(state: &'s State, previous: Option<&'s State>) -> Self {
        let snapshot = &state.snapshot;
        let touches = previous.and_then(State::step).into_iter().flat_map(|step| &step.touched);
        let touched: FxHashMap<_, _> = touches.map(|(name, access)| (&name.text, *access)).collect();
        let at_hand = snapshot.expression_terms().flat_map(Term::mentions).chain(touched.keys().copied());
        let mut near: FxHashMap<_, _> = at_hand.map(|name| (name, Nearness::AtHand)).collect();
        let entries = snapshot.objects.shown.iter().chain(&snapshot.defined.shown);
        let entries: FxHashMap<_, _> = entries.map(|entry| (&entry.name.text, entry)).collect();
        let mut pending: Vec<_> = near.keys().copied().collect();
        while let Some(name) = pending.pop() {
            let Some(entry) = entries.get(name) else { continue };
            for inner in entry.term.mentions() {
                let is_global = entries.get(inner).is_some_and(|inner| inner.pinned);
                if !is_global && !near.contains_key(inner) {
                    near.insert(inner, Nearness::Reached);
                    pending.push(inner);
                }
            }
        }
        let is_near_data = |name: &Name| {
            near.contains_key(name)
                && entries
                    .get(name)
                    .is_some_and(|entry| entry.name.object().is_some() && !entry.is_procedure())
        };
        let aliases = snapshot
            .defined
            .shown
            .iter()
            .filter(|entry| !entry.garbage && entry.term.mentions().any(is_near_data));
        for alias in aliases.collect::<Vec<_>>() {
            near.entry(&alias.name.text).or_insert(Nearness::Reached);
        }
        Relevance { near, touched }
    }

    pub fn nearness(&self, entry: &Definition) -> Nearness {
        self.near.get(&entry.name.text).copied().unwrap_or(Nearness::Far)
    }

    /// What the last step did to it.
    pub fn access(&self, entry: &Definition) -> Option<Access> {
        self.touched.get(&entry.name.text).copied()
    }

    /// The nearest first, data before procedures, and otherwise in the order in which they were made.
    pub fn in_order<'e>(&self, entries: &'e [Definition]) -> Vec<&'e Definition> {
        let mut ordered: Vec<_> = entries.iter().collect();
        ordered.sort_by_cached_key(|entry| {
            let nearness = self.nearness(entry);
            (nearness == Nearness::Far, entry.is_procedure() || !entry.is_variable(), nearness)
        });
        ordered
    }
}
