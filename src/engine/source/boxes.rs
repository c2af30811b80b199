//! Putting DrRacket's boxes into the text around them.
//!
//! To Racket a comment box is one character: it ends a name, and after a `;` it is a part of that comment
//! however many lines it has. How it has to be written as text therefore depends on where it stands.

use super::file::{Pasted, PastedKind};
use super::pasted::PLACEHOLDER;
use crate::engine::value::print::is_delimiter;

/// What the reader would be in the middle of.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Within {
    #[default]
    Code,
    /// A string or a name in bars, which this character ends.
    Quotes(char),
    LineComment,
    BlockComments(usize),
}

#[derive(Default)]
pub struct EditorText {
    text: String,
    /// How much of the text `within` accounts for.
    scanned: usize,
    within: Within,
    pub pasted: Vec<Pasted>,
    pasted_bytes: usize,
}

impl EditorText {
    /// With its pictures.
    pub fn len(&self) -> usize {
        self.text.len() + self.pasted_bytes
    }

    pub fn push_picture(&mut self, kind: PastedKind, bytes: Vec<u8>) {
        self.scan();
        self.scanned = self.text.len();
        if self.within == Within::Code {
            self.pasted_bytes += bytes.len();
            self.pasted.push(Pasted { offset: self.text.len(), kind, bytes });
        }
        self.text.push_str(PLACEHOLDER);
    }

    pub fn finish(self) -> String {
        self.text
    }

    pub fn push_text(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub fn push_comment(&mut self, comment: &str) {
        self.scan();
        let mut comment = comment.replace("|#", "| #").replace("#|", "# |");
        if self.within == Within::LineComment {
            comment = comment.replace('\n', "\n; ");
        } else if !self.text.chars().next_back().is_none_or(is_delimiter) {
            self.text.push(' ');
        }
        self.text += &format!("#| {comment} |#");
        self.scanned = self.text.len();
    }

    fn scan(&mut self) {
        let mut chars = self.text[self.scanned..].chars().peekable();
        while let Some(c) = chars.next() {
            let mut then = |next: char| chars.next_if_eq(&next).is_some();
            self.within = match (self.within, c) {
                (Within::Code, '#') if then('|') => Within::BlockComments(1),
                (Within::Code, '#') if then(';') => Within::Code,
                (Within::Code, ';') => Within::LineComment,
                (Within::Code, '"' | '|') => Within::Quotes(c),
                (within @ (Within::Code | Within::Quotes('"')), '\\') => {
                    chars.next();
                    within
                }
                (Within::Quotes(closer), _) if c == closer => Within::Code,
                (Within::LineComment, '\n') => Within::Code,
                (Within::BlockComments(depth), '#') if then('|') => Within::BlockComments(depth + 1),
                (Within::BlockComments(1), '|') if then('#') => Within::Code,
                (Within::BlockComments(depth), '|') if then('#') => Within::BlockComments(depth - 1),
                (within, _) => within,
            };
        }
    }
}
