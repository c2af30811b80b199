//! Real numbers and their arithmetic.

use std::cmp::Ordering;
use std::rc::Rc;

use num::{BigInt, BigRational, Integer, One, Signed, ToPrimitive};

use super::effort;
use crate::engine::footprint::Metered;

/// The counts of an `Rc`, and what the allocator adds to it and to the digits.
const OVERHEAD: usize = 40;

pub(super) const EUCLID_ROUNDS: usize = 64;

pub type Big = Rc<Metered<BigInt>>;
pub type Ratio = Rc<Metered<BigRational>>;

/// Always in its smallest form: a `Big` does not fit a `Fix`, and a `Ratio` is not an integer.
#[derive(Clone, Debug)]
pub enum Real {
    Fix(i64),
    Big(Big),
    Ratio(Ratio),
    Float(f64),
}

#[derive(Clone, Copy)]
pub enum Rounding {
    Floor,
    Ceiling,
    Truncate,
    NearestEven,
}

/// One arithmetic operation at each level of the tower.
struct Operation {
    fix: fn(i64, i64) -> Option<i64>,
    big: fn(&BigInt, &BigInt) -> BigInt,
    /// Gives a numerator and a denominator.
    ratio: fn(BigRational, BigRational) -> (BigInt, BigInt),
    float: fn(f64, f64) -> f64,
}

/// The library's algorithm takes quadratic time in the larger number, whatever the two have in common. So some
/// rounds of Euclid's come first.
fn greatest_common_divisor(a: &BigInt, b: &BigInt) -> BigInt {
    const SMALL_BITS: u64 = 128;
    let (mut larger, mut smaller) =
        if a.bits() > b.bits() { (a.clone(), b.clone()) } else { (b.clone(), a.clone()) };
    for _ in 0..EUCLID_ROUNDS {
        if smaller.bits() == 0 || larger.bits() <= SMALL_BITS {
            break;
        }
        effort::count_product(larger.bits().saturating_sub(smaller.bits()), smaller.bits());
        (smaller, larger) = (larger % &smaller, smaller);
    }
    effort::count_divisor(smaller.bits());
    larger.gcd(&smaller)
}

pub(super) fn reduced((numerator, denominator): (BigInt, BigInt)) -> Real {
    if numerator.bits() == 0 {
        return Real::Fix(0);
    }
    let divisor = greatest_common_divisor(&numerator, &denominator) * denominator.signum();
    BigRational::new_raw(numerator / &divisor, denominator / &divisor).into()
}

impl Real {
    pub fn is_exact(&self) -> bool {
        !matches!(self, Real::Float(_))
    }

    pub fn is_exact_zero(&self) -> bool {
        matches!(self, Real::Fix(0))
    }

    pub fn is_exact_integer(&self) -> bool {
        matches!(self, Real::Fix(_) | Real::Big(_))
    }

    pub fn is_integer(&self) -> bool {
        self.is_exact_integer() || matches!(self, Real::Float(x) if x.fract() == 0.0)
    }

    pub fn is_finite(&self) -> bool {
        !matches!(self, Real::Float(x) if !x.is_finite())
    }

    pub fn is_nan(&self) -> bool {
        matches!(self, Real::Float(x) if x.is_nan())
    }

    /// `None` for not-a-number.
    pub fn sign(&self) -> Option<Ordering> {
        self.partial_cmp(&Real::Fix(0))
    }

    pub fn is_negative(&self) -> bool {
        self.sign() == Some(Ordering::Less)
    }

    pub fn is_positive(&self) -> bool {
        self.sign() == Some(Ordering::Greater)
    }

    pub fn is_zero(&self) -> bool {
        self.sign() == Some(Ordering::Equal)
    }

    pub fn bits(&self) -> u64 {
        match self {
            Real::Fix(n) => u64::from(64 - n.unsigned_abs().leading_zeros()),
            Real::Big(n) => n.bits(),
            Real::Ratio(q) => q.numer().bits().max(q.denom().bits()),
            Real::Float(_) => 0,
        }
    }

    pub fn to_f64(&self) -> f64 {
        match self {
            Real::Fix(n) => *n as f64,
            Real::Big(n) => n.to_f64().unwrap_or(f64::NAN),
            Real::Ratio(q) => q.to_f64().unwrap_or(f64::NAN),
            Real::Float(x) => *x,
        }
    }

    pub fn to_inexact(&self) -> Real {
        Real::Float(self.to_f64())
    }

