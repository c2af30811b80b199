//! How a program is loaded and run.

use serde::{Deserialize, Serialize};

use crate::engine::builtins::Allowance;
use crate::engine::events::Script;
use crate::engine::host::HostLog;
use crate::engine::language::{Feature, Language};
use crate::engine::work::Work;

/// A few minutes of copying lists.
const MUCH_WORK: Work = Work(5_000_000_000);
/// A second or two of it.
const LOOK_AHEAD_WORK: Work = Work(25_000_000);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "terminal", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Model {
    /// Locations and objects, as in the Racket Reference
    Reference,
    /// Arguments replace parameters, as in How to Design Programs
    Substitution,
}

impl Model {
    pub fn default_for(language: Language) -> Model {
        if language.has(Feature::TaughtBySubstitution) { Model::Substitution } else { Model::Reference }
    }

    pub fn other(self) -> Model {
        if self == Model::Reference { Model::Substitution } else { Model::Reference }
    }

    pub fn name(self) -> &'static str {
        match self {
            Model::Reference => "reference",
            Model::Substitution => "substitution",
        }
    }
}

/// Whose rules are followed where courses differ. The results are the same under all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "terminal", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Rules {
    /// Those of DrRacket's stepper and the Racket Reference
    #[default]
    Standard,
    /// Those of Waterloo's CS 135, where `and` and `or` drop one operand at a time
    Waterloo,
}

impl Rules {
    fn is_default(&self) -> bool {
        *self == Rules::default()
    }
}

/// When garbage is collected. Steps, names and results are the same under all three.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "terminal", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Collection {
    /// Once the store has outgrown both 32 entries and twice its live size
    Auto,
    /// After every step
    Always,
    /// Keep every entry
    Never,
}

/// Which data a state lists under `objects`. The results are the same under both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "terminal", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum Objects {
    /// What the program can change; the rest is shown in place
    #[default]
    Mutable,
    /// Every pair, string and structure that the program makes, too
    All,
}

impl Objects {
    fn is_default(&self) -> bool {
        *self == Objects::default()
    }
}

/// Which thread moves next. Each is deterministic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "terminal", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum Schedule {
    /// A thread moves until it waits or has made 10,000 calls; the same under both models
    Default,
    /// Each thread in turn takes --quantum steps
    RoundRobin,
    /// A thread drawn by --seed takes --quantum steps
    Random,
}

/// Saved traces hold these, so a field keeps its name and its default for good.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    /// The language of a program that names none.
    pub language: Option<Language>,
    /// `None` for the one that goes with the language.
    pub model: Option<Model>,
    #[serde(skip_serializing_if = "Rules::is_default")]
    pub rules: Rules,
    pub test_submodule: bool,
    pub collection: Collection,
    #[serde(skip_serializing_if = "Objects::is_default")]
    pub objects: Objects,
    pub seed: u32,
    pub schedule: Schedule,
    pub quantum: u64,
    #[serde(rename = "choices")]
    pub host_log: HostLog,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub events: Option<Script>,
    /// Whether the steps are those of expanding the program, and not of running it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_expansion: bool,
    pub max_steps: u64,
    /// Whether the user set `max_steps`, rather than the command.
    pub steps_chosen: bool,
    /// `None` unless the user set it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_work: Option<Work>,
    pub max_memory: usize,
    pub max_output: usize,
}

impl Options {
    pub fn model_for(&self, language: Language) -> Model {
        self.model.unwrap_or(match self.rules {
            Rules::Standard => Model::default_for(language),
            Rules::Waterloo => Model::Substitution,
        })
    }

    /// Whoever sets a limit on steps wants those steps, whatever they cost.
    pub fn work_limit(&self) -> Work {
        self.max_work.unwrap_or(if self.steps_chosen { Work::ENDLESS } else { MUCH_WORK })
    }

    /// For a run that is only to find out whether the program ends.
    pub fn look_ahead_work(&self) -> Work {
        self.max_work.unwrap_or(if self.steps_chosen { Work::ENDLESS } else { LOOK_AHEAD_WORK })
    }

    /// What rktstep's own copies of the program's data may take beyond the memory limit.
    pub fn memory_margin(&self) -> usize {
        (self.max_memory / 7).max(8 << 20)
    }

    pub fn allowance(&self) -> Allowance {
        Allowance { memory: self.max_memory, output: self.max_output }
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            language: None,
            model: None,
            rules: Rules::default(),
            test_submodule: false,
            collection: Collection::Auto,
            objects: Objects::default(),
            seed: 0,
            schedule: Schedule::Default,
            quantum: 1,
            host_log: HostLog::default(),
            events: None,
            is_expansion: false,
            max_steps: u64::MAX,
            steps_chosen: false,
            max_work: None,
            max_memory: 1 << 30,
            max_output: 64 << 20,
        }
    }
}
