//! What a picture is made of. Pictures share their shapes.

use std::mem;
use std::rc::Rc;

use tiny_skia::Pixmap;

use super::color::Ink;
use super::geometry::{Affine, Point};
use super::outline::{Outline, Segment};
use crate::engine::footprint::Metered;
use crate::engine::stack::deeper;
use crate::engine::work;

/// What a shape takes besides its form: its other fields, the counts of its `Rc`, and the allocator's own words.
const OVERHEAD: usize = 64;

/// What measuring and placing a shape takes, besides making it.
const OPERATIONS: u64 = 512;

#[derive(Debug)]
pub struct Shape {
    pub form: Metered<Form>,
    /// How many basic shapes drawing it draws.
    pub count: u64,
    pub has_letters: bool,
}

#[derive(Debug)]
pub enum Form {
    Blank,
    Drawn(Outline, Ink),
    Letter(Outline, Ink),
    Bitmap(Pixmap),
    Over {
        top: Rc<Shape>,
        bottom: Rc<Shape>,
    },
    Mapped(Affine, Rc<Shape>),
    /// To a rectangle of that size at the origin.
    Cropped(Point, Rc<Shape>),
}

impl Form {
    fn parts(&self) -> Vec<&Rc<Shape>> {
        match self {
            Form::Over { top, bottom } => vec![top, bottom],
            Form::Mapped(_, inner) | Form::Cropped(_, inner) => vec![inner],
            Form::Blank | Form::Drawn(..) | Form::Letter(..) | Form::Bitmap(_) => Vec::new(),
        }
    }

    pub fn shape(self) -> Rc<Shape> {
        work::compute(OPERATIONS);
        let parts = self.parts();
        let count = parts.iter().map(|part| part.count).reduce(u64::saturating_add).unwrap_or(1);
        let has_letters = matches!(self, Form::Letter(..)) || parts.iter().any(|part| part.has_letters);
        let bytes = match &self {
            Form::Drawn(outline, _) | Form::Letter(outline, _) => {
                outline.segments.capacity() * size_of::<Segment>() + OVERHEAD
            }
            Form::Bitmap(pixels) => pixels.data().len(),
            _ => 0,
        };
        Rc::new(Shape { form: Metered::new(self, bytes + OVERHEAD), count, has_letters })
    }
}

impl Shape {
    pub fn shifted(self: &Rc<Shape>, by: Point) -> Rc<Shape> {
        if by == Point::ORIGIN { self.clone() } else { Form::Mapped(Affine::shift(by), self.clone()).shape() }
    }

    /// Whether both were put together in the same way, and so need not be drawn to be compared.
    pub fn is_built_like(&self, other: &Shape) -> bool {
        std::ptr::eq(self, other)
            || self.count == other.count
                && deeper(|| match (&*self.form, &*other.form) {
                    (Form::Drawn(a, ours), Form::Drawn(b, theirs))
                    | (Form::Letter(a, ours), Form::Letter(b, theirs)) => a == b && ours == theirs,
                    (Form::Over { top, bottom }, Form::Over { top: other_top, bottom: other_bottom }) => {
                        top.is_built_like(other_top) && bottom.is_built_like(other_bottom)
                    }
                    (Form::Mapped(ours, a), Form::Mapped(theirs, b)) => ours == theirs && a.is_built_like(b),
                    (Form::Cropped(ours, a), Form::Cropped(theirs, b)) => {
                        ours == theirs && a.is_built_like(b)
                    }
                    _ => false,
                })
    }
}

impl Drop for Shape {
    fn drop(&mut self) {
        let form = mem::replace(self.form.get_mut(), Form::Blank);
        deeper(|| drop(form));
    }
}
