//! `if`, `when`, `unless`, `cond`, `case`, `and` and `or`.
//!
//! A form that drops its clauses one by one becomes a chain of nodes, each written as what is left.

use crate::engine::language::{Auxiliary, Feature, Language, Special};
use crate::engine::options::Rules;
use crate::engine::source::Datum;
use crate::engine::syntax::expand::build::form_like;
use crate::engine::syntax::expand::templates::applied;
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, parts, wrong};
use crate::engine::syntax::{
    Answer, Binder, CaseClause, Conditional, Connective, Fallback, Op, Piece, Rule, Tests,
};
use crate::engine::value::{NodeId, Pairs, Value};

/// A clause of `cond`, expanded.
struct Question {
    /// `None` for `else`.
    test: Option<NodeId>,
    answer: Answer,
    /// The variables of definitions in its answer.
    binders: Vec<Binder>,
}

fn tests_of(language: Language) -> Tests {
    if language.has(Feature::BooleanTests) { Tests::Booleans } else { Tests::Any }
}

fn rule_of(connective: Connective) -> Rule {
    if connective == Connective::Or { Rule::Or } else { Rule::And }
}

fn exhausted(language: Language, complaint: &'static str) -> Fallback {
    if language.has(Feature::ExhaustiveClauses) { Fallback::Fail(complaint) } else { Fallback::Void }
}

impl Expander {
    pub fn two_way(&mut self, special: Special, language: Language, form: &Datum) -> Expanded {
        let Some((test, rest)) = parts(form).split_first().filter(|(_, rest)| !rest.is_empty()) else {
            return Err(bad_syntax(form));
        };
        let test = self.expression(test)?;
        let mut binders = Vec::new();
        let tests = tests_of(language);
        let conditional = match (special, rest) {
            (Special::If, [yes, no]) => {
                Conditional::If { yes: self.expression(yes)?, no: Some(self.expression(no)?), tests }
            }
            (Special::If, [yes]) if language.has(Feature::OneArmedIf) => {
                Conditional::If { yes: self.expression(yes)?, no: None, tests }
            }
            (Special::If, [_]) => return Err(wrong(form, form, "missing an \"else\" expression")),
            (Special::If, _) => return Err(bad_syntax(form)),
            (Special::When, body) => Conditional::When { body: self.body(form, body, &mut binders)?, tests },
            (_, body) => Conditional::Unless { body: self.body(form, body, &mut binders)?, tests },
        };
        Ok(self.add_as(Op::Choose(conditional).on([test]).binding(binders), form))
    }

    fn question(&mut self, form: &Datum, clause: &Datum, is_last: bool) -> Expanded<Question> {
        let Some([test, answer @ ..]) = clause.list() else {
            return Err(wrong(form, clause, "bad syntax (clause is not a test-value pair)"));
        };
        let is_else = self.is_auxiliary(test, Auxiliary::Else);
        if is_else && !is_last {
            return Err(wrong(form, clause, "bad syntax (`else' clause must be last)"));
        }
        let test = if is_else { None } else { Some(self.expression(test)?) };
        let mut binders = Vec::new();
        let answer = match answer {
            [] if is_else => return Err(wrong(form, clause, "missing expressions in `else` clause")),
            [] => Answer::Question,
            [arrow, receiver] if !is_else && self.is_auxiliary(arrow, Auxiliary::Arrow) => {
                let value = self.hidden();
                let nodes = [self.expression(receiver)?, self.variable(value.var, clause.span)];
                Answer::Receiver { value, call: self.snippet("($0 $1)", &nodes, clause.span)? }
            }
            body => Answer::Body(self.body(form, body, &mut binders)?),
        };
        Ok(Question { test, answer, binders })
    }

    pub fn cond(&mut self, language: Language, form: &Datum) -> Expanded {
        let clauses = parts(form);
        let in_plain_words = language.has(Feature::RestrictedForms);
        let exhausted = exhausted(
            language,
            if in_plain_words { "cond: all question results were false" } else { "cond: no matching clause" },
        );
        let questions = clauses
            .iter()
            .enumerate()
            .map(|(index, clause)| self.question(form, clause, index + 1 == clauses.len()));
        let questions: Vec<_> = questions.collect::<Expanded<_>>()?;
        let mut rest = None;
        for (clause, question) in clauses.iter().zip(questions).rev() {
            let Question { test, answer, binders } = question;
            let op = match (test, answer) {
                (None, Answer::Body(then)) => Op::Rewrite { rule: Rule::Cond, then },
                _ => Op::Choose(Conditional::Cond {
                    answer,
                    rest: rest.map_or(exhausted, Fallback::To),
                    tests: tests_of(language),
                }),
            };
            let shape = form_like(form, self.pieces([clause]).into_iter().chain(rest.map(Piece::rest)));
            rest = Some(self.add(op.on(Vec::from_iter(test)).binding(binders), shape, form.span));
        }
        Ok(rest.unwrap_or_else(|| self.becomes(form, Rule::Cond, Value::Void)))
    }

    /// A form with no parts, which takes a step to `value`.
    fn becomes(&mut self, form: &Datum, rule: Rule, value: Value) -> NodeId {
        let then = self.constant(value, form.span);
        self.rewriting(form, rule, then, &[])
    }

