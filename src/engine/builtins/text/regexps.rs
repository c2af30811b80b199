//! Regular expressions on strings. Racket's two syntaxes are translated to that of `fancy-regex`.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use fancy_regex::Regex;
use rustc_hash::FxHashMap;

use crate::engine::builtins::call::{Call, ok};
use crate::engine::builtins::{Builtin, Fault, ONE, Reply, THREE, TWO, Template, Unfolding, plain, unfolds};
use crate::engine::value::{Kind, System, Value};

const MOST_KEPT: usize = 256;

pub const BUILTINS: &[Builtin] = &[
    plain("regexp", ONE, |c| made(c, System::Regexp)).lacking_arguments_up_to(2),
    plain("pregexp", ONE, |c| made(c, System::Pregexp)).lacking_arguments_up_to(2),
    plain("regexp?", ONE, |c| ok(is_regexp(&c.args[0]))),
    plain("pregexp?", ONE, |c| ok(c.store.system(System::Pregexp, &c.args[0]).is_some())),
    plain("regexp-quote", ONE, |c| {
        let escaped =
            |letter: char| "\\^$.|?*+()[]{}".contains(letter).then_some('\\').into_iter().chain([letter]);
        c.new_string(c.string(0)?.chars().flat_map(escaped))
    })
    .lacking_arguments_up_to(2),
    plain("regexp-match?", TWO, |c| ok(!Search::of(c, 1)?.found.is_empty())).lacking_arguments_up_to(6),
    plain("regexp-match", TWO, |c| {
        let Search { text, found } = Search::of(c, 1)?;
        let part =
            |group: &Option<Range<usize>>| group.clone().map(|bytes| Value::string(&text[bytes])).into();
        ok(found.first().map(|groups| Value::list(groups.iter().map(part))))
    })
    .lacking_arguments_up_to(6),
    plain("regexp-match-positions", TWO, |c| {
        let Search { text, found } = Search::of(c, 1)?;
        let index = |byte: usize| Value::from(text[..byte].chars().count());
        let place = |group: &Option<Range<usize>>| {
            group.clone().map(|bytes| Value::cons(index(bytes.start), index(bytes.end))).into()
        };
        ok(found.first().map(|groups| Value::list(groups.iter().map(place))))
    })
    .lacking_arguments_up_to(6),
    plain("regexp-match*", TWO, |c| {
        let search = Search::of(c, usize::MAX)?;
        c.new_list(search.wholes().map(|bytes| Value::string(&search.text[bytes])).collect())
    })
    .lacking_keywords()
    .lacking_arguments_up_to(5),
    plain("regexp-split", TWO, |c| {
        let search = Search::of(c, usize::MAX)?;
        c.new_list(search.gaps().into_iter().map(Value::string).collect())
    })
    .lacking_arguments_up_to(5),
    unfolds("regexp-replace", THREE, |c| replace(c, 1)).lacking_arguments_up_to(4),
    unfolds("regexp-replace*", THREE, |c| replace(c, usize::MAX)).lacking_arguments_up_to(6),
];

pub fn is_regexp(value: &Value) -> bool {
    matches!(value, Value::Record(record) if matches!(record.kind, Kind::System(System::Regexp | System::Pregexp)))
}

/// The members of a class that a `pregexp` has a letter for.
fn class(letter: char) -> Option<&'static str> {
    match letter.to_ascii_lowercase() {
        'd' => Some("0-9"),
        'w' => Some("a-zA-Z0-9_"),
        's' => Some(" \\t\\n\\x0C\\r"),
        _ => None,
    }
}

fn literal(letter: char) -> String {
    format!("\\x{{{:X}}}", u32::from(letter))
}

/// What follows a backslash in a `pregexp`, wherever that stands.
fn escape(letter: char, rest: &mut &str) -> String {
    match class(letter) {
        Some(members) => format!("[{}{members}]", if letter.is_ascii_uppercase() { "^" } else { "" }),
        None if matches!(letter, 'p' | 'P')
            && let Some(end) = rest.find('}') =>
        {
            let property = format!("\\{letter}{}", &rest[..=end]);
            *rest = &rest[end + 1..];
            property
        }
        None => literal(letter),
    }
}

fn next(rest: &mut &str) -> Option<char> {
    let letter = rest.chars().next()?;
    *rest = &rest[letter.len_utf8()..];
    Some(letter)
}

