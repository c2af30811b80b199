//! `eopl`, the language of *Essentials of Programming Languages*.

pub mod grammar;
mod parser;
mod scanner;

use super::forms::form;
use super::racket::PLAIN;
use super::special::{Datatype, Grammar, Special};
use super::{Description, Feature};
use crate::engine::builtins::call::ok;
use crate::engine::builtins::{
    Builtin, CORE, Dialect, Fault, ONE, SOME, THREE, TWO, Template, Unfolding, plain, unfolds,
};
use crate::engine::value::Value;
use crate::engine::value::print::{Printing, Style};

pub static EOPL: Description = Description {
    name: "eopl",
    modules: &["eopl", "eopl/eopl"],
    forms: &[
        form("define-datatype", Special::Datatype(Datatype::Essentials)).headed(2),
        form("cases", Special::Cases(Datatype::Essentials)).headed(2),
        form("sllgen:make-define-datatypes", Special::Grammar(Grammar::Datatypes)),
        form("sllgen:list-define-datatypes", Special::Grammar(Grammar::ListedDatatypes)),
        form("sllgen:make-string-scanner", Special::Grammar(Grammar::Scanner)),
        form("sllgen:make-string-parser", Special::Grammar(Grammar::Parser)),
        form("sllgen:make-stream-parser", Special::Grammar(Grammar::Parser)),
    ],
    dialect: &DIALECT,
    style: Style { printing: Printing::Written, ..Style::PLAIN },
    features: &[&[Feature::SilentModules, Feature::KeepsQuotedDefinitions]],
    ..PLAIN
};

static DIALECT: Dialect = Dialect { parent: Some(&CORE), tables: &[BUILTINS], ..Dialect::PLAIN };

const BUILTINS: &[Builtin] = &[
    plain("eopl:error", SOME, |c| c.call_plain(&c.sibling("error"), c.args)).printed_as("error"),
    plain("eopl:printf", SOME, |c| c.call_plain(&c.sibling("printf"), c.args)).printed_as("printf"),
    plain("eopl:pretty-print", ONE, |c| c.call_plain(&c.sibling("pretty-write"), c.args))
        .printed_as("pretty-print"),
    plain("always?", ONE, |_| ok(true)),
    unfolds("list-of", SOME, |c| match c.args {
        [each] => Ok(Unfolding::Into(Template::ListOf, vec![each.clone()])),
        _ => Err(Fault::unsupported("list-of with several predicates")),
    }),
    unfolds("maybe", ONE, |c| Ok(Unfolding::Into(Template::Maybe, vec![c.arg(0)]))),
    unfolds("sllgen:make-rep-loop", THREE, |c| Ok(Unfolding::Into(Template::ReadEvalPrint, c.args.to_vec()))),
    // Only what SLLGEN's forms expand to names these. The first argument holds the specifications.
    plain("sllgen:scan", TWO, |c| parser::scan(c).map(Value::list)),
    plain("sllgen:parse", TWO, parser::parse),
];
