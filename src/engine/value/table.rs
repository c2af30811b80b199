//! Hash tables and sets. One persistent structure serves the immutable ones and the mutable ones, which
//! a checkpoint can then share.

use std::borrow::Borrow;
use std::cell::Cell;
use std::rc::Rc;

use immutable_chunkmap::map::Map;
use smallvec::SmallVec;

use super::Value;
use crate::engine::footprint::{self, Metered};
use crate::engine::stack::deeper;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equality {
    Eq,
    Eqv,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Hash(Equality),
    /// Only the keys count.
    Set(Equality),
}

impl Equality {
    /// What a table's literal starts with.
    pub fn table_opener(self) -> &'static str {
        match self {
            Equality::Equal => "#hash(",
            Equality::Eqv => "#hasheqv(",
            Equality::Eq => "#hasheq(",
        }
    }
}

impl Flavor {
    pub fn equality(self) -> Equality {
        let (Flavor::Hash(equality) | Flavor::Set(equality)) = self;
        equality
    }
}

/// How a table holds on to its entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hold {
    Strong,
    /// It does not keep its keys alive.
    Weak,
    /// Nor a value, unless that value's key is alive.
    Ephemeron,
}

impl Hold {
    /// What the name of a table's constructor has for it.
    pub fn infix(self) -> &'static str {
        match self {
            Hold::Strong => "",
            Hold::Weak => "weak-",
            Hold::Ephemeron => "ephemeron-",
        }
    }
}

/// The entries whose keys have one hash code.
type Bucket = Rc<Metered<SmallVec<[(Value, Value); 1]>>>;

/// A tree whose nodes each hold a sorted row of this many codes at most. A change to a shared table copies one row.
type Buckets = Map<Code, Bucket, 16>;

/// A bucket's reference counts, and what the allocator adds.
const BUCKET_BYTES: usize = 32;

/// A code's share of the row or the node that it stands in.
const CODE_BYTES: usize = 32;

/// A table's own fields, and the room in its first row.
const TABLE_BYTES: usize = 320;

/// A hash code in the tree. Each copy counts towards the footprint, and so do the rows and nodes that a change copies.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Code(u64);

impl Code {
    fn new(code: u64) -> Code {
        footprint::add(CODE_BYTES);
        Code(code)
    }
}

impl Clone for Code {
    fn clone(&self) -> Code {
        Code::new(self.0)
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        footprint::remove(CODE_BYTES);
    }
}

impl Borrow<u64> for Code {
    fn borrow(&self) -> &u64 {
        &self.0
    }
}

#[derive(Clone, Debug)]
pub struct Table {
    pub flavor: Flavor,
    pub hold: Hold,
    buckets: Metered<Buckets>,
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
            hold: Hold::Strong,
            buckets: Metered::new(Buckets::new(), TABLE_BYTES),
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
        self.buckets.into_iter().flat_map(|(_, bucket)| bucket.iter()).map(|(key, value)| (key, value))
    }

    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &Value> {
        self.entries().map(|(key, _)| key)
    }

    /// Keys and values alike.
    pub fn contents(&self) -> impl Iterator<Item = &Value> {
        self.entries().flat_map(|(key, value)| [key, value])
    }

    pub(super) fn bucket(&self, code: u64) -> &[(Value, Value)] {
        self.buckets.get(&code).map_or(&[], |bucket| bucket)
    }

    /// Takes out the entry at one place in a bucket, and puts another at its end.
    pub(super) fn change_bucket(&mut self, code: u64, removed: Option<usize>, added: Option<(Value, Value)>) {
        let mut bucket: SmallVec<_> = self.bucket(code).into();
        if let Some(index) = removed {
            self.count(&bucket.remove(index), -1);
        }
        if let Some(entry) = added {
            self.count(&entry, 1);
            bucket.push(entry);
        }
        if bucket.is_empty() {
            self.buckets.get_mut().remove_cow(&code);
        } else {
            bucket.shrink_to_fit();
            let bytes = size_of_val(bucket.as_slice()) + BUCKET_BYTES;
            self.buckets.get_mut().insert_cow(Code::new(code), Rc::new(Metered::new(bucket, bytes)));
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
        deeper(|| *self.buckets.get_mut() = Buckets::new());
    }
}
