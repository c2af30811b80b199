//! The teaching languages' own functions, and their stricter versions of Racket's.

use super::wording::with_article;
use crate::engine::builtins::call::{bounded, ok, refuse};
use crate::engine::builtins::data::higher_order::{build, check_lists, filter, fold, map, peel};
use crate::engine::builtins::data::lists::{append, member, range, remove_all, remove_first};
use crate::engine::builtins::data::pairs::{cons_reads_as_value, list_star};
use crate::engine::builtins::data::sorting::{merge, sort};
use crate::engine::builtins::shortcut::{Selector, Unary};
use crate::engine::builtins::text::format;
use crate::engine::builtins::{
    ANY, Among, Builds, Builtin, Call, Error, ErrorKind, Fault, ONE, Reply, SOME, THREE, TWO, Template,
    Unfolding, ordinal, plain, unfolds,
};
use crate::engine::value::number::Real;
use crate::engine::value::{Arity, Equality, Half, Kind, Value};

pub const BEGINNER: &[Builtin] = &[
    plain("not", ONE, |c| ok(!boolean(c)?)).unary(Unary::Negate),
    plain("boolean->string", ONE, |c| c.new_string(format!("#{}", boolean(c)?).chars())),
    plain("sqr", ONE, |c| {
        let number = c
            .number(0)
            .map_err(|_| c.fail(format_args!("expected a number; given {}", c.show(&c.args[0]))))?;
        refuse(number.excess_of_product(&number))?;
        bounded(number.mul(&number))
    }),
    plain("=~", THREE, |c| {
        tolerance(c, true).map(|tolerance| c.store.are_within(&c.args[0], &c.args[1], &tolerance).into())
    }),
    plain("equal~?", THREE, |c| {
        let tolerance = tolerance(c, false)?;
        let compared =
            c.args.iter().zip(["first", "second"]).take_while(|(value, _)| value.as_number().is_none());
        match compared.into_iter().find(|(value, _)| c.store.arity(value).is_some()) {
            Some((function, position)) => Err(Fault::contract(format!(
                "{position} argument of equality cannot be a function, given {}",
                c.show(function)
            ))),
            None => ok(c.store.are_within(&c.args[0], &c.args[1], &tolerance)),
        }
    }),
    plain("number->string-digits", TWO, number_to_digits),
    plain("error", ANY, error),
    plain("struct?", ONE, |c| {
        ok(matches!(c.store.fields(&c.args[0]), Some((Kind::Struct(_) | Kind::Box, _)))
            || c.store.table(&c.args[0]).is_some())
    }),
    plain("image?", ONE, |c| ok(c.args[0].as_image().is_some())),
    plain("cons", TWO, |c| list_second(c).map(|()| Value::cons(c.arg(0), c.arg(1))))
        .building(Builds::Pairs)
        .constructor(cons_reads_as_value),
    plain("first", ONE, |c| Ok(non_empty(c)?.0.clone())).selecting(Selector::Halves(&[Half::Car])),
    plain("rest", ONE, |c| Ok(non_empty(c)?.1.clone())).selecting(Selector::Halves(&[Half::Cdr])),
    plain("second", ONE, |c| nth(c, 2)).selecting(Selector::OfList(&[Half::Car, Half::Cdr])),
    plain("third", ONE, |c| nth(c, 3)),
    plain("fourth", ONE, |c| nth(c, 4)),
    plain("fifth", ONE, |c| nth(c, 5)),
    plain("sixth", ONE, |c| nth(c, 6)),
    plain("seventh", ONE, |c| nth(c, 7)),
    plain("eighth", ONE, |c| nth(c, 8)),
    plain("car", ONE, |c| Ok(pair(c)?.0.clone())).selecting(Selector::Halves(&[Half::Car])),
    plain("cdr", ONE, |c| Ok(pair(c)?.1.clone())).selecting(Selector::Halves(&[Half::Cdr])),
    plain("list*", SOME, |c| list_last(c).and_then(|()| list_star(c))).building(Builds::Pairs),
    plain("append", Arity::at_least(2), checked_append),
    plain("member", TWO, |c| contains(c, Equality::Equal)),
    plain("member?", TWO, |c| contains(c, Equality::Equal)),
    plain("memq", TWO, |c| contains(c, Equality::Eq)).comparing(Equality::Eq, Among::Elements),
    plain("memq?", TWO, |c| contains(c, Equality::Eq)).comparing(Equality::Eq, Among::Elements),
    plain("remove", TWO, |c| list_second(c).and_then(|()| remove_first(c, Equality::Equal))),
    plain("remove-all", TWO, |c| list_second(c).and_then(|()| remove_all(c, &c.args[..1], Equality::Equal))),
    plain("range", THREE, |c| match c.args.iter().find(|bound| bound.as_real().is_none()) {
        Some(bound) => Err(received(c, "real", bound)),
        None => range(c, false),
    })
    .blaming("in-range"),
];

