//! What the user is looking at, and what each command does to that.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEvent};

use super::draw::Screen;
use super::keys::{self, Command, Direction};
use super::notebook::Notebook;
use super::prompt::{Prompt, Question};
use super::seek::{Goal, Job, Progress};
use super::source_map::SourceMap;
use crate::options::Model;
use crate::snapshot::{Name, View};
use crate::source::{FileId, Span};
use crate::trace::{Moment, Notes, Trace};

/// Steps a second while playing.
const SPEEDS: [u32; 9] = [1, 2, 4, 8, 15, 30, 100, 1_000, 10_000];

/// While idle, the run is explored this far ahead, so that a short one knows its length.
const LOOK_AHEAD: u64 = 200_000;

const MOST_UNFOLDED: u32 = 5;

/// Loads the program again, under a model, or says why it cannot be.
pub type Reloader = Box<dyn Fn(Model) -> Result<Box<dyn Trace>, String>>;

pub struct Session {
    pub trace: Box<dyn Trace>,
    /// `None` for a saved trace, which is never run.
    pub reload: Option<Reloader>,
    pub notes: Notes,
    /// The name to offer for a saved trace, and the way to write one.
    pub file_name: String,
    pub write: fn(&str, &[u8]) -> Result<(), String>,
}

impl Session {
    /// With no way to load it again or to write a file.
    pub fn of(trace: Box<dyn Trace>) -> Session {
        Session {
            trace,
            reload: None,
            notes: Notes::default(),
            file_name: String::new(),
            write: |_, _| Err("Nothing can be saved from here.".to_owned()),
        }
    }
}

/// What only the app around the stepper can grant.
pub enum Wish {
    Quit,
    Examples,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Objects,
    Defined,
    Threads,
    Evaluate,
    Output,
    Source,
}

impl Pane {
    pub const ALL: [Pane; 6] =
        [Pane::Objects, Pane::Defined, Pane::Threads, Pane::Evaluate, Pane::Output, Pane::Source];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ExpressionView {
    Plain,
    BeforeAndAfter,
    Continuation,
}

/// What covers the panes.
pub enum Overlay {
    Help {
        scroll: usize,
    },
    /// Why the program could not be loaded again.
    Problem(String),
}

pub struct Playing {
    pub direction: Direction,
    due: Instant,
}

pub struct Stepper {
    pub(super) trace: Box<dyn Trace>,
    reload: Option<Reloader>,
    pub(super) notebook: Notebook,
    pub(super) moment: Moment,
    pub(super) maps: Vec<SourceMap>,
    pub(super) job: Option<Job>,
    /// Whether a move has paused to say that the program may never end.
    knows_runaway: bool,
    pub(super) playing: Option<Playing>,
    speed: usize,
    /// The digits typed before a command.
    pub(super) count: Option<u64>,
    pub(super) prompt: Option<Prompt>,
    pub(super) overlay: Option<Overlay>,
    pub(super) message: Option<String>,
    pub(super) focus: Pane,
    pub(super) expression_view: ExpressionView,
    /// `None` leaves it to the room that there is.
    pub(super) shows_source: Option<bool>,
    unfolded: u32,
    pub(super) picked: Option<Span>,
    pub(super) line_breakpoints: BTreeSet<(u32, usize)>,
    pub(super) function_breakpoints: BTreeSet<String>,
    pub(super) watched: Option<Name>,
    pub(super) query: Option<String>,
    pub(super) screen: Screen,
}

fn source_maps(trace: &dyn Trace) -> Vec<SourceMap> {
    let about = trace.about();
    about
        .sources
        .iter()
        .zip(0..)
        .map(|(source, file)| SourceMap::new(source, FileId(file), about.language))
        .collect()
}

/// Each level of unfolding shows four times as much.
fn view(unfolded: u32) -> View {
    let scale = 4usize.pow(unfolded);
    View { layers: 12 * scale, value: 48 * scale, code: 160 * scale, entries: 40 * scale, garbage: true }
}

impl Stepper {
    pub fn new(Session { mut trace, reload, notes, file_name, write }: Session) -> Stepper {
        trace.explore(1000);
        Stepper {
            moment: trace.moment(notes.position, view(0)),
            notebook: Notebook::new(notes, file_name, write),
            maps: source_maps(&*trace),
            trace,
            reload,
            job: None,
            knows_runaway: false,
            playing: None,
            speed: 2,
            count: None,
            prompt: None,
            overlay: None,
            message: None,
            focus: Pane::Evaluate,
            expression_view: ExpressionView::Plain,
            shows_source: None,
            unfolded: 0,
            picked: None,
            line_breakpoints: BTreeSet::new(),
            function_breakpoints: BTreeSet::new(),
            watched: None,
            query: None,
            screen: Screen::default(),
        }
    }

    pub fn position(&self) -> u64 {
        self.moment.state.snapshot.number
    }

