//! The store: the Reference's "objects" and "defined".

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use slotmap::SlotMap;

use super::object::Fields;
use super::runtime::{RuntimeKind, StringPort};
use super::{
    Arity, Birth, Closure, Identity, Kind, LocationKey, Object, ObjectKey, Pairs, Promise, Runtime,
    StructType, System, Table, Value, VarId,
};
use crate::engine::footprint::Metered;

#[derive(Clone, Debug)]
pub struct Location {
    pub value: Value,
    pub var: VarId,
    /// How many locations were made for variables of this name before it.
    pub serial: u64,
    /// Whether states list it.
    pub is_shown: bool,
    pub(super) mark: Cell<u64>,
}

impl Location {
    #[inline(always)]
    pub fn new(var: VarId, serial: u64, is_shown: bool, value: Value) -> Location {
        Location { value, var, serial, is_shown, mark: Cell::new(0) }
    }
}

#[derive(Clone, Debug)]
pub struct Stored {
    pub object: Object,
    /// The number in `<o1>` or `<p1>`.
    pub serial: u64,
    pub(super) mark: Cell<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    Location(LocationKey),
    Object(ObjectKey),
}

/// What a step did to an entry of the store, least telling first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    Read,
    Changed,
    Created,
}

#[derive(Clone, Copy, Debug)]
pub struct Touch {
    pub entry: Entry,
    pub access: Access,
    /// If only one field of an object changed, which.
    pub field: Option<usize>,
}

/// Whether it is a pair, a string, a structure, or a vector or a box that cannot change.
pub fn is_nameable(value: &Value) -> bool {
    match value {
        Value::Record(record) => {
            matches!(record.kind, Kind::Struct(_) | Kind::MutablePair | Kind::Vector | Kind::Box)
        }
        other => matches!(other, Value::Pair(_) | Value::Text(_)),
    }
}

#[derive(Clone, Debug, Default)]
pub struct Store {
    pub(super) locations: SlotMap<LocationKey, Location>,
    pub(super) objects: SlotMap<ObjectKey, Stored>,
    /// The keys in order of creation. Sweeping these costs the store's present size, not its largest.
    pub(super) location_order: Vec<LocationKey>,
    pub(super) object_order: Vec<ObjectKey>,
    /// Those keys, and the locations that have been used again since the last sweep instead of becoming garbage.
    pub(super) entry_count: usize,
    procedures_made: u64,
    data_made: u64,
    /// The objects that stand for data that cannot change.
    pub(super) named: FxHashMap<Identity, ObjectKey>,
    pub attachments: super::Attachments,
    journaling: bool,
    journal: RefCell<Vec<Touch>>,
}

impl Store {
    #[inline]
    pub fn entry_count(&self) -> usize {
        self.entry_count
    }

    /// What the entries themselves occupy; their contents are in the [footprint](crate::engine::footprint).
    pub fn bytes(&self) -> usize {
        self.locations.capacity() * (size_of::<Location>() + 16)
            + self.objects.capacity() * (size_of::<Stored>() + 32)
    }

    /// The contents of objects, which a copy of the store shares only until they change.
    pub fn mutable_bytes(&self) -> usize {
        let size = |key: &ObjectKey| match &self.objects[*key].object {
            Object::Fields(fields) => size_of_val(fields.values()),
            Object::Text(text) => size_of_val(text.chars()),
            _ => 0,
        };
        self.object_order.iter().map(size).sum()
    }

    pub fn objects_made(&self) -> u64 {
        self.procedures_made + self.data_made
    }

    /// Oldest first.
    pub fn location_keys(&self) -> &[LocationKey] {
        &self.location_order
    }

    /// Oldest first.
    pub fn object_keys(&self) -> &[ObjectKey] {
        &self.object_order
    }

    /// Starts noting which entries are made, read and changed.
    pub fn open_journal(&mut self) {
        self.journaling = true;
    }

    pub fn close_journal(&mut self) -> Vec<Touch> {
        self.journaling = false;
        self.journal.take()
    }