    /// `None` for infinities and not-a-number.
    pub fn to_exact(&self) -> Option<Real> {
        if self.is_exact() { Some(self.clone()) } else { self.to_rational().map(Real::from) }
    }

    pub fn inexact_if(self, inexact: bool) -> Real {
        if inexact { self.to_inexact() } else { self }
    }

    pub fn to_rational(&self) -> Option<BigRational> {
        crate::engine::work::compute(self.bits() / 64);
        match self {
            Real::Fix(n) => Some(BigRational::from_integer((*n).into())),
            Real::Big(n) => Some(BigRational::from_integer(BigInt::clone(n))),
            Real::Ratio(q) => Some(BigRational::clone(q)),
            Real::Float(x) => BigRational::from_float(*x),
        }
    }

    /// `None` unless it is an integer, exact or not.
    pub fn to_integer(&self) -> Option<BigInt> {
        self.to_rational().filter(BigRational::is_integer).map(|q| q.into_raw().0)
    }

    fn combine(&self, other: &Real, operation: Operation) -> Real {
        match (self, other) {
            (Real::Fix(a), Real::Fix(b)) => (operation.fix)(*a, *b)
                .map_or_else(|| (operation.big)(&(*a).into(), &(*b).into()).into(), Real::Fix),
            (Real::Big(a), Real::Big(b)) => (operation.big)(a, b).into(),
            (Real::Big(a), Real::Fix(b)) => (operation.big)(a, &(*b).into()).into(),
            (Real::Fix(a), Real::Big(b)) => (operation.big)(&(*a).into(), b).into(),
            _ => match self.both_exact(other) {
                Some((a, b)) => reduced((operation.ratio)(a, b)),
                None => match self.beyond_floats(other) {
                    Some((a, b)) => reduced((operation.ratio)(a, b)).to_inexact(),
                    None => {
                        let (a, b) = self.as_floats(other);
                        Real::Float((operation.float)(a, b))
                    }
                },
            },
        }
    }

    /// Whether it is exact, and as a float would be infinite or zero.
    fn is_beyond_floats(&self) -> bool {
        matches!(self, Real::Big(_) | Real::Ratio(_)) && !self.to_f64().is_normal()
    }

    /// Both as exact numbers, if one is too large or too small to be made a float and the other is an ordinary float.
    fn beyond_floats(&self, other: &Real) -> Option<(BigRational, BigRational)> {
        let is_wanted =
            (self.is_beyond_floats() || other.is_beyond_floats()) && !self.is_zero() && !other.is_zero();
        is_wanted.then(|| self.to_rational().zip(other.to_rational()))?
    }

    /// Beside a zero or an infinity, an exact number is finite and not zero, whatever its size.
    fn as_floats(&self, other: &Real) -> (f64, f64) {
        let float = |x: &Real| match x.to_f64() {
            rounded if x.is_beyond_floats() => rounded
                .abs()
                .clamp(f64::MIN_POSITIVE, f64::MAX)
                .copysign(if x.is_negative() { -1.0 } else { 1.0 }),
            rounded => rounded,
        };
        (float(self), float(other))
    }

    fn both_exact(&self, other: &Real) -> Option<(BigRational, BigRational)> {
        if self.is_exact() && other.is_exact() { self.to_rational().zip(other.to_rational()) } else { None }
    }

    pub fn add(&self, other: &Real) -> Real {
        match (self, other) {
            (Real::Fix(0), same) | (same, Real::Fix(0)) => same.clone(),
            (Real::Float(0.0), _) | (_, Real::Float(0.0)) => Real::Float(self.to_f64() + other.to_f64()),
            _ => self.combine(
                other,
                Operation {
                    fix: i64::checked_add,
                    big: |a, b| a + b,
                    ratio: |a, b| (a.numer() * b.denom() + b.numer() * a.denom(), a.denom() * b.denom()),
                    float: |a, b| a + b,
                },
            ),
        }
    }

    pub fn sub(&self, other: &Real) -> Real {
        match (self, other) {
            (Real::Fix(0), Real::Float(x)) => Real::Float(-x),
            (Real::Float(0.0), _) | (_, Real::Float(0.0)) => Real::Float(self.to_f64() - other.to_f64()),
            _ => self.combine(
                other,
                Operation {
                    fix: i64::checked_sub,
                    big: |a, b| a - b,
                    ratio: |a, b| (a.numer() * b.denom() - b.numer() * a.denom(), a.denom() * b.denom()),
                    float: |a, b| a - b,
                },
            ),
        }
    }

