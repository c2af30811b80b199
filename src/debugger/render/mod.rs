//! States, outcomes and errors as text.

pub mod blocks;
mod diagnostic;
pub mod diagram;
pub mod fold;
pub mod headings;
mod html;
pub mod json;
mod json_term;
pub mod layout;
mod markdown;
pub mod relevance;
mod selection;
pub mod sentence;
mod sheet;
mod text;

use std::borrow::Cow;
use std::io;

use crate::engine::machine::Outcome;
use crate::engine::snapshot::State;

pub use diagnostic::describe;
pub use html::Html;
pub use json::JsonLines;
pub use markdown::Markdown;
pub use selection::Selection;
pub use sentence::sentence;
pub use text::{Text, TextStyle, summary};

/// One of the formats that a trace can be written in.
pub trait Dump {
    /// `previous` is the state just before, if that is known, whether or not it was written.
    fn state(&mut self, state: &State, previous: Option<&State>) -> io::Result<()>;

    /// A state before the first that is written.
    fn pass_over(&mut self, _state: &State, _previous: Option<&State>) {}

    /// A place to write state `number` in. Only the formats that are read on paper have one.
    fn blank(&mut self, _number: u64) -> io::Result<()> {
        Ok(())
    }

    /// Whether it takes the states on both sides of a step to show it.
    fn shows_both_sides(&self) -> bool {
        true
    }

    /// The run has ended, or has been cut off, after `steps` steps.
    fn finish(&mut self, outcome: &Outcome, steps: u64) -> io::Result<()>;
}

/// Whether it is all printable ASCII. With no early exit, this looks at many bytes at once.
fn is_plain(bytes: &[u8]) -> bool {
    bytes.iter().fold(true, |plain, byte| plain & (b' '..=b'~').contains(byte))
}

/// Text with nothing in it that a terminal would act on, or that would reorder what is shown.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| {
        c.is_control()
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{2028}' | '\u{2029}')
    };
    if is_plain(text.as_bytes()) || !text.contains(is_unsafe) {
        return text.into();
    }
    let escape = |c: char| if is_unsafe(c) { format!("\\u{:04X}", u32::from(c)) } else { c.to_string() };
    text.chars().map(escape).collect::<String>().into()
}

/// [`printable`], but keeping the breaks between lines.
pub fn printable_lines(text: &str) -> String {
    text.split('\n')
        .map(|line| printable(&line.replace('\t', "    ")).into_owned())
        .collect::<Vec<_>>()
        .join("\n")
}
