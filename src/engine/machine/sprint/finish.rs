//! The step of a form whose operands are values. Each case here does what its rule does, and leaves whatever is
//! unusual, errors included, to that rule.

use std::rc::Rc;

use super::calls::{Stacked, is_several};
use super::halt::Halt;
use super::plan::{Body, Branch, Finish, Plan, Plans, Round, Then};
use crate::engine::builtins::data::walk::{self, advance};
use crate::engine::builtins::shortcut::Unboxed;
use crate::engine::machine::{Focus, Machine, Next};
use crate::engine::syntax::Program;
use crate::engine::value::{Birth, Entry, Kind, NodeId, Record, Sequence, StructType, Value};

impl Branch {
    #[inline(always)]
    pub fn on(&self, test: Unboxed) -> Then {
        match test {
            Unboxed::Truth(0) => self.no,
            Unboxed::Truth(_) => self.yes,
            Unboxed::Unknown => Then::Other,
            _ => self.other,
        }
    }
}

impl Machine {
    /// Counts the step that leads to a body.
    #[inline(always)]
    pub(super) fn step_into(&mut self, program: &Program, body: Body) -> Next {
        self.steps += 1;
        if body.is_block { self.enter_block(program, body.node) } else { Next::Evaluate(body.node) }
    }

    #[inline(never)]
    fn enter_block(&mut self, program: &Program, block: NodeId) -> Next {
        self.enter(program, block)
    }

    /// Counts a step, whose result takes the place of the values from `base` on.
    #[inline(always)]
    fn step_to(&mut self, result: Value, base: usize) -> Next {
        self.steps += 1;
        self.thread.drop_values(base);
        self.thread.values.push(result);
        Next::Return
    }

    #[inline(always)]
    pub(super) fn take_branch(&mut self, program: &Program, then: Then) -> Option<Next> {
        match then {
            Then::Body(body) => Some(self.step_into(program, body)),
            Then::Void => Some(self.step_to(Value::Void, self.thread.values.len())),
            Then::Truth(truth) => Some(self.step_to(Value::Bool(truth), self.thread.values.len())),
            Then::Other => None,
        }
    }

    /// As [`step_to`](Self::step_to), if there is a result. The commonest is made in its place.
    #[inline(always)]
    fn step_to_plain(&mut self, result: Option<Value>, base: usize) -> Option<Next> {
        Some(match result? {
            Value::Fix(n) => self.step_to(Value::Fix(n), base),
            other => self.step_to(other, base),
        })
    }

    /// `None` if nothing has been done, because it is not one of the common cases.
    #[inline(always)]
    pub(super) fn finish_quickly(
        &mut self,
        program: &Program,
        plans: &Plans,
        plan: &Plan,
        base: usize,
    ) -> Option<Next> {
        let values = &self.thread.values[base..];
        match (&plan.finish, values) {
            (Finish::Call, _) if values.len() == plan.operands.len() => {
                self.call_closure(program, plans, Stacked { base, start: base })
            }
            (Finish::Binary(binary), [_, first, second]) => {
                let result = binary.of(&self.store, Unboxed::of(first), Unboxed::of(second));
                self.step_to_plain(result.to_value(), base)
            }
            (Finish::Unary(unary, pairs), [_, operand]) => {
                let result = unary.of(*pairs, &self.store, Unboxed::of(operand));
                self.step_to_plain(result.to_value(), base)
            }
            (Finish::Branch(branch), [test]) => match branch.on(Unboxed::of(test)) {
                Then::Other => None,
                then => {
                    self.thread.drop_values(base);
                    self.take_branch(program, then)
                }
            },
            (Finish::Decide(_), [.., Value::Bool(truth)]) => Some(self.step_to(Value::Bool(*truth), base)),
            // A form that has had to wait for something has a value too many.
            _ if values.len() != plan.operands.len() => None,
            (Finish::Rewrite(body), _) => {
                self.thread.drop_values(base);
                Some(self.step_into(program, *body))
            }
            (Finish::Let(parameters, body), _) => {
                self.bind_parameters(parameters, base);
                Some(self.step_into(program, *body))
            }
            (Finish::SetElement, [_, Value::Object(vector), Value::Fix(index), element]) => {
                let is_set = self.store.set_element(*vector, usize::try_from(*index).ok()?, element.copy());
                is_set.then(|| self.step_to(Value::Void, base))
            }
            (Finish::Set(target), [value]) => {
                self.value_of(*target)?;
                let location = self.location_of(*target)?;
                self.store.assign(location, value.copy());
                Some(self.step_to(Value::Void, base))
            }
            (Finish::Define(target), [value]) if !is_several(value) && self.value_of(*target).is_none() => {
                let location = self.location_of(*target)?;
                self.store.assign(location, value.copy());
                Some(self.step_to(Value::Void, base))
            }
            (Finish::Unpack(clause), [_]) => self.unpack(program, clause, base),
            (Finish::Construct(of), _) => Some(self.construct(of, base)),
            (Finish::Loop(round), _) => self.take_element(program, round, base),
            _ => None,
        }
    }

