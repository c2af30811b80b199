//! `rktstep check`

use std::io;
use std::path::Path;

use rayon::prelude::*;

use super::arguments::{CheckArguments, Presentation, ReportFormat};
use super::input::{Input, read_source, read_text};
use super::trace::{self, Run};
use super::{Failure, Status, batch, colours_errors, files};
use crate::check::{Key, Marking, Policy, Verdict};
use crate::render::marks::{self, Marked};
use crate::source::Blame;

pub fn check(arguments: CheckArguments) -> Result<Status, Failure> {
    let (input, named) = match (&arguments.expression, &arguments.paths[..]) {
        (Some(text), answers) => (Input::expression(text), answers),
        (None, [program, answers @ ..]) if !answers.is_empty() => (Input::at(program)?, answers),
        _ => return Err(Failure::usage("name the program, and then the answers")),
    };
    let range = Presentation { from: Some(arguments.from), to: arguments.to, ..Presentation::default() };
    range.validate()?;
    let key = key(trace::open(&input, &arguments.settings, &range)?, arguments.from, arguments.to)?;
    // A folder of answers may hold the program, an earlier report, and editors' backups.
    let mut answers = files::gather(named, |path| {
        path.extension().is_none_or(|extension| extension != "bak") && !path.to_string_lossy().ends_with('~')
    });
    let others: Vec<_> = arguments.paths[..arguments.paths.len() - named.len()]
        .iter()
        .chain(&arguments.output)
        .filter_map(|path| path.canonicalize().ok())
        .collect();
    answers.retain(|answer| {
        named.contains(answer) || answer.canonicalize().ok().is_none_or(|answer| !others.contains(&answer))
    });
    if answers.is_empty() {
        return Err(Failure::usage("there are no answers there"));
    }
    arguments.output.iter().try_for_each(|output| files::refuse_to_overwrite(output, &arguments.paths))?;
    let policy = Policy {
        allow_skips: arguments.allow_skips,
        require_store: arguments.require_store,
        hints: arguments.hints,
    };
    let bar = batch::progress(answers.len());
    let (class, statuses): (Vec<_>, Vec<_>) =
        answers.par_iter().map(|path| mark(&key, path, policy)).inspect(|_| bar.inc(1)).unzip();
    drop(bar);
    files::write_to(arguments.output.as_deref(), |out| match arguments.format {
        ReportFormat::Text => marks::text(&class, out),
        ReportFormat::Json => marks::json(&class, out),
        ReportFormat::Csv => marks::csv(&class, out),
        ReportFormat::Gradescope => marks::gradescope(&class, out),
    })?;
    Ok(batch::worst(statuses))
}

/// A run that rktstep cannot take to its end is no key, unless the answers are to stop before that.
fn key(Run { about, mut states, .. }: Run, from: u64, to: Option<u64>) -> Result<Key, Failure> {
    let mut problem = states.skip_to(from).err().and_then(|(outcome, _)| outcome.problem);
    let wanted = states.take_while(|state| to.is_none_or(|to| state.snapshot.number <= to));
    let key = Key::new(
        &about,
        wanted.inspect(|state| {
            problem = state
                .outcome()
                .filter(|_| Some(state.snapshot.number) != to)
                .and_then(|outcome| outcome.problem.clone())
        }),
    );
    problem
        .filter(|problem| problem.blame != Blame::Program)
        .map_or(key, |problem| Err(*problem))
        .map_err(|problem| Failure::of(&problem, &about.sources, colours_errors()))
}

fn mark(key: &Key, path: &Path, policy: Policy) -> (Marked, Status) {
    let text = if path == Path::new("-") {
        read_text(io::stdin())
    } else {
        read_source(path).map(|source| source.text)
    };
    let (marking, failure) = match text {
        Ok(text) => (key.mark(&text, policy), Status::Fault),
        Err(problem) => (
            Marking::unreadable(1, format!("The file cannot be used: {problem}."), key.max_score()),
            Status::Refused,
        ),
    };
    let status = if marking.verdict == Verdict::Correct { Status::Fine } else { failure };
    (Marked { answer: path.display().to_string(), marking }, status)
}
