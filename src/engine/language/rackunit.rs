//! Rackunit: its forms, its checks and its reports. A failed check raises [`Problem::CheckFailed`].

use super::forms::form;
use super::racket::PLAIN;
use super::{Description, Special, Standing};
use crate::engine::builtins::{
    Among, Builtin, CORE, Call, Dialect, Fault, Known, Problem, Reply, TWO, Template, Unfolding, plain,
    unfolds,
};
use crate::engine::source::Place;
use crate::engine::value::{Arity, Equality, Kind, Value};

pub(super) static RACKUNIT: Description = Description {
    name: "rackunit",
    standing: Standing::Library,
    modules: &["rackunit", "rackunit/text-ui"],
    forms: &[
        form("test-case", Special::TestCase).headed(1),
        form("test-begin", Special::TestBegin),
        form("test-suite", Special::TestSuite).headed(1),
        form("define-test-suite", Special::DefineTestSuite).headed(1),
        form("test-check", Special::TestShorthand("check")),
        form("test-equal?", Special::TestShorthand("check-equal?")),
        form("test-eqv?", Special::TestShorthand("check-eqv?")),
        form("test-eq?", Special::TestShorthand("check-eq?")),
        form("test-=", Special::TestShorthand("check-=")),
        form("test-true", Special::TestShorthand("check-true")),
        form("test-false", Special::TestShorthand("check-false")),
        form("test-not-false", Special::TestShorthand("check-not-false")),
        form("test-pred", Special::TestShorthand("check-pred")),
        form("test-exn", Special::TestShorthand("check-exn")),
        form("test-not-exn", Special::TestShorthand("check-not-exn")),
    ],
    dialect: &DIALECT,
    ..PLAIN
};

static DIALECT: Dialect = Dialect { parent: Some(&CORE), tables: &[BUILTINS], ..Dialect::PLAIN };

const OF_ONE: Arity = Arity::between(1, 2);
const OF_TWO: Arity = Arity::between(2, 3);
const OF_THREE: Arity = Arity::between(3, 4);

const BUILTINS: &[Builtin] = &[
    plain("check-equal?", OF_TWO, |c| same(c, Equality::Equal, true))
        .comparing(Equality::Equal, Among::Second)
        .checking(),
    plain("check-eqv?", OF_TWO, |c| same(c, Equality::Eqv, true))
        .comparing(Equality::Eqv, Among::Second)
        .checking(),
    plain("check-eq?", OF_TWO, |c| same(c, Equality::Eq, true))
        .comparing(Equality::Eq, Among::Second)
        .checking(),
    plain("check-not-equal?", OF_TWO, |c| same(c, Equality::Equal, false))
        .comparing(Equality::Equal, Among::Second)
        .checking(),
    plain("check-not-eqv?", OF_TWO, |c| same(c, Equality::Eqv, false))
        .comparing(Equality::Eqv, Among::Second)
        .checking(),
    plain("check-not-eq?", OF_TWO, |c| same(c, Equality::Eq, false))
        .comparing(Equality::Eq, Among::Second)
        .checking(),
    plain("check-true", OF_ONE, |c| judge(c, matches!(c.args[0], Value::Bool(true)))).checking(),
    plain("check-false", OF_ONE, |c| judge(c, !c.args[0].is_true())).checking(),
    plain("check-not-false", OF_ONE, |c| judge(c, c.args[0].is_true())).checking(),
    plain("check-=", OF_THREE, |c| judge(c, c.number(0)?.sub(&c.number(1)?).magnitude() <= c.real(2)?))
        .checking(),
    plain("check-within", OF_THREE, |c| judge(c, c.store.are_within(&c.args[0], &c.args[1], &c.real(2)?)))
        .checking(),
    plain("fail", Arity::between(0, 1), |c| judge(c, false)).checking(),
    plain("fail-check", Arity::between(0, 1), |c| {
        Err(Problem::CheckFailed(c.optional(0, Call::string)?.unwrap_or_default()).into())
    })
    .known_as(Known::FailCheck),
    unfolds("check", OF_THREE, |c| holds(c, 2)).checking(),
    unfolds("check-pred", OF_TWO, |c| holds(c, 1)).checking(),
    plain("check-regexp-match", OF_TWO, |c| {
        let holds = c.call_plain(&c.sibling("regexp-match?"), &c.args[..2])?.is_true();
        judge(c, holds)
    })
    .checking(),
    unfolds("check-exn", OF_TWO, |c| {
        if crate::engine::builtins::text::regexps::is_regexp(&c.args[0]) {
            return Ok(Unfolding::Into(Template::CheckMessage, c.args[..2].to_vec()));
        }
        Ok(Unfolding::Into(Template::CheckRaises, vec![c.procedure(0)?, c.procedure_of(1, 0)?]))
    })
    .checking(),
    unfolds("check-not-exn", OF_ONE, |c| {
        Ok(Unfolding::Into(Template::CheckReturns, vec![c.procedure_of(0, 0)?]))
    })
    .checking(),
    plain("test-suite", TWO, |c| c.chars(0).map(|_| Value::record(Kind::TestSuite, c.args))),
    plain("test-suite?", Arity::exactly(1), |c| {
        Ok(c.store.fields_of(&Kind::TestSuite, &c.args[0]).is_some().into())
    }),
    unfolds("run-tests", OF_ONE, |c| {
        let suite = c.fields(0, &Kind::TestSuite, "(or/c test-case? test-suite?)")?;
        Ok(Unfolding::Into(Template::RunTests, [suite, &[Value::list(c.args[1..].to_vec())]].concat()))
    }),
];

