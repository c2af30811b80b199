//! Finding the next redex. Nothing here is a step: it leaves the text of the state as it is, except that
//! a definition whose right side is already a value joins the others.

use super::data::struct_types::of_generation;
use super::{Focus, Machine, Next};
use crate::engine::builtins::{Body, Call, Stream, Template};
use crate::engine::options::Objects;
use crate::engine::syntax::{Extent, Home, Leaves, Made, Node, Op, Program, Target, Turn};
use crate::engine::value::{Kind, LocationKey, NodeId, StructOp, Value, VarId, is_nameable};

impl Machine {
    #[inline(always)]
    pub(super) fn refocus(&mut self, program: &Program, next: Next) {
        self.settled = self.thread.frames.len();
        if !self.refocus_above(program, next, 0) {
            self.form_finished(program);
        }
    }

    /// False if there is no redex above the first `floor` frames, because a value has come back to them.
    #[inline(always)]
    pub(super) fn refocus_above(&mut self, program: &Program, mut next: Next, floor: usize) -> bool {
        loop {
            if let Next::Evaluate(id) = next {
                let node = &program[id];
                match &node.op {
                    Op::Constant(value) => self.thread.values.push(value.copy()),
                    Op::Variable { silent: false, .. } => return self.rest_on(Focus::Leaf(id)),
                    Op::Variable { target, .. } => match self.value_of(*target) {
                        Some(value) => self.thread.values.push(value.copy()),
                        None => return self.rest_on(Focus::Leaf(id)),
                    },
                    Op::Call | Op::Choose(_) => self.thread.push_frame(id),
                    _ if self.starts_silently(program, id) => {}
                    _ => return self.rest_on(Focus::Leaf(id)),
                }
            }
            if self.thread.frames.len() <= floor {
                return false;
            }
            let frame = self.thread.top();
            let node = &program[frame.node];
            let mut finished = self.thread.values.len() - frame.base as usize;
            self.thread.env = frame.env;
            if node.watches && self.is_cut_short(program, node, finished) {
                return self.rest_on(Focus::Frame);
            }
            while !node.watches
                && let Some(operand) = node.operands.get(finished)
                && let Op::Constant(value) = &program[*operand].op
            {
                self.thread.values.push(value.copy());
                finished += 1;
            }
            next = match node.operands.get(finished) {
                Some(operand) => Next::Evaluate(*operand),
                None if !self.may_end_silently(node, frame.base) => return self.rest_on(Focus::Frame),
                None => match self.end_silently(program, node) {
                    Some(next) => next,
                    None => return self.rest_on(Focus::Frame),
                },
            };
        }
    }

    #[inline(always)]
    fn rest_on(&mut self, focus: Focus) -> bool {
        self.thread.focus = focus;
        true
    }

    /// Gives the form a frame, or its value if it has one already. False if it is a redex as it stands.
    pub(super) fn starts_silently(&mut self, program: &Program, id: NodeId) -> bool {
        let value = match &program[id].op {
            Op::StructProcedure { procedure, definition } if let Some(made) = self.value_of(*definition) => {
                of_generation(procedure, made)
            }
            Op::NewType { model, home, parent } => self.new_type(model, *home, *parent),
            Op::Suspended { kind, function } => {
                Value::record(Kind::System(*kind), [self.new_procedure(program, *function)])
            }
            Op::Lambda { function, made: Made::Silently } => self.new_procedure(program, *function),
            Op::Delay { body, made: Made::Silently } => {
                self.collector.hidden += 1;
                self.new_promise(program, *body)
            }
            waiting if waiting.is_made_by_parent() => Value::Unmade,
            Op::Default(target) if self.value_of(*target).is_some() => Value::Gone,
            Op::Syntax(template)
                if template.inputs.is_empty()
                    && program[id].operands.is_empty()
                    && let Ok(syntax) = template.fill([], self.world.macros.mark) =>
            {
                syntax
            }
            Op::Reseed => self.reseed(),
            Op::Serial => self.new_serial(),
            Op::Extent(_) => {
                self.thread.push_extent(id);
                return true;
            }
            Op::StructProcedure { .. } | Op::Lambda { .. } | Op::Delay { .. } | Op::QuotedPairs { .. } => {
                return false;
            }
            _ => {
                self.thread.push_frame(id);
                return true;
            }
        };
        self.thread.values.push(value);
        true
    }

