//! DrRacket's editor format, WXME, which it saves once a file holds a comment box, a fraction box or a picture.
//!
//! After a line of magic, the file is a stream of numbers and byte strings. They describe the classes of
//! "snip" that occur, then an editor: its styles, and its snips in order. A snip of text gives its text,
//! a fraction its number, and a comment box a block comment. Anything else becomes one character; with a picture's
//! goes its content.

use rustc_hash::{FxHashMap, FxHashSet};

use super::boxes::EditorText;
use super::file::PastedKind;
use super::pasted::PLACEHOLDER;
use super::{Blame, Diagnostic};
use crate::engine::picture::quoted_bytes;

const MAX_NESTED_EDITORS: usize = 64;

/// Strings can be repeated by reference, so a small file could otherwise make an enormous text.
const MAX_TEXT: usize = 64 << 20;

/// What follows `WXME01`, if this is such a file.
pub fn stream(bytes: &[u8]) -> Option<&[u8]> {
    bytes.strip_prefix(b"#reader(lib\"read.ss\"\"wxme\")").unwrap_or(bytes).strip_prefix(b"WXME01")
}

pub fn text(stream: &[u8]) -> Result<EditorText, Diagnostic> {
    let version = stream.get(..2).and_then(|digits| str::from_utf8(digits).ok()?.parse().ok()).unwrap_or(0);
    if !(8..=11).contains(&version) {
        return Err(Diagnostic::unsupported(
            None,
            format_args!("version {version} of DrRacket's WXME file format"),
        ));
    }
    let rest = stream[2..].strip_prefix(b" ##").unwrap_or_default();
    let mut decoder = Decoder { rest, version, ..Decoder::default() };
    decoder.document().ok_or_else(|| {
        let message = format!(
            "this DrRacket (WXME) file is damaged or cut short, {} bytes before its end",
            decoder.rest.len()
        );
        Diagnostic::new(Blame::Input, None, message)
    })
}

struct SnipClass {
    name: String,
    version: i64,
}

enum Snip {
    Text(String),
    Comment(String),
    Picture(PastedKind, Vec<u8>),
}

enum Item {
    Number(f64),
    Bytes(Vec<u8>),
}

/// Each method gives `None` if the stream is not as it should be.
#[derive(Default)]
struct Decoder<'a> {
    rest: &'a [u8],
    version: u8,
    classes: Vec<SnipClass>,
    data_classes: Vec<String>,
    style_lists: FxHashSet<i64>,
    /// Long strings are numbered, and written only once.
    strings: FxHashMap<i64, Vec<u8>>,
    nesting: usize,
}

