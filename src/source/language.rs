//! The languages that a program can be written in.

use std::fmt;
use std::str::FromStr;

use crate::value::Dialect;
use crate::value::print::{Lists, Style};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(into = "&str", try_from = "String")]
pub enum Language {
    Racket,
    RacketBase,
    /// Racket's older names for those two, under which values print as data.
    Scheme,
    SchemeBase,
    Sicp,
    Teaching(Level),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Beginner,
    BeginnerAbbr,
    Intermediate,
    IntermediateLambda,
    Advanced,
}

impl Language {
    pub const ALL: [Language; 8] = [
        Language::Racket,
        Language::RacketBase,
        Language::Sicp,
        Language::Teaching(Level::Beginner),
        Language::Teaching(Level::BeginnerAbbr),
        Language::Teaching(Level::Intermediate),
        Language::Teaching(Level::IntermediateLambda),
        Language::Teaching(Level::Advanced),
    ];

    /// What follows `#lang`.
    pub fn name(self) -> &'static str {
        match self {
            Language::Racket => "racket",
            Language::RacketBase => "racket/base",
            Language::Scheme => "scheme",
            Language::SchemeBase => "scheme/base",
            Language::Sicp => "sicp",
            Language::Teaching(Level::Beginner) => "htdp/bsl",
            Language::Teaching(Level::BeginnerAbbr) => "htdp/bsl+",
            Language::Teaching(Level::Intermediate) => "htdp/isl",
            Language::Teaching(Level::IntermediateLambda) => "htdp/isl+",
            Language::Teaching(Level::Advanced) => "htdp/asl",
        }
    }

    pub fn level(self) -> Option<Level> {
        match self {
            Language::Teaching(level) => Some(level),
            _ => None,
        }
    }

    pub fn dialect(self) -> Dialect {
        match self {
            Language::Racket | Language::RacketBase | Language::Scheme | Language::SchemeBase => {
                Dialect::Racket
            }
            Language::Sicp => Dialect::Sicp,
            Language::Teaching(Level::Beginner | Level::BeginnerAbbr) => Dialect::Beginner,
            Language::Teaching(Level::Intermediate) => Dialect::Intermediate,
            Language::Teaching(Level::IntermediateLambda) => Dialect::IntermediateLambda,
            Language::Teaching(Level::Advanced) => Dialect::Advanced,
        }
    }

    pub fn style(self) -> Style {
        match self {
            Language::Racket | Language::RacketBase => Style::Racket,
            Language::Scheme | Language::SchemeBase => Style::Scheme,
            Language::Sicp => Style::Sicp,
            Language::Teaching(Level::Beginner) => Style::Constructor(Lists::Cons),
            Language::Teaching(Level::Advanced) => Style::Constructor(Lists::Shared),
            Language::Teaching(_) => Style::Constructor(Lists::List),
        }
    }
}

impl Level {
    /// The level's name in DrRacket's header and in the `lang` collection.
    pub fn long_name(self) -> &'static str {
        match self {
            Level::Beginner => "beginner",
            Level::BeginnerAbbr => "beginner-abbr",
            Level::Intermediate => "intermediate",
            Level::IntermediateLambda => "intermediate-lambda",
            Level::Advanced => "advanced",
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the languages are {}", Language::ALL.map(Language::name).join(", "))]
pub struct UnknownLanguage;

/// A teaching language also goes by `bsl`, `beginner` or `lang/htdp-beginner`.
impl FromStr for Language {
    type Err = UnknownLanguage;

    fn from_str(name: &str) -> Result<Language, UnknownLanguage> {
        let long = name.strip_prefix("lang/htdp-").unwrap_or(name);
        let goes_by = |language: &Language| {
            language.name() == name
                || language.name().strip_prefix("htdp/") == Some(name)
                || language.level().is_some_and(|level| level.long_name() == long)
        };
        match name {
            "scheme" => Ok(Language::Scheme),
            "scheme/base" => Ok(Language::SchemeBase),
            _ => Language::ALL.into_iter().find(goes_by).ok_or(UnknownLanguage),
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl From<Language> for &str {
    fn from(language: Language) -> Self {
        language.name()
    }
}

impl TryFrom<String> for Language {
    type Error = UnknownLanguage;

    fn try_from(name: String) -> Result<Language, UnknownLanguage> {
        name.parse()
    }
}
