//! `rktstep check hw.toml SUBMISSIONS`

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::ArgMatches;
use rayon::prelude::*;

use super::batch;
use super::check::warn_if_values_suffice;
use crate::cli::arguments::{CheckArguments, ReportFormat};
use crate::cli::input::Input;
use crate::cli::submissions::entries_at;
use crate::cli::{Failure, Status, assignment, files, key};
use crate::course::homework::archive::Entry;
use crate::course::homework::class::{self, Student, Work};
use crate::course::homework::grade::{Grade, Scheme};
use crate::course::homework::question::{Outcome, Points, Question};
use crate::course::homework::roster::Roster;
use crate::course::reports::{gradebook, gradescope};

const SUMMARY: &str = "summary";

pub fn check(arguments: CheckArguments, given: &ArgMatches) -> Result<Status, Failure> {
    let [path, submissions @ ..] = &arguments.paths[..] else { return Err(Input::missing()) };
    if submissions.is_empty() {
        return Err(Failure::usage("after the assignment, name the folder or the zip file of submissions"));
    }
    let opened = assignment::open(path, given)?;
    let roster_path = arguments.roster.as_ref().or(opened.roster.as_ref());
    let programs = opened.questions.iter().filter_map(assignment::Question::path);
    let inputs: Vec<_> = programs.chain([path]).chain(roster_path).collect();
    if let Some(output) = &arguments.output {
        files::refuse_to_overwrite(output, inputs.iter().copied().chain(submissions))?;
    }
    if let Some(folder) = arguments.feedback.as_ref().filter(|folder| is_among(folder, submissions)) {
        return Err(files::cannot_write(folder, &io::Error::other("it holds the submissions")));
    }
    let ours = inputs.into_iter().cloned().chain(earlier_reports(&arguments));
    let ours: HashSet<_> = ours.filter_map(|path| path.canonicalize().ok()).collect();
    let scheme = Scheme::new(opened.questions.iter().map(question).collect::<Result<_, _>>()?);
    for question in &scheme.questions {
        warn_if_values_suffice(&question.key, question.policy, &format!("question {}", question.name));
    }
    let piles = submissions.iter().map(|path| entries_at(path, &ours)).collect::<Result<Vec<_>, _>>()?;
    let students = match arguments.format {
        ReportFormat::Gradescope => vec![one_student(piles)],
        _ => {
            let roster = roster_path.map_or(Ok(Roster::of_names(opened.students)), |path| roster_at(path))?;
            let unwrapped = |entries| class::unwrapped(entries, &|name| scheme.named_by(name).is_some());
            roster.merged(class::students(piles.into_iter().flat_map(unwrapped).collect()))
        }
    };
    if students.is_empty() {
        return Err(Failure::usage("there are no submissions there"));
    }
    let bar = batch::progress(students.len());
    let grades: Vec<_> =
        students.par_iter().map(|student| scheme.grade(student)).inspect(|_| bar.inc(1)).collect();
    drop(bar);
    report(&scheme, &grades, &arguments)?;
    Ok(batch::worst(grades.iter().flat_map(|grade| &grade.outcomes).map(status)))
}

fn is_among(path: &Path, others: &[PathBuf]) -> bool {
    let path = path.canonicalize().ok();
    path.is_some() && others.iter().any(|other| other.canonicalize().ok() == path)
}

/// What an earlier run of this command wrote, which may lie among the submissions.
fn earlier_reports(arguments: &CheckArguments) -> Vec<PathBuf> {
    let is_report = |path: &PathBuf| files::is_replaceable_report(path);
    let mut reports: Vec<_> = arguments.output.iter().filter(|path| is_report(path)).cloned().collect();
    if let Some(folder) = &arguments.feedback {
        let inside = files::gather(std::slice::from_ref(folder), |_| true);
        if inside.is_empty() || is_report(&folder.join(SUMMARY).with_extension("txt")) {
            reports.push(folder.clone());
        }
    }
    reports
}