/// Why a test case did not pass.
pub enum Trouble<'a> {
    /// The lines that explain it.
    Failure(&'a str),
    /// The message.
    Error(&'a str),
}

/// `names` are those of the suites and the case, outermost first.
pub fn case_report(names: &[String], place: Option<Place>, trouble: Trouble) -> String {
    const RULER: &str = "--------------------\n";
    let title = if names.is_empty() { String::new() } else { names.join(" > ") + "\n" };
    let place = place.map(|place| format!("location:   {place}\n")).unwrap_or_default();
    let details = match trouble {
        Trouble::Failure(lines) => format!("FAILURE\n{place}{lines}"),
        Trouble::Error(message) => format!("ERROR\n{place}\n{message}"),
    };
    format!("{RULER}{title}{}\n{RULER}", details.trim_end())
}

/// The cases of one call of `run-tests`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub successes: usize,
    pub failures: usize,
    pub errors: usize,
}

impl Tally {
    /// `verbosity` is a list of the optional argument of `run-tests`.
    pub fn report(self, verbosity: &Value) -> String {
        if verbosity.items().any(|mode| matches!(mode, Value::Symbol(mode) if mode.name() == "quiet")) {
            return String::new();
        }
        let Tally { successes, failures, errors } = self;
        let run = successes + failures + errors;
        format!("{successes} success(es) {failures} failure(s) {errors} error(s) {run} test(s) run\n")
    }
}

/// The lines under "FAILURE", ending with `details`.
fn report(c: &Call, details: &str) -> String {
    let has_message = c.primitive.arity.most() == Some(c.args.len());
    let message =
        c.args.last().filter(|_| has_message).map(|message| format!("message:    {}\n", c.show(message)));
    format!("name:       {}\n{}{details}", c.who(), message.unwrap_or_default())
}

fn parameters(c: &Call) -> String {
    report(c, &format!("params:     {}", c.show(&Value::list(c.args[..c.primitive.arity.least()].to_vec()))))
}

fn failure(report: String) -> Fault {
    Problem::CheckFailed(report).into()
}

fn judge(c: &Call, passed: bool) -> Reply {
    if passed { Ok(Value::Void) } else { Err(failure(parameters(c))) }
}

fn same(c: &Call, equality: Equality, wanted: bool) -> Reply {
    match equality.holds(c.store, &c.args[0], &c.args[1]) {
        false if wanted => Err(failure(report(
            c,
            &format!("actual:     {}\nexpected:   {}", c.show(&c.args[0]), c.show(&c.args[1])),
        ))),
        found => judge(c, found == wanted),
    }
}

fn holds(c: &Call, operands: usize) -> Reply<Unfolding> {
    let tested = Value::list(c.args[1..=operands].to_vec());
    Ok(Unfolding::Into(Template::Check, vec![c.procedure(0)?, tested, Value::literal_string(&parameters(c))]))
}
