//! The objects of Racket's run-time system: threads, parameters, custodians and the like.
//!
//! A field that grows is a Racket list, so that checkpoints share it and its size is counted.

use super::{Bound, Symbol, Value};

/// One of the types that a [`Runtime`] can hold.
pub trait RuntimeKind: Sized {
    /// The contract that an error gives, for a value that is not of this kind.
    const CONTRACT: &str;

    fn of(runtime: &Runtime) -> Option<&Self>;
    fn of_mut(runtime: &mut Runtime) -> Option<&mut Self>;
    fn wrapped(self) -> Runtime;
}

macro_rules! kinds {
    ($($kind:ident: $constructor:literal, $printed:literal, $contract:literal;)*) => {
        #[derive(Clone, Debug)]
        pub enum Runtime { $($kind($kind)),* }

        impl Runtime {
            /// The name that a state writes it with.
            pub fn constructor(&self) -> &'static str {
                match self { $(Runtime::$kind(_) => $constructor),* }
            }

            fn kind_name(&self) -> &'static str {
                match self { $(Runtime::$kind(_) => $printed),* }
            }
        }

        $(impl RuntimeKind for $kind {
            const CONTRACT: &str = $contract;

            fn of(runtime: &Runtime) -> Option<&Self> {
                if let Runtime::$kind(inner) = runtime { Some(inner) } else { None }
            }

            fn of_mut(runtime: &mut Runtime) -> Option<&mut Self> {
                if let Runtime::$kind(inner) = runtime { Some(inner) } else { None }
            }

            fn wrapped(self) -> Runtime {
                Runtime::$kind(self)
            }
        })*
    };
}

kinds! {
    WeakBox: "make-weak-box", "weak-box", "weak-box?";
    Ephemeron: "make-ephemeron", "ephemeron", "ephemeron?";
    PromptTag: "make-continuation-prompt-tag", "continuation-prompt-tag", "continuation-prompt-tag?";
    MarkKey: "make-continuation-mark-key", "continuation-mark-key", "continuation-mark-key?";
    Escape: "escape-continuation", "procedure", "continuation?";
    Parameter: "make-parameter", "procedure:parameter-procedure", "parameter?";
    StringPort: "string-port", "output-port:string", "(and/c output-port? string-port?)";
    InputPort: "open-input-string", "input-port:string", "input-port?";
    ThreadHandle: "thread", "thread", "thread?";
    ThreadCell: "make-thread-cell", "thread-cell", "thread-cell?";
    Semaphore: "make-semaphore", "semaphore", "semaphore?";
    Channel: "make-channel", "channel", "channel?";
    Custodian: "custodian", "custodian", "custodian?";
    CustodianBox: "custodian-box", "custodian-box", "custodian-box?";
    Parameterization: "parameterization", "parameterization", "parameterization?";
    WillExecutor: "make-will-executor", "will-executor", "will-executor?";
}

#[derive(Clone, Debug)]
pub struct WeakBox {
    /// `None` once it has been cleared.
    pub content: Option<Value>,
}

#[derive(Clone, Debug)]
pub struct Ephemeron {
    /// `None` once it has been cleared.
    pub content: Option<Association>,
}

