//! Racket's languages and libraries, as lists of the names that they export.
//!
//! The lists say what is in scope, so a name that Racket has and rktstep lacks is told from a typo.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::forms::{FORMS, TEMPLATE_FORMS};
use super::lookup::{derived_forms, form_named, registry};
use super::special::Special;
use super::{Constant, Language, Standing};
use crate::engine::builtins::StructRow;
use crate::engine::value::{Primitive, Value};

pub struct Library {
    pub name: &'static str,
    /// Whose conventions its forms and functions follow.
    pub language: Language,
    /// Its values, a tab, and its forms.
    columns: &'static str,
    index: OnceLock<FxHashMap<&'static str, Sort>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Value,
    Syntax,
}

/// What rktstep makes of a name that a library exports.
#[derive(Clone, Copy)]
pub enum Export {
    Special(Special),
    Builtin(&'static Primitive),
    Constant(&'static Constant),
    StructType(&'static StructRow),
    /// With the name that the library has for it.
    StructProcedure(&'static StructRow, &'static str),
    Missing(Missing),
}

/// A name that Racket has and rktstep lacks.
#[derive(Clone, Copy)]
pub struct Missing {
    pub is_syntax: bool,
    /// The name that its library has for it.
    pub name: &'static str,
}

impl Missing {
    /// Whether a use of it leaves the names around it alone, so that it is no obstacle until it is reached.
    pub fn is_expression(self) -> bool {
        let mut declaring = include_str!("declaring.txt").split_whitespace();
        !declaring.any(|name| name == self.name)
    }

    /// With the part of Racket that it belongs to, if all of that is lacking.
    pub fn describe(self, written: &str) -> String {
        let mut areas = include_str!("areas.txt").lines().filter_map(|line| line.split_once('\t'));
        match areas.find(|(_, names)| names.split(' ').any(|name| name == self.name)) {
            Some((area, _)) => format!("{written} ({area})"),
            None => written.to_owned(),
        }
    }
}

static LIBRARIES: LazyLock<Vec<Library>> = LazyLock::new(|| {
    let library = |line: &'static str| {
        let (name, columns) = line.split_once('\t')?;
        let described = Language::described().find(|language| language.modules.contains(&name));
        Some(Library {
            name,
            language: described.unwrap_or(Language::DEFAULT),
            columns,
            index: OnceLock::new(),
        })
    };
    include_str!("exports.txt").lines().filter_map(library).collect()
});

impl Library {
    /// Those that are worth suggesting for an unbound name.
    pub fn suggestible() -> impl Iterator<Item = &'static Library> {
        let is_whole_language = |library: &Library| {
            library.language.standing == Standing::Offered && library.language.modules[0] == library.name
        };
        LIBRARIES.iter().filter(move |library| !is_whole_language(library))
    }

    pub fn named(name: &str) -> Option<&'static Library> {
        let mut mirrors = Language::described().filter_map(|language| language.mirrors);
        let mirrored = mirrors
            .find_map(|mirror| Some(format!("{}{}", mirror.of, name.strip_prefix(mirror.collection)?)));
        LIBRARIES.iter().find(|library| library.name == mirrored.as_deref().unwrap_or(name))
    }

    pub fn of(language: Language) -> &'static Library {
        let own = LIBRARIES.iter().find(|library| library.name == language.modules[0]);
        own.expect("every language has a line in exports.txt")
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.columns.split_ascii_whitespace()
    }

    pub fn exports(&self, name: &str) -> bool {
        self.index().contains_key(name)
    }

    fn index(&self) -> &FxHashMap<&'static str, Sort> {
        self.index.get_or_init(|| {
            let (values, syntax) = self.columns.split_once('\t').unwrap_or_default();
            let mut index = FxHashMap::with_capacity_and_hasher(self.columns.len() / 12, Default::default());
            index.extend(values.split_ascii_whitespace().map(|name| (name, Sort::Value)));
            index.extend(syntax.split_ascii_whitespace().map(|name| (name, Sort::Syntax)));
            index
        })
    }

    pub fn export(&self, name: &str) -> Option<Export> {
        let (name, sort) = self.index().get_key_value(name)?;
        let missing = Export::Missing(Missing { is_syntax: *sort == Sort::Syntax, name });
        Some(meaning(self.language, name).unwrap_or(missing))
    }
}

/// What a language makes of a name that it exports: its own meaning if it has one, and otherwise Racket's.
fn meaning(language: Language, name: &'static str) -> Option<Export> {
    if language.lacks.contains(&name) {
        return None;
    }
    if let Some(row) = language.forms.iter().chain(FORMS).chain(derived_forms()).find(|row| row.name == name)
    {
        return Some(Export::Special(row.special));
    }
    if let Some(primitive) = registry().find(language.dialect, name) {
        return Some(Export::Builtin(primitive));
    }
    [language, Language::DEFAULT].into_iter().find_map(|language| datum_named(language, name))
}

pub fn newer_export(language: Language, name: &'static str) -> Option<Export> {
    language.newer.split_whitespace().any(|newer| newer == name).then(|| meaning(language, name))?
}

fn datum_named(language: Language, name: &'static str) -> Option<Export> {
    if let Some(constant) = language.constants.iter().find(|constant| constant.name == name) {
        return Some(Export::Constant(constant));
    }
    language.structs.iter().find_map(|row| {
        if row.name == name {
            return Some(Export::StructType(row));
        }
        row.procedure(name, &row.in_place()).map(|_| Export::StructProcedure(row, name))
    })
}

impl Export {
    /// What it is as an expression, in a program that changes no structure.
    pub fn value(self) -> Option<Value> {
        match self {
            Export::Builtin(primitive) => Some(Value::Primitive(primitive)),
            Export::Constant(constant) => Some((constant.value)()),
            Export::StructType(row) => row.procedure(row.name, &row.in_place()),
            Export::StructProcedure(row, name) => row.procedure(name, &row.in_place()),
            Export::Special(_) | Export::Missing(_) => None,
        }
    }
}

/// Templates see every form and built-in that rktstep has, and a few forms of their own.
pub fn for_templates(name: &'static str) -> Option<Export> {
    if let Some(row) = TEMPLATE_FORMS.iter().find(|row| row.name == name).or_else(|| form_named(name)) {
        return Some(Export::Special(row.special));
    }
    registry().find_anywhere(name).map(Export::Builtin).or_else(|| datum_named(Language::DEFAULT, name))
}

/// A function in a library sees its language's own meanings, exported or not, and then all that templates do.
pub fn for_libraries(language: Language, name: &'static str) -> Option<Export> {
    meaning(language, name).or_else(|| for_templates(name))
}

/// The forms and the other names that rktstep supports of a library, or of a language's own.
#[cfg(feature = "internals")]
pub fn supported_names(library: &str) -> Option<(Vec<&'static str>, Vec<&'static str>)> {
    let library = library.parse().map(Library::of).ok().or_else(|| Library::named(library))?;
    let mut forms = Vec::new();
    let mut values = Vec::new();
    for name in library.names() {
        match library.export(name)? {
            Export::Missing(_) => {}
            Export::Special(_) if form_named(name).is_some_and(|row| !row.is_listed) => {}
            Export::Special(_) => forms.push(name),
            _ => values.push(name),
        }
    }
    forms.sort_unstable();
    values.sort_unstable();
    Some((forms, values))
}

/// What a language makes of this name.
pub fn predefined(language: Language, name: &str) -> Option<Export> {
    Library::of(language).export(name)
}
