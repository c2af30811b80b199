//! Equality, booleans, symbols, and procedures on procedures.

use crate::engine::builtins::call::ok;
use crate::engine::builtins::shortcut::{Binary, Unary};
use crate::engine::builtins::{
    ANY, Among, Builtin, Call, Fault, Known, ONE, Reply, SOME, TWO, Template, Unfolding, plain, unfolds,
};
use crate::engine::value::number::Real;
use crate::engine::value::{Arity, Equality, Kind, Symbol, Value, eq, eqv};

use Unfolding::{Done, Into};

pub const BUILTINS: &[Builtin] = &[
    plain("eq?", TWO, |c| ok(eq(&c.args[0], &c.args[1])))
        .binary(Binary::Eq)
        .comparing(Equality::Eq, Among::Second),
    plain("eqv?", TWO, |c| ok(eqv(&c.args[0], &c.args[1])))
        .binary(Binary::Eqv)
        .comparing(Equality::Eqv, Among::Second),
    plain("equal?", TWO, |c| ok(c.store.equal(&c.args[0], &c.args[1])))
        .binary(Binary::Alike)
        .comparing(Equality::Equal, Among::Second),
    plain("not", ONE, |c| ok(!c.args[0].is_true())).unary(Unary::IsFalse),
    plain("false?", ONE, |c| ok(!c.args[0].is_true())).unary(Unary::IsFalse),
    plain("boolean?", ONE, |c| ok(matches!(c.args[0], Value::Bool(_)))),
    plain("boolean=?", TWO, |c| ok(boolean(c, 0)? == boolean(c, 1)?)).saying_position_from(0),
    plain("xor", TWO, |c| {
        Ok(match (c.args[0].is_true(), c.args[1].is_true()) {
            (true, true) => false.into(),
            (first, _) => c.arg(usize::from(!first)),
        })
    }),
    plain("void", ANY, |_| Ok(Value::Void)).known_as(Known::Void).constructor(|c| c.args.is_empty()),
    plain("void?", ONE, |c| ok(matches!(c.args[0], Value::Void))),
    plain("eof-object?", ONE, |c| ok(matches!(c.args[0], Value::Eof))),
    plain("struct?", ONE, |c| {
        ok(
            matches!(c.store.fields(&c.args[0]), Some((Kind::Struct(of), _)) if of.lineage().any(|kind| kind.transparent)),
        )
    }),
    plain("immutable?", ONE, |c| {
        ok(match &c.args[0] {
            Value::Text(text) => text.immutable,
            Value::Record(record) => matches!(record.kind, Kind::Vector | Kind::Box),
            other => other.is_datum() && matches!(other, Value::Table(_)),
        })
    }),
    plain("symbol?", ONE, |c| ok(matches!(c.args[0], Value::Symbol(_)))).unary(Unary::IsSymbol),
    plain("symbol=?", TWO, |c| ok(c.symbol(0)? == c.symbol(1)?))
        .binary(Binary::SameSymbol)
        .saying_position_from(0),
    plain("symbol<?", SOME, |c| {
        crate::engine::builtins::call::chained(&c.each(0, Call::symbol)?, |a, b| a.name() < b.name())
    }),
    plain("symbol->string", ONE, |c| c.new_string(c.symbol(0)?.name().chars())),
    plain("string->symbol", ONE, |c| Ok(Value::symbol(&c.string(0)?))),
    plain("gensym", Arity::between(0, 1), gensym),
    plain("keyword?", ONE, |c| ok(matches!(c.args[0], Value::Keyword(_)))),
    plain("string->keyword", ONE, |c| Ok(Value::Keyword(Symbol::new(&c.string(0)?)))),
    plain("keyword->string", ONE, |c| match c.args[0] {
        Value::Keyword(name) => c.new_string(name.name().chars()),
        _ => Err(c.wrong(0, "keyword?")),
    }),
    plain("procedure?", ONE, |c| ok(c.store.arity(&c.args[0]).is_some())),
    plain("procedure-arity-includes?", TWO, |c| {
        let needs_keywords =
            c.store.closure(&c.args[0]).is_some_and(|closure| closure.signature.needs_keywords);
        ok(c.accepts(&c.procedure(0)?, c.natural(1)?) && !needs_keywords)
    })
    .lacking_arguments_up_to(3),
    plain("procedure-arity", ONE, |c| {
        let arity = c.typed(0, "procedure?", |value| c.store.arity(value))?;
        match arity.most() {
            Some(most) if most == arity.least() => ok(most),
            Some(most) => Ok(Value::list((0..=most).filter(|count| arity.accepts(*count)).map(Value::from))),
            None => Err(Fault::unsupported("arity-at-least")),
        }
    }),
    plain("object-name", ONE, |c| match c.store.fields(&c.args[0]) {
        Some((_, [source])) if crate::engine::builtins::text::regexps::is_regexp(&c.args[0]) => {
            Ok(source.clone())
        }
        _ => ok(c.store.procedure_name(&c.args[0]).map(Value::symbol)),
    }),
    plain("identity", ONE, |c| Ok(c.arg(0))),
    plain("values", ANY, |c| Ok(Value::multiple(c.args.to_vec())))
        .known_as(Known::Values)
        .constructor(|c| c.args.len() != 1),
    plain("exit", Arity::between(0, 1), |c| {
        let status = c.args.first().and_then(Value::as_real).map_or(0, |status| match status {
            Real::Fix(status @ 1..=255) => status as u8,
            _ => 0,
        });
        Err(crate::engine::builtins::Problem::Exit(status).into())
    }),
    unfolds("apply", Arity::at_least(2), |c| {
        let last = c.args.len() - 1;
        Ok(Unfolding::call(&c.args[0], [&c.args[1..last], &c.list(last)?].concat()))
    })
    .known_as(Known::Apply),
    unfolds("call-with-values", TWO, |c| Ok(Into(Template::Receive, vec![c.procedure(0)?, c.procedure(1)?]))),
    unfolds("compose", ANY, |c| compose(c, true)).saying_position_from(0),
    unfolds("compose1", ANY, |c| compose(c, false)),
    unfolds("curry", SOME, |c| curry(c, false)).known_as(Known::Curry).lacking_keywords(),
    unfolds("curryr", SOME, |c| curry(c, true)).lacking_keywords(),
    // Only a curried procedure names this. After its first call, it wants no more arguments than it must have.
    unfolds("curry/more", SOME, |c| match c.accepts(&c.args[0], c.args.len() - 1) {
        true => Ok(Unfolding::call(&c.args[0], &c.args[1..])),
        false => curry(c, false),
    })
    .known_as(Known::CurryMore),
    unfolds("const", ONE, |c| Ok(Into(Template::Constant, vec![c.arg(0)]))),
    unfolds("negate", ONE, |c| Ok(Into(Template::Negate, vec![c.procedure(0)?]))),
    unfolds("conjoin", ANY, |c| combine(c, Template::Conjoin)),
    unfolds("disjoin", ANY, |c| combine(c, Template::Disjoin)).blaming("conjoin"),
];

