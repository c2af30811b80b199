//! The text of a file that a student has handed in, whatever wrote it.

use std::io::{Cursor, Read};

use zip::ZipArchive;

pub use super::markup::Document;
use super::markup::Office;
use crate::source::{Blame, Diagnostic, decode, other_kind};

/// Of a file, and of the text that a Word document unpacks to.
pub const MOST_BYTES: u64 = 16 << 20;

const BODIES: [(&str, Office); 2] =
    [("word/document.xml", Office::Word), ("content.xml", Office::OpenDocument)];

pub fn unreadable(reason: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Blame::Input, None, reason)
}

pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// All its bytes, unless there are too many or the first few show that they are of no use.
pub fn bytes_of(mut file: impl Read) -> Result<Vec<u8>, Diagnostic> {
    let damaged = |error: std::io::Error| unreadable(format!("cannot be read: {error}"));
    let mut bytes = Vec::new();
    file.by_ref().take(8).read_to_end(&mut bytes).map_err(damaged)?;
    if !is_zip(&bytes)
        && let Some(what) = other_kind(&bytes)
    {
        return Err(unreadable(format!("this is {what}")));
    }
    file.take(MOST_BYTES).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() as u64 > MOST_BYTES {
        let message = format!("the limit on the size of a file, {} MiB, was reached", MOST_BYTES >> 20);
        return Err(Diagnostic::new(Blame::Limit, None, message));
    }
    Ok(bytes)
}

fn from_office(bytes: &[u8]) -> Result<Document, Diagnostic> {
    let damaged = |error: &dyn std::fmt::Display| unreadable(format!("this document is damaged ({error})"));
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    let body = BODIES.iter().find(|(path, _)| archive.index_for_name(path).is_some());
    let (path, office) = body.ok_or_else(|| unreadable("this is a zip archive, and no Word document"))?;
    let xml = decode(&bytes_of(archive.by_name(path).map_err(|error| damaged(&error))?)?)?;
    Document::from_office(&xml, *office).map_err(|error| damaged(&error))
}

fn is_html(name: &str, text: &str) -> bool {
    let start = text.trim_start();
    let start = start[..start.floor_char_boundary(20)].to_lowercase();
    let name = name.to_lowercase();
    [".html", ".htm", ".xhtml"].iter().any(|extension| name.ends_with(extension))
        || ["<!doctype html", "<html"].iter().any(|tag| start.starts_with(tag))
}

pub fn read(name: &str, bytes: &[u8]) -> Result<Document, Diagnostic> {
    if is_zip(bytes) {
        return from_office(bytes);
    }
    let text = decode(bytes)?;
    if text.chars().take(1000).filter(|c| matches!(c, '\0'..='\x08')).count() > 8 {
        return Err(unreadable("this is not text"));
    }
    if is_html(name, &text) {
        return Ok(Document::from_html(&text));
    }
    Ok(Document { has_pictures: text.contains(crate::source::PLACEHOLDER), text })
}
