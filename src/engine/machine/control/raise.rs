//! What becomes of a fault: the nearest frame that catches it, or the end of the run.

use super::frames::Watch;
use crate::engine::builtins::{EXN, Error, ErrorKind, Fault, Known, Limit, Problem, Search};
use crate::engine::machine::{Contraction, Machine, Next, Outcome};
use crate::engine::syntax::{Extent, Op, Program, Rule, TestKind};
use crate::engine::value::{ClosureKind, FunctionId, Object, Promise, System, Value, eq};

/// An error, and the message of the exception that a handler was given for it.
#[derive(Clone)]
pub(in crate::engine::machine) struct Caught {
    error: Error,
    message: Value,
}

/// A frame that has a say in what becomes of a fault.
enum Catcher {
    Handlers {
        dispatch: FunctionId,
    },
    Handler {
        handler: Value,
    },
    /// A handler's own call, which is dealing with this exception.
    Handling {
        first: Value,
    },
    Test(TestKind),
    TestCase,
}

impl Machine {
    #[cold]
    pub(in crate::engine::machine) fn recover(
        &mut self,
        program: &Program,
        fault: Fault,
    ) -> Result<(Rule, Next), Outcome> {
        if let Some(growth) = program.growth.as_ref().filter(|_| !self.world.macros.unknown.is_empty()) {
            self.learn_meanings(&|name| growth.meaning(name));
            return self
                .contract(program)
                .or_else(|fault| crate::engine::stack::deeper(|| self.recover(program, fault)));
        }
        if matches!(*fault.0, Problem::Limit(Limit::Memory)) && self.collect_what_waited() {
            return self.contract(program).or_else(|fault| self.recover(program, fault));
        }
        let fault = match self.supply_own_texts(program, fault) {
            Ok(step) => return Ok(step),
            Err(fault) => fault,
        };
        let is_final = matches!(
            *fault.0,
            Problem::Unsupported(_)
                | Problem::Refused(_)
                | Problem::Postponed
                | Problem::Unwritten
                | Problem::Limit(_)
                | Problem::Exit(_)
                | Problem::Deadlock(_)
        );
        let caught = if is_final { Err(fault) } else { self.deliver(program, fault) };
        caught.map_err(|fault| self.stopped(program, fault))
    }

    /// What a handler returns is raised in its turn.
    pub(in crate::engine::machine) fn handler_returned(&self) -> Fault {
        Problem::Raised(self.thread.last_value().clone(), Search::Anyone).into()
    }

    /// It is an error for the `uncaught-exception-handler` to return.
    pub(in crate::engine::machine) fn last_handler_returned(&self, program: &Program) -> Fault {
        let (what, original) = self.describe_raised(program, &self.thread.operands()[0]);
        let message = format!("handler for uncaught exceptions: did not escape; original {what}: {original}");
        Problem::Raised(EXN.instance(vec![Value::string(&message)]), Search::Nobody).into()
    }

    fn describe_raised(&self, program: &Program, value: &Value) -> (&'static str, String) {
        match self.message_of(value) {
            Some(_) => (
                "exception raised",
                self.message(program, &Problem::Raised(value.clone(), Search::Nobody).into()),
            ),
            None => ("raise called (with non-exception value)", self.show(value)),
        }
    }

    fn deliver(&mut self, program: &Program, fault: Fault) -> Contraction {
        let exception = self.exception(program, &fault);
        if let Problem::Error(error) = &*fault.0
            && let Some(message) = exception.as_ref().and_then(|given| self.message_of(given))
        {
            self.caught = Some(Caught { error: error.clone(), message: message.clone() });
        }
        // After a handler has returned, the search goes on from its own frame.
        let (start, raise) = match self.thread.finished_watch(program) {
            Watch::Handling { distance, .. } => {
                (self.thread.depth().saturating_sub(distance), Known::RaiseAgain)
            }
            _ if fault.search() == Search::Catchers => (self.thread.depth(), Known::RaiseAgain),
            _ => (self.thread.depth(), Known::Raise),
        };
        let found =
            (0..start).rev().find_map(|depth| Some((depth, self.catcher_at(program, depth, &fault)?)));
        if let Some(exception) = &exception {
            let passed = found.as_ref().map_or(0, |(depth, _)| *depth)..start;
            self.fail_promises(program, passed, exception);
        }
        let Some((depth, catcher)) = found else { return self.uncaught(program, fault, raise) };
        let again = self.raising_again(&fault, exception.clone(), raise);
        let exception = exception.unwrap_or(Value::Void);
        match catcher {
            Catcher::Handler { handler } => {
                Ok(self.rule_raise_to_handler(program, depth, handler, exception))
            }
            Catcher::Handling { first } => self.uncaught(
                program,
                self.raised_by_handler(program, &exception, &first),
                Known::RaiseUncaught,
            ),
            _ if let Some(step) = self.rule_wind_out(program, depth, &again) => Ok(step),
            Catcher::Handlers { dispatch } => Ok(self.rule_raise(program, depth, dispatch, exception)),
            Catcher::Test(TestKind::Reported { kind, text }) => {
                self.rule_test_reported_error(program, depth, kind, text, &fault)
            }
            Catcher::Test(kind) => self.rule_test_raised(program, depth, kind, &fault),
            Catcher::TestCase => self.rule_test_failed(program, depth, &fault),
        }
    }

