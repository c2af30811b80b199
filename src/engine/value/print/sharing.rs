//! Finding the parts of a value that need a label because they occur twice.

use rustc_hash::FxHashMap;

use crate::engine::value::{Identity, Kind, Store, Value};

#[derive(Default)]
pub(super) struct Labels {
    labels: FxHashMap<Identity, Label>,
}

pub(super) struct Label {
    pub number: usize,
    pub written: bool,
}

/// What `shared` tells apart. Procedures count, and a built-in one has no address to go by.
fn identity(value: &Value) -> Option<Identity> {
    match value {
        Value::Primitive(primitive) => Some(Identity::Address(std::ptr::from_ref(*primitive).addr())),
        Value::Text(text) if text.chars().is_empty() => None,
        _ => value.identity(),
    }
}

struct Visit {
    order: usize,
    open: bool,
}

enum Task<'a> {
    Enter(&'a Value),
    Leave(&'a Value, Identity),
}

impl Labels {
    /// Racket labels shared parts only when there is a cycle, and numbers them as it meets them again.
    /// With `always`, they get their place in the walk as their number.
    /// The labelled parts come with them, as `shared` lists them: by their numbers, compared as text.
    pub fn find(store: &Store, root: &Value, always: bool) -> (Labels, Vec<Value>) {
        let mut found = Labels::default();
        if !always && !root.holds_objects() {
            return Default::default();
        }
        let mut visits = FxHashMap::<Identity, Visit>::default();
        let mut tasks = vec![Task::Enter(root)];
        let mut finished = Vec::new();
        let mut cyclic = false;
        while let Some(task) = tasks.pop() {
            let value = match task {
                Task::Enter(value) => value,
                Task::Leave(value, identity) => {
                    visits.entry(identity).and_modify(|visit| visit.open = false);
                    finished.push(value);
                    continue;
                }
            };
            let parts = parts(store, value);
            let Some(identity) = identity(value).filter(|_| always || !parts.is_empty()) else { continue };
            if let Some(visit) = visits.get(&identity) {
                cyclic |= visit.open;
                let number = if always { visit.order } else { found.labels.len() };
                found.labels.entry(identity).or_insert(Label { number, written: false });
                continue;
            }
            visits.insert(identity, Visit { order: visits.len(), open: true });
            tasks.push(Task::Leave(value, identity));
            tasks.extend(parts.into_iter().rev().map(Task::Enter));
        }
        if !always && !cyclic {
            return Default::default();
        }
        let mut parts: Vec<_> = finished.into_iter().filter(|part| found.has(part)).cloned().collect();
        parts.sort_by_cached_key(|part| found.get(part).map(|label| label.number.to_string()));
        (found, parts)
    }

    pub fn has(&self, value: &Value) -> bool {
        !self.labels.is_empty() && identity(value).is_some_and(|identity| self.labels.contains_key(&identity))
    }

    pub fn get(&mut self, value: &Value) -> Option<&mut Label> {
        self.labels.get_mut(&identity(value)?)
    }
}

/// The values that are printed inside this one.
pub(super) fn parts<'a>(store: &'a Store, value: &'a Value) -> Vec<&'a Value> {
    match (value, store.fields(value), store.table(value)) {
        (Value::Pair(pair), ..) => vec![&pair.car, &pair.cdr],
        (_, Some((Kind::Struct(of), _)), _) if !of.lineage().any(|kind| kind.transparent) => Vec::new(),
        (
            _,
            Some((Kind::Stream | Kind::Sequence(_) | Kind::TestSuite | Kind::System(_) | Kind::Image(_), _)),
            _,
        ) => Vec::new(),
        (_, Some((_, fields)), _) => fields.iter().collect(),
        (.., Some(table)) => table.contents().collect(),
        _ => Vec::new(),
    }
}