impl Decoder<'_> {
    fn document(&mut self) -> Option<EditorText> {
        for _ in 0..self.integer()? {
            let class = SnipClass { name: self.name()?, version: self.integer()? };
            self.classes.push(class);
            self.skip(1)?;
        }
        for _ in 0..self.integer()? {
            let name = self.name()?;
            self.data_classes.push(name);
        }
        self.editor()
    }

    fn editor(&mut self) -> Option<EditorText> {
        self.extensions()?;
        self.styles()?;
        for _ in 0..self.integer()? {
            self.skip(1)?;
            self.skip_counted()?;
        }
        let mut text = EditorText::default();
        for _ in 0..self.integer()? {
            match self.snip().filter(|_| text.len() < MAX_TEXT)? {
                Snip::Text(piece) => text.push_text(&piece),
                Snip::Comment(comment) => text.push_comment(&comment),
                Snip::Picture(kind, bytes) => text.push_picture(kind, bytes),
            }
        }
        self.extensions()?;
        Some(text)
    }

    /// An editor's headers or footers.
    fn extensions(&mut self) -> Option<()> {
        (0..self.integer()?).try_for_each(|_| self.skip_counted())
    }

    fn styles(&mut self) -> Option<()> {
        let list = self.integer()?;
        if !self.style_lists.insert(list) {
            return Some(());
        }
        for _ in 1..self.integer()? {
            self.skip(1)?;
            self.bytes()?;
            let is_join = self.integer()? != 0;
            self.skip(1)?;
            if !is_join {
                self.bytes()?;
                self.skip(if self.version < 11 { 28 } else { 32 })?;
            }
        }
        Some(())
    }

    fn snip(&mut self) -> Option<Snip> {
        let index = usize::try_from(self.integer()?).ok()?;
        let SnipClass { name, version } = self.classes.get(index)?;
        let name = name.clone();
        let version = *version;
        let text = if name == "wxtext" || name == "wxtab" {
            self.skip(2)?;
            let bytes = self.bytes()?;
            if version < 3 {
                bytes.into_iter().map(char::from).collect()
            } else {
                String::from_utf8_lossy(&bytes).into()
            }
        } else if name == "wxmedia" {
            self.skip(15 + (version - 1).clamp(0, 3))?;
            self.nested_editor()?;
            PLACEHOLDER.into()
        } else {
            return self.foreign_snip(&name);
        };
        self.snip_data()?;
        Some(Snip::Text(text))
    }

    /// A snip whose class is not the editor's own, and which therefore says how many items long it is.
    fn foreign_snip(&mut self, class: &str) -> Option<Snip> {
        let length = self.integer()?;
        if class.contains("comment-snip") {
            self.skip(1)?;
            let comment = self.nested_editor()?;
            self.snip_data().map(|()| Snip::Comment(comment))
        } else if class == "wximage" {
            self.bitmap(length)
        } else if class.contains("image-core") {
            self.skip(1)?;
            let drawing = self.bytes()?;
            self.skip(length - 3).map(|()| Snip::Picture(PastedKind::Drawing, drawing))
        } else if class.contains("number-snip") || class == "drscheme:number" {
            self.skip(1)?;
            let number = self.name()?;
            self.skip(length - 3).map(|()| Snip::Text(format!(" {number} ")))
        } else {
            self.skip(length)
                .map(|()| Snip::Text(if class.contains("lambda-snip") { "λ" } else { PLACEHOLDER }.into()))
        }
    }

    /// A snip of `length` items. One that only names a file has no picture in it.
    fn bitmap(&mut self, length: i64) -> Option<Snip> {
        const WITH_DENSITY: i64 = 4;
        self.skip(1)?;
        let file = self.name()?;
        let kind = self.integer()?;
        self.skip(5)?;
        let mut left = length - 9;
        if !file.is_empty() || kind == 0 {
            return self.skip(left).map(|()| Snip::Text(PLACEHOLDER.into()));
        }
        let pieces = self.integer()?;
        let density = if kind == WITH_DENSITY { self.number()? } else { 1.0 };
        left -= 1 + i64::from(kind == WITH_DENSITY);
        let mut bytes = Vec::new();
        for _ in 0..pieces {
            bytes.extend(self.bytes().filter(|_| bytes.len() < MAX_TEXT)?);
            left -= 2;
        }
        self.skip(left).map(|()| Snip::Picture(PastedKind::Bitmap(density), bytes))
    }

    fn nested_editor(&mut self) -> Option<String> {
        self.nesting += 1;
        let text = if self.nesting <= MAX_NESTED_EDITORS { self.editor() } else { None };
        self.nesting -= 1;
        text.map(EditorText::finish)
    }

    fn snip_data(&mut self) -> Option<()> {
        loop {
            let Some(index) = usize::try_from(self.integer()?).ok()?.checked_sub(1) else { return Some(()) };
            if self.data_classes.get(index)? == "wxloc" { self.skip(2)? } else { self.skip_counted()? }
        }
    }

    fn skip(&mut self, items: i64) -> Option<()> {
        (0..items).try_for_each(|_| self.item().map(drop))
    }

    fn skip_counted(&mut self) -> Option<()> {
        let items = self.integer()?;
        self.skip(items)
    }

    fn integer(&mut self) -> Option<i64> {
        match self.item()? {
            Item::Number(number) => Some(number as i64),
            Item::Bytes(_) => None,
        }
    }

    /// A length, then the string or the number of an earlier one.
    fn bytes(&mut self) -> Option<Vec<u8>> {
        self.integer()?;
        match self.item()? {
            Item::Bytes(bytes) => Some(bytes),
            Item::Number(earlier) => self.strings.get(&(earlier as i64)).cloned(),
        }
    }

    fn name(&mut self) -> Option<String> {
        Some(String::from_utf8_lossy(&self.bytes()?).trim_end_matches('\0').to_owned())
    }

    fn eat(&mut self, expected: &[u8]) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(expected).inspect(|rest| self.rest = rest).is_some()
    }

    fn item(&mut self) -> Option<Item> {
        while self.eat(b"#|") {
            self.rest = &self.rest[self.rest.windows(2).position(|pair| pair == b"|#")? + 2..];
        }
        if self.eat(b"#\"") {
            quoted_bytes(&mut self.rest).map(Item::Bytes)
        } else if self.eat(b"(") {
            self.long_bytes().map(Item::Bytes)
        } else {
            self.number().map(Item::Number)
        }
    }

    fn number(&mut self) -> Option<f64> {
        let rest = self.rest.trim_ascii_start();
        let length =
            rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
        let token = str::from_utf8(&rest[..length]).ok()?;
        let number = token.strip_suffix(".0").unwrap_or(token).parse().ok()?;
        self.rest = &rest[length..];
        Some(number)
    }

    /// In parentheses: a number for later reference if any, then either pieces or a count of raw bytes.
    fn long_bytes(&mut self) -> Option<Vec<u8>> {
        let id = self.number();
        let mut bytes = Vec::new();
        if let Some(length) = self.number() {
            let (raw, rest) = self.rest.get(1..)?.split_at_checked(length as usize)?;
            bytes = raw.to_vec();
            self.rest = rest;
        }
        while self.eat(b"#\"") {
            bytes.extend(quoted_bytes(&mut self.rest)?);
        }
        self.strings.extend(id.map(|id| (id as i64, bytes.clone())));
        self.eat(b")").then_some(bytes)
    }
}
