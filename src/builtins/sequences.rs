//! Sequences, which the `for` loops walk. What is left of one is itself a value, so a loop can show it.

use super::call::{as_natural, ok};
use super::lists::{bounds, within};
use super::streams::{self, Head};
use super::{Builtin, Call, ONE, Reply, Template, Unfolding, plain, unfolds};
use crate::value::number::Real;
use crate::value::{Arity, Dialect, Flavor, Kind, Sequence, Store, Value};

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
    plain("in-hash", ONE, |c| listing(c, Sequence::Entries, "hash->list")),
    plain("in-hash-pairs", ONE, |c| listing(c, Sequence::List, "hash->list")),
    plain("in-hash-keys", ONE, |c| listing(c, Sequence::List, "hash-keys")),
    plain("in-hash-values", ONE, |c| listing(c, Sequence::List, "hash-values")),
    plain("in-set", ONE, |c| listing(c, Sequence::List, "set->list")),
    plain("in-stream", ONE, |c| c.typed(0, "stream?", |s| streams::is_stream(s).then(|| s.clone()))),
    plain("in-indexed", ONE, |c| {
        Ok(record(Sequence::Indexed, [sequence(c)?, record(Sequence::Naturals, [])]))
    }),
    plain("in-cycle", ONE, |c| sequence(c).map(|_| as_given(c, Sequence::Cycle))).constructor(always),
    plain("sequence?", ONE, |c| ok(sequence(c).is_ok())),
    unfolds("sequence->list", ONE, |c| Ok(Unfolding::Into(Template::Collect, vec![sequence(c)?]))),
    plain("in-range", Arity::between(1, 3), students_range).of(Dialect::Beginner).constructor(always),
];

fn always(_: &Call) -> bool {
    true
}

fn record(sequence: Sequence, fields: impl Into<Box<[Value]>>) -> Value {
    Value::record(Kind::Sequence(sequence), fields)
}

fn as_given(c: &Call, sequence: Sequence) -> Value {
    record(sequence, c.args)
}

fn students_range(c: &mut Call) -> Reply {
    if c.args.len() == 2 {
        return Err(c.fail("expects 1 or 3 arguments, found 2"));
    }
    let is_natural = |value: &Value| as_natural(value).is_some();
    match c.args.iter().zip(["first", "second", "third"]).find(|(value, _)| !is_natural(value)) {
        Some((value, place)) => Err(c.fail(format_args!(
            "expects an exact natural number as {place} argument, given {}",
            c.show(value)
        ))),
        None => Ok(as_given(c, Sequence::Range)),
    }
}

/// What the loops of `2htdp/abstraction` walk in place of `sequence`: a string's one-letter strings, and a range
/// with its step written out, since what is left of it must be one that their `in-range` can make.
pub fn for_students(store: &Store, sequence: &Value) -> Option<Value> {
    let end = match (store.chars(sequence), store.fields(sequence)) {
        (Some(letters), _) => {
            return Some(Value::list(letters.iter().map(|letter| Value::chars(vec![*letter]))));
        }
        (_, Some((Kind::Sequence(Sequence::Range), [end]))) => end,
        _ => as_natural(sequence).map(|_| sequence)?,
    };
    Some(record(Sequence::Range, [Value::Fix(0), end.clone(), Value::Fix(1)]))
}

fn sequence(c: &Call) -> Reply {
    c.typed(0, "sequence?", |value| advance(c.store, value).map(|_| value.clone()))
}

fn listing(c: &mut Call, sequence: Sequence, lister: &str) -> Reply {
    let expected = if lister.starts_with("set") { "set?" } else { "hash?" };
    let items = c.call_plain(&c.sibling(lister), c.args).map_err(|_| c.wrong(0, expected))?;
    Ok(record(sequence, [items]))
}

