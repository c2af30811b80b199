//! `map`, `filter`, the folds and their kin, each unfolding into the calls that it makes.

use super::lists::{association, key_of, member, remove_first};
use crate::engine::builtins::call::PAIR_BYTES;
use crate::engine::builtins::{
    Among, Builtin, Call, Fault, Known, Reply, THREE, TWO, Template, Unfolding, unfolds,
};
use crate::engine::value::{Arity, Equality, Value};

use Unfolding::{Done, Into};

const OVER_LISTS: Arity = Arity::at_least(2);
const WITH_EQUALITY: Arity = Arity::between(2, 3);

pub const BUILTINS: &[Builtin] = &[
    unfolds("map", OVER_LISTS, |c| map(c, "list")),
    unfolds("append-map", OVER_LISTS, |c| map(c, "append")).blaming("map"),
    unfolds("build-list", TWO, |c| build(c, "list", "any/c")),
    unfolds("build-vector", TWO, |c| {
        build(c, "vector", "any/c").map(|built| refilled(c, Template::Fill).unwrap_or(built))
    }),
    unfolds("build-string", TWO, |c| {
        let built = build(c, "string", "char?")?;
        Ok(refilled(c, Template::FillString).filter(|_| c.world.mutability.strings).unwrap_or(built))
    })
    .known_as(Known::BuildString),
    unfolds("for-each", OVER_LISTS, |c| {
        if goes_pair_by_pair(c)? {
            return Ok(pair_by_pair(c, Template::ForPairs, Template::ForColumns).unwrap_or(Done(Value::Void)));
        }
        Ok(each_row(c, 1, Template::ForEach, []).unwrap_or(Done(Value::Void)))
    }),
    unfolds("andmap", OVER_LISTS, |c| quantify(c, Template::AndMap, true)),
    unfolds("ormap", OVER_LISTS, |c| quantify(c, Template::OrMap, false)),
    unfolds("foldl", Arity::at_least(3), |c| fold(c, Template::Foldl)),
    unfolds("foldr", Arity::at_least(3), |c| fold(c, Template::Foldr)),
    unfolds("filter", TWO, |c| filter(c, Template::Filter)),
    unfolds("filter-not", TWO, |c| filter(c, Template::FilterNot)),
    unfolds("filter-map", OVER_LISTS, |c| over_lists(c, Template::FilterMap)),
    unfolds("count", OVER_LISTS, |c| over_lists(c, Template::Count)),
    unfolds("findf", TWO, |c| find(c, |_, item| Ok((item.clone(), item.clone())))),
    unfolds("memf", TWO, |c| find(c, |c, item| Ok((item.clone(), c.arg(1))))),
    unfolds("assf", TWO, |c| find(c, |c, entry| Ok((key_of(c, entry)?.clone(), entry.clone())))),
    unfolds("member", WITH_EQUALITY, |c| match c.args.len() {
        2 => member(c, Equality::Equal).map(Done),
        _ => find_same(c, |c, item| Ok((item.clone(), c.arg(1)))),
    })
    .comparing(Equality::Equal, Among::Elements),
    unfolds("assoc", WITH_EQUALITY, |c| match c.args.len() {
        2 => association(c, Equality::Equal).map(Done),
        _ => find_same(c, |c, entry| Ok((key_of(c, entry)?.clone(), entry.clone()))),
    })
    .comparing(Equality::Equal, Among::Keys),
    unfolds("remove", WITH_EQUALITY, |c| match c.args.len() {
        2 => remove_first(c, Equality::Equal).map(Done),
        _ => remove(c, c.procedure_of(2, 2)?, vec![c.arg(0)]),
    })
    .comparing(Equality::Equal, Among::Elements),
    unfolds("remf", TWO, |c| remove(c, c.procedure(0)?, Vec::new())),
    unfolds("index-of", WITH_EQUALITY, |c| {
        let items = c.list(0)?;
        Ok(match c.args.get(2) {
            None => Done(items.iter().position(|item| c.store.equal(item, &c.args[1])).into()),
            Some(_) => Into(Template::IndexOf, vec![c.arg(0), c.arg(1), c.procedure_of(2, 2)?]),
        })
    }),
    unfolds("index-where", TWO, |c| {
        c.list_length(0).and(c.procedure_of(1, 1)).map(|f| index(c, "memf", [f, c.arg(0)]))
    }),
    unfolds("takef", TWO, |c| {
        let f = c.procedure(1)?;
        Ok(first_and_rest(c, 0)
            .map_or(Done(Value::Null), |(x, rest)| Into(Template::TakeWhile, vec![c.this(), f, x, rest])))
    }),
    unfolds("dropf", TWO, |c| {
        let f = c.procedure(1)?;
        let Some((x, rest)) = first_and_rest(c, 0) else { return Ok(Done(c.arg(0))) };
        Ok(Into(
            Template::While,
            vec![c.this(), f.clone(), Value::list([x]), c.arg(0), Value::list([rest, f])],
        ))
    }),
    unfolds("splitf-at", TWO, |c| Ok(Into(Template::SplitWhile, vec![c.procedure(1)?, c.arg(0)]))),
    unfolds("list-update", THREE, |c| {
        let items = c.list(0)?;
        let index = c.natural(1)?;
        let f = c.procedure_of(2, 1)?;
        let old = items.get(index).ok_or_else(|| Fault::violation("cdr", "pair?", "'()"))?;
        Ok(Into(Template::Update, vec![c.arg(0), c.arg(1), f, old.clone()]))
    }),
];

