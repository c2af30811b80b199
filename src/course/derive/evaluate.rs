//! `E ⊢ e ↓ v`: the rules for expressions.

use super::environment::{Env, Found};
use super::{Claim, Conclusion, Evaluator};
use crate::engine::builtins::{Error, ErrorKind, Fault, Level, Limit, Reply};
use crate::engine::language::{
    Auxiliary, Export, Feature, Language, Special, for_templates, form_named, predefined, registry,
};
use crate::engine::source::{Datum, Form};
use crate::engine::stack::deeper;
use crate::engine::value::{Pairs, StructOp, Symbol, Value};

pub(super) fn bad_syntax(form: &Datum) -> Fault {
    Fault::new(ErrorKind::Fail, format!("{}: bad syntax", form.head().or(form.name()).unwrap_or("#%app")))
}

/// The code that a built-in unfolds into makes no judgments. Its calls of the user's functions do.
pub(super) fn is_library(datum: &Datum) -> bool {
    datum.is_library_code()
}

impl<'d> Evaluator<'d> {
    /// Makes a judgment of `subject`, whose premises are those that `derive` makes.
    pub(super) fn judge<T>(
        &mut self,
        subject: &'d Datum,
        env: Env,
        derive: impl FnOnce(&mut Self, &mut &'static str) -> Reply<T>,
        conclude: fn(&T) -> Conclusion,
    ) -> Reply<T> {
        self.evaluations += 1;
        if self.evaluations > self.max_evaluations {
            return Err(Limit::Steps.into());
        }
        self.world.reserve(self.evaluations as usize, 512)?;
        let index = self.claims.len();
        let mut rule = "";
        if is_library(subject) {
            return deeper(|| derive(self, &mut rule));
        }
        self.claims.push(Claim { depth: self.depth, env, subject, rule, conclusion: Conclusion::Stuck });
        let caller = std::mem::replace(&mut self.caller, env);
        self.depth += 1;
        let result = deeper(|| derive(self, &mut rule));
        self.depth -= 1;
        self.caller = caller;
        self.claims[index].rule = rule;
        match &result {
            Ok(outcome) => self.claims[index].conclusion = conclude(outcome),
            Err(_) => self.failed_at = self.failed_at.or(Some(subject.span)),
        }
        result
    }

    pub(super) fn evaluate(&mut self, expression: &'d Datum, env: Env) -> Reply {
        self.judge(
            expression,
            env,
            |this, rule| this.by_rule(expression, env, rule),
            |value| Conclusion::Value(value.clone()),
        )
    }

    /// What a name means if the program does not bind it.
    pub(super) fn built_in(&self, name: &Datum, env: Env) -> Option<Export> {
        let symbol =
            name.symbol().filter(|symbol| matches!(self.environments.find(env, *symbol), Found::Unbound))?;
        if !is_library(name) {
            return predefined(self.language, symbol.name());
        }
        for_templates(symbol.name())
    }

    /// The value of a built-in, unless it is one that mutates.
    pub(super) fn pure_built_in(&self, name: &Datum, env: Env) -> Option<Value> {
        self.built_in(name, env)?.value().filter(|value| match value {
            Value::Primitive(primitive) => registry().builtin(primitive).changes.is_none(),
            Value::StructProc(procedure) => !matches!(procedure.op, StructOp::Set(_)),
            _ => true,
        })
    }

    /// The language that a piece of code is written in.
    pub(super) fn language_of(&self, datum: &Datum) -> Language {
        if is_library(datum) { Language::DEFAULT } else { self.language }
    }

    pub(super) fn is_auxiliary(&self, name: &Datum, env: Env, wanted: Auxiliary) -> bool {
        let is_free = |name: &Symbol| !matches!(self.environments.find(env, *name), Found::Bound(_));
        let row = name.symbol().filter(is_free).and_then(|name| form_named(name.name()));
        row.is_some_and(|row| row.special == Special::Auxiliary(wanted))
    }

    pub(super) fn special(&self, form: &Datum, env: Env) -> Option<Special> {
        if let Export::Special(special) = self.built_in(form.list()?.first()?, env)? {
            Some(special)
        } else {
            None
        }
    }

    fn by_rule(&mut self, expression: &'d Datum, env: Env, rule: &mut &'static str) -> Reply {
        *rule = "value";
        let (items, special) = match (&expression.form, self.special(expression, env)) {
            (Form::Symbol(name), _) => return self.variable(expression, *name, env, rule),
            (Form::List(_, items), Some(special)) => (&items[1..], special),
            (Form::List(_, items), None) if !items.is_empty() => return self.application(items, env, rule),
            (Form::List(..) | Form::Dotted(..) | Form::Keyword(_), _) => return Err(bad_syntax(expression)),
            _ => return Ok(expression.to_value(Pairs::Immutable)),
        };
        let keyword = expression.head().unwrap_or_default();
        *rule = keyword;
        match (special, items) {
            (Special::Quote, [datum]) => {
                *rule = "value";
                Ok(datum.to_value(self.language_of(datum).pairs()))
            }
            (Special::Lambda, [parameters, body @ ..]) => {
                *rule = "closure";
                self.close(expression, parameters, 0, body, env, None)
            }
            (Special::If, [test, yes, no @ ..])
                if no.len() == 1 || self.language.has(Feature::OneArmedIf) =>
            {
                let holds = self.test(test, env, keyword)?;
                *rule = if holds { "if true" } else { "if false" };
                let branch = if holds { Some(yes) } else { no.first() };
                branch.map_or(Ok(Value::Void), |branch| self.evaluate(branch, env))
            }
            (Special::When | Special::Unless, [test, body @ ..]) => {
                match self.test(test, env, keyword)? == (special == Special::When) {
                    true => self.body(expression, body, env),
                    false => Ok(Value::Void),
                }
            }
            (Special::Cond, clauses) => self.cond(clauses, env),
            (Special::And | Special::Or, operands) => self.connective(special, keyword, operands, env),
            (Special::Begin, body) => self.body(expression, body, env),
            (Special::Let | Special::Recur, [name, bindings, body @ ..]) if name.symbol().is_some() => {
                self.named_let(expression, name, bindings, body, env)
            }
            (Special::Let | Special::LetStar | Special::LetValues, [bindings, body @ ..]) => {
                let inner = self.bind(bindings, env, special == Special::LetStar)?;
                self.body(expression, body, inner)
            }
            (Special::Letrec | Special::Local, [definitions, body @ ..]) => {
                let inner = self.group(
                    definitions.list().ok_or_else(|| bad_syntax(expression))?,
                    env,
                    special == Special::Letrec,
                )?;
                self.body(expression, body, inner)
            }
            (Special::Library(kind), _) => self.library_form(kind, expression, env),
            (Special::Quote | Special::Lambda | Special::If | Special::Let | Special::Define, _) => {
                Err(bad_syntax(expression))
            }
            _ => Err(Fault::unsupported(keyword)),
        }
    }

    fn variable(&mut self, datum: &Datum, name: Symbol, env: Env, rule: &mut &'static str) -> Reply {
        *rule = "variable";
        match (self.environments.find(env, name), self.built_in(datum, env)) {
            (Found::Bound(value), _) => Ok(value.clone()),
            (Found::Later(value), _) => {
                *rule = "later variable";
                Ok(value.clone())
            }
            _ if let Some(value) = self.pure_built_in(datum, env) => {
                *rule = "built-in";
                Ok(value)
            }
            (_, Some(_)) => Err(Fault::unsupported(name.name())),
            _ if self.setters.contains(&name) => Err(Fault::unsupported(name.name())),
            _ => Err(Error::UsedBeforeDefinition { name: name.to_string(), level: Level::Top }.into()),
        }
    }

    fn boolean(&self, value: Value, of: &Datum, keyword: &str) -> Reply {
        if self.language_of(of).has(Feature::BooleanTests) && !matches!(value, Value::Bool(_)) {
            return Err(Fault::contract(format!(
                "{keyword}: question result is not true or false: {}",
                self.show(&value)
            )));
        }
        Ok(value)
    }

    pub(super) fn test(&mut self, test: &'d Datum, env: Env, keyword: &str) -> Reply<bool> {
        self.evaluate(test, env)
            .and_then(|value| self.boolean(value, test, keyword))
            .map(|value| value.is_true())
    }

    fn cond(&mut self, clauses: &'d [Datum], env: Env) -> Reply {
        for clause in clauses {
            let Some([question, answer @ ..]) = clause.list() else { return Err(bad_syntax(clause)) };
            let is_else = self.is_auxiliary(question, env, Auxiliary::Else);
            let value = if is_else {
                true.into()
            } else {
                self.evaluate(question, env).and_then(|value| self.boolean(value, question, "cond"))?
            };
            match answer {
                _ if !value.is_true() => {}
                [] => return Ok(value),
                [arrow, receiver] if self.is_auxiliary(arrow, env, Auxiliary::Arrow) => {
                    return self
                        .evaluate(receiver, env)
                        .and_then(|receiver| self.apply(&receiver, &[value], &[]));
                }
                _ => return self.body(clause, answer, env),
            }
        }
        if self.language.has(Feature::ExhaustiveClauses) {
            Err(Fault::new(ErrorKind::Fail, "cond: all question results were false"))
        } else {
            Ok(Value::Void)
        }
    }

    fn connective(&mut self, special: Special, keyword: &str, operands: &'d [Datum], env: Env) -> Reply {
        let mut value = Value::from(special == Special::And);
        for operand in operands {
            value = self.evaluate(operand, env).and_then(|value| self.boolean(value, operand, keyword))?;
            if value.is_true() != (special == Special::And) {
                break;
            }
        }
        Ok(value)
    }
}
