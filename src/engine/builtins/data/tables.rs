//! Hash tables.

use std::rc::Rc;

use super::higher_order::map_columns;
use crate::engine::builtins::call::ok;
use crate::engine::builtins::{
    ANY, Builtin, Call, Changes, ONE, Reply, SOME, THREE, TWO, Template, Unfolding, plain, unfolds,
};
use crate::engine::value::{Arity, Equality, Flavor, Hold, Object, Table, Value};

use Equality::{Eq, Equal, Eqv};
use Unfolding::{Done, Into};

const FROM_ENTRIES: Arity = Arity::between(0, 1);
const MAYBE_ORDERED: Arity = Arity::between(1, 2);

pub const BUILTINS: &[Builtin] = &[
    plain("hash", ANY, |c| from_arguments(c, Equal)),
    plain("hasheq", ANY, |c| from_arguments(c, Eq)),
    plain("hasheqv", ANY, |c| from_arguments(c, Eqv)),
    plain("make-hash", FROM_ENTRIES, |c| from_entries(c, Equal, true)),
    plain("make-hasheq", FROM_ENTRIES, |c| from_entries(c, Eq, true)),
    plain("make-hasheqv", FROM_ENTRIES, |c| from_entries(c, Eqv, true)),
    plain("make-immutable-hash", FROM_ENTRIES, |c| from_entries(c, Equal, false)),
    plain("make-immutable-hasheq", FROM_ENTRIES, |c| from_entries(c, Eq, false)),
    plain("make-immutable-hasheqv", FROM_ENTRIES, |c| from_entries(c, Eqv, false)),
    plain("make-weak-hash", FROM_ENTRIES, |c| weak(c, Equal, Hold::Weak)),
    plain("make-weak-hasheq", FROM_ENTRIES, |c| weak(c, Eq, Hold::Weak)),
    plain("make-weak-hasheqv", FROM_ENTRIES, |c| weak(c, Eqv, Hold::Weak)),
    plain("make-ephemeron-hash", FROM_ENTRIES, |c| weak(c, Equal, Hold::Ephemeron)),
    plain("make-ephemeron-hasheq", FROM_ENTRIES, |c| weak(c, Eq, Hold::Ephemeron)),
    plain("make-ephemeron-hasheqv", FROM_ENTRIES, |c| weak(c, Eqv, Hold::Ephemeron)),
    plain("hash-strong?", ONE, |c| ok(hash(c)?.hold == Hold::Strong)),
    plain("hash-weak?", ONE, |c| ok(hash(c)?.hold == Hold::Weak)),
    plain("hash-ephemeron?", ONE, |c| ok(hash(c)?.hold == Hold::Ephemeron)),
    plain("hash?", ONE, |c| ok(hash(c).is_ok())),
    plain("hash-equal?", ONE, |c| ok(hash(c)?.flavor.equality() == Equal)),
    plain("hash-eqv?", ONE, |c| ok(hash(c)?.flavor.equality() == Eqv)),
    plain("hash-eq?", ONE, |c| ok(hash(c)?.flavor.equality() == Eq)),
    plain("hash-count", ONE, |c| ok(hash(c)?.len())),
    plain("hash-empty?", ONE, |c| ok(hash(c)?.len() == 0)),
    plain("hash-has-key?", TWO, |c| ok(lookup(c)?.is_some())).saying_position_from(0).looking_up(),
    plain("hash-keys", MAYBE_ORDERED, |c| listed(c, |key, _| key)),
    plain("hash-values", MAYBE_ORDERED, |c| listed(c, |_, value| value)),
    plain("hash->list", MAYBE_ORDERED, |c| listed(c, Value::cons)),
    plain("hash-copy", ONE, |c| Ok(publish(c, hash(c)?.clone(), true))),
    plain("hash-set", THREE, |c| change(c, false, insert_pairs)).saying_position_from(0),
    plain("hash-set*", SOME, |c| change(c, false, insert_pairs)),
    plain("hash-set!", THREE, set_in_place).saying_position_from(0).changing(Changes::Objects),
    plain("hash-set*!", SOME, |c| change(c, true, insert_pairs)).changing(Changes::Objects),
    plain("hash-remove", TWO, |c| change(c, false, remove)).saying_position_from(0),
    plain("hash-remove!", TWO, |c| change(c, true, remove))
        .saying_position_from(0)
        .changing(Changes::Objects),
    plain("hash-clear", ONE, |c| change(c, false, clear)),
    plain("hash-clear!", ONE, |c| change(c, true, clear)).changing(Changes::Objects),
    unfolds("hash-ref", Arity::between(2, 3), |c| match (lookup(c)?, c.args.get(2)) {
        (Some(value), _) => Ok(Done(value)),
        (None, Some(default)) if c.accepts(default, 0) => Ok(Unfolding::call(default, [])),
        (None, Some(default)) if c.store.arity(default).is_some() => Err(c
            .fail("arity mismatch for failure procedure;\n given procedure does not accept zero arguments")
            .detail("procedure", c.show(default))),
        (None, Some(default)) => Ok(Done(default.clone())),
        (None, None) => Err(missing(c)),
    })
    .looking_up()
    .saying_position_from(0),
    unfolds("hash-ref!", THREE, |c| match changeable(c, true).and_then(|_| lookup(c))? {
        Some(value) => Ok(Done(value)),
        None if c.store.arity(&c.args[2]).is_some() => Ok(Into(Template::HashFill, c.args.to_vec())),
        None => change(c, true, insert_pairs).map(|_| Done(c.arg(2))),
    })
    .saying_position_from(0)
    .changing(Changes::Objects),
    unfolds("hash-update", Arity::between(3, 4), |c| update(c, false)),
    unfolds("hash-update!", Arity::between(3, 4), |c| update(c, true)).changing(Changes::Objects),
    unfolds("hash-map", Arity::between(2, 3), |c| {
        let columns = columns(c)?;
        if let Some(live) = each_in_turn(c, 2, Template::MapEntries) {
            return Ok(live);
        }
        Ok(map_columns(c.sibling("list"), of_entries(c)?, &columns))
    }),
    unfolds("hash-for-each", Arity::between(2, 3), |c| {
        let [keys, values] = columns(c)?.map(Value::list);
        if let Some(live) = each_in_turn(c, 2, Template::ForEntries) {
            return Ok(live);
        }
        Ok(Unfolding::call(&c.sibling("for-each"), [of_entries(c)?, keys, values]))
    }),
];

