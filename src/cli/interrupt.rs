//! Ctrl-C, SIGTERM and SIGHUP while files are being written. No unfinished file is left behind.

use std::ffi::c_int;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;
use std::{fs, thread};

use signal_hook::{consts, flag, low_level};

const WATCH_INTERVAL: Duration = Duration::from_millis(10);

#[cfg(unix)]
const HANGUP: &[c_int] = &[consts::SIGHUP];
#[cfg(not(unix))]
const HANGUP: &[c_int] = &[];

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static IS_ASKED_TO_STOP: AtomicBool = AtomicBool::new(false);

/// What the first signal does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Response {
    End,
    /// It sets [`is_asked_to_stop`], so that the command can save what it has. A second one ends the process.
    AskToStop,
}

/// The temporary files that a signal removes. It waits while this is held.
pub struct Unfinished(MutexGuard<'static, Vec<PathBuf>>);

impl Unfinished {
    pub fn lock() -> Unfinished {
        Unfinished(UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn add(&mut self, path: &Path) {
        self.0.push(path.to_owned());
    }

    pub fn remove(&mut self, path: &Path) {
        self.0.retain(|other| other != path);
    }
}

pub fn is_asked_to_stop() -> bool {
    IS_ASKED_TO_STOP.load(Ordering::Relaxed)
}

/// Whether the process was started to ignore it, as under `nohup`. Only Linux tells.
fn is_ignored(signal: c_int) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}

/// Only the first call counts.
pub fn watch(response: Response) {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| {
        let received = Arc::new(AtomicUsize::new(0));
        let is_wanted = |signal: &&c_int| {
            !is_ignored(**signal) || (response == Response::AskToStop && !HANGUP.contains(signal))
        };
        for signal in consts::TERM_SIGNALS.iter().chain(HANGUP).filter(is_wanted) {
            // Without the handler, the signal still has its usual effect.
            let _ = flag::register_usize(*signal, received.clone(), *signal as usize);
        }
        thread::spawn(move || {
            loop {
                thread::sleep(WATCH_INTERVAL);
                match received.swap(0, Ordering::Relaxed) {
                    0 => {}
                    signal => respond(signal as c_int, response),
                }
            }
        });
    });
}

fn respond(signal: c_int, response: Response) {
    if response == Response::AskToStop {
        let is_first = !IS_ASKED_TO_STOP.swap(true, Ordering::Relaxed);
        // A terminal that closes may hang up twice.
        if is_first || HANGUP.contains(&signal) {
            return;
        }
    }
    let unfinished = Unfinished::lock();
    for path in unfinished.0.iter() {
        let _ = fs::remove_file(path);
    }
    let _ = low_level::emulate_default_handler(signal);
}
