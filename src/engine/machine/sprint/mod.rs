//! Taking many steps at once, when nobody is looking at them.
//!
//! A sprint reaches the same state as the rules do one step at a time: the same frames, locations, names, garbage
//! and number. It only leaves out work that no later state would show. It does not stop on each redex, it pushes a
//! frame only around an operand that needs one, and it takes a [formula] or a [fast path](fast_path) in one go. For all else it
//! asks the rules. `tests/suite/sprinting.rs` holds the two to the same states.

mod binding;
mod calls;
mod fast_path;
mod finish;
mod formula;
mod halt;
mod matching;
mod plan;
mod planning;

use std::cell::OnceCell;
use std::rc::Rc;

use super::{Focus, Machine, Next};
use crate::engine::builtins::Fault;
use crate::engine::options::Objects;
use crate::engine::syntax::Program;
use crate::engine::value::{Birth, Frame, NodeId, Value};
use halt::Halt;
use plan::{Callee, FastPath, Finish, Plan, Plans};

/// Fewer steps than these are not worth making the plans for.
const SHORTEST: u64 = 8;

/// The plans for a program. They are made when first needed, and copies of a machine share them.
#[derive(Clone, Default)]
pub struct Course(Rc<OnceCell<Plans>>);

/// Where a row of fast paths has led.
enum Landed<'p> {
    /// A form whose operands have to be evaluated.
    On(NodeId, &'p Plan),
    WithValue,
    Halted(Halt),
}

impl Machine {
    /// Threads have their turns counted step by step, and `--objects all` names what each step makes.
    pub(super) fn may_sprint(&self, target: u64) -> bool {
        target.min(self.limits.next_audit).saturating_sub(self.steps) >= SHORTEST
            && !self.is_supervised
            && self.objects == Objects::Mutable
            && !self.is_collection_due()
            && matches!(self.thread.focus, Focus::Leaf(_) | Focus::Frame)
    }

    /// Goes some way towards state `target`, and rests on a redex. A fault is that of the step from there.
    pub(super) fn sprint(&mut self, program: &Program, target: u64) -> Result<(), Fault> {
        let course = self.course.clone();
        let plans = course.0.get_or_init(|| Plans::of(program, self.builtins));
        let mut next = match self.thread.focus {
            Focus::Leaf(node) => Next::Evaluate(node),
            _ => Next::Return,
        };
        loop {
            let halt = self.run_plans(program, plans, next, target.min(self.limits.next_audit));
            let stopped = match halt {
                Halt::Failed(fault) => return Err(fault),
                Halt::Before(stopped) | Halt::Collect(stopped) => stopped,
            };
            Birth::in_state(self.steps).begin();
            self.refocus(program, stopped);
            self.collect_if_due();
            next = match self.thread.focus {
                _ if matches!(halt, Halt::Before(_)) => return Ok(()),
                Focus::Leaf(node) => Next::Evaluate(node),
                Focus::Frame => Next::Return,
                Focus::Finished | Focus::Idle => return Ok(()),
            };
        }
    }

    /// Takes no step past state `limit`.
    #[inline(never)]
    fn run_plans(&mut self, program: &Program, plans: &Plans, mut next: Next, mut limit: u64) -> Halt {
        loop {
            // The form that is being worked on has no frame, and its values are on the stack from `base` on.
            let (node, plan, base) = match next {
                Next::Evaluate(node) => match self.take_fast_paths(program, plans, node, limit) {
                    Landed::On(node, plan) => (node, plan, self.thread.values.len()),
                    Landed::WithValue => {
                        next = Next::Return;
                        continue;
                    }
                    Landed::Halted(halt) => return halt,
                },
                Next::Return => {
                    let Some(&frame) = self.thread.frames.last() else { return Halt::Before(next) };
                    let plan = &plans.nodes[frame.node.0 as usize];
                    if self.steps + plan.most_steps > limit || matches!(plan.finish, Finish::Stop) {
                        return Halt::Before(next);
                    }
                    self.thread.frames.pop();
                    self.thread.env = frame.env;
                    (frame.node, plan, frame.base as usize)
                }
            };
            if let Some(operand) = self.take_operands(plan, base) {
                self.push_frame_at(node, base);
                next = Next::Evaluate(operand);
                continue;
            }
            next = match self.finish_quickly(program, plans, plan, base) {
                Some(next) => next,
                None => {
                    let outcome = self.finish_slowly(program, plans, node, plan, base);
                    self.audit_soon_after_much_work();
                    limit = limit.min(self.limits.next_audit);
                    match outcome {
                        Ok(next) => next,
                        Err(halt) => return halt,
                    }
                }
            };
            if self.is_collection_due() {
                return Halt::Collect(next);
            }
        }
    }

    /// Takes one fast path after another, up to a form that is none or to a value.
    #[inline(always)]
    fn take_fast_paths<'p>(
        &mut self,
        program: &Program,
        plans: &'p Plans,
        mut node: NodeId,
        limit: u64,
    ) -> Landed<'p> {
        loop {
            let plan = &plans.nodes[node.0 as usize];
            if self.steps + plan.most_steps > limit {
                return Landed::Halted(Halt::Before(Next::Evaluate(node)));
            }
            let landed = match &plan.fast_path {
                FastPath::Value(formula) if self.push_value_of(formula) => {
                    self.steps += plan.fast_steps;
                    return Landed::WithValue;
                }
                FastPath::Branch(test, branch) => {
                    let landed = self.take_branch(program, branch.on(self.work_out_hot(test)));
                    landed.inspect(|_| self.steps += plan.fast_steps)
                }
                // A continuation may have run the procedure's definition a second time.
                FastPath::Call(Callee::Itself(_, function), arguments)
                    if !self.has_captured && self.thread.is_in_tail_position() =>
                {
                    self.loop_fast(program, plans, *function, arguments, plan.fast_steps)
                }
                FastPath::Call(callee, arguments) => {
                    self.enter_fast(program, plans, *callee, arguments, plan.fast_steps)
                }
                FastPath::Effect(effect, then) => self.pass_fast(program, effect, *then, plan.fast_steps),
                FastPath::Count(round) => self.count_on(program, round, self.thread.values.len()),
                FastPath::Value(_) | FastPath::None => None,
            };
            node = match landed {
                Some(Next::Return) => return Landed::WithValue,
                Some(next) if self.is_collection_due() => return Landed::Halted(Halt::Collect(next)),
                Some(Next::Evaluate(body)) => body,
                None if matches!(plan.finish, Finish::Stop) => {
                    return Landed::Halted(Halt::Before(Next::Evaluate(node)));
                }
                None => return Landed::On(node, plan),
            };
        }
    }

    /// Works out the operands that are formulas, up to the first that is not. That one has to be evaluated.
    #[inline(always)]
    fn take_operands(&mut self, plan: &Plan, base: usize) -> Option<NodeId> {
        let finished = self.thread.values.len() - base;
        for operand in plan.operands.get(finished..)? {
            if let Finish::Decide(connective) = plan.finish
                && let Some(last) = self.thread.values[base..].last()
                && !matches!(last, Value::Bool(truth) if *truth != connective.decisive())
            {
                return None;
            }
            match &operand.formula {
                Some(counted) if self.push_value_of(&counted.formula) => self.steps += counted.steps,
                _ => return Some(operand.node),
            }
        }
        None
    }

    #[inline(always)]
    fn push_frame_at(&mut self, node: NodeId, base: usize) {
        self.thread.frames.push(Frame { node, base: base as u32, env: self.thread.env });
    }
}
