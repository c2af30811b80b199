//! `spd/tags`, with which UBC's students label the parts of their designs.

use crate::engine::language::forms::form;
use crate::engine::language::racket::PLAIN;
use crate::engine::language::special::Special;
use crate::engine::language::{Description, Standing};

pub static TAGS: Description = Description {
    name: "spd/tags",
    standing: Standing::Library,
    modules: &["spd/tags"],
    forms: &[
        form("@assignment", Special::Tag),
        form("@cwl", Special::Tag),
        form("@problem", Special::Tag),
        form("@Problem", Special::Tag),
        form("@htdf", Special::Tag),
        form("@HtDF", Special::Tag),
        form("@htdd", Special::Tag),
        form("@HtDD", Special::Tag),
        form("@htdw", Special::Tag),
        form("@HtDW", Special::Tag),
        form("@signature", Special::Tag),
        form("@dd-template-rules", Special::Tag),
        form("@template-origin", Special::Tag),
        form("@template", Special::Tag),
    ],
    ..PLAIN
};
