//! Reading a file, up to a size.

use std::io::{self, Read};
use std::path::Path;

use super::protected;
use crate::engine::source::{Blame, Diagnostic, Source, decode, decode_source};

/// A file with pictures in it can be a few megabytes; one without is a few kilobytes.
pub const MAX_SOURCE_BYTES: u64 = 16 << 20;

pub fn is_source_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        ["rkt", "ss", "scm"].iter().any(|known| extension.eq_ignore_ascii_case(known))
    })
}

pub fn cannot_read(error: io::Error) -> Diagnostic {
    let reason = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::IsADirectory => "this is a folder, not a file".to_owned(),
        _ => format!("cannot be read: {error}"),
    };
    Diagnostic::new(Blame::Input, None, reason)
}

pub fn read_bytes(from: impl Read, most: u64) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    if from.take(most + 1).read_to_end(&mut bytes).map_err(cannot_read)? as u64 > most {
        return Err(Diagnostic::new(
            Blame::Limit,
            None,
            format!("the limit on the size of a file, {} MiB, was reached", most >> 20),
        ));
    }
    Ok(bytes)
}

pub fn read_text(from: impl Read) -> Result<String, Diagnostic> {
    decode(&read_bytes(from, MAX_SOURCE_BYTES)?)
}

pub fn read_named(name: &str, from: impl Read) -> Result<Source, Diagnostic> {
    decode_source(name, &read_bytes(from, MAX_SOURCE_BYTES)?)
}

pub fn read_source(path: &Path) -> Result<Source, Diagnostic> {
    let mut source = read_named(&path.display().to_string(), protected::open(path).map_err(cannot_read)?)?;
    source.path = path.canonicalize().ok().map(|absolute| absolute.display().to_string());
    Ok(source)
}