    pub fn case(&mut self, language: Language, form: &Datum) -> Expanded {
        let subject = self.expression(&parts(form)[0])?;
        let written = &parts(form)[1..];
        let mut otherwise = exhausted(language, "cases: the expression matched none of the choices");
        let mut clauses = Vec::new();
        let mut binders = Vec::new();
        let is_simple = |choice: &Datum| choice.children().is_empty() && choice.string().is_none();
        let is_usual = |choices: &Datum| {
            choices
                .list()
                .map_or(self.is_auxiliary(choices, Auxiliary::Else), |all| all.iter().all(is_simple))
        };
        let takes_whole = language.has(Feature::WholeCaseData)
            && !written.iter().filter_map(|clause| clause.children().first()).all(is_usual);
        for (index, clause) in written.iter().enumerate() {
            let Some([choices, body @ ..]) = clause.list().filter(|items| items.len() > 1) else {
                return Err(wrong(form, clause, "bad syntax (missing expression after datum sequence)"));
            };
            self.note_spellings(choices);
            let then = self.body(form, body, &mut binders)?;
            let is_whole = takes_whole && !self.is_auxiliary(choices, Auxiliary::Else);
            match is_whole.then_some(std::slice::from_ref(choices)).or(choices.list()) {
                Some(choices) => {
                    // By `eqv?`, no value is a string, a list or a vector that is written here.
                    let can_match = |choice: &&Datum| !language.has(Feature::CaseByEqv) || is_simple(choice);
                    let choices =
                        choices.iter().filter(can_match).map(|choice| choice.to_value(Pairs::Immutable));
                    clauses.push(CaseClause { choices: choices.collect(), body: then });
                }
                None if !self.is_auxiliary(choices, Auxiliary::Else) => {
                    return Err(wrong(form, choices, "bad syntax (not a datum sequence)"));
                }
                None if index + 1 < written.len() => {
                    return Err(wrong(form, clause, "bad syntax (`else' clause must be last)"));
                }
                None => otherwise = Fallback::To(then),
            }
        }
        Ok(self.add_as(Op::Case { clauses: clauses.into(), otherwise }.on([subject]).binding(binders), form))
    }

    /// `implies`, `nand` or `nor`, which takes a step to what it stands for.
    pub fn derived_connective(&mut self, special: Special, form: &Datum) -> Expanded {
        let nodes = self.expressions(parts(form))?;
        let code = match (special, nodes.len()) {
            (Special::Implies, 2) => "(if $0 $1 #t)".to_owned(),
            (Special::Implies, _) => return Err(bad_syntax(form)),
            (Special::Nand, count) => format!("(not {})", applied("and", count)),
            (_, count) => format!("(not {})", applied("or", count)),
        };
        let then = self.snippet(&code, &nodes, form.span)?;
        Ok(self.rewriting(form, Rule::Unfold, then, &[]))
    }

    pub fn connective(&mut self, connective: Connective, language: Language, form: &Datum) -> Expanded {
        let nodes = self.expressions(parts(form))?;
        let rule = rule_of(connective);
        if self.policy().rules == Rules::Waterloo {
            return Ok(self.one_at_a_time(connective, tests_of(language), form, &nodes));
        }
        if language.has(Feature::BooleanTests) {
            return Ok(self.add_as(Op::Decide(connective).on(nodes), form));
        }
        let Some((&last, tests)) = nodes.split_last() else {
            return Ok(self.becomes(form, rule, (!connective.decisive()).into()));
        };
        if tests.is_empty() {
            return Ok(self.rewriting(form, rule, last, &[]));
        }
        let mut rest = last;
        let mut shown = Piece::Child(last);
        for &test in tests.iter().rev() {
            let op = Op::Choose(match connective {
                Connective::And => Conditional::And { rest, tests: Tests::Any },
                Connective::Or => Conditional::Or { rest, tests: Tests::Any },
            });
            rest = self.add(op.on([test]), form_like(form, [Piece::Operand(0), shown]), form.span);
            shown = Piece::rest(rest);
        }
        Ok(rest)
    }

    /// An `and` or an `or` that drops its operands until it has none.
    fn one_at_a_time(
        &mut self,
        connective: Connective,
        tests: Tests,
        form: &Datum,
        operands: &[NodeId],
    ) -> NodeId {
        let then = self.constant((!connective.decisive()).into(), form.span);
        let empty = Op::Rewrite { rule: rule_of(connective), then };
        let mut rest = self.add(empty.alone(), form_like(form, []), form.span);
        for (later, &operand) in operands.iter().rev().enumerate() {
            let op = Op::Choose(match connective {
                Connective::And if later == 0 => Conditional::LastAnd { rest, tests },
                Connective::And => Conditional::And { rest, tests },
                Connective::Or => Conditional::Or { rest, tests },
            });
            let shown = [Piece::Operand(0)].into_iter().chain((later > 0).then(|| Piece::rest(rest)));
            rest = self.add(op.on([operand]), form_like(form, shown), form.span);
        }
        rest
    }
}
