//! `rktstep check hw.toml SUBMISSIONS`

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use rayon::prelude::*;
use walkdir::WalkDir;

use super::arguments::{CheckArguments, ReportFormat};
use super::input::{Input, unreadable};
use super::read::cannot_read;
use super::{Failure, Status, assignment, batch, files, key};
use crate::homework::archive::{Content, Entry, Pile, is_litter};
use crate::homework::class::{self, Student};
use crate::homework::grade::{Grade, Outcome, Points, Question, Scheme};
use crate::homework::roster::Roster;
use crate::render::{gradebook, gradescope};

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
    if let Some(folder) = &arguments.feedback {
        files::refuse_to_overwrite(folder, submissions)?;
    }
    let ours = inputs.into_iter().chain(&arguments.output).chain(&arguments.feedback);
    let ours: Vec<_> = ours.filter_map(|path| path.canonicalize().ok()).collect();
    let scheme = Scheme::new(opened.questions.iter().map(question).collect::<Result<_, _>>()?);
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

fn status(outcome: &Outcome) -> Status {
    match outcome {
        Outcome::Review(_) => Status::Refused,
        _ if outcome.is_correct() => Status::Fine,
        _ => Status::Fault,
    }
}

fn question(opened: &assignment::Question) -> Result<Question, Failure> {
    // Whatever is wrong with a question, it is not the answers that are at fault.
    let refused = |failure: Failure| Failure { status: failure.status.max(Status::Refused), ..failure };
    let key = key::open(&opened.input, &opened.flags).map_err(refused)?.into_key();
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

/// What is in a folder or a zip file, or else the file itself. `ours` are no student's.
fn entries_at(path: &Path, ours: &[PathBuf]) -> Result<Vec<Entry>, Failure> {
    let mut pile = Pile::default();
    if path == Path::new("-") {
        pile.add_file(vec!["stdin".to_owned()], io::stdin());
    } else if path.is_dir() {
        add_folder(&mut pile, path, ours);
    } else {
        let file = File::open(path).map_err(|error| unreadable(path.display(), &cannot_read(error)))?;
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip")) {
            pile.add_archive(&[], BufReader::new(file))
                .map_err(|problem| unreadable(path.display(), &problem))?;
        } else {
            pile.add_file(vec![path.file_name().unwrap_or_default().to_string_lossy().into_owned()], file);
        }
    }
    Ok(pile.entries)
}

/// A link is not followed, since a student's could lead to the key.
fn add_folder(pile: &mut Pile, folder: &Path, ours: &[PathBuf]) {
    let folder = folder.canonicalize().unwrap_or(folder.to_owned());
    let is_wanted = |entry: &walkdir::DirEntry| {
        !is_litter(&entry.file_name().to_string_lossy()) && !ours.iter().any(|own| own == entry.path())
    };
    for entry in WalkDir::new(&folder).min_depth(1).sort_by_file_name().into_iter().filter_entry(is_wanted) {
        let path = entry.as_ref().map_or_else(|error| error.path(), |entry| Some(entry.path()));
        let inside = path.and_then(|path| path.strip_prefix(&folder).ok()).unwrap_or(Path::new(""));
        let names: Vec<_> = inside.iter().map(|name| name.to_string_lossy().into_owned()).collect();
        let file = match entry {
            _ if names.is_empty() => continue,
            Ok(entry) if entry.file_type().is_dir() => {
                pile.add(names, Content::Folder);
                continue;
            }
            Ok(entry) if entry.file_type().is_file() => File::open(entry.path()),
            Ok(_) => Err(io::Error::other("it is a link or a device")),
            Err(error) => Err(error.into()),
        };
        match file {
            Ok(file) => pile.add_file(names, file),
            Err(error) => pile.add(names, Content::Unreadable(cannot_read(error))),
        }
    }
}

/// Gradescope runs an autograder for each student.
fn one_student(piles: Vec<Vec<Entry>>) -> Student {
    let file = |entry: Entry| {
        let name = entry.path.join("/");
        entry.into_file(name)
    };
    Student {
        name: "submission".to_owned(),
        aliases: Vec::new(),
        files: piles.into_iter().flatten().filter_map(file).collect(),
    }
}

fn report(scheme: &Scheme, grades: &[Grade], arguments: &CheckArguments) -> Result<(), Failure> {
    if let Some(folder) = &arguments.feedback {
        write_feedback(scheme, grades, folder)?;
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

fn write_feedback(scheme: &Scheme, grades: &[Grade], folder: &Path) -> Result<(), Failure> {
    fs::create_dir_all(folder).map_err(|error| files::cannot_write(folder, &error))?;
    let path_of = |stem: &str| folder.join(format!("{stem}.txt"));
    let mut taken = HashSet::from([SUMMARY.to_owned()]);
    for grade in grades {
        let is_safe = |c: char| c.is_alphanumeric() || " -_(),".contains(c);
        let stem: String = grade.student.chars().take(50).map(|c| if is_safe(c) { c } else { '_' }).collect();
        let mut stems = [stem.clone()].into_iter().chain((2..).map(|number| format!("{stem} {number}")));
        let stem = stems.find(|stem| taken.insert(stem.to_lowercase())).unwrap_or_default();
        files::write_to(Some(&path_of(&stem)), |out| gradebook::feedback(scheme, grade, out))?;
    }
    files::write_to(Some(&path_of(SUMMARY)), |out| {
        gradebook::summary(scheme, grades, out)?;
        gradebook::for_review(scheme, grades, out)
    })
}