fn hash<'c>(c: &'c Call) -> Reply<&'c Table> {
    c.store
        .table(&c.args[0])
        .filter(|table| matches!(table.flavor, Flavor::Hash(_)))
        .ok_or_else(|| c.wrong(0, "hash?"))
}

/// A loop over a table for a procedure of `count` arguments that may change it. Racket sorts a copy, if it is asked to.
pub fn each_in_turn(c: &Call, count: usize, template: Template) -> Option<Unfolding> {
    let is_sorted = c.args.get(2).is_some_and(Value::is_true);
    if is_sorted || !c.accepts(&c.args[1], count) || !c.may_change(&c.args[1], &c.args[..1]) {
        return None;
    }
    Some(Into(template, vec![c.arg(1), super::walk::by_keys(c.store, &c.args[0], None)?]))
}

fn weak(c: &mut Call, equality: Equality, hold: Hold) -> Reply {
    let mut table = table_of_entries(c, equality, |_, rest| Some(rest.clone()))?;
    table.hold = hold;
    Ok(publish(c, table, true))
}

fn of_entries(c: &Call) -> Reply {
    c.procedure_of(1, 2).map_err(|_| c.wrong(1, "(procedure-arity-includes/c 2)"))
}

fn lookup(c: &Call) -> Reply<Option<Value>> {
    Ok(hash(c)?.get(c.store, &c.args[1]).cloned())
}

fn missing(c: &Call) -> crate::engine::builtins::Fault {
    c.fail("no value found for key").detail("key", c.show(&c.args[1]))
}

/// The table as a value: an object if it is to be mutable.
pub fn publish(c: &mut Call, table: Table, mutable: bool) -> Value {
    if mutable { c.store.allocate(Object::Table(table.into())) } else { Value::Table(table.into()) }
}

/// Puts `table` in the place of the mutable first argument.
pub fn overwrite(c: &mut Call, table: Table) -> Value {
    if let Some(Object::Table(old)) = c.store.object_mut(&c.args[0]) {
        *old = Rc::new(table);
    }
    Value::Void
}

fn insert_all(c: &Call, table: &mut Table, keys_and_values: &[Value]) -> Reply<()> {
    for entry in keys_and_values.chunks(2) {
        let [key, value] = entry else {
            let fault = c.fail("key does not have a value (i.e., an odd number of arguments were provided)");
            return Err(fault.detail("key", c.show(&entry[0])));
        };
        table.insert(c.store, key.clone(), value.clone());
    }
    Ok(())
}

fn insert_pairs(c: &Call, table: &mut Table) -> Reply<()> {
    insert_all(c, table, &c.args[1..])
}

