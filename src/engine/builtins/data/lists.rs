//! Functions on lists that take no procedure.

use crate::engine::builtins::call::{PAIR_BYTES, ok};
use crate::engine::builtins::shortcut::{Selector, Unary};
use crate::engine::builtins::{ANY, Among, Builtin, Call, Fault, ONE, Reply, SOME, THREE, TWO, plain};
use crate::engine::value::number::Real;
use crate::engine::value::{Arity, Equality, Half, Value};

pub const BUILTINS: &[Builtin] = &[
    plain("length", ONE, |c| ok(c.list_length(0)?)).unary(Unary::Length),
    plain("append", ANY, |c| append(c, c.args)),
    plain("append*", SOME, |c| {
        let last = c.args.len() - 1;
        append(c, &[&c.args[..last], &c.list(last)?].concat())
    })
    .blaming("apply"),
    plain("reverse", ONE, |c| c.new_list(c.list(0)?.into_iter().rev().collect())),
    plain("first", ONE, |c| Ok(non_empty(c)?.0.clone())).selecting(Selector::OfList(&[Half::Car])),
    plain("rest", ONE, |c| Ok(non_empty(c)?.1.clone())).selecting(Selector::OfList(&[Half::Cdr])),
    plain("second", ONE, |c| nth(c, 1)).selecting(Selector::OfList(&[Half::Car, Half::Cdr])),
    plain("third", ONE, |c| nth(c, 2)),
    plain("fourth", ONE, |c| nth(c, 3)),
    plain("fifth", ONE, |c| nth(c, 4)),
    plain("sixth", ONE, |c| nth(c, 5)),
    plain("seventh", ONE, |c| nth(c, 6)),
    plain("eighth", ONE, |c| nth(c, 7)),
    plain("ninth", ONE, |c| nth(c, 8)),
    plain("tenth", ONE, |c| nth(c, 9)),
    plain("last", ONE, |c| non_empty(c).map(|_| c.args[0].items().last().cloned().into())),
    plain("last-pair", ONE, |c| {
        let pairs = c.typed(0, "pair?", |list| list.items().count().checked_sub(1))?;
        Ok(after(c, pairs)?.clone())
    }),
    plain("list-tail", TWO, |c| Ok(after(c, place(c)?)?.clone())),
    plain("list-ref", TWO, |c| {
        let not_an_index =
            |_| c.fail(format_args!("index {} is not an exact nonnegative integer", c.show(&c.args[1])));
        let rest = after(c, place(c).map_err(not_an_index)?)?;
        c.halves(rest).map(|(car, _)| car.clone()).ok_or_else(|| too_short(c, Half::Car, rest))
    }),
    plain("list-set", THREE, |c| {
        let mut items = c.list(0)?;
        let index = c.natural(1)?;
        *items.get_mut(index).ok_or_else(|| Fault::violation("cdr", "pair?", "'()"))? = c.arg(2);
        c.new_list(items)
    }),
    plain("take", TWO, |c| Ok(split(c, c.natural(1)?)?.0)),
    plain("drop", TWO, |c| Ok(after(c, c.natural(1)?).map_err(|_| too_few(c))?.clone())),
    plain("split-at", TWO, |c| split(c, c.natural(1)?).map(both)),
    plain("take-right", TWO, |c| Ok(after(c, from_right(c)?)?.clone())),
    plain("drop-right", TWO, |c| Ok(split(c, from_right(c)?)?.0)),
    plain("split-at-right", TWO, |c| split(c, from_right(c)?).map(both)),
    plain("make-list", TWO, |c| {
        let length = c.natural(0)?;
        c.world.reserve(length, PAIR_BYTES)?;
        c.new_list(vec![c.arg(1); length])
    })
    .saying_position_from(0),
    plain("range", Arity::between(1, 3), |c| range(c, false)).blaming("in-range"),
    plain("inclusive-range", Arity::between(2, 3), |c| range(c, true)).blaming("in-inclusive-range"),
    plain("memq", TWO, |c| member(c, Equality::Eq)).comparing(Equality::Eq, Among::Elements),
    plain("memv", TWO, |c| member(c, Equality::Eqv)).comparing(Equality::Eqv, Among::Elements),
    plain("assq", TWO, |c| association(c, Equality::Eq)).comparing(Equality::Eq, Among::Keys),
    plain("assv", TWO, |c| association(c, Equality::Eqv)).comparing(Equality::Eqv, Among::Keys),
    plain("remq", TWO, |c| remove_first(c, Equality::Eq)).comparing(Equality::Eq, Among::Elements),
    plain("remv", TWO, |c| remove_first(c, Equality::Eqv)).comparing(Equality::Eqv, Among::Elements),
    plain("remove*", TWO, |c| remove_all(c, &c.list(0)?, Equality::Equal)).lacking_arguments_up_to(3),
    plain("remq*", TWO, |c| remove_all(c, &c.list(0)?, Equality::Eq)),
    plain("remv*", TWO, |c| remove_all(c, &c.list(0)?, Equality::Eqv)),
    plain("indexes-of", TWO, |c| {
        let matches = c.list(0)?.into_iter().enumerate().filter(|(_, item)| c.store.equal(item, &c.args[1]));
        c.new_list(matches.map(|(index, _)| index.into()).collect())
    })
    .lacking_arguments_up_to(3),
    plain("list-prefix?", TWO, |c| {
        let prefix = c.list(0)?;
        let whole = c.list(1)?;
        ok(prefix.len() <= whole.len() && prefix.iter().zip(&whole).all(|(a, b)| c.store.equal(a, b)))
    })
    .lacking_arguments_up_to(3),
    plain("add-between", TWO, |c| {
        let separated = c.list(0)?.into_iter().flat_map(|item| [c.arg(1), item]).skip(1);
        c.new_list(separated.collect())
    })
    .lacking_keywords(),
    plain("flatten", ONE, flatten),
    plain("cartesian-product", ANY, cartesian_product),
    plain("combinations", Arity::between(1, 2), combinations).blaming("in-combinations"),
    plain("permutations", ONE, permutations),
];

