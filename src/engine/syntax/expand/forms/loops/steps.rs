//! Builds the steps of a [`Plan`].
//!
//! A loop steps to its body, combined with the same loop over what is left:
//! `(for/list ([x '(1 2)]) e)` becomes `(cons e (for/list ([x '(2)]) e))`. Clauses that nest give one
//! [`Loop`] a level.

use super::plan::{Clause, Plan};
use crate::engine::language::Collect;
use crate::engine::source::{Bracket, Span};
use crate::engine::stack::deeper;
use crate::engine::syntax::expand::build::{bracketed, list, named_form};
use crate::engine::syntax::expand::templates::applied;
use crate::engine::syntax::expand::{Expanded, Expander};
use crate::engine::syntax::{Binder, Loop, Op, Piece, Rule, VarKind};
use crate::engine::value::NodeId;

/// One level of a [`Plan`] while its step is being built.
struct Level<'p> {
    plan: &'p Plan,
    from: usize,
    index: usize,
    /// What is left of its own sequences.
    rests: Vec<NodeId>,
}

impl Expander {
    /// `(let-values ([(accumulator ...) values]) then)`
    pub(super) fn receiving(&mut self, plan: &Plan, values: NodeId, then: NodeId) -> NodeId {
        let names = list(plan.accumulators.iter().map(|binder| Piece::Var(binder.var)));
        let shape = named_form(
            "let-values",
            list(bracketed(Bracket::Square, names.into_iter().chain([Piece::Operand(0)])))
                .into_iter()
                .chain([Piece::Child(then)]),
        );
        let op = Op::Let {
            rule: Rule::LetValues,
            binders: plan.accumulators.clone().into(),
            counts: Some([plan.accumulators.len()].into()),
            then,
        };
        self.add(op.on([values]).binding(plan.accumulators.clone()), shape, plan.span)
    }

