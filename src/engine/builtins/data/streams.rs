//! Promises and streams.
//!
//! A stream is a record of no promises (it is empty), of two (its first element and its rest), or of one
//! (a stream that has not been looked at yet, which is what `stream-rest` gives).

use super::walk::{Head, forced, head, is_stream};
use crate::engine::builtins::call::ok;
use crate::engine::builtins::{
    ANY, Builtin, Call, Changes, Fault, Known, ONE, Reply, THREE, TWO, Template, Unfolding, plain, unfolds,
};
use crate::engine::value::{ClosureKind, Kind, Object, Promise, Value, eq};

use Unfolding::{Done, Force, Into};

pub const BUILTINS: &[Builtin] = &[
    plain("promise?", ONE, |c| ok(promise(c).is_ok())),
    plain("promise-forced?", ONE, |c| ok(promise(c)?.body().is_none())),
    plain("promise-running?", ONE, |c| ok(matches!(promise(c)?, Promise::Running(_)))),
    unfolds("force", ONE, force).known_as(Known::Force),
    plain("remember!", TWO, remember).known_as(Known::Remember).changing(Changes::Objects),
    plain("stream-cons", TWO, |c| Ok(Value::record(Kind::Stream, c.args))),
    plain("stream", ANY, |c| {
        Ok(c.args.iter().rfold(empty(), |rest, first| Value::record(Kind::Stream, [first.clone(), rest])))
    }),
    plain("stream?", ONE, |c| ok(is_stream(&c.args[0]))),
    unfolds("stream-empty?", ONE, |c| on_stream(c, 0, Some(true.into()), |_, _| Done(false.into()))),
    unfolds("stream-first", ONE, |c| on_stream(c, 0, None, |first, _| first.map_or_else(Force, Done))),
    unfolds("stream-rest", ONE, |c| on_stream(c, 0, None, |_, rest| Done(rest))),
    unfolds("stream->list", ONE, |c| recur(c, 0, Value::Null, Template::StreamToList)).blaming("in-stream"),
    unfolds("stream-length", ONE, |c| recur(c, 0, Value::Fix(0), Template::StreamLength)),
    unfolds("stream-map", TWO, |c| c.procedure(0).and_then(|_| recur(c, 1, empty(), Template::StreamMap))),
    unfolds("stream-filter", TWO, |c| {
        c.procedure(0)?;
        stream(c, 1).map(|_| lazily(c, "stream-filter/next"))
    }),
    // Only the promises that `stream-filter` and `stream-append` make name these two.
    unfolds("stream-filter/next", TWO, |c| {
        on_stream(c, 1, Some(empty()), |first, rest| match first {
            Ok(first) => Into(Template::StreamFilter, vec![c.arg(0), first, rest]),
            Err(promise) => retry(c, promise),
        })
    }),
    unfolds("stream-append/next", ANY, |c| match head(c.store, &c.args[0]) {
        Some(Head::Empty) => Ok(Unfolding::call(&c.sibling("stream-append"), &c.args[1..])),
        _ => on_stream(c, 0, None, |_, _| {
            Into(Template::StreamAppend, vec![c.arg(0), Value::list(c.args[1..].to_vec())])
        }),
    }),
    plain("stream-lazy", ONE, |c| Ok(Value::record(Kind::Stream, c.args))),
    unfolds("stream-fold", THREE, |c| {
        c.procedure(0).and_then(|_| recur(c, 2, c.arg(1), Template::StreamFold))
    }),
    unfolds("stream-for-each", TWO, |c| {
        c.procedure(0).and_then(|_| recur(c, 1, Value::Void, Template::StreamForEach))
    }),
    unfolds("stream-ref", TWO, |c| {
        count_down(c, Unfolding::call(&c.sibling("stream-first"), [c.arg(0)]), Template::StreamAgain)
    }),
    unfolds("stream-tail", TWO, |c| count_down(c, Done(c.arg(0)), Template::StreamAgain)),
    unfolds("stream-take", TWO, |c| count_down(c, Done(empty()), Template::StreamTake)),
    unfolds("stream-append", ANY, |c| match c.each(0, stream)?.split_first() {
        None => Ok(Done(empty())),
        Some((only, [])) => Ok(Done(only.clone())),
        Some(_) => Ok(lazily(c, "stream-append/next")),
    }),
];

