//! Getting to what has gone wrong: the next failed test or error, and the outline of the file.

use super::Debugger;
use super::render::headings::{Heading, headings};
use super::render::sentence::sentence;
use super::requests::Direction;
use super::seek::{Goal, Landing, Search};

impl Debugger {
    /// One that starts right here counts, unless this is what led here.
    pub(super) fn next_trouble(&self) -> Goal {
        let here = self.position();
        Goal::Trouble { from: here + u64::from(self.last_trouble == Some(here)) }
    }

    /// A test has yet to fail at its start, so this says how it will.
    pub(super) fn arrive_at_trouble(&mut self, start: u64) {
        let failure = self.trace.outline().failures.iter().find(|failure| failure.start == start).copied();
        if let Some(failure) = failure.filter(|failure| failure.judged > start) {
            let verdict = sentence(&self.moment_at(failure.judged).state);
            self.say(format!("{verdict} f goes to the next call."));
        }
        self.last_trouble = Some(start);
        self.show(start);
    }

    /// The main file's top-level forms.
    pub fn headings(&self) -> Vec<Heading> {
        headings(self.trace.about().sources.main(), &self.maps[0].forms, self.trace.outline())
    }

    /// The place among those of the form that is being evaluated.
    pub fn present_heading(&self) -> Option<usize> {
        let here = self.trace.outline().form_at(self.position())?.span;
        self.headings().iter().position(|heading| heading.span.contains(here))
    }

    /// A function's definition takes no step, so that leads to its next call.
    pub(super) fn heading_goal(&self, index: usize) -> Option<Goal> {
        let form = self.headings().get(index)?.span;
        let Some(function) =
            self.maps[0].functions.iter().find(|function| function.start == form.start as usize)
        else {
            return Some(Goal::Place { form, offset: 0 });
        };
        let name = function.name;
        let search = Search::new(
            Direction::Forward,
            Landing::Before,
            "That function is never called.",
            move |scanned| scanned.step.callee.as_deref() == Some(name),
        );
        Some(Goal::Search(Search { wraps: true, ..search }))
    }
}
