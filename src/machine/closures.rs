//! Making procedures and promises, and starting their bodies.

use super::{Machine, Thread};
use crate::syntax::{Function, Made, Node, Op, Program};
use crate::value::{Closure, FunctionId, Object, ObjectKey, Promise, Value};

impl Thread {
    /// Starts an activation of `function`, with the locations that its closure has kept.
    #[inline(always)]
    pub(super) fn activate_with(&mut self, function: &Function, closure: &Closure) {
        self.activate(function.vars.len());
        for ((_, slot), location) in function.captures.iter().zip(&closure.captured) {
            self.slots[(self.env.start + slot.0) as usize] = *location;
        }
    }
}

impl Machine {
    pub(super) fn close_over(&self, program: &Program, function: FunctionId) -> Closure {
        let captured =
            program[function].captures.iter().map(|(slot, _)| self.thread.location(self.thread.env, *slot));
        Closure {
            function,
            signature: program[function].signature.clone(),
            captured: captured.collect(),
            home: None,
        }
    }

    pub(super) fn new_procedure(&mut self, program: &Program, function: FunctionId) -> Value {
        self.collector.hidden += usize::from(program.policy.substitutes());
        self.store.allocate(Object::Procedure(self.close_over(program, function)))
    }

    pub(super) fn new_promise(&mut self, program: &Program, body: FunctionId) -> Value {
        self.store.allocate(Object::Promise(Promise::Delayed(self.close_over(program, body))))
    }

    /// Makes the objects of the top frame's operands that have been left for its own step.
    pub(super) fn make_waiting_operands(&mut self, program: &Program, node: &Node) {
        for (operand, index) in node.operands.iter().zip(self.thread.top().base as usize..) {
            self.thread.values[index] = match program[*operand].op {
                Op::Lambda { function, made: Made::ByParent } => self.new_procedure(program, function),
                Op::Delay { body, made: Made::ByParent } => self.new_promise(program, body),
                _ => continue,
            };
        }
    }

    /// Starts an activation of a procedure or of a delayed promise.
    #[inline(always)]
    pub(super) fn activate_closure(&mut self, program: &Program, object: ObjectKey) -> FunctionId {
        let (Object::Procedure(closure) | Object::Promise(Promise::Delayed(closure))) =
            &self.store.stored(object).object
        else {
            unreachable!("the caller has seen that this is a closure")
        };
        self.thread.activate_with(&program[closure.function], closure);
        closure.function
    }

    #[inline(always)]
    pub(super) fn activate_procedure(&mut self, program: &Program, procedure: ObjectKey) {
        let function = self.activate_closure(program, procedure);
        self.calls_made[function.0 as usize] += 1;
    }
}
