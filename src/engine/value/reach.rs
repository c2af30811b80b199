//! Marking what is reachable, and sweeping away the rest.

use std::cell::Cell;

use rustc_hash::FxHashSet;

use super::{
    Closure, Entry, Hold, Identity, Kind, LocationKey, Object, ObjectKey, Promise, Runtime, Store,
    StructType, Value,
};

thread_local! {
    /// Immutable data is shared between checkpoints, so its marks must differ across all of them.
    static EPOCH: Cell<u64> = const { Cell::new(0) };
}

/// One marking pass. Give it every root, then [`finish`](Marker::finish).
pub struct Marker<'a> {
    store: &'a Store,
    pending: Vec<&'a Value>,
    reach: Reach,
    /// Whether it goes into data that holds no object too.
    is_thorough: bool,
    /// Only in a pass that looks for weak references to clear.
    weak: Option<Weak<'a>>,
}

#[derive(Default)]
struct Weak<'a> {
    /// Strings have no mark of their own.
    strings: FxHashSet<Identity>,
    /// The references whose keys have not been reached.
    waiting: Vec<Reference<'a>>,
    wills: Vec<Reference<'a>>,
}

/// An object's weak hold on `key`. What it `keeps` is alive only if that is.
struct Reference<'a> {
    holder: ObjectKey,
    key: &'a Value,
    keeps: Vec<&'a Value>,
}

/// An object has held `key` weakly, and nothing else leads to that.
pub struct Loss {
    pub holder: Value,
    pub key: Value,
}

/// The outcome of a marking pass, good until the store changes or is marked again.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    epoch: u64,
    /// The entries found.
    pub live: usize,
    /// Those of them that are locations which states list.
    pub shown_locations: usize,
    /// Everything that was looked at on the way, which is what the pass cost.
    pub work: usize,
}

