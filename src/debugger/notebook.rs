//! Bookmarks and notes, and saving them with the trace.

use crate::engine::trace::saved::Saving;
use crate::engine::trace::{Notes, Trace};

pub struct Notebook {
    pub notes: Notes,
    is_unsaved: bool,
    saving: Option<Save>,
}

/// A save that is under way.
struct Save {
    work: Box<dyn Saving>,
    bytes: Vec<u8>,
    reached: u64,
}

impl Notebook {
    pub fn new(notes: Notes) -> Notebook {
        Notebook { notes, is_unsaved: false, saving: None }
    }

    pub fn has_unsaved_notes(&self) -> bool {
        self.is_unsaved && !self.notes.marked().is_empty()
    }

    pub fn mark_saved(&mut self) {
        self.is_unsaved = false;
    }

    pub fn clear(&mut self) {
        *self = Notebook::new(Notes::default());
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
    pub fn start_saving(&mut self, trace: &dyn Trace, position: u64) {
        self.notes.position = position;
        self.saving = Some(Save { work: trace.save(&self.notes), bytes: Vec::new(), reached: 0 });
    }

    /// The state that a save has got to, if one is under way.
    pub fn saved_to(&self) -> Option<u64> {
        self.saving.as_ref().map(|save| save.reached)
    }

    /// Whether there was a save to stop.
    pub fn stop_saving(&mut self) -> bool {
        self.saving.take().is_some()
    }

    /// The file, once it is complete.
    pub fn advance_saving(&mut self) -> Option<Vec<u8>> {
        let mut save = self.saving.take()?;
        let Some(reached) = save.work.advance(&mut save.bytes) else { return Some(save.bytes) };
        self.saving = Some(Save { reached, ..save });
        None
    }
}
