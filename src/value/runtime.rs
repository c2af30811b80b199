//! The things of Racket's run-time system that a program can hold. Each is a row of fields.

use super::{Kind, Object, Store, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Runtime {
    WeakBox,
    Ephemeron,
    PromptTag,
    MarkKey,
    /// For each frame with marks, innermost first, an association list.
    MarkSet,
    Escape,
    Parameter,
    /// Its text is a list of strings, the last first.
    StringPort,
    Thread,
    ThreadCell,
    Semaphore,
    Channel,
    Custodian,
    CustodianBox,
    PutEvent,
    HandleEvent,
    ChoiceEvent,
    /// There is only one of each of these.
    DefaultTag,
    Stdout,
    Stderr,
    Always,
    Never,
    Idle,
    Mail,
}

/// A field that a state does not show.
const UNSEEN: &str = "-";

impl Runtime {
    /// The name that a state writes it with, what Racket prints between `#<` and `>`, and the label of each
    /// field. A field with a keyword is shown only if it has something to say.
    fn description(self) -> (&'static str, &'static str, &'static [&'static str]) {
        use Runtime::*;
        match self {
            WeakBox => ("make-weak-box", "weak-box", &["", "#:cleared"]),
            Ephemeron => ("make-ephemeron", "ephemeron", &["", "", "#:cleared"]),
            PromptTag => ("make-continuation-prompt-tag", "continuation-prompt-tag", &["#:name"]),
            MarkKey => ("make-continuation-mark-key", "continuation-mark-key", &["#:name"]),
            MarkSet => ("continuation-mark-set", "continuation-mark-set", &[]),
            Escape => ("escape-continuation", "procedure", &[]),
            Parameter => ("make-parameter", "procedure:parameter-procedure", &["", "#:guard"]),
            StringPort => ("string-port", "output-port:string", &[""]),
            Thread => ("thread", "thread", &["#:name", "#:done", "#:suspended", "#:mailbox", "#:own"]),
            ThreadCell => ("make-thread-cell", "thread-cell", &["", "#:preserved", UNSEEN]),
            Semaphore => ("make-semaphore", "semaphore", &[""]),
            Channel => ("make-channel", "channel", &[]),
            Custodian => ("custodian", "custodian", &["#:manages", "#:shut-down"]),
            CustodianBox => ("custodian-box", "custodian-box", &["", "#:shut-down"]),
            PutEvent => ("channel-put-evt", "channel-put-evt", &[]),
            HandleEvent => ("handle-evt", "handle-evt", &[]),
            ChoiceEvent => ("choice-evt", "evt", &[]),
            DefaultTag => ("default-continuation-prompt-tag", "continuation-prompt-tag:default", &[]),
            Stdout => ("standard-output-port", "output-port:stdout", &[]),
            Stderr => ("standard-error-port", "output-port:stderr", &[]),
            Always => ("always-evt", "always-evt", &[]),
            Never => ("never-evt", "never-evt", &[]),
            Idle => ("system-idle-evt", "system-idle-evt", &[]),
            Mail => ("thread-receive-evt", "thread-receive-evt", &[]),
        }
    }

    pub fn constructor(self) -> &'static str {
        self.description().0
    }

    pub fn printed(self, fields: &[Value]) -> String {
        match (self, fields.first()) {
            (Runtime::PromptTag | Runtime::Thread | Runtime::MarkKey, Some(Value::Symbol(name))) => {
                format!("{}:{name}", self.description().1)
            }
            _ => self.description().1.to_owned(),
        }
    }

    /// The fields that a state shows, each with its keyword if it has one.
    pub fn shown(self, fields: &[Value]) -> impl Iterator<Item = (&'static str, &Value)> {
        let labelled = self.description().2.iter().copied().chain(std::iter::repeat("")).zip(fields);
        labelled.filter(|(label, value)| {
            label.is_empty() || !(*label == UNSEEN || matches!(value, Value::Null | Value::Bool(false)))
        })
    }

    pub fn allocate(self, store: &mut Store, fields: impl Into<Vec<Value>>) -> Value {
        store.allocate(Object::fields(Kind::Runtime(self), fields.into()))
    }

    /// The one value of a kind that has only one.
    pub fn only(self) -> Value {
        use Runtime::*;
        const KINDS: [Runtime; 7] = [DefaultTag, Stdout, Stderr, Always, Never, Idle, Mail];
        thread_local!(static VALUES: [Value; 7] = KINDS.map(|kind| Value::record(Kind::Runtime(kind), [])));
        VALUES.with(|values| {
            values[KINDS.iter().position(|kind| *kind == self).expect("there are many of this kind")].clone()
        })
    }

    pub fn of<'v>(self, store: &'v Store, value: &'v Value) -> Option<&'v [Value]> {
        store.fields_of(&Kind::Runtime(self), value)
    }

    /// What has been written to a string port, given its one field.
    pub fn port_text(store: &Store, pieces: &Value) -> Vec<char> {
        let pieces: Vec<_> = pieces.items().filter_map(|piece| store.chars(piece)).collect();
        pieces.into_iter().rev().flatten().copied().collect()
    }
}

/// The fields of a thread.
pub mod thread_field {
    pub const DONE: usize = 1;
    pub const SUSPENDED: usize = 2;
    pub const MAILBOX: usize = 3;
    /// Its own values of parameters and thread cells, as an association list.
    pub const OWN: usize = 4;
}