fn first_and_rest(c: &Call, index: usize) -> Option<(Value, Value)> {
    c.halves(&c.args[index]).map(|(first, rest)| (first.clone(), rest.clone()))
}

/// Checks a procedure and the lists after it as `map` does, and gives their common length.
pub fn check_lists(c: &Call) -> Reply<usize> {
    let f = c.procedure(0)?;
    let lengths = c.each(1, Call::list_length)?;
    if let Some(other) = lengths.iter().find(|length| **length != lengths[0]) {
        let fault = c.fail("all lists must have same size").detail("first list length", lengths[0]);
        return Err(fault.detail("other list length", other).detail("procedure", c.show(&f)));
    }
    if !c.accepts(&f, lengths.len()) {
        let problem =
            "the given procedure's expected number of arguments does not match the given number of lists";
        let fault = c.fail(format_args!("argument mismatch;\n {problem}"));
        return Err(fault
            .detail("given procedure", c.store.procedure_name(&f).unwrap_or("#<procedure>"))
            .detail("given", lengths.len()));
    }
    Ok(lengths[0])
}

/// `(collector (f a1 b1) (f a2 b2) ...)` for the columns `a`, `b`, and so on.
pub fn map_columns(collector: Value, f: Value, columns: &[Vec<Value>]) -> Unfolding {
    let row = |index: usize| Value::list(columns.iter().map(|column| column[index].clone()));
    Into(Template::Map, vec![collector, f, Value::list((0..columns[0].len()).map(row))])
}

pub fn map(c: &mut Call, collector: &str) -> Reply<Unfolding> {
    if goes_pair_by_pair(c)? || matches!(c.args[1], Value::Null) {
        return Ok(pair_by_pair(c, Template::MapPairs, Template::MapColumns).unwrap_or(Done(Value::Null)));
    }
    c.world.reserve(c.list_length(1)?, c.args.len() * PAIR_BYTES)?;
    Ok(map_columns(c.sibling(collector), c.arg(0), &c.each(1, Call::list)?))
}

/// The procedure may change lists of mutable pairs. And Racket checks nothing beforehand of those, so that the first
/// list may be the shortest.
fn goes_pair_by_pair(c: &Call) -> Reply<bool> {
    match check_lists(c) {
        Err(_) if c.on_mutable_pairs() => Ok(true),
        checked => checked.map(|_| c.may_change(&c.args[0], &c.args[1..])),
    }
}

/// A walk that takes each `cdr` after its call, unless the first list has ended.
fn pair_by_pair(c: &Call, of_one: Template, of_several: Template) -> Option<Unfolding> {
    if matches!(c.args[1], Value::Null) {
        return None;
    }
    let (template, lists) = match &c.args[1..] {
        [only] => (of_one, only.clone()),
        several => (of_several, Value::list(several.to_vec())),
    };
    Some(Into(
        template,
        vec![c.this(), c.arg(0), c.sibling("cons"), c.sibling("car"), c.sibling("cdr"), lists],
    ))
}

/// For a procedure that may return again, which then changes the result that was given before.
fn refilled(c: &Call, template: Template) -> Option<Unfolding> {
    c.interference(&c.args[1]).captures.then(|| Into(template, c.args.to_vec()))
}

/// `result` is the contract of what the function gives.
pub fn build(c: &mut Call, collector: &str, result: &str) -> Reply<Unfolding> {
    let length = c.natural(0)?;

    let f = c
        .procedure_of(1, 1)
        .map_err(|_| c.wrong(1, &format!("(exact-nonnegative-integer? . -> . {result})")))?;
    c.world.reserve(length, 2 * PAIR_BYTES)?;
    Ok(map_columns(c.sibling(collector), f, &[(0..length).map(Value::from).collect()]))
}

