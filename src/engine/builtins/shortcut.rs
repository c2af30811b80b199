//! The commonest cases of the commonest built-ins, as operations that can neither fail nor change anything.
//!
//! Where a shortcut gives a value, the built-in gives the same one. Where it does not know, the built-in has to be
//! asked.

use crate::engine::value::{Half, Kind, Object, Pairs, Store, Value, eq, eqv};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcut {
    Select(Selector),
    Unary(Unary),
    Binary(Binary),
    /// The one shortcut that changes something: `vector-set!`.
    SetElement,
}

/// It gives a part of its argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selector {
    /// The halves that a name such as `cadr` takes, last first.
    Halves(&'static [Half]),
    /// The same, of a proper list.
    OfList(&'static [Half]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Increment,
    Decrement,
    Magnitude,
    IsNegative,
    IsZero,
    IsPositive,
    IsEven,
    IsOdd,
    IsNull,
    IsPair,
    IsFalse,
    /// A `not` that insists on a boolean.
    Negate,
    IsNumber,
    IsSymbol,
    VectorLength,
    Length,
    Unbox,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    Modulo,
    Max,
    Min,
    Equal,
    Less,
    Greater,
    AtMost,
    AtLeast,
    Eq,
    Eqv,
    /// `equal?`
    Alike,
    SameSymbol,
    Element,
}

/// A value that costs nothing to pass around or to forget. It fits in two registers, which is why each case holds
/// one word.
#[derive(Clone, Copy)]
pub enum Unboxed<'v> {
    Fix(i64),
    /// 0 or 1.
    Truth(u64),
    FloatBits(u64),
    /// None of those.
    Other(&'v Value),
    Unknown,
}

impl<'v> Unboxed<'v> {
    #[inline(always)]
    pub fn of(value: &'v Value) -> Unboxed<'v> {
        match value {
            Value::Fix(n) => Unboxed::Fix(*n),
            Value::Bool(truth) => Unboxed::truth(*truth),
            Value::Unset => Unboxed::Unknown,
            _ => Unboxed::Other(value),
        }
    }

    #[inline(always)]
    pub fn truth(truth: bool) -> Unboxed<'v> {
        Unboxed::Truth(truth.into())
    }

    #[inline(always)]
    pub fn at(value: Option<&'v Value>) -> Unboxed<'v> {
        match value {
            Some(value) => Unboxed::of(value),
            None => Unboxed::Unknown,
        }
    }

    #[inline(always)]
    fn fix(n: Option<i64>) -> Unboxed<'v> {
        n.map_or(Unboxed::Unknown, Unboxed::Fix)
    }

    /// An exact zero has laws of its own, and a large integer would be rounded.
    fn float(self) -> Option<f64> {
        match self {
            Unboxed::Fix(n) => i32::try_from(n).ok().filter(|n| *n != 0).map(f64::from),
            Unboxed::FloatBits(bits) => Some(f64::from_bits(bits)),
            Unboxed::Other(Value::Float(x)) => Some(*x),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn to_value(self) -> Option<Value> {
        match self {
            Unboxed::Fix(n) => Some(Value::Fix(n)),
            Unboxed::Truth(truth) => Some(Value::Bool(truth != 0)),
            Unboxed::FloatBits(bits) => Some(Value::Float(f64::from_bits(bits))),
            Unboxed::Other(value) => Some(value.copy()),
            Unboxed::Unknown => None,
        }
    }
}

impl Selector {
    #[inline(always)]
    pub fn of<'v>(self, pairs: Pairs, store: &'v Store, mut value: &'v Value) -> Option<&'v Value> {
        let path = match self {
            Selector::Halves(path) => path,
            Selector::OfList(path) => value.list_length().map(|_| path)?,
        };
        for half in path.iter().rev() {
            let (car, cdr) = store.halves(pairs, value)?;
            value = half.choose(car, cdr);
        }
        Some(value)
    }
}

impl Unary {
    #[inline(always)]
    pub fn of<'v>(self, pairs: Pairs, store: &'v Store, operand: Unboxed) -> Unboxed<'v> {
        use Unboxed::{Fix, FloatBits, Other, Truth, Unknown};
        match (self, operand) {
            (_, Unknown) => Unknown,
            (Unary::Increment, Fix(n)) => Unboxed::fix(n.checked_add(1)),
            (Unary::Decrement, Fix(n)) => Unboxed::fix(n.checked_sub(1)),
            (Unary::Magnitude, Fix(n)) => Unboxed::fix(n.checked_abs()),
            (Unary::IsNegative, Fix(n)) => Unboxed::truth(n < 0),
            (Unary::Length, Other(list)) if pairs == Pairs::Immutable => {
                Unboxed::fix(list.list_length().map(|length| length as i64))
            }
            (Unary::Unbox, Other(Value::Object(key))) => match &store.stored(*key).object {
                Object::Fields(fields) if matches!(fields.kind, Kind::Box) => {
                    Unboxed::at(fields.values().first())
                }
                _ => Unknown,
            },
            (Unary::IsZero, Fix(n)) => Unboxed::truth(n == 0),
            (Unary::IsPositive, Fix(n)) => Unboxed::truth(n > 0),
            (Unary::IsEven, Fix(n)) => Unboxed::truth(n % 2 == 0),
            (Unary::IsOdd, Fix(n)) => Unboxed::truth(n % 2 != 0),
            (Unary::IsNull, _) => Unboxed::truth(matches!(operand, Other(Value::Null))),
            (Unary::IsPair, _) => {
                Unboxed::truth(matches!(operand, Other(value) if store.halves(pairs, value).is_some()))
            }
            (Unary::IsFalse, _) | (Unary::Negate, Truth(_)) => Unboxed::truth(matches!(operand, Truth(0))),
            (Unary::IsNumber, Other(value)) => Unboxed::truth(value.as_number().is_some()),
            (Unary::IsNumber, _) => Unboxed::truth(matches!(operand, Fix(_) | FloatBits(_))),
            (Unary::IsSymbol, _) => Unboxed::truth(matches!(operand, Other(Value::Symbol(_)))),
            (Unary::VectorLength, Other(vector)) => {
                Unboxed::fix(elements(store, vector).map(|all| all.len() as i64))
            }
            _ => Unknown,
        }
    }
}

/// Those of a vector that can be changed.
#[inline(always)]
fn elements<'v>(store: &'v Store, vector: &Value) -> Option<&'v [Value]> {
    let Value::Object(key) = vector else { return None };
    match &store.stored(*key).object {
        Object::Fields(fields) if matches!(fields.kind, Kind::Vector) => Some(fields.values()),
        _ => None,
    }
}

