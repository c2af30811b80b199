//! `2htdp/image`.

mod arguments;
mod arranging;
mod colors;
mod shapes;

use std::rc::Rc;

pub(super) use arguments::expects;

use super::racket::PLAIN;
use super::{Constant, Description, Naming, Standing};
use crate::builtins::{CORE, Dialect};
use crate::picture::{Image, Picture, Point};
use crate::value::{Kind, Value};

pub static IMAGE: Description = Description {
    name: "2htdp/image",
    standing: Standing::Library,
    modules: &["2htdp/image"],
    dialect: &DIALECT,
    constants: &[Constant { name: "empty-image", value: empty_image, naming: Naming::Literal }],
    structs: &[&arguments::COLOR, &arguments::PEN, &arguments::PULLED_POINT],
    ..PLAIN
};

static DIALECT: Dialect = Dialect {
    parent: Some(&CORE),
    tables: &[shapes::BUILTINS, arranging::BUILTINS, colors::BUILTINS],
    ..Dialect::PLAIN
};

fn empty_image() -> Value {
    thread_local!(static EMPTY: Value = {
        let image = Image { number: 0, picture: Picture::blank(Point::ORIGIN) };
        Value::record(Kind::Image(Rc::new(image)), [])
    });
    EMPTY.with(Value::clone)
}
