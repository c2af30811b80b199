//! What a student's files have for each question, and what the mark for it then is.

use std::path::Path;

use super::class::File;
use super::question::{Answer, Outcome, Question};
use crate::course::check::{Key, Kind, Likeness, Verdict, sorting};
use crate::engine::source::PLACEHOLDER;

/// What one file has for one question.
struct Candidate<'f> {
    file: &'f File,
    likeness: Likeness,
    text: String,
}

/// A reason to think that an answer which was not found may be there all the same.
struct Doubt {
    /// `None` if it might be any question's.
    question: Option<usize>,
    reason: String,
}

pub struct Findings<'a> {
    questions: &'a [sorting::Question<'a>],
    /// For each question.
    candidates: Vec<Vec<Candidate<'a>>>,
    doubts: Vec<Doubt>,
}

impl<'a> Findings<'a> {
    pub fn new(questions: &'a [sorting::Question<'a>]) -> Findings<'a> {
        Findings { questions, candidates: questions.iter().map(|_| Vec::new()).collect(), doubts: Vec::new() }
    }

    fn doubt(&mut self, question: Option<usize>, file: &File, problem: impl std::fmt::Display) {
        self.doubts.push(Doubt { question, reason: format!("{}: {problem}", file.name) });
    }

    /// `named` is the question that the file is named after.
    pub fn search(&mut self, file: &'a File, named: Option<usize>) {
        let text = match &file.text {
            Ok(text) => text,
            Err(problem) => return self.doubt(named, file, problem),
        };
        let parts = sorting::sort(text, self.questions, named);
        let likeness = |key: &Key, text: &str| key.likeness(Path::new(&file.name), text);
        let is_unplaced = parts.iter().all(Option::is_none)
            && self.questions.iter().any(|question| likeness(question.key, text) > Likeness::ByContentOnly);
        if is_unplaced {
            self.doubt(None, file, "nothing in it says which question it answers");
        } else if text.contains(PLACEHOLDER) {
            self.doubt(named, file, "the answer may be in a picture");
        }
        for (index, text) in parts.into_iter().enumerate().filter_map(|(index, text)| Some((index, text?))) {
            self.candidates[index].push(Candidate {
                file,
                likeness: likeness(self.questions[index].key, &text),
                text,
            });
        }
    }

    pub fn doubt_if_nothing_found(&mut self, files: &[File]) {
        let has_text = |file: &&File| file.text.as_ref().is_ok_and(|text| !text.trim().is_empty());
        if let Some(file) = files.iter().find(has_text).filter(|_| self.candidates.iter().all(Vec::is_empty))
        {
            self.doubt(None, file, "no answer was found in it");
        }
    }

    /// Of the candidates that look most like an answer, the lowest mark counts, so that guessing gains nothing.
    pub fn outcome(&self, index: usize, question: &Question, notes: &mut Vec<String>) -> Outcome {
        let likeliest = self.candidates[index].iter().map(|candidate| candidate.likeness).max();
        let candidates: Vec<_> =
            self.candidates[index].iter().filter(|candidate| Some(candidate.likeness) == likeliest).collect();
        let has_work = likeliest > Some(Likeness::ByContentOnly);
        if has_work && candidates.len() > 1 {
            let names: Vec<_> = candidates.iter().map(|candidate| candidate.file.name.as_str()).collect();
            let names = names.join(", ");
            notes.push(format!(
                "Question {} has several answers, and the lowest mark counts: {names}.",
                question.name
            ));
        }
        let marked = candidates
            .iter()
            .map(|candidate| (candidate, question.key.mark(&candidate.text, question.policy)));
        let doubt = self.doubts.iter().find(|doubt| doubt.question.is_none_or(|question| question == index));
        let unfound = || doubt.map_or(Outcome::Missing, |doubt| Outcome::Missing.in_doubt(&doubt.reason));
        let Some((candidate, marking)) = marked.min_by_key(|(_, marking)| marking.score) else {
            return unfound();
        };
        let file = candidate.file.name.clone();
        let other = (marking.verdict != Verdict::Correct)
            .then(|| sorting::answered_instead(&candidate.text, self.questions, index))
            .flatten();
        let stops_early = marking.mistakes.iter().any(|mistake| mistake.kind == Kind::Early);
        let reason = match (other, marking.doubt()) {
            (Some(other), _) => Some(format!("{file}: this seems to be the answer to question {other}")),
            (_, Some(unread)) => {
                Some(format!("{file}, line {}: {}", unread.line, unread.message.trim_end_matches('.')))
            }
            _ if marking.score == 0 && !has_work => return unfound(),
            // The rest of it may be in a file that could not be read.
            _ => doubt
                .filter(|doubt| stops_early && !doubt.reason.starts_with(&file))
                .map(|doubt| doubt.reason.clone()),
        };
        let outcome = Outcome::Marked(Answer { file, marking });
        match reason {
            Some(reason) => outcome.in_doubt(&reason),
            None => outcome,
        }
    }
}