#[derive(Clone, Debug)]
pub struct Association {
    pub key: Value,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub struct PromptTag {
    pub name: Option<Symbol>,
}

#[derive(Clone, Debug)]
pub struct MarkKey {
    pub name: Option<Symbol>,
}

/// It stands for the frame that holds it.
#[derive(Clone, Debug)]
pub struct Escape;

#[derive(Clone, Debug)]
pub struct Parameter {
    /// The main thread's, outside any `parameterize`.
    pub value: Value,
    pub guard: Option<Value>,
}

#[derive(Clone, Debug)]
pub struct StringPort {
    /// A list of strings, the last first.
    pub pieces: Value,
}

#[derive(Clone, Debug)]
pub struct InputPort {
    pub text: std::rc::Rc<str>,
    /// How many bytes have been read.
    pub position: usize,
    pub is_closed: bool,
}

/// What a program knows a thread by. The scheduler has its expression.
#[derive(Clone, Debug)]
pub struct ThreadHandle {
    pub name: Option<Symbol>,
    pub activity: Liveness,
    /// What `kill-thread`, or the end of its last custodian, leaves it as.
    pub when_killed: Liveness,
    /// A list, the oldest message first.
    pub mailbox: Value,
    /// Its own values of parameters and thread cells, as an association list.
    pub own: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Liveness {
    Running,
    Suspended,
    Done,
}

#[derive(Clone, Debug)]
pub struct ThreadCell {
    /// The main thread's.
    pub value: Value,
    /// Whether a new thread starts with its creator's value, rather than with `initial`.
    pub is_preserved: bool,
    pub initial: Value,
}

#[derive(Clone, Debug)]
pub struct Semaphore {
    pub count: usize,
}

/// It holds nothing: a value goes straight from one waiting thread to another.
#[derive(Clone, Debug)]
pub struct Channel;

#[derive(Clone, Debug)]
pub struct Custodian {
    /// A list of threads, boxes and other custodians.
    pub managed: Value,
    pub is_shut_down: bool,
}

#[derive(Clone, Debug)]
pub struct CustodianBox {
    /// `None` once its custodian has been shut down.
    pub content: Option<Value>,
}

#[derive(Clone, Debug)]
pub struct Parameterization {
    /// Innermost first.
    pub bindings: Vec<Bound>,
}

/// Each of its lists has pairs of a value and the procedure that is to be applied to it.
#[derive(Clone, Debug)]
pub struct WillExecutor {
    pub waiting: Value,
    /// Those whose values nothing else leads to.
    pub ready: Value,
}

/// One argument of the call that a state writes an object as.
pub struct Shown {
    pub keyword: Option<&'static str>,
    pub value: Value,
}

impl Runtime {
    /// What Racket prints between `#<` and `>`.
    pub fn printed(&self) -> String {
        match self {
            Runtime::PromptTag(PromptTag { name: Some(name) })
            | Runtime::MarkKey(MarkKey { name: Some(name) })
            | Runtime::ThreadHandle(ThreadHandle { name: Some(name), .. }) => {
                format!("{}:{name}", self.kind_name())
            }
            _ => self.kind_name().to_owned(),
        }
    }

    pub fn is_procedure(&self) -> bool {
        matches!(self, Runtime::Parameter(_) | Runtime::Escape(_))
    }

    /// The values that it holds, weakly or not.
    pub fn parts(&self) -> impl Iterator<Item = &Value> {
        let parts = match self {
            Runtime::WeakBox(WeakBox { content }) | Runtime::CustodianBox(CustodianBox { content }) => {
                [content.as_ref(), None]
            }
            Runtime::Ephemeron(Ephemeron { content: Some(held) }) => [Some(&held.key), Some(&held.value)],
            Runtime::Parameter(parameter) => [Some(&parameter.value), parameter.guard.as_ref()],
            Runtime::StringPort(port) => [Some(&port.pieces), None],
            Runtime::ThreadHandle(thread) => [Some(&thread.mailbox), Some(&thread.own)],
            Runtime::ThreadCell(cell) => [Some(&cell.value), Some(&cell.initial)],
            Runtime::Custodian(custodian) => [Some(&custodian.managed), None],
            Runtime::WillExecutor(executor) => [Some(&executor.waiting), Some(&executor.ready)],
            Runtime::Parameterization(_)
            | Runtime::Ephemeron(_)
            | Runtime::PromptTag(_)
            | Runtime::MarkKey(_)
            | Runtime::Escape(_)
            | Runtime::Semaphore(_)
            | Runtime::InputPort(_)
            | Runtime::Channel(_) => [None, None],
        };
        let bindings = Parameterization::of(self).into_iter().flat_map(|whole| &whole.bindings);
        parts.into_iter().flatten().chain(bindings.flat_map(|bound| [&bound.parameter, &bound.value]))
    }

