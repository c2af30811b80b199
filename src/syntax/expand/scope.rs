//! What names mean.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Expander;
use crate::builtins::struct_type;
use crate::source::{Datum, Diagnostic, Language};
use crate::syntax::library::{Export, Library};
use crate::syntax::special::Special;
use crate::value::{Dialect, NodeId, StructType, Symbol, Value, VarId};

#[derive(Clone)]
pub enum Binding {
    Variable(Variable),
    /// With the language whose version of the form it is.
    Special(Special, Language),
    /// A built-in or a procedure of a structure type; with the definition that must have run, if any.
    Value(Value, Option<VarId>),
    Struct(Rc<StructInfo>),
    Missing {
        syntax: bool,
    },
    /// In library code, an expression of the user's.
    Node(NodeId),
}

impl Binding {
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
    /// False for an import, and for a parameter in Advanced Student.
    pub assignable: bool,
    /// In Beginning Student, a function's name can only be called, and with this many arguments.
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
    /// What the type's name means as an expression, if anything.
    pub constructor: Option<Binding>,
    /// Every name that the definition binds.
    pub names: Vec<Symbol>,
}

#[derive(Clone)]
pub struct Scope {
    pub language: Language,
    /// The bindings of each name within the current form, innermost last.
    lexical: FxHashMap<Symbol, Vec<Binding>>,
    bound: Vec<Symbol>,
    pub definitions: FxHashMap<Symbol, Binding>,
    pub imports: FxHashMap<Symbol, Binding>,
    /// The language and whatever else was imported whole, latest last.
    pub libraries: Vec<&'static Library>,
    /// At a REPL, names may be redefined, and an unbound one fails only when it is reached.
    pub is_repl: bool,
    pub is_library_code: bool,
    /// What the names of top-level variables are shown with in front.
    pub prefix: String,
    /// A teachpack whose names rktstep does not know, and which any unbound name might be from.
    pub unknown_teachpack: Option<String>,
}

impl Scope {
    pub fn new(language: Language) -> Scope {
        Scope {
            language,
            lexical: FxHashMap::default(),
            bound: Vec::new(),
            definitions: FxHashMap::default(),
            imports: FxHashMap::default(),
            libraries: vec![Library::of(language)],
            is_repl: false,
            is_library_code: false,
            prefix: String::new(),
            unknown_teachpack: None,
        }
    }

    /// Sees every form and built-in of Racket's that rktstep has, and the few that only templates name.
    pub fn for_templates() -> Scope {
        Scope { libraries: Vec::new(), is_library_code: true, ..Scope::new(Language::Racket) }
    }

    pub fn of_repl(language: Language) -> Scope {
        Scope { is_repl: true, ..Scope::new(language) }
    }

    pub fn prefixed(self, prefix: String) -> Scope {
        Scope { prefix, is_repl: false, ..self }
    }

    pub fn bind(&mut self, name: Symbol, binding: Binding) {
        self.lexical.entry(name).or_default().push(binding);
        self.bound.push(name);
    }
}

