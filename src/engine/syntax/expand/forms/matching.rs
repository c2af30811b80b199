//! `match` and its relatives. Like `cond`, a `match` is a chain that drops one clause a step.

use super::patterns::Found;
use crate::engine::language::{Auxiliary, Language, Patterns, Special};
use crate::engine::source::{Bracket, Datum, Diagnostic};
use crate::engine::stack::deeper;
use crate::engine::syntax::expand::build::{Role, bracketed, list};
use crate::engine::syntax::expand::templates::applied;
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, parts, wrong};
use crate::engine::syntax::{Binder, Clause, MatchClause, Op, Pattern, Piece, Rule, VarKind};
use crate::engine::value::{NodeId, Symbol};

/// A clause, expanded.
struct Arm {
    pattern: Pattern,
    /// The pattern's variables, by their indices in it.
    variables: Vec<Binder>,
    /// Those and the variables that its body defines.
    binders: Vec<Binder>,
    guard: Option<NodeId>,
    body: NodeId,
    shown: Vec<Piece>,
}

impl Expander {
    pub fn match_form(&mut self, special: Special, language: Language, form: &Datum) -> Expanded {
        match (special, parts(form)) {
            (Special::Match, [subject, clauses @ ..]) => {
                let subject = self.expression(subject)?;
                let arms = self.arms(form, language.patterns, clauses)?;
                self.chain(form, &[Piece::keyword("match")], subject, arms)
            }
            (Special::TypeCase, [name, subject, clauses @ ..]) => {
                let subject = self.expression(subject)?;
                let arms =
                    clauses.iter().map(|clause| self.variant_arm(form, clause)).collect::<Expanded<_>>()?;
                self.chain(
                    form,
                    &[vec![Piece::keyword("type-case")], self.pieces([name])].concat(),
                    subject,
                    arms,
                )
            }
            (Special::MatchLambda, clauses) => self.match_lambda(form, clauses),
            (Special::MatchLet | Special::MatchLetStar, [bindings, body @ ..]) => {
                let bindings = bindings.list().ok_or_else(|| bad_syntax(form))?;
                let mut binders = Vec::new();
                let sequential = special == Special::MatchLetStar;
                if !sequential {
                    self.expressions(bindings.iter().filter_map(|binding| binding.children().get(1)))?;
                }
                let then = self.match_let(form, bindings, body, sequential, &mut binders)?;
                Ok(self.rewriting(form, Rule::Match, then, &binders))
            }
            _ => Err(bad_syntax(form)),
        }
    }

    fn arms(&mut self, form: &Datum, patterns: Patterns, clauses: &[Datum]) -> Expanded<Vec<Arm>> {
        let arm = |clause: &Datum| {
            let (pattern, guard, body) = match clause.list() {
                Some([pattern, when, guard, body @ ..]) if when.keyword() == Some("when") => {
                    (pattern, Some(guard), body)
                }
                // Racket goes by the spelling here, whatever the name is bound to.
                Some([_, escape, ..]) if escape.head() == Some("=>") => {
                    return Err(match parts(escape) {
                        [name] if name.symbol().is_some() => {
                            Diagnostic::unsupported(escape.span, "(=> name) in a match clause")
                        }
                        _ => wrong(form, escape, "expected an identifier after `=>`"),
                    });
                }
                Some([pattern, body @ ..]) if !body.is_empty() => (pattern, None, body),
                _ => {
                    return Err(wrong(
                        form,
                        clause,
                        "expected at least one expression on the right-hand side",
                    ));
                }
            };
            let mut found = Found::among(patterns);
            let pattern = self.pattern(pattern, &mut found)?;
            let mut arm =
                self.arm(form, pattern, found, guard, |this, binders| this.body(form, body, binders))?;
            if arm.guard.is_some() {
                arm.body = self.standalone(arm.body, self.pieces(body));
            }
            Ok(Arm { shown: self.pieces([clause]), ..arm })
        };
        clauses.iter().map(arm).collect()
    }

    /// `[variant (field ...) body]` or `[else body]`, of `type-case`.
    fn variant_arm(&mut self, form: &Datum, clause: &Datum) -> Expanded<Arm> {
        let mut found = Found::default();
        let (pattern, body) = match clause.list() {
            Some([otherwise, body @ ..]) if self.is_auxiliary(otherwise, Auxiliary::Else) => {
                (Pattern::And(Vec::new()), body)
            }
            Some([variant, fields, body @ ..]) => {
                (self.struct_pattern(clause, variant, fields.children(), &mut found)?, body)
            }
            _ => return Err(wrong(form, clause, "bad syntax")),
        };
        let arm = self.arm(form, pattern, found, None, |this, binders| this.body(form, body, binders))?;
        Ok(Arm { shown: self.pieces([clause]), ..arm })
    }