/// The start, stop and step of `in-vector` or `in-string`.
fn slice_bounds(fields: &[Value], length: usize) -> Option<[i64; 3]> {
    let bound = |index: usize, default: i64| match fields.get(index) {
        Some(Value::Fix(given)) => Some(*given),
        None => Some(default),
        Some(other) => (index == 2 && !other.is_true()).then_some(default),
    };
    Some([bound(1, 0)?, bound(2, length as i64)?, bound(3, 1)?])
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

pub enum Next {
    Done,
    /// An element, which may be several values, and the rest.
    Element(Value, Value),
    /// A promise has to be forced before there is an answer.
    Awaits(Value),
}

/// `None` if `sequence` is not one.
pub fn advance(store: &Store, sequence: &Value) -> Option<Next> {
    match (sequence, store.fields(sequence), store.table(sequence)) {
        (Value::Null, ..) => Some(Next::Done),
        (Value::Pair(pair), ..) => {
            pair.list_length().map(|_| Next::Element(pair.car.clone(), pair.cdr.clone()))
        }
        (_, Some((Kind::MutablePair, pair)), _) => Some(Next::Element(pair[0].clone(), pair[1].clone())),
        (_, Some((Kind::Sequence(kind), fields)), _) => advance_record(store, *kind, fields),
        (_, Some((Kind::Vector, _)), _) => {
            advance_record(store, Sequence::Vector, std::slice::from_ref(sequence))
        }
        (_, Some((Kind::Stream, _)), _) => Some(match streams::head(store, sequence)? {
            Head::Empty => Next::Done,
            Head::Awaits(promise) | Head::Cons { first: Err(promise), .. } => Next::Awaits(promise),
            Head::Cons { first: Ok(first), rest } => Next::Element(first, rest),
        }),
        (.., Some(table)) if matches!(table.flavor, Flavor::Set(_)) => {
            advance(store, &Value::list(table.keys().cloned()))
        }
        (.., Some(table)) => {
            let entries =
                Value::list(table.entries().map(|(key, value)| Value::cons(key.clone(), value.clone())));
            advance_record(store, Sequence::Entries, &[entries])
        }
        _ if store.chars(sequence).is_some() => {
            advance_record(store, Sequence::String, std::slice::from_ref(sequence))
        }
        _ => as_natural(sequence)
            .and_then(|_| advance_record(store, Sequence::Range, std::slice::from_ref(sequence))),
    }
}

fn advance_record(store: &Store, kind: Sequence, fields: &[Value]) -> Option<Next> {
    let with_rest = |element: Value, rest: &[Value]| Next::Element(element, record(kind, rest));
    Some(match kind {
        Sequence::Range | Sequence::InclusiveRange => {
            let [next, end, step] = bounds(fields.iter().filter_map(Value::as_real).collect());
            if !within(&next, &end, &step, kind == Sequence::InclusiveRange) {
                return Some(Next::Done);
            }
            let rest = [next.add(&step).into(), end.into(), step.into()];
            with_rest(next.into(), &rest[..fields.len().max(2)])
        }
        Sequence::Naturals => {
            let next = fields.first().and_then(Value::as_real).unwrap_or(Real::Fix(0));
            with_rest(next.clone().into(), &[next.add(&Real::Fix(1)).into()])
        }
        Sequence::List | Sequence::Entries => match (store.halves(false, &fields[0]), kind) {
            (None, _) => Next::Done,
            (Some((Value::Pair(entry), rest)), Sequence::Entries) => with_rest(
                Value::multiple(vec![entry.car.clone(), entry.cdr.clone()]),
                std::slice::from_ref(rest),
            ),
            (Some((first, rest)), _) => with_rest(first.clone(), std::slice::from_ref(rest)),
        },
        Sequence::Vector | Sequence::String => {
            let (items, chars) = (store.fields(&fields[0]).map(|(_, items)| items), store.chars(&fields[0]));
            let [next, stop, step] =
                slice_bounds(fields, items.map_or_else(|| chars.map_or(0, <[char]>::len), <[Value]>::len))?;
            if if step > 0 { next >= stop } else { next <= stop } {
                return Some(Next::Done);
            }
            let element = items.map_or_else(
                || chars?.get(next as usize).copied().map(Value::Char),
                |items| items.get(next as usize).cloned(),
            )?;
            with_rest(
                element,
                &[&[fields[0].clone(), Value::Fix(next + step)], fields.get(2..).unwrap_or_default()]
                    .concat(),
            )
        }
        Sequence::Value => Next::Element(fields[0].clone(), Value::Null),
        Sequence::Indexed => match (advance(store, &fields[0])?, advance(store, &fields[1])?) {
            (Next::Element(element, rest), Next::Element(index, indices)) => {
                with_rest(Value::multiple(vec![element, index]), &[rest, indices])
            }
            (other, _) => other,
        },
        Sequence::Cycle => match advance(store, &fields[0])? {
            Next::Element(element, rest) => {
                Next::Element(element, record(Sequence::Chain, [rest, record(kind, fields)]))
            }
            other => other,
        },
        Sequence::Chain => match advance(store, &fields[0])? {
            Next::Element(element, rest) => with_rest(element, &[rest, fields[1].clone()]),
            Next::Done => advance(store, &fields[1])?,
            awaits => awaits,
        },
    })
}
