//! Markdown: a heading for each step, and its state in the text notation.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::text::BLANK;
use super::{Dump, Text, printable};
use crate::engine::machine::Outcome;
use crate::engine::snapshot::{Figure, Name, State, Term};

pub struct Markdown<'a, W> {
    out: W,
    text: Text<'a, Vec<u8>>,
    /// The pictures that have been seen, and those that have been linked to. The links' targets come at the end.
    known: FxHashMap<Name, Figure>,
    linked: Vec<Figure>,
}

/// `image3`, for `#<image3:20x20>`.
fn label(figure: &Figure) -> String {
    figure.name.chars().take_while(|c| *c != ':').filter(char::is_ascii_alphanumeric).collect()
}

impl<'a, W: Write> Markdown<'a, W> {
    pub fn start(mut out: W, title: Option<&str>, text: Text<'a, Vec<u8>>) -> io::Result<Self> {
        let escape = |c: char| if "\\`*_[]<>&!#|~$".contains(c) { format!("\\{c}") } else { c.to_string() };
        if let Some(title) = title {
            writeln!(out, "# {}", printable(title).chars().map(escape).collect::<String>())?;
        }
        let pasted = text.sources.pasted_images().map(|image| Figure::of(&image));
        let known = pasted.map(|figure| (figure.name.clone(), figure)).collect();
        Ok(Markdown { out, text, known, linked: Vec::new() })
    }

    /// Each picture of the expression, with its name.
    fn pictures(&mut self, state: &State, previous: Option<&State>) -> io::Result<()> {
        let figures =
            previous.and_then(State::step).into_iter().chain(state.step()).flat_map(|step| &step.figures);
        self.known.extend(figures.map(|figure| (figure.name.clone(), figure.clone())));
        let mut seen = FxHashSet::default();
        let mut links = Vec::new();
        for name in
            state.snapshot.expression_terms().flat_map(Term::pictures).filter(|name| seen.insert(*name))
        {
            let Some(figure) = self.known.get(name).filter(|figure| !figure.png().is_empty()) else {
                continue;
            };
            links.push(format!("![{0}][{0}] {0}", label(figure)));
            if !self.linked.contains(figure) {
                self.linked.push(figure.clone());
            }
        }
        if links.is_empty() { Ok(()) } else { writeln!(self.out, "\n{}", links.join(" ")) }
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
        self.fence()?;
        self.pictures(state, previous)
    }

    fn blank(&mut self, number: u64) -> io::Result<()> {
        writeln!(self.out, "\n## Step {number}\n\n```racket\n{BLANK}\n```")
    }

    fn finish(&mut self, outcome: &Outcome, steps: u64) -> io::Result<()> {
        self.text.finish(outcome, steps)?;
        self.fence()?;
        for figure in &self.linked {
            writeln!(self.out, "\n[{}]: data:image/png;base64,{}", label(figure), figure.base64())?;
        }
        self.out.flush()
    }
}
