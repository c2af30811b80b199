//! Pictures as `2htdp/image` has them: a box with a baseline, and a shape that is drawn only when someone looks.

mod bitmap;
mod bounds;
mod color;
mod combine;
mod geometry;
mod lettering;
mod outline;
mod raster;
mod shape;
mod snip;
mod written;

use std::cell::OnceCell;
use std::rc::Rc;

use crate::engine::footprint::Metered;
use shape::Shape;

pub use bitmap::{Undecodable, is_picture_file};
pub use color::{Cap, Color, Dashes, Ink, Join, Pen};
pub use combine::{Across, Down, Keeps, Row};
pub use geometry::{Point, whole};
pub use lettering::{Font, Slant, Weight};
pub use outline::{Corner, End, Outline};
pub use raster::{MOST_PIXELS, Pixels};
pub use written::quoted_bytes;

/// More would take minutes to draw.
pub const MOST_SHAPES: u64 = 1 << 22;
/// More could not be counted in whole pixels.
pub const LONGEST: f64 = 1e15;

#[derive(Clone, Debug)]
pub struct Picture {
    pub width: f64,
    pub height: f64,
    /// How far down the line is that its letters stand on.
    pub baseline: f64,
    pub pinhole: Option<Point>,
    shape: Rc<Shape>,
}

impl Picture {
    pub fn has_sound_size(&self) -> bool {
        [self.width, self.height].iter().all(|side| side.abs() < LONGEST)
    }
}

/// A picture as a program's value.
#[derive(Debug)]
pub struct Image {
    /// Its place among those that the run has made. Zero is `empty-image`.
    pub number: u64,
    pub picture: Picture,
    /// A small PNG of it, once one has been wanted.
    pub preview: OnceCell<Vec<u8>>,
    _footprint: Metered<()>,
}

impl Image {
    pub fn new(number: u64, picture: Picture) -> Rc<Image> {
        Rc::new(Image {
            number,
            picture,
            preview: OnceCell::new(),
            _footprint: Metered::new((), size_of::<Image>() + 32),
        })
    }

    /// Whether this is how a state writes a picture.
    pub fn is_token(text: &str) -> bool {
        text.starts_with("#<image") && text.contains(':')
    }
    /// How a state writes it.
    pub fn token(&self) -> String {
        format!("#<image{}:{}x{}>", self.number, whole(self.picture.width), whole(self.picture.height))
    }
}
