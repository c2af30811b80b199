//! `typed/scheme`, as Typed Racket is called in older course notes.

use super::Description;
use super::typed::TYPED;

pub static TYPED_SCHEME: Description =
    Description { name: "typed/scheme", aliases: &["typed-scheme"], ..TYPED };
