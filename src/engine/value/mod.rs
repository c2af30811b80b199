//! Racket's values, and the store that holds the mutable ones.
//!
//! Immutable data is reference-counted and shared between a machine and its checkpoints. Whatever can
//! change, or can close a cycle, lives in the [`Store`] and is referred to by key.

mod attached;
mod birth;
mod compound;
mod equal;
mod frame;
mod keyed;
mod keys;
mod likeness;
pub mod number;
mod object;
pub mod print;
mod procedure;
mod reach;
pub mod runtime;
mod store;
mod symbol;
pub mod syntax;
mod system;
mod table;

use std::rc::Rc;

use crate::engine::footprint::Metered;
use crate::engine::picture::Image;
use number::{Big, Number, Ratio, Real};

pub use birth::Birth;
pub use compound::{Generation, Half, Kind, Pair, Pairs, Part, Record, Sequence, StructType, Text};
pub use equal::{Similarity, eq, eqv, nearness};
pub use frame::{Bound, Continuation, Env, Focus, Frame, NodeId, Outside, Thread};
pub use keys::{LocationKey, ObjectKey, VarId};
pub use object::{Closure, FunctionId, Object, Promise};
pub use procedure::{Arity, ClosureKind, Interference, Primitive, Signature, StructOp, StructProc};
pub use reach::{Loss, Marker, Reach};
pub use runtime::Runtime;
pub use store::{Access, Entry, Location, Store, Touch, is_nameable};
pub use symbol::Symbol;
pub use system::{Sort, System, WorldPart};
pub use table::{Equality, Flavor, Hold, Table};

pub use attached::{Attachment, Attachments, Property};
pub use compound::Guard;

/// With a whole word for the tag, a value is moved as two words. The cases that are counted references come last.
#[derive(Clone, Debug)]
#[repr(u64)]
pub enum Value {
    Void,
    Null,
    Eof,
    /// What a location holds until its definition has run. Programs never see this or the next two.
    Unset,
    /// An operand whose object will be made by the step of the form around it.
    Unmade,
    /// What is left of a form that has no value, such as a definition.
    Gone,
    Bool(bool),
    Fix(i64),
    Float(f64),
    Char(char),
    Symbol(Symbol),
    Keyword(Symbol),
    Primitive(&'static Primitive),
    Object(ObjectKey),
    Big(Big),
    Ratio(Ratio),
    Complex(Rc<Metered<[Real; 2]>>),
    Text(Rc<Text>),
    Pair(Rc<Pair>),
    Record(Rc<Record>),
    Table(Rc<Table>),
    StructProc(Rc<StructProc>),
}

impl Value {
    #[inline]
    pub fn is_true(&self) -> bool {
        !matches!(self, Value::Bool(false))
    }

    /// Whether it is a counted reference, so that copying or dropping it takes work.
    #[inline(always)]
    pub fn is_shared(&self) -> bool {
        use Value::*;
        matches!(
            self,
            Big(_) | Ratio(_) | Complex(_) | Text(_) | Pair(_) | Record(_) | Table(_) | StructProc(_)
        )
    }

    /// `clone`, with the commonest cases inline.
    #[inline(always)]
    pub fn copy(&self) -> Value {
        match self {
            Value::Fix(n) => Value::Fix(*n),
            Value::Primitive(primitive) => Value::Primitive(primitive),
            Value::Object(key) => Value::Object(*key),
            Value::Pair(pair) => Value::Pair(pair.clone()),
            Value::Record(record) => Value::Record(record.clone()),
            _ => self.clone(),
        }
    }

    /// `drop`, likewise.
    #[inline(always)]
    pub fn discard(self) {
        if !self.is_shared() {
            std::mem::forget(self);
        }
    }

    pub fn cons(car: Value, cdr: Value) -> Value {
        Value::Pair(Rc::new(Pair::new(car, cdr)))
    }