fn status(outcome: &Outcome) -> Status {
    match outcome {
        Outcome::Review { .. } => Status::Refused,
        _ if outcome.is_correct() => Status::Fine,
        _ => Status::Fault,
    }
}

fn question(opened: &assignment::Question) -> Result<Question, Failure> {
    // Whatever is wrong with a question, it is not the answers that are at fault.
    let refused = |failure: Failure| Failure { status: failure.status.max(Status::Refused), ..failure };
    let key = key::open(&opened.input, &opened.flags)
        .and_then(|key| key.into_key(&opened.input, &opened.flags.settings));
    let key = key.map_err(refused)?;
    Ok(Question {
        name: opened.name.clone(),
        stem: opened.path().and_then(|path| path.file_stem()).map(|stem| stem.to_string_lossy().into_owned()),
        points: Points::of(opened.points.unwrap_or(key.max_score() as f64)),
        policy: opened.flags.policy(),
        key,
    })
}

fn roster_at(path: &Path) -> Result<Roster, Failure> {
    let text = Input::File(path.to_owned()).source()?.text;
    Roster::read(&text).map_err(|error| Failure::usage(format_args!("{}: {error}", path.display())))
}

/// Gradescope runs an autograder for each student.
fn one_student(piles: Vec<Vec<Entry>>) -> Student {
    let file = |entry: Entry| {
        let name = entry.path.join("/");
        entry.into_file(name)
    };
    let files = piles.into_iter().flatten().filter_map(file).collect();
    Student { name: "submission".to_owned(), work: Work { files, ..Work::default() }, ..Student::default() }
}

/// Nothing is written unless all of it may be.
fn report(scheme: &Scheme, grades: &[Grade], arguments: &CheckArguments) -> Result<(), Failure> {
    let paths = arguments.feedback.as_ref().map(|folder| feedback_paths(grades, folder)).unwrap_or_default();
    for path in paths.iter().chain(&arguments.output) {
        files::refuse_to_overwrite(path, [])?;
    }
    if let Some((folder, (summary, paths))) = arguments.feedback.as_ref().zip(paths.split_first()) {
        fs::create_dir_all(folder).map_err(|error| files::cannot_write(folder, &error))?;
        for (grade, path) in grades.iter().zip(paths) {
            files::write_to(Some(path), |out| gradebook::feedback(scheme, grade, out))?;
        }
        files::write_to(Some(summary), |out| {
            gradebook::summary(scheme, grades, out)?;
            gradebook::for_review(scheme, grades, out)
        })?;
    }
    files::write_to(arguments.output.as_deref(), |out| match arguments.format {
        ReportFormat::Text => gradebook::text(scheme, grades, out),
        ReportFormat::Json => gradebook::json(scheme, grades, out),
        ReportFormat::Csv => gradebook::csv(scheme, grades, out),
        ReportFormat::Gradescope => gradescope::assignment(scheme, &grades[0], out),
    })?;
    if arguments.output.is_some() || !matches!(arguments.format, ReportFormat::Text) {
        gradebook::for_review(scheme, grades, &mut io::stderr())?;
    }
    Ok(())
}

/// That of the summary, and then one for each student.
fn feedback_paths(grades: &[Grade], folder: &Path) -> Vec<PathBuf> {
    let mut taken = HashSet::new();
    let path_for = |name: &str| {
        let is_safe = |c: char| c.is_alphanumeric() || " -_(),".contains(c);
        let stem: String = name.chars().take(50).map(|c| if is_safe(c) { c } else { '_' }).collect();
        let mut stems = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem} {number}")));
        let stem = stems.find(|stem| taken.insert(stem.to_lowercase())).unwrap_or_default();
        folder.join(format!("{stem}.txt"))
    };
    [SUMMARY].into_iter().chain(grades.iter().map(|grade| grade.student.as_str())).map(path_for).collect()
}
