//! The limits that a language for beginners puts on each form, each with its own message. A form that passes is
//! then expanded like Racket's.

use super::scope::{Binding, Variable};
use super::{Expanded, Expander, first_duplicate, parts, wrong};
use crate::engine::language::{Auxiliary, Feature, Language, Special};
use crate::engine::options::Rules;
use crate::engine::source::{Datum, Diagnostic, Identifier};
use crate::engine::value::{Arity, Symbol, Value};

fn plural(count: usize) -> &'static str {
    if count == 1 { "" } else { "s" }
}

/// "expected WHAT, but found ...", or "... but nothing's there".
fn expected(form: &Datum, what: &str, found: Option<&Datum>) -> Diagnostic {
    match found {
        Some(found) => wrong(form, found, format_args!("expected {what}, but found {}", found.kind())),
        None => wrong(form, form, format_args!("expected {what}, but nothing's there")),
    }
}

/// There must be just one expression in `body`, which `place` describes.
fn single(form: &Datum, body: &[Datum], place: &str) -> Expanded<()> {
    match body {
        [_] => Ok(()),
        [] => Err(expected(form, &format!("an expression {place}"), None)),
        [_, extra @ ..] => Err(wrong(
            form,
            &extra[0],
            format_args!(
                "expected only one expression {place}, but found {} extra part{}",
                extra.len(),
                plural(extra.len())
            ),
        )),
    }
}

/// The error for a form, or the bare name of one, where an expression should be.
pub fn misplaced(special: Special, form: &Datum) -> Diagnostic {
    let problem = match (special, form.name()) {
        (Special::Auxiliary(_), _) => {
            "not allowed here, because this is not a question in a clause".to_owned()
        }
        (Special::Unquote, _) => {
            "misuse of a comma or unquote, not under a quasiquoting backquote".to_owned()
        }
        (Special::UnquoteSplicing, _) => {
            "misuse of ,@ or unquote-splicing, not under a quasiquoting backquote".to_owned()
        }
        _ if special.is_test() => "found a test that is not at the top level".to_owned(),
        (_, Some(name)) => format!("expected an open parenthesis before {name}, but found none"),
        (Special::Require, _) => {
            return Diagnostic::error(
                form.span,
                "define: found a module require that is not at the top level",
            );
        }
        _ => "found a definition that is not at the top level".to_owned(),
    };
    wrong(form, form, problem)
}

/// A `require` names one module, and takes all of it.
pub fn check_restricted_require(language: Language, form: &Datum) -> Expanded<()> {
    let is_module = |written: &Datum| {
        written.symbol().is_some()
            || written.string().is_some()
            || matches!(written.head(), Some("lib" | "planet"))
    };
    let problem = match parts(form) {
        _ if !language.has(Feature::RestrictedForms) => return Ok(()),
        [module] if is_module(module) => return Ok(()),
        [] => "expected a module name after `require', but found nothing".to_owned(),
        [other] => format!(
            "expected a module name as a string, a `lib' form, or a `planet' form, found {}",
            other.kind()
        ),
        several => {
            format!("expected a single module name after `require', but found {} parts", several.len())
        }
    };
    Err(wrong(form, form, problem))
}

impl Expander {
    /// The language whose rules an application follows, if they are restricted. A `require` can change that.
    fn application_language(&self, form: &Datum) -> Option<Language> {
        if !self.language_of(form).has(Feature::RestrictedForms) {
            return None;
        }
        match self.resolve(Identifier::plain(Symbol::new(Special::App.name()?)))? {
            Binding::Special(_, language) if language.has(Feature::RestrictedForms) => Some(language),
            _ => None,
        }
    }

    /// Whether a name comes from a `require`, rather than from the language.
    fn is_required(&self, name: &Datum) -> bool {
        name.symbol().is_some_and(|name| {
            self.scope.imports.contains_key(&name)
                || self.scope.libraries[1..].iter().any(|library| library.exports(name.name()))
        })
    }

    /// In a first-order language, a function's name can only be called.
    pub(super) fn check_first_order_use(&self, name: &Datum, binding: &Binding) -> Expanded<()> {
        let is_first_order = self.language_of(name).has(Feature::FirstOrder);
        let is_function = match binding {
            Binding::Variable(variable) => variable.first_order.is_some(),
            Binding::Value(Value::Primitive(_), _) => is_first_order && !self.is_required(name),
            Binding::Value(Value::StructProc(_), _) => is_first_order,
            _ => false,
        };
        if is_function {
            Err(wrong(
                name,
                name,
                "expected a function call, but there is no open parenthesis before this function",
            ))
        } else {
            Ok(())
        }
    }

