//! The basic shapes, lines, curves and text.

use num::Integer;

use super::arguments::{
    angle, as_count, as_name, as_word, checked, color, complaint, corners, expects, factor, image, ink,
    length, made, plain_color, point, real, size, stroke,
};
use crate::engine::builtins::{Builtin, Call, ErrorKind, Fault, Reply, THREE, plain};
use crate::engine::picture::{Color, Corner, End, Font, Ink, Keeps, Outline, Picture, Point, Slant, Weight};
use crate::engine::value::{Arity, Value};

const FOUR: Arity = Arity::exactly(4);
const FIVE: Arity = Arity::exactly(5);
const SIX: Arity = Arity::exactly(6);
const TEN: Arity = Arity::exactly(10);

/// What a corner of a polygon, or a letter, takes up.
const CORNER_BYTES: usize = 200;
const LETTER_BYTES: usize = 2000;

pub const BUILTINS: &[Builtin] = &[
    plain("circle", THREE, |c| ellipse(c, Point::new(1.0, 1.0) * length(c, 0)?)),
    plain("ellipse", FOUR, |c| ellipse(c, size(c, 0)? * 0.5)),
    plain("wedge", FOUR, wedge),
    plain("square", THREE, |c| inked(c, Outline::rectangle(Point::new(length(c, 0)?, length(c, 0)?)))),
    plain("rectangle", FOUR, |c| inked(c, Outline::rectangle(size(c, 0)?))),
    plain("empty-scene", Arity::between(2, 3), |c| {
        let outline = Outline::rectangle(size(c, 0)?);
        let ground = Picture::of(outline, Ink::Fill(c.optional(2, plain_color)?.unwrap_or(Color::WHITE)));
        made(c, ground.framed(Color::BLACK).cropped(Point::ORIGIN, ground.size()))
    }),
    plain("rhombus", FOUR, |c| {
        let [right, left] = arms(c)?;
        inked(c, Outline::polygon([Point::ORIGIN, right, right + left, left]))
    }),
    plain("isosceles-triangle", FOUR, |c| {
        let [right, left] = arms(c)?;
        inked(c, Outline::polygon([Point::ORIGIN, right, left]))
    }),
    plain("right-triangle", FOUR, |c| {
        let Point { x, y } = size(c, 0)?;
        inked(c, Outline::polygon([Point::new(0.0, -y), Point::ORIGIN, Point::new(x, 0.0)]))
    }),
    plain("triangle", THREE, |c| inked(c, Outline::polygon(regular(length(c, 0)?, 3, 1)))),
    plain("triangle/sss", FIVE, three_sides),
    plain("triangle/ass", FIVE, |c| triangle(c, angle(c, 0)?, length(c, 1)?, length(c, 2)?)),
    plain("triangle/sas", FIVE, |c| {
        let apex = Point::polar(length(c, 0)?, 180.0 + angle(c, 1)?);
        let base = length(c, 2)?;
        with_apex(c, Point::new(base + apex.x, apex.y.abs()), base)
    }),
    plain("triangle/ssa", FIVE, |c| {
        let Point { x: first, y: second } = size(c, 0)?;
        let base = (Point::polar(first, angle(c, 2)?) - Point::new(second, 0.0)).length();
        from_sides(c, first, second, base)
    }),
    plain("triangle/aas", FIVE, |c| {
        let angles = [angle(c, 0)?, angle(c, 1)?];
        from_angles(c, [angles[0], angles[1], 180.0 - angles[0] - angles[1]], 2)
    }),
    plain("triangle/asa", FIVE, |c| {
        let first = angle(c, 0)?;
        length(c, 1)?;
        from_angles(c, [first, 180.0 - first - angle(c, 2)?, angle(c, 2)?], 1)
    }),
    plain("triangle/saa", FIVE, |c| {
        length(c, 0)?;
        let angles = [angle(c, 1)?, angle(c, 2)?];
        from_angles(c, [180.0 - angles[0] - angles[1], angles[0], angles[1]], 0)
    }),
    plain("star", THREE, |c| inked(c, Outline::polygon(regular(length(c, 0)?, 5, 2)))),
    plain("star-polygon", FIVE, star_polygon),
    plain("radial-star", FIVE, radial_star),
    plain("regular-polygon", FOUR, |c| inked(c, Outline::polygon(regular(length(c, 0)?, sides(c)?, 1)))),
    plain("pulled-regular-polygon", SIX, |c| {
        let points = regular(length(c, 0)?, sides(c)?, 1);
        let before = End { pull: real(c, 2)?, degrees: angle(c, 3)? };
        let after = End { degrees: -before.degrees, ..before };
        inked(c, Outline::polygon(points.into_iter().map(|at| Corner { at, before, after })))
    }),
    plain("polygon", THREE, |c| inked(c, Outline::polygon(corners(c, 0)?))),
    plain("add-polygon", FOUR, |c| {
        let ground = image(c, 0)?;
        let corners = corners(c, 1)?;
        let corner = corners.iter().map(|corner| corner.at).reduce(Point::min).unwrap_or_default();
        made(c, Picture::of(Outline::polygon(corners), ink(c)?).over(&ground, -corner, Keeps::Top))
    }),
    plain("scene+polygon", FOUR, |c| {
        made(c, image(c, 0)?.marked_within(Outline::polygon(corners(c, 1)?), ink(c)?))
    }),
    plain("line", THREE, |c| made(c, Picture::of(Outline::line(Point::ORIGIN, point(c, 0)?), stroke(c, 2)?))),
    plain("add-line", SIX, |c| made(c, image(c, 0)?.marked(line(c)?, stroke(c, 5)?, 0.0))),
    plain("scene+line", SIX, |c| made(c, image(c, 0)?.marked_within(line(c)?, stroke(c, 5)?))),
    plain("add-curve", TEN, |c| {
        let ground = image(c, 0)?;
        let curve = curve(c)?;
        let ink = stroke(c, 9)?;
        let margin = if let Ink::Pen(pen) = ink { pen.width / 2.0 } else { 0.5 };
        made(c, ground.marked(curve, ink, margin))
    }),
    plain("add-solid-curve", TEN, |c| made(c, image(c, 0)?.marked(curve(c)?, Ink::Fill(color(c, 9)?), 0.5))),
    plain("scene+curve", TEN, |c| made(c, image(c, 0)?.marked_within(curve(c)?, stroke(c, 9)?))),
    plain("text", THREE, |c| made(c, font(c)?.picture(&c.string(0)?))),
    plain("text/font", Arity::exactly(8), text_in_font),
];

