//! The work that takes more than one slice: jumps and searches, playing, saving, and looking ahead.

use std::time::Duration;

use super::Debugger;
use super::player::Pace;
use super::requests::{Answer, Direction};
use super::seek::{Goal, Job, Progress};
use crate::engine::work::Work;

/// While idle, the run is explored this far ahead, so that a short one knows its length.
const LOOK_AHEAD: u64 = 200_000;
const LOOK_AHEAD_WORK: Work = Work(1 << 19);

/// A goal that is reached within so many slices is answered with the request.
const SLICES_AT_ONCE: usize = 4;

/// How far to run the program while there is nothing else to do.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LookAhead {
    Little,
    /// For the verdicts of all its tests.
    ToTheEnd,
}

impl Debugger {
    /// Does a slice of whatever is due. `None` if nothing was.
    pub fn work(&mut self, look_ahead: LookAhead, now: Duration) -> Option<Vec<Answer>> {
        let has_worked =
            if self.is_in_world() { self.advance_game(now) } else { self.advance(look_ahead, now) };
        has_worked.then(|| std::mem::take(&mut self.answers))
    }

    fn advance(&mut self, look_ahead: LookAhead, now: Duration) -> bool {
        if self.is_saving() {
            self.advance_saving();
        } else if self.job.is_some() {
            self.advance_job();
        } else if let Some(direction) = self.player.take_due(now) {
            self.play(direction, now);
        } else if self.wants_to_look_ahead(look_ahead) {
            self.trace.explore_a_little(self.trace.extent().last + LOOK_AHEAD / 4);
        } else {
            return self.look_for_calls();
        }
        true
    }

    /// How long until there is [`work`](Self::work) to do. `None` if there is none until the next request.
    pub fn idle_for(&self, look_ahead: LookAhead, now: Duration) -> Option<Duration> {
        if let Some(game) = &self.game {
            return game.idle_for(now);
        }
        let lacks_calls = self.calls.as_ref().is_some_and(|calls| !calls.is_complete());
        if self.progress().is_some() || self.wants_to_look_ahead(look_ahead) || lacks_calls {
            return Some(Duration::ZERO);
        }
        self.player.idle_for(now)
    }

    /// The state that a jump, a search or a save has got to, if one is under way.
    pub fn progress(&self) -> Option<u64> {
        self.notebook.saved_to().or(self.job.as_ref().map(|job| job.reached))
    }

    pub fn is_seeking(&self) -> bool {
        self.job.is_some()
    }

    pub fn is_saving(&self) -> bool {
        self.notebook.saved_to().is_some()
    }

    pub fn pace(&self) -> Option<Pace> {
        self.player.pace()
    }

    fn wants_to_look_ahead(&self, look_ahead: LookAhead) -> bool {
        let extent = self.trace.extent();
        let wants_verdicts = look_ahead == LookAhead::ToTheEnd && self.trace.runaway().is_none();
        let is_early = extent.last < LOOK_AHEAD && self.trace.work() < LOOK_AHEAD_WORK;
        !extent.complete && (is_early || wants_verdicts)
    }

    /// Whether there was any looking left to do.
    pub(super) fn look_for_calls(&mut self) -> bool {
        let Some(calls) = self.calls.as_mut().filter(|calls| !calls.is_complete()) else { return false };
        calls.advance(&mut *self.trace);
        true
    }

    pub(super) fn start(&mut self, goal: Goal) {
        self.job = Some(Job::new(goal, self.position()));
        let work_before = self.trace.work();
        for _ in 0..SLICES_AT_ONCE {
            if self.trace.work() - work_before < LOOK_AHEAD_WORK {
                self.advance_job();
            }
        }
    }

    fn advance_job(&mut self) {
        let Some(mut job) = self.job.take() else { return };
        match job.advance(&mut *self.trace) {
            Progress::Working => self.go_on_or_pause(job),
            Progress::Arrived(number) if matches!(job.goal, Goal::Trouble { .. }) => {
                self.arrive_at_trouble(number)
            }
            Progress::Arrived(number) => {
                if job.has_wrapped {
                    self.say("The search has gone on from the other end.");
                }
                self.show(number);
            }
            Progress::Failed(reason) => self.say(reason),
        }
    }

    /// A move with no end in sight pauses once, before a recursion has used up the memory.
    fn go_on_or_pause(&mut self, job: Job) {
        let may_pause = !self.knows_runaway && job.is_open_ended(self.trace.extent().last);
        let Some(activity) = may_pause.then(|| self.trace.runaway()).flatten() else {
            self.job = Some(job);
            return;
        };
        if let Goal::State(_) | Goal::Trouble { .. } = job.goal {
            self.show(job.reached);
        }
        self.knows_runaway = true;
        self.say(format!("Paused: {activity} The same key goes on."));
    }

    pub(super) fn toggle_playing(&mut self, direction: Direction, now: Duration) {
        if self.player.stop() != Some(direction) {
            self.play(direction, now);
        }
    }

    pub(super) fn change_speed(&mut self, direction: Direction) {
        self.player.change_speed(direction);
        self.say(format!("Playing goes at {} steps a second.", self.player.speed()));
    }

    /// Moves on by one redraw's worth of steps, and goes on playing unless that reaches an end or a breakpoint.
    fn play(&mut self, direction: Direction, now: Duration) {
        let from = self.position();
        let steps = self.player.steps_in_a_move();
        let wanted = if direction == Direction::Forward { from + steps } else { from.saturating_sub(steps) };
        let breakpoint = self.breakpoint_between(from, wanted);
        self.show(breakpoint.unwrap_or(wanted));
        let is_at_edge = match direction {
            Direction::Forward => self.moment.state.outcome().is_some(),
            Direction::Back => self.moment.previous.is_none(),
        };
        if breakpoint.is_none() && !is_at_edge {
            self.player.schedule(direction, now);
        }
    }

    pub(super) fn start_saving(&mut self) {
        let position = self.position();
        self.notebook.start_saving(&*self.trace, position);
        self.advance_saving();
    }

    fn advance_saving(&mut self) {
        self.answers.extend(self.notebook.advance_saving().map(Answer::File));
    }

    /// A jump stops where it has got to. A search has got nowhere until it finds something.
    pub(super) fn cancel(&mut self) {
        if self.notebook.stop_saving() {
            self.say("Nothing was saved.");
            return;
        }
        let was_playing = self.player.stop().is_some();
        if let Some(job) = self.job.take() {
            if matches!(job.goal, Goal::State(_)) {
                let latest = self.trace.latest(self.detail.view());
                self.present(latest);
            }
            self.say("Stopped.");
        } else if !was_playing {
            self.targets.picked = None;
            self.answers.push(Answer::Unpicked);
        }
    }
}
