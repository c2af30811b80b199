//! What people put around their states: signs, step numbers, labels, headings and comment marks.

use crate::engine::snapshot::block_comment_length;
use crate::engine::syntax::Rule;

/// Unicode's arrows, and the Wingdings that Word makes of `-->` and `==>`.
fn is_arrow(c: char) -> bool {
    matches!(c, '←'..='⇿' | '➔'..='➾' | '⟰'..='⟿' | '⤀'..='⥿' | '⬀'..='⬑' | '⭠'..='⮸' | '🠀'..='🢱')
        || "≡▶►▷▸\u{f0ae}\u{f0de}\u{f0e0}\u{f0e8}\u{f0f0}".contains(c)
}

/// What follows an arrow or an equals sign, which may have a star.
pub fn after_arrow(line: &str) -> Option<&str> {
    const IN_LATEX: [&str; 5] =
        ["\\Rightarrow", "\\rightarrow", "\\Longrightarrow", "\\longrightarrow", "\\to "];
    let after_shaft = line.trim_start_matches(['-', '=', '~', '|']);
    let after = if line.starts_with(is_arrow) {
        line.trim_start_matches(is_arrow)
    } else if after_shaft.starts_with('>') && after_shaft.len() < line.len() {
        after_shaft.trim_start_matches('>')
    } else if line.starts_with('=') {
        line.trim_start_matches('=')
    } else {
        IN_LATEX.iter().find_map(|arrow| line.strip_prefix(arrow))?
    };
    let is_apart = |rest: &&str| rest.chars().next().is_none_or(|c| c.is_whitespace() || "({".contains(c));
    let after_star = after.strip_prefix('^').unwrap_or(after).strip_prefix(['*', '+']).filter(is_apart);
    Some(after_star.unwrap_or(after))
}

/// In the order in which a state has them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Label {
    Objects,
    Defined,
    Evaluate,
    /// What follows is not a part of the state.
    Remark,
}

/// The rest of a line that starts with a sign. In our own dumps, the step's number and rule belong to the sign.
pub fn after_sign(line: &str) -> Option<&str> {
    let after = after_arrow(line)?;
    let is_header = after
        .trim()
        .split_once(' ')
        .is_some_and(|(number, rule)| number.parse::<u64>().is_ok() && rule.parse::<Rule>().is_ok());
    Some(if is_header { "" } else { after })
}

/// Where a later sign stands in a line that cannot be read as terms. `=` and `->` occur within terms too.
pub fn next_sign(line: &str) -> Option<usize> {
    let spaced = [" => ", " -> ", " == ", " = ", " ==> ", " --> ", " =>* ", " ->* "];
    spaced.iter().filter_map(|sign| line.find(sign)).chain(line.find(is_arrow)).filter(|at| *at > 0).min()
}

/// Where a sign follows an atom with no space, as in `3=>4`.
fn attached_sign(atom: &str) -> Option<usize> {
    let after_number = |at: &usize| atom[..*at].parse::<f64>().is_ok();
    let plain = ["=>", "=="].iter().filter_map(|sign| atom.find(sign)).chain(atom.find(is_arrow)).min();
    plain.or_else(|| atom.find("->").or(atom.find('=')).filter(after_number)).filter(|at| *at > 0)
}

/// The text, or only its first atom if a sign follows that with no space between.
pub fn up_to_attached_sign(text: &str) -> &str {
    let atom = text.split(|c: char| c.is_whitespace() || "([{\"'".contains(c)).next().unwrap_or_default();
    attached_sign(atom).map_or(text, |at| &text[..at])
}

pub fn label(line: &str) -> Option<(Label, &str)> {
    let (word, after) = line.split_once(':')?;
    let label = match word.trim_end().to_ascii_lowercase().as_str() {
        "objects" => Label::Objects,
        "defined" => Label::Defined,
        "evaluate" => Label::Evaluate,
        "output" | "stderr" | "stopped" | "at" | "threads" | "note" if after.starts_with(' ') => {
            Label::Remark
        }
        _ => return None,
    };
    Some((label, after))
}

