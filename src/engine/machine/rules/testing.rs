//! Tests. A failure is reported on standard error, and the run goes on. Tests are libraries, and no part of the
//! Reference; each rule names the manual that it follows.

use crate::engine::builtins::{Fault, Mismatch, Template};
use crate::engine::language::{Comparison, test_engine};
use crate::engine::machine::{Contraction, Machine};
use crate::engine::syntax::{Extent, Program, Rule, TestKind, Turn};
use crate::engine::value::{Kind, Value};

impl Machine {
    /// `(check-expect v w)` → nothing, once it has been judged; and `(check-satisfied v f)` →
    /// `(check-expect (f v) #true)`
    ///
    /// Test Support, outside the Reference.
    pub(super) fn rule_test(&mut self, program: &Program, kind: TestKind) -> Contraction {
        let mut operands = self.thread.operands().to_vec();
        if let TestKind::Satisfied { then } = kind {
            return Ok((Rule::Unfold, self.unfold_function(program, then, operands)));
        }
        if let TestKind::Property(function) = kind {
            let verdict = self.try_property(program, function)?;
            self.record_verdict(program, verdict, |_| {
                "The property held for every value that was tried.".to_owned()
            })?;
            return Ok(self.vanish(Rule::Test));
        }
        operands.retain(|operand| !matches!(operand, Value::Gone));
        let verdict = self.verdict(kind, &operands);
        if let (Err(_), [expected, actual]) = (&verdict, &operands[..])
            && let Some((actual, expected)) = actual.as_image().cloned().zip(expected.as_image().cloned())
            && program.forms[self.form()].turn != Turn::Again
        {
            self.world.mismatches.push(Mismatch { actual, expected });
        }
        self.record_verdict(program, verdict, |machine| machine.success(kind, &operands))?;
        Ok(self.vanish(Rule::Test))
    }

    /// `(check-expect C[error] w)` → nothing, and the test fails, unless it is a `check-error` that hopes for this
    ///
    /// Test Support, outside the Reference.
    pub(in crate::engine::machine) fn rule_test_raised(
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
            self.judge().expected_error(self.thread.operands().first(), &message)
        } else {
            test_engine::stray_error(place.map(|place| place.to_string()), &message)
        };
        self.record_verdict(program, verdict, |_| {
            format!("It hoped for an error, and caught this one: {message}")
        })?;
        Ok(self.vanish(Rule::Test))
    }

    /// `(test)` → nothing, once the tests so far have been summed up
    ///
    /// Test Support, outside the Reference.
    pub(super) fn rule_test_summary(&mut self) -> Contraction {
        self.summarise()?;
        Ok(self.vanish(Rule::Test))
    }

    /// `(test-case name v)` → `v`, and it has passed; `(run-tests v)` → how many tests did not
    ///
    /// RackUnit, outside the Reference.
    pub(super) fn rule_test_passed(&mut self, program: &Program, extent: Extent) -> Contraction {
        let depth = self.thread.frames.len() - 1;
        match (extent, self.store.fields_of(&Kind::TestSuite, self.thread.last_value())) {
            (Extent::SuiteMember, Some(suite)) => {
                return Ok((Rule::Test, self.unfold(program, Template::Suite, suite.to_vec())));
            }
            (Extent::RunTests, _) => {
                let unsuccessful = self.report_suite()?;
                return self.give(program, Rule::Test, unsuccessful.into());
            }
            (Extent::Check, _) if self.is_in_test_case(program, depth) => {}
            (Extent::Check, _) => {
                // This takes no step of its own, so the check's step has been counted.
                self.note_verdict(true, self.steps, |_| String::new());
                self.count_case(program, depth, None)
            }
            (Extent::TestCase, _) => {
                self.note_verdict(true, self.steps + 1, |_| "No check in it has failed.".to_owned());
                self.count_case(program, depth, None)
            }
            _ => {}
        }
        self.leave(program, Rule::Test)
    }

    /// `(test-case name C[failure])` → `(void)`, with a report. So too for a check on its own.
    ///
    /// RackUnit, outside the Reference.
    pub(in crate::engine::machine) fn rule_test_failed(
        &mut self,
        program: &Program,
        depth: usize,
        fault: &Fault,
    ) -> Contraction {
        self.report_case(program, depth, fault)?;
        self.unwind_to(depth);
        self.give(program, Rule::Test, Value::Void)
    }
}
