//! Why a program could not be loaded or could not go on, and where.

use serde::{Deserialize, Serialize};

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Blame {
    /// Racket would reject it too.
    Program,
    /// Racket would go on, but rktstep cannot.
    Unsupported,
    /// A file could not be read.
    Input,
    Limit,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    pub blame: Blame,
    pub message: String,
    pub span: Option<Span>,
    pub help: Option<String>,
    #[serde(skip)]
    pub cause: Cause,
}

/// What is wrong, where some caller has a use for that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cause {
    UnboundName,
    /// The run cannot go on without the line of standard input that has this index.
    AwaitsLine(usize),
    /// A loop, or a recursion that does not return, has reached a limit.
    Runaway,
    #[default]
    Other,
}

impl Diagnostic {
    pub fn new(blame: Blame, span: impl Into<Option<Span>>, message: impl Into<String>) -> Diagnostic {
        Diagnostic { blame, message: message.into(), span: span.into(), help: None, cause: Cause::Other }
    }

    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Blame::Program, span, message)
    }

    pub fn unsupported(span: impl Into<Option<Span>>, feature: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(Blame::Unsupported, span, format!("rktstep does not support {feature}"))
    }

    pub fn caused_by(self, cause: Cause) -> Diagnostic {
        Diagnostic { cause, ..self }
    }

    /// One that has no place, and gives all of this as the reason for `heading`.
    pub fn under(&self, heading: String) -> Diagnostic {
        let lines: Vec<&str> =
            [&heading, &self.message].into_iter().chain(&self.help).map(String::as_str).collect();
        Diagnostic::new(self.blame, None, lines.join("\n"))
    }

    pub fn with_help(self, help: impl Into<Option<String>>) -> Diagnostic {
        Diagnostic { help: help.into(), ..self }
    }
}
