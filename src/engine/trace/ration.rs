//! Cutting short the dump of a run that is going to end at a limit anyway.
//!
//! The cut goes by bytes and tokens, never by the clock, so that a dump is the same on every run.

use std::cell::Cell;
use std::io::{self, Write};
use std::iter::Peekable;

use super::{Fate, States};
use crate::engine::machine::Outcome;
use crate::engine::snapshot::{Exit, State};

const MOST_BYTES: usize = 8 << 20;

/// States take time even if they are left out of the dump. This many tokens take under a second.
const MOST_TOKENS: usize = 8 << 20;

/// What a format adds to a state, at most: for the state as a whole, for each token besides the indentation
/// of a line and its underline, and as a factor for escapes and for terms that it repeats.
const STATE_OVERHEAD: usize = 8 << 10;
const TOKEN_OVERHEAD: usize = 16;
const TEXT_FACTOR: usize = 20;

/// Passes bytes on, and counts them.
pub struct Counted<'a, W> {
    pub out: W,
    pub count: &'a Cell<usize>,
}

impl<W: Write> Write for Counted<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.count.set(self.count.get() + written);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[derive(Clone, Copy)]
struct Size {
    tokens: usize,
    most_bytes: usize,
}

/// The first states of a run, as many as a dump has room for. The last of them says why.
pub struct Rationed<'a> {
    states: Peekable<Box<dyn States>>,
    fate: Fate,
    written: &'a Cell<usize>,
    width: usize,
    tokens: usize,
    /// That of the state that has been peeked at.
    next_size: Option<Size>,
    is_over: bool,
}

impl<'a> Rationed<'a> {
    /// `written` counts the bytes of the dump, whose lines are `width` columns wide.
    pub fn new(mut states: Box<dyn States>, fate: Fate, written: &'a Cell<usize>, width: usize) -> Self {
        states.give_up_beyond(MOST_BYTES / (TOKEN_OVERHEAD + 2 * width));
        Rationed {
            states: states.peekable(),
            fate,
            written,
            width,
            tokens: 0,
            next_size: None,
            is_over: false,
        }
    }

    fn ending(&self, steps: u64) -> Exit {
        let heading = format!("the dump stops after {steps} steps, because the run ends at a limit");
        let problem = self.fate.problem.under(heading);
        Exit::End(Outcome::of(
            problem.with_help("--to N dumps as far as step N, however large that is".to_owned()),
        ))
    }
}

fn size(state: &State, width: usize) -> Size {
    if state.is_given_up() {
        return Size { tokens: 0, most_bytes: MOST_BYTES };
    }
    let tokens: usize = state.terms().map(|term| term.0.len()).sum();
    let code: usize = state.terms().flat_map(|term| &term.0).map(|token| token.text().len()).sum();
    let output: usize = state.output.iter().map(|output| output.text.len()).sum();
    let most_bytes = STATE_OVERHEAD + tokens * (TOKEN_OVERHEAD + 2 * width) + (code + output) * TEXT_FACTOR;
    Size { tokens, most_bytes }
}

impl Iterator for Rationed<'_> {
    type Item = State;

    fn next(&mut self) -> Option<State> {
        if self.is_over {
            return None;
        }
        let mut state = self.states.next()?;
        let own = self.next_size.unwrap_or_else(|| size(&state, self.width));
        self.next_size = self.states.peek().map(|next| size(next, self.width));
        self.tokens += own.tokens;
        let written = self.written.get() + own.most_bytes;
        if written > MOST_BYTES {
            state.give_up();
            self.is_over = true;
        } else if let Some(next) = self.next_size {
            self.is_over = written + next.most_bytes > MOST_BYTES || self.tokens > MOST_TOKENS;
        }
        if self.is_over {
            state.exit = self.ending(state.snapshot.number);
            state.output.clear();
        }
        Some(state)
    }
}
