//! The real terminal: taking it over, the event loop, and giving it back on every way out.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crossterm::event::{self, DisableMouseCapture, EnableMouseCapture};
use crossterm::execute;
use signal_hook::consts::TERM_SIGNALS;

use super::App;

/// How soon a signal is noticed while nothing else happens.
const PATIENCE: Duration = Duration::from_millis(100);

struct Restore;

impl Drop for Restore {
    fn drop(&mut self) {
        // If the terminal has gone away there is nothing to restore, and nowhere to say so.
        let _ = execute!(io::stdout(), DisableMouseCapture, crossterm::cursor::Show);
        let _ = ratatui::try_restore();
    }
}

pub fn run(mut app: App) -> io::Result<()> {
    let terminated = Arc::new(AtomicBool::new(false));
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGHUP, terminated.clone())?;
    for signal in TERM_SIGNALS {
        signal_hook::flag::register(*signal, terminated.clone())?;
    }
    let _restore = Restore;
    let mut terminal = ratatui::try_init()?;
    execute!(io::stdout(), EnableMouseCapture)?;
    // Only from the first poll on is a resize noticed.
    event::poll(Duration::ZERO)?;
    let mut changed = true;
    while !app.has_quit() && !terminated.load(Ordering::Relaxed) {
        if std::mem::take(&mut changed) {
            terminal.draw(|frame| app.draw(frame))?;
        }
        if event::poll(app.idle_for().map_or(PATIENCE, |wait| wait.min(PATIENCE)))? {
            changed = app.handle(&event::read()?);
        } else {
            changed = app.work();
        }
    }
    Ok(())
}
