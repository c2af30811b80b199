//! Exit codes, and what is said along with them.

use std::io::{self, Write};
use std::process::ExitCode;

use crate::debugger::render::{describe, printable_lines};
use crate::engine::machine::Outcome;
use crate::engine::source::{Blame, Cause, Diagnostic, Sources};
use crate::engine::trace::About;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Fine,
    /// The program or the answer is at fault.
    Fault,
    /// Bad usage, an unreadable file, or a feature that rktstep lacks.
    Refused,
    Limit,
    /// What the program gave to `exit`.
    Chosen(u8),
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(match status {
            Status::Fine => 0,
            Status::Fault => 1,
            Status::Refused => 2,
            Status::Limit => 3,
            Status::Chosen(code) => code,
        })
    }
}

impl From<Blame> for Status {
    fn from(blame: Blame) -> Status {
        match blame {
            Blame::Program => Status::Fault,
            Blame::Unsupported | Blame::Input => Status::Refused,
            Blame::Limit => Status::Limit,
        }
    }
}

/// Why a command did not succeed.
#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    /// Whole lines, safe to show in a terminal.
    pub message: String,
    pub cause: Cause,
}

impl Failure {
    pub fn usage(problem: impl std::fmt::Display) -> Failure {
        Failure {
            status: Status::Refused,
            message: printable_lines(&format!("rktstep: {problem}\n")),
            cause: Cause::Other,
        }
    }

    pub fn of(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> Failure {
        Failure {
            status: diagnostic.blame.into(),
            message: describe(diagnostic, sources, colour),
            cause: diagnostic.cause,
        }
    }

    pub fn report(self) -> Status {
        // If standard error cannot be written to, the exit code is all that can be said.
        let _ = io::stderr().write_all(self.message.as_bytes());
        self.status
    }
}

/// A reader that has seen enough closes the pipe, which is no failure.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => {
                Failure { status: Status::Fine, message: String::new(), cause: Cause::Other }
            }
            _ => Failure::usage(format_args!("cannot write the output: {error}")),
        }
    }
}

/// The exit code for a run that ended this way, with its problem if it had one.
pub fn conclude(outcome: &Outcome, sources: &Sources, colour: bool) -> Result<Status, Failure> {
    match (&outcome.problem, outcome.status) {
        (Some(problem), _) => Err(Failure::of(problem, sources, colour)),
        (None, 0) => Ok(if outcome.tests.failed > 0 { Status::Fault } else { Status::Fine }),
        (None, code) => Ok(Status::Chosen(code)),
    }
}

/// Says something on standard error that has no bearing on the exit code.
pub fn advise(advice: impl std::fmt::Display) {
    Failure::usage(advice).report();
}

/// A run that ends well must not be taken for tests that have passed.
pub fn note_tests_left_out(about: &About) {
    if about.leaves_tests_out {
        let name = &about.sources.main().name;
        advise(format_args!("note: the `test` submodule of {name} is left out; --test runs it"));
    }
}
