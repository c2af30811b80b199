//! The text of Word's and OpenDocument's files. What is deleted, struck out or in a note is left out.

use std::io::Cursor;

use quick_xml::Reader;
use quick_xml::events::{BytesRef, BytesStart, Event};
use rustc_hash::FxHashSet;

use super::builder::TextBuilder;
use super::{bytes_of, unreadable};
use crate::course::homework::zip_file;
use crate::engine::source::{Diagnostic, decode};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Office {
    Word,
    OpenDocument,
}

/// Where each keeps its text and its styles.
const PARTS: [(Office, &str, &str); 2] = [
    (Office::Word, "word/document.xml", "word/styles.xml"),
    (Office::OpenDocument, "content.xml", "styles.xml"),
];

const UNSEEN: [&str; 7] = ["del", "moveFrom", "Fallback", "annotation", "tracked-changes", "note", "desc"];

pub fn text(bytes: &[u8]) -> Result<String, Diagnostic> {
    let damaged = |error: &dyn std::fmt::Display| unreadable(format!("this document is damaged ({error})"));
    let mut archive = zip_file::open(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    let parts = PARTS.iter().find(|(_, body, _)| archive.index_for_name(body).is_some());
    let (office, body, styles) =
        parts.ok_or_else(|| unreadable("this is a zip archive, and no Word document"))?;
    let mut xml = |path| decode(&bytes_of(archive.by_name(path).map_err(|error| damaged(&error))?)?);
    let (body, styles) = (xml(body)?, xml(styles).unwrap_or_default());
    let struck_styles = [&styles, &body].into_iter().flat_map(|xml| struck_styles(xml)).collect();
    let mut walker =
        Walker { office: *office, struck_styles, open: Vec::new(), builder: TextBuilder::default() };
    walker.walk(&body).map_err(|error| damaged(&error))?;
    Ok(walker.builder.text)
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = element.attributes().flatten();
    attributes
        .find(|attribute| attribute.key.local_name().as_ref() == name)
        .map(|found| found.value.into_owned())
}

fn referred_to(reference: &BytesRef) -> Option<String> {
    match reference.resolve_char_ref() {
        Ok(Some(c)) => Some(c.to_string()),
        _ => quick_xml::escape::resolve_xml_entity(reference).map(str::to_owned),
    }
}

/// Whether this property strikes text out, or hides it.
fn strikes(property: &BytesStart) -> bool {
    let is_off = |value: String| ["0", "false", "off", "none"].contains(&value.as_str());
    match property.local_name().as_ref() {
        "strike" | "dstrike" | "vanish" => !attribute(property, "val").is_some_and(is_off),
        "text-properties" => {
            attribute(property, "text-line-through-style").is_some_and(|style| !is_off(style))
        }
        _ => false,
    }
}

fn struck_styles(xml: &str) -> Vec<String> {
    let mut reader = Reader::from_str(xml);
    let mut struck = Vec::new();
    let mut style = None;
    loop {
        match reader.read_event() {
            Ok(Event::Start(element)) if element.local_name().as_ref() == "style" => {
                style = attribute(&element, "styleId").or_else(|| attribute(&element, "name"));
            }
            Ok(Event::End(element)) if element.local_name().as_ref() == "style" => style = None,
            Ok(Event::Start(property) | Event::Empty(property)) if strikes(&property) => {
                struck.extend(style.take())
            }
            Ok(Event::Eof) | Err(_) => return struck,
            Ok(_) => {}
        }
    }
}

/// What holds for the inside of an element that is open.
#[derive(Clone, Default)]
struct Scope {
    holds_text: bool,
    is_struck: bool,
    is_raised: bool,
    /// Those of a pair of brackets in one of Word's formulas. They are no part of its text.
    brackets: Option<(String, String)>,
}

struct Walker {
    office: Office,
    struck_styles: FxHashSet<String>,
    open: Vec<Scope>,
    builder: TextBuilder,
}

impl Walker {
    fn walk(&mut self, xml: &str) -> Result<(), quick_xml::Error> {
        let mut reader = Reader::from_str(xml);
        loop {
            match reader.read_event()? {
                Event::Start(element) if UNSEEN.contains(&element.local_name().as_ref()) => {
                    reader.read_to_end(element.name())?;
                }
                Event::Start(element) => self.start(&element),
                Event::Empty(element) => {
                    self.start(&element);
                    self.end(element.local_name().as_ref());
                }
                Event::End(element) => self.end(element.local_name().as_ref()),
                Event::Text(text) => self.content(&text.xml10_content()),
                Event::GeneralRef(reference) => self.content(&referred_to(&reference).unwrap_or_default()),
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }

    fn content(&mut self, text: &str) {
        if self.open.last().is_some_and(|scope| scope.holds_text) {
            self.push(text);
        }
    }

    fn push(&mut self, text: &str) {
        match self.open.last() {
            Some(Scope { is_struck: true, .. }) => {}
            Some(Scope { is_raised: true, .. }) => self.builder.push_raised(text),
            _ => self.builder.push(text),
        }
    }

    fn start(&mut self, element: &BytesStart) {
        let name = element.local_name();
        self.note_property(element);
        self.characters(element);
        let around = self.open.last().cloned().unwrap_or_default();
        let holds_text = match self.office {
            Office::Word => name.as_ref() == "t",
            Office::OpenDocument => around.holds_text || matches!(name.as_ref(), "p" | "h"),
        };
        let style = attribute(element, "style-name");
        let is_struck = around.is_struck || style.is_some_and(|style| self.struck_styles.contains(&style));
        let brackets = (name.as_ref() == "d").then(|| ("(".to_owned(), ")".to_owned()));
        self.open.push(Scope { holds_text, is_struck, is_raised: around.is_raised, brackets });
    }

    /// Word puts the properties of an element two levels inside it.
    fn note_property(&mut self, property: &BytesStart) {
        let Some(scope) = self.open.iter_mut().nth_back(1).filter(|_| self.office == Office::Word) else {
            return;
        };
        let value = || attribute(property, "val").unwrap_or_default();
        match (property.local_name().as_ref(), &mut scope.brackets) {
            ("rStyle" | "pStyle", _) => scope.is_struck |= self.struck_styles.contains(&value()),
            ("vertAlign", _) => scope.is_raised = value() == "superscript",
            ("begChr", Some((opener, _))) => *opener = value(),
            ("endChr", Some((_, closer))) => *closer = value(),
            _ => scope.is_struck |= strikes(property),
        }
    }

    /// An element that stands for some characters, or for a picture.
    fn characters(&mut self, element: &BytesStart) {
        match element.local_name().as_ref() {
            // A tab stop has a position, and is no character.
            "tab" if attribute(element, "pos").is_none() => self.push("\t"),
            "br" | "cr" | "line-break" => self.builder.break_line(),
            "noBreakHyphen" => self.push("-"),
            "s" => {
                let count = attribute(element, "c").and_then(|count| count.parse::<u8>().ok());
                self.push(&" ".repeat(count.unwrap_or(1).into()));
            }
            "sym" => {
                let code = attribute(element, "char").and_then(|code| u32::from_str_radix(&code, 16).ok());
                self.push(&code.and_then(char::from_u32).map(String::from).unwrap_or_default());
            }
            "e" => {
                let brackets = self.open.last_mut().and_then(|scope| scope.brackets.as_mut());
                let opener = brackets.map(|(opener, _)| std::mem::replace(opener, " ".to_owned()));
                self.push(&opener.unwrap_or_default());
            }
            "den" => self.push("/"),
            "tc" | "table-cell" => self.builder.begin_cell(),
            "blip" | "imagedata" | "image" | "object" | "contentPart" => self.builder.push_object(),
            _ => {}
        }
    }

    fn end(&mut self, name: &str) {
        if let Some((_, closer)) = self.open.pop().and_then(|scope| scope.brackets) {
            self.push(&closer);
        }
        match name {
            "p" | "h" => self.builder.break_line(),
            "tc" | "table-cell" => self.builder.end_cell(),
            "tr" | "table-row" => self.builder.end_row(),
            // A formula's spaces are seldom in its text.
            "oMath" => self.builder.push_object(),
            _ => {}
        }
    }
}
