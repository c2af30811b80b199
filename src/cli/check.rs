//! `rktstep check`

use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::arguments::{CheckArguments, Presentation, ReportFormat};
use super::dump::{self, Run};
use super::input::Input;
use super::read::{read_source, read_text};
use super::{Failure, Status, batch, colours_errors, files};
use crate::check::{Key, Likeness, Marking, Policy, Verdict};
use crate::render::gradescope::{self, Submission};
use crate::render::marks::{self, Marked};
use crate::source::{Blame, Diagnostic};

/// A file that was handed in.
struct Answer {
    name: String,
    text: Result<String, Diagnostic>,
}

pub fn check(arguments: CheckArguments) -> Result<Status, Failure> {
    let (input, named) = match (&arguments.expression, &arguments.paths[..]) {
        (Some(text), answers) => (Input::expression(text), answers),
        (None, [program, answers @ ..]) if !answers.is_empty() => (Input::at(program)?, answers),
        _ => return Err(Failure::usage("name the program, and then the answers")),
    };
    let from = Some(arguments.from).filter(|from| *from > 0);
    let range = Presentation { from, to: arguments.to, ..Presentation::default() };
    range.validate()?;
    let key = key(dump::open(&input, &arguments.settings, &range)?, &range)?;
    let answers = answers_among(named, &arguments);
    let output = arguments.output.as_deref();
    if let Some(output) = output {
        files::refuse_to_overwrite(output, &arguments.paths)?;
    }
    let policy = Policy {
        allow_skips: arguments.allow_skips,
        require_store: arguments.require_store,
        hints: arguments.hints,
    };
    let report: fn(&[Marked], &mut dyn io::Write) -> io::Result<()> = match arguments.format {
        ReportFormat::Gradescope => return check_submission(&key, &answers, policy, output),
        _ if answers.is_empty() => return Err(no_answers()),
        ReportFormat::Text => marks::text,
        ReportFormat::Json => marks::json,
        ReportFormat::Csv => marks::csv,
    };
    let bar = batch::progress(answers.len());
    let (class, statuses): (Vec<_>, Vec<_>) =
        answers.par_iter().map(|path| Answer::at(path).mark(&key, policy)).inspect(|_| bar.inc(1)).unzip();
    drop(bar);
    files::write_to(output, |out| report(&class, out))?;
    Ok(batch::worst(statuses))
}

fn no_answers() -> Failure {
    Failure::usage("there are no answers there")
}

/// A folder of answers may also hold the program, an earlier report, and editors' backups.
fn answers_among(named: &[PathBuf], arguments: &CheckArguments) -> Vec<PathBuf> {
    let mut answers = files::gather(named, |path| {
        path.extension().is_none_or(|extension| extension != "bak") && !path.to_string_lossy().ends_with('~')
    });
    let program = &arguments.paths[..arguments.paths.len() - named.len()];
    let others: Vec<_> =
        program.iter().chain(&arguments.output).filter_map(|path| path.canonicalize().ok()).collect();
    answers.retain(|answer| {
        named.contains(answer) || answer.canonicalize().ok().is_none_or(|answer| !others.contains(&answer))
    });
    answers
}

/// The files are all one student's. Of those that look most like an answer, the lowest mark counts.
fn check_submission(
    key: &Key,
    paths: &[PathBuf],
    policy: Policy,
    output: Option<&Path>,
) -> Result<Status, Failure> {
    let judge = |path: &PathBuf| {
        let answer = Answer::at(path);
        let likeness = answer.text.as_ref().map_or(Likeness::None, |text| key.likeness(path, text));
        (likeness, answer.mark(key, policy))
    };
    let judged: Vec<_> = paths.par_iter().map(judge).collect();
    let likeliest = judged.iter().map(|(likeness, _)| *likeness).max();
    let (answers, others): (Vec<_>, Vec<_>) =
        judged.iter().partition(|(likeness, _)| Some(*likeness) == likeliest);
    let counted = answers.iter().map(|(_, result)| result).min_by_key(|(marked, _)| marked.marking.score);
    let submission = Submission {
        counted: counted.map(|(marked, _)| marked),
        max_score: key.max_score(),
        answers: answers.iter().map(|(_, (marked, _))| marked.answer.as_str()).collect(),
        others: others.iter().map(|(_, (marked, _))| marked.answer.as_str()).collect(),
    };
    files::write_to(output, |out| gradescope::results(&submission, out))?;
    counted.map(|(_, status)| *status).ok_or_else(no_answers)
}

/// A run that rktstep cannot take to its end is no key, unless the answers are to stop before that.
fn key(mut run: Run, range: &Presentation) -> Result<Key, Failure> {
    let fate = run.unwanted_fate(range);
    let Run { about, mut states, .. } = run;
    let failure = |problem: Diagnostic| Failure::of(&problem, &about.sources, colours_errors());
    if let Some(fate) = fate {
        return Err(failure(fate.problem));
    }
    let mut problem = states.skip_to(range.from.unwrap_or(0)).err().and_then(|(outcome, _)| outcome.problem);
    let wanted = states.take_while(|state| range.to.is_none_or(|to| state.snapshot.number <= to));
    let key = Key::new(
        &about,
        wanted.inspect(|state| {
            let outcome = state.outcome().filter(|_| Some(state.snapshot.number) != range.to);
            problem = outcome.and_then(|outcome| outcome.problem.clone());
        }),
    );
    match problem {
        Some(problem) if problem.blame != Blame::Program => Err(failure(*problem)),
        _ => key.map_err(failure),
    }
}

impl Answer {
    fn at(path: &Path) -> Answer {
        let text = if path == Path::new("-") {
            read_text(io::stdin())
        } else {
            read_source(path).map(|source| source.text)
        };
        Answer { name: path.display().to_string(), text }
    }

    fn mark(self, key: &Key, policy: Policy) -> (Marked, Status) {
        let (marking, failure) = match self.text {
            Ok(text) => (key.mark(&text, policy), Status::Fault),
            Err(problem) => (
                Marking::unreadable(1, format!("The file cannot be used: {problem}."), key.max_score()),
                Status::Refused,
            ),
        };
        let status = if marking.verdict == Verdict::Correct { Status::Fine } else { failure };
        (Marked { answer: self.name, marking }, status)
    }
}