    pub(super) fn new_serial(&mut self) -> Value {
        self.counts.frame_serial += 1;
        Value::Fix(self.counts.frame_serial)
    }

    /// Whether a form is a redex although it has operands still to go.
    fn is_cut_short(&self, program: &Program, node: &Node, finished: usize) -> bool {
        match (&node.op, self.thread.values.last()) {
            (Op::Decide(connective), Some(last)) if finished > 0 => {
                !matches!(last, Value::Bool(truth) if *truth != connective.decisive())
            }
            (Op::Extent(Extent::Mark), _) => finished == 2 && self.replaced_mark(program).is_some(),
            _ => false,
        }
    }

    /// A quick test that lets the common redexes skip [`end_silently`](Self::end_silently).
    #[inline(always)]
    pub(super) fn may_end_silently(&self, node: &Node, base: u32) -> bool {
        match node.op {
            Op::Call => match &self.thread.values[base as usize] {
                Value::Primitive(primitive) => primitive.constructs,
                other => matches!(other, Value::StructProc(procedure) if procedure.op == StructOp::Construct),
            },
            Op::Choose(_) => false,
            _ => true,
        }
    }

    /// Ends a form whose operands are all values, if that is not a step.
    pub(super) fn end_silently(&mut self, program: &Program, node: &Node) -> Option<Next> {
        let depth = self.thread.frames.len() - 1;
        let base = self.thread.top().base as usize;
        let untouched = depth >= self.settled;
        let constructs = matches!(node.op, Op::Call | Op::SpecialCall(_));

        let next = match node.op {
            // What fails here is tried again as a step, which would double the work at each level of asides.
            _ if constructs && self.asides > 0 => return None,
            _ if constructs && self.reads_as_value(node) => self.contract_frame(program, node).ok()?.1,
            Op::Each => return Some(self.next_of_each(program)),
            Op::Parameterize { plain, .. } => return self.enter_parameters(plain),
            Op::Need(needer) => match self.meet_need(program, needer).ok()? {
                Some(body) => return Some(body),
                None => Next::Return,
            },
            Op::Define { leaves: Leaves::Nothing, .. }
            | Op::DefineType { leaves: Leaves::Nothing, .. }
            | Op::Discard
                if untouched =>
            {
                self.contract_frame(program, node).ok()?.1
            }
            Op::Lifted { then } | Op::Spelling { then, .. } => {
                self.thread.pop_frame();
                Next::Evaluate(then)
            }
            Op::Extent(Extent::SuiteMember)
                if self.store.fields_of(&Kind::TestSuite, &self.thread.values[base]).is_some() =>
            {
                return None;
            }
            Op::Extent(Extent::Check | Extent::SuiteMember | Extent::NotTail | Extent::Contract) => {
                self.contract_frame(program, node).ok()?.1
            }
            _ => return None,
        };
        self.settled = self.settled.min(depth);
        if let Some(landing) = self.landing.as_mut().filter(|landing| landing.depth > depth) {
            landing.path.extend(constructs.then(|| landing.height - base));
            landing.depth = depth;
            landing.height = base;
        }
        Some(next)
    }

    /// Whether this is a constructor applied to values that is already written as its result is.
    fn reads_as_value(&mut self, node: &Node) -> bool {
        if let Value::StructProc(procedure) = &self.thread.operands()[0] {
            let is_written = procedure.op == StructOp::Construct
                && procedure.name == procedure.of.constructor
                && procedure.of.guard != Some(crate::engine::value::Guard::Attached);
            return is_written && !procedure.of.mutable && self.objects == Objects::Mutable;
        }
        let special = matches!(node.op, Op::SpecialCall(_)).then(|| self.flat_call(node));
        let (values, keywords) =
            special.as_ref().map_or((self.thread.operands(), &[][..]), |call| (&call.values, &call.keywords));
        match &values[0] {
            Value::Primitive(primitive) if primitive.arity.accepts(values.len() - 1) => {
                let builtin = self.builtins.builtin(primitive);
                let objects = self.objects;
                let mut call = Call {
                    primitive,
                    args: &values[1..],
                    keywords,
                    store: &mut self.store,
                    world: &mut self.world,
                };
                let is_written = builtin.reads_as_value.is_some_and(|test| test(&call));
                match builtin.body {
                    Body::Plain(body) if is_written && objects == Objects::All => {
                        !body(&mut call).is_ok_and(|made| is_nameable(&made))
                    }
                    _ => is_written,
                }
            }
            _ => false,
        }
    }

