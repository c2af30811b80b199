//! Vectors and boxes.

use super::higher_order::map_columns;
use crate::engine::builtins::call::{as_natural, ok};
use crate::engine::builtins::shortcut::{Binary, Shortcut, Unary};
use crate::engine::builtins::{
    ANY, Builds, Builtin, Call, Changes, ONE, Reply, THREE, TWO, Template, Unfolding, plain, unfolds,
};
use crate::engine::value::{Arity, Kind, Object, Value};

pub const BUILTINS: &[Builtin] = &[
    plain("vector", ANY, |c| c.new_vector(c.args.to_vec())).building(Builds::Elements("vector-set!")),
    plain("vector-immutable", ANY, |c| Ok(Value::record(Kind::Vector, c.args)))
        .constructor(|c| !c.args.iter().all(Value::is_datum)),
    plain("make-vector", Arity::between(1, 2), |c| {
        let length = c.typed(0, "valid-vector-length?", as_natural)?;
        c.world.reserve(length, size_of::<Value>())?;
        let element = c.args.get(1).cloned().unwrap_or(Value::Fix(0));
        Ok(c.store.allocate(Object::vector_of(element, length)))
    }),
    plain("vector?", ONE, |c| ok(c.store.fields_of(&Kind::Vector, &c.args[0]).is_some())),
    plain("vector-length", ONE, |c| ok(vector(c, 0)?.len())).unary(Unary::VectorLength),
    plain("vector-empty?", ONE, |c| ok(vector(c, 0)?.is_empty())),
    plain("vector-ref", TWO, |c| {
        let items = vector(c, 0)?;
        Ok(items[c.index_into(1, items.len(), "vector")?].clone())
    })
    .binary(Binary::Element)
    .saying_position_from(1),
    plain("vector-set!", THREE, |c| {
        let index = c.index_into(1, mutable_length(c, &Kind::Vector, "vector?")?, "vector")?;
        c.store.set_field(&c.args[0], index, c.arg(2));
        Ok(Value::Void)
    })
    .shortcut(Shortcut::SetElement)
    .changing(Changes::Objects),
    plain("vector-fill!", TWO, |c| {
        let length = mutable_length(c, &Kind::Vector, "vector?")?;
        overwrite(c, 0, std::iter::repeat_n(c.arg(1), length))
    })
    .changing(Changes::Objects),
    plain("vector-copy!", Arity::between(3, 5), |c| {
        let length = mutable_length(c, &Kind::Vector, "vector?")?;
        let start = c.natural(1)?;
        let source = vector(c, 2)?;
        let copied = source[c.range_into(3, source.len(), "vector")?].to_vec();
        if start.saturating_add(copied.len()) > length {
            return Err(c.fail(if start > length {
                "starting index is out of range"
            } else {
                "not enough room in target vector"
            }));
        }
        overwrite(c, start, copied)
    })
    .changing(Changes::Objects),
    plain("vector->list", ONE, |c| c.new_list(vector(c, 0)?.to_vec())),
    plain("list->vector", ONE, |c| c.new_vector(c.list(0)?)),
    plain("vector->immutable-vector", ONE, |c| Ok(Value::record(Kind::Vector, vector(c, 0)?))),
    plain("vector-copy", Arity::between(1, 3), |c| {
        let items = vector(c, 0)?;
        c.new_vector(items[c.range_into(1, items.len(), "vector")?].to_vec())
    }),
    plain("vector-append", ANY, |c| {
        let parts = c.each(0, |c, index| vector(c, index).map(<[Value]>::len))?;
        c.world.reserve(parts.iter().sum(), size_of::<Value>())?;
        let items = (0..c.args.len()).flat_map(|index| vector(c, index).unwrap_or_default());
        c.new_vector(items.cloned().collect())
    }),
    plain("vector-take", TWO, |c| c.new_vector(split(c, false)?.0.to_vec())),
    plain("vector-drop", TWO, |c| c.new_vector(split(c, false)?.1.to_vec())),
    plain("vector-take-right", TWO, |c| c.new_vector(split(c, true)?.1.to_vec())),
    plain("vector-drop-right", TWO, |c| c.new_vector(split(c, true)?.0.to_vec())),
    plain("vector-member", TWO, |c| {
        ok(vector(c, 1)?.iter().position(|item| c.store.equal(item, &c.args[0])))
    }),
    unfolds("vector-map", Arity::at_least(2), |c| {
        let columns = columns(c)?;
        let live = in_turn(c, columns[0].len(), Template::MapVector, Template::MapVectors);
        let is_refilled = c.interference(&c.args[0]).captures;
        Ok(if is_refilled || c.may_change(&c.args[0], &c.args[1..]) {
            live
        } else {
            map_columns(c.sibling("vector"), c.arg(0), &columns)
        })
    }),
    unfolds("vector-filter", TWO, |c| {
        let elements = as_list(c)?;
        Ok(if c.may_change(&c.args[0], &c.args[1..]) {
            Unfolding::Into(Template::FilterVector, c.args.to_vec())
        } else {
            Unfolding::Into(Template::VectorFilter, vec![c.arg(0), elements])
        })
    }),
    unfolds("vector-count", Arity::at_least(2), |c| {
        c.procedure_of(0, c.args.len() - 1)?;
        let columns = columns(c)?;
        if c.may_change(&c.args[0], &c.args[1..]) {
            return Ok(in_turn(c, columns[0].len(), Template::CountVector, Template::CountVectors));
        }
        let arguments: Vec<_> = [c.arg(0)].into_iter().chain(columns.into_iter().map(Value::list)).collect();
        Ok(Unfolding::call(&c.sibling("count"), arguments))
    }),
    unfolds("vector-argmin", TWO, |c| best(c, "argmin")),
    unfolds("vector-argmax", TWO, |c| best(c, "argmax")),
    plain("box", ONE, |c| Ok(c.store.allocate(Object::fields(Kind::Box, c.args.to_vec()))))
        .building(Builds::Fields(&["set-box!"])),
    plain("box-immutable", ONE, |c| Ok(Value::record(Kind::Box, c.args)))
        .constructor(|c| !c.args[0].is_datum()),
    plain("box?", ONE, |c| ok(c.store.fields_of(&Kind::Box, &c.args[0]).is_some())),
    plain("unbox", ONE, |c| Ok(c.fields(0, &Kind::Box, "box?")?[0].clone())).unary(Unary::Unbox),
    plain("set-box!", TWO, |c| {
        mutable_length(c, &Kind::Box, "box?").and_then(|_| overwrite(c, 0, [c.arg(1)]))
    })
    .changing(Changes::Objects),
];

