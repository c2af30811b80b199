//! The screens: choosing a program, waiting for one to be fixed, and stepping through it.

use std::time::Duration;

use crossterm::event::{Event, KeyEventKind, MouseEventKind};
use ratatui::Frame;

use super::commands::Exit;
use super::draw;
use super::graphics::Gallery;
use super::keys::{self, Command};
use super::picker::{Choice, Picker};
use super::session::Session;
use super::standby::Interrupt;
use super::stepper::Stepper;
use super::theme::Theme;
use super::watcher::Watcher;
use crate::engine::source::Source;

/// Loads a program that was chosen or typed, or says why it cannot be.
pub type Opener = Box<dyn Fn(Source) -> Result<Session, String>>;

/// A file that does not load yet.
pub struct Broken {
    pub problem: String,
    pub watcher: Watcher,
    pub retry: Box<dyn Fn() -> Result<Session, String>>,
}

enum Showing {
    /// With the program that Esc goes back to.
    Examples(Option<Box<Stepper>>),
    Broken(Broken),
    Program(Box<Stepper>),
}

pub struct App {
    theme: Theme,
    open: Opener,
    picker: Picker,
    showing: Showing,
    quit: bool,
}

impl Showing {
    fn of(session: Session) -> Showing {
        Showing::Program(Box::new(Stepper::new(session)))
    }
}

impl App {
    pub fn new(session: Option<Session>, open: Opener, theme: Theme) -> App {
        let showing = session.map_or(Showing::Examples(None), Showing::of);
        App { theme, open, picker: Picker::default(), showing, quit: false }
    }

    pub fn waiting_for(self, broken: Broken) -> App {
        App { showing: Showing::Broken(broken), ..self }
    }

    pub fn has_quit(&self) -> bool {
        self.quit
    }

    fn stepper(&self) -> Option<&Stepper> {
        if let Showing::Program(stepper) = &self.showing { Some(stepper) } else { None }
    }

    /// Whether the screen may have changed.
    pub fn handle(&mut self, event: &Event) -> bool {
        let event = &keys::as_typed(event);
        let is_idle = match event {
            Event::Key(key) => key.kind == KeyEventKind::Release,
            Event::Mouse(mouse) => {
                mouse.kind == MouseEventKind::Moved && !self.stepper().is_some_and(Stepper::is_in_world)
            }
            _ => false,
        };
        if is_idle {
            return false;
        }
        match &mut self.showing {
            _ if keys::is_control(event, 'c') => self.ask_to_quit(),
            Showing::Program(stepper) => match stepper.handle(event) {
                Some(Exit::Quit) => self.quit = true,
                Some(Exit::Examples) => self.showing = Showing::Examples(self.take_stepper()),
                None => {}
            },
            Showing::Broken(_) => match event.as_key_event().and_then(keys::command) {
                Some(Command::Quit) => self.quit = true,
                Some(Command::Reload) => self.retry(),
                _ => {}
            },
            Showing::Examples(_) => self.choose(event),
        }
        true
    }

    fn take_stepper(&mut self) -> Option<Box<Stepper>> {
        match std::mem::replace(&mut self.showing, Showing::Examples(None)) {
            Showing::Examples(stepper) => stepper,
            Showing::Program(stepper) => Some(stepper),
            Showing::Broken(_) => None,
        }
    }

    /// A program with unsaved notes comes to the front, to say so.
    fn ask_to_quit(&mut self) {
        let Some(mut stepper) = self.take_stepper() else {
            self.quit = true;
            return;
        };
        self.quit = stepper.obey(Command::Quit, None).is_some();
        self.showing = Showing::Program(stepper);
    }

    fn choose(&mut self, event: &Event) {
        match self.picker.handle(event) {
            Some(Choice::Quit) => self.ask_to_quit(),
            Some(Choice::Back) => {
                self.showing = self.take_stepper().map_or(Showing::Examples(None), Showing::Program)
            }
            Some(Choice::Open(source)) => match (self.open)(source) {
                Ok(session) => self.showing = Showing::of(session),
                Err(problem) => self.picker.problem = Some(problem),
            },
            None => {}
        }
    }

    fn retry(&mut self) {
        let Showing::Broken(broken) = &mut self.showing else { return };
        match (broken.retry)() {
            Ok(session) => self.showing = Showing::of(session),
            Err(problem) => broken.problem = problem,
        }
    }

    /// How long until there is [`work`](Self::work) to do, apart from looking at the files. `None` if there is none.
    pub fn idle_for(&self) -> Option<Duration> {
        self.stepper()?.idle_for()
    }

    /// Whether a jump or a search is under way.
    #[cfg(feature = "internals")]
    pub fn is_busy(&self) -> bool {
        self.stepper().is_some_and(Stepper::is_busy)
    }

    pub(super) fn interrupt(&self) -> Interrupt {
        let (Showing::Program(stepper) | Showing::Examples(Some(stepper))) = &self.showing else {
            return Interrupt::Quits;
        };
        if stepper.has_something_to_lose() { Interrupt::Waits } else { Interrupt::Quits }
    }

    /// Does a slice of whatever is under way, and says whether there was anything.
    pub fn work(&mut self) -> bool {
        match &mut self.showing {
            Showing::Program(stepper) => stepper.work(),
            Showing::Broken(broken) => broken.watcher.has_news().then(|| self.retry()).is_some(),
            Showing::Examples(_) => false,
        }
    }

    /// The pictures of the program that is open, even behind the examples.
    pub(super) fn gallery(&mut self) -> Option<&mut Gallery> {
        let (Showing::Program(stepper) | Showing::Examples(Some(stepper))) = &mut self.showing else {
            return None;
        };
        Some(&mut stepper.screen.gallery)
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        match &mut self.showing {
            _ if draw::too_small(frame) => {}
            Showing::Program(stepper) => {
                let (scene, screen) = stepper.scene();
                draw::scene(frame, &scene, screen, self.theme);
            }
            Showing::Broken(broken) => {
                draw::problem(frame, frame.area(), &broken.problem, "q quits", self.theme)
            }
            Showing::Examples(_) => self.picker.draw(frame, self.theme),
        }
    }
}
