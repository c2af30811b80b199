//! The marks of a class, for people, for programs and for gradebooks.

use std::io::{self, Write};

use serde::Serialize;

use crate::course::check::{Marking, Mistake, Note, Verdict};
use crate::debugger::render::printable;

#[derive(Serialize)]
pub struct Marked {
    pub answer: String,
    #[serde(flatten)]
    pub marking: Marking,
}

/// Its mistakes and its notes, in whole lines.
pub fn remarks(marking: &Marking) -> String {
    let note = |note: &Note| {
        let place = note.line.map(|line| format!("line {line}, "));
        format!("  {}note: {}\n", place.unwrap_or_default(), printable(&note.message))
    };
    marking.mistakes.iter().map(feedback).chain(marking.notes.iter().map(note)).collect()
}

fn feedback(mistake: &Mistake) -> String {
    let expected = mistake.expected.as_deref().map(|state| format!("    expected: {}\n", printable(state)));
    let read = mistake.read.as_deref().map(|text| format!("    read:     {}\n", printable(text)));
    format!(
        "  line {}, {}: {}\n{}{}",
        mistake.line,
        mistake.kind.name(),
        printable(&mistake.message),
        read.unwrap_or_default(),
        expected.unwrap_or_default()
    )
}

pub fn text(class: &[Marked], out: &mut dyn Write) -> io::Result<()> {
    for Marked { answer, marking } in class {
        let bound = if marking.verdict == Verdict::Review { "at least " } else { "" };
        writeln!(
            out,
            "{}: {}, {bound}{} of {}",
            printable(answer),
            marking.verdict.name(),
            marking.score,
            marking.max_score
        )?;
        out.write_all(remarks(marking).as_bytes())?;
    }
    let correct = class.iter().filter(|marked| marked.marking.verdict == Verdict::Correct).count();
    if class.len() > 1 { writeln!(out, "{correct} of {} answers are correct.", class.len()) } else { Ok(()) }
}

pub fn json(class: &[Marked], out: &mut dyn Write) -> io::Result<()> {
    class.iter().try_for_each(|marked| crate::debugger::render::json::line(out, marked))
}

/// Text that a spreadsheet would take for a formula gets a `'` in front.
pub fn cell(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
    format!("{}{}", if is_formula { "'" } else { "" }, printable(text))
}

pub fn csv(class: &[Marked], out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(["answer", "verdict", "score", "max_score", "mistakes", "details"])?;
    for Marked { answer, marking: Marking { verdict, score, max_score, mistakes, .. } } in class {
        let details: Vec<_> = mistakes
            .iter()
            .map(|mistake| format!("line {}: {}", mistake.line, mistake.kind.name()))
            .collect();
        table.serialize((cell(answer), verdict, score, max_score, mistakes.len(), details.join(" / ")))?;
    }
    out.write_all(&table.into_inner().map_err(|error| error.into_error())?)
}

/// Whether a file that starts with this text is a report that `check` has written, in any format.
pub fn is_report(start: &str) -> bool {
    let first = start.lines().next().unwrap_or_default();
    let ends_in_marks = |line: &str| {
        let (before, most) = line.split(" (").find_map(|part| part.rsplit_once(" of "))?;
        let score = before.rsplit(' ').next()?;
        Some(line.contains(": ") && [score, most].iter().all(|number| number.parse::<f64>().is_ok()))
    };
    let is_state = |line: &str| line.trim_start().starts_with(['(', '=']);
    let starts = ["answer,verdict,score,", "{\"answer\":", "{\"student\":", "{\"score\":"];
    starts.iter().any(|start| first.starts_with(start))
        || first.ends_with(",total,max_score")
        || first.ends_with(": needs a person to look")
        || first.ends_with(" answers are correct.")
        || ends_in_marks(first) == Some(true) && !start.lines().any(is_state)
}
