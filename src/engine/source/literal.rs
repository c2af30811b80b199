//! The reader's leaves: symbols, numbers, strings, characters, booleans and keywords.

use super::reader::{Case, Read, Reader};
use super::{Blame, Diagnostic, Form};
use crate::engine::value::number::{self, NumberError};
use crate::engine::value::print::{CHAR_NAMES, is_delimiter};
use crate::engine::value::{Symbol, Value};

impl Reader<'_> {
    /// The text up to a delimiter, and whether any of it was quoted with `|` or `\`.
    fn token(&mut self) -> Read<(String, bool)> {
        let mut name = String::new();
        let mut quoted = false;
        loop {
            let plain = self.take_while(|c| !is_delimiter(c) && c != '|' && c != '\\');
            match self.case {
                Case::Kept => name.push_str(plain),
                // By way of capitals, so that `ß` and `SS` are one, and so are the two small sigmas.
                Case::Folded => {
                    name.extend(plain.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase))
                }
            }
            let quote = self.char_at(self.at);
            if self.eat("|") {
                name.push_str(self.take_while(|c| c != '|'));
                self.advance().ok_or_else(|| self.error(quote, "end-of-file following `|` in symbol"))?;
            } else if self.eat("\\") {
                name.push(
                    self.advance()
                        .ok_or_else(|| self.error(quote, "end-of-file following `\\` in symbol"))?,
                );
            } else {
                return Ok((name, quoted));
            }
            quoted = true;
        }
    }

    pub(super) fn symbol_or_number(&mut self) -> Read<Form> {
        let start = self.at;
        let (name, quoted) = self.token()?;
        let number = if quoted { None } else { self.number(&name, start)? };
        Ok(number.unwrap_or_else(|| Form::Symbol(Symbol::new(&name))))
    }

    fn number(&mut self, text: &str, start: usize) -> Read<Option<Form>> {
        let span = self.since(start);
        match number::parse(text, 10, self.decimals) {
            Ok(number) => Ok(Some(Form::Atom(match Value::from(number) {
                small @ (Value::Fix(_) | Value::Float(_)) => small,
                boxed => self.numbers.entry(text.to_owned()).or_insert(boxed).clone(),
            }))),
            Err(NumberError::NotANumber) => Ok(None),
            Err(NumberError::DivisionByZero) => {
                Err(self.error(span, format_args!("division by zero in `{text}`")))
            }
            Err(NumberError::NoExactRepresentation) => Err(self
                .error(span, format_args!("no exact representation for {}", text.trim_start_matches("#e")))),
            Err(NumberError::TooLarge) if self.is_discarding => Ok(Some(Form::Atom(Value::Void))),
            Err(NumberError::TooLarge) => {
                Err(Diagnostic::new(Blame::Limit, span, "this exact number has too many digits"))
            }
        }
    }

    /// Whatever starts with `#` and has no datums inside it.
    pub(super) fn hash_literal(&mut self) -> Read<Form> {
        let start = self.at;
        if self.eat("#\\") {
            return self.character(start).map(|c| Form::Atom(Value::Char(c)));
        }
        if self.eat("#<<") {
            return self.here_string(start);
        }
        let (token, _) = self.token()?;
        if let Some(name) = token.strip_prefix("#:") {
            return Ok(Form::Keyword(Symbol::new(name)));
        }
        match token.as_str() {
            "#t" | "#T" | "#true" => Ok(Form::Atom(Value::Bool(true))),
            "#f" | "#F" | "#false" => Ok(Form::Atom(Value::Bool(false))),
            "#lang" => Err(self.error(
                self.since(start),
                "`#lang` not enabled\n  possible reason: not allowed again inside a module \
                 that already starts `#lang`, or only comments may come before it",
            )),
            _ if token.starts_with("#%") => Ok(Form::Symbol(Symbol::new(&token))),
            _ => self.number(&token, start)?.ok_or_else(|| {
                // Racket gives up at the first character that no literal goes on with.
                if !token[1..].starts_with(['t', 'f', 'e', 'i', 'b', 'o', 'd', 'x']) {
                    self.at = self.at.min(self.char_at(start + 1).end as usize);
                }
                self.bad_syntax(start)
            }),
        }
    }

    /// Up to `most` digits, as a number.
    fn digits(&mut self, radix: u32, most: usize) -> Option<u32> {
        let rest = self.rest();
        let count = rest.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        self.at += count;
        u32::from_str_radix(&rest[..count], radix).ok()
    }

    fn character(&mut self, start: usize) -> Read<char> {
        let name_start = self.at;
        let first = self
            .advance()
            .ok_or_else(|| self.error(self.since(start), "expected a character after `#\\`"))?;
        let found = match (first, self.peek()) {
            ('u' | 'U', Some(next)) if next.is_ascii_hexdigit() => {
                self.digits(16, if first == 'u' { 4 } else { 8 }).and_then(char::from_u32)
            }
            ('0'..='7', Some('0'..='7')) => {
                self.at = name_start;
                self.digits(8, 3)
                    .filter(|code| *code < 256 && self.at == name_start + 3)
                    .and_then(char::from_u32)
            }
            (_, Some(next)) if first.is_alphabetic() && next.is_alphabetic() => {
                self.take_while(char::is_alphabetic);
                let name = &self.text[name_start..self.at];
                CHAR_NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, c)| *c)
            }
            _ => Some(first),
        };
        let written = &self.text[start..self.at];
        found.ok_or_else(|| self.error(self.since(start), format_args!("bad character constant `{written}`")))
    }

    pub(super) fn string(&mut self) -> Read<Form> {
        let opener = self.char_at(self.at);
        let mut text = String::new();
        self.at += 1;
        loop {
            text.push_str(self.take_while(|c| c != '"' && c != '\\'));
            match self.advance() {
                Some('"') => return Ok(self.intern(text)),
                Some(_) if self.peek().is_some() => text.extend(self.escape()?),
                _ => {
                    let curly = text
                        .contains(['“', '”'])
                        .then(|| "curly quotes (“ ”) do not end a string: use \"".to_owned());
                    return Err(self.error(opener, "expected a closing `\"`").with_help(curly));
                }
            }
        }
    }

    /// What follows a backslash in a string. An escaped line break stands for nothing.
    fn escape(&mut self) -> Read<Option<char>> {
        let start = self.at - 1;
        let code = match self.advance().unwrap_or_default() {
            '\n' => return Ok(None),
            c @ ('"' | '\'' | '\\') => Some(c.into()),
            'a' => Some(7),
            'b' => Some(8),
            't' => Some(9),
            'n' => Some(10),
            'v' => Some(11),
            'f' => Some(12),
            'r' => Some(13),
            'e' => Some(27),
            'x' => self.digits(16, 2),
            'u' => self.digits(16, 4).and_then(|high| match high {
                0xD800..0xDC00 if self.eat("\\u") => {
                    let low = self.digits(16, 4).filter(|low| (0xDC00..0xE000).contains(low))?;
                    Some(0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00))
                }
                _ => Some(high),
            }),
            'U' => self.digits(16, 8),
            '0'..='7' => {
                self.at -= 1;
                self.digits(8, 3).filter(|code| *code < 256)
            }
            _ => None,
        };
        let written = &self.text[start..self.at];
        let unknown =
            || self.error(self.since(start), format_args!("unknown escape sequence `{written}` in string"));
        code.and_then(char::from_u32).map(Some).ok_or_else(unknown)
    }

    fn here_string(&mut self, start: usize) -> Read<Form> {
        let terminator = self.take_while(|c| c != '\n');
        let opener = self.since(start);
        let mut lines = Vec::new();
        while self.eat("\n") {
            match self.take_while(|c| c != '\n') {
                line if line == terminator => return Ok(self.intern(lines.join("\n"))),
                line => lines.push(line),
            }
        }
        Err(self.error(opener, format_args!("found end-of-file before terminating `{terminator}`")))
    }

    fn intern(&mut self, text: String) -> Form {
        Form::Atom(self.strings.entry(text).or_insert_with_key(|text| Value::literal_string(text)).clone())
    }
}
