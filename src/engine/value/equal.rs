//! `eq?`, `eqv?`, `equal?`, and the hash codes that go with them.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashSet, FxHasher};

use super::number::Real;
use super::{Equality, Identity, Kind, Store, Value};
use crate::engine::stack::deeper;
use crate::engine::work;

impl Equality {
    /// As in `seteq` and `hasheqv`.
    pub fn suffix(self) -> &'static str {
        match self {
            Equality::Equal => "",
            Equality::Eqv => "eqv",
            Equality::Eq => "eq",
        }
    }

    pub fn holds(self, store: &Store, a: &Value, b: &Value) -> bool {
        match self {
            Equality::Eq => eq(a, b),
            Equality::Eqv => eqv(a, b),
            Equality::Equal => store.equal(a, b),
        }
    }
}

pub fn eq(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Void, Value::Void) | (Value::Null, Value::Null) | (Value::Eof, Value::Eof) => true,
        (Value::Bool(a), Value::Bool(b)) => a == b,
        (Value::Fix(a), Value::Fix(b)) => a == b,
        (Value::Float(a), Value::Float(b)) => a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan()),
        (Value::Char(a), Value::Char(b)) => a == b,
        (Value::Symbol(a), Value::Symbol(b)) | (Value::Keyword(a), Value::Keyword(b)) => a == b,
        (Value::Primitive(a), Value::Primitive(b)) => a.index == b.index,
        (Value::StructProc(a), Value::StructProc(b)) => a.op == b.op && Rc::ptr_eq(&a.of, &b.of),
        (Value::Big(a), Value::Big(b)) => Rc::ptr_eq(a, b),
        (Value::Ratio(a), Value::Ratio(b)) => Rc::ptr_eq(a, b),
        (Value::Complex(a), Value::Complex(b)) => Rc::ptr_eq(a, b),
        _ => a.identity().is_some_and(|identity| Some(identity) == b.identity()),
    }
}

pub fn eqv(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Big(a), Value::Big(b)) => ***a == ***b,
        (Value::Ratio(a), Value::Ratio(b)) => ***a == ***b,
        (Value::Complex(a), Value::Complex(b)) => {
            a.iter().zip(b.iter()).all(|(a, b)| eqv(&a.clone().into(), &b.clone().into()))
        }
        _ => eq(a, b),
    }
}

/// What a structural comparison makes of two values before it looks inside them.
pub enum Similarity {
    Same,
    Different,
    Undecided,
}

/// Whether two numbers differ by at most `tolerance`. `None` of other values.
pub fn nearness(a: &Value, b: &Value, tolerance: &Real) -> Option<Similarity> {
    let is_near = a.as_number()?.sub(&b.as_number()?).magnitude() <= *tolerance;
    Some(if is_near { Similarity::Same } else { Similarity::Different })
}

/// Comparisons this short finish before remembering what they have seen would pay.
const UNTRACKED_PAIRS: usize = 256;

/// How many parts of a key its hash code looks at.
const HASHED_PARTS: usize = 48;

impl Store {
    pub fn equal(&self, a: &Value, b: &Value) -> bool {
        if a.identity().is_none() {
            return eqv(a, b);
        }
        self.compare(a, b, |a, b| if eq(a, b) { Similarity::Same } else { Similarity::Undecided })
    }

    /// Whether two values are equal but for numbers that are that near.
    pub fn are_within(&self, a: &Value, b: &Value, tolerance: &Real) -> bool {
        self.compare(a, b, |a, b| nearness(a, b, tolerance).unwrap_or(Similarity::Undecided))
    }

