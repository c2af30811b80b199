//! Counting and reporting test cases and suites.

use crate::engine::builtins::{Fault, Problem, Reply, Stream};
use crate::engine::language::rackunit::{Trouble, case_report};
use crate::engine::machine::Machine;
use crate::engine::machine::control::frames::Watch;
use crate::engine::syntax::Program;

impl Machine {
    /// The cases, suites and runs around the frame at `depth`, innermost first.
    fn test_frames<'m>(&'m self, program: &'m Program, depth: usize) -> impl Iterator<Item = Watch<'m>> {
        let around = (0..depth).rev().filter_map(|outer| self.thread.watch_at(program, outer));
        around.filter(|watch| {
            matches!(watch, Watch::TestCase { .. } | Watch::TestSuite { .. } | Watch::RunTests)
        })
    }

    /// Inside a test case a check is not a test of its own, and its failure ends the case.
    pub(in crate::engine::machine) fn is_in_test_case(&self, program: &Program, depth: usize) -> bool {
        matches!(self.test_frames(program, depth).next(), Some(Watch::TestCase { .. }))
    }

    pub(in crate::engine::machine) fn count_case(
        &mut self,
        program: &Program,
        depth: usize,
        trouble: Option<&Trouble>,
    ) {
        self.tests.total.add(trouble.is_some());
        if self.test_frames(program, depth).any(|watch| matches!(watch, Watch::RunTests)) {
            match trouble {
                None => self.tests.suite.successes += 1,
                Some(Trouble::Failure(_)) => self.tests.suite.failures += 1,
                Some(Trouble::Error(_)) => self.tests.suite.errors += 1,
            }
        }
    }

    /// How many tests of the `run-tests` in the top frame did not pass. The tally is good news on standard output,
    /// or bad news on standard error.
    pub(in crate::engine::machine) fn report_suite(&mut self) -> Reply<usize> {
        let tally = std::mem::take(&mut self.tests.suite);
        let unsuccessful = tally.failures + tally.errors;
        let stream = if unsuccessful == 0 { self.world.stream } else { Stream::Err };
        self.world.write(stream, &tally.report(&self.thread.operands()[0]))?;
        Ok(unsuccessful)
    }

    /// The case at `depth` has ended in `fault`.
    pub(in crate::engine::machine) fn report_case(
        &mut self,
        program: &Program,
        depth: usize,
        fault: &Fault,
    ) -> Reply<()> {
        let name = |watch| match watch {
            Watch::TestCase { name } | Watch::TestSuite { name } => {
                self.store.chars(name?).map(String::from_iter)
            }
            _ => None,
        };
        let mut names: Vec<String> = self.test_frames(program, depth + 1).filter_map(name).collect();
        names.reverse();
        let place = self.span().and_then(|span| program.sources.place(span));
        let message = self.message(program, fault);
        let trouble = match &*fault.0 {
            Problem::CheckFailed(details) => Trouble::Failure(details),
            _ => Trouble::Error(&message),
        };
        let (Trouble::Failure(reason) | Trouble::Error(reason)) = trouble;
        self.note_verdict(false, self.steps + 1, |_| reason.to_owned());
        self.count_case(program, depth, Some(&trouble));
        self.world.write(Stream::Err, &case_report(&names, place, trouble))
    }
}