    pub(super) fn check_restricted_call(&self, form: &Datum, items: &[Datum]) -> Expanded<()> {
        let Some(language) = self.application_language(form) else { return Ok(()) };
        let not_a_function = |at: &Datum, found: &str| {
            Err(Diagnostic::error(
                at.span,
                format!("function call: expected a function after the open parenthesis, but {found}"),
            ))
        };
        let Some((function, arguments)) = items.split_first() else {
            return not_a_function(form, "nothing's there");
        };
        if let Some(keyword) = arguments.iter().find(|argument| argument.keyword().is_some()) {
            return Err(Diagnostic::error(keyword.span, "#%datum: keyword misused as an expression"));
        }
        let binding = self.binding_of(function);
        let is_first_order = language.has(Feature::FirstOrder);
        let takes = match (&binding, function.name()) {
            (_, None) if language.has(Feature::NamedOperators) => {
                return not_a_function(function, &format!("found {}", function.kind()));
            }
            (Some(constant), Some(name)) if matches!(constant.literal(), Some(Value::Bool(_))) => {
                return not_a_function(function, &format!("found {name}"));
            }
            (Some(Binding::Struct(info)), Some(name)) if info.constructor.is_none() => {
                let problem = format!(
                    "expected a function after the open parenthesis, but found a structure type (do you mean make-{name})"
                );
                return Err(wrong(function, function, problem));
            }
            (Some(Binding::Variable(Variable { first_order: Some(count), .. })), _) => *count,
            (Some(Binding::Variable(Variable { assignable, .. })), _)
                if is_first_order
                    && (*assignable || function.identifier().is_some_and(|name| self.is_lexical(name))) =>
            {
                return not_a_function(function, "found a variable");
            }
            (Some(Binding::Value(Value::StructProc(procedure), Some(_))), _) if is_first_order => {
                procedure.argument_count()
            }
            _ => return Ok(()),
        };
        if takes == arguments.len() {
            Ok(())
        } else {
            Err(wrong(form, form, Arity::exactly(takes).complaint(arguments.len())))
        }
    }

    fn is_variable_name(&self, datum: &Datum) -> bool {
        let is_keyword = match datum.identifier().and_then(|name| self.resolve_firmly(name)) {
            Some(Binding::Special(special, language)) => {
                language.has(Feature::RestrictedForms)
                    && !special.is_test()
                    && !matches!(special, Special::Summary | Special::For(..))
            }
            other => other.is_some_and(|binding| binding.literal().is_some()),
        };
        datum.symbol().is_some() && !is_keyword
    }

    fn check_name(&self, form: &Datum, name: Option<&Datum>, what: &str) -> Expanded<()> {
        match name {
            Some(name) if self.is_variable_name(name) => Ok(()),
            Some(keyword) if keyword.symbol().is_some() => {
                Err(wrong(form, keyword, format_args!("expected {what}, but found a keyword")))
            }
            other => Err(expected(form, what, other)),
        }
    }

    fn check_parameters(&self, form: &Datum, parameters: &[Datum]) -> Expanded<()> {
        parameters.iter().try_for_each(|parameter| self.check_name(form, Some(parameter), "a variable"))?;
        match first_duplicate(parameters) {
            Some(twice) => Err(wrong(
                form,
                twice,
                format_args!(
                    "found a variable that is used more than once: {}",
                    twice.name().unwrap_or_default()
                ),
            )),
            None => Ok(()),
        }
    }

