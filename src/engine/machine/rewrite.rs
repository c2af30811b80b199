//! The operations that rules are written with. They also note where in the state a step's result lies, so that the
//! rules need know nothing of how a step is shown.

use super::{Contraction, Focus, Machine, Next};
use crate::engine::builtins::{Fault, Reply, Template};
use crate::engine::options::Objects;
use crate::engine::syntax::{Binder, Clause, Op, Program, Rule};
use crate::engine::value::{FunctionId, Kind, Location, LocationKey, NodeId, Value, VarId};

pub(super) fn exactly(who: Option<&'static str>, expected: usize, given: &[Value]) -> Reply<()> {
    if given.len() == expected { Ok(()) } else { Err(Fault::result_arity(who, expected, given.len())) }
}

/// Taking the redex's place.
impl Machine {
    /// The top frame's form → `then`.
    #[inline(always)]
    pub(super) fn proceed(&mut self, program: &Program, rule: Rule, then: NodeId) -> (Rule, Next) {
        self.thread.pop_frame();
        (rule, self.enter(program, then))
    }

    /// Starts on a body. The variables that it defines get their locations in the step that leads to it.
    #[inline(always)]
    pub(super) fn enter(&mut self, program: &Program, body: NodeId) -> Next {
        let Op::Block { binders, then } = &program[body].op else { return Next::Evaluate(body) };
        for binder in binders {
            self.bind(program, *binder, Value::Unset);
        }
        Next::Evaluate(*then)
    }

    /// The top frame's form → `value`.
    #[inline(always)]
    pub(super) fn give(&mut self, program: &Program, rule: Rule, value: Value) -> Contraction {
        if let Value::Record(record) = &value
            && matches!(record.kind, Kind::Values)
        {
            self.check_takes_several(program, self.thread.frames.len() - 1, record.fields.len())?;
        }
        self.thread.pop_frame();
        self.thread.values.push(value);
        Ok((rule, Next::Return))
    }

    /// `(form ... v)` → `v`
    pub(super) fn leave(&mut self, program: &Program, rule: Rule) -> Contraction {
        self.give(program, rule, self.thread.last_value().clone())
    }

    /// Whether the top frame's form is a form of its own. A composable continuation can put one inside an expression.
    pub(super) fn stands_alone(&self, program: &Program) -> bool {
        let around = self.thread.frames.iter().rev().nth(1);
        around.is_none_or(|frame| matches!(program[frame.node].op, Op::Lifted { .. }))
    }

    /// The top frame's form is a form of its own, and is gone.
    pub(super) fn vanish(&mut self, rule: Rule) -> (Rule, Next) {
        if self.thread.frames.len() <= self.settled {
            self.leave_no_result();
        }
        self.thread.pop_frame();
        self.thread.values.push(Value::Gone);
        (rule, Next::Return)
    }

    pub(super) fn leave_no_result(&mut self) {
        if let Some(landing) = &mut self.landing {
            landing.gone = true;
        }
    }

    /// Fails unless the continuation of `depth` frames takes other than one value.
    #[cold]
    fn check_takes_several(&self, program: &Program, depth: usize, count: usize) -> Reply<()> {
        let Some(receiver) = depth.checked_sub(1) else { return Ok(()) };
        let node = &program[self.thread.frames[receiver].node];
        let position = self.thread.values_of(receiver).len();
        let expected = match &node.op {
            Op::Rewrite { .. }
            | Op::Print { .. }
            | Op::Begin0
            | Op::Discard
            | Op::Need(_)
            | Op::Define { pattern: None, .. } => return Ok(()),
            Op::Receive | Op::Extent(_) if position + 1 == node.operands.len() => return Ok(()),
            _ if self.promise_awaited_at(program, receiver).is_some() => return Ok(()),
            Op::Let { counts: Some(counts), .. } => counts[position],
            Op::Set(targets) => targets.len(),
            _ => 1,
        };
        if expected == count { Ok(()) } else { Err(Fault::result_arity(None, expected, count)) }
    }

    /// The top frame's form → a template, with `values` for its parameters.
    pub(super) fn unfold(&mut self, program: &Program, template: Template, values: Vec<Value>) -> Next {
        self.unfold_function(program, program.template(template), values)
    }

    pub(super) fn unfold_function(
        &mut self,
        program: &Program,
        function: FunctionId,
        values: Vec<Value>,
    ) -> Next {
        self.unfold_clause(program, function, &program[function].clauses[0], values)
    }

    pub(super) fn unfold_clause(
        &mut self,
        program: &Program,
        function: FunctionId,
        clause: &Clause,
        values: Vec<Value>,
    ) -> Next {
        self.note_site(program, self.thread.top().node);
        self.thread.pop_frame();
        self.enter_clause(program, function, clause, values)
    }

    pub(super) fn enter_template(
        &mut self,
        program: &Program,
        template: Template,
        values: Vec<Value>,
    ) -> Next {
        self.enter_function(program, program.template(template), values)
    }

