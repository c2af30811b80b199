//! Pairs, mutable and not, and taking them apart.

use crate::engine::builtins::call::ok;
use crate::engine::builtins::shortcut::{Selector, Unary};
use crate::engine::builtins::{ANY, Builds, Builtin, Call, Changes, Fault, ONE, Reply, SOME, TWO, plain};
use crate::engine::value::Half::{self, Car, Cdr};
use crate::engine::value::print::{Lists, Printing};
use crate::engine::value::{Kind, Object, Pairs, Value};

pub const BUILTINS: &[Builtin] = &[
    plain("cons", TWO, |c| Ok(c.cons(c.arg(0), c.arg(1))))
        .building(Builds::Pairs)
        .constructor(cons_reads_as_value),
    plain("list", ANY, |c| c.new_list(c.args.to_vec()))
        .building(Builds::Pairs)
        .constructor(list_reads_as_value),
    plain("list*", SOME, list_star).building(Builds::Pairs),
    plain("car", ONE, |c| half(c, Car)).selecting(Selector::Halves(&[Car])),
    plain("cdr", ONE, |c| half(c, Cdr)).selecting(Selector::Halves(&[Cdr])),
    plain("pair?", ONE, is_pair).unary(Unary::IsPair),
    plain("cons?", ONE, is_pair).unary(Unary::IsPair),
    plain("null?", ONE, is_null).unary(Unary::IsNull),
    plain("empty?", ONE, is_null).unary(Unary::IsNull),
    plain("list?", ONE, |c| {
        ok(if c.on_mutable_pairs() {
            c.elements(&c.args[0]).is_some()
        } else {
            c.args[0].list_length().is_some()
        })
    }),
    plain("mcons", TWO, |c| Ok(c.store.allocate(Object::fields(Kind::MutablePair, c.args.to_vec()))))
        .building(Builds::Fields(&["set-mcar!", "set-mcdr!"])),
    plain("mpair?", ONE, |c| ok(c.store.halves(Pairs::Mutable, &c.args[0]).is_some())),
    plain("mcar", ONE, |c| Ok(c.fields(0, &Kind::MutablePair, "mpair?")?[0].clone())),
    plain("mcdr", ONE, |c| Ok(c.fields(0, &Kind::MutablePair, "mpair?")?[1].clone())),
    plain("set-mcar!", TWO, |c| set_half(c, Car)).changing(Changes::Pairs),
    plain("set-mcdr!", TWO, |c| set_half(c, Cdr)).changing(Changes::Pairs),
];

/// `caar` to `cddddr`.
pub const ACCESSORS: &[Builtin] = &[
    plain("caar", ONE, |c| follow(c, &[Car, Car])).selecting(Selector::Halves(&[Car, Car])),
    plain("cadr", ONE, |c| follow(c, &[Car, Cdr])).selecting(Selector::Halves(&[Car, Cdr])),
    plain("cdar", ONE, |c| follow(c, &[Cdr, Car])),
    plain("cddr", ONE, |c| follow(c, &[Cdr, Cdr])).selecting(Selector::Halves(&[Cdr, Cdr])),
    plain("caaar", ONE, |c| follow(c, &[Car, Car, Car])),
    plain("caadr", ONE, |c| follow(c, &[Car, Car, Cdr])),
    plain("cadar", ONE, |c| follow(c, &[Car, Cdr, Car])),
    plain("caddr", ONE, |c| follow(c, &[Car, Cdr, Cdr])).selecting(Selector::Halves(&[Car, Cdr, Cdr])),
    plain("cdaar", ONE, |c| follow(c, &[Cdr, Car, Car])),
    plain("cdadr", ONE, |c| follow(c, &[Cdr, Car, Cdr])),
    plain("cddar", ONE, |c| follow(c, &[Cdr, Cdr, Car])),
    plain("cdddr", ONE, |c| follow(c, &[Cdr, Cdr, Cdr])),
    plain("caaaar", ONE, |c| follow(c, &[Car, Car, Car, Car])),
    plain("caaadr", ONE, |c| follow(c, &[Car, Car, Car, Cdr])),
    plain("caadar", ONE, |c| follow(c, &[Car, Car, Cdr, Car])),
    plain("caaddr", ONE, |c| follow(c, &[Car, Car, Cdr, Cdr])),
    plain("cadaar", ONE, |c| follow(c, &[Car, Cdr, Car, Car])),
    plain("cadadr", ONE, |c| follow(c, &[Car, Cdr, Car, Cdr])),
    plain("caddar", ONE, |c| follow(c, &[Car, Cdr, Cdr, Car])),
    plain("cadddr", ONE, |c| follow(c, &[Car, Cdr, Cdr, Cdr])),
    plain("cdaaar", ONE, |c| follow(c, &[Cdr, Car, Car, Car])),
    plain("cdaadr", ONE, |c| follow(c, &[Cdr, Car, Car, Cdr])),
    plain("cdadar", ONE, |c| follow(c, &[Cdr, Car, Cdr, Car])),
    plain("cdaddr", ONE, |c| follow(c, &[Cdr, Car, Cdr, Cdr])),
    plain("cddaar", ONE, |c| follow(c, &[Cdr, Cdr, Car, Car])),
    plain("cddadr", ONE, |c| follow(c, &[Cdr, Cdr, Car, Cdr])),
    plain("cdddar", ONE, |c| follow(c, &[Cdr, Cdr, Cdr, Car])),
    plain("cddddr", ONE, |c| follow(c, &[Cdr, Cdr, Cdr, Cdr])),
];

