//! Marking a hand-written evaluation.

use crate::course::check::{self, Policy, Skips};

/// The true evaluation of a program. Any number of threads can mark answers against one key.
///
/// ```
/// use rktstep::{Program, Settings, Verdict};
///
/// let program = Program::load("(* (+ 1 2) (+ 3 4))", &Settings::new().language("bsl"))?;
/// let answer = "(* (+ 1 2) (+ 3 4))\n=> (* 3 7)\n=> 21";
/// let marking = program.key()?.mark(answer);
/// assert_eq!(marking.verdict(), Verdict::Incorrect);
/// assert_eq!((marking.mistakes()[0].line, marking.mistakes()[0].kind), (2, "skipped"));
/// assert_eq!(program.key()?.max_skip(1).mark(answer).verdict(), Verdict::Correct);
/// # Ok::<(), rktstep::Error>(())
/// ```
pub struct Key {
    key: check::Key,
    policy: Policy,
}

impl Key {
    pub(super) fn of(key: check::Key) -> Key {
        Key { key, policy: Policy::default() }
    }

    /// Lets an answer leave out so many states in a row.
    #[must_use]
    pub fn max_skip(self, states: usize) -> Key {
        Key { policy: Policy { skips: Skips::UpTo(states), ..self.policy }, ..self }
    }

    /// Marks the text of an answer, by the rules in `docs/answers.md`.
    pub fn mark(&self, answer: &str) -> Marking {
        Marking(self.key.mark(answer, self.policy))
    }
}

/// What marking one answer comes to.
#[derive(Clone, Debug)]
pub struct Marking(check::Marking);

/// An answer as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It has no mistake.
    Correct,
    /// It has some.
    Incorrect,
    /// Not one state could be read.
    Unreadable,
    /// The mark depends on a line that was not understood, so a person should look.
    Review,
}

/// One mistake in an answer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mistake {
    /// The answer's line, counted from 1.
    pub line: usize,
    /// Its kind, by the name that `rktstep check --format json` has.
    pub kind: &'static str,
    /// What to tell the student.
    pub message: String,
    /// The state that was due.
    pub expected: Option<String>,
}

impl Marking {
    /// The answer as a whole.
    pub fn verdict(&self) -> Verdict {
        match self.0.verdict {
            check::Verdict::Correct => Verdict::Correct,
            check::Verdict::Incorrect => Verdict::Incorrect,
            check::Verdict::Unreadable => Verdict::Unreadable,
            check::Verdict::Review => Verdict::Review,
        }
    }

    /// The marks that it has earned.
    pub fn score(&self) -> usize {
        self.0.score
    }

    /// The marks of a right answer.
    pub fn max_score(&self) -> usize {
        self.0.max_score
    }

    /// Its mistakes, in order.
    pub fn mistakes(&self) -> Vec<Mistake> {
        let mistake = |found: &check::Mistake| Mistake {
            line: found.line,
            kind: found.kind.name(),
            message: found.message.clone(),
            expected: found.expected.clone(),
        };
        self.0.mistakes.iter().map(mistake).collect()
    }
}