/// From after its opening bracket.
fn range(rest: &mut &str, is_perl: bool) -> Option<String> {
    let mut text = String::from(if let Some(after) = rest.strip_prefix('^') {
        *rest = after;
        "[^"
    } else {
        "["
    });
    let start = text.len();
    loop {
        match next(rest)? {
            ']' if text.len() > start => return Some(text + "]"),
            '-' if text.len() > start && !rest.starts_with(']') => text.push('-'),
            '\\' if is_perl => text += &escape(next(rest)?, rest),
            '[' if is_perl
                && rest.starts_with(':')
                && let Some(end) = rest.find(":]") =>
            {
                text += &format!("[{}", &rest[..end + 2]);
                *rest = &rest[end + 2..];
            }
            letter => text += &literal(letter),
        }
    }
}

/// In Racket a dot matches a line break, except in the mode `m`.
fn translated(mut rest: &str, is_perl: bool) -> Option<String> {
    const WORD: &str = "[a-zA-Z0-9_]";
    let boundary = format!("(?:(?<={WORD})(?!{WORD})|(?<!{WORD})(?={WORD}))");
    let mut text = String::from("(?s)");
    while let Some(letter) = next(&mut rest) {
        match letter {
            '(' if let Some(after) = rest.strip_prefix("?m:").or(rest.strip_prefix("?-s:")) => {
                text += "(?m-s:";
                rest = after;
            }
            '[' => text += &range(&mut rest, is_perl)?,
            '\\' => match next(&mut rest)? {
                'b' if is_perl => text += &boundary,
                'B' if is_perl => text += &format!("(?!{boundary})"),
                digit @ '1'..='9' if is_perl => text.extend(['\\', digit]),
                other if is_perl => text += &escape(other, &mut rest),
                other => text += &literal(other),
            },
            '{' if is_perl && rest.starts_with(',') => text += "{0",
            '{' | '}' if !is_perl => text += &literal(letter),
            other => text.push(other),
        }
    }
    Some(text)
}

fn compiled(source: &str, kind: System) -> Reply<Rc<Regex>> {
    thread_local!(static KEPT: RefCell<FxHashMap<String, Rc<Regex>>> = RefCell::default());
    let bad = |problem: &str| {
        Fault::contract(format!("regexp: {problem} in pattern")).detail("pattern", format_args!("{source:?}"))
    };
    let text =
        translated(source, kind == System::Pregexp).ok_or_else(|| bad("missing closing square bracket"))?;
    let refused = |_| match text.matches('(').count().cmp(&text.matches(')').count()) {
        std::cmp::Ordering::Greater => bad("missing closing parenthesis"),
        std::cmp::Ordering::Less => bad("unmatched `)`"),
        std::cmp::Ordering::Equal => Fault::unsupported(format!("the regular expression {source:?}")),
    };
    KEPT.with_borrow_mut(|kept| {
        if kept.len() >= MOST_KEPT {
            kept.clear();
        }
        if !kept.contains_key(&text) {
            kept.insert(text.clone(), Rc::new(Regex::new(&text).map_err(refused)?));
        }
        Ok(kept[&text].clone())
    })
}

fn made(c: &Call, kind: System) -> Reply {
    let source = c.string(0)?;
    compiled(&source, kind)?;
    Ok(Value::record(Kind::System(kind), [Value::literal_string(&source)]))
}

struct Written {
    source: String,
    kind: System,
}

impl Written {
    fn of(c: &Call, index: usize) -> Reply<Written> {
        let (kind, source) = match c.store.fields(&c.args[index]) {
            Some((Kind::System(kind), [source])) if is_regexp(&c.args[index]) => (*kind, source),
            _ => (System::Regexp, &c.args[index]),
        };
        let source = c
            .store
            .chars(source)
            .ok_or_else(|| c.wrong(index, "(or/c regexp? byte-regexp? string? bytes?)"))?;
        Ok(Written { source: String::from_iter(source), kind })
    }

    fn within(&self, before: &str, after: &str) -> Reply<Rc<Regex>> {
        compiled(&format!("{before}{}{after}", self.source), self.kind)
    }
}

fn is_set(c: &Call, keyword: &str, default: bool) -> bool {
    c.keyword(keyword).map_or(default, Value::is_true)
}

/// The end of a group around the separator.
fn repetition(c: &Call) -> &'static str {
    if is_set(c, "repeat?", false) { ")+" } else { ")" }
}

/// `string-trim`, with a regular expression for its separator.
pub fn trimmed(c: &Call) -> Reply<String> {
    let separator = Written::of(c, 1)?;
    let text = c.string(0)?;
    let edge = |side, before, after: &str| -> Reply<Option<Range<usize>>> {
        let search =
            Search::new(&*separator.within(before, &format!("{}{after}", repetition(c)))?, text.clone(), 1)?;
        Ok(search.wholes().next().filter(|_| is_set(c, side, true) && is_set(c, "trim?", true)))
    };
    let start = edge("left?", "^(?:", "")?.map_or(0, |found| found.end);
    let end = edge("right?", "(?:", "$")?.map_or(text.len(), |found| found.start);
    Ok(text.get(start..end).unwrap_or(&text[start..]).to_owned())
}