fn builds_in_place(c: &Call) -> bool {
    !(c.on_mutable_pairs() && c.world.mutability.pairs)
}

pub fn cons_reads_as_value(c: &Call) -> bool {
    let onto_list = matches!(c.args[1], Value::Null) || c.halves(&c.args[1]).is_some();
    match c.world.style.printing {
        Printing::Constructors(lists) => lists == Lists::Cons,
        _ => builds_in_place(c) && !onto_list && !c.args.iter().all(Value::is_datum),
    }
}

fn list_reads_as_value(c: &Call) -> bool {
    match c.world.style.printing {
        Printing::Constructors(lists) => lists != Lists::Cons && !c.args.is_empty(),
        _ => builds_in_place(c) && !c.args.iter().all(Value::is_datum),
    }
}

pub fn list_star(c: &mut Call) -> Reply {
    let last = c.args.len() - 1;
    c.new_list_onto(c.args[..last].to_vec(), c.arg(last))
}

fn is_pair(c: &mut Call) -> Reply {
    ok(c.halves(&c.args[0]).is_some())
}

pub fn is_null(c: &mut Call) -> Reply {
    ok(matches!(c.args[0], Value::Null))
}

#[inline]
fn half(c: &Call, half: Half) -> Reply {
    match c.halves(&c.args[0]) {
        Some((car, cdr)) => Ok(half.choose(car, cdr).clone()),
        None => follow(c, &[half]),
    }
}

/// Takes the last of `path` first, as the letters of a name such as `cadr` have it.
fn follow(c: &Call, path: &[Half]) -> Reply {
    let mut value = &c.args[0];
    for half in path.iter().rev() {
        match c.halves(value) {
            Some((car, cdr)) => value = half.choose(car, cdr),
            None if c.on_mutable_pairs() => return Err(c.not_a_mutable_pair(*half, value)),
            None => return Err(c.wrong(0, &contract_of(path))),
        }
    }
    Ok(value.clone())
}

fn contract_of(path: &[Half]) -> String {
    path[1..].iter().fold("pair?".to_owned(), |inner, half| match half {
        Car => format!("(cons/c {inner} any/c)"),
        Cdr => format!("(cons/c any/c {inner})"),
    })
}

pub fn set_half(c: &mut Call, half: Half) -> Reply {
    if c.store.halves(Pairs::Mutable, &c.args[0]).is_none() {
        return Err(Fault::violation(half.choose("set-mcar!", "set-mcdr!"), "mpair?", c.show(&c.args[0])));
    }
    c.store.set_field(&c.args[0], half.choose(0, 1), c.arg(1));
    Ok(Value::Void)
}
