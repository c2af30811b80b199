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
pub enum Glimpse<'v> {
    Fix(i64),
    /// 0 or 1.
    Truth(u64),
    FloatBits(u64),
    /// None of those.
    Other(&'v Value),
    Unknown,
}

impl<'v> Glimpse<'v> {
    #[inline(always)]
    pub fn of(value: &'v Value) -> Glimpse<'v> {
        match value {
            Value::Fix(n) => Glimpse::Fix(*n),
            Value::Bool(truth) => Glimpse::truth(*truth),
            Value::Unset => Glimpse::Unknown,
            _ => Glimpse::Other(value),
        }
    }

    #[inline(always)]
    pub fn truth(truth: bool) -> Glimpse<'v> {
        Glimpse::Truth(truth.into())
    }

    #[inline(always)]
    pub fn at(value: Option<&'v Value>) -> Glimpse<'v> {
        match value {
            Some(value) => Glimpse::of(value),
            None => Glimpse::Unknown,
        }
    }

    #[inline(always)]
    fn fix(n: Option<i64>) -> Glimpse<'v> {
        n.map_or(Glimpse::Unknown, Glimpse::Fix)
    }

    /// An exact zero has laws of its own, and a large integer would be rounded.
    fn float(self) -> Option<f64> {
        match self {
            Glimpse::Fix(n) => i32::try_from(n).ok().filter(|n| *n != 0).map(f64::from),
            Glimpse::FloatBits(bits) => Some(f64::from_bits(bits)),
            Glimpse::Other(Value::Float(x)) => Some(*x),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn to_value(self) -> Option<Value> {
        match self {
            Glimpse::Fix(n) => Some(Value::Fix(n)),
            Glimpse::Truth(truth) => Some(Value::Bool(truth != 0)),
            Glimpse::FloatBits(bits) => Some(Value::Float(f64::from_bits(bits))),
            Glimpse::Other(value) => Some(value.copy()),
            Glimpse::Unknown => None,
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
    pub fn of<'v>(self, pairs: Pairs, store: &'v Store, operand: Glimpse) -> Glimpse<'v> {
        use Glimpse::{Fix, FloatBits, Other, Truth, Unknown};
        match (self, operand) {
            (_, Unknown) => Unknown,
            (Unary::Increment, Fix(n)) => Glimpse::fix(n.checked_add(1)),
            (Unary::Decrement, Fix(n)) => Glimpse::fix(n.checked_sub(1)),
            (Unary::Magnitude, Fix(n)) => Glimpse::fix(n.checked_abs()),
            (Unary::IsNegative, Fix(n)) => Glimpse::truth(n < 0),
            (Unary::Length, Other(list)) if pairs == Pairs::Immutable => {
                Glimpse::fix(list.list_length().map(|length| length as i64))
            }
            (Unary::Unbox, Other(Value::Object(key))) => match &store.stored(*key).object {
                Object::Fields(fields) if matches!(fields.kind, Kind::Box) => {
                    Glimpse::at(fields.values().first())
                }
                _ => Unknown,
            },
            (Unary::IsZero, Fix(n)) => Glimpse::truth(n == 0),
            (Unary::IsPositive, Fix(n)) => Glimpse::truth(n > 0),
            (Unary::IsEven, Fix(n)) => Glimpse::truth(n % 2 == 0),
            (Unary::IsOdd, Fix(n)) => Glimpse::truth(n % 2 != 0),
            (Unary::IsNull, _) => Glimpse::truth(matches!(operand, Other(Value::Null))),
            (Unary::IsPair, _) => {
                Glimpse::truth(matches!(operand, Other(value) if store.halves(pairs, value).is_some()))
            }
            (Unary::IsFalse, _) | (Unary::Negate, Truth(_)) => Glimpse::truth(matches!(operand, Truth(0))),
            (Unary::IsNumber, Other(value)) => Glimpse::truth(value.as_number().is_some()),
            (Unary::IsNumber, _) => Glimpse::truth(matches!(operand, Fix(_) | FloatBits(_))),
            (Unary::IsSymbol, _) => Glimpse::truth(matches!(operand, Other(Value::Symbol(_)))),
            (Unary::VectorLength, Other(vector)) => {
                Glimpse::fix(elements(store, vector).map(|all| all.len() as i64))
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
pub fn element<'v>(store: &'v Store, vector: &Value, index: i64) -> Glimpse<'v> {
    Glimpse::at(
        elements(store, vector).zip(usize::try_from(index).ok()).and_then(|(all, index)| all.get(index)),
    )
}

impl Binary {
    /// Whether more arguments than two are taken two at a time, from the left.
    pub fn folds(self) -> bool {
        matches!(self, Binary::Add | Binary::Subtract | Binary::Multiply)
    }

    #[inline(always)]
    pub fn of<'v>(self, store: &'v Store, first: Glimpse, second: Glimpse) -> Glimpse<'v> {
        match (first, second) {
            (Glimpse::Fix(a), Glimpse::Fix(b)) => self.of_integers(a, b),
            _ => self.of_others(store, first, second),
        }
    }

    #[inline(always)]
    pub fn of_integers<'v>(self, a: i64, b: i64) -> Glimpse<'v> {
        match self {
            Binary::Add => Glimpse::fix(a.checked_add(b)),
            Binary::Subtract => Glimpse::fix(a.checked_sub(b)),
            Binary::Multiply => Glimpse::fix(a.checked_mul(b)),
            Binary::Quotient => Glimpse::fix(a.checked_div(b)),
            Binary::Remainder => Glimpse::fix(a.checked_rem(b)),
            Binary::Divide if a.checked_rem(b) == Some(0) => Glimpse::Fix(a / b),
            Binary::Modulo if b > 0 => Glimpse::Fix(a.rem_euclid(b)),
            Binary::Max => Glimpse::Fix(a.max(b)),
            Binary::Min => Glimpse::Fix(a.min(b)),
            Binary::Equal | Binary::Eq | Binary::Eqv | Binary::Alike => Glimpse::truth(a == b),
            Binary::Less => Glimpse::truth(a < b),
            Binary::Greater => Glimpse::truth(a > b),
            Binary::AtMost => Glimpse::truth(a <= b),
            Binary::AtLeast => Glimpse::truth(a >= b),
            Binary::Divide | Binary::Modulo | Binary::SameSymbol | Binary::Element => Glimpse::Unknown,
        }
    }

    #[inline(never)]
    fn of_others<'v>(self, store: &'v Store, first: Glimpse, second: Glimpse) -> Glimpse<'v> {
        use Glimpse::{Fix, Other, Unknown};
        match (self, first, second) {
            (Binary::Element, Other(vector), Fix(index)) => element(store, vector, index),
            (Binary::Eq, Other(a), Other(b)) => Glimpse::truth(eq(a, b)),
            (Binary::Eqv, Other(a), Other(b)) => Glimpse::truth(eqv(a, b)),
            (Binary::Alike | Binary::SameSymbol, Other(Value::Symbol(a)), Other(Value::Symbol(b))) => {
                Glimpse::truth(a == b)
            }
            _ => first.float().zip(second.float()).map_or(Unknown, |(a, b)| self.of_floats(a, b)),
        }
    }

    fn of_floats<'v>(self, a: f64, b: f64) -> Glimpse<'v> {
        let float = |x: f64| Glimpse::FloatBits(x.to_bits());
        match self {
            Binary::Add => float(a + b),
            Binary::Subtract => float(a - b),
            Binary::Multiply => float(a * b),
            Binary::Divide => float(a / b),
            Binary::Equal => Glimpse::truth(a == b),
            Binary::Less => Glimpse::truth(a < b),
            Binary::Greater => Glimpse::truth(a > b),
            Binary::AtMost => Glimpse::truth(a <= b),
            Binary::AtLeast => Glimpse::truth(a >= b),
            _ => Glimpse::Unknown,
        }
    }
}
