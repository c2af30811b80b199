//! Terms from text, for states that a person or a dump wrote. Unlike the reader, this keeps each atom as it
//! is spelled and takes `<o1>` and `#<void>` in its stride.

use super::{Class, EntryName, Name, ObjectId, Owner, Term, Token};
use crate::engine::language::form_named;
use crate::engine::source::Bracket;
use crate::engine::value::print::is_delimiter;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unreadable {
    #[error("a closing bracket is missing")]
    Unclosed,
    #[error("there is a closing bracket too many")]
    Unopened,
    #[error("a bracket is closed by one of another kind")]
    Mismatched,
    #[error("a string or a comment is never closed")]
    Unterminated,
    #[error("it is not one expression")]
    NotOne,
}

const PREFIXES: [&str; 11] = ["#rx", "#px", ",@", "'", "`", ",", "#&", "#'", "#`", "#,@", "#,"];

fn bracket(c: char) -> Option<Token> {
    let index = "([{)]}".find(c)?;
    let kind = [Bracket::Round, Bracket::Square, Bracket::Curly][index % 3];
    Some(if index < 3 { Token::Open(kind) } else { Token::Close(kind) })
}

/// The length of the `#| ... |#` that `text` starts with.
pub fn block_comment_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut at = 0;
    loop {
        match text.as_bytes().get(at..at + 2)? {
            b"#|" => {
                depth += 1;
                at += 2;
            }
            b"|#" if depth == 1 => return Some(at + 2),
            b"|#" => {
                depth -= 1;
                at += 2;
            }
            _ => at += 1,
        }
    }
}

fn skip_comments(mut text: &str) -> Result<&str, Unreadable> {
    loop {
        text = text.trim_start();
        let length = match text.as_bytes() {
            [b';', ..] => text.find('\n').unwrap_or(text.len()),
            [b'#', b'|', ..] => block_comment_length(text).ok_or(Unreadable::Unterminated)?,
            _ => return Ok(text),
        };
        text = &text[length..];
    }
}

fn atom_length(text: &str) -> Result<usize, Unreadable> {
    let mut chars = text.char_indices();
    let mut closer = None;
    while let Some((at, c)) = chars.next() {
        match (c, closer) {
            ('"', Some('"')) => return Ok(at + 1),
            ('|', Some('|')) => closer = None,
            ('\\', None | Some('"')) => drop(chars.next()),
            ('"', None) if at == 0 => closer = Some(c),
            ('|', None) => closer = Some(c),
            (_, None) if at > 0 && is_delimiter(c) => return Ok(at),
            _ => {}
        }
    }
    closer.map_or(Ok(text.len()), |_| Err(Unreadable::Unterminated))
}

impl ObjectId {
    pub fn read(text: &str) -> Option<ObjectId> {
        let (sort, digits) = text.strip_prefix('<')?.strip_suffix('>')?.split_at_checked(1)?;
        let number = digits.parse::<u64>().ok().filter(|_| matches!(sort, "o" | "p"))?;
        Some(ObjectId { is_procedure: sort == "p", number: number as u32 })
    }
}

/// The variable that a name such as `xloc2` or `x_0` looks like a location of.
fn variable_in(name: &str) -> Option<&str> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    stem.strip_suffix("loc").or(stem.strip_suffix('_').filter(|_| stem.len() < name.len()))
}

impl EntryName {
    /// Saved formats keep only the text.
    pub fn read(text: Name) -> EntryName {
        let length = variable_in(&text).unwrap_or(&text).len() as u32;
        EntryName { owner: ObjectId::read(&text).map_or(Owner::Variable { length }, Owner::Object), text }
    }
}

impl<'de> serde::Deserialize<'de> for EntryName {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<EntryName, D::Error> {
        Name::deserialize(deserializer).map(EntryName::read)
    }
}

impl Class {
    /// What a saved class leaves to be told by the text.
    pub fn refined(self, text: &str) -> Class {
        match self {
            Class::Object(_) => ObjectId::read(text).map_or(self, Class::Object),
            Class::Name if text.starts_with("#:") => Class::Label,
            Class::Name if text.contains('~') && !text.starts_with('~') => Class::Renamed,
            other => other,
        }
    }
}

/// Goes by the look of the atom alone.
fn class_of(atom: &str, is_head: bool) -> Class {
    match atom.as_bytes() {
        [b'"', ..] => Class::String,
        [b'#' | b'0'..=b'9', ..] | [b'-' | b'+' | b'.', b'0'..=b'9', ..] => Class::Constant,
        _ if let Some(object) = ObjectId::read(atom) => Class::Object(object),
        _ if is_head && form_named(atom).is_some() => Class::Keyword,
        _ if variable_in(atom).is_some() => Class::Location,
        _ => Class::Name.refined(atom),
    }
}

impl Term {
    /// The term that `text` starts with, and the text after it.
    pub fn parse_prefix(mut text: &str) -> Result<(Term, &str), Unreadable> {
        let mut tokens = Vec::new();
        let mut open = Vec::new();
        while !(open.is_empty() && tokens.last().is_some_and(Token::ends_item)) {
            text = skip_comments(text)?;
            let first = text.chars().next().ok_or(if open.is_empty() {
                Unreadable::NotOne
            } else {
                Unreadable::Unclosed
            })?;
            let token = match (bracket(first), PREFIXES.iter().find(|prefix| text.starts_with(**prefix))) {
                (Some(token), _) => token,
                (_, Some(prefix)) => Token::Prefix((*prefix).into()),
                _ => match text.split_at(atom_length(text)?) {
                    (kind @ ("#" | "#hash" | "#hasheq" | "#hasheqv"), after)
                        if after.starts_with(['(', '[']) =>
                    {
                        Token::Prefix(kind.into())
                    }
                    (atom, _) => Token::Atom(
                        class_of(atom, matches!(tokens.last(), Some(Token::Open(_)))),
                        atom.into(),
                    ),
                },
            };
            match token {
                Token::Open(kind) => open.push(kind),
                Token::Close(kind) if open.pop().ok_or(Unreadable::Unopened)? != kind => {
                    return Err(Unreadable::Mismatched);
                }
                Token::Close(_) if matches!(tokens.last(), Some(Token::Prefix(_))) => {
                    return Err(Unreadable::NotOne);
                }
                _ => {}
            }
            text = &text[token.text().len()..];
            tokens.push(token);
        }
        Ok((Term(tokens), text))
    }

    pub fn parse(text: &str) -> Result<Term, Unreadable> {
        let (term, rest) = Term::parse_prefix(text)?;
        if rest.trim().is_empty() { Ok(term) } else { Err(Unreadable::NotOne) }
    }
}

impl<'de> serde::Deserialize<'de> for Term {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Term, D::Error> {
        match String::deserialize(deserializer)?.as_str() {
            "" => Ok(Term::default()),
            text => Term::parse(text).map_err(serde::de::Error::custom),
        }
    }
}