    /// `equal?`, except that `judge` sees each two corresponding parts first. A pair of parts is assumed
    /// equal when it comes round again, which ends cycles and keeps shared structure from being unfolded.
    pub fn compare<'a>(
        &'a self,
        a: &'a Value,
        b: &'a Value,
        mut judge: impl FnMut(&Value, &Value) -> Similarity,
    ) -> bool {
        let mut pending = vec![(a, b)];
        let mut assumed = FxHashSet::<(Identity, Identity)>::default();
        let mut compared = 0;
        while let Some((a, b)) = pending.pop() {
            work::visit(2);
            match judge(a, b) {
                Similarity::Same => continue,
                Similarity::Different => return false,
                Similarity::Undecided => compared += 1,
            }
            if compared > UNTRACKED_PAIRS
                && (may_come_again(a) || may_come_again(b))
                && let Some(both) = a.identity().zip(b.identity())
                && !assumed.insert(both)
            {
                continue;
            }
            if !self.match_up(a, b, &mut pending) {
                return false;
            }
        }
        true
    }

    /// Whether `equal?` goes by its identity alone.
    pub fn is_opaque(&self, value: &Value) -> bool {
        self.fields(value).is_some_and(|(kind, _)| !is_structural(kind))
    }

    /// Whether `a` and `b` agree on the outside; their parts go to `pending`.
    fn match_up<'a>(&'a self, a: &'a Value, b: &'a Value, pending: &mut Vec<(&'a Value, &'a Value)>) -> bool {
        if let (Value::Pair(a), Value::Pair(b)) = (a, b) {
            pending.extend([(&a.cdr, &b.cdr), (&a.car, &b.car)]);
            return true;
        }
        if let Some((a, b)) = self.chars(a).zip(self.chars(b)) {
            work::compute(if a.len() == b.len() { a.len() as u64 / 2 } else { 0 });
            return a == b;
        }
        if let Some((a, b)) = a.as_image().zip(b.as_image()) {
            return a.picture.looks_like(&b.picture);
        }
        if let Some(((kind, ours), (other_kind, theirs))) = self.fields(a).zip(self.fields(b))
            && is_structural(kind)
        {
            pending.extend(ours.iter().zip(theirs).rev());
            return kind.is(other_kind) && ours.len() == theirs.len();
        }
        if let Some((ours, theirs)) = self.table(a).zip(self.table(b)) {
            return matches!(a, Value::Object(_)) == matches!(b, Value::Object(_))
                && ours.flavor == theirs.flavor
                && ours.hold == theirs.hold
                && ours.len() == theirs.len()
                && ours.entries().all(|(key, value)| {
                    deeper(|| theirs.get(self, key)).map(|other| pending.push((value, other))).is_some()
                });
        }
        eqv(a, b)
    }

    /// Never depends on an address, so that a table's order is the same on every run. Small natural
    /// numbers and characters are their own codes, and so come out of a table in order.
    pub(super) fn hash_code(&self, equality: Equality, key: &Value) -> u64 {
        match key {
            Value::Fix(n) => return *n as u64,
            Value::Char(letter) => return *letter as u64,
            _ => {}
        }
        let mut hasher = FxHasher::default();
        self.hash_into(&mut hasher, equality, key, &mut { HASHED_PARTS });
        hasher.finish()
    }

    fn hash_into(&self, hasher: &mut FxHasher, equality: Equality, value: &Value, parts: &mut usize) {
        if *parts == 0 {
            return;
        }
        *parts -= 1;
        match value {
            Value::Fix(n) => n.hash(hasher),
            Value::Big(n) => n.hash(hasher),
            Value::Ratio(q) => q.numer().hash(hasher),
            Value::Float(x) if !x.is_nan() => x.to_bits().hash(hasher),
            Value::Complex(z) => {
                z.iter().for_each(|part| self.hash_into(hasher, equality, &part.clone().into(), parts));
            }
            Value::Bool(truth) => truth.hash(hasher),
            Value::Char(c) => c.hash(hasher),
            Value::Symbol(name) | Value::Keyword(name) => name.name().hash(hasher),
            Value::Object(key) if equality != Equality::Equal => self.stored(*key).serial.hash(hasher),
            Value::Pair(pair) => {
                self.hash_into(hasher, equality, &pair.car, parts);
                self.hash_into(hasher, equality, &pair.cdr, parts);
            }
            _ => match (self.chars(value), self.fields(value), self.table(value), value) {
                (Some(chars), ..) => {
                    work::compute(chars.len() as u64);
                    chars.hash(hasher)
                }
                (_, Some((kind, fields)), ..) if is_structural(kind) || matches!(value, Value::Record(_)) => {
                    let looked_at = fields.iter().take(HASHED_PARTS);
                    looked_at.for_each(|field| self.hash_into(hasher, equality, field, parts));
                }
                (_, _, Some(table), _) => table.len().hash(hasher),
                (.., Value::Object(key)) => self.stored(*key).serial.hash(hasher),
                _ => {}
            },
        }
    }
}

/// A pair that only one other part refers to comes again only if that part does.
fn may_come_again(value: &Value) -> bool {
    !matches!(value, Value::Pair(pair) if Rc::strong_count(pair) == 1)
}

fn is_structural(kind: &Kind) -> bool {
    match kind {
        Kind::Vector | Kind::Box | Kind::MutablePair | Kind::Image(_) => true,
        Kind::Struct(of) => of.lineage().all(|kind| kind.transparent),
        Kind::System(kind) if kind.is_data() => true,
        Kind::Values
        | Kind::Stream
        | Kind::Sequence(_)
        | Kind::TestSuite
        | Kind::Syntax(_)
        | Kind::System(_) => false,
    }
}