#[inline(always)]
pub fn element<'v>(store: &'v Store, vector: &Value, index: i64) -> Unboxed<'v> {
    Unboxed::at(
        elements(store, vector).zip(usize::try_from(index).ok()).and_then(|(all, index)| all.get(index)),
    )
}

impl Binary {
    /// Whether more arguments than two are taken two at a time, from the left.
    pub fn folds(self) -> bool {
        matches!(self, Binary::Add | Binary::Subtract | Binary::Multiply)
    }

    #[inline(always)]
    pub fn of<'v>(self, store: &'v Store, first: Unboxed, second: Unboxed) -> Unboxed<'v> {
        match (first, second) {
            (Unboxed::Fix(a), Unboxed::Fix(b)) => self.of_integers(a, b),
            _ => self.of_others(store, first, second),
        }
    }

    #[inline(always)]
    pub fn of_integers<'v>(self, a: i64, b: i64) -> Unboxed<'v> {
        match self {
            Binary::Add => Unboxed::fix(a.checked_add(b)),
            Binary::Subtract => Unboxed::fix(a.checked_sub(b)),
            Binary::Multiply => Unboxed::fix(a.checked_mul(b)),
            Binary::Quotient => Unboxed::fix(a.checked_div(b)),
            Binary::Remainder => Unboxed::fix(a.checked_rem(b)),
            Binary::Divide if a.checked_rem(b) == Some(0) => Unboxed::Fix(a / b),
            Binary::Modulo if b > 0 => Unboxed::Fix(a.rem_euclid(b)),
            Binary::Max => Unboxed::Fix(a.max(b)),
            Binary::Min => Unboxed::Fix(a.min(b)),
            Binary::Equal | Binary::Eq | Binary::Eqv | Binary::Alike => Unboxed::truth(a == b),
            Binary::Less => Unboxed::truth(a < b),
            Binary::Greater => Unboxed::truth(a > b),
            Binary::AtMost => Unboxed::truth(a <= b),
            Binary::AtLeast => Unboxed::truth(a >= b),
            Binary::Divide | Binary::Modulo | Binary::SameSymbol | Binary::Element => Unboxed::Unknown,
        }
    }

    #[inline(never)]
    fn of_others<'v>(self, store: &'v Store, first: Unboxed, second: Unboxed) -> Unboxed<'v> {
        use Unboxed::{Fix, Other, Unknown};
        match (self, first, second) {
            (Binary::Element, Other(vector), Fix(index)) => element(store, vector, index),
            (Binary::Eq, Other(a), Other(b)) => Unboxed::truth(eq(a, b)),
            (Binary::Eqv, Other(a), Other(b)) => Unboxed::truth(eqv(a, b)),
            (Binary::Alike | Binary::SameSymbol, Other(Value::Symbol(a)), Other(Value::Symbol(b))) => {
                Unboxed::truth(a == b)
            }
            _ => first.float().zip(second.float()).map_or(Unknown, |(a, b)| self.of_floats(a, b)),
        }
    }

    fn of_floats<'v>(self, a: f64, b: f64) -> Unboxed<'v> {
        let float = |x: f64| Unboxed::FloatBits(x.to_bits());
        match self {
            Binary::Add => float(a + b),
            Binary::Subtract => float(a - b),
            Binary::Multiply => float(a * b),
            Binary::Divide => float(a / b),
            Binary::Equal => Unboxed::truth(a == b),
            Binary::Less => Unboxed::truth(a < b),
            Binary::Greater => Unboxed::truth(a > b),
            Binary::AtMost => Unboxed::truth(a <= b),
            Binary::AtLeast => Unboxed::truth(a >= b),
            _ => Unboxed::Unknown,
        }
    }
}