impl Expander<'_> {
    /// Runs `inside`, then forgets the names that it bound.
    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.bound.len();
        let result = inside(self);
        for name in self.scope.bound.split_off(outer) {
            self.scope.lexical.get_mut(&name).and_then(Vec::pop);
        }
        result
    }

    pub(super) fn is_lexical(&self, name: Symbol) -> bool {
        self.scope.lexical.get(&name).is_some_and(|bindings| !bindings.is_empty())
    }

    pub(super) fn resolve(&self, name: Symbol) -> Option<Binding> {
        let scope = &self.scope;
        let lexical = scope.lexical.get(&name).and_then(|bindings| bindings.last());
        if let Some(binding) = lexical.or(scope.definitions.get(&name)).or(scope.imports.get(&name)) {
            return Some(binding.clone());
        }
        if scope.is_library_code {
            return library_code_binding(name.name());
        }
        scope.libraries.iter().rev().find_map(|library| self.exported(library, name.name()))
    }

    pub(super) fn exported(&self, library: &Library, name: &str) -> Option<Binding> {
        let mutable_posn =
            ["set-posn-x!", "set-posn-y!"].iter().any(|setter| self.program.symbols.contains(setter));
        let export = library.export(name, mutable_posn)?;
        if let Some((of, fields)) = struct_type(name, mutable_posn) {
            let constructor =
                if let Export::Value(value) = export { Some(Binding::Value(value, None)) } else { None };
            let fields = fields.iter().copied().map(Symbol::new).collect();
            let constructor = constructor.filter(|_| name != "posn");
            return Some(Binding::Struct(Rc::new(StructInfo { of, fields, constructor, names: Vec::new() })));
        }
        Some(match export {
            Export::Special(special) => Binding::Special(special, library.language),
            Export::Value(value) => Binding::Value(value, None),
            Export::MissingValue => Binding::Missing { syntax: false },
            Export::MissingSyntax => Binding::Missing { syntax: true },
        })
    }

    pub(super) fn binding_of(&self, datum: &Datum) -> Option<Binding> {
        self.resolve(datum.symbol()?)
    }

    /// The form that `datum` is a use of.
    pub(super) fn special_of(&self, datum: &Datum) -> Option<(Special, Language)> {
        match self.binding_of(datum.list()?.first()?)? {
            Binding::Special(special, language) => Some((special, language)),
            _ => None,
        }
    }

    /// Whether `datum` is `else`, `=>` or the like, and has not been given another meaning.
    pub(super) fn is_auxiliary(&self, datum: &Datum, name: &str) -> bool {
        datum.name() == Some(name) && matches!(self.binding_of(datum), None | Some(Binding::Special(..)))
    }

    pub(super) fn unbound(&self, name: &Datum, as_function: bool) -> Diagnostic {
        let written = name.name().unwrap_or_default();
        if let Some(teachpack) = &self.scope.unknown_teachpack {
            return Diagnostic::unsupported(
                name.span,
                format_args!("the teachpack {teachpack}, which {written} may be from"),
            );
        }
        let problem = match (self.scope.language.level(), as_function) {
            (None, _) => "unbound identifier",
            (Some(_), true) => "this function is not defined",
            (Some(_), false) => "this variable is not defined",
        };
        Diagnostic::error(name.span, format!("{written}: {problem}")).with_help(self.advice(written))
    }

    /// What the author of an unbound name may have meant.
    pub(super) fn advice(&self, name: &str) -> Option<String> {
        if let Some(pasted) = pasted_punctuation(name) {
            return Some(pasted.to_owned());
        }
        let level = self.scope.language.level();
        let provides = |library: &&Library| match library.language.level() {
            Some(other) if library.name.starts_with("lang/") => {
                level.is_some_and(|level| other > level) && library.exports(name)
            }
            _ => {
                library.name != "racket" && library.name != "sicp" && name.len() > 2 && library.exports(name)
            }
        };
        let mut providers: Vec<_> = Library::all().iter().filter(provides).collect();
        providers.sort_by_key(|library| !library.name.starts_with("lang/htdp"));
        if let Some(library) = providers.first() {
            return Some(match library.name.starts_with("lang/htdp") {
                true => format!("`{name}` needs a higher language level: {}", library.language),
                false => format!("`{name}` is provided by (require {})", library.name),
            });
        }
        let scope = &self.scope;
        let mut own: Vec<_> =
            scope.definitions.keys().chain(scope.imports.keys()).map(|known| known.name()).collect();
        own.sort_unstable();
        let lexical = scope.bound.iter().rev().map(|known| known.name());
        let known = lexical.chain(own).chain(scope.libraries.iter().flat_map(|library| library.names()));
        let distance = |known: &str| strsim::damerau_levenshtein(&name.to_lowercase(), &known.to_lowercase());
        let nearest = known
            .filter(|known| known.len().abs_diff(name.len()) <= 2)
            .min_by_key(|known| distance(known))?;
        (distance(nearest) <= (name.chars().count() / 3).min(2)).then(|| format!("did you mean `{nearest}`?"))
    }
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

fn library_code_binding(name: &str) -> Option<Binding> {
    if let Some(special) = Special::in_templates(name).or(Special::named(name)) {
        return Some(Binding::Special(special, Language::Racket));
    }
    let builtin = crate::builtins::registry().find(Dialect::Racket, name).map(Value::Primitive);
    Some(Binding::Value(builtin.or_else(|| crate::builtins::constant(name, false))?, None))
}
