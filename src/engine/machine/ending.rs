//! How a run ends.

use serde::{Deserialize, Serialize};

use super::Machine;
use crate::engine::activity::Activity;
use crate::engine::builtins::{Error, Fault, Limit, Problem};
use crate::engine::language::Feature;
use crate::engine::source::{Blame, Cause, Diagnostic, Span};
use crate::engine::syntax::{Op, Program};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TestCount {
    pub run: u64,
    pub failed: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outcome {
    /// What stopped the program, if it did not run to its end.
    pub problem: Option<Box<Diagnostic>>,
    pub tests: TestCount,
    /// What the program gave to `exit`.
    pub status: u8,
}

impl Outcome {
    /// Of a trace that is cut off for a reason outside the program.
    pub fn of(problem: Diagnostic) -> Outcome {
        Outcome { problem: Some(Box::new(problem)), tests: TestCount::default(), status: 0 }
    }
}

impl Limit {
    /// With what the program was doing, if that is what uses up this limit.
    pub fn reached(self, span: Option<Span>, steps: u64, activity: impl FnOnce() -> Activity) -> Diagnostic {
        let diagnostic = match self {
            Limit::Steps | Limit::Work => self.diagnostic(None, steps),
            Limit::Memory => self.diagnostic(span, steps),
            _ => return self.diagnostic(span, steps),
        };
        let activity = activity();
        let cause = match activity {
            Activity::Recursing { .. } | Activity::Looping { .. } => Cause::Runaway,
            Activity::Animating | Activity::Branching { .. } | Activity::Starting { .. } => Cause::Other,
        };
        diagnostic.with_help(activity.to_string()).caused_by(cause)
    }
    pub fn diagnostic(self, span: Option<Span>, steps: u64) -> Diagnostic {
        let (message, help) = match self {
            Limit::Steps => {
                (format!("the step limit was reached after {steps} steps"), "--max-steps raises it")
            }
            Limit::Work => {
                (format!("the limit on work was reached after {steps} steps"), "--max-work raises it")
            }
            Limit::Memory => ("the memory limit was reached".to_owned(), "--max-memory raises it"),
            Limit::Output => {
                ("the limit on output and printed text was reached".to_owned(), "--max-output raises it")
            }
            Limit::Number => (
                "the limit on the size of a number was reached".to_owned(),
                "an exact number may have five million digits",
            ),
            Limit::Division => (
                "the limit on the size of a fraction or a root was reached".to_owned(),
                "a denominator may have 150,000 digits, and what is under a root 600,000",
            ),
            Limit::Aside => (
                "the limit on checking a signature or a property was reached".to_owned(),
                "one check may take 200 million steps",
            ),
            Limit::Syntax => {
                ("the limit on the size of syntax was reached".to_owned(), "it may have two million parts")
            }
            Limit::Threads => ("the limit on threads was reached".to_owned(), "10,000 may be alive at once"),
            Limit::State => (
                "the limit on the size of a state was reached".to_owned(),
                "it has to fit in --max-memory, but `run` and the terminal UI can go on, since they do not write whole states",
            ),
        };
        Diagnostic::new(Blame::Limit, span, format!("{message}; {help}"))
    }
}

impl Machine {
    /// The place of the redex, or of the user's call whose unfolding it is in.
    pub fn span(&self) -> Option<Span> {
        let program = &self.program;
        let Some(redex) = self.thread.redex() else {
            return program.forms.get(self.form()).map(|form| program[form.node].span);
        };
        let whole_form = program.forms.get(self.form()).map(|form| form.node);
        [redex, self.thread.env.site]
            .into_iter()
            .chain(whole_form)
            .map(|node| program[node].span)
            .find(|span| program.sources.get(span.file).is_some())
    }

    /// The outcome of a run that `fault` has ended.
    #[cold]
    pub(super) fn stopped(&mut self, program: &Program, fault: Fault) -> Outcome {
        let span = self.span();
        let mut status = 0;
        let problem = match &*fault.0 {
            Problem::Exit(given) => {
                status = *given;
                self.report_tests().err().map(|_| Limit::Output.diagnostic(span, self.steps))
            }
            Problem::Limit(limit) => Some(limit.reached(span, self.steps, || self.activity())),
            Problem::Deadlock(report) => Some(Diagnostic::new(Blame::Program, span, report)),
            Problem::Refused(problem) => Some(Diagnostic { span, ..problem.clone() }),
            Problem::Unwritten => Some(Diagnostic::unsupported(span, "a structure that prints itself here")),
            Problem::Postponed => Some(Diagnostic::unsupported(span, "comparing identifiers here")),
            Problem::Error(Error::Violation { .. } | Error::NotAProcedure { .. } | Error::Arity { .. })
                if program.policy.language.has(Feature::UncheckedTypes) =>
            {
                let help =
                    "rktstep does not check types; Racket may reject this program before it runs".to_owned();
                Some(Diagnostic::new(Blame::Program, span, self.message(program, &fault)).with_help(help))
            }
            Problem::Unsupported(feature) => Some(Diagnostic::unsupported(span, feature)),
            _ => Some(
                Diagnostic::new(Blame::Program, span, self.message(program, &fault))
                    .with_help(self.advice(program)),
            ),
        };
        // A saved trace can be cut at any step limit, and knows no count of tests there.
        let tests = if matches!(*fault.0, Problem::Limit(Limit::Steps)) {
            TestCount::default()
        } else {
            self.tests.total
        };
        Outcome { problem: problem.map(Box::new), tests, status }
    }

    fn advice(&self, program: &Program) -> Option<String> {
        let Op::Variable { target, .. } = program[self.thread.redex()?].op else { return None };
        program.advice.get(&target.var)?.clone()
    }
}
