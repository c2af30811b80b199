//! Sets. As in Racket, a list counts as one too.

use super::higher_order::map_columns;
use super::tables::{each_in_turn, overwrite, publish};
use crate::engine::builtins::call::ok;
use crate::engine::builtins::{
    ANY, Builtin, Call, Changes, Fault, ONE, Reply, SOME, TWO, Template, Unfolding, plain, unfolds,
};
use crate::engine::value::{Equality, Flavor, Table, Value};

use Equality::{Eq, Equal, Eqv};

pub const BUILTINS: &[Builtin] = &[
    plain("set", ANY, |c| make(c, Equal, c.args, false)).constructor(|c| c.args.len() < 2),
    plain("seteq", ANY, |c| make(c, Eq, c.args, false)).constructor(|c| c.args.len() < 2),
    plain("seteqv", ANY, |c| make(c, Eqv, c.args, false)).constructor(|c| c.args.len() < 2),
    plain("mutable-set", ANY, |c| make(c, Equal, c.args, true)),
    plain("mutable-seteq", ANY, |c| make(c, Eq, c.args, true)),
    plain("list->set", ONE, |c| make(c, Equal, &listed(c)?, false)).blaming("in-stream"),
    plain("list->seteq", ONE, |c| make(c, Eq, &listed(c)?, false)).blaming("in-stream"),
    plain("list->mutable-set", ONE, |c| make(c, Equal, &listed(c)?, true)).blaming("in-stream"),
    plain("set?", ONE, |c| {
        ok(matches!(&c.args[0], Value::Table(table) if matches!(table.flavor, Flavor::Set(_))))
    }),
    plain("set-mutable?", ONE, |c| ok(matches!(c.args[0], Value::Object(_)) && set(c, 0).is_ok())),
    plain("set->list", ONE, |c| c.new_list(accumulated(c)?)),
    plain("set-count", ONE, |c| {
        ok(c.args[0].list_length().map_or_else(|| set(c, 0).map(|set| set.len()), Ok)?)
    }),
    plain("set-empty?", ONE, |c| ok(set(c, 0)?.len() == 0)),
    plain("set-member?", TWO, |c| ok(has(c, &set(c, 0)?, &c.args[1]))).looking_up(),
    plain("set-first", ONE, first),
    plain("set-rest", ONE, |c| match &c.args[0] {
        Value::Pair(pair) if pair.list_length().is_some() => Ok(pair.cdr.clone()),
        _ => first(c).and_then(|first| edit(c, false, |_, item| crate::engine::value::eq(item, &first))),
    }),
    plain("set-copy", ONE, |c| match c.args[0].list_length() {
        Some(_) => Err(c.fail(format_args!("not implemented for {}", c.show(&c.args[0])))),
        None => Ok(publish(c, set(c, 0)?, true)),
    }),
    plain("set-add", TWO, |c| add(c, false, &c.args[1..])),
    plain("set-add!", TWO, |c| add(c, true, &c.args[1..])).changing(Changes::Objects),
    plain("set-remove", TWO, |c| subtract(c, false, &c.args[1..])),
    plain("set-remove!", TWO, |c| subtract(c, true, &c.args[1..])).changing(Changes::Objects),
    plain("set-clear!", ONE, |c| edit(c, true, |_, _| true)).changing(Changes::Objects),
    plain("set-union", SOME, |c| add(c, false, &c.each(1, members)?.concat())),
    plain("set-union!", SOME, |c| add(c, true, &c.each(1, members)?.concat())).changing(Changes::Objects),
    plain("set-subtract", SOME, |c| {
        subtract(c, false, &c.each(1, members)?.concat()).map(|set| readded(c, set))
    }),
    plain("set-intersect", SOME, |c| {
        let others = c.each(1, set)?;
        edit(c, false, |c, item| !others.iter().all(|other| has(c, other, item))).map(|set| readded(c, set))
    }),
    plain("subset?", TWO, |c| ok(is_subset(c, 0, 1)?)),
    plain("proper-subset?", TWO, |c| ok(is_subset(c, 0, 1)? && !is_subset(c, 1, 0)?)),
    plain("set=?", TWO, |c| ok(is_subset(c, 0, 1)? && is_subset(c, 1, 0)?)),
    unfolds("set-map", TWO, |c| {
        if let Some(live) = each_in_turn(c, 1, Template::MapMembers) {
            return Ok(live);
        }
        members(c, 0).and_then(|items| Ok(map_columns(c.sibling("list"), c.procedure_of(1, 1)?, &[items])))
    }),
    unfolds("set-for-each", TWO, |c| {
        if let Some(live) = each_in_turn(c, 1, Template::ForMembers) {
            return Ok(live);
        }
        let items = Value::list(members(c, 0)?);
        Ok(Unfolding::call(&c.sibling("for-each"), [c.procedure_of(1, 1)?, items]))
    }),
];

fn table_of(c: &Call, equality: Equality, items: &[Value]) -> Table {
    let mut table = Table::new(Flavor::Set(equality));
    items.iter().for_each(|item| table.insert(c.store, item.clone(), true.into()));
    table
}

