//! Closures, and applying them and the built-ins.

use std::rc::Rc;

use super::environment::{Env, Found};
use super::evaluate::{bad_syntax, is_library};
use super::{Evaluator, Scope};
use crate::engine::builtins::{Body, Call, Fault, Known, Reply, Supervision, TemplateCode, Unfolding};
use crate::engine::language::{Auxiliary, LibraryForm, Special, Within, registry};
use crate::engine::source::{Datum, Form};
use crate::engine::value::{Arity, Closure, FunctionId, Object, Primitive, Signature, Symbol, Value};

/// A closure: code, and the environment in which it was made.
pub struct Lambda<'d> {
    pub written: &'d Datum,
    pub parameters: Vec<Symbol>,
    pub rest: Option<Symbol>,
    pub body: &'d [Datum],
    pub env: Env,
}

impl<'d> Evaluator<'d> {
    /// The parameters are the items of `header` after the first `skip`.
    pub(super) fn close(
        &mut self,
        written: &'d Datum,
        header: &Datum,
        skip: usize,
        body: &'d [Datum],
        env: Env,
        name: Option<Symbol>,
    ) -> Reply {
        let listed =
            if header.symbol().is_some() { std::slice::from_ref(header) } else { &header.children()[skip..] };
        let names: Option<Vec<_>> = listed.iter().map(Datum::symbol).collect();
        let mut parameters = names.ok_or_else(|| Fault::unsupported("optional and keyword arguments"))?;
        let rest = parameters.pop_if(|_| header.list().is_none());
        Ok(self.allocate(Lambda { written, parameters, rest, body, env }, name))
    }

    /// To the built-ins a closure is a procedure like the machine's.
    pub(super) fn allocate(&mut self, lambda: Lambda<'d>, name: Option<Symbol>) -> Value {
        let arity =
            if lambda.rest.is_some() { Arity::at_least } else { Arity::exactly }(lambda.parameters.len());
        let function = FunctionId(self.lambdas.len() as u32);
        let signature = Rc::new(Signature::new(name, None, arity));
        self.lambdas.push(lambda);
        self.store.allocate(Object::Procedure(Closure {
            function,
            signature,
            captured: Box::default(),
            home: None,
        }))
    }

    /// The name of a built-in in the function's place needs no premise.
    pub(super) fn application(&mut self, items: &'d [Datum], env: Env, rule: &mut &'static str) -> Reply {
        *rule = "apply";
        let function = match self.pure_built_in(&items[0], env) {
            Some(value) => value,
            None => self.evaluate(&items[0], env)?,
        };
        *rule = if self.store.closure(&function).is_some() { "apply" } else { "primitive" };
        let mut arguments = Vec::new();
        let mut keywords = Vec::new();
        let mut rest = items[1..].iter();
        while let Some(item) = rest.next() {
            match item.form {
                Form::Keyword(keyword) => keywords
                    .push((keyword, self.evaluate(rest.next().ok_or_else(|| bad_syntax(item))?, env)?)),
                _ if is_library(item) && self.is_auxiliary(item, env, Auxiliary::Ellipsis) => {
                    let list: Value = arguments.pop().into();
                    arguments.extend(list.items().cloned());
                }
                _ => arguments.push(self.evaluate(item, env)?),
            }
            if let Some(several) = arguments.last().map(Value::results).filter(|results| results.len() != 1) {
                return Err(Fault::result_arity(None, 1, several.len()));
            }
        }
        self.apply(&function, &arguments, &keywords)
    }

    pub(super) fn apply(
        &mut self,
        function: &Value,
        arguments: &[Value],
        keywords: &[(Symbol, Value)],
    ) -> Reply {
        let closure = match (function, self.store.closure(function)) {
            (Value::Primitive(primitive), _) => return self.apply_built_in(primitive, arguments, keywords),
            _ if !keywords.is_empty() => return Err(Fault::unsupported("keyword arguments")),
            (Value::StructProc(procedure), _) => {
                return self.world.struct_operation(&mut self.store, procedure, arguments);
            }
            (_, Some(closure)) => closure,
            _ if self.store.arity(function).is_some() => return Err(Fault::unsupported("parameters")),
            _ => return Err(Fault::not_a_procedure(self.show(function))),
        };
        if !closure.signature.arity.accepts(arguments.len()) {
            return Err(Fault::arity(
                self.store.procedure_name(function),
                closure.signature.arity,
                arguments.len(),
            ));
        }
        let name = closure.signature.name.map_or("lambda", Symbol::name);
        let Lambda { written, ref parameters, rest, body, env } = self.lambdas[closure.function.0 as usize];
        let mut bindings: Vec<_> = parameters.iter().copied().zip(arguments.iter().cloned()).collect();
        let pairs = self.language_of(written).pairs();
        let more = arguments[bindings.len()..]
            .iter()
            .cloned()
            .rfold(Value::Null, |tail, item| self.world.cons(&mut self.store, pairs, item, tail));
        bindings.extend(rest.map(|rest| (rest, more)));
        let outer = if self.scope == Scope::Dynamic && !is_library(written) { self.caller } else { env };
        let inner = self.environments.extend(outer, bindings);
        self.calls.call(name, self.depth);
        let result = self.body(written, body, inner)?;
        self.calls.return_to(self.depth);
        Ok(result)
    }

