//! The text layer of a PDF file. Its glyphs are gathered here, and `typeset` makes lines of them.

use std::panic::{self, AssertUnwindSafe};

use hayro_interpret::font::{Glyph, GlyphRun};
use hayro_interpret::hayro_cmap::BfString;
use hayro_interpret::hayro_syntax::Pdf;
use hayro_interpret::hayro_syntax::page::Page;
use hayro_interpret::kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape, Vec2};
use hayro_interpret::{
    BlendMode, ClipPath, Context, Device, DrawMode, DrawProps, Image, ImageDrawProps, InterpreterCache,
    InterpreterSettings, SoftMask, interpret_page,
};
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;

use super::typeset::{Letter, Sheet};
use super::{MOST_BYTES, limit, unreadable};
use crate::engine::source::Diagnostic;

const MOST_PAGES: usize = 100;
/// Of all that is drawn on one page. A page of text has a hundredth of this.
const MOST_DRAWN: usize = 200_000;
/// A glyph's own units, to the size of its font.
const EM: f64 = 1000.0;

pub fn text(bytes: &[u8]) -> Result<String, Diagnostic> {
    if !unpacks_within_limit(bytes) {
        return Err(limit(format_args!("the size of a file, {} MiB,", MOST_BYTES >> 20)));
    }
    let damaged = || unreadable("this PDF document is damaged or locked");
    let read = || {
        let pdf = Pdf::new(bytes.to_vec()).map_err(|_| damaged())?;
        if pdf.pages().len() > MOST_PAGES {
            return Err(limit(format_args!("the pages of a document, {MOST_PAGES},")));
        }
        let cache = InterpreterCache::new();
        Ok(pdf.pages().iter().zip(1..).map(|(page, number)| sheet_of(page, &cache).text(number)).collect())
    };
    let text: String = panic::catch_unwind(AssertUnwindSafe(read)).map_err(|_| damaged())??;
    if text.contains(char::is_alphanumeric) {
        Ok(text)
    } else {
        Err(unreadable("this PDF document has no text layer"))
    }
}

/// The parser unpacks a stream whole, however large. So each that it may need is tried here first.
fn unpacks_within_limit(bytes: &[u8]) -> bool {
    let count = |text: &[u8], word: &[u8]| text.windows(word.len()).filter(|found| *found == word).count();
    let mut room = MOST_BYTES as usize;
    let mut last_start = 0;
    for (start, _) in bytes.windows(6).enumerate().filter(|(_, word)| *word == b"stream") {
        let header = &bytes[last_start.max(start.saturating_sub(1000))..start];
        last_start = start;
        if header.ends_with(b"end") || count(header, b"/BitsPerComponent") > 0 {
            continue;
        }
        let unpacked = decompress_to_vec_zlib_with_limit(bytes[start + 6..].trim_ascii_start(), room);
        room = room.saturating_sub(unpacked.map_or_else(|error| error.output.len(), |data| data.len()));
        if room == 0 || count(header, b"/FlateDecode") > 1 {
            return false;
        }
    }
    true
}

fn sheet_of<'a>(page: &Page<'a>, cache: &InterpreterCache<'a>) -> Sheet {
    let (width, height) = page.render_dimensions();
    let bounds = Rect::new(0.0, 0.0, width.into(), height.into());
    let upright = Affine::new(page.initial_transform(true).as_coeffs());
    let mut context = Context::new(upright, bounds, cache, page.xref(), InterpreterSettings::default());
    let mut collector = Collector { sheet: Sheet { width: bounds.width(), ..Sheet::default() }, drawn: 0 };
    interpret_page(page, &mut context, &mut collector);
    collector.sheet
}

struct Collector {
    sheet: Sheet,
    drawn: usize,
}

impl Collector {
    /// Drawings can repeat one another without end, and the interpreter can be left only by unwinding.
    fn count(&mut self, more: usize) {
        self.drawn += more;
        if self.drawn > MOST_DRAWN {
            panic::resume_unwind(Box::new(()));
        }
    }
}

impl Device<'_> for Collector {
    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, '_>, props: DrawProps<'_>, _: &DrawMode) {
        self.count(run.glyphs().len());
        for glyph in run.glyphs() {
            let placed = props.transform * glyph.transform();
            let origin = placed * Point::ZERO;
            let length = |offset: Vec2| (placed * offset.to_point()).distance(origin);
            let advance = match &**glyph {
                Glyph::Outline(outline) => outline.advance_width(),
                Glyph::Type3(drawn) => drawn.advance_width(),
            };
            let text = match glyph.as_unicode() {
                Some(BfString::Char(c)) => c.to_string(),
                Some(BfString::String(text)) => text,
                None => char::REPLACEMENT_CHARACTER.to_string(),
            };
            let width = length(Vec2::new(advance.map_or(EM / 2.0, f64::from), 0.0));
            self.sheet.letters.push(Letter { text, origin, width, size: length(Vec2::new(0.0, EM)) });
        }
    }

    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'_>, _: &DrawMode) {
        self.count(1);
        let bounds = props.transform.transform_rect_bbox(path.bounding_box());
        if bounds.height() < 2.0 {
            self.sheet.rules.push(bounds);
        }
        // It may be handwriting.
        let curves = path.elements().iter().filter(|part| matches!(part, PathEl::CurveTo(..))).count();
        self.sheet.has_pictures |= curves > 8;
    }

    fn draw_image(&mut self, _: Image<'_, '_>, _: ImageDrawProps<'_>) {
        self.count(1);
        self.sheet.has_pictures = true;
    }

    fn push_clip_path(&mut self, _: &ClipPath) {
        self.count(1);
    }

    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'_>>, _: BlendMode) {}

    fn pop_clip(&mut self) {}

    fn pop_transparency_group(&mut self) {}
}
