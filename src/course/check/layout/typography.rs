//! Undoing what word processors do to typed text.

/// What was typed, for a character that has been put in its place.
fn typed(c: char) -> Option<&'static str> {
    Some(match c {
        '‘' | '’' | '´' | '′' => "'",
        '“' | '”' | '„' | '″' => "\"",
        '‐'..='―' | '−' => "-",
        // TeX's text fonts have these in the places of `<` and `>`.
        '¡' => "<",
        '¿' => ">",
        '≤' => "<=",
        '≥' => ">=",
        '×' | '∗' => "*",
        '÷' | '⁄' => "/",
        '½' => "1/2",
        '¼' => "1/4",
        '¾' => "3/4",
        '⅓' => "1/3",
        '⅔' => "2/3",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        '©' => "(c)",
        '®' => "(r)",
        '€' => "(e)",
        '（' => "(",
        '）' => ")",
        '\u{a0}' | '\u{2002}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => " ",
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{fe0e}' | '\u{fe0f}' | '\u{feff}' => "",
        _ => return None,
    })
}

pub fn is_substitute(c: char) -> bool {
    typed(c).is_some()
}

/// The characters in `meant` are the program's own, and stay.
pub fn as_typed(text: &str, meant: &[char]) -> String {
    let mut plain = String::with_capacity(text.len());
    for c in text.chars() {
        match typed(c).filter(|_| !meant.contains(&c)) {
            Some(typed) => plain.push_str(typed),
            None => plain.push(c),
        }
    }
    plain
}

/// Calls `rewrite` on the parts of each line that are outside strings.
pub fn outside_strings(text: &str, rewrite: impl Fn(&str, &mut String)) -> String {
    let mut result = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let mut in_string = false;
        for piece in line.split_inclusive('"') {
            if in_string {
                result.push_str(piece);
            } else {
                rewrite(piece, &mut result);
            }
            in_string ^= !piece.ends_with("\\\"");
        }
    }
    result
}

/// `True` and `(Cond` lose the capital that the start of a sentence gave them.
pub fn without_capitals(text: &str, is_known: &dyn Fn(&str) -> bool) -> String {
    let is_break = |c: char| c.is_whitespace() || "()[]{}".contains(c);
    outside_strings(text, |code, result| {
        for piece in code.split_inclusive(is_break) {
            let word = piece.trim_end_matches(is_break);
            let has_capital = word.trim_start_matches('#').starts_with(char::is_uppercase);
            if has_capital && !is_known(word) && is_known(&word.to_lowercase()) {
                result.push_str(&piece.to_lowercase());
            } else {
                result.push_str(piece);
            }
        }
    })
}

/// Makes the `'` of `f'` a part of the name. To Racket it would quote what follows.
pub fn with_primes(text: &str) -> String {
    let ends_name = |c: char| c.is_whitespace() || ")]}".contains(c);
    outside_strings(text, |code, result| {
        for (at, c) in code.char_indices() {
            let is_prime = c == '\''
                && result.ends_with(|last: char| last.is_alphanumeric() || "′?!*".contains(last))
                && code[at..].chars().take(8).find(|c| *c != '\'').is_none_or(ends_name);
            result.push(if is_prime { '′' } else { c });
        }
    })
}

/// With small letters for capitals, but for those in strings, between bars and after a backslash.
pub fn in_lower_case(text: &str) -> String {
    let mut lower = String::new();
    let mut closer = None;
    let mut previous = ' ';
    for c in text.chars() {
        let is_escaped = previous == '\\';
        if closer.is_some() || is_escaped {
            lower.push(c);
        } else {
            lower.extend(c.to_lowercase());
        }
        closer = match (closer, c) {
            (_, '\n') => None,
            _ if is_escaped => closer,
            (None, '"' | '|') => Some(c),
            _ => closer.filter(|closer| *closer != c),
        };
        previous = if is_escaped { ' ' } else { c };
    }
    lower
}
