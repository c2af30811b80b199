//! The keys of the outline, which lists the file's forms.

use crossterm::event::{KeyCode, KeyEvent};

use super::keys::{self, Command};
use super::stepper::Stepper;
use super::view::Mode;
use crate::debugger::{Direction, Move, Request};

const PAGE: isize = 10;

impl Stepper {
    pub(super) fn open_outline(&mut self) {
        self.send(Request::Pause);
        self.mode = Mode::Outline { selected: self.debugger.present_heading().unwrap_or(0) };
    }

    pub(super) fn press_in_outline(&mut self, selected: usize, key: KeyEvent) {
        let headings = self.debugger.headings();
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

    pub(super) fn go_to_heading(&mut self, index: usize) {
        self.mode = Mode::default();
        self.send(Request::Move(Move::Heading(index)));
    }
}