fn boolean(c: &Call, index: usize) -> Reply<bool> {
    c.typed(index, "boolean?", |value| matches!(value, Value::Bool(_)).then(|| value.is_true()))
}

fn gensym(c: &mut Call) -> Reply {
    let base = match c.args {
        [] => "g".to_owned(),
        [Value::Symbol(base)] => base.to_string(),
        _ => c.string(0).map_err(|_| c.wrong(0, "(or/c symbol? string?)"))?,
    };
    c.world.gensyms += 1;
    Ok(Value::Symbol(Symbol::uninterned(&format!("{base}{}", c.world.gensyms))))
}

fn compose(c: &Call, passes_all_values: bool) -> Reply<Unfolding> {
    let functions = c.each(0, Call::procedure)?;
    let is_unary = |f| c.store.arity(f) == Some(ONE);
    let mut outer = functions.iter().rev().skip(1);
    if let Some(f) = outer.find(|f| !passes_all_values && !c.accepts(f, 1)) {
        return Err(Fault::violation(c.who(), "(any/c . -> . any/c)", c.show(f)));
    }
    Ok(match &functions[..] {
        [] => Done(c.sibling("values")),
        [f] => Done(f.clone()),
        [f, _] if passes_all_values && !is_unary(f) => Into(Template::ComposeValues, functions),
        [_, g] if is_unary(g) => Into(Template::Compose, functions),
        [_, _] => Into(Template::ComposeAny, functions),
        [f, rest @ ..] => Into(Template::ComposeRest, vec![c.this(), f.clone(), Value::list(rest.to_vec())]),
    })
}

/// The first application calls `f` only if it could take no more; later ones, as soon as it has enough.
fn curry(c: &Call, from_right: bool) -> Reply<Unfolding> {
    let arity = c.typed(0, "procedure?", |f| c.store.arity(f))?;
    let args = &c.args[1..];
    if !args.is_empty() && arity.most().is_some_and(|most| args.len() >= most) {
        return Ok(Unfolding::call(&c.args[0], args));
    }
    let next_completes = !args.is_empty() && args.len() + 1 >= arity.least();
    let held = Value::list(args.to_vec());
    Ok(match (from_right, next_completes) {
        (false, true) => Into(Template::Curried, vec![c.arg(0), held]),
        (false, false) if !args.is_empty() && arity.most() != Some(arity.least()) => {
            Into(Template::Curried, vec![c.sibling("curry/more"), Value::cons(c.arg(0), held)])
        }
        (false, false) => Into(Template::Curried, vec![c.this(), Value::cons(c.arg(0), held)]),
        (true, true) => Into(Template::CurriedRight, vec![c.arg(0), held]),
        (true, false) => Into(Template::CurryRightAgain, vec![c.arg(0), held]),
    })
}

fn combine(c: &Call, template: Template) -> Reply<Unfolding> {
    Ok(Into(template, vec![Value::list(c.each(0, Call::procedure)?)]))
}
