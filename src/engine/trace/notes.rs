//! What a reader has added to a trace.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Notes {
    /// The state to open at.
    pub position: u64,
    pub bookmarks: BTreeSet<u64>,
    pub notes: BTreeMap<u64, String>,
}

impl Notes {
    /// The states that have a bookmark or a note, in order.
    pub fn marked(&self) -> BTreeSet<u64> {
        self.bookmarks.iter().chain(self.notes.keys()).copied().collect()
    }
}