    #[inline]
    pub fn note(&self, entry: Entry, access: Access) {
        if self.journaling {
            self.write_down(entry, access);
        }
    }

    #[cold]
    fn write_down(&self, entry: Entry, access: Access) {
        self.journal.borrow_mut().push(Touch { entry, access, field: None });
    }

    #[inline(always)]
    pub fn new_location(&mut self, make: impl FnOnce() -> Location) -> LocationKey {
        // Made in its place, it is not copied from parts that were written a moment ago, which stalls a processor.
        let key = self.locations.insert_with_key(|_| make());
        self.location_order.push(key);
        self.entry_count += 1;
        self.note(Entry::Location(key), Access::Created);
        key
    }

    #[inline]
    pub fn location(&self, key: LocationKey) -> &Location {
        &self.locations[key]
    }

    /// Unless it has been collected, or is another variable's.
    #[inline(always)]
    pub fn location_for(&mut self, var: VarId, key: LocationKey) -> Option<&mut Location> {
        self.locations.get_mut(key).filter(|location| location.var == var)
    }

    /// Until the next sweep, the store counts as if a location had become garbage and a new one had been made.
    #[inline(always)]
    pub fn count_reused(&mut self) {
        self.entry_count += 1;
    }

    /// Does nothing, and says so, unless the location holds a small integer already. It is not noted in the journal.
    #[inline(always)]
    pub fn assign_integer(&mut self, key: LocationKey, value: i64) -> bool {
        let Value::Fix(held) = &mut self.locations[key].value else { return false };
        *held = value;
        true
    }

    pub fn assign(&mut self, key: LocationKey, value: Value) {
        let old = std::mem::replace(&mut self.locations[key].value, value);
        let access = if matches!(old, Value::Unset) { Access::Created } else { Access::Changed };
        self.note(Entry::Location(key), access);
    }

    pub fn allocate(&mut self, object: Object) -> Value {
        let made = if object.is_procedure() { &mut self.procedures_made } else { &mut self.data_made };
        *made += 1;
        let key = self.objects.insert(Stored { object, serial: *made, mark: Cell::new(0) });
        self.object_order.push(key);
        self.entry_count += 1;
        self.note(Entry::Object(key), Access::Created);
        Value::Object(key)
    }

    /// The object that a state writes `value` as, if any.
    #[inline]
    pub fn name_of(&self, value: &Value) -> Option<ObjectKey> {
        match value {
            Value::Object(key) => Some(*key),
            _ if self.named.is_empty() => None,
            _ => self.named.get(&value.identity()?).copied(),
        }
    }

    /// Lists as objects the parts of `value` that this step has made, the innermost first.
    pub fn name_new_parts(&mut self, value: &Value) {
        let mut pending = vec![(value, false)];
        while let Some((part, is_opened)) = pending.pop() {
            let Some(identity) = part.identity().filter(|_| part.birth() == Some(Birth::now())) else {
                continue;
            };
            match part {
                _ if self.named.contains_key(&identity) => {}
                _ if is_opened => {
                    if is_nameable(part)
                        && let Value::Object(key) = self.allocate(Object::Named(part.clone()))
                    {
                        self.named.insert(identity, key);
                    }
                }
                Value::Pair(pair) => pending.extend([(part, true), (&pair.cdr, false), (&pair.car, false)]),
                Value::Record(record) => {
                    pending.push((part, true));
                    pending.extend(record.fields.iter().rev().map(|field| (field, false)));
                }
                _ => pending.push((part, true)),
            }
        }
    }

    /// A state looks the same for this, so it is no change to the object.
    pub fn start_promise(&mut self, key: ObjectKey) {
        if let Object::Promise(promise) = &mut self.objects[key].object
            && let Promise::Delayed(body) = promise
        {
            *promise = Promise::Running(body.clone());
        }
    }

    /// The value of a location that nothing will read again.
    pub fn take(&mut self, key: LocationKey) -> Value {
        std::mem::replace(&mut self.locations[key].value, Value::Void)
    }

