//! How large an exact number may be.

use std::f64::consts::LOG2_10;

use num::{BigInt, ToPrimitive, Zero};

use super::real::EUCLID_ROUNDS;
use super::{Number, Real};

/// Multiplying or printing numbers much larger takes minutes.
pub const MOST_DIGITS: u64 = 5_000_000;
/// Keeping a fraction in its lowest terms takes quadratic time.
pub const MOST_DENOMINATOR_DIGITS: u64 = 150_000;

/// Which part of a number has too many digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Excess {
    Numerator,
    Denominator,
}

/// The logarithm of its magnitude to base 2.
fn log2(n: &BigInt) -> f64 {
    let dropped = n.bits().saturating_sub(64);
    (n.magnitude() >> dropped).to_f64().map_or(0.0, f64::log2) + dropped as f64
}

/// Whether a number of which this is about the logarithm to base 2 is sure to have more digits than `most`.
pub fn is_surely_over(log2: f64, most: u64) -> bool {
    log2 > most as f64 * LOG2_10 + 1e-6
}

fn has_more_digits(n: &BigInt, most: u64) -> bool {
    if n.bits() <= 3 * most || log2(n) < most as f64 * LOG2_10 - 1e-6 {
        return false;
    }
    is_surely_over(log2(n), most) || *n.magnitude() >= num::pow(10u8.into(), most as usize)
}

impl Real {
    pub fn excess(&self) -> Option<Excess> {
        match self {
            Real::Big(n) if has_more_digits(n, MOST_DIGITS) => Some(Excess::Numerator),
            Real::Ratio(q) if has_more_digits(q.numer(), MOST_DIGITS) => Some(Excess::Numerator),
            Real::Ratio(q) if has_more_digits(q.denom(), MOST_DENOMINATOR_DIGITS) => {
                Some(Excess::Denominator)
            }
            _ => None,
        }
    }

    fn numerator(&self) -> Option<&BigInt> {
        match self {
            Real::Big(n) => Some(n),
            Real::Ratio(q) => Some(q.numer()),
            Real::Fix(_) | Real::Float(_) => None,
        }
    }
}

impl Number {
    pub fn excess(&self) -> Option<Excess> {
        let (re, im) = self.parts();
        re.excess().or(im.excess())
    }

    /// What is sure to be too large in a power of an exact number, without working that out.
    pub fn excess_of_power(&self, power: f64) -> Option<Excess> {
        let (above, below) = match self {
            Number::Real(x) => x.to_rational().map(|q| (log2(q.numer()), log2(q.denom())))?,
            Number::Complex(re, im) if self.bits() <= 1 && (re.is_zero() || im.is_zero()) => return None,
            Number::Complex(..) => {
                ((self.bits() as f64 - 1.0).max(0.5), self.denominator_bits() as f64 / 4.0)
            }
        };
        let (above, below) = if power < 0.0 && !self.is_zero() { (below, above) } else { (above, below) };
        if is_surely_over(below * power.abs(), MOST_DENOMINATOR_DIGITS) {
            return Some(Excess::Denominator);
        }
        is_surely_over(above * power.abs(), MOST_DIGITS).then_some(Excess::Numerator)
    }

    /// What is sure to be too large in a product of integers.
    pub fn excess_of_product(&self, other: &Number) -> Option<Excess> {
        let (Number::Real(Real::Big(a)), Number::Real(Real::Big(b))) = (self, other) else { return None };
        is_surely_over((a.bits() + b.bits() - 2) as f64, MOST_DIGITS).then_some(Excess::Numerator)
    }

    /// Two numbers that are each too long for a denominator can be divided only if a few rounds of Euclid's
    /// algorithm find what they have in common. All the rounds could take hours.
    pub fn excess_of_quotient(&self, divisor: &Number) -> Option<Excess> {
        let is_long = |bits: u64| is_surely_over(bits as f64 - 1.0, 2 * MOST_DENOMINATOR_DIGITS);
        if !is_long(self.bits().min(divisor.bits())) {
            return None;
        }
        let (Number::Real(a), Number::Real(b)) = (self, divisor) else { return Some(Excess::Denominator) };
        let (mut a, mut b) = (a.numerator()?.clone(), b.numerator()?.clone());
        for _ in 0..EUCLID_ROUNDS {
            (b, a) = (a % &b, b);
            if b.is_zero() {
                return None;
            }
        }
        Some(Excess::Denominator)
    }
}
