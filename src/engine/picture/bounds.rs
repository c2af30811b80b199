//! The box around what a shape draws, once it has been turned or flipped.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::geometry::{Affine, Bounds, Point, corners};
use super::shape::{Form, Shape};
use crate::engine::stack::deeper;

/// Remembers each shared shape under each map, so that a fractal costs as much as its depth.
#[derive(Default)]
pub struct Measurer {
    known: FxHashMap<(*const Shape, [u64; 6]), Bounds>,
}

impl Measurer {
    pub fn bounds(&mut self, shape: &Rc<Shape>, map: Affine) -> Bounds {
        let linear = map.linear();
        let key = (Rc::as_ptr(shape), linear.bits());
        let found = self.known.get(&key).copied().unwrap_or_else(|| deeper(|| self.measure(shape, linear)));
        if Rc::strong_count(shape) > 1 {
            self.known.insert(key, found);
        }
        found.shifted(map.origin)
    }

    fn measure(&mut self, shape: &Shape, map: Affine) -> Bounds {
        let rectangle = |size: Point| Bounds::around(corners(size).map(|corner| map.apply(corner)));
        match &*shape.form {
            Form::Blank => rectangle(Point::ORIGIN),
            Form::Drawn(outline, _) | Form::Letter(outline, _) => outline.bounds(map),
            Form::Bitmap(pixels) => rectangle(Point::new(pixels.width().into(), pixels.height().into())),
            Form::Over { top, bottom } => self.bounds(top, map).union(self.bounds(bottom, map)),
            Form::Mapped(first, inner) => self.bounds(inner, map.after(*first)),
            Form::Cropped(size, inner) => rectangle(*size).intersection(self.bounds(inner, map)),
        }
    }
}
