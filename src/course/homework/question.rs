//! A question, what it is worth, and what comes of one student's answer to it.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::course::check::{Key, Marking, Policy, Verdict};

/// In hundredths, so that a total is the sum of what is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Points(u64);

impl Points {
    pub const NONE: Points = Points(0);

    pub fn of(points: f64) -> Points {
        Points((points * 100.0).round() as u64)
    }

    fn share(self, marking: &Marking) -> Points {
        Points::of(self.0 as f64 / 100.0 * marking.score as f64 / marking.max_score.max(1) as f64)
    }
}

impl std::iter::Sum for Points {
    fn sum<I: Iterator<Item = Points>>(all: I) -> Points {
        Points(all.map(|points| points.0).sum())
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.0 as f64 / 100.0)
    }
}

impl Serialize for Points {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0.is_multiple_of(100) {
            serializer.serialize_u64(self.0 / 100)
        } else {
            serializer.serialize_f64(self.0 as f64 / 100.0)
        }
    }
}

pub struct Question {
    pub name: String,
    /// The name of its program's file, without the extension.
    pub stem: Option<String>,
    pub points: Points,
    pub key: Key,
    pub policy: Policy,
}

pub enum Outcome {
    Marked(Answer),
    /// There is no answer to it.
    Missing,
    /// A person has to give the mark. The answer is what rktstep made of it, if it found one.
    Review {
        reason: String,
        answer: Option<Answer>,
    },
}

pub struct Answer {
    pub file: String,
    pub marking: Marking,
}

impl Outcome {
    /// `None` until a person has looked.
    pub fn score(&self, question: &Question) -> Option<Points> {
        match self {
            Outcome::Marked(Answer { marking, .. }) => Some(question.points.share(marking)),
            Outcome::Missing => Some(Points::NONE),
            Outcome::Review { .. } => None,
        }
    }

    pub fn verdict(&self) -> &'static str {
        match self {
            Outcome::Marked(Answer { marking, .. }) => marking.verdict.name(),
            Outcome::Missing => "missing",
            Outcome::Review { .. } => "review",
        }
    }

    pub fn answer(&self) -> Option<&Answer> {
        match self {
            Outcome::Marked(answer) => Some(answer),
            Outcome::Review { answer, .. } => answer.as_ref(),
            Outcome::Missing => None,
        }
    }

    pub(super) fn in_doubt(self, reason: &str) -> Outcome {
        let answer = match self {
            Outcome::Marked(answer) => Some(answer),
            Outcome::Review { answer, .. } => answer,
            Outcome::Missing => None,
        };
        Outcome::Review { reason: reason.to_owned(), answer }
    }

    pub fn is_correct(&self) -> bool {
        matches!(self, Outcome::Marked(Answer { marking, .. }) if marking.verdict == Verdict::Correct)
    }
}
