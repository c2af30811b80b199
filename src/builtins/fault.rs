//! The ways in which a step can fail, with Racket's wording for the common ones.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

use crate::value::{Arity, Value};

pub type Reply<T = Value> = Result<T, Fault>;

/// Boxed, so that a [`Reply`] is no larger than a value.
#[derive(Clone, Debug)]
pub struct Fault(pub Box<Problem>);

#[derive(Clone, Debug)]
pub enum Problem {
    Error(ErrorKind, String),
    /// Whatever the program gave to `raise`.
    Raised(Value, Search),
    /// Who waits for what.
    Deadlock(String),
    /// A rackunit check, with the lines that explain it.
    CheckFailed(String),
    Unsupported(String),
    Limit(Limit),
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

/// Which of the `exn` structures a handler would be given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Fail,
    Contract,
    Arity,
    DivideByZero,
    Variable,
    Continuation,
    User,
    Match,
}

impl ErrorKind {
    pub fn struct_name(self) -> &'static str {
        match self {
            ErrorKind::Fail => "exn:fail",
            ErrorKind::Contract => "exn:fail:contract",
            ErrorKind::Arity => "exn:fail:contract:arity",
            ErrorKind::DivideByZero => "exn:fail:contract:divide-by-zero",
            ErrorKind::Variable => "exn:fail:contract:variable",
            ErrorKind::Continuation => "exn:fail:contract:continuation",
            ErrorKind::User => "exn:fail:user",
            ErrorKind::Match => "exn:misc:match",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Limit {
    Steps,
    Memory,
    Output,
    /// The size of an exact number.
    Number,
    /// The size of the numbers whose greatest common divisor, or square root, is wanted.
    Division,
    Threads,
    /// The size of one state, written out.
    State,
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Fault {
        Fault(Box::new(problem))
    }
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Fault {
        Problem::Limit(limit).into()
    }
}

impl Fault {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Fault {
        Problem::Error(kind, message.into()).into()
    }

    pub fn contract(message: impl Into<String>) -> Fault {
        Fault::new(ErrorKind::Contract, message)
    }

    pub fn unsupported(feature: impl Into<String>) -> Fault {
        Problem::Unsupported(feature.into()).into()
    }

    pub fn violation(who: impl Display, expected: impl Display, given: impl Display) -> Fault {
        Fault::contract(format!("{who}: contract violation\n  expected: {expected}\n  given: {given}"))
    }

    pub fn arity(who: Option<&str>, expected: Arity, given: usize) -> Fault {
        let who = who.map(|name| format!("{name}: ")).unwrap_or_default();
        let expected = expected.describe().map(|count| format!("\n  expected: {count}")).unwrap_or_default();
        let explanation = "the expected number of arguments does not match the given number";
        Fault::new(
            ErrorKind::Arity,
            format!("{who}arity mismatch;\n {explanation}{expected}\n  given: {given}"),
        )
    }

    pub fn result_arity(who: Option<&str>, expected: usize, received: usize) -> Fault {
        let who = who.map(|name| format!("{name}: ")).unwrap_or_default();
        let explanation = "result arity mismatch;\n expected number of values not received";
        Fault::new(
            ErrorKind::Arity,
            format!("{who}{explanation}\n  expected: {expected}\n  received: {received}"),
        )
    }

    pub fn not_a_procedure(given: impl Display) -> Fault {
        let explanation = "expected a procedure that can be applied to arguments";
        Fault::contract(format!("application: not a procedure;\n {explanation}\n  given: {given}"))
    }

    /// Adds a line such as `  index: 3` to an error's message.
    pub fn detail(mut self, label: &str, value: impl Display) -> Fault {
        if let Problem::Error(_, message) = &mut *self.0 {
            message.push_str(&format!("\n  {label}: {value}"));
        }
        self
    }
}
