//! What the reader makes: syntax objects, which are S-expressions with an identity, scopes and a place.

use super::Span;
use crate::engine::stack::deeper;
use crate::engine::value::syntax::{Bracket, Scopes, fresh_number};
use crate::engine::value::{Flavor, Kind, Pairs, Store, Symbol, Table, Value};

#[derive(Debug)]
pub struct Datum {
    pub form: Form,
    pub span: Span,
    /// A clone is the same syntax object.
    pub id: DatumId,
    pub scopes: Scopes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DatumId(pub(super) u64);

/// Two of these are the same variable exactly if they are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Identifier {
    pub name: Symbol,
    pub scopes: Scopes,
}

impl Identifier {
    /// As the user would have written it.
    pub fn plain(name: Symbol) -> Identifier {
        Identifier { name, scopes: Scopes::NONE }
    }

    /// Another name in the same scopes, as a structure's accessors are in those of its name.
    pub fn respelled(self, name: &str) -> Identifier {
        Identifier { name: Symbol::new(name), ..self }
    }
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

impl Datum {
    pub fn new(form: Form, span: Span, scopes: Scopes) -> Datum {
        Datum { form, span, id: DatumId(fresh_number()), scopes }
    }

    pub fn is_library_code(&self) -> bool {
        matches!(self.scopes, Scopes::Library(_))
    }

    pub fn identifier(&self) -> Option<Identifier> {
        Some(Identifier { name: self.symbol()?, scopes: self.scopes })
    }

    /// What it is, in the words of a message for beginners.
    pub fn kind(&self) -> &'static str {
        match &self.form {
            _ if self.is_number() => "a number",
            Form::Atom(Value::Text(_)) => "a string",
            Form::List(..) => "a part",
            _ => "something else",
        }
    }

    pub fn is_number(&self) -> bool {
        matches!(&self.form, Form::Atom(value) if value.as_number().is_some())
    }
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

    pub fn children_mut(&mut self) -> &mut [Datum] {
        match &mut self.form {
            Form::List(_, items) | Form::Dotted(_, items) | Form::Table(_, items) => items,
            Form::Vector(items) | Form::Box(items) => items,
            Form::Symbol(_) | Form::Keyword(_) | Form::Atom(_) => &mut [],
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

    /// What `quote` makes of it, in a language whose lists are made of `pairs`.
    pub fn to_value(&self, pairs: Pairs) -> Value {
        let mut items: Vec<Value> =
            deeper(|| self.children().iter().map(|item| item.to_value(pairs)).collect());
        match &self.form {
            Form::Symbol(name) => Value::Symbol(*name),
            Form::Keyword(name) => Value::Keyword(*name),
            Form::Atom(value) => value.clone(),
            Form::List(..) | Form::Dotted(..) => {
                let tail = if self.list().is_some() { None } else { items.pop() };
                items.into_iter().rfold(tail.unwrap_or(Value::Null), |rest, item| pairs.in_place(item, rest))
            }
            Form::Vector(_) => Value::record(Kind::Vector, items),
            Form::Box(_) => Value::record(Kind::Box, items),
            Form::Table(flavor, _) => {
                let mut table = Table::new(*flavor);
                let store = Store::default();
                items
                    .chunks_exact(2)
                    .for_each(|entry| table.insert(&store, entry[0].clone(), entry[1].clone()));
                Value::Table(table.into())
            }
        }
    }
}

impl Clone for Datum {
    fn clone(&self) -> Datum {
        Datum { form: deeper(|| self.form.clone()), span: self.span, id: self.id, scopes: self.scopes }
    }
}

impl Drop for Datum {
    fn drop(&mut self) {
        if !self.children().is_empty() {
            deeper(|| self.form = Form::Atom(Value::Null));
        }
    }
}
