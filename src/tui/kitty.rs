//! Kitty's graphics. The terminal keeps each picture under a number, and cells only refer to it.

use std::io::{self, Write};
use std::sync::atomic::{AtomicU32, Ordering};

use image::RgbImage;
use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::widgets::Widget;
use ratatui_image::Image;
use ratatui_image::protocol::{Protocol, kitty::Kitty};

/// A game must use the same few numbers again.
const MOST_NUMBERS: u32 = 255;
/// What a cell of a picture starts with.
const PLACEHOLDER: char = '\u{10EEEE}';

/// How many pictures have been made. Any thread may have to give the terminal back.
static MADE: AtomicU32 = AtomicU32::new(0);

pub struct Picture {
    pub cells: Protocol,
    /// What sends the pixels to the terminal.
    pub transmission: String,
}

impl Picture {
    pub fn new(image: RgbImage, size: Size) -> Option<Picture> {
        let number = MADE.fetch_add(1, Ordering::Relaxed) % MOST_NUMBERS + 1;
        let (is_tmux, compresses, shares_memory) = (false, true, false);
        let cells =
            Protocol::Kitty(Kitty::new(image.into(), size, number, is_tmux, compresses, shares_memory).ok()?);
        // The library puts the pixels into the first cell that it ever draws, where an overlay would cover them.
        let mut scratch = Buffer::empty(Rect::new(0, 0, size.width, size.height));
        Image::new(&cells).render(scratch.area, &mut scratch);
        let (transmission, _) = scratch.content.first()?.symbol().split_once(PLACEHOLDER)?;
        Some(Picture { transmission: transmission.to_owned(), cells })
    }
}

/// Has the terminal free the pictures that it was sent.
pub fn delete_all(terminal: &mut impl Write) -> io::Result<()> {
    for number in 1..=MADE.load(Ordering::Relaxed).min(MOST_NUMBERS) {
        write!(terminal, "\x1b_Ga=d,d=I,i={number},q=2\x1b\\")?;
    }
    terminal.flush()
}
