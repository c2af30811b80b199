//! Marking what is reachable, and sweeping away the rest.

use std::cell::Cell;

use super::{Closure, Entry, LocationKey, Object, ObjectKey, Promise, Store, Value};

thread_local! {
    /// Immutable data is shared between checkpoints, so its marks must differ across all of them.
    static EPOCH: Cell<u64> = const { Cell::new(0) };
}

/// One marking pass. Give it every root, then [`finish`](Marker::finish).
pub struct Marker<'a> {
    store: &'a Store,
    pending: Vec<&'a Value>,
    reach: Reach,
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
        Marker { store, pending: Vec::new(), reach: Reach { epoch: EPOCH.get(), live: 0, work: 0 } }
    }

    #[inline]
    fn first_visit(&self, mark: &Cell<u64>) -> bool {
        mark.replace(self.reach.epoch) != self.reach.epoch
    }

    #[inline]
    pub fn value(&mut self, value: &'a Value) {
        self.reach.work += 1;
        if value.holds_objects() {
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
            self.object(&stored.object);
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
            Object::Fields(fields) if fields.holds_objects => self.values(fields.values()),
            Object::Table(table) if table.holds_objects() => self.values(table.contents()),
            Object::Fields(_) | Object::Table(_) | Object::Text(_) => {}
        }
    }

    pub fn finish(mut self) -> Reach {
        while let Some(value) = self.pending.pop() {
            match value {
                Value::Pair(pair) if self.first_visit(&pair.mark) => self.values([&pair.cdr, &pair.car]),
                Value::Record(record) if self.first_visit(&record.mark) => self.values(&record.fields),
                Value::Table(table) if self.first_visit(&table.mark) => self.values(table.contents()),
                Value::Object(key) => self.stored(*key),
                _ => {}
            }
        }
        self.reach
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
