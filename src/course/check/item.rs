//! What an answer is read into: a row of forms and words, with the breaks between states marked.

use std::hash::{Hash, Hasher};
use std::ops::Range;

use rustc_hash::FxHasher;

use super::claim::Claim;
use super::meaning::{Expr, canonical};
use super::report::Kind;
use crate::engine::snapshot::{Term, Token, Unreadable};

pub enum Content {
    Form(Expr),
    Unreadable {
        why: Unreadable,
        is_definition: bool,
    },
    /// Words where a state might be.
    Prose,
    Claim(Claim),
}

/// How firmly the answer puts a form forward.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    State,
    /// It is in a sentence, which may only be talking about the state before or after it.
    Mention,
    /// It is the value that a sentence gives, as in `The answer is 30.`
    Conclusion,
}

pub struct Item {
    pub content: Content,
    /// What was read, to be quoted in feedback.
    pub text: String,
    pub line: usize,
    /// Whether a sign, a step number or a label says that a state begins here.
    pub begins_state: bool,
    /// The same for two forms that differ only in their brackets and in how atoms are spelled.
    pub fingerprint: u64,
    pub standing: Standing,
    /// Where it is in the text. Of an unreadable state, that is all of it.
    pub bytes: Range<usize>,
    /// Its column, if it is the first item on its line.
    pub column: Option<usize>,
}

impl Item {
    pub fn new(content: Content, text: &str, line: usize) -> Item {
        Item {
            content,
            text: text.trim().to_owned(),
            line,
            begins_state: false,
            fingerprint: 0,
            standing: Standing::State,
            bytes: 0..0,
            column: None,
        }
    }

    pub fn of(term: &Term, line: usize) -> Item {
        let mut hasher = FxHasher::default();
        for token in &term.0 {
            match token {
                Token::Open(_) | Token::Close(_) => token.ends_item().hash(&mut hasher),
                _ => canonical(token.text()).1.hash(&mut hasher),
            }
        }
        let item = Item::new(Content::Form(Expr::written(term)), &term.to_string(), line);
        Item { fingerprint: hasher.finish(), ..item }
    }

    /// Whether both are sure to be marked alike.
    pub fn is_like(&self, other: &Item) -> bool {
        std::mem::discriminant(&self.content) == std::mem::discriminant(&other.content)
            && self.text == other.text
            && self.line == other.line
            && self.begins_state == other.begins_state
            && self.standing == other.standing
    }

    pub fn form(&self) -> Option<&Expr> {
        if let Content::Form(form) = &self.content { Some(form) } else { None }
    }

    pub fn is_definition(&self) -> bool {
        matches!(self.content, Content::Unreadable { is_definition: true, .. })
            || self.form().is_some_and(Expr::is_definition)
    }

    pub fn is_conclusion(&self) -> bool {
        self.standing == Standing::Conclusion
    }

    pub fn claims_endless(&self) -> bool {
        matches!(self.content, Content::Claim(Claim::Endless))
    }

    pub fn why_unreadable(&self) -> String {
        match self.content {
            Content::Unreadable { why, .. } => format!("This state cannot be read: {why}."),
            _ => Kind::Unreadable.sentence().to_owned(),
        }
    }
}

pub fn forms_of<'i>(items: &[&'i Item]) -> Vec<&'i Expr> {
    items.iter().filter_map(|item| item.form()).collect()
}

/// Without the items that `is_dropped`. A break before one of them passes to the next.
pub fn without(items: Vec<Item>, is_dropped: impl Fn(&[Item], usize) -> bool) -> Vec<Item> {
    let dropped: Vec<_> = (0..items.len()).map(|index| is_dropped(&items, index)).collect();
    let mut kept = Vec::new();
    let mut at_break = false;
    for (mut item, is_dropped) in items.into_iter().zip(dropped) {
        if is_dropped {
            at_break |= item.begins_state;
        } else {
            item.begins_state |= std::mem::take(&mut at_break);
            kept.push(item);
        }
    }
    kept
}

/// Whether a sentence only speaks of the state before it, or announces the one after it.
pub fn is_echo(items: &[Item], index: usize) -> bool {
    let item = &items[index];
    let is_same = |other: &Item| other.form().is_some() && other.fingerprint == item.fingerprint;
    let mut before = items[..index].iter().rev().filter(|other| !other.is_conclusion()).take(2);
    let mut after = items[index + 1..].iter().take(4).filter(|other| other.standing == Standing::State);
    match item.standing {
        Standing::State => false,
        Standing::Mention => before.any(is_same) || after.next().is_some_and(is_same),
        Standing::Conclusion => after.next().is_some_and(is_same),
    }
}
