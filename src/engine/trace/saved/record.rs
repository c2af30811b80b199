//! Making a saved trace, a slice of steps at a time.

use serde::Serialize;

use super::codes::MOST_WEIGHT;
use super::container::{ChunkWriter, Kind, MOST_RAW};
use super::encode::Encoder;
use super::expand::Growth;
use super::header::{End, Header};
use super::packing::{Packing, Raw, Spawn};
use crate::engine::builtins::Output;
use crate::engine::machine::{Machine, Outcome};
use crate::engine::snapshot::{Change, Changes, Exit};
use crate::engine::source::{Blame, Diagnostic};
use crate::engine::trace::{About, Notes};
use crate::engine::work::{self, Work};

/// A block has this many steps, or more until they outweigh the whole state that it begins with. The whole
/// states then take no more room than the changes do.
const BLOCK_STEPS: u32 = 4096;
/// The same for steps that are large.
const BLOCK_WEIGHT: usize = 1 << 19;
/// A few milliseconds' worth.
const SLICE: Work = Work(1 << 17);

pub trait Saving {
    /// Does a few milliseconds' work, and adds to `file`. It gives the state that it has reached, until it is done.
    fn advance(&mut self, file: &mut Vec<u8>) -> Option<u64>;
}

/// Puts changes into blocks.
pub(super) struct Recorder {
    chunks: ChunkWriter,
    packing: Packing,
    encoder: Encoder,
    growth: Growth,
    first: u64,
    count: u32,
    depth: usize,
    whole_weight: usize,
    output: Vec<Output>,
    pub end: End,
    disk: crate::engine::disk::Disk,
}

impl Recorder {
    pub fn new(about: &About, notes: &Notes) -> Recorder {
        let mut recorder = Recorder {
            chunks: ChunkWriter::new(),
            packing: Packing::Inline,
            encoder: Encoder::default(),
            growth: Growth::default(),
            first: 0,
            count: 0,
            depth: 0,
            whole_weight: 0,
            output: Vec::new(),
            end: End::default(),
            disk: about.disk.clone(),
        };
        recorder.json(Kind::Header, &Header::of(about));
        recorder.json(Kind::Notes, notes);
        recorder
    }

    fn send(&mut self, kind: Kind, bytes: Vec<u8>) {
        self.packing.pack(Raw { kind, first: self.first, count: self.count, bytes }, &mut self.chunks);
    }

    fn json(&mut self, kind: Kind, fields: &impl Serialize) {
        self.send(kind, serde_json::to_vec(fields).unwrap_or_default());
    }

    /// Whether the next change is to begin a block, and so has to be whole.
    pub fn is_due(&self) -> bool {
        let weight = self.encoder.weight;
        self.count == 0
            || weight > MOST_WEIGHT / 2
            || (weight > 2 * self.whole_weight && (self.count >= BLOCK_STEPS || weight > BLOCK_WEIGHT))
    }

    /// A state that is too large for a block ends the trace.
    pub fn add(&mut self, change: &mut Change) {
        if self.is_due() {
            self.flush();
            self.first = change.state.snapshot.number;
        }
        let length = self.encoder.bytes.len();
        self.encoder.change(change, self.depth);
        let weight = self.encoder.weight.max(self.growth.after(change));
        if weight > MOST_WEIGHT - 100 || self.encoder.bytes.len() > MOST_RAW {
            self.encoder.bytes.truncate(length);
            self.flush();
            change.state.give_up();
            *change = Change::whole(change.state.clone());
            return self.add(change);
        }
        if self.count == 0 {
            self.whole_weight = self.encoder.weight;
        }
        self.count += 1;
        self.depth = change.state.snapshot.expression.depth();
        self.end.depths.note(change.state.snapshot.number, self.depth);
        change.state.add_to(&mut self.end.outline);
        self.output.append(&mut change.state.output);
    }

