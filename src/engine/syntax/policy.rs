//! A model, as a handful of answers that the expander and the read-back ask for.

use super::Leaves;
use crate::engine::language::{Feature, Language};
use crate::engine::options::{Model, Rules};

#[derive(Clone, Copy, Debug)]
pub struct Policy {
    pub model: Model,
    pub rules: Rules,
    pub language: Language,
}

impl Policy {
    /// Whether arguments replace parameters, a `lambda` is a value, and local definitions are lifted.
    pub fn substitutes(self) -> bool {
        self.model == Model::Substitution
    }

    /// Substitution lifts a local definition, which is then a form of its own.
    pub fn local_definitions_leave(self) -> Leaves {
        if self.substitutes() { Leaves::Nothing } else { Leaves::Void }
    }

    pub fn is_lazy(self) -> bool {
        self.language.has(Feature::CallByNeed)
    }

    /// Whether DrRacket steps this language, and so sets the conventions.
    pub fn follows_drracket(self) -> bool {
        self.substitutes() && self.language.has(Feature::SteppedByDrRacket)
    }

    /// Whether the name of a defined function is a value, rather than a variable that holds a `lambda`.
    pub fn function_names_are_values(self) -> bool {
        let by_course = self.rules == Rules::Waterloo && self.follows_drracket();
        by_course || (self.substitutes() && self.language.has(Feature::FunctionNamesAreValues))
    }
}
