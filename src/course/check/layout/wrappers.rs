//! Taking off what Markdown, LaTeX and worksheets put around states. Every line stays where it is.

use super::typography::outside_strings;
use super::{latex, table};

/// What stands between one of these pairs has been struck out, or is no part of the text.
const UNSEEN: [(&str, &str); 6] =
    [("~~", "~~"), ("<del>", "</del>"), ("<s>", "</s>"), ("<!--", "-->"), ("[^", "]"), ("^[", "]")];

const TAGS: [&str; 10] = ["code", "pre", "b", "i", "u", "em", "strong", "mark", "ins", "br"];

const ENTITIES: [(&str, &str); 5] =
    [("&gt;", ">"), ("&lt;", "<"), ("&quot;", "\""), ("&nbsp;", " "), ("&rArr;", "=>")];

pub fn unwrapped(text: &str) -> String {
    let text = if latex::is_latex(text) { latex::plain(text) } else { text.to_owned() };
    let text: String = text.split_inclusive('\n').map(without_footnote).collect();
    let text = UNSEEN.iter().fold(text, |text, (opener, closer)| without_spans(&text, opener, closer));
    let text = with_racket_comments(&without_overstruck(&text));
    let plain_line = |line: &str| {
        let line = without_escapes(&table::with_tabs(&without_code_marks(line)));
        outside_strings(&without_tags(line), |code, plain| plain.push_str(&without_emphasis(code)))
    };
    text.split('\n').map(plain_line).collect::<Vec<_>>().join("\n")
}

/// The line, unless it is the text of one of Markdown's footnotes.
fn without_footnote(line: &str) -> &str {
    let is_footnote = line.trim_start().starts_with("[^") && line.contains("]:");
    if is_footnote { &line[line.trim_end_matches('\n').len()..] } else { line }
}

fn without_spans(text: &str, opener: &str, closer: &str) -> String {
    let mut kept = String::new();
    let mut rest = text;
    while let Some((before, inside)) = rest.split_once(opener) {
        kept.push_str(before);
        // `~~~` is a fence, and `~~>` an arrow.
        if inside.starts_with(['~', '>']) {
            rest = inside.trim_start_matches('~');
            kept.extend([opener, &inside[..inside.len() - rest.len()]]);
            continue;
        }
        let Some((span, after)) = inside.split_once(closer) else { return kept + opener + inside };
        kept.extend(span.matches('\n'));
        rest = after;
    }
    kept + rest
}

/// Plain text strikes a character out with a combining stroke after it.
fn without_overstruck(text: &str) -> String {
    let mut kept = String::new();
    for c in text.chars() {
        if matches!(c, '\u{335}' | '\u{336}') {
            kept.truncate(kept.strip_suffix(|last| last != '\n').map_or(kept.len(), str::len));
        } else {
            kept.push(c);
        }
    }
    kept
}

fn with_racket_comments(text: &str) -> String {
    let mut plain = String::new();
    let mut rest = text;
    while let Some((before, inside)) = rest.split_once("/*")
        && let Some((comment, after)) = inside.split_once("*/")
    {
        plain.extend([before, " #|", comment, "|# "]);
        rest = after;
    }
    plain + rest
}

/// Racket's own backquote always has something straight after it.
fn without_code_marks(line: &str) -> String {
    let closes = |(at, _): (usize, &str)| {
        line[at + 1..].chars().next().is_none_or(|next| next.is_whitespace() || ".,|*~:;/".contains(next))
    };
    let is_fence = line.trim_start().starts_with("```") && line.matches("```").count() == 1;
    if !is_fence && line.match_indices('`').any(closes) { line.replace('`', " ") } else { line.to_owned() }
}

fn without_escapes(line: &str) -> String {
    let mut plain = String::new();
    let mut chars = line.chars().peekable();
    while let Some(c) = chars.next() {
        let is_escape = c == '\\'
            && !plain.ends_with('#')
            && chars.peek().is_none_or(|next| "*_[]<>#'.-+!=".contains(*next));
        if !is_escape {
            plain.push(c);
        }
    }
    plain
}

fn without_tags(line: String) -> String {
    if !line.contains(['<', '&']) {
        return line;
    }
    let tags = TAGS.iter().flat_map(|tag| [format!("<{tag}>"), format!("</{tag}>"), format!("<{tag}/>")]);
    let line = tags.fold(line, |line, tag| line.replace(&tag, " "));
    ENTITIES.iter().fold(line, |line, (entity, meant)| line.replace(entity, meant))
}

fn is_tick(c: char) -> bool {
    matches!(c, '✅' | '✓'..='✘' | '☐'..='☒' | '√' | '∎' | '□' | '†' | '‡' | '¹' | '²' | '³' | '⁰' | '⁴'..='⁹')
        || matches!(c, '\u{f0fc}' | '\u{1f300}'..='\u{1f64f}')
}

/// Without bold, italics, ticks and the rest of a worksheet's blank, and with a space before a comment.
fn without_emphasis(code: &str) -> String {
    let mut code = code.replace(is_tick, " ").replace("//", " //").replace("**", " ");
    if code.contains(")*") {
        code = code.replace("*(", " (").replace(")*", ") ");
    }
    let has_blank = code.contains("__") || code.contains(")_");
    if has_blank {
        code = code.replace("_,", "_ ,").replace("_.", "_ .");
    }
    let is_break = |c: char| c.is_whitespace() || "()[]{}>".contains(c);
    let plain_piece = |piece: &str| {
        let word = piece.trim_end_matches(is_break);
        let is_between = |mark: char| word.len() > 2 && word.starts_with(mark) && word.ends_with(mark);
        let is_wildcard = word == "_" && !piece.ends_with('(');
        let inside = match word {
            _ if is_between('*') && !word.contains(char::is_alphabetic) => word.trim_matches('*'),
            _ if is_between('_') || has_blank && !is_wildcard => word.trim_matches('_'),
            _ => word,
        };
        let space = if inside.len() < word.len() { " " } else { "" };
        [space, inside, &piece[word.len()..]].concat()
    };
    code.split_inclusive(is_break).map(plain_piece).collect()
}
