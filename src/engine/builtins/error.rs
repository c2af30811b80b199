//! Run-time errors as data. `Display` gives Racket's wording, and a language may have its own.

use std::fmt;

use crate::engine::value::Arity;

/// Values in an error are as the program's language prints them.
#[derive(Clone, Debug)]
pub enum Error {
    /// `expected` is a contract, as it is written in Racket. `position` counts from 0.
    Violation {
        who: String,
        expected: String,
        given: String,
        position: Option<usize>,
    },
    /// `what` is in words, such as "a pair".
    Expects {
        who: &'static str,
        what: &'static str,
        given: String,
    },
    Arity {
        who: Option<String>,
        expected: Arity,
        given: usize,
    },
    ResultArity {
        who: Option<&'static str>,
        expected: usize,
        received: usize,
    },
    NotAProcedure {
        given: String,
    },
    UsedBeforeDefinition {
        name: String,
        level: Level,
    },
    SetBeforeDefinition {
        name: String,
        level: Level,
    },
    /// One that every language words alike, with lines such as `index: 3` under it.
    Stated {
        kind: ErrorKind,
        message: String,
        details: Vec<Detail>,
    },
}

#[derive(Clone, Debug)]
pub struct Detail {
    pub label: String,
    pub value: String,
}

/// Where a variable is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Top,
    Local,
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
    Syntax,
}

impl Error {
    pub fn kind(&self) -> ErrorKind {
        match self {
            Error::Violation { .. } | Error::Expects { .. } | Error::NotAProcedure { .. } => {
                ErrorKind::Contract
            }
            Error::Arity { .. } | Error::ResultArity { .. } => ErrorKind::Arity,
            Error::UsedBeforeDefinition { .. } | Error::SetBeforeDefinition { .. } => ErrorKind::Variable,
            Error::Stated { kind, .. } => *kind,
        }
    }
}

/// `1st` for index 0.
pub fn ordinal(index: usize) -> String {
    format!("{}{}", index + 1, ["st", "nd", "rd"].get(index).unwrap_or(&"th"))
}

fn prefix(who: Option<&str>) -> String {
    who.map(|name| format!("{name}: ")).unwrap_or_default()
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Error::Violation { who, expected, given, position } => {
                write!(f, "{who}: contract violation\n  expected: {expected}\n  given: {given}")?;
                position.map_or(Ok(()), |index| write!(f, "\n  argument position: {}", ordinal(index)))
            }
            Error::Expects { who, what, given } => write!(f, "{who}: expects {what}, given: {given}"),
            Error::Arity { who, expected, given } => {
                write!(f, "{}arity mismatch;\n ", prefix(who.as_deref()))?;
                f.write_str("the expected number of arguments does not match the given number")?;
                if let Some(count) = expected.describe() {
                    write!(f, "\n  expected: {count}")?;
                }
                write!(f, "\n  given: {given}")
            }
            Error::ResultArity { who, expected, received } => {
                write!(f, "{}result arity mismatch;\n expected number of values not received", prefix(*who))?;
                write!(f, "\n  expected: {expected}\n  received: {received}")
            }
            Error::NotAProcedure { given } => {
                f.write_str("application: not a procedure;\n ")?;
                write!(f, "expected a procedure that can be applied to arguments\n  given: {given}")
            }
            Error::UsedBeforeDefinition { name, level: Level::Top } => {
                write!(f, "{name}: undefined;\n cannot reference an identifier before its definition")
            }
            Error::UsedBeforeDefinition { name, level: Level::Local } => {
                write!(f, "{name}: undefined;\n cannot use before initialization")
            }
            Error::SetBeforeDefinition { name, level: Level::Top } => {
                f.write_str("set!: assignment disallowed;\n cannot set variable before its definition")?;
                write!(f, "\n  variable: {name}")
            }
            Error::SetBeforeDefinition { name, level: Level::Local } => {
                write!(f, "{name}: assignment disallowed;\n cannot assign before initialization")
            }
            Error::Stated { message, details, .. } => {
                f.write_str(message)?;
                details.iter().try_for_each(|Detail { label, value }| write!(f, "\n  {label}: {value}"))
            }
        }
    }
}
