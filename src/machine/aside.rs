//! Running code on a copy of the machine, so that it takes no steps and leaves no trace.

use super::{Machine, Next};
use crate::builtins::{ErrorKind, Fault, Known, Limit, Problem, Reply, Template};
use crate::syntax::Program;
use crate::value::{FunctionId, Value};

/// For all the calls of one aside together.
const MOST_STEPS: u64 = 200_000_000;

pub(super) struct Aside<'p> {
    pub machine: Machine,
    program: &'p Program,
    steps_left: u64,
}

impl Machine {
    /// `kept` is whatever the caller will use that only the expression leads to.
    pub(super) fn aside<'p>(&mut self, program: &'p Program, kept: &[Value]) -> Aside<'p> {
        let thread = std::mem::take(&mut self.thread);
        let mut machine = self.clone();
        self.thread = thread;
        machine.thread.values.extend_from_slice(kept);
        machine.landing = None;
        machine.is_aside = true;
        Aside { machine, program, steps_left: MOST_STEPS }
    }
}

impl Aside<'_> {
    /// The result of a function that has no parameters and no free variables.
    pub fn result_of(&mut self, function: FunctionId) -> Reply {
        let thunk = self.machine.new_procedure(self.program, function);
        self.call(thunk, Vec::new())
    }

    pub fn call_known(&mut self, builtin: Known, arguments: Vec<Value>) -> Reply {
        self.call(self.machine.builtins.known(builtin), arguments)
    }

    /// Its result stays on the stack, and so is never garbage.
    pub fn call(&mut self, procedure: Value, arguments: Vec<Value>) -> Reply {
        let machine = &mut self.machine;
        let program = self.program;
        let mut next: Next =
            machine.enter_template(program, Template::Call, vec![procedure, Value::list(arguments)]);
        while machine.refocus_above(program, next, 0) {
            self.steps_left = self.steps_left.checked_sub(1).ok_or(Limit::Aside)?;
            if self.steps_left.is_multiple_of(super::AUDIT_INTERVAL) {
                machine.check_memory()?;
            }
            machine.collect_if_due();
            next = machine.contract(program).map_err(|fault| machine.portable(program, fault))?.1;
        }
        Ok(machine.thread.last_value().clone())
    }
}

impl Machine {
    /// A raised value may refer to objects that only the copy has.
    fn portable(&self, program: &Program, fault: Fault) -> Fault {
        match *fault.0 {
            Problem::Raised(..) => Fault::new(ErrorKind::Fail, self.message(program, &fault)),
            _ => fault,
        }
    }
}