    /// The value that must be reachable by other means for this to keep its contents.
    pub fn weak_key(&self) -> Option<&Value> {
        match self {
            Runtime::WeakBox(weak) => weak.content.as_ref(),
            Runtime::Ephemeron(ephemeron) => ephemeron.content.as_ref().map(|held| &held.key),
            _ => None,
        }
    }

    /// Nothing else leads to `key`, which it holds weakly.
    pub fn lose(&mut self, key: &Value) {
        match self {
            Runtime::WillExecutor(executor) => {
                let is_due =
                    |will: &Value| matches!(will, Value::Pair(will) if will.car.identity() == key.identity());
                let (due, waiting): (Vec<_>, Vec<_>) = executor.waiting.items().cloned().partition(is_due);
                executor.waiting = Value::list(waiting);
                executor.ready = Value::list(executor.ready.items().cloned().chain(due).collect::<Vec<_>>());
            }
            Runtime::WeakBox(weak) => weak.content = None,
            Runtime::Ephemeron(ephemeron) => ephemeron.content = None,
            _ => {}
        }
    }

    /// An argument with a keyword is shown only if it has something to say.
    pub fn shown(&self) -> Vec<Shown> {
        let plain = |value: Option<&Value>| Shown { keyword: None, value: value.cloned().into() };
        let with = |keyword, value: Value| Shown { keyword: Some(keyword), value };
        let named = |name: Option<Symbol>| with("#:name", name.map(Value::Symbol).into());
        let mut all = match self {
            Runtime::WeakBox(WeakBox { content }) => {
                vec![plain(content.as_ref()), with("#:cleared", content.is_none().into())]
            }
            Runtime::Ephemeron(Ephemeron { content }) => vec![
                plain(content.as_ref().map(|held| &held.key)),
                plain(content.as_ref().map(|held| &held.value)),
                with("#:cleared", content.is_none().into()),
            ],
            Runtime::PromptTag(PromptTag { name }) | Runtime::MarkKey(MarkKey { name }) => vec![named(*name)],
            Runtime::Parameter(Parameter { value, guard }) => {
                vec![plain(Some(value)), with("#:guard", guard.clone().into())]
            }
            Runtime::ThreadHandle(thread) => vec![
                named(thread.name),
                with("#:done", (thread.activity == Liveness::Done).into()),
                with("#:suspended", (thread.activity == Liveness::Suspended).into()),
                with("#:mailbox", thread.mailbox.clone()),
                with("#:own", thread.own.clone()),
            ],
            Runtime::ThreadCell(cell) => {
                vec![plain(Some(&cell.value)), with("#:preserved", cell.is_preserved.into())]
            }
            Runtime::Semaphore(semaphore) => vec![plain(Some(&semaphore.count.into()))],
            Runtime::Custodian(custodian) => vec![
                with("#:manages", custodian.managed.clone()),
                with("#:shut-down", custodian.is_shut_down.into()),
            ],
            Runtime::CustodianBox(CustodianBox { content }) => {
                vec![plain(content.as_ref()), with("#:shut-down", content.is_none().into())]
            }
            Runtime::Parameterization(_) => self.parts().map(Some).map(plain).collect(),
            Runtime::WillExecutor(executor) => {
                vec![with("#:waiting", executor.waiting.clone()), with("#:ready", executor.ready.clone())]
            }
            Runtime::InputPort(port) => vec![plain(Some(&Value::string(&port.text[port.position..])))],
            Runtime::Escape(_) | Runtime::Channel(_) | Runtime::StringPort(_) => Vec::new(),
        };
        all.retain(|shown| {
            shown.keyword.is_none() || !matches!(shown.value, Value::Null | Value::Bool(false))
        });
        all
    }
}
