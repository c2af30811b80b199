//! What becomes of a fault: the nearest frame that catches it, or the end of the run.

use super::{Machine, Next, Outcome};
use crate::builtins::{Fault, Problem, for_students, struct_type};
use crate::syntax::{Extent, Op, Program, Rule};
use crate::value::{FunctionId, Value};

impl Machine {
    #[cold]
    pub(super) fn recover(&mut self, program: &Program, fault: Fault) -> Result<(Rule, Next), Outcome> {
        if matches!(*fault.0, Problem::Unsupported(_) | Problem::Limit(_) | Problem::Exit(_)) {
            return Err(self.stopped(program, fault));
        }
        for depth in (0..self.thread.depth()).rev() {
            let in_body = self.thread.is_in_body(program, depth);
            let caught = match (&program[self.thread.frames[depth].node].op, self.exception(&fault)) {
                (Op::Extent(Extent::Handlers { dispatch }), Some(exception)) if in_body => {
                    Ok(self.handle(program, depth, *dispatch, exception))
                }
                (Op::Test(kind), _) => self.test_raised(program, depth, *kind, &fault),
                (Op::Extent(Extent::TestCase), _) if in_body => self.case_failed(program, depth, &fault),
                (Op::Extent(Extent::Check), _) if !self.is_in_test_case(program, depth) => {
                    self.case_failed(program, depth, &fault)
                }
                _ => continue,
            };
            return caught.map_err(|fault| self.stopped(program, fault));
        }
        Err(self.stopped(program, fault))
    }

    /// What a handler is given. A failed check is for rackunit alone.
    fn exception(&self, fault: &Fault) -> Option<Value> {
        match &*fault.0 {
            Problem::Error(kind, message) => Some(kind.exception(message)),
            Problem::Raised(value) => Some(value.clone()),
            _ => None,
        }
    }

    /// Drops everything inside the frame at `depth`, which becomes the redex.
    pub(super) fn unwind_to(&mut self, depth: usize) {
        if let Some(inner) = self.thread.frames.get(depth + 1) {
            self.thread.values.truncate(inner.base as usize);
        }
        self.thread.frames.truncate(depth + 1);
        let frame = self.thread.top();
        self.thread.env = frame.env;
        self.settled = depth + 1;
        if let Some(landing) = &mut self.landing {
            (landing.depth, landing.height) = (depth, frame.base as usize);
        }
    }

    /// `(with-handlers ([p h] ...) C[(raise v)])` → `(cond [(p v) (h v)] ... [else (raise v)])`
    fn handle(
        &mut self,
        program: &Program,
        depth: usize,
        dispatch: FunctionId,
        exception: Value,
    ) -> (Rule, Next) {
        let origin = self
            .thread
            .redex()
            .filter(|redex| program.sources.get(program[*redex].span.file).is_some())
            .unwrap_or(self.thread.env.site);
        self.unwind_to(depth);
        let mut values = self.thread.take_operands();
        values.push(exception);
        self.thread.env.site = origin;
        (Rule::Raise, self.enter_template(program, dispatch, values))
    }

    /// The message of an error, as the program's language words it.
    pub(super) fn message(&self, program: &Program, fault: &Fault) -> String {
        let field = |name: &str, value: &Value| {
            let fields = self.store.instance(&struct_type(name, false)?.0, value)?;
            self.store.chars(&fields[0]).map(String::from_iter)
        };
        let Some(exception) = self.exception(fault) else {
            return if let Problem::CheckFailed(report) = &*fault.0 {
                format!("a check failed\n{report}")
            } else {
                String::new()
            };
        };
        match (field("exn:fail:contract", &exception), field("exn", &exception)) {
            (Some(message), _) if program.policy.language.level().is_some() => for_students(&message),
            (_, Some(message)) => message,
            _ => format!("uncaught exception: {}", self.show(&exception)),
        }
    }
}
