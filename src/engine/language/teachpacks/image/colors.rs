//! Colours, pens and pulled points, pictures as lists of colours, and the predicates for arguments.

use super::arguments::{
    ACROSS, CAPS, COLOR, DASHES, DOWN, JOINS, PEN, PULLED_POINT, Words, angle, as_byte, as_color, as_count,
    as_mode, as_name, as_posn, as_word, checked, image, list_of, made, point, real, size, stroke,
};
use crate::engine::builtins::call::ok;
use crate::engine::builtins::{Builtin, Call, Fault, ONE, Reply, THREE, plain};
use crate::engine::picture::{Color, MOST_PIXELS, Picture, Pixels, Point};
use crate::engine::value::number::Real;
use crate::engine::value::{Arity, Value};

/// A pair, and a structure of four fields.
const COLOR_BYTES: usize = 220;

pub const BUILTINS: &[Builtin] = &[
    plain("make-color", Arity::between(3, 4), color)
        .constructor(|c| c.args.len() == 4 && c.args.iter().all(|part| matches!(part, Value::Fix(0..=255)))),
    plain("color", Arity::between(3, 4), color),
    plain("make-pen", Arity::exactly(5), pen).constructor(|c| {
        matches!(c.args, [_, Value::Fix(_), Value::Symbol(_), Value::Symbol(_), Value::Symbol(_)])
            && !matches!(c.args[0], Value::Symbol(_))
            && pen_fields(c).is_ok()
    }),
    plain("pen", Arity::exactly(5), pen),
    plain("pulled-point", Arity::exactly(6), pulled_point),
    plain("make-pulled-point", Arity::exactly(6), pulled_point),
    plain("image->color-list", ONE, |c| {
        let picture = image(c, 0)?;
        let size = picture.whole_size();
        c.world.reserve((size.x * size.y) as usize, COLOR_BYTES)?;
        let pixels = picture.pixels(Point::ORIGIN, drawable(size)?, 1.0);
        c.new_list(pixels.iter().flat_map(Pixels::colors).map(color_value).collect())
    }),
    plain("color-list->bitmap", THREE, bitmap),
    plain("freeze", Arity::between(1, 5), freeze),
    plain("image-color?", ONE, |c| ok(as_color(c.store, &c.args[0]).is_some())),
    plain("mode?", ONE, |c| ok(as_mode(c.store, &c.args[0]).is_some())),
    plain("angle?", ONE, |c| ok(angle(c, 0).is_ok())),
    plain("side-count?", ONE, |c| ok(as_count(&c.args[0], 3.0).is_some())),
    plain("step-count?", ONE, |c| ok(as_count(&c.args[0], 1.0).is_some())),
    plain("real-valued-posn?", ONE, |c| ok(as_posn(c.store, &c.args[0]).is_some())),
    plain("x-place?", ONE, |c| is_among(c, ACROSS)),
    plain("y-place?", ONE, |c| is_among(c, DOWN)),
    plain("pen-style?", ONE, |c| is_among(c, DASHES)),
    plain("pen-cap?", ONE, |c| is_among(c, CAPS)),
    plain("pen-join?", ONE, |c| is_among(c, JOINS)),
];

fn is_among<T: Copy>(c: &Call, words: Words<T>) -> Reply {
    ok(as_word(c.store, &c.args[0], words).is_some())
}

fn byte(c: &Call, index: usize) -> Reply<u8> {
    checked(c, index, "integer between 0 and 255", as_byte)
}

fn color_value(Color { red, green, blue, alpha }: Color) -> Value {
    COLOR.instance([red, green, blue, alpha].map(|part| Value::Fix(part.into())).into())
}

fn color(c: &mut Call) -> Reply {
    let parts = c.each(0, byte)?;
    let alpha = parts.get(3).copied().unwrap_or(u8::MAX);
    Ok(color_value(Color { red: parts[0], green: parts[1], blue: parts[2], alpha }))
}

fn symbol_among<T: Copy>(c: &Call, index: usize, what: &str, words: Words<T>) -> Reply {
    checked(c, index, what, |value| {
        as_word(c.store, value, words)?;
        Some(Value::symbol(&as_name(c.store, value)?))
    })
}

fn pen_fields(c: &Call) -> Reply<Vec<Value>> {
    stroke(c, 0)?;
    Ok(vec![
        if let Value::Symbol(name) = c.args[0] { Value::string(name.name()) } else { c.arg(0) },
        Value::Fix(byte(c, 1)?.into()),
        symbol_among(c, 2, "pen-style", DASHES)?,
        symbol_among(c, 3, "pen-cap", CAPS)?,
        symbol_among(c, 4, "pen-join", JOINS)?,
    ])
}

fn pen(c: &mut Call) -> Reply {
    Ok(PEN.instance(pen_fields(c)?))
}

/// An angle is brought within a turn, and is zero where there is no pull.
fn pulled_point(c: &mut Call) -> Reply {
    let turn = |index: usize| -> Reply {
        let is_pulled = real(c, index - 1)? != 0.0;
        let turns = ((angle(c, index)? - real(c, index)?) / 360.0).round() as i64;
        let within = c.real(index)?.add(&Real::Fix(turns.saturating_mul(360)));
        Ok(if is_pulled { within.into() } else { Value::Fix(0) })
    };
    let before = turn(1)?;
    point(c, 2)?;
    Ok(PULLED_POINT.instance(vec![c.arg(0), before, c.arg(2), c.arg(3), c.arg(4), turn(5)?]))
}

fn drawable(size: Point) -> Reply<Point> {
    if size.x * size.y > f64::from(MOST_PIXELS) {
        return Err(Fault::unsupported(format!("a bitmap of more than {MOST_PIXELS} pixels")));
    }
    Ok(size)
}

fn bitmap(c: &mut Call) -> Reply {
    let colors = list_of(c, 0, "color-list", |value| as_color(c.store, value))?;
    let size = size(c, 1)?;
    if size.x * size.y != colors.len() as f64 {
        return Err(c.fail(format_args!(
            "the length of the color list to match the product of the width and the height, but the list has {} \
             elements and the width and height are {} and {} respectively",
            colors.len(),
            size.x,
            size.y
        )));
    }
    made(c, Pixels::of_colors(size, &colors).map_or_else(|| Picture::blank(size), Pixels::picture))
}

fn freeze(c: &mut Call) -> Reply {
    let (corner, size) = match c.args.len() {
        1 => (Point::ORIGIN, image(c, 0)?.whole_size()),
        3 => (Point::ORIGIN, size(c, 0)?),
        5 => (point(c, 0)?, size(c, 2)?),
        given => return Err(c.fail(format_args!("expects 1, 3 or 5 arguments, but found {given}"))),
    };
    if let [.., width, height, _] = c.args
        && size.x > 0.0
        && size.y > 0.0
        && let Some(inexact) = [width, height].into_iter().find(|side| !matches!(side, Value::Fix(_)))
    {
        return Err(crate::engine::builtins::Fault::violation(
            "make-bitmap",
            "exact-positive-integer?",
            c.show(inexact),
        ));
    }
    let pixels = image(c, c.args.len() - 1)?.pixels(corner, drawable(size)?, 1.0);
    made(c, pixels.map_or_else(|| Picture::blank(size), Pixels::picture))
}
