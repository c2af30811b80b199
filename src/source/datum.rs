//! What the reader makes: S-expressions with their places.

use serde::{Deserialize, Serialize};

use super::Span;
use crate::stack::deeper;
use crate::value::{Flavor, Kind, Store, Symbol, Table, Value};

#[derive(Clone, Debug)]
pub struct Datum {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Form {
    Symbol(Symbol),
    Keyword(Symbol),
    /// A number, boolean, character or string.
    Atom(Value),
    List(Bracket, Vec<Datum>),
    /// The last item is the one after the dot, and is not a list.
    Dotted(Bracket, Vec<Datum>),
    Vector(Vec<Datum>),
    Box(Vec<Datum>),
    /// Keys and values in turn.
    Table(Flavor, Vec<Datum>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Bracket {
    Round,
    Square,
    Curly,
    /// No bracket at all: the list was written as `'x`, `` `x ``, `,x` or the like.
    Prefix,
}

impl Bracket {
    pub fn opener(self) -> &'static str {
        match self {
            Bracket::Round | Bracket::Prefix => "(",
            Bracket::Square => "[",
            Bracket::Curly => "{",
        }
    }

    pub fn closer(self) -> char {
        match self {
            Bracket::Round | Bracket::Prefix => ')',
            Bracket::Square => ']',
            Bracket::Curly => '}',
        }
    }
}

impl Datum {
    pub fn symbol(&self) -> Option<Symbol> {
        match self.form {
            Form::Symbol(name) => Some(name),
            _ => None,
        }
    }

    pub fn name(&self) -> Option<&'static str> {
        self.symbol().map(Symbol::name)
    }

    pub fn keyword(&self) -> Option<&'static str> {
        match self.form {
            Form::Keyword(name) => Some(name.name()),
            _ => None,
        }
    }

    pub fn string(&self) -> Option<String> {
        match &self.form {
            Form::Atom(Value::Text(text)) => Some(text.chars().iter().collect()),
            _ => None,
        }
    }

    pub fn list(&self) -> Option<&[Datum]> {
        match &self.form {
            Form::List(_, items) => Some(items),
            _ => None,
        }
    }

    /// The name at the front of a list.
    pub fn head(&self) -> Option<&'static str> {
        self.list()?.first()?.name()
    }

    pub fn children(&self) -> &[Datum] {
        match &self.form {
            Form::List(_, items) | Form::Dotted(_, items) | Form::Table(_, items) => items,
            Form::Vector(items) | Form::Box(items) => items,
            Form::Symbol(_) | Form::Keyword(_) | Form::Atom(_) => &[],
        }
    }

    /// This datum and all within it, each before its parts.
    pub fn walk(&self) -> impl Iterator<Item = &Datum> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children().iter().rev());
            Some(next)
        })
    }

    /// What `quote` makes of it, given the language's `cons`.
    pub fn to_value(&self, cons: fn(Value, Value) -> Value) -> Value {
        let mut items: Vec<Value> =
            deeper(|| self.children().iter().map(|item| item.to_value(cons)).collect());
        match &self.form {
            Form::Symbol(name) => Value::Symbol(*name),
            Form::Keyword(name) => Value::Keyword(*name),
            Form::Atom(value) => value.clone(),
            Form::List(..) | Form::Dotted(..) => {
                let tail = if self.list().is_some() { None } else { items.pop() };
                items.into_iter().rfold(tail.unwrap_or(Value::Null), |rest, item| cons(item, rest))
            }
            Form::Vector(_) => Value::record(Kind::Vector, items),
            Form::Box(_) => Value::record(Kind::Box, items),
            Form::Table(flavor, _) => {
                let (mut table, store) = (Table::new(*flavor), Store::default());
                items
                    .chunks_exact(2)
                    .for_each(|entry| table.insert(&store, entry[0].clone(), entry[1].clone()));
                Value::Table(table.into())
            }
        }
    }
}

impl Drop for Datum {
    fn drop(&mut self) {
        if !self.children().is_empty() {
            deeper(|| self.form = Form::Atom(Value::Null));
        }
    }
}
