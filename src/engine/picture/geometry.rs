//! Points, affine maps and boxes. The y axis points down, and angles are in degrees, anticlockwise on the screen.

use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// Racket works in exact fractions, so the last bits of a float must not decide which way a half is rounded.
pub fn tidy(length: f64) -> f64 {
    const GRAIN: f64 = (1u64 << 30) as f64;
    if length.abs() < 1e6 { (length * GRAIN).round() / GRAIN + 0.0 } else { length }
}

/// The number of pixels that a length counts as.
pub fn whole(length: f64) -> i64 {
    tidy(length).round_ties_even() as i64
}

impl Point {
    pub const ORIGIN: Point = Point::new(0.0, 0.0);

    pub const fn new(x: f64, y: f64) -> Point {
        Point { x, y }
    }

    pub fn polar(length: f64, degrees: f64) -> Point {
        Affine::rotation(degrees).apply(Point::new(length, 0.0))
    }

    pub fn length(self) -> f64 {
        self.x.hypot(self.y)
    }

    pub fn min(self, other: Point) -> Point {
        Point::new(self.x.min(other.x), self.y.min(other.y))
    }

    pub fn max(self, other: Point) -> Point {
        Point::new(self.x.max(other.x), self.y.max(other.y))
    }

    pub fn tidied(self) -> Point {
        Point::new(tidy(self.x), tidy(self.y))
    }
}

impl Add for Point {
    type Output = Point;

    fn add(self, other: Point) -> Point {
        Point::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Point;

    fn sub(self, other: Point) -> Point {
        Point::new(self.x - other.x, self.y - other.y)
    }
}

impl Neg for Point {
    type Output = Point;

    fn neg(self) -> Point {
        Point::ORIGIN - self
    }
}

impl Mul<f64> for Point {
    type Output = Point;

    fn mul(self, factor: f64) -> Point {
        Point::new(self.x * factor, self.y * factor)
    }
}

/// Where a step to the right, a step down and the origin go.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine {
    pub right: Point,
    pub down: Point,
    pub origin: Point,
}

impl Affine {
    pub const IDENTITY: Affine = Affine::scaling(1.0, 1.0);

    pub const fn scaling(x: f64, y: f64) -> Affine {
        Affine { right: Point::new(x, 0.0), down: Point::new(0.0, y), origin: Point::ORIGIN }
    }

    pub fn shift(origin: Point) -> Affine {
        Affine { origin, ..Affine::IDENTITY }
    }

    /// Quarter turns are exact.
    pub fn rotation(degrees: f64) -> Affine {
        let (sin, cos) = degrees.rem_euclid(360.0).to_radians().sin_cos();
        let (sin, cos) = if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) };
        Affine { right: Point::new(cos, -sin), down: Point::new(sin, cos), origin: Point::ORIGIN }
    }

    pub fn linear(self) -> Affine {
        Affine { origin: Point::ORIGIN, ..self }
    }

    pub fn apply(self, point: Point) -> Point {
        self.right * point.x + self.down * point.y + self.origin
    }

    pub fn after(self, first: Affine) -> Affine {
        let linear = self.linear();
        Affine {
            right: linear.apply(first.right),
            down: linear.apply(first.down),
            origin: self.apply(first.origin),
        }
    }

    /// `None` if it flattens the plane.
    pub fn inverse(self) -> Option<Affine> {
        let scale = (self.right.x * self.down.y - self.down.x * self.right.y).recip();
        let right = Point::new(self.down.y, -self.right.y) * scale;
        let down = Point::new(-self.down.x, self.right.x) * scale;
        scale
            .is_finite()
            .then(|| Affine { right, down, origin: Point::ORIGIN }.after(Affine::shift(-self.origin)))
    }

    /// How much thicker it makes a pen.
    pub fn growth(self) -> f64 {
        (self.right.length() + self.down.length()) / 2.0
    }

    pub fn keeps_axes(self) -> bool {
        self.right.x * self.right.y == 0.0 && self.down.x * self.down.y == 0.0
    }

    pub fn bits(self) -> [u64; 6] {
        [self.right.x, self.right.y, self.down.x, self.down.y, self.origin.x, self.origin.y].map(f64::to_bits)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub least: Point,
    pub most: Point,
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = Point>) -> Bounds {
        let boxes = points.into_iter().map(|point| Bounds { least: point, most: point });
        boxes.reduce(Bounds::union).unwrap_or(Bounds { least: Point::ORIGIN, most: Point::ORIGIN })
    }

    pub fn union(self, other: Bounds) -> Bounds {
        Bounds { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    pub fn intersection(self, other: Bounds) -> Bounds {
        Bounds { least: self.least.max(other.least), most: self.most.min(other.most) }
    }

    pub fn shifted(self, by: Point) -> Bounds {
        Bounds { least: self.least + by, most: self.most + by }
    }

    pub fn size(self) -> Point {
        self.most - self.least
    }
}

/// Those of a rectangle at the origin, clockwise.
pub fn corners(size: Point) -> [Point; 4] {
    [Point::ORIGIN, Point::new(size.x, 0.0), size, Point::new(0.0, size.y)]
}
