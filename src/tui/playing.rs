//! What `i` leads into: a world to play, a line of input, or the transformers of macros.

use crossterm::event::{Event, KeyCode};

use super::game::{Game, Turn};
use super::session::Alternative;
use super::stepper::Stepper;
use super::view::Mode;
use crate::engine::snapshot::Figure;

impl Stepper {
    pub fn is_in_world(&self) -> bool {
        self.game.is_some()
    }

    pub(super) fn awaited_line(&self) -> Option<usize> {
        let cause = self.moment.state.outcome()?.problem.as_ref()?.cause;
        if let crate::engine::source::Cause::AwaitsLine(index) = cause { Some(index) } else { None }
    }

    pub(super) fn supply_line(&mut self, line: &str) {
        if let Some(index) = self.awaited_line() {
            self.trace.supply_line(index, Some(line).filter(|line| *line != "#<eof>"));
            self.rearrange();
        }
    }

    pub(super) fn switch_detail(&mut self) {
        let here = self.position();
        let Some(Alternative { trace, places }) = &mut self.alternative else { return };
        let there = places.iter().rfind(|(ours, _)| *ours <= here).map_or(0, |(_, theirs)| *theirs);
        places.iter_mut().for_each(|(ours, theirs)| std::mem::swap(ours, theirs));
        std::mem::swap(&mut self.trace, trace);
        let message = match self.trace.extent().last.cmp(&trace.extent().last) {
            std::cmp::Ordering::Greater => {
                "Now → steps into each transformer. i goes back to one step for each use."
            }
            std::cmp::Ordering::Less => "Now each use takes one step. i steps into the transformers again.",
            std::cmp::Ordering::Equal => "No macro here has a procedure to step into.",
        };
        self.message = Some(message.to_owned());
        self.job = None;
        self.notebook.clear();
        self.forget_sizes();
        self.show(there);
    }

    pub(super) fn enter_world(&mut self) {
        if self.reload.is_none() {
            return self.message = Some("A saved trace has only the events that were saved.".to_owned());
        }
        self.player.stop();
        self.job = None;
        self.game = Some(Game::from(self.position()));
        self.mode = Mode::InWorld;
        self.advance_game();
    }

    pub(super) fn leave_world(&mut self, message: &str) {
        self.game = None;
        self.mode = Mode::default();
        self.message = Some(message.to_owned());
        self.rearrange();
    }

    /// Whether there is anything new to see.
    pub(super) fn advance_game(&mut self) -> bool {
        let Some(game) = &mut self.game else { return false };
        match game.advance(&mut *self.trace) {
            Turn::Idle => return false,
            Turn::Show(state) => {
                self.screen.gallery.forget();
                self.show(state);
            }
            Turn::Over if game.has_begun => {
                self.show(u64::MAX);
                self.leave_world(
                    "The world has ended. ( goes back to a key press, and i plays on from there.",
                );
            }
            Turn::Over => self.leave_world("No world is run from here on."),
        }
        true
    }

    pub(super) fn pass_to_world(&mut self, event: &Event) {
        self.mode = Mode::InWorld;
        match (event, &mut self.game) {
            (Event::Key(key), _) if key.code == KeyCode::Esc => {
                self.leave_world("Paused. ( goes back to a key press, and i plays on from where you are.");
            }
            (Event::Key(key), Some(game)) => game.press(key.code),
            (Event::Mouse(mouse), Some(game)) => {
                if let Some((placement, size)) =
                    self.screen.stage.zip(self.world.as_ref().and_then(Figure::size))
                {
                    game.point(*mouse, placement, size);
                }
            }
            _ => {}
        }
    }
}