fn both((front, back): (Value, Value)) -> Value {
    Value::multiple(vec![front, back])
}

pub fn append(c: &mut Call, lists: &[Value]) -> Reply {
    let Some((last, leading)) = lists.split_last() else { return Ok(Value::Null) };
    c.world.reserve(leading.iter().filter_map(Value::list_length).sum(), PAIR_BYTES)?;
    let mut items = Vec::new();
    for list in leading {
        items.extend(c.elements(list).ok_or_else(|| {
            if c.on_mutable_pairs() {
                c.not_a_list(list)
            } else {
                Fault::violation("append", "list?", c.show(list))
            }
        })?);
        c.world.reserve(items.len(), PAIR_BYTES)?;
    }
    c.new_list_onto(items, last.clone())
}

fn non_empty<'a>(c: &Call<'a>) -> Reply<(&'a Value, &'a Value)> {
    c.typed(0, "(and/c list? (not/c empty?))", |list| match list {
        Value::Pair(pair) => pair.list_length().map(|_| (&pair.car, &pair.cdr)),
        _ => None,
    })
}

fn nth(c: &Call, index: usize) -> Reply {
    c.list_length(0)?;
    let too_few = || c.fail("list contains too few elements").detail("list", c.show(&c.args[0]));
    c.args[0].items().nth(index).cloned().ok_or_else(too_few)
}

/// What is left of the first argument after `count` pairs.
/// Racket counts down to an index into mutable pairs, which may therefore be inexact.
fn place(c: &Call) -> Reply<usize> {
    match c.args[1] {
        Value::Float(index) if c.on_mutable_pairs() && index >= 0.0 && index.fract() == 0.0 => {
            Ok(index as usize)
        }
        _ => c.natural(1),
    }
}

fn after<'c>(c: &'c Call, count: usize) -> Reply<&'c Value> {
    (0..count).try_fold(&c.args[0], |rest, _| {
        c.halves(rest).map(|(_, cdr)| cdr).ok_or_else(|| too_short(c, Half::Cdr, rest))
    })
}

