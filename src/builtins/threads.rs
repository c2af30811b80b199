//! Threads, what they wait for, and custodians.

use super::call::ok;
use super::{
    ANY, Builtin, Call, Changes, Choice, Event, Fault, Limit, NONE, ONE, Reply, Request, SOME, TWO, Template,
    Unfolding, Wait, plain, unfolds,
};
use crate::stack::deeper;
use crate::value::thread_field::{DONE, MAILBOX, SUSPENDED};
use crate::value::{Arity, Kind, Runtime, Store, Value};
use Unfolding::{Ask, Into};

const OPTIONAL: Arity = Arity::between(0, 1);
/// Choices can share their parts, and so be far more than they look.
const MOST_CHOICES: usize = 1 << 16;

pub const BUILTINS: &[Builtin] = &[
    unfolds("thread", ONE, |c| Ok(Ask(Request::Spawn { thunk: c.thunk(0)? }))).supervised(),
    plain("thread?", ONE, |c| c.is(&[Runtime::Thread])),
    unfolds("current-thread", NONE, |_| Ok(Ask(Request::CurrentThread))).supervised(),
    plain("thread-dead?", ONE, |c| Ok(thread(c)?[DONE].clone())),
    plain("thread-running?", ONE, |c| ok(is_running(thread(c)?))),
    unfolds("kill-thread", ONE, |c| thread(c).map(|_| Ask(Request::Kill { thread: c.arg(0) }))),
    unfolds("thread-suspend", ONE, |c| thread(c).map(|_| Ask(Request::Suspend { thread: c.arg(0) }))),
    plain("thread-resume", ONE, |c| thread(c).map(|_| ()).map(|()| set(c, SUSPENDED, false.into())))
        .lacking_arguments_up_to(2),
    unfolds("thread-wait", ONE, |c| {
        thread(c).and_then(|_| wait(Event::Done(c.arg(0)), Some(Value::Void), None))
    })
    .blocking(),
    unfolds("sleep", OPTIONAL, |c| {
        let timeout = Some((c.optional(0, seconds)?.unwrap_or(0.0), Value::Void));
        Ok(Ask(Request::Wait(Wait { choices: Vec::new(), timeout })))
    })
    .blocking(),
    plain("thread-send", TWO, |c| match thread(c)? {
        fields if is_running(fields) => {
            let mailbox = Value::list_onto(
                fields[MAILBOX].items().cloned().collect::<Vec<_>>(),
                Value::list([c.arg(1)]),
            );
            Ok(set(c, MAILBOX, mailbox))
        }
        _ => Err(c.fail("target thread is not running")),
    })
    .lacking_arguments_up_to(3),
    unfolds("thread-receive", NONE, |_| wait(Event::Mail { takes: true }, None, None)).blocking(),
    unfolds("thread-try-receive", NONE, |_| wait(Event::Mail { takes: true }, None, AT_ONCE)).blocking(),
    plain("thread-receive-evt", NONE, |_| Ok(Runtime::Mail.only())).constructor(|_| true),
    plain("make-semaphore", OPTIONAL, |c| match c.optional(0, Call::natural)?.unwrap_or(0) {
        count if count < 1 << 60 => Ok(Runtime::Semaphore.allocate(c.store, [count.into()])),
        _ => Err(Fault::new(
            super::ErrorKind::Fail,
            format!("make-semaphore: starting value {} is too large", c.show(&c.args[0])),
        )),
    }),
    plain("semaphore?", ONE, |c| c.is(&[Runtime::Semaphore])),
    plain("semaphore-post", ONE, |c| {
        let count = c
            .runtime(0, Runtime::Semaphore, "semaphore?")
            .map(|fields| super::call::as_natural(&fields[0]))?;
        Ok(set(c, 0, count.map(|count| count + 1).into()))
    }),
    unfolds("semaphore-wait", ONE, |c| wait(Event::Semaphore(semaphore(c)?), Some(Value::Void), None))
        .blocking(),
    unfolds("semaphore-try-wait?", ONE, |c| {
        wait(Event::Semaphore(semaphore(c)?), Some(true.into()), AT_ONCE)
    })
    .blocking(),
    unfolds("call-with-semaphore", TWO, |c| {
        Ok(Into(Template::WithSemaphore, vec![semaphore(c)?, c.thunk(1)?]))
    })
    .lacking_arguments_up_to(usize::MAX)
    .supervised(),
    plain("make-channel", NONE, |c| Ok(Runtime::Channel.allocate(c.store, []))),
    plain("channel?", ONE, |c| c.is(&[Runtime::Channel])),
    unfolds("channel-get", ONE, |c| wait(Event::Get(channel(c)?), None, None)).blocking(),
    unfolds("channel-try-get", ONE, |c| wait(Event::Get(channel(c)?), None, AT_ONCE)).blocking(),
    unfolds("channel-put", TWO, |c| {
        wait(Event::Put { channel: channel(c)?, value: c.arg(1) }, Some(Value::Void), None)
    })
    .blocking(),
    plain("channel-put-evt", TWO, |c| channel(c).map(|_| event(c, Runtime::PutEvent))).constructor(|_| true),
    plain("handle-evt", TWO, handle).constructor(|_| true),
    plain("wrap-evt", TWO, handle),
    plain("choice-evt", ANY, |c| choices(c, 0).map(|_| event(c, Runtime::ChoiceEvent))).constructor(|_| true),
    plain("system-idle-evt", NONE, |_| Ok(Runtime::Idle.only())).constructor(|_| true),
    plain("evt?", ONE, |c| ok(choices(c, 0).is_ok())),
    unfolds("sync", ANY, |c| Ok(Ask(Request::Wait(Wait { choices: choices(c, 0)?, timeout: None }))))
        .blocking(),
    unfolds("sync/timeout", SOME, |c| {
        if c.accepts(&c.args[0], 0) {
            return Err(Fault::unsupported("a procedure for the timeout of sync/timeout"));
        }
        let timeout =
            c.args[0].is_true().then(|| seconds(c, 0)).transpose()?.map(|seconds| (seconds, false.into()));
        Ok(Ask(Request::Wait(Wait { choices: choices(c, 1)?, timeout })))
    })
    .blocking(),
    plain("make-thread-cell", Arity::between(1, 2), |c| {
        let fields = [c.arg(0), c.args.get(1).is_some_and(Value::is_true).into(), c.arg(0)];
        Ok(Runtime::ThreadCell.allocate(c.store, fields))
    }),
    plain("thread-cell?", ONE, |c| c.is(&[Runtime::ThreadCell])),
    unfolds("thread-cell-ref", ONE, cell),
    unfolds("thread-cell-set!", TWO, cell).changing(Changes::Objects),
    unfolds("make-custodian", OPTIONAL, |c| {
        Ok(Ask(Request::Manage { custodian: c.optional(0, custodian)?, value: None }))
    })
    .supervised(),
    plain("custodian?", ONE, |c| c.is(&[Runtime::Custodian])),
    unfolds("custodian-shutdown-all", ONE, |c| Ok(Ask(Request::ShutDown { custodian: custodian(c, 0)? }))),
    plain("custodian-shut-down?", ONE, |c| Ok(c.runtime(0, Runtime::Custodian, "custodian?")?[1].clone())),
    unfolds("make-custodian-box", TWO, |c| {
        Ok(Ask(Request::Manage { custodian: Some(custodian(c, 0)?), value: Some(c.arg(1)) }))
    }),
    plain("custodian-box?", ONE, |c| c.is(&[Runtime::CustodianBox])),
    plain("custodian-box-value", ONE, |c| {
        Ok(c.runtime(0, Runtime::CustodianBox, "custodian-box?")?[0].clone())
    }),
];

