//! What a built-in asks of the machine, because it takes the continuation or the other threads. The built-in
//! has checked the arguments.

use crate::engine::value::Value;
use crate::engine::value::runtime::Liveness;

pub enum Request {
    Capture {
        receiver: Value,
        tag: Value,
        kind: Joining,
    },
    CaptureEscape {
        receiver: Value,
    },
    Abort {
        tag: Value,
        values: Vec<Value>,
    },
    HasPrompt {
        tag: Value,
    },
    Marks {
        tag: Value,
    },
    FirstMark {
        key: Value,
        default: Value,
    },
    /// Reads a parameter or a thread cell, or with a value, sets it.
    Cell {
        cell: Value,
        value: Option<Value>,
    },
    CollectGarbage,
    /// `call` is a procedure and a list of its arguments.
    TraceCall {
        text: String,
        call: Vec<Value>,
    },
    TraceResult {
        text: String,
        value: Value,
    },
    /// In the current namespace, if there is none.
    Eval {
        code: Value,
        namespace: Option<Value>,
    },
    Parameterization,
    Spawn {
        thunk: Value,
        when_killed: Liveness,
    },
    Resume {
        thread: Value,
        benefactor: Option<Value>,
    },
    CurrentThread,
    Kill {
        thread: Value,
    },
    Suspend {
        thread: Value,
    },
    Wait(Wait),
    /// Under the current custodian, if there is no `parent`.
    NewCustodian {
        parent: Option<Value>,
    },
    NewCustodianBox {
        custodian: Value,
        value: Value,
    },
    ShutDown {
        custodian: Value,
    },
}

/// What a captured continuation does to the present one, when it is applied.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Joining {
    Replaces,
    Composes,
}

#[derive(Clone, Debug)]
pub enum Event {
    Semaphore(Value),
    Get(Value),
    Put {
        channel: Value,
        value: Value,
    },
    /// A thread finishing, or a custodian box being shut down.
    Done(Value),
    Mail {
        takes: bool,
    },
    /// An executor having a will that is ready.
    Will(Value),
    Always,
    /// No thread being able to move.
    Idle,
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub event: Event,
    /// `None` for what is received.
    pub result: Option<Value>,
    /// The procedures that the result goes through, outermost first.
    pub handlers: Vec<Value>,
}

#[derive(Clone, Debug, Default)]
pub struct Wait {
    pub choices: Vec<Choice>,
    /// When it gives up.
    pub timeout: Option<Timeout>,
}

#[derive(Clone, Debug)]
pub struct Timeout {
    pub seconds: f64,
    pub result: Value,
}