    /// The promises whose bodies an exception has left, by the frames that it has passed.
    fn fail_promises(&mut self, program: &Program, passed: std::ops::Range<usize>, exception: &Value) {
        for depth in passed {
            let Some(promise) = self.promise_awaited_at(program, depth).cloned() else { continue };
            let role = self.store.object(&promise).and_then(Object::code).map(|body| body.signature.role);
            if role == Some(ClosureKind::Promise)
                && let Some(Object::Promise(promise)) = self.store.object_mut(&promise)
            {
                *promise = Promise::Failed(exception.clone());
            }
        }
    }

    fn catcher_at(&self, program: &Program, depth: usize, fault: &Fault) -> Option<Catcher> {
        let is_exception = !matches!(*fault.0, Problem::CheckFailed(_));
        let is_for_anyone = is_exception && fault.search() == Search::Anyone;
        match (&program[self.thread.frames[depth].node].op, self.thread.watch_at(program, depth)) {
            _ if fault.search() == Search::Nobody => None,
            (_, Some(Watch::Handler { handler })) if is_for_anyone => {
                Some(Catcher::Handler { handler: handler.clone() })
            }
            (_, Some(Watch::Handling { exception, .. })) if is_for_anyone => {
                Some(Catcher::Handling { first: exception.clone() })
            }
            (_, Some(Watch::Handlers { dispatch })) if is_exception => Some(Catcher::Handlers { dispatch }),
            (_, Some(Watch::TestCase { .. })) => Some(Catcher::TestCase),
            (Op::Extent(Extent::Check), _) if !self.is_in_test_case(program, depth) => {
                Some(Catcher::TestCase)
            }
            (Op::Test(kind), _) => Some(Catcher::Test(*kind)),
            _ => None,
        }
    }

    fn uncaught(&mut self, program: &Program, fault: Fault, raise: Known) -> Contraction {
        if fault.search() != Search::Nobody
            && raise != Known::RaiseUncaught
            && let Some(handler) = self.cell_value(program, &self.builtins.known(Known::UncaughtHandler))
            && !eq(&handler, &self.builtins.known(Known::DefaultUncaughtHandler))
            && let Some(exception) = self.exception(program, &fault)
        {
            return Ok(self.rule_raise_uncaught(program, handler, exception));
        }
        let raise = if fault.search() == Search::Nobody { Known::RaiseUncaught } else { raise };
        let again = self.raising_again(&fault, self.exception(program, &fault), raise);
        match self.rule_wind_out(program, 0, &again) {
            Some(step) => Ok(step),
            None if self.scheduler.is_main() => Err(fault),
            None => self.rule_raise_in_thread(program, &fault),
        }
    }

    /// The call that goes on with a fault, once a `dynamic-wind` has been left.
    fn raising_again(&self, fault: &Fault, exception: Option<Value>, raise: Known) -> [Value; 2] {
        match &*fault.0 {
            Problem::CheckFailed(report) => {
                [self.builtins.known(Known::FailCheck), Value::literal_string(report)]
            }
            _ => [self.builtins.known(raise), exception.into()],
        }
    }

    fn raised_by_handler(&self, program: &Program, second: &Value, first: &Value) -> Fault {
        let (what, second) = self.describe_raised(program, second);
        let (original, first) = self.describe_raised(program, first);
        Fault::new(
            ErrorKind::Fail,
            format!("{what} by exception handler: {second}; original {original}: {first}"),
        )
    }

    /// What a handler is given. A failed check is for a test case alone.
    fn exception(&self, program: &Program, fault: &Fault) -> Option<Value> {
        match &*fault.0 {
            Problem::Error(error) => {
                let floor = self.find_prompt(program, &System::DefaultTag.only())?;
                Some(error.exception(self.marks(program, floor)))
            }
            Problem::Raised(value, _) => Some(value.clone()),
            _ => None,
        }
    }

    /// The first field of an exception.
    fn message_of<'v>(&'v self, exception: &'v Value) -> Option<&'v Value> {
        self.store.instance(&EXN.in_place(), exception)?.first()
    }

    /// The message of an error, as the program's language words it.
    pub(in crate::engine::machine) fn message(&self, program: &Program, fault: &Fault) -> String {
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
