//! Ending when told to or when the terminal has gone, and suspending.
//!
//! The event loop cannot be trusted with this alone: crossterm reads a closed terminal for ever, and one step
//! of a program can be long. So another thread watches, and ends the process if the loop does not.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use signal_hook::{consts, flag};

const WATCH_INTERVAL: Duration = Duration::from_millis(100);

/// How long the event loop gets to end by itself, and then how long restoring the terminal may take.
const GRACE: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub struct Signals {
    terminated: Arc<AtomicBool>,
    continued: Arc<AtomicBool>,
    /// False if the program came through a pipe.
    reads_terminal: bool,
}

impl Signals {
    /// `restore` gives the terminal back, if the process has to be ended from here.
    pub fn watch(restore: fn()) -> io::Result<Signals> {
        let signals = Signals {
            terminated: Arc::default(),
            continued: Arc::default(),
            reads_terminal: io::stdin().is_terminal(),
        };
        let mut ending = consts::TERM_SIGNALS.to_vec();
        #[cfg(unix)]
        {
            ending.push(consts::SIGHUP);
            flag::register(consts::SIGCONT, signals.continued.clone())?;
        }
        for signal in ending {
            // A second signal has its usual effect, which is to end the process at once.
            flag::register_conditional_default(signal, signals.terminated.clone())?;
            flag::register(signal, signals.terminated.clone())?;
        }
        let watched = signals.clone();
        thread::spawn(move || watched.end_when_due(restore));
        Ok(signals)
    }

    fn end_when_due(&self, restore: fn()) {
        while !self.should_end() && !self.has_hung_up() {
            thread::sleep(WATCH_INTERVAL);
        }
        thread::sleep(GRACE);
        // A terminal that has stopped reading would block this thread too.
        thread::spawn(restore);
        thread::sleep(GRACE);
        std::process::exit(0);
    }

    pub fn should_end(&self) -> bool {
        self.terminated.load(Ordering::Relaxed)
    }

    /// Only the process that controls a terminal is sure to get a signal when that closes.
    pub fn has_hung_up(&self) -> bool {
        !io::stdout().is_terminal() || (self.reads_terminal && !io::stdin().is_terminal())
    }

    /// Whether the process has been stopped and continued since this was last asked.
    pub fn was_continued(&self) -> bool {
        self.continued.swap(false, Ordering::Relaxed)
    }

    /// Stops the whole job, as Ctrl-Z does at a shell, and returns once it goes on.
    pub fn suspend(&self) -> io::Result<()> {
        #[cfg(unix)]
        rustix::process::kill_current_process_group(rustix::process::Signal::TSTP)?;
        self.continued.store(false, Ordering::Relaxed);
        Ok(())
    }
}
