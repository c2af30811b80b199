//! The drawing in an image-core snip, which is how DrRacket saves a picture that `2htdp/image` made.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::color::{Cap, Color, Dashes, Ink, Join, Pen};
use super::geometry::{Affine, Point};
use super::lettering::{Font, Slant, Weight};
use super::outline::{Corner, End, Outline};
use super::raster::Pixels;
use super::shape::{Form, Shape};
use super::written::{self, Item};
use super::{MOST_SHAPES, Picture};
use crate::engine::stack::deeper;

/// Of all the bitmaps and letters in one drawing.
const MOST_BYTES: usize = 256 << 20;
const LETTER_BYTES: usize = 2000;

impl Picture {
    /// `None` if it is damaged, or too large.
    pub fn from_snip(bytes: &[u8]) -> Option<Picture> {
        let whole = written::read(bytes)?;
        let [shape, frame, pinhole @ ..] = whole.row()? else { return None };
        let [width, height, baseline] = numbers(frame.structure()?.1)?;
        let shape = Builder { built: FxHashMap::default(), bytes_left: MOST_BYTES }.shape(shape)?;
        let pinhole = pinhole.first().and_then(|pinhole| point(pinhole));
        let picture = Picture { baseline, pinhole, ..Picture::boxed(Point::new(width, height), shape) };
        (picture.shapes() <= MOST_SHAPES && picture.has_sound_size()).then_some(picture)
    }
}

