//! Playing: when the next move is due, and how many steps it takes.

use std::time::Duration;

use super::requests::Direction;

/// Steps a second.
const SPEEDS: [u32; 9] = [1, 2, 4, 8, 15, 30, 100, 1_000, 10_000];
const REDRAWS_A_SECOND: u32 = 30;

#[derive(Clone, Copy)]
pub struct Pace {
    pub direction: Direction,
    pub steps_a_second: u32,
}

pub struct Player {
    /// A place in [`SPEEDS`].
    speed: usize,
    next: Option<Move>,
}

struct Move {
    direction: Direction,
    due: Duration,
}

impl Default for Player {
    fn default() -> Player {
        Player { speed: 2, next: None }
    }
}

impl Player {
    pub fn speed(&self) -> u32 {
        SPEEDS[self.speed]
    }

    pub fn change_speed(&mut self, direction: Direction) {
        self.speed = self.speed.saturating_add_signed(direction.signed(1)).min(SPEEDS.len() - 1);
    }

    pub fn steps_in_a_move(&self) -> u64 {
        self.speed().div_ceil(REDRAWS_A_SECOND).into()
    }

    pub fn pace(&self) -> Option<Pace> {
        self.next.as_ref().map(|next| Pace { direction: next.direction, steps_a_second: self.speed() })
    }

    pub fn schedule(&mut self, direction: Direction, now: Duration) {
        let due = now + Duration::from_secs(self.steps_in_a_move()) / self.speed();
        self.next = Some(Move { direction, due });
    }

    /// Which way it was playing.
    pub fn stop(&mut self) -> Option<Direction> {
        self.next.take().map(|next| next.direction)
    }

    pub fn idle_for(&self, now: Duration) -> Option<Duration> {
        self.next.as_ref().map(|next| next.due.saturating_sub(now))
    }

    pub fn take_due(&mut self, now: Duration) -> Option<Direction> {
        self.next.take_if(|next| next.due <= now).map(|next| next.direction)
    }
}
