//! Ordering, grouping and choosing by a key.
//!
//! Given a plain built-in to call, these do their work in one step. Given anything else, they unfold into
//! code that makes the calls and then uses them again with `car`, or into a merge sort.

use crate::engine::builtins::{Builtin, Call, Reply, THREE, TWO, Template, Unfolding, unfolds};
use crate::engine::value::number::Real;
use crate::engine::value::{Arity, Equality, Flavor, Kind, Table, Value, eq};

use Unfolding::{Done, Into};

pub const BUILTINS: &[Builtin] = &[
    unfolds("sort", TWO, sort).keywords(&["key", "cache-keys?"]),
    unfolds("vector-sort", TWO, |c| {
        let items = Value::list(c.fields(0, &Kind::Vector, "vector?")?.to_vec());
        let key = c.keyword("key").cloned().unwrap_or(c.sibling("values"));
        Ok(Into(Template::SortVector, vec![items, c.procedure_of(1, 2)?, key]))
    })
    .lacking_arguments_up_to(4)
    .keywords(&["key"]),
    unfolds("merge", THREE, merge).blaming("sort"),
    unfolds("argmin", TWO, |c| best(c, |key, best| key < best)).saying_position_from(0),
    unfolds("argmax", TWO, |c| best(c, |key, best| key > best)).saying_position_from(0),
    unfolds("partition", TWO, partition),
    unfolds("group-by", TWO, group_by).lacking_arguments_up_to(3),
    unfolds("remove-duplicates", Arity::between(1, 2), remove_duplicates).keywords(&["key"]),
    unfolds("check-duplicates", Arity::exactly(1), |c| {
        let items = c.list(0)?;
        let mut seen = Table::new(Flavor::Set(Equality::Equal));
        Ok(Done(items.into_iter().find(|item| !is_new(c, &mut seen, item)).into()))
    })
    .lacking_keywords()
    .lacking_arguments_up_to(2),
];

fn keys(c: &mut Call, key: &Value, items: &[Value]) -> Reply<Vec<Value>> {
    items.iter().map(|item| c.call_plain(key, std::slice::from_ref(item))).collect()
}

fn key_keyword(c: &Call) -> Option<Value> {
    c.keyword("key").filter(|key| key.is_true() && !eq(key, &c.sibling("values"))).cloned()
}

pub fn sort(c: &mut Call) -> Reply<Unfolding> {
    let mut items = c.list(0)?;
    let less = c.procedure_of(1, 2)?;
    let key = key_keyword(c);
    if items.len() < 2 {
        return Ok(Done(c.arg(0)));
    }
    if c.is_plain(&less) && key.as_ref().is_none_or(|key| c.is_plain(key)) {
        let keys = key.map_or_else(|| Ok(items.clone()), |key| keys(c, &key, &items))?;
        let order = merge_sort(c, &less, &keys, (0..items.len()).collect())?;
        return c.new_list(order.into_iter().map(|index| items[index].clone()).collect()).map(Done);
    }
    if let Some(key) = key {
        return Ok(Into(Template::ByKey, vec![c.this(), less, c.arg(0), key]));
    }
    let back = items.split_off(items.len() / 2);
    Ok(Into(Template::Sort, vec![c.this(), less, c.sibling("merge"), Value::list(items), Value::list(back)]))
}

/// Like Racket's, it only ever asks whether a later element is less than an earlier one, so ties come
/// out in the same order even when `less` is not strict.
fn merge_sort(c: &mut Call, less: &Value, keys: &[Value], mut order: Vec<usize>) -> Reply<Vec<usize>> {
    if order.len() < 2 {
        return Ok(order);
    }
    let back = order.split_off(order.len() / 2);
    let front = merge_sort(c, less, keys, order)?;
    let back = merge_sort(c, less, keys, back)?;
    let mut front = &front[..];
    let mut back = &back[..];
    let mut merged = Vec::new();
    while let ([a, ..], [b, ..]) = (front, back) {
        let overtakes = c.call_plain(less, &[keys[*b].clone(), keys[*a].clone()])?.is_true();
        merged.extend(if overtakes { back.split_off_first() } else { front.split_off_first() });
    }
    Ok([&merged, front, back].concat())
}