fn numbers<const N: usize>(items: &[Rc<Item>]) -> Option<[f64; N]> {
    items.iter().map(|item| item.number()).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn point(item: &Item) -> Option<Point> {
    corner(item).map(|corner| corner.at)
}

fn corner(item: &Item) -> Option<Corner> {
    let (_, fields) = item.structure()?;
    if let Some([x, y]) = numbers(fields) {
        return Some(Point::new(x, y).into());
    }
    let [pull_before, before, x, y, pull_after, after] = numbers(fields)?;
    let before = End { pull: pull_before, degrees: before };
    Some(Corner { at: Point::new(x, y), before, after: End { pull: pull_after, degrees: after } })
}

fn color(item: &Item) -> Option<Color> {
    if let Some(name) = item.name() {
        return Some(Color::named(name).unwrap_or(Color::BLACK));
    }
    let (_, fields) = item.structure()?;
    let [red, green, blue] = numbers(fields.get(..3)?)?.map(|part| part as u8);
    let alpha = fields.get(3).and_then(|alpha| alpha.number()).map_or(u8::MAX, |alpha| alpha as u8);
    Some(Color { red, green, blue, alpha })
}

fn word<T: Copy>(item: &Item, words: &[(&str, T)]) -> Option<T> {
    words.iter().find(|(word, _)| Some(*word) == item.name()).map(|(_, meaning)| *meaning)
}

/// `plain` is the ink for a colour that is no pen.
fn stroke(item: &Item, plain: fn(Color) -> Ink) -> Option<Ink> {
    let Some(("pen", [tint, width, dashes, cap, join])) = item.structure() else {
        return color(item).map(plain);
    };
    Some(Ink::Pen(Pen {
        color: color(tint)?,
        width: width.number()?,
        dashes: word(dashes, Dashes::NAMES)?,
        cap: word::<Cap>(cap, Pen::CAPS)?,
        join: word::<Join>(join, Pen::JOINS)?,
    }))
}

fn ink(mode: &Item, tint: &Item, plain: fn(Color) -> Ink) -> Option<Ink> {
    match mode.name() {
        Some("outline") => stroke(tint, plain),
        Some(_) => color(tint).map(Ink::Fill),
        None => Some(Ink::Fill(color(tint)?.faded(mode.number()? as u8))),
    }
}

fn mapped(map: Affine, shape: Rc<Shape>) -> Rc<Shape> {
    Form::Mapped(map, shape).shape()
}

/// With its centre at the origin, then stretched, then turned.
fn centred(picture: &Picture, stretch: Affine, degrees: f64) -> Rc<Shape> {
    mapped(Affine::rotation(degrees).after(stretch), picture.shape.shifted(picture.size() * -0.5))
}

/// To a parallelogram, which may have been turned.
fn cropped(corners: &Item, shape: Rc<Shape>) -> Option<Rc<Shape>> {
    let [origin, right, _, down] = corners.row()? else { return None };
    let origin = point(origin)?;
    let right = point(right)? - origin;
    let down = point(down)? - origin;
    let size = Point::new(right.length(), down.length());
    let window = Affine { right: right * size.x.recip(), down: down * size.y.recip(), origin };
    Some(match window.inverse() {
        Some(inverse) => mapped(window, Form::Cropped(size, mapped(inverse, shape)).shape()),
        None => Form::Blank.shape(),
    })
}

struct Builder {
    /// The shapes that are shared.
    built: FxHashMap<*const Item, Rc<Shape>>,
    bytes_left: usize,
}

impl Builder {
    fn shape(&mut self, item: &Item) -> Option<Rc<Shape>> {
        if let Some(known) = self.built.get(&std::ptr::from_ref(item)) {
            return Some(known.clone());
        }
        let shape = deeper(|| self.build(item))?;
        self.built.insert(item, shape.clone());
        Some(shape)
    }

    fn build(&mut self, item: &Item) -> Option<Rc<Shape>> {
        let end =
            |degrees: &Item, pull: &Item| Some(End { degrees: degrees.number()?, pull: pull.number()? });
        Some(match item.structure()? {
            ("overlay", [top, bottom]) => {
                Form::Over { top: self.shape(top)?, bottom: self.shape(bottom)? }.shape()
            }
            ("translate", [x, y, inner]) => self.shape(inner)?.shifted(Point::new(x.number()?, y.number()?)),
            ("scale", [x, y, inner]) => mapped(Affine::scaling(x.number()?, y.number()?), self.shape(inner)?),
            ("crop", [corners, inner]) => cropped(corners, self.shape(inner)?)?,
            ("polygon", [corners, mode, tint]) => {
                let corners = corners.row()?.iter().map(|item| corner(item)).collect::<Option<Vec<_>>>()?;
                Form::Drawn(Outline::polygon(corners), ink(mode, tint, Ink::Crisp)?).shape()
            }
            ("ellipse", [width, height, degrees, mode, tint, wedge @ ..]) => {
                let radii = Point::new(width.number()?, height.number()?) * 0.5;
                let sweep =
                    wedge.first().and_then(|wedge| wedge.number()).unwrap_or(360.0).clamp(0.001, 360.0);
                let ellipse = Form::Drawn(Outline::sector(radii, sweep), ink(mode, tint, Ink::Crisp)?);
                mapped(Affine::rotation(degrees.number()?), ellipse.shape())
            }
            ("line-segment", [from, to, tint]) => {
                Form::Drawn(Outline::line(point(from)?, point(to)?), stroke(tint, Ink::Thin)?).shape()
            }
            ("curve-segment", [from, leaving, first_pull, to, arriving, last_pull, mode @ .., tint]) => {
                let curve = Outline::curve(
                    point(from)?,
                    end(leaving, first_pull)?,
                    point(to)?,
                    end(arriving, last_pull)?,
                );
                let ink = mode
                    .first()
                    .map_or_else(|| stroke(tint, Ink::Thin), |mode| ink(mode, tint, Ink::Thin))?;
                Form::Drawn(curve, ink).shape()
            }
            ("text", fields) => self.text(fields)?,
            ("flip", [flipped, bitmap]) if flipped.is_false() => self.shape(bitmap)?,
            ("flip", [_, bitmap]) => mapped(Affine::scaling(1.0, -1.0), self.shape(bitmap)?),
            // Older files have a mask after the bitmap.
            ("bitmap" | "ibitmap", [raw, degrees, x, y, _] | [raw, _, degrees, x, y, _, ..]) => {
                centred(&self.bitmap(raw)?, Affine::scaling(x.number()?, y.number()?), degrees.number()?)
            }
            _ => return None,
        })
    }

    fn text(&mut self, fields: &[Rc<Item>]) -> Option<Rc<Shape>> {
        let [letters, degrees, stretch, tint, size, _, _, style, weight, underline] = fields else {
            return None;
        };
        self.bytes_left = self.bytes_left.checked_sub(letters.name()?.len() * LETTER_BYTES)?;
        let font = Font {
            size: size.number()?.clamp(1.0, 255.0),
            color: color(tint)?,
            weight: if weight.name() == Some("bold") { Weight::Bold } else { Weight::Normal },
            slant: if style.name() == Some("normal") { Slant::Upright } else { Slant::Leaning },
            is_underlined: !underline.is_false(),
        };
        Some(centred(
            &font.picture(letters.name()?),
            Affine::scaling(1.0, stretch.number()?),
            degrees.number()?,
        ))
    }

    /// A PNG and how many of its pixels go to one of ours, or else raw pixels with a width and a height.
    fn bitmap(&mut self, raw: &Item) -> Option<Picture> {
        let (bytes, sizes) = raw.row()?.split_first()?;
        let Item::Bytes(bytes) = &**bytes else { return None };
        let (pixels, density) = match (numbers(sizes), numbers(sizes)) {
            (Some([density]), _) => (Pixels::decode(bytes).ok()?, density),
            (_, Some([width, height])) if width * height * 4.0 == bytes.len() as f64 => {
                let color = |&[alpha, red, green, blue]: &[u8; 4]| Color { red, green, blue, alpha };
                let colors: Vec<_> = bytes.as_chunks().0.iter().map(color).collect();
                (Pixels::of_colors(Point::new(width, height), &colors)?, 1.0)
            }
            _ => return None,
        };
        self.bytes_left =
            self.bytes_left.checked_sub(4 * pixels.width() as usize * pixels.height() as usize)?;
        Some(pixels.picture().at_density(density))
    }
}