fn make(c: &mut Call, equality: Equality, items: &[Value], mutable: bool) -> Reply {
    Ok(publish(c, table_of(c, equality, items), mutable))
}

fn set(c: &Call, index: usize) -> Reply<Table> {
    let given = &c.args[index];
    let equality = |value| c.store.table(value).map(|table| table.flavor.equality());
    if c.args[0].list_length().is_some() && equality(given).is_some() {
        return Err(c.wrong(index, "list?"));
    }
    let is_list = given.list_length().is_some();
    if equality(&c.args[0]).is_some_and(|first| is_list || equality(given).is_some_and(|own| first != own)) {
        let fault = c.fail("set arguments have incompatible equivalence predicates");
        return Err(fault.detail("first set", c.show(&c.args[0])).detail("incompatible set", c.show(given)));
    }
    let set = match c.store.table(given) {
        Some(table) => matches!(table.flavor, Flavor::Set(_)).then(|| table.clone()),
        None => c.elements(given).map(|items| table_of(c, Equal, &items)),
    };
    set.ok_or_else(|| match index {
        // Racket's message for the first argument is not quite its usual one.
        0 => c.fail("contract violation:").detail("expected", "set?").detail("given", c.show(given)),
        _ => Fault::violation(c.who(), "set?", c.show(given)),
    })
}

fn members(c: &Call, index: usize) -> Reply<Vec<Value>> {
    let listed = c.elements(&c.args[index]).filter(|_| c.store.table(&c.args[0]).is_none());
    listed.map_or_else(|| Ok(set(c, index)?.keys().cloned().collect()), Ok)
}

/// Racket conses up a list from a set, which so comes out backwards.
fn accumulated(c: &Call) -> Reply<Vec<Value>> {
    c.elements(&c.args[0]).map_or_else(|| Ok(set(c, 0)?.keys().rev().cloned().collect()), Ok)
}

fn listed(c: &Call) -> Reply<Vec<Value>> {
    let is_mutable_set = matches!(c.args[0], Value::Object(_)) && c.store.table(&c.args[0]).is_some();
    members(c, 0).ok().filter(|_| !is_mutable_set).ok_or_else(|| c.wrong(0, "stream?"))
}

fn has(c: &Call, set: &Table, item: &Value) -> bool {
    set.get(c.store, item).is_some()
}

fn first(c: &mut Call) -> Reply {
    let first = c.args[0].items().next().cloned().or(set(c, 0)?.keys().next().cloned());
    first.ok_or_else(|| c.wrong(0, "(and/c set? (not/c set-empty?))"))
}

fn is_subset(c: &Call, part: usize, whole: usize) -> Reply<bool> {
    let part = members(c, part)?;
    let whole = set(c, whole)?;
    Ok(part.iter().all(|item| has(c, &whole, item)))
}

fn changeable(c: &Call, in_place: bool) -> Reply<Table> {
    let expected = if in_place { "set-mutable?" } else { "(and/c generic-set? (not/c set-mutable?))" };
    set(c, 0).and_then(|set| {
        if matches!(c.args[0], Value::Object(_)) == in_place { Ok(set) } else { Err(c.wrong(0, expected)) }
    })
}

/// Racket adds a list's members one by one to an empty list, so they come out once each and back to front.
fn readded(c: &Call, set: Value) -> Value {
    if set.list_length().is_none() {
        return set;
    }
    let mut seen = table_of(c, Equal, &[]);
    let distinct = set.items().filter(|item| super::sorting::is_new(c, &mut seen, item));
    distinct.fold(Value::Null, |rest, item| Value::cons(item.clone(), rest))
}

fn finish(c: &mut Call, in_place: bool, set: Table) -> Reply {
    Ok(if in_place { overwrite(c, set) } else { publish(c, set, false) })
}

fn add(c: &mut Call, in_place: bool, items: &[Value]) -> Reply {
    let mut set = changeable(c, in_place)?;
    let mut list = c.arg(0);
    for item in items {
        if !has(c, &set, item) {
            set.insert(c.store, item.clone(), true.into());
            list = Value::cons(item.clone(), list);
        }
    }
    if c.args[0].list_length().is_some() { Ok(list) } else { finish(c, in_place, set) }
}

fn subtract(c: &mut Call, in_place: bool, items: &[Value]) -> Reply {
    if c.args[0].list_length().is_some() {
        return edit(c, in_place, |c, held| items.iter().any(|item| c.store.equal(item, held)));
    }
    let mut set = changeable(c, in_place)?;
    items.iter().for_each(|item| set.remove(c.store, item));
    finish(c, in_place, set)
}

/// The first argument without its `unwanted` members.
fn edit(c: &mut Call, in_place: bool, unwanted: impl Fn(&Call, &Value) -> bool) -> Reply {
    let equality = changeable(c, in_place)?.flavor.equality();
    let mut kept = members(c, 0)?;
    kept.retain(|item| !unwanted(c, item));
    if c.args[0].list_length().is_some() {
        c.new_list(kept)
    } else {
        finish(c, in_place, table_of(c, equality, &kept))
    }
}