/// A stream that calls `next` on this call's arguments, when it is first looked at.
fn lazily(c: &Call, next: &str) -> Unfolding {
    Into(Template::StreamLazily, vec![c.sibling(next), Value::list(c.args.to_vec())])
}

/// This call again, once `promise` has been forced.
fn retry(c: &Call, promise: Value) -> Unfolding {
    Into(Template::Retry, vec![c.this(), promise, Value::list(c.args.to_vec())])
}

pub fn empty() -> Value {
    Value::record(Kind::Stream, [])
}

pub fn promise<'c>(c: &'c Call) -> Reply<&'c Promise> {
    match c.store.object(&c.args[0]) {
        Some(Object::Promise(promise)) => Ok(promise),
        _ => Err(c.wrong(0, "promise?")),
    }
}

pub fn force(c: &mut Call) -> Reply<Unfolding> {
    Ok(forced(c.store, &c.args[0]).map_or_else(Force, Done))
}

/// `(remember! promise value)`, which only the unfolding of `force` names.
fn remember(c: &mut Call) -> Reply {
    let role = promise(c)?.body().map(|body| body.signature.role);
    if role == Some(ClosureKind::StreamRest) && !is_stream(&c.args[1]) {
        return Err(Fault::contract("stream-cons: rest expression produced a non-stream")
            .detail("result", c.show(&c.args[1])));
    }
    let is_itself =
        matches!(head(c.store, &c.args[1]), Some(Head::Awaits(awaited)) if eq(&awaited, &c.args[0]));
    if is_itself && role == Some(ClosureKind::StreamRest) {
        return Err(Fault::contract("stream: reentrant or broken delay"));
    }
    if !matches!(promise(c)?, Promise::Forced { is_final: true, .. })
        && let Some(Object::Promise(promise)) = c.store.object_mut(&c.args[0])
    {
        *promise = Promise::Forced {
            result: c.args[1].clone(),
            is_final: role == Some(ClosureKind::ReentrantPromise),
        };
    }
    Ok(forced(c.store, &c.args[0]).unwrap_or(c.arg(1)))
}

fn stream(c: &Call, index: usize) -> Reply {
    c.typed(index, "stream?", |value| is_stream(value).then(|| value.clone()))
}

/// Looks at the stream at `index`. It is an error for it to be empty unless there is a `when_empty`.
fn on_stream(
    c: &Call,
    index: usize,
    when_empty: Option<Value>,
    otherwise: impl FnOnce(Result<Value, Value>, Value) -> Unfolding,
) -> Reply<Unfolding> {
    let expected = if when_empty.is_some() { "stream?" } else { "(and/c stream? (not/c stream-empty?))" };
    match head(c.store, &c.args[index]) {
        Some(Head::Cons { first, rest }) => Ok(otherwise(first, rest)),
        Some(Head::Awaits(promise)) => Ok(retry(c, promise)),
        Some(Head::Empty) => when_empty.map(Done).ok_or_else(|| c.wrong(index, expected)),
        None => Err(c.wrong(index, expected)),
    }
}

fn recur(c: &Call, index: usize, when_empty: Value, template: Template) -> Reply<Unfolding> {
    on_stream(c, index, Some(when_empty), |_, _| Into(template, c.args.to_vec()))
}

fn count_down(c: &Call, at_zero: Unfolding, template: Template) -> Reply<Unfolding> {
    stream(c, 0)?;
    let Some(fewer) = c.natural(1)?.checked_sub(1) else { return Ok(at_zero) };
    let ended = |_| c.fail("stream ended before index").detail("index", fewer + 1);
    on_stream(c, 0, None, |_, _| Into(template, vec![c.this(), c.arg(0), fewer.into()])).map_err(ended)
}