/// The first elements and the rests of the lists from `first` on, unless they have run out.
pub fn peel(c: &Call, first: usize) -> Option<(Vec<Value>, Vec<Value>)> {
    (first..c.args.len()).map(|index| first_and_rest(c, index)).collect()
}

fn each_row<const N: usize>(
    c: &Call,
    first: usize,
    template: Template,
    more: [Value; N],
) -> Option<Unfolding> {
    let (row, rests) = peel(c, first)?;
    Some(Into(
        template,
        [c.this(), c.arg(0), Value::list(row), Value::list(rests)].into_iter().chain(more).collect(),
    ))
}

/// The last call of `andmap` and `ormap` is in tail position, and its result is theirs.
fn quantify(c: &Call, template: Template, when_empty: bool) -> Reply<Unfolding> {
    let unfolding = match check_lists(c)? {
        1 => peel(c, 1).map(|(row, _)| Unfolding::call(&c.args[0], row)),
        _ => each_row(c, 1, template, []),
    };
    Ok(unfolding.unwrap_or(Done(when_empty.into())))
}

pub fn fold(c: &Call, template: Template) -> Reply<Unfolding> {
    let f = c.procedure(0)?;
    let lengths = c.each(2, Call::list_length)?;
    if let Some(other) = lengths.iter().position(|length| *length != lengths[0]) {
        let list = c.show(&c.args[other + 2]);
        return Err(c.fail(format_args!("given list does not have the same size as the first list: {list}")));
    }
    if !c.accepts(&f, lengths.len() + 1) {
        return Err(c.fail(format_args!(
            "given procedure does not accept {} arguments: {}",
            lengths.len() + 1,
            c.show(&f)
        )));
    }
    Ok(each_row(c, 2, template, [c.arg(1)]).unwrap_or(Done(c.arg(1))))
}

pub fn filter(c: &Call, template: Template) -> Reply<Unfolding> {
    let f = c.procedure_of(0, 1)?;
    c.list_length(1)?;
    Ok(first_and_rest(c, 1).map_or(Done(Value::Null), |(x, rest)| Into(template, vec![c.this(), f, x, rest])))
}

fn over_lists(c: &Call, template: Template) -> Reply<Unfolding> {
    c.procedure_of(0, c.args.len() - 1)?;
    check_lists(c)?;
    Ok(Into(template, vec![c.arg(0), Value::list(c.args[1..].to_vec())]))
}

/// Gives what to test of an element, and what to return if it passes.
type Probe = fn(&Call, &Value) -> Reply<(Value, Value)>;

fn find(c: &Call, probe: Probe) -> Reply<Unfolding> {
    find_by(c, c.procedure_of(0, 1).map_err(|_| c.wrong(0, "(any/c . -> any/c)"))?, Vec::new(), probe)
}

fn find_same(c: &Call, probe: Probe) -> Reply<Unfolding> {
    find_by(c, c.procedure_of(2, 2)?, vec![c.arg(0)], probe)
}

/// This call's arguments, with the list that is second among them replaced by its rest.
fn again(c: &Call, rest: Value) -> Value {
    let mut args = c.args.to_vec();
    args[1] = rest;
    Value::list(args)
}

fn find_by(c: &Call, f: Value, mut tested: Vec<Value>, probe: Probe) -> Reply<Unfolding> {
    match first_and_rest(c, 1) {
        Some((item, rest)) => {
            let (key, found) = probe(c, &item)?;
            tested.push(key);
            Ok(Into(Template::Until, vec![c.this(), f, Value::list(tested), found, again(c, rest)]))
        }
        None if matches!(c.args[1], Value::Null) => Ok(Done(false.into())),
        None => Err(c.fail(format_args!("not a proper list: {}", c.show(&c.args[1])))),
    }
}

fn remove(c: &Call, f: Value, mut tested: Vec<Value>) -> Reply<Unfolding> {
    c.list_length(1)?;
    let Some((x, rest)) = first_and_rest(c, 1) else { return Ok(Done(Value::Null)) };
    tested.push(x.clone());
    Ok(Into(Template::Remove, vec![c.this(), f, Value::list(tested), x, rest.clone(), again(c, rest)]))
}

fn index<const N: usize>(c: &Call, search: &str, args: [Value; N]) -> Unfolding {
    Into(Template::Index, vec![c.arg(0), c.sibling(search), Value::list(args)])
}
