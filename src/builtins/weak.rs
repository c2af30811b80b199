//! Weak references, and asking for a collection.

use super::{Builtin, Call, ONE, Reply, Request, TWO, Unfolding, plain, unfolds};
use crate::value::{Arity, Runtime, Value};

const MAYBE_DEFAULT: Arity = Arity::between(1, 2);

pub const BUILTINS: &[Builtin] =
    &[
        unfolds("collect-garbage", Arity::between(0, 1), |c| match c.args {
            [] => Ok(Unfolding::Ask(Request::CollectGarbage)),
            [Value::Symbol(kind)] if kind.name() == "major" => Ok(Unfolding::Ask(Request::CollectGarbage)),
            [Value::Symbol(kind)] if matches!(kind.name(), "minor" | "incremental") => {
                Ok(Unfolding::Done(Value::Void))
            }
            _ => Err(c.wrong(0, "(or/c 'major 'minor 'incremental)")),
        }),
        plain("make-weak-box", ONE, |c| {
            Ok(Runtime::WeakBox.allocate(c.store, [c.args[0].clone(), false.into()]))
        }),
        plain("weak-box?", ONE, |c| c.is(&[Runtime::WeakBox])),
        plain("weak-box-value", MAYBE_DEFAULT, |c| held(c, Runtime::WeakBox, "weak-box?")),
        plain("make-ephemeron", TWO, |c| {
            Ok(Runtime::Ephemeron.allocate(c.store, [c.args, &[false.into()]].concat()))
        }),
        plain("ephemeron?", ONE, |c| c.is(&[Runtime::Ephemeron])),
        plain("ephemeron-value", MAYBE_DEFAULT, |c| held(c, Runtime::Ephemeron, "ephemeron?"))
            .lacking_arguments_up_to(3),
    ];

fn held(c: &Call, kind: Runtime, expected: &str) -> Reply {
    Ok(match c.runtime(0, kind, expected)? {
        [.., value, Value::Bool(false)] => value.clone(),
        _ => c.args.get(1).cloned().into(),
    })
}
