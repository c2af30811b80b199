//! Playing a world: the clock and the user give it its events.

use std::collections::VecDeque;
use std::time::Duration;

use crate::engine::events::Event;
use crate::engine::trace::{Stage, Trace};

/// A terminal does not say when a key goes up, so one counts as released once it has not repeated for this long.
const HELD: Duration = Duration::from_millis(250);
const LONGEST_TICK: f64 = 86_400.0;
/// Beyond this, a program that cannot keep up loses the newest events.
const MOST_PENDING: usize = 64;

pub struct Game {
    stage: Stage,
    pending: VecDeque<Event>,
    last_tick: Duration,
    /// The key that is down, and when it was last heard from.
    held: Option<(String, Duration)>,
    /// Whether a world has been found.
    pub has_begun: bool,
}

/// What a slice of play has come to.
pub enum Turn {
    Idle,
    /// The world waits in this state.
    Show(u64),
    /// The run has ended.
    Over,
}

impl Game {
    /// It plays the first world that waits from that state on.
    pub fn new(state: u64, now: Duration) -> Game {
        Game {
            stage: Stage::Running(state),
            pending: VecDeque::new(),
            last_tick: now,
            held: None,
            has_begun: false,
        }
    }

    pub fn push(&mut self, event: Event) {
        if self.pending.len() < MOST_PENDING {
            self.pending.push_back(event);
        }
    }

    pub fn press(&mut self, key: String, now: Duration) {
        if let Some((other, _)) = self.held.replace((key.clone(), now)).filter(|(other, _)| *other != key) {
            self.push(Event::Release(other));
        }
        self.push(Event::Key(key));
    }

    fn next_tick(&self) -> Option<Duration> {
        let Stage::Waiting { tick_seconds, .. } = self.stage else { return None };
        Some(self.last_tick + Duration::try_from_secs_f64(tick_seconds?.min(LONGEST_TICK)).ok()?)
    }

    /// `None` if nothing is due until the user does something.
    pub fn idle_for(&self, now: Duration) -> Option<Duration> {
        if !self.pending.is_empty() || !matches!(self.stage, Stage::Waiting { .. }) {
            return Some(Duration::ZERO);
        }
        let release = self.held.as_ref().map(|(_, since)| *since + HELD);
        self.next_tick().into_iter().chain(release).min().map(|due| due.saturating_sub(now))
    }

    fn due(&mut self, now: Duration) -> Option<Event> {
        if let Some(event) = self.pending.pop_front() {
            return Some(event);
        }
        if let Some((key, _)) = self.held.take_if(|(_, since)| *since + HELD <= now) {
            return Some(Event::Release(key));
        }
        self.next_tick().filter(|due| *due <= now)?;
        self.last_tick = now;
        Some(Event::Tick(1))
    }

    pub fn advance(&mut self, trace: &mut dyn Trace, now: Duration) -> Turn {
        let from = match self.stage {
            Stage::Running(state) => state,
            Stage::Over => return Turn::Over,
            Stage::Waiting { state, .. } => {
                if !self.due(now).is_some_and(|event| trace.deliver(state, event)) {
                    return Turn::Idle;
                }
                trace.explore(state);
                state + 1
            }
        };
        self.stage = trace.find_stage(from);
        match self.stage {
            Stage::Waiting { state, .. } => {
                self.has_begun = true;
                Turn::Show(state)
            }
            Stage::Running(_) => Turn::Idle,
            Stage::Over => Turn::Over,
        }
    }
}
