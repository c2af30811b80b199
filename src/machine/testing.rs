//! The teaching languages' tests. A failure is reported on standard error, and the run goes on.

use super::{Contraction, Machine, TestCount};
use crate::builtins::{Fault, Random, Reply, Stream, nearness};
use crate::source::Span;
use crate::syntax::{Program, Rule, TestKind, Turn};
use crate::value::number::Real;
use crate::value::{Similarity, Value, eq};

#[derive(Clone, Debug, Default)]
pub struct Tests {
    /// Of either kind, over the whole run.
    pub total: TestCount,
    /// The teaching languages' tests since the last summary.
    unreported: TestCount,
    /// The cases of the rackunit suite that is running, with those that raised an error among the failed.
    pub suite: TestCount,
    pub suite_errors: u64,
}

impl TestCount {
    pub(super) fn add(&mut self, failed: bool) {
        self.run += 1;
        self.failed += u64::from(failed);
    }

    fn summary(self) -> Option<String> {
        Some(match (self.run, self.failed) {
            (0, _) => return None,
            (1, 0) => "The test passed!\n".to_owned(),
            (2, 0) => "Both tests passed!\n".to_owned(),
            (run, 0) => format!("All {run} tests passed!\n"),
            (1, _) => "1 of 1 test failed\n".to_owned(),
            (run, failed) => format!("{failed} of {run} tests failed\n"),
        })
    }
}

/// Why a test failed, if it did.
type Verdict = Result<(), String>;

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise()) }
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

    fn verdict(&self, kind: TestKind, operands: &[Value]) -> Verdict {
        let (actual, expected) = operands.split_last().ok_or_else(String::new)?;
        let (shown, wanted) = (|| self.show(actual), |index: usize| self.show(&expected[index]));
        let real = |index: usize| {
            expected[index]
                .as_real()
                .ok_or_else(|| format!("expected a real number, but received {}", wanted(index)))
        };
        match kind {
            TestKind::Expect => require(self.same(actual, &expected[0], None)?, || {
                format!("Actual value {} differs from {}, the expected value.", shown(), wanted(0))
            }),
            TestKind::Within => {
                let tolerance = real(1)?;
                require(self.same(actual, &expected[0], Some(&tolerance))?, || {
                    format!(
                        "Actual value {} is not within {} of expected value {}.",
                        shown(),
                        wanted(1),
                        wanted(0)
                    )
                })
            }
            TestKind::Range => {
                let (least, most): (Real, Real) = (real(0)?, real(1)?);
                let inside = actual.as_real().is_some_and(|value| least <= value && value <= most);
                require(inside, || {
                    format!(
                        "Actual value {} is not between {} and {}, inclusive.",
                        shown(),
                        wanted(0),
                        wanted(1)
                    )
                })
            }
            TestKind::MemberOf => {
                let found = expected.iter().try_fold(false, |found, member| {
                    Ok::<_, String>(found || self.same(actual, member, None)?)
                })?;
                let members = || (0..expected.len()).map(wanted).collect::<Vec<_>>().join(" ");
                require(found, || {
                    format!("Actual value {} differs from all given members in {}.", shown(), members())
                })
            }
            TestKind::Error => {
                Err(format!("check-error expected an error, but instead received the value {}.", shown()))
            }
            TestKind::Verdict | TestKind::Satisfied { .. } => {
                let predicate = self
                    .store
                    .closure(&expected[1])
                    .map_or(self.store.procedure_name(&expected[1]), |closure| {
                        closure.signature.name.map(|name| name.name())
                    });
                let predicate = predicate.unwrap_or("the predicate");
                require(matches!(actual, Value::Bool(_)), || {
                    format!("{predicate} must give a boolean, but gave {}.", shown())
                })?;
                require(actual.is_true(), || {
                    format!("Actual value {} does not satisfy {predicate}.", wanted(2))
                })
            }
        }
    }

    /// `equal?`, except that functions cannot be compared, nor inexact numbers unless there is a tolerance.
    /// Parts that are one and the same are not looked into, so they may hold either.
    fn same(&self, actual: &Value, expected: &Value, tolerance: Option<&Real>) -> Result<bool, String> {
        let mut objection = None;
        let same = self.store.compare(actual, expected, |a, b| {
            if let Some(similarity) = tolerance.and_then(|tolerance| nearness(a, b, tolerance)) {
                return similarity;
            }
            for part in [a, b] {
                if self.store.arity(part).is_some() {
                    objection = Some("Functions cannot be compared.".to_owned());
                } else if tolerance.is_none() && part.as_number().is_some_and(|number| !number.is_exact()) {
                    objection = Some(format!(
                        "Inexact numbers such as {} cannot be compared exactly. Try check-within.",
                        self.show(part)
                    ));
                }
            }
            match objection {
                Some(_) => Similarity::Different,
                None if eq(a, b) => Similarity::Same,
                None => Similarity::Undecided,
            }
        });
        objection.map_or(Ok(same), Err)
    }

    /// An error inside the test at `depth` ends that test, and is what `check-error` hopes for.
    pub(super) fn test_raised(
        &mut self,
        program: &Program,
        depth: usize,
        kind: TestKind,
        fault: &Fault,
    ) -> Contraction {
        let (message, hoped_for) =
            (self.message(program, fault), kind == TestKind::Error && self.thread.is_in_body(program, depth));
        let place = self
            .span()
            .and_then(|span| program.sources.place(span))
            .map(|place| format!(" at {place}"))
            .unwrap_or_default();
        self.unwind_to(depth);
        let verdict = match self.thread.operands().first() {
            Some(expected) if hoped_for => require(
                self.store
                    .chars(expected)
                    .is_some_and(|expected| expected.iter().copied().eq(message.chars())),
                || {
                    format!(
                        "check-error encountered the following error instead of the expected {}:\n{message}",
                        self.show(expected)
                    )
                },
            ),
            _ => require(hoped_for, || format!("The test encountered an error{place}:\n{message}")),
        };
        self.record(program, verdict)
    }

    fn record(&mut self, program: &Program, verdict: Verdict) -> Contraction {
        if program.forms[self.form()].turn == Turn::Again {
            return Ok(self.vanish(Rule::Test));
        }
        if let Err(reason) = &verdict {
            let place = self.place_of_form(program);
            self.world
                .write(Stream::Err, &format!("{place}: test failed\n  {}\n", reason.replace('\n', "\n  ")))?;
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
            &count.summary().unwrap_or_default(),
        )?;
        self.tests.unreported = TestCount::default();
        Ok(self.vanish(Rule::Test))
    }

    /// At the end of the run.
    pub(super) fn report_tests(&mut self) -> Reply<()> {
        let summary = std::mem::take(&mut self.tests.unreported).summary();
        self.world.write(Stream::Err, &summary.unwrap_or_default())
    }

    /// Both sides of a `check-random` draw the same numbers. Each test has its own, which go by its place.
    pub(super) fn reseed(&mut self) -> Value {
        self.world.random = Random::new(self.program[self.thread.top().node].span.start);
        Value::Undefined
    }
}
