//! The text notation, in full and in brief.

use std::io::{self, Write};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::sheet::{self, Format};
use super::{Dump, printable, printable_lines};
use crate::engine::builtins::Stream;
use crate::engine::machine::Outcome;
use crate::engine::snapshot::{Definition, Definitions, Snapshot, State, Term};
use crate::engine::source::{Blame, Sources};
use crate::engine::value::print::write_string;

/// The width of `evaluate: `, to which the other labels are padded.
const LABEL: usize = 10;

pub(super) const BLANK: &str = "________________________________________________________________";

pub struct Text<'a, W> {
    pub out: W,
    pub sources: &'a Sources,
    style: TextStyle,
    /// The number of the last state that was written.
    last: Option<u64>,
    lines: Vec<u8>,
    /// The entries of that state with their text, since most will be in the next one too.
    entries: FxHashMap<*const Term, (Rc<Term>, Vec<u8>)>,
}

#[derive(Clone, Copy)]
pub struct TextStyle {
    pub width: usize,
    pub colour: bool,
    pub brief: bool,
}

/// The entries of `now` that are new or different.
pub fn changed<'d>(now: &'d Definitions, before: Option<&Definitions>) -> Vec<&'d Definition> {
    let before = before.map_or(&[][..], |before| &before.shown);
    // An entry that no step has touched is nearly always the same term still, in the same place.
    let is_kept = |(index, entry): &(usize, &Definition)| {
        before.get(*index).is_some_and(|old| Rc::ptr_eq(&old.term, &entry.term))
    };
    let mut doubtful: Vec<_> =
        now.shown.iter().enumerate().filter(|entry| !is_kept(entry)).map(|(_, entry)| entry).collect();
    if !doubtful.is_empty() {
        let known: FxHashMap<_, _> = before.iter().map(|entry| (&entry.name.text, &entry.term)).collect();
        let is_known = |entry: &Definition| {
            known.get(&entry.name.text).is_some_and(|old| **old == entry.term)
                || before.iter().any(|old| old.term == entry.term)
        };
        doubtful.retain(|entry| !is_known(entry));
    }
    doubtful
}

impl<'a, W: Write> Text<'a, W> {
    pub fn new(out: W, sources: &'a Sources, style: TextStyle) -> Self {
        Text { out, sources, style, last: None, lines: Vec::new(), entries: FxHashMap::default() }
    }

    fn format(&self, margin: usize) -> Format {
        Format { margin, width: self.style.width, has_colour: self.style.colour, has_carets: false }
    }

    /// Terms under one label.
    fn section<'t>(
        &mut self,
        mut label: &str,
        format: Format,
        terms: impl IntoIterator<Item = &'t Term>,
    ) -> io::Result<()> {
        self.lines.clear();
        for term in terms {
            sheet::write(&mut self.lines, std::mem::take(&mut label), term, format);
        }
        self.out.write_all(&self.lines)
    }

    fn store(&mut self, snapshot: &Snapshot) -> io::Result<()> {
        let format = self.format(LABEL);
        if self.entries.len() > 2 * (snapshot.objects.shown.len() + snapshot.defined.shown.len()) {
            self.entries.retain(|_, (term, _)| Rc::strong_count(term) > 1);
        }
        self.lines.clear();
        for (mut label, entries) in [("objects:", &snapshot.objects), ("defined:", &snapshot.defined)] {
            for entry in &entries.shown {
                let (_, text) = self.entries.entry(Rc::as_ptr(&entry.term)).or_insert_with(|| {
                    let mut text = Vec::new();
                    sheet::write(&mut text, "", &entry.term, format);
                    (entry.term.clone(), text)
                });
                self.lines.extend_from_slice(label.as_bytes());
                self.lines.extend_from_slice(&text[std::mem::take(&mut label).len()..]);
            }
        }
        self.out.write_all(&self.lines)
    }

    /// A line that is about the state rather than a part of it. In brief, that makes it a comment.
    fn remark(&mut self, label: &str, text: &str) -> io::Result<()> {
        let mut label = label;
        for line in printable_lines(text).lines() {
            let comment = if self.style.brief { "   ; " } else { "" };
            let label = std::mem::take(&mut label);
            writeln!(self.out, "{}", format!("{comment}{label:LABEL$}{line}").trim_end())?;
        }
        Ok(())
    }

    fn full(&mut self, state: &State, previous: Option<&State>) -> io::Result<()> {
        if let Some(step) = previous.and_then(State::step).filter(|step| !step.collected.is_empty()) {
            writeln!(self.out, "; garbage collected: {}", printable(&summary(&step.collected)))?;
        }
        self.store(&state.snapshot)?;
        let mut label = "threads:";
        for thread in &state.snapshot.threads {
            writeln!(
                self.out,
                "{:LABEL$}{}",
                std::mem::take(&mut label),
                printable(&format!("{} {}", thread.name, thread.status))
            )?;
            self.section("", self.format(LABEL + 2), &thread.evaluate)?;
        }
        self.section("evaluate:", Format { has_carets: true, ..self.format(LABEL) }, &state.evaluate())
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
        // A finished definition goes into the store in a step of its own, after which it reads the same.
        let text = |terms: &mut dyn Iterator<Item = &Term>| terms.map(Term::to_string).collect::<Vec<_>>();
        let is_stored =
            |previous: &&State| before.is_some() && previous.step().is_some_and(|step| step.result.is_none());
        if previous
            .filter(is_stored)
            .is_some_and(|previous| text(&mut previous.evaluate().iter()) == text(&mut terms.iter().copied()))
        {
            return Ok(());
        }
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
            self.section(arrow, self.format(3), terms)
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
        if self.style.brief {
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
        // No state shows an error that a test has caught.
        let catch = state.step().filter(|step| step.dropped > 0).and_then(|step| step.judgement.as_ref());
        if let Some(judgement) = catch.filter(|judgement| judgement.passed && !judgement.reason.is_empty()) {
            self.remark("note:", &judgement.reason)?;
        }
        Ok(())
    }
}

impl<W: Write> Dump for Text<'_, W> {
    fn state(&mut self, state: &State, previous: Option<&State>) -> io::Result<()> {
        let number = state.snapshot.number;
        match previous.and_then(State::step) {
            Some(step) if !self.style.brief => writeln!(self.out, "=> {number} {}", step.rule)?,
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
