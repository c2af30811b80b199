//! `quote` and `quasiquote`.

use crate::engine::language::plai::quoted_s_exp;
use crate::engine::language::{Feature, Language, Special};
use crate::engine::source::{Datum, Diagnostic, Form};
use crate::engine::stack::deeper;
use crate::engine::syntax::expand::scope::Binding;
use crate::engine::syntax::expand::{Expanded, Expander, wrong};
use crate::engine::syntax::{Op, Piece, Quasi, VarKind};
use crate::engine::value::{NodeId, Pairs, Symbol, Value};

/// A template being expanded.
struct Quoting {
    language: Language,
    operands: Vec<NodeId>,
}

impl Expander {
    pub fn quote(&mut self, datum: &Datum, language: Language, form: &Datum) -> NodeId {
        self.note_spellings(datum);
        let value = datum.to_value(language.pairs());
        if language.pairs() == Pairs::Mutable && self.program.mutability.pairs && !datum.children().is_empty()
        {
            let cache = self.new_var(Symbol::new("quote"), VarKind::Hidden);
            let shape = vec![Piece::Value(value.clone())];
            return self.add(Op::QuotedPairs { datum: value, cache }.alone(), shape, form.span);
        }
        self.constant(value, form.span)
    }

    pub fn quasiquote(&mut self, template: &Datum, language: Language, form: &Datum) -> Expanded {
        let mut quoting = Quoting { language, operands: Vec::new() };
        let quasi = self.quasi(template, 0, &mut quoting)?;
        if self.policy().follows_drracket() {
            return self.as_calls(&quasi, &quoting, form);
        }
        if language.has(Feature::QuotesSExpressions) {
            return Ok(match quoting.operands.is_empty() {
                true => self.constant(quoted_s_exp(&template.to_value(Pairs::Immutable)), form.span),
                false => self.add_as(
                    Op::Quasiquote(Quasi::SExpression(quasi.into()).into()).on(quoting.operands),
                    form,
                ),
            });
        }
        Ok(match quoting.operands.is_empty() {
            true => self.quote(template, language, form),
            false => self.add_as(Op::Quasiquote(quasi.into()).on(quoting.operands), form),
        })
    }

    /// The keyword and the expression of `,e`, `,@e` or `` `e ``, given as the items of a list.
    fn escape<'d>(&self, items: &'d [Datum]) -> Option<(Special, &'d Datum)> {
        let [keyword, inner] = items else { return None };
        match self.binding_of(keyword)? {
            Binding::Special(
                special @ (Special::Unquote | Special::UnquoteSplicing | Special::Quasiquote),
                _,
            ) => Some((special, inner)),
            _ => None,
        }
    }

    fn unquoted(&mut self, expression: &Datum, quoting: &mut Quoting) -> Expanded<Quasi> {
        quoting.operands.push(self.expression(expression)?);
        Ok(Quasi::Operand(quoting.operands.len() - 1))
    }

    fn quasi(&mut self, datum: &Datum, depth: usize, quoting: &mut Quoting) -> Expanded<Quasi> {
        deeper(|| match &datum.form {
            Form::List(_, items) => self.quasi_list(items, None, depth, quoting),
            Form::Dotted(_, items) => {
                self.quasi_list(&items[..items.len() - 1], items.last(), depth, quoting)
            }
            Form::Vector(items) => Ok(Quasi::Vector(Box::new(self.quasi_list(items, None, depth, quoting)?))),
            Form::Box(items) => Ok(Quasi::Box(Box::new(self.quasi(&items[0], depth, quoting)?))),
            Form::Table(flavor, contents) => {
                let mut parts = Vec::new();
                for [key, value] in contents.as_chunks().0 {
                    parts.push(Quasi::Datum(key.to_value(Pairs::Immutable)));
                    parts.push(self.quasi(value, depth, quoting)?);
                }
                Ok(Quasi::Table(*flavor, parts))
            }
            _ => {
                self.note_spellings(datum);
                Ok(Quasi::Datum(datum.to_value(quoting.language.pairs())))
            }
        })
    }

    fn quasi_list(
        &mut self,
        written: &[Datum],
        dotted: Option<&Datum>,
        mut depth: usize,
        quoting: &mut Quoting,
    ) -> Expanded<Quasi> {
        let mut items = Vec::new();
        let mut tail = None;
        for (index, item) in written.iter().enumerate() {
            // `(a . ,b)` is read as `(a unquote b)`, so an escape can begin at any item.
            match self.escape(&written[index..]).filter(|_| dotted.is_none()) {
                Some((Special::Unquote, inner)) if depth == 0 => {
                    tail = Some(self.unquoted(inner, quoting)?);
                    break;
                }
                Some((Special::UnquoteSplicing, _)) if depth == 0 => {
                    return Err(wrong(item, item, "invalid context within quasiquote"));
                }
                Some((Special::Quasiquote, _)) => depth += 1,
                Some(_) => depth -= 1,
                None => {}
            }
            items.push(match item.list().and_then(|inner| self.escape(inner)) {
                Some((Special::UnquoteSplicing, inner)) if depth == 0 => {
                    (self.unquoted(inner, quoting)?, true)
                }
                _ => (self.quasi(item, depth, quoting)?, false),
            });
        }
        let tail = match (tail, dotted) {
            (Some(tail), _) => tail,
            (None, Some(last)) => self.quasi(last, depth, quoting)?,
            (None, None) => Quasi::Datum(Value::Null),
        };
        Ok(if items.is_empty() {
            tail
        } else {
            Quasi::List { items, tail: Box::new(tail), pairs: quoting.language.pairs() }
        })
    }

    /// DrRacket shows a template as the calls of `cons` and `append` that build it.
    fn as_calls(&mut self, quasi: &Quasi, quoting: &Quoting, form: &Datum) -> Expanded {
        match quasi {
            Quasi::Datum(value) => Ok(self.constant(value.clone(), form.span)),
            Quasi::Operand(index) => Ok(quoting.operands[*index]),
            Quasi::List { items, tail, .. } => {
                let mut rest = self.as_calls(tail, quoting, form)?;
                for (item, spliced) in items.iter().rev() {
                    let builtin = self.constant(
                        quoting.language.builtin(if *spliced { "append" } else { "cons" }),
                        form.span,
                    );
                    let item = deeper(|| self.as_calls(item, quoting, form))?;
                    rest = self.snippet("($0 $1 $2)", &[builtin, item, rest], form.span)?;
                }
                Ok(rest)
            }
            Quasi::Vector(_) | Quasi::Box(_) | Quasi::SExpression(_) | Quasi::Table(..) => {
                Err(Diagnostic::unsupported(form.span, "vectors, boxes and tables at this language level"))
            }
        }
    }
}
