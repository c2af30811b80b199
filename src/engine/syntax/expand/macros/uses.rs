//! The uses of macros. One is expanded when the program is loaded, and is shown as it was written until its turn.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::builtins::runtime::syntax_objects::{Inspection, syntax_text};
use crate::engine::builtins::{Fault, Problem, Reply};
use crate::engine::language::{Language, Special};
use crate::engine::racket::Definition;
use crate::engine::source::{
    Blame, Bracket, Datum, DatumId, Diagnostic, Form, Identifier, Span, Unwrapping, Unwritable, identifier_in,
};
use crate::engine::stack::deeper;
use crate::engine::syntax::expand::scope::{Binding, Macro, Transformer};
use crate::engine::syntax::expand::{Expanded, Expander, parts, wrong};
use crate::engine::syntax::macros::Fitter;
use crate::engine::value::syntax::{Mark, fresh_number};
use crate::engine::value::{Symbol, Value};

/// Of one expansion inside another.
const MOST_NESTING: usize = 10_000;
/// Of all the expansions of one program together.
const MOST_PARTS: usize = 1 << 21;

#[derive(Clone, Default)]
pub struct Macros {
    /// By the use.
    expansions: FxHashMap<DatumId, Rc<MacroUse>>,
    /// The uses that define something.
    pub defining: FxHashSet<DatumId>,
    /// The names in expansions that each name has been copied to.
    pub copies: FxHashMap<DatumId, Vec<DatumId>>,
    /// The transformers that `syntax-parameterize` has put in force, innermost last.
    pub parameterized: Vec<(Rc<Macro>, Transformer)>,
    /// Whether the code that is being expanded comes from a template.
    pub is_introduced: bool,
    /// What the transformers have found out about names. One that is quoted counts as read.
    pub inspection: Inspection,
    nesting: usize,
    parts_made: usize,
}

pub struct MacroUse {
    pub id: DatumId,
    pub name: Symbol,
    /// What it becomes.
    pub form: Datum,
    /// The clause that it matched, in words, if uses are being logged.
    pub matched: Option<String>,
    /// Which run of a transformer it took, if it did.
    pub run: Option<usize>,
}

/// What `rktstep expand` shows.
#[derive(Default)]
pub struct ExpansionLog {
    pub language: Option<Language>,
    /// Those of the main file.
    pub forms: Vec<Datum>,
    /// In the order in which they were expanded.
    pub uses: Vec<Rc<MacroUse>>,
    pub binders: FxHashSet<Identifier>,
}

/// What a transformer has made of a use.
pub struct Transformed {
    pub syntax: Value,
    pub matched: Option<String>,
    pub run: Option<usize>,
}

pub fn limit(name: Symbol, span: Span, problem: &str) -> Diagnostic {
    Diagnostic::new(
        Blame::Limit,
        span,
        format!("the limit on expansion was reached in the macro {name}: {problem}"),
    )
}

impl Macros {
    /// Once a program has been loaded, nothing asks about its uses again.
    pub fn forget_uses(&mut self) {
        *self = Macros::default();
    }
}

impl Fitter for Expander {
    fn are_same(&mut self, first: Identifier, second: Identifier) -> Reply<bool> {
        Ok(self.meaning_of(first) == self.meaning_of(second))
    }

    fn inspection(&mut self) -> &mut Inspection {
        &mut self.macros.inspection
    }
}