    pub fn list<I>(items: I) -> Value
    where
        I: IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>,
    {
        Value::list_onto(items, Value::Null)
    }

    pub fn list_onto<I>(items: I, tail: Value) -> Value
    where
        I: IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>,
    {
        items.into_iter().rfold(tail, |rest, item| Value::cons(item, rest))
    }

    pub fn record(kind: Kind, fields: impl Into<Box<[Value]>>) -> Value {
        Value::Record(Rc::new(Record::new(kind, fields.into().into_vec().into())))
    }

    /// A freshly made string, which Racket would let a program mutate.
    pub fn string(text: &str) -> Value {
        Value::chars(text.chars().collect())
    }

    pub fn chars(chars: Vec<char>) -> Value {
        Value::Text(Rc::new(Text::new(chars, false)))
    }

    pub fn literal_string(text: &str) -> Value {
        Value::Text(Rc::new(Text::new(text.chars().collect(), true)))
    }

    pub fn symbol(name: &str) -> Value {
        Value::Symbol(Symbol::new(name))
    }

    /// The result of an expression that returns `values`.
    pub fn multiple(mut values: Vec<Value>) -> Value {
        match values.len() {
            1 => values.remove(0),
            _ => Value::record(Kind::Values, values),
        }
    }

    /// The results that this stands for: itself, unless it came from `values`.
    pub fn results(&self) -> &[Value] {
        match self {
            Value::Record(record) if matches!(record.kind, Kind::Values) => &record.fields,
            single => std::slice::from_ref(single),
        }
    }

    /// The length of a proper list of immutable pairs, in constant time.
    pub fn list_length(&self) -> Option<usize> {
        match self {
            Value::Null => Some(0),
            Value::Pair(pair) => pair.list_length(),
            _ => None,
        }
    }

