//! Rackunit's checks. A failed one raises [`Problem::CheckFailed`]; the machine reports and counts it.

use super::{Builtin, Call, Fault, Problem, Reply, TWO, Template, Unfolding, plain, unfolds};
use crate::value::number::Real;
use crate::value::{Arity, Equality, Kind, Similarity, Store, Value};

const OF_ONE: Arity = Arity::between(1, 2);
const OF_TWO: Arity = Arity::between(2, 3);
const OF_THREE: Arity = Arity::between(3, 4);

pub const BUILTINS: &[Builtin] = &[
    plain("check-equal?", OF_TWO, |c| same(c, Equality::Equal, true)),
    plain("check-eqv?", OF_TWO, |c| same(c, Equality::Eqv, true)),
    plain("check-eq?", OF_TWO, |c| same(c, Equality::Eq, true)),
    plain("check-not-equal?", OF_TWO, |c| same(c, Equality::Equal, false)),
    plain("check-not-eqv?", OF_TWO, |c| same(c, Equality::Eqv, false)),
    plain("check-not-eq?", OF_TWO, |c| same(c, Equality::Eq, false)),
    plain("check-true", OF_ONE, |c| judge(c, matches!(c.args[0], Value::Bool(true)))),
    plain("check-false", OF_ONE, |c| judge(c, !c.args[0].is_true())),
    plain("check-not-false", OF_ONE, |c| judge(c, c.args[0].is_true())),
    plain("check-=", OF_THREE, |c| judge(c, c.number(0)?.sub(&c.number(1)?).magnitude() <= c.real(2)?)),
    plain("check-within", OF_THREE, |c| judge(c, within(c.store, &c.args[0], &c.args[1], &c.real(2)?))),
    plain("fail", Arity::between(0, 1), |c| judge(c, false)),
    plain("fail-check", Arity::between(0, 1), |c| {
        Err(Problem::CheckFailed(c.optional(0, Call::string)?.unwrap_or_default()).into())
    }),
    unfolds("check", OF_THREE, |c| holds(c, 2)),
    unfolds("check-pred", OF_TWO, |c| holds(c, 1)),
    unfolds("check-exn", OF_TWO, |c| {
        Ok(Unfolding::Into(Template::CheckRaises, vec![c.procedure(0)?, c.procedure_of(1, 0)?]))
    }),
    unfolds("check-not-exn", OF_ONE, |c| {
        Ok(Unfolding::Into(Template::CheckReturns, vec![c.procedure_of(0, 0)?]))
    }),
    plain("test-suite", TWO, |c| c.chars(0).map(|_| Value::record(Kind::TestSuite, c.args))),
    plain("test-suite?", Arity::exactly(1), |c| {
        Ok(c.store.fields_of(&Kind::TestSuite, &c.args[0]).is_some().into())
    }),
    unfolds("run-tests", OF_ONE, |c| {
        let suite = c.fields(0, &Kind::TestSuite, "(or/c test-case? test-suite?)")?;
        Ok(Unfolding::Into(Template::RunTests, [suite, &[Value::list(c.args[1..].to_vec())]].concat()))
    }),
];

/// Whether two numbers differ by at most `tolerance`. `None` of other values.
pub fn nearness(a: &Value, b: &Value, tolerance: &Real) -> Option<Similarity> {
    let is_near = a.as_number()?.sub(&b.as_number()?).magnitude() <= *tolerance;
    Some(if is_near { Similarity::Same } else { Similarity::Different })
}

/// Whether two values are equal but for numbers that are that near.
pub fn within(store: &Store, a: &Value, b: &Value, tolerance: &Real) -> bool {
    store.compare(a, b, |a, b| nearness(a, b, tolerance).unwrap_or(Similarity::Undecided))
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
