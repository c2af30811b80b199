//! One student's marks as Gradescope's `results.json`.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;

use super::gradebook::comments;
use super::marks::{self, Marked};
use crate::course::check::Verdict;
use crate::course::homework::grade::{Grade, Scheme};
use crate::course::homework::question::{Outcome, Points, Question};
use crate::debugger::render::printable;

pub struct Submission<'a> {
    /// The answer whose mark is the student's. `None` if no file was handed in.
    pub counted: Option<&'a Marked>,
    pub max_score: usize,
    /// The names of the files that were taken for answers, and of the rest.
    pub answers: Vec<&'a str>,
    pub others: Vec<&'a str>,
}

#[derive(Serialize)]
struct Results<'a> {
    score: Points,
    tests: Vec<Test<'a>>,
    #[serde(skip_serializing_if = "String::is_empty")]
    output: String,
    output_format: &'static str,
}

#[derive(Serialize)]
struct Test<'a> {
    name: Cow<'a, str>,
    /// `None` until a person has looked.
    #[serde(skip_serializing_if = "Option::is_none")]
    score: Option<Points>,
    max_score: Points,
    status: &'static str,
    output: String,
    output_format: &'static str,
}

const NO_FILES: &str = "The submission is empty: it has no file with an answer in it.";

pub fn results(submission: &Submission, out: &mut dyn Write) -> io::Result<()> {
    let (name, score, status, output) = match submission.counted {
        None => ("submission", 0, "failed", NO_FILES.to_owned()),
        Some(Marked { answer, marking }) if marking.mistakes.is_empty() => {
            (answer.as_str(), marking.score, "passed", praise(&marks::remarks(marking)))
        }
        Some(Marked { answer, marking }) => {
            (answer.as_str(), marking.score, "failed", marks::remarks(marking))
        }
    };
    let score = Points::of(score as f64);
    let max_score = Points::of(submission.max_score as f64);
    let test =
        Test { name: name.into(), score: Some(score), max_score, status, output, output_format: "text" };
    let results = Results { score, tests: vec![test], output: remarks(submission), output_format: "text" };
    crate::debugger::render::json::line(out, &results)
}

fn praise(notes: &str) -> String {
    format!("Correct.\n{notes}").trim_end().to_owned()
}

/// With a test for each question.
pub fn assignment(scheme: &Scheme, grade: &Grade, out: &mut dyn Write) -> io::Result<()> {
    let test = |(outcome, question): (&Outcome, &Question)| Test {
        name: format!("Question {}", question.name).into(),
        score: outcome.score(question),
        max_score: question.points,
        status: if outcome.is_correct() { "passed" } else { "failed" },
        output: if outcome.is_correct() { praise(&comments(outcome)) } else { comments(outcome) },
        output_format: "text",
    };
    let tests: Vec<_> = grade.outcomes.iter().zip(&scheme.questions).map(test).collect();
    let mut lines: Vec<_> = grade.notes.iter().map(|note| printable(note)).collect();
    if grade.is_absent {
        lines.push(NO_FILES.into());
    }
    if scheme.total(grade).is_none() {
        lines.push("This score is not final: some questions have to be marked by a person.".into());
    }
    let score = tests.iter().filter_map(|test| test.score).sum();
    crate::debugger::render::json::line(
        out,
        &Results { score, tests, output: lines.join("\n"), output_format: "text" },
    )
}

/// What a student needs to know to put a submission right.
fn remarks(Submission { counted, answers, others, .. }: &Submission) -> String {
    let mut lines = Vec::new();
    if counted.is_none() {
        lines.push(NO_FILES.to_owned());
    }
    if counted.is_some_and(|counted| counted.marking.verdict == Verdict::Review) {
        lines.push("This score is not final: a person has to look at a line that was not understood.".into());
    }
    if answers.len() > 1 {
        let names = answers.join(", ");
        lines.push(format!("Hand in one answer. Of several, the lowest mark counts: {}.", printable(&names)));
    }
    if !others.is_empty() {
        lines.push(format!("Not taken for answers: {}.", printable(&others.join(", "))));
    }
    lines.join("\n")
}
