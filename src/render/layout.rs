//! Laying a term out to a width, with Racket's usual indentation.
//!
//! Indentation stops at half the width, and from there on lines are simply filled, so the size of the
//! layout is linear in the size of the term however deep that is.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

use super::printable;
use crate::language::{FormRow, Special, form_named};
use crate::snapshot::{Class, Mark, Term, Token};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Marks {
    pub redex: bool,
    pub result: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell<'t> {
    pub text: Cow<'t, str>,
    /// `None` for brackets, quotes and spaces.
    pub class: Option<Class>,
    pub marks: Marks,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line<'t> {
    pub indent: usize,
    pub cells: Vec<Cell<'t>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Arrangement {
    /// All on one line.
    Flat,
    /// As many items on each line as fit.
    Filled,
    /// This many items on the first line, and each of the others on its own.
    Stacked(usize),
}

/// A list that has been opened.
struct Group {
    arrangement: Arrangement,
    /// The column for the items that start a line. `None` until the second item gives it.
    indent: Option<usize>,
    items: usize,
}

/// How many parts a form keeps on its first line, before a body that is indented by two.
fn header_parts(form: &FormRow, is_named: bool) -> Option<usize> {
    if is_named && matches!(form.special, Special::Let | Special::Recur) { Some(2) } else { form.header }
}

struct Layout<'t> {
    tokens: &'t [Token],
    texts: Vec<Cow<'t, str>>,
    /// Where each token would start if the term were on one line, and where the last would end.
    offsets: Vec<usize>,
    /// For each token that starts an item, the token that ends it.
    ends: Vec<usize>,
    width: usize,
    lines: Vec<Line<'t>>,
    column: usize,
    marks: Marks,
}

/// How many columns printable text takes. Nearly all of it is ASCII.
pub fn columns(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

pub fn layout(term: &Term, width: usize) -> Vec<Line<'_>> {
    let tokens = &term.0[..];
    let texts: Vec<_> = tokens.iter().map(|token| printable(token.text())).collect();
    let mut offsets = Vec::with_capacity(tokens.len() + 1);
    let mut ends = Vec::from_iter(0..tokens.len());
    let mut open = Vec::new();
    let mut offset = 0;
    let mut after_item = false;
    for (index, token) in tokens.iter().enumerate() {
        offset += usize::from(after_item && token.starts_item());
        offsets.push(offset);
        offset += columns(&texts[index]);
        match token {
            Token::Open(_) => open.push(index),
            Token::Close(_) if let Some(start) = open.pop() => ends[start] = index,
            _ => {}
        }
        after_item = token.ends_item() || (after_item && matches!(token, Token::Begin(_) | Token::End(_)));
    }
    for index in (1..tokens.len())
        .rev()
        .filter(|index| matches!(tokens[index - 1], Token::Prefix(_) | Token::Begin(_)))
    {
        ends[index - 1] = ends[index];
    }
    let mut layout = Layout {
        tokens,
        texts,
        offsets,
        ends,
        width: width.max(8),
        lines: vec![Line::default()],
        column: 0,
        marks: Marks::default(),
    };
    layout.run();
    layout.lines
}

impl<'t> Layout<'t> {
    fn run(&mut self) {
        let mut groups = Vec::<Group>::new();
        let mut at_item_start = true;
        for (index, token) in self.tokens.iter().enumerate() {
            if at_item_start && (token.starts_item() || matches!(token, Token::Begin(_))) {
                if let Some(group) = groups.last_mut() {
                    self.start_item(group, index);
                }
                at_item_start = false;
            }
            match token {
                Token::Begin(mark) | Token::End(mark) => {
                    *(if *mark == Mark::Redex { &mut self.marks.redex } else { &mut self.marks.result }) =
                        matches!(token, Token::Begin(_));
                    continue;
                }
                Token::Close(_) => {
                    let indent = groups.pop().and_then(|group| group.indent).unwrap_or(0);
                    if self.column >= self.width {
                        self.new_line(indent);
                    }
                }
                Token::Open(_) => groups.push(self.group(index)),
                _ => {}
            }
            let text = std::mem::take(&mut self.texts[index]);
            let class = if let Token::Atom(class, _) = token { Some(*class) } else { None };
            self.put(text, class);
            at_item_start = !matches!(token, Token::Prefix(_));
        }
    }

