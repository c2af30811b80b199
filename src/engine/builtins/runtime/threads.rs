//! Threads, what they wait for, and custodians.

use crate::engine::builtins::call::ok;
use crate::engine::builtins::{
    ANY, Builtin, Call, Changes, Choice, Event, Fault, Limit, NONE, ONE, Reply, Request, SOME, TWO, Template,
    Timeout, Unfolding, Wait, plain, unfolds,
};
use crate::engine::stack::deeper;
use crate::engine::value::runtime::{
    Channel, Custodian, CustodianBox, Liveness, Semaphore, ThreadCell, ThreadHandle,
};
use crate::engine::value::{Arity, Kind, Runtime, Store, System, Value};

use Unfolding::{Ask, Into};

const OPTIONAL: Arity = Arity::between(0, 1);
/// Choices can share their parts, and so be far more than they look.
const MOST_CHOICES: usize = 1 << 16;

pub const BUILTINS: &[Builtin] = &[
    unfolds("thread", ONE, |c| spawn(c, Liveness::Done)).supervised(),
    unfolds("thread/suspend-to-kill", ONE, |c| spawn(c, Liveness::Suspended)).supervised(),
    plain("thread?", ONE, |c| c.is::<ThreadHandle>()),
    unfolds("current-thread", NONE, |_| Ok(Ask(Request::CurrentThread))).supervised(),
    plain("thread-dead?", ONE, |c| ok(thread(c)?.activity == Liveness::Done)),
    plain("thread-running?", ONE, |c| ok(thread(c)?.activity == Liveness::Running)),
    unfolds("kill-thread", ONE, |c| thread(c).map(|_| Ask(Request::Kill { thread: c.arg(0) }))),
    unfolds("thread-suspend", ONE, |c| thread(c).map(|_| Ask(Request::Suspend { thread: c.arg(0) }))),
    unfolds("thread-resume", Arity::between(1, 2), |c| {
        let thread = c.object::<ThreadHandle>(0)?;
        let benefactor = c.args.get(1).filter(|given| given.is_true()).cloned();
        if benefactor.is_some() && c.runtime::<ThreadHandle>(1).is_err() && custodian(c, 1).is_err() {
            return Err(c.wrong(1, "(or/c #f thread? custodian?)"));
        }
        Ok(Ask(Request::Resume { thread, benefactor }))
    }),
    unfolds("thread-wait", ONE, |c| {
        thread(c).and_then(|_| wait(Event::Done(c.arg(0)), Some(Value::Void), None))
    })
    .blocking(),
    unfolds("sleep", OPTIONAL, |c| {
        let timeout = Some(Timeout { seconds: c.optional(0, seconds)?.unwrap_or(0.0), result: Value::Void });
        Ok(Ask(Request::Wait(Wait { choices: Vec::new(), timeout })))
    })
    .blocking(),
    plain("thread-send", TWO, send).lacking_arguments_up_to(3),
    unfolds("thread-receive", NONE, |_| wait(Event::Mail { takes: true }, None, None)).blocking(),
    unfolds("thread-try-receive", NONE, |_| wait(Event::Mail { takes: true }, None, AT_ONCE)).blocking(),
    plain("thread-receive-evt", NONE, |_| Ok(System::Mail.only())).constructor(|_| true),
    plain("make-semaphore", OPTIONAL, |c| match c.optional(0, Call::natural)?.unwrap_or(0) {
        count if (count as u64) < 1 << 60 => Ok(c.store.make(Semaphore { count })),
        _ => Err(Fault::new(
            crate::engine::builtins::ErrorKind::Fail,
            format!("make-semaphore: starting value {} is too large", c.show(&c.args[0])),
        )),
    }),
    plain("semaphore?", ONE, |c| c.is::<Semaphore>()),
    plain("semaphore-post", ONE, |c| c.change(|semaphore: &mut Semaphore| semaphore.count += 1)),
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
    plain("make-channel", NONE, |c| Ok(c.store.make(Channel))),
    plain("channel?", ONE, |c| c.is::<Channel>()),
    unfolds("channel-get", ONE, |c| wait(Event::Get(channel(c)?), None, None)).blocking(),
    unfolds("channel-try-get", ONE, |c| wait(Event::Get(channel(c)?), None, AT_ONCE)).blocking(),
    unfolds("channel-put", TWO, |c| {
        wait(Event::Put { channel: channel(c)?, value: c.arg(1) }, Some(Value::Void), None)
    })
    .blocking(),
    plain("channel-put-evt", TWO, |c| channel(c).map(|_| event(c, System::PutEvent))).constructor(|_| true),
    plain("handle-evt", TWO, handle).constructor(|_| true),
    plain("wrap-evt", TWO, handle),
    plain("choice-evt", ANY, |c| choices(c, 0).map(|_| event(c, System::ChoiceEvent))).constructor(|_| true),
    plain("system-idle-evt", NONE, |_| Ok(System::Idle.only())).constructor(|_| true),
    plain("evt?", ONE, |c| ok(choices(c, 0).is_ok())),
    unfolds("sync", ANY, |c| Ok(Ask(Request::Wait(Wait { choices: choices(c, 0)?, timeout: None }))))
        .blocking(),
    unfolds("sync/timeout", SOME, |c| {
        if c.accepts(&c.args[0], 0) {
            return Err(Fault::unsupported("a procedure for the timeout of sync/timeout"));
        }
        let timeout = c.args[0].is_true().then(|| seconds(c, 0)).transpose()?.map(giving_up);
        Ok(Ask(Request::Wait(Wait { choices: choices(c, 1)?, timeout })))
    })
    .blocking(),
    plain("make-thread-cell", Arity::between(1, 2), |c| {
        let is_preserved = c.args.get(1).is_some_and(Value::is_true);
        Ok(c.store.make(ThreadCell { value: c.arg(0), is_preserved, initial: c.arg(0) }))
    }),
    plain("thread-cell?", ONE, |c| c.is::<ThreadCell>()),
    unfolds("thread-cell-ref", ONE, cell),
    unfolds("thread-cell-set!", TWO, cell).changing(Changes::Objects),
    unfolds("make-custodian", OPTIONAL, |c| {
        Ok(Ask(Request::NewCustodian { parent: c.optional(0, custodian)? }))
    })
    .supervised(),
    plain("custodian?", ONE, |c| c.is::<Custodian>()),
    unfolds("custodian-shutdown-all", ONE, |c| Ok(Ask(Request::ShutDown { custodian: custodian(c, 0)? }))),
    plain("custodian-shut-down?", ONE, |c| ok(c.runtime::<Custodian>(0)?.is_shut_down)),
    unfolds("make-custodian-box", TWO, |c| {
        Ok(Ask(Request::NewCustodianBox { custodian: custodian(c, 0)?, value: c.arg(1) }))
    }),
    plain("custodian-box?", ONE, |c| c.is::<CustodianBox>()),
    plain("custodian-box-value", ONE, |c| Ok(c.runtime::<CustodianBox>(0)?.content.clone().into())),
];

