//! The languages and libraries that a program can be written in.
//!
//! Each is a [`Description`] in a file of its own, and [`DESCRIPTIONS`] lists them. Other code asks a
//! [`Language`] what it can do, and never which language it is.

pub mod annotations;
pub mod eopl;
mod feature;
mod forms;
mod header;
mod htdp;
mod lazy;
mod library;
mod lookup;
pub mod plai;
mod racket;
pub mod rackunit;
mod sicp;
mod special;
pub mod teachpacks;
pub mod test_engine;
mod typed;
mod typed_scheme;

use teachpacks::{batch_io, folders, image, tags, universe};

use crate::engine::builtins::{Dialect, Error, StructRow};
use crate::engine::source::Datum;
use crate::engine::value::Value;
use crate::engine::value::number::Decimals;
use crate::engine::value::print::Style;

pub use feature::Feature;
pub use forms::FormRow;
pub use header::{Parsed, parse, parse_file};
#[cfg(feature = "internals")]
pub use library::supported_names;
pub use library::{Export, Library, Missing, for_libraries, for_templates, newer_export, predefined};
pub use lookup::{form_named, offered, registry};
pub use special::{
    Auxiliary, Capture, Collect, Comparison, Datatype, Exporting, Grammar, Importing, LibraryForm, MacroForm,
    Nesting, Position, Reported, SignaturePart, Special, Within,
};

/// Those that `--lang` offers are listed to the user in this order.
static DESCRIPTIONS: &[&Description] = &[
    &racket::RACKET,
    &racket::BASE,
    &racket::SCHEME,
    &racket::SCHEME_BASE,
    &racket::MZSCHEME,
    &racket::CONTROL,
    &sicp::SICP,
    &sicp::R5RS,
    &eopl::EOPL,
    &plai::PLAI,
    &plai::PLAIT,
    &plai::PLAI_TYPED,
    &lazy::LAZY,
    &typed::TYPED,
    &typed::TYPED_BASE,
    &typed_scheme::TYPED_SCHEME,
    &htdp::BEGINNER,
    &htdp::BEGINNER_ABBR,
    &htdp::INTERMEDIATE,
    &htdp::INTERMEDIATE_LAMBDA,
    &htdp::ADVANCED,
    &htdp::ABSTRACTION,
    &htdp::POSN,
    &htdp::TEST_ENGINE,
    &image::IMAGE,
    &universe::UNIVERSE,
    &rackunit::RACKUNIT,
    &tags::TAGS,
    &batch_io::BATCH_IO,
    &batch_io::ITUNES,
    &folders::FOLDERS,
];

#[derive(Clone, Copy)]
pub struct Language(&'static Description);

impl Language {
    /// That of a program that names none, of templates, and of a library that has no description.
    pub const DEFAULT: Language = Language(&racket::RACKET);
}

#[derive(Clone, Copy)]
pub struct Description {
    /// What follows `#lang`.
    pub name: &'static str,
    /// What else may follow `#lang` or `--lang`.
    pub aliases: &'static [&'static str],
    pub standing: Standing,
    /// The lines of `exports.txt` that it describes. A language's own is the first.
    pub modules: &'static [&'static str],
    /// A collection of its own whose libraries are those of another.
    pub mirrors: Option<Mirror>,
    /// The file that DrRacket's header names for it, and its package in `planet`.
    pub reader: Option<&'static str>,
    pub planet: Option<&'static str>,

    /// What the names that it exports mean, where they do not mean what they do in Racket.
    pub forms: &'static [FormRow],
    /// What it exports beyond its line in `exports.txt`, such as the names of later releases than Racket 8.7, with
    /// spaces between. A program may define these.
    pub newer: &'static str,
    /// Names that do not mean what they do in Racket, and whose meaning here rktstep lacks.
    pub lacks: &'static [&'static str],
    /// The library that its transformers can use without a `require`.
    pub for_syntax: Option<&'static str>,
    pub dialect: &'static Dialect,
    pub constants: &'static [Constant],
    pub structs: &'static [&'static StructRow],

    pub decimals: Decimals,
    /// Those after its `#lang` line that make no difference to a run.
    pub idle_options: &'static [LanguageOption],
    pub style: Style,
    /// The message that a user is shown for an error.
    pub wording: fn(&Error) -> String,
    /// In groups, which languages can share.
    pub features: &'static [&'static [Feature]],
    pub patterns: Patterns,
    /// What `set!` gives an instance of, if it does not give `(void)`.
    pub set_result: Option<&'static StructRow>,
    /// The next level up.
    pub higher: Option<Language>,
    /// The language in which each of its states is a program, if it is not that itself.
    pub of_states: Option<Language>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// A language that `--lang` lists.
    Offered,
    /// One that is also worth suggesting as a library, for a name that is unbound.
    OfferedAndRequired,
    /// An older name for a language.
    Accepted,
    Library,
}

#[derive(Clone, Copy)]
pub struct Mirror {
    pub collection: &'static str,
    pub of: &'static str,
}

pub struct LanguageOption {
    pub keyword: &'static str,
    /// How many data follow it.
    pub values: usize,
}

pub struct Constant {
    pub name: &'static str,
    pub value: fn() -> Value,
    pub naming: Naming,
}

/// What a constant's name is to the steps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// A way to write the value, as `empty` is.
    Literal,
    /// A variable that DrRacket takes a step to look up.
    Variable,
    /// A variable whose value is worth a step in any model, as that of `pi` is.
    Opaque,
}

/// What its `match` takes for a pattern.
#[derive(Clone, Copy)]
pub struct Patterns {
    /// Whether `_` and `...` are more than variables.
    pub has_wildcards: bool,
    /// Whether a [`Naming::Literal`] constant stands for its value.
    pub has_constants: bool,
    /// What is wrong with a pattern that Racket's `match` might take.
    pub objection: fn(&Datum, Head) -> Option<String>,
}

/// What a pattern starts with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Head {
    StructName,
    Other,
}
