//! `E ⊢ d ⇓ E'`: the rules for definitions, and for the forms that bind.

use std::rc::Rc;

use super::environment::Env;
use super::evaluate::bad_syntax;
use super::{Conclusion, Evaluator};
use crate::engine::builtins::{ErrorKind, Fault, Reply};
use crate::engine::language::{Comparison, Feature, Special};
use crate::engine::source::Datum;
use crate::engine::stack::deeper;
use crate::engine::value::{StructOp, StructProc, StructType, Symbol, Value};

/// `[x e]`, or `[(x ...) e]`.
fn binding(written: &Datum) -> Reply<(Vec<Symbol>, &Datum)> {
    let Some([names, value]) = written.list() else { return Err(bad_syntax(written)) };
    let names = names.list().unwrap_or(std::slice::from_ref(names)).iter().map(Datum::symbol);
    Ok((names.collect::<Option<_>>().ok_or_else(|| bad_syntax(written))?, value))
}

impl<'d> Evaluator<'d> {
    pub(super) fn is_test(&self, form: &Datum) -> bool {
        self.special(form, Env::BUILT_INS).is_some_and(Special::is_test)
    }

    fn is_definition(&self, form: &Datum, env: Env) -> bool {
        self.special(form, env).is_some_and(Special::is_definition)
    }

    /// The forms, with those of each `begin` that is empty or holds a definition in its place.
    pub(super) fn spliced(&self, forms: &'d [Datum], env: Env) -> Vec<&'d Datum> {
        let splice = |form: &'d Datum| {
            let inner = (self.special(form, env) == Some(Special::Begin))
                .then(|| deeper(|| self.spliced(&form.children()[1..], env)));
            let is_spliced = |inner: &Vec<&Datum>| {
                inner.is_empty() || inner.iter().any(|form| self.is_definition(form, env))
            };
            inner.filter(is_spliced).unwrap_or(vec![form])
        };
        forms.iter().flat_map(splice).collect()
    }

    /// Gives the environment for the next form.
    pub(super) fn top_level(&mut self, form: &'d Datum, env: Env) -> Reply<Env> {
        match (self.special(form, env), form.children()) {
            _ if self.is_definition(form, env) => return self.define(form, env),
            (Some(Special::Provide | Special::Signature), _) => {}
            (Some(Special::Check(Comparison::Expect)), [_, actual, expected]) => {
                let derive = |this: &mut Self, rule: &mut _| {
                    *rule = "test";
                    let actual = this.evaluate(actual, env)?;
                    let expected = this.evaluate(expected, env)?;
                    let differs = || {
                        Fault::new(
                            ErrorKind::Fail,
                            format!(
                                "check-expect: actual value {} differs from {}, the expected value",
                                this.show(&actual),
                                this.show(&expected)
                            ),
                        )
                    };
                    this.store.equal(&actual, &expected).then_some(()).ok_or_else(differs)
                };
                self.judge(form, env, derive, |()| Conclusion::Value(true.into()))?;
            }
            _ => drop(self.evaluate(form, env)?),
        }
        Ok(env)
    }

    pub(super) fn open_group(&mut self, env: Env, forms: impl Iterator<Item = &'d Datum>) -> Env {
        let defined = forms
            .filter(|form| self.special(form, env) == Some(Special::Define))
            .filter_map(|form| form.children().get(1)?.walk().find_map(Datum::symbol));
        let names: Vec<_> = defined.collect();
        self.environments.open_group(env, names.into_iter())
    }

    /// The definitions of a `local`, or the bindings of a `letrec`.
    pub(super) fn group(&mut self, forms: &'d [Datum], env: Env, are_bindings: bool) -> Reply<Env> {
        if !are_bindings {
            let opened = self.open_group(env, forms.iter());
            return self.in_turn(opened, forms, Self::define);
        }
        let opened = self
            .environments
            .open_group(env, forms.iter().filter_map(|form| form.children().first()?.symbol()));
        self.in_turn(opened, forms, |this, form, env| {
            let (names, value) = binding(form)?;
            this.define_as(*names.first().ok_or_else(|| bad_syntax(form))?, value, env)
        })
    }

