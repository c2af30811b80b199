//! Breakpoints and watches. One that could never stop anything is refused.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::Debugger;
use crate::engine::snapshot::{EntryName, Name, ObjectId};
use crate::engine::source::{FileId, Span};
use crate::engine::trace::{Moment, ScannedStep};

/// How much of a run is looked through for a name that is to be watched.
const MOST_SEARCHED: u64 = 50_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SourceLine {
    pub file: FileId,
    pub line: usize,
}

/// What the user has marked to move to.
#[derive(Default)]
pub struct Targets {
    pub picked: Option<Span>,
    pub lines: BTreeSet<SourceLine>,
    pub functions: BTreeSet<String>,
    pub watched: Option<Name>,
    pub query: Option<String>,
}

impl Targets {
    /// The picked expression, or else the redex.
    pub fn source_cursor(&self, moment: &Moment) -> Span {
        self.picked.or(moment.state.snapshot.expression.span).unwrap_or(Span::new(FileId::MAIN, 0..0))
    }
}

impl Debugger {
    /// The function whose definition starts on a line.
    fn function_on(&self, SourceLine { file, line }: SourceLine) -> Option<&'static str> {
        let range = self.trace.about().sources.get(file)?.line_range(line);
        let functions = &self.maps.get(file.0 as usize)?.functions;
        functions.iter().find(|function| range.contains(&function.start)).map(|function| function.name)
    }

    /// A line stops the first of a row of steps on it. The first line of a function stops each call instead.
    pub(super) fn at_breakpoint(&self) -> impl Fn(&ScannedStep) -> bool + use<> {
        let mut functions = self.targets.functions.clone();
        let mut lines = Vec::new();
        for place in &self.targets.lines {
            let Some(source) = self.trace.about().sources.get(place.file) else { continue };
            match self.function_on(*place) {
                Some(name) => drop(functions.insert(name.to_owned())),
                None => lines.push(Span::new(place.file, source.line_range(place.line))),
            }
        }
        let last_on_a_line = Cell::new(None);
        move |scanned| {
            let is_on_a_line = scanned
                .span
                .is_some_and(|span| lines.iter().any(|line| line.contains(Span { end: span.start, ..span })));
            let is_entering =
                is_on_a_line && last_on_a_line.replace(Some(scanned.number + 1)) != Some(scanned.number);
            is_entering
                || scanned.step.callee.as_ref().is_some_and(|callee| functions.contains(callee.as_str()))
        }
    }

    pub(super) fn toggle_breakpoint(&mut self, line: Option<usize>) {
        let cursor = self.targets.source_cursor(&self.moment);
        let Some((source, map)) =
            self.trace.about().sources.get(cursor.file).zip(self.maps.get(cursor.file.0 as usize))
        else {
            return;
        };
        let line = line.unwrap_or(source.line_of(cursor.start as usize));
        let place = SourceLine { file: cursor.file, line };
        let last_line = source.line_of(source.text.trim_end().len());
        let message = if self.targets.lines.remove(&place) {
            format!("No breakpoint on line {line} any more.")
        } else if !(1..=last_line).contains(&line) {
            format!("There is no line {line}: the last is {last_line}.")
        } else if let Some(name) = self.function_on(place) {
            self.targets.lines.insert(place);
            format!("Breakpoint on line {line}: c runs to the next call of {name}, C to the last.")
        } else if map.steps_within(source.line_range(line)) {
            self.targets.lines.insert(place);
            format!("Breakpoint on line {line}: c runs to it, C runs back to it.")
        } else {
            format!("Nothing on line {line} takes a step, so a breakpoint there would never stop.")
        };
        self.say(message);
    }

    pub(super) fn toggle_function_breakpoint(&mut self, name: &str) {
        let is_known = name == "lambda" || self.maps.iter().any(|map| map.may_define_function(name));
        let message = if self.targets.functions.remove(name) {
            format!("No breakpoint on {name} any more.")
        } else if is_known {
            self.targets.functions.insert(name.to_owned());
            format!("Breakpoint on {name}: c runs to its next call, C to its last.")
        } else if self.maps.iter().any(|map| map.mentions(name)) {
            format!(
                "{name} is not a function that this program defines, so it would never stop. / finds the steps that have it."
            )
        } else {
            format!("This program has no function {name}.")
        };
        self.say(message);
    }

    /// In a run too long to look through, a name that the program has may be right.
    fn has_entry(&mut self, name: &str) -> bool {
        let is_it = |entry: &EntryName| entry.answers_to(name);
        let snapshot = &self.moment.state.snapshot;
        let mut is_found =
            snapshot.objects.shown.iter().chain(&snapshot.defined.shown).any(|entry| is_it(&entry.name));
        self.trace.explore_a_little(MOST_SEARCHED);
        if !is_found {
            self.trace.scan(0..MOST_SEARCHED.min(self.trace.extent().last + 1), None, &mut |scanned| {
                is_found = scanned.step.touched.iter().any(|(entry, _)| is_it(entry));
                if is_found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        }
        let extent = self.trace.extent();
        let stem = name.trim_end_matches(|last: char| last.is_ascii_digit());
        let variable = stem.strip_suffix("loc").or(stem.strip_suffix('_')).unwrap_or(name);
        let is_plausible = ObjectId::read(name).is_some()
            || self.maps.iter().any(|map| map.mentions(name) || map.mentions(variable));
        is_found || (is_plausible && (!extent.complete || extent.last > MOST_SEARCHED))
    }

    /// `o1` will do for `<o1>`, unless the program has a name like that.
    pub(super) fn watch(&mut self, name: &str) {
        let is_bare_object =
            ObjectId::read(&format!("<{name}>")).is_some() && !self.maps.iter().any(|map| map.mentions(name));
        let name = if is_bare_object { format!("<{name}>") } else { name.to_owned() };
        if name.is_empty() {
            self.targets.watched = None;
        } else if self.has_entry(&name) {
            self.say(format!(
                "Watching {name}: m goes to where it was made, . and , to its next and last change."
            ));
            self.targets.watched = Some(name.into());
        } else {
            self.say(format!(
                "Nothing under objects or defined is ever called {name}, so there is nothing to watch."
            ));
        }
    }
}
