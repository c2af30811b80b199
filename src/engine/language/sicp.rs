//! `sicp`, the language of *Structure and Interpretation of Computer Programs*. Its pairs are mutable.

use super::forms::form;
use super::racket::PLAIN;
use super::{Constant, Description, Feature, Naming, Special};
use crate::engine::builtins::call::ok;
use crate::engine::builtins::data::pairs::{is_null, set_half};
use crate::engine::builtins::data::streams;
use crate::engine::builtins::numbers::random;
use crate::engine::builtins::shortcut::Unary;
use crate::engine::builtins::text::format::{MAYBE_PORT, show_in};
use crate::engine::builtins::{
    Adapted, Builtin, CORE, Call, Changes, Dialect, ONE, Reply, TWO, Unfolding, plain, unfolds,
};
use crate::engine::racket::RacketFile;
use crate::engine::value::print::{Mode, Printing, Style};
use crate::engine::value::{Half, Pairs, Value};

static LIBRARY: RacketFile = RacketFile(include_str!("../racket/sicp.rkt"));

pub static SICP: Description = Description {
    name: "sicp",
    modules: &["sicp"],
    planet: Some("neil/sicp"),
    forms: &[form("cons-stream", Special::ConsStream)],
    dialect: &DIALECT,
    constants: &[
        Constant { name: "nil", value: || Value::Null, naming: Naming::Literal },
        Constant { name: "the-empty-stream", value: || Value::Null, naming: Naming::Literal },
    ],
    style: STYLE,
    features: &[&[
        Feature::OneArmedIf,
        Feature::CaseByEqv,
        Feature::WholeCaseData,
        Feature::SimultaneousDefinitions,
        Feature::ReentrantPromises,
    ]],
    ..PLAIN
};

pub static R5RS: Description = Description {
    name: "r5rs",
    modules: &["r5rs"],
    planet: None,
    forms: &[],
    features: &[SICP.features[0], &[Feature::SilentModules, Feature::FoldsCase]],
    ..SICP
};

const STYLE: Style =
    Style { printing: Printing::Written, in_braces: Pairs::Immutable, opens_promises: false };

static DIALECT: Dialect = Dialect {
libraries: &[&LIBRARY],
    parent: Some(&CORE),
    tables: &[BUILTINS],
    adapted: &[
        Adapted {
            names: "cons list pair? list? append list-tail list-ref memq memv member assq assv assoc map for-each apply
                list->vector list->string car cdr caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr cddar cdddr
                caaaar caaadr caadar caaddr cadaar cadadr caddar cadddr cdaaar cdaadr cdadar cdaddr cddaar cddadr
                cdddar cddddr",
            change: on_mutable_pairs,
        },
        Adapted { names: "length reverse", change: |row| on_mutable_pairs(row).failing_at(Half::Cdr) },
        Adapted { names: "vector->list", change: |row| row.printed_as("vector->mlist") },
        Adapted { names: "string->list", change: |row| row.printed_as("string->mlist") },
    ],
    pairs: Pairs::Mutable,
    ..Dialect::PLAIN
};

/// Racket prints the `car` of this language as `mcar`, and so on.
fn on_mutable_pairs(row: Builtin) -> Builtin {
    row.printed_as(format!("m{}", row.name).leak())
}

const BUILTINS: &[Builtin] = &[
    plain("inc", ONE, |c| c.call_plain(&c.sibling("+"), &[c.arg(0), Value::Fix(1)])).unary(Unary::Increment),
    plain("dec", ONE, |c| c.call_plain(&c.sibling("-"), &[c.arg(0), Value::Fix(1)])).unary(Unary::Decrement),
    plain("display", MAYBE_PORT, |c| show_in(c, STYLE, Mode::Display, "")).printed_as("mdisplay"),
    plain("write", MAYBE_PORT, |c| show_in(c, STYLE, Mode::Write, "")).printed_as("mwrite"),
    plain("stream-null?", ONE, is_null).printed_as("null?"),
    plain("set-car!", TWO, |c| set_half(c, Half::Car)).printed_as("set-mcar!").changing(Changes::Pairs),
    plain("set-cdr!", TWO, |c| set_half(c, Half::Cdr)).printed_as("set-mcdr!").changing(Changes::Pairs),
    plain("random", ONE, scaled_random),
    unfolds("force", ONE, force).printed_as("r5rs:force"),
];

fn scaled_random(c: &mut Call) -> Reply {
    match c.args[0].as_number() {
        Some(scale) if !scale.parts().0.is_exact_integer() => {
            ok(scale.mul(&c.world.random.fraction().into()))
        }
        _ => random::random(c),
    }
}

fn force(c: &mut Call) -> Reply<Unfolding> {
    match streams::promise(c) {
        Ok(_) => streams::force(c),
        Err(_) => {
            Err(c.fail(format_args!("expected argument of type <promise>; given: {}", c.show(&c.args[0]))))
        }
    }
}
