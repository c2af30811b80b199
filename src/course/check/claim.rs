//! What an answer says in words about how the evaluation ends.

use crate::engine::language::{Language, predefined};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    /// With the words, in small letters.
    Error(String),
    NoError,
    Endless,
}

const ERROR: &[&str] = &[
    "error",
    "exception",
    "undefined",
    "not defined",
    "by zero",
    "contract violation",
    "stuck",
    "were false",
];
/// A message has these, but so may a sentence about a value.
const PERHAPS_ERROR: &[&str] = &["expects", "expected"];
const ENDLESS: &[&str] = &[
    "infinite loop",
    "infinite recurs",
    "infinitely",
    "infinitum",
    "endless",
    "forever",
    "for ever",
    "indefinitely",
    "diverge",
    "nontermin",
    "non-termin",
    "out of memory",
    "stack overflow",
    "without end",
    "∞",
];
/// With a negation in front, these say that it is endless.
const ENDS: &[&str] = &["terminat", "end", "stop", "finish", "halt"];
const NEGATIONS: &[&str] =
    &["no", "not", "never", "without", "cannot", "doesn't", "isn't", "won't", "don't", "can't"];

/// Whether one of the last few words is a negation, with no punctuation since.
fn ends_in_negation(before: &str) -> bool {
    let clause = before.rsplit([',', ';', '.', ':', '(']).next().unwrap_or_default();
    clause.split_whitespace().rev().take(3).any(|word| NEGATIONS.contains(&word))
}

/// For each of `phrases` in the line, whether it is negated.
fn mentions<'a>(line: &'a str, phrases: &'a [&str]) -> impl Iterator<Item = bool> + 'a {
    phrases.iter().filter_map(|phrase| line.find(phrase)).map(|at| ends_in_negation(&line[..at]))
}

/// Whether it begins as Racket's messages do, with a name that is no English word.
fn looks_like_message(line: &str) -> bool {
    line.split_once(": ").is_some_and(|(who, _)| !who.contains(' ') && !who.chars().all(char::is_alphabetic))
}

impl Claim {
    pub fn in_line(line: &str) -> Option<Claim> {
        let line = line.to_lowercase();
        let never_ends = ENDS.iter().any(|verb| {
            line.match_indices(verb).any(|(at, _)| line[..at].ends_with(' ') && ends_in_negation(&line[..at]))
        });
        let denies_error = mentions(&line, &ERROR[..2]).next() == Some(true);
        if mentions(&line, ENDLESS).any(|is_negated| !is_negated) || (never_ends && !line.contains("error")) {
            Some(Claim::Endless)
        } else if denies_error {
            Some(Claim::NoError)
        } else if looks_like_message(&line)
            || ERROR.iter().chain(PERHAPS_ERROR).any(|words| line.contains(words))
        {
            Some(Claim::Error(line))
        } else if ["infinity", "nan"].contains(&line.trim().trim_end_matches(['.', '!'])) {
            Some(Claim::NoError)
        } else {
            None
        }
    }
}

/// Whether words that might tell of an error certainly do.
pub fn insists_on_error(words: &str) -> bool {
    ERROR.iter().any(|phrase| words.contains(phrase)) || words.contains("given") || words.contains("expects")
}

/// What a closing sentence gives as the value: the `30` of `So the answer is 30.`
pub fn conclusion(line: &str) -> Option<&str> {
    const CUES: [&str; 11] = [
        "answer is",
        "answer:",
        "answer =",
        "result is",
        "result:",
        "result =",
        "value is",
        "value:",
        "evaluates to",
        "reduces to",
        "ans:",
    ];
    let lower = line.to_ascii_lowercase();
    let start = CUES.iter().filter_map(|cue| Some(lower.rfind(cue)? + cue.len())).max()?;
    let value = line[start..].split(';').next()?.trim_start_matches(':').trim().trim_end_matches(['.', '!']);
    Some(value).filter(|value| !value.is_empty())
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ErrorSort {
    DivisionByZero,
    Undefined,
    ArgumentCount,
    NoClause,
    Range,
    NotAFunction,
    Type,
    Syntax,
    Overflow,
    Null,
}

const SORTS: &[(ErrorSort, &[&str])] = &[
    (ErrorSort::DivisionByZero, &["by zero", "by 0", "by-zero", "undefined for 0", "zerodivision"]),
    (
        ErrorSort::Undefined,
        &[
            "not defined",
            "unbound",
            "name error",
            "nameerror",
            "undefined variable",
            "undefined identifier",
            "undefined name",
            "undefined function",
            "undefined;",
            "before its definition",
        ],
    ),
    (
        ErrorSort::ArgumentCount,
        &[
            "arity",
            "number of arguments",
            "too many",
            "too few",
            "but found only",
            "expects only",
            "expects no arg",
        ],
    ),
    (ErrorSort::NoClause, &["were false", "are false", "no matching clause", "no else"]),
    (ErrorSort::Range, &["out of range", "out of bounds", "too large", "index error", "indexerror"]),
    (ErrorSort::NotAFunction, &["not a procedure", "not a function", "expected a function"]),
    (
        ErrorSort::Type,
        &[
            "type error",
            "typeerror",
            "wrong type",
            "type mismatch",
            "not a number",
            "not a list",
            "not a string",
            "not a boolean",
            "not true or false",
            "empty list",
            "expects a",
        ],
    ),
    (
        ErrorSort::Syntax,
        &["syntax", "syntactic", "parse error", "read error", "compile", "compilation", "parenthes"],
    ),
    (ErrorSort::Overflow, &["overflow"]),
    (ErrorSort::Null, &["null pointer", "nullpointer", "segmentation", "segfault"]),
];

fn sorts_in(words: &str) -> Vec<ErrorSort> {
    let is_named = |phrases: &[&str]| phrases.iter().any(|phrase| words.contains(phrase));
    SORTS.iter().filter(|(_, phrases)| is_named(phrases)).map(|(sort, _)| *sort).collect()
}

/// The `car` of `car: contract violation`.
fn blamed(words: &str) -> Option<&str> {
    let before_colon = words.split_whitespace().filter_map(|word| word.strip_suffix(':'));
    before_colon.into_iter().find(|name| !["error", "exception"].contains(name))
}

/// Whether the words name some other error than the one with this message. Vague words name none.
pub fn names_other_error(words: &str, message: &str, language: Language) -> bool {
    let is_function = |name: &str| predefined(language, name).is_some();
    let message = message.to_lowercase();
    let blames_another = blamed(words)
        .zip(blamed(&message))
        .is_some_and(|(ours, theirs)| ours != theirs && is_function(ours) && is_function(theirs));
    let claimed = sorts_in(words);
    let mut actual = sorts_in(&message);
    // Most messages that are of no other sort are about a value's type.
    if actual.is_empty() || message.contains("contract violation") {
        actual.push(ErrorSort::Type);
    }
    // Some sorts overlap, as in "division by zero is not defined", but these overlap with none.
    let is_far_off = |sort: &ErrorSort| {
        matches!(sort, ErrorSort::Syntax | ErrorSort::Overflow | ErrorSort::Null) && !actual.contains(sort)
    };
    let lists_many = claimed.iter().filter(|sort| !actual.contains(sort)).count() > 1;
    blames_another
        || claimed.iter().any(is_far_off)
        || lists_many
        || (!claimed.is_empty() && claimed.iter().all(|sort| !actual.contains(sort)))
}