impl<'a> Marker<'a> {
    pub fn new(store: &'a Store) -> Self {
        EPOCH.set(EPOCH.get() + 1);
        Marker {
            store,
            pending: Vec::new(),
            reach: Reach { epoch: EPOCH.get(), live: 0, shown_locations: 0, work: 0 },
            is_thorough: !store.named.is_empty(),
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
        if value.holds_objects() || self.is_thorough {
            self.pending.push(value);
        }
    }

    #[inline]
    pub fn location(&mut self, key: LocationKey) {
        let location = self.store.location(key);
        if self.first_visit(&location.mark) {
            self.reach.live += 1;
            self.reach.shown_locations += usize::from(location.is_shown);
            self.value(&location.value);
        }
    }

    /// All the locations that states list.
    pub fn shown_locations(&mut self) {
        let store = self.store;
        for key in store.location_order.iter().filter(|key| store.locations[**key].is_shown) {
            self.location(*key);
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
            if self.weak.is_none() || !self.note_weak_holds(key, &stored.object) {
                self.object(&stored.object);
            }
        }
    }

    /// False if all that it holds, it holds strongly.
    fn note_weak_holds(&mut self, holder: ObjectKey, object: &'a Object) -> bool {
        let Some(weak) = &mut self.weak else { return false };
        let mut strong = Vec::new();
        match object {
            Object::Runtime(runtime) if let Some(key) = runtime.weak_key() => {
                weak.waiting.push(Reference { holder, key, keeps: runtime.parts().collect() });
            }
            Object::Runtime(runtime) if let Runtime::WillExecutor(executor) = &***runtime => {
                strong.push(&executor.ready);
                for will in executor.waiting.items() {
                    let Value::Pair(will) = will else { continue };
                    weak.wills.push(Reference { holder, key: &will.car, keeps: Vec::new() });
                    strong.push(&will.cdr);
                }
            }
            Object::Table(table) if table.hold != Hold::Strong => {
                weak.waiting.extend(table.entries().map(|(key, value)| Reference {
                    holder,
                    key,
                    keeps: vec![value],
                }));
                strong.extend(table.entries().map(|(_, value)| value).filter(|_| table.hold == Hold::Weak));
            }
            _ => return false,
        }
        self.values(strong);
        true
    }

    fn kind(&mut self, kind: &Kind) {
        if let Kind::Struct(of) = kind {
            self.struct_type(of);
        }
    }

    fn struct_type(&mut self, of: &StructType) {
        for generation in of.lineage().filter_map(|of| of.generation.as_ref()) {
            self.location(generation.home);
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
            Object::Procedure(closure)
            | Object::Promise(Promise::Delayed(closure) | Promise::Running(closure)) => self.closure(closure),
            Object::Promise(Promise::Forced { result: value, .. } | Promise::Failed(value))
            | Object::Named(value) => self.value(value),
            Object::Fields(fields) if fields.holds_objects || self.is_thorough => {
                self.kind(&fields.kind);
                self.values(fields.values())
            }
            Object::Continuation(continuation) => {
                continuation.live.iter().for_each(|key| self.location(*key));
                self.values(continuation.frames.values.iter().chain(&continuation.replaces));
                let outside = continuation.outside.iter().flat_map(|outside| &outside.bindings);
                self.values(outside.flat_map(|bound| [&bound.parameter, &bound.value]));
            }
            Object::Table(table) if table.holds_objects() || self.is_thorough => {
                self.values(table.contents())
            }
            Object::Runtime(runtime) => self.values(runtime.parts()),
            Object::Fields(_) | Object::Table(_) | Object::Text(_) => {}
        }
    }

    /// A pass that goes into all data, and not through weak references.
    pub fn weakly(store: &'a Store) -> Self {
        Marker { is_thorough: true, weak: Some(Weak::default()), ..Marker::new(store) }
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

    /// The wills that have become ready, and then the weak references to clear. A will's value lives on.
    pub fn finish_weakly(mut self) -> Vec<Loss> {
        self.follow_references();
        let mut lost = self.weak.as_mut().map(|weak| std::mem::take(&mut weak.wills)).unwrap_or_default();
        lost.retain(|will| !self.has_reached(will.key));
        self.values(lost.iter().map(|will| will.key));
        self.follow_references();
        lost.extend(self.weak.into_iter().flat_map(|weak| weak.waiting));
        lost.into_iter()
            .map(|lost| Loss { holder: Value::Object(lost.holder), key: lost.key.clone() })
            .collect()
    }

    /// Until no key of a waiting reference has been reached.
    fn follow_references(&mut self) {
        loop {
            self.drain();
            let waiting =
                self.weak.as_mut().map(|weak| std::mem::take(&mut weak.waiting)).unwrap_or_default();
            let (reached, waiting): (Vec<_>, _) =
                waiting.into_iter().partition(|held| self.has_reached(held.key));
            if let Some(weak) = &mut self.weak {
                weak.waiting = waiting;
            }
            if reached.is_empty() {
                return;
            }
            self.values(reached.into_iter().flat_map(|held| held.keeps));
        }
    }

    pub fn finish(mut self) -> Reach {
        self.drain();
        self.reach
    }

    fn drain(&mut self) {
        while let Some(value) = self.pending.pop() {
            if let Some(key) = self.store.name_of(value) {
                self.stored(key);
            }
            match value {
                Value::Pair(pair) if self.first_visit(&pair.mark) => self.values([&pair.cdr, &pair.car]),
                Value::Record(record) if self.first_visit(&record.mark) => {
                    self.kind(&record.kind);
                    self.values(&record.fields)
                }
                Value::StructProc(procedure) => self.struct_type(&procedure.of),
                Value::Table(table) if self.first_visit(&table.mark) => self.values(table.contents()),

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
        let Store { locations, objects, location_order, object_order, named, .. } = self;
        named.retain(|_, key| objects[*key].mark.get() == reach.epoch);
        location_order.retain(|key| {
            let is_live = locations[*key].mark.get() == reach.epoch;
            if !is_live && let Some(garbage) = locations.remove(*key) {
                garbage.value.discard();
            }
            is_live
        });
        object_order.retain(|key| objects[*key].mark.get() == reach.epoch || objects.remove(*key).is_none());
        self.entry_count = location_order.len() + object_order.len();
    }
}
