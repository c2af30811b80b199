//! Bookmarks and notes, and saving them with the trace.

use super::keys::Command;
use crate::engine::trace::saved::Saving;
use crate::engine::trace::{Notes, Trace};

pub struct Notebook {
    pub notes: Notes,
    pub file_name: String,
    write: fn(&str, &[u8]) -> Result<(), String>,
    is_unsaved: bool,
    last_command: Option<Command>,
    pub saving: Option<Save>,
}

/// A save that is under way. No file is touched until it is complete.
pub struct Save {
    work: Box<dyn Saving>,
    bytes: Vec<u8>,
    pub reached: u64,
}

impl Notebook {
    pub fn new(notes: Notes, file_name: String, write: fn(&str, &[u8]) -> Result<(), String>) -> Notebook {
        Notebook { notes, file_name, write, is_unsaved: false, last_command: None, saving: None }
    }

    /// False the second time in a row, so that a command can be insisted on.
    pub fn would_lose_notes(&mut self, command: Command) -> bool {
        self.last_command.replace(command) != Some(command) && self.has_unsaved_notes()
    }

    pub fn has_unsaved_notes(&self) -> bool {
        self.is_unsaved && !self.notes.marked().is_empty()
    }

    pub fn clear(&mut self) {
        self.notes = Notes::default();
        self.saving = None;
    }
    pub fn toggle_bookmark(&mut self, state: u64) {
        if !self.notes.bookmarks.remove(&state) {
            self.notes.bookmarks.insert(state);
        }
        self.is_unsaved = true;
    }

    pub fn annotate(&mut self, state: u64, text: &str) {
        self.notes.notes.insert(state, text.to_owned());
        self.notes.notes.retain(|_, text| !text.is_empty());
        self.is_unsaved = true;
    }

    /// The file will open at `position`.
    pub fn start_saving(&mut self, trace: &mut dyn Trace, position: u64, name: &str) {
        let has_extension = name.rsplit(['/', '\\']).next().is_some_and(|last| last.contains('.'));
        self.file_name = if has_extension { name.to_owned() } else { format!("{name}.rktrace") };
        self.notes.position = position;
        self.saving = Some(Save { work: trace.save(&self.notes), bytes: Vec::new(), reached: 0 });
    }

    /// Once it is over, what to tell the user.
    pub fn advance_saving(&mut self) -> Option<String> {
        let mut save = self.saving.take()?;
        if let Some(reached) = save.work.advance(&mut save.bytes) {
            self.saving = Some(Save { reached, ..save });
            return None;
        }
        let written = (self.write)(&self.file_name, &save.bytes);
        self.is_unsaved &= written.is_err();
        Some(written.err().unwrap_or_else(|| format!("Saved in {}.", self.file_name)))
    }
}
