//! The ways in which a step can fail.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

use super::error::{Detail, Error, ErrorKind};
use crate::engine::source::{Blame, Diagnostic};
use crate::engine::value::{Arity, Value};

pub type Reply<T = Value> = Result<T, Fault>;

/// Boxed, so that a [`Reply`] is no larger than a value.
#[derive(Clone, Debug)]
pub struct Fault(pub Box<Problem>);

#[derive(Clone, Debug)]
pub enum Problem {
    Error(Error),
    /// Whatever the program gave to `raise`.
    Raised(Value, Search),
    /// Who waits for what.
    Deadlock(String),
    /// A rackunit check, with the lines that explain it.
    CheckFailed(String),
    Unsupported(String),
    /// Something else that Racket would do and rktstep will not, such as reading a file that is out of bounds.
    Refused(Diagnostic),
    Limit(Limit),
    /// The step has to be taken again, once the machine has what it has found it needs.
    Postponed,
    /// Likewise, once some structures have printed themselves.
    Unwritten,
    Exit(u8),
}

/// Who may still take an exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    Anyone,
    /// The handlers of `call-with-exception-handler` have had their turn.
    Catchers,
    Nobody,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Limit {
    Steps,
    Work,
    Memory,
    Output,
    /// The size of an exact number.
    Number,
    /// The size of the numbers whose greatest common divisor, or square root, is wanted.
    Division,
    Threads,
    /// The steps of checking one signature or property.
    Aside,
    /// The size of one state, written out.
    State,
    /// The size of one syntax object.
    Syntax,
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Fault {
        Fault(Box::new(problem))
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Fault {
        Problem::Error(error).into()
    }
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Fault {
        Problem::Limit(limit).into()
    }
}

impl Fault {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Fault {
        Error::Stated { kind, message: message.into(), details: Vec::new() }.into()
    }

    pub fn contract(message: impl Into<String>) -> Fault {
        Fault::new(ErrorKind::Contract, message)
    }

    pub fn unsupported(feature: impl Into<String>) -> Fault {
        Problem::Unsupported(feature.into()).into()
    }

    pub fn unreadable(path: &str, reason: &impl Display, help: Option<String>) -> Fault {
        let message = format!("cannot read \"{path}\": {reason}");
        Problem::Refused(Diagnostic::new(Blame::Input, None, message).with_help(help)).into()
    }

    pub fn violation(who: impl Display, expected: impl Display, given: impl Into<String>) -> Fault {
        Error::Violation {
            who: who.to_string(),
            expected: expected.to_string(),
            given: given.into(),
            position: None,
        }
        .into()
    }

    pub fn arity(who: Option<&str>, expected: Arity, given: usize) -> Fault {
        Error::Arity { who: who.map(str::to_owned), expected, given }.into()
    }

    pub fn result_arity(who: Option<&'static str>, expected: usize, received: usize) -> Fault {
        Error::ResultArity { who, expected, received }.into()
    }

    pub fn not_a_procedure(given: String) -> Fault {
        Error::NotAProcedure { given }.into()
    }

    pub fn search(&self) -> Search {
        if let Problem::Raised(_, search) = *self.0 { search } else { Search::Anyone }
    }

    /// Adds a line such as `  index: 3` to an error that [`new`](Self::new) made.
    pub fn detail(mut self, label: &str, value: impl Display) -> Fault {
        if let Problem::Error(Error::Stated { details, .. }) = &mut *self.0 {
            details.push(Detail { label: label.to_owned(), value: value.to_string() });
        }
        self
    }
}
