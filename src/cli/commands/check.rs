//! `rktstep check`

use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::batch;
use crate::cli::arguments::{CheckArguments, ReportFormat};
use crate::cli::failure::advise;
use crate::cli::input::Input;
use crate::cli::key::{self, Opened};
use crate::cli::read::cannot_read;
use crate::cli::{Failure, Status, files, protected};
use crate::course::check::{Key, Likeness, Marking, Policy, Verdict};
use crate::course::homework::document;
use crate::course::reports::gradescope::{self, Submission};
use crate::course::reports::marks::{self, Marked};
use crate::engine::source::Diagnostic;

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
    if arguments.feedback.is_some() || arguments.roster.is_some() {
        return Err(Failure::usage("--feedback and --roster are for an assignment, which is a .toml file"));
    }
    let opened = key::open(&input, &arguments.question)?;
    let answers: Vec<_> = answers_among(named, &arguments).par_iter().map(|path| Answer::at(path)).collect();
    let key = match opened {
        // More likely than a question about an endless run is a program with a mistake in it.
        Opened::Long(key, failure) if !answers.iter().any(|answer| answer.calls_it_endless(&key)) => {
            return Err(failure);
        }
        opened => opened.into_key(&input, &arguments.question.settings)?,
    };
    let output = arguments.output.as_deref();
    if let Some(output) = output {
        files::refuse_to_overwrite(output, &arguments.paths)?;
    }
    let policy = arguments.question.policy();
    warn_if_values_suffice(&key, policy, "this question");
    let report: fn(&[Marked], &mut dyn io::Write) -> io::Result<()> = match arguments.format {
        ReportFormat::Gradescope => return check_submission(&key, &answers, policy, output),
        _ if answers.is_empty() => return Err(no_answers()),
        ReportFormat::Text => marks::text,
        ReportFormat::Json => marks::json,
        ReportFormat::Csv => marks::csv,
    };
    let bar = batch::progress(answers.len());
    let (class, statuses): (Vec<_>, Vec<_>) =
        answers.par_iter().map(|answer| answer.mark(&key, policy)).inspect(|_| bar.inc(1)).unzip();
    drop(bar);
    files::write_to(output, |out| report(&class, out))?;
    Ok(batch::worst(statuses))
}

/// A teacher who allows skips seldom means to ask for no steps at all.
pub fn warn_if_values_suffice(key: &Key, policy: Policy, question: &str) {
    if key.is_earned_by_values_alone(policy.skips) {
        let advice = "to ask for steps, give a small --max-skip in place of --allow-skips";
        advise(format_args!("warning: the final value alone gets full marks for {question}; {advice}"));
    }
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
    let earlier_report = arguments.output.iter().filter(|path| files::is_replaceable_report(path));
    let others: Vec<_> =
        program.iter().chain(earlier_report).filter_map(|path| path.canonicalize().ok()).collect();
    answers.retain(|answer| {
        named.contains(answer) || answer.canonicalize().ok().is_none_or(|answer| !others.contains(&answer))
    });
    answers
}

/// The files are all one student's. Of those that look most like an answer, the lowest mark counts.
fn check_submission(
    key: &Key,
    files: &[Answer],
    policy: Policy,
    output: Option<&Path>,
) -> Result<Status, Failure> {
    let judge = |answer: &Answer| {
        let likeness =
            answer.text.as_ref().map_or(Likeness::None, |text| key.likeness(Path::new(&answer.name), text));
        (likeness, answer.mark(key, policy))
    };
    let judged: Vec<_> = files.par_iter().map(judge).collect();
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

impl Answer {
    fn at(path: &Path) -> Answer {
        let name = path.display().to_string();
        let bytes = if name == "-" {
            document::bytes_of(protected::stdin())
        } else {
            protected::open(path).map_err(cannot_read).and_then(document::bytes_of)
        };
        let text = bytes.and_then(|bytes| document::read(&name, &bytes));
        Answer { name, text }
    }

    fn calls_it_endless(&self, key: &Key) -> bool {
        self.text.as_ref().is_ok_and(|text| key.is_called_endless(text))
    }

    fn mark(&self, key: &Key, policy: Policy) -> (Marked, Status) {
        let (marking, failure) = match &self.text {
            Ok(text) => (key.mark(text, policy), Status::Fault),
            Err(problem) => (
                Marking::unreadable(1, format!("The file cannot be used: {problem}."), key.max_score()),
                Status::Refused,
            ),
        };
        let status = if marking.verdict == Verdict::Correct { Status::Fine } else { failure };
        (Marked { answer: self.name.clone(), marking }, status)
    }
}
