//! What names mean.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Expander;
use crate::engine::language::{
    Auxiliary, Constant, Export, Feature, Language, Library, Missing, Naming, Special, for_libraries,
    for_templates, form_named, newer_export,
};
use crate::engine::racket::Definition;
use crate::engine::source::{Cause, Datum, Diagnostic, Identifier, Reader, Scopes, Sources, identifier_in};
use crate::engine::syntax::macros::{RuleClause, Rules, SyntaxPattern};
use crate::engine::syntax::representation::predefined_type;
use crate::engine::value::syntax::{Environment, Meaning, ScopeId, fresh_number};
use crate::engine::value::{FunctionId, NodeId, StructType, Symbol, Value, VarId};

#[derive(Clone)]
pub enum Binding {
    Variable(Variable),
    /// With the language whose version of the form it is.
    Special(Special, Language),
    /// A built-in or a procedure of a structure type; with the definition that must have run, if any.
    Value(Value, Option<VarId>),
    Struct(Rc<StructInfo>),
    Constant(&'static Constant),
    Missing(Missing),
    /// In library code, an expression of the user's.
    Node(NodeId),
    Macro(Rc<Macro>),
    /// A pattern variable of `syntax-case`, with how many ellipses follow it.
    Pattern(VarId, usize),
}

pub struct Macro {
    pub name: Symbol,
    pub transformer: Transformer,
    /// The variable that stands for its definition, if that is a local one.
    pub var: Option<VarId>,
    /// Whether `syntax-parameterize` may give it another transformer.
    pub is_parameter: bool,
    /// That of a form of the language's, which is no business of the user's to see expanded.
    pub definition: Option<&'static Definition>,
}

impl Macro {
    pub fn is_built_in(&self) -> bool {
        self.definition.is_some()
    }
}

#[derive(Clone)]
pub enum Transformer {
    Rules(Rc<Rules>),
    /// A function of the phase above, which calls the procedure.
    Procedure(FunctionId),
    /// Likewise, and it is given the `set!` forms too.
    Setting(FunctionId),
    /// The identifier that it stands for, as syntax.
    Rename(Value),
    /// Some other value, which makes it an error to use the name.
    Inert,
}

impl Binding {
    /// The value of `true`, `false` or `empty`.
    pub fn literal(&self) -> Option<Value> {
        let Binding::Constant(Constant { value, naming: Naming::Literal, .. }) = self else { return None };
        Some(value()).filter(|value| matches!(value, Value::Bool(_) | Value::Null))
    }
    /// The variable that a mention of it keeps alive.
    pub fn var(&self) -> Option<VarId> {
        match self {
            Binding::Variable(Variable { var, .. }) | Binding::Pattern(var, _) => Some(*var),
            Binding::Macro(known) => known.var,
            _ => None,
        }
    }