    fn flush(&mut self) {
        let output = std::mem::take(&mut self.output);
        let states = std::mem::take(&mut self.encoder).bytes;
        self.growth = Growth::default();
        if self.count > 0 {
            let runs = output.chunk_by(|a, b| a.stream == b.stream).map(|run| Output {
                stream: run[0].stream,
                text: run.iter().map(|part| part.text.as_str()).collect(),
            });
            // Escapes can make JSON six times as long as its text.
            for Output { stream, text } in runs {
                let mut rest = text.as_str();
                while !rest.is_empty() {
                    let (piece, after) = rest.split_at(rest.floor_char_boundary(MOST_RAW / 8));
                    self.json(Kind::Output, &Output { stream, text: piece.to_owned() });
                    rest = after;
                }
            }
            self.send(Kind::States, states);
        }
        self.count = 0;
    }

    /// Moves the bytes that are ready to `file`.
    pub fn drain(&mut self, file: &mut Vec<u8>) {
        self.packing.collect(&mut self.chunks);
        file.append(&mut self.chunks.bytes);
    }

    pub fn finish(&mut self, file: &mut Vec<u8>) {
        self.flush();
        let end = End { read: self.disk.readings(), ..std::mem::take(&mut self.end) };
        self.json(Kind::End, &end);
        self.packing.finish(&mut self.chunks);
        self.drain(file);
    }
}

/// Where to stop, and what the run is known to end in there, if it does.
pub struct Ending {
    pub last: u64,
    pub outcome: Option<Outcome>,
}

/// A run that is being saved.
pub struct Recording {
    changes: Changes,
    recorder: Recorder,
    ending: Option<Ending>,
    reason: Option<Diagnostic>,
    /// The number of the last state so far.
    pub steps: u64,
    /// What running and writing have come to so far.
    pub work: Work,
    /// Known once it is done.
    pub outcome: Option<Outcome>,
}

impl Recording {
    pub fn of(machine: Machine, about: &About, notes: &Notes, ending: Option<Ending>) -> Recording {
        Recording {
            changes: Changes::new(machine, &about.options),
            recorder: Recorder::new(about, notes),
            ending,
            reason: None,
            steps: 0,
            work: Work(0),
            outcome: None,
        }
    }

    /// Has its blocks compressed on another thread from now on, while it makes the next ones.
    pub fn pack_on_thread(&mut self, spawn: Spawn) {
        self.recorder.packing = Packing::on_thread(spawn);
    }

    /// Makes the next state the last, though the run goes on. `reason` is for whoever reaches that.
    pub fn interrupt(&mut self, reason: Option<Diagnostic>) {
        self.ending = Some(Ending { last: 0, outcome: None });
        self.reason = reason;
    }

    /// It rests on the next state that is to be saved.
    pub fn machine(&self) -> &Machine {
        self.changes.machine()
    }
}

impl Saving for Recording {
    fn advance(&mut self, file: &mut Vec<u8>) -> Option<u64> {
        let end_of_slice = self.work + SLICE;
        while self.work < end_of_slice {
            let done_before = work::done();
            let mut change = self.changes.next(self.recorder.is_due());
            let written_before = if self.recorder.is_due() { Work(0) } else { self.recorder.encoder.work() };
            let state = &mut change.state;
            self.steps = state.snapshot.number;
            if let Some(Ending { outcome, .. }) =
                self.ending.take_if(|ending| self.steps >= ending.last && state.step().is_some())
            {
                let stopped = Diagnostic::new(
                    Blame::Limit,
                    None,
                    format!("the trace was saved after {} steps, before the run had ended", self.steps),
                );
                self.recorder.end.partial = outcome.is_none();
                state.exit = Exit::End(outcome.unwrap_or(Outcome::of(self.reason.take().unwrap_or(stopped))));
                state.output = Vec::new();
            }
            self.recorder.add(&mut change);
            self.work =
                self.work + (self.recorder.encoder.work() - written_before) + (work::done() - done_before);
            if let Exit::End(outcome) = change.state.exit {
                self.outcome = Some(outcome);
                self.recorder.finish(file);
                return None;
            }
        }
        self.recorder.drain(file);
        Some(self.steps)
    }
}
