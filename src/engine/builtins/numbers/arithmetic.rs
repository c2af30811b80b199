//! Arithmetic, comparison, rounding, and the kinds of number.

use std::cmp::Ordering;

use crate::engine::builtins::call::{bounded, chained, ok, refuse};
use crate::engine::builtins::shortcut::{Binary, Unary};
use crate::engine::builtins::{ANY, Builtin, Call, Fault, ONE, Reply, SOME, plain};
use crate::engine::value::Value;
use crate::engine::value::number::{Number, Real, Rounding};

pub const BUILTINS: &[Builtin] = &[
    plain("+", ANY, |c| small(c, i64::checked_add).map_or_else(|| sum(c), Ok)).binary(Binary::Add),
    plain("-", SOME, |c| small(c, i64::checked_sub).map_or_else(|| difference(c), Ok))
        .binary(Binary::Subtract),
    plain("*", ANY, |c| small(c, i64::checked_mul).map_or_else(|| product(c), Ok)).binary(Binary::Multiply),
    plain("/", SOME, divide).binary(Binary::Divide),
    plain("add1", ONE, |c| increase(c, 1)).unary(Unary::Increment),
    plain("sub1", ONE, |c| increase(c, -1)).unary(Unary::Decrement),
    plain("=", SOME, |c| match c.args {
        [Value::Fix(a), Value::Fix(b)] => ok(a == b),
        _ => chained(&c.each(0, Call::number)?, Number::equals),
    })
    .binary(Binary::Equal),
    plain("<", SOME, |c| compare(c, Ordering::is_lt)).binary(Binary::Less),
    plain(">", SOME, |c| compare(c, Ordering::is_gt)).binary(Binary::Greater),
    plain("<=", SOME, |c| compare(c, Ordering::is_le)).binary(Binary::AtMost),
    plain(">=", SOME, |c| compare(c, Ordering::is_ge)).binary(Binary::AtLeast),
    plain("min", SOME, |c| extreme(c, Ordering::Less)).binary(Binary::Min),
    plain("max", SOME, |c| extreme(c, Ordering::Greater)).binary(Binary::Max),
    plain("abs", ONE, |c| ok(c.real(0)?.abs())).unary(Unary::Magnitude),
    plain("sgn", ONE, sign),
    plain("zero?", ONE, |c| ok(c.number(0)?.is_zero())).unary(Unary::IsZero),
    plain("positive?", ONE, |c| ok(c.real(0)?.is_positive())).unary(Unary::IsPositive),
    plain("negative?", ONE, |c| ok(c.real(0)?.is_negative())).unary(Unary::IsNegative),
    plain("number?", ONE, |c| ok(c.args[0].as_number().is_some())).unary(Unary::IsNumber),
    plain("complex?", ONE, |c| ok(c.args[0].as_number().is_some())),
    plain("real?", ONE, |c| is(c, |_| true)),
    plain("rational?", ONE, |c| is(c, Real::is_finite)),
    plain("integer?", ONE, |c| is(c, Real::is_integer)),
    plain("exact-integer?", ONE, |c| is(c, Real::is_exact_integer)),
    plain("natural?", ONE, |c| is(c, is_natural)),
    plain("natural-number/c", ONE, |c| is(c, is_natural)),
    plain("exact-nonnegative-integer?", ONE, |c| is(c, is_natural)),
    plain("exact-positive-integer?", ONE, |c| is(c, |x| x.is_exact_integer() && x.is_positive())),
    plain("positive-integer?", ONE, |c| is(c, |x| x.is_integer() && x.is_positive())),
    plain("negative-integer?", ONE, |c| is(c, |x| x.is_integer() && x.is_negative())),
    plain("nonnegative-integer?", ONE, |c| is(c, |x| x.is_integer() && !x.is_negative())),
    plain("nonpositive-integer?", ONE, |c| is(c, |x| x.is_integer() && !x.is_positive())),
    plain("fixnum?", ONE, |c| is(c, |x| matches!(x, Real::Fix(n) if (-(1 << 60)..1 << 60).contains(n)))),
    plain("flonum?", ONE, |c| is(c, |x| !x.is_exact())),
    plain("inexact-real?", ONE, |c| is(c, |x| !x.is_exact())),
    plain("nan?", ONE, |c| ok(c.real(0)?.is_nan())),
    plain("infinite?", ONE, |c| c.real(0).map(|x| (!x.is_finite() && !x.is_nan()).into())),
    plain("exact?", ONE, |c| ok(c.number(0)?.is_exact())),
    plain("inexact?", ONE, |c| ok(!c.number(0)?.is_exact())),
    plain("exact->inexact", ONE, |c| ok(c.number(0)?.to_inexact())),
    plain("real->double-flonum", ONE, |c| ok(c.real(0)?.to_inexact())),
    plain("inexact->exact", ONE, |c| {
        let none = || Fault::contract(format!("exact: no exact representation for {}", c.show(&c.args[0])));
        ok(c.number(0)?.to_exact().ok_or_else(none)?)
    }),
    plain("floor", ONE, |c| ok(c.real(0)?.round(Rounding::Floor))),
    plain("ceiling", ONE, |c| ok(c.real(0)?.round(Rounding::Ceiling))),
    plain("truncate", ONE, |c| ok(c.real(0)?.round(Rounding::Truncate))),
    plain("round", ONE, |c| ok(c.real(0)?.round(Rounding::NearestEven))),
    plain("exact-floor", ONE, |c| ok(rational(c)?.round(Rounding::Floor))),
    plain("exact-ceiling", ONE, |c| ok(rational(c)?.round(Rounding::Ceiling))),
    plain("exact-truncate", ONE, |c| ok(rational(c)?.round(Rounding::Truncate))),
    plain("exact-round", ONE, |c| ok(rational(c)?.round(Rounding::NearestEven))),
    plain("numerator", ONE, |c| match c.args[0] {
        Value::Float(0.0) => Ok(c.arg(0)),
        _ => part(c, |q| q.into_raw().0),
    }),
    plain("denominator", ONE, |c| part(c, |q| q.into_raw().1)),
];

