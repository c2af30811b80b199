//! Terms as lines of plain text, with a margin, and with carets or a colour for the redex.

use std::borrow::Cow;
use std::ops::Range;

use super::layout::{Marks, Page, lay_out_onto};
use crate::engine::snapshot::{Class, Term};

const REDEX_COLOUR: &str = "\x1b[1;35m";
const PLAIN: &str = "\x1b[0m";

#[derive(Clone, Copy)]
pub struct Format {
    /// The columns before the term, in which the first line has its label.
    pub margin: usize,
    pub width: usize,
    pub has_colour: bool,
    pub has_carets: bool,
}

struct Sheet<'s> {
    text: &'s mut Vec<u8>,
    format: Format,
    column: usize,
    /// The columns of this line that are in the redex.
    redex: Range<usize>,
    is_coloured: bool,
}

/// Appends whole lines.
pub fn write(text: &mut Vec<u8>, label: &str, term: &Term, format: Format) {
    text.extend_from_slice(label.as_bytes());
    let mut sheet = Sheet { text, format, column: format.margin, redex: 0..0, is_coloured: false };
    sheet.repeat(b' ', format.margin.saturating_sub(label.len()));
    lay_out_onto(&mut sheet, term, format.width.saturating_sub(format.margin));
    sheet.end_line();
}

impl Sheet<'_> {
    fn repeat(&mut self, byte: u8, count: usize) {
        self.text.resize(self.text.len() + count, byte);
    }

    fn set_coloured(&mut self, is_coloured: bool) {
        if std::mem::replace(&mut self.is_coloured, is_coloured) != is_coloured {
            self.text.extend_from_slice(if is_coloured { REDEX_COLOUR } else { PLAIN }.as_bytes());
        }
    }

    fn end_line(&mut self) {
        self.set_coloured(false);
        self.text.push(b'\n');
        let redex = std::mem::take(&mut self.redex);
        if self.format.has_carets && !redex.is_empty() {
            self.repeat(b' ', redex.start);
            self.repeat(b'^', redex.len());
            self.text.push(b'\n');
        }
    }
}

impl<'t> Page<'t> for Sheet<'_> {
    #[inline(always)]
    fn put(&mut self, text: Cow<'t, str>, width: usize, _: Option<Class>, marks: Marks) {
        if self.format.has_colour {
            self.set_coloured(marks.redex);
        }
        if marks.redex {
            self.redex =
                if self.redex.is_empty() { self.column } else { self.redex.start }..self.column + width;
        }
        self.column += width;
        match text.as_bytes() {
            [only] => self.text.push(*only),
            bytes => self.text.extend_from_slice(bytes),
        }
    }

    fn new_line(&mut self, indent: usize) {
        self.end_line();
        self.column = self.format.margin + indent;
        self.repeat(b' ', self.column);
    }
}
