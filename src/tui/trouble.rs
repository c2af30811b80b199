//! Getting to what has gone wrong: the next failed test or error, and the outline of the file.

use crossterm::event::{KeyCode, KeyEvent};

use super::keys::{self, Command, Direction};
use super::seek::{Goal, Landing, Search};
use super::stepper::Stepper;
use super::view::Mode;
use crate::debugger::render::headings::{Heading, headings};
use crate::debugger::render::sentence::sentence;

const PAGE: isize = 10;

impl Stepper {
    /// One that starts right here counts, unless this is what led here.
    pub(super) fn go_to_trouble(&mut self) {
        let here = self.position();
        self.start(Goal::Trouble { from: here + u64::from(self.last_trouble == Some(here)) });
    }

    /// A test has yet to fail at its start, so this says how it will.
    pub(super) fn arrive_at_trouble(&mut self, start: u64) {
        let failure = self.trace.outline().failures.iter().find(|failure| failure.start == start).copied();
        if let Some(failure) = failure.filter(|failure| failure.judged > start) {
            let verdict = sentence(&self.trace.moment(failure.judged, self.view()).state);
            self.message = Some(format!("{verdict} f goes to the next call."));
        }
        self.last_trouble = Some(start);
        self.show(start);
    }

    fn headings(&self) -> Vec<Heading> {
        headings(self.trace.about().sources.main(), &self.maps[0].forms, self.trace.outline())
    }

    pub(super) fn open_outline(&mut self) {
        let here = self.trace.outline().form_at(self.position()).map(|run| run.span);
        let selected =
            self.headings().iter().position(|heading| here.is_some_and(|span| heading.span.contains(span)));
        self.player.stop();
        self.mode = Mode::Outline { selected: selected.unwrap_or(0) };
    }

    pub(super) fn press_in_outline(&mut self, selected: usize, key: KeyEvent) {
        let headings = self.headings();
        let fails = |index: &usize| headings[*index].tests.failed > 0;
        let wanted = match keys::command(key) {
            _ if key.code == KeyCode::Enter => return self.go_to_heading(selected),
            Some(Command::Scroll(direction)) => selected.saturating_add_signed(direction.signed(1)),
            Some(Command::Page(direction)) => selected.saturating_add_signed(direction.signed(PAGE)),
            Some(Command::Edge(Direction::Back)) => 0,
            Some(Command::Edge(Direction::Forward)) => headings.len(),
            Some(Command::Trouble) => {
                (selected + 1..headings.len()).chain(0..selected).find(fails).unwrap_or(selected)
            }
            _ => return,
        };
        self.mode = Mode::Outline { selected: wanted.min(headings.len().saturating_sub(1)) };
    }

    /// A function's definition takes no step, so that leads to its next call.
    pub(super) fn go_to_heading(&mut self, index: usize) {
        let Some(heading) = self.headings().into_iter().nth(index) else { return };
        let function =
            self.maps[0].functions.iter().find(|function| function.start == heading.span.start as usize);
        self.mode = Mode::default();
        match function.map(|function| function.name) {
            Some(name) => self.start(Goal::Search(Search {
                wraps: true,
                ..Search::new(
                    Direction::Forward,
                    Landing::Before,
                    "That function is never called.",
                    move |glance| glance.step.callee.as_deref() == Some(name),
                )
            })),
            None => self.start(Goal::Place { form: heading.span, offset: 0 }),
        }
    }
}
