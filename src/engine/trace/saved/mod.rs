//! Saved traces. They hold the steps themselves, so reading one never runs the program.

mod block;
mod codes;
mod container;
mod decode;
mod dump;
mod encode;
mod expand;
mod header;
mod packing;
mod record;
mod verify;

use std::borrow::Cow;
use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use serde::de::DeserializeOwned;

use super::{About, DepthProfile, Extent, Fate, Moment, Notes, OutputLog, ScannedStep, States, Trace};
use crate::engine::activity::CallLog;
use crate::engine::builtins::Limit;
use crate::engine::machine::Outcome;
use crate::engine::snapshot::{Exit, Snapshot, State, View};
use crate::engine::source::{Blame, Diagnostic};
use crate::engine::syntax::Rule;
use block::Block;
use container::{Chunk, ChunkWriter, Kind, SIGNATURE};
use header::{End, Header};

pub use container::Fault;
pub use header::File;
pub use record::{Ending, Recording, Saving};
pub use verify::verify;

/// All the output of one trace.
const MOST_OUTPUT: usize = 1 << 30;

/// Whether a file that starts like this is a saved trace or a JSON Lines dump, rather than a program.
pub fn is_trace(start: &[u8]) -> bool {
    start.get(1..8) == SIGNATURE.get(1..8) || dump::is_dump(start)
}

pub struct Saved {
    file: Vec<u8>,
    chunks: Vec<Chunk>,
    /// The index of each chunk of states, and how much output came before it.
    blocks: Vec<(usize, usize)>,
    /// The blocks that were read last, the latest first.
    cache: Vec<Rc<Block>>,
    about: About,
    pub notes: Notes,
    output: OutputLog,
    end: End,
    /// Whether the file lacks its end.
    pub is_cut: bool,
    has_problem: bool,
    extent: Extent,
}

fn json<T: DeserializeOwned>(chunk: &Chunk, file: &[u8]) -> Result<T, Fault> {
    serde_json::from_slice(&chunk.unpack(file)?)
        .map_err(|_| chunk.damaged("a block is not as the format has it"))
}

impl Saved {
    /// Of states that come from no run. Each is whole, and the last has an outcome.
    pub fn of_states(about: &About, states: impl IntoIterator<Item = State>) -> Result<Saved, Fault> {
        let mut recorder = record::Recorder::new(about, &Notes::default());
        states.into_iter().for_each(|state| recorder.add(&mut crate::engine::snapshot::Change::whole(state)));
        let mut file = Vec::new();
        recorder.finish(&mut file);
        Saved::open(file)
    }

    pub fn open(file: Vec<u8>) -> Result<Saved, Fault> {
        if dump::is_dump(&file) {
            return dump::convert(&file).and_then(Saved::open);
        }
        let chunks = container::chunks(&file)?;
        let [header, notes, rest @ ..] = &chunks[..] else { return Err(Fault::CutShort) };
        let about = json::<Header>(header, &file)?.about().ok_or(header.damaged("there is no program"))?;
        let mut output = OutputLog::default();
        let mut blocks = Vec::new();
        let mut states = None::<Range<u64>>;
        let mut end = None;
        let mut written = 0;
        for (chunk, index) in rest.iter().zip(2..) {
            let first = chunk.label.first;
            let next = chunk.label.first.saturating_add(chunk.label.count.into());
            match chunk.label.kind {
                Kind::Output if output.written() > MOST_OUTPUT => {
                    return Err(Fault::Oversized(output.written() as u64));
                }
                Kind::Output => output.append(&[json(chunk, &file)?]),
                Kind::States
                    if end.is_none()
                        && first < next
                        && next < 1 << 62
                        && states.as_ref().is_none_or(|known| known.end == first) =>
                {
                    blocks.push((index, std::mem::replace(&mut written, output.written())));
                    states = Some(states.map_or(first, |known| known.start)..next);
                }
                Kind::End => end = Some(json(chunk, &file)?),
                _ => return Err(chunk.damaged("a block is out of place")),
            }
        }
        let states = states.ok_or(Fault::CutShort)?;
        let notes = json(notes, &file)?;
        let extent = Extent { first: states.start, last: states.end - 1, complete: true };
        let mut saved = Saved {
            file,
            chunks,
            blocks,
            cache: Vec::new(),
            about,
            notes,
            output,
            is_cut: end.is_none(),
            has_problem: false,
            end: end.unwrap_or_default(),
            extent,
        };
        saved.about.disk.remember(&saved.end.read);
        if let Ok(last) = saved.block(extent.last) {
            let outcome = last.row(extent.last).state.outcome();
            saved.has_problem =
                !saved.end.partial && outcome.is_some_and(|outcome| outcome.problem.is_some());
        }
        saved.block(extent.first)?;
        Ok(saved)
    }

    fn block(&mut self, number: u64) -> Result<Rc<Block>, Fault> {
        if let Some(known) = self.cache.iter().find(|block| block.holds(number)) {
            return Ok(known.clone());
        }
        let (index, written) = self.blocks
            [self.blocks.partition_point(|(index, _)| self.chunks[*index].label.first <= number) - 1];
        let chunk = &self.chunks[index];
        self.cache.truncate(1);
        let block = Block::decode(&chunk.unpack(&self.file)?, chunk.label.first, chunk.label.count, written);
        self.cache
            .insert(0, Rc::new(block.ok_or(chunk.damaged("a block of steps is not as the format has it"))?));
        Ok(self.cache[0].clone())
    }

