//! What the user is looking at, and what each command does to that.

use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyEvent};

use super::calls::OpenCalls;
use super::game::Game;
use super::keys::{self, Command, Direction};
use super::notebook::Notebook;
use super::player::Player;
use super::prompt::Question;
use super::screen::Screen;
use super::seek::{Goal, Job, Progress};
use super::session::{Alternative, Reloader, Session};
use super::source_map::{SourceMap, source_maps};
use super::view::{Appearance, BLOCK, ExpressionView, Mode, Pane, Scene, Targets};
use super::watcher::{Watcher, watcher_of};
use crate::engine::snapshot::{Figure, View};
use crate::engine::trace::{Moment, Trace};
use crate::engine::work::Work;

/// With more entries and frames than this, the panes are full anyway, and looking at neighbours would be slow.
const SMALL_STATE: usize = 200;

/// While idle, the run is explored this far ahead, so that a short one knows its length.
const LOOK_AHEAD: u64 = 200_000;
const LOOK_AHEAD_WORK: Work = Work(1 << 19);

const MOST_UNFOLDED: u32 = 5;

/// What only the app around the stepper can grant.
pub enum Wish {
    Quit,
    Examples,
}

/// The moments around the present one, by which the panes are sized.
struct Neighbours {
    block: u64,
    moments: Vec<Moment>,
}

pub struct Stepper {
    pub(super) trace: Box<dyn Trace>,
    pub(super) reload: Option<Reloader>,
    pub(super) watcher: Watcher,
    pub(super) alternative: Option<Alternative>,
    pub(super) notebook: Notebook,
    pub(super) moment: Moment,
    pub(super) maps: Vec<SourceMap>,
    pub(super) job: Option<Job>,
    /// Whether a move has paused to say that the program may never end.
    pub(super) knows_runaway: bool,
    /// Where `!` last led.
    pub(super) last_trouble: Option<u64>,
    /// Only while the frames are shown.
    calls: Option<OpenCalls>,
    pub(super) player: Player,
    /// There is one for as long as the mode is [`Mode::InWorld`].
    pub(super) game: Option<Game>,
    /// What the open world had drawn by the present moment.
    pub(super) world: Option<Figure>,
    pub(super) mode: Mode,
    pub(super) message: Option<String>,
    pub(super) appearance: Appearance,
    pub(super) targets: Targets,
    neighbours: Option<Neighbours>,
    pub(super) screen: Screen,
}

/// Each level of unfolding shows four times as much.
fn view(unfolded: u32) -> View {
    let scale = 4usize.pow(unfolded);
    View {
        layers: 12 * scale,
        value: 400 * scale,
        code: 160 * scale,
        budget: None,
        entries: 40 * scale,
        garbage: true,
    }
}

impl Stepper {
    pub fn new(Session { mut trace, reload, notes, file_name, write, alternative }: Session) -> Stepper {
        trace.explore_a_little(1000);
        Stepper {
            moment: trace.moment(notes.position, view(0)),
            world: trace.scene(),
            game: None,
            alternative,
            notebook: Notebook::new(notes, file_name, write),
            maps: source_maps(&*trace),
            watcher: watcher_of(&*trace),
            last_trouble: None,
            calls: None,
            trace,
            reload,
            job: None,
            knows_runaway: false,
            player: Player::default(),
            mode: Mode::default(),
            message: None,
            appearance: Appearance::default(),
            targets: Targets::default(),
            neighbours: None,
            screen: Screen::default(),
        }
    }

    pub fn position(&self) -> u64 {
        self.moment.state.snapshot.number
    }

    pub(super) fn view(&self) -> View {
        view(self.appearance.unfolded)
    }