    /// `(g (f row ...) ...)`: keeps the result that has come back, and starts the next call or that of `g`.
    fn next_of_each(&mut self, program: &Program) -> Next {
        let depth = self.thread.frames.len() - 1;
        let base = self.thread.top().base as usize;
        let returned =
            self.thread.values.split_off(base + program[self.thread.top().node].operands.len()).pop();
        let [collector, function, rows, results] = &mut self.thread.values[base..] else {
            unreachable!("an `each` has these four operands")
        };
        if let Some(result) = returned {
            *results = Value::cons(result, results.clone());
            // The result now lies within this form, whose last finished call it was.
            if let Some(landing) = self.landing.as_mut().filter(|landing| landing.depth > depth) {
                landing.path.push(results.list_length().unwrap_or(0));
                landing.depth = depth;
                landing.height = base;
            }
        }
        let call = if let Value::Pair(next) = rows.clone() {
            *rows = next.cdr.clone();
            [function.clone(), next.car.clone()]
        } else {
            // Each pair is freed as it is passed, so that a long list is not there twice.
            let mut reversed = std::mem::replace(results, Value::Null);
            let mut in_order = Value::Null;
            while let Value::Pair(last) = reversed {
                in_order = Value::cons(last.car.clone(), in_order);
                reversed = last.cdr.clone();
            }
            let call = [collector.clone(), in_order];
            self.thread.pop_frame();
            call
        };
        self.thread.push_frame(program.template_body(Template::Call));
        self.thread.values.extend(call);
        Next::Return
    }

    /// The top-level form is a value. If it was a definition or a test, the next form begins at once.
    #[cold]
    fn form_finished(&mut self, program: &Program) {
        if !self.scheduler.is_main() {
            self.thread.focus = Focus::Finished;
            return;
        }
        while matches!(self.thread.values[..], [Value::Gone])
            && self.next_form <= program.forms.len()
            && self.skipped_definition(program).is_none()
        {
            let next = self.start_next_form(program);
            self.settled = 0;
            if self.refocus_above(program, next, 0) {
                return;
            }
        }
        self.thread.focus = if self.next_form > program.forms.len() { Focus::Idle } else { Focus::Finished };
    }

    /// A variable of the module's present form, if a continuation has led past its definition.
    pub(super) fn skipped_definition(&self, program: &Program) -> Option<VarId> {
        let form = program.forms.get(self.form()).filter(|_| program.is_module)?;
        let Op::Define { targets, .. } = &program[form.node].op else { return None };
        targets.iter().find(|target| self.value_of(**target).is_none()).map(|target| target.var)
    }

    pub(super) fn start_next_form(&mut self, program: &Program) -> Next {
        self.start_next_form_in(program, self.steps)
    }

    pub(super) fn start_next_form_in(&mut self, program: &Program, state: u64) -> Next {
        self.thread.values.clear();
        self.landing = None;
        self.next_form += 1;
        self.form_start = state;
        for (_, output) in program.printed_early.iter().filter(|(turn, _)| *turn == self.next_form - 1) {
            // Past the limit on output, the next thing that the program writes says so.
            let _ = self.world.write(output.stream, &output.text);
        }
        let Some(form) = program.forms.get(self.next_form - 1) else { return Next::Return };
        std::rc::Rc::make_mut(&mut self.outline).begin_form(state, program[form.node].span);
        self.world.stream =
            if matches!(form.turn, Turn::Own | Turn::Silent) { Stream::Out } else { Stream::Err };
        self.thread.activate(program[program[form.node].function].vars.len());
        Next::Evaluate(form.node)
    }

    /// The value of a variable, unless its definition has yet to run.
    #[inline(always)]
    pub(super) fn value_of(&self, target: Target) -> Option<&Value> {
        let value = &self.store.location(self.location_of(target)?).value;
        (!matches!(value, Value::Unset)).then_some(value)
    }

    #[inline(always)]
    pub(super) fn location_of(&self, target: Target) -> Option<LocationKey> {
        match target.home {
            Home::Slot(slot) => Some(self.thread.location(self.thread.env, slot)),
            Home::TopLevel => self.top_level[target.var.0 as usize],
        }
    }
}
