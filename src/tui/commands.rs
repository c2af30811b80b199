//! What each key does: it changes the panes, or it becomes a request to the debugger.

use crossterm::event::{Event, KeyCode, KeyEvent};

use super::keys::{self, Command};
use super::prompt::Question;
use super::stepper::Stepper;
use super::view::{ExpressionView, Mode, Pane};
use crate::debugger::{Detail, Direction, Move, Pick, Request};

const MOST_SCROLLED: u64 = 1 << 20;

/// Where to go from the stepper, which only the app around it can do.
pub enum Exit {
    Quit,
    Examples,
}

/// `count` is the number that was typed before the key.
fn movement(command: Command, count: Option<u64>) -> Option<Move> {
    Some(match command {
        Command::Step(direction) => Move::Steps(direction, count.unwrap_or(1)),
        Command::Edge(Direction::Forward) => Move::To(count.unwrap_or(u64::MAX)),
        Command::Edge(Direction::Back) => Move::To(count.unwrap_or(0)),
        Command::Trouble => Move::Trouble,
        Command::Move(movement) => movement,
        _ => return None,
    })
}

impl Stepper {
    pub(super) fn handle(&mut self, event: &Event) -> Option<Exit> {
        match (std::mem::take(&mut self.mode), event) {
            (Mode::InWorld, _) => {
                self.mode = Mode::InWorld;
                let request = self.request_in_world(event)?;
                self.send(request);
            }
            (Mode::Asking(prompt), _) => self.answer(prompt, event),
            (mode, Event::Key(key)) => return self.press(mode, *key),
            (mode, _) => {
                self.mode = mode;
                self.point(event.as_mouse_event()?);
            }
        }
        None
    }

    /// A key ends `mode`, unless it is one of that mode's own.
    fn press(&mut self, mode: Mode, key: KeyEvent) -> Option<Exit> {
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

    fn would_lose_notes(&self, command: Command) -> bool {
        let leaves_trace = match command {
            Command::Quit | Command::Examples | Command::Reload | Command::SwitchModel => true,
            Command::StepInto => self.debugger.has_alternative(),
            _ => false,
        };
        leaves_trace && self.debugger.has_unsaved_notes()
    }

    pub(super) fn obey(&mut self, command: Command, count: Option<u64>) -> Option<Exit> {
        let is_insisted_on = self.last_command.replace(command) == Some(command);
        if self.would_lose_notes(command) && !is_insisted_on {
            let warning =
                "Your bookmarks and notes are not saved. S saves them; the same key again drops them.";
            self.message = Some(warning.to_owned());
            return None;
        }
        match command {
            Command::Quit => return Some(Exit::Quit),
            Command::Examples => return Some(Exit::Examples),
            _ if let Some(request) = self.request(command, count) => self.send(request),
            _ => self.change_screen(command, count),
        }
        None
    }

    /// `None` for a command that is the screen's own business.
    fn request(&self, command: Command, count: Option<u64>) -> Option<Request> {
        Some(match command {
            Command::Play(direction) => Request::Play(direction),
            Command::Speed(direction) => Request::ChangeSpeed(direction),
            Command::Cancel => Request::Cancel,
            Command::BreakOnLine => Request::ToggleBreakpoint { line: count.map(|line| line as usize) },
            Command::Pick(direction) => Request::Pick(Pick::Next(direction)),
            Command::Scroll(direction) if self.appearance.focus == Pane::Source => {
                Request::Pick(Pick::NextLine(direction))
            }
            Command::Bookmark => Request::ToggleBookmark,
            Command::PassTurn => Request::PassTurn,
            Command::StepInto if self.debugger.has_alternative() => Request::SwitchDetail,
            Command::StepInto if self.debugger.awaited_line().is_none() => Request::EnterWorld,
            Command::Reload => Request::Reload,
            Command::SwitchModel => Request::SwitchModel,
            _ => Request::Move(movement(command, count)?),
        })
    }

    fn change_screen(&mut self, command: Command, count: Option<u64>) {
        let focus = self.appearance.focus;
        match command {
            Command::Ask(question) => self.ask(question),
            Command::StepInto => self.ask(Question::Line),
            Command::Help => {
                self.mode = Mode::Help;
                self.screen.help_top = 0;
            }
            Command::Outline => self.open_outline(),
            Command::Focus(direction) => self.appearance.focus = self.screen.next_pane(focus, direction),
            Command::Scroll(direction) => {
                let rows = count.unwrap_or(1).min(MOST_SCROLLED) as isize;
                self.screen.scroll(focus, direction.signed(rows));
            }
            Command::Page(direction) => self.screen.page(focus, direction),
            Command::Unfold(direction) => self.unfold(direction),
            Command::ToggleSource => self.appearance.shows_source = Some(!self.screen.shows(Pane::Source)),
            Command::ToggleDiagram => {
                self.appearance.shows_diagram = !self.appearance.shows_diagram;
                self.send(Request::SetDetail(self.debugger.detail()));
            }
            Command::CycleView => self.cycle_view(),
            _ => {}
        }
    }

    fn cycle_view(&mut self) {
        let view = match self.appearance.expression_view {
            ExpressionView::Plain => ExpressionView::BeforeAndAfter,
            ExpressionView::BeforeAndAfter => ExpressionView::Continuation,
            ExpressionView::Continuation => ExpressionView::Plain,
        };
        self.appearance.expression_view = view;
        let with_calls = view == ExpressionView::Continuation;
        self.send(Request::SetDetail(Detail { with_calls, ..self.debugger.detail() }));
    }

    pub(super) fn unfold(&mut self, direction: Direction) {
        let detail = self.debugger.detail();
        let unfolded = if direction == Direction::Forward { detail.unfolded + 1 } else { 0 };
        self.send(Request::SetDetail(Detail { unfolded, ..detail }));
    }
}
