//! Laying a term out to a width, with Racket's usual indentation.
//!
//! Indentation stops at half the width, and from there on lines are simply filled, so the size of the
//! layout is linear in the size of the term however deep that is.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

use super::printable;
use crate::engine::language::{FormRow, Special, form_named};
use crate::engine::snapshot::{Class, Mark, Term, Token};
use crate::engine::source::Bracket;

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

/// What a layout is written onto. Its first line has been begun.
pub trait Page<'t> {
    /// `width` is the columns of the text.
    fn put(&mut self, text: Cow<'t, str>, width: usize, class: Option<Class>, marks: Marks);
    fn new_line(&mut self, indent: usize);
}

impl<'t> Page<'t> for Vec<Line<'t>> {
    fn put(&mut self, text: Cow<'t, str>, _: usize, class: Option<Class>, marks: Marks) {
        if let Some(line) = self.last_mut() {
            line.cells.push(Cell { text, class, marks });
        }
    }

    fn new_line(&mut self, indent: usize) {
        self.push(Line { indent, cells: Vec::new() });
    }
}

/// A token's place if the term were on one line.
#[derive(Clone, Copy)]
struct Measure {
    offset: usize,
    width: usize,
    /// If it starts an item, the token that ends that.
    end: usize,
    /// Whether its text is printable ASCII.
    is_plain: bool,
}

struct Layout<'t, 'p, P> {
    tokens: &'t [Token],
    measures: Vec<Measure>,
    width: usize,
    page: &'p mut P,
    column: usize,
    marks: Marks,
}

/// How many columns printable text takes. Nearly all of it is ASCII.
pub fn columns(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

pub fn layout(term: &Term, width: usize) -> Vec<Line<'_>> {
    let mut lines = vec![Line::default()];
    lay_out_onto(&mut lines, term, width);
    lines
}

pub fn lay_out_onto<'t>(page: &mut impl Page<'t>, term: &'t Term, width: usize) {
    let tokens = &term.0[..];
    Layout {
        tokens,
        measures: measures(tokens),
        width: width.max(8),
        page,
        column: 0,
        marks: Marks::default(),
    }
    .run();
}

fn measures(tokens: &[Token]) -> Vec<Measure> {
    let mut measures: Vec<Measure> = Vec::with_capacity(tokens.len());
    let mut open = Vec::new();
    let mut prefixes = Vec::new();
    let mut offset = 0;
    let mut after_item = false;
    for (index, token) in tokens.iter().enumerate() {
        let (width, is_plain) = match token {
            Token::Atom(_, text) | Token::Prefix(text)
                if text.bytes().all(|byte| (b' '..=b'~').contains(&byte)) =>
            {
                (text.len(), true)
            }
            Token::Atom(_, text) | Token::Prefix(text) => (columns(&printable(text)), false),
            Token::Open(Bracket::Round) | Token::Close(_) => (1, true),
            _ => (token.text().len(), true),
        };
        offset += usize::from(after_item && token.starts_item());
        measures.push(Measure { offset, width, end: index, is_plain });
        offset += width;
        match token {
            Token::Open(_) => open.push(index),
            Token::Close(_) if let Some(start) = open.pop() => measures[start].end = index,
            Token::Prefix(_) | Token::Begin(_) if index + 1 < tokens.len() => prefixes.push(index),
            _ => {}
        }
        after_item = token.ends_item() || (after_item && matches!(token, Token::Begin(_) | Token::End(_)));
    }
    for index in prefixes.into_iter().rev() {
        measures[index].end = measures[index + 1].end;
    }
    measures
}

