//! Advanced Student's own versions of Racket's functions.

use crate::engine::builtins::data::tables::{publish, table_of_entries};
use crate::engine::builtins::text::format::pretty;
use crate::engine::builtins::{Builtin, Call, Fault, ONE, Reply, plain};
use crate::engine::value::Equality::{self, Eq, Equal, Eqv};
use crate::engine::value::print::Mode;
use crate::engine::value::{Arity, Table, Value};

const FROM_ENTRIES: Arity = Arity::between(0, 1);

pub const BUILTINS: &[Builtin] = &[
    plain("pretty-print", ONE, |c| pretty(c, Mode::Write)).lacking_keywords(),
    plain("make-hash", FROM_ENTRIES, |c| mutable(c, Equal)),
    plain("make-hasheq", FROM_ENTRIES, |c| mutable(c, Eq)),
    plain("make-hasheqv", FROM_ENTRIES, |c| mutable(c, Eqv)),
    plain("make-immutable-hash", FROM_ENTRIES, |c| immutable(c, Equal)),
    plain("make-immutable-hasheq", FROM_ENTRIES, |c| immutable(c, Eq)),
    plain("make-immutable-hasheqv", FROM_ENTRIES, |c| immutable(c, Eqv)),
];

/// Each entry is a list of two.
fn table(c: &Call, equality: Equality) -> Reply<Table> {
    match c.args.first() {
        Some(given) if given.list_length().is_none() => Err(Fault::violation("map", "list?", c.show(given))),
        _ => table_of_entries(c, equality, |c, rest| Some(c.halves(rest)?.0.clone())),
    }
}

fn mutable(c: &mut Call, equality: Equality) -> Reply {
    let table = table(c, equality)?;
    Ok(publish(c, table, true))
}

fn immutable(c: &Call, equality: Equality) -> Reply {
    Ok(Value::Table(table(c, equality)?.into()))
}
