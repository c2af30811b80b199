//! Fast paths: forms whose operands are all formulas, taken whole, with no frame.

use std::rc::Rc;

use super::formula::Formula;
use super::plan::{Callee, Effect, Plans, Round, Then};
use crate::engine::builtins::shortcut::Unboxed;
use crate::engine::machine::{Machine, Next};
use crate::engine::syntax::Program;
use crate::engine::value::{Birth, FunctionId, Kind, Object, Record, Sequence, Value};

impl Machine {
    /// A call of a procedure whose parameters are all plain. `steps` are those of its operands.
    #[inline(always)]
    pub(super) fn enter_fast(
        &mut self,
        program: &Program,
        plans: &Plans,
        callee: Callee,
        arguments: &[Formula],
        steps: u64,
    ) -> Option<Next> {
        let function = match callee {
            Callee::Local(slot) | Callee::Itself(slot, _) => self.local(slot),
            Callee::TopLevel(var) => self.top_level_value(var)?,
        };
        let &Value::Object(key) = function else { return None };
        let Object::Procedure(closure) = &self.store.stored(key).object else { return None };
        let function = closure.function.0 as usize;
        let entrance = plans.entrances[function].as_ref()?;
        if entrance.parameters.len() != arguments.len() {
            return None;
        }
        if let ([argument], [parameter]) = (arguments, &*entrance.parameters)
            && let Unboxed::Fix(n) = self.work_out_hot(argument)
        {
            self.thread.activate_for(entrance, closure);
            self.bind_parameter(parameter, move || Value::Fix(n));
        } else {
            let base = self.push_values_of(arguments)?;
            self.thread.activate_for(entrance, self.store.stored(key).object.code()?);
            self.bind_parameters(&entrance.parameters, base);
        }
        self.counts.calls_made[function] += 1;
        self.steps += steps;
        Some(self.step_into(program, entrance.body))
    }

    /// Gives where they begin on the stack. If one has to be given up, none is pushed.
    #[inline(always)]
    fn push_values_of(&mut self, formulas: &[Formula]) -> Option<usize> {
        let base = self.thread.values.len();
        for formula in formulas {
            if !self.push_value_of(formula) {
                self.thread.drop_values(base);
                return None;
            }
        }
        Some(base)
    }

    /// A local procedure's tail call of itself. Its activation has the locations that it has kept already.
    #[inline(always)]
    pub(super) fn loop_fast(
        &mut self,
        program: &Program,
        plans: &Plans,
        function: FunctionId,
        arguments: &[Formula],
        steps: u64,
    ) -> Option<Next> {
        let function = function.0 as usize;
        let entrance = plans.entrances[function].as_ref()?;
        if let ([argument], [parameter]) = (arguments, &*entrance.parameters)
            && let Unboxed::Fix(n) = self.work_out_hot(argument)
        {
            self.bind_parameter(parameter, move || Value::Fix(n));
        } else {
            let base = self.push_values_of(arguments)?;
            self.bind_parameters(&entrance.parameters, base);
        }
        self.counts.calls_made[function] += 1;
        self.steps += steps;
        Some(self.step_into(program, entrance.body))
    }

    /// The next round of a loop that counts up, once the values from `base` on are its accumulators. The range is
    /// taken from its old location and used again, since nothing else can lead there.
    #[inline(always)]
    pub(super) fn count_on(&mut self, program: &Program, round: &Round, base: usize) -> Option<Next> {
        let next = self.next_count(round)?;
        Birth::in_state(self.steps + 1).begin();
        let Value::Record(mut range) =
            self.store.take(self.thread.location(self.thread.env, round.rest.binder.slot))
        else {
            unreachable!("the next count has come from this record")
        };
        match Rc::get_mut(&mut range) {
            Some(own) => own.reuse_with(next + 1),
            None => {
                let fields = [Value::Fix(next + 1), range.fields[1].clone()];
                range = Rc::new(Record::new(range.kind.clone(), fields.into_iter().collect()));
            }
        }
        if !round.accumulators.is_empty() {
            self.bind_parameters(&round.accumulators, base);
        }
        self.bind_parameter(&round.element, move || Value::Fix(next));
        self.bind_parameter(&round.rest, move || Value::Record(range));
        Some(self.step_into(program, round.body))
    }

    /// The element of that round, if the loop is of that kind and has one.
    #[inline(always)]
    pub(super) fn next_count(&self, round: &Round) -> Option<i64> {
        if !round.owns_rest || self.has_captured {
            return None;
        }
        let Value::Record(range) = self.local(round.rest.binder.slot) else { return None };
        match (&range.kind, &*range.fields) {
            (Kind::Sequence(Sequence::Range), &[Value::Fix(next), Value::Fix(end)]) if next < end => {
                Some(next)
            }
            _ => None,
        }
    }

    /// An assignment of a plain value or a conditional that does nothing, and perhaps the `begin` that it is the first part of.
    #[inline(always)]
    pub(super) fn pass_fast(
        &mut self,
        program: &Program,
        effect: &Effect,
        then: Then,
        steps: u64,
    ) -> Option<Next> {
        match effect {
            Effect::SetElement([vector, index, element]) => {
                let Unboxed::Other(&Value::Object(vector)) = self.work_out(vector) else { return None };
                let Unboxed::Fix(index) = self.work_out(index) else { return None };
                let index = usize::try_from(index).ok()?;
                let is_set = match self.work_out_hot(element) {
                    Unboxed::Fix(n) => self.store.set_plain_element(vector, index, move || Value::Fix(n)),
                    Unboxed::Truth(truth) => {
                        self.store.set_plain_element(vector, index, move || Value::Bool(truth != 0))
                    }
                    _ => false,
                };
                is_set.then_some(())?;
            }
            Effect::Nothing(test, branch) => {
                matches!(branch.on(self.work_out_hot(test)), Then::Void).then_some(())?;
            }
            Effect::Set(target, value) => {
                let Unboxed::Fix(n) = self.work_out(value) else { return None };
                self.store.assign_integer(self.location_of(*target)?, n).then_some(())?;
            }
        }
        self.steps += steps;
        self.take_branch(program, then)
    }
}