/// `3.`, `3)`, `3:`, `(3)` or `Step 3`, and the rest of the line. A bare `3` counts only if it is the next
/// number and something follows it.
pub fn step_number(line: &str, last: Option<u64>) -> Option<(u64, &str)> {
    let worded =
        line.get(..4).filter(|word| word.eq_ignore_ascii_case("step")).map(|_| line[4..].trim_start());
    let bracketed = line.strip_prefix(['(', '[']);
    let start = worded.or(bracketed).unwrap_or(line);
    let (digits, after) = start.split_at(start.find(|c: char| !c.is_ascii_digit()).unwrap_or(start.len()));
    let number: u64 = digits.parse().ok()?;
    let ends_word = |rest: &&str| rest.chars().next().is_none_or(|c| c.is_whitespace() || c == '(');
    let is_next = last.map_or(number <= 1, |last| number.checked_sub(1) == Some(last));
    let goes_on = after.starts_with([' ', '\t'])
        && !after.trim_start().is_empty()
        && !after.trim_start().starts_with(';');
    let punctuation: &[char] = if bracketed.is_some() { &[')', ']'] } else { &['.', ')', ':'] };
    match after.strip_prefix(punctuation).filter(ends_word) {
        Some(rest) if bracketed.is_none() || is_next => Some((number, rest)),
        // The next question counts afresh.
        Some(rest) if number <= 1 && !rest.trim().is_empty() => Some((number, rest)),
        None if worded.is_some() || (bracketed.is_none() && is_next && goes_on) => Some((number, after)),
        _ => None,
    }
}

/// The rest of a line that starts with a bullet, or with a list's `b.`, `b)`, `(b)` or `ii.`
pub fn after_list_mark(line: &str) -> Option<&str> {
    if let Some(rest) =
        line.strip_prefix(['•', '◦', '▪', '▫', '‣', '●', '○', '■', '·', '\u{f0b7}', '\u{f0a7}'])
    {
        return Some(rest);
    }
    let (mark, rest) = line.split_once([' ', '\t']).filter(|(_, rest)| !rest.trim().is_empty())?;
    let letters = match mark.strip_prefix('(') {
        Some(inside) => inside.strip_suffix(')').filter(|_| after_sign(rest.trim_start()).is_none()),
        None => mark.strip_suffix(['.', ')']),
    };
    let is_counter = letters.is_some_and(|letters| match letters.as_bytes() {
        [letter] => letter.is_ascii_alphabetic(),
        numeral => !numeral.is_empty() && numeral.iter().all(|c| b"ivx".contains(c)),
    });
    (is_counter || ["-", "*", "+", ">"].contains(&mark)).then_some(rest)
}

pub fn begins_state(line: &str) -> bool {
    after_sign(line).is_some() || label(line).is_some() || step_number(line, Some(u64::MAX)).is_some()
}

/// The carets under a redex, which may come between the lines of a term.
pub fn is_underline(line: &str) -> bool {
    line.chars().all(|c| c == '^' || c == ' ')
}

/// A language line, a ruler, or Markdown's headings, fences and pictures.
pub fn is_decoration(line: &str) -> bool {
    let line = line.trim_end();
    let is_ruler = line.len() > 3 && line.chars().all(|c| "-=~*".contains(c));

    is_ruler
        || ["#lang", "#reader", "# ", "##", "```", "![", "[image"].iter().any(|start| line.starts_with(start))
}

/// The rest of a line that starts with a worksheet's blank, or with a full stop or comma after a state.
pub fn after_filler(line: &str) -> Option<&str> {
    let punctuation =
        line.strip_prefix(['.', ',']).filter(|rest| rest.chars().next().is_none_or(char::is_whitespace));
    punctuation.or_else(|| line.starts_with("___").then(|| line.trim_start_matches('_')))
}

