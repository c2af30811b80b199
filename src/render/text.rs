//! The text notation, in full and in brief.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::layout::{Line, layout};
use super::{Dump, printable, printable_lines};
use crate::builtins::Stream;
use crate::machine::Outcome;
use crate::snapshot::{Definition, Definitions, Snapshot, State, Term};
use crate::source::{Blame, Sources};
use crate::value::print::write_string;

/// The width of `evaluate: `, to which the other labels are padded.
const LABEL: usize = 10;

const REDEX_COLOUR: &str = "\x1b[1;35m";
pub(super) const BLANK: &str = "________________________________________________________________";
const PLAIN: &str = "\x1b[0m";

pub struct Text<'a, W> {
    pub out: W,
    pub sources: &'a Sources,
    pub width: usize,
    pub colour: bool,
    pub brief: bool,
    /// The number of the last state that was written.
    pub last: Option<u64>,
}

/// The entries of `now` that are new or different.
pub fn changed<'d>(now: &'d Definitions, before: Option<&Definitions>) -> Vec<&'d Definition> {
    let known: FxHashSet<_> =
        before.iter().flat_map(|before| &before.shown).map(|entry| &*entry.term).collect();
    now.shown.iter().filter(|entry| !known.contains(&*entry.term)).collect()
}

impl<W: Write> Text<'_, W> {
    /// Terms under one label, which is `margin` wide.
    fn section<'t>(
        &mut self,
        label: &str,
        margin: usize,
        terms: impl IntoIterator<Item = &'t Term>,
        underline: bool,
    ) -> io::Result<()> {
        let mut label = label;
        let width = self.width.saturating_sub(margin);
        for line in terms.into_iter().flat_map(|term| layout(term, width)) {
            self.line(&format!("{:margin$}", std::mem::take(&mut label)), &line, underline)?;
        }
        Ok(())
    }

    fn line(&mut self, margin: &str, line: &Line, underline: bool) -> io::Result<()> {
        let mut text = String::with_capacity(self.width.min(1 << 10));
        text.push_str(margin);
        text.push_str(&" ".repeat(line.indent));
        let mut carets = " ".repeat(text.len());
        let mut coloured = false;
        for cell in &line.cells {
            if self.colour && std::mem::replace(&mut coloured, cell.marks.redex) != cell.marks.redex {
                text.push_str(if coloured { REDEX_COLOUR } else { PLAIN });
            }
            text.push_str(&cell.text);
            carets.extend(std::iter::repeat_n(
                if cell.marks.redex { '^' } else { ' ' },
                if underline { super::layout::columns(&cell.text) } else { 0 },
            ));
        }
        writeln!(self.out, "{text}{}", if coloured { PLAIN } else { "" })?;
        if carets.contains('^') { writeln!(self.out, "{}", carets.trim_end()) } else { Ok(()) }
    }

    /// A line that is about the state rather than a part of it. In brief, that makes it a comment.
    fn remark(&mut self, label: &str, text: &str) -> io::Result<()> {
        let mut label = label;
        for line in printable_lines(text).lines() {
            let comment = if self.brief { "   ; " } else { "" };
            let label = std::mem::take(&mut label);
            writeln!(self.out, "{}", format!("{comment}{label:LABEL$}{line}").trim_end())?;
        }
        Ok(())
    }

    fn full(&mut self, state: &State, previous: Option<&State>) -> io::Result<()> {
        if let Some(step) = previous.and_then(State::step).filter(|step| !step.collected.is_empty()) {
            writeln!(self.out, "; garbage collected: {}", printable(&summary(&step.collected)))?;
        }
        for (label, entries) in [("objects:", &state.snapshot.objects), ("defined:", &state.snapshot.defined)]
        {
            self.section(label, LABEL, entries.shown.iter().map(|entry| &*entry.term), false)?;
        }
        let mut label = "threads:";
        for thread in &state.snapshot.threads {
            writeln!(
                self.out,
                "{:LABEL$}{}",
                std::mem::take(&mut label),
                printable(&format!("{} {}", thread.name, thread.status))
            )?;
            self.section("", LABEL + 2, &thread.evaluate, false)?;
        }
        self.section("evaluate:", LABEL, &state.evaluate(), true)
    }

    /// The entries that changed come first, as they do in a textbook's hand evaluation.
    fn in_brief(&mut self, state: &State, previous: Option<&State>) -> io::Result<()> {
        let before =
            previous.map(|previous| &previous.snapshot).filter(|before| Some(before.number) == self.last);
        let objects = changed(&state.snapshot.objects, before.map(|before| &before.objects));
        let defined = changed(&state.snapshot.defined, before.map(|before| &before.defined));
        let forms = state.evaluate();
        let arrow = if previous.is_some() { "=>" } else { "" };
        let terms: Vec<_> =
            objects.into_iter().chain(defined).map(|entry| &*entry.term).chain(&forms).collect();
        let mover = |snapshot: &Snapshot| {
            snapshot
                .threads
                .iter()
                .find(|thread| thread.evaluate.is_empty())
                .map_or("main".into(), |thread| thread.name.text.clone())
        };
        if mover(&state.snapshot) != before.map_or("main".into(), mover) {
            self.remark("thread:", &mover(&state.snapshot))?;
        }
        if terms.is_empty() && !arrow.is_empty() {
            writeln!(self.out, "{arrow}")
        } else {
            self.section(arrow, 3, terms, false)
        }
    }
}

/// A few names, and how many more there are.
pub fn summary(names: &[impl AsRef<str>]) -> String {
    let listed: Vec<_> = names.iter().take(8).map(AsRef::as_ref).collect();
    let more = if names.len() > listed.len() {
        format!(" and {} more", names.len() - listed.len())
    } else {
        String::new()
    };
    listed.join(" ") + &more
}

impl<W: Write> Text<'_, W> {
    /// A state without the line that heads it.
    pub(super) fn body(&mut self, state: &State, previous: Option<&State>) -> io::Result<()> {
        if self.brief {
            self.in_brief(state, previous)?
        } else {
            self.full(state, previous)?
        }
        self.last = Some(state.snapshot.number);
        for output in &state.output {
            match output.stream {
                Stream::Out => self.remark("output:", &write_string(output.text.chars()))?,
                Stream::Err => self.remark("stderr:", &output.text)?,
            }
        }
        if let Some(note) = state.step().and_then(|step| step.note.as_ref()) {
            self.remark("note:", note)?;
        }
        Ok(())
    }
}

impl<W: Write> Dump for Text<'_, W> {
    fn state(&mut self, state: &State, previous: Option<&State>) -> io::Result<()> {
        let number = state.snapshot.number;
        match previous.and_then(State::step) {
            Some(step) if !self.brief => writeln!(self.out, "=> {number} {}", step.rule)?,
            None if number > 0 => {
                writeln!(self.out, "{}; state {number}", if self.last.is_some() { "\n" } else { "" })?
            }
            _ => {}
        }
        self.body(state, previous)
    }

    fn blank(&mut self, _: u64) -> io::Result<()> {
        writeln!(self.out, "\n=> {BLANK}")
    }

    fn finish(&mut self, outcome: &Outcome, _: u64) -> io::Result<()> {
        if let Some(problem) = &outcome.problem {
            self.remark(if problem.blame == Blame::Limit { "stopped:" } else { "error:" }, &problem.message)?;
            if let Some(place) = problem.span.and_then(|span| self.sources.place(span)) {
                self.remark("at:", &place.to_string())?;
            }
        }
        self.out.flush()
    }
}
