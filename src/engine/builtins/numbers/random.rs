//! Random numbers.

use super::prng::{M1, Random};
use crate::engine::builtins::call::{as_natural, ok};
use crate::engine::builtins::{Builtin, Call, ONE, Reply, plain};
use crate::engine::value::number::Real;
use crate::engine::value::{Arity, Value};

pub const BUILTINS: &[Builtin] = &[
    plain("random", Arity::between(0, 2), random).lacking_arguments_up_to(3),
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

pub fn random(c: &mut Call) -> Reply {
    match c.args {
        [] => Ok(Value::Float(c.world.random.fraction())),
        [Value::Fix(bound @ 1..=M1)] => Ok(Value::Fix(c.world.random.below(*bound))),
        [_] => Err(c.wrong(0, "(or/c (integer-in 1 4294967087) pseudo-random-generator?)")),
        _ => {
            let least = c.exact_integer(0)?;
            let bound = c.exact_integer(1)?;
            match i64::try_from(bound - &least) {
                Ok(span @ 1..=M1) => ok(Real::from(least + c.world.random.below(span))),
                _ => Err(c.wrong(1, &format!("(integer-in {} {})", &least + 1, &least + M1))),
            }
        }
    }
}