pub fn is_rule_name(line: &str) -> bool {
    line.trim().trim_matches(['[', ']']).parse::<Rule>().is_ok()
}

/// Whether a line goes on in words rather than in terms.
pub fn is_prose(line: &str) -> bool {
    let mut words = line.split(';').next().unwrap_or_default().split_whitespace();
    let Some(first) =
        words.next().filter(|word| !word.starts_with(['(', '[', '{', '\'', '`', '"', '#', ')', ']', '}']))
    else {
        return false;
    };
    let is_word = first.starts_with(char::is_alphabetic)
        && attached_sign(first).is_none()
        && !first.contains([')', ']']);
    let is_followed = words.next().is_some_and(|second| {
        after_sign(second).is_none()
            && !second.starts_with(['(', ')', ']'])
            && !second.starts_with("#|")
            && (second.parse::<Rule>().is_err()
                || words.next().is_some_and(|third| after_sign(third).is_none()))
    });
    first.ends_with(':') || (is_word && is_followed) || is_alone_a_claim(first)
}

/// Whether it is a word such as `error`, or begins as Racket's messages do.
pub fn is_error_message(line: &str) -> bool {
    let first = line.split_whitespace().next().unwrap_or_default();
    !first.starts_with(['(', '[', '{', '"', '\'']) && (first.ends_with(':') || is_alone_a_claim(first))
}

/// Whether it starts as a comment does in some other language, or with an arrow that points back.
pub fn has_comment_mark(line: &str, is_known: &dyn Fn(&str) -> bool) -> bool {
    let word = line.split(char::is_whitespace).next().unwrap_or_default();
    let is_racket = |after_hash: &str| {
        let letters = after_hash.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
        let constants = ["t", "f", "true", "false", "i", "e", "x", "b", "s", "rx", "px"];
        constants.contains(&letters.to_ascii_lowercase().as_str())
            || letters.starts_with("hash")
            || after_hash.starts_with(['\\', '(', '<', '&', '\'', ':', '%'])
            || after_hash.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('=')
    };
    let is_marked = ["//", "%", "<-", "←", "⇐", "⟵", "⟸", "⬅"].iter().any(|mark| word.starts_with(mark));
    (is_marked || word.strip_prefix('#').is_some_and(|after| !is_racket(after))) && !is_known(word)
}

fn is_alone_a_claim(word: &str) -> bool {
    let word = word.trim_end_matches(['!', '.']).to_lowercase();
    ["error", "endless", "forever", "diverges", "non-terminating", "∞"].contains(&word.as_str())
}

pub fn is_heading(line: &str) -> bool {
    let line = line.trim_end().to_lowercase();
    line.ends_with(':')
        || ["question", "exercise", "problem", "part ", "name:"].iter().any(|word| line.starts_with(word))
}

/// The text with one layer of comment marks taken off, line for line. `None` if it has no comments.
pub fn uncommented(text: &str) -> Option<String> {
    let mut plain = String::new();
    let mut rest = text;
    while let Some(start) = rest.find("#|") {
        let length = block_comment_length(&rest[start..]).unwrap_or(rest.len() - start);
        let comment = &rest[start + 2..start + length];
        plain.extend([&rest[..start], "  ", comment.strip_suffix("|#").unwrap_or(comment), "  "]);
        rest = &rest[start + length..];
    }
    plain.push_str(rest);
    let bare = |line: &str| {
        let code = line.trim_start().trim_start_matches(';');
        let signed = code
            .split_once(';')
            .filter(|(_, comment)| after_sign(comment.trim_start_matches([';', ' '])).is_some());
        let code = signed.map_or(code.to_owned(), |(state, comment)| {
            format!("{state} {}", comment.trim_start_matches(';'))
        });
        format!("{}{code}\n", &line[..line.len() - line.trim_start().len()])
    };
    let plain: String = plain.lines().map(bare).collect();
    (plain.trim_end() != text.trim_end()).then_some(plain)
}
