//! Which data is an object and which is shown in place.
//!
//! Racket lets any program change a string, and some languages let any program change a pair or a structure.
//! Such data is far easier to read in place, so it is an object only if the program mentions a way to change
//! it. A mention counts wherever it stands, since data may be made before the form that changes it is expanded.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::engine::builtins::{Changes, Known, Mutability, StructRow};
use crate::engine::language::{Capture, Special, form_named, registry};
use crate::engine::value::StructType;

/// Every symbol in the source, and the true name of each mutator that it imports under another.
pub type Mentions = FxHashSet<&'static str>;

/// Whether a mention of this name can change any answer below.
pub fn turns_on(name: &str) -> bool {
    let is_setter = name.starts_with("set-") && name.ends_with('!');
    let is_form = form_named(name)
        .is_some_and(|row| matches!(row.special, Special::Shared | Special::WithMark | Special::Capture(_)));
    let builtin = registry().find_anywhere(name).map(|primitive| registry().builtin(primitive));
    is_setter
        || is_form
        || builtin.is_some_and(|row| row.changes.is_some() || row.known == Some(Known::BuildString))
}

pub fn mutability(mentions: &Mentions) -> Mutability {
    let changes =
        |data| registry().rows().iter().any(|row| row.changes == Some(data) && mentions.contains(row.name));
    let captures = changes(Changes::Control) || mentions_form(Special::Capture(Capture::Full), mentions);
    let fills_strings = registry()
        .rows()
        .iter()
        .any(|row| row.known == Some(Known::BuildString) && mentions.contains(row.name));
    Mutability {
        strings: changes(Changes::Strings) || (captures && fills_strings),
        pairs: changes(Changes::Pairs),
        walked_tables: false,
    }
}

fn mentions_form(form: Special, mentions: &Mentions) -> bool {
    form.name().is_some_and(|name| mentions.contains(name))
}

/// Only a mark can tell whether some positions are tail positions, so only then are they given Racket's frames.
pub fn observes_tail_positions(mentions: &Mentions) -> bool {
    mentions_form(Special::WithMark, mentions)
}

pub fn predefined_type(row: &'static StructRow, mentions: &Mentions) -> Rc<StructType> {
    if row.setters().any(|setter| mentions.contains(setter.as_str())) {
        row.as_objects()
    } else {
        row.in_place()
    }
}

/// For a field that has a setter whether or not the program wants one. `shared` calls setters unseen.
pub fn may_be_set(setter: &str, mentions: &Mentions) -> bool {
    mentions.contains(setter) || mentions_form(Special::Shared, mentions)
}
