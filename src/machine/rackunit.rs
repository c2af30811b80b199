//! Rackunit's cases and suites: counting what passes, and reporting what does not.

use super::{Contraction, Machine};
use crate::builtins::{Fault, Problem, Stream, Template};
use crate::syntax::{Extent, Op, Program, Rule};
use crate::value::{Kind, Value};

use crate::language::rackunit::{Trouble, case_report};

impl Machine {
    /// The rackunit frames around the one at `depth`, innermost first.
    fn test_frames<'m>(
        &'m self,
        program: &'m Program,
        depth: usize,
    ) -> impl Iterator<Item = (Extent, &'m [Value])> {
        (0..depth).rev().filter_map(move |outer| match program[self.thread.frames[outer].node].op {
            Op::Extent(extent @ (Extent::TestCase | Extent::TestSuite | Extent::RunTests))
                if self.thread.is_in_body(program, outer) =>
            {
                Some((extent, self.thread.values_of(outer)))
            }
            _ => None,
        })
    }

    /// Inside a test case a check is not a test of its own, and its failure ends the case.
    pub(super) fn is_in_test_case(&self, program: &Program, depth: usize) -> bool {
        self.test_frames(program, depth).next().is_some_and(|(extent, _)| extent == Extent::TestCase)
    }

    fn count_case(&mut self, program: &Program, depth: usize, trouble: Option<&Trouble>) {
        self.tests.total.add(trouble.is_some());
        if self.test_frames(program, depth).any(|(extent, _)| extent == Extent::RunTests) {
            match trouble {
                None => self.tests.suite.successes += 1,
                Some(Trouble::Failure(_)) => self.tests.suite.failures += 1,
                Some(Trouble::Error(_)) => self.tests.suite.errors += 1,
            }
        }
    }

    /// `(test-case name v)` → `v`, and so on for the other frames, once the body is finished.
    pub(super) fn leave_test(&mut self, program: &Program, extent: Extent) -> Contraction {
        let (depth, result) =
            (self.thread.frames.len() - 1, &self.thread.values[self.thread.values.len() - 1]);
        match (extent, self.store.fields_of(&Kind::TestSuite, result)) {
            (Extent::SuiteMember, Some(suite)) => {
                return Ok((
                    Rule::Test,
                    self.unfold(program, program.template(Template::Suite), suite.to_vec()),
                ));
            }
            (Extent::RunTests, _) => return self.finish_suite(program),
            (Extent::Check, _) if self.is_in_test_case(program, depth) => {}
            (Extent::Check | Extent::TestCase, _) => self.count_case(program, depth, None),
            _ => {}
        }
        self.leave(program, Rule::Test)
    }

    /// `(run-tests v)` → how many tests did not pass. The tally is good news on standard output, or bad
    /// news on standard error.
    fn finish_suite(&mut self, program: &Program) -> Contraction {
        let tally = std::mem::take(&mut self.tests.suite);
        let unsuccessful = tally.failures + tally.errors;
        let stream = if unsuccessful == 0 { self.world.stream } else { Stream::Err };
        self.world.write(stream, &tally.report(&self.thread.operands()[0]))?;
        self.give(program, Rule::Test, unsuccessful.into())
    }

    /// `(test-case name C[failure])` → `(void)`, with a report. A check on its own is treated likewise.
    pub(super) fn case_failed(&mut self, program: &Program, depth: usize, fault: &Fault) -> Contraction {
        let named = self.test_frames(program, depth + 1).filter(|(extent, _)| *extent != Extent::RunTests);
        let mut names: Vec<String> = named
            .filter_map(|(_, values)| self.store.chars(values.first()?))
            .map(String::from_iter)
            .collect();
        names.reverse();
        let place = self.span().and_then(|span| program.sources.place(span));
        let message = self.message(program, fault);
        let trouble = match &*fault.0 {
            Problem::CheckFailed(details) => Trouble::Failure(details),
            _ => Trouble::Error(&message),
        };
        self.count_case(program, depth, Some(&trouble));
        self.world.write(Stream::Err, &case_report(&names, place, trouble))?;
        self.unwind_to(depth);
        self.give(program, Rule::Test, Value::Void)
    }
}
