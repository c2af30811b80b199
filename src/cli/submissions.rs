//! Reading a class's files from a folder, a zip file or standard input.

use std::collections::HashSet;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::input::unreadable;
use super::read::cannot_read;
use super::{Failure, protected};
use crate::course::homework::archive::{Content, Entry, Pile, is_litter};

/// What is in a folder or a zip file, or else the file itself. `ours` are no student's.
pub fn entries_at(path: &Path, ours: &HashSet<PathBuf>) -> Result<Vec<Entry>, Failure> {
    if path.is_dir() {
        return Ok(of_folder(path, ours).entries);
    }
    let mut pile = Pile::default();
    if path == Path::new("-") {
        pile.add_file(vec!["stdin".to_owned()], protected::stdin());
        return Ok(pile.entries);
    }
    let file = protected::open(path).map_err(|error| unreadable(path.display(), &cannot_read(error)))?;
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip")) {
        pile =
            Pile::of_archive(BufReader::new(file)).map_err(|problem| unreadable(path.display(), &problem))?;
    } else {
        pile.add_file(vec![path.file_name().unwrap_or_default().to_string_lossy().into_owned()], file);
    }
    Ok(pile.entries)
}

/// A link is not followed, since a student's could lead to the key.
fn of_folder(folder: &Path, ours: &HashSet<PathBuf>) -> Pile {
    let folder = folder.canonicalize().unwrap_or(folder.to_owned());
    let is_wanted =
        |entry: &DirEntry| !is_litter(&entry.file_name().to_string_lossy()) && !ours.contains(entry.path());
    let entries: Vec<_> =
        WalkDir::new(&folder).min_depth(1).sort_by_file_name().into_iter().filter_entry(is_wanted).collect();
    let names_of = |entry: &Result<DirEntry, walkdir::Error>| -> Vec<String> {
        let path = entry.as_ref().map_or_else(|error| error.path(), |entry| Some(entry.path()));
        let inside = path.and_then(|path| path.strip_prefix(&folder).ok()).unwrap_or(Path::new(""));
        inside.iter().map(|name| name.to_string_lossy().into_owned()).collect()
    };
    let paths: Vec<_> = entries.iter().map(names_of).collect();
    let mut pile = Pile::around(&paths);
    for (entry, names) in entries.into_iter().zip(paths).filter(|(_, names)| !names.is_empty()) {
        let file = match entry {
            Ok(entry) if entry.file_type().is_dir() => {
                pile.add(names, Content::Folder);
                continue;
            }
            Ok(entry) if entry.file_type().is_file() => protected::open(entry.path()),
            Ok(_) => Err(io::Error::other("it is a link or a device")),
            Err(error) => Err(error.into()),
        };
        match file {
            Ok(file) => pile.add_file(names, file),
            Err(error) => pile.add(names, Content::Unreadable(cannot_read(error))),
        }
    }
    pile
}