/// `(merge front back less?)`, which only the unfolding of `sort` names.
pub fn merge(c: &mut Call) -> Reply<Unfolding> {
    Ok(match (c.halves(&c.args[0]), c.halves(&c.args[1])) {
        (None, _) => Done(c.arg(1)),
        (_, None) => Done(c.arg(0)),
        (Some((a, front_rest)), Some((b, back_rest))) => {
            let lists = [a, b, &c.args[0], &c.args[1], front_rest, back_rest];
            Into(Template::Merge, [c.this(), c.arg(2)].into_iter().chain(lists.map(Value::clone)).collect())
        }
    })
}

fn best(c: &mut Call, beats: fn(&Real, &Real) -> bool) -> Reply<Unfolding> {
    let f = c.procedure_of(0, 1).map_err(|_| c.wrong(0, "(any/c . -> . real?)"))?;
    let items = c.typed(1, "(and/c list? (not/c empty?))", |list| {
        c.elements(list).filter(|items| !items.is_empty())
    })?;
    if !c.is_plain(&f) {
        return Ok(Into(Template::Best, vec![c.this(), f, c.arg(1)]));
    }
    let mut winner = None;
    for (key, item) in keys(c, &f, &items)?.iter().zip(items) {
        let not_real =
            || c.fail("contract violation").detail("expected", "real?").detail("result", c.show(key));
        let key = key.as_real().ok_or_else(not_real)?;
        if winner.as_ref().is_none_or(|(best, _)| beats(&key, best)) {
            winner = Some((key, item));
        }
    }
    Ok(Done(winner.map(|(_, item)| item).into()))
}

fn partition(c: &mut Call) -> Reply<Unfolding> {
    let f = c.procedure_of(0, 1)?;
    let items = c.list(1)?;
    if !c.is_plain(&f) {
        return Ok(Into(Template::Partition, vec![f, c.arg(1)]));
    }
    let mut sides = [Vec::new(), Vec::new()];
    for (key, item) in keys(c, &f, &items)?.iter().zip(items) {
        sides[usize::from(!key.is_true())].push(item);
    }
    Ok(Done(Value::multiple(sides.map(Value::list).into())))
}

fn group_by(c: &mut Call) -> Reply<Unfolding> {
    let f = c.procedure_of(0, 1)?;
    let items = c.list(1)?;
    if !c.is_plain(&f) {
        return Ok(Into(Template::GroupBy, vec![f, c.arg(1)]));
    }
    let mut places = Table::new(Flavor::Hash(Equality::Equal));
    let mut groups = Vec::<Vec<Value>>::new();
    for (key, item) in keys(c, &f, &items)?.into_iter().zip(items) {
        if let Some(Value::Fix(place)) = places.get(c.store, &key) {
            groups[*place as usize].push(item);
        } else {
            places.insert(c.store, key, groups.len().into());
            groups.push(vec![item]);
        }
    }
    Ok(Done(Value::list(groups.into_iter().map(Value::list))))
}

pub fn is_new(c: &Call, seen: &mut Table, key: &Value) -> bool {
    let before = seen.len();
    seen.insert(c.store, key.clone(), Value::Void);
    seen.len() > before
}

fn remove_duplicates(c: &mut Call) -> Reply<Unfolding> {
    let items = c.list(0)?;
    let same = c.args.get(1).cloned();
    let key = key_keyword(c);
    match (same, key, c.halves(&c.args[0])) {
        (_, _, None) => Ok(Done(Value::Null)),
        (Some(same), Some(key), _) => Ok(Into(Template::ByKey, vec![c.this(), same, c.arg(0), key])),
        (Some(same), None, Some((x, rest))) => {
            Ok(Into(Template::Distinct, vec![same, x.clone(), rest.clone()]))
        }
        (None, Some(key), _) if !c.is_plain(&key) => Ok(Into(Template::DistinctKeys, vec![key, c.arg(0)])),
        (None, key, _) => {
            let keys = key.map_or_else(|| Ok(items.clone()), |key| keys(c, &key, &items))?;
            let mut seen = Table::new(Flavor::Set(Equality::Equal));
            let firsts = keys.iter().zip(items).filter(|(key, _)| is_new(c, &mut seen, key));
            Ok(Done(Value::list(firsts.map(|(_, item)| item).collect::<Vec<_>>())))
        }
    }
}
