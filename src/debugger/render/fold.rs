//! Folding the parts of a term that matter least, until it fits. A mark is never folded away.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::layout::layout;
use crate::engine::snapshot::{Class, Mark, Name, Snapshot, Term, Token};

/// Why a part may be folded. The earlier reasons lose less.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// It is the value of a defined constant.
    Constant,
    /// It is a branch that has not been reached.
    Unreached,
    /// It is written out elsewhere in the term.
    Repeated,
    Large,
}

impl Reason {
    const ALL: [Reason; 4] = [Reason::Constant, Reason::Unreached, Reason::Repeated, Reason::Large];

    /// In tokens. Folding less would save nothing.
    fn least_size(self) -> usize {
        match self {
            Reason::Constant => 8,
            Reason::Unreached => 6,
            Reason::Repeated => 14,
            Reason::Large => 40,
        }
    }
}

/// How many different parts of one size are looked out for again.
const MOST_ALIKE: usize = 16;

pub struct Fold {
    pub tokens: Range<usize>,
    pub reason: Reason,
    pub stand_in: Term,
}

/// The values of a state's top-level definitions, by their sizes.
#[derive(Default)]
pub struct Constants(FxHashMap<usize, Vec<(Name, Term)>>);

impl Constants {
    pub fn of(snapshot: &Snapshot) -> Constants {
        let mut constants = Constants::default();
        for entry in snapshot.defined.shown.iter().filter(|entry| entry.pinned && entry.is_variable()) {
            let value = entry.value();
            // Two values that are cut short may differ in what is left out.
            if value.0.len() >= Reason::Constant.least_size() && !value.0.contains(&Token::FOLDED) {
                constants.0.entry(value.0.len()).or_default().push((entry.name.text.clone(), value));
            }
        }
        constants
    }

    fn name_of(&self, tokens: &[Token]) -> Option<&Name> {
        self.0.get(&tokens.len())?.iter().find(|(_, value)| value.0 == tokens).map(|(name, _)| name)
    }
}

/// A bracketed part of a term, with no mark inside it.
struct Part {
    tokens: Range<usize>,
    is_unreached: bool,
    is_in_redex: bool,
    /// Whether it is the whole of the redex or of the result.
    is_marked: bool,
}

/// A list that has been opened.
struct Open<'t> {
    start: usize,
    head: &'t str,
    items: usize,
    marks_before: usize,
}

fn is_branch(around: &[Open]) -> bool {
    let has_clauses = |head| matches!(head, "cond" | "case" | "match" | "cases" | "type-case");
    match around {
        [.., form] if matches!(form.head, "if" | "when" | "unless" | "and" | "or" | "begin") => {
            form.items >= 2
        }
        [.., form, clause] => {
            has_clauses(form.head) && clause.items >= 1 && (form.head == "cond" || form.items >= 2)
        }
        _ => false,
    }
}

fn parts(term: &Term) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut open = Vec::<Open>::new();
    let mut marks = 0;
    let mut is_in_redex = false;
    let mut start = 0;
    for (index, token) in term.0.iter().enumerate() {
        match token {
            Token::Prefix(_) => continue,
            Token::Begin(mark) | Token::End(mark) => {
                marks += 1;
                is_in_redex ^= *mark == Mark::Redex;
            }
            Token::Hole => marks += 1,
            Token::Open(_) => {
                let head =
                    term.0.get(index + 1).filter(|head| matches!(head, Token::Atom(Class::Keyword, _)));
                open.push(Open { start, head: head.map_or("", Token::text), items: 0, marks_before: marks });
            }
            Token::Close(_) if let Some(list) = open.pop().filter(|list| list.marks_before == marks) => {
                let is_marked = list.start > 0 && matches!(term.0[list.start - 1], Token::Begin(_));
                parts.push(Part {
                    tokens: list.start..index + 1,
                    is_unreached: is_branch(&open),
                    is_in_redex,
                    is_marked,
                });
            }
            _ => {}
        }
        if let Some(list) = open.last_mut().filter(|_| token.ends_item()) {
            list.items += 1;
        }
        start = index + 1;
    }
    parts
}

