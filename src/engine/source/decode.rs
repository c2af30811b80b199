//! Bytes to text, however the file was saved.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::file::Source;
use super::{Blame, Diagnostic, wxme};

/// Files that people hand in by mistake, by their first bytes.
const NOT_TEXT: [(&[u8], &str); 9] = [
    (b"PK\x03\x04", "a zip archive or a Word document"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "a rich text (RTF) document"),
    (b"\xD0\xCF\x11\xE0", "a Word document of the old kind"),
    (b"\x89PNG", "a picture"),
    (b"\xFF\xD8\xFF", "a picture"),
    (b"GIF8", "a picture"),
    (b"Rar!", "a RAR archive"),
    (b"\x1F\x8B", "a gzip archive"),
];

/// What a file that starts with these bytes is, if it is of a known kind that is no text.
pub fn other_kind(start: &[u8]) -> Option<&'static str> {
    NOT_TEXT.iter().find(|(magic, _)| start.starts_with(magic)).map(|(_, what)| *what)
}

/// The text of a saved file, with `\n` for every line ending.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    decode_source("", bytes).map(|source| source.text)
}

fn from_drracket(name: &str, stream: &[u8]) -> Result<Source, Diagnostic> {
    let mut editor = wxme::text(stream)?;
    let pasted = std::mem::take(&mut editor.pasted);
    let mut source = Source::new(name, editor.finish());
    source.pasted = pasted;
    Ok(source)
}

/// That, with the pictures that were pasted into it.
pub fn decode_source(name: &str, bytes: &[u8]) -> Result<Source, Diagnostic> {
    if let Some(what) = other_kind(bytes) {
        return Err(Diagnostic::new(Blame::Input, None, format!("this is {what}; save it as plain text")));
    }
    if let Some(stream) = wxme::stream(bytes) {
        return from_drracket(name, stream);
    }
    let text = match Encoding::for_bom(bytes).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes))
    {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => str::from_utf8(bytes)
            .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Into::into),
    };
    if let Some(stream) = wxme::stream(text.as_bytes()) {
        return from_drracket(name, stream);
    }
    // DOS ends a text file with Ctrl-Z.
    Ok(Source::new(name, text.trim_end_matches(['\x1a', '\0']).replace("\r\n", "\n").replace('\r', "\n")))
}

/// A program is mostly ASCII, so in UTF-16 every other byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(512)];
    let mostly_zero = |offset: usize| {
        4 * start.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count() > start.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}
