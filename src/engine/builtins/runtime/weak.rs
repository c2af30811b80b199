//! Weak references, wills, and asking for a collection.

use crate::engine::builtins::{
    Builtin, Call, NONE, ONE, Reply, Request, THREE, TWO, Template, Unfolding, plain, unfolds,
};
use crate::engine::value::runtime::{Association, Ephemeron, WeakBox, WillExecutor};
use crate::engine::value::{Arity, Value};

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
    plain("make-will-executor", NONE, |c| {
        Ok(c.store.make(WillExecutor { waiting: Value::Null, ready: Value::Null }))
    }),
    plain("will-executor?", ONE, |c| c.is::<WillExecutor>()),
    plain("will-register", THREE, |c| {
        c.runtime::<WillExecutor>(0)?;
        let procedure = c.procedure_of(2, 1).map_err(|_| c.wrong(2, "(procedure-arity-includes/c 1)"))?;
        let will = Value::cons(c.arg(1), procedure);
        c.change(|executor: &mut WillExecutor| executor.waiting = Value::cons(will, executor.waiting.clone()))
    }),
    unfolds("will-try-execute", MAYBE_DEFAULT, |c| {
        Ok(execute(c)?.unwrap_or(Unfolding::Done(c.args.get(1).cloned().into())))
    }),
    unfolds("will-execute", ONE, |c| {
        Ok(execute(c)?.unwrap_or(Unfolding::Into(Template::AwaitWill, vec![c.arg(0)])))
    })
    .supervised(),
    plain("ephemeron?", ONE, |c| c.is::<Ephemeron>()),
    plain("ephemeron-value", MAYBE_DEFAULT, |c| {
        or_default(c, c.runtime::<Ephemeron>(0)?.content.as_ref().map(|held| &held.value))
    })
    .lacking_arguments_up_to(3),
];

/// The call that the first will that is ready asks for.
fn execute(c: &mut Call) -> Reply<Option<Unfolding>> {
    let Value::Pair(ready) = c.runtime::<WillExecutor>(0)?.ready.clone() else { return Ok(None) };
    c.change(|executor: &mut WillExecutor| executor.ready = ready.cdr.clone())?;
    Ok(c.halves(&ready.car).map(|(value, procedure)| Unfolding::call(procedure, [value.clone()])))
}

fn or_default(c: &Call, held: Option<&Value>) -> Reply {
    Ok(held.or(c.args.get(1)).cloned().into())
}
