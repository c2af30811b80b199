//! The reduction rules. Each [`Rule`] is a function `rule_NAME`, under its rewrite and the section of the Racket
//! Reference that it comes from. `v` is a value, `e` an expression, `C[...]` a continuation, `<o>` an object and
//! `<p>` a procedure.
//!
//! This file is the switch that picks the rule for a redex. The rules are written with the operations of
//! `rewrite.rs`. One that fails leaves the state as it was, so the failing redex can be shown.

mod binding;
mod conditionals;
mod control;
mod data;
mod datatypes;
mod loops;
mod macros;
mod parameters;
mod procedures;
mod sequencing;
mod structures;
mod testing;
mod threads;
mod variables;
mod worlds;

use super::{Contraction, Focus, Machine, Next};
use crate::engine::builtins::{ErrorKind, Fault, Request};
use crate::engine::syntax::{Conditional, Connective, Extent, Leaves, Node, Op, Program, Rule, TestKind};
use crate::engine::value::runtime::Parameterization;
use crate::engine::value::{NodeId, Value};

impl Machine {
    #[inline(always)]
    pub(super) fn contract(&mut self, program: &Program) -> Contraction {
        match self.thread.focus {
            Focus::Leaf(id) => match &program[id].op {
                Op::Variable { target, .. } => self.rule_lookup(program, *target),
                other => self.rule_allocate_written(program, other),
            },
            Focus::Frame => {
                let node = &program[self.thread.top().node];
                match &node.op {
                    Op::Call => self.apply(program),
                    Op::Choose(conditional) => self.choose(program, conditional),
                    Op::Rewrite { rule: Rule::Begin, then } => Ok(self.rule_begin(program, *then)),
                    _ => self.contract_frame(program, node),
                }
            }
            Focus::Finished | Focus::Idle if self.scheduler.is_main() => self.rule_next(program),
            Focus::Finished | Focus::Idle => Ok(self.rule_finish()),
        }
    }

    #[inline(always)]
    fn choose(&mut self, program: &Program, conditional: &Conditional) -> Contraction {
        match *conditional {
            Conditional::If { yes, no, tests } => self.rule_if(program, yes, no, tests),
            Conditional::When { body, tests } => self.rule_when(program, body, tests),
            Conditional::Unless { body, tests } => self.rule_unless(program, body, tests),
            Conditional::Cond { answer, rest, tests } => self.rule_cond(program, answer, rest, tests),
            Conditional::And { rest, tests } => self.rule_and(program, rest, tests),
            Conditional::LastAnd { rest, tests } => self.rule_and_of_one(program, rest, tests),
            Conditional::Or { rest, tests } => self.rule_or(program, rest, tests),
        }
    }

    pub(super) fn contract_frame(&mut self, program: &Program, node: &Node) -> Contraction {
        if let Op::Need(needer) = node.op {
            // Refocusing rests here only on an error.
            return self.meet_need(program, needer).map(|next| (Rule::Return, next.unwrap_or(Next::Return)));
        }
        if self.thread.operands().len() > node.operands.len() {
            return Ok(self.rule_begin_interlude());
        }
        if matches!(node.op, Op::Define { .. } | Op::DefineType { .. } | Op::Construct(_)) {
            self.make_waiting_operands(program, node);
        }
        match &node.op {
            Op::Call => self.apply(program),
            Op::SpecialCall(_) => self.apply_to(program, self.flat_call(node)),
            Op::Construct(_) => self.rule_allocate_by_call(program, node),
            Op::Receive => Ok(self.rule_values(program)),
            Op::Quasiquote(template) => self.rule_quasiquote(program, template),
            Op::Choose(conditional) => self.choose(program, conditional),
            Op::IfCallback { yes, no } => self.rule_if_on_callback(program, *yes, *no),
            Op::Decide(Connective::And) => self.rule_and_of_booleans(program),
            Op::Decide(Connective::Or) => self.rule_or_of_booleans(program),
            Op::Case { clauses, otherwise } => self.rule_case(program, clauses, *otherwise),
            Op::SyntaxCase(clause) => self.rule_match_syntax(program, clause),
            Op::Syntax(template) => self.rule_syntax(program, template),
            Op::Rules(rules) => self.rule_syntax_rules(program, rules),
            Op::Cases(cases) => self.rule_cases(program, cases),
            Op::Test(TestKind::Reported { kind, text }) => self.rule_test_reported(program, *kind, *text),
            Op::Match(clause) => self.rule_match(program, clause),
            Op::Rewrite { rule, then } => Ok(self.rewrite(program, *rule, *then)),
            Op::Print { then } => self.rule_begin_printing(program, *then),
            Op::Begin0 => self.rule_begin0(program),
            Op::Let { rule: Rule::Let, binders, counts: None, then } => {
                Ok(self.rule_let(program, binders, *then))
            }
            Op::Let { rule: Rule::LetStar, binders, counts: None, then } => {
                Ok(self.rule_let_star(program, binders, *then))
            }
            Op::Let { rule: Rule::LetValues, binders, counts: Some(counts), then } => {
                self.rule_let_values(program, binders, counts, *then)
            }
            // What a loop, or a form that stands for others, binds on its way.
            Op::Let { rule, binders, counts, then } => {
                self.check_counts(counts.as_deref().unwrap_or_default())?;
                self.bind_operands(program, binders);
                Ok(self.proceed(program, *rule, *then))
            }
            Op::NamedLet { binder, function } => self.rule_let_named(program, *binder, *function),
            Op::Loop(index) => match &program.loops[*index] {
                spec if spec.rule == Rule::Do => Ok(self.rule_do(program, spec)),
                spec => self.rule_for(program, spec),
            },
            Op::Break { done, otherwise } => Ok(self.rule_for_break(program, *done, *otherwise)),
            Op::Define { targets, pattern, leaves } => {
                self.rule_define(program, targets, pattern.as_deref(), *leaves)
            }
            Op::DefineType { of, declaration, leaves } => {
                self.rule_define_with_properties(program, of, *declaration, *leaves)
            }
            Op::Default(target) => self.rule_define(program, &[*target], None, Leaves::Void),
            Op::Discard => Ok(self.rule_next_lifted()),
            Op::Set(targets) => self.rule_set(program, targets),
            Op::Test(kind) => self.rule_test(program, *kind),
            Op::Summary => self.rule_test_summary(),
            Op::Extent(extent) => self.leave_extent(program, node, *extent),
            Op::Capture { kind, function } => self.rule_capture_form(program, *kind, *function),
            Op::Parameterize { binders, guarded, .. } => {
                self.rule_parameter_guards(program, binders, *guarded)
            }
            Op::Unsupported(feature) => Err(Fault::unsupported(feature.name())),
            Op::Fail(message) => Err(Fault::new(ErrorKind::Fail, &**message)),
            _ => unreachable!("refocusing never rests on a silent form"),
        }
    }