    fn arm(
        &mut self,
        form: &Datum,
        pattern: Pattern,
        found: Found,
        guard: Option<&Datum>,
        body: impl FnOnce(&mut Self, &mut Vec<Binder>) -> Expanded,
    ) -> Expanded<Arm> {
        self.scoped(|this| {
            let mut variables = Vec::new();
            for places in &found.variables {
                let binder = places
                    .first()
                    .map_or(Ok(None), |name| this.binder_for(form, name, VarKind::Parameter).map(Some))?;
                this.bring_into_scope(binder.as_slice(), true);
                let binder = binder.unwrap_or_else(|| this.hidden());
                this.roles.extend(places.iter().map(|place| (place.id, Role::Var(binder.var))));
                variables.push(binder);
            }
            let mut tests = Vec::new();
            for (predicate, variable, of_list) in found.guards {
                let nodes = [predicate, this.variable(variables[variable].var, form.span)];
                tests.push(this.snippet(
                    if of_list { "(andmap $0 $1)" } else { "($0 $1)" },
                    &nodes,
                    this.program[predicate].span,
                )?);
            }
            tests.extend(this.expressions(guard)?);
            let guard = match tests[..] {
                [] => None,
                [only] => Some(only),
                _ => Some(this.snippet(&applied("and", tests.len()), &tests, form.span)?),
            };
            let mut binders = variables.clone();
            let body = body(this, &mut binders)?;
            Ok(Arm { pattern, variables, binders, guard, body, shown: Vec::new() })
        })
    }

    /// The form `(head ... subject arm ...)`.
    fn chain(&mut self, form: &Datum, head: &[Piece], subject: NodeId, mut arms: Vec<Arm>) -> Expanded {
        let who = match self.special_of(form) {
            Some((Special::MatchLet | Special::MatchLetStar, _)) => "match-let",
            _ => "match",
        };
        if arms.last().is_none_or(|last| last.guard.is_some()) {
            let pattern = Pattern::Or(Vec::new());
            arms.push(Arm {
                pattern,
                variables: Vec::new(),
                binders: Vec::new(),
                guard: None,
                body: subject,
                shown: Vec::new(),
            });
        }
        let held = self.hidden();
        let mut rest = None;
        for (index, arm) in arms.into_iter().enumerate().rev() {
            let Arm { pattern, mut variables, binders, guard, mut body, shown } = arm;
            if let Some((guard, rest)) = guard.zip(rest) {
                body = self.snippet("(if $0 $1 $2)", &[guard, body, rest], form.span)?;
                variables.push(held);
            }
            let operand = if index == 0 { subject } else { self.variable(held.var, form.span) };
            let later = rest.map(|of| Piece::Rest { of, from: head.len() + 2 });
            let shape = list(head.iter().cloned().chain([Piece::Operand(0)]).chain(shown).chain(later));
            let types = pattern.local_types();
            let op = Op::Match(std::rc::Rc::new(MatchClause {
                pattern: pattern.into(),
                binders: variables.into(),
                then: body,
                otherwise: rest,
                who,
            }));
            rest = Some(self.add(
                op.on([operand]).binding(binders).binding([held]).using(types),
                shape,
                form.span,
            ));
        }
        rest.ok_or_else(|| bad_syntax(form))
    }

    fn match_lambda(&mut self, form: &Datum, clauses: &[Datum]) -> Expanded {
        let function = self.reserve_function();
        let mut binders = Vec::new();
        let clause = self.within(function, |this| {
            let argument = this.new_binder(Symbol::new("argument"), VarKind::Hidden);
            let subject = this.variable(argument.var, form.span);
            let arms = this.arms(form, Language::DEFAULT.patterns, clauses)?;
            binders.extend(arms.iter().flat_map(|arm| &arm.binders));
            this.chain(form, &[Piece::keyword("match")], subject, arms)
                .map(|body| Clause::fixed(vec![argument], body))
        })?;
        Ok(self.closure(function, vec![clause], &binders, self.shape_of(form), form.span))
    }

    /// One `match` inside another for each binding. Unless `sequential`, the subjects have been expanded.
    fn match_let(
        &mut self,
        form: &Datum,
        bindings: &[Datum],
        body: &[Datum],
        sequential: bool,
        binders: &mut Vec<Binder>,
    ) -> Expanded {
        let Some((binding, rest)) = bindings.split_first() else {
            return self.inner_body(form, body, binders);
        };
        let Some([written, value]) = binding.list() else { return Err(wrong(form, binding, "bad syntax")) };
        let subject = match self.roles.get(&value.id) {
            Some(Role::Expression(node)) if !sequential => *node,
            _ => self.expression(value)?,
        };
        let mut found = Found::default();
        let pattern = self.pattern(written, &mut found)?;
        let arm = self.arm(form, pattern, found, None, |this, binders| {
            deeper(|| this.match_let(form, rest, body, sequential, binders))
        })?;
        binders.extend(&arm.binders);
        let shown =
            bracketed(Bracket::Square, self.pieces([written]).into_iter().chain([Piece::Child(arm.body)]));
        self.chain(form, &[Piece::keyword("match")], subject, vec![Arm { shown, ..arm }])
    }
}