const AT_ONCE: Option<f64> = Some(0.0);

fn wait(event: Event, result: Option<Value>, timeout: Option<f64>) -> Reply<Unfolding> {
    let choices = vec![Choice { event, result, handlers: Vec::new() }];
    Ok(Ask(Request::Wait(Wait { choices, timeout: timeout.map(|seconds| (seconds, false.into())) })))
}

fn set(c: &mut Call, field: usize, value: Value) -> Value {
    c.store.set_field(&c.args[0], field, value);
    Value::Void
}

fn thread<'c>(c: &'c Call) -> Reply<&'c [Value]> {
    c.runtime(0, Runtime::Thread, "thread?")
}

fn is_running(thread: &[Value]) -> bool {
    !thread[DONE].is_true() && !thread[SUSPENDED].is_true()
}

fn semaphore(c: &Call) -> Reply {
    c.runtime(0, Runtime::Semaphore, "semaphore?").map(|_| c.arg(0))
}

fn channel(c: &Call) -> Reply {
    c.runtime(0, Runtime::Channel, "channel?").map(|_| c.arg(0))
}

fn custodian(c: &Call, index: usize) -> Reply {
    c.runtime(index, Runtime::Custodian, "custodian?").map(|_| c.arg(index))
}

fn seconds(c: &Call, index: usize) -> Reply<f64> {
    c.typed(index, "(>=/c 0)", |value| Some(value.as_real()?.to_f64()).filter(|seconds| *seconds >= 0.0))
}

