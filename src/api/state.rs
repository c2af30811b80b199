//! One state of a run.

use std::fmt;
use std::rc::Rc;

use super::error::Error;
use crate::debugger::render::json;
use crate::engine::builtins::Stream;
use crate::engine::snapshot::{self, Definitions, Term};
use crate::engine::trace::About;

/// One state of a run, with the step that leaves it.
///
/// ```
/// use rktstep::{Program, Settings};
///
/// let program = Program::load("(define b (box 1)) (unbox b)", &Settings::new())?;
/// let state = program.states().find(|state| state.rule() == Some("lookup")).unwrap();
/// assert_eq!(state.objects(), ["(define <o1> (box 1))"]);
/// assert_eq!(state.defined(), ["(define b <o1>)"]);
/// assert_eq!(state.redex().unwrap(), "b");
/// assert!(state.to_json().contains(r#""evaluate":["(unbox b)"]"#));
/// # Ok::<(), rktstep::Error>(())
/// ```
#[derive(Clone)]
pub struct State {
    state: Rc<snapshot::State>,
    about: Rc<About>,
}

fn texts(entries: &Definitions) -> Vec<String> {
    entries.shown.iter().map(|entry| entry.term.to_string()).collect()
}

impl State {
    pub(super) fn of(state: Rc<snapshot::State>, about: Rc<About>) -> State {
        State { state, about }
    }

    /// How many steps have led to it.
    pub fn number(&self) -> u64 {
        self.state.snapshot.number
    }

    /// The definitions of its procedures and mutable data.
    pub fn objects(&self) -> Vec<String> {
        texts(&self.state.snapshot.objects)
    }

    /// The definitions of its top-level variables and locations.
    pub fn defined(&self) -> Vec<String> {
        texts(&self.state.snapshot.defined)
    }

    /// The form that is being evaluated, after any definitions that have been lifted out of it and are not finished.
    pub fn evaluate(&self) -> Vec<String> {
        self.state.evaluate().iter().map(Term::to_string).collect()
    }

    /// The part that takes the next step, or that fails.
    pub fn redex(&self) -> Option<String> {
        self.state.snapshot.expression.focus.as_ref().filter(|_| self.state.has_redex()).map(Term::to_string)
    }

    /// The name of the next step's rule. The last state has none.
    pub fn rule(&self) -> Option<&'static str> {
        self.state.step().map(|step| step.rule.name())
    }

    /// What the program writes to standard output on leaving it.
    pub fn output(&self) -> String {
        let written = self.state.output.iter().filter(|output| output.stream == Stream::Out);
        written.map(|output| output.text.as_str()).collect()
    }

    /// Why the run cannot go on from here, if it is the last state of one that fails.
    pub fn error(&self) -> Option<Error> {
        self.state.outcome()?.problem.as_ref().map(|problem| Error::of(problem, &self.about.sources))
    }

    /// Its line in `rktstep trace --format json`, which `docs/trace-format.md` describes.
    pub fn to_json(&self) -> String {
        json::line_of_state(&self.state, &self.about)
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.to_json())
    }
}
