//! Drawing a picture, to compare it or to show it.

use tiny_skia::{
    ColorU8, FillRule, FilterQuality, Mask, Paint, Path, PathBuilder, Pixmap, PixmapPaint, Stroke,
    StrokeDash, Transform,
};

use super::Picture;
use super::color::{Color, Ink, Join, Pen};
use super::geometry::{Affine, Bounds, Point, corners, tidy, whole};
use super::outline::{Outline, Segment};
use super::shape::{Form, Shape};
use crate::engine::stack::deeper;

/// A larger picture is compared at a smaller scale.
pub const MOST_PIXELS: u32 = 1 << 24;
const LONGEST_SIDE: f64 = 8000.0;
/// About what it takes to draw a small shape.
const SHAPE_OPERATIONS: u64 = 2000;

/// Coordinates are kept within what the rasteriser's fixed point can hold.
const FARTHEST: f64 = 1e6;

#[derive(Clone, PartialEq)]
pub struct Pixels(Pixmap);

/// Where drawing shows.
struct Clip {
    mask: Mask,
    bounds: Bounds,
}

/// In 256ths of a pixel, as Racket's own drawing is.
fn smooth(length: f64) -> f32 {
    ((tidy(length).clamp(-FARTHEST, FARTHEST) * 256.0).round() / 256.0) as f32
}

fn crisp(length: f64) -> f32 {
    smooth(tidy(length).floor() + 0.5)
}

/// A circle is drawn as four curves, which a turn would move by enough to change a pixel.
fn without_turning(map: Affine) -> Affine {
    let Affine { right, down, origin } = map;
    let is_similarity =
        (right.length() - down.length()).abs() < 1e-9 && (right.x * down.x + right.y * down.y).abs() < 1e-9;
    let scale = tidy(right.length());
    if is_similarity { Affine { origin: origin.tidied(), ..Affine::scaling(scale, scale) } } else { map }
}

fn path(outline: &Outline, map: Affine, place: fn(f64) -> f32) -> Option<Path> {
    let placed = |point: Point| {
        let Point { x, y } = map.apply(point);
        tiny_skia::Point::from_xy(place(x), place(y))
    };
    let mut builder = PathBuilder::new();
    for segment in &outline.segments {
        match *segment {
            Segment::Move(point) => builder.move_to(placed(point).x, placed(point).y),
            Segment::Line(point) => builder.line_to(placed(point).x, placed(point).y),
            Segment::Curve(points) => {
                let [first, second, end] = points.map(placed);
                builder.cubic_to(first.x, first.y, second.x, second.y, end.x, end.y);
            }
            Segment::Close => builder.close(),
        }
    }
    builder.finish()
}

/// The area that a pen covers along a path.
fn stroked(path: Path, pen: Pen) -> Option<Path> {
    let width = if pen.width == 0.0 { 1.0 } else { pen.width.min(FARTHEST) as f32 };
    let unit = width.max(1.0);
    let lengths = pen.dashes.pattern().iter().map(|length| length * unit).collect();
    let path = match StrokeDash::new(lengths, 2.0) {
        Some(dashes) => path.dash(&dashes, 1.0)?,
        None => path,
    };
    path.stroke(&Stroke { width, miter_limit: 10.0, line_cap: pen.cap, line_join: pen.join, dash: None }, 1.0)
}

impl Pixels {
    fn blank(size: Point) -> Option<Pixels> {
        Pixmap::new(size.x as u32, size.y as u32).map(Pixels)
    }

    /// Row by row. `None` if there are none.
    pub fn of_colors(size: Point, colors: &[Color]) -> Option<Pixels> {
        let mut pixels = Pixels::blank(size)?;
        for (pixel, color) in pixels.0.pixels_mut().iter_mut().zip(colors) {
            *pixel = ColorU8::from_rgba(color.red, color.green, color.blue, color.alpha).premultiply();
        }
        Some(pixels)
    }

    pub fn png(&self) -> Option<Vec<u8>> {
        self.0.encode_png().ok()
    }

    pub fn width(&self) -> u32 {
        self.0.width()
    }

    pub fn height(&self) -> u32 {
        self.0.height()
    }

    /// Row by row. What is not drawn on is a transparent white.
    pub fn colors(&self) -> impl Iterator<Item = Color> {
        self.0.pixels().iter().map(|pixel| match pixel.demultiply() {
            pixel if pixel.alpha() == 0 => Color::WHITE.faded(0),
            pixel => {
                Color { red: pixel.red(), green: pixel.green(), blue: pixel.blue(), alpha: pixel.alpha() }
            }
        })
    }

    pub fn picture(self) -> Picture {
        let size = Point::new(self.width().into(), self.height().into());
        Picture::boxed(size, Form::Bitmap(self.0).shape())
    }