    /// An inner level is shown as a loop of its own, whose `#:break` would end nothing else. So each such test comes to
    /// set a variable, which the levels around it look at.
    pub(super) fn share_breaks(&mut self, plan: &mut Plan) -> Expanded<()> {
        let mut levels = 0;
        for clause in &mut plan.clauses {
            match clause {
                Clause::Sequences(_) => levels += 1,
                Clause::Break(test) if levels > 1 => {
                    let name = self.unused_name("stop");
                    let stop = *plan.stop.get_or_insert_with(|| self.new_binder(name, VarKind::Parameter));
                    self.var_mut(stop.var).assigned = true;
                    let set =
                        Op::Set([self.target(stop.var)].into()).on([self.constant(true.into(), plan.span)]);
                    let shape = named_form("set!", [Piece::Var(stop.var), Piece::Operand(0)]);
                    let set = self.add(set, shape, plan.span);
                    *test = self.snippet("(and $0 (begin $1 #t))", &[*test, set], plan.span)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// `(let ([stop #f]) looped)`
    pub(super) fn with_stop(&mut self, stop: Binder, looped: NodeId, span: Span) -> NodeId {
        let binding = bracketed(Bracket::Square, [Piece::Var(stop.var), Piece::Operand(0)]);
        let shape = named_form("let", list(binding).into_iter().chain([Piece::Child(looped)]));
        let op = Op::Let { rule: Rule::Let, binders: [stop].into(), counts: None, then: looped };
        let unset = self.constant(false.into(), span);
        self.add(op.on([unset]).binding([stop]), shape, span)
    }

    pub(super) fn accumulated(&mut self, plan: &Plan) -> Vec<NodeId> {
        plan.accumulators.iter().map(|binder| self.variable(binder.var, plan.span)).collect()
    }

    /// What a loop with nothing left to do gives.
    fn exhausted(&mut self, plan: &Plan) -> Expanded {
        let values = self.accumulated(plan);
        let code = match (plan.collect, values.len()) {
            (Collect::Fold, 1) => "$0".to_owned(),
            (Collect::Fold, count) => applied("values", count),
            (Collect::List, _) => "'()".to_owned(),
            (Collect::And, _) => "#t".to_owned(),
            (Collect::Or | Collect::First, _) => "#f".to_owned(),
            _ => "(void)".to_owned(),
        };
        self.snippet(&code, &values, plan.span)
    }

    /// The loop over the clauses from `from` on, of which the first is a level of sequences.
    pub(super) fn loop_from(&mut self, plan: &Plan, from: usize, starts: Vec<NodeId>) -> Expanded {
        let Clause::Sequences(written) = &plan.clauses[from] else { return Ok(plan.body) };
        let sequences: Box<[_]> =
            written.iter().map(|(binders, _)| (binders.clone().into_boxed_slice(), self.hidden())).collect();
        let rests = sequences.iter().map(|(_, rest)| self.variable(rest.var, plan.span)).collect();
        let index = self.program.loops.len();
        let done = self.exhausted(plan)?;
        let last_step = (plan.collect == Collect::And).then(|| self.out_of_tail(plan.body));

        self.program.loops.push(Loop {
            rule: Rule::For,
            spells_out: plan.spells_out,
            changes_data: false,
            accumulators: plan.accumulators.clone().into(),
            sequences,
            step: done,
            last_step,
            done,
        });
        let level = Level { plan, from, index, rests };
        self.program.loops[index].step = deeper(|| self.step_from(&level, from + 1))?;
        let operands = starts.into_iter().chain(written.iter().map(|(_, sequence)| *sequence)).collect();
        Ok(self.loop_node(&level, operands))
    }

    fn loop_node(&mut self, level: &Level, operands: Vec<NodeId>) -> NodeId {
        let Level { plan, from, index, .. } = *level;

        self.add(Op::Loop(index).on(operands).binding(plan.binders(from)), plan.shape(from), plan.span)
    }

    /// The same level again, over what is left. A loop with no sequences runs once.
    fn again(&mut self, level: &Level, accumulators: Vec<NodeId>) -> Expanded {
        match (level.rests.is_empty(), &accumulators[..]) {
            (true, [only]) => Ok(*only),
            (true, _) => self.exhausted(level.plan),
            (false, _) => Ok(self.loop_node(level, [accumulators, level.rests.clone()].concat())),
        }
    }

    /// What one element leads to, from the clause at `position` on.
    fn step_from(&mut self, level: &Level, position: usize) -> Expanded {
        let plan = level.plan;
        let unchanged = self.accumulated(level.plan);
        let mut skip = self.again(level, unchanged.clone())?;
        let (inner, is_body) = match plan.clauses.get(position) {
            None => (plan.body, true),
            Some(Clause::Sequences(_)) => (self.loop_from(plan, position, unchanged)?, false),
            Some(clause @ (Clause::When(test) | Clause::Unless(test) | Clause::Break(test))) => {
                let go_on = deeper(|| self.step_from(level, position + 1))?;
                let done = self.program.loops[level.index].done;
                return match clause {
                    Clause::When(_) => self.snippet("(if $0 $1 $2)", &[*test, go_on, skip], plan.span),
                    Clause::Unless(_) => self.snippet("(if $0 $1 $2)", &[*test, skip, go_on], plan.span),
                    _ => {
                        let shape =
                            named_form("if", [Piece::Operand(0), Piece::Child(done), Piece::Child(go_on)]);
                        let draft = Op::Break { done, otherwise: go_on }.on([*test]);
                        Ok(self.add(draft, shape, plan.span))
                    }
                };
            }
        };
        let stop = plan.stop.filter(|_| !is_body);
        if let Some(stop) = stop {
            let branches = [self.variable(stop.var, plan.span), self.program.loops[level.index].done, skip];
            skip = self.snippet("(if $0 $1 $2)", &branches, plan.span)?;
        }
        let code = match plan.collect {
            Collect::Fold if plan.accumulators.len() == 1 && stop.is_none() => {
                return self.again(level, vec![inner]);
            }
            Collect::Fold => return Ok(self.receiving(plan, inner, skip)),
            Collect::List if is_body => "(cons $0 $1)",
            Collect::List => "(append $0 $1)",
            Collect::And => "(and $0 $1)",
            Collect::Or => "(or $0 $1)",
            Collect::First => "(not-tail $0)",
            _ => "(begin $0 $1)",
        };
        self.snippet(code, &[inner, skip], plan.span)
    }
}