    fn apply_built_in(
        &mut self,
        primitive: &'static Primitive,
        args: &[Value],
        keywords: &[(Symbol, Value)],
    ) -> Reply {
        let builtin = registry().builtin(primitive);
        if !primitive.arity.accepts(args.len()) {
            return Err(builtin.wrong_count(args.len()));
        }
        if let Some((keyword, _)) =
            keywords.iter().find(|(keyword, _)| !builtin.keywords.contains(&keyword.name()))
        {
            return Err(Fault::unsupported(format!("the keyword #:{keyword}")));
        }
        let mut call = Call { primitive, args, keywords, store: &mut self.store, world: &mut self.world };
        let (template, values) = match builtin.body {
            Body::Plain(body) if builtin.known != Some(Known::Raise) => return body(&mut call),
            Body::Unfolds(body) => match body(&mut call)? {
                Unfolding::Done(value) => return Ok(value),
                Unfolding::Into(template, values) => (template as usize, values),
                Unfolding::Defined | Unfolding::Force(_) | Unfolding::Ask(_) => {
                    return Err(Fault::unsupported(primitive.name));
                }
            },
            Body::Plain(_) => return Err(Fault::unsupported(primitive.name)),
        };
        let TemplateCode { parameters, body: code } = &*self.templates[template];
        let is_control = |form: &Datum| match self.special(form, Env::BUILT_INS) {
            Some(Special::Library(LibraryForm::Within(frame))) => frame != Within::Receive,
            other => other == Some(Special::Parameterize),
        };
        if builtin.supervision != Supervision::None || code.walk().any(is_control) {
            return Err(Fault::unsupported(primitive.name));
        }
        let env = self
            .environments
            .extend(Env::BUILT_INS, parameters.iter().filter_map(Datum::symbol).zip(values).collect());
        self.evaluate(code, env)
    }

    /// The forms that only templates have.
    pub(super) fn library_form(&mut self, kind: LibraryForm, form: &'d Datum, env: Env) -> Reply {
        match (kind, &form.children()[1..]) {
            (LibraryForm::Each, [collector, function, rows]) => {
                let collector = self.evaluate(collector, env)?;
                let function = self.evaluate(function, env)?;
                let rows = self.evaluate(rows, env)?;
                let results: Vec<_> = rows
                    .items()
                    .map(|row| self.apply(&function, &row.items().cloned().collect::<Vec<_>>(), &[]))
                    .collect::<Reply<_>>()?;
                self.apply(&collector, &results, &[])
            }
            (LibraryForm::Named | LibraryForm::Curried, [name, lambda]) => {
                self.close(lambda, &lambda.children()[1], 0, &lambda.children()[2..], env, name.symbol())
            }
            (LibraryForm::IfCallback, [test, yes, no]) => {
                match (self.evaluate(test, env)?, self.environments.find(env, Symbol::new("self"))) {
                    (answer, Found::Bound(Value::Primitive(caller)))
                        if registry().dialect_of(caller).wants_booleans
                            && !matches!(answer, Value::Bool(_)) =>
                    {
                        Err(Fault::contract(format!(
                            "{}: expected a boolean from its function, but received {}",
                            caller.name,
                            self.show(&answer)
                        )))
                    }
                    (answer, _) => self.evaluate(if answer.is_true() { yes } else { no }, env),
                }
            }
            // (within-receive (call-with-values (lambda () e) consumer))
            (LibraryForm::Within(Within::Receive), [call])
                if let [_, producer, consumer] = call.children() =>
            {
                let values = self.body(producer, &producer.children()[2..], env)?;
                let consumer = self.evaluate(consumer, env)?;
                self.apply(&consumer, values.results(), &[])
            }
            _ => Err(bad_syntax(form)),
        }
    }
}
