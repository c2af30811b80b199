//! Parameters, and the output ports that two of them hold.

use crate::engine::builtins::call::ok;
use crate::engine::builtins::{
    Builtin, Call, Changes, Fault, Known, NONE, ONE, Registry, Reply, Request, TWO, Template, Unfolding,
    plain, unfolds,
};
use crate::engine::value::runtime::{Custodian, Parameter, Parameterization, StringPort};
use crate::engine::value::{Arity, Kind, Store, System, Value};

use Unfolding::{Ask, Done, Into};

const OPTIONAL: Arity = Arity::between(0, 1);

pub const BUILTINS: &[Builtin] = &[
    // It counts as unfolding, since a call of what it makes may.
    unfolds("make-parameter", Arity::between(1, 2), |c| {
        let guard = c.args.get(1).filter(|guard| guard.is_true()).map(|_| c.procedure_of(1, 1)).transpose();
        let guard = guard.map_err(|_| c.wrong(1, "(or/c #f (procedure-arity-includes/c 1))"))?;
        Ok(Done(c.store.make(Parameter { value: c.arg(0), guard })))
    })
    .lacking_arguments_up_to(4),
    plain("parameter?", ONE, |c| ok(is_parameter(c.world.builtins, c.store, &c.args[0]))),
    // Only the unfolding of a parameter with a guard names this.
    unfolds("set-parameter!", TWO, |c| Ok(Ask(Request::Cell { cell: c.arg(0), value: Some(c.arg(1)) })))
        .changing(Changes::Objects),
    unfolds("current-output-port", OPTIONAL, port_parameter).known_as(Known::OutputPort).supervised(),
    unfolds("current-error-port", OPTIONAL, port_parameter).known_as(Known::ErrorPort).supervised(),
    unfolds("current-custodian", OPTIONAL, |c| {
        built_in(c, "custodian?", |store, value| store.get::<Custodian>(value).is_some())
    })
    .known_as(Known::Custodian)
    .supervised(),
    unfolds("uncaught-exception-handler", OPTIONAL, |c| {
        built_in(c, "(procedure-arity-includes/c 1)", |store, value| {
            store.arity(value).is_some_and(|arity| arity.accepts(1))
        })
    })
    .known_as(Known::UncaughtHandler),
    unfolds("current-input-port", OPTIONAL, |c| {
        built_in(c, "input-port?", crate::engine::builtins::text::input::is_port)
    })
    .known_as(Known::InputPort),
    unfolds("current-namespace", OPTIONAL, |c| {
        built_in(c, "namespace?", |store, value| store.system(System::Namespace, value).is_some())
    })
    .known_as(Known::Namespace),
    unfolds("current-parameterization", NONE, |_| Ok(Ask(Request::Parameterization))),
    plain("parameterization?", ONE, |c| c.is::<Parameterization>()),
    unfolds("call-with-parameterization", TWO, |c| {
        Ok(Into(Template::Parameterized, vec![c.object::<Parameterization>(0)?, c.thunk(1)?]))
    }),
    plain("output-port?", ONE, |c| ok(is_port(c.store, &c.args[0]))),
    plain("open-output-string", OPTIONAL, |c| match c.args {
        [] => Ok(c.store.make(StringPort { pieces: Value::Null })),
        _ => Err(Fault::unsupported("a name for a string port")),
    }),
    plain("get-output-string", ONE, |c| {
        let text = c.store.port_text(c.runtime(0)?);
        c.new_string(text)
    }),
    unfolds("with-output-to-string", ONE, |c| Ok(Into(Template::OutputToString, vec![c.thunk(0)?])))
        .supervised(),
    unfolds("call-with-output-string", ONE, |c| {
        Ok(Into(Template::CallWithString, vec![c.procedure_of(0, 1)?]))
    }),
];

pub fn is_port(store: &Store, value: &Value) -> bool {
    matches!(store.fields(value), Some((Kind::System(System::Stdout | System::Stderr), _)))
        || store.get::<StringPort>(value).is_some()
}

pub fn is_parameter(builtins: &Registry, store: &Store, value: &Value) -> bool {
    match builtins.row_of(value) {
        Some(row) => matches!(
            row.known,
            Some(
                Known::OutputPort
                    | Known::ErrorPort
                    | Known::Custodian
                    | Known::UncaughtHandler
                    | Known::Namespace
                    | Known::InputPort
                    | Known::AmbFailure
            )
        ),
        None => store.get::<Parameter>(value).is_some(),
    }
}

fn port_parameter(c: &mut Call) -> Reply<Unfolding> {
    built_in(c, "output-port?", is_port)
}

/// A parameter that is a built-in, and takes the values that `accepts` does.
fn built_in(c: &Call, expected: &str, accepts: fn(&Store, &Value) -> bool) -> Reply<Unfolding> {
    match c.args.first() {
        Some(given) if !accepts(c.store, given) => Err(c.wrong(0, expected)),
        value => Ok(Ask(Request::Cell { cell: c.this(), value: value.cloned() })),
    }
}