impl Expander {
    /// The macro that `datum` is a use of, and where its name is.
    pub fn macro_in<'d>(&self, datum: &'d Datum) -> Option<(Rc<Macro>, &'d Datum)> {
        let head = match &datum.form {
            Form::List(_, items) | Form::Dotted(_, items) => items.first()?,
            _ => datum,
        };
        match self.binding_of(head)? {
            Binding::Macro(known) => Some((known, head)),
            Binding::Special(Special::Set, _) => {
                let target = parts(datum).first()?;
                let Binding::Macro(known) = self.binding_of(target)? else { return None };
                matches!(self.transformer(&known), Transformer::Setting(_) | Transformer::Rename(_))
                    .then_some((known, target))
            }
            _ => None,
        }
    }

    fn transformer(&self, known: &Rc<Macro>) -> Transformer {
        let adjusted = self.macros.parameterized.iter().rfind(|(parameter, _)| Rc::ptr_eq(parameter, known));
        adjusted.map_or(&known.transformer, |(_, transformer)| transformer).clone()
    }

    pub fn is_macro_use(&self, datum: &Datum) -> bool {
        self.macros.expansions.contains_key(&datum.id) || self.macro_in(datum).is_some()
    }

    /// `(#%app . datum)` or the like, if the form that Racket puts around `datum` is a macro of the program's.
    pub fn with_implicit_macro(&self, datum: &Datum) -> Option<Datum> {
        let implicit = match &datum.form {
            Form::List(..) | Form::Dotted(..) => "#%app",
            Form::Symbol(_) => "#%top",
            _ => "#%datum",
        };
        if !self.program.symbols.contains(implicit) {
            return None;
        }
        let head = Datum::new(Form::Symbol(Symbol::new(implicit)), datum.span, datum.scopes);
        let Binding::Macro(_) = self.binding_of(&head)? else { return None };
        let is_a_form = |items: &[Datum]| match items.first().and_then(|first| self.binding_of(first)) {
            Some(Binding::Missing(missing)) => missing.is_syntax,
            binding => matches!(binding, Some(Binding::Special(..))),
        };
        let form = match &datum.form {
            Form::List(_, items) | Form::Dotted(_, items) if is_a_form(items) => return None,
            Form::List(bracket, items) => Form::List(*bracket, [&[head], &items[..]].concat()),
            Form::Dotted(bracket, items) => Form::Dotted(*bracket, [&[head], &items[..]].concat()),
            Form::Symbol(_) if self.binding_of(datum).is_some() => return None,
            _ => Form::Dotted(Bracket::Round, vec![head, datum.clone()]),
        };
        Some(Datum::new(form, datum.span, datum.scopes))
    }

    /// That of a use that has been expanded.
    pub fn expansion_of(&self, datum: &Datum) -> Option<Rc<MacroUse>> {
        self.macros.expansions.get(&datum.id).cloned()
    }

    /// The first that is no use of a macro in its turn.
    pub fn final_expansion(&self, datum: &Datum) -> Option<Rc<MacroUse>> {
        std::iter::successors(self.expansion_of(datum), |expansion| self.expansion_of(&expansion.form)).last()
    }

    fn expand_use(&mut self, datum: &Datum) -> Expanded<Rc<MacroUse>> {
        if let Some(known) = self.expansion_of(datum) {
            return Ok(known);
        }
        let (known, name) = self.macro_in(datum).ok_or_else(|| wrong(datum, datum, "bad syntax"))?;
        if self.macros.nesting >= MOST_NESTING {
            return Err(limit(known.name, datum.span, &format!("its uses are nested {MOST_NESTING} deep")));
        }
        let Transformed { syntax, matched, run } = self.transform(&known, name, datum)?;
        let parts_left = MOST_PARTS - self.macros.parts_made;
        let mut unwrapping = Unwrapping { span: datum.span, parts_left, copies: Vec::new() };
        let form = unwrapping.datum(&syntax).map_err(|problem| match problem {
            Unwritable::TooLarge => {
                limit(known.name, datum.span, &format!("expansions may have {MOST_PARTS} parts in all"))
            }
            Unwritable::HoldsObject => {
                Diagnostic::unsupported(datum.span, "a procedure or an object inside syntax")
            }
        })?;
        self.macros.parts_made = MOST_PARTS - unwrapping.parts_left;
        for (original, copy) in unwrapping.copies {
            self.macros.copies.entry(original).or_default().push(copy);
        }
        let expansion = Rc::new(MacroUse { id: datum.id, name: known.name, form, matched, run });
        self.macros.expansions.insert(datum.id, expansion.clone());
        self.program.has_macros = true;
        if let Some(log) = self.services.log.as_ref().filter(|_| !known.is_built_in()) {
            log.borrow_mut().uses.push(expansion.clone());
        }
        Ok(expansion)
    }

    fn transform(&mut self, known: &Rc<Macro>, name: &Datum, datum: &Datum) -> Expanded<Transformed> {
        let plain =
            known.definition.map(|definition| self.without_types(Special::Derived(definition), datum));
        let datum = plain.as_deref().unwrap_or(datum);
        let syntax = datum.to_syntax(&self.program.sources);
        if known.definition.is_some_and(|definition| has_options(definition, datum)) {
            return Err(Diagnostic::unsupported(
                datum.span,
                format_args!("these options of {}", name.name().unwrap_or_default()),
            ));
        }
        let mark = Mark(fresh_number());
        let complain =
            |problem: &str| wrong(name, datum, format_args!("{problem}\n  in: {}", syntax_text(&syntax)));
        let failure = |fault: Fault| match *fault.0 {
            Problem::Error(error) => Diagnostic::error(datum.span, error.to_string()),
            _ => limit(known.name, datum.span, "one expansion is too large"),
        };
        match self.transformer(known) {
            Transformer::Rules(rules) => {
                let fit =
                    rules.fit(&syntax, self).map_err(failure)?.ok_or_else(|| complain(&rules.complaint))?;
                let matched = self.services.log.is_some().then(|| fit.describe());
                let failure = |fault: Fault| match *fault.0 {
                    Problem::Error(_) if known.is_built_in() => {
                        complain("its clauses do not all have one pattern for each value")
                    }
                    _ => failure(fault),
                };
                Ok(Transformed { syntax: fit.result(mark).map_err(failure)?, matched, run: None })
            }
            Transformer::Procedure(function) | Transformer::Setting(function) => {
                self.call_transformer(known.name, function, datum, syntax.clone(), mark)
            }
            Transformer::Rename(target) => {
                let matched = identifier_in(&target).map(|target| format!("stands for {}", target.name));
                Ok(Transformed { syntax: renamed(&syntax, datum, name, target), matched, run: None })
            }
            Transformer::Inert => Err(complain("illegal use of syntax")),
        }
    }

    pub fn within_expansion<T>(&mut self, expansion: &MacroUse, inside: impl FnOnce(&mut Self) -> T) -> T {
        self.macros.nesting += 1;
        let outer = std::mem::replace(&mut self.macros.is_introduced, expansion.form.scopes.is_marked());
        let result = deeper(|| inside(self));
        self.macros.is_introduced = outer;
        self.macros.nesting -= 1;
        result
    }

    /// In the first pass over a body: expands a use, and has `declare` look at what it becomes.
    pub fn declare_expansion(
        &mut self,
        datum: &Datum,
        declare: impl FnOnce(&mut Self, &Datum) -> Expanded<()>,
    ) -> Expanded<()> {
        let expansion = self.expand_use(datum)?;
        self.within_expansion(&expansion, |this| declare(this, &expansion.form))?;
        if self.is_definition(&expansion.form) || self.is_splicing(&expansion.form) {
            self.macros.defining.insert(datum.id);
        }
        Ok(())
    }

    /// A use that is an expression.
    pub fn macro_use(&mut self, datum: &Datum) -> Expanded {
        let expansion = self.expand_use(datum)?;
        let then = self.within_expansion(&expansion, |this| this.expression(&expansion.form))?;
        Ok(self.macro_step(datum, then))
    }

    /// Notes that the names in `datum` have become data.
    pub fn note_spellings(&mut self, datum: &Datum) {
        if self.macros.nesting > 0 {
            let names = datum.walk().filter(|part| part.symbol().is_some());
            self.macros.inspection.spellings.extend(names.map(|name| name.id));
        }
    }

    pub fn note_binder(&mut self, name: Option<Identifier>) {
        if let Some(log) = &self.services.log {
            log.borrow_mut().binders.extend(name);
        }
    }
}

/// The use `datum`, with `target` in the place of the macro's `name`.
fn renamed(syntax: &Value, datum: &Datum, name: &Datum, target: Value) -> Value {
    let Some((position, (wrap, _))) =
        datum.children().iter().position(|item| item.id == name.id).zip(syntax.as_syntax())
    else {
        return target;
    };
    let (mut items, tail) = syntax.syntax_items();
    items[position] = &target;
    Value::syntax(*wrap, Value::list_onto(items.into_iter().cloned(), tail.clone()))
}

/// Whether the first part of a derived form has more than its definition says that its rules allow for.
fn has_options(definition: &Definition, form: &Datum) -> bool {
    let first = parts(form).first().map_or(&[][..], Datum::children);
    match definition.option("#:first") {
        Some("names") => first.iter().any(|part| part.symbol().is_none()),
        Some(_) => first.iter().any(|part| part.keyword().is_some()),
        None => false,
    }
}