    /// The same binding as another module sees it.
    pub fn imported(self) -> Binding {
        match self {
            Binding::Variable(variable) => Binding::Variable(Variable { assignable: false, ..variable }),
            other => other,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub var: VarId,
    /// False for an import, and for a parameter in some languages.
    pub assignable: bool,
    /// In a first-order language, a function's name can only be called, and with this many arguments.
    pub first_order: Option<usize>,
}

impl Variable {
    pub fn plain(var: VarId) -> Variable {
        Variable { var, assignable: true, first_order: None }
    }
}

pub struct StructInfo {
    pub of: Rc<StructType>,
    pub fields: Vec<Symbol>,
    /// Known only for a type that the program defines.
    pub parent: Option<Rc<StructInfo>>,
    /// What the type's name means as an expression, if anything.
    pub constructor: Option<Binding>,
    /// The variable that stands for its definition, unless it is predefined.
    pub declaration: Option<VarId>,
    /// Every name that the definition binds.
    pub names: Vec<Identifier>,
    /// One for each of its own fields that has one.
    pub setters: Vec<Value>,
    /// Those of a datatype.
    pub variants: Vec<Rc<StructInfo>>,
}

#[derive(Clone)]
pub struct Scope {
    pub id: ScopeId,
    pub language: Language,
    /// How many binding forms are around the code that is being expanded.
    level: u32,
    /// The bindings of each name within the current form, innermost last, each with its level.
    lexical: FxHashMap<Identifier, Vec<(u32, Binding)>>,
    /// Above phase 0, an unbound name in a module fails only when it is reached, as at a REPL.
    pub is_open: bool,
    bound: Vec<Identifier>,
    pub definitions: FxHashMap<Identifier, Binding>,
    pub imports: FxHashMap<Symbol, Binding>,
    /// Names that only some releases of the language define, and that the program may therefore define itself.
    pub optional: FxHashMap<Symbol, Binding>,
    /// The language and whatever else was imported whole, latest last.
    pub libraries: Vec<&'static Library>,
    /// At a REPL, names may be redefined, and an unbound one fails only when it is reached.
    pub is_repl: bool,
    /// Whether it is that of a function in a library.
    is_library: bool,

    /// What the names of top-level variables are shown with in front.
    pub prefix: String,
    /// A teachpack whose names rktstep does not know, and which any unbound name might be from.
    pub unknown_teachpack: Option<String>,
}

impl Scope {
    pub fn new(language: Language) -> Scope {
        Scope {
            id: ScopeId(fresh_number()),
            level: 0,
            is_open: false,
            language,
            lexical: FxHashMap::default(),
            bound: Vec::new(),
            definitions: FxHashMap::default(),
            imports: FxHashMap::default(),
            optional: FxHashMap::default(),
            libraries: vec![Library::of(language)],
            is_repl: false,
            is_library: false,
            prefix: String::new(),
            unknown_teachpack: None,
        }
    }

    pub fn of_library(language: Language) -> Scope {
        Scope { is_library: true, ..Scope::new(language) }
    }

    /// The same bindings, for another module.
    pub fn copy(&self) -> Scope {
        Scope { id: ScopeId(fresh_number()), ..self.clone() }
    }

    pub fn prefixed(self, prefix: String) -> Scope {
        Scope { prefix, is_repl: false, ..self }
    }

    pub fn bind(&mut self, name: Identifier, binding: Binding) {
        self.lexical.entry(name).or_default().push((self.level, binding));
        self.bound.push(name);
    }

    /// What binds exactly that name, among the definitions and the binding forms up to `level`.
    fn own(&self, name: Identifier, level: u32) -> Option<&Binding> {
        let lexical =
            self.lexical.get(&name).and_then(|bindings| bindings.iter().rfind(|(bound, _)| *bound <= level));
        lexical.map(|(_, binding)| binding).or_else(|| self.definitions.get(&name))
    }
}

impl Expander {
    /// Runs `inside`, then forgets the names that it bound.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.bound.len();
        self.scope.level += 1;
        let result = inside(self);
        self.scope.level -= 1;
        for name in self.scope.bound.split_off(outer) {
            self.scope.lexical.get_mut(&name).and_then(Vec::pop);
        }
        result
    }

    /// The bindings where the expander is.
    pub(super) fn environment(&self) -> Environment {
        Environment { scope: self.scope.id, level: self.scope.level, phase: self.phase.number }
    }

    fn scope_of(&self, id: ScopeId) -> Option<&Scope> {
        if id == self.scope.id { Some(&self.scope) } else { self.parked.get(&id) }
    }

    pub(super) fn is_lexical(&self, name: Identifier) -> bool {
        self.scope.lexical.get(&name).is_some_and(|bindings| !bindings.is_empty())
    }

    pub(super) fn resolve(&self, identifier: Identifier) -> Option<Binding> {
        self.resolve_firmly(identifier).or_else(|| self.optional(identifier.name))
    }

    fn optional(&self, name: Symbol) -> Option<Binding> {
        let language = self.scope.language;
        let newer = || self.binding_for(newer_export(language, name.name())?, language);
        self.scope.optional.get(&name).cloned().or_else(newer).filter(|_| !self.defined_later(name))
    }

    /// Without the names that a program may define for itself.
    pub(super) fn resolve_firmly(&self, identifier: Identifier) -> Option<Binding> {
        let name = identifier.name;
        let mut scopes = identifier.scopes;
        let mut scope = &self.scope;
        let mut level = u32::MAX;
        loop {
            if let Some(binding) = scope.own(Identifier { name, scopes }, level).cloned() {
                return Some(if scope.id == self.scope.id { binding } else { binding.imported() });
            }
            let Some(layer) = scopes.layer() else { break };
            let environment = layer.environment?;
            scopes = layer.under;
            level = if environment.phase == self.phase.number { level.min(environment.level) } else { 0 };
            // A module that is there only for its transformers has no scope at this phase.
            let Some(found) = self.scope_of(environment.scope) else {
                if let Scopes::Library(_) = scopes {
                    break;
                }
                return self.exported(Library::of(Language::DEFAULT), name.name());
            };
            scope = found;
        }
        if scopes != Scopes::NONE {
            return self.binding_for(for_templates(name.name())?, Language::DEFAULT);
        }
        if scope.is_library {
            return self.binding_for(for_libraries(scope.language, name.name())?, scope.language);
        }
        let imported = scope.imports.get(&name).cloned();
        imported
            .or_else(|| scope.libraries.iter().rev().find_map(|library| self.exported(library, name.name())))
    }

    pub(super) fn exported(&self, library: &Library, name: &str) -> Option<Binding> {
        self.binding_for(library.export(name)?, library.language)
    }

    fn binding_for(&self, export: Export, language: Language) -> Option<Binding> {
        let type_of = |row| predefined_type(row, &self.program.symbols);
        Some(match export {
            Export::Special(Special::Derived(definition)) => {
                Binding::Macro(derived(definition, &self.program.sources))
            }
            Export::Special(special) => Binding::Special(special, language),
            Export::Builtin(primitive) => Binding::Value(Value::Primitive(primitive), None),
            Export::Constant(constant) => Binding::Constant(constant),
            Export::StructProcedure(row, name) => Binding::Value(row.procedure(name, &type_of(row))?, None),
            Export::StructType(row) => {
                let of = type_of(row);
                let constructor = row.procedure(row.name, &of).filter(|_| row.constructor == row.name);
                Binding::Struct(Rc::new(StructInfo {
                    of,
                    fields: row.fields.iter().copied().map(Symbol::new).collect(),
                    constructor: constructor.map(|constructor| Binding::Value(constructor, None)),
                    parent: None,
                    declaration: None,
                    names: Vec::new(),
                    setters: Vec::new(),
                    variants: Vec::new(),
                }))
            }
            Export::Missing(missing) => Binding::Missing(missing),
        })
    }

    pub(super) fn binding_of(&self, datum: &Datum) -> Option<Binding> {
        self.resolve(datum.identifier()?)
    }

    /// The language that a piece of code is written in.
    pub(super) fn language_of(&self, datum: &Datum) -> Language {
        let layers = std::iter::successors(datum.scopes.layer(), |layer| layer.under.layer());
        match layers.last().and_then(|first| first.environment) {
            Some(environment) => {
                self.scope_of(environment.scope).map_or(Language::DEFAULT, |scope| scope.language)
            }
            None if datum.is_library_code() => Language::DEFAULT,
            None => self.scope.language,
        }
    }

    /// What `free-identifier=?` goes by.
    pub(super) fn meaning_of(&self, identifier: Identifier) -> Meaning {
        const MOST_RENAMINGS: usize = 100;
        let mut identifier = identifier;
        for _ in 0..MOST_RENAMINGS {
            let Some(Binding::Macro(known)) = self.resolve(identifier) else { break };
            let Transformer::Rename(target) = &known.transformer else { break };
            identifier = identifier_in(target).unwrap_or(identifier);
        }
        match self.resolve(identifier) {
            Some(Binding::Variable(Variable { var, .. }) | Binding::Pattern(var, _)) => {
                Meaning::Variable(var.0)
            }
            Some(Binding::Macro(known)) => Meaning::Defined(Rc::as_ptr(&known).addr()),
            Some(Binding::Value(Value::StructProc(procedure), Some(_))) => {
                Meaning::Defined(Rc::as_ptr(&procedure).addr())
            }
            Some(Binding::Struct(info)) => Meaning::Defined(Rc::as_ptr(&info.of).addr()),
            Some(Binding::Value(Value::Primitive(primitive), _)) => Meaning::Predefined(primitive.name),
            Some(Binding::Special(special, _)) => {
                Meaning::Predefined(special.name().unwrap_or(identifier.name.name()))
            }
            Some(Binding::Missing(missing)) => Meaning::Predefined(missing.name),
            Some(_) => Meaning::Predefined(identifier.name.name()),
            None => Meaning::Unbound(identifier.name),
        }
    }

    /// The form that a name stands for. One that is unbound stands for the form that usually has that name.
    pub(super) fn keyword(&self, name: &Datum) -> Option<Special> {
        match self.binding_of(name) {
            Some(Binding::Special(special, _)) => Some(special),
            Some(_) => None,
            None => form_named(name.name()?).map(|row| row.special),
        }
    }

    /// What Racket calls the name that `form` starts with, however it was imported.
    pub(super) fn original_head(&self, form: &Datum) -> Option<&'static str> {
        let head = form.list()?.first()?;
        match self.binding_of(head) {
            Some(Binding::Missing(missing)) => Some(missing.name),
            Some(Binding::Special(special, _)) => special.name(),
            _ => head.name(),
        }
    }

