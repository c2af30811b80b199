//! The sequences of `2htdp/abstraction`.

use crate::engine::builtins::call::as_natural;
use crate::engine::builtins::data::walk::record;
use crate::engine::builtins::{Builtin, Call, ONE, Reply, plain};
use crate::engine::value::{Arity, Sequence};

pub const BUILTINS: &[Builtin] = &[
    plain("in-range", Arity::between(1, 3), in_range).constructor(|_| true),
    plain("in-naturals", ONE, |c| c.natural(0).map(|_| record(Sequence::Naturals, c.args)))
        .printed_as("in-naturals0")
        .constructor(|_| true),
];

fn in_range(c: &mut Call) -> Reply {
    if c.args.len() == 2 {
        return Err(c.fail("expects 1 or 3 arguments, found 2"));
    }
    match c.args.iter().zip(["first", "second", "third"]).find(|(value, _)| as_natural(value).is_none()) {
        Some((value, place)) => Err(c.fail(format_args!(
            "expects an exact natural number as {place} argument, given {}",
            c.show(value)
        ))),
        None => Ok(record(Sequence::Range, c.args)),
    }
}
