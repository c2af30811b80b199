//! Text, in DejaVu Sans. As in Racket, each letter is a picture a whole number of pixels wide.

use std::sync::LazyLock;

use ttf_parser::{Face, OutlineBuilder};

use super::Picture;
use super::color::{Color, Ink};
use super::combine::{Across, Down, Row};
use super::geometry::{Affine, Point, corners};
use super::outline::{Extent, Outline, Segment};
use super::shape::Form;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Weight {
    Normal,
    Bold,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Slant {
    Upright,
    Leaning,
}

#[derive(Clone, Copy)]
pub struct Font {
    /// In pixels.
    pub size: f64,
    pub color: Color,
    pub weight: Weight,
    pub slant: Slant,
    pub is_underlined: bool,
}

fn face(weight: Weight) -> &'static Face<'static> {
    static FACES: LazyLock<[Face; 2]> = LazyLock::new(|| {
        let files = [dejavu::sans::regular(), dejavu::sans::bold()];
        files.map(|file| Face::parse(file, 0).expect("the font is built in"))
    });
    &FACES[weight as usize]
}

struct Tracer {
    /// From the font's units to the letter's box.
    map: Affine,
    last: Point,
    segments: Vec<Segment>,
}

impl Tracer {
    fn visit(&mut self, x: f32, y: f32) -> Point {
        self.last = self.map.apply(Point::new(x.into(), y.into()));
        self.last
    }
}

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        let point = self.visit(x, y);
        self.segments.push(Segment::Move(point));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let point = self.visit(x, y);
        self.segments.push(Segment::Line(point));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let start = self.last;
        let control = self.visit(x1, y1);
        let end = self.visit(x, y);
        let towards_control = |point: Point| point + (control - point) * (2.0 / 3.0);
        self.segments.push(Segment::Curve([towards_control(start), towards_control(end), end]));
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let points = [self.visit(x1, y1), self.visit(x2, y2), self.visit(x, y)];
        self.segments.push(Segment::Curve(points));
    }

    fn close(&mut self) {
        self.segments.push(Segment::Close);
    }
}

impl Font {
    pub fn picture(&self, text: &str) -> Picture {
        let trimmed = text.strip_prefix('\n').unwrap_or(text);
        let trimmed = trimmed.strip_suffix('\n').unwrap_or(trimmed);
        if !trimmed.contains('\n') {
            return self.line(text);
        }
        let lines = trimmed.split('\n').map(|line| self.line(line));
        lines
            .reduce(|above, line| above.followed_by(&line, Row::Below(Across::Left)))
            .unwrap_or(self.letter(None))
    }

    fn line(&self, text: &str) -> Picture {
        let letters = text.chars().map(|letter| self.letter(Some(letter).filter(|letter| *letter != '\n')));
        let line = letters.reduce(|before, letter| before.followed_by(&letter, Row::Beside(Down::Baseline)));
        line.unwrap_or_else(|| self.letter(None))
    }

    /// With no letter, it has only a height.
    fn letter(&self, letter: Option<char>) -> Picture {
        let face = face(self.weight);
        let scale = self.size / f64::from(face.units_per_em());
        let baseline = (f64::from(face.ascender()) * scale).ceil();
        let descent = (f64::from(-face.descender()) * scale).ceil();
        let glyph = letter.map(|letter| face.glyph_index(letter).unwrap_or_default());
        let advance = glyph.and_then(|glyph| face.glyph_hor_advance(glyph)).unwrap_or(0);
        let size = Point::new((f64::from(advance) * scale).round(), baseline + descent);

        let lean = if self.slant == Slant::Leaning { 0.2 } else { 0.0 };
        let origin = Point::new(0.0, baseline);
        let map = Affine { right: Point::new(scale, 0.0), down: Point::new(lean * scale, -scale), origin };
        let mut tracer = Tracer { map, last: origin, segments: Vec::new() };
        if let Some(glyph) = glyph {
            face.outline_glyph(glyph, &mut tracer);
        }
        if self.is_underlined {
            let thickness = (self.size / 20.0).ceil();
            let rule =
                corners(Point::new(size.x, thickness)).map(|corner| corner + Point::new(0.0, baseline + 1.0));
            tracer.segments.extend(Outline::polygon(rule).segments);
        }
        let outline = Outline { segments: tracer.segments, extent: Extent::Corners(corners(size).into()) };
        Picture { baseline, ..Picture::boxed(size, Form::Letter(outline, Ink::Fill(self.color)).shape()) }
    }
}
