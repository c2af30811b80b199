//! What a table does with its keys, for which it needs the store that they may be in.

use std::cmp::Ordering;
use std::mem::discriminant;

use super::number::Real;
use super::{Store, Table, Value};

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

impl Table {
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

    pub fn get(&self, store: &Store, key: &Value) -> Option<&Value> {
        let equality = self.flavor.equality();
        let bucket = self.bucket(store.hash_code(equality, key));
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
        let position = self.bucket(code).iter().position(|(held, _)| equality.holds(store, held, &key));
        self.change_bucket(code, position, value.map(|value| (key, value)));
    }
}
