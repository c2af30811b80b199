//! Pairs, mutable and not, and taking them apart.

use std::sync::LazyLock;

use super::call::ok;
use super::{ANY, Builtin, Call, Fault, ONE, Reply, SOME, TWO, plain};
use crate::value::print::{Lists, Style};
use crate::value::{Dialect, Kind, Object, Value};

pub const BUILTINS: &[Builtin] = &[
    plain("cons", TWO, |c| Ok(c.cons(c.arg(0), c.arg(1)))).constructor(cons_reads_as_value),
    plain("list", ANY, |c| c.new_list(c.args.to_vec())).constructor(list_reads_as_value),
    plain("list*", SOME, list_star),
    plain("car", ONE, |c| half(c, |(car, _)| car)),
    plain("cdr", ONE, |c| half(c, |(_, cdr)| cdr)),
    plain("pair?", ONE, is_pair),
    plain("cons?", ONE, is_pair),
    plain("null?", ONE, is_null),
    plain("empty?", ONE, is_null),
    plain("stream-null?", ONE, is_null).of(Dialect::Sicp),
    plain("list?", ONE, |c| {
        ok(if c.on_mutable_pairs() {
            c.elements(&c.args[0]).is_some()
        } else {
            c.args[0].list_length().is_some()
        })
    }),
    plain("mcons", TWO, |c| Ok(c.store.allocate(Object::fields(Kind::MutablePair, c.args.to_vec())))),
    plain("mpair?", ONE, |c| ok(c.store.halves(true, &c.args[0]).is_some())),
    plain("mcar", ONE, |c| Ok(c.fields(0, &Kind::MutablePair, "mpair?")?[0].clone())),
    plain("mcdr", ONE, |c| Ok(c.fields(0, &Kind::MutablePair, "mpair?")?[1].clone())),
    plain("set-mcar!", TWO, |c| set_half(c, 0)),
    plain("set-mcdr!", TWO, |c| set_half(c, 1)),
    plain("set-car!", TWO, |c| set_half(c, 0)).of(Dialect::Sicp),
    plain("set-cdr!", TWO, |c| set_half(c, 1)).of(Dialect::Sicp),
];

/// A `sicp` pair that the program has no way to mutate.
pub fn frozen_pair(car: Value, cdr: Value) -> Value {
    Value::record(Kind::MutablePair, [car, cdr])
}

/// `caar` to `cddddr`.
pub fn accessors() -> impl Iterator<Item = Builtin> {
    static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
        let name =
            |length: usize, bits: u32| format!("c{bits:0length$b}r").replace('0', "a").replace('1', "d");
        (2..=4).flat_map(|length| (0..1 << length).map(move |bits| name(length, bits))).collect()
    });
    NAMES.iter().map(|name| plain(name, ONE, follow_path))
}

pub fn is_accessor(name: &str) -> bool {
    let path = name.strip_prefix('c').and_then(|rest| rest.strip_suffix('r'));
    path.is_some_and(|path| path.chars().all(|turn| turn == 'a' || turn == 'd'))
}

/// What Racket calls one of the built-ins that `sicp` has its own version of.
pub fn sicp_name(name: &'static str) -> &'static str {
    match name {
        "inc" | "dec" | "random" => name,
        "force" => "r5rs:force",
        "stream-null?" => "null?",
        "set-car!" => "set-mcar!",
        "set-cdr!" => "set-mcdr!",
        "vector->list" => "vector->mlist",
        "string->list" => "string->mlist",
        _ => format!("m{name}").leak(),
    }
}

fn builds_in_place(c: &Call) -> bool {
    !(c.on_mutable_pairs() && c.world.mutability.sicp_pairs)
}

pub(super) fn cons_reads_as_value(c: &Call) -> bool {
    let onto_list = matches!(c.args[1], Value::Null) || c.halves(&c.args[1]).is_some();
    match c.world.style {
        Style::Constructor(lists) => lists == Lists::Cons,
        _ => builds_in_place(c) && !onto_list && !c.args.iter().all(Value::is_datum),
    }
}

fn list_reads_as_value(c: &Call) -> bool {
    match c.world.style {
        Style::Constructor(lists) => lists != Lists::Cons && !c.args.is_empty(),
        _ => builds_in_place(c) && !c.args.iter().all(Value::is_datum),
    }
}

pub(super) fn list_star(c: &mut Call) -> Reply {
    let last = c.args.len() - 1;
    c.new_list_onto(c.args[..last].to_vec(), c.arg(last))
}

fn is_pair(c: &mut Call) -> Reply {
    ok(c.halves(&c.args[0]).is_some())
}

fn is_null(c: &mut Call) -> Reply {
    ok(matches!(c.args[0], Value::Null))
}

/// The error of `sicp`'s list functions, which are made of `mcar` and `mcdr`.
pub(super) fn not_a_mutable_pair(c: &Call, turn: char, given: &Value) -> Fault {
    Fault::violation(format_args!("mc{turn}r"), "mpair?", c.show(given))
}

#[inline]
fn half(c: &Call, pick: impl for<'v> Fn((&'v Value, &'v Value)) -> &'v Value) -> Reply {
    c.halves(&c.args[0]).map_or_else(|| follow_path_of(c), |halves| Ok(pick(halves).clone()))
}

fn follow_path(c: &mut Call) -> Reply {
    follow_path_of(c)
}

/// Follows the `a`s and `d`s of the built-in's own name.
fn follow_path_of(c: &Call) -> Reply {
    let path = &c.who()[1..c.who().len() - 1];
    let mut value = &c.args[0];
    for turn in path.chars().rev() {
        match c.halves(value) {
            Some((car, cdr)) => value = if turn == 'a' { car } else { cdr },
            None if c.on_mutable_pairs() => return Err(not_a_mutable_pair(c, turn, value)),
            None => {
                let expected = path[1..].chars().fold("pair?".to_owned(), |inner, turn| match turn {
                    'a' => format!("(cons/c {inner} any/c)"),
                    _ => format!("(cons/c any/c {inner})"),
                });
                return Err(c.wrong(0, &expected));
            }
        }
    }
    Ok(value.clone())
}

fn set_half(c: &mut Call, half: usize) -> Reply {
    if c.store.halves(true, &c.args[0]).is_none() {
        return Err(Fault::violation(["set-mcar!", "set-mcdr!"][half], "mpair?", c.show(&c.args[0])));
    }
    c.store.set_field(&c.args[0], half, c.arg(1));
    Ok(Value::Void)
}
