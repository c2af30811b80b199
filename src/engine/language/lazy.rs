//! `lazy`, in which an argument is evaluated when its value is first needed.

use super::racket::RACKET;
use super::{Description, Feature};
use crate::engine::builtins::{
    Adapted, Builtin, CORE, Call, Dialect, ONE, Reply, SOME, TWO, Unfolding, plain, unfolds,
};
use crate::engine::racket::RacketFile;
use crate::engine::value::Value;

static LIBRARY: RacketFile = RacketFile(include_str!("../racket/lazy.rkt"));

pub static LAZY: Description = Description {
    name: "lazy",
    modules: &["lazy"],
    newer: "!cons !with-cdr !display !displayln !write !printf !equal? !apply",
    dialect: &DIALECT,
    features: &[&[Feature::CallByNeed, Feature::TaughtBySubstitution]],

    ..RACKET
};

static DIALECT: Dialect = Dialect {
    parent: Some(&CORE),
    tables: &[STRICT],
libraries: &[&LIBRARY],
    adapted: &[Adapted {
        names: "car cdr pair? null? empty? cons? not eq? eqv? number? integer? symbol? string? boolean? procedure?
                vector? vector-ref vector-length unbox box? void force",
        change: Builtin::shallow, }],
    ..Dialect::PLAIN
};

const STRICT: &[Builtin] = &[
    plain("!", ONE, |c| Ok(c.arg(0))).shallow(),
    plain("!cons", TWO, as_in_racket).shallow(),
    // It leaves the `car` as it is, which may be a promise.
    plain("!with-cdr", TWO, |c| match &c.args[0] {
        Value::Pair(pair) => Ok(Value::cons(pair.car.clone(), c.arg(1))),
        _ => Err(c.wrong(0, "pair?")),
    })
    .shallow(),
    plain("!display", ONE, as_in_racket).shallow(),
    plain("!displayln", ONE, as_in_racket).shallow(),
    plain("!write", ONE, as_in_racket).shallow(),
    plain("!printf", SOME, as_in_racket).shallow(),
    plain("!equal?", TWO, as_in_racket).shallow(),
    unfolds("!apply", TWO, |c| Ok(Unfolding::call(&c.args[0], c.list(1)?))).shallow(),
];

fn as_in_racket(c: &mut Call) -> Reply {
    c.call_plain(&c.world.builtins.named(&CORE, &c.primitive.name[1..]), c.args)
}
