//! The course of a run at a glance: where each top-level form began, and what became of the tests.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::{Machine, TestCount};
use crate::engine::source::Span;

const MOST_FAILURES: usize = 1000;

/// A test's verdict.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Judgement {
    pub passed: bool,
    /// What was compared, or what went wrong.
    pub reason: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outline {
    /// Those that take a step, in the order in which they ran.
    pub forms: Vec<FormRun>,
    pub failures: Vec<FailedTest>,
    /// The state in which the present test began, as near as can be told.
    #[serde(skip)]
    test_start: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FormRun {
    pub start: u64,
    /// The form's place, or one inside it.
    pub span: Span,
    pub tests: TestCount,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FailedTest {
    pub start: u64,
    /// The state that the verdict is given in.
    pub judged: u64,
}

impl Outline {
    pub fn begin_form(&mut self, start: u64, span: Span) {
        self.forms.pop_if(|last| last.start == start);
        self.forms.push(FormRun { start, span, tests: TestCount::default() });
        self.test_start = start;
    }

    /// `next` is the state after the verdict.
    pub fn add_verdict(&mut self, passed: bool, next: u64) {
        if let Some(form) = self.forms.last_mut() {
            form.tests.add(!passed);
        }
        let judged = next.saturating_sub(1);
        if !passed && self.failures.len() < MOST_FAILURES {
            self.failures.push(FailedTest { start: self.test_start.min(judged), judged });
        }
        self.test_start = next;
    }

    /// The form that a state belongs to.
    pub fn form_at(&self, state: u64) -> Option<&FormRun> {
        self.forms.iter().rfind(|form| form.start <= state)
    }
}

impl Machine {
    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    /// Of the step under way, which leads to the state `next`.
    pub(super) fn note_verdict(&mut self, passed: bool, next: u64, reason: impl FnOnce(&Machine) -> String) {
        Rc::make_mut(&mut self.outline).add_verdict(passed, next);
        if self.landing.is_some() {
            self.step_notes.judgement = Some(Judgement { passed, reason: reason(self) });
        }
    }
}
