//! What a class got wrong most often.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::grade::Grade;
use super::question::{Answer, Outcome, Question};
use crate::course::check::{Kind, Turn};

/// Of one question.
const MOST_LISTED: usize = 5;

pub struct Summary<'q> {
    pub answered: usize,
    pub correct: usize,
    pub commonest: Vec<Pitfall<'q>>,
}

pub struct Pitfall<'q> {
    /// `None` for a mistake after the last step.
    pub step: Option<Turn<'q>>,
    pub kind: Kind,
    pub students: usize,
}

impl<'q> Summary<'q> {
    /// `index` is the question's position in the assignment.
    pub fn of(question: &'q Question, index: usize, grades: &[Grade]) -> Summary<'q> {
        let outcomes = || grades.iter().map(|grade| &grade.outcomes[index]);
        let mut answered = 0;
        let mut counts = BTreeMap::<(usize, Kind), usize>::new();
        for outcome in outcomes() {
            let Outcome::Marked(Answer { marking, .. }) = outcome else { continue };
            answered += 1;
            let made: BTreeSet<_> =
                marking.mistakes.iter().map(|mistake| (mistake.marks_before, mistake.kind)).collect();
            for mistake in made {
                *counts.entry(mistake).or_default() += 1;
            }
        }
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|(_, students)| Reverse(*students));
        let pitfall = |((position, kind), students)| Pitfall {
            step: question.key.turns().nth(position),
            kind,
            students,
        };
        Summary {
            answered,
            correct: outcomes().filter(|outcome| outcome.is_correct()).count(),
            commonest: counts.into_iter().take(MOST_LISTED).map(pitfall).collect(),
        }
    }
}
