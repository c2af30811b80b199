//! Answering Esc and Ctrl-C while the event loop is busy.
//!
//! A run is sliced between its steps, but one step may copy half a gigabyte. Meanwhile another thread reads the keys.

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crossterm::cursor::MoveTo;
use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use crossterm::style::Print;
use crossterm::terminal::{self, Clear, ClearType};

use super::keys;

/// How long the event loop may be away before the keys are read for it, and how often that is looked at.
const AWAY: Duration = Duration::from_millis(25);
const WATCH_INTERVAL: Duration = Duration::from_millis(15);

/// What Ctrl-C does while the event loop is away.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interrupt {
    Quits,
    /// Something would be lost, so it waits for the event loop.
    Waits,
}

#[derive(Default)]
struct Shared {
    away: Option<(Instant, Interrupt)>,
    events: VecDeque<Event>,
    has_written: bool,
}

#[derive(Clone, Default)]
pub struct Standby(Arc<Mutex<Shared>>);

impl Standby {
    /// `restore` gives the terminal back, if the process is ended from here.
    pub fn start(restore: fn()) -> Standby {
        let standby = Standby::default();
        let watched = standby.clone();
        thread::spawn(move || {
            loop {
                thread::sleep(WATCH_INTERVAL);
                // The event loop meets the same error, and reports it.
                let _ = watched.lock().stand_in(restore);
            }
        });
        standby
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does something that may take long.
    pub fn during<T>(&self, interrupt: Interrupt, task: impl FnOnce() -> T) -> T {
        self.lock().away = Some((Instant::now(), interrupt));
        let result = task();
        self.lock().away = None;
        result
    }

    /// The next event, if one comes in time.
    pub fn next_event(&self, wait: Duration) -> io::Result<Option<Event>> {
        if self.lock().events.is_empty() && event::poll(wait)? {
            let event = event::read()?;
            self.lock().events.extend(keys_in(event));
        }
        Ok(self.lock().events.pop_front())
    }

    pub fn has_events(&self) -> bool {
        !self.lock().events.is_empty()
    }

    /// Whether the screen has been written on since this was last asked.
    pub fn has_written(&self) -> bool {
        std::mem::take(&mut self.lock().has_written)
    }
}

impl Shared {
    fn stand_in(&mut self, restore: fn()) -> io::Result<()> {
        let Some((_, interrupt)) = self.away.filter(|(since, _)| since.elapsed() > AWAY) else {
            return Ok(());
        };
        while event::poll(Duration::ZERO)? {
            for event in keys_in(event::read()?) {
                let is_interrupt = keys::is_control(&event, 'c');
                if is_interrupt && interrupt == Interrupt::Quits {
                    restore();
                    std::process::exit(0);
                }
                if is_interrupt || event.as_key_press_event().is_some_and(|key| key.code == KeyCode::Esc) {
                    self.has_written = true;
                    say("Stopping, once this step is done…")?;
                }
                self.events.push_back(event);
            }
        }
        Ok(())
    }
}

fn say(message: &str) -> io::Result<()> {
    let (_, rows) = terminal::size()?;
    crossterm::execute!(
        io::stdout().lock(),
        MoveTo(0, rows.saturating_sub(1)),
        Clear(ClearType::CurrentLine),
        Print(message)
    )
}

/// A Unix terminal sends Esc and then a key just as it sends that key with Alt. Nothing uses Alt with Ctrl.
fn keys_in(event: Event) -> Vec<Event> {
    match event {
        Event::Key(key)
            if cfg!(unix) && key.modifiers.contains(KeyModifiers::ALT | KeyModifiers::CONTROL) =>
        {
            let second = KeyEvent { modifiers: key.modifiers - KeyModifiers::ALT, ..key };
            vec![Event::Key(KeyCode::Esc.into()), Event::Key(second)]
        }
        other => vec![other],
    }
}
