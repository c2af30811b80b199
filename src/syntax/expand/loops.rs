//! `do` and the `for` loops.
//!
//! A loop steps to its body, combined with the same loop over what is left:
//! `(for/list ([x '(1 2)]) e)` becomes `(cons e (for/list ([x '(2)]) e))`. Clauses that nest give one
//! [`Loop`] a level. Loops such as `for/sum` first become the `for/fold` that they stand for.

use super::build::{bracketed, bracketed_like, form_like, list, named_form};
use super::templates::applied;
use super::{Expanded, Expander, bad_syntax, first_duplicate, parts, wrong};
use crate::source::{Bracket, Datum, Diagnostic, Language, Span};
use crate::stack::deeper;
use crate::syntax::special::Collect;
use crate::syntax::{Binder, Loop, Op, Piece, Rule, Slot, VarKind};
use crate::value::{NodeId, Symbol};

enum Clause {
    /// Sequences that advance together, each with the variables of its element.
    Sequences(Vec<(Vec<Binder>, NodeId)>),
    When(NodeId),
    Unless(NodeId),
    Break(NodeId),
}

/// A loop of one of the kinds that step directly: `for`, `for/list`, `for/fold`, `for/and`, `for/or`, `for/first`.
struct Plan {
    collect: Collect,
    nested: bool,
    for_students: bool,
    accumulators: Vec<Binder>,
    clauses: Vec<Clause>,
    body: NodeId,
    shown_body: Vec<Piece>,
    /// The variables that its body defines.
    defined: Vec<Binder>,
    span: Span,
}

impl Plan {
    /// The variables of the loop that starts at clause `from`.
    fn binders(&self, from: usize) -> Vec<Binder> {
        let levels = self.clauses[from..]
            .iter()
            .filter_map(|clause| if let Clause::Sequences(level) = clause { Some(level) } else { None });
        levels
            .flatten()
            .flat_map(|(binders, _)| binders)
            .chain(&self.accumulators)
            .chain(&self.defined)
            .copied()
            .collect()
    }

    /// The loop that starts at clause `from`, with operands for its accumulators and first sequences.
    fn shape(&self, from: usize) -> Vec<Piece> {
        let names = |binders: &[Binder]| match binders {
            [only] => vec![Piece::Var(only.var)],
            _ => list(binders.iter().map(|binder| Piece::Var(binder.var))),
        };
        let binding =
            |binders: &[Binder], value| bracketed(Bracket::Square, names(binders).into_iter().chain([value]));
        let accumulators = self
            .accumulators
            .iter()
            .enumerate()
            .flat_map(|(index, binder)| binding(&[*binder], Piece::Operand(index)));
        let mut shape = if self.collect == Collect::Fold { list(accumulators) } else { Vec::new() };
        let guard = |keyword: &str, test: &NodeId| vec![Piece::Literal(keyword.into()), Piece::Child(*test)];
        shape.extend(list(self.clauses[from..].iter().enumerate().flat_map(
            |(position, clause)| match clause {
                Clause::Sequences(level) => {
                    let value = |index, node| {
                        if position == 0 {
                            Piece::Operand(self.accumulators.len() + index)
                        } else {
                            Piece::Child(node)
                        }
                    };
                    level
                        .iter()
                        .enumerate()
                        .flat_map(|(index, (binders, node))| binding(binders, value(index, *node)))
                        .collect()
                }
                Clause::When(test) => guard("#:when", test),
                Clause::Unless(test) => guard("#:unless", test),
                Clause::Break(test) => guard("#:break", test),
            },
        )));
        named_form(
            &self.collect.form_name(self.nested),
            shape.into_iter().chain(self.shown_body.iter().cloned()),
        )
    }
}

/// One level of a [`Plan`] while its step is being built.
struct Level<'p> {
    plan: &'p Plan,
    from: usize,
    index: usize,
    /// What is left of its own sequences.
    rests: Vec<NodeId>,
    /// What is left of the sequences of the levels around it.
    outer: &'p [Binder],
}

