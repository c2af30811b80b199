//! What has come into a run from outside the program. With the program and its options, this decides every state,
//! so history and saved traces replay it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// Saved traces hold these. A thread's number stands bare there, so any other kind must be written as an object.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum HostEvent {
    /// The user has chosen the thread that moves, by its place in the order of creation.
    Move(u64),
    /// The user is playing a world, and this has happened to it.
    World { world: crate::engine::events::Event },
}

/// The events, by the state that each arrives in. Copies share them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct HostLog(Arc<BTreeMap<u64, HostEvent>>);

impl HostLog {
    pub fn at(&self, state: u64) -> Option<&HostEvent> {
        self.0.get(&state)
    }

    /// What was logged after that state belonged to a future that will not happen now.
    pub fn record(&mut self, state: u64, event: HostEvent) {
        let events = Arc::make_mut(&mut self.0);
        events.split_off(&state);
        events.insert(state, event);
    }
}
