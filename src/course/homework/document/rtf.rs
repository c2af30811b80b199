//! The text of an RTF file. What is deleted, struck out or in a note is left out.

use encoding_rs::{Encoding, MACINTOSH, WINDOWS_1252};
use rtf_grimoire::tokenizer::{Token, read_token};

use super::builder::TextBuilder;
use super::unreadable;
use crate::engine::source::Diagnostic;

/// The groups that begin with one of these words hold no text of the body.
const UNSEEN: [&str; 14] = [
    "fonttbl",
    "colortbl",
    "stylesheet",
    "info",
    "header",
    "headerl",
    "headerr",
    "headerf",
    "footer",
    "footerl",
    "footerr",
    "footerf",
    "footnote",
    "nonshppict",
];

/// What holds until the end of a group.
#[derive(Clone, Copy, Default)]
struct Group {
    is_unseen: bool,
    is_struck: bool,
    is_raised: bool,
    /// How many characters follow each `\u`, for readers that do not know Unicode. By default, one.
    substitutes: Option<usize>,
}

struct RtfReader {
    builder: TextBuilder,
    group: Group,
    outer: Vec<Group>,
    encoding: &'static Encoding,
    substitutes_left: usize,
}

pub fn text(mut bytes: &[u8]) -> Result<String, Diagnostic> {
    let mut reader = RtfReader {
        builder: TextBuilder::default(),
        group: Group::default(),
        outer: Vec::new(),
        encoding: WINDOWS_1252,
        substitutes_left: 0,
    };
    while let Ok((rest, token)) = read_token(bytes) {
        reader.take(token);
        bytes = rest;
    }
    if reader.outer.is_empty() {
        Ok(reader.builder.text)
    } else {
        Err(unreadable("this RTF document is damaged"))
    }
}

impl RtfReader {
    fn take(&mut self, token: Token) {
        match token {
            Token::StartGroup => self.outer.push(self.group),
            Token::EndGroup => {
                self.group = self.outer.pop().unwrap_or_default();
                self.substitutes_left = 0;
            }
            Token::ControlWord { name, .. } if name == "pict" => {
                self.builder.push_object();
                self.group.is_unseen = true;
            }
            _ if self.group.is_unseen => {}
            Token::ControlSymbol('*') => self.group.is_unseen = true,
            Token::ControlSymbol('\n' | '\r') => self.builder.break_line(),
            Token::ControlSymbol('~') => self.push(" "),
            Token::ControlSymbol('_') => self.push("-"),
            Token::ControlSymbol(escaped @ ('\\' | '{' | '}')) => self.encoded(&[escaped as u8]),
            Token::ControlWord { name, arg } => self.control(&name, arg),
            Token::Text(bytes) => self.encoded(&bytes),
            _ => {}
        }
    }

    fn push(&mut self, text: &str) {
        match self.group {
            Group { is_struck: true, .. } => {}
            Group { is_raised: true, .. } => self.builder.push_raised(text),
            _ => self.builder.push(text),
        }
    }

    fn encoded(&mut self, bytes: &[u8]) {
        let skipped = self.substitutes_left.min(bytes.len());
        self.substitutes_left -= skipped;
        self.push(&self.encoding.decode_without_bom_handling(&bytes[skipped..]).0);
    }

    fn control(&mut self, word: &str, number: Option<i32>) {
        match (word, number) {
            ("'", Some(byte)) => self.encoded(&[byte as u8]),
            ("u", Some(code)) => {
                self.push(&char::from_u32((code as u16).into()).map(String::from).unwrap_or_default());
                self.substitutes_left = self.group.substitutes.unwrap_or(1);
            }
            ("uc", Some(count)) => self.group.substitutes = usize::try_from(count).ok(),
            ("mac", _) => self.encoding = MACINTOSH,
            ("ansicpg", Some(page)) => {
                self.encoding =
                    Encoding::for_label(format!("windows-{page}").as_bytes()).unwrap_or(self.encoding);
            }
            ("strike" | "striked" | "deleted" | "v", _) => self.group.is_struck = number != Some(0),
            ("super", _) => self.group.is_raised = true,
            ("nosupersub", _) => self.group.is_raised = false,
            ("plain", _) => self.group = Group { is_struck: false, is_raised: false, ..self.group },
            ("par" | "line" | "page" | "sect", _) => self.builder.break_line(),
            ("intbl", _) => self.builder.begin_cell(),
            ("cell" | "nestcell", _) => {
                self.builder.begin_cell();
                self.builder.end_cell();
            }
            ("row" | "nestrow", _) => self.builder.end_row(),
            ("tab", _) => self.push("\t"),
            ("endash" | "emdash", _) => self.push("-"),
            ("lquote" | "rquote", _) => self.push("'"),
            ("ldblquote" | "rdblquote", _) => self.push("\""),
            ("bullet", _) => self.push("•"),
            ("object" | "mmath", _) => self.builder.push_object(),
            _ => self.group.is_unseen = UNSEEN.contains(&word),
        }
    }
}
