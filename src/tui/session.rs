//! What the stepper is given to show.

use crate::engine::options::Model;
use crate::engine::trace::{Notes, Trace};

/// Loads the program again, under a model, or says why it cannot be.
pub type Reloader = Box<dyn Fn(Model) -> Result<Box<dyn Trace>, String>>;

pub struct Session {
    pub trace: Box<dyn Trace>,
    /// `None` for a saved trace, which is never run.
    pub reload: Option<Reloader>,
    pub notes: Notes,
    /// The name to offer for a saved trace, and the way to write one.
    pub file_name: String,
    pub write: fn(&str, &[u8]) -> Result<(), String>,
    pub alternative: Option<Alternative>,
}

/// The same expansion in more detail, or in less.
pub struct Alternative {
    pub trace: Box<dyn Trace>,
    /// The states that both have, in order: the number of each here, and there.
    pub places: Vec<(u64, u64)>,
}

impl Session {
    /// With no way to load it again or to write a file.
    pub fn of(trace: Box<dyn Trace>) -> Session {
        Session {
            trace,
            reload: None,
            notes: Notes::default(),
            file_name: String::new(),
            alternative: None,
            write: |_, _| Err("Nothing can be saved from here.".to_owned()),
        }
    }
}
