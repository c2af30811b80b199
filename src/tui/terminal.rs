//! The real terminal: taking it over, the event loop, and giving it back on every way out.

use std::io::{self, Stdout, Write};
use std::mem::{self, ManuallyDrop};
use std::time::Duration;

use crossterm::event::{self, DisableMouseCapture, EnableMouseCapture};
use crossterm::execute;
use crossterm::terminal::{Clear, ClearType};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;

use super::signals::Signals;
use super::standby::Standby;
use super::{App, keys, kitty};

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

    /// The next drawing is then written whole.
    fn forget_contents(&mut self) -> io::Result<()> {
        self.0.swap_buffers();
        execute!(io::stdout(), Clear(ClearType::All))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back();
    }
}

fn give_back() {
    // If the terminal has gone away there is nothing to restore, and nowhere to say so.
    let _ = kitty::delete_all(&mut io::stdout());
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

pub fn run(app: App) -> io::Result<()> {
    // The process is about to end anyway, and freeing a long run's data one pair at a time takes seconds.
    let mut app = ManuallyDrop::new(app);
    let signals = Signals::watch(give_back)?;
    let standby = Standby::start(give_back);
    while !signals.should_end() {
        match show(&mut app, &signals, &standby) {
            Ok(Leave::Quit) => break,
            Ok(Leave::Suspend) => signals.suspend()?,
            Ok(Leave::Refresh) => {}
            Err(_) if signals.has_hung_up() => break,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn show(app: &mut App, signals: &Signals, standby: &Standby) -> io::Result<Leave> {
    let mut screen = Screen::take_over()?;
    // Giving the terminal back has deleted its pictures.
    if let Some(gallery) = app.gallery() {
        gallery.forget();
    }
    // Only from the first poll on is a resize noticed.
    event::poll(Duration::ZERO)?;
    let mut changed = true;
    while !app.has_quit() && !signals.should_end() {
        if signals.was_continued() {
            return Ok(Leave::Refresh);
        }
        // A key that is waiting comes first, or the screen would say that the work goes on.
        let may_draw = !standby.has_events();
        if may_draw && standby.has_written() {
            screen.forget_contents()?;
            changed = true;
        }
        if may_draw && changed {
            screen.0.draw(|frame| standby.during(app.interrupt(), || app.draw(frame)))?;
            let pictures =
                app.gallery().map(|gallery| mem::take(&mut gallery.transmissions)).unwrap_or_default();
            io::stdout().write_all(pictures.as_bytes()).and_then(|()| io::stdout().flush())?;
            changed = false;
        }
        let Some(event) = standby.next_event(app.idle_for().map_or(PATIENCE, |wait| wait.min(PATIENCE)))?
        else {
            changed |= standby.during(app.interrupt(), || app.work());
            continue;
        };
        if cfg!(unix) && keys::is_control(&event, 'z') {
            return Ok(Leave::Suspend);
        }
        changed |= standby.during(app.interrupt(), || app.handle(&event));
    }
    Ok(Leave::Quit)
}
