//! Terms as flat rows of tokens, which can be built, compared, written and dropped at any depth.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use compact_str::CompactString;

use crate::engine::source::Bracket;
use crate::engine::value::print::ATOM_PIECE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// The name of a form.
    Keyword,
    /// A bound variable, a built-in, or a part of a form's syntax.
    Name,
    /// A bound variable that has been given another name, under which it captures nothing.
    Renamed,
    /// A keyword of a form or of a call, such as `#:when`.
    Label,
    /// A variable that has an entry under `defined`.
    Location,
    /// A reference to an entry under `objects`.
    Object(ObjectId),
    Constant,
    String,
    /// `…`, for something that was left out.
    Folded,
    /// `[]` within a continuation that is a value.
    Hole,
}

/// Which object a token refers to. Procedures are numbered apart from data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C, packed)]
pub struct ObjectId {
    pub is_procedure: bool,
    pub number: u32,
}

impl ObjectId {
    /// No object has this number.
    pub const UNKNOWN: ObjectId = ObjectId { is_procedure: false, number: 0 };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Redex,
    Result,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Token {
    Open(Bracket),
    Close(Bracket),
    /// Text that what follows is written straight after, such as a quote.
    Prefix(CompactString),
    Atom(Class, CompactString),
    /// Where a frame's inner expression goes.
    Hole,
    Begin(Mark),
    End(Mark),
    /// Tokens that are kept apart. Only the changes that a saved trace is made of have these, and no state does.
    Part(PartNumber),
}

/// A part's place among those of its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PartNumber(pub u32);

impl Token {
    pub const FOLDED: Token = Token::Atom(Class::Folded, CompactString::const_new("…"));

    pub fn text(&self) -> &str {
        match self {
            Token::Open(bracket) => bracket.opener(),
            Token::Close(Bracket::Square) => "]",
            Token::Close(Bracket::Curly) => "}",
            Token::Close(_) => ")",
            Token::Prefix(text) | Token::Atom(_, text) => text,
            Token::Hole => "[]",
            Token::Begin(_) | Token::End(_) | Token::Part(_) => "",
        }
    }

    /// Whether a space comes between the end of an earlier item and this.
    pub fn starts_item(&self) -> bool {
        matches!(self, Token::Open(_) | Token::Prefix(_) | Token::Atom(..) | Token::Hole)
    }

