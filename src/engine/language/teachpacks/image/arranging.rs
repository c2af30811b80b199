//! Putting pictures together, changing them, and measuring them.

use num::BigRational;

use super::arguments::{across, angle, down, factor, image, list_of, made, plain_color, point, posns, size};
use crate::engine::builtins::call::ok;
use crate::engine::builtins::{Builtin, Call, ErrorKind, Fault, ONE, Reply, THREE, TWO, plain};
use crate::engine::picture::{Across, Color, Down, Keeps, Picture, Point, Row, whole};
use crate::engine::value::number::Real;
use crate::engine::value::{Arity, Value};

const FOUR: Arity = Arity::exactly(4);
const FIVE: Arity = Arity::exactly(5);
const SIX: Arity = Arity::exactly(6);

/// The spot by which pictures are lined up.
#[derive(Clone, Copy)]
struct Anchor(Across, Down);

const CENTRE: Anchor = Anchor(Across::Middle, Down::Middle);
const CORNER: Anchor = Anchor(Across::Left, Down::Top);
const PINHOLE: Anchor = Anchor(Across::Pinhole, Down::Pinhole);

/// Where the first argument ends up.
#[derive(Clone, Copy)]
enum Order {
    OnTop,
    Underneath,
}

pub const BUILTINS: &[Builtin] = &[
    plain("overlay", Arity::at_least(2), |c| pile(c, c.each(0, image)?, CENTRE, Order::OnTop)),
    plain("underlay", Arity::at_least(2), |c| pile(c, c.each(0, image)?, CENTRE, Order::Underneath)),
    plain("overlay/align", Arity::at_least(4), |c| aligned_pile(c, Order::OnTop)),
    plain("underlay/align", Arity::at_least(4), |c| aligned_pile(c, Order::Underneath)),
    plain("overlay/pinhole", Arity::at_least(2), |c| pile(c, c.each(0, pinned)?, PINHOLE, Order::OnTop)),
    plain("underlay/pinhole", Arity::at_least(2), |c| {
        pile(c, c.each(0, pinned)?, PINHOLE, Order::Underneath)
    }),
    plain("overlay/offset", FOUR, |c| offset(c, CENTRE, Order::OnTop)),
    plain("underlay/offset", FOUR, |c| offset(c, CENTRE, Order::Underneath)),
    plain("overlay/align/offset", SIX, |c| offset(c, anchor(c, 0)?, Order::OnTop)),
    plain("underlay/align/offset", SIX, |c| offset(c, anchor(c, 0)?, Order::Underneath)),
    plain("overlay/xy", FOUR, |c| offset(c, CORNER, Order::OnTop)),
    plain("underlay/xy", FOUR, |c| {
        let bottom = image(c, 0)?;
        let offset = point(c, 1)?;
        made(c, image(c, 3)?.over(&bottom, -offset, Keeps::Bottom))
    }),
    plain("beside", Arity::at_least(2), |c| row(c, c.each(0, image)?, Row::Beside(Down::Middle))),
    plain("above", Arity::at_least(2), |c| row(c, c.each(0, image)?, Row::Below(Across::Middle))),
    plain("beside/align", Arity::at_least(3), |c| {
        let down = down(c, 0)?;
        row(c, pinned_if_needed(c, 1, Anchor(Across::Left, down), "y-place")?, Row::Beside(down))
    }),
    plain("above/align", Arity::at_least(3), |c| {
        let across = across(c, 0)?;
        row(c, pinned_if_needed(c, 1, Anchor(across, Down::Top), "x-place")?, Row::Below(across))
    }),
    plain("place-image", FOUR, |c| made(c, placed(&image(c, 0)?, point(c, 1)?, CENTRE, &image(c, 3)?))),
    plain("place-image/align", SIX, |c| {
        let top = image(c, 0)?;
        let anchor = point(c, 1).and_then(|_| anchor(c, 3))?;
        let scene = image(c, 5)?;
        if anchor.lacks_pinhole(&top) {
            return Err(c.fail(
                "when x-place or y-place is 'pinhole or \"pinhole\", the the first image argument must have a pinhole",
            ));
        }
        made(c, placed(&top, point(c, 1)?, anchor, &scene))
    }),
    plain("put-image", FOUR, |c| {
        let top = image(c, 0)?;
        let Point { x, y } = point(c, 1)?;
        let scene = image(c, 3)?;
        made(c, placed(&top, Point::new(x, scene.whole_size().y - y), CENTRE, &scene))
    }),
    plain("place-images", THREE, |c| place_all(c, CENTRE)),
    plain("place-images/align", FIVE, |c| place_all(c, anchor(c, 2)?)),
    plain("crop", FIVE, |c| {
        let corner = point(c, 0)?;
        let size = size(c, 2)?;
        made(c, image(c, 4)?.cropped(corner, size))
    }),
    plain("crop/align", FIVE, |c| {
        let anchor = anchor(c, 0)?;
        let window = Picture::blank(size(c, 2)?);
        let picture = image(c, 4)?;
        made(c, picture.cropped(anchor.of(&picture) - anchor.of(&window), window.size()))
    }),
    plain("frame", ONE, |c| made(c, image(c, 0)?.framed(Color::BLACK))),
    plain("color-frame", TWO, |c| {
        let color = plain_color(c, 0)?;
        made(c, image(c, 1)?.framed(color))
    }),
    plain("scale", TWO, |c| {
        let factor = factor(c, 0)?;
        made(c, image(c, 1)?.scaled(factor, factor))
    }),
    plain("scale/xy", THREE, |c| {
        let [x, y] = [factor(c, 0)?, factor(c, 1)?];
        made(c, image(c, 2)?.scaled(x, y))
    }),
    plain("rotate", TWO, |c| {
        let degrees = angle(c, 0)?;
        made(c, image(c, 1)?.rotated(degrees))
    }),
    plain("flip-vertical", ONE, |c| made(c, flippable(c)?.upside_down())),
    plain("flip-horizontal", ONE, |c| made(c, flippable(c)?.mirrored())),
    plain("image?", ONE, |c| ok(c.args[0].as_image().is_some())),
    plain("image-width", ONE, |c| Ok(Value::Fix(whole(image(c, 0)?.width)))),
    plain("image-height", ONE, |c| Ok(Value::Fix(whole(image(c, 0)?.height)))),
    plain("image-baseline", ONE, |c| Ok(Value::Fix(whole(image(c, 0)?.baseline)))),
    plain("pinhole-x", ONE, |c| {
        Ok(image(c, 0)?.pinhole.map_or(false.into(), |pinhole| coordinate(pinhole.x)))
    }),
    plain("pinhole-y", ONE, |c| {
        Ok(image(c, 0)?.pinhole.map_or(false.into(), |pinhole| coordinate(pinhole.y)))
    }),
    plain("put-pinhole", THREE, |c| {
        let pinhole = point(c, 0)?;
        made(c, image(c, 2)?.with_pinhole(Some(pinhole)))
    }),
    plain("center-pinhole", ONE, |c| {
        let picture = image(c, 0)?;
        made(c, picture.with_pinhole(Some(picture.centre())))
    }),
    plain("clear-pinhole", ONE, |c| made(c, image(c, 0)?.with_pinhole(None))),
];