    /// `function` is library code, with no free variables.
    pub(super) fn enter_function(
        &mut self,
        program: &Program,
        function: FunctionId,
        values: Vec<Value>,
    ) -> Next {
        self.enter_clause(program, function, &program[function].clauses[0], values)
    }

    fn enter_clause(
        &mut self,
        program: &Program,
        function: FunctionId,
        clause: &Clause,
        values: Vec<Value>,
    ) -> Next {
        let mut values = values.into_iter();
        self.thread.activate(program[function].vars.len());
        for (binder, value) in clause.positional.iter().zip(&mut values) {
            self.bind(program, *binder, value);
        }
        if let Some((rest, _)) = clause.rest {
            self.bind(program, rest, Value::list(values.collect::<Vec<_>>()));
        }
        Next::Evaluate(clause.body)
    }

    /// Library code has no place of its own, so an error in it is put down to the user's form that led there.
    pub(super) fn note_site(&mut self, program: &Program, node: NodeId) {
        if program.is_users(node) {
            self.thread.env.site = node;
        }
    }

    pub(super) fn site_of_redex(&self, program: &Program) -> NodeId {
        self.thread.redex().filter(|redex| program.is_users(*redex)).unwrap_or(self.thread.env.site)
    }
}

/// Changing more than the redex.
impl Machine {
    /// Drops the redex and the frames from `depth` on, for something else to take their place.
    pub(super) fn drop_to(&mut self, program: &Program, depth: usize) {
        self.thread.env.site = self.site_of_redex(program);
        self.thread.drop_frames(depth);
        self.thread.focus = Focus::Finished;
        self.land_at(depth, self.thread.values.len());
    }

    /// Drops everything inside the frame at `depth`, which becomes the redex.
    pub(super) fn unwind_to(&mut self, depth: usize) {
        if let Some(inner) = self.thread.frames.get(depth + 1) {
            self.thread.values.truncate(inner.base as usize);
        }
        self.thread.frames.truncate(depth + 1);
        let frame = self.thread.top();
        self.thread.env = frame.env;
        self.settled = depth + 1;
        self.land_at(depth, frame.base as usize);
    }

    /// Gives the `with-continuation-mark` at `depth` another value.
    pub(super) fn change_mark(&mut self, depth: usize, value: Value) {
        let base = self.thread.frames[depth].base as usize;
        if let [_key, old, ..] = &mut self.thread.values[base..] {
            *old = value;
        }
        self.land_at(depth, base);
    }

    /// Changes a value that a frame outside the redex holds. `at` is its place on the stack.
    pub(super) fn change_held_value(&mut self, at: usize, value: Value) {
        self.thread.values[at] = value;
        self.step_notes.disturbed = true;
    }

    /// The step's result takes the place of more than its redex.
    pub(super) fn land_at(&mut self, depth: usize, height: usize) {
        if let Some(landing) = &mut self.landing {
            landing.depth = depth;
            landing.height = height;
        }
    }

    /// The next form begins in the state after this step.
    pub(super) fn step_to_next_form(&mut self, program: &Program) -> Next {
        self.start_next_form_in(program, self.steps + 1)
    }
}

/// Making locations and objects.
impl Machine {
    /// Under `--objects all`, what a step has made of pairs, strings and structures joins the objects.
    #[inline(always)]
    pub(super) fn name_new_data(&mut self, value: &Value) {
        if self.objects == Objects::All {
            self.store.name_new_parts(value);
        }
    }
    #[inline(always)]
    fn new_location(&mut self, program: &Program, var: VarId, value: Value) -> LocationKey {
        let variable = &program[var];
        let serial = &mut self.counts.serials[variable.family];
        *serial += 1;
        self.collector.hidden += usize::from(!variable.shown);
        self.store.new_location(|| Location::new(var, *serial - 1, variable.shown, value))
    }

    pub(super) fn new_top_level(&mut self, program: &Program, var: VarId, value: Value) -> LocationKey {
        let location = self.new_location(program, var, value);
        self.top_level[var.0 as usize] = Some(location);
        self.top_level_order.push(location);
        location
    }

    /// Puts `value` in a fresh location, which stands for the variable from here on.
    #[inline(always)]
    pub(super) fn bind(&mut self, program: &Program, binder: Binder, value: Value) {
        let location = self.new_location(program, binder.var, value);
        self.thread.slots[(self.thread.env.start + binder.slot.0) as usize] = location;
    }

    /// Gives a variable that is in use a fresh, empty location.
    pub(super) fn bind_afresh(&mut self, program: &Program, binder: Binder) -> LocationKey {
        self.step_notes.disturbed = true;
        self.bind(program, binder, Value::Unset);
        self.thread.location(self.thread.env, binder.slot)
    }

    /// Binds the results of the top frame's operands, in order.
    pub(super) fn bind_operands(&mut self, program: &Program, binders: &[Binder]) {
        let mut binders = binders.iter();
        for index in self.thread.top().base as usize..self.thread.values.len() {
            let given = std::mem::replace(&mut self.thread.values[index], Value::Void);
            for (value, binder) in given.results().iter().zip(binders.by_ref()) {
                self.bind(program, *binder, value.clone());
            }
        }
    }
}
