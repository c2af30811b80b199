//! Marking what is reachable, and sweeping away the rest.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::{Closure, Entry, Identity, LocationKey, Object, ObjectKey, Promise, Runtime, Store, Value};

thread_local! {
    /// Immutable data is shared between checkpoints, so its marks must differ across all of them.
    static EPOCH: Cell<u64> = const { Cell::new(0) };
}

/// One marking pass. Give it every root, then [`finish`](Marker::finish).
pub struct Marker<'a> {
    store: &'a Store,
    pending: Vec<&'a Value>,
    reach: Reach,
    /// Only in a pass that looks for weak references to clear.
    weak: Option<Weak>,
}

#[derive(Default)]
struct Weak {
    /// Strings have no mark of their own.
    strings: FxHashSet<Identity>,
    /// The weak boxes and ephemerons whose keys have not been reached.
    waiting: Vec<ObjectKey>,
}

/// The outcome of a marking pass, good until the store changes or is marked again.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    epoch: u64,
    /// The entries found.
    pub live: usize,
    /// Everything that was looked at on the way, which is what the pass cost.
    pub work: usize,
}

impl<'a> Marker<'a> {
    pub fn new(store: &'a Store) -> Self {
        EPOCH.set(EPOCH.get() + 1);
        Marker {
            store,
            pending: Vec::new(),
            reach: Reach { epoch: EPOCH.get(), live: 0, work: 0 },
            weak: None,
        }
    }

    #[inline]
    fn first_visit(&self, mark: &Cell<u64>) -> bool {
        mark.replace(self.reach.epoch) != self.reach.epoch
    }

    #[inline]
    pub fn value(&mut self, value: &'a Value) {
        self.reach.work += 1;
        if value.holds_objects() || self.weak.is_some() {
            self.pending.push(value);
        }
    }

    #[inline]
    pub fn location(&mut self, key: LocationKey) {
        let location = self.store.location(key);
        if self.first_visit(&location.mark) {
            self.reach.live += 1;
            self.value(&location.value);
        }
    }

    pub fn entry(&mut self, entry: Entry) {
        match entry {
            Entry::Location(key) => self.location(key),
            Entry::Object(key) => self.stored(key),
        }
    }

    /// Counts things that were looked at in search of roots.
    pub fn add_work(&mut self, amount: usize) {
        self.reach.work += amount;
    }

    fn stored(&mut self, key: ObjectKey) {
        let stored = self.store.stored(key);
        if self.first_visit(&stored.mark) {
            self.reach.live += 1;
            match (&mut self.weak, &stored.object) {
                (Some(weak), Object::Runtime(runtime)) if runtime.weak_key().is_some() => {
                    weak.waiting.push(key)
                }
                (_, object) => self.object(object),
            }
        }
    }

    fn values(&mut self, values: impl IntoIterator<Item = &'a Value>) {
        values.into_iter().for_each(|value| self.value(value));
    }

    fn closure(&mut self, closure: &Closure) {
        closure.captured.iter().chain(&closure.home).for_each(|key| self.location(*key));
    }

    fn object(&mut self, object: &'a Object) {
        match object {
            Object::Procedure(closure) | Object::Promise(Promise::Delayed(closure)) => self.closure(closure),
            Object::Promise(Promise::Forced(value)) => self.value(value),
            Object::Fields(fields) if fields.holds_objects || self.weak.is_some() => {
                self.values(fields.values())
            }
            Object::Continuation(continuation) => {
                continuation.live.iter().for_each(|key| self.location(*key));
                self.values(continuation.frames.values.iter().chain(&continuation.replaces));
            }
            Object::Table(table) if table.holds_objects() || self.weak.is_some() => {
                self.values(table.contents())
            }
            Object::Runtime(runtime) => self.values(runtime.parts()),
            Object::Fields(_) | Object::Table(_) | Object::Text(_) => {}
        }
    }

    /// A pass that goes into all data, and not through weak references.
    pub fn weakly(store: &'a Store) -> Self {
        Marker { weak: Some(Weak::default()), ..Marker::new(store) }
    }

    /// As in Racket, a procedure with no free variables is a constant of the program.
    fn has_reached(&self, value: &Value) -> bool {
        let mark = match value {
            Value::Pair(pair) => &pair.mark,
            Value::Record(record) => &record.mark,
            Value::Table(table) => &table.mark,
            Value::Object(key)
                if self.store.closure(value).is_none_or(|closure| !closure.captured.is_empty()) =>
            {
                &self.store.stored(*key).mark
            }
            Value::Text(_) => {
                return self
                    .weak
                    .iter()
                    .any(|weak| value.identity().is_some_and(|identity| weak.strings.contains(&identity)));
            }
            _ => return true,
        };
        mark.get() == self.reach.epoch
    }

    /// The weak boxes and ephemerons whose keys nothing else leads to.
    pub fn finish_weakly(mut self) -> Vec<ObjectKey> {
        let store = self.store;
        let runtime = |key: &ObjectKey| store.runtime(&Value::Object(*key));
        let mut waiting = Vec::new();
        loop {
            self.drain();
            waiting.extend(self.weak.iter_mut().flat_map(|weak| weak.waiting.drain(..)));
            let is_kept = |key: &mut ObjectKey| {
                runtime(key).and_then(Runtime::weak_key).is_some_and(|key| self.has_reached(key))
            };
            let reached: Vec<_> = waiting.extract_if(.., is_kept).collect();
            if reached.is_empty() {
                return waiting;
            }
            self.values(reached.iter().filter_map(runtime).flat_map(Runtime::parts));
        }
    }

    pub fn finish(mut self) -> Reach {
        self.drain();
        self.reach
    }

    fn drain(&mut self) {
        while let Some(value) = self.pending.pop() {
            match value {
                Value::Pair(pair) if self.first_visit(&pair.mark) => self.values([&pair.cdr, &pair.car]),
                Value::Record(record) if self.first_visit(&record.mark) => self.values(&record.fields),
                Value::Table(table) if self.first_visit(&table.mark) => self.values(table.contents()),
                Value::Object(key) => self.stored(*key),
                Value::Text(_) if let Some(weak) = &mut self.weak => weak.strings.extend(value.identity()),
                _ => {}
            }
        }
    }
}

impl Store {
    pub fn is_reached(&self, entry: Entry, reach: Reach) -> bool {
        let mark = match entry {
            Entry::Location(key) => &self.locations[key].mark,
            Entry::Object(key) => &self.objects[key].mark,
        };
        mark.get() == reach.epoch
    }

    pub fn holds(&self, entry: Entry) -> bool {
        match entry {
            Entry::Location(key) => self.locations.contains_key(key),
            Entry::Object(key) => self.objects.contains_key(key),
        }
    }

    /// Removes every entry that the pass did not reach.
    pub fn sweep(&mut self, reach: Reach) {
        let Store { locations, objects, location_order, object_order, .. } = self;
        location_order
            .retain(|key| locations[*key].mark.get() == reach.epoch || locations.remove(*key).is_none());
        object_order.retain(|key| objects[*key].mark.get() == reach.epoch || objects.remove(*key).is_none());
    }
}