    /// Makes the first definitions of a group. In some languages none of them can be used until all are made.
    fn in_turn(
        &mut self,
        group: Env,
        forms: impl IntoIterator<Item = &'d Datum>,
        define: impl Fn(&mut Self, &'d Datum, Env) -> Reply<Env>,
    ) -> Reply<Env> {
        let mut env = group;
        for form in forms {
            self.environments.withhold(group, self.language_of(form).has(Feature::SimultaneousDefinitions));
            env = define(self, form, env)?;
            self.environments.withhold(group, false);
        }
        Ok(env)
    }

    pub(super) fn body(&mut self, form: &Datum, body: &'d [Datum], env: Env) -> Reply {
        let body = self.spliced(body, env);
        let (last, leading) = body.split_last().ok_or_else(|| bad_syntax(form))?;
        let group = if leading.is_empty() { env } else { self.open_group(env, leading.iter().copied()) };
        let (first, later) =
            leading.split_at(leading.iter().take_while(|form| self.is_definition(form, env)).count());
        let mut inner = self.in_turn(group, first.iter().copied(), Self::define)?;
        for form in later {
            inner = if self.is_definition(form, env) {
                self.define(form, inner)?
            } else {
                self.evaluate(form, inner).map(|_| inner)?
            };
        }
        self.evaluate(last, inner)
    }

    /// A `lambda` is closed over the new environment, which is how a function finds itself.
    fn define_as(&mut self, name: Symbol, value: &'d Datum, env: Env) -> Reply<Env> {
        let after = self.environments.begin_definition(env);
        let value = match (self.special(value, env), value.children()) {
            (Some(Special::Lambda), [_, parameters, body @ ..]) => {
                self.close(value, parameters, 0, body, after, Some(name))?
            }
            _ => self.evaluate(value, env)?,
        };
        self.environments.define(after, name, value);
        Ok(after)
    }

    fn define(&mut self, form: &'d Datum, env: Env) -> Reply<Env> {
        let derive = |this: &mut Self, rule: &mut _| {
            *rule = "define";
            let special = this.special(form, env);
            let parts = form.children().get(1..).unwrap_or_default();
            match (special, parts) {
                (Some(Special::Define), [name, value]) if let Some(name) = name.symbol() => {
                    this.define_as(name, value, env)
                }
                (Some(Special::Define), [header, body @ ..]) => {
                    let name = header
                        .children()
                        .first()
                        .and_then(Datum::symbol)
                        .ok_or_else(|| Fault::unsupported("a curried definition"))?;
                    let after = this.environments.begin_definition(env);
                    let closure = this.close(form, header, 1, body, after, Some(name))?;
                    this.environments.define(after, name, closure);
                    Ok(after)
                }
                (Some(Special::Struct | Special::DefineStruct), [name, fields, options @ ..])
                    if name.symbol().is_some() && fields.list().is_some() =>
                {
                    this.define_struct(form, fields.children(), options, env)
                }
                _ => Err(Fault::unsupported(form.head().unwrap_or("this definition"))),
            }
        };
        self.judge(form, env, derive, |env| Conclusion::Environment(*env))
    }

    fn define_struct(&mut self, form: &Datum, fields: &[Datum], options: &[Datum], env: Env) -> Reply<Env> {
        let name = form.children()[1].name().unwrap_or_default();
        let transparent = self.language.has(Feature::PlainStructs) || !options.is_empty();
        let names: Option<Vec<_>> = fields.iter().map(Datum::name).collect();
        let fields = names
            .filter(|_| options.iter().all(|option| option.keyword() == Some("transparent")))
            .ok_or_else(|| Fault::unsupported("a mutable structure, or one with options"))?;
        let constructor = Symbol::new(&format!(
            "{}{name}",
            if self.special(form, env) == Some(Special::Struct) { "" } else { "make-" }
        ));
        let of = Rc::new(StructType {
            generation: None,
            declaration: None,
            printed_constructor: constructor,
            guard: None,
            name: Symbol::new(name),
            constructor,
            parent: None,
            field_count: fields.len(),
            transparent,
            mutable: false,
        });
        if self.language.has(Feature::SettableStructs) {
            self.setters.extend(fields.iter().map(|field| Symbol::new(&format!("set-{name}-{field}!"))));
        }
        let getters = fields
            .iter()
            .enumerate()
            .map(|(index, field)| (Symbol::new(&format!("{name}-{field}")), StructOp::Get(index)));
        let after = self.environments.begin_definition(env);
        for (name, op) in
            [(constructor, StructOp::Construct), (Symbol::new(&format!("{name}?")), StructOp::Test)]
                .into_iter()
                .chain(getters)
        {
            self.environments.define(
                after,
                name,
                Value::StructProc(Rc::new(StructProc { name, of: of.clone(), op })),
            );
        }
        Ok(after)
    }

    /// The bindings of a `let`, or `in_turn`, of a `let*`.
    pub(super) fn bind(&mut self, bindings: &'d Datum, mut env: Env, in_turn: bool) -> Reply<Env> {
        let mut bound = Vec::new();
        for written in bindings.list().ok_or_else(|| bad_syntax(bindings))? {
            let (names, value) = binding(written)?;
            let value = self.evaluate(value, env)?;
            if names.len() != value.results().len() {
                return Err(Fault::result_arity(None, names.len(), value.results().len()));
            }
            bound.extend(names.into_iter().zip(value.results().iter().cloned()));
            if in_turn {
                env = self.environments.extend(env, std::mem::take(&mut bound));
            }
        }
        Ok(self.environments.extend(env, bound))
    }

    pub(super) fn named_let(
        &mut self,
        form: &'d Datum,
        name: &Datum,
        bindings: &'d Datum,
        body: &'d [Datum],
        env: Env,
    ) -> Reply {
        let values: Vec<_> = bindings
            .children()
            .iter()
            .map(|written| self.evaluate(binding(written)?.1, env))
            .collect::<Reply<_>>()?;
        let (name, opened) = (
            name.symbol().ok_or_else(|| bad_syntax(form))?,
            self.environments.open_group(env, name.symbol().into_iter()),
        );
        let after = self.environments.begin_definition(opened);
        let parameters =
            bindings.children().iter().filter_map(|written| written.children().first()?.symbol()).collect();
        let closure = self.allocate(
            super::apply::Lambda { written: form, parameters, rest: None, body, env: after },
            Some(name),
        );
        self.environments.define(after, name, closure.clone());
        self.caller = after;
        self.apply(&closure, &values, &[])
    }
}