    /// In place of a state that cannot be read, there is one that says so.
    fn state(&mut self, number: u64) -> State {
        let stopped = |blame, message: String| Exit::End(Outcome::of(Diagnostic::new(blame, None, message)));
        let block = match self.block(number) {
            Ok(block) => block,
            Err(fault) => {
                return State {
                    snapshot: Snapshot { number, ..Snapshot::default() },
                    exit: stopped(Blame::Input, fault.to_string()),
                    output: Vec::new(),
                };
            }
        };
        let mut state = block.state(number);
        let output = &block.row(number).output;
        state.output = self.output.between(output.start, output.end);
        if number == self.extent.last && state.step().is_some() {
            state.exit = stopped(Blame::Limit, format!("the file is cut short after step {number}"));
        }
        state
    }

    /// The states in order, as far as a run with a limit of `max_steps` has them.
    pub fn states(self, max_steps: u64) -> Replay {
        Replay { next: Some(self.extent.first), saved: self, max_steps }
    }
}

impl Trace for Saved {
    fn about(&self) -> &About {
        &self.about
    }

    fn extent(&self) -> Extent {
        self.extent
    }

    fn explore(&mut self, _: u64) {}

    fn moment(&mut self, number: u64, view: View) -> Moment {
        let number = number.clamp(self.extent.first, self.extent.last);
        let mut previous = (number > self.extent.first).then(|| self.state(number - 1));
        let touched: Vec<_> = previous
            .iter()
            .filter_map(State::step)
            .flat_map(|step| &step.touched)
            .map(|(name, _)| name.text.clone())
            .collect();
        let mut state = self.state(number);
        let also = Vec::from_iter(&touched);
        state.snapshot.abridge(view, &also);
        if let Some(previous) = &mut previous {
            previous.snapshot.abridge(View { garbage: false, ..view }, &also);
        }
        Moment { state: Rc::new(state), previous: previous.map(Rc::new) }
    }

    fn scan(
        &mut self,
        range: Range<u64>,
        view: Option<View>,
        visit: &mut dyn FnMut(ScannedStep) -> ControlFlow<()>,
    ) {
        for number in range.start.max(self.extent.first)..range.end.min(self.extent.last) {
            let Ok(block) = self.block(number) else { return };
            let row = block.row(number);
            let state = if view.is_some() { block.redex_and_step(number) } else { Cow::Borrowed(&row.state) };
            let snapshot = &state.snapshot;
            let scanned = state.step().map(|step| ScannedStep {
                number,
                depth: row.depth,
                span: snapshot.expression.span,
                step,
                redex: snapshot.expression.focus.as_ref(),
            });
            if scanned.is_none_or(|scanned| visit(scanned).is_break()) {
                return;
            }
        }
    }

    fn output(&self) -> &OutputLog {
        &self.output
    }

    fn has_problem(&self) -> bool {
        self.has_problem
    }

    fn outline(&self) -> &crate::engine::machine::Outline {
        &self.end.outline
    }

    fn depths(&self) -> &DepthProfile {
        &self.end.depths
    }

    fn save(&self, notes: &Notes) -> Box<dyn Saving> {
        let mut writer = ChunkWriter::new();
        for chunk in &self.chunks {
            writer.add(&match chunk.label.kind {
                Kind::Notes => {
                    container::pack(Kind::Notes, 0, 0, &serde_json::to_vec(notes).unwrap_or_default())
                }
                _ => chunk.copy(&self.file),
            });
        }
        Box::new(writer)
    }
}

impl Saving for ChunkWriter {
    fn advance(&mut self, file: &mut Vec<u8>) -> Option<u64> {
        file.append(&mut self.bytes);
        None
    }
}

pub struct Replay {
    saved: Saved,
    next: Option<u64>,
    max_steps: u64,
}

impl Replay {
    fn state(&mut self, number: u64) -> State {
        let mut state = self.saved.state(number);
        if number >= self.max_steps && state.step().is_some() {
            let steps_in_form = number.saturating_sub(state.snapshot.form_start);
            let problem = Limit::Steps.reached(None, number, || {
                let calls = self.calls_before(number);
                calls.events.activity(number).unwrap_or_else(|| calls.activity(steps_in_form))
            });
            state.exit = Exit::End(Outcome::of(problem));
            state.output.clear();
        }
        state
    }

    fn calls_before(&mut self, number: u64) -> CallLog {
        let mut calls = CallLog::default();
        self.saved.scan(0..number, None, &mut |ScannedStep { number, depth, step, .. }| {
            if matches!(step.rule, Rule::Event | Rule::Tick) {
                calls.events.note(number);
            }
            if let Some(callee) = &step.callee {
                calls.call(callee, depth);
            }
            calls.return_to(step.kept);
            ControlFlow::Continue(())
        });
        calls
    }
}

impl Iterator for Replay {
    type Item = State;

    fn next(&mut self) -> Option<State> {
        let state = self.state(self.next?);
        self.next = state.step().map(|_| state.snapshot.number + 1);
        Some(state)
    }
}

impl States for Replay {
    fn fate(&mut self) -> Option<Fate> {
        let Extent { first, last, .. } = self.saved.extent;
        if last <= self.max_steps && (self.saved.is_cut || self.saved.end.partial) {
            return None;
        }
        let steps = last.min(self.max_steps).max(first);
        let problem = *self.state(steps).outcome()?.problem.clone()?;
        (problem.blame == Blame::Limit).then_some(Fate { problem, steps })
    }
    fn skip_to(&mut self, number: u64) -> Result<(), (Outcome, u64)> {
        let Extent { first, last, .. } = self.saved.extent;
        let last = last.min(self.max_steps).max(first);
        self.next = Some(number.max(first)).filter(|number| *number <= last);
        match self.next.is_none().then(|| self.state(last).exit) {
            Some(Exit::End(outcome)) => Err((outcome, last)),
            _ => Ok(()),
        }
    }
}
