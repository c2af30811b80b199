//! The kinds of argument that `2htdp/image` takes, each checked with its words, and its way of giving a picture.

use crate::engine::builtins::{Call, Fault, Reply, StructRow};
use crate::engine::language::htdp::{POSN_TYPE, with_article};
use crate::engine::picture::{
    Across, Cap, Color, Corner, Dashes, Down, End, Image, Ink, Join, LONGEST, MOST_SHAPES, Pen, Picture,
    Point,
};
use crate::engine::value::{Kind, Store, Value};

const fn row(name: &'static str, constructor: &'static str, fields: &'static [&'static str]) -> StructRow {
    StructRow { name, constructor, parent: None, fields, has_setters: false }
}

pub static COLOR: StructRow = row("color", "make-color", &["red", "green", "blue", "alpha"]);
pub static PEN: StructRow = row("pen", "make-pen", &["color", "width", "style", "cap", "join"]);
pub static PULLED_POINT: StructRow =
    row("pulled-point", "make-pulled-point", &["lpull", "langle", "x", "y", "rpull", "rangle"]);

/// The meanings of the strings or symbols that an argument may be.
pub type Words<T> = &'static [(&'static str, T)];

pub const ACROSS: Words<Across> = &[
    ("left", Across::Left),
    ("middle", Across::Middle),
    ("center", Across::Middle),
    ("right", Across::Right),
    ("pinhole", Across::Pinhole),
];
pub const DOWN: Words<Down> = &[
    ("top", Down::Top),
    ("middle", Down::Middle),
    ("center", Down::Middle),
    ("bottom", Down::Bottom),
    ("baseline", Down::Baseline),
    ("pinhole", Down::Pinhole),
];
pub const DASHES: Words<Dashes> = Dashes::NAMES;
pub const CAPS: Words<Cap> = Pen::CAPS;
pub const JOINS: Words<Join> = Pen::JOINS;

#[derive(Clone, Copy)]
pub enum Mode {
    /// With its opacity.
    Solid(u8),
    Outline,
}

pub fn made(c: &mut Call, picture: Picture) -> Reply {
    if picture.shapes() > MOST_SHAPES {
        return Err(Fault::unsupported(format!("a picture of more than {MOST_SHAPES} shapes")));
    }
    if !picture.has_sound_size() {
        return Err(Fault::unsupported(format!("a picture that is not under {LONGEST:e} pixels across")));
    }
    c.world.images += 1;
    Ok(Value::record(Kind::Image(Image::new(c.world.images, picture)), []))
}

/// How the teachpacks say that an argument is wrong.
pub fn expects(c: &Call, index: usize, what: &str) -> Fault {
    complaint(c, index, what, &c.args[index])
}

pub fn complaint(c: &Call, index: usize, what: &str, given: &Value) -> Fault {
    const SPELLED: [&str; 10] =
        ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"];
    let suffix = ["st", "nd", "rd"].get(index % 10).unwrap_or(&"th");
    let position = SPELLED.get(index).map_or(format!("{}{suffix}", index + 1), |word| (*word).to_owned());
    c.fail(format_args!("expects {} as {position} argument, given {}", with_article(what), c.show(given)))
}

pub fn checked<T>(c: &Call, index: usize, what: &str, convert: impl FnOnce(&Value) -> Option<T>) -> Reply<T> {
    convert(&c.args[index]).ok_or_else(|| expects(c, index, what))
}

pub fn as_float(value: &Value) -> Option<f64> {
    value.as_real().map(|real| real.to_f64())
}

pub fn as_count(value: &Value, least: f64) -> Option<f64> {
    as_float(value).filter(|count| count.fract() == 0.0 && *count >= least)
}

pub fn as_byte(value: &Value) -> Option<u8> {
    as_count(value, 0.0).filter(|count| *count <= 255.0).map(|count| count as u8)
}

/// The text of a string or a symbol.
pub fn as_name(store: &Store, value: &Value) -> Option<String> {
    match value {
        Value::Symbol(symbol) => Some(symbol.name().to_owned()),
        _ => store.chars(value).map(String::from_iter),
    }
}

pub fn as_word<T: Copy>(store: &Store, value: &Value, words: Words<T>) -> Option<T> {
    let name = as_name(store, value)?;
    words.iter().find(|(word, _)| *word == name).map(|(_, meaning)| *meaning)
}

pub fn as_mode(store: &Store, value: &Value) -> Option<Mode> {
    let named = as_word(store, value, &[("solid", Mode::Solid(u8::MAX)), ("outline", Mode::Outline)]);
    named.or(as_byte(value).map(Mode::Solid))
}

fn instance<'v>(store: &'v Store, row: &'static StructRow, value: &'v Value) -> Option<&'v [Value]> {
    [row.in_place(), row.as_objects()].into_iter().find_map(|of| store.fields_of(&Kind::Struct(of), value))
}

pub fn as_color(store: &Store, value: &Value) -> Option<Color> {
    let Some([red, green, blue, alpha]) = instance(store, &COLOR, value) else {
        return Color::named(&as_name(store, value)?);
    };
    Some(Color { red: as_byte(red)?, green: as_byte(green)?, blue: as_byte(blue)?, alpha: as_byte(alpha)? })
}