fn too_short(c: &Call, half: Half, end: &Value) -> Fault {
    if c.on_mutable_pairs() {
        return c.not_a_mutable_pair(half, end);
    }
    let problem =
        if matches!(end, Value::Null) { "index too large for list" } else { "index reaches a non-pair" };
    c.fail(problem).detail("index", c.show(&c.args[1])).detail("in", c.show(&c.args[0]))
}

fn too_few(c: &Call) -> Fault {
    match c.natural(1) {
        Ok(_) => c.wrong(0, &format!("a list with at least {} elements", c.show(&c.args[1]))),
        Err(not_a_count) => not_a_count,
    }
}

fn split(c: &Call, count: usize) -> Reply<(Value, Value)> {
    let back = after(c, count).map_err(|_| too_few(c))?.clone();
    Ok((Value::list(c.args[0].items().take(count).cloned().collect::<Vec<_>>()), back))
}

fn from_right(c: &Call) -> Reply<usize> {
    c.args[0].items().count().checked_sub(c.natural(1)?).ok_or_else(|| too_few(c))
}

/// The start, end and step of `range` or `in-range`, from one, two or three arguments.
pub fn bounds(mut given: Vec<Real>) -> [Real; 3] {
    if given.len() == 1 {
        given.insert(0, Real::Fix(0));
    }
    [0, 1, 2].map(|index| given.get(index).cloned().unwrap_or(Real::Fix(1)))
}

pub fn within(next: &Real, end: &Real, step: &Real, inclusive: bool) -> bool {
    (inclusive && next == end) || if step.is_negative() { next > end } else { next < end }
}

pub fn range(c: &mut Call, inclusive: bool) -> Reply {
    let [mut next, end, step] = bounds(c.each(0, Call::real)?);
    if within(&next, &end, &step, inclusive) {
        c.world.reserve((end.sub(&next).to_f64() / step.to_f64()).abs() as usize, PAIR_BYTES)?;
    }
    let mut items = Vec::new();
    while within(&next, &end, &step, inclusive) {
        c.world.reserve(items.len(), PAIR_BYTES)?;
        let following = next.add(&step);
        items.push(std::mem::replace(&mut next, following).into());
    }
    c.new_list(items)
}

/// The first tail of the second argument whose head `picks` makes something of.
fn search<T>(
    c: &Call,
    improper: impl FnOnce(String) -> Fault,
    picks: impl Fn(&Value, &Value) -> Reply<Option<T>>,
) -> Reply<Option<T>> {
    let mut rest = &c.args[1];
    // Only mutable pairs can form a cycle, and a chain of them that is longer than the store has one.
    let mut objects_left = c.store.entry_count() + 1;
    while let Some((item, tail)) = c.halves(rest).filter(|_| objects_left > 0) {
        if let Some(found) = picks(item, rest)? {
            return Ok(Some(found));
        }
        objects_left -= usize::from(matches!(rest, Value::Object(_)));
        rest = tail;
    }
    match rest {
        Value::Null => Ok(None),
        _ if c.on_mutable_pairs() => Err(c.not_a_mutable_pair(Half::Car, rest)),
        _ => Err(improper(c.show(&c.args[1]))),
    }
}

pub fn member(c: &Call, equality: Equality) -> Reply {
    let improper = |list| c.fail("not a proper list").detail("in", list);
    ok(search(c, improper, |item, tail| Ok(equality.holds(c.store, &c.args[0], item).then(|| tail.clone())))?)
}

pub fn association(c: &Call, equality: Equality) -> Reply {
    let improper = |list| c.fail(format_args!("not a proper list: {list}"));
    ok(search(c, improper, |entry, _| {
        Ok(equality.holds(c.store, &c.args[0], key_of(c, entry)?).then(|| entry.clone()))
    })?)
}