fn cell(c: &mut Call) -> Reply<Unfolding> {
    c.runtime(0, Runtime::ThreadCell, "thread-cell?")?;
    Ok(Ask(Request::Cell { cell: c.arg(0), value: c.args.get(1).cloned() }))
}

fn event(c: &Call, kind: Runtime) -> Value {
    Value::record(Kind::Runtime(kind), c.args)
}

fn handle(c: &mut Call) -> Reply {
    gather(c.store, &c.args[0], &[], &mut Vec::new(), &mut { MOST_CHOICES })
        .ok_or_else(|| c.wrong(0, "evt?"))?;
    c.procedure(1).map(|_| event(c, Runtime::HandleEvent))
}

/// What the arguments from `first` on wait for.
fn choices(c: &Call, first: usize) -> Reply<Vec<Choice>> {
    let (mut found, mut room) = (Vec::new(), MOST_CHOICES);
    for index in first..c.args.len() {
        gather(c.store, &c.args[index], &[], &mut found, &mut room)
            .ok_or_else(|| if room == 0 { Limit::Memory.into() } else { c.wrong(index, "evt?") })?;
    }
    Ok(found)
}

/// `None` if `value` is not an event.
fn gather(
    store: &Store,
    value: &Value,
    handlers: &[Value],
    found: &mut Vec<Choice>,
    room: &mut usize,
) -> Option<()> {
    *room = room.checked_sub(1)?;
    let (Kind::Runtime(kind), fields) = store.fields(value)? else { return None };
    let (event, result) = match (kind, fields) {
        (Runtime::ChoiceEvent, parts) => {
            return parts.iter().try_for_each(|part| deeper(|| gather(store, part, handlers, found, room)));
        }
        (Runtime::HandleEvent, [inner, handler]) => {
            return deeper(|| {
                gather(store, inner, &[handlers, std::slice::from_ref(handler)].concat(), found, room)
            });
        }
        (Runtime::Never, _) => return Some(()),
        (Runtime::Channel, _) => (Event::Get(value.clone()), None),
        (Runtime::Idle, _) => (Event::Idle, Some(Value::Void)),
        (Runtime::PutEvent, [channel, sent]) => {
            (Event::Put { channel: channel.clone(), value: sent.clone() }, Some(value.clone()))
        }
        (Runtime::Semaphore, _) => (Event::Semaphore(value.clone()), Some(value.clone())),
        (Runtime::Thread | Runtime::CustodianBox, _) => (Event::Done(value.clone()), Some(value.clone())),
        (Runtime::Mail, _) => (Event::Mail { takes: false }, Some(value.clone())),
        (Runtime::Always, _) => (Event::Always, Some(value.clone())),
        _ => return None,
    };
    found.push(Choice { event, result, handlers: handlers.to_vec() });
    Some(())
}
