//! Where the printer's pieces go.

use std::rc::Rc;

use crate::engine::picture::Image;
use crate::engine::value::{StructType, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A number, boolean, character or quoted symbol.
    Constant,
    String,
    /// The name of a function that builds the value.
    Constructor,
    Punctuation,
}

/// The ways in which one value may be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Manner {
    Expression,
    Quoted,
    /// A list's elements, with no brackets around them.
    Arguments,
    QuotedElements,
}

/// How things stood with a sink when a value was begun.
pub struct PartStart {
    pub tokens: usize,
    pub room: usize,
    pub unshareable: usize,
    pub names: usize,
}

pub trait Sink {
    /// Opens a list; `bracket` may have a prefix, as in `#(`.
    fn open(&mut self, bracket: &'static str);
    fn close(&mut self, bracket: char);
    /// Text that the next piece follows with no space between, such as a quote.
    fn prefix(&mut self, text: &str);
    fn atom(&mut self, class: Class, text: &str);
    fn integer(&mut self, n: i64) {
        self.atom(Class::Constant, &compact_str::ToCompactString::to_compact_string(&n));
    }
    /// The constructor that an instance of this type is written with, within a term.
    fn constructor_of(&mut self, of: &StructType) {
        self.atom(Class::Constructor, of.constructor.name());
    }
    /// An object or procedure within a term.
    fn reference(&mut self, value: &Value);
    /// A picture within a term.
    fn image(&mut self, image: &Rc<Image>) {
        self.atom(Class::Constant, &image.token());
    }
    /// At most how many more pieces are wanted.
    fn room(&self) -> usize;
    /// Something was left out for want of room.
    fn elide(&mut self);

    /// Whether it keeps large values as parts, which need be written only once.
    fn shares_parts(&self) -> bool {
        false
    }
    fn has_part(&self, _: &Value, _: Manner) -> bool {
        false
    }
    /// `None` if it has the value already, and has put that in.
    fn begin_part(&mut self, _: &Value, _: Manner) -> Option<PartStart> {
        None
    }
    fn end_part(&mut self, _: &Value, _: Manner, _: PartStart) {}
}

pub(super) struct TextSink {
    text: String,
    limit: usize,
    spaced: bool,
}

impl TextSink {
    pub fn new(limit: usize) -> Self {
        TextSink { text: String::new(), limit, spaced: false }
    }

    pub fn finish(self) -> Result<String, String> {
        if self.room() == 0 { Err(self.text) } else { Ok(self.text) }
    }
}

impl Sink for TextSink {
    fn open(&mut self, bracket: &'static str) {
        self.prefix(bracket);
    }

    fn close(&mut self, bracket: char) {
        self.text.push(bracket);
        self.spaced = true;
    }

    fn prefix(&mut self, text: &str) {
        if std::mem::take(&mut self.spaced) {
            self.text.push(' ');
        }
        self.text.push_str(text);
    }

    fn atom(&mut self, _: Class, text: &str) {
        self.prefix(text);
        self.spaced = true;
    }

    fn reference(&mut self, _: &Value) {
        unreachable!("only terms refer to objects by name");
    }

    fn room(&self) -> usize {
        self.limit.saturating_add(1).saturating_sub(self.text.len())
    }

    fn elide(&mut self) {}
}
