//! Numbers as text.

use num::{BigInt, BigRational, Integer, One, Signed, Zero};

use super::{Number, Real, effort};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `1/2` and `0.5` differ in exactness.
    Racket,
    /// `0.5` is exact, and `#i0.5` is not.
    ExactDecimals,
}

impl Number {
    pub fn format(&self, notation: Notation) -> String {
        let part = |x: &Real| match (x, notation) {
            (Real::Ratio(q), Notation::ExactDecimals) => finite_decimal(q).unwrap_or_else(|| q.to_string()),
            _ => x.in_radix(10),
        };
        let prefix = if notation == Notation::ExactDecimals && !self.is_exact() { "#i" } else { "" };
        format!("{prefix}{}", self.join(part))
    }

    /// Inexact numbers are always in decimal.
    pub fn in_radix(&self, radix: u32) -> String {
        self.join(|x| x.in_radix(radix))
    }

    fn join(&self, part: impl Fn(&Real) -> String) -> String {
        match self {
            Number::Real(x) => part(x),
            Number::Complex(re, im) => {
                let im = part(im);
                format!("{}{}{im}i", part(re), if im.starts_with(['+', '-']) { "" } else { "+" })
            }
        }
    }
}

impl Real {
    fn in_radix(&self, radix: u32) -> String {
        if matches!(self, Real::Big(_) | Real::Ratio(_)) {
            effort::count_product(4 * self.bits(), self.bits());
        }
        match self {
            Real::Fix(n) if radix == 10 => n.to_string(),
            Real::Fix(n) => BigInt::from(*n).to_str_radix(radix),
            Real::Big(n) => n.to_str_radix(radix),
            Real::Ratio(q) => format!("{}/{}", q.numer().to_str_radix(radix), q.denom().to_str_radix(radix)),
            Real::Float(x) => float(*x),
        }
    }
}

/// The shortest digits that read back as `x`, with an exponent where Racket uses one.
fn float(x: f64) -> String {
    if x.is_nan() {
        return "+nan.0".into();
    }
    if x.is_infinite() {
        return if x > 0.0 { "+inf.0" } else { "-inf.0" }.into();
    }
    let scientific = format!("{x:e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let digits = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
    let trailing_zeros = exponent + 1 - digits;
    if exponent < -4 || (exponent > 13 && trailing_zeros > 3) {
        format!("{mantissa}e{exponent:+}")
    } else if trailing_zeros >= 0 {
        format!("{x}.0")
    } else {
        x.to_string()
    }
}

/// `None` when the decimal would repeat.
fn finite_decimal(q: &BigRational) -> Option<String> {
    let twos = q.denom().trailing_zeros().unwrap_or(0);
    let mut rest = q.denom() >> twos;
    let mut fives = 0;
    while !rest.is_one() {
        let (quotient, remainder) = rest.div_rem(&5.into());
        if !remainder.is_zero() {
            return None;
        }
        rest = quotient;
        fives += 1;
    }
    let places = twos.max(fives) as usize;
    let scaled = q.numer().abs() * num::pow(BigInt::from(10), places) / q.denom();
    let mut digits = scaled.to_string();
    digits.insert_str(0, &"0".repeat((places + 1).saturating_sub(digits.len())));
    digits.insert(digits.len() - places, '.');
    Some(if q.is_negative() { format!("-{digits}") } else { digits })
}