    #[inline(never)]
    fn construct(&mut self, of: &Rc<StructType>, base: usize) -> Next {
        Birth::in_state(self.steps).begin();
        let values = &mut self.thread.values;
        let fields = match &mut values[base + 1..] {
            [a, b, c] => [a, b, c].map(|field| std::mem::replace(field, Value::Void)).into(),
            _ => values.drain(base + 1..).collect(),
        };
        let instance = Rc::new(Record::new(Kind::Struct(of.clone()), fields));
        self.thread.drop_values(base);
        self.thread.values.push(Value::Record(instance));
        Next::Return
    }

    #[inline(never)]
    fn take_element(&mut self, program: &Program, round: &Round, base: usize) -> Option<Next> {
        // The range may have waited on the stack while its location was collected.
        let location = Entry::Location(self.thread.location(self.thread.env, round.rest.binder.slot));
        if self.store.holds(location) && self.next_count(round).is_some() {
            self.thread.values.pop();
            return self.count_on(program, round, base);
        }
        Birth::in_state(self.steps + 1).begin();
        let next = match self.thread.last_value() {
            sequence @ Value::Record(record) => match record.kind {
                Kind::Sequence(
                    Sequence::Range
                    | Sequence::Naturals
                    | Sequence::List
                    | Sequence::Members
                    | Sequence::Vector
                    | Sequence::String,
                ) => advance(&self.store, sequence)?,
                _ => return None,
            },
            list @ Value::Pair(_) => advance(&self.store, list)?,
            _ => return None,
        };
        let walk::Next::Element(element, rest) = next else { return None };
        self.thread.values.pop();
        if !round.accumulators.is_empty() {
            self.bind_parameters(&round.accumulators, base);
        }
        self.bind_parameter(&round.element, move || element);
        self.bind_parameter(&round.rest, move || rest);
        Some(self.step_into(program, round.body))
    }

    /// What refocusing would do with the form, and then its rule if it is a redex.
    #[inline(never)]
    pub(super) fn finish_by_rules(
        &mut self,
        program: &Program,
        id: NodeId,
        plan: &Plan,
        base: usize,
    ) -> Result<Next, Halt> {
        let node = &program[id];
        Birth::in_state(self.steps).begin();
        if matches!(plan.finish, Finish::Leaf) {
            if self.starts_silently(program, id) {
                return Ok(Next::Return);
            }
            self.thread.focus = Focus::Leaf(id);
        } else {
            self.push_frame_at(id, base);
            self.settled = self.thread.frames.len();
            if self.may_end_silently(node, base as u32)
                && let Some(next) = self.end_silently(program, node)
            {
                return Ok(next);
            }
            self.thread.focus = Focus::Frame;
        }
        Birth::in_state(self.steps + 1).begin();
        let (_, next) = self.contract(program).map_err(Halt::Failed)?;
        self.steps += 1;
        Ok(next)
    }
}
