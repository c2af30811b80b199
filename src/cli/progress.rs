//! A line on the terminal that says how far a long run has got.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crossterm::cursor::{RestorePosition, SavePosition};
use crossterm::execute;
use crossterm::style::Print;
use crossterm::terminal::{Clear, ClearType, DisableLineWrap, EnableLineWrap};

use crate::engine::activity::grouped;

const FIRST_DELAY: Duration = Duration::from_secs(2);
const INTERVAL: Duration = Duration::from_millis(250);

/// It is written after the cursor, which stays where it is, so that a line that the program has begun is kept.
/// A terminal that cannot be written to is no reason to stop the run.
pub struct Progress {
    started: Instant,
    /// `None` if there is no terminal to show it on.
    due: Option<Instant>,
    is_shown: bool,
}

impl Progress {
    pub fn since(started: Instant) -> Progress {
        let is_wanted = io::stderr().is_terminal() && !super::is_dumb_terminal();
        Progress { started, due: is_wanted.then_some(started + FIRST_DELAY), is_shown: false }
    }

    pub fn show(&mut self, steps: u64) {
        if self.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        let seconds = self.started.elapsed().as_secs();
        let line = format!("Still running: {} steps in {seconds} s. Ctrl-C stops it.", grouped(steps));
        let clear = Clear(ClearType::UntilNewLine);
        let _ = execute!(
            io::stderr(),
            SavePosition,
            clear,
            DisableLineWrap,
            Print(line),
            EnableLineWrap,
            RestorePosition
        );
        self.due = Some(Instant::now() + INTERVAL);
        self.is_shown = true;
    }

    pub fn hide(&mut self) {
        if std::mem::take(&mut self.is_shown) {
            let _ = execute!(io::stderr(), Clear(ClearType::UntilNewLine));
        }
    }
}
