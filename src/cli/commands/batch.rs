//! `rktstep trace FILE... -o DIR`

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use crate::cli::arguments::{Format, Presentation, Settings};
use crate::cli::files::cannot_write;
use crate::cli::input::Input;
use crate::cli::{Failure, Status, dump, protected};
use crate::debugger::render::printable;

/// Drawn only if standard error is a terminal.
pub fn progress(count: usize) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {pos} of {len}").unwrap_or(ProgressStyle::default_bar());
    ProgressBar::new(count as u64).with_style(style).with_finish(indicatif::ProgressFinish::AndClear)
}

/// Each dump lies in `folder` as its program lies in the folder that all the programs share. A name that is
/// taken, in any case of letters, keeps the program's extension too.
fn dump_paths(programs: &[PathBuf], folder: &Path, extension: &str) -> Vec<PathBuf> {
    let resolved = |path: &PathBuf| {
        let path = std::path::absolute(path).unwrap_or(path.clone());
        path.parent()
            .and_then(|parent| parent.canonicalize().ok())
            .zip(path.file_name())
            .map_or(path.clone(), |(parent, name)| parent.join(name))
    };
    let absolute: Vec<_> = programs.iter().map(resolved).collect();
    let shared = absolute[0]
        .ancestors()
        .skip(1)
        .find(|root| absolute.iter().all(|path| path.starts_with(root)))
        .unwrap_or(Path::new(""));
    let key = |path: &Path| path.to_string_lossy().to_lowercase();
    let mut taken: HashSet<_> = absolute.iter().map(|path| key(path)).collect();
    let dump_path = |program: &PathBuf| {
        let inside = program
            .strip_prefix(shared)
            .unwrap_or(program)
            .components()
            .filter(|part| matches!(part, std::path::Component::Normal(_)));
        let base = folder.join(inside.collect::<PathBuf>());
        let numbered = (2..).map(|number| base.with_added_extension(format!("{number}.{extension}")));
        let mut candidates = [base.with_extension(extension), base.with_added_extension(extension)]
            .into_iter()
            .chain(numbered);
        candidates.find(|path| taken.insert(key(&resolved(path)))).unwrap_or_default()
    };
    absolute.iter().map(dump_path).collect()
}

pub fn trace_all(
    programs: &[PathBuf],
    folder: &Path,
    settings: &Settings,
    presentation: &Presentation,
) -> Result<Status, Failure> {
    std::fs::create_dir_all(folder).map_err(|error| cannot_write(folder, &error))?;
    programs.iter().for_each(|program| protected::note(program));
    let extension = presentation.format.unwrap_or(Format::Text).extension();
    let paths = dump_paths(programs, folder, extension);
    let bar = progress(programs.len());
    let dump = |(program, path): (&PathBuf, &PathBuf)| {
        let written =
            Input::at(program).and_then(|input| dump::open(&input, settings, presentation)).and_then(|run| {
                path.parent()
                    .map_or(Ok(()), std::fs::create_dir_all)
                    .map_err(|error| cannot_write(path, &error))?;
                dump::write(run, presentation, Some(path))
            });
        bar.inc(1);
        written
    };
    let results: Vec<_> = programs.par_iter().zip(&paths).map(dump).collect();
    drop(bar);
    let written = results.iter().flatten().count();
    let statuses: Vec<_> = results
        .into_iter()
        .map(|result| result.and_then(|ending| ending).unwrap_or_else(Failure::report))
        .collect();
    let count = |wanted: Status| statuses.iter().filter(|status| **status == wanted).count();
    let tallies = [
        (Status::Fine, "ran to the end"),
        (Status::Fault, "failed"),
        (Status::Refused, "refused or unreadable"),
        (Status::Limit, "stopped at a limit"),
    ];
    let tallies: Vec<_> = tallies
        .iter()
        .filter(|(status, _)| count(*status) > 0)
        .map(|(status, words)| format!("{} {words}", count(*status)))
        .collect();
    writeln!(
        io::stderr(),
        "Wrote {written} of {} dumps into {}: {}.",
        programs.len(),
        printable(&folder.display().to_string()),
        tallies.join(", ")
    )?;
    Ok(worst(statuses))
}

/// A program's own exit code is no verdict on the batch.
pub fn worst(statuses: impl IntoIterator<Item = Status>) -> Status {
    statuses
        .into_iter()
        .map(|status| if matches!(status, Status::Chosen(_)) { Status::Fault } else { status })
        .max()
        .unwrap_or(Status::Fine)
}