pub const INTERMEDIATE: &[Builtin] = &[
    plain("append", ANY, checked_append),
    unfolds("map", SOME, |c| over_lists(c, 1).and_then(|()| map(c, "list"))),
    unfolds("foldl", Arity::at_least(2), |c| over_lists(c, 2).and_then(|()| fold(c, Template::Foldl))),
    unfolds("foldr", Arity::at_least(2), |c| over_lists(c, 2).and_then(|()| fold(c, Template::Foldr))),
    unfolds("filter", TWO, |c| testing_lists(c).and_then(|()| filter(c, Template::Filter))),
    unfolds("andmap", Arity::at_least(2), |c| quantify(c, Template::While, true)),
    unfolds("ormap", Arity::at_least(2), |c| quantify(c, Template::Until, false)),
    unfolds("sort", TWO, checked_sort),
    unfolds("quicksort", TWO, checked_sort),
    unfolds("build-string", TWO, |c| {
        takes(c, 1, "second", 1)?;
        if !c.args[0].as_real().is_some_and(|length| length.is_integer() && !length.is_negative()) {
            return Err(c.fail(format_args!(
                "first argument must be a natural number, given {}",
                c.show(&c.args[0])
            )));
        }
        build(c, "string", "char?")
    }),
    unfolds("merge", THREE, merge).blaming("sort"),
];

/// "expected a string, but received 1"
pub fn received(c: &Call, noun: &str, given: &Value) -> Fault {
    c.fail(format_args!("expected {}, but received {}", with_article(noun), c.show(given)))
}

fn boolean(c: &Call) -> Reply<bool> {
    match c.args[0] {
        Value::Bool(truth) => Ok(truth),
        _ => Err(c.fail(format_args!("expected either #true or #false; given {}", c.show(&c.args[0])))),
    }
}

fn tolerance(c: &Call, of_numbers: bool) -> Reply<Real> {
    let wrong = |position: &str, noun: &str| {
        let [a, b, tolerance] = [0, 1, 2].map(|index| c.show(&c.args[index]));
        c.fail(format_args!("{position} argument must be of a {noun}, given {a}, {b}, and {tolerance}"))
    };
    for (value, position) in c.args.iter().zip(["first", "second"]) {
        if of_numbers && value.as_number().is_none() {
            return Err(wrong(position, "number"));
        }
    }
    c.args[2].as_real().filter(|x| *x >= Real::Fix(0)).ok_or_else(|| wrong("third", "non-negative-real"))
}

fn number_to_digits(c: &mut Call) -> Reply {
    let wrong = |index: usize, what: &str| {
        c.fail(format_args!("expected {what} argument; given {}", c.show(&c.args[index])))
    };
    c.number(0).map_err(|_| wrong(0, "a number as first"))?;
    let places = c
        .natural(1)
        .ok()
        .filter(|places| *places > 0)
        .ok_or_else(|| wrong(1, "a positive integer as second"))?;
    let x = c.typed(0, "rational?", |value| value.as_real().filter(Real::is_finite))?;
    c.new_string(format::up_to_places(c, &x, places)?.chars())
}

fn error(c: &mut Call) -> Reply {
    let part = |(index, value): (usize, &Value)| match (value, c.store.chars(value)) {
        (Value::Symbol(name), _) if index == 0 => format!("{name}: "),
        (_, Some(chars)) => chars.iter().collect(),
        _ => c.show(value),
    };
    Err(Fault::new(ErrorKind::Fail, c.args.iter().enumerate().map(part).collect::<String>()))
}

fn non_empty<'c>(c: &'c Call) -> Reply<(&'c Value, &'c Value)> {
    let empty = || c.fail(format_args!("expects a non-empty list; given: {}", c.show(&c.args[0])));
    c.halves(&c.args[0]).ok_or_else(empty)
}

fn pair<'c>(c: &'c Call) -> Reply<(&'c Value, &'c Value)> {
    let no_pair = || Error::Expects { who: c.who(), what: "a pair", given: c.show(&c.args[0]) }.into();
    c.halves(&c.args[0]).ok_or_else(no_pair)
}

