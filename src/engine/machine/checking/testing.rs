//! Counting and reporting the verdicts of `check-expect` and its kin.

use crate::engine::builtins::{Random, Reply, Stream};
use crate::engine::language::rackunit::Tally;
use crate::engine::language::test_engine::{self, Judge, Verdict};
use crate::engine::machine::{Machine, TestCount};
use crate::engine::source::Span;
use crate::engine::syntax::{Program, TestKind, Turn};
use crate::engine::value::Value;

#[derive(Clone, Debug, Default)]
pub struct Tests {
    /// Of either kind, over the whole run.
    pub total: TestCount,
    /// Since the last summary, and apart from test cases.
    unreported: TestCount,
    /// The cases of the suite that is running.
    pub suite: Tally,
    /// Of signatures.
    pub violations: u64,
}

impl TestCount {
    pub(in crate::engine::machine) fn add(&mut self, failed: bool) {
        self.run += 1;
        self.failed += u64::from(failed);
    }
}

impl Machine {
    pub(in crate::engine::machine) fn judge(&self) -> Judge<'_> {
        Judge { store: &self.store, style: self.world.style }
    }

    pub(in crate::engine::machine) fn verdict(&self, kind: TestKind, operands: &[Value]) -> Verdict {
        match (kind, operands) {
            (TestKind::Compare(comparison), [expected @ .., actual]) => {
                self.judge().compare(comparison, actual, expected)
            }
            (_, [_, predicate, value, answer]) => self.judge().satisfied(predicate, value, answer),
            _ => Err(String::new()),
        }
    }

    /// `success` says why it has passed, if it has.
    pub(in crate::engine::machine) fn record_verdict(
        &mut self,
        program: &Program,
        verdict: Verdict,
        success: impl FnOnce(&Machine) -> String,
    ) -> Reply<()> {
        self.note_verdict(verdict.is_ok(), self.steps + 1, |machine| {
            verdict.clone().err().unwrap_or_else(|| success(machine))
        });
        if program.forms[self.form()].turn == Turn::Again {
            return Ok(());
        }
        if let Err(reason) = &verdict {
            let place = self.place_of_form(program);
            self.world.write(Stream::Err, &test_engine::failure_report(&place, reason))?;
        }
        self.tests.total.add(verdict.is_err());
        self.tests.unreported.add(verdict.is_err());
        Ok(())
    }

    pub(in crate::engine::machine) fn success(&self, kind: TestKind, operands: &[Value]) -> String {
        match (kind, operands) {
            (TestKind::Compare(comparison), [expected @ .., actual]) => {
                self.judge().success(comparison, actual, expected)
            }
            _ => "The value satisfies the predicate.".to_owned(),
        }
    }

    fn place_of_form(&self, program: &Program) -> String {
        let span: Option<Span> = program.forms.get(self.form()).map(|form| program[form.node].span);
        span.and_then(|span| program.sources.place(span)).map(|place| place.to_string()).unwrap_or_default()
    }

    /// `(test)` says that the tests passed on standard output, as it does in Racket.
    pub(in crate::engine::machine) fn summarise(&mut self) -> Reply<()> {
        let count = self.tests.unreported;
        self.world.write(
            if count.failed == 0 { Stream::Out } else { Stream::Err },
            &test_engine::summary(count.run, count.failed),
        )?;
        self.tests.unreported = TestCount::default();
        Ok(())
    }

    /// At the end of the run.
    pub(in crate::engine::machine) fn report_tests(&mut self) -> Reply<()> {
        let count = std::mem::take(&mut self.tests.unreported);
        let summary = test_engine::summary(count.run, count.failed)
            + &test_engine::violation_summary(self.tests.violations);
        self.world.write(Stream::Err, &summary)
    }

    /// Both sides of a `check-random` draw the same numbers. Each test has its own, which go by its place.
    pub(in crate::engine::machine) fn reseed(&mut self) -> Value {
        self.world.random = Random::new(self.program[self.thread.top().node].span.start);
        Value::Gone
    }
}
