//! JSON Lines: a header, a line for each state, and an outcome.

use std::io::{self, Write};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde::Serialize;
use smallvec::{SmallVec, smallvec};

use super::Dump;
use super::json_term::{self, Places, Surroundings};
use crate::engine::builtins::Stream;
use crate::engine::machine::{Outcome, TestCount};
use crate::engine::options::{Model, Options};
use crate::engine::snapshot::{Snapshot, State, Term};
use crate::engine::source::{Blame, Pasted, Place, Sources, Span};
use crate::engine::trace::About;
use crate::engine::trace::saved::File;

#[derive(Serialize)]
struct Header<'a> {
    format: &'static str,
    version: u32,
    language: &'static str,
    model: Model,
    source: &'a str,
    name: &'a str,
    path: Option<&'a str>,
    options: &'a Options,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    required: &'a [File],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    pasted: &'a [Pasted],
}

#[derive(Serialize)]
struct SpanField<'a> {
    file: &'a str,
    line: usize,
    column: usize,
    start: u32,
    end: u32,
}

#[derive(Serialize)]
struct OutcomeLine<'a> {
    outcome: &'static str,
    steps: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    span: Option<SpanField<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tests: Option<TestCount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    unsupported: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<u8>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    read: Vec<crate::engine::disk::Reading>,
}

pub struct JsonLines<'a, W> {
    out: W,
    sources: &'a Sources,
    disk: &'a crate::engine::disk::Disk,
    /// The last state's entries with their JSON, most of which the next state has too.
    entries: Vec<(Rc<Term>, Vec<u8>)>,
    surroundings: Surroundings,
    /// The JSON of each place that a redex has been at.
    spans: FxHashMap<Option<Span>, Vec<u8>>,
    /// The line that is being written.
    text: Vec<u8>,
}

impl<'a, W: Write> JsonLines<'a, W> {
    fn new(out: W, about: &'a About) -> Self {
        JsonLines {
            out,
            sources: &about.sources,
            disk: &about.disk,
            entries: Vec::new(),
            surroundings: Surroundings::default(),
            spans: FxHashMap::default(),
            text: Vec::new(),
        }
    }

    pub fn start(out: W, about: &'a About) -> io::Result<Self> {
        let mut dump = JsonLines::new(out, about);
        let main = about.sources.main();
        let language = about.language.name;
        let model = about.model;
        let files = File::all(&about.sources);
        // The step limit that a command has by default is no part of the run.
        let options = Options {
            max_steps: if about.options.steps_chosen { about.options.max_steps } else { u64::MAX },
            ..about.options.clone()
        };
        dump.line(&Header {
            format: "rktstep-trace",
            version: 1,
            language,
            model,
            source: &main.text,
            name: &main.name,
            path: files[0].path.as_deref(),
            options: &options,
            required: &files[1..],
            pasted: &main.pasted,
        })?;
        Ok(dump)
    }

    fn line(&mut self, fields: &impl Serialize) -> io::Result<()> {
        line(&mut self.out, fields)
    }

    #[inline(always)]
    fn put(&mut self, text: &str) {
        self.text.extend_from_slice(text.as_bytes());
    }

    fn put_store(&mut self, snapshot: &Snapshot) {
        let mut known = std::mem::take(&mut self.entries).into_iter();
        for (field, entries) in
            [(",\"objects\":[", &snapshot.objects), ("],\"defined\":[", &snapshot.defined)]
        {
            self.put(field);
            for (index, entry) in entries.shown.iter().enumerate() {
                let position =
                    known.as_slice().iter().take(4).position(|(term, _)| Rc::ptr_eq(term, &entry.term));
                let (term, json) = position.and_then(|skipped| known.nth(skipped)).unwrap_or_else(|| {
                    let mut json = Vec::new();
                    json_term::write(&mut json, &entry.term);
                    (entry.term.clone(), json)
                });
                self.put(if index > 0 { "," } else { "" });
                self.text.extend_from_slice(&json);
                self.entries.push((term, json));
            }
        }
    }

    /// Gives the places of the marks in each.
    fn put_forms(&mut self, state: &State) -> SmallVec<[Places; 1]> {
        if let Some(places) = self.surroundings.write_form(&mut self.text, state) {
            return smallvec![places];
        }
        let put_form = |(index, form)| {
            self.put(if index > 0 { "," } else { "" });
            json_term::write(&mut self.text, form)
        };
        state.evaluate().iter().enumerate().map(put_form).collect()
    }

    fn put_term(&mut self, field: &str, term: Option<&Term>) {
        self.put(field);
        match term {
            Some(term) => drop(json_term::write(&mut self.text, term)),
            None => self.put("null"),
        }
    }

    /// Its text is copied if it is in the line already.
    fn put_redex(&mut self, field: &str, redex: Option<&Term>, places: &[Places]) {
        match places {
            [Places { redex_in_line: written, .. }] if !written.is_empty() => {
                self.put(field);
                self.put("\"");
                self.text.extend_from_within(written.clone());
                self.put("\"");
            }
            _ => self.put_term(field, redex),
        }
    }

    /// `field` is all that comes before the value.
    #[inline(always)]
    fn put_field(&mut self, field: &str, value: &impl Serialize) -> io::Result<()> {
        self.put(field);
        Ok(serde_json::to_writer(&mut self.text, value)?)
    }

    #[inline(always)]
    fn put_if_any(&mut self, field: &str, value: Option<impl Serialize>) -> io::Result<()> {
        value.map_or(Ok(()), |value| self.put_field(field, &value))
    }