    /// The form that `datum` is a use of.
    pub(super) fn special_of(&self, datum: &Datum) -> Option<(Special, Language)> {
        match self.binding_of(datum.list()?.first()?)? {
            Binding::Special(special, language) => Some((special, language)),
            _ => None,
        }
    }

    pub(super) fn is_auxiliary(&self, datum: &Datum, wanted: Auxiliary) -> bool {
        self.keyword(datum) == Some(Special::Auxiliary(wanted))
    }

    pub(super) fn unbound(&self, name: &Datum, as_function: bool) -> Diagnostic {
        let written = name.name().unwrap_or_default();
        if let Some(teachpack) = &self.scope.unknown_teachpack {
            return Diagnostic::unsupported(
                name.span,
                format_args!("the teachpack {teachpack}, which {written} may be from"),
            );
        }

        let problem = match (self.scope.language.has(Feature::RestrictedForms), as_function) {
            (false, _) => "unbound identifier",
            (true, true) => "this function is not defined",
            (true, false) => "this variable is not defined",
        };
        let unbound =
            Diagnostic::error(name.span, format!("{written}: {problem}")).caused_by(Cause::UnboundName);
        unbound.with_help(self.advice(written))
    }

    /// What the author of an unbound name may have meant.
    pub(super) fn advice(&self, name: &str) -> Option<String> {
        if let Some(pasted) = pasted_punctuation(name) {
            return Some(pasted.to_owned());
        }
        if self.phase.number > 0 {
            return Some(match Library::of(Language::DEFAULT).exports(name) {
                true => {
                    "a transformer runs before the program, and needs its own (require (for-syntax racket))"
                        .to_owned()
                }
                false => {
                    "a transformer runs before the program, so what it uses is defined with define-for-syntax"
                        .to_owned()
                }
            });
        }
        let scope = &self.scope;
        if let Some(level) = scope.language.higher_levels().find(|level| Library::of(*level).exports(name)) {
            return Some(format!("`{name}` needs a higher language level: {level}"));
        }
        if let Some(library) = Library::suggestible().find(|library| name.len() > 2 && library.exports(name))
        {
            return Some(format!("`{name}` is provided by (require {})", library.name));
        }
        let defined = scope.definitions.keys().map(|known| known.name);
        let mut own: Vec<_> = defined.chain(scope.imports.keys().copied()).map(Symbol::name).collect();
        own.sort_unstable();
        let lexical = scope.bound.iter().rev().map(|known| known.name.name());
        let known = lexical.chain(own).chain(scope.libraries.iter().flat_map(|library| library.names()));
        let distance = |known: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &known.to_lowercase());
        let nearest = known
            .filter(|known| known.len().abs_diff(name.len()) <= 2)
            .min_by_key(|known| distance(known))?;
        (distance(nearest) <= (name.chars().count() / 3).min(2)).then(|| format!("did you mean `{nearest}`?"))
    }
}

