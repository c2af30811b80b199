//! Reads a `for` loop into a [`Plan`]. Loops such as `for/sum` become the `for/fold` that they stand for.

use super::plan::{Clause, Plan};
use crate::engine::language::{Collect, Feature, Language, Nesting};
use crate::engine::source::{Datum, Diagnostic};
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, parts, wrong};
use crate::engine::syntax::{Piece, Rule, VarKind};
use crate::engine::value::{NodeId, Symbol};

impl Expander {
    pub(in crate::engine::syntax::expand) fn for_loop(
        &mut self,
        collect: Collect,
        nesting: Nesting,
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
            nesting,
            spells_out: language.has(Feature::LoopsOverLetters),
            accumulators: Vec::new(),
            clauses: Vec::new(),
            body: NodeId(0),
            shown_body: Vec::new(),
            defined: Vec::new(),
            stop: None,
            span: form.span,
        };
        self.scoped(|this| {
            // The first sequences are outside the scope of the accumulators.
            let leading = advancing_together(clauses, nesting);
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
            let together = advancing_together(clauses, plan.nesting);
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
        self.share_breaks(&mut plan)?;
        let levels = plan.clauses.iter().filter(|clause| matches!(clause, Clause::Sequences(_))).count();
        let collect = plan.collect;
        let written_binders = plan.binders(0);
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
        let looped = self.loop_from(&plan, 0, starts)?;
        let then = match result {
            Some(result) => self.receiving(&plan, looped, result),
            None if kind == collect && plan.stop.is_none() => return Ok(looped),
            None => self.snippet(around, &[looped], form.span)?,
        };
        let then = plan.stop.map_or(then, |stop| self.with_stop(stop, then, form.span));
        Ok(self.rewriting(form, Rule::For, then, &[written_binders, plan.defined].concat()))
    }

    pub(super) fn unused_name(&self, base: &str) -> Symbol {
        let mut name = base.to_owned();
        while self.program.symbols.contains(name.as_str()) {
            name.push('*');
        }
        Symbol::new(&name)
    }
}

/// How many of the first clauses are sequences of one level.
fn advancing_together(clauses: &[Datum], nesting: Nesting) -> usize {
    clauses
        .iter()
        .take(if nesting == Nesting::Nested { 1 } else { clauses.len() })
        .take_while(|clause| clause.keyword().is_none())
        .count()
}

fn unsupported_keyword(keyword: &Datum) -> Diagnostic {
    Diagnostic::unsupported(
        keyword.span,
        format_args!("#:{} here in a for loop", keyword.keyword().unwrap_or_default()),
    )
}
