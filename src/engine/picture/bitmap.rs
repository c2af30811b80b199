//! Pixels from picture files, and pixels for a screen.

use std::io::Cursor;

use image::{ImageError, ImageReader, RgbImage};

use super::Picture;
use super::color::Color;
use super::geometry::Point;
use super::raster::{MOST_PIXELS, Pixels};

#[derive(Debug, thiserror::Error)]
pub enum Undecodable {
    #[error("it is no PNG, JPEG, GIF or BMP picture, or is damaged")]
    Damaged,
    #[error("it has more than {MOST_PIXELS} pixels")]
    TooLarge,
}

/// Whether a file that starts like this says that it is a picture.
pub fn is_picture_file(bytes: &[u8]) -> bool {
    image::guess_format(bytes).is_ok_and(|format| format.reading_enabled())
}

impl Pixels {
    /// Of a GIF, the first frame.
    pub fn decode(bytes: &[u8]) -> Result<Pixels, Undecodable> {
        let reader = || ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(ImageError::from);
        let (width, height) =
            reader().and_then(ImageReader::into_dimensions).map_err(|_| Undecodable::Damaged)?;
        if u64::from(width) * u64::from(height) > MOST_PIXELS.into() {
            return Err(Undecodable::TooLarge);
        }
        let decoded = reader().and_then(ImageReader::decode).map_err(|_| Undecodable::Damaged)?.into_rgba8();
        let color = |&image::Rgba([red, green, blue, alpha])| Color { red, green, blue, alpha };
        let colors: Vec<_> = decoded.pixels().map(color).collect();
        let size = Point::new(decoded.width().into(), decoded.height().into());
        Pixels::of_colors(size, &colors).ok_or(Undecodable::Damaged)
    }

    /// On white, as in DrRacket, and made smaller if it has to be. Each pixel is the average of those that it covers.
    pub fn fitted(&self, most_width: u32, most_height: u32) -> RgbImage {
        let width = self.width() as usize;
        let height = self.height() as usize;
        let shrinking =
            (width as f64 / f64::from(most_width)).max(height as f64 / f64::from(most_height)).max(1.0);
        let shrunk = |side: usize| ((side as f64 / shrinking).round() as usize).max(1);
        let covered = |index: u32, side: usize| {
            index as usize * side / shrunk(side)..(index as usize + 1) * side / shrunk(side)
        };
        let colors: Vec<_> = self.colors().collect();
        RgbImage::from_fn(shrunk(width) as u32, shrunk(height) as u32, |x, y| {
            let columns = covered(x, width);
            let rows = covered(y, height);
            let count = columns.len() * rows.len();
            let mut darkness = [0; 3];
            for color in rows.flat_map(|row| &colors[row * width..][columns.clone()]) {
                for (total, part) in darkness.iter_mut().zip([color.red, color.green, color.blue]) {
                    *total += usize::from(u8::MAX - part) * usize::from(color.alpha);
                }
            }
            image::Rgb(darkness.map(|total| u8::MAX - (total / (255 * count)) as u8))
        })
    }
}

impl Picture {
    /// A bitmap from a screen that has `density` pixels to one of ours.
    pub fn at_density(self, density: f64) -> Picture {
        if density > 0.0 && density != 1.0 { self.scaled(density.recip(), density.recip()) } else { self }
    }
}
