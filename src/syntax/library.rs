//! Racket's languages and libraries, as lists of the names that they export.
//!
//! The lists say what is in scope, so a name that Racket has and rktstep lacks is told from a typo.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::special::{Patterns, Special};
use crate::builtins::{constant, registry};
use crate::source::{Language, Level};
use crate::value::Value;

pub struct Library {
    pub name: &'static str,
    /// Whose conventions its forms and functions follow.
    pub language: Language,
    values: &'static str,
    syntax: &'static str,
    /// Each name, with whether it is syntax.
    index: OnceLock<FxHashMap<&'static str, bool>>,
}

/// What rktstep makes of a name that a library exports.
pub enum Export {
    Special(Special),
    Value(Value),
    MissingValue,
    MissingSyntax,
}

static LIBRARIES: LazyLock<Vec<Library>> = LazyLock::new(|| {
    let library = |line: &'static str| {
        let mut columns = line.split('\t');
        let (name, values, syntax) = (columns.next()?, columns.next()?, columns.next()?);
        let language = match name {
            "2htdp/abstraction" => Language::Teaching(Level::Advanced),
            "test-engine/racket-tests" | "htdp/testing" => Language::Teaching(Level::Advanced),
            _ => name.parse().unwrap_or(Language::Racket),
        };
        Some(Library { name, language, values, syntax, index: OnceLock::new() })
    };
    include_str!("exports.txt").lines().filter_map(library).collect()
});

impl Library {
    pub fn all() -> &'static [Library] {
        &LIBRARIES
    }

    pub fn named(name: &str) -> Option<&'static Library> {
        let name = match name.strip_prefix("scheme") {
            Some(rest) => &format!("racket{rest}"),
            None => name,
        };
        LIBRARIES.iter().find(|library| library.name == name)
    }

    pub fn of(language: Language) -> &'static Library {
        let name = language
            .level()
            .map_or(language.name().to_owned(), |level| format!("lang/htdp-{}", level.long_name()));
        Library::named(&name).expect("every language has a line in exports.txt")
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.values.split_whitespace().chain(self.syntax.split_whitespace())
    }

    pub fn exports(&self, name: &str) -> bool {
        self.is_syntax(name).is_some()
    }

    fn is_syntax(&self, name: &str) -> Option<bool> {
        let values = self.values.split_whitespace().map(|name| (name, false));
        let index = self
            .index
            .get_or_init(|| values.chain(self.syntax.split_whitespace().map(|name| (name, true))).collect());
        index.get(name).copied()
    }

    pub fn export(&self, name: &str, mutable_posn: bool) -> Option<Export> {
        let is_syntax = self.is_syntax(name)?;
        let is_rackunit_function = self.name == "rackunit" && name == "check-within";
        if let Some(special) = Special::named(name).filter(|_| !is_rackunit_function) {
            return Some(Export::Special(match (special, self.name) {
                (Special::Match(_), "lang/htdp-advanced") => Special::Match(Patterns::AdvancedStudent),
                (Special::Match(_), "2htdp/abstraction") => Special::Match(Patterns::Abstraction),
                _ => special,
            }));
        }
        let builtin = registry().find(self.language.dialect(), name).map(Value::Primitive);
        Some(match builtin.or_else(|| constant(name, mutable_posn)) {
            Some(value) => Export::Value(value),
            None if is_syntax => Export::MissingSyntax,
            None => Export::MissingValue,
        })
    }
}

/// The forms and the other names that rktstep supports of a library, or of a language's own.
pub fn supported_names(library: &str) -> Option<(Vec<&'static str>, Vec<&'static str>)> {
    let library = library.parse().map(Library::of).ok().or_else(|| Library::named(library))?;
    let (mut forms, mut values) = (Vec::new(), Vec::new());
    for name in library.names().filter(|name| !name.starts_with("#%")) {
        match library.export(name, false)? {
            Export::Special(_) => forms.push(name),
            Export::Value(_) => values.push(name),
            Export::MissingValue | Export::MissingSyntax => {}
        }
    }
    forms.sort_unstable();
    values.sort_unstable();
    Some((forms, values))
}

/// What a language makes of this name.
pub fn predefined(language: Language, name: &str) -> Option<Export> {
    Library::of(language).export(name, false)
}
