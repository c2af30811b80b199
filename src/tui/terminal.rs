//! The real terminal: taking it over, the event loop, and giving it back on every way out.

use std::io::{self, Stdout};
use std::mem::ManuallyDrop;
use std::time::Duration;

use crossterm::event::{self, DisableMouseCapture, EnableMouseCapture};
use crossterm::execute;
use crossterm::terminal::{Clear, ClearType};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::signals::Signals;
use super::{App, keys};

/// How soon a signal is noticed while nothing else happens.
const PATIENCE: Duration = Duration::from_millis(100);

/// The terminal, for as long as it is ours. Ratatui's own `Drop` would panic over one that has gone away.
struct Screen(ManuallyDrop<Terminal<CrosstermBackend<Stdout>>>);

impl Screen {
    fn take_over() -> io::Result<Screen> {
        let screen = Screen(ManuallyDrop::new(ratatui::try_init().inspect_err(|_| give_back())?));
        execute!(io::stdout(), EnableMouseCapture, Clear(ClearType::All))?;
        Ok(screen)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back();
    }
}

fn give_back() {
    // If the terminal has gone away there is nothing to restore, and nowhere to say so.
    let _ = ratatui::try_restore();
    let _ = execute!(io::stdout(), DisableMouseCapture, crossterm::cursor::Show);
}

/// Why the screen was given back.
enum Leave {
    Quit,
    Suspend,
    /// The process was stopped from outside, and the shell may have changed the terminal meanwhile.
    Refresh,
}

pub fn run(mut app: App) -> io::Result<()> {
    let signals = Signals::watch(give_back)?;
    while !signals.should_end() {
        match show(&mut app, &signals) {
            Ok(Leave::Quit) => break,
            Ok(Leave::Suspend) => signals.suspend()?,
            Ok(Leave::Refresh) => {}
            Err(_) if signals.has_hung_up() => break,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn show(app: &mut App, signals: &Signals) -> io::Result<Leave> {
    let mut screen = Screen::take_over()?;
    // Only from the first poll on is a resize noticed.
    event::poll(Duration::ZERO)?;
    let mut changed = true;
    while !app.has_quit() && !signals.should_end() {
        if signals.was_continued() {
            return Ok(Leave::Refresh);
        }
        if changed {
            screen.0.draw(|frame| app.draw(frame))?;
        }
        if !event::poll(app.idle_for().map_or(PATIENCE, |wait| wait.min(PATIENCE)))? {
            changed = app.work();
            continue;
        }
        let event = event::read()?;
        if cfg!(unix) && keys::is_control(&event, 'z') {
            return Ok(Leave::Suspend);
        }
        changed = app.handle(&event);
    }
    Ok(Leave::Quit)
}
