//! Racket's number syntax.

use num::{BigInt, Zero};

use super::real::reduced;
use super::{Number, Real, size};

/// What `1.5` and `1e3` are when no `#e` or `#i` says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimals {
    Inexact,
    Exact,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberError {
    NotANumber,
    DivisionByZero,
    NoExactRepresentation,
    /// It has more digits than are worth computing, or its exponent asks for more.
    TooLarge,
}

use NumberError::NotANumber;

const MAX_EXACT_EXPONENT: i64 = 100_000;

#[derive(Clone, Copy)]
struct Syntax {
    radix: u32,
    /// From a `#e` or `#i` prefix.
    exact: Option<bool>,
    decimals: Decimals,
}

pub fn parse(text: &str, radix: u32, decimals: Decimals) -> Result<Number, NumberError> {
    let could_start = |c: char| c.is_digit(radix) || "#+-.".contains(c);
    if !text.starts_with(could_start) || !text.is_ascii() {
        return Err(NotANumber);
    }
    let lowered = text.to_ascii_lowercase();
    let mut rest = lowered.as_str();
    let mut explicit_radix = None;
    let mut exact = None;
    while let [b'#', letter, ..] = rest.as_bytes() {
        let repeated = match letter {
            b'e' | b'i' => exact.replace(*letter == b'e').is_some(),
            b'b' => explicit_radix.replace(2).is_some(),
            b'o' => explicit_radix.replace(8).is_some(),
            b'd' => explicit_radix.replace(10).is_some(),
            b'x' => explicit_radix.replace(16).is_some(),
            _ => true,
        };
        if repeated {
            return Err(NotANumber);
        }
        rest = &rest[2..];
    }
    Syntax { radix: explicit_radix.unwrap_or(radix), exact, decimals }.complex(rest)
}

impl Syntax {
    fn complex(self, text: &str) -> Result<Number, NumberError> {
        if let Some((magnitude, angle)) = text.split_once('@') {
            let polar = Number::polar(&self.real(magnitude)?, &self.real(angle)?);
            return match self.exact {
                Some(true) => polar.to_exact().ok_or(NumberError::NoExactRepresentation),
                _ => Ok(polar),
            };
        }
        let Some(both) = text.strip_suffix('i') else { return self.real(text).map(Number::Real) };
        // The imaginary part holds at most two signs, its own and its exponent's.
        for (split, _) in both.rmatch_indices(['+', '-']).take(2) {
            let (re, im) = both.split_at(split);
            let re = self.real(if re.is_empty() { "0" } else { re });
            let im = if im.len() == 1 { self.real(&format!("{im}1")) } else { self.real(im) };
            if re != Err(NotANumber) && im != Err(NotANumber) {
                return Ok(Number::rectangular(re?, im?));
            }
        }
        Err(NotANumber)
    }

    fn real(self, text: &str) -> Result<Real, NumberError> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let magnitude = match unsigned {
            "inf.0" | "inf.f" | "nan.0" | "nan.f" if unsigned.len() < text.len() => {
                if self.exact == Some(true) {
                    return Err(NumberError::NoExactRepresentation);
                }
                Real::Float(if unsigned.starts_with('i') { f64::INFINITY } else { f64::NAN })
            }
            _ => self.unsigned(unsigned)?,
        };
        Ok(if text.starts_with('-') { magnitude.neg() } else { magnitude })
    }

    fn unsigned(self, text: &str) -> Result<Real, NumberError> {
        let is_marker = |c: char| "esfdl".contains(c) && !c.is_digit(self.radix);
        let (mantissa, exponent) = match text.split_once(is_marker) {
            Some((mantissa, exponent)) => (mantissa, self.exponent(exponent)?),
            None => (text, 0),
        };
        let looks_inexact = mantissa.len() < text.len() || mantissa.contains(['.', '#']);
        let exact = self.exact.unwrap_or(!looks_inexact || self.decimals == Decimals::Exact);
        let (numerator, denominator, places) = match (mantissa.split_once('/'), mantissa.split_once('.')) {
            (Some((above, below)), _) => (self.digits(above)?, self.digits(below)?, 0),
            (_, Some((whole, part))) => (self.digits(&[whole, part].concat())?, 1.into(), part.len() as i64),
            _ => (self.digits(mantissa)?, 1.into(), 0),
        };
        if denominator.is_zero() {
            let quotient = Real::from(numerator).to_f64() / 0.0;
            return if exact { Err(NumberError::DivisionByZero) } else { Ok(Real::Float(quotient)) };
        }
        if exact && exponent.abs() > MAX_EXACT_EXPONENT {
            return Err(NumberError::TooLarge);
        }
        // Past this, a float is zero or infinite whatever its digits are.
        let reach = if exact { i64::MAX } else { 1200 + text.len() as i64 };
        let shift = (exponent - places).clamp(-reach, reach);
        let scale = num::pow(BigInt::from(self.radix), shift.unsigned_abs() as usize);
        let (above, below) =
            if shift < 0 { (numerator, denominator * scale) } else { (numerator * scale, denominator) };
        if exact && size::is_surely_over(below.bits() as f64, 2 * size::MOST_DENOMINATOR_DIGITS) {
            return Err(NumberError::TooLarge);
        }
        let value = if below == 1.into() { Real::from(above) } else { reduced((above, below)) };
        if exact && value.excess().is_some() {
            return Err(NumberError::TooLarge);
        }
        Ok(value.inexact_if(!exact))
    }

    fn exponent(self, text: &str) -> Result<i64, NumberError> {
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        if digits.is_empty() || !digits.chars().all(|c| c.is_digit(self.radix)) {
            return Err(NotANumber);
        }
        let magnitude = i64::from(i32::from_str_radix(digits, self.radix).unwrap_or(i32::MAX));
        Ok(if text.starts_with('-') { -magnitude } else { magnitude })
    }

    /// Digits, then any number of `#`, which count as zeros.
    fn digits(self, text: &str) -> Result<BigInt, NumberError> {
        let significant = text.trim_end_matches('#');
        if significant.is_empty() || !significant.chars().all(|c| c.is_digit(self.radix)) {
            return Err(NotANumber);
        }
        let length = text.trim_start_matches('0').len().saturating_sub(1);
        if size::is_surely_over(length as f64 * f64::from(self.radix).log2() + 1.0, size::MOST_DIGITS) {
            return Err(NumberError::TooLarge);
        }
        BigInt::parse_bytes(text.replace('#', "0").as_bytes(), self.radix).ok_or(NotANumber)
    }
}