pub fn as_pen(store: &Store, value: &Value) -> Option<Pen> {
    let [color, width, style, cap, join] = instance(store, &PEN, value)? else { return None };
    Some(Pen {
        color: as_color(store, color)?,
        width: as_float(width)?,
        dashes: as_word(store, style, DASHES)?,
        cap: as_word(store, cap, CAPS)?,
        join: as_word(store, join, JOINS)?,
    })
}

pub fn as_posn(store: &Store, value: &Value) -> Option<Point> {
    let [x, y] = instance(store, &POSN_TYPE, value)? else { return None };
    Some(Point::new(as_float(x)?, as_float(y)?))
}

fn as_corner(store: &Store, value: &Value) -> Option<Corner> {
    let Some(fields) = instance(store, &PULLED_POINT, value) else {
        return as_posn(store, value).map(Corner::from);
    };
    let numbers: Vec<_> = fields.iter().map(as_float).collect::<Option<_>>()?;
    let before = End { pull: numbers[0], degrees: numbers[1] };
    let after = End { pull: numbers[4], degrees: numbers[5] };
    Some(Corner { at: Point::new(numbers[2], numbers[3]), before, after })
}

pub fn list_of<T>(
    c: &Call,
    index: usize,
    what: &str,
    convert: impl Fn(&Value) -> Option<T>,
) -> Reply<Vec<T>> {
    checked(c, index, what, |list| c.elements(list)?.iter().map(convert).collect())
}

pub fn image(c: &Call, index: usize) -> Reply<Picture> {
    checked(c, index, "image", |value| Some(value.as_image()?.picture.clone()))
}

pub fn real(c: &Call, index: usize) -> Reply<f64> {
    checked(c, index, "real number", as_float)
}

pub fn length(c: &Call, index: usize) -> Reply<f64> {
    checked(c, index, "non negative real number", |value| as_float(value).filter(|x| *x >= 0.0 || x.is_nan()))
}

pub fn factor(c: &Call, index: usize) -> Reply<f64> {
    checked(c, index, "positive real number", |value| as_float(value).filter(|x| *x > 0.0))
}

/// From 0 up to 360.
pub fn angle(c: &Call, index: usize) -> Reply<f64> {
    let degrees = checked(c, index, "angle in degrees", |value| as_float(value).filter(|x| x.is_finite()))?;
    Ok(degrees.rem_euclid(360.0))
}

/// Two arguments.
pub fn point(c: &Call, index: usize) -> Reply<Point> {
    Ok(Point::new(real(c, index)?, real(c, index + 1)?))
}

/// Two arguments.
pub fn size(c: &Call, index: usize) -> Reply<Point> {
    Ok(Point::new(length(c, index)?, length(c, index + 1)?))
}

pub fn across(c: &Call, index: usize) -> Reply<Across> {
    checked(c, index, "x-place", |value| as_word(c.store, value, ACROSS))
}

pub fn down(c: &Call, index: usize) -> Reply<Down> {
    checked(c, index, "y-place", |value| as_word(c.store, value, DOWN))
}

pub fn color(c: &Call, index: usize) -> Reply<Color> {
    checked(c, index, "image-color", |value| as_color(c.store, value))
}

/// A colour or a pen, for a line.
pub fn stroke(c: &Call, index: usize) -> Reply<Ink> {
    checked(c, index, "image-color-or-pen", |value| {
        as_color(c.store, value).map(Ink::Thin).or_else(|| as_pen(c.store, value).map(Ink::Pen))
    })
}

/// A colour, where Racket's check would let a pen through too.
pub fn plain_color(c: &Call, index: usize) -> Reply<Color> {
    stroke(c, index)?;
    color(c, index)
}

/// The last two arguments: a mode, and a colour or a pen.
pub fn ink(c: &Call) -> Reply<Ink> {
    let last = c.args.len() - 1;
    let mode = checked(c, last - 1, "mode", |value| as_mode(c.store, value))?;
    Ok(match (mode, stroke(c, last)?) {
        (Mode::Solid(opacity), _) => Ink::Fill(color(c, last)?.faded(opacity)),
        (Mode::Outline, Ink::Thin(color)) => Ink::Crisp(color),
        (Mode::Outline, pen) => pen,
    })
}

const WITH_COORDINATES: &str = "list-of-posns-with-real-valued-x-and-y-coordinates";

pub fn posns(c: &Call, index: usize) -> Reply<Vec<Point>> {
    list_of(c, index, "list-of-posns", |value| instance(c.store, &POSN_TYPE, value).map(drop))?;
    list_of(c, index, WITH_COORDINATES, |value| as_posn(c.store, value))
}

pub fn corners(c: &Call, index: usize) -> Reply<Vec<Corner>> {
    list_of(c, index, "list-of-posns-or-pulled-points", |value| {
        instance(c.store, &POSN_TYPE, value).or(instance(c.store, &PULLED_POINT, value)).map(drop)
    })?;
    let corners = list_of(c, index, WITH_COORDINATES, |value| as_corner(c.store, value))?;
    if corners.len() < 3 {
        return Err(expects(c, index, "list-of-at-least-three-posns-or-pulled-points"));
    }
    Ok(corners)
}