impl<'t, P: Page<'t>> Layout<'t, '_, P> {
    fn run(&mut self) {
        let mut groups = Vec::<Group>::new();
        let mut at_item_start = true;
        let mut tokens = self.tokens.iter().enumerate();
        while let Some((index, token)) = tokens.next() {
            if at_item_start && (token.starts_item() || matches!(token, Token::Begin(_))) {
                if let Some(group) = groups.last_mut() {
                    self.start_item(group, index);
                }
                at_item_start = false;
            }
            match token {
                Token::Begin(_) | Token::End(_) => {
                    self.mark(token);
                    continue;
                }
                Token::Open(_)
                    if self.end_of(index) > index && self.column + self.flat_width(index) <= self.width =>
                {
                    self.put_flat(index);
                    tokens.nth(self.end_of(index) - index - 1);
                    at_item_start = true;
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
            self.put_token(token, self.measures[index]);
            at_item_start = !matches!(token, Token::Prefix(_));
        }
    }

    /// The list that opens here, all on this line.
    fn put_flat(&mut self, open: usize) {
        let mut after_item = false;
        for index in open..=self.end_of(open) {
            let token = &self.tokens[index];
            if after_item && !matches!(token, Token::Close(_) | Token::End(_)) {
                self.put(" ".into(), 1, None);
            }
            match token {
                Token::End(_) => self.mark(token),
                Token::Begin(_) => {
                    self.mark(token);
                    after_item = false;
                }
                _ => {
                    self.put_token(token, self.measures[index]);
                    after_item = token.ends_item();
                }
            }
        }
    }

    fn mark(&mut self, token: &Token) {
        let is_inside = matches!(token, Token::Begin(_));
        match token {
            Token::Begin(Mark::Redex) | Token::End(Mark::Redex) => self.marks.redex = is_inside,
            _ => self.marks.result = is_inside,
        }
    }

    #[inline(always)]
    fn put_token(&mut self, token: &'t Token, measure: Measure) {
        match token {
            Token::Atom(class, text) if measure.is_plain => {
                self.put(text.as_str().into(), measure.width, Some(*class))
            }
            Token::Open(Bracket::Round) => self.put("(".into(), 1, None),
            Token::Close(Bracket::Round) => self.put(")".into(), 1, None),
            Token::Atom(class, text) => self.put(printable(text), measure.width, Some(*class)),
            _ => self.put(printable(token.text()), measure.width, None),
        }
    }

    #[inline(always)]
    fn put(&mut self, text: Cow<'t, str>, width: usize, class: Option<Class>) {
        self.column += width;
        self.page.put(text, width, class, self.marks);
    }

    fn end_of(&self, index: usize) -> usize {
        self.measures[index].end
    }

    fn new_line(&mut self, indent: usize) {
        self.column = indent.min(self.width / 2);
        self.page.new_line(self.column);
    }

    /// The width of the item at `index` on one line, with up to a few of the brackets that close after it.
    fn flat_width(&self, index: usize) -> usize {
        let end = self.end_of(index);
        let after = self.tokens[end + 1..]
            .iter()
            .take_while(|token| matches!(token, Token::Close(_) | Token::End(_)))
            .take(12);
        self.measures[end].offset - self.measures[index].offset
            + self.measures[end].width
            + after.filter(|token| matches!(token, Token::Close(_))).count()
    }

    /// The first token of each item of the list that opens at `open`, marks aside.
    fn items(&self, open: usize) -> impl Iterator<Item = usize> {
        let start =
            move |from: usize| (from..self.end_of(open)).find(|index| self.tokens[*index].starts_item());
        std::iter::successors(start(open + 1), move |item| start(self.end_of(*item) + 1))
    }

    fn group(&self, open: usize) -> Group {
        let inside = self.column + 1;
        let mut items = self.items(open);
        let head = items.next().map(|item| &self.tokens[item]);
        let second = items.next();
        let is_small = |item: usize| {
            self.measures[self.end_of(item)].offset - self.measures[item].offset < 12
                && !matches!(self.tokens[item], Token::Open(_))
        };
        let is_quoted = open > 0 && matches!(self.tokens[open - 1], Token::Prefix(_));
        let (arrangement, indent) = match head {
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
                    if fresh + width > self.width && self.end_of(index) > index + 1 { 12 } else { width };
                self.column + 1 + needed > self.width && self.column > fresh
            }
        };
        if breaks { self.new_line(indent) } else { self.put(" ".into(), 1, None) }
    }
}
