//! One student's marks as Gradescope's `results.json`.

use std::io::{self, Write};

use serde::Serialize;

use super::marks::{Marked, feedback};
use super::printable;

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
    score: usize,
    tests: [Test<'a>; 1],
    #[serde(skip_serializing_if = "String::is_empty")]
    output: String,
    output_format: &'static str,
}

#[derive(Serialize)]
struct Test<'a> {
    name: &'a str,
    score: usize,
    max_score: usize,
    status: &'static str,
    output: String,
    output_format: &'static str,
}

const NO_FILES: &str = "The submission is empty: it has no file with an answer in it.";

pub fn results(submission: &Submission, out: &mut dyn Write) -> io::Result<()> {
    let (name, score, status, output) = match submission.counted {
        None => ("submission", 0, "failed", NO_FILES.to_owned()),
        Some(Marked { answer, marking }) if marking.mistakes.is_empty() => {
            (answer.as_str(), marking.score, "passed", "Correct.".to_owned())
        }
        Some(Marked { answer, marking }) => {
            (answer.as_str(), marking.score, "failed", marking.mistakes.iter().map(feedback).collect())
        }
    };
    let test = Test { name, score, max_score: submission.max_score, status, output, output_format: "text" };
    let results = Results { score, tests: [test], output: remarks(submission), output_format: "text" };
    super::json::line(out, &results)
}

/// What a student needs to know to put a submission right.
fn remarks(Submission { counted, answers, others, .. }: &Submission) -> String {
    let mut lines = Vec::new();
    if counted.is_none() {
        lines.push(NO_FILES.to_owned());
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
