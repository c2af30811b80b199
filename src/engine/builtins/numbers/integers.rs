//! Integer division, divisors and bits.

use num::{BigInt, Integer, Signed, ToPrimitive, Zero};

use crate::engine::builtins::call::{bounded, ok};
use crate::engine::builtins::shortcut::{Binary, Unary};
use crate::engine::builtins::{ANY, Builtin, Call, ErrorKind, Fault, ONE, Reply, TWO, plain};
use crate::engine::value::Value;
use crate::engine::value::number::{Number, Real, effort};

pub const BUILTINS: &[Builtin] = &[
    plain("quotient", TWO, quotient).binary(Binary::Quotient),
    plain("remainder", TWO, remainder).binary(Binary::Remainder),
    plain("modulo", TWO, |c| divide(c, Division::Modulo)).binary(Binary::Modulo),
    plain("quotient/remainder", TWO, |c| Ok(Value::multiple(vec![quotient(c)?, remainder(c)?]))),
    plain("even?", ONE, |c| is_even(c).map(Value::from)).unary(Unary::IsEven),
    plain("odd?", ONE, |c| ok(!is_even(c)?)).unary(Unary::IsOdd),
    plain("gcd", ANY, |c| divisors(c, 0, gcd)),
    plain("lcm", ANY, |c| divisors(c, 1, lcm)),
    plain("integer-sqrt", ONE, |c| {
        let n = c.integer(0)?;
        if n.is_zero() {
            return Ok(c.arg(0));
        }
        c.divisor_fits(n.bits() / 4)?;
        let root = Real::from(n.abs().sqrt()).inexact_if(has_inexact(c));
        ok(if n.is_negative() { Number::rectangular(Real::Fix(0), root) } else { Number::Real(root) })
    }),
    plain("bitwise-and", ANY, |c| bitwise(c, -1, |a, b| a & b)),
    plain("bitwise-ior", ANY, |c| bitwise(c, 0, |a, b| a | b)),
    plain("bitwise-xor", ANY, |c| bitwise(c, 0, |a, b| a ^ b)),
    plain("bitwise-not", ONE, |c| ok(Real::from(!c.exact_integer(0)?))),
    plain("bitwise-bit-set?", TWO, |c| ok(c.exact_integer(0)?.bit(c.natural(1)? as u64))),
    plain("integer-length", ONE, |c| {
        let n = c.exact_integer(0)?;
        ok(if n.is_negative() { !n } else { n }.bits() as usize)
    }),
    plain("arithmetic-shift", TWO, |c| {
        let n = c.exact_integer(0)?;
        let by = c.exact_integer(1)?;
        let places = by.abs().to_u64().unwrap_or(u64::MAX);
        if by.is_negative() || n.is_zero() {
            return ok(Real::from(&n >> places.min(n.bits())));
        }
        c.number_fits(places.saturating_add(n.bits()))?;
        bounded(Number::Real(Real::from(n << places)))
    }),
];

fn has_inexact(c: &Call) -> bool {
    c.args.iter().any(|arg| matches!(arg, Value::Float(_)))
}

fn quotient(c: &mut Call) -> Reply {
    divide(c, Division::Quotient)
}

fn remainder(c: &mut Call) -> Reply {
    divide(c, Division::Remainder)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Division {
    Quotient,
    Remainder,
    Modulo,
}

impl Division {
    fn exact<N: Integer>(self, a: N, b: N) -> N {
        match self {
            Division::Quotient => a / b,
            Division::Remainder => a % b,
            Division::Modulo => a.mod_floor(&b),
        }
    }

    /// Only a quotient can be a negative zero.
    fn inexact(self, a: f64, b: f64) -> f64 {
        let remainder = a % b + 0.0;
        match self {
            Division::Quotient => (a / b).trunc(),
            Division::Modulo if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) => remainder + b,
            Division::Remainder | Division::Modulo => remainder,
        }
    }
}

#[inline]
fn divide(c: &Call, division: Division) -> Reply {
    if let [Value::Fix(a), Value::Fix(b @ 1..)] = c.args {
        return Ok(Value::Fix(division.exact(*a, *b)));
    }
    let a = c.integer(0)?;
    let b = c.integer(1)?;
    effort::count_product(a.bits().saturating_sub(b.bits()), b.bits());
    match c.args {
        [_, Value::Fix(0)] => Err(c.division_by_zero()),
        _ if b.is_zero() => {
            Err(c.fail_as(ErrorKind::DivideByZero, format_args!("undefined for {}", c.show(&c.args[1]))))
        }
        [Value::Fix(0), _] => Ok(Value::Fix(0)),
        [_, Value::Fix(1 | -1)] if division != Division::Quotient => Ok(Value::Fix(0)),
        _ if has_inexact(c) => match (c.real(0)?.to_f64(), c.real(1)?.to_f64()) {
            (x, _) if x.is_infinite() && division == Division::Quotient => {
                ok(Real::from(a / b).inexact_if(true))
            }
            (x, y) => Ok(Value::Float(division.inexact(x, y))),
        },
        _ => ok(Real::from(division.exact(a, b))),
    }
}

fn is_even(c: &Call) -> Reply<bool> {
    match c.args[0] {
        Value::Fix(n) => Ok(n % 2 == 0),
        _ => Ok(c.integer(0)?.is_even()),
    }
}

fn divisors(c: &Call, unit: i64, combine: fn(&Real, &Real) -> Option<Real>) -> Reply {
    let fractions =
        c.each(0, |c, index| c.typed(index, "rational?", |value| value.as_real()?.to_rational()))?;
    let bits = fractions.iter().map(|q| q.numer().bits().max(q.denom().bits())).max().unwrap_or(0);
    c.divisor_fits(bits)?;
    effort::count_divisor(bits);
    let reals = c.each(0, Call::real)?;
    let overflow = || Fault::violation(c.primitive.name, "rational?", "+inf.0");
    match &reals[..] {
        [] => Ok(Value::Fix(unit)),
        [only] => ok(only.abs()),
        [first, rest @ ..] => {
            ok(rest.iter().try_fold(first.clone(), |a, b| combine(&a, b)).ok_or_else(overflow)?)
        }
    }
}

/// That of fractions has the least common multiple of their denominators.
fn gcd(a: &Real, b: &Real) -> Option<Real> {
    let (p, q) = (a.to_rational()?, b.to_rational()?);
    let is_inexact = !a.is_exact() || !b.is_exact();
    let [above, below] =
        [p.numer().gcd(q.numer()), p.denom().lcm(q.denom())].map(|n| Real::from(n).inexact_if(is_inexact));
    above.div(&below)
}

/// In Racket, that of fractions keeps the sign of their product.
fn lcm(a: &Real, b: &Real) -> Option<Real> {
    let (p, q) = (a.to_rational()?, b.to_rational()?);
    if p.is_integer() && q.is_integer() {
        return Some(Real::from(p.numer().lcm(q.numer())).inexact_if(!a.is_exact() || !b.is_exact()));
    }
    let product = a.mul(b);
    if product.is_zero() { Some(product) } else { product.div(&gcd(a, b)?) }
}

fn bitwise(c: &Call, unit: i64, operation: fn(BigInt, BigInt) -> BigInt) -> Reply {
    ok(Real::from(c.each(0, Call::exact_integer)?.into_iter().fold(unit.into(), operation)))
}
