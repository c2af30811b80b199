//! Raising errors.

use crate::engine::builtins::text::format::format;
use crate::engine::builtins::{
    Builtin, Call, ErrorKind, Fault, Known, NONE, ONE, Problem, Reply, Request, SOME, Search, Unfolding,
    plain, unfolds,
};
use crate::engine::value::{Arity, System, Value};

pub const BUILTINS: &[Builtin] = &[
    plain("error", SOME, |c| Err(Fault::new(ErrorKind::Fail, message(c)?))),
    plain("raise-user-error", SOME, |c| Err(Fault::new(ErrorKind::User, message(c)?))),
    plain("raise", Arity::between(1, 2), |c| Err(Problem::Raised(c.arg(0), Search::Anyone).into()))
        .known_as(Known::Raise),
    // Only the machine names these two, for an exception that is on its way out through `dynamic-wind`.
    plain("raise-again", SOME, |c| Err(Problem::Raised(c.arg(0), Search::Catchers).into()))
        .known_as(Known::RaiseAgain),
    plain("raise-uncaught", SOME, |c| Err(Problem::Raised(c.arg(0), Search::Nobody).into()))
        .known_as(Known::RaiseUncaught),
    plain("default-uncaught-exception-handler", ONE, |c| {
        Err(Problem::Raised(c.arg(0), Search::Nobody).into())
    })
    .known_as(Known::DefaultUncaughtHandler),
    unfolds("error-escape-handler", NONE, |c| Ok(Unfolding::Done(c.sibling("default-error-escape-handler"))))
        .lacking_arguments_up_to(1),
    unfolds("default-error-escape-handler", NONE, |c| {
        Ok(Unfolding::Ask(Request::Abort { tag: System::DefaultTag.only(), values: vec![c.sibling("void")] }))
    }),
    plain("raise-argument-error", Arity::at_least(3), |c| {
        let who = c.symbol(0)?;
        let expected = c.string(1)?;
        Err(Fault::violation(who, expected, c.show(culprit(c)?)))
    }),
    plain("raise-type-error", Arity::at_least(3), |c| {
        let who = c.symbol(0)?;
        let expected = c.string(1)?;
        Err(Fault::contract(format!(
            "{who}: expected argument of type <{expected}>; given: {}",
            c.show(culprit(c)?)
        )))
    })
    .blaming("raise-argument-error"),
    plain("raise-arguments-error", Arity::at_least(2), |c| {
        let mut fault = Fault::contract(format!("{}: {}", c.symbol(0)?, c.string(1)?));
        for index in (2..c.args.len()).step_by(2) {
            let label = c.string(index)?;
            let value = c.args.get(index + 1).ok_or_else(|| c.fail("missing value after field string"))?;
            fault = fault.detail(&label, c.show(value));
        }
        Err(fault)
    }),
];

fn message(c: &Call) -> Reply<String> {
    match (&c.args[0], c.store.chars(&c.args[0])) {
        (Value::Symbol(name), _) if c.args.len() == 1 => Ok(format!("error: {name}")),
        (Value::Symbol(name), _) => {
            c.string(1)?;
            Ok(format!("{name}: {}", format(c, 1)?))
        }
        (_, Some(start)) => {
            let shown = c.args[1..].iter().map(|value| format!(" {}", c.show(value)));
            Ok(String::from_iter(start) + &shown.collect::<String>())
        }
        _ => Err(c.wrong(0, "(or/c symbol? string?)")),
    }
}

/// The third argument, or with more of them, the one whose position that gives.
fn culprit<'a>(c: &Call<'a>) -> Reply<&'a Value> {
    if c.args.len() == 3 {
        return Ok(&c.args[2]);
    }
    c.args[3..].get(c.natural(2)?).ok_or_else(|| c.fail("position index >= provided argument count"))
}
