//! Forcing the promises of a lazy language. A promise is shown as its expression, so none of this is a step.

use crate::engine::builtins::{Builtin, Fault, Reply};
use crate::engine::language::{Feature, Language};
use crate::engine::machine::{Machine, Next};
use crate::engine::syntax::{Needer, Op, Program};
use crate::engine::value::{Object, ObjectKey, Promise, StructOp, Value};

fn takes_promises(row: &Builtin) -> bool {
    let language = row.definition.and_then(|definition| definition.language.parse::<Language>().ok());
    row.only_keeps() || language.is_some_and(|language| language.has(Feature::CallByNeed))
}

impl Machine {
    /// Moves on from the top frame, which needs its operand's value. It holds that operand, and after a promise's body has
    /// run, the result as well.
    pub(in crate::engine::machine) fn meet_need(
        &mut self,
        program: &Program,
        needer: Needer,
    ) -> Reply<Option<Next>> {
        let is_forced = needer == Needer::Form || self.is_callee_strict();
        let value = match (self.thread.operands(), self.store.object(&self.thread.operands()[0])) {
            ([promise, result], _) => {
                let result = result.clone();
                if let Some(Object::Promise(promise)) = self.store.object_mut(&promise.clone()) {
                    *promise = Promise::Forced { result: result.clone(), is_final: false };
                }
                result
            }
            (_, Some(Object::Promise(Promise::Forced { result, .. }))) => result.clone(),
            ([Value::Object(key)], Some(Object::Promise(Promise::Delayed(_)))) if is_forced => {
                let key = *key;
                self.store.start_promise(key);
                let function = self.activate_closure(program, key);
                return Ok(Some(Next::Evaluate(program[function].clauses[0].body)));
            }
            (_, Some(Object::Promise(_))) if is_forced => {
                return Err(Fault::contract("force: reentrant promise"));
            }
            (operands, _) => operands[0].clone(),
        };
        if needer == Needer::Callee {
            self.check_strict_argument(&value)?;
        }
        self.thread.pop_frame();
        self.thread.values.push(value);
        Ok(None)
    }

    fn callee_of_need(&self) -> &Value {
        &self.thread.values_of(self.thread.frames.len() - 2)[0]
    }

    /// Functions and constructors take their arguments as they are.
    fn is_callee_strict(&self) -> bool {
        match self.callee_of_need() {
            Value::Primitive(primitive) => !takes_promises(self.builtins.builtin(primitive)),
            Value::StructProc(procedure) => procedure.op != StructOp::Construct,
            _ => false,
        }
    }

    /// Most built-ins would take a promise inside an argument for a value.
    fn check_strict_argument(&self, argument: &Value) -> Reply<()> {
        match self.builtins.row_of(self.callee_of_need()) {
            Some(row) if !takes_promises(row) && !row.is_shallow && argument.holds_objects() => {
                Err(Fault::unsupported(format!("{} of a lazy list or function", row.name)))
            }
            _ => Ok(()),
        }
    }

    /// The depth of the frame that is waiting for this promise's body.
    pub fn forcing_depth(&self, promise: ObjectKey) -> Option<usize> {
        (0..self.thread.depth()).find(|depth| {
            matches!(self.program[self.thread.frames[*depth].node].op, Op::Need(_))
                && matches!(self.thread.values_of(*depth), [Value::Object(key)] if *key == promise)
        })
    }
}