/// The macro that a `define-form` stands for.
fn derived(definition: &'static Definition, sources: &Sources) -> Rc<Macro> {
    thread_local!(static MADE: RefCell<FxHashMap<&'static str, Rc<Macro>>> = RefCell::default());
    let make = || {
        let environment = Environment { scope: ScopeId(0), level: 0, phase: 0 };
        let clause = |clause: &Datum| {
            let [pattern, template] = clause.children() else { return None };
            let compiled = SyntaxPattern::of_use("", pattern, &[], environment).ok()?;
            RuleClause::new(compiled, [pattern, template], environment, sources).ok()
        };
        let written = Reader::of_library_code(definition.text).read().ok().flatten();
        let clauses = written
            .and_then(|written| {
                written.children().iter().filter(|part| part.list().is_some()).map(clause).collect()
            })
            .expect("the crate's own rules are right");
        let transformer = Transformer::Rules(Rc::new(Rules { clauses, complaint: "bad syntax".to_owned() }));
        Rc::new(Macro {
            name: Symbol::new("form"),
            transformer,
            var: None,
            is_parameter: false,
            definition: Some(definition),
        })
    };
    MADE.with_borrow_mut(|made| made.entry(definition.name).or_insert_with(make).clone())
}

/// Word processors replace some of Racket's punctuation with characters that are letters to it.
pub fn pasted_punctuation(name: &str) -> Option<&'static str> {
    if name.contains(['“', '”', '„']) {
        Some(
            "these are curly quotes (“ ”), as a word processor makes them: a string needs straight ones (\")",
        )
    } else if name.contains(['‘', '’']) {
        Some("this is a curly quote (‘ ’), as a word processor makes it: Racket needs a straight one (')")
    } else if name.contains(['–', '—', '−']) {
        Some("this has a long dash or a typeset minus sign: Racket needs a plain hyphen (-)")
    } else {
        None
    }
}