    /// As [`set_element`](Self::set_element), for a value that holds nothing, and only in a vector that has never held a counted reference.
    #[inline(always)]
    pub fn set_plain_element(
        &mut self,
        vector: ObjectKey,
        index: usize,
        plain: impl FnOnce() -> Value,
    ) -> bool {
        let Object::Fields(fields @ Fields { kind: Kind::Vector, .. }) = &mut self.objects[vector].object
        else {
            return false;
        };
        fields.plain_field(index).map(|field| std::mem::forget(std::mem::replace(field, plain()))).is_some()
    }

    /// Does nothing, and says so, unless this is a vector that has that index. It is not noted in the journal.
    pub fn set_element(&mut self, vector: ObjectKey, index: usize, value: Value) -> bool {
        match &mut self.objects[vector].object {
            Object::Fields(fields)
                if matches!(fields.kind, Kind::Vector) && index < fields.values().len() =>
            {
                fields.set(index, value);
                true
            }
            _ => false,
        }
    }

    #[inline]
    pub fn stored(&self, key: ObjectKey) -> &Stored {
        &self.objects[key]
    }

    #[inline]
    pub fn object(&self, value: &Value) -> Option<&Object> {
        let Value::Object(key) = value else { return None };
        self.note(Entry::Object(*key), Access::Read);
        Some(&self.objects[*key].object)
    }

    pub fn object_mut(&mut self, value: &Value) -> Option<&mut Object> {
        let Value::Object(key) = value else { return None };
        self.note(Entry::Object(*key), Access::Changed);
        Some(&mut self.objects[*key].object)
    }

    /// The fields of a record or of a mutable object.
    pub fn fields<'a>(&'a self, value: &'a Value) -> Option<(&'a Kind, &'a [Value])> {
        match (value, self.object(value)) {
            (Value::Record(record), _) => Some((&record.kind, &record.fields)),
            (_, Some(Object::Fields(fields))) => Some((&fields.kind, fields.values())),
            _ => None,
        }
    }

    pub fn fields_of<'a>(&'a self, kind: &Kind, value: &'a Value) -> Option<&'a [Value]> {
        self.fields(value).filter(|(found, _)| found.is(kind)).map(|(_, fields)| fields)
    }

    /// Does nothing unless `object` is a mutable object with fields.
    pub fn set_field(&mut self, object: &Value, index: usize, value: Value) {
        if let Some(Object::Fields(fields)) = self.object_mut(object) {
            fields.set(index, value);
            if let Some(touch) = self.journal.get_mut().last_mut() {
                touch.field = Some(index);
            }
        }
    }

    /// The fields of an instance of `of` or of a subtype.
    pub fn instance<'a>(&'a self, of: &StructType, value: &'a Value) -> Option<&'a [Value]> {
        match self.fields(value)? {
            (Kind::Struct(kind), fields) if kind.is_a(of) => Some(fields),
            _ => None,
        }
    }

    pub fn construct(&mut self, of: &Rc<StructType>, fields: Vec<Value>) -> Value {
        let kind = Kind::Struct(of.clone());
        if of.mutable { self.allocate(Object::fields(kind, fields)) } else { Value::record(kind, fields) }
    }

    /// The two halves of a mutable pair, or of an ordinary one.
    #[inline]
    pub fn halves<'a>(&'a self, pairs: Pairs, value: &'a Value) -> Option<(&'a Value, &'a Value)> {
        crate::engine::work::visit(1);
        match (pairs, value) {
            (Pairs::Immutable, Value::Pair(pair)) => Some((&pair.car, &pair.cdr)),
            (Pairs::Immutable, _) => None,
            (Pairs::Mutable, _) => self.fields_of(&Kind::MutablePair, value).map(|pair| (&pair[0], &pair[1])),
        }
    }

    /// The elements of a proper list of mutable pairs, or of ordinary ones.
    pub fn elements(&self, pairs: Pairs, list: &Value) -> Option<Vec<Value>> {
        if pairs == Pairs::Immutable {
            return list.list_length().map(|_| list.items().cloned().collect());
        }
        let mut items = Vec::new();
        let mut rest = list;
        let mut behind = list;
        while let Some((car, cdr)) = self.halves(pairs, rest) {
            items.push(car.clone());
            rest = cdr;
            // At half the speed, `behind` is caught up with only in a cycle.
            if items.len() % 2 == 0 {
                behind = self.halves(pairs, behind)?.1;
                if behind.identity() == rest.identity() {
                    return None;
                }
            }
        }
        matches!(rest, Value::Null).then_some(items)
    }

    pub fn chars<'a>(&'a self, value: &'a Value) -> Option<&'a [char]> {
        match (value, self.object(value)) {
            (Value::Text(text), _) | (_, Some(Object::Text(text))) => Some(text.chars()),
            _ => None,
        }
    }

    pub fn table<'a>(&'a self, value: &'a Value) -> Option<&'a Table> {
        match (value, self.object(value)) {
            (Value::Table(table), _) | (_, Some(Object::Table(table))) => Some(table),
            _ => None,
        }
    }

    #[inline]
    pub fn closure(&self, value: &Value) -> Option<&Closure> {
        match self.object(value.unsigned())? {
            Object::Procedure(closure) => Some(closure),
            _ => None,
        }
    }

    /// `None` for anything that is not a procedure.
    pub fn arity(&self, value: &Value) -> Option<Arity> {
        let value = value.unsigned();
        match value {
            Value::Primitive(primitive) => Some(primitive.arity),
            Value::StructProc(procedure) => Some(Arity::exactly(procedure.argument_count())),
            _ if let Some(arity) = self.arity_as_call(value) => Some(arity),
            _ => match self.object(value)? {
                Object::Procedure(closure) => Some(closure.signature.arity),
                Object::Runtime(runtime) if matches!(***runtime, Runtime::Parameter(_)) => {
                    Some(Arity::between(0, 1))
                }
                other => other.is_procedure().then_some(Arity::at_least(0)),
            },
        }
    }

    /// What `object-name` says of a procedure.
    pub fn procedure_name<'a>(&'a self, value: &'a Value) -> Option<&'a str> {
        let value = value.unsigned();
        match value {
            Value::Primitive(primitive) => Some(primitive.printed),
            Value::StructProc(procedure) => Some(procedure.printed_name().name()),
            _ if matches!(self.runtime(value), Some(Runtime::Parameter(_))) => Some("parameter-procedure"),
            _ if let (Some(_), Some((Kind::Struct(of), _))) = (self.as_call(value), self.fields(value)) => {
                Some(of.name.name())
            }
            _ => self.closure(value)?.signature.title(),
        }
    }
}

