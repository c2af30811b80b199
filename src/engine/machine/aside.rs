//! Running code on a copy of the machine, so that it takes no steps and leaves no trace.

use super::{Machine, Next};
use crate::engine::builtins::{ErrorKind, Fault, Known, Limit, Problem, Reply, Template};
use crate::engine::syntax::Program;
use crate::engine::value::{FunctionId, Value};

/// For all the calls of one aside together.
const MOST_STEPS: u64 = 200_000_000;

const MOST_NESTED: usize = 500;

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
        machine.asides += 1;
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
        self.unfold(Template::Call, vec![procedure, Value::list(arguments)])
    }

    pub fn unfold(&mut self, template: Template, values: Vec<Value>) -> Reply {
        if self.machine.asides > MOST_NESTED {
            return Err(Limit::Aside.into());
        }
        crate::engine::stack::deeper(|| self.run(template, values))
    }

    fn run(&mut self, template: Template, values: Vec<Value>) -> Reply {
        let machine = &mut self.machine;
        let program = self.program;
        let mut next: Next = machine.enter_template(program, template, values);
        while machine.refocus_above(program, next, 0) {
            self.steps_left = self.steps_left.checked_sub(1).ok_or(Limit::Aside)?;
            if self.steps_left.is_multiple_of(super::limits::AUDIT_INTERVAL) {
                machine.check_work_and_memory()?;
            }
            machine.collect_if_due();
            let contraction =
                machine.contract(program).or_else(|fault| machine.supply_own_texts(program, fault));
            next = contraction.map_err(|fault| machine.portable(program, fault))?.1;
        }
        Ok(machine.thread.last_value().clone())
    }
}

impl Machine {
    /// Takes the step again if all that it lacked was the text of a structure that prints itself.
    pub(super) fn supply_own_texts(&mut self, program: &Program, fault: Fault) -> super::Contraction {
        if !matches!(*fault.0, Problem::Unwritten) {
            return Err(fault);
        }
        if self.asides >= MOST_NESTED {
            return Err(Fault::unsupported("a structure that prints itself inside itself"));
        }
        self.contract_with_own_texts(program)
    }

    /// A raised value may refer to objects that only the copy has.
    fn portable(&self, program: &Program, fault: Fault) -> Fault {
        match *fault.0 {
            Problem::Raised(..) => Fault::new(ErrorKind::Fail, self.message(program, &fault)),
            _ => fault,
        }
    }
}