    pub(super) fn check_restricted_definition(
        &self,
        special: Special,
        language: Language,
        form: &Datum,
    ) -> Expanded<()> {
        if !language.has(Feature::RestrictedForms) {
            return Ok(());
        }
        let first = parts(form).first();
        let rest = parts(form).get(1..).unwrap_or_default();
        match (special, first.and_then(Datum::list)) {
            (Special::Define, Some([])) => Err(expected(form, "a name for the function", None)),
            (Special::Define, Some([name, parameters @ ..])) => {
                self.check_name(form, Some(name), "the name of the function")?;
                if parameters.is_empty() && language.has(Feature::NoNullaryFunctions) {
                    return Err(wrong(
                        form,
                        &parts(form)[0],
                        "expected at least one variable after the function name, but found none",
                    ));
                }
                self.check_parameters(form, parameters)?;
                single(form, rest, "for the function body")
            }
            (Special::Define, None) => {
                self.check_name(
                    form,
                    first,
                    "a variable name, or a function name and its variables (in parentheses)",
                )?;
                single(
                    form,
                    rest,
                    &format!("after the variable name {}", first.and_then(Datum::name).unwrap_or_default()),
                )
            }
            (Special::DefineStruct, _) => {
                self.check_name(form, first, "the structure name after define-struct")?;
                let fields = rest.first().and_then(Datum::list);
                let fields = fields.ok_or_else(|| {
                    expected(
                        form,
                        "at least one field name (in parentheses) after the structure name",
                        rest.first(),
                    )
                })?;
                if let Some(stray) = fields.iter().find(|field| field.symbol().is_none()) {
                    return Err(expected(form, "a field name", Some(stray)));
                }
                match (first_duplicate(fields), &rest[1..]) {
                    (Some(twice), _) => Err(wrong(
                        form,
                        twice,
                        format_args!(
                            "found a field name that is used more than once: {}",
                            twice.name().unwrap_or_default()
                        ),
                    )),
                    (None, []) => Ok(()),
                    (None, extra) => Err(wrong(
                        form,
                        &extra[0],
                        format_args!(
                            "expected nothing after the field names, but found {} extra part{}",
                            extra.len(),
                            plural(extra.len())
                        ),
                    )),
                }
            }
            _ => Ok(()),
        }
    }

    pub(super) fn check_restricted_lambda(&self, language: Language, form: &Datum) -> Expanded<()> {
        let may_be_nullary = !language.has(Feature::NoNullaryFunctions);
        let pattern = if may_be_nullary {
            "(lambda (variable ...) expression)"
        } else {
            "(lambda (variable more-variable ...) expression)"
        };
        let written = parts(form).first();

        let parameters = written.and_then(Datum::list).ok_or_else(|| expected(form, pattern, written))?;
        if parameters.is_empty() && !may_be_nullary {
            return Err(wrong(
                form,
                &parts(form)[0],
                format_args!("expected {pattern}, but found no variables"),
            ));
        }
        self.check_parameters(form, parameters)?;
        single(form, &parts(form)[1..], "for the function body")
    }

    pub(super) fn check_restricted_form(
        &self,
        special: Special,
        language: Language,
        form: &Datum,
    ) -> Expanded<()> {
        if !language.has(Feature::RestrictedForms) {
            return Ok(());
        }
        let items = parts(form);
        let name = form.head().unwrap_or_default();
        let rest = items.get(1..).unwrap_or_default();
        let fail = |problem: &str| Err(wrong(form, form, problem));
        match (special, items) {
            (Special::Lambda, _) if language.has(Feature::LambdaOnlyInDefinitions) => {
                fail("found a lambda that is not a function definition")
            }
            (Special::Lambda, _) => self.check_restricted_lambda(language, form),
            (Special::If, [_, _, _]) | (Special::When | Special::Unless, [_, _]) => Ok(()),
            (Special::If, []) => Err(expected(form, "a question and two answers", None)),
            (Special::If, _) => fail(&format!(
                "expected a question and two answers, but found {}{} part{}",
                if items.len() < 3 { "only " } else { "" },
                items.len(),
                plural(items.len())
            )),
            (Special::When | Special::Unless, []) => Err(expected(form, "a question and an answer", None)),
            (Special::When | Special::Unless, [_]) => {
                fail("expected a question and an answer, but found only one part")
            }
            (Special::When | Special::Unless, _) => {
                fail(&format!("expected a question and an answer, but found {} parts", items.len()))
            }
            (Special::And | Special::Or, [] | [_]) if self.policy().rules == Rules::Standard => {
                fail(&Arity::at_least(2).complaint(items.len()))
            }
            (Special::Cond, _) => self.check_cond(form),
            (Special::Case, _) => self.check_case(form),
            (Special::Quote, [quoted])
                if language.has(Feature::QuoteOnlySymbols)
                    && quoted.symbol().is_none()
                    && quoted.list().is_none_or(|items| !items.is_empty()) =>
            {
                fail(&format!(
                    "expected the name of a symbol or () after the quote, but found {}",
                    quoted.kind()
                ))
            }
            (Special::Quote | Special::Delay, _) => single(form, items, &format!("after {name}")),
            (Special::Begin | Special::Begin0, []) => {
                Err(expected(form, &format!("at least one expression after {name}"), None))
            }
            (Special::Set, [variable, ..]) if variable.symbol().is_some() => {
                single(form, rest, "for the new value")
            }
            (Special::Set, _) => Err(expected(form, "a variable after set!", items.first())),
            (Special::Local, _) => {
                let written = items.first().and_then(Datum::list);
                let written = written.ok_or_else(|| {
                    expected(form, "at least one definition (in square brackets) after local", items.first())
                })?;
                match written.iter().find(|datum| !self.is_definition(datum)) {
                    Some(stray) => Err(expected(form, "a definition", Some(stray))),
                    None => single(form, rest, "after the local definitions"),
                }
            }
            (Special::Recur, _) => self
                .check_name(form, items.first(), "a function name after recur")
                .and_then(|()| self.check_bindings(special, form, rest)),
            (Special::Let, [function, ..])
                if !language.has(Feature::NoNamedLet) && self.is_variable_name(function) =>
            {
                self.check_bindings(special, form, rest)
            }
            (Special::Let | Special::LetStar | Special::Letrec | Special::Shared, _) => {
                self.check_bindings(special, form, items)
            }
            _ => Ok(()),
        }
    }

