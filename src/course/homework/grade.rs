//! One student's marks for a whole assignment.

use super::class::{File, Student};
use super::findings::Findings;
use super::question::{Outcome, Points, Question};
use crate::course::check::{heading, sorting};

pub struct Grade {
    pub student: String,
    pub is_absent: bool,
    pub is_late: bool,
    /// One for each question.
    pub outcomes: Vec<Outcome>,
    pub notes: Vec<String>,
}

pub struct Scheme {
    pub questions: Vec<Question>,
    labels: Vec<String>,
}

impl Scheme {
    pub fn new(questions: Vec<Question>) -> Scheme {
        Scheme {
            labels: questions.iter().map(|question| heading::label(&question.name)).collect(),
            questions,
        }
    }

    pub fn max_score(&self) -> Points {
        self.questions.iter().map(|question| question.points).sum()
    }

    pub fn total(&self, grade: &Grade) -> Option<Points> {
        grade.outcomes.iter().zip(&self.questions).map(|(outcome, question)| outcome.score(question)).sum()
    }

    /// The question that a file or its folder is named after: `2.txt`, `hw3_q2-1.docx`, or as its program is.
    pub fn named_by(&self, path: &str) -> Option<usize> {
        path.rsplit('/').find_map(|name| {
            let stem = name
                .rsplit_once('.')
                .filter(|(_, extension)| extension.len() > 1)
                .map_or(name, |(stem, _)| stem);
            let words: Vec<_> = stem.split([' ', '_', '-']).collect();
            let pairs = words.windows(2).map(<[&str]>::concat);
            let worded = words.iter().map(|word| word.to_string()).chain(pairs).filter(|word| {
                heading::after_word(word).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
            });
            let has_program = |question: &Question| {
                question.stem.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(stem))
            };
            let by_program = self
                .questions
                .iter()
                .position(has_program)
                .filter(|_| self.questions.iter().filter(|question| has_program(question)).count() == 1);
            let mut labels = [stem.to_owned()].into_iter().chain(worded).map(|name| heading::label(&name));
            labels.find_map(|label| self.labels.iter().position(|own| *own == label)).or(by_program)
        })
    }

    pub fn grade(&self, student: &Student) -> Grade {
        let work = &student.work;
        let mut notes = Vec::new();
        let mut outcomes = self.outcomes(&work.files, &mut notes);
        if !work.earlier_files.is_empty() {
            notes.push("There are several attempts, and the latest counts.".to_owned());
            for (outcome, earlier) in
                outcomes.iter_mut().zip(self.outcomes(&work.earlier_files, &mut Vec::new()))
            {
                if matches!(outcome, Outcome::Missing) && !matches!(earlier, Outcome::Missing) {
                    *outcome = earlier.in_doubt("Only an earlier attempt has an answer to this");
                }
            }
        }
        if let Some(doubt) = &student.doubt {
            outcomes = outcomes.into_iter().map(|outcome| outcome.in_doubt(doubt)).collect();
        }
        let unread = work.files.iter().filter_map(|file| Some((&file.name, file.text.as_ref().err()?)));
        notes.extend(unread.map(|(name, problem)| format!("{name} was not read: {problem}.")));
        let is_absent = work.files.is_empty() && work.earlier_files.is_empty() && student.doubt.is_none();
        Grade { student: student.name.clone(), is_absent, is_late: work.is_late, outcomes, notes }
    }

    fn outcomes(&self, files: &[File], notes: &mut Vec<String>) -> Vec<Outcome> {
        let questions = self.questions.iter().zip(&self.labels);
        let questions: Vec<_> =
            questions.map(|(question, label)| sorting::Question { label, key: &question.key }).collect();
        let mut findings = Findings::new(&questions);
        for file in files {
            findings.search(file, self.named_by(&file.name));
        }
        findings.doubt_if_nothing_found(files);
        self.questions
            .iter()
            .enumerate()
            .map(|(index, question)| findings.outcome(index, question, notes))
            .collect()
    }
}