    fn put(&mut self, text: Cow<'t, str>, class: Option<Class>) {
        self.column += text.width();
        let marks = self.marks;
        self.lines
            .last_mut()
            .into_iter()
            .for_each(|line| line.cells.push(Cell { text: text.clone(), class, marks }));
    }

    fn new_line(&mut self, indent: usize) {
        self.column = indent.min(self.width / 2);
        self.lines.push(Line { indent: self.column, cells: Vec::new() });
    }

    /// The width of the item at `index` on one line, with up to a few of the brackets that close after it.
    fn flat_width(&self, index: usize) -> usize {
        let end = self.ends[index];
        let after = self.tokens[end + 1..]
            .iter()
            .take_while(|token| matches!(token, Token::Close(_) | Token::End(_)))
            .take(12);
        self.offsets[end] - self.offsets[index]
            + self.texts[end].width()
            + after.filter(|token| matches!(token, Token::Close(_))).count()
    }

    /// The first token of each item of the list that opens at `open`, marks aside.
    fn items(&self, open: usize) -> impl Iterator<Item = usize> {
        let start =
            move |from: usize| (from..self.ends[open]).find(|index| self.tokens[*index].starts_item());
        std::iter::successors(start(open + 1), move |item| start(self.ends[*item] + 1))
    }

    fn group(&self, open: usize) -> Group {
        let inside = self.column + 1;
        let mut items = self.items(open);
        let head = items.next().map(|item| &self.tokens[item]);
        let second = items.next();
        let is_small = |item: usize| {
            self.offsets[self.ends[item]] - self.offsets[item] < 12
                && !matches!(self.tokens[item], Token::Open(_))
        };
        let is_quoted = open > 0 && matches!(self.tokens[open - 1], Token::Prefix(_));
        let (arrangement, indent) = match head {
            _ if self.column + self.flat_width(open) <= self.width => (Arrangement::Flat, Some(inside)),
            _ if self.column >= self.width / 2 => (Arrangement::Filled, Some(inside)),
            Some(Token::Atom(_, keyword)) if !is_quoted && let Some(form) = form_named(keyword) => {
                match header_parts(
                    form,
                    second.is_some_and(|item| matches!(self.tokens[item], Token::Atom(..))),
                ) {
                    Some(parts) => (Arrangement::Stacked(parts + 1), Some(inside + 1)),
                    None => (Arrangement::Stacked(2), None),
                }
            }
            _ if self.items(open).all(is_small) => (Arrangement::Filled, is_quoted.then_some(inside)),
            Some(Token::Atom(_, name)) if !is_quoted && inside + name.width() < self.width / 2 => {
                (Arrangement::Stacked(2), None)
            }
            _ => (Arrangement::Stacked(1), Some(inside)),
        };
        Group { arrangement, indent, items: 0 }
    }

    /// Whether the item at `index` is the value of something like `#:when`.
    fn follows_keyword(&self, index: usize) -> bool {
        matches!(&self.tokens[index - 1], Token::Atom(Class::Label, _))
    }

    fn start_item(&mut self, group: &mut Group, index: usize) {
        group.items += 1;
        if group.items == 1 {
            return;
        }
        let indent = *group.indent.get_or_insert(self.column + 1);
        let breaks = match group.arrangement {
            Arrangement::Flat => false,
            // The second part of a header, such as the clauses of a `for/fold`, may need a line of its own.
            Arrangement::Stacked(3)
                if group.items == 3 && matches!(self.tokens[index - 1], Token::Close(_)) =>
            {
                self.column + 1 + self.flat_width(index) > self.width
            }
            Arrangement::Stacked(on_first_line) => {
                group.items > on_first_line && !self.follows_keyword(index)
            }
            Arrangement::Filled => {
                // An item that would not fit on a line of its own may as well begin here.
                let width = self.flat_width(index);
                let fresh = indent.min(self.width / 2);
                let needed =
                    if fresh + width > self.width && self.ends[index] > index + 1 { 12 } else { width };
                self.column + 1 + needed > self.width && self.column > fresh
            }
        };
        if breaks { self.new_line(indent) } else { self.put(" ".into(), None) }
    }
}
