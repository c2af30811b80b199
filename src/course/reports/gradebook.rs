//! The marks for a whole assignment: the gradebook, each student's feedback, and the summary of the class.

use std::io::{self, Write};

use serde::Serialize;

use super::marks::{cell, remarks};
use crate::course::check::{Mistake, Note};
use crate::course::homework::grade::{Grade, Scheme};
use crate::course::homework::question::{Answer, Outcome, Points, Question};
use crate::course::homework::summary::Summary;
use crate::debugger::render::printable;
use crate::debugger::render::sentence::brief;

/// In the place of a score that a person has to give.
const REVIEW: &str = "review";

fn shown(score: Option<Points>) -> String {
    score.map_or(REVIEW.to_owned(), |score| score.to_string())
}

fn scores(scheme: &Scheme, grade: &Grade) -> Vec<String> {
    grade
        .outcomes
        .iter()
        .zip(&scheme.questions)
        .map(|(outcome, question)| shown(outcome.score(question)))
        .collect()
}

pub fn csv(scheme: &Scheme, grades: &[Grade], out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(Vec::new());
    let names = scheme.questions.iter().map(|question| cell(&question.name));
    table.write_record(
        ["student".into()].into_iter().chain(names).chain(["total".into(), "max_score".into()]),
    )?;
    for grade in grades {
        let totals = [shown(scheme.total(grade)), scheme.max_score().to_string()];
        table.write_record([cell(&grade.student)].into_iter().chain(scores(scheme, grade)).chain(totals))?;
    }
    out.write_all(&table.into_inner().map_err(|error| error.into_error())?)
}

#[derive(Serialize)]
struct StudentLine<'a> {
    student: &'a str,
    absent: bool,
    late: bool,
    total: Option<Points>,
    max_score: Points,
    questions: Vec<QuestionField<'a>>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct QuestionField<'a> {
    name: &'a str,
    verdict: &'static str,
    score: Option<Points>,
    max_score: Points,
    file: Option<&'a str>,
    reason: Option<&'a str>,
    mistakes: &'a [Mistake],
    notes: &'a [Note],
}

fn question_field<'a>((outcome, question): (&'a Outcome, &'a Question)) -> QuestionField<'a> {
    let answer = outcome.answer();
    QuestionField {
        name: &question.name,
        verdict: outcome.verdict(),
        score: outcome.score(question),
        max_score: question.points,
        file: answer.map(|answer| answer.file.as_str()),
        reason: if let Outcome::Review { reason, .. } = outcome { Some(reason) } else { None },
        mistakes: answer.map_or(&[], |answer| &answer.marking.mistakes),
        notes: answer.map_or(&[], |answer| &answer.marking.notes),
    }
}

pub fn json(scheme: &Scheme, grades: &[Grade], out: &mut dyn Write) -> io::Result<()> {
    grades.iter().try_for_each(|grade| {
        let line = StudentLine {
            student: &grade.student,
            absent: grade.is_absent,
            late: grade.is_late,
            total: scheme.total(grade),
            max_score: scheme.max_score(),
            questions: grade.outcomes.iter().zip(&scheme.questions).map(question_field).collect(),
            notes: &grade.notes,
        };
        crate::debugger::render::json::line(out, &line)
    })
}

fn headline(scheme: &Scheme, grade: &Grade) -> String {
    let student = format!("{}{}", printable(&grade.student), if grade.is_late { " (late)" } else { "" });
    match scheme.total(grade) {
        _ if grade.is_absent => format!("{student}: nothing handed in, 0 of {}", scheme.max_score()),
        Some(total) => format!("{student}: {total} of {}", scheme.max_score()),
        None => format!("{student}: needs a person to look"),
    }
}

/// What there is to say of one answer, in whole lines.
pub fn comments(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Marked(answer) => remarks(&answer.marking),
        Outcome::Missing => "  No answer to this question was found.\n".to_owned(),
        Outcome::Review { reason, answer } => {
            let so_far = answer.as_ref().map(|answer| remarks(&answer.marking)).unwrap_or_default();
            format!("  A person has to mark this. {}.\n{so_far}", printable(reason))
        }
    }
}

pub fn feedback(scheme: &Scheme, grade: &Grade, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", headline(scheme, grade))?;
    for (outcome, question) in grade.outcomes.iter().zip(&scheme.questions).filter(|_| !grade.is_absent) {
        write!(out, "\nQuestion {}: {}", printable(&question.name), outcome.verdict())?;
        if let Some(score) = outcome.score(question) {
            write!(out, ", {score} of {}", question.points)?;
        }
        if let Some(Answer { file, .. }) = outcome.answer() {
            write!(out, " ({})", printable(file))?;
        }
        write!(out, "\n{}", comments(outcome))?;
    }
    grade.notes.iter().try_for_each(|note| writeln!(out, "\n{}", printable(note)))
}

pub fn summary(scheme: &Scheme, grades: &[Grade], out: &mut dyn Write) -> io::Result<()> {
    for (index, question) in scheme.questions.iter().enumerate() {
        let Summary { answered, correct, commonest } = Summary::of(question, index, grades);
        writeln!(
            out,
            "Question {}: {correct} of {answered} answers are correct.",
            printable(&question.name)
        )?;
        for pitfall in commonest {
            let place = pitfall.step.map_or("at the end".to_owned(), |step| {
                let redex = step.redex().map(|redex| format!(", on {}", printable(&brief(&redex))));
                format!("at step {}{}", step.number(), redex.unwrap_or_default())
            });
            writeln!(out, "{:4} {} {place}", pitfall.students, pitfall.kind.name())?;
        }
    }
    Ok(())
}

/// A line for each student and reason, and one that lists who was late.
pub fn for_review(scheme: &Scheme, grades: &[Grade], out: &mut dyn Write) -> io::Result<()> {
    for grade in grades {
        let flagged: Vec<_> = (grade.outcomes.iter().zip(&scheme.questions))
            .filter_map(|(outcome, question)| match outcome {
                Outcome::Review { reason, .. } => Some((reason, question.name.as_str())),
                _ => None,
            })
            .collect();
        for alike in flagged.chunk_by(|a, b| a.0 == b.0) {
            let names: Vec<_> = alike.iter().map(|(_, name)| *name).collect();
            let noun = if names.len() == 1 { "question" } else { "questions" };
            let line = format!("Review {}, {noun} {}. {}.", grade.student, names.join(", "), alike[0].0);
            writeln!(out, "{}", printable(&line))?;
        }
    }
    let late: Vec<_> =
        grades.iter().filter(|grade| grade.is_late).map(|grade| grade.student.as_str()).collect();
    if !late.is_empty() {
        writeln!(out, "Handed in late: {}.", printable(&late.join("; ")))?;
    }
    Ok(())
}

/// One student gets their feedback. A class gets a line each, and the summary.
pub fn text(scheme: &Scheme, grades: &[Grade], out: &mut dyn Write) -> io::Result<()> {
    if let [only] = grades {
        return feedback(scheme, only, out);
    }
    for grade in grades {
        let parts = (!grade.is_absent && scheme.questions.len() > 1)
            .then(|| format!(" ({})", scores(scheme, grade).join(", ")));
        writeln!(out, "{}{}", headline(scheme, grade), parts.unwrap_or_default())?;
    }
    writeln!(out)?;
    summary(scheme, grades, out)?;
    for_review(scheme, grades, out)
}
