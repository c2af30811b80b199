//! Which rule a redex takes. A rule that fails leaves the state as it was, so the failing redex can be shown.

use super::{Contraction, Focus, Machine, Next};
use crate::builtins::{Error, ErrorKind, Fault, Level, Problem, Reply};
use crate::syntax::{Made, Node, Op, Program, Rule};
use crate::value::{Kind, NodeId, Value};

impl Machine {
    #[inline(always)]
    pub(super) fn contract(&mut self, program: &Program) -> Contraction {
        match self.thread.focus {
            Focus::Leaf(id) => match &program[id].op {
                Op::Variable { target, .. } => self.lookup(program, *target),
                other => self.contract_leaf(program, other),
            },
            Focus::Frame => {
                let node = &program[self.thread.top().node];
                match node.op {
                    Op::Call => self.apply(program),
                    Op::If { rule, yes, no, boolean, tested } => {
                        self.choose(program, rule, [yes, no], boolean, tested)
                    }
                    _ => self.contract_frame(program, node),
                }
            }
            Focus::Finished | Focus::Idle => self.next(program),
        }
    }

    fn contract_leaf(&mut self, program: &Program, op: &Op) -> Contraction {
        let value = match op {
            Op::Lambda { function, .. } => self.new_procedure(program, *function),
            Op::Delay { body, .. } => self.new_promise(program, *body),
            Op::QuotedPairs { datum, cache } => self.quoted_pairs(program, datum, *cache),
            Op::StructProcedure { procedure, .. } => {
                let name = self.store.procedure_name(procedure).unwrap_or_default().to_owned();
                return Err(Error::UsedBeforeDefinition { name, level: Level::Top }.into());
            }
            _ => unreachable!("refocusing gives every other form a frame"),
        };
        self.thread.values.push(value);
        Ok((Rule::Allocate, Next::Return))
    }

    pub(super) fn contract_frame(&mut self, program: &Program, node: &Node) -> Contraction {
        if self.thread.operands().len() > node.operands.len() {
            return Ok(self.end_interlude());
        }
        if matches!(node.op, Op::Define { .. } | Op::Construct(_)) {
            self.make_waiting_operands(program, node);
        }
        match &node.op {
            Op::Call => self.apply(program),
            Op::SpecialCall(_) | Op::Construct(_) | Op::Receive => self.apply_flattened(program, node),
            Op::Quasiquote(template) => self.quasiquote(program, template),
            Op::If { rule, yes, no, boolean, tested } => {
                self.choose(program, *rule, [*yes, *no], *boolean, *tested)
            }
            Op::IfCallback { yes, no } => self.choose_by_callback(program, [*yes, *no]),
            Op::Decide { decisive } => self.decide(program, *decisive),
            Op::Case { clauses, otherwise } => self.case(program, clauses, *otherwise),
            Op::Match { pattern, binders, then, otherwise, who } => {
                self.try_clause(program, pattern, binders, *then, *otherwise, who)
            }
            Op::Rewrite { rule, then } => Ok(self.proceed(program, *rule, *then)),
            Op::Print { then } => {
                self.world.print_results(&mut self.store, &self.thread.operands()[0])?;
                Ok(self.proceed(program, Rule::Begin, *then))
            }
            // (begin0 v v' ...) → v
            Op::Begin0 => self.give(program, Rule::Begin0, self.thread.operands()[0].clone()),
            Op::Let { rule, binders, counts, then } => {
                self.bind_values(program, *rule, binders, counts.as_deref(), *then)
            }
            Op::NamedLet { binder, function } => self.named_let(program, *binder, *function),
            Op::Loop(index) => self.iterate(program, &program.loops[*index]),
            Op::Break { remaining, done, otherwise } => {
                Ok(self.break_if(program, remaining, *done, *otherwise))
            }
            Op::Define { targets, pattern, whole } => {
                self.define(program, targets, pattern.as_deref(), *whole)
            }
            Op::Default(target) => self.define(program, &[*target], None, false),
            Op::Discard => Ok(self.vanish(Rule::Next)),
            Op::Set(targets) => self.assign(program, targets),
            Op::Test(kind) => self.judge(program, *kind),
            Op::Summary => self.summarise(),
            Op::Extent(extent) => self.leave_extent(program, node, *extent),
            Op::Capture { kind, function } => self.capture_form(program, *kind, *function),
            Op::Parameterize { binders, guarded, .. } => self.guard_parameters(program, binders, *guarded),
            Op::Unsupported(feature) => Err(Fault::unsupported(feature.name())),
            Op::Fail(message) => Err(Fault::new(ErrorKind::Fail, &**message)),
            _ => unreachable!("refocusing never rests on a silent form"),
        }
    }

    fn make_waiting_operands(&mut self, program: &Program, node: &Node) {
        for (operand, index) in node.operands.iter().zip(self.thread.top().base as usize..) {
            self.thread.values[index] = match program[*operand].op {
                Op::Lambda { function, made: Made::ByParent } => self.new_procedure(program, function),
                Op::Delay { body, made: Made::ByParent } => self.new_promise(program, body),
                _ => continue,
            };
        }
    }

    /// `v` → the next top-level form, once `v` has been printed.
    #[cold]
    fn next(&mut self, program: &Program) -> Contraction {
        if !self.scheduler.is_main() {
            return Ok(self.end_thread(Rule::Finish));
        }
        if let Some(result) = self.thread.values.first() {
            self.world.print_results(&mut self.store, result)?;
        }
        if self.next_form >= program.forms.len() {
            return Err(Problem::Exit(0).into());
        }
        let next = self.start_next_form(program);
        self.form_start += 1;
        Ok((Rule::Next, next))
    }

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
        binders.iter().for_each(|binder| self.bind(program, *binder, Value::Undefined));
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
        self.give(program, rule, self.thread.values[self.thread.values.len() - 1].clone())
    }

    /// The top frame's form is a form of its own, and is gone.
    pub(super) fn vanish(&mut self, rule: Rule) -> (Rule, Next) {
        if self.thread.frames.len() <= self.settled {
            self.landing.iter_mut().for_each(|landing| landing.gone = true);
        }
        self.thread.pop_frame();
        self.thread.values.push(Value::Undefined);
        (rule, Next::Return)
    }

    /// Fails unless the continuation of `depth` frames takes other than one value.
    #[cold]
    pub(super) fn check_takes_several(&self, program: &Program, depth: usize, count: usize) -> Reply<()> {
        let Some(receiver) = depth.checked_sub(1) else { return Ok(()) };
        let (node, position) =
            (&program[self.thread.frames[receiver].node], self.thread.values_of(receiver).len());
        let expected = match &node.op {
            Op::Rewrite { .. }
            | Op::Print { .. }
            | Op::Begin0
            | Op::Discard
            | Op::Define { pattern: None, .. } => return Ok(()),
            Op::Receive | Op::Extent(_) if position + 1 == node.operands.len() => return Ok(()),
            Op::Let { counts: Some(counts), .. } => counts[position],
            Op::Set(targets) => targets.len(),
            _ => 1,
        };
        if expected == count { Ok(()) } else { Err(Fault::result_arity(None, expected, count)) }
    }

    /// `(begin v form)` → `form`, where `form` had to wait for something that the machine ran before it.
    fn end_interlude(&mut self) -> (Rule, Next) {
        self.thread.values.pop();
        (Rule::Begin, Next::Return)
    }
}
