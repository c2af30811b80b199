//! Making procedures and promises, and starting their bodies.

use super::{Machine, Thread};
use crate::engine::builtins::Known;
use crate::engine::syntax::{Function, Made, Node, Op, Program};
use crate::engine::value::{Closure, ClosureKind, FunctionId, Object, ObjectKey, Promise, Symbol, Value};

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
        let mut closure = self.close_over(program, function);
        if closure.signature.role == ClosureKind::Curried {
            self.name_curried(&mut closure);
        }
        self.store.allocate(Object::Procedure(closure))
    }

    /// A curried procedure has captured a procedure and its arguments so far, or `curry` and a list of those. This gives
    /// that procedure, and how many arguments it has.
    fn curried_by(&self, closure: &Closure) -> Option<(&Value, usize)> {
        let [first, arguments] = *closure.captured else { return None };
        let [first, arguments] = [first, arguments].map(|location| &self.store.location(location).value);
        match self.builtins.row_of(first).and_then(|row| row.known) {
            Some(Known::Curry | Known::CurryMore) => {
                Some((arguments.items().next()?, arguments.list_length()? - 1))
            }
            _ => Some((first, arguments.list_length()?)),
        }
    }

    /// Whether it is a curried procedure that a call with no arguments leaves as it is.
    pub(super) fn wants_more(&self, closure: &Closure) -> bool {
        let is_short = |(procedure, count)| {
            count > 0 && self.store.arity(procedure).is_some_and(|arity| count < arity.least())
        };
        closure.signature.role == ClosureKind::Curried && self.curried_by(closure).is_some_and(is_short)
    }

    #[cold]
    fn name_curried(&self, closure: &mut Closure) {
        if let Some(name) =
            self.curried_by(closure).and_then(|(procedure, _)| self.store.procedure_name(procedure))
        {
            std::rc::Rc::make_mut(&mut closure.signature).name =
                Some(Symbol::new(&format!("curried:{name}")));
        }
    }

    /// The promise whose body runs inside the frame at `depth`, if that is a `remember!`.
    pub(super) fn promise_awaited_at(&self, program: &Program, depth: usize) -> Option<&Value> {
        match self.thread.values_of(depth) {
            [function, promise] if self.builtins.row_of(function)?.known == Some(Known::Remember) => {
                Some(promise).filter(|_| !program.is_users(self.thread.frames[depth].node))
            }
            _ => None,
        }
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
        let closure =
            self.store.stored(object).object.code().expect("the caller has seen that this is a closure");
        self.thread.activate_with(&program[closure.function], closure);
        closure.function
    }

    #[inline(always)]
    pub(super) fn activate_procedure(&mut self, program: &Program, procedure: ObjectKey) {
        let function = self.activate_closure(program, procedure);
        self.counts.calls_made[function.0 as usize] += 1;
    }
}
