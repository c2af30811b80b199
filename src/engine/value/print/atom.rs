//! Characters, strings and symbols, written so that they read back.

use std::borrow::Cow;

use unicode_general_category::{GeneralCategory as Category, get_general_category};

use crate::engine::value::number::{self, Decimals, NumberError};

/// Where a character has two names, the one that is written comes first.
pub const CHAR_NAMES: [(&str, char); 11] = [
    ("nul", '\0'),
    ("null", '\0'),
    ("backspace", '\x08'),
    ("tab", '\t'),
    ("newline", '\n'),
    ("linefeed", '\n'),
    ("vtab", '\x0b'),
    ("page", '\x0c'),
    ("return", '\r'),
    ("space", ' '),
    ("rubout", '\x7f'),
];

/// Whether `c` ends a symbol or a number.
pub fn is_delimiter(c: char) -> bool {
    c.is_whitespace() || "()[]{}\",'`;\u{feff}\u{fffc}".contains(c)
}

fn is_graphic(c: char) -> bool {
    use Category::{Control, Format, PrivateUse, Surrogate, Unassigned};
    c.is_ascii_graphic()
        || !(c.is_whitespace()
            || matches!(get_general_category(c), Control | Format | PrivateUse | Surrogate | Unassigned))
}

fn code_point(c: char) -> String {
    match u32::from(c) {
        code @ ..=0xFFFF => format!("u{code:04X}"),
        code => format!("U{code:08X}"),
    }
}

pub fn write_char(c: char) -> String {
    match CHAR_NAMES.iter().find(|(_, named)| *named == c) {
        Some((name, _)) => format!("#\\{name}"),
        None if is_graphic(c) => format!("#\\{c}"),
        None => format!("#\\{}", code_point(c)),
    }
}

pub fn write_string(chars: impl IntoIterator<Item = char>) -> String {
    let mut text = String::from('"');
    for c in chars {
        let escape = match c {
            '"' | '\\' => c,
            '\x07' => 'a',
            '\x08' => 'b',
            '\t' => 't',
            '\n' => 'n',
            '\x0b' => 'v',
            '\x0c' => 'f',
            '\r' => 'r',
            '\x1b' => 'e',
            _ if is_graphic(c) || get_general_category(c) == Category::SpaceSeparator => {
                text.push(c);
                continue;
            }
            _ => {
                text.push('\\');
                text.push_str(&code_point(c));
                continue;
            }
        };
        text.extend(['\\', escape]);
    }
    text + "\""
}

pub fn write_symbol(name: &str) -> Cow<'_, str> {
    let is_ordinary = |byte: u8| byte.is_ascii_alphanumeric() || b"-?!".contains(&byte);
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.bytes().all(is_ordinary) {
        return name.into();
    }
    let is_special = |c: char| is_delimiter(c) || c == '|' || c == '\\';
    let starts_badly = name.starts_with('#') && !name.starts_with("#%");
    let reads_as_number = number::parse(name, 10, Decimals::Inexact).err() != Some(NumberError::NotANumber);
    if !(name.is_empty() || name == "." || starts_badly || reads_as_number || name.contains(is_special)) {
        return name.into();
    }
    if !name.contains('|') {
        return format!("|{name}|").into();
    }
    let mut text = String::from(if starts_badly { "\\" } else { "" });
    for c in name.chars() {
        text.extend(is_special(c).then_some('\\'));
        text.push(c);
    }
    text.into()
}