fn remove(c: &Call, table: &mut Table) -> Reply<()> {
    table.remove(c.store, &c.args[1]);
    Ok(())
}

fn clear(_: &Call, table: &mut Table) -> Reply<()> {
    let hold = table.hold;
    *table = Table::new(table.flavor);
    table.hold = hold;
    Ok(())
}

fn from_arguments(c: &mut Call, equality: Equality) -> Reply {
    let mut table = Table::new(Flavor::Hash(equality));
    insert_all(c, &mut table, c.args)?;
    Ok(publish(c, table, false))
}

fn from_entries(c: &mut Call, equality: Equality, mutable: bool) -> Reply {
    let table = table_of_entries(c, equality, |_, rest| Some(rest.clone()))?;
    Ok(publish(c, table, mutable))
}

/// The table that the optional list of pairs stands for. `value_in` finds the value in a pair's `cdr`.
pub fn table_of_entries(
    c: &Call,
    equality: Equality,
    value_in: fn(&Call, &Value) -> Option<Value>,
) -> Reply<Table> {
    let mut table = Table::new(Flavor::Hash(equality));
    let Some(list) = c.args.first() else { return Ok(table) };
    let malformed = || c.wrong(0, "(listof pair?)");
    for entry in c.elements(list).ok_or_else(malformed)? {
        let (key, rest) = c.halves(&entry).ok_or_else(malformed)?;
        table.insert(c.store, key.clone(), value_in(c, rest).ok_or_else(malformed)?);
    }
    Ok(table)
}

fn changeable<'c>(c: &'c Call, in_place: bool) -> Reply<&'c Table> {
    let expected = if in_place { "(and/c hash? (not/c immutable?))" } else { "(and/c hash? immutable?)" };
    hash(c)
        .ok()
        .filter(|_| matches!(c.args[0], Value::Object(_)) == in_place)
        .ok_or_else(|| c.wrong(0, expected))
}

fn change(c: &mut Call, in_place: bool, edit: fn(&Call, &mut Table) -> Reply<()>) -> Reply {
    let mut table = changeable(c, in_place)?.clone();
    edit(c, &mut table)?;
    Ok(if in_place { overwrite(c, table) } else { publish(c, table, false) })
}

/// The table is taken out of the store while it changes, so that none of it has to be copied. That will not do if
/// the key might lead back to it.
fn set_in_place(c: &mut Call) -> Reply {
    let table = changeable(c, true)?;
    if c.args[1].holds_objects() {
        return change(c, true, insert_pairs);
    }
    let empty = Table::new(table.flavor);
    let Some(Object::Table(held)) = c.store.object_mut(&c.args[0]) else {
        return change(c, true, insert_pairs);
    };
    let mut table = std::mem::replace(Rc::make_mut(held), empty);
    let inserted = insert_pairs(c, &mut table);
    if let Some(Object::Table(held)) = c.store.object_mut(&c.args[0]) {
        *Rc::make_mut(held) = table;
    }
    inserted.map(|()| Value::Void)
}

fn update(c: &Call, in_place: bool) -> Reply<Unfolding> {
    changeable(c, in_place)?;
    let f = c.procedure_of(2, 1)?;
    let (template, old) = match (lookup(c)?, c.args.get(3)) {
        (Some(old), _) => (Template::HashUpdate, old),
        (None, Some(default)) if c.store.arity(default).is_some() => {
            (Template::HashUpdateMissing, default.clone())
        }
        (None, Some(default)) => (Template::HashUpdate, default.clone()),
        (None, None) => return Err(c.fail(format_args!("no value found for key: {}", c.show(&c.args[1])))),
    };
    Ok(Into(
        template,
        vec![c.sibling(if in_place { "hash-set!" } else { "hash-set" }), c.arg(0), c.arg(1), f, old],
    ))
}

/// The entries, sorted by key if the last optional argument asks for that.
fn entries(c: &Call) -> Reply<Vec<(Value, Value)>> {
    let ordered = c.primitive.arity.most() == Some(c.args.len()) && c.args.last().is_some_and(Value::is_true);
    let entries = if ordered { hash(c)?.sorted(c.store) } else { hash(c)?.entries().collect() };
    Ok(entries.into_iter().map(|(key, value)| (key.clone(), value.clone())).collect())
}

fn listed(c: &mut Call, item: fn(Value, Value) -> Value) -> Reply {
    c.new_list(entries(c)?.into_iter().map(|(key, value)| item(key, value)).collect())
}

fn columns(c: &Call) -> Reply<[Vec<Value>; 2]> {
    let (keys, values) = entries(c)?.into_iter().unzip();
    Ok([keys, values])
}
