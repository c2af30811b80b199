//! Finding files in folders, and writing files so that a failure leaves what was there.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::interrupt::{self, Response, Unfinished};
use super::{Failure, protected};
use crate::course::reports::marks::is_report;

/// The files that were named, and in order those in the folders that were named, hidden ones aside. What
/// cannot be looked into is listed too, so that it is reported.
pub fn gather(paths: &[PathBuf], is_wanted: fn(&Path) -> bool) -> Vec<PathBuf> {
    let is_hidden = |entry: &walkdir::DirEntry| {
        entry.depth() > 0
            && (entry.file_name().as_encoded_bytes().starts_with(b".") || entry.file_name() == "__MACOSX")
    };
    let within = |folder: &PathBuf| -> Vec<PathBuf> {
        let entries =
            WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(|entry| !is_hidden(entry));
        let path = |entry: Result<walkdir::DirEntry, walkdir::Error>| match entry {
            Ok(entry) => {
                Some(entry.into_path()).filter(|path| is_wanted(path) && (path.is_file() || !path.exists()))
            }
            Err(error) => error.path().map(Path::to_owned),
        };
        entries.filter_map(path).collect()
    };
    let mut seen = std::collections::HashSet::new();
    let all = paths.iter().flat_map(|path| if path.is_dir() { within(path) } else { vec![path.clone()] });
    all.filter(|path| seen.insert(std::path::absolute(path).unwrap_or(path.clone()))).collect()
}

/// Whether it is one, or is named as one that is yet to be made.
pub fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}

/// Says at once if `output` is a file that has been read, or one of those that are still to be.
pub fn refuse_to_overwrite<'p>(
    output: &Path,
    still_to_read: impl IntoIterator<Item = &'p PathBuf>,
) -> Result<(), Failure> {
    for path in still_to_read {
        protected::note(path);
    }
    protected::refuse_to_replace(output).map_err(|error| cannot_write(output, &error))
}

/// Whether nothing is lost if `check` writes over it: it is empty, or an earlier report.
pub fn is_replaceable_report(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read =
        path.is_file() && File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start)).is_ok();
    is_read && (start.is_empty() || is_report(&String::from_utf8_lossy(&start)))
}

/// A file that takes the place of another only once it is complete.
pub struct Draft {
    out: BufWriter<File>,
    /// `None` for a device or a pipe, which is written to directly.
    temporary: Option<tempfile::TempPath>,
    path: PathBuf,
    /// Whether there is an older file, which must not go until this one is safely on the disk.
    replaces: bool,
}

impl Draft {
    pub fn new(path: &Path) -> io::Result<Draft> {
        protected::refuse_to_replace(path)?;
        let existing = fs::metadata(path).ok();
        let (file, temporary, path) = if existing.as_ref().is_some_and(|found| !found.is_file()) {
            (File::create(path)?, None, path.to_owned())
        } else {
            let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
            let folder = path.parent().unwrap_or(Path::new("."));
            fs::metadata(folder)?;
            let mut unfinished = Unfinished::lock();
            let (file, temporary) = tempfile::Builder::new()
                .prefix(".rktstep")
                .make_in(folder, |name| File::create_new(name))?
                .into_parts();
            unfinished.add(&temporary);
            existing.map_or(Ok(()), |found| file.set_permissions(found.permissions()))?;
            (file, Some(temporary), path)
        };
        Ok(Draft { out: BufWriter::with_capacity(1 << 16, file), temporary, replaces: path.exists(), path })
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.out.flush()?;
        self.temporary
            .as_ref()
            .filter(|_| self.replaces)
            .map_or(Ok(()), |_| self.out.get_ref().sync_all())?;
        drop(self.out);
        let Some(temporary) = self.temporary else { return Ok(()) };
        // The program may have read the file since it began to run.
        protected::refuse_to_replace(&self.path)?;
        let mut unfinished = Unfinished::lock();
        unfinished.remove(&temporary);
        Ok(temporary.persist(self.path)?)
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::usage(format_args!("cannot write {}: {error}", path.display()))
}

/// Has `write` write to a file, or to standard output if there is none.
pub fn write_to<T>(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
) -> Result<T, Failure> {
    let Some(path) = path.filter(|path| *path != Path::new("-")) else {
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        return Ok(write(&mut out).and_then(|result| out.flush().map(|()| result))?);
    };
    interrupt::watch(Response::End);
    let written = Draft::new(path)
        .and_then(|mut draft| write(&mut draft).and_then(|result| draft.commit().map(|()| result)));
    written.map_err(|error| cannot_write(path, &error))
}
