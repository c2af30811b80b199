//! Integer division, divisors and bits.

use super::shortcut::{Binary, Unary};
use num::{BigInt, Integer, Signed, ToPrimitive, Zero};

use super::call::{bounded, ok};
use super::{ANY, Builtin, Call, ErrorKind, ONE, Reply, TWO, plain};
use crate::value::Value;
use crate::value::number::{Number, Real, effort};

pub const BUILTINS: &[Builtin] = &[
    plain("quotient", TWO, quotient).binary(Binary::Quotient),
    plain("remainder", TWO, remainder).binary(Binary::Remainder),
    plain("modulo", TWO, |c| divide(c, |a, b| a.mod_floor(&b), |a, b| a.mod_floor(b))).binary(Binary::Modulo),
    plain("quotient/remainder", TWO, |c| Ok(Value::multiple(vec![quotient(c)?, remainder(c)?]))),
    plain("even?", ONE, |c| is_even(c).map(Value::from)).unary(Unary::IsEven),
    plain("odd?", ONE, |c| ok(!is_even(c)?)).unary(Unary::IsOdd),
    plain("gcd", ANY, |c| divisors(c, 0, BigInt::gcd, BigInt::lcm)),
    plain("lcm", ANY, |c| divisors(c, 1, BigInt::lcm, BigInt::gcd)),
    plain("integer-sqrt", ONE, |c| {
        let n = c.integer(0)?;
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
    let whole = divide(c, |a, b| a / b, |a, b| a / b)?;
    let is_negative = |value: &Value| value.as_real().is_some_and(|real| real.to_f64().is_sign_negative());
    Ok(match whole {
        Value::Float(size) if is_negative(&c.args[0]) != is_negative(&c.args[1]) => Value::Float(-size.abs()),
        whole => whole,
    })
}

fn remainder(c: &mut Call) -> Reply {
    divide(c, |a, b| a % b, |a, b| a % b)
}

#[inline]
fn divide(c: &Call, small: fn(i64, i64) -> i64, big: fn(&BigInt, &BigInt) -> BigInt) -> Reply {
    if let [Value::Fix(a), Value::Fix(b @ 1..)] = c.args {
        return Ok(Value::Fix(small(*a, *b)));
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
        [_, Value::Fix(1 | -1)] if small(1, 1) == 0 => Ok(Value::Fix(0)),
        _ => ok(Real::from(big(&a, &b)).inexact_if(has_inexact(c))),
    }
}

fn is_even(c: &Call) -> Reply<bool> {
    match c.args[0] {
        Value::Fix(n) => Ok(n % 2 == 0),
        _ => Ok(c.integer(0)?.is_even()),
    }
}

type Combine = fn(&BigInt, &BigInt) -> BigInt;

/// `gcd` and `lcm` extend to fractions by doing the opposite to the denominators.
fn divisors(c: &Call, unit: i64, numerators: Combine, denominators: Combine) -> Reply {
    let fractions =
        c.each(0, |c, index| c.typed(index, "rational?", |value| value.as_real()?.to_rational()))?;
    let bits = fractions.iter().map(|q| q.numer().bits().max(q.denom().bits())).max().unwrap_or(0);
    c.divisor_fits(bits)?;
    effort::count_divisor(bits);
    let combined = fractions.into_iter().map(|q| q.abs()).reduce(|a, b| {
        num::BigRational::new(numerators(a.numer(), b.numer()), denominators(a.denom(), b.denom()))
    });
    ok(combined.map_or(Real::Fix(unit), Real::from).inexact_if(has_inexact(c)))
}

fn bitwise(c: &Call, unit: i64, operation: fn(BigInt, BigInt) -> BigInt) -> Reply {
    ok(Real::from(c.each(0, Call::exact_integer)?.into_iter().fold(unit.into(), operation)))
}
