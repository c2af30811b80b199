//! Roots, powers, logarithms and trigonometry, exact wherever Racket's are.

use std::f64::consts::{LN_2, PI};

use num::complex::Complex64;
use num::{BigInt, BigRational, Integer, Signed, ToPrimitive};

use super::{Number, Real};

fn exact_sqrt(x: &Real) -> Option<Real> {
    let root = |n: &BigInt| Some(n.sqrt()).filter(|root| root * root == *n);
    let q = x.to_rational().filter(|q| x.is_exact() && !q.is_negative())?;
    Some(BigRational::new(root(q.numer())?, root(q.denom())?).into())
}

fn real_sqrt(x: &Real) -> Real {
    exact_sqrt(x).unwrap_or_else(|| match x {
        Real::Big(n) if x.to_f64().is_infinite() => Real::from(n.sqrt()).to_inexact(),
        _ => Real::Float(x.to_f64().sqrt()),
    })
}

/// For a positive number, even one too large or too small for a float.
fn real_log(x: &Real) -> f64 {
    let of_integer = |n: &BigInt| {
        let excess = n.bits().saturating_sub(1000);
        (n >> excess).to_f64().unwrap_or(f64::NAN).ln() + excess as f64 * LN_2
    };
    match x.to_rational() {
        Some(q) if x.is_exact() && !x.to_f64().is_normal() => of_integer(q.numer()) - of_integer(q.denom()),
        _ => x.to_f64().ln(),
    }
}

impl Number {
    pub fn magnitude(&self) -> Real {
        match self {
            Number::Real(x) => x.abs(),
            Number::Complex(re, im) if re.is_exact() => real_sqrt(&re.mul(re).add(&im.mul(im))),
            Number::Complex(re, im) => Real::Float(re.to_f64().hypot(im.to_f64())),
        }
    }

    /// `None` for exact zero.
    pub fn angle(&self) -> Option<Real> {
        match self {
            Number::Real(Real::Fix(0)) => None,
            Number::Real(x) if x.is_nan() => Some(x.clone()),
            Number::Real(x) => {
                Some(if x.to_f64().is_sign_negative() { Real::Float(PI) } else { Real::Fix(0) })
            }
            Number::Complex(..) => Some(Real::Float(self.to_complex64().arg())),
        }
    }

    pub fn sqrt(&self) -> Number {
        match self {
            Number::Real(x) if x.is_negative() => Number::rectangular(Real::Fix(0), real_sqrt(&x.neg())),
            Number::Real(x) => Number::Real(real_sqrt(x)),
            Number::Complex(re, im) => {
                let half = |x: Real| x.div(&Real::Fix(2)).and_then(|half| exact_sqrt(&half));
                let magnitude = self.magnitude();
                match half(magnitude.add(re)).zip(half(magnitude.sub(re))) {
                    Some((a, b)) => Number::rectangular(a, if im.is_negative() { b.neg() } else { b }),
                    None => complex_sqrt(self.to_complex64()).into(),
                }
            }
        }
    }

    /// Applies a function that takes exact zero to `at_zero`, and is real on the reals.
    fn entire(&self, at_zero: i64, real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Number {
        match self {
            Number::Real(Real::Fix(0)) => Number::Real(Real::Fix(at_zero)),
            Number::Real(x) => real(x.to_f64()).into(),
            Number::Complex(..) => complex(self.to_complex64()).into(),
        }
    }

    pub fn exp(&self) -> Number {
        self.entire(1, f64::exp, Complex64::exp)
    }

    pub fn sin(&self) -> Number {
        self.entire(0, f64::sin, Complex64::sin)
    }

    pub fn cos(&self) -> Number {
        self.entire(1, f64::cos, Complex64::cos)
    }

    pub fn tan(&self) -> Number {
        self.entire(0, f64::tan, Complex64::tan)
    }

    pub fn atan(&self) -> Number {
        self.entire(0, f64::atan, Complex64::atan)
    }

    pub fn asin(&self) -> Number {
        match self {
            Number::Real(x) if x.to_f64().abs() > 1.0 => {
                let x = x.to_f64();
                // `acosh` overflows on the way for the largest numbers.
                let depth =
                    if x.abs() > 1e150 { x.abs().ln() + std::f64::consts::LN_2 } else { x.abs().acosh() };
                (Complex64::new(PI / 2.0, -depth) * x.signum()).into()
            }
            _ => self.entire(0, f64::asin, Complex64::asin),
        }
    }

    pub fn acos(&self) -> Number {
        match self {
            Number::Real(Real::Fix(1)) => Number::ZERO,
            Number::Real(x) if x.to_f64().abs() > 1.0 => Number::from(PI / 2.0).sub(&self.asin()),
            Number::Real(x) => x.to_f64().acos().into(),
            Number::Complex(..) => self.to_complex64().acos().into(),
        }
    }

    /// `None` for exact zero.
    pub fn log(&self) -> Option<Number> {
        Some(match self {
            Number::Real(Real::Fix(0)) => return None,
            Number::Real(Real::Fix(1)) => Number::ZERO,
            Number::Real(x) if x.is_negative() => Complex64::new(real_log(&x.neg()), PI).into(),
            Number::Real(x) => real_log(x).into(),
            Number::Complex(..) => self.to_complex64().ln().into(),
        })
    }

    /// `None` where exact zero would have to be divided by.
    pub fn expt(&self, power: &Number) -> Option<Number> {
        let is_half = |q: &BigRational| *q == BigRational::new(1.into(), 2.into());
        Some(match (self, power) {
            (_, Number::Real(Real::Fix(0))) | (Number::Real(Real::Fix(1)), _) => Number::ONE,
            (Number::Real(Real::Fix(0)), Number::Real(p)) if p.is_nan() => power.clone(),
            (Number::Real(Real::Fix(0)), _) if power.is_zero() => 1.0.into(),
            (Number::Real(Real::Fix(0)), _) => return power.parts().0.is_positive().then_some(Number::ZERO),
            (Number::Real(Real::Float(x)), Number::Real(p)) if p.is_exact_integer() => {
                let magnitude = x.abs().powf(p.to_f64());
                let odd = p.to_integer().is_some_and(|p| p.is_odd());
                if odd { magnitude.copysign(*x) } else { magnitude }.into()
            }
            (_, Number::Real(p)) if p.is_exact_integer() => self.integer_power(&p.to_integer()?)?,
            (_, Number::Real(Real::Ratio(q))) if is_half(q) => self.sqrt(),
            (Number::Real(x), Number::Real(p)) if !x.is_negative() || p.is_integer() || !p.is_finite() => {
                x.to_f64().powf(p.to_f64()).into()
            }
            _ => power.mul(&self.log()?).exp(),
        })
    }

    fn integer_power(&self, power: &BigInt) -> Option<Number> {
        let mut result = Number::ONE;
        let mut square = self.clone();
        let magnitude = power.magnitude();
        for bit in 0..magnitude.bits() {
            if bit > 0 {
                square = square.mul(&square);
            }
            if magnitude.bit(bit) {
                result = result.mul(&square);
            }
        }
        if power.is_negative() { Number::ONE.div(&result) } else { Some(result) }
    }
}

/// By the half-angle identity, which loses fewer digits than going through the polar form.
fn complex_sqrt(z: Complex64) -> Complex64 {
    let larger = ((z.norm() + z.re.abs()) / 2.0).sqrt();
    let smaller = if larger == 0.0 { 0.0 } else { z.im.abs() / (2.0 * larger) };
    let (re, im) = if z.re >= 0.0 { (larger, smaller) } else { (smaller, larger) };
    Complex64::new(re, im.copysign(z.im))
}
