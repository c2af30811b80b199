//! One debugger for every front. It owns the trace, the position, the breakpoints and the job under way.
//!
//! A front sends it [`Request`]s and calls [`Debugger::work`] while there is any, and both give [`Answer`]s. Each does a
//! bounded amount of work. The debugger has no clock: it is told the time, counted from whenever the front likes.

mod breakpoints;
mod calls;
mod game;
mod inputs;
mod jobs;
mod moves;
mod notebook;
mod picking;
mod player;
mod reloading;
pub mod render;
mod requests;
mod seek;
mod source_map;
mod trouble;

use std::time::Duration;

use calls::OpenCalls;
use game::Game;
use notebook::Notebook;
use player::Player;
use seek::Job;
use source_map::source_maps;

use crate::engine::options::Model;
use crate::engine::snapshot::{Figure, View};
use crate::engine::trace::{Moment, Notes, Trace};

pub use breakpoints::{SourceLine, Targets};
pub use calls::OpenCall;
pub use jobs::LookAhead;
pub use player::Pace;
pub use requests::{Answer, Detail, Direction, Move, Pick, Request};
pub use source_map::SourceMap;

const MOST_UNFOLDED: u32 = 5;

/// Loads the program again, under a model, or says why it cannot be.
pub type Reloader = Box<dyn Fn(Model) -> Result<Box<dyn Trace>, String>>;

/// The same expansion in more detail, or in less.
pub struct Alternative {
    pub trace: Box<dyn Trace>,
    /// The states that both have, in order: the number of each here, and there.
    pub places: Vec<(u64, u64)>,
}

pub struct Debugger {
    trace: Box<dyn Trace>,
    /// `None` for a saved trace, which is never run.
    reload: Option<Reloader>,
    alternative: Option<Alternative>,
    maps: Vec<SourceMap>,

    moment: Moment,
    detail: Detail,
    /// Only if the detail asks for them.
    calls: Option<OpenCalls>,
    /// What the open world had drawn by the present moment.
    world: Option<Figure>,

    targets: Targets,
    notebook: Notebook,

    job: Option<Job>,
    player: Player,
    game: Option<Game>,
    /// Whether a move has paused to say that the program may never end.
    knows_runaway: bool,
    /// Where the last move to trouble led.
    last_trouble: Option<u64>,
    /// Those that the front has yet to be given.
    answers: Vec<Answer>,
}

impl Detail {
    fn view(self) -> View {
        let scale = 4usize.pow(self.unfolded);
        View {
            layers: 12 * scale,
            value: 400 * scale,
            code: 160 * scale,
            budget: None,
            entries: 40 * scale,
            garbage: true,
        }
    }
}

impl Debugger {
    /// It starts at the position that the notes have.
    pub fn new(mut trace: Box<dyn Trace>, notes: Notes) -> Debugger {
        trace.explore_a_little(1000);
        Debugger {
            moment: trace.moment(notes.position, Detail::default().view()),
            world: trace.scene(),
            maps: source_maps(&*trace),
            trace,
            reload: None,
            alternative: None,
            detail: Detail::default(),
            calls: None,
            targets: Targets::default(),
            notebook: Notebook::new(notes),
            job: None,
            player: Player::default(),
            game: None,
            knows_runaway: false,
            last_trouble: None,
            answers: Vec::new(),
        }
    }

    pub fn with_reloader(self, reload: Option<Reloader>) -> Debugger {
        Debugger { reload, ..self }
    }

    pub fn with_alternative(self, alternative: Option<Alternative>) -> Debugger {
        Debugger { alternative, ..self }
    }

    pub fn ask(&mut self, request: Request, now: Duration) -> Vec<Answer> {
        match request {
            Request::Move(movement) => self.go(movement),
            Request::Search(query) => {
                self.targets.query = Some(query);
                self.go(Move::Match(Direction::Forward));
            }
            Request::Play(direction) => self.toggle_playing(direction, now),
            Request::ChangeSpeed(direction) => self.change_speed(direction),
            Request::Pause => drop(self.player.stop()),
            Request::Cancel => self.cancel(),
            Request::ToggleBreakpoint { line } => self.toggle_breakpoint(line),
            Request::ToggleFunctionBreakpoint(name) => self.toggle_function_breakpoint(&name),
            Request::Watch(name) => self.watch(&name),
            Request::Pick(pick) => self.pick(pick),
            Request::ToggleBookmark => self.notebook.toggle_bookmark(self.position()),
            Request::Annotate(text) => self.notebook.annotate(self.position(), &text),
            Request::Save => self.start_saving(),
            Request::MarkSaved => self.notebook.mark_saved(),
            Request::PassTurn => self.pass_turn(),
            Request::SupplyLine(line) => self.supply_line(line.as_deref()),
            Request::SwitchDetail => self.switch_detail(),
            Request::EnterWorld => self.enter_world(now),
            Request::LeaveWorld => self.pause_world(),
            Request::PressKey(key) => self.press_key(key, now),
            Request::SendEvent(event) => self.send_event(event),
            Request::Reload => self.load(self.trace.about().model),
            Request::SwitchModel => self.load(self.trace.about().model.other()),
            Request::SetDetail(detail) => {
                self.detail = Detail { unfolded: detail.unfolded.min(MOST_UNFOLDED), ..detail };
                self.refresh();
            }
            Request::Describe => {
                let state = render::json::of_state(&self.moment.state, self.trace.about());
                self.answers.push(Answer::State(state));
            }
        }
        std::mem::take(&mut self.answers)
    }

    fn say(&mut self, message: impl Into<String>) {
        self.answers.push(Answer::Message(message.into()));
    }

    fn show(&mut self, number: u64) {
        let moment = self.moment_at(number);
        self.present(moment);
    }

    fn present(&mut self, moment: Moment) {
        self.moment = moment;
        self.world = self.trace.scene();
        let wants_calls = self.detail.with_calls && self.game.is_none();
        self.calls = wants_calls.then(|| OpenCalls::of(&self.moment.state.snapshot));
        self.look_for_calls();
        self.answers.push(Answer::Moved(self.position()));
    }

    /// Reads the present state again.
    fn refresh(&mut self) {
        self.answers.push(Answer::Changed);
        self.show(self.position());
    }
}

/// What a front in the same process may look at in place, which saves a copy for each drawing.
impl Debugger {
    pub fn position(&self) -> u64 {
        self.moment.state.snapshot.number
    }

    pub fn trace(&self) -> &dyn Trace {
        &*self.trace
    }

    pub fn moment(&self) -> &Moment {
        &self.moment
    }

    /// Another one, without moving there.
    pub fn moment_at(&mut self, number: u64) -> Moment {
        self.trace.moment(number, self.detail.view())
    }

    pub fn detail(&self) -> Detail {
        self.detail
    }

    pub fn world(&self) -> Option<&Figure> {
        self.world.as_ref()
    }

    pub fn maps(&self) -> &[SourceMap] {
        &self.maps
    }

    /// Those that are known to be open, innermost first.
    pub fn calls(&self) -> &[OpenCall] {
        self.calls.as_ref().map_or(&[], |calls| &calls.found)
    }

    pub fn targets(&self) -> &Targets {
        &self.targets
    }

    pub fn notes(&self) -> &Notes {
        &self.notebook.notes
    }

    pub fn has_unsaved_notes(&self) -> bool {
        self.notebook.has_unsaved_notes()
    }

    pub fn can_reload(&self) -> bool {
        self.reload.is_some()
    }

    pub fn has_alternative(&self) -> bool {
        self.alternative.is_some()
    }
}