    /// The `car`s along a chain of immutable pairs.
    pub fn items(&self) -> impl Iterator<Item = &Value> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let Value::Pair(pair) = rest else { return None };
            crate::engine::work::visit(1);
            rest = &pair.cdr;
            Some(&pair.car)
        })
    }

    pub fn as_real(&self) -> Option<Real> {
        Some(match self {
            Value::Fix(n) => Real::Fix(*n),
            Value::Float(x) => Real::Float(*x),
            Value::Big(n) => Real::Big(n.clone()),
            Value::Ratio(q) => Real::Ratio(q.clone()),
            _ => return None,
        })
    }

    pub fn as_image(&self) -> Option<&Rc<Image>> {
        let Value::Record(record) = self else { return None };
        if let Kind::Image(image) = &record.kind { Some(image) } else { None }
    }

    pub fn syntax(wrap: syntax::Wrap, content: Value) -> Value {
        Value::record(Kind::Syntax(Rc::new(wrap)), [content])
    }

    /// The parts of a syntax object. Its content is an atom, or data whose elements are syntax objects.
    pub fn as_syntax(&self) -> Option<(&syntax::Wrap, &Value)> {
        let Value::Record(record) = self else { return None };
        if let Kind::Syntax(wrap) = &record.kind { Some((wrap, &record.fields[0])) } else { None }
    }

    /// `syntax->datum`
    pub fn stripped(&self) -> Value {
        crate::engine::stack::deeper(|| match self {
            _ if let Some((_, content)) = self.as_syntax() => content.stripped(),
            Value::Pair(_) => {
                let (items, tail) = self.syntax_items();
                Value::list_onto(items.into_iter().map(Value::stripped), tail.stripped())
            }
            Value::Record(record) if matches!(record.kind, Kind::Vector | Kind::Box) => Value::record(
                record.kind.clone(),
                record.fields.iter().map(Value::stripped).collect::<Vec<_>>(),
            ),
            other => other.clone(),
        })
    }

    /// The elements along a chain of pairs, any of which may be wrapped as syntax, and what ends it.
    pub fn syntax_items(&self) -> (Vec<&Value>, &Value) {
        let mut items = Vec::new();
        let mut rest = self;
        loop {
            match rest.as_syntax().map_or(rest, |(_, content)| content) {
                Value::Pair(pair) => {
                    items.push(&pair.car);
                    rest = &pair.cdr;
                }
                end @ Value::Null => return (items, end),
                _ => return (items, rest),
            }
        }
    }

    pub fn as_signed(&self) -> Option<Signed<'_>> {
        match self {
            Value::Record(record) if let Kind::System(System::Signed) = record.kind => {
                Some(Signed { procedure: &record.fields[0], obligation: &record.fields[1] })
            }
            _ => None,
        }
    }

    /// Itself, or the procedure that signatures have wrapped.
    #[inline]
    pub fn unsigned(&self) -> &Value {
        let mut inner = self;
        while let Some(signed) = inner.as_signed() {
            inner = signed.procedure;
        }
        inner
    }

    pub fn as_number(&self) -> Option<Number> {
        match self {
            Value::Complex(parts) => Some(Number::Complex(parts[0].clone(), parts[1].clone())),
            other => other.as_real().map(Number::Real),
        }
    }

    /// Whether the garbage collector has anything to find in here.
    #[inline]
    pub fn holds_objects(&self) -> bool {
        match self {
            Value::Object(_) => true,
            Value::Pair(pair) => pair.holds_objects,
            Value::Record(record) => record.holds_objects,
            Value::Table(table) => table.holds_objects(),
            Value::StructProc(procedure) => procedure.of.generation.is_some(),
            _ => false,
        }
    }

    /// Whether this can be written under a quote and read back.
    pub fn is_datum(&self) -> bool {
        match self {
            Value::Pair(pair) => pair.is_datum,
            Value::Record(record) => record.is_datum,
            Value::Table(table) => table.is_datum(),
            Value::Void | Value::Eof | Value::Unset | Value::Unmade | Value::Gone => false,
            Value::Object(_) | Value::Primitive(_) | Value::StructProc(_) => false,
            _ => true,
        }
    }

    pub fn birth(&self) -> Option<Birth> {
        match self {
            Value::Pair(pair) => Some(pair.birth),
            Value::Record(record) => Some(record.birth),
            Value::Text(text) => Some(text.birth),
            _ => None,
        }
    }

    /// What tells this compound value from every other one that is alive.
    pub fn identity(&self) -> Option<Identity> {
        match self {
            Value::Object(key) => Some(Identity::Object(*key)),
            Value::Pair(pair) => Some(Identity::Address(Rc::as_ptr(pair).addr())),
            Value::Record(record) => Some(Identity::Address(Rc::as_ptr(record).addr())),
            Value::Table(table) => Some(Identity::Address(Rc::as_ptr(table).addr())),
            Value::Text(text) => Some(Identity::Address(Rc::as_ptr(text).addr())),
            _ => None,
        }
    }
}

/// A procedure whose calls are held to a signature of a teaching language.
pub struct Signed<'v> {
    pub procedure: &'v Value,
    pub obligation: &'v Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Object(ObjectKey),
    Address(usize),
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::Bool(truth)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Value {
        Real::from(count as i128).into()
    }
}

impl From<Real> for Value {
    fn from(real: Real) -> Value {
        match real {
            Real::Fix(n) => Value::Fix(n),
            Real::Big(n) => Value::Big(n),
            Real::Ratio(q) => Value::Ratio(q),
            Real::Float(x) => Value::Float(x),
        }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        match number {
            Number::Real(real) => real.into(),
            Number::Complex(re, im) => Value::Complex(Rc::new(Metered::new([re, im], compound::OVERHEAD))),
        }
    }
}

/// Racket's convention for a search: what was found, or `#f`.
impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(found: Option<T>) -> Value {
        found.map_or(Value::Bool(false), Into::into)
    }
}
