//! The two models. Each is a handful of answers that the expander and the read-back ask for.

use serde::{Deserialize, Serialize};

use crate::source::{Language, Level};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Model {
    /// Locations and objects, as in the Racket Reference
    Reference,
    /// Arguments replace parameters, as in How to Design Programs
    Substitution,
}

impl Model {
    pub fn default_for(language: Language) -> Model {
        if language.level().is_some() { Model::Substitution } else { Model::Reference }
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

#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub model: Model,
    pub language: Language,
}

impl Policy {
    /// Whether arguments replace parameters, a `lambda` is a value, and local definitions are lifted.
    pub fn substitutes(self) -> bool {
        self.model == Model::Substitution
    }

    /// Whether DrRacket steps this language, and so sets the conventions.
    pub fn follows_drracket(self) -> bool {
        self.substitutes_up_to(Level::IntermediateLambda)
    }

    /// Whether the name of a defined function is a value, rather than a variable that holds a `lambda`.
    pub fn function_names_are_values(self) -> bool {
        self.substitutes_up_to(Level::Intermediate)
    }

    fn substitutes_up_to(self, highest: Level) -> bool {
        self.substitutes() && self.language.level().is_some_and(|level| level <= highest)
    }
}