/// The key of an entry in the association list that is the second argument.
pub fn key_of<'v>(c: &'v Call, entry: &'v Value) -> Reply<&'v Value> {
    match c.halves(entry) {
        Some((key, _)) => Ok(key),
        None if c.on_mutable_pairs() => Err(c.not_a_mutable_pair(Half::Car, entry)),
        None => Err(c
            .fail("non-pair found in list")
            .detail("non-pair", c.show(entry))
            .detail("list", c.show(&c.args[1]))),
    }
}

pub fn remove_first(c: &mut Call, equality: Equality) -> Reply {
    let mut items = c.list(1)?;
    match items.iter().position(|item| equality.holds(c.store, &c.args[0], item)) {
        Some(index) => {
            items.remove(index);
            c.new_list(items)
        }
        None => Ok(c.arg(1)),
    }
}

pub fn remove_all(c: &mut Call, unwanted: &[Value], equality: Equality) -> Reply {
    let mut items = c.list(1)?;
    items.retain(|item| !unwanted.iter().any(|other| equality.holds(c.store, other, item)));
    c.new_list(items)
}

fn flatten(c: &mut Call) -> Reply {
    let mut leaves = Vec::new();
    let mut pending = vec![&c.args[0]];
    while let Some(next) = pending.pop() {
        match next {
            Value::Null => {}
            Value::Pair(pair) => pending.extend([&pair.cdr, &pair.car]),
            leaf => leaves.push(leaf.clone()),
        }
        c.world.reserve(leaves.len(), PAIR_BYTES)?;
    }
    c.new_list(leaves)
}

fn cartesian_product(c: &mut Call) -> Reply {
    let mut rows = vec![Value::Null];
    for choices in c.each(0, Call::list)?.iter().rev() {
        c.world.reserve(rows.len().saturating_mul(choices.len()), PAIR_BYTES)?;
        rows = choices
            .iter()
            .flat_map(|first| rows.iter().map(|rest| Value::cons(first.clone(), rest.clone())))
            .collect();
    }
    c.new_list(rows)
}

/// In Racket's order: all subsets as binary counting gives them, those of one size lexicographically.
fn combinations(c: &mut Call) -> Reply {
    let items = c.list(0)?;
    let size = c.args.get(1).filter(|size| size.is_true()).map(|_| c.natural(1)).transpose()?;
    let mut found = Vec::new();
    let mut add = |c: &Call, chosen: &mut dyn DoubleEndedIterator<Item = usize>| {
        found.push(Value::list(chosen.map(|index| items[index].clone())));
        c.world.reserve(found.len(), PAIR_BYTES)
    };
    match size {
        None => {
            c.world.reserve(2usize.saturating_pow(items.len() as u32), PAIR_BYTES)?;
            for bits in 0..1usize << items.len() {
                add(c, &mut (0..items.len()).filter(|index| bits >> index & 1 == 1))?;
            }
        }
        Some(size) if size <= items.len() => {
            let mut chosen: Vec<usize> = (0..size).collect();
            loop {
                add(c, &mut chosen.iter().copied())?;
                let Some(at) = (0..size).rfind(|at| chosen[*at] < items.len() - size + at) else { break };
                let first = chosen[at] + 1;
                chosen[at..].iter_mut().zip(first..).for_each(|(slot, index)| *slot = index);
            }
        }
        Some(_) => {}
    }
    c.new_list(found)
}

/// In Racket's order, where the last element changes most slowly, from last to first.
fn permutations(c: &mut Call) -> Reply {
    fn arrange(items: &[Value], tail: Value, found: &mut Vec<Value>) {
        if items.is_empty() {
            return found.push(tail);
        }
        for index in (0..items.len()).rev() {
            arrange(
                &[&items[..index], &items[index + 1..]].concat(),
                Value::cons(items[index].clone(), tail.clone()),
                found,
            );
        }
    }
    let items = c.list(0)?;
    let mut found = Vec::new();
    c.world.reserve((1..=items.len()).fold(1, usize::saturating_mul), 4 * PAIR_BYTES)?;
    arrange(&items, Value::Null, &mut found);
    c.new_list(found)
}