    fn check_cond(&self, form: &Datum) -> Expanded<()> {
        const CLAUSE: &str = "a clause with a question and an answer";
        let Some((_, leading)) = parts(form).split_last() else {
            return Err(expected(form, "a clause after cond", None));
        };
        for (index, clause) in parts(form).iter().enumerate() {
            let found = match clause.list() {
                Some([question, _])
                    if index < leading.len() && self.is_auxiliary(question, Auxiliary::Else) =>
                {
                    return Err(wrong(
                        form,
                        clause,
                        "found an else clause that isn't the last clause in its cond expression",
                    ));
                }
                Some([_, _]) => continue,
                Some([]) => "an empty part".to_owned(),
                Some([_]) => "a clause with only one part".to_owned(),
                Some(items) => format!("a clause with {} parts", items.len()),
                None => clause.kind().to_owned(),
            };
            return Err(wrong(form, clause, format_args!("expected {CLAUSE}, but found {found}")));
        }
        Ok(())
    }

    fn check_case(&self, form: &Datum) -> Expanded<()> {
        const CLAUSE: &str = "a clause with at least one choice (in parentheses) and an answer";
        const CHOICE: &str = "a symbol (without its quote) or a number as a choice";
        match parts(form) {
            [] => Err(expected(form, "an expression after case", None)),
            [_] => Err(expected(form, &format!("{CLAUSE} after the expression"), None)),
            [_, clauses @ ..] => clauses.iter().try_for_each(|clause| {
                let Some([choices, answer @ ..]) = clause.list() else {
                    return Err(expected(form, CLAUSE, Some(clause)));
                };
                let is_choice = |choice: &&Datum| choice.symbol().is_some() || choice.is_number();
                match (choices.list(), choices.children().iter().find(|choice| !is_choice(choice))) {
                    (None, _) if !self.is_auxiliary(choices, Auxiliary::Else) => {
                        Err(expected(form, "at least one choice (in parentheses)", Some(choices)))
                    }
                    (Some([]), stray) | (_, stray @ Some(_)) => Err(expected(form, CHOICE, stray)),
                    _ => single(form, answer, "for the answer in the case clause"),
                }
            }),
        }
    }

    /// The bindings and the body of a form of the `let` family.
    fn check_bindings(&self, special: Special, form: &Datum, items: &[Datum]) -> Expanded<()> {
        let name = form.head().unwrap_or_default();
        let bindings = items.first().and_then(Datum::list);
        let bindings = bindings.ok_or_else(|| {
            expected(form, &format!("at least one binding (in parentheses) after {name}"), items.first())
        })?;
        for binding in bindings {
            let Some([variable, value @ ..]) = binding.list() else {
                return Err(expected(form, "a binding with a variable and an expression", Some(binding)));
            };
            self.check_name(form, Some(variable), "a variable for the binding")?;
            single(form, value, &format!("after the name {}", variable.name().unwrap_or_default()))?;
        }
        match first_duplicate(bindings.iter().map(|binding| &binding.children()[0])) {
            Some(twice) if special != Special::LetStar => Err(wrong(
                form,
                twice,
                format_args!("{} was defined locally more than once", twice.name().unwrap_or_default()),
            )),
            _ => single(form, &items[1..], "after the bindings"),
        }
    }
}