impl Store {
    pub fn make(&mut self, kind: impl RuntimeKind) -> Value {
        self.allocate(Object::Runtime(Rc::new(Metered::new(kind.wrapped(), size_of::<Runtime>()))))
    }

    pub fn runtime(&self, value: &Value) -> Option<&Runtime> {
        match self.object(value)? {
            Object::Runtime(runtime) => Some(runtime),
            _ => None,
        }
    }

    pub fn runtime_mut(&mut self, value: &Value) -> Option<&mut Runtime> {
        match self.object_mut(value)? {
            Object::Runtime(runtime) => Some(Rc::make_mut(runtime).get_mut()),
            _ => None,
        }
    }

    pub fn get<Kind: RuntimeKind>(&self, value: &Value) -> Option<&Kind> {
        Kind::of(self.runtime(value)?)
    }

    /// Does nothing unless `value` is of that kind.
    pub fn change<Kind: RuntimeKind>(&mut self, value: &Value, change: impl FnOnce(&mut Kind)) {
        if let Some(object) = self.runtime_mut(value).and_then(Kind::of_mut) {
            change(object);
        }
    }

    pub fn port_text(&self, port: &StringPort) -> Vec<char> {
        let pieces: Vec<_> = port.pieces.items().filter_map(|piece| self.chars(piece)).collect();
        pieces.into_iter().rev().flatten().copied().collect()
    }

    /// The arguments of the call that `value` is written as, if it is of that kind.
    pub fn system<'v>(&'v self, kind: System, value: &'v Value) -> Option<&'v [Value]> {
        self.fields_of(&Kind::System(kind), value)
    }
}
