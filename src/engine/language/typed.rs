//! Typed Racket. Its types are read and not checked.

use super::forms::form;
use super::racket::RACKET;
use super::{Description, Feature, Special, Standing};

pub static TYPED: Description = Description {
    name: "typed/racket",
    aliases: &["typed/racket", "typed/racket/no-check"],
    standing: Standing::Accepted,
    forms: &[
        form("ann", Special::Ascription),
        form("inst", Special::Ascription),
        form(":", Special::TypeDeclaration),
        form("define-type", Special::TypeDeclaration),
        form("define-type-alias", Special::TypeDeclaration),
    ],
    newer: "ann inst : define-type define-type-alias",
    features: &[&[Feature::UncheckedTypes]],

    ..RACKET
};

pub static TYPED_BASE: Description = Description {
    name: "typed/racket/base",
    aliases: &["typed/racket/base", "typed/racket/base/no-check"],
    modules: &["racket/base"],
    for_syntax: None,
    ..TYPED
};
