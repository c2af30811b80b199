//! The screen of one program: it passes requests to the debugger, and follows its answers.

use std::time::{Duration, Instant};

use super::keys::Command;
use super::screen::Screen;
use super::session::{Destination, Session};
use super::view::{Appearance, BLOCK, Mode, Pane, Scene};
use super::watcher::{Watcher, watcher_of};
use crate::debugger::{Answer, Debugger, LookAhead, Request};
use crate::engine::trace::Moment;

/// With more entries and frames than this, the panes are full anyway, and looking at neighbours would be slow.
const SMALL_STATE: usize = 200;

/// The moments around the present one, by which the panes are sized.
struct Neighbours {
    block: u64,
    moments: Vec<Moment>,
}

pub struct Stepper {
    pub(super) debugger: Debugger,
    /// The debugger's time counts from this.
    started: Instant,
    watcher: Watcher,
    pub(super) destination: Destination,
    pub(super) mode: Mode,
    pub(super) message: Option<String>,
    /// By which a command that would lose notes can be insisted on.
    pub(super) last_command: Option<Command>,
    pub(super) appearance: Appearance,
    neighbours: Option<Neighbours>,
    pub(super) screen: Screen,
}

impl Stepper {
    pub fn new(Session { trace, reload, notes, destination, alternative }: Session) -> Stepper {
        Stepper {
            watcher: watcher_of(&*trace),
            debugger: Debugger::new(trace, notes).with_reloader(reload).with_alternative(alternative),
            started: Instant::now(),
            destination,
            mode: Mode::default(),
            message: None,
            last_command: None,
            appearance: Appearance::default(),
            neighbours: None,
            screen: Screen::default(),
        }
    }

    pub(super) fn send(&mut self, request: Request) {
        let answers = self.debugger.ask(request, self.started.elapsed());
        self.follow(answers);
    }

    fn follow(&mut self, answers: Vec<Answer>) {
        for answer in answers {
            match answer {
                Answer::Moved(_) => self.screen.follow(),
                Answer::Changed => self.forget_sizes(),
                Answer::Loaded => self.watcher = watcher_of(self.debugger.trace()),
                Answer::LoadFailed(problem) => self.mode = Mode::Problem(problem),
                Answer::Message(message) => self.message = Some(message),
                Answer::Picked => self.focus_source(),
                Answer::Unpicked => self.appearance.focus = Pane::Evaluate,
                Answer::WorldDrawn => self.screen.gallery.forget(),
                Answer::File(bytes) => self.write(&bytes),
                Answer::State(_) => {}
            }
        }
        if self.debugger.is_in_world() {
            self.mode = Mode::InWorld;
        } else if matches!(self.mode, Mode::InWorld) {
            self.mode = Mode::default();
        }
    }

    fn forget_sizes(&mut self) {
        self.neighbours = None;
        self.screen.sizes = None;
        self.screen.gallery.forget();
    }

    fn focus_source(&mut self) {
        self.appearance.focus = Pane::Source;
        self.appearance.shows_source = Some(true);
        self.screen.follow_in(Pane::Source);
    }

    fn write(&mut self, trace: &[u8]) {
        let Destination { name, write } = &self.destination;
        match write(name, trace) {
            Ok(()) => {
                self.message = Some(format!("Saved in {name}."));
                self.send(Request::MarkSaved);
            }
            Err(problem) => self.message = Some(problem),
        }
    }

    /// What to draw, and where a drawing notes the places of things.
    pub(super) fn scene(&mut self) -> (Scene<'_>, &mut Screen) {
        let block = self.debugger.position() / BLOCK;
        if !self.is_in_world() && self.neighbours.as_ref().is_none_or(|known| known.block != block) {
            self.neighbours = Some(Neighbours { block, moments: self.small_moments(block) });
        }
        let debugger = &self.debugger;
        let scene = Scene {
            trace: debugger.trace(),
            moment: debugger.moment(),
            neighbours: self.neighbours.as_ref().map_or(&[], |known| &known.moments),
            world: debugger.world(),
            maps: debugger.maps(),
            calls: debugger.calls(),
            notes: debugger.notes(),
            mode: &self.mode,
            appearance: &self.appearance,
            unfolded: debugger.detail().unfolded,
            targets: debugger.targets(),
            message: self.message.as_deref(),
            playing: debugger.pace(),
            working_at: debugger.progress(),
        };
        (scene, &mut self.screen)
    }

    fn small_moments(&mut self, block: u64) -> Vec<Moment> {
        let snapshot = &self.debugger.moment().state.snapshot;
        let size = snapshot.objects.total + snapshot.defined.total + snapshot.expression.depth();
        let mut moments = Vec::new();
        if size > SMALL_STATE || snapshot.folded || self.debugger.is_seeking() {
            return moments;
        }
        for number in block * BLOCK..(block + 1) * BLOCK {
            let moment = self.debugger.moment_at(number);
            let is_last = moment.state.outcome().is_some() || moment.state.snapshot.folded;
            moments.push(moment);
            if is_last {
                break;
            }
        }
        moments
    }

    pub fn is_in_world(&self) -> bool {
        self.debugger.is_in_world()
    }

    #[cfg(feature = "internals")]
    pub fn is_busy(&self) -> bool {
        self.debugger.progress().is_some()
    }

    /// Whether quitting now would lose something.
    pub(super) fn has_something_to_lose(&self) -> bool {
        self.debugger.has_unsaved_notes() || self.debugger.is_saving()
    }

    fn look_ahead(&self) -> LookAhead {
        if matches!(self.mode, Mode::Outline { .. }) { LookAhead::ToTheEnd } else { LookAhead::Little }
    }

    pub fn idle_for(&self) -> Option<Duration> {
        self.debugger.idle_for(self.look_ahead(), self.started.elapsed())
    }

    /// Whether there is anything new to see.
    pub fn work(&mut self) -> bool {
        let Some(answers) = self.debugger.work(self.look_ahead(), self.started.elapsed()) else {
            return self.reload_if_saved();
        };
        self.follow(answers);
        true
    }

    fn reload_if_saved(&mut self) -> bool {
        let is_free = matches!(self.mode, Mode::Stepping { .. } | Mode::Problem(_));
        if !self.debugger.can_reload() || !is_free || !self.watcher.has_news() {
            return false;
        }
        if self.debugger.has_unsaved_notes() {
            self.message =
                Some("The file has changed. e reloads it, and drops your bookmarks and notes.".to_owned());
        } else {
            self.mode = Mode::default();
            self.send(Request::Reload);
        }
        true
    }
}