    /// What to draw, and where a drawing notes the places of things.
    pub(super) fn scene(&mut self) -> (Scene<'_>, &mut Screen) {
        let block = self.position() / BLOCK;
        if self.game.is_none() && self.neighbours.as_ref().is_none_or(|known| known.block != block) {
            self.neighbours = Some(Neighbours { block, moments: self.small_moments(block) });
        }
        let saved_to = self.notebook.saving.as_ref().map(|save| save.reached);
        let scene = Scene {
            trace: &*self.trace,
            moment: &self.moment,
            neighbours: self.neighbours.as_ref().map_or(&[], |known| &known.moments),
            world: self.world.as_ref(),
            maps: &self.maps,
            calls: self.calls.as_ref().map_or(&[], |calls| &calls.found),
            notes: &self.notebook.notes,
            mode: &self.mode,
            appearance: &self.appearance,
            targets: &self.targets,
            message: self.message.as_deref(),
            playing: self.player.pace(),
            working_at: saved_to.or(self.job.as_ref().map(|job| job.reached)),
        };
        (scene, &mut self.screen)
    }

    fn small_moments(&mut self, block: u64) -> Vec<Moment> {
        let snapshot = &self.moment.state.snapshot;
        let size = snapshot.objects.total + snapshot.defined.total + snapshot.expression.depth();
        let mut moments = Vec::new();
        if size > SMALL_STATE || snapshot.folded || self.job.is_some() {
            return moments;
        }
        for number in block * BLOCK..(block + 1) * BLOCK {
            let moment = self.trace.moment(number, self.view());
            let is_last = moment.state.outcome().is_some() || moment.state.snapshot.folded;
            moments.push(moment);
            if is_last {
                break;
            }
        }
        moments
    }

    pub(super) fn forget_sizes(&mut self) {
        self.neighbours = None;
        self.screen.sizes = None;
        self.screen.gallery.forget();
    }

    pub(super) fn advance_saving(&mut self) {
        if let Some(report) = self.notebook.advance_saving() {
            self.message = Some(report);
        }
    }

    pub(super) fn show(&mut self, number: u64) {
        let moment = self.trace.moment(number, self.view());
        self.present(moment);
    }

    fn present(&mut self, moment: Moment) {
        self.moment = moment;
        self.world = self.trace.scene();
        self.screen.follow();
        let shows_frames =
            self.appearance.expression_view == ExpressionView::Continuation && self.game.is_none();
        self.calls = shows_frames.then(|| OpenCalls::of(&self.moment.state.snapshot));
        self.look_for_calls();
    }

    /// Whether there was any looking left to do.
    fn look_for_calls(&mut self) -> bool {
        self.calls
            .as_mut()
            .filter(|calls| !calls.is_complete())
            .map(|calls| calls.advance(&mut *self.trace))
            .is_some()
    }

    /// Starts on a goal. One that is near is reached before the next redraw.
    pub(super) fn start(&mut self, goal: Goal) {
        self.job = Some(Job::new(goal, self.position()));
        let (work_before, mut slices) = (self.trace.work(), 0);
        while slices < 4 && self.trace.work() - work_before < LOOK_AHEAD_WORK {
            self.advance_job();
            slices += 1;
        }
    }