    fn put_span(&mut self, span: Option<Span>) -> io::Result<()> {
        self.put(",\"span\":");
        match self.spans.get(&span) {
            Some(json) => self.text.extend_from_slice(json),
            None => {
                let json = serde_json::to_vec(&self.span(span))?;
                self.text.extend_from_slice(&json);
                self.spans.insert(span, json);
            }
        }
        Ok(())
    }

    /// What a state's line has after its terms.
    fn put_particulars(&mut self, state: &State, span: Option<Span>, places: &[Places]) -> io::Result<()> {
        let snapshot = &state.snapshot;
        let step = state.step();
        let written = |stream| -> String {
            let outputs = state.output.iter().filter(|output| output.stream == stream);
            outputs.map(|output| output.text.as_str()).collect()
        };
        let redex_at = places.first().and_then(|first| first.redex.as_ref()).map(|bytes| bytes.start);
        let result_at = places
            .iter()
            .enumerate()
            .find_map(|(form, places)| places.result.as_ref().map(|bytes| [form, bytes.start, bytes.end]));
        self.put_field(",\"output\":", &written(Stream::Out))?;
        self.put_if_any(",\"stderr\":", Some(written(Stream::Err)).filter(|text| !text.is_empty()))?;
        self.put_field(",\"depth\":", &snapshot.expression.depth())?;
        self.put_field(",\"form\":", &snapshot.form)?;
        self.put_span(span)?;
        self.put_if_any(",\"collected\":", step.and_then(|step| unless_empty(&step.collected)))?;
        self.put_field(",\"redex_at\":", &redex_at)?;
        self.put_field(",\"result_at\":", &result_at)?;
        if let Some(step) = step {
            self.put_if_any(",\"callee\":", step.callee.as_ref())?;
            self.put_if_any(",\"note\":", step.note.as_ref())?;
            self.put_if_any(",\"verdict\":", step.judgement.as_ref())?;
            self.put_if_any(",\"pictures\":", unless_empty(&step.figures))?;
        }
        self.put_field(",\"kept\":", &step.map(|step| step.kept))?;
        self.put_if_any(",\"dropped\":", step.map(|step| step.dropped).filter(|dropped| *dropped > 0))?;
        self.put_if_any(",\"threads\":", unless_empty(&snapshot.threads))
    }

    fn span(&self, span: Option<Span>) -> Option<SpanField<'a>> {
        let span = span?;
        let Place { file, line, column } = self.sources.place(span)?;
        Some(SpanField { file, line, column, start: span.start, end: span.end })
    }
}

/// A state's line, without its line break.
pub fn line_of_state(state: &State, about: &About) -> String {
    let mut line = Vec::new();
    JsonLines::new(&mut line, about).state(state, None).expect("writing to memory cannot fail");
    String::from_utf8_lossy(&line).trim_end().to_owned()
}

pub fn of_state(state: &State, about: &About) -> serde_json::Value {
    serde_json::from_str(&line_of_state(state, about)).expect("a state's line is JSON")
}

fn unless_empty<T>(items: &[T]) -> Option<&[T]> {
    (!items.is_empty()).then_some(items)
}

/// JSON escapes the control characters of ASCII. The others that a terminal acts on are escaped here, from `start` on.
fn end_line(text: &mut Vec<u8>, start: usize) {
    if !super::is_plain(&text[start..]) {
        let raw = text.split_off(start);
        text.extend_from_slice(super::printable(&String::from_utf8_lossy(&raw)).as_bytes());
    }
    text.push(b'\n');
}

pub fn line(out: &mut (impl Write + ?Sized), fields: &impl Serialize) -> io::Result<()> {
    let mut text = serde_json::to_vec(fields)?;
    end_line(&mut text, 0);
    out.write_all(&text)
}

impl<W: Write> Dump for JsonLines<'_, W> {
    fn state(&mut self, state: &State, _: Option<&State>) -> io::Result<()> {
        let snapshot = &state.snapshot;
        let step = state.step();
        let redex = snapshot.expression.focus.as_ref().filter(|_| state.has_redex());
        self.text.clear();
        self.put_field("{\"step\":", &snapshot.number)?;
        self.put_store(snapshot);
        self.put("],\"evaluate\":[");
        let places = self.put_forms(state);
        self.put_field("],\"rule\":", &step.map(|step| step.rule))?;
        self.put_redex(",\"redex\":", redex, &places);
        self.put_term(",\"result\":", step.and_then(|step| step.result.as_ref().or(redex)));
        let end_of_terms = self.text.len();
        self.put_particulars(state, redex.and(snapshot.expression.span), &places)?;
        self.put("}");
        end_line(&mut self.text, end_of_terms);
        self.out.write_all(&self.text)
    }

    fn shows_both_sides(&self) -> bool {
        false
    }

    fn finish(&mut self, outcome: &Outcome, steps: u64) -> io::Result<()> {
        let problem = outcome.problem.as_deref();
        self.line(&OutcomeLine {
            outcome: problem
                .map_or("value", |problem| if problem.blame == Blame::Limit { "limit" } else { "error" }),
            steps,
            message: problem.map(|problem| problem.message.as_str()),
            span: self.span(problem.and_then(|problem| problem.span)),
            tests: Some(outcome.tests).filter(|tests| tests.run > 0),
            help: problem.and_then(|problem| problem.help.as_deref()),
            unsupported: problem.is_some_and(|problem| problem.blame == Blame::Unsupported),
            status: Some(outcome.status).filter(|status| *status != 0),
            read: self.disk.readings(),
        })?;
        self.out.flush()
    }
}
