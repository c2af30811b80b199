//! What is kept of a whole run besides its states: its output, and the shape of its continuation.

use serde::{Deserialize, Serialize};

use crate::engine::builtins::{Output, Stream};

#[derive(Clone, Debug, Default)]
pub struct OutputLog {
    text: String,
    /// Where each run of one stream begins.
    runs: Vec<(usize, Stream)>,
}

impl OutputLog {
    pub fn append(&mut self, outputs: &[Output]) {
        for Output { stream, text } in outputs {
            if self.runs.last().is_none_or(|(_, last)| last != stream) {
                self.runs.push((self.text.len(), *stream));
            }
            self.text.push_str(text);
        }
    }

    pub fn truncate(&mut self, bytes: usize) {
        self.text.truncate(self.text.floor_char_boundary(bytes));
        self.runs.retain(|(start, _)| *start < bytes);
    }

    pub fn written(&self) -> usize {
        self.text.len()
    }

    /// The runs within a range of bytes.
    pub fn between(&self, start: usize, end: usize) -> Vec<Output> {
        let start = self.text.floor_char_boundary(start);
        let end = self.text.floor_char_boundary(end);
        let first = self.runs.partition_point(|(at, _)| *at <= start).saturating_sub(1);
        let run = |(index, (at, stream)): (usize, &(usize, Stream))| {
            let until = self.runs.get(index + 1).map_or(end, |(next, _)| end.min(*next));
            Output { stream: *stream, text: self.text[start.max(*at)..until].to_owned() }
        };
        self.runs
            .iter()
            .enumerate()
            .skip(first)
            .take_while(|(_, (at, _))| *at < end && start < end)
            .map(run)
            .collect()
    }
}

/// The depth of the continuation at evenly spaced states, which get sparser as the run gets longer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DepthProfile {
    stride: u64,
    samples: Vec<u32>,
}

const MOST_SAMPLES: usize = 4096;

impl Default for DepthProfile {
    fn default() -> DepthProfile {
        DepthProfile { stride: 1, samples: Vec::new() }
    }
}

impl DepthProfile {
    /// The state whose depth is wanted next.
    pub fn next_sample(&self) -> u64 {
        self.samples.len() as u64 * self.stride
    }

    pub fn note(&mut self, number: u64, depth: usize) {
        if number == self.next_sample() {
            self.samples.push(depth as u32);
        }
        if self.samples.len() == MOST_SAMPLES {
            self.samples = self.samples.chunks(2).map(|pair| pair[0].max(pair[1])).collect();
            self.stride *= 2;
        }
    }

    pub fn forget_from(&mut self, number: u64) {
        self.samples.truncate(number.div_ceil(self.stride) as usize);
    }

    /// The greatest depth seen from state `first` to state `last`.
    pub fn deepest(&self, first: u64, last: u64) -> u32 {
        let stride = self.stride.max(1);
        let first = (first / stride) as usize;
        let last = (last / stride) as usize;
        self.samples.iter().take(last + 1).skip(first).copied().max().unwrap_or(0)
    }
}
