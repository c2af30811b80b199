//! `2htdp/image`.

mod arguments;
mod arranging;
mod colors;
mod files;
mod shapes;

pub(super) use arguments::expects;

use crate::engine::builtins::{CORE, Dialect};
use crate::engine::language::forms::form;
use crate::engine::language::racket::PLAIN;
use crate::engine::language::{Constant, Description, Naming, Special, Standing};
use crate::engine::picture::{Image, Picture, Point};
use crate::engine::value::{Kind, Value};

pub use arguments::{checked, list_of};

pub static IMAGE: Description = Description {
    name: "2htdp/image",
    standing: Standing::Library,
    modules: &["2htdp/image"],
    dialect: &DIALECT,
    forms: &[form("bitmap", Special::Bitmap)],
    constants: &[Constant { name: "empty-image", value: empty_image, naming: Naming::Literal }],
    structs: &[&arguments::COLOR, &arguments::PEN, &arguments::PULLED_POINT],
    ..PLAIN
};

static DIALECT: Dialect = Dialect {
    parent: Some(&CORE),
    tables: &[shapes::BUILTINS, arranging::BUILTINS, colors::BUILTINS, files::BUILTINS],
    ..Dialect::PLAIN
};

/// What a program needs in order to draw.
pub const IMPORTS: &str = "(require 2htdp/image lang/posn)";

/// Whether a call of it gives a picture, or a part of one's description.
pub fn is_maker(name: &str) -> bool {
    let measures =
        ["image-", "pinhole-", "color-"].iter().any(|start| name.starts_with(start)) || name.ends_with('?');
    let is_own = || DIALECT.tables.iter().copied().flatten().any(|row| row.name == name);
    name == "make-posn" || (!measures && is_own())
}

fn empty_image() -> Value {
    thread_local!(static EMPTY: Value = {
        Value::record(Kind::Image(Image::new(0, Picture::blank(Point::ORIGIN))), [])
    });
    EMPTY.with(Value::clone)
}
