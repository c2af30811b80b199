//! What the stepper is given to show.

use crate::debugger::{Alternative, Reloader};
use crate::engine::trace::{Notes, Trace};

pub struct Session {
    pub trace: Box<dyn Trace>,
    /// `None` for a saved trace, which is never run.
    pub reload: Option<Reloader>,
    pub notes: Notes,
    pub destination: Destination,
    pub alternative: Option<Alternative>,
}

/// The name to offer for a saved trace, and the way to write one.
pub struct Destination {
    pub name: String,
    pub write: fn(&str, &[u8]) -> Result<(), String>,
}

impl Destination {
    pub fn rename(&mut self, name: &str) {
        let has_extension = name.rsplit(['/', '\\']).next().is_some_and(|last| last.contains('.'));
        self.name = if has_extension { name.to_owned() } else { format!("{name}.rktrace") };
    }
}

#[cfg(feature = "internals")]
impl Session {
    /// With no way to load it again or to write a file.
    pub fn of(trace: Box<dyn Trace>) -> Session {
        let destination = Destination {
            name: String::new(),
            write: |_, _| Err("Nothing can be saved from here.".to_owned()),
        };
        Session { trace, reload: None, notes: Notes::default(), destination, alternative: None }
    }
}
