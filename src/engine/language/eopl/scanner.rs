//! Cutting a text into tokens. The longest wins, and among those a string of the grammar's, and then the first.

use std::collections::BTreeSet;

use super::grammar::{Grammar, Outcome, Regexp, Terminal};
use crate::engine::stack::deeper;
use crate::engine::value::Value;
use crate::engine::value::number::{self, Decimals};

pub struct Token {
    pub terminal: Terminal,
    pub value: Value,
    pub line: usize,
}

impl Regexp {
    /// Where a match can end, if it begins at one of `starts`.
    fn ends(&self, text: &[char], starts: BTreeSet<usize>) -> BTreeSet<usize> {
        let one = |fits: &dyn Fn(char) -> bool| {
            starts.iter().filter(|at| text.get(**at).is_some_and(|c| fits(*c))).map(|at| at + 1).collect()
        };
        match self {
            _ if starts.is_empty() => starts,
            Regexp::Text(wanted) => starts
                .iter()
                .filter(|at| text[**at..].starts_with(wanted))
                .map(|at| at + wanted.len())
                .collect(),
            Regexp::Class(fits) => one(fits),
            Regexp::Not(unwanted) => one(&|c| c != *unwanted),
            Regexp::Or(choices) => {
                choices.iter().flat_map(|choice| deeper(|| choice.ends(text, starts.clone()))).collect()
            }
            Regexp::Concat(parts) => {
                parts.iter().fold(starts, |starts, part| deeper(|| part.ends(text, starts)))
            }
            Regexp::Arbno(each) => {
                let mut all = starts.clone();
                let mut latest = starts;
                while !latest.is_empty() {
                    latest = each.ends(text, latest);
                    latest.retain(|end| all.insert(*end));
                }
                all
            }
        }
    }
}

/// They end with [`Terminal::End`]. `Err` is the line on which no token begins.
pub fn tokens(grammar: &Grammar, text: &[char]) -> Result<Vec<Token>, usize> {
    let mut tokens = Vec::new();
    let mut at = 0;
    let mut line = 1;
    while at < text.len() {
        let literals = grammar.literals.iter().filter_map(|literal| {
            let length = literal.name().chars().count();
            let is_here = literal.name().chars().eq(text[at..].iter().copied().take(length));
            is_here.then_some((at + length, Terminal::Literal(*literal), Outcome::String))
        });
        let lexemes = grammar.lexemes.iter().filter_map(|lexeme| {
            Some((
                *lexeme.regexp.ends(text, BTreeSet::from([at])).last()?,
                Terminal::Class(lexeme.class),
                lexeme.outcome,
            ))
        });
        let best = literals.chain(lexemes).reduce(|best, next| if next.0 > best.0 { next } else { best });
        let (end, terminal, outcome) = best.filter(|(end, ..)| *end > at).ok_or(line)?;
        let word = String::from_iter(&text[at..end]);
        let value = match outcome {
            Outcome::Skip => None,
            Outcome::Symbol => Some(Value::symbol(&word)),
            Outcome::Number => Some(number::parse(&word, 10, Decimals::Inexact).ok().into()),
            Outcome::String => Some(Value::string(&word)),
        };
        tokens.extend(value.map(|value| Token { terminal, value, line }));
        line += word.matches('\n').count();
        at = end;
    }
    tokens.push(Token { terminal: Terminal::End, value: false.into(), line });
    Ok(tokens)
}