    pub(super) fn view(&self) -> View {
        view(self.unfolded)
    }

    pub(super) fn speed(&self) -> u32 {
        SPEEDS[self.speed]
    }

    pub(super) fn show(&mut self, number: u64) {
        self.moment = self.trace.moment(number, self.view());
        self.screen.follow();
    }

    /// Starts on a goal. One that is near is reached before the next redraw.
    pub(super) fn start(&mut self, goal: Goal) {
        self.start_from(goal, self.position());
    }

    fn start_from(&mut self, goal: Goal, origin: u64) {
        self.job = Some(Job::new(goal, origin));
        (0..4).for_each(|_| self.advance_job());
    }

    fn advance_job(&mut self) {
        match self.job.as_mut().map(|job| job.advance(&mut *self.trace)) {
            None => return,
            Some(Progress::Working) => return self.pause_if_runaway(),
            Some(Progress::Arrived(number)) => self.show(number),
            Some(Progress::Failed(reason)) => self.message = Some(reason.to_owned()),
        }
        self.job = None;
    }

    /// A move with no end in sight pauses once, before a recursion has used up the memory.
    fn pause_if_runaway(&mut self) {
        let frontier = self.trace.extent().last;
        let Some(job) = self.job.as_ref().filter(|job| !self.knows_runaway && job.is_open_ended(frontier))
        else {
            return;
        };
        let Some(activity) = self.trace.runaway() else { return };
        if let Goal::State(_) = job.goal {
            self.show(job.reached);
        }
        self.job = None;
        self.knows_runaway = true;
        self.message = Some(format!("Paused: {activity} The same key goes on."));
    }

    fn wants_to_look_ahead(&self) -> bool {
        let extent = self.trace.extent();
        !extent.complete && extent.last < LOOK_AHEAD
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some() || self.notebook.saving.is_some()
    }

    pub fn idle_for(&self) -> Option<Duration> {
        if self.is_busy() || self.wants_to_look_ahead() {
            return Some(Duration::ZERO);
        }
        self.playing.as_ref().map(|playing| playing.due.saturating_duration_since(Instant::now()))
    }

    pub fn work(&mut self) -> bool {
        if self.notebook.saving.is_some() {
            self.advance_saving();
        } else if self.job.is_some() {
            self.advance_job();
        } else if let Some(Playing { direction, .. }) =
            self.playing.take_if(|playing| playing.due <= Instant::now())
        {
            self.play(direction);
        } else if self.wants_to_look_ahead() {
            self.trace.explore(self.trace.extent().last + LOOK_AHEAD / 4);
        } else {
            return false;
        }
        true
    }

    /// Moves on by one redraw's worth of steps, and goes on playing unless that reaches an end or a breakpoint.
    fn play(&mut self, direction: Direction) {
        let (from, steps) = (self.position(), self.speed().div_ceil(30));
        let wanted = if direction == Direction::Forward {
            from + u64::from(steps)
        } else {
            from.saturating_sub(steps.into())
        };
        let breakpoint = self.breakpoint_between(from, wanted);
        self.show(breakpoint.unwrap_or(wanted));
        let at_edge = if direction == Direction::Forward {
            self.moment.state.outcome().is_some()
        } else {
            self.moment.previous.is_none()
        };
        if breakpoint.is_none() && !at_edge {
            self.playing = Some(Playing {
                direction,
                due: Instant::now() + Duration::from_secs(steps.into()) / self.speed(),
            });
        }
    }

    pub(super) fn handle(&mut self, event: &Event) -> Option<Wish> {
        match event {
            _ if self.prompt.is_some() => self.answer(event),
            Event::Key(key) => return self.press(*key),
            Event::Mouse(mouse) => self.point(*mouse),
            _ => {}
        }
        None
    }

    fn press(&mut self, key: KeyEvent) -> Option<Wish> {
        self.message = None;
        let command = keys::command(key);
        match (self.overlay.take(), command) {
            (Some(Overlay::Help { scroll }), Some(Command::Scroll(direction) | Command::Page(direction))) => {
                self.overlay =
                    Some(Overlay::Help { scroll: scroll.saturating_add_signed(direction.signed(1)) });
            }
            (Some(Overlay::Problem(_)), Some(Command::Reload | Command::Quit)) | (None, Some(_)) => {
                return self.obey(command?);
            }
            (Some(_), _) => {}
            (None, None) => {
                let digit = if let KeyCode::Char(digit) = key.code { digit.to_digit(10) } else { None };
                self.count = digit
                    .map(|digit| self.count.unwrap_or(0).saturating_mul(10).saturating_add(digit.into()));
            }
        }
        None
    }

