//! Weak references, and asking for a collection.

use super::{Builtin, Call, ONE, Reply, Request, TWO, Unfolding, plain, unfolds};
use crate::value::runtime::{Association, Ephemeron, WeakBox};
use crate::value::{Arity, Value};

const MAYBE_DEFAULT: Arity = Arity::between(1, 2);

pub const BUILTINS: &[Builtin] = &[
    unfolds("collect-garbage", Arity::between(0, 1), |c| match c.args {
        [] => Ok(Unfolding::Ask(Request::CollectGarbage)),
        [Value::Symbol(kind)] if kind.name() == "major" => Ok(Unfolding::Ask(Request::CollectGarbage)),
        [Value::Symbol(kind)] if matches!(kind.name(), "minor" | "incremental") => {
            Ok(Unfolding::Done(Value::Void))
        }
        _ => Err(c.wrong(0, "(or/c 'major 'minor 'incremental)")),
    }),
    plain("make-weak-box", ONE, |c| Ok(c.store.make(WeakBox { content: Some(c.arg(0)) }))),
    plain("weak-box?", ONE, |c| c.is::<WeakBox>()),
    plain("weak-box-value", MAYBE_DEFAULT, |c| or_default(c, c.runtime::<WeakBox>(0)?.content.as_ref())),
    plain("make-ephemeron", TWO, |c| {
        let held = Association { key: c.arg(0), value: c.arg(1) };
        Ok(c.store.make(Ephemeron { content: Some(held) }))
    }),
    plain("ephemeron?", ONE, |c| c.is::<Ephemeron>()),
    plain("ephemeron-value", MAYBE_DEFAULT, |c| {
        or_default(c, c.runtime::<Ephemeron>(0)?.content.as_ref().map(|held| &held.value))
    })
    .lacking_arguments_up_to(3),
];

fn or_default(c: &Call, held: Option<&Value>) -> Reply {
    Ok(held.or(c.args.get(1)).cloned().into())
}
