//! What a pane holds, as rows that are ready to be drawn.

use std::ops::Range;

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::debugger::render::layout::{Marks, layout};
use crate::engine::snapshot::{Class, Term};
use crate::tui::Theme;
use crate::tui::screen::Hotspot;

/// The columns at the left of a row that hold its sign.
pub const GUTTER: usize = 2;

#[derive(Clone, Default)]
pub struct Row {
    pub line: Line<'static>,
    pub width: usize,
    /// What a click does, by column.
    pub hotspots: Vec<(Range<usize>, Hotspot)>,
    /// The marks that occur in it.
    pub marks: Marks,
}

impl From<Line<'static>> for Row {
    fn from(line: Line<'static>) -> Row {
        Row { width: line.width(), line, ..Row::default() }
    }
}

impl Row {
    pub fn push(&mut self, text: impl Into<String>, style: Style, hotspot: Option<Hotspot>) {
        let span = Span::styled(text.into(), style);
        let start = self.width;
        self.width += span.width();
        self.hotspots.extend(hotspot.map(|hotspot| (start..self.width, hotspot)));
        self.line.push_span(span);
    }

    pub fn set_sign(&mut self, sign: &str, style: Style) {
        if let Some(gutter) = self.line.spans.first_mut() {
            *gutter = Span::styled(format!("{sign:GUTTER$}"), style);
        }
    }

    /// Puts `right` beside this row, starting at `column`.
    pub fn append(&mut self, column: usize, right: Row) {
        self.push(" ".repeat(column.saturating_sub(self.width)), Style::new(), None);
        let shift = self.width;
        self.width += right.width;
        self.hotspots.extend(
            right
                .hotspots
                .into_iter()
                .map(|(columns, hotspot)| (columns.start + shift..columns.end + shift, hotspot)),
        );
        self.line.spans.extend(right.line.spans.into_iter().map(|span| span.patch_style(right.line.style)));
    }
}

#[derive(Default)]
pub struct Content {
    pub title: String,
    /// Said after the title, more quietly.
    pub note: String,
    pub rows: Vec<Row>,
    /// The rows to keep in view.
    pub anchor: Option<Range<usize>>,
    /// How many rows there are besides `rows`: before them, and in all.
    pub window: Option<(usize, usize)>,
    /// How many rows matter to this state, if not all do.
    pub essential: Option<usize>,
    /// Where a second part begins, if each of two must always show the rows around its marks.
    pub second_part: Option<usize>,
}

impl Content {
    pub fn titled(title: &str) -> Content {
        Content { title: title.to_owned(), ..Content::default() }
    }

    pub fn need(&self) -> crate::tui::screen::Need {
        crate::tui::screen::Need { essential: self.essential.unwrap_or(self.height()), whole: self.height() }
    }

    /// Cuts each of two parts down to its heading and the rows around its marks.
    pub fn crop(&mut self, room: usize) {
        let Some(middle) = self.second_part.filter(|_| self.rows.len() > room) else { return };
        let second = self.rows.split_off(middle);
        let first = std::mem::take(&mut self.rows);
        let first_room = (room / 2).max(room.saturating_sub(second.len())).min(first.len());
        for (mut part, room) in [(first, first_room), (second, room - first_room)] {
            let heading = part.remove(0);
            let body = room - usize::from(room > 1);
            let marked = span_of(&part, |row| row.marks.redex || row.marks.result).unwrap_or(0..1);
            let top = crate::tui::screen::top_showing(marked, 0, body).min(part.len().saturating_sub(body));
            self.rows.extend((room > 1).then_some(heading));
            self.rows.extend(part.into_iter().skip(top).take(body));
        }
    }

    pub fn height(&self) -> usize {
        self.window.map_or(self.rows.len(), |(_, total)| total)
    }
}

/// A term laid out to `width`, gutter included. An atom too long for a line is broken.
pub fn term_rows(term: &Term, width: usize, theme: Theme) -> Vec<Row> {
    let mut rows = Vec::new();
    for line in layout(term, width.saturating_sub(GUTTER)) {
        let mut row = Row::default();
        let mut column = GUTTER + line.indent;
        row.push(" ".repeat(GUTTER), Style::new(), None);
        row.push(" ".repeat(line.indent), Style::new(), None);
        for cell in &line.cells {
            let hotspot = match cell.class {
                Some(Class::Folded) => Some(Hotspot::Fold),
                Some(Class::Object(_) | Class::Location) => Some(Hotspot::Entry(cell.text.as_ref().into())),
                _ => None,
            };
            let style =
                if cell.text == "[]" && cell.class.is_none() { theme.redex() } else { theme.cell(cell) };
            for (index, piece) in wrap_from(&cell.text, column, width).into_iter().enumerate() {
                if index > 0 {
                    rows.push(std::mem::take(&mut row));
                    row.push(" ".repeat(GUTTER), Style::new(), None);
                    column = GUTTER;
                }
                column += piece.width();
                row.push(piece, style, hotspot.clone());
                row.marks = Marks {
                    redex: row.marks.redex || cell.marks.redex,
                    result: row.marks.result || cell.marks.result,
                };
            }
        }
        rows.push(row);
    }
    rows
}

/// Breaks text that starts at `column` wherever it would pass `width`; later pieces start after the gutter.
fn wrap_from(text: &str, mut column: usize, width: usize) -> Vec<String> {
    const MOST_LINES: usize = 200;
    let mut pieces = vec![String::new()];
    for c in text.chars() {
        if column + c.width().unwrap_or(0) > width {
            if pieces.len() == MOST_LINES {
                pieces.push("…".to_owned());
                break;
            }
            pieces.push(String::new());
            column = GUTTER;
        }
        column += c.width().unwrap_or(0);
        if let Some(piece) = pieces.last_mut() {
            piece.push(c);
        }
    }
    pieces
}

pub fn wrap(text: &str, width: usize) -> Vec<String> {
    wrap_from(text, GUTTER, width + GUTTER)
}

/// The rows from the first that `picks` to the last.
pub fn span_of(rows: &[Row], picks: impl Fn(&Row) -> bool) -> Option<Range<usize>> {
    Some(rows.iter().position(&picks)?..rows.iter().rposition(&picks)? + 1)
}

/// As [`wrap`], but between words where it can.
pub fn wrap_words(text: &str, width: usize) -> Vec<String> {
    let mut rows = vec![String::new()];
    for piece in text.split_inclusive(' ').flat_map(|word| wrap(word, width)) {
        match rows.last_mut() {
            Some(row) if row.width() + piece.trim_end().width() <= width => row.push_str(&piece),
            _ => rows.push(piece),
        }
    }
    rows
}