    fn obey(&mut self, command: Command) -> Option<Wish> {
        let (count, is_losing_notes) = (self.count.take(), self.notebook.would_lose_notes(command));
        match command {
            Command::Quit | Command::Examples | Command::Reload | Command::SwitchModel if is_losing_notes => {
                self.message = Some(
                    "Your bookmarks and notes are not saved. S saves them; the same key again drops them."
                        .to_owned(),
                );
            }
            Command::PassTurn if self.trace.pass_turn(self.position()) => self.show(self.position()),
            Command::PassTurn => self.message = Some("No other thread can be chosen here.".to_owned()),
            Command::Bookmark => self.toggle_bookmark(),
            Command::Annotate => self.ask(Question::Note),
            Command::Save => self.ask(Question::File),
            Command::Quit => return Some(Wish::Quit),
            Command::Examples => return Some(Wish::Examples),
            Command::Help => self.overlay = Some(Overlay::Help { scroll: 0 }),
            Command::Cancel => self.cancel(),
            Command::Play(direction)
                if self.playing.take().is_none_or(|playing| playing.direction != direction) =>
            {
                self.play(direction)
            }
            Command::Play(_) => {}
            Command::Speed(direction) => {
                self.speed = self.speed.saturating_add_signed(direction.signed(1)).min(SPEEDS.len() - 1);
                self.message = Some(format!("Playing goes at {} steps a second.", self.speed()));
            }
            Command::GoTo => self.ask(Question::Step),
            Command::Search => self.ask(Question::Search),
            Command::Watch => self.ask(Question::Watch),
            Command::BreakOnFunction => self.ask(Question::Function),
            Command::BreakOnLine => self.toggle_breakpoint(count.map(|line| line as usize)),
            Command::Pick(direction) => self.pick(direction),
            Command::Focus(direction) => self.focus = self.screen.next_pane(self.focus, direction),
            Command::Scroll(direction) if self.focus == Pane::Source => self.pick_line(direction),
            Command::Scroll(direction) => {
                self.screen.scroll(self.focus, direction.signed(count.unwrap_or(1).min(1 << 20) as isize))
            }
            Command::Page(direction) => self.screen.page(self.focus, direction),
            Command::Unfold(direction) => self.unfold(direction),
            Command::CycleView => {
                self.expression_view = match self.expression_view {
                    ExpressionView::Plain => ExpressionView::BeforeAndAfter,
                    ExpressionView::BeforeAndAfter => ExpressionView::Continuation,
                    ExpressionView::Continuation => ExpressionView::Plain,
                };
                self.rearrange();
            }
            Command::ToggleSource => self.shows_source = Some(!self.screen.shows(Pane::Source)),
            Command::SwitchModel => self.load(self.trace.about().model.other(), 0),
            Command::Reload => {
                self.load(self.trace.about().model, self.position() - self.moment.state.snapshot.form_start)
            }
            movement => {
                self.playing = None;
                self.go(movement, count);
            }
        }
        None
    }

    pub(super) fn unfold(&mut self, direction: Direction) {
        self.unfolded =
            if direction == Direction::Forward { (self.unfolded + 1).min(MOST_UNFOLDED) } else { 0 };
        self.rearrange();
    }

    fn rearrange(&mut self) {
        self.screen.forget_sizes();
        self.show(self.position());
    }

    /// A jump stops where it has got to. A search has got nowhere until it finds something.
    fn cancel(&mut self) {
        if self.notebook.saving.take().is_some() {
            return self.message = Some("Nothing was saved.".to_owned());
        }
        match (self.job.take(), self.playing.take()) {
            (Some(job), _) => {
                if matches!(job.goal, Goal::State(_)) {
                    self.show(job.reached);
                }
                self.message = Some("Stopped.".to_owned());
            }
            (None, None) => (self.picked, self.focus) = (None, Pane::Evaluate),
            (None, Some(_)) => {}
        }
    }

    /// Loads the program again, and goes `offset` steps into the same top-level form.
    fn load(&mut self, model: Model, offset: u64) {
        let (form, switching) = (self.moment.state.snapshot.form, model != self.trace.about().model);
        match self.reload.as_ref().map(|reload| reload(model)) {
            Some(Ok(trace)) => self.trace = trace,
            Some(Err(problem)) => return self.overlay = Some(Overlay::Problem(problem)),
            None => {
                return self.message = Some("A saved trace shows only the steps that were saved.".to_owned());
            }
        }
        self.notebook.clear();
        self.knows_runaway = false;
        (self.maps, self.picked, self.playing) = (source_maps(&*self.trace), None, None);
        self.screen.forget_sizes();
        self.show(0);
        self.start_from(Goal::Place { form, offset, start: None }, 0);
        self.message = Some(if switching {
            format!("Now in the {} model, at the start of the same form.", model.name())
        } else {
            "Reloaded.".to_owned()
        });
    }
}

impl Direction {
    pub fn signed(self, amount: isize) -> isize {
        if self == Direction::Forward { amount } else { -amount }
    }
}
