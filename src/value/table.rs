//! Hash tables and sets. One persistent structure serves the immutable ones and the mutable ones, which
//! a checkpoint can then share.

use std::cell::Cell;
use std::cmp::Ordering;
use std::mem::discriminant;

use rpds::RedBlackTreeMap;

use super::footprint::Metered;
use super::number::Real;
use super::{Equality, Store, Value};
use crate::stack::deeper;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Hash(Equality),
    /// Only the keys count.
    Set(Equality),
}

impl Flavor {
    pub fn equality(self) -> Equality {
        let (Flavor::Hash(equality) | Flavor::Set(equality)) = self;
        equality
    }
}

/// A key's place in a sorted table.
#[derive(PartialEq, PartialOrd)]
enum Rank<'v> {
    Bool(bool),
    Char(char),
    Real(Real),
    Symbol(&'static str),
    Keyword(&'static str),
    String(&'v [char]),
    Other,
}

impl<'v> Rank<'v> {
    fn of(store: &'v Store, key: &'v Value) -> Rank<'v> {
        match (key, store.chars(key)) {
            (Value::Bool(truth), _) => Rank::Bool(*truth),
            (Value::Char(letter), _) => Rank::Char(*letter),
            (Value::Symbol(name), _) => Rank::Symbol(name.name()),
            (Value::Keyword(name), _) => Rank::Keyword(name.name()),
            (_, Some(chars)) => Rank::String(chars),
            _ => key.as_real().filter(|number| !number.is_nan()).map_or(Rank::Other, Rank::Real),
        }
    }
}

/// The entries whose keys have one hash code.
type Bucket = Metered<Vec<(Value, Value)>>;

/// A tree node, its entry, and their reference counts.
const NODE_BYTES: usize = 112;

#[derive(Clone, Debug)]
pub struct Table {
    pub flavor: Flavor,
    buckets: RedBlackTreeMap<u64, Bucket>,
    len: usize,
    /// How many entries hold objects, and how many cannot be quoted.
    with_objects: usize,
    unquotable: usize,
    pub(super) mark: Cell<u64>,
}

impl Table {
    pub fn new(flavor: Flavor) -> Table {
        Table {
            flavor,
            buckets: RedBlackTreeMap::new(),
            len: 0,
            with_objects: 0,
            unquotable: 0,
            mark: Cell::new(0),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub(super) fn holds_objects(&self) -> bool {
        self.with_objects > 0
    }

    pub(super) fn is_datum(&self) -> bool {
        self.unquotable == 0 && matches!(self.flavor, Flavor::Hash(_))
    }

    pub fn entries(&self) -> impl DoubleEndedIterator<Item = (&Value, &Value)> {
        self.buckets.values().flat_map(|bucket| bucket.iter()).map(|(key, value)| (key, value))
    }

    /// The entries in the order that Racket has for keys: by their kind, and then ascending.
    pub fn sorted<'t>(&'t self, store: &Store) -> Vec<(&'t Value, &'t Value)> {
        let mut ranked: Vec<_> = self.entries().map(|entry| (Rank::of(store, entry.0), entry)).collect();
        ranked.sort_by(|(a, _), (b, _)| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        ranked.into_iter().map(|(_, entry)| entry).collect()
    }

    /// Racket prints a table sorted if its keys are all numbers, all symbols, all keywords or all strings.
    pub(super) fn prints_sorted(&self, store: &Store) -> bool {
        let mut ranks = self.keys().map(|key| Rank::of(store, key));
        ranks.next().is_some_and(|first| {
            matches!(first, Rank::Real(_) | Rank::Symbol(_) | Rank::Keyword(_) | Rank::String(_))
                && ranks.all(|rank| discriminant(&rank) == discriminant(&first))
        })
    }

    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &Value> {
        self.entries().map(|(key, _)| key)
    }

    /// Keys and values alike.
    pub fn contents(&self) -> impl Iterator<Item = &Value> {
        self.entries().flat_map(|(key, value)| [key, value])
    }

    pub fn get(&self, store: &Store, key: &Value) -> Option<&Value> {
        let equality = self.flavor.equality();
        let bucket = self.buckets.get(&store.hash_code(equality, key))?;
        bucket.iter().find(|(held, _)| equality.holds(store, held, key)).map(|(_, value)| value)
    }

    pub fn insert(&mut self, store: &Store, key: Value, value: Value) {
        self.replace(store, key, Some(value));
    }

    pub fn remove(&mut self, store: &Store, key: &Value) {
        self.replace(store, key.clone(), None);
    }

    fn replace(&mut self, store: &Store, key: Value, value: Option<Value>) {
        let equality = self.flavor.equality();
        let code = store.hash_code(equality, &key);
        let mut bucket = self.buckets.get(&code).map(|bucket| bucket.to_vec()).unwrap_or_default();
        if let Some(index) = bucket.iter().position(|(held, _)| equality.holds(store, held, &key)) {
            self.count(&bucket.remove(index), -1);
        }
        if let Some(value) = value {
            let entry = (key, value);
            self.count(&entry, 1);
            bucket.push(entry);
        }
        if bucket.is_empty() {
            self.buckets.remove_mut(&code);
        } else {
            bucket.shrink_to_fit();
            let bytes = size_of_val(bucket.as_slice()) + NODE_BYTES;
            self.buckets.insert_mut(code, Metered::new(bucket, bytes));
        }
        self.mark.set(0);
    }

    fn count(&mut self, (key, value): &(Value, Value), change: isize) {
        self.len = self.len.wrapping_add_signed(change);
        if key.holds_objects() || value.holds_objects() {
            self.with_objects = self.with_objects.wrapping_add_signed(change);
        }
        if !(key.is_datum() && value.is_datum()) {
            self.unquotable = self.unquotable.wrapping_add_signed(change);
        }
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        deeper(|| self.buckets = RedBlackTreeMap::new());
    }
}
