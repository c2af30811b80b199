//! Pictures in a terminal that has only colours: each cell is a half-block, and so two pixels.

use std::fmt::Write;

use image::RgbImage;

use crate::engine::builtins::Mismatch;
use crate::engine::snapshot::Figure;

pub const UPPER_HALF: char = '▀';
const MOST_ROWS: u32 = 20;

/// The colours of the upper and the lower half of a cell.
pub fn cell(image: &RgbImage, column: u32, row: u32) -> [[u8; 3]; 2] {
    [2 * row, 2 * row + 1].map(|y| image.get_pixel_checked(column, y).map_or([u8::MAX; 3], |pixel| pixel.0))
}

/// A failed test's two pictures beside each other, in `width` columns.
pub fn side_by_side(mismatch: &Mismatch, width: u16) -> String {
    let room = u32::from(width.max(20)) / 2 - 2;
    let figures = [&mismatch.actual, &mismatch.expected].map(Figure::of);
    let images =
        figures.each_ref().map(|figure| figure.pixels().map(|pixels| pixels.fitted(room, 2 * MOST_ROWS)));
    let images = images.map(Option::unwrap_or_default);
    let actual = format!("actual {}", figures[0].name);
    let columns = (images[0].width() as usize).max(actual.len());
    let mut text = format!("  {actual:columns$}  expected {}\n", figures[1].name);
    for row in 0..images[0].height().max(images[1].height()).div_ceil(2) {
        let mut gap = 2;
        for image in &images {
            let drawn = if 2 * row < image.height() { image.width() } else { 0 };
            text += &" ".repeat(gap);
            for column in 0..drawn {
                let [[red, green, blue], [red2, green2, blue2]] = cell(image, column, row);
                let _ =
                    write!(text, "\x1b[38;2;{red};{green};{blue};48;2;{red2};{green2};{blue2}m{UPPER_HALF}");
            }
            text += "\x1b[0m";
            gap = 2 + columns.saturating_sub(drawn as usize);
        }
        text.push('\n');
    }
    text
}
