//! The headings that people give their questions: `Question 2`, `Q2.`, `(2)` and `(@problem 2)`.

/// Longer ones come before those that they begin with.
const WORDS: [&str; 10] =
    ["question", "problem", "exercise", "answer", "part", "task", "prob", "ex", "q", "p"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Style {
    /// With a word such as `Question`.
    Worded,
    /// `#2`
    Hashed,
    /// `(2)`, which may also be a step's number.
    Bracketed,
    /// `2.`, `2)` or `2:`, which may too.
    Numbered,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Heading<'t> {
    pub style: Style,
    /// See [`label`].
    pub label: String,
    /// The rest of its line.
    pub rest: &'t str,
}

/// One spelling for a question's name: `Q 2(a)` and `2.a` are both `2a`.
pub fn label(name: &str) -> String {
    let name = name.trim().to_lowercase();
    let numbered = after_word(&name).filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let mut label = String::new();
    for part in
        numbered.unwrap_or(&name).split(|c: char| !c.is_alphanumeric()).filter(|part| !part.is_empty())
    {
        let is_number = part.starts_with(|c: char| c.is_ascii_digit());
        if is_number && label.ends_with(|c: char| c.is_ascii_digit()) {
            label.push('.');
        }
        let significant = part.trim_start_matches('0');
        label.push_str(if significant.is_empty() { "0" } else { significant });
    }
    label
}

/// What follows a word such as `Question`.
pub fn after_word(text: &str) -> Option<&str> {
    let has = |word: &&&str| text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    let rest = &text[WORDS.iter().find(has)?.len()..];
    Some(rest.trim_start_matches([' ', '\t', '.', '#', '_', '-']))
}

/// The length of the `2`, `2.1`, `2a` or `2 (a)` that the text starts with.
fn number_length(text: &str) -> Option<usize> {
    let digits = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number = text[..text.len() - digits.len()].trim_end_matches('.');
    if !number.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let part = match &text.as_bytes()[number.len()..] {
        [b'(', letter, b')', ..] if letter.is_ascii_alphabetic() => 3,
        [b' ' | b'.', b'(', letter, b')', ..] if letter.is_ascii_alphabetic() => 4,
        [b' ', letter, b')', ..] if letter.is_ascii_alphabetic() => 3,
        [b'.', letter, ..] if letter.is_ascii_alphabetic() => 2,
        [letter, ..] if letter.is_ascii_alphabetic() => 1,
        _ => 0,
    };
    let length = number.len() + part;
    (!text[length..].starts_with(char::is_alphanumeric)).then_some(length)
}

/// Without comment marks, or Markdown's marks of a heading.
pub fn undecorated(line: &str) -> &str {
    line.trim_start_matches(|c: char| c.is_whitespace() || ";#|*_-=".contains(c))
}

impl<'t> Heading<'t> {
    pub fn of_line(line: &'t str) -> Option<Heading<'t>> {
        let is_signed = line
            .trim_start_matches([';', ' ', '\t'])
            .strip_prefix('=')
            .is_some_and(|rest| !rest.starts_with("=="));
        let is_negative = line
            .trim_start()
            .strip_prefix('-')
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        if is_signed || is_negative {
            return None;
        }
        let has_hash = line.trim_start().starts_with('#');
        let line = undecorated(line);
        let worded = after_word(line.strip_prefix("(@").unwrap_or(line));
        let (style, text) = match (worded, line.strip_prefix(['(', '['])) {
            (Some(text), _) => (Style::Worded, text),
            (None, Some(text)) => (Style::Bracketed, text),
            (None, None) if has_hash => (Style::Hashed, line),
            (None, None) => (Style::Numbered, line),
        };
        let (name, after) = text.split_at(number_length(text)?);
        let rest = match style {
            Style::Worded => {
                // `p1` and `q2` may be names in a state.
                let is_name = line.starts_with(['p', 'q'])
                    && line.len() - text.len() == 1
                    && !after.starts_with(['.', ':', ')']);
                (!is_name).then(|| after.trim_start_matches(['.', ':', ')', '*']))?
            }
            Style::Hashed => after.trim_start_matches(['.', ':', ')']),
            Style::Bracketed => after.strip_prefix([')', ']'])?,
            Style::Numbered if name.ends_with(')') => after,
            Style::Numbered => after.strip_prefix(['.', ')', ':'])?,
        };
        Some(Heading { style, label: label(name), rest })
    }
}
