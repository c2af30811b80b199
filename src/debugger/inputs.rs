//! What the user can put into a run: a thread's turn, a line of input, and the events of a world.

use std::time::Duration;

use super::Debugger;
use super::game::{Game, Turn};
use super::requests::Answer;
use crate::engine::events::Event;
use crate::engine::source::Cause;

impl Debugger {
    pub(super) fn pass_turn(&mut self) {
        let here = self.position();
        if self.trace.pass_turn(here) {
            self.show(here);
        } else {
            self.say("No other thread can be chosen here.");
        }
    }

    /// The index of the line of input that the run has stopped for.
    pub fn awaited_line(&self) -> Option<usize> {
        let cause = self.moment.state.outcome()?.problem.as_ref()?.cause;
        if let Cause::AwaitsLine(index) = cause { Some(index) } else { None }
    }

    pub(super) fn supply_line(&mut self, line: Option<&str>) {
        if let Some(index) = self.awaited_line() {
            self.trace.supply_line(index, line);
            self.refresh();
        }
    }

    pub fn is_in_world(&self) -> bool {
        self.game.is_some()
    }

    pub(super) fn enter_world(&mut self, now: Duration) {
        if !self.can_reload() {
            self.say("A saved trace has only the events that were saved.");
            return;
        }
        self.player.stop();
        self.job = None;
        self.game = Some(Game::new(self.position(), now));
        self.advance_game(now);
    }

    pub(super) fn pause_world(&mut self) {
        self.leave_world("Paused. ( goes back to a key press, and i plays on from where you are.");
    }

    fn leave_world(&mut self, message: &str) {
        self.game = None;
        self.say(message);
        self.refresh();
    }

    pub(super) fn press_key(&mut self, key: String, now: Duration) {
        if let Some(game) = &mut self.game {
            game.press(key, now);
        }
    }

    pub(super) fn send_event(&mut self, event: Event) {
        if let Some(game) = &mut self.game {
            game.push(event);
        }
    }

    /// Whether there is anything new to see.
    pub(super) fn advance_game(&mut self, now: Duration) -> bool {
        let Some(game) = &mut self.game else { return false };
        match game.advance(&mut *self.trace, now) {
            Turn::Idle => return false,
            Turn::Show(state) => {
                self.answers.push(Answer::WorldDrawn);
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
}
