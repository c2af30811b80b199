//! Putting a picture on the screen, with the terminal's own graphics if it has any.

use std::env;

use image::RgbImage;
use ratatui::Frame;
use ratatui::layout::{Rect, Size};
use ratatui::style::Color;
use ratatui_image::protocol::{Protocol, iterm2::Iterm2, sixel::Sixel};

use super::kitty;
use crate::debugger::render::blocks;
use crate::engine::snapshot::{Figure, Name};

/// Names the kind, for a terminal that is not recognised.
const CHOICE: &str = "RKTSTEP_GRAPHICS";
/// A cell's size in pixels, if the terminal does not say.
const USUAL_CELL: Size = Size::new(10, 20);
/// More than are ever on the screen together.
const MOST_KEPT: usize = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Graphics {
    #[default]
    HalfBlocks,
    Kitty,
    Iterm2,
    Sixel,
}

impl Graphics {
    /// Going by the environment. Asking the terminal would hold up the first screen, and could swallow a key.
    pub fn of_terminal() -> Graphics {
        let [chosen, term, program] =
            [CHOICE, "TERM", "TERM_PROGRAM"].map(|name| env::var(name).unwrap_or_default());
        match (chosen.as_str(), term.as_str(), program.as_str()) {
            ("kitty", ..) | ("", "xterm-kitty" | "xterm-ghostty", _) => Graphics::Kitty,
            ("", ..) if env::var_os("TMUX").is_some() || env::var_os("STY").is_some() => Graphics::HalfBlocks,
            ("iterm2", ..) | ("", _, "iTerm.app" | "WezTerm" | "mintty") => Graphics::Iterm2,
            ("sixel", ..) | ("", "foot" | "foot-extra" | "mlterm" | "contour", _) => Graphics::Sixel,
            _ => Graphics::HalfBlocks,
        }
    }

    /// How many pixels a cell holds.
    fn cell(self) -> Size {
        if self == Graphics::HalfBlocks {
            return Size::new(1, 2);
        }
        let window = crossterm::terminal::window_size().ok();
        let cell = window.and_then(|window| {
            Some(Size::new(
                window.width.checked_div(window.columns)?,
                window.height.checked_div(window.rows)?,
            ))
        });
        cell.filter(|cell| cell.width > 0 && cell.height > 0).unwrap_or(USUAL_CELL)
    }
}

enum Encoded {
    HalfBlocks(RgbImage),
    Graphics(Protocol),
}

struct Prepared {
    name: Name,
    room: Size,
    /// In cells.
    size: Size,
    /// What share of those cells' width and height the picture covers.
    coverage: [f64; 2],
    encoded: Encoded,
}

/// Where a picture is on the screen. Its size is in cells, and need not be whole.
#[derive(Clone, Copy)]
pub struct Placement {
    pub area: Rect,
    pub width: f64,
    pub height: f64,
}

/// The pictures that were drawn last, ready to be drawn again.
#[derive(Default)]
pub struct Gallery {
    prepared: Vec<Prepared>,
    /// What the terminal has yet to be sent.
    pub transmissions: String,
}

impl Gallery {
    /// A name may come to stand for another picture, once the run has changed.
    pub fn forget(&mut self) {
        self.prepared.clear();
    }

    /// At the top left of `area`.
    pub fn draw(
        &mut self,
        frame: &mut Frame,
        area: Rect,
        figure: &Figure,
        graphics: Graphics,
    ) -> Option<Placement> {
        let room = Some(area.as_size()).filter(|_| !area.is_empty())?;
        let known = self.prepared.iter().position(|known| known.name == figure.name && known.room == room);
        let prepared = match known {
            Some(index) => self.prepared.remove(index),
            None => self.prepare(figure, room, graphics)?,
        };
        let area =
            Rect { width: prepared.size.width, height: prepared.size.height, ..area }.intersection(area);
        match &prepared.encoded {
            Encoded::Graphics(protocol) => frame.render_widget(ratatui_image::Image::new(protocol), area),
            Encoded::HalfBlocks(image) => half_blocks(frame, area, image),
        }
        let [across, down] = prepared.coverage;
        self.prepared.insert(0, prepared);
        self.prepared.truncate(MOST_KEPT);
        Some(Placement { area, width: f64::from(area.width) * across, height: f64::from(area.height) * down })
    }

    fn prepare(&mut self, figure: &Figure, room: Size, graphics: Graphics) -> Option<Prepared> {
        let cell = graphics.cell();
        let [cell_width, cell_height] = [cell.width, cell.height].map(u32::from);
        let image =
            figure.pixels()?.fitted(u32::from(room.width) * cell_width, u32::from(room.height) * cell_height);
        let columns = image.width().div_ceil(cell_width);
        let rows = image.height().div_ceil(cell_height);
        let size = Size::new(columns as u16, rows as u16);
        let mut padded =
            RgbImage::from_pixel(columns * cell_width, rows * cell_height, image::Rgb([u8::MAX; 3]));
        image::imageops::replace(&mut padded, &image, 0, 0);
        let coverage = [
            f64::from(image.width()) / f64::from(padded.width()),
            f64::from(image.height()) / f64::from(padded.height()),
        ];
        let encoded = match graphics {
            Graphics::HalfBlocks => Encoded::HalfBlocks(padded),
            Graphics::Kitty => {
                let picture = kitty::Picture::new(padded, size)?;
                self.transmissions += &picture.transmission;
                Encoded::Graphics(picture.cells)
            }
            Graphics::Iterm2 => {
                Encoded::Graphics(Protocol::ITerm2(Iterm2::new(padded.into(), size, false).ok()?))
            }
            Graphics::Sixel => {
                Encoded::Graphics(Protocol::Sixel(Sixel::new(padded.into(), size, false).ok()?))
            }
        };
        Some(Prepared { name: figure.name.clone(), room, size, coverage, encoded })
    }
}

fn half_blocks(frame: &mut Frame, area: Rect, image: &RgbImage) {
    for place in area.positions() {
        let halves = blocks::cell(image, (place.x - area.x).into(), (place.y - area.y).into());
        let [upper, lower] = halves.map(|[red, green, blue]| Color::Rgb(red, green, blue));
        frame.buffer_mut()[place].set_char(blocks::UPPER_HALF).set_fg(upper).set_bg(lower);
    }
}
