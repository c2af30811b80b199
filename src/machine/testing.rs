//! The teaching languages' tests. A failure is reported on standard error, and the run goes on.

use super::{Contraction, Machine, TestCount};
use crate::builtins::{Fault, Random, Reply, Stream};
use crate::language::Comparison;
use crate::language::rackunit::Tally;
use crate::language::test_engine::{self, Judge, Verdict};
use crate::source::Span;
use crate::syntax::{Program, Rule, TestKind, Turn};
use crate::value::Value;

#[derive(Clone, Debug, Default)]
pub struct Tests {
    /// Of either kind, over the whole run.
    pub total: TestCount,
    /// The teaching languages' tests since the last summary.
    unreported: TestCount,
    /// The cases of the suite that is running.
    pub suite: Tally,
}

impl TestCount {
    pub(super) fn add(&mut self, failed: bool) {
        self.run += 1;
        self.failed += u64::from(failed);
    }
}

impl Machine {
    /// `(check-expect v w)` is judged, and the next form begins.
    pub(super) fn judge(&mut self, program: &Program, kind: TestKind) -> Contraction {
        let mut operands = self.thread.operands().to_vec();
        if let TestKind::Satisfied { then } = kind {
            // (check-satisfied v f) → (check-expect (f v) #true)
            return Ok((Rule::Unfold, self.unfold(program, then, operands)));
        }
        operands.retain(|operand| !matches!(operand, Value::Undefined));
        let verdict = self.verdict(kind, &operands);
        self.record(program, verdict)
    }

    fn judge_of(&self) -> Judge<'_> {
        Judge { store: &self.store, style: self.world.style }
    }

    fn verdict(&self, kind: TestKind, operands: &[Value]) -> Verdict {
        match (kind, operands) {
            (TestKind::Compare(comparison), [expected @ .., actual]) => {
                self.judge_of().compare(comparison, actual, expected)
            }
            (_, [_, predicate, value, answer]) => self.judge_of().satisfied(predicate, value, answer),
            _ => Err(String::new()),
        }
    }

    /// An error inside the test at `depth` ends that test, and is what `check-error` hopes for.
    pub(super) fn test_raised(
        &mut self,
        program: &Program,
        depth: usize,
        kind: TestKind,
        fault: &Fault,
    ) -> Contraction {
        let message = self.message(program, fault);
        let is_hoped_for =
            kind == TestKind::Compare(Comparison::Error) && self.thread.is_in_body(program, depth);
        let place = self.span().and_then(|span| program.sources.place(span));
        self.unwind_to(depth);
        let verdict = if is_hoped_for {
            self.judge_of().expected_error(self.thread.operands().first(), &message)
        } else {
            test_engine::stray_error(place.map(|place| place.to_string()), &message)
        };
        self.record(program, verdict)
    }

    fn record(&mut self, program: &Program, verdict: Verdict) -> Contraction {
        if program.forms[self.form()].turn == Turn::Again {
            return Ok(self.vanish(Rule::Test));
        }
        if let Err(reason) = &verdict {
            let place = self.place_of_form(program);
            self.world.write(Stream::Err, &test_engine::failure_report(&place, reason))?;
        }
        self.tests.total.add(verdict.is_err());
        self.tests.unreported.add(verdict.is_err());
        Ok(self.vanish(Rule::Test))
    }

    fn place_of_form(&self, program: &Program) -> String {
        let span: Option<Span> = program.forms.get(self.form()).map(|form| program[form.node].span);
        span.and_then(|span| program.sources.place(span)).map(|place| place.to_string()).unwrap_or_default()
    }

    /// `(test)` says that the tests passed on standard output, as it does in Racket.
    pub(super) fn summarise(&mut self) -> Contraction {
        let count = self.tests.unreported;
        self.world.write(
            if count.failed == 0 { Stream::Out } else { Stream::Err },
            &test_engine::summary(count.run, count.failed),
        )?;
        self.tests.unreported = TestCount::default();
        Ok(self.vanish(Rule::Test))
    }

    /// At the end of the run.
    pub(super) fn report_tests(&mut self) -> Reply<()> {
        let count = std::mem::take(&mut self.tests.unreported);
        self.world.write(Stream::Err, &test_engine::summary(count.run, count.failed))
    }

    /// Both sides of a `check-random` draw the same numbers. Each test has its own, which go by its place.
    pub(super) fn reseed(&mut self) -> Value {
        self.world.random = Random::new(self.program[self.thread.top().node].span.start);
        Value::Undefined
    }
}