    pub fn mul(&self, other: &Real) -> Real {
        if self.is_exact_zero() || other.is_exact_zero() {
            return Real::Fix(0);
        }
        effort::count_product(self.bits(), other.bits());
        self.combine(
            other,
            Operation {
                fix: i64::checked_mul,
                big: |a, b| a * b,
                ratio: |a, b| (a.numer() * b.numer(), a.denom() * b.denom()),
                float: |a, b| a * b,
            },
        )
    }

    /// `None` for a division by exact zero.
    pub fn div(&self, other: &Real) -> Option<Real> {
        Some(match (self, other) {
            (_, Real::Fix(0)) => return None,
            (Real::Fix(0), _) => Real::Fix(0),
            (Real::Fix(a), Real::Fix(b)) if a.checked_rem(*b) == Some(0) => Real::Fix(a / b),
            _ => match self.both_exact(other) {
                Some((a, b)) => reduced((a.numer() * b.denom(), a.denom() * b.numer())),
                None => match self.beyond_floats(other) {
                    Some((a, b)) => reduced((a.numer() * b.denom(), a.denom() * b.numer())).to_inexact(),
                    None => {
                        let (a, b) = self.as_floats(other);
                        Real::Float(a / b)
                    }
                },
            },
        })
    }

    pub fn neg(&self) -> Real {
        Real::Fix(0).sub(self)
    }

    pub fn abs(&self) -> Real {
        match self {
            Real::Float(x) => Real::Float(x.abs()),
            _ if self.is_negative() => self.neg(),
            _ => self.clone(),
        }
    }

    pub fn round(&self, rounding: Rounding) -> Real {
        match (self, rounding) {
            (Real::Fix(_) | Real::Big(_), _) => self.clone(),
            (Real::Float(x), Rounding::Floor) => Real::Float(x.floor()),
            (Real::Float(x), Rounding::Ceiling) => Real::Float(x.ceil()),
            (Real::Float(x), Rounding::Truncate) => Real::Float(x.trunc()),
            (Real::Float(x), Rounding::NearestEven) => Real::Float(x.round_ties_even()),
            (Real::Ratio(q), Rounding::Floor) => q.floor().into(),
            (Real::Ratio(q), Rounding::Ceiling) => q.ceil().into(),
            (Real::Ratio(q), Rounding::Truncate) => q.trunc().into(),
            (Real::Ratio(q), Rounding::NearestEven) => {
                let away = q.round().to_integer();
                let overshoots = *q.denom() == BigInt::from(2) && away.is_odd();
                if overshoots { &away - away.signum() } else { away }.into()
            }
        }
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Real) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

/// Exact and inexact numbers are compared exactly, as in Racket.
impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Real) -> Option<Ordering> {
        const EXACT_IN_FLOAT: u64 = 1 << 53;
        match (self, other) {
            (Real::Fix(a), Real::Fix(b)) => a.partial_cmp(b),
            (Real::Big(a), Real::Big(b)) => BigInt::partial_cmp(a, b),
            (Real::Big(a), Real::Fix(_)) => {
                Some(if a.is_negative() { Ordering::Less } else { Ordering::Greater })
            }
            (Real::Float(a), Real::Float(b)) => a.partial_cmp(b),
            (Real::Float(a), Real::Fix(b)) if b.unsigned_abs() <= EXACT_IN_FLOAT => {
                a.partial_cmp(&(*b as f64))
            }
            (Real::Float(a), _) if !a.is_finite() => a.partial_cmp(&0.0),
            (_, Real::Float(_)) | (Real::Fix(_), Real::Big(_)) => {
                other.partial_cmp(self).map(Ordering::reverse)
            }
            _ => self.to_rational()?.partial_cmp(&other.to_rational()?),
        }
    }
}

impl From<i128> for Real {
    fn from(n: i128) -> Real {
        i64::try_from(n).map_or_else(|_| BigInt::from(n).into(), Real::Fix)
    }
}

impl From<BigInt> for Real {
    fn from(n: BigInt) -> Real {
        let bytes = n.bits() as usize / 8 + OVERHEAD;
        n.to_i64().map_or_else(|| Real::Big(Rc::new(Metered::new(n, bytes))), Real::Fix)
    }
}

impl From<BigRational> for Real {
    fn from(q: BigRational) -> Real {
        if q.denom().is_one() {
            return q.into_raw().0.into();
        }
        let bytes = (q.numer().bits() + q.denom().bits()) as usize / 8 + 2 * OVERHEAD;
        Real::Ratio(Rc::new(Metered::new(q, bytes)))
    }
}