impl Anchor {
    fn of(self, picture: &Picture) -> Point {
        picture.spot(self.0, self.1)
    }

    fn lacks_pinhole(self, picture: &Picture) -> bool {
        (self.0 == Across::Pinhole || self.1 == Down::Pinhole) && picture.pinhole.is_none()
    }
}

fn anchor(c: &Call, index: usize) -> Reply<Anchor> {
    Ok(Anchor(across(c, index)?, down(c, index + 1)?))
}

fn pinned(c: &Call, index: usize) -> Reply<Picture> {
    let picture = image(c, index)?;
    Ok(picture.with_pinhole(picture.pinhole.or(Some(picture.centre()))))
}

fn pinned_if_needed(c: &Call, first: usize, anchor: Anchor, places: &str) -> Reply<Vec<Picture>> {
    let pictures = c.each(first, image)?;
    if pictures.iter().any(|picture| anchor.lacks_pinhole(picture)) {
        return Err(c.fail(format_args!(
            "when {places} is 'pinhole or \"pinhole\", then all of the arguments must have pinholes"
        )));
    }
    Ok(pictures)
}

fn row(c: &mut Call, pictures: Vec<Picture>, row: Row) -> Reply {
    let joined = pictures.into_iter().reduce(|before, next| before.followed_by(&next, row));
    made(c, joined.unwrap_or_else(|| Picture::blank(Point::ORIGIN)))
}

fn pile(c: &mut Call, mut pictures: Vec<Picture>, Anchor(across, down): Anchor, order: Order) -> Reply {
    let keeps = match order {
        Order::OnTop => Keeps::Top,
        Order::Underneath => {
            pictures.reverse();
            Keeps::Bottom
        }
    };
    row(c, pictures, Row::Behind(across, down, keeps))
}

fn aligned_pile(c: &mut Call, order: Order) -> Reply {
    let anchor = anchor(c, 0)?;
    pile(c, pinned_if_needed(c, 2, anchor, "x-place or y-place")?, anchor, order)
}

/// The last four arguments: a picture, and how far from it another goes.
fn offset(c: &mut Call, anchor: Anchor, order: Order) -> Reply {
    let start = c.args.len() - 4;
    let first = image(c, start)?;
    let extra = point(c, start + 1)?;
    let second = image(c, start + 3)?;
    let offset = anchor.of(&first) - anchor.of(&second) + extra;
    let piled = match order {
        Order::OnTop => first.over(&second, offset, Keeps::Top),
        Order::Underneath => second.over(&first, -offset, Keeps::Top),
    };
    made(c, piled)
}

fn placed(top: &Picture, at: Point, anchor: Anchor, scene: &Picture) -> Picture {
    top.placed_on(scene, at - anchor.of(top))
}

fn place_all(c: &mut Call, anchor: Anchor) -> Reply {
    let images = list_of(c, 0, "image-list", |value| value.as_image().cloned())?;
    let places = posns(c, 1)?;
    let scene = image(c, c.args.len() - 1)?;
    if images.len() != places.len() {
        return Err(c.fail("expected images and posns arguments to have the same length"));
    }
    let placements = images.iter().zip(places);
    made(c, placements.rfold(scene, |scene, (image, at)| placed(&image.picture, at, anchor, &scene)))
}

fn flippable(c: &Call) -> Reply<Picture> {
    let picture = image(c, 0)?;
    if picture.has_letters() {
        return Err(Fault::new(ErrorKind::Fail, "flip: cannot flip shapes that contain text"));
    }
    Ok(picture)
}

/// Exact if it is a simple fraction.
fn coordinate(length: f64) -> Value {
    let is_multiple = |parts: &i64| {
        let scaled = length * *parts as f64;
        (scaled - scaled.round()).abs() < 1e-9
    };
    match (1..=1000).find(is_multiple) {
        Some(parts) => Real::from(BigRational::new(whole(length * parts as f64).into(), parts.into())).into(),
        None => Value::Float(length),
    }
}
