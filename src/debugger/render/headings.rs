//! A file's top-level forms, each with what became of it in a run.

use super::printable;
use super::sentence::clipped;
use crate::engine::machine::{Outline, TestCount};
use crate::engine::source::{Datum, Source, Span};

const MOST_LETTERS: usize = 160;

pub struct Heading {
    pub span: Span,
    pub line: usize,
    /// Its beginning, on one line.
    pub text: String,
    /// Its first state, if it has taken a step.
    pub start: Option<u64>,
    pub tests: TestCount,
}

/// With those of a submodule in its place.
pub fn top_level_forms(forms: Vec<Datum>) -> Vec<Datum> {
    let opened = |form: Datum| match (form.head(), form.children()) {
        (Some("module+"), [_, _, body @ ..]) | (Some("module*"), [_, _, _, body @ ..]) => body.to_vec(),
        _ => vec![form],
    };
    forms.into_iter().flat_map(opened).collect()
}

pub fn headings(source: &Source, forms: &[Datum], outline: &Outline) -> Vec<Heading> {
    let is_label = |name: &str| name.starts_with('@') || matches!(name, "require" | "provide" | ":");
    let heading = |form: &Datum| {
        // A test that `(test)` has run is stepped again at the end.
        let run = outline.forms.iter().find(|run| form.span.contains(run.span));
        let words: Vec<_> = source.text[form.span.range()].split_whitespace().take(MOST_LETTERS).collect();
        Heading {
            span: form.span,
            line: source.line_of(form.span.start as usize),
            text: printable(&clipped(&words.join(" "), MOST_LETTERS)).into_owned(),
            start: run.map(|run| run.start),
            tests: run.map(|run| run.tests).unwrap_or_default(),
        }
    };
    forms.iter().filter(|form| !form.head().is_some_and(is_label)).map(heading).collect()
}

impl Heading {
    /// Empty if it has no tests that have run.
    pub fn verdict(&self) -> String {
        match (self.tests.run, self.tests.failed) {
            (0, _) => String::new(),
            (1, 0) => "✓ passes".to_owned(),
            (1, _) => "✗ fails".to_owned(),
            (run, 0) => format!("✓ {run} pass"),
            (run, failed) => format!("✗ {failed} of {run} fail"),
        }
    }
}
