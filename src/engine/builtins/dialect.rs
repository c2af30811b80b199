//! Gathering the dialects' rows into one registry, and finding a built-in there.

use std::{fmt, iter, ptr};

use rustc_hash::FxHashMap;

use super::{Body, Builtin, CORE, Dialect, Known, Registry};
use crate::engine::value::{Primitive, Value};

/// For all the rows, so that starting up copies none of them.
const ROOM: usize = 2048;

impl Registry {
    pub fn of(dialects: impl IntoIterator<Item = &'static Dialect>) -> Registry {
        let mut registry = Registry {
            rows: Vec::with_capacity(ROOM),
            owners: Vec::with_capacity(ROOM),
            primitives: Vec::with_capacity(ROOM),
            dialects: Vec::new(),
            known: Vec::new(),
        };
        for dialect in dialects {
            registry.add_dialect(dialect);
        }
        registry
    }

    fn add_dialect(&mut self, dialect: &'static Dialect) {
        if self.own_rows(dialect).is_some() {
            return;
        }
        let parent = dialect.parent.unwrap_or(&CORE);
        if !ptr::eq(parent, dialect) {
            self.add_dialect(parent);
        }
        let count = dialect.tables.iter().map(|table| table.len()).sum();
        let mut own = FxHashMap::with_capacity_and_hasher(count, Default::default());
        for row in dialect.tables.iter().copied().flatten() {
            own.insert(row.name, self.add_row(row, dialect));
        }
        for row in
            dialect.libraries.iter().flat_map(|file| file.definitions()).filter_map(super::row::defined)
        {
            own.insert(row.name, self.add_row(Box::leak(Box::new(row)), dialect));
        }
        for adapted in dialect.adapted {
            for name in adapted.names.split_whitespace() {
                let row = (adapted.change)(*self.rows[self.index_of_own(parent, name)]);
                own.insert(name, self.add_row(Box::leak(Box::new(row)), dialect));
            }
        }
        for name in dialect.restored.iter().flat_map(|names| names.split_whitespace()) {
            own.insert(name, self.index_of_own(&CORE, name));
        }
        self.dialects.push((dialect, own));
    }

    fn add_row(&mut self, row: &'static Builtin, dialect: &'static Dialect) -> usize {
        let index = self.rows.len();
        self.primitives.push(Primitive {
            name: row.name,
            printed: row.printed,
            arity: row.arity,
            pairs: dialect.pairs,
            prints_as_outline: dialect.prints_outlines,
            constructs: row.reads_as_value.is_some(),
            index,
        });
        self.known.extend(row.known.map(|known| (known, index)));
        self.rows.push(row);
        self.owners.push(dialect);
        index
    }

    fn own_rows(&self, dialect: &Dialect) -> Option<&FxHashMap<&'static str, usize>> {
        self.dialects.iter().find(|(known, _)| ptr::eq(*known, dialect)).map(|(_, rows)| rows)
    }

    fn index(&self, dialect: &Dialect, name: &str) -> Option<usize> {
        let mut lineage = iter::successors(Some(dialect), |dialect| dialect.parent);
        lineage.find_map(|dialect| self.own_rows(dialect)?.get(name).copied())
    }

    /// For a name that the crate's own code relies on.
    fn index_of_own(&self, dialect: &Dialect, name: &str) -> usize {
        self.index(dialect, name).unwrap_or_else(|| panic!("no built-in is called {name}"))
    }

    pub fn find(&'static self, dialect: &Dialect, name: &str) -> Option<&'static Primitive> {
        self.index(dialect, name).map(|index| &self.primitives[index])
    }

    /// Racket's own if there is one, and otherwise that of the first dialect that has the name.
    pub fn find_anywhere(&'static self, name: &str) -> Option<&'static Primitive> {
        self.dialects.iter().find_map(|(_, rows)| rows.get(name)).map(|index| &self.primitives[*index])
    }

    /// A built-in that the crate's own code relies on.
    pub fn named(&'static self, dialect: &Dialect, name: &str) -> Value {
        Value::Primitive(&self.primitives[self.index_of_own(dialect, name)])
    }

    /// Racket's own version.
    pub fn known(&'static self, wanted: Known) -> Value {
        let found = self.known.iter().find(|(known, _)| *known == wanted);
        Value::Primitive(&self.primitives[found.expect("every handle is on a row").1])
    }

    #[inline]
    pub fn builtin(&self, primitive: &Primitive) -> &Builtin {
        self.rows[primitive.index]
    }

    pub fn dialect_of(&self, primitive: &Primitive) -> &'static Dialect {
        self.owners[primitive.index]
    }

    /// Racket's own version of each of the built-ins that the machine itself may call.
    pub fn all_known(&'static self) -> impl Iterator<Item = &'static Primitive> {
        self.known.iter().map(|(_, index)| &self.primitives[*index])
    }

    pub fn rows(&self) -> &[&'static Builtin] {
        &self.rows
    }

    /// The row of a value that is a built-in.
    pub fn row_of(&self, value: &Value) -> Option<&Builtin> {
        if let Value::Primitive(primitive) = value.unsigned() { Some(self.builtin(primitive)) } else { None }
    }

    /// Whether this is a built-in that never calls back, so that another can call it directly.
    pub fn is_plain(&self, procedure: &Value) -> bool {
        self.row_of(procedure).is_some_and(|row| matches!(row.body, Body::Plain(_)))
    }
}

impl fmt::Debug for Registry {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} built-ins", self.rows.len())
    }
}
