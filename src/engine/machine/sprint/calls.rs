//! Calls whose operands are values, made with no frame.

use super::halt::Halt;
use super::plan::{Entrance, Finish, Plan, Plans};
use crate::engine::builtins::{Body, Call, Fault, Template, Unfolding};
use crate::engine::machine::{Focus, Machine, Next, Thread};
use crate::engine::syntax::{Argument, Program};
use crate::engine::value::{Birth, Closure, Kind, NodeId, Object, Primitive, Value};

/// Where a call is on the stack of values.
#[derive(Clone, Copy)]
pub struct Stacked {
    /// The values of the form's operands begin here.
    pub base: usize,
    /// The procedure is here, and its arguments are all that follow. It is `base`, unless lists have been spread out.
    pub start: usize,
}

impl Thread {
    #[inline(always)]
    pub(super) fn activate_for(&mut self, entrance: &Entrance, closure: &Closure) {
        self.activate(entrance.slot_count);
        let slots = &mut self.slots[self.env.start as usize..];
        for (slot, location) in entrance.captures.iter().zip(&closure.captured) {
            slots[slot.0 as usize] = *location;
        }
    }

    /// Pushes the values from `base` on once more, with the elements of each spliced list in its place.
    fn spread(&mut self, kinds: &[Argument], base: usize) {
        for (kind, index) in kinds.iter().zip(base..) {
            let value = self.values[index].copy();
            match kind {
                Argument::Spliced => value.items().for_each(|item| self.values.push(item.copy())),
                _ => self.values.push(value),
            }
        }
    }
}

impl Machine {
    /// `None` if nothing has been done, because it is no procedure with just these plain parameters.
    #[inline(always)]
    pub(super) fn call_closure(&mut self, program: &Program, plans: &Plans, call: Stacked) -> Option<Next> {
        let [Value::Object(key), arguments @ ..] = &self.thread.values[call.start..] else { return None };
        let Object::Procedure(closure) = &self.store.stored(*key).object else { return None };
        let function = closure.function.0 as usize;
        let entrance = plans.entrances[function].as_ref()?;
        if entrance.parameters.len() != arguments.len() {
            return None;
        }
        self.thread.activate_for(entrance, closure);
        self.counts.calls_made[function] += 1;
        self.bind_parameters(&entrance.parameters, call.base);
        Some(self.step_into(program, entrance.body))
    }

    /// The step of a form that is none of the commonest cases.
    #[inline(never)]
    pub(super) fn finish_slowly(
        &mut self,
        program: &Program,
        plans: &Plans,
        id: NodeId,
        plan: &Plan,
        base: usize,
    ) -> Result<Next, Halt> {
        let top = self.thread.values.len();
        let start = match &plan.finish {
            _ if top - base != plan.operands.len() || !program.contracts.is_empty() => None,
            Finish::Call | Finish::Unary(..) | Finish::Binary(_) => Some(base),
            Finish::Spread(kinds) => {
                self.thread.spread(kinds, base);
                Some(top)
            }
            _ => None,
        };
        if let Some(start) = start {
            let call = Stacked { base, start };
            let outcome = match self.thread.values[start..] {
                [Value::Primitive(primitive), ..] => self.call_builtin(program, plans, id, primitive, call),
                [_, _, ..] if start > base => self.call_closure(program, plans, call).map(Ok),
                _ => None,
            };
            match outcome {
                Some(outcome) => return outcome.map_err(Halt::Failed),
                None => self.thread.drop_values(top),
            }
        }
        self.finish_by_rules(program, id, plan, base)
    }

    /// `None` if nothing has been done. After a fault the machine rests on the call.
    #[inline(always)]
    fn call_builtin(
        &mut self,
        program: &Program,
        plans: &Plans,
        id: NodeId,
        primitive: &'static Primitive,
        stacked: Stacked,
    ) -> Option<Result<Next, Fault>> {
        let builtin = self.builtins.builtin(primitive);
        let is_direct = stacked.start == stacked.base && matches!(builtin.body, Body::Plain(_));
        let runs_quietly = builtin.definition.is_some()
            || (matches!(builtin.body, Body::Unfolds(_)) && program.policy.follows_drracket());
        if !primitive.arity.accepts(self.thread.values.len() - stacked.start - 1) || runs_quietly {
            return None;
        }
        if !is_direct {
            self.prepare_world(program, builtin);
        }
        let args = &self.thread.values[stacked.start + 1..];
        let mut call =
            Call { primitive, args, keywords: &[], store: &mut self.store, world: &mut self.world };
        let is_written = builtin.reads_as_value.is_some_and(|test| test(&call));
        if is_written && (!is_direct || builtin.known.is_some()) {
            return None;
        }
        // A constructor that is written as its result is takes no step.
        let steps = self.steps + u64::from(!is_written);
        Birth::in_state(steps).begin();
        let unfolding = match builtin.body {
            Body::Plain(body) => body(&mut call).map(Unfolding::Done),
            Body::Unfolds(body) => body(&mut call),
        };
        let next = match unfolding {
            Ok(Unfolding::Done(result)) if !is_several(&result) => {
                self.thread.drop_values(stacked.base);
                self.thread.values.push(result);
                Next::Return
            }
            Ok(Unfolding::Into(template, values))
                if template != Template::HandleEvent
                    && let Some(entrance) = &plans.entrances[program.template(template).0 as usize] =>
            {
                self.note_site(program, id);
                self.thread.drop_values(stacked.base);
                self.thread.activate(entrance.slot_count);
                for (parameter, value) in entrance.parameters.iter().zip(values) {
                    self.bind_parameter(parameter, move || value);
                }
                Next::Evaluate(entrance.body.node)
            }
            _ if is_written => return None,
            unusual => return Some(self.go_on_by_rules(program, id, stacked, unusual)),
        };
        self.steps = steps;
        Some(Ok(next))
    }

    /// The built-in has been called, and may not be called again.
    #[cold]
    fn go_on_by_rules(
        &mut self,
        program: &Program,
        id: NodeId,
        call: Stacked,
        unfolding: Result<Unfolding, Fault>,
    ) -> Result<Next, Fault> {
        let values = self.thread.values[call.start..].to_vec();
        self.thread.drop_values(call.base + program[id].operands.len());
        self.push_frame_at(id, call.base);
        self.settled = self.thread.frames.len();
        self.thread.focus = Focus::Frame;
        let (_, next) = self.follow_unfolding(program, unfolding?, &values, self.store.objects_made())?;
        self.steps += 1;
        Ok(next)
    }
}

pub fn is_several(result: &Value) -> bool {
    matches!(result, Value::Record(record) if matches!(record.kind, Kind::Values))
}