/// Likewise `string-split`.
pub fn split(c: &mut Call) -> Reply {
    let search = Search::new(&*Written::of(c, 1)?.within("(?:", repetition(c))?, trimmed(c)?, usize::MAX)?;
    let parts = if search.text.is_empty() { Vec::new() } else { search.gaps() };
    let parts = parts.into_iter().map(|part| c.new_string(part.chars())).collect::<Reply<_>>()?;
    c.new_list(parts)
}

/// Likewise `string-replace`.
pub fn replaced(c: &mut Call) -> Reply {
    let most = if is_set(c, "all?", true) { usize::MAX } else { 1 };
    let search = Search::new(&*Written::of(c, 1)?.within("", "")?, c.string(0)?, most)?;
    let insert = c.string(2)?;
    c.world.reserve(search.found.len().saturating_mul(insert.len()), size_of::<char>())?;
    c.new_string(search.gaps().join(&insert).chars())
}

/// The matches of the first argument in the second.
struct Search {
    text: String,
    /// The bytes of each group of each.
    found: Vec<Vec<Option<Range<usize>>>>,
}

impl Search {
    fn of(c: &Call, most: usize) -> Reply<Search> {
        let regex = Written::of(c, 0)?.within("", "")?;
        if super::input::is_port(c.store, &c.args[1]) {
            return Err(Fault::unsupported("matching a regular expression on a port"));
        }
        Search::new(&regex, c.string(1)?, most)
    }

    fn new(regex: &Regex, text: String, most: usize) -> Reply<Search> {
        let mut found = Vec::new();
        let mut from = 0;
        while found.len() < most && from <= text.len() {
            let groups = regex
                .captures_from_pos(&text, from)
                .map_err(|_| Fault::unsupported("a match that backtracks this much"))?;
            let Some(groups) = groups else { break };
            let groups: Vec<_> = groups.iter().map(|group| group.map(|group| group.range())).collect();
            let whole = groups[0].clone().unwrap_or_default();
            from = if whole.is_empty() {
                whole.end + text[whole.end..].chars().next().map_or(1, char::len_utf8)
            } else {
                whole.end
            };
            found.push(groups);
        }
        Ok(Search { text, found })
    }

    fn wholes(&self) -> impl Iterator<Item = Range<usize>> {
        self.found.iter().filter_map(|groups| groups[0].clone())
    }

    /// What is before, between and after the matches.
    fn gaps(&self) -> Vec<&str> {
        let starts = [0].into_iter().chain(self.wholes().map(|whole| whole.end));
        let ends = self.wholes().map(|whole| whole.start).chain([self.text.len()]);
        starts.zip(ends).map(|(start, end)| &self.text[start..end]).collect()
    }
}

fn replace(c: &mut Call, most: usize) -> Reply<Unfolding> {
    let search = Search::of(c, most)?;
    if c.store.arity(&c.args[2]).is_some() {
        let part = |group: &Option<Range<usize>>| {
            group.clone().map(|bytes| Value::string(&search.text[bytes])).into()
        };
        let matches = Value::list(search.found.iter().map(|groups| Value::list(groups.iter().map(part))));
        let mut gaps = search.gaps().into_iter().map(Value::string);
        return Ok(Unfolding::Into(
            Template::ReplaceEach,
            vec![c.arg(2), gaps.next().into(), matches, Value::list(gaps)],
        ));
    }
    let insert = c.string(2)?;
    let gaps = search.gaps();
    let mut text = gaps[0].to_owned();
    for (groups, gap) in search.found.iter().zip(&gaps[1..]) {
        let group =
            |index: usize| groups.get(index).cloned().flatten().map_or("", |bytes| &search.text[bytes]);
        let mut letters = insert.chars().peekable();
        while let Some(letter) = letters.next() {
            match (letter, letters.peek().copied()) {
                ('&', _) => text += group(0),
                ('\\', Some(digit @ '0'..='9')) => {
                    text += group(letters.next().map_or(0, |_| digit as usize - '0' as usize))
                }
                ('\\', Some('&' | '\\')) => text.extend(letters.next()),
                ('\\', Some('$')) => drop(letters.next()),
                ('\\', _) => text += group(0),
                _ => text.push(letter),
            }
        }
        text += gap;
        c.world.reserve(text.len(), size_of::<char>())?;
    }
    c.new_string(text.chars()).map(Unfolding::Done)
}
