//! Breaking a valid program in one place, as a slip of the hand would.

use std::ops::Range;

/// What may take a part's place, or come before it.
const STRAYS: [&str; 16] = [
    "else",
    "=>",
    "...",
    "_",
    "()",
    "1",
    "\"s\"",
    "#:k",
    "x",
    "nowhere",
    "lambda",
    "(define z 1)",
    "[else 1]",
    "[x 1]",
    ",x",
    ".",
];

/// Where each atom and each list is, in a text whose characters are never brackets.
fn parts(text: &str) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut open = Vec::new();
    let mut letters = text.char_indices().peekable();
    while let Some((start, letter)) = letters.next() {
        match letter {
            '(' | '[' => open.push(start),
            ')' | ']' => found.extend(open.pop().map(|opener| opener..start + 1)),
            ' ' | '\n' => {}
            '"' => {
                while let Some((_, next)) = letters.next().filter(|(_, next)| *next != '"') {
                    letters.next_if(|_| next == '\\');
                }
                found.push(start..letters.peek().map_or(text.len(), |(end, _)| *end));
            }
            _ => {
                while letters.next_if(|(_, next)| !"()[] \n".contains(*next)).is_some() {}
                found.push(start..letters.peek().map_or(text.len(), |(end, _)| *end));
            }
        }
    }
    found
}

/// The choices say where, what kind of mistake, and with what.
pub fn with_a_mistake(text: &str, [place, kind, other]: [usize; 3]) -> String {
    let parts = parts(text);
    let place = parts[place % parts.len()].clone();
    let part = &text[place.clone()];
    let stray = STRAYS[other % STRAYS.len()];
    let mistake = match kind % 7 {
        0 => String::new(),
        1 => format!("{part} {part}"),
        2 => format!("({part})"),
        3 if part.starts_with(['(', '[']) => part[1..part.len() - 1].to_owned(),
        3 | 4 => text[parts[other % parts.len()].clone()].to_owned(),
        5 => format!("{stray} {part}"),
        _ => stray.to_owned(),
    };
    [&text[..place.start], &mistake, &text[place.end..]].concat()
}
