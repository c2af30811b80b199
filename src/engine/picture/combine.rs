//! Making pictures of outlines and of other pictures, with the sizes that Racket gives them.

use std::rc::Rc;

use super::Picture;
use super::bounds::Measurer;
use super::color::{Color, Ink, Pen};
use super::geometry::{Affine, Bounds, Point};
use super::outline::{Outline, Segment};
use super::shape::{Form, Shape};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Across {
    Left,
    Middle,
    Right,
    Pinhole,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Down {
    Top,
    Middle,
    Bottom,
    Baseline,
    Pinhole,
}

/// Whose pinhole a pile of two pictures has.
#[derive(Clone, Copy)]
pub enum Keeps {
    Top,
    Bottom,
}

/// Where each picture goes from the one before.
#[derive(Clone, Copy)]
pub enum Row {
    Behind(Across, Down, Keeps),
    Beside(Down),
    Below(Across),
}

impl Picture {
    pub(super) fn boxed(size: Point, shape: Rc<Shape>) -> Picture {
        Picture { width: size.x, height: size.y, baseline: size.y, pinhole: None, shape }
    }

    /// Just large enough for the outline.
    pub fn of(outline: Outline, ink: Ink) -> Picture {
        let bounds = outline.bounds(Affine::IDENTITY);
        Picture::boxed(bounds.size(), Form::Drawn(outline, ink).shape().shifted(-bounds.least))
    }

    pub fn blank(size: Point) -> Picture {
        Picture::of(Outline::rectangle(size), Ink::Fill(Color::BLACK))
    }

    pub fn size(&self) -> Point {
        Point::new(self.width, self.height)
    }

    /// How many basic shapes drawing it draws.
    pub fn shapes(&self) -> u64 {
        self.shape.count
    }

    pub fn has_letters(&self) -> bool {
        self.shape.has_letters
    }

    pub fn with_pinhole(&self, pinhole: Option<Point>) -> Picture {
        Picture { pinhole, ..self.clone() }
    }

    pub fn centre(&self) -> Point {
        Point::new(self.width / 2.0, self.baseline / 2.0)
    }

    pub fn spot(&self, across: Across, down: Down) -> Point {
        let pinhole = self.pinhole.unwrap_or(self.centre());
        let x = match across {
            Across::Left => 0.0,
            Across::Middle => self.width / 2.0,
            Across::Right => self.width,
            Across::Pinhole => pinhole.x,
        };
        let y = match down {
            Down::Top => 0.0,
            Down::Middle => self.height / 2.0,
            Down::Bottom => self.height,
            Down::Baseline => self.baseline,
            Down::Pinhole => pinhole.y,
        };
        Point::new(x, y)
    }

    /// On top of `bottom`, whose corner is `offset` from its own.
    pub fn over(&self, bottom: &Picture, offset: Point, keeps: Keeps) -> Picture {
        let top_at = (-offset).max(Point::ORIGIN);
        let bottom_at = offset.max(Point::ORIGIN);
        let size = (self.size() + top_at).max(bottom.size() + bottom_at);
        let pinhole = match keeps {
            Keeps::Top => self.pinhole.map(|pinhole| pinhole + top_at),
            Keeps::Bottom => bottom.pinhole.map(|pinhole| pinhole + bottom_at),
        };
        let baseline = (self.baseline + top_at.y).max(bottom.baseline + bottom_at.y);
        let form = Form::Over { top: self.shape.shifted(top_at), bottom: bottom.shape.shifted(bottom_at) };
        Picture { baseline, pinhole, ..Picture::boxed(size, form.shape()) }
    }

    pub fn followed_by(&self, next: &Picture, row: Row) -> Picture {
        let aligned = |across, down| self.spot(across, down) - next.spot(across, down);
        match row {
            Row::Behind(across, down, keeps) => self.over(next, aligned(across, down), keeps),
            Row::Below(across) => {
                self.over(next, Point::new(aligned(across, Down::Top).x, self.height), Keeps::Top)
            }
            Row::Beside(down) => self.beside(next, aligned(Across::Left, down).y),
        }
    }

    /// The one whose letters hang lower gives the baseline.
    fn beside(&self, next: &Picture, drop: f64) -> Picture {
        let joined = self.over(next, Point::new(self.width, drop), Keeps::Top);
        let baseline = match (self.height - self.baseline).total_cmp(&(next.height - next.baseline)) {
            std::cmp::Ordering::Less => next.baseline + drop.max(0.0),
            std::cmp::Ordering::Greater => self.baseline + (-drop).max(0.0),
            std::cmp::Ordering::Equal => joined.baseline,
        };
        Picture { baseline, ..joined }
    }

    pub fn cropped(&self, corner: Point, size: Point) -> Picture {
        let shape = Form::Cropped(size, self.shape.shifted(-corner)).shape();
        let pinhole = self.pinhole.map(|pinhole| pinhole - corner);
        Picture { baseline: self.baseline.min(size.y), pinhole, ..Picture::boxed(size, shape) }
    }

    /// With its corner at `corner` of the scene, and cut to that.
    pub fn placed_on(&self, scene: &Picture, corner: Point) -> Picture {
        self.over(scene, -corner, Keeps::Bottom).cropped((-corner).max(Point::ORIGIN), scene.size())
    }

    /// With an outline on it, of which nothing shows beyond its edges.
    pub fn marked_within(&self, outline: Outline, ink: Ink) -> Picture {
        let top = Form::Cropped(self.size(), Form::Drawn(outline, ink).shape()).shape();
        Picture { shape: Form::Over { top, bottom: self.shape.clone() }.shape(), ..self.clone() }
    }

    /// With a line or a curve on it, and enlarged to hold that and `margin` around it.
    pub fn marked(&self, outline: Outline, ink: Ink, margin: f64) -> Picture {
        let Bounds { least, most } = path_bounds(&outline);
        let margin = Point::new(margin, margin);
        let shift = (margin - least).max(Point::ORIGIN);
        let size = self.size().max(most + margin) + shift;
        let form = Form::Over { top: Form::Drawn(outline, ink).shape(), bottom: self.shape.clone() };
        let enlarged = Picture::boxed(size, form.shape().shifted(shift));
        Picture { baseline: self.baseline + shift.y, pinhole: self.pinhole, ..enlarged }
    }

    pub fn framed(&self, color: Color) -> Picture {
        self.marked_within(Outline::rectangle(self.size()), Ink::Pen(Pen::round(color, 2.0)))
    }

    pub fn scaled(&self, x: f64, y: f64) -> Picture {
        let map = Affine::scaling(x, y);
        let scaled = Picture::boxed(map.apply(self.size()), Form::Mapped(map, self.shape.clone()).shape());
        Picture {
            baseline: self.baseline * y,
            pinhole: self.pinhole.map(|pinhole| map.apply(pinhole)),
            ..scaled
        }
    }

    pub fn rotated(&self, degrees: f64) -> Picture {
        self.refitted(Affine::rotation(degrees))
    }

    pub fn upside_down(&self) -> Picture {
        self.refitted(Affine::scaling(1.0, -1.0))
    }

    pub fn mirrored(&self) -> Picture {
        self.rotated(-90.0).upside_down().rotated(90.0)
    }

    /// Mapped, and in a new box around what it then draws.
    fn refitted(&self, map: Affine) -> Picture {
        let bounds = Measurer::default().bounds(&self.shape, map);
        let map = Affine::shift(-bounds.least).after(map);
        let refitted = Picture::boxed(bounds.size(), Form::Mapped(map, self.shape.clone()).shape());
        refitted.with_pinhole(self.pinhole.map(|pinhole| map.apply(pinhole)))
    }
}

/// Of the path itself, whatever its extent.
fn path_bounds(outline: &Outline) -> Bounds {
    const SAMPLES: u8 = 64;
    let mut points = Vec::new();
    for segment in &outline.segments {
        match *segment {
            Segment::Move(point) | Segment::Line(point) => points.push(point),
            Segment::Curve([first, second, end]) => {
                let start = points.last().copied().unwrap_or_default();
                points.extend((1..=SAMPLES).map(|sample| {
                    let done = f64::from(sample) / f64::from(SAMPLES);
                    let left = 1.0 - done;
                    let middle = (first * left + second * done) * (3.0 * left * done);
                    start * left.powi(3) + middle + end * done.powi(3)
                }));
            }
            Segment::Close => {}
        }
    }
    Bounds::around(points)
}
