//! The numeric tower: integers of any size, fractions, floats and complex numbers.

pub mod effort;
mod elementary;
mod format;
mod parse;
mod real;
pub mod size;

use num::complex::Complex64;

pub use format::Notation;
pub use parse::{Decimals, NumberError, parse};
pub use real::{Big, Ratio, Real, Rounding};

/// A complex number has two exact parts or two inexact ones, and never an exact zero for the second.
#[derive(Clone, Debug)]
pub enum Number {
    Real(Real),
    Complex(Real, Real),
}

impl Number {
    pub const ZERO: Number = Number::Real(Real::Fix(0));
    pub const ONE: Number = Number::Real(Real::Fix(1));

    pub fn rectangular(re: Real, im: Real) -> Number {
        if im.is_exact_zero() {
            Number::Real(re)
        } else if re.is_exact() && im.is_exact() {
            Number::Complex(re, im)
        } else {
            Number::Complex(re.to_inexact(), im.to_inexact())
        }
    }

    pub fn polar(magnitude: &Real, angle: &Real) -> Number {
        if angle.is_exact_zero() {
            return Number::Real(magnitude.clone());
        }
        let (sin, cos) = angle.to_f64().sin_cos();
        Number::rectangular(magnitude.mul(&Real::Float(cos)), magnitude.mul(&Real::Float(sin)))
    }

    pub fn parts(&self) -> (&Real, &Real) {
        match self {
            Number::Real(re) => (re, &Real::Fix(0)),
            Number::Complex(re, im) => (re, im),
        }
    }

    pub fn is_exact(&self) -> bool {
        self.parts().0.is_exact()
    }

    pub fn is_exact_zero(&self) -> bool {
        matches!(self, Number::Real(Real::Fix(0)))
    }

    pub fn is_zero(&self) -> bool {
        self.equals(&Number::ZERO)
    }

    /// Racket's `=`.
    pub fn equals(&self, other: &Number) -> bool {
        self.parts() == other.parts()
    }

    /// The size of the largest integer in it.
    pub fn bits(&self) -> u64 {
        let (re, im) = self.parts();
        re.bits().max(im.bits())
    }

    /// The size of its denominators.
    pub fn denominator_bits(&self) -> u64 {
        let (re, im) = self.parts();
        [re, im].into_iter().map(|part| if let Real::Ratio(q) = part { q.denom().bits() } else { 0 }).sum()
    }

    pub fn to_inexact(&self) -> Number {
        match self {
            Number::Real(x) => Number::Real(x.to_inexact()),
            Number::Complex(re, im) => Number::Complex(re.to_inexact(), im.to_inexact()),
        }
    }

    /// `None` for infinities and not-a-number.
    pub fn to_exact(&self) -> Option<Number> {
        let (re, im) = self.parts();
        Some(Number::rectangular(re.to_exact()?, im.to_exact()?))
    }

    fn to_complex64(&self) -> Complex64 {
        let (re, im) = self.parts();
        Complex64::new(re.to_f64(), im.to_f64())
    }

    pub fn neg(&self) -> Number {
        let (re, im) = self.parts();
        Number::rectangular(re.neg(), im.neg())
    }

    pub fn add(&self, other: &Number) -> Number {
        let (a, b) = self.parts();
        let (c, d) = other.parts();
        Number::rectangular(a.add(c), b.add(d))
    }

    pub fn sub(&self, other: &Number) -> Number {
        let (a, b) = self.parts();
        let (c, d) = other.parts();
        Number::rectangular(a.sub(c), b.sub(d))
    }

    pub fn mul(&self, other: &Number) -> Number {
        let (a, b) = self.parts();
        let (c, d) = other.parts();
        Number::rectangular(a.mul(c).sub(&b.mul(d)), a.mul(d).add(&b.mul(c)))
    }

    /// `None` for a division by exact zero.
    pub fn div(&self, other: &Number) -> Option<Number> {
        let (a, b) = self.parts();
        let Number::Complex(c, d) = other else {
            let divisor = other.parts().0;
            return Some(Number::rectangular(a.div(divisor)?, b.div(divisor)?));
        };
        // Dividing through by the larger part first keeps the intermediate results from overflowing.
        let (re, im, scale) = if c.abs() >= d.abs() {
            let ratio = d.div(c)?;
            (a.add(&b.mul(&ratio)), b.sub(&a.mul(&ratio)), c.add(&d.mul(&ratio)))
        } else {
            let ratio = c.div(d)?;
            (a.mul(&ratio).add(b), b.mul(&ratio).sub(a), c.mul(&ratio).add(d))
        };
        Some(Number::rectangular(re.div(&scale)?, im.div(&scale)?))
    }
}

impl From<f64> for Number {
    fn from(x: f64) -> Number {
        Number::Real(Real::Float(x))
    }
}

impl From<Complex64> for Number {
    fn from(z: Complex64) -> Number {
        Number::Complex(Real::Float(z.re), Real::Float(z.im))
    }
}
