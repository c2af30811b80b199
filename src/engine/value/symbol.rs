//! Symbols: names that compare by address.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::engine::footprint;

#[derive(Clone, Copy)]
pub struct Symbol(&'static &'static str);

static INTERNED: LazyLock<Mutex<FxHashMap<&'static str, Symbol>>> = LazyLock::new(Mutex::default);

impl Symbol {
    pub fn new(name: &str) -> Symbol {
        let mut interned = INTERNED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(symbol) = interned.get(name) {
            return *symbol;
        }
        let symbol = Symbol::uninterned(name);
        interned.insert(symbol.name(), symbol);
        symbol
    }

    /// A symbol that is `eq?` to no other. Symbols are never freed, so they stay in the footprint.
    pub fn uninterned(name: &str) -> Symbol {
        footprint::add(name.len() + 128);
        Symbol(Box::leak(Box::new(&*Box::leak(Box::<str>::from(name)))))
    }

    pub fn name(self) -> &'static str {
        self.0
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "'{self}")
    }
}