fn inked(c: &mut Call, outline: Outline) -> Reply {
    made(c, Picture::of(outline, ink(c)?))
}

fn ellipse(c: &mut Call, radii: Point) -> Reply {
    let is_flat = radii.x == 0.0 || radii.y == 0.0;
    inked(c, if is_flat { Outline::rectangle(radii * 2.0) } else { Outline::sector(radii, 360.0) })
}

fn wedge(c: &mut Call) -> Reply {
    let radius = factor(c, 0)?;
    angle(c, 1)?;
    match real(c, 1)? {
        0.0 => Err(expects(c, 1, "angle that is not 0")),
        360.0 => Err(expects(c, 1, "angle that is not 360")),
        degrees @ 0.0..360.0 => inked(c, Outline::sector(Point::new(radius, radius), degrees)),
        _ => Err(expects(c, 1, "angle between 0 and 360")),
    }
}

/// The ends of two equal sides that hang from the origin, with an angle between them.
fn arms(c: &Call) -> Reply<[Point; 2]> {
    let side = length(c, 0)?;
    let half = angle(c, 1)? / 2.0;
    Ok([Point::polar(side, 270.0 + half), Point::polar(side, 270.0 - half)])
}

/// Its third side is the base, along the top.
fn with_apex(c: &mut Call, apex: Point, base: f64) -> Reply {
    inked(c, Outline::polygon([Point::ORIGIN, Point::new(base, 0.0), apex]))
}

fn triangle(c: &mut Call, first_angle: f64, second_side: f64, base: f64) -> Reply {
    with_apex(c, Point::polar(second_side, -first_angle), base)
}

fn from_sides(c: &mut Call, first: f64, second: f64, base: f64) -> Reply {
    if second * base == 0.0 {
        return Err(Fault::new(ErrorKind::DivideByZero, "/: division by zero"));
    }
    let cosine = (second * second + base * base - first * first) / (2.0 * second * base);
    triangle(c, cosine.clamp(-1.0, 1.0).acos().to_degrees(), second, base)
}

fn three_sides(c: &mut Call) -> Reply {
    let sides = [length(c, 0)?, length(c, 1)?, length(c, 2)?];
    let perimeter: f64 = sides.iter().sum();
    if sides.iter().any(|side| 2.0 * side > perimeter) {
        let [first, second, third] = [0, 1, 2].map(|index| c.show(&c.args[index]));
        return Err(c.fail(format_args!(
            "the given side lengths will not form a triangle {first}, {second}, and, {third}."
        )));
    }
    from_sides(c, sides[0], sides[1], sides[2])
}

