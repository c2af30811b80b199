//! Tests: the teaching languages' `check-` forms, and rackunit's cases and suites.

use super::lambda::Formals;
use crate::engine::language::{Comparison, Language, Special};
use crate::engine::source::{Blame, Datum, Diagnostic};
use crate::engine::syntax::expand::build::{Role, named_form};
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, parts, wrong};
use crate::engine::syntax::{Extent, Op, Piece, Rule, TestKind};
use crate::engine::value::{Arity, NodeId};

impl Expander {
    /// A `check-` form at the top level.
    pub fn checking_form(&mut self, special: Special, form: &Datum) -> Expanded {
        if special == Special::CheckProperty {
            return self.check_property(form);
        }
        let comparison =
            if let Special::Check(comparison) = special { comparison } else { Comparison::Expect };
        let (least, most) = match comparison {
            Comparison::Within | Comparison::Range => (3, 3),
            Comparison::Error => (1, 2),
            Comparison::MemberOf => (2, usize::MAX),
            Comparison::Expect => (2, 2),
        };
        let count = parts(form).len();
        if count < least || count > most {
            let nearest = count.clamp(least, most);
            let expected = if nearest < most { Arity::at_least(nearest) } else { Arity::exactly(nearest) };
            return Err(wrong(form, form, expected.complaint(count)));
        }
        let kind = TestKind::Compare(comparison);
        let actual = self.tested(&parts(form)[0])?;
        let (kind, operands) = match (special, &parts(form)[1..]) {
            (Special::CheckSatisfied, [predicate]) => {
                let predicate = if predicate.symbol().is_some() {
                    self.name(predicate, true)?
                } else {
                    self.expression(predicate)?
                };
                let then = self.own_template("(f x) (within-verdict f x (check-expect (f x) #t))")?;
                (TestKind::Satisfied { then }, vec![predicate, actual])
            }
            (Special::CheckRandom, [expected]) => {
                let [first, second] = [(); 2].map(|()| self.add(Op::Reseed.alone(), Vec::new(), form.span));
                (kind, vec![first, self.expression(expected)?, second, actual])
            }
            (_, expected) => (kind, [self.expressions(expected)?, vec![actual]].concat()),
        };
        Ok(self.add_as(Op::Test(kind).on(operands), form))
    }

    /// A syntax error in the tested expression fails that one test, as it does in Racket.
    fn tested(&mut self, expression: &Datum) -> Expanded {
        match self.expression(expression) {
            Err(error) if error.blame == Blame::Program => {
                for part in expression.walk() {
                    self.roles.remove(&part.id);
                }
                let message = [error.message].into_iter().chain(error.help).collect::<Vec<_>>().join("\n");
                let node = self.add(
                    Op::Fail(message.into()).alone(),
                    self.shape_of(expression),
                    error.span.unwrap_or(expression.span),
                );
                self.roles.insert(expression.id, Role::Expression(node));
                Ok(node)
            }
            other => other,
        }
    }

    pub fn unit_test(&mut self, special: Special, language: Language, form: &Datum) -> Expanded {
        match (special, parts(form)) {
            (Special::TestBegin, body) => self.test_case(form, &[], body),
            (Special::TestCase, [_, body @ ..]) => self.test_case(form, &parts(form)[..1], body),
            (Special::TestSuite, [_, option, ..]) if option.keyword().is_some() => {
                Err(Diagnostic::unsupported(option.span, "#:before and #:after in a test suite"))
            }
            (Special::TestSuite, [name, tests @ ..]) => {
                let name = self.expression(name)?;
                self.suite(language, form, name, tests)
            }
            (Special::TestShorthand(check), [name, arguments @ ..]) => {
                let name = self.expression(name)?;
                let call =
                    [vec![self.constant(language.builtin(check), form.span)], self.expressions(arguments)?]
                        .concat();
                let call = self.call(call, form.span);
                let shape = named_form("test-case", [Piece::Operand(0), Piece::Operand(1)]);
                let case = self.add(Op::Extent(Extent::TestCase).on([name, call]), shape, form.span);
                Ok(self.rewriting(form, Rule::Unfold, case, &[]))
            }
            _ => Err(bad_syntax(form)),
        }
    }

    fn test_case(&mut self, form: &Datum, name: &[Datum], body: &[Datum]) -> Expanded {
        let mut operands = self.expressions(name)?;
        if !body.is_empty() {
            return self.extent(Extent::TestCase, form, name, operands, body);
        }
        operands.push(self.snippet("(void)", &[], form.span)?);
        Ok(self.add_as(Op::Extent(Extent::TestCase).on(operands), form))
    }

    /// A suite is a value that holds its name and a procedure that runs its tests.
    pub fn suite(&mut self, language: Language, form: &Datum, name: NodeId, tests: &[Datum]) -> Expanded {
        let thunk =
            self.implicit_lambda(form, Language::DEFAULT, Formals::NONE, &mut Vec::new(), |this, _| {
                let mut members: Vec<_> = this
                    .expressions(tests)?
                    .into_iter()
                    .map(|test| this.unseen_extent(Extent::SuiteMember, test))
                    .collect();
                if members.is_empty() {
                    members.push(this.snippet("(void)", &[], form.span)?);
                }
                Ok((this.sequence(&members, form.span), this.pieces(tests)))
            })?;
        let operands = [name, self.silenced(thunk)];
        let shape = named_form("test-suite", [Piece::Operand(0)].into_iter().chain(self.pieces(tests)));
        Ok(self.add(Op::Construct(language.builtin("test-suite")).on(operands), shape, form.span))
    }
}
