//! A term as a JSON string. A dump is mostly these, so they are written in one pass, straight into its line.

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::printable;
use crate::engine::snapshot::{Layer, Mark, State, Term, Token};
use crate::engine::source::Bracket;

/// A string that has been opened.
struct TermString<'l> {
    line: &'l mut Vec<u8>,
    /// Where its text would start if the escapes in it took no room.
    start: usize,
    after_item: bool,
    places: Places,
}

/// The bytes of the term's own text that its marks are around.
#[derive(Clone, Default)]
pub struct Places {
    pub redex: Option<Range<usize>>,
    pub result: Option<Range<usize>>,
    /// The bytes of the line that the redex has been written to, escapes and all.
    pub redex_in_line: Range<usize>,
}

pub fn write(line: &mut Vec<u8>, term: &Term) -> Places {
    let mut string = TermString::open(line);
    string.push(&term.0);
    string.close()
}

/// The outer frames of the last expression that was written, with their text. Most are in the next one too.
#[derive(Default)]
pub struct Surroundings {
    frames: Vec<Frame>,
    /// What all of them have before the innermost hole, and after it.
    before: Vec<u8>,
    after: VecDeque<u8>,
}

/// How far the text has got with this frame and those outside it.
struct Frame {
    term: Rc<Term>,
    before: usize,
    after: usize,
    /// Before the hole: the bytes that escapes add, and whether an item ends there.
    escapes: usize,
    after_item: bool,
}

impl Surroundings {
    /// Writes the state's one form. It writes nothing, and gives `None`, if there might be several.
    pub fn write_form(&mut self, line: &mut Vec<u8>, state: &State) -> Option<Places> {
        let expression = &state.snapshot.expression;
        let layers = &expression.layers;
        let focus =
            expression.focus.as_ref().filter(|focus| !focus.0.is_empty() && expression.folded_layers == 0)?;
        // From the frame that has the last result in it, the text is not kept.
        let unmarked = expression.result.as_ref().map_or(layers.len(), |place| place.depth.min(layers.len()));
        self.keep_up_with(&layers[..unmarked])?;
        let inner: SmallVec<[_; 2]> = (unmarked..layers.len())
            .map(|depth| Some(expression.with_result(depth, term_of(&layers[depth])?)))
            .collect::<Option<_>>()?;
        let mut string = TermString::open(line);
        string.line.extend_from_slice(&self.before);
        if let Some(innermost) = self.frames.last() {
            string.start += innermost.escapes;
            string.after_item = innermost.after_item;
        }
        inner.iter().for_each(|term| string.push(term.split_at_hole().0));
        if state.has_redex() {
            string.push_rare(&Token::Begin(Mark::Redex));
        }
        let start = string.line.len() + usize::from(string.after_item);
        match expression.result.as_ref().filter(|place| place.depth == layers.len()) {
            Some(place) => string.push_with_result(focus, focus.some_or_all(place.tokens.clone())),
            None => string.push(&focus.0),
        }
        if state.has_redex() {
            string.push_rare(&Token::End(Mark::Redex));
            string.places.redex_in_line = start..string.line.len();
        }
        inner.iter().rev().for_each(|term| string.push(term.split_at_hole().1));
        string.line.extend(&self.after);
        Some(string.close())
    }

    fn keep_up_with(&mut self, layers: &[Layer]) -> Option<()> {
        let is_same = |(frame, layer): &(&Frame, &Layer)| {
            term_of(layer).is_some_and(|term| Rc::ptr_eq(&frame.term, term))
        };
        let same = self.frames.iter().zip(layers).take_while(is_same).count();
        self.frames.truncate(same);
        let (before, after) = self.frames.last().map_or((0, 0), |frame| (frame.before, frame.after));
        self.before.truncate(before);
        self.after.drain(..self.after.len() - after);
        for layer in &layers[same..] {
            self.add(term_of(layer)?);
        }
        Some(())
    }

    fn add(&mut self, term: &Rc<Term>) {
        let (start, after_item) =
            self.frames.last().map_or((0, false), |outer| (outer.escapes, outer.after_item));
        let mut string = TermString { line: &mut self.before, start, after_item, places: Places::default() };
        let (opening, closing) = term.split_at_hole();
        string.push(opening);
        let before = string.line.len();
        let escapes = string.start;
        let after_item = std::mem::replace(&mut string.after_item, true);
        string.push(closing);
        self.before.drain(before..).rev().for_each(|byte| self.after.push_front(byte));
        self.frames.push(Frame { term: term.clone(), before, after: self.after.len(), escapes, after_item });
    }
}

/// Unless its hole is a form of its own.
fn term_of(layer: &Layer) -> Option<&Rc<Term>> {
    match layer {
        Layer::Around(term) => Some(term),
        Layer::Lifted { .. } => None,
    }
}

impl<'l> TermString<'l> {
    fn open(line: &'l mut Vec<u8>) -> TermString<'l> {
        line.push(b'"');
        TermString { start: line.len(), line, after_item: false, places: Places::default() }
    }

    fn close(self) -> Places {
        self.line.push(b'"');
        self.places
    }

    #[inline(always)]
    fn start_item(&mut self) {
        if self.after_item {
            self.line.push(b' ');
        }
    }

    #[inline(always)]
    fn text(&mut self, text: &str) {
        let before = self.line.len();
        for byte in text.bytes() {
            if !(b' '..=b'~').contains(&byte) || byte == b'"' || byte == b'\\' {
                self.line.truncate(before);
                return self.escaped(text);
            }
            self.line.push(byte);
        }
    }

    /// JSON escapes the control characters of ASCII. The others that a terminal acts on are escaped too.
    #[inline(never)]
    fn escaped(&mut self, text: &str) {
        let quoted = serde_json::Value::from(text).to_string();
        let escaped = printable(&quoted[1..quoted.len() - 1]);
        self.line.extend_from_slice(escaped.as_bytes());
        self.start += escaped.len() - text.len();
    }

    fn place_of(&mut self, mark: Mark) -> &mut Option<Range<usize>> {
        match mark {
            Mark::Redex => &mut self.places.redex,
            Mark::Result => &mut self.places.result,
        }
    }

    fn push(&mut self, tokens: &[Token]) {
        for token in tokens {
            match token {
                Token::Atom(_, text) => {
                    self.start_item();
                    self.text(text);
                    self.after_item = true;
                }
                Token::Open(Bracket::Round) => {
                    self.start_item();
                    self.line.push(b'(');
                    self.after_item = false;
                }
                Token::Close(Bracket::Round) => {
                    self.line.push(b')');
                    self.after_item = true;
                }
                other => self.push_rare(other),
            }
        }
    }

    fn push_with_result(&mut self, term: &Term, result: Range<usize>) {
        self.push(&term.0[..result.start]);
        self.push_rare(&Token::Begin(Mark::Result));
        self.push(&term.0[result.clone()]);
        self.push_rare(&Token::End(Mark::Result));
        self.push(&term.0[result.end..]);
    }

    fn push_rare(&mut self, token: &Token) {
        let offset = self.line.len() - self.start;
        match token {
            Token::Begin(mark) => {
                let start = offset + usize::from(self.after_item);
                self.place_of(*mark).get_or_insert(start..start);
            }
            Token::End(mark) => {
                if let Some(place) = self.place_of(*mark) {
                    place.end = offset;
                }
            }
            _ => {
                if token.starts_item() {
                    self.start_item();
                }
                self.text(token.text());
                self.after_item = token.ends_item();
            }
        }
    }
}