    fn advance_job(&mut self) {
        match self.job.as_mut().map(|job| job.advance(&mut *self.trace)) {
            None => return,
            Some(Progress::Working) => return self.pause_if_runaway(),
            Some(Progress::Arrived(number)) => match self.job.take() {
                Some(Job { goal: Goal::Trouble { .. }, .. }) => self.arrive_at_trouble(number),
                job => {
                    if job.is_some_and(|job| job.has_wrapped) {
                        self.message = Some("The search has gone on from the other end.".to_owned());
                    }
                    self.show(number);
                }
            },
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
        if let Goal::State(_) | Goal::Trouble { .. } = job.goal {
            self.show(job.reached);
        }
        self.job = None;
        self.knows_runaway = true;
        self.message = Some(format!("Paused: {activity} The same key goes on."));
    }

    fn wants_to_look_ahead(&self) -> bool {
        let extent = self.trace.extent();
        let wants_verdicts = matches!(self.mode, Mode::Outline { .. }) && self.trace.runaway().is_none();
        let is_early = extent.last < LOOK_AHEAD && self.trace.work() < LOOK_AHEAD_WORK;
        !extent.complete && (is_early || wants_verdicts)
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some() || self.notebook.saving.is_some()
    }

    /// Whether quitting now would lose something.
    pub(super) fn has_something_to_lose(&self) -> bool {
        self.notebook.has_unsaved_notes() || self.notebook.saving.is_some()
    }

    pub fn idle_for(&self) -> Option<Duration> {
        if let Some(game) = &self.game {
            return game.idle_for();
        }
        if self.is_busy()
            || self.wants_to_look_ahead()
            || self.calls.as_ref().is_some_and(|calls| !calls.is_complete())
        {
            return Some(Duration::ZERO);
        }
        self.player.idle_for()
    }

    pub fn work(&mut self) -> bool {
        if self.is_in_world() {
            return self.advance_game();
        }
        if self.notebook.saving.is_some() {
            self.advance_saving();
        } else if self.job.is_some() {
            self.advance_job();
        } else if let Some(direction) = self.player.take_due() {
            self.play(direction);
        } else if self.wants_to_look_ahead() {
            self.trace.explore_a_little(self.trace.extent().last + LOOK_AHEAD / 4);
        } else {
            return self.look_for_calls() || self.reload_if_saved();
        }
        true
    }

    /// Moves on by one redraw's worth of steps, and goes on playing unless that reaches an end or a breakpoint.
    fn play(&mut self, direction: Direction) {
        let from = self.position();
        let steps = self.player.steps_in_a_move();
        let wanted = if direction == Direction::Forward { from + steps } else { from.saturating_sub(steps) };
        let breakpoint = self.breakpoint_between(from, wanted);
        self.show(breakpoint.unwrap_or(wanted));
        let at_edge = if direction == Direction::Forward {
            self.moment.state.outcome().is_some()
        } else {
            self.moment.previous.is_none()
        };
        if breakpoint.is_none() && !at_edge {
            self.player.schedule(direction);
        }
    }

    pub(super) fn handle(&mut self, event: &Event) -> Option<Wish> {
        match (std::mem::take(&mut self.mode), event) {
            (Mode::InWorld, _) => self.pass_to_world(event),
            (Mode::Asking(prompt), _) => self.answer(prompt, event),
            (mode, Event::Key(key)) => return self.press(mode, *key),
            (mode, _) => {
                self.mode = mode;
                if let Event::Mouse(mouse) = event {
                    self.point(*mouse);
                }
            }
        }
        None
    }

    /// A key ends `mode`, unless it is one of that mode's own.
    fn press(&mut self, mode: Mode, key: KeyEvent) -> Option<Wish> {
        self.message = None;
        match (mode, keys::command(key)) {
            (Mode::Help, Some(Command::Scroll(direction) | Command::Page(direction))) => {
                self.screen.help_top = self.screen.help_top.saturating_add_signed(direction.signed(1));
                self.mode = Mode::Help;
            }
            (Mode::Outline { selected }, _) => self.press_in_outline(selected, key),
            (Mode::Problem(_), Some(command @ (Command::Reload | Command::Quit))) => {
                return self.obey(command, None);
            }
            (Mode::Stepping { count }, Some(command)) => return self.obey(command, count),
            (Mode::Stepping { count }, None) if let KeyCode::Char(typed) = key.code => {
                let longer = |digit: u32| count.unwrap_or(0).saturating_mul(10).saturating_add(digit.into());
                self.mode = Mode::Stepping { count: typed.to_digit(10).map(longer) };
            }
            _ => {}
        }
        None
    }

    pub(super) fn obey(&mut self, command: Command, count: Option<u64>) -> Option<Wish> {
        let is_losing_notes = self.notebook.would_lose_notes(command);
        match command {
            _ if is_losing_notes
                && (self.alternative.is_some() || command != Command::PlayWorld)
                && matches!(
                    command,
                    Command::Quit
                        | Command::Examples
                        | Command::Reload
                        | Command::SwitchModel
                        | Command::PlayWorld
                ) =>
            {
                self.message = Some(
                    "Your bookmarks and notes are not saved. S saves them; the same key again drops them."
                        .to_owned(),
                );
            }
            Command::PassTurn if self.trace.pass_turn(self.position()) => self.show(self.position()),
            Command::PassTurn => self.message = Some("No other thread can be chosen here.".to_owned()),
            Command::PlayWorld if self.alternative.is_some() => self.switch_detail(),
            Command::PlayWorld if self.awaited_line().is_some() => self.ask(Question::Line),
            Command::PlayWorld => self.enter_world(),
            Command::Bookmark => self.notebook.toggle_bookmark(self.position()),
            Command::Annotate => self.ask(Question::Note),
            Command::Save => self.ask(Question::File),
            Command::Quit => return Some(Wish::Quit),
            Command::Examples => return Some(Wish::Examples),
            Command::Help => {
                self.mode = Mode::Help;
                self.screen.help_top = 0;
            }
            Command::Cancel => self.cancel(),
            Command::Play(direction) if self.player.stop() != Some(direction) => self.play(direction),
            Command::Play(_) => {}
            Command::Speed(direction) => {
                self.player.change_speed(direction);
                self.message = Some(format!("Playing goes at {} steps a second.", self.player.speed()));
            }
            Command::Trouble => {
                self.player.stop();
                self.go_to_trouble();
            }
            Command::Outline => self.open_outline(),
            Command::ToggleDiagram => {
                self.appearance.shows_diagram = !self.appearance.shows_diagram;
                self.rearrange();
            }
            Command::GoTo => self.ask(Question::Step),
            Command::Search => self.ask(Question::Search),
            Command::Watch => self.ask(Question::Watch),
            Command::BreakOnFunction => self.ask(Question::Function),
            Command::BreakOnLine => self.toggle_breakpoint(count.map(|line| line as usize)),
            Command::Pick(direction) => self.pick(direction),
            Command::Focus(direction) => {
                self.appearance.focus = self.screen.next_pane(self.appearance.focus, direction)
            }
            Command::Scroll(direction) if self.appearance.focus == Pane::Source => self.pick_line(direction),
            Command::Scroll(direction) => self
                .screen
                .scroll(self.appearance.focus, direction.signed(count.unwrap_or(1).min(1 << 20) as isize)),
            Command::Page(direction) => self.screen.page(self.appearance.focus, direction),
            Command::Unfold(direction) => self.unfold(direction),
            Command::CycleView => {
                self.appearance.expression_view = match self.appearance.expression_view {
                    ExpressionView::Plain => ExpressionView::BeforeAndAfter,
                    ExpressionView::BeforeAndAfter => ExpressionView::Continuation,
                    ExpressionView::Continuation => ExpressionView::Plain,
                };
                self.rearrange();
            }
            Command::ToggleSource => self.appearance.shows_source = Some(!self.screen.shows(Pane::Source)),
            Command::SwitchModel => self.load(self.trace.about().model.other()),
            Command::Reload => self.load(self.trace.about().model),
            movement => {
                self.player.stop();
                self.go(movement, count);
            }
        }
        None
    }

    pub(super) fn unfold(&mut self, direction: Direction) {
        self.appearance.unfolded = if direction == Direction::Forward {
            (self.appearance.unfolded + 1).min(MOST_UNFOLDED)
        } else {
            0
        };
        self.rearrange();
    }

    pub(super) fn rearrange(&mut self) {
        self.forget_sizes();
        self.show(self.position());
    }

    /// A jump stops where it has got to. A search has got nowhere until it finds something.
    fn cancel(&mut self) {
        if self.notebook.saving.take().is_some() {
            return self.message = Some("Nothing was saved.".to_owned());
        }
        match (self.job.take(), self.player.stop()) {
            (Some(job), _) => {
                if matches!(job.goal, Goal::State(_)) {
                    let latest = self.trace.latest(self.view());
                    self.present(latest);
                }
                self.message = Some("Stopped.".to_owned());
            }
            (None, None) => {
                self.targets.picked = None;
                self.appearance.focus = Pane::Evaluate;
            }
            (None, Some(_)) => {}
        }
    }
}
