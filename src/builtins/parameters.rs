//! Parameters, and the output ports that two of them hold.

use super::call::ok;
use super::{Builtin, Call, Fault, ONE, Reply, Request, TWO, Template, Unfolding, plain, unfolds};
use crate::value::{Arity, Kind, Runtime, Store, Value};
use Unfolding::{Ask, Done, Into};

const OPTIONAL: Arity = Arity::between(0, 1);

pub const BUILTINS: &[Builtin] = &[
    // It counts as unfolding, since a call of what it makes may.
    unfolds("make-parameter", Arity::between(1, 2), |c| {
        let guard = c.args.get(1).filter(|guard| guard.is_true()).map(|_| c.procedure_of(1, 1)).transpose();
        let fields =
            [c.arg(0), guard.map_err(|_| c.wrong(1, "(or/c #f (procedure-arity-includes/c 1))"))?.into()];
        Ok(Done(Runtime::Parameter.allocate(c.store, fields)))
    }),
    plain("parameter?", ONE, |c| ok(is_parameter(c.store, &c.args[0]))),
    // Only the unfolding of a parameter with a guard names this.
    unfolds("set-parameter!", TWO, |c| Ok(Ask(Request::Cell { cell: c.arg(0), value: Some(c.arg(1)) }))),
    unfolds("current-output-port", OPTIONAL, built_in).supervised(),
    unfolds("current-error-port", OPTIONAL, built_in).supervised(),
    unfolds("current-custodian", OPTIONAL, built_in).supervised(),
    plain("output-port?", ONE, |c| ok(is_port(c.store, &c.args[0]))),
    plain("open-output-string", OPTIONAL, |c| match c.args {
        [] => Ok(Runtime::StringPort.allocate(c.store, [Value::Null])),
        _ => Err(Fault::unsupported("a name for a string port")),
    }),
    plain("get-output-string", ONE, |c| {
        let text = Runtime::port_text(
            c.store,
            &c.runtime(0, Runtime::StringPort, "(and/c output-port? string-port?)")?[0],
        );
        c.new_string(text)
    }),
    unfolds("with-output-to-string", ONE, |c| Ok(Into(Template::OutputToString, vec![c.thunk(0)?])))
        .supervised(),
    unfolds("call-with-output-string", ONE, |c| {
        Ok(Into(Template::CallWithString, vec![c.procedure_of(0, 1)?]))
    }),
];

pub fn is_port(store: &Store, value: &Value) -> bool {
    matches!(
        store.fields(value),
        Some((Kind::Runtime(Runtime::Stdout | Runtime::Stderr | Runtime::StringPort), _))
    )
}

pub fn is_parameter(store: &Store, value: &Value) -> bool {
    match value {
        Value::Primitive(primitive) => {
            matches!(primitive.name, "current-output-port" | "current-error-port" | "current-custodian")
        }
        _ => Runtime::Parameter.of(store, value).is_some(),
    }
}

fn built_in(c: &mut Call) -> Reply<Unfolding> {
    match (c.who() == "current-custodian", c.args.first()) {
        (true, Some(given)) if Runtime::Custodian.of(c.store, given).is_none() => {
            Err(c.wrong(0, "custodian?"))
        }
        (false, Some(given)) if !is_port(c.store, given) => Err(c.wrong(0, "output-port?")),
        (_, value) => Ok(Ask(Request::Cell { cell: c.this(), value: value.cloned() })),
    }
}
