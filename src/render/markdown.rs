//! Markdown: a heading for each step, and its state in the text notation.

use std::io::{self, Write};

use super::text::BLANK;
use super::{Dump, Text, printable};
use crate::machine::Outcome;
use crate::snapshot::State;

pub struct Markdown<'a, W> {
    out: W,
    text: Text<'a, Vec<u8>>,
}

impl<'a, W: Write> Markdown<'a, W> {
    pub fn start(mut out: W, text: Text<'a, Vec<u8>>) -> io::Result<Self> {
        let escape = |c: char| if "\\`*_[]<>&!#|~$".contains(c) { format!("\\{c}") } else { c.to_string() };
        writeln!(out, "# {}", printable(&text.sources.main().name).chars().map(escape).collect::<String>())?;
        Ok(Markdown { out, text })
    }

    /// What has been written as text, in a fence that nothing inside it can close.
    fn fence(&mut self) -> io::Result<()> {
        let code = std::mem::take(&mut self.text.out);
        let longest_run = code.split(|byte| *byte != b'`').map(<[u8]>::len).max().unwrap_or(0);
        let fence = "`".repeat(longest_run.max(2) + 1);
        if code.is_empty() {
            Ok(())
        } else {
            writeln!(self.out, "\n{fence}racket\n{}{fence}", String::from_utf8_lossy(&code))
        }
    }
}

impl<W: Write> Dump for Markdown<'_, W> {
    fn state(&mut self, state: &State, previous: Option<&State>) -> io::Result<()> {
        let rule = previous.and_then(State::step).map(|step| format!(": `{}`", step.rule));
        writeln!(self.out, "\n## Step {}{}", state.snapshot.number, rule.unwrap_or_default())?;
        self.text.body(state, previous)?;
        self.fence()
    }

    fn blank(&mut self, number: u64) -> io::Result<()> {
        writeln!(self.out, "\n## Step {number}\n\n```racket\n{BLANK}\n```")
    }

    fn finish(&mut self, outcome: &Outcome, steps: u64) -> io::Result<()> {
        self.text.finish(outcome, steps)?;
        self.fence()?;
        self.out.flush()
    }
}
