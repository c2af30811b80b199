//! Playing a world: the clock, the keys and the mouse become its events.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, MouseEvent, MouseEventKind};

use super::graphics::Placement;
use crate::engine::events::Event;
use crate::engine::picture::Point;
use crate::engine::trace::{Stage, Trace};

/// A terminal does not say when a key goes up, so one counts as released once it has not repeated for this long.
const HELD: Duration = Duration::from_millis(250);
const LONGEST_TICK: f64 = 86_400.0;
/// Beyond this, a program that cannot keep up loses the newest events.
const MOST_PENDING: usize = 64;

pub struct Game {
    stage: Stage,
    pending: VecDeque<Event>,
    last_tick: Instant,
    /// The key that is down, and when it was last heard from.
    held: Option<(String, Instant)>,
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

fn key_name(code: KeyCode) -> Option<String> {
    let name = match code {
        KeyCode::Char(letter) => return Some(letter.to_string()),
        KeyCode::F(number) => return Some(format!("f{number}")),
        KeyCode::Left => "left",
        KeyCode::Right => "right",
        KeyCode::Up => "up",
        KeyCode::Down => "down",
        KeyCode::Enter => "\r",
        KeyCode::Tab => "\t",
        KeyCode::Backspace => "\u{8}",
        KeyCode::Delete => "\u{7f}",
        KeyCode::Home => "home",
        KeyCode::End => "end",
        KeyCode::PageUp => "prior",
        KeyCode::PageDown => "next",
        KeyCode::Insert => "insert",
        _ => return None,
    };
    Some(name.to_owned())
}

impl Game {
    /// It plays the first world that waits from that state on.
    pub fn from(state: u64) -> Game {
        Game {
            stage: Stage::Running(state),
            pending: VecDeque::new(),
            last_tick: Instant::now(),
            held: None,
            has_begun: false,
        }
    }

    fn push(&mut self, event: Event) {
        if self.pending.len() < MOST_PENDING {
            self.pending.push_back(event);
        }
    }

    pub fn press(&mut self, code: KeyCode) {
        let Some(key) = key_name(code) else { return };
        if let Some((other, _)) =
            self.held.replace((key.clone(), Instant::now())).filter(|(other, _)| *other != key)
        {
            self.push(Event::Release(other));
        }
        self.push(Event::Key(key));
    }

    /// A scene of that `size` is on the screen at `placement`.
    pub fn point(&mut self, mouse: MouseEvent, placement: Placement, size: Point) {
        let what = match mouse.kind {
            MouseEventKind::Down(_) => "button-down",
            MouseEventKind::Up(_) => "button-up",
            MouseEventKind::Drag(_) => "drag",
            MouseEventKind::Moved => "move",
            MouseEventKind::ScrollUp => return self.push(Event::Key("wheel-up".to_owned())),
            MouseEventKind::ScrollDown => return self.push(Event::Key("wheel-down".to_owned())),
            _ => return,
        };
        let Placement { area, width, height } = placement;
        if area.contains((mouse.column, mouse.row).into()) {
            // A scene is drawn with the row and the column beyond it.
            let along = |cell: u16, cells: f64, pixels: f64| {
                ((f64::from(cell) + 0.5) / cells * (pixels + 1.0)).min(pixels) as i64
            };
            let x = along(mouse.column - area.x, width, size.x);
            let y = along(mouse.row - area.y, height, size.y);
            self.push(Event::Mouse { x, y, what: what.to_owned() });
        }
    }

    fn next_tick(&self) -> Option<Instant> {
        let Stage::Waiting { tick_seconds, .. } = self.stage else { return None };
        Some(self.last_tick + Duration::try_from_secs_f64(tick_seconds?.min(LONGEST_TICK)).ok()?)
    }

    /// `None` if nothing is due until the user does something.
    pub fn idle_for(&self) -> Option<Duration> {
        if !self.pending.is_empty() || !matches!(self.stage, Stage::Waiting { .. }) {
            return Some(Duration::ZERO);
        }
        let release = self.held.as_ref().map(|(_, since)| *since + HELD);
        self.next_tick()
            .into_iter()
            .chain(release)
            .min()
            .map(|due| due.saturating_duration_since(Instant::now()))
    }

    fn due(&mut self) -> Option<Event> {
        let now = Instant::now();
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

    pub fn advance(&mut self, trace: &mut dyn Trace) -> Turn {
        let from = match self.stage {
            Stage::Running(state) => state,
            Stage::Over => return Turn::Over,
            Stage::Waiting { state, .. } => {
                if !self.due().is_some_and(|event| trace.deliver(state, event)) {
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