    fn draw(&mut self, shape: &Shape, map: Affine, clip: &Clip) {
        deeper(|| match &*shape.form {
            Form::Blank => {}
            Form::Drawn(outline, ink) | Form::Letter(outline, ink) => self.ink(outline, *ink, map, clip),
            Form::Bitmap(pixels) => {
                let Affine { right, down, origin } = map;
                let [a, b, c, d, x, y] =
                    [right.x, right.y, down.x, down.y, origin.x, origin.y].map(|n| n as f32);
                let quality =
                    if map.growth() > 1.5 { FilterQuality::Nearest } else { FilterQuality::Bilinear };
                let paint = PixmapPaint { quality, ..PixmapPaint::default() };
                let transform = Transform::from_row(a, b, c, d, x, y);
                self.0.draw_pixmap(0, 0, pixels.as_ref(), &paint, transform, Some(&clip.mask));
            }
            Form::Over { top, bottom } => {
                self.draw(bottom, map, clip);
                self.draw(top, map, clip);
            }
            Form::Mapped(first, inner) => self.draw(inner, map.after(*first), clip),
            Form::Cropped(size, inner) => self.draw_cropped(inner, *size, map, clip),
        })
    }

    fn draw_cropped(&mut self, shape: &Shape, size: Point, map: Affine, clip: &Clip) {
        let own = Bounds::around(corners(size).map(|corner| map.apply(corner).tidied()));
        let bounds = own.intersection(clip.bounds);
        if bounds.size().x <= 0.0 || bounds.size().y <= 0.0 {
            return;
        }
        if map.keeps_axes() && bounds == clip.bounds {
            return self.draw(shape, map, clip);
        }
        let Some(edge) = path(&Outline::rectangle(size), map, smooth) else { return };
        let mut mask = clip.mask.clone();
        mask.intersect_path(&edge, FillRule::Winding, true, Transform::identity());
        self.draw(shape, map, &Clip { mask, bounds });
    }

    fn ink(&mut self, outline: &Outline, ink: Ink, map: Affine, clip: &Clip) {
        let map = if outline.is_circle() { without_turning(map) } else { map };
        let thin = |color| Pen { join: Join::Miter, ..Pen::round(color, 1.0) };
        let traced =
            |place, pen: Pen| (path(outline, map, place).and_then(|path| stroked(path, pen)), pen.color);
        let (area, color) = match ink {
            Ink::Fill(color) => (path(outline, map, smooth), color),
            Ink::Crisp(color) => traced(crisp, thin(color)),
            Ink::Thin(color) => traced(smooth, thin(color)),
            Ink::Pen(pen) => traced(smooth, Pen { width: pen.width * map.growth(), ..pen }),
        };
        let Some(area) = area else { return };
        let mut paint = Paint::default();
        paint.set_color_rgba8(color.red, color.green, color.blue, color.alpha);
        self.0.fill_path(&area, &paint, FillRule::Winding, Transform::identity(), Some(&clip.mask));
    }
}

impl Picture {
    /// The part of it of that `size` from `corner`, once it has been scaled. `None` if that has no pixels.
    pub fn pixels(&self, corner: Point, size: Point, scale: f64) -> Option<Pixels> {
        let mut pixels = Pixels::blank(size)?;
        // Always through a mask, since drawing without one rounds differently.
        let mut mask = Mask::new(pixels.width(), pixels.height())?;
        mask.data_mut().fill(u8::MAX);
        let area = u64::from(pixels.width()) * u64::from(pixels.height());
        crate::engine::work::compute(
            self.shape.count.saturating_mul(SHAPE_OPERATIONS).saturating_add(16 * area).min(1 << 32),
        );
        let clip = Clip { mask, bounds: Bounds::around(corners(size)) };
        let map = Affine::shift(-corner).after(Affine::scaling(scale, scale));
        pixels.draw(&self.shape, map, &clip);
        if let Some(pinhole) = self.pinhole {
            for (color, aside) in [(Color::WHITE, 0.5), (Color::BLACK, -0.5)] {
                let Point { x, y } = pinhole + Point::new(aside, aside);
                let down = Outline::line(Point::new(x, 0.5), Point::new(x, self.height - 0.5));
                let across = Outline::line(Point::new(0.5, y), Point::new(self.width - 0.5, y));
                for hair in [down, across] {
                    pixels.ink(&hair, Ink::Thin(color.faded(128)), map, &clip);
                }
            }
        }
        Some(pixels)
    }

    pub fn whole_size(&self) -> Point {
        Point::new(whole(self.width) as f64, whole(self.height) as f64)
    }

    /// All of it, and the row and the column beyond, where an outline ends. No side is longer than `side`.
    pub fn within(&self, side: f64) -> Option<Pixels> {
        let size = self.whole_size().max(Point::ORIGIN);
        let scale = ((side - 1.0) / size.x.max(size.y)).min(1.0);
        let scaled = Point::new((size.x * scale).ceil(), (size.y * scale).ceil());
        self.pixels(Point::ORIGIN, scaled + Point::new(1.0, 1.0), scale)
    }

    /// `equal?`
    pub fn looks_like(&self, other: &Picture) -> bool {
        let size = self.whole_size();
        let is_small = size.x * size.y <= f64::from(MOST_PIXELS);
        let side = if is_small { LONGEST_SIDE } else { f64::from(MOST_PIXELS.isqrt()) };
        size == other.whole_size()
            && self.pinhole.map(Point::tidied) == other.pinhole.map(Point::tidied)
            && (self.shape.is_built_like(&other.shape) || self.within(side) == other.within(side))
    }
}
