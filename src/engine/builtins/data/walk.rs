//! Taking the next element of a sequence or a stream. Each kind of thing can be the other.

use super::lists::{bounds, within};
use crate::engine::builtins::call::as_natural;
use crate::engine::value::number::Real;
use crate::engine::value::{Flavor, Kind, Object, Pairs, Part, Promise, Sequence, Store, Value};

pub fn record(sequence: Sequence, fields: impl Into<Box<[Value]>>) -> Value {
    Value::record(Kind::Sequence(sequence), fields)
}

/// The start, stop and step of `in-vector` or `in-string`.
pub fn slice_bounds(fields: &[Value], length: usize) -> Option<[i64; 3]> {
    let bound = |index: usize, default: i64| match fields.get(index) {
        Some(Value::Fix(given)) => Some(*given),
        None => Some(default),
        Some(other) => (index == 2 && !other.is_true()).then_some(default),
    };
    Some([bound(1, 0)?, bound(2, length as i64)?, bound(3, 1)?])
}

pub enum Next {
    Done,
    /// An element, which may be several values, and the rest.
    Element(Value, Value),
    /// A promise has to be forced before there is an answer.
    Awaits(Value),
    /// There is an element, which this promise has to be forced for.
    Unforced(Value),
}

/// `None` if `sequence` is not one.
pub fn advance(store: &Store, sequence: &Value) -> Option<Next> {
    match (sequence, store.fields(sequence), store.table(sequence)) {
        (Value::Null, ..) => Some(Next::Done),
        (Value::Pair(pair), ..) => {
            pair.list_length().map(|_| Next::Element(pair.car.clone(), pair.cdr.clone()))
        }
        (_, Some((Kind::MutablePair, pair)), _) => {
            let goes_on = store.halves(Pairs::Mutable, &pair[1]).is_some();
            Some(Next::Element(pair[0].clone(), if goes_on { pair[1].clone() } else { Value::Null }))
        }
        (_, Some((Kind::Sequence(kind), fields)), _) => advance_record(store, *kind, fields),
        (_, Some((Kind::Vector, _)), _) => {
            advance_record(store, Sequence::Vector, std::slice::from_ref(sequence))
        }
        (_, Some((Kind::Stream, _)), _) => Some(match head(store, sequence)? {
            Head::Empty => Next::Done,
            Head::Awaits(promise) => Next::Awaits(promise),
            Head::Cons { first: Err(promise), .. } => Next::Unforced(promise),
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

/// The commonest range.
fn count_up(next: i64, end: i64) -> Next {
    if next >= end {
        return Next::Done;
    }
    Next::Element(Value::Fix(next), record(Sequence::Range, [Value::Fix(next + 1), Value::Fix(end)]))
}

fn advance_record(store: &Store, kind: Sequence, fields: &[Value]) -> Option<Next> {
    let with_rest = |element: Value, rest: &[Value]| Next::Element(element, record(kind, rest));
    Some(match kind {
        Sequence::Range if let [Value::Fix(next), Value::Fix(end)] = *fields => count_up(next, end),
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
        Sequence::List | Sequence::Members | Sequence::Entries => {
            match (store.halves(Pairs::Immutable, &fields[0]), kind) {
                (None, _) => Next::Done,
                (Some((Value::Pair(entry), rest)), Sequence::Entries) => with_rest(
                    Value::multiple(vec![entry.car.clone(), entry.cdr.clone()]),
                    std::slice::from_ref(rest),
                ),
                (Some((first, rest)), _) => with_rest(first.clone(), std::slice::from_ref(rest)),
            }
        }
        Sequence::Vector | Sequence::String => {
            let items = store.fields(&fields[0]).map(|(_, items)| items);
            let chars = store.chars(&fields[0]);
            let [next, stop, step] =
                slice_bounds(fields, items.map_or_else(|| chars.map_or(0, <[char]>::len), <[Value]>::len))?;
            let is_past_stop = if step > 0 { next >= stop } else { next <= stop };
            if is_past_stop {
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
        Sequence::At(part) => next_present(store, part, &fields[0], &fields[1]),
        Sequence::Value => Next::Element(fields[0].clone(), Value::Null),
        Sequence::Indexed => match (advance(store, &fields[0])?, advance(store, &fields[1])?) {
            (Next::Element(element, rest), Next::Element(index, indices)) => {
                with_rest(Value::multiple(vec![element, index]), &[rest, indices])
            }
            (Next::Element(..), other) | (other, _) => other,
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

/// A walk over a mutable table that sees each change to it. With no `part`, it gives what the table itself would.
pub fn by_keys(store: &Store, value: &Value, part: Option<Part>) -> Option<Value> {
    let table = store.table(value).filter(|_| matches!(value, Value::Object(_)))?;
    let own = if matches!(table.flavor, Flavor::Set(_)) { Part::Key } else { Part::Both };
    Some(record(Sequence::At(part.unwrap_or(own)), [value.clone(), Value::list(table.keys().cloned())]))
}

/// A key that has been removed is passed over.
fn next_present<'v>(store: &'v Store, part: Part, table: &Value, mut keys: &'v Value) -> Next {
    while let Some((key, rest)) = store.halves(Pairs::Immutable, keys) {
        keys = rest;
        let Some(value) = store.table(table).and_then(|table| table.get(store, key)).cloned() else {
            continue;
        };
        let element = match part {
            Part::Key => key.clone(),
            Part::Value => value,
            Part::Pair => Value::cons(key.clone(), value),
            Part::Both => Value::multiple(vec![key.clone(), value]),
        };
        return Next::Element(element, record(Sequence::At(part), [table.clone(), rest.clone()]));
    }
    Next::Done
}

/// What `value` promises, or `Err` of it if that is not known yet. Anything else stands for itself.
pub fn forced(store: &Store, value: &Value) -> Result<Value, Value> {
    match store.object(value) {
        Some(Object::Promise(Promise::Forced { result, .. })) => Ok(result.clone()),
        Some(Object::Promise(_)) => Err(value.clone()),
        _ => Ok(value.clone()),
    }
}

pub fn is_stream(value: &Value) -> bool {
    match value {
        Value::Record(record) => {
            matches!(record.kind, Kind::Stream)
                || matches!(record.kind, Kind::Sequence(kind) if kind.is_stream())
        }
        Value::Table(table) => matches!(table.flavor, Flavor::Set(_)),
        other => other.list_length().is_some(),
    }
}

pub enum Head {
    Empty,
    Cons {
        first: Result<Value, Value>,
        rest: Value,
    },
    /// Whether the stream is empty depends on this promise.
    Awaits(Value),
}

pub fn head(store: &Store, stream: &Value) -> Option<Head> {
    let mut stream = stream.clone();
    loop {
        let inner = match store.fields_of(&Kind::Stream, &stream) {
            Some([]) => return Some(Head::Empty),
            Some([lazy]) => forced(store, lazy),
            Some([first, rest, ..]) => {
                let rest =
                    forced(store, rest).unwrap_or_else(|promise| Value::record(Kind::Stream, [promise]));
                return Some(Head::Cons { first: forced(store, first), rest });
            }
            None => {
                return Some(match advance(store, &stream).filter(|_| is_stream(&stream))? {
                    Next::Element(first, rest) => Head::Cons { first: Ok(first), rest },
                    _ => Head::Empty,
                });
            }
        };
        match inner {
            Ok(inner) => stream = inner,
            Err(promise) => return Some(Head::Awaits(promise)),
        }
    }
}

/// What a loop over letters walks in place of `sequence`: a string's one-letter strings, and a range with its
/// step written out, since what is left of it must be one that such a language's `in-range` can make.
pub fn spelled_out(store: &Store, sequence: &Value) -> Option<Value> {
    let end = match (store.chars(sequence), store.fields(sequence)) {
        (Some(letters), _) => {
            return Some(Value::list(letters.iter().map(|letter| Value::chars(vec![*letter]))));
        }
        (_, Some((Kind::Sequence(Sequence::Range), [end]))) => end,
        _ => as_natural(sequence).map(|_| sequence)?,
    };
    Some(record(Sequence::Range, [Value::Fix(0), end.clone(), Value::Fix(1)]))
}
