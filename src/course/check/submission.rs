//! Telling a student's answer from the other files that were handed in with it.
//!
//! A file is judged by its name and its look, never by whether it is right. So handing in several guesses
//! cannot be a way of having the best one picked.

use std::path::Path;

use super::Key;
use super::item::{Content, Item};
use super::layout::{Reading, Remarks, notation, reader, wrappers};
use super::meaning::{Expr, Shape};

/// How files that come with an assignment, or with a repository, begin their names.
const NOT_ANSWERS: [&str; 6] = ["readme", "handout", "instructions", "license", "licence", "metadata"];

/// How much a file looks like an answer, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// It cannot be read, or has no state that the program does not have already.
    None,
    /// It has states, but is named like a handout.
    ByContentOnly,
    /// It has more words than states.
    MostlyWords,
    Answer,
}

impl Key {
    pub fn likeness(&self, path: &Path, text: &str) -> Likeness {
        let text = wrappers::unwrapped(&self.normalised(text));
        let in_comments = notation::uncommented(&text).map_or(Likeness::None, |bare| self.likeness_of(&bare));
        let by_content = self.likeness_of(&text).max(in_comments);
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        if NOT_ANSWERS.iter().any(|start| name.starts_with(start)) {
            by_content.min(Likeness::ByContentOnly)
        } else {
            by_content
        }
    }

    fn likeness_of(&self, text: &str) -> Likeness {
        let (items, _) = self.read_loosely(text, Remarks::RunToNextSign);
        let states = items.iter().filter(|item| self.is_own_work(item)).count();
        let items = reader::read(text, Reading::Literal);
        let words =
            items.iter().filter(|item| matches!(item.content, Content::Prose | Content::Claim(_))).count();
        let claims_error = items.iter().any(|item| matches!(item.content, Content::Claim(_)));
        if states > 0 && states >= words {
            Likeness::Answer
        } else if states > 0 || claims_error {
            Likeness::MostlyWords
        } else {
            Likeness::None
        }
    }

    /// Whether it could be a state of this program, and was not given in the question.
    fn is_own_work(&self, item: &Item) -> bool {
        let Some(form) = item.form() else {
            return item.begins_state && matches!(item.content, Content::Unreadable { .. });
        };
        let is_about_program = |form: &Expr| match form.shape {
            Shape::Constant | Shape::Chain => true,
            Shape::Form => form.names().any(|name| self.subject.words.contains(name)),
            _ => false,
        };
        (item.begins_state || is_about_program(form)) && !self.is_given(form)
    }

    /// Whether the question shows this form.
    pub(super) fn is_given(&self, form: &Expr) -> bool {
        let first_state = self.track.points[0].forms.iter().map(|form| &form.meaning);
        let mut given = self.track.source.iter().map(|form| &form.meaning).chain(first_state);
        given.any(|given| given.is_identical(form))
    }
}
