//! Putting a document's text together, whatever its format. A table's row is a line, with tabs between its cells.

use crate::engine::source::PLACEHOLDER;

#[derive(Default)]
pub struct TextBuilder {
    pub text: String,
    /// How many brackets are open in the present cell, if the text is in a table.
    open_in_cell: Option<usize>,
}

impl TextBuilder {
    pub fn push(&mut self, text: &str) {
        if let Some(open) = &mut self.open_in_cell {
            *open =
                (*open + text.matches(['(', '[']).count()).saturating_sub(text.matches([')', ']']).count());
        }
        self.text.push_str(text);
    }

    /// Raised digits refer to footnotes.
    pub fn push_raised(&mut self, text: &str) {
        self.push(&text.replace(|c: char| c.is_ascii_digit() || "*[]".contains(c), ""));
    }

    /// A picture or a formula, which may hold a state that cannot be read from the text.
    pub fn push_object(&mut self) {
        self.text.extend([" ", PLACEHOLDER, " "]);
    }

    /// A state that runs over several lines of a cell stays in its row.
    pub fn break_line(&mut self) {
        let has_comment = || self.text.chars().rev().take(400).take_while(|c| *c != '\n').any(|c| c == ';');
        let is_in_state = self.open_in_cell.is_some_and(|open| open > 0) && !has_comment();
        self.text.push(if is_in_state { ' ' } else { '\n' });
    }

    /// Breaks the line unless nothing is on it, or in its present cell.
    pub fn end_line(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with(['\n', '\t']) {
            self.break_line();
        }
    }

    pub fn begin_cell(&mut self) {
        self.open_in_cell.get_or_insert(0);
    }

    pub fn end_cell(&mut self) {
        if self.open_in_cell.take().is_some() {
            self.text.truncate(self.text.strip_suffix('\n').map_or(self.text.len(), str::len));
            self.text.push('\t');
        }
    }

    pub fn end_row(&mut self) {
        self.end_cell();
        self.text.truncate(self.text.strip_suffix('\t').map_or(self.text.len(), str::len));
        self.text.push_str(" \n");
    }
}