/// The argument at `known` is the side opposite that one of the angles.
fn from_angles(c: &mut Call, angles: [f64; 3], known: usize) -> Reply {
    let sines = angles.map(|degrees| degrees.to_radians().sin());
    let diameter = length(c, known)? / sines[known];
    triangle(c, angles[0], diameter * sines[1], diameter * sines[2])
}

fn count(c: &Call, index: usize, what: &str, least: f64) -> Reply<usize> {
    let count = checked(c, index, what, |value| as_count(value, least))? as usize;
    c.world.reserve(count, CORNER_BYTES)?;
    Ok(count)
}

fn sides(c: &Call) -> Reply<usize> {
    count(c, 1, "side-count", 3.0)
}

/// The corners of a regular polygon that stands on a side, taking each one that is `stride` further on.
fn regular(side: f64, count: usize, stride: usize) -> Vec<Point> {
    let mut corners = vec![Point::ORIGIN];
    for index in 0..count - 1 {
        corners.push(corners[index] + Point::polar(side, 360.0 * index as f64 / count as f64));
    }
    (0..count).map(|index| corners[index * stride % count]).collect()
}

fn star_polygon(c: &mut Call) -> Reply {
    let side = length(c, 0)?;
    let sides = sides(c)?;
    let stride = checked(c, 2, "step-count", |value| as_count(value, 1.0))? as usize;
    ink(c)?;
    let misfit = |how| complaint(c, 2, &format!("number that is {how} the side-count ({sides})"), &c.args[2]);
    if stride >= sides {
        return Err(misfit("smaller than"));
    }
    if sides.gcd(&stride) != 1 {
        return Err(misfit("relatively prime to"));
    }
    inked(c, Outline::polygon(regular(side, sides, stride)))
}

fn radial_star(c: &mut Call) -> Reply {
    let points = count(c, 0, "integer greater than or equal to 2", 2.0)?;
    let radii = [length(c, 1)? - 1.0, length(c, 2)? - 1.0];
    let corner = |index: usize| Point::polar(radii[index % 2], 180.0 * (index + 2) as f64 / points as f64);
    inked(c, Outline::polygon((0..2 * points).map(corner)))
}

fn line(c: &Call) -> Reply<Outline> {
    Ok(Outline::line(point(c, 1)?, point(c, 3)?))
}

fn curve(c: &Call) -> Reply<Outline> {
    let end = |index| -> Reply<End> { Ok(End { degrees: angle(c, index)?, pull: real(c, index + 1)? }) };
    Ok(Outline::curve(point(c, 1)?, end(3)?, point(c, 5)?, end(7)?))
}

/// The first three arguments of `text`.
fn font(c: &Call) -> Reply<Font> {
    let letters = checked(c, 0, "string", |value| c.store.chars(value).map(<[char]>::len))?;
    c.world.reserve(letters, LETTER_BYTES)?;
    let size = checked(c, 1, "font-size", |value| as_count(value, 1.0).filter(|size| *size <= 255.0))?;
    let color = plain_color(c, 2)?;
    Ok(Font { size, color, weight: Weight::Normal, slant: Slant::Upright, is_underlined: false })
}

fn text_in_font(c: &mut Call) -> Reply {
    const FAMILIES: [&str; 8] =
        ["default", "decorative", "roman", "script", "swiss", "modern", "symbol", "system"];
    let font = font(c)?;
    let is_face = |value: &Value| !value.is_true() || c.store.chars(value).is_some();
    checked(c, 3, "face", |value| is_face(value).then_some(()))?;
    checked(c, 4, "family", |value| as_name(c.store, value).filter(|name| FAMILIES.contains(&&**name)))?;
    let slants = &[("normal", Slant::Upright), ("italic", Slant::Leaning), ("slant", Slant::Leaning)];
    let slant = checked(c, 5, "style", |value| as_word(c.store, value, slants))?;
    let weights = &[("normal", Weight::Normal), ("light", Weight::Normal), ("bold", Weight::Bold)];
    let weight = checked(c, 6, "weight", |value| as_word(c.store, value, weights))?;
    let font = Font { slant, weight, is_underlined: c.args[7].is_true(), ..font };
    made(c, font.picture(&c.string(0)?))
}
