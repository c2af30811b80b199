//! The text of a file that a student has handed in, whatever wrote it.
//!
//! A picture or a formula stands in the text as [`PLACEHOLDER`](crate::engine::source::PLACEHOLDER).

mod builder;
mod html;
mod office;
mod pdf;
mod rtf;
mod typeset;

use std::io::Read;

use crate::engine::source::{Blame, Diagnostic, decode, other_kind};

/// Of a file, and of what a document unpacks to.
pub const MOST_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy)]
enum Format {
    Zip,
    Pdf,
    Rtf,
}

impl Format {
    fn of(start: &[u8]) -> Option<Format> {
        match start {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Format::Zip),
            _ if start.starts_with(b"%PDF-") => Some(Format::Pdf),
            _ if start.starts_with(b"{\\rtf") => Some(Format::Rtf),
            _ => None,
        }
    }
}

pub fn unreadable(reason: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Blame::Input, None, reason)
}

pub fn limit(what: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(Blame::Limit, None, format!("the limit on {what} was reached"))
}

/// All its bytes, unless there are too many or the first few show that they are of no use.
pub fn bytes_of(mut file: impl Read) -> Result<Vec<u8>, Diagnostic> {
    let damaged = |error: std::io::Error| unreadable(format!("cannot be read: {error}"));
    let mut bytes = Vec::new();
    file.by_ref().take(8).read_to_end(&mut bytes).map_err(damaged)?;
    if let Some(what) = other_kind(&bytes).filter(|_| Format::of(&bytes).is_none()) {
        return Err(unreadable(format!("this is {what}")));
    }
    file.take(MOST_BYTES).read_to_end(&mut bytes).map_err(damaged)?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(limit(format_args!("the size of a file, {} MiB,", MOST_BYTES >> 20)));
    }
    Ok(bytes)
}

/// An old Mac's dashes and quotes are capital letters to Windows, but no word has those beside a bracket.
fn is_mac_roman(bytes: &[u8]) -> bool {
    let has_mac_mark = |three: &[u8]| {
        matches!(three, [b'(' | b' ', 0xD0, b' '] | [b' ', 0xD2 | 0xD4, b'a'..=b'z'] | [_, 0xD3, b')' | b']'])
    };
    str::from_utf8(bytes).is_err() && !bytes.contains(&0) && bytes.windows(3).any(has_mac_mark)
}

pub fn read(name: &str, bytes: &[u8]) -> Result<String, Diagnostic> {
    let text = match Format::of(bytes) {
        Some(Format::Zip) => return office::text(bytes),
        Some(Format::Pdf) => return pdf::text(bytes),
        Some(Format::Rtf) => return rtf::text(bytes),
        None if is_mac_roman(bytes) => decode(encoding_rs::MACINTOSH.decode(bytes).0.as_bytes())?,
        None => decode(bytes)?,
    };
    if text.chars().take(1000).filter(|c| matches!(c, '\0'..='\x08')).count() > 8 {
        return Err(unreadable("this is not text"));
    }
    Ok(if html::is_html(name, &text) { html::text(&text) } else { text })
}
