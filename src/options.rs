//! How a program is loaded and run.

use serde::{Deserialize, Serialize};

use crate::source::Language;
use crate::syntax::Model;

/// When garbage is collected. Steps, names and results are the same under all three.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Collection {
    /// Once the store has outgrown both 32 entries and twice its live size
    Auto,
    /// After every step
    Always,
    /// Keep every entry
    Never,
}

#[derive(Clone, Debug)]
pub struct Options {
    /// The language of a program that names none.
    pub language: Option<Language>,
    /// `None` for the one that goes with the language.
    pub model: Option<Model>,
    pub test_submodule: bool,
    pub collection: Collection,
    pub seed: u32,
    pub max_steps: u64,
    pub max_memory: usize,
    pub max_output: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            language: None,
            model: None,
            test_submodule: false,
            collection: Collection::Auto,
            seed: 0,
            max_steps: u64::MAX,
            max_memory: 1 << 30,
            max_output: 64 << 20,
        }
    }
}
