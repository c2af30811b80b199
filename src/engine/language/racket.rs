//! `racket` and `racket/base`, and their older names, under which values print as data.

use std::f64::consts;

use super::{Constant, Description, Feature, Mirror, Naming, Patterns, Standing};
use crate::engine::builtins::data::streams;
use crate::engine::builtins::{CORE, EXCEPTIONS};
use crate::engine::value::number::Decimals;
use crate::engine::value::print::{Printing, Style};
use crate::engine::value::{System, Value};

/// What other descriptions start from.
pub const PLAIN: Description = Description {
    name: "racket",
    aliases: &[],
    standing: Standing::Offered,
    modules: &["racket"],
    mirrors: None,
    reader: None,
    planet: None,
    forms: &[],
    newer: "",
    lacks: &[],
    for_syntax: None,
    idle_options: &[],
    dialect: &CORE,
    constants: &[],
    structs: &[],
    decimals: Decimals::Inexact,
    style: Style::PLAIN,
    wording: ToString::to_string,
    features: &[],
    patterns: Patterns { has_wildcards: true, has_constants: false, objection: |_, _| None },
    set_result: None,
    higher: None,
    of_states: None,
};

const CONSTANTS: &[Constant] = &[
    Constant { name: "null", value: || Value::Null, naming: Naming::Variable },
    Constant { name: "empty", value: || Value::Null, naming: Naming::Literal },
    Constant { name: "true", value: || true.into(), naming: Naming::Literal },
    Constant { name: "false", value: || false.into(), naming: Naming::Literal },
    Constant { name: "pi", value: || Value::Float(consts::PI), naming: Naming::Opaque },
    Constant {
        name: "prop:procedure",
        value: || crate::engine::value::Property::Procedure.key(),
        naming: Naming::Literal,
    },
    Constant {
        name: "prop:custom-write",
        value: || crate::engine::value::Property::CustomWrite.key(),
        naming: Naming::Literal,
    },
    Constant { name: "eof", value: || Value::Eof, naming: Naming::Literal },
    Constant { name: "always-evt", value: || System::Always.only(), naming: Naming::Literal },
    Constant { name: "never-evt", value: || System::Never.only(), naming: Naming::Literal },
    Constant { name: "empty-stream", value: streams::empty, naming: Naming::Literal },
];

pub static RACKET: Description =
    Description { constants: CONSTANTS, structs: EXCEPTIONS, for_syntax: Some("racket/base"), ..PLAIN };

/// Its `set` is a prompt, and hides the function of that name.
pub static CONTROL: Description = Description {
    name: "racket/control",
    standing: Standing::Library,
    modules: &["racket/control"],
    lacks: &["set"],
    ..RACKET
};

pub static BASE: Description = Description {
    name: "racket/base",
    standing: Standing::OfferedAndRequired,
    modules: &["racket/base"],
    ..PLAIN
};

const OLDER: Description = Description {
    standing: Standing::Accepted,
    mirrors: Some(Mirror { collection: "scheme", of: "racket" }),
    style: Style { printing: Printing::Written, ..Style::PLAIN },
    ..PLAIN
};

pub static SCHEME: Description = Description { name: "scheme", for_syntax: Some("racket/base"), ..OLDER };

pub static MZSCHEME: Description = Description {
    name: "mzscheme",
    modules: &["mzscheme"],
    mirrors: None,
    features: &[&[Feature::OneArmedIf, Feature::CaseByEqv, Feature::SettableStructs, Feature::SilentModules]],
    for_syntax: Some("racket/base"),
    ..OLDER
};

pub static SCHEME_BASE: Description = Description { name: "scheme/base", modules: &["racket/base"], ..OLDER };
