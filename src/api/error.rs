//! Why a program could not be loaded, or could not go on.

use crate::engine::source::{Blame, Diagnostic, Sources};

/// Why a program could not be loaded, or could not go on.
///
/// ```
/// use rktstep::{ErrorKind, Program, Settings};
///
/// let error = Program::load("#lang racket\n(+ 1 x)", &Settings::new()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Program);
/// assert_eq!(error.to_string(), "program.rkt:2:5: x: unbound identifier");
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[error("{place}: {message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    place: String,
    line: Option<usize>,
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Racket would fail too.
    Program,
    /// Racket would go on, but rktstep lacks something.
    Unsupported,
    /// A setting is wrong, or a required file was not given.
    Input,
    /// The run has reached a limit on steps, work, memory or output.
    Limit,
}

impl Error {
    pub(super) fn of(diagnostic: &Diagnostic, sources: &Sources) -> Error {
        let place = diagnostic.span.and_then(|span| sources.place(span));
        Error {
            kind: match diagnostic.blame {
                Blame::Program => ErrorKind::Program,
                Blame::Unsupported => ErrorKind::Unsupported,
                Blame::Input => ErrorKind::Input,
                Blame::Limit => ErrorKind::Limit,
            },
            message: diagnostic.message.clone(),
            place: place.map_or_else(|| sources.main().name.clone(), |place| place.to_string()),
            line: place.map(|place| place.line),
        }
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message without its place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line that it points at, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}
