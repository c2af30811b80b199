//! Powers, trigonometry, complex numbers, and numbers as strings.

use std::f64::consts::PI;

use crate::engine::builtins::call::{bounded, ok, refuse};
use crate::engine::builtins::{Builtin, Call, ErrorKind, Fault, ONE, Reply, TWO, plain};
use crate::engine::value::number::{self, Decimals, Number, NumberError, Real};
use crate::engine::value::{Arity, Value};

pub const BUILTINS: &[Builtin] = &[
    plain("sqrt", ONE, |c| c.number(0).and_then(|z| c.divisor_fits(z.bits() / 4).map(|()| z.sqrt().into()))),
    plain("sqr", ONE, |c| c.number(0).and_then(|_| c.call_plain(&c.sibling("*"), &[c.arg(0), c.arg(0)]))),
    plain("expt", TWO, expt),
    plain("exp", ONE, |c| ok(c.number(0)?.exp())),
    plain("log", Arity::between(1, 2), log),
    plain("sin", ONE, |c| ok(c.number(0)?.sin())),
    plain("cos", ONE, |c| ok(c.number(0)?.cos())),
    plain("tan", ONE, |c| ok(c.number(0)?.tan())),
    plain("asin", ONE, |c| ok(c.number(0)?.asin())),
    plain("acos", ONE, |c| ok(c.number(0)?.acos())),
    plain("atan", Arity::between(1, 2), atan),
    plain("sinh", ONE, |c| match c.args[0].as_real().map(|x| x.to_f64()) {
        // Near zero, the difference of two exponentials would lose its digits.
        Some(x) if x.abs() < 0.13 && !matches!(c.args[0], Value::Fix(0)) => Ok(Value::Float(x.sinh())),
        _ => ok(hyperbolic(&c.number(0)?, Number::sub)),
    }),
    plain("cosh", ONE, |c| ok(hyperbolic(&c.number(0)?, Number::add).to_inexact())),
    plain("degrees->radians", ONE, |c| ok(c.real(0)?.mul(&Real::Float(PI / 180.0)))),
    plain("radians->degrees", ONE, |c| ok(c.real(0)?.mul(&Real::Float(180.0 / PI)))),
    plain("make-rectangular", TWO, |c| ok(Number::rectangular(c.real(0)?, c.real(1)?))),
    plain("make-polar", TWO, |c| ok(Number::polar(&c.real(0)?, &c.real(1)?))),
    plain("real-part", ONE, |c| ok(complex(c)?.parts().0.clone())),
    plain("imag-part", ONE, |c| ok(complex(c)?.parts().1.clone())),
    plain("magnitude", ONE, |c| ok(complex(c)?.magnitude())),
    plain("angle", ONE, |c| ok(complex(c)?.angle().ok_or_else(|| c.division_by_zero())?)),
    plain("conjugate", ONE, |c| {
        let z = c.number(0)?;
        ok(Number::rectangular(z.parts().0.clone(), z.parts().1.neg()))
    }),
    plain("number->string", Arity::between(1, 2), number_to_string),
    plain("string->number", Arity::between(1, 2), string_to_number).lacking_arguments_up_to(5),
];

fn complex(c: &Call) -> Reply<Number> {
    c.typed(0, "complex-number?", Value::as_number)
}

fn expt(c: &mut Call) -> Reply {
    let base = c.number(0)?;
    let power = c.number(1)?;
    if let Number::Real(power) = &power
        && power.is_exact_integer()
        && base.is_exact()
    {
        refuse(base.excess_of_power(power.to_f64()))?;
    }
    if !power.parts().0.is_exact_integer() {
        c.divisor_fits(base.bits() / 4)?;
    }
    let undefined = || format!("undefined for values {} and {}", c.show(&c.args[0]), c.show(&c.args[1]));
    bounded(base.expt(&power).ok_or_else(|| c.fail_as(ErrorKind::DivideByZero, undefined()))?)
}

fn log(c: &mut Call) -> Reply {
    let of = |index| c.number(index)?.log().ok_or_else(|| c.division_by_zero());
    match c.args.len() {
        1 => ok(of(0)?),
        _ => ok(of(0)?
            .div(&of(1)?)
            .ok_or_else(|| Fault::new(ErrorKind::DivideByZero, "/: division by zero"))?),
    }
}

fn atan(c: &mut Call) -> Reply {
    if c.args.len() == 1 {
        return ok(c.number(0)?.atan());
    }
    match (c.real(0)?, c.real(1)?) {
        (Real::Fix(0), Real::Fix(0)) => {
            Err(Fault::new(ErrorKind::DivideByZero, "atan2: undefined for values 0 and 0"))
        }
        (Real::Fix(0), x) if x.is_positive() => Ok(Value::Fix(0)),
        (y, x) => Ok(Value::Float(y.to_f64().atan2(x.to_f64()))),
    }
}

/// Half the sum or difference of `exp z` and `exp -z`, which is how Racket computes these.
fn hyperbolic(z: &Number, combine: fn(&Number, &Number) -> Number) -> Number {
    combine(&z.exp(), &z.neg().exp()).mul(&Number::from(0.5))
}

fn number_to_string(c: &mut Call) -> Reply {
    let number = c.number(0)?;
    let radix = match c.args.get(1) {
        None => 10,
        Some(Value::Fix(radix @ (2 | 8 | 10 | 16))) => *radix as u32,
        Some(_) => return Err(c.wrong(1, "(or/c 2 8 10 16)")),
    };
    if radix != 10 && !number.is_exact() {
        let fault = c.fail("inexact numbers can only be printed in base 10");
        return Err(fault.detail("number", c.show(&c.args[0])).detail("requested base", radix));
    }
    c.new_string(number.in_radix(radix).chars())
}

fn string_to_number(c: &mut Call) -> Reply {
    let text = c.string(0)?;
    let radix = match c.args.get(1) {
        None => 10,
        Some(Value::Fix(radix @ 2..=16)) => *radix as u32,
        Some(_) => return Err(c.wrong(1, "(integer-in 2 16)")),
    };
    match number::parse(&text, radix, Decimals::Inexact) {
        Err(NumberError::TooLarge) => Err(crate::engine::builtins::Limit::Number.into()),
        parsed => ok(parsed.ok()),
    }
}