/// The usual case of two small integers, which needs no conversion.
#[inline]
fn small(c: &Call, operation: fn(i64, i64) -> Option<i64>) -> Option<Value> {
    let [Value::Fix(a), Value::Fix(b)] = c.args else { return None };
    operation(*a, *b).map(Value::Fix)
}

/// Combines the arguments from the left; a single one is combined with `unit`.
fn fold(c: &Call, unit: Number, operation: impl Fn(&Number, &Number) -> Reply<Number>) -> Reply {
    let (mut total, first) = if c.args.len() > 1 { (c.number(0)?, 1) } else { (unit, 0) };
    for index in first..c.args.len() {
        total = operation(&total, &c.number(index)?)?;
        refuse(total.excess())?;
    }
    ok(total)
}

fn sum(c: &Call) -> Reply {
    fold(c, Number::ZERO, |a, b| Ok(a.add(b)))
}

fn difference(c: &Call) -> Reply {
    fold(c, Number::ZERO, |a, b| Ok(a.sub(b)))
}

fn product(c: &Call) -> Reply {
    fold(c, Number::ONE, |a, b| refuse(a.excess_of_product(b)).map(|()| a.mul(b)))
}

fn divide(c: &mut Call) -> Reply {
    fold(c, Number::ONE, |a, b| {
        refuse(a.excess_of_quotient(b))?;
        a.div(b).ok_or_else(|| c.division_by_zero())
    })
}

#[inline]
fn increase(c: &Call, by: i64) -> Reply {
    match c.args[0] {
        Value::Fix(n) if n.checked_add(by).is_some() => Ok(Value::Fix(n + by)),
        _ => bounded(c.number(0)?.add(&Number::Real(Real::Fix(by)))),
    }
}

#[inline]
fn compare(c: &Call, holds: fn(Ordering) -> bool) -> Reply {
    match c.args {
        [Value::Fix(a), Value::Fix(b)] => ok(holds(a.cmp(b))),
        _ => chained(&c.each(0, Call::real)?, |a, b| a.partial_cmp(b).is_some_and(holds)),
    }
}

fn extreme(c: &Call, wanted: Ordering) -> Reply {
    let numbers = c.each(0, Call::real)?;
    let inexact = numbers.iter().any(|x| !x.is_exact());
    let keep_better = |best: Real, next: Real| {
        if best.is_nan() || best.partial_cmp(&next) == Some(wanted) { best } else { next }
    };
    ok(numbers.into_iter().reduce(keep_better).map(|best| best.inexact_if(inexact)))
}

fn sign(c: &mut Call) -> Reply {
    let x = c.real(0)?;
    match x.sign() {
        None | Some(Ordering::Equal) => ok(x),
        Some(sign) => ok(Real::Fix(sign as i64).inexact_if(!x.is_exact())),
    }
}

fn is(c: &Call, test: fn(&Real) -> bool) -> Reply {
    ok(c.args[0].as_real().is_some_and(|x| test(&x)))
}

fn is_natural(x: &Real) -> bool {
    x.is_exact_integer() && !x.is_negative()
}

fn rational(c: &Call) -> Reply<Real> {
    c.typed(0, "rational?", |value| value.as_real()?.to_exact())
}

fn part(c: &Call, pick: fn(num::BigRational) -> num::BigInt) -> Reply {
    let fraction = c.typed(0, "rational-number?", |value| value.as_real()?.to_rational())?;
    ok(Real::from(pick(fraction)).inexact_if(matches!(c.args[0], Value::Float(_))))
}
