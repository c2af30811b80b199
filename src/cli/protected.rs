//! Opening the files that a command reads, and keeping it from writing over any of them.
//!
//! Files are found as the command goes: a module that is required, an answer in a folder, a picture that the
//! program loads. So each is noted as it is opened, and no list has to be made beforehand.

use std::collections::BTreeSet;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

static READ: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Notes a file that is read, or will be.
pub fn note(path: &Path) {
    if let Some(path) = path.canonicalize().ok().filter(|path| path.is_file()) {
        READ.lock().unwrap_or_else(PoisonError::into_inner).insert(path);
    }
}

pub fn open(path: impl AsRef<Path>) -> io::Result<File> {
    note(path.as_ref());
    File::open(path)
}

/// It may have been redirected from a file.
pub fn stdin() -> io::Stdin {
    note(Path::new("/dev/stdin"));
    io::stdin()
}

pub fn refuse_to_replace(path: &Path) -> io::Result<()> {
    let read = READ.lock().unwrap_or_else(PoisonError::into_inner);
    match path.canonicalize() {
        Ok(path) if read.contains(&path) => {
            Err(io::Error::other("this command reads it, so it is left as it is"))
        }
        _ => Ok(()),
    }
}