    /// A form whose result the expander has worked out already.
    fn rewrite(&mut self, program: &Program, rule: Rule, then: NodeId) -> (Rule, Next) {
        match rule {
            Rule::Begin => self.rule_begin(program, then),
            Rule::Letrec => self.rule_letrec(program, then),
            Rule::Macro => self.rule_macro(program, then),
            Rule::Local => self.rule_local(program, then),
            Rule::Require => self.rule_require(program, then),
            // A case of its own rule with nothing to decide, such as `(cond [else e])` or `(and e)`.
            _ => self.proceed(program, rule, then),
        }
    }

    /// A frame that has watched over its body, once that is finished.
    fn leave_extent(&mut self, program: &Program, node: &Node, extent: Extent) -> Contraction {
        match extent {
            Extent::Mark if self.thread.operands().len() < node.operands.len() => {
                Ok(self.rule_mark(program, node))
            }
            Extent::Wind => Ok(self.rule_wind(program)),
            Extent::Handling => Err(self.handler_returned()),
            Extent::Uncaught => Err(self.last_handler_returned(program)),
            Extent::Contract => {
                self.check_result(program)?;
                self.rule_return(program)
            }
            Extent::Check | Extent::TestCase | Extent::TestSuite | Extent::SuiteMember | Extent::RunTests => {
                self.rule_test_passed(program, extent)
            }
            _ => self.rule_return(program),
        }
    }

    /// What a built-in has asked for. `call` is the built-in and its arguments.
    #[cold]
    pub(super) fn grant(&mut self, program: &Program, request: Request, call: &[Value]) -> Contraction {
        let result = match request {
            Request::Capture { receiver, tag, kind } => {
                return self.rule_capture(program, receiver, tag, kind);
            }
            Request::CaptureEscape { receiver } => return Ok(self.rule_capture_escape(program, receiver)),
            Request::Abort { tag, values } => return self.rule_abort(program, &tag, values, call),
            Request::Cell { cell, value } if self.is_parameter(&cell) => {
                return self.rule_parameter(program, &cell, value);
            }
            Request::Eval { code, namespace } => return self.rule_eval(program, code, namespace),
            Request::TraceCall { text, call } => return self.rule_unfold_traced(program, &text, call),
            Request::TraceResult { text, value } => return self.rule_return_traced(program, &text, value),
            Request::CollectGarbage => return self.rule_collect(program),
            Request::Spawn { thunk, when_killed } => return self.rule_spawn(program, thunk, when_killed),
            Request::Wait(_) => return self.rule_sync(program),
            Request::NewCustodian { parent } => {
                let custodian = self.new_custodian(program, parent)?;
                return self.rule_allocate(program, custodian);
            }
            Request::NewCustodianBox { custodian, value } => {
                let made = self.new_custodian_box(custodian, value)?;
                return self.rule_allocate(program, made);
            }
            Request::Parameterization => {
                let parameterization =
                    self.store.make(Parameterization { bindings: self.bindings_in_force(program) });
                return self.rule_allocate(program, parameterization);
            }
            Request::Resume { thread, benefactor } => self.resume(&thread, benefactor.as_ref()),
            Request::Cell { cell, value } => self.use_cell(program, &cell, value),
            Request::HasPrompt { tag } => self.find_prompt(program, &tag).is_some().into(),
            Request::Marks { tag } => {
                self.marks(program, self.prompt(program, &tag, "current-continuation-marks")?)
            }
            Request::FirstMark { key, default } => self.first_mark(program, &key).unwrap_or(default),
            Request::CurrentThread => self.handle(self.scheduler.current),
            Request::Kill { thread } => self.kill(program, &thread)?,
            Request::Suspend { thread } => self.suspend(program, &thread)?,
            Request::ShutDown { custodian } => self.shut_down(&custodian)?,
        };
        self.rule_primitive(program, result)
    }
}
