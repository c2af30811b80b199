//! Source files and places in them.

use std::fmt;
use std::ops::Range;

use base64::prelude::*;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// One of a program's files. The program itself is the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FileId(pub u32);

impl FileId {
    pub const MAIN: FileId = FileId(0);
    /// The code that built-ins unfold into, which is in none of the user's files.
    pub const LIBRARY: FileId = FileId(u32::MAX);
    /// Likewise the functions of a library, which are written in a language as a program is.
    pub const LIBRARY_MODULE: FileId = FileId(u32::MAX - 1);
}

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn through(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}

/// A program's text, and what to call it.
#[derive(Clone, Debug)]
pub struct Source {
    /// As the user named it.
    pub name: String,
    /// The absolute path, which Racket shows in the names of anonymous procedures.
    pub path: Option<String>,
    pub text: String,
    /// In the order of their places.
    pub pasted: Vec<Pasted>,
    line_starts: Vec<usize>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let text = text.into();
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Source { name: name.into(), path: None, text, pasted: Vec::new(), line_starts }
    }

    /// The line that holds a byte, counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset)
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// The bytes of a line, counted from 1, without its line break.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        self.line_starts[line - 1]..self.line_starts.get(line).map_or(self.text.len(), |next| next - 1)
    }

    pub fn place(&self, offset: usize) -> Place<'_> {
        let line = self.line_of(offset);
        let before = self.text.get(self.line_starts[line - 1]..offset).unwrap_or_default();
        Place { file: &self.name, line, column: before.chars().count() }
    }
}

/// A picture in a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pasted {
    /// Where its character is in the text.
    pub offset: usize,
    pub kind: PastedKind,
    #[serde(serialize_with = "to_base64", deserialize_with = "from_base64")]
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PastedKind {
    /// A picture file, with that many pixels to one of ours.
    Bitmap(f64),
    /// An image-core snip.
    Drawing,
}

fn to_base64<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&BASE64_STANDARD.encode(bytes))
}

fn from_base64<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    BASE64_STANDARD.decode(String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
}

/// Counted as Racket counts: lines from 1, columns from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Place<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// A program and the files that it requires.
#[derive(Clone, Debug)]
pub struct Sources(Vec<Source>);

impl Sources {
    pub fn new(main: Source) -> Sources {
        Sources(vec![main])
    }

    /// A file that is required at two phases is there once.
    pub fn add(&mut self, source: Source) -> FileId {
        if let Some(known) = self.0.iter().position(|known| known.path.is_some() && known.path == source.path)
        {
            return FileId(known as u32);
        }
        self.0.push(source);
        FileId(self.0.len() as u32 - 1)
    }

    pub fn main(&self) -> &Source {
        &self.0[0]
    }

    pub fn get(&self, file: FileId) -> Option<&Source> {
        self.0.get(file.0 as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.0.iter()
    }

    /// A path that is written in `file`, as the main file would write it.
    pub fn beside(&self, file: FileId, path: &str) -> String {
        let folder = |source: &Source| std::path::Path::new(&source.name).with_file_name("");
        let own = folder(self.get(file).unwrap_or(self.main()));
        own.strip_prefix(folder(self.main())).unwrap_or(&own).join(path).display().to_string()
    }

    pub fn place(&self, span: Span) -> Option<Place<'_>> {
        Some(self.get(span.file)?.place(span.start as usize))
    }
}
