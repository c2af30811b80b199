//! Pictures as `2htdp/image` has them: a box with a baseline, and a shape that is drawn only when someone looks.

mod bounds;
mod color;
mod combine;
mod geometry;
mod lettering;
mod outline;
mod raster;
mod shape;

use std::rc::Rc;

pub use color::{Cap, Color, Dashes, Ink, Join, Pen};
pub use combine::{Across, Down, Keeps, Row};
pub use geometry::{Point, whole};
pub use lettering::{Font, Slant, Weight};
pub use outline::{Corner, End, Outline};
pub use raster::{MOST_PIXELS, Pixels};
use shape::Shape;

#[derive(Clone, Debug)]
pub struct Picture {
    pub width: f64,
    pub height: f64,
    /// How far down the line is that its letters stand on.
    pub baseline: f64,
    pub pinhole: Option<Point>,
    shape: Rc<Shape>,
}

/// A picture as a program's value.
#[derive(Debug)]
pub struct Image {
    /// Its place among those that the run has made. Zero is `empty-image`.
    pub number: u64,
    pub picture: Picture,
}

impl Image {
    /// How a state writes it.
    pub fn token(&self) -> String {
        format!("#<image{}:{}x{}>", self.number, whole(self.picture.width), whole(self.picture.height))
    }
}
