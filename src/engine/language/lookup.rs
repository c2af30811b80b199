//! Finding a language by its name, and asking it things.

use std::ops::Deref;
use std::str::FromStr;
use std::sync::LazyLock;
use std::{fmt, iter, ptr};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::forms::{FORMS, FormRow, form};
use super::special::Special;
use super::{DESCRIPTIONS, Description, Feature, Language, Standing};
use crate::engine::builtins::Registry;
use crate::engine::racket::{Definition, Kind, RacketFile};
use crate::engine::value::{Pairs, Value};

/// The built-ins of all the languages.
pub fn registry() -> &'static Registry {
    static REGISTRY: LazyLock<Registry> =
        LazyLock::new(|| Registry::of(DESCRIPTIONS.iter().map(|description| description.dialect)));
    &REGISTRY
}

/// The forms that libraries define. No two have one name.
pub fn derived_forms() -> &'static [FormRow] {
    static ROWS: LazyLock<Vec<FormRow>> = LazyLock::new(|| {
        let mut files: Vec<&RacketFile> =
            DESCRIPTIONS.iter().flat_map(|description| description.dialect.libraries).copied().collect();
        files.sort_by_key(|file| ptr::from_ref(*file));
        files.dedup_by_key(|file| ptr::from_ref(*file));
        let row = |definition: Definition| FormRow {
            header: definition.option("#:header").and_then(|count| count.parse().ok()),
            ..form(definition.name, Special::Derived(Box::leak(Box::new(definition))))
        };
        files
            .iter()
            .flat_map(|file| file.definitions())
            .filter(|definition| definition.kind == Kind::Form)
            .map(row)
            .collect()
    });
    &ROWS
}

/// The form that usually has this name, for text whose bindings are not known.
pub fn form_named(name: &str) -> Option<&'static FormRow> {
    static BY_NAME: LazyLock<FxHashMap<&str, &FormRow>> = LazyLock::new(|| {
        let others = DESCRIPTIONS.iter().flat_map(|description| description.forms);
        others.chain(FORMS).chain(derived_forms()).map(|row| (row.name, row)).collect()
    });
    BY_NAME.get(name).copied()
}

impl Language {
    /// The languages, and the libraries that have a description.
    pub(super) fn described() -> impl Iterator<Item = Language> {
        DESCRIPTIONS.iter().map(|description| Language(description))
    }

    /// The one that `(planet package)` names, with or without a version.
    pub fn of_planet(package: &str) -> Option<Language> {
        let unversioned = package.split(':').next();
        Language::described().find(|language| language.planet == unversioned)
    }

    pub fn has(self, feature: Feature) -> bool {
        self.features.iter().any(|group| group.contains(&feature))
    }

    /// What its `cons`, `list` and `quote` make.
    pub fn pairs(self) -> Pairs {
        self.dialect.pairs
    }

    /// Its version of a built-in that the crate's own code relies on.
    pub fn builtin(self, name: &str) -> Value {
        registry().named(self.dialect, name)
    }

    pub fn higher_levels(self) -> impl Iterator<Item = Language> {
        iter::successors(self.higher, |level| level.higher)
    }
}

impl Deref for Language {
    type Target = Description;

    fn deref(&self) -> &Description {
        self.0
    }
}

impl PartialEq for Language {
    fn eq(&self, other: &Language) -> bool {
        ptr::eq(self.0, other.0)
    }
}

impl Eq for Language {}

#[derive(Debug, thiserror::Error)]
#[error("the languages are {}", offered().map(|language| language.name).collect::<Vec<_>>().join(", "))]
pub struct UnknownLanguage;

pub fn offered() -> impl Iterator<Item = Language> {
    let is_offered =
        |language: &Language| matches!(language.standing, Standing::Offered | Standing::OfferedAndRequired);
    Language::described().filter(is_offered)
}

impl FromStr for Language {
    type Err = UnknownLanguage;

    fn from_str(name: &str) -> Result<Language, UnknownLanguage> {
        Language::described()
            .filter(|language| language.standing != Standing::Library)
            .find(|language| language.name == name || language.aliases.contains(&name))
            .ok_or(UnknownLanguage)
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl Serialize for Language {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name)
    }
}

impl<'de> Deserialize<'de> for Language {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Language, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