impl Expander<'_> {
    /// `(do ([x start next] ...) (test result ...) command ...)`
    pub(super) fn do_loop(&mut self, form: &Datum) -> Expanded {
        let [variables, finish, commands @ ..] = parts(form) else { return Err(bad_syntax(form)) };
        let (Some(written), Some([test, results @ ..])) = (variables.list(), finish.list()) else {
            return Err(bad_syntax(form));
        };
        if let Some(stray) =
            written.iter().find(|variable| !matches!(variable.list(), Some([_, _] | [_, _, _])))
        {
            return Err(wrong(form, stray, "bad variable syntax"));
        }
        let starts = self.expressions(written.iter().map(|variable| &variable.children()[1]))?;
        self.scoped(|this| {
            let binders =
                this.loop_variables(form, written.iter().map(|variable| &variable.children()[0]))?;
            let mut nexts = Vec::new();
            for (variable, binder) in written.iter().zip(&binders) {
                nexts.push(match variable.children().get(2) {
                    Some(next) => this.expression(next)?,
                    None => this.variable(binder.var, variable.span),
                });
            }
            let (test, mut results, mut commands) =
                (this.expression(test)?, this.expressions(results)?, this.expressions(commands)?);
            let specs = written.iter().enumerate().flat_map(|(index, variable)| {
                let items = variable.children();
                bracketed_like(
                    variable,
                    [this.pieces(&items[..1]), vec![Piece::Operand(index)], this.pieces(&items[2..])]
                        .concat(),
                )
            });
            let shape =
                form_like(form, [bracketed_like(variables, specs), this.pieces(&parts(form)[1..])].concat());
            let index = this.program.loops.len();
            commands.push(this.add(
                Op::Loop(index).on(nexts).binding(binders.clone()),
                shape.clone(),
                form.span,
            ));
            if results.is_empty() {
                results.push(this.snippet("(void)", &[], form.span)?);
            }
            let branches = [test, this.sequence(&results, form.span), this.sequence(&commands, form.span)];
            let step = this.snippet("(if $0 $1 $2)", &branches, form.span)?;
            this.program.loops.push(Loop {
                rule: Rule::Do,
                for_students: false,
                accumulators: binders.clone().into(),
                sequences: Box::default(),
                step,
                last_step: None,
                done: step,
            });
            Ok(this.add(Op::Loop(index).on(starts).binding(binders), shape, form.span))
        })
    }

    fn loop_variables<'d>(
        &mut self,
        form: &Datum,
        names: impl Iterator<Item = &'d Datum> + Clone,
    ) -> Expanded<Vec<Binder>> {
        if let Some(twice) = first_duplicate(names.clone()) {
            return Err(wrong(form, twice, "duplicate identifier"));
        }
        let binders: Vec<_> =
            names.map(|name| self.binder_for(form, name, VarKind::Parameter)).collect::<Expanded<_>>()?;
        self.bring_into_scope(&binders, true);
        Ok(binders)
    }

    pub(super) fn for_loop(
        &mut self,
        collect: Collect,
        nested: bool,
        language: Language,
        form: &Datum,
    ) -> Expanded {
        let (size, rest) = match (collect, parts(form)) {
            (Collect::Vector, rest) => self.vector_of_length(form, rest)?,
            (_, rest) => (None, rest),
        };
        let (folded, clauses, body) = match (collect, rest) {
            (Collect::Fold, [accumulators, clauses, body @ ..]) => {
                (accumulators.list().ok_or_else(|| bad_syntax(form))?, clauses, body)
            }
            (_, [option, ..]) if option.keyword().is_some() => return Err(unsupported_keyword(option)),
            (_, [clauses, body @ ..]) if collect != Collect::Fold => (&[][..], clauses, body),
            _ => return Err(bad_syntax(form)),
        };
        let (folded, result) = match folded {
            [accumulators @ .., keyword, result] if keyword.keyword() == Some("result") => {
                (accumulators, Some(result))
            }
            _ => (folded, None),
        };
        if let Some(stray) = folded.iter().find(|accumulator| !matches!(accumulator.list(), Some([_, _]))) {
            return Err(wrong(form, stray, "invalid accumulator binding clause(s)"));
        }
        let mut starts = self.expressions(folded.iter().map(|accumulator| &accumulator.children()[1]))?;
        starts.extend(size);
        let clauses = clauses.list().ok_or_else(|| wrong(form, clauses, "bad sequence binding clauses"))?;
        let mut plan = Plan {
            collect,
            nested,
            for_students: language.level().is_some(),
            accumulators: Vec::new(),
            clauses: Vec::new(),
            body: NodeId(0),
            shown_body: Vec::new(),
            defined: Vec::new(),
            span: form.span,
        };
        self.scoped(|this| {
            // The first sequences are outside the scope of the accumulators.
            let leading = clauses
                .iter()
                .take(if nested { 1 } else { clauses.len() })
                .take_while(|clause| clause.keyword().is_none())
                .count();
            let sequences = this.sequences(form, &clauses[..leading])?;
            plan.accumulators =
                this.loop_variables(form, folded.iter().map(|accumulator| &accumulator.children()[0]))?;
            let result = result.map(|result| this.expression(result)).transpose()?;
            plan.clauses.push(this.level(form, &clauses[..leading], sequences)?);
            this.later_clauses(form, &clauses[leading..], &mut plan)?;
            this.finish_loop(form, body, plan, starts, result)
        })
    }

    /// The vector that `#:length` and `#:fill` ask for, if they are there, and what follows them.
    fn vector_of_length<'d>(
        &mut self,
        form: &Datum,
        parts: &'d [Datum],
    ) -> Expanded<(Option<NodeId>, &'d [Datum])> {
        let has = |index: usize, name| {
            parts.get(index).and_then(Datum::keyword) == Some(name) && parts.len() > index + 1
        };
        let (code, length) = match (has(0, "length"), has(2, "fill")) {
            (false, _) => return Ok((None, parts)),
            (true, false) => ("(make-vector $0 0)", 2),
            (true, true) => ("(make-vector $0 $1)", 4),
        };
        let nodes = self.expressions(parts[1..length].iter().step_by(2))?;
        Ok((Some(self.snippet(code, &nodes, form.span)?), &parts[length..]))
    }

    fn sequences(&mut self, form: &Datum, clauses: &[Datum]) -> Expanded<Vec<NodeId>> {
        let sequence = |clause: &Datum| match clause.list() {
            Some([_, sequence]) => self.expression(sequence),
            _ => Err(wrong(form, clause, "bad sequence binding clause")),
        };
        clauses.iter().map(sequence).collect()
    }

    fn level(&mut self, form: &Datum, clauses: &[Datum], sequences: Vec<NodeId>) -> Expanded<Clause> {
        let names = |clause| Datum::children(clause)[0].list().unwrap_or(&Datum::children(clause)[..1]);
        let mut binders = self.loop_variables(form, clauses.iter().flat_map(names))?.into_iter();
        Ok(Clause::Sequences(
            clauses
                .iter()
                .zip(sequences)
                .map(|(clause, sequence)| (binders.by_ref().take(names(clause).len()).collect(), sequence))
                .collect(),
        ))
    }

    fn later_clauses(&mut self, form: &Datum, mut clauses: &[Datum], plan: &mut Plan) -> Expanded<()> {
        while let Some(first) = clauses.first() {
            let together = clauses
                .iter()
                .take(if plan.nested { 1 } else { clauses.len() })
                .take_while(|clause| clause.keyword().is_none())
                .count();
            let (clause, length) = match (first.keyword(), clauses.get(1)) {
                (None, _) => (
                    self.sequences(form, &clauses[..together])
                        .and_then(|nodes| self.level(form, &clauses[..together], nodes))?,
                    together,
                ),
                (Some("when"), Some(test)) => (Clause::When(self.expression(test)?), 2),
                (Some("unless"), Some(test)) => (Clause::Unless(self.expression(test)?), 2),
                (Some("break"), Some(test)) => (Clause::Break(self.expression(test)?), 2),
                (Some("final" | "do" | "splice"), _) => return Err(unsupported_keyword(first)),
                _ => return Err(wrong(form, first, "bad sequence binding clause")),
            };
            plan.clauses.push(clause);
            clauses = &clauses[length..];
        }
        Ok(())
    }

    /// Expands the body, and puts a loop that does not step directly in terms of one that does.
    fn finish_loop(
        &mut self,
        form: &Datum,
        mut body: &[Datum],
        mut plan: Plan,
        mut starts: Vec<NodeId>,
        mut result: Option<NodeId>,
    ) -> Expanded {
        while let [keyword, test, rest @ ..] = body
            && keyword.keyword() == Some("break")
        {
            plan.clauses.push(Clause::Break(self.expression(test)?));
            body = rest;
        }
        if let Some(keyword) = body.iter().find(|datum| datum.keyword().is_some()) {
            return Err(unsupported_keyword(keyword));
        }
        let levels = plan.clauses.iter().filter(|clause| matches!(clause, Clause::Sequences(_))).count();
        let (collect, written_binders) = (plan.collect, plan.binders(0));
        let fold = |name, start, each| (Collect::Fold, Some((name, start)), each, "$0");
        let (kind, accumulator, each, around) = match collect {
            Collect::Sum => fold("sum", "0", "(+ $1 $0)"),
            Collect::Product => fold("product", "1", "(* $1 $0)"),
            Collect::Last => fold("last", "#f", "$0"),
            Collect::And if plan.clauses.len() > 1 => fold("result", "#t", "$0"),
            Collect::Set => fold("members", "(set)", "(set-add $1 $0)"),
            Collect::Hash => {
                fold("table", "(hash)", "(let-values ([(key value) $0]) (hash-set $1 key value))")
            }
            Collect::Hasheq => {
                fold("table", "(hasheq)", "(let-values ([(key value) $0]) (hash-set $1 key value))")
            }
            Collect::Vector if !starts.is_empty() => {
                fold("index", "0", "(begin (vector-set! $1 $2 $0) (values $1 (add1 $2)))")
            }
            Collect::Vector => (Collect::List, None, "$0", "(list->vector $0)"),
            Collect::String => (Collect::List, None, "$0", "(apply string-append $0)"),
            Collect::First if levels > 1 => (Collect::Or, None, "(list $0)", "(car (or $0 '(#f)))"),
            _ => (collect, None, "$0", "$0"),
        };
        let mut held = Vec::new();
        if let Some((name, start)) = accumulator {
            let names = ["cells"][..starts.len()].iter().chain([&name]);
            plan.accumulators =
                names.map(|name| self.new_binder(self.unused_name(name), VarKind::Parameter)).collect();
            starts.push(self.snippet(start, &[], form.span)?);
            held = self.accumulated(&plan);
        }
        let mut combined = None;
        plan.body = self.body_with(form, body, &mut plan.defined, |this, last| {
            Ok(*combined.insert(this.snippet(each, &[&[last], &held[..]].concat(), form.span)?))
        })?;
        plan.shown_body =
            self.pieces(&body[..body.len() - 1]).into_iter().chain(combined.map(Piece::Child)).collect();
        plan.body = self.standalone(plan.body, plan.shown_body.clone());
        let ending = match (collect, kind) {
            (Collect::And, Collect::Fold) => Some("(not $0)"),
            (Collect::Vector, Collect::Fold) => {
                result = held.first().copied();
                Some("(= $1 (vector-length $0))")
            }
            _ => None,
        };
        if let Some(ending) = ending {
            let ended = self.snippet(ending, &held, form.span)?;
            let with_break = |clause| match clause {
                Clause::Sequences(_) => vec![clause, Clause::Break(ended)],
                _ => vec![clause],
            };
            plan.clauses = plan.clauses.into_iter().flat_map(with_break).collect();
        }
        plan.collect = kind;
        let looped = self.loop_from(&plan, 0, starts, &[])?;
        let then = match result {
            Some(result) => self.receiving(&plan, looped, result),
            None if kind == collect => return Ok(looped),
            None => self.snippet(around, &[looped], form.span)?,
        };
        Ok(self.rewriting(form, Rule::For, then, &[written_binders, plan.defined].concat()))
    }

    fn unused_name(&self, base: &str) -> Symbol {
        let mut name = base.to_owned();
        while self.program.symbols.contains(name.as_str()) {
            name.push('*');
        }
        Symbol::new(&name)
    }

    /// `(let-values ([(accumulator ...) values]) then)`
    fn receiving(&mut self, plan: &Plan, values: NodeId, then: NodeId) -> NodeId {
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

    fn accumulated(&mut self, plan: &Plan) -> Vec<NodeId> {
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
    fn loop_from(&mut self, plan: &Plan, from: usize, starts: Vec<NodeId>, outer: &[Binder]) -> Expanded {
        let Clause::Sequences(written) = &plan.clauses[from] else { return Ok(plan.body) };
        let sequences: Box<[_]> =
            written.iter().map(|(binders, _)| (binders.clone().into_boxed_slice(), self.hidden())).collect();
        let rests = sequences.iter().map(|(_, rest)| self.variable(rest.var, plan.span)).collect();
        let (index, done) = (self.program.loops.len(), self.exhausted(plan)?);
        let last_step = (plan.collect == Collect::And).then_some(plan.body);
        let within: Vec<_> = outer.iter().copied().chain(sequences.iter().map(|(_, rest)| *rest)).collect();
        self.program.loops.push(Loop {
            rule: Rule::For,
            for_students: plan.for_students,
            accumulators: plan.accumulators.clone().into(),
            sequences,
            step: done,
            last_step,
            done,
        });
        let level = Level { plan, from, index, rests, outer };
        self.program.loops[index].step = deeper(|| self.step_from(&level, from + 1, &within))?;
        let operands = starts.into_iter().chain(written.iter().map(|(_, sequence)| *sequence)).collect();
        Ok(self.loop_node(&level, operands))
    }

    fn loop_node(&mut self, level: &Level, operands: Vec<NodeId>) -> NodeId {
        let Level { plan, from, index, outer, .. } = *level;
        let breaks = plan.clauses[from..].iter().any(|clause| matches!(clause, Clause::Break(_)));
        let ended = outer.iter().filter(|_| breaks).map(|rest| rest.var);
        self.add(
            Op::Loop(index).on(operands).binding(plan.binders(from)).using(ended),
            plan.shape(from),
            plan.span,
        )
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
    fn step_from(&mut self, level: &Level, position: usize, within: &[Binder]) -> Expanded {
        let (plan, unchanged) = (level.plan, self.accumulated(level.plan));
        let skip = self.again(level, unchanged.clone())?;
        let (inner, is_body) = match plan.clauses.get(position) {
            None => (plan.body, true),
            Some(Clause::Sequences(_)) => (self.loop_from(plan, position, unchanged, within)?, false),
            Some(clause @ (Clause::When(test) | Clause::Unless(test) | Clause::Break(test))) => {
                let go_on = deeper(|| self.step_from(level, position + 1, within))?;
                let done = self.program.loops[level.index].done;
                return match clause {
                    Clause::When(_) => self.snippet("(if $0 $1 $2)", &[*test, go_on, skip], plan.span),
                    Clause::Unless(_) => self.snippet("(if $0 $1 $2)", &[*test, skip, go_on], plan.span),
                    _ => {
                        let remaining: Box<[Slot]> = level.outer.iter().map(|rest| rest.slot).collect();
                        let shape =
                            named_form("if", [Piece::Operand(0), Piece::Child(done), Piece::Child(go_on)]);
                        let draft = Op::Break { remaining, done, otherwise: go_on }.on([*test]);
                        Ok(self.add(draft.using(level.outer.iter().map(|rest| rest.var)), shape, plan.span))
                    }
                };
            }
        };
        let code = match plan.collect {
            Collect::Fold if plan.accumulators.len() == 1 => return self.again(level, vec![inner]),
            Collect::Fold => return Ok(self.receiving(plan, inner, skip)),
            Collect::List if is_body => "(cons $0 $1)",
            Collect::List => "(append $0 $1)",
            Collect::And => "(and $0 $1)",
            Collect::Or => "(or $0 $1)",
            Collect::First => "$0",
            _ => "(begin $0 $1)",
        };
        self.snippet(code, &[inner, skip], plan.span)
    }
}

fn unsupported_keyword(keyword: &Datum) -> Diagnostic {
    Diagnostic::unsupported(
        keyword.span,
        format_args!("#:{} here in a for loop", keyword.keyword().unwrap_or_default()),
    )
}
