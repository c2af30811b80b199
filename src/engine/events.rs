//! What happens to a world program: the script that `--events` gives, and how far a run has got with it.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// How many ticks a world gets when there is no script.
pub const DEFAULT_TICKS: u64 = 100;

pub const MOUSE_EVENTS: [&str; 6] = ["button-down", "button-up", "drag", "move", "enter", "leave"];

const NAMED_KEYS: &str = "left right up down start cancel clear shift rshift control rcontrol menu pause capital \
    prior next end home escape select print execute snapshot insert help numpad0 numpad1 numpad2 numpad3 numpad4 \
    numpad5 numpad6 numpad7 numpad8 numpad9 numpad-enter multiply add separator subtract decimal divide f1 f2 f3 f4 \
    f5 f6 f7 f8 f9 f10 f11 f12 f13 f14 f15 f16 f17 f18 f19 f20 f21 f22 f23 f24 numlock scroll wheel-up wheel-down \
    wheel-left wheel-right";

/// The words for the keys that a line cannot hold as they are.
const INVISIBLE_KEYS: [(&str, &str); 5] =
    [("space", " "), ("return", "\r"), ("tab", "\t"), ("backspace", "\u{8}"), ("delete", "\u{7f}")];

pub fn is_key(key: &str) -> bool {
    key.chars().count() == 1 || NAMED_KEYS.split(' ').any(|named| named == key)
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Event {
    /// That many of them.
    Tick(u64),
    Key(String),
    Release(String),
    Mouse {
        x: i64,
        y: i64,
        what: String,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Script(Arc<[Event]>);

#[derive(Debug, thiserror::Error)]
#[error(
    "line {line} is no event. Events are like `tick 30`, `key left`, `release a` and `mouse 10 20 button-down`"
)]
pub struct NoEvent {
    line: usize,
}

fn key(word: &str) -> Option<String> {
    let key = INVISIBLE_KEYS.iter().find(|(name, _)| *name == word).map_or(word, |(_, key)| key);
    is_key(key).then(|| key.to_owned())
}

fn event(line: &str) -> Option<Event> {
    match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["tick"] => Some(Event::Tick(1)),
        ["tick", count] => count.parse().ok().map(Event::Tick),
        ["key", word] => key(word).map(Event::Key),
        ["release", word] => key(word).map(Event::Release),
        ["mouse", x, y, what] if MOUSE_EVENTS.contains(&what) => {
            Some(Event::Mouse { x: x.parse().ok()?, y: y.parse().ok()?, what: what.to_owned() })
        }
        _ => None,
    }
}

impl Script {
    /// Blank lines, and those that start with `;`, say nothing.
    pub fn read(text: &str) -> Result<Script, NoEvent> {
        let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
        let telling = lines.filter(|(_, text)| !text.is_empty() && !text.starts_with(';'));
        telling.map(|(line, text)| event(text).ok_or(NoEvent { line })).collect::<Result<_, _>>().map(Script)
    }
}

/// The events that have yet to happen. Worlds that run one after another share one script.
#[derive(Clone, Debug, Default)]
pub struct Inbox {
    script: Option<Script>,
    position: usize,
    /// Of the ticks at `position`, how many have happened.
    ticks_taken: u64,
    /// How many the open world has had.
    pub ticks: u64,
    /// Whether the user has played the open world, which then gets no other events.
    pub is_played: bool,
    /// The last that was handed to a handler.
    pub latest: Option<Event>,
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Event::Tick(_) => write!(f, "The clock ticks"),
            Event::Key(key) => write!(f, "The key {key:?} is pressed"),
            Event::Release(key) => write!(f, "The key {key:?} is released"),
            Event::Mouse { x, y, what } => write!(f, "The mouse has a {what:?} at {x}, {y}"),
        }
    }
}

impl Inbox {
    pub fn of(script: Option<Script>) -> Inbox {
        Inbox { script, ..Inbox::default() }
    }

    pub fn has_script(&self) -> bool {
        self.script.is_some()
    }

    /// The next that `is_wanted`, passing over the rest. Ticks come one at a time.
    pub fn take(&mut self, is_wanted: impl Fn(&Event) -> bool) -> Option<Event> {
        let events = self.script.as_ref().map_or(&[Event::Tick(DEFAULT_TICKS)][..], |script| &script.0);
        loop {
            let event = events.get(self.position)?;
            if let Event::Tick(count) = event
                && self.ticks_taken < *count
                && is_wanted(event)
            {
                self.ticks_taken += 1;
                return Some(Event::Tick(1));
            }
            self.position += 1;
            self.ticks_taken = 0;
            if !matches!(event, Event::Tick(_)) && is_wanted(event) {
                return Some(event.clone());
            }
        }
    }

    pub fn close_world(&mut self) {
        self.ticks = 0;
        self.is_played = false;
        if !self.has_script() {
            *self = Inbox::default();
        }
    }
}