fn vector<'c>(c: &'c Call, index: usize) -> Reply<&'c [Value]> {
    c.fields(index, &Kind::Vector, "vector?")
}

fn vectors(c: &Call, first: usize) -> Reply<Vec<Vec<Value>>> {
    c.each(first, |c, index| vector(c, index).map(<[Value]>::to_vec))
}

fn mutable_length(c: &Call, kind: &Kind, predicate: &str) -> Reply<usize> {
    match c.store.object(&c.args[0]) {
        Some(Object::Fields(fields)) if fields.kind.is(kind) => Ok(fields.values().len()),
        _ => Err(c.wrong(0, &format!("(and/c {predicate} (not/c immutable?))"))),
    }
}

fn overwrite(c: &mut Call, start: usize, values: impl IntoIterator<Item = Value>) -> Reply {
    if let Some(Object::Fields(fields)) = c.store.object_mut(&c.args[0]) {
        values.into_iter().zip(start..).for_each(|(value, index)| fields.set(index, value));
    }
    Ok(Value::Void)
}

fn split<'c>(c: &'c Call, from_right: bool) -> Reply<(&'c [Value], &'c [Value])> {
    let items = vector(c, 0)?;
    let count = c.index_into(1, items.len() + 1, "vector")?;
    Ok(items.split_at(if from_right { items.len() - count } else { count }))
}

fn as_list(c: &Call) -> Reply {
    c.procedure_of(0, 1)?;
    Ok(Value::list(vector(c, 1)?.to_vec()))
}

/// The elements of the vectors that follow a procedure.
fn columns(c: &Call) -> Reply<Vec<Vec<Value>>> {
    c.procedure(0)?;
    let columns = vectors(c, 1)?;
    if columns.iter().any(|column| column.len() != columns[0].len()) {
        return Err(c.fail("all vectors must have same size"));
    }
    Ok(columns)
}

fn in_turn(c: &Call, length: usize, of_one: Template, of_several: Template) -> Unfolding {
    match &c.args[1..] {
        [only] => Unfolding::Into(of_one, vec![length.into(), c.arg(0), only.clone()]),
        several => Unfolding::Into(of_several, vec![length.into(), c.arg(0), Value::list(several.to_vec())]),
    }
}

fn best(c: &Call, counterpart: &str) -> Reply<Unfolding> {
    let elements = as_list(c)?;
    Ok(if c.may_change(&c.args[0], &c.args[1..]) {
        Unfolding::Into(Template::BestOfVector, vec![c.sibling(counterpart), c.arg(0), c.arg(1)])
    } else {
        Unfolding::call(&c.sibling(counterpart), [c.arg(0), elements])
    })
}