fn nth(c: &Call, ordinal: usize) -> Reply {
    let too_few =
        || c.fail(format_args!("expects a list with {ordinal} or more items; given: {}", c.show(&c.args[0])));
    c.args[0].items().nth(ordinal - 1).cloned().ok_or_else(too_few)
}

fn is_list(value: &Value) -> bool {
    value.list_length().is_some()
}

fn list_second(c: &Call) -> Reply<()> {
    if is_list(&c.args[1]) {
        return Ok(());
    }
    Err(c.fail(format_args!(
        "second argument must be a list, but received {} and {}",
        c.show(&c.args[0]),
        c.show(&c.args[1])
    )))
}

fn list_last(c: &Call) -> Reply<()> {
    match c.args.last() {
        Some(last) if !is_list(last) => {
            Err(c.fail(format_args!("last argument must be a list, but received {}", c.show(last))))
        }
        _ => Ok(()),
    }
}

fn checked_append(c: &mut Call) -> Reply {
    list_last(c)?;
    append(c, c.args)
}

fn contains(c: &Call, equality: Equality) -> Reply {
    list_second(c)?;
    ok(member(c, equality)?.is_true())
}

/// The checks of `map` and the folds, whose lists start at `first`.
fn over_lists(c: &Call, first: usize) -> Reply<()> {
    if c.args.len() == first {
        return Err(c.fail_as(ErrorKind::Fail, "expects (at least) one list argument, given none"));
    }
    let count = c.args.len() - 1;
    if !c.accepts(&c.args[0], count) {
        let expected = ["one argument", "two arguments", "three arguments"]
            .get(count - 1)
            .map_or(format!("{count} arguments"), |words| (*words).to_owned());
        let given = c.store.procedure_name(&c.args[0]).map_or_else(|| c.show(&c.args[0]), str::to_owned);
        return Err(
            c.fail(format_args!("first argument must be a function that expects {expected}, given {given}"))
        );
    }
    match (first..c.args.len()).find(|index| !is_list(&c.args[*index])) {
        Some(index) => Err(c.fail(format_args!(
            "{} argument must be a list, given {}",
            ordinal(index),
            c.show(&c.args[index])
        ))),
        None => Ok(()),
    }
}

fn takes(c: &Call, index: usize, position: &str, count: usize) -> Reply<()> {
    if c.accepts(&c.args[index], count) {
        return Ok(());
    }
    let expected = if count == 1 { "one argument".to_owned() } else { format!("{count} arguments") };
    Err(c.fail(format_args!(
        "{position} argument must be a function that accepts {expected}, given {}",
        c.show(&c.args[index])
    )))
}

fn list_at(c: &Call, index: usize, position: &str) -> Reply<()> {
    if is_list(&c.args[index]) {
        return Ok(());
    }
    Err(c.fail(format_args!("expected a list for the {position} argument, given {}", c.show(&c.args[index]))))
}

/// The checks of `filter`, `andmap` and `ormap`.
fn testing_lists(c: &Call) -> Reply<()> {
    takes(c, 0, "first", c.args.len() - 1)?;
    (1..c.args.len()).try_for_each(|index| list_at(c, index, &format!("{}th", index + 1)))
}

fn quantify(c: &Call, template: Template, when_empty: bool) -> Reply<Unfolding> {
    testing_lists(c)?;
    check_lists(c)?;
    let Some((row, rests)) = peel(c, 1) else { return Ok(Unfolding::Done(when_empty.into())) };
    let again = Value::cons(c.arg(0), Value::list(rests));
    Ok(Unfolding::Into(template, vec![c.this(), c.arg(0), Value::list(row), (!when_empty).into(), again]))
}

fn checked_sort(c: &mut Call) -> Reply<Unfolding> {
    list_at(c, 0, "first")?;
    takes(c, 1, "second", 2)?;
    // A built-in is called within the one step, where no `if` looks at its answer.
    if let ([first, second, ..], true) = (&c.list(0)?[..], c.is_plain(&c.args[1])) {
        let answer = c.call_plain(&c.arg(1), &[second.clone(), first.clone()])?;
        if !matches!(answer, Value::Bool(_)) {
            let name = c.store.procedure_name(&c.args[1]).unwrap_or_default();
            let problem = format!(
                "expected a boolean from {name} (the function given to {}), but received {}",
                c.who(),
                c.show(&answer)
            );
            return Err(c.fail_as(ErrorKind::Fail, problem));
        }
    }
    sort(c)
}
