//! Sequences, which the `for` loops walk. What is left of one is itself a value, so a loop can show it.

use super::walk::{advance, by_keys, is_stream, record, slice_bounds};
use crate::engine::builtins::call::ok;
use crate::engine::builtins::{ANY, Builtin, Call, Fault, ONE, Reply, Template, Unfolding, plain, unfolds};
use crate::engine::value::{Arity, Kind, Part, Sequence, Value};

const SLICE: Arity = Arity::between(1, 4);

pub const BUILTINS: &[Builtin] = &[
    plain("in-range", Arity::between(1, 3), |c| c.each(0, Call::real).map(|_| as_given(c, Sequence::Range)))
        .constructor(always),
    plain("in-inclusive-range", Arity::between(2, 3), |c| {
        c.each(0, Call::real).map(|_| as_given(c, Sequence::InclusiveRange))
    })
    .constructor(always),
    plain("in-naturals", Arity::between(0, 1), |c| {
        c.each(0, Call::natural).map(|_| as_given(c, Sequence::Naturals))
    })
    .constructor(always),
    plain("in-list", ONE, |c| c.list_length(0).map(|_| as_given(c, Sequence::List))).constructor(always),
    plain("in-vector", SLICE, |c| slice(c, Sequence::Vector, c.fields(0, &Kind::Vector, "vector?")?.len()))
        .constructor(always),
    plain("in-string", SLICE, |c| slice(c, Sequence::String, c.chars(0)?.len())).constructor(always),
    plain("in-value", ONE, |c| Ok(as_given(c, Sequence::Value))).constructor(always),
    plain("in-hash", ONE, |c| listing(c, Part::Both, "hash->list", "hash?"))
        .lacking_arguments_up_to(2)
        .walking_table(),
    plain("in-hash-pairs", ONE, |c| listing(c, Part::Pair, "hash->list", "hash?"))
        .lacking_arguments_up_to(2)
        .walking_table(),
    plain("in-hash-keys", ONE, |c| listing(c, Part::Key, "hash-keys", "hash?"))
        .lacking_arguments_up_to(2)
        .walking_table(),
    plain("in-hash-values", ONE, |c| listing(c, Part::Value, "hash-values", "hash?"))
        .lacking_arguments_up_to(2)
        .walking_table(),
    plain("in-set", ONE, |c| listing(c, Part::Key, "set->list", "set?")).walking_table(),
    plain("in-stream", ONE, |c| c.typed(0, "stream?", |s| is_stream(s).then(|| s.clone()))),
    plain("in-indexed", ONE, |c| {
        Ok(record(Sequence::Indexed, [sequence(c)?, record(Sequence::Naturals, [])]))
    }),
    plain("in-cycle", ONE, |c| sequence(c).map(|_| as_given(c, Sequence::Cycle)))
        .lacking_arguments_up_to(usize::MAX)
        .constructor(always),
    plain("in-dict", ONE, |c| {
        match c.list_length(0).is_ok() && c.args[0].items().all(|entry| matches!(entry, Value::Pair(_))) {
            true => Ok(as_given(c, Sequence::Entries)),
            false if c.store.fields(&c.args[0]).is_some() => Err(Fault::unsupported("in-dict of a vector")),
            false => listing(c, Part::Both, "hash->list", "dict?"),
        }
    })
    .walking_table(),
    plain("in-parallel", ANY, |c| combined(c, Sequence::Indexed)).constructor(|c| c.args.len() == 2),
    plain("in-sequences", ANY, |c| combined(c, Sequence::Chain)).constructor(|c| c.args.len() == 2),
    plain("sequence?", ONE, |c| ok(sequence(c).is_ok())),
    unfolds("sequence->list", ONE, |c| Ok(Unfolding::Into(Template::Collect, vec![sequence(c)?]))),
];

fn always(_: &Call) -> bool {
    true
}

fn as_given(c: &Call, sequence: Sequence) -> Value {
    record(sequence, c.args)
}

fn combined(c: &Call, sequence: Sequence) -> Reply {
    match &c.each(0, sequence_at)?[..] {
        [only] => Ok(only.clone()),
        [_, _] => Ok(as_given(c, sequence)),
        all => Err(Fault::unsupported(format!("{} with {} arguments", c.who(), all.len()))),
    }
}

fn sequence(c: &Call) -> Reply {
    sequence_at(c, 0)
}

fn sequence_at(c: &Call, index: usize) -> Reply {
    c.typed(index, "sequence?", |value| advance(c.store, value).map(|_| value.clone()))
}

fn listing(c: &mut Call, part: Part, lister: &str, expected: &str) -> Reply {
    let items = c.call_plain(&c.sibling(lister), c.args).map_err(|_| c.wrong(0, expected))?;
    let live = c.world.mutability.walked_tables.then(|| by_keys(c.store, &c.args[0], Some(part))).flatten();
    Ok(live
        .unwrap_or(record(if part == Part::Both { Sequence::Entries } else { Sequence::Members }, [items])))
}

fn slice(c: &Call, sequence: Sequence, length: usize) -> Reply {
    let noun = if sequence == Sequence::Vector { "vector" } else { "string" };
    c.optional(1, |c, index| c.natural(index))?;
    let [start, stop, step] =
        slice_bounds(c.args, length).ok_or_else(|| c.wrong(c.args.len() - 1, "exact-integer?"))?;
    let last = length as i64;
    if start > last || (start == last && step < 0 && stop != start) {
        Err(c
            .fail("starting index is out of range")
            .detail("starting index", start)
            .detail(noun, c.show(&c.args[0])))
    } else if !(-1..=last).contains(&stop) {
        Err(c
            .fail("stopping index is out of range")
            .detail("stopping index", stop)
            .detail(noun, c.show(&c.args[0])))
    } else if step == 0 {
        Err(c.wrong(3, "(and/c exact-integer? (not/c zero?))"))
    } else if stop != start && (stop > start) != (step > 0) {
        Err(c.fail(if step > 0 {
            "starting index more than stopping index, but given a positive step"
        } else {
            "starting index less than stopping index, but given a negative step"
        }))
    } else {
        Ok(as_given(c, sequence))
    }
}