    pub fn ends_item(&self) -> bool {
        matches!(self, Token::Close(_) | Token::Atom(..) | Token::Hole | Token::Part(_))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Term(pub Vec<Token>);

impl Term {
    pub(super) fn folded_context() -> Term {
        Term(vec![
            Token::Open(Bracket::Round),
            Token::FOLDED,
            Token::Hole,
            Token::FOLDED,
            Token::Close(Bracket::Round),
        ])
    }

    /// Those tokens if it has them, and otherwise all.
    pub fn some_or_all(&self, tokens: Option<Range<usize>>) -> Range<usize> {
        tokens
            .filter(|range| range.start <= range.end && range.end <= self.0.len())
            .unwrap_or(0..self.0.len())
    }

    /// With a mark around some of its tokens, or around all of them.
    pub fn marked(&self, mark: Mark, tokens: Option<Range<usize>>) -> Term {
        let Range { start, end } = self.some_or_all(tokens);
        let mut marked = Vec::with_capacity(self.0.len() + 2);
        marked.extend_from_slice(&self.0[..start]);
        marked.push(Token::Begin(mark));
        marked.extend_from_slice(&self.0[start..end]);
        marked.push(Token::End(mark));
        marked.extend_from_slice(&self.0[end..]);
        Term(marked)
    }

    /// `core` in the hole of the first of `around`, that in the hole of the second, and so on.
    pub fn plug(around: &[Cow<Term>], core: Cow<Term>) -> Term {
        if around.is_empty() {
            return core.into_owned();
        }
        let halves: Vec<_> = around.iter().map(|term| term.split_at_hole()).collect();
        let mut tokens = Vec::with_capacity(around.iter().chain([&core]).map(|term| term.0.len()).sum());
        halves.iter().rev().for_each(|(before, _)| tokens.extend_from_slice(before));
        tokens.extend(core.into_owned().0);
        halves.iter().for_each(|(_, after)| tokens.extend_from_slice(after));
        Term(tokens)
    }

    pub fn split_at_hole(&self) -> (&[Token], &[Token]) {
        match self.0.iter().position(|token| matches!(token, Token::Hole)) {
            Some(hole) => (&self.0[..hole], &self.0[hole + 1..]),
            None => (&self.0, &[]),
        }
    }

    /// The tokens of each item in `tokens`.
    pub fn items(&self, tokens: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let mut start = tokens.start;
        let mut depth = 0usize;
        tokens.filter_map(move |index| {
            match self.0[index] {
                Token::Open(_) => depth += 1,
                Token::Close(_) => depth = depth.saturating_sub(1),
                _ => {}
            }
            (depth == 0 && self.0[index].ends_item())
                .then(|| std::mem::replace(&mut start, index + 1)..index + 1)
        })
    }

    /// The tokens between the brackets of the item at `tokens`, if it is a list.
    pub fn inside(&self, tokens: Range<usize>) -> Option<Range<usize>> {
        (matches!(self.0.get(tokens.start), Some(Token::Open(_))) && tokens.len() > 1)
            .then(|| tokens.start + 1..tokens.end - 1)
    }

    /// The item that `path` leads to from the one at `tokens`, or as near to it as the term goes. The path has the
    /// innermost position first.
    pub fn descend(&self, tokens: Range<usize>, path: &[usize]) -> Range<usize> {
        let inner = |tokens: Range<usize>, index: &usize| {
            self.inside(tokens.clone()).and_then(|inside| self.items(inside).nth(*index)).ok_or(tokens)
        };
        let (Ok(found) | Err(found)) = path.iter().rev().try_fold(tokens, inner);
        found
    }

    /// The room that it takes, in tokens.
    pub fn size(&self) -> usize {
        let long_text =
            |token: &Token| if let Token::Atom(_, text) = token { text.len() / ATOM_PIECE } else { 0 };
        self.0.len() + self.0.iter().map(long_text).sum::<usize>()
    }

    pub fn has_parts(&self) -> bool {
        self.0.iter().any(|token| matches!(token, Token::Part(_)))
    }

    /// Its items, if it is a list.
    pub fn parts(&self) -> Vec<Term> {
        let items = self.inside(0..self.0.len()).into_iter().flat_map(|inside| self.items(inside));
        items.map(|tokens| Term(self.0[tokens].to_vec())).collect()
    }

    /// The entries of the store that it refers to.
    pub fn mentions(&self) -> impl Iterator<Item = &CompactString> {
        self.0.iter().filter_map(|token| {
            if let Token::Atom(Class::Location | Class::Object(_), name) = token { Some(name) } else { None }
        })
    }

    /// The tokens of its pictures.
    pub fn pictures(&self) -> impl Iterator<Item = &CompactString> {
        self.0.iter().filter_map(|token| match token {
            Token::Atom(Class::Constant, text) if crate::engine::picture::Image::is_token(text) => Some(text),
            _ => None,
        })
    }

    /// Where each token starts when the term is on one line. A mark is where the text inside it starts or ends.
    pub fn offsets(&self) -> impl Iterator<Item = usize> {
        let mut offset = 0;
        let mut after_item = false;
        self.0.iter().map(move |token| {
            let spaced = offset + usize::from(after_item);
            let start = if matches!(token, Token::Close(_) | Token::End(_)) { offset } else { spaced };
            match token {
                Token::Atom(_, text) => {
                    offset = spaced + text.len();
                    after_item = true;
                }
                Token::Open(Bracket::Round) => {
                    offset = spaced + 1;
                    after_item = false;
                }
                Token::Close(_) => {
                    offset += 1;
                    after_item = true;
                }
                Token::End(_) => {}
                _ => {
                    offset = spaced + token.text().len();
                    after_item = token.ends_item();
                }
            }
            start
        })
    }

    /// The tokens between a mark's two ends.
    pub fn inside_mark(&self, mark: Mark) -> Option<Range<usize>> {
        let position = |token: Token| self.0.iter().position(|other| *other == token);
        Some(position(Token::Begin(mark))? + 1..position(Token::End(mark))?)
    }

    /// Appends the term on one line.
    pub fn write_to(&self, text: &mut String) {
        let mut after_item = false;
        for token in &self.0 {
            let mut start_item = |start: &str| {
                if after_item {
                    text.push(' ');
                }
                text.push_str(start);
            };
            match token {
                Token::Begin(_) | Token::End(_) => continue,
                Token::Atom(_, atom) => start_item(atom),
                Token::Open(Bracket::Round) => start_item("("),
                Token::Close(Bracket::Round) => text.push(')'),
                Token::Close(_) => text.push_str(token.text()),
                _ => start_item(token.text()),
            }
            after_item = token.ends_item();
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = String::new();
        self.write_to(&mut text);
        f.write_str(&text)
    }
}

impl serde::Serialize for Term {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut text = String::with_capacity(6 * self.0.len());
        self.write_to(&mut text);
        serializer.serialize_str(&text)
    }
}
