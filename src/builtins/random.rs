//! Random numbers, from the generator that Racket uses: L'Ecuyer's MRG32k3a.

use super::call::{as_natural, ok};
use super::{Builtin, Call, ONE, Reply, plain};
use crate::value::number::Real;
use crate::value::{Arity, Dialect, Value};

pub const BUILTINS: &[Builtin] = &[
    plain("random", Arity::between(0, 2), random),
    plain("random", ONE, |c| match c.args[0].as_number() {
        Some(scale) if !scale.parts().0.is_exact_integer() => {
            ok(scale.mul(&c.world.random.fraction().into()))
        }
        _ => random(c),
    })
    .of(Dialect::Sicp),
    plain("random-seed", ONE, |c| {
        let seed = c.typed(0, "(integer-in 0 2147483647)", |value| {
            as_natural(value).filter(|seed| *seed < 1 << 31)
        })?;
        c.world.random = Random::new(seed as u32);
        Ok(Value::Void)
    }),
    plain("shuffle", ONE, |c| {
        let mut shuffled = Vec::new();
        for (index, item) in c.list(0)?.into_iter().enumerate() {
            shuffled.push(item);
            shuffled.swap(index, c.world.random.below(index as i64 + 1) as usize);
        }
        c.new_list(shuffled)
    }),
];

const M1: i64 = 4_294_967_087;
const M2: i64 = 4_294_944_443;

/// The last three values of each of two recurrences, newest first.
#[derive(Clone, Debug)]
pub struct Random([[i64; 3]; 2]);

impl Random {
    /// The state that `random-seed` gives.
    pub fn new(seed: u32) -> Random {
        let mut state =
            [[1_062_452_522, 2_961_816_100, 342_112_271], [2_854_655_037, 3_321_940_838, 3_542_344_109]];
        for mut half in [seed & 0xFFFF, seed >> 16] {
            let mut sixteen_bits = || {
                let low = half & 0xFFFF;
                half = 30_903 * low + (half >> 16);
                i64::from(low)
            };
            for (recurrence, modulus) in state.iter_mut().zip([M1, M2]) {
                for (age, value) in recurrence.iter_mut().enumerate() {
                    // The newest value is kept from being zero, so that the three never all are.
                    let least = i64::from(age == 0);
                    let noise = (sixteen_bits() << 16) + sixteen_bits();
                    let sum = (*value + noise % (modulus - least)) & 0xFFFF_FFFF;
                    *value = least + sum % (modulus - least);
                }
            }
        }
        Random(state)
    }

    fn next(&mut self) -> i64 {
        let [a, b] = self.0;
        let first = (1_403_580 * a[1] - 810_728 * a[2]).rem_euclid(M1);
        let second = (527_612 * b[0] - 1_370_589 * b[2]).rem_euclid(M2);
        self.0 = [[first, a[0], a[1]], [second, b[0], b[1]]];
        (first - second).rem_euclid(M1)
    }

    pub fn below(&mut self, bound: i64) -> i64 {
        let share = M1 / bound;
        loop {
            let drawn = self.next() / share;
            if drawn < bound {
                return drawn;
            }
        }
    }

    fn fraction(&mut self) -> f64 {
        (self.next() + 1) as f64 * (1.0 / (M1 + 1) as f64)
    }
}

fn random(c: &mut Call) -> Reply {
    match c.args {
        [] => Ok(Value::Float(c.world.random.fraction())),
        [Value::Fix(bound @ 1..=M1)] => Ok(Value::Fix(c.world.random.below(*bound))),
        [_] => Err(c.wrong(0, "(or/c (integer-in 1 4294967087) pseudo-random-generator?)")),
        _ => {
            let (least, bound) = (c.exact_integer(0)?, c.exact_integer(1)?);
            match i64::try_from(bound - &least) {
                Ok(span @ 1..=M1) => ok(Real::from(least + c.world.random.below(span))),
                _ => Err(c.wrong(1, &format!("(integer-in {} {})", &least + 1, &least + M1))),
            }
        }
    }
}
