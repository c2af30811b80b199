//! Bookmarks and notes, and saving them with the trace.

use super::keys::Command;
use super::stepper::Stepper;
use crate::trace::Notes;
use crate::trace::saved::Saving;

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
        self.last_command.replace(command) != Some(command)
            && self.is_unsaved
            && !self.notes.marked().is_empty()
    }

    pub fn clear(&mut self) {
        (self.notes, self.saving) = (Notes::default(), None);
    }
}

impl Stepper {
    pub(super) fn toggle_bookmark(&mut self) {
        let (here, notebook) = (self.position(), &mut self.notebook);
        if !notebook.notes.bookmarks.remove(&here) {
            notebook.notes.bookmarks.insert(here);
        }
        notebook.is_unsaved = true;
    }

    pub(super) fn annotate(&mut self, text: &str) {
        let (here, notebook) = (self.position(), &mut self.notebook);
        notebook.notes.notes.insert(here, text.to_owned());
        notebook.notes.notes.retain(|_, text| !text.is_empty());
        notebook.is_unsaved = true;
    }

    pub(super) fn start_saving(&mut self, name: &str) {
        self.notebook.notes.position = self.position();
        self.notebook.file_name = if name.rsplit(['/', '\\']).next().is_some_and(|last| last.contains('.')) {
            name.to_owned()
        } else {
            format!("{name}.rktrace")
        };
        self.notebook.saving =
            Some(Save { work: self.trace.save(&self.notebook.notes), bytes: Vec::new(), reached: 0 });
        self.advance_saving();
    }

    pub(super) fn advance_saving(&mut self) {
        let notebook = &mut self.notebook;
        let Some(mut save) = notebook.saving.take() else { return };
        if let Some(reached) = save.work.advance(&mut save.bytes) {
            return notebook.saving = Some(Save { reached, ..save });
        }
        let written = (notebook.write)(&notebook.file_name, &save.bytes);
        notebook.is_unsaved &= written.is_err();
        self.message =
            Some(written.map_or_else(|problem| problem, |()| format!("Saved in {}.", notebook.file_name)));
    }
}
