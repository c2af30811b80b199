//! Compressing the blocks of a trace, at once or on a thread that the caller provides.

use std::sync::mpsc::{Receiver, SyncSender, channel, sync_channel};

use super::container::{ChunkWriter, Kind, Packed, pack};

/// Runs a job on another thread.
pub type Spawn = fn(Box<dyn FnOnce() + Send>);

/// A block, with the states that it is about.
pub struct Raw {
    pub kind: Kind,
    pub first: u64,
    pub count: u32,
    pub bytes: Vec<u8>,
}

pub enum Packing {
    Inline,
    OnThread { jobs: SyncSender<Raw>, done: Receiver<Packed> },
}

impl Raw {
    fn packed(&self) -> Packed {
        pack(self.kind, self.first, self.count, &self.bytes)
    }
}

impl Packing {
    pub fn on_thread(spawn: Spawn) -> Packing {
        let (jobs, waiting) = sync_channel::<Raw>(1);
        let (finished, done) = channel();
        spawn(Box::new(move || {
            while let Ok(raw) = waiting.recv()
                && finished.send(raw.packed()).is_ok()
            {}
        }));
        Packing::OnThread { jobs, done }
    }

    pub fn pack(&self, raw: Raw, chunks: &mut ChunkWriter) {
        match self {
            Packing::Inline => chunks.add(&raw.packed()),
            Packing::OnThread { jobs, .. } => {
                jobs.send(raw).expect("the thread lasts as long as its jobs come")
            }
        }
    }

    /// Adds the blocks that are ready.
    pub fn collect(&self, chunks: &mut ChunkWriter) {
        if let Packing::OnThread { done, .. } = self {
            done.try_iter().for_each(|chunk| chunks.add(&chunk));
        }
    }

    /// Waits for the rest.
    pub fn finish(&mut self, chunks: &mut ChunkWriter) {
        if let Packing::OnThread { jobs, done } = std::mem::replace(self, Packing::Inline) {
            drop(jobs);
            done.iter().for_each(|chunk| chunks.add(&chunk));
        }
    }
}