/// All that could be made, outermost first.
pub fn folds(term: &Term, constants: &Constants) -> Vec<Fold> {
    let mut parts = parts(term);
    // Of several copies, the one in the redex stays.
    parts.sort_by_key(|part| (!part.is_in_redex, part.tokens.start));
    let mut seen = FxHashMap::<usize, Vec<&[Token]>>::default();
    let mut folds = Vec::new();
    for part in parts {
        let tokens = &term.0[part.tokens.clone()];
        let alike = seen.entry(tokens.len()).or_default();
        let is_repeated = alike.contains(&tokens);
        if !is_repeated && alike.len() < MOST_ALIKE {
            alike.push(tokens);
        }
        let found = match constants.name_of(tokens) {
            _ if part.is_marked && part.is_in_redex => continue,
            _ if part.is_marked || tokens.len() == term.0.len() => (Reason::Large, beginning(tokens, 100)),
            Some(name) => {
                (Reason::Constant, Term(vec![Token::Atom(Class::Folded, format!("‹{name}›").into())]))
            }
            None if part.is_unreached && !part.is_in_redex => (Reason::Unreached, Term(vec![Token::FOLDED])),
            None if is_repeated => (Reason::Repeated, beginning(tokens, 2)),
            None => (Reason::Large, beginning(tokens, 12)),
        };
        let (reason, stand_in) = found;
        if tokens.len() >= reason.least_size() {
            folds.push(Fold { tokens: part.tokens, reason, stand_in });
        }
    }
    folds.sort_by_key(|fold| fold.tokens.start);
    folds
}

/// The first few tokens, with the brackets closed.
pub fn beginning(tokens: &[Token], count: usize) -> Term {
    let mut kept = tokens[..count.min(tokens.len())].to_vec();
    while kept.pop_if(|last| matches!(last, Token::Prefix(_))).is_some() {}
    let mut open = Vec::new();
    for token in &kept {
        match token {
            Token::Open(bracket) => open.push(Token::Close(*bracket)),
            Token::Close(_) => drop(open.pop()),
            _ => {}
        }
    }
    kept.extend((kept.len() < tokens.len()).then_some(Token::FOLDED));
    kept.extend(open.into_iter().rev());
    Term(kept)
}

/// As much of its beginning as fits on one line.
pub fn on_one_line(term: &Term, width: usize) -> Term {
    let most = term.offsets().take_while(|offset| *offset < width).count();
    let attempts = (1..=most).rev().map(|count| beginning(&term.0, count));
    attempts
        .into_iter()
        .find(|short| super::layout::columns(&short.to_string()) <= width)
        .unwrap_or_else(|| beginning(&term.0, 3))
}

fn folded(term: &Term, folds: &[Fold], last: Reason) -> Term {
    let mut tokens = Vec::new();
    let mut copied = 0;
    for fold in folds {
        if fold.reason <= last && fold.tokens.start >= copied {
            tokens.extend_from_slice(&term.0[copied..fold.tokens.start]);
            tokens.extend_from_slice(&fold.stand_in.0);
            copied = fold.tokens.end;
        }
    }
    tokens.extend_from_slice(&term.0[copied..]);
    Term(tokens)
}

/// With no more folds than it takes to fit in so many rows, or with them all.
pub fn fitted(term: &Term, constants: &Constants, width: usize, rows: usize) -> Term {
    let fits = |term: &Term| layout(term, width).len() <= rows;
    if fits(term) {
        return term.clone();
    }
    let folds = folds(term, constants);
    let mut attempts = Reason::ALL.into_iter().map(|last| folded(term, &folds, last));
    attempts.find(fits).unwrap_or_else(|| folded(term, &folds, Reason::Large))
}