const AT_ONCE: Option<f64> = Some(0.0);

fn wait(event: Event, result: Option<Value>, timeout: Option<f64>) -> Reply<Unfolding> {
    let choices = vec![Choice { event, result, handlers: Vec::new() }];
    Ok(Ask(Request::Wait(Wait { choices, timeout: timeout.map(giving_up) })))
}

fn giving_up(seconds: f64) -> Timeout {
    Timeout { seconds, result: false.into() }
}

fn spawn(c: &Call, when_killed: Liveness) -> Reply<Unfolding> {
    Ok(Ask(Request::Spawn { thunk: c.thunk(0)?, when_killed }))
}

fn send(c: &mut Call) -> Reply {
    let receiver = thread(c)?;
    if receiver.activity != Liveness::Running {
        return Err(c.fail("target thread is not running"));
    }
    let mut mail: Vec<_> = receiver.mailbox.items().cloned().collect();
    mail.push(c.arg(1));
    c.change(|thread: &mut ThreadHandle| thread.mailbox = Value::list(mail))
}

fn thread<'c>(c: &'c Call) -> Reply<&'c ThreadHandle> {
    c.runtime(0)
}

fn semaphore(c: &Call) -> Reply {
    c.object::<Semaphore>(0)
}

fn channel(c: &Call) -> Reply {
    c.object::<Channel>(0)
}

fn custodian(c: &Call, index: usize) -> Reply {
    c.object::<Custodian>(index)
}

fn seconds(c: &Call, index: usize) -> Reply<f64> {
    c.typed(index, "(>=/c 0)", |value| Some(value.as_real()?.to_f64()).filter(|seconds| *seconds >= 0.0))
}

fn cell(c: &mut Call) -> Reply<Unfolding> {
    Ok(Ask(Request::Cell { cell: c.object::<ThreadCell>(0)?, value: c.args.get(1).cloned() }))
}

fn event(c: &Call, kind: System) -> Value {
    Value::record(Kind::System(kind), c.args)
}

fn handle(c: &mut Call) -> Reply {
    gather(c.store, &c.args[0], &[], &mut Vec::new(), &mut { MOST_CHOICES })
        .ok_or_else(|| c.wrong(0, "evt?"))?;
    c.procedure(1).map(|_| event(c, System::HandleEvent))
}

/// What the arguments from `first` on wait for.
fn choices(c: &Call, first: usize) -> Reply<Vec<Choice>> {
    let mut found = Vec::new();
    let mut room = MOST_CHOICES;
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
    let mut offer = |event, result| {
        found.push(Choice { event, result, handlers: handlers.to_vec() });
        Some(())
    };
    let itself = Some(value.clone());
    match store.runtime(value) {
        Some(Runtime::Channel(_)) => return offer(Event::Get(value.clone()), None),
        Some(Runtime::WillExecutor(_)) => return offer(Event::Will(value.clone()), itself),
        Some(Runtime::Semaphore(_)) => return offer(Event::Semaphore(value.clone()), itself),
        Some(Runtime::ThreadHandle(_) | Runtime::CustodianBox(_)) => {
            return offer(Event::Done(value.clone()), itself);
        }
        _ => {}
    }
    let (Kind::System(kind), arguments) = store.fields(value)? else { return None };
    match (kind, arguments) {
        (System::ChoiceEvent, parts) => {
            parts.iter().try_for_each(|part| deeper(|| gather(store, part, handlers, found, room)))
        }
        (System::HandleEvent, [inner, handler]) => {
            let handlers = [handlers, std::slice::from_ref(handler)].concat();
            deeper(|| gather(store, inner, &handlers, found, room))
        }
        (System::Never, _) => Some(()),
        (System::Idle, _) => offer(Event::Idle, Some(Value::Void)),
        (System::PutEvent, [channel, sent]) => {
            offer(Event::Put { channel: channel.clone(), value: sent.clone() }, itself)
        }
        (System::Mail, _) => offer(Event::Mail { takes: false }, itself),
        (System::Always, _) => offer(Event::Always, itself),
        _ => None,
    }
}
