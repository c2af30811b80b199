//! What becomes of a fault: the nearest frame that catches it, or the end of the run.

use super::{Contraction, Focus, Machine, Next, Outcome};
use crate::builtins::{EXN, Error, ErrorKind, Fault, Known, Problem, Search, Template};
use crate::syntax::{Extent, Op, Program, Rule};
use crate::value::{FunctionId, Runtime, Value, eq};

/// An error, and the message of the exception that a handler was given for it.
#[derive(Clone)]
pub(super) struct Caught {
    error: Error,
    message: Value,
}

impl Machine {
    #[cold]
    pub(super) fn recover(&mut self, program: &Program, fault: Fault) -> Result<(Rule, Next), Outcome> {
        let is_final = matches!(
            *fault.0,
            Problem::Unsupported(_) | Problem::Limit(_) | Problem::Exit(_) | Problem::Deadlock(_)
        );
        let caught = if is_final { Err(fault) } else { self.find_handler(program, fault) };
        caught.map_err(|fault| self.stopped(program, fault))
    }

    /// If the redex is a handler's call that has returned, the depth of that handler's own frame.
    fn returned_handler(&self, program: &Program) -> Option<usize> {
        match (&program[self.thread.redex()?].op, self.thread.focus) {
            (Op::Extent(Extent::Handling), Focus::Frame)
                if let [_, Value::Fix(distance), _] = self.thread.operands() =>
            {
                Some(self.thread.depth().saturating_sub(*distance as usize))
            }
            _ => None,
        }
    }

    fn find_handler(&mut self, program: &Program, mut fault: Fault) -> Contraction {
        let (returned, exception) = (self.returned_handler(program), self.exception(program, &fault));
        if let (Problem::Error(error), Some(message)) =
            (&*fault.0, exception.as_ref().and_then(|given| self.message_of(given)))
        {
            self.caught = Some(Caught { error: error.clone(), message: message.clone() });
        }
        let mut search = if let Problem::Raised(_, search) = *fault.0 { search } else { Search::Anyone };
        let mut found = None;
        for depth in
            (0..if search == Search::Nobody { 0 } else { returned.unwrap_or(self.thread.depth()) }).rev()
        {
            let (op, in_body) =
                (&program[self.thread.frames[depth].node].op, self.thread.is_in_body(program, depth));
            match (op, &exception) {
                (Op::Extent(Extent::Handler), Some(exception)) if in_body && search == Search::Anyone => {
                    return Ok(self.call_handler(program, depth, exception.clone()));
                }
                (Op::Extent(Extent::Handling), Some(second)) if in_body && search == Search::Anyone => {
                    (fault, search) = (
                        self.raised_by_handler(program, second, &self.thread.values_of(depth)[0]),
                        Search::Nobody,
                    );
                    break;
                }
                (Op::Extent(Extent::Handlers { .. }), Some(_)) | (Op::Extent(Extent::TestCase), _)
                    if in_body =>
                {
                    found = Some(depth)
                }
                (Op::Extent(Extent::Check), _) if !self.is_in_test_case(program, depth) => {
                    found = Some(depth)
                }
                (Op::Test(_), _) => found = Some(depth),
                _ => {}
            }
            if found.is_some() {
                break;
            }
        }
        let exception = if search == Search::Nobody { self.exception(program, &fault) } else { exception };
        let again = match (&*fault.0, exception) {
            (Problem::CheckFailed(report), _) => (Known::FailCheck, Value::literal_string(report)),
            (_, value) if search == Search::Nobody => (Known::RaiseUncaught, value.into()),
            (_, value) => (
                if returned.is_some() || search == Search::Catchers {
                    Known::RaiseAgain
                } else {
                    Known::Raise
                },
                value.into(),
            ),
        };
        if let Some(step) =
            self.leave_wind(program, found.unwrap_or(0), &[self.builtins.known(again.0), again.1.clone()])
        {
            return Ok(step);
        }
        match found.map(|depth| (depth, &program[self.thread.frames[depth].node].op)) {
            Some((depth, Op::Extent(Extent::Handlers { dispatch }))) => {
                Ok(self.dispatch(program, depth, *dispatch, again.1))
            }
            Some((depth, Op::Test(kind))) => self.test_raised(program, depth, *kind, &fault),
            Some((depth, _)) => self.case_failed(program, depth, &fault),
            None if self.scheduler.is_main() => Err(fault),
            None => {
                let (report, port) = (self.message(program, &fault) + "\n", self.world.ports[1].clone());
                self.world.write_to_port(&mut self.store, &port, &report)?;
                Ok(self.end_thread(Rule::Raise))
            }
        }
    }

    /// `(call-with-exception-handler h (lambda () C[(raise v)]))` → the same around `C[(raise (h v))]`
    fn call_handler(&mut self, program: &Program, depth: usize, exception: Value) -> (Rule, Next) {
        let here = self.thread.depth();
        let values = vec![self.thread.values_of(depth)[0].clone(), exception, (here - depth).into()];
        self.drop_to(program, here);
        (Rule::Raise, self.enter_template(program, program.template(Template::Handling), values))
    }

    fn raised_by_handler(&self, program: &Program, second: &Value, first: &Value) -> Fault {
        let describe = |value: &Value| match self.message_of(value) {
            Some(_) => (
                "exception raised",
                self.message(program, &Problem::Raised(value.clone(), Search::Nobody).into()),
            ),
            None => ("raise called (with non-exception value)", self.show(value)),
        };
        let ((what, second), (original, first)) = (describe(second), describe(first));
        Fault::new(
            ErrorKind::Fail,
            format!("{what} by exception handler: {second}; original {original}: {first}"),
        )
    }

    /// What a handler is given. A failed check is for rackunit alone.
    fn exception(&self, program: &Program, fault: &Fault) -> Option<Value> {
        match &*fault.0 {
            Problem::Error(error) => {
                Some(error.exception(
                    self.marks(program, self.prompt(program, &Runtime::DefaultTag.only(), "").ok()?),
                ))
            }
            Problem::Raised(value, _) => Some(value.clone()),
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
        self.land_at(depth, frame.base as usize);
    }

    /// `(with-handlers ([p h] ...) C[(raise v)])` → `(cond [(p v) (h v)] ... [else (raise v)])`
    fn dispatch(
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

    /// The first field of an exception.
    fn message_of<'v>(&'v self, exception: &'v Value) -> Option<&'v Value> {
        self.store.instance(&EXN.in_place(), exception)?.first()
    }

    /// The message of an error, as the program's language words it.
    pub(super) fn message(&self, program: &Program, fault: &Fault) -> String {
        let wording = program.policy.language.wording;
        match &*fault.0 {
            Problem::Error(error) => wording(error),
            Problem::CheckFailed(report) => format!("a check failed\n{report}"),
            Problem::Raised(raised, _) => match (self.message_of(raised), &self.caught) {
                (Some(message), Some(caught)) if eq(message, &caught.message) => wording(&caught.error),
                (Some(message), _) if let Some(text) = self.store.chars(message) => String::from_iter(text),
                _ => format!("uncaught exception: {}", self.show(raised)),
            },
            _ => String::new(),
        }
    }
}
