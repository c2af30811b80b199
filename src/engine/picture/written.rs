//! Reading what Racket's `write` makes of a drawing: lists, vectors, numbers, strings and bytes, with sharing.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::engine::stack::deeper;

/// Far deeper than any drawing that was pasted.
const MOST_NESTING: usize = 5000;

pub enum Item {
    Number(f64),
    /// A symbol or a boolean.
    Word(String),
    Text(String),
    Bytes(Vec<u8>),
    /// A list, a vector or a table.
    Row(Vec<Rc<Item>>),
}

impl Item {
    pub fn number(&self) -> Option<f64> {
        if let Item::Number(number) = self { Some(*number).filter(|number| number.is_finite()) } else { None }
    }

    pub fn name(&self) -> Option<&str> {
        if let Item::Word(name) | Item::Text(name) = self { Some(name) } else { None }
    }

    pub fn is_false(&self) -> bool {
        matches!(self, Item::Word(word) if word == "#f")
    }

    pub fn row(&self) -> Option<&[Rc<Item>]> {
        if let Item::Row(items) = self { Some(items) } else { None }
    }

    /// The type and the fields of a structure.
    pub fn structure(&self) -> Option<(&str, &[Rc<Item>])> {
        let (tag, fields) = self.row()?.split_first()?;
        Some((tag.name()?.strip_prefix("struct:")?, fields))
    }
}

impl Drop for Item {
    fn drop(&mut self) {
        if let Item::Row(items) = self {
            deeper(|| items.clear());
        }
    }
}

pub fn read(bytes: &[u8]) -> Option<Rc<Item>> {
    Parser { rest: bytes, labelled: FxHashMap::default() }.item(0)
}

/// The bytes up to the quote that closes a string, which `rest` is just inside of.
pub fn quoted_bytes(rest: &mut &[u8]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        match *rest.split_off_first()? {
            b'"' => return Some(bytes),
            b'\\' => bytes.push(escaped_byte(rest)?),
            byte => bytes.push(byte),
        }
    }
}

fn escaped_byte(rest: &mut &[u8]) -> Option<u8> {
    let octal = rest.iter().take(3).take_while(|byte| (b'0'..=b'7').contains(byte)).count();
    if octal > 0 {
        return u8::from_str_radix(str::from_utf8(rest.split_off(..octal)?).ok()?, 8).ok();
    }
    let letter = *rest.split_off_first()?;
    let control = b"abtnvfr".iter().position(|known| *known == letter).map(|offset| 7 + offset as u8);
    Some(control.unwrap_or(if letter == b'e' { 27 } else { letter }))
}

struct Parser<'a> {
    rest: &'a [u8],
    labelled: FxHashMap<&'a str, Rc<Item>>,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, expected: &[u8]) -> bool {
        self.rest = self.rest.trim_ascii_start();
        self.rest.strip_prefix(expected).inspect(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> Option<&'a str> {
        let length = self.rest.iter().take_while(|byte| !b" \n()\"=".contains(byte)).count();
        str::from_utf8(self.rest.split_off(..length)?).ok().filter(|word| !word.is_empty())
    }

    fn item(&mut self, depth: usize) -> Option<Rc<Item>> {
        if depth > MOST_NESTING {
            return None;
        }
        if [&b"("[..], b"#(", b"#hash("].iter().any(|opener| self.eat(opener)) {
            let mut items = Vec::new();
            while !self.eat(b")") {
                items.push(deeper(|| self.item(depth + 1))?);
            }
            return Some(Rc::new(Item::Row(items)));
        }
        if self.eat(b"#\"") {
            return Some(Rc::new(Item::Bytes(quoted_bytes(&mut self.rest)?)));
        }
        if self.eat(b"\"") {
            return Some(Rc::new(Item::Text(String::from_utf8_lossy(&quoted_bytes(&mut self.rest)?).into())));
        }
        let word = self.word()?;
        if self.eat(b"=") {
            let item = deeper(|| self.item(depth + 1))?;
            self.labelled.insert(word, item.clone());
            return Some(item);
        }
        match word.strip_suffix('#') {
            Some(label) => self.labelled.get(label).cloned(),
            None => Some(Rc::new(number(word).map_or_else(|| Item::Word(word.to_owned()), Item::Number))),
        }
    }
}

fn number(word: &str) -> Option<f64> {
    let (numerator, denominator) = word.split_once('/').unwrap_or((word, "1"));
    Some(numerator.parse::<f64>().ok()? / denominator.parse::<f64>().ok()?)
}
