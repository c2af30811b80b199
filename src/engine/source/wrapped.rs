//! Between the program's own data and the syntax objects that macros work on.

use super::datum::{Datum, DatumId, Form, Identifier};
use super::file::{FileId, Sources, Span};
use crate::engine::stack::deeper;
use crate::engine::value::syntax::{Bracket, Scopes, Whereabouts, Wrap};
use crate::engine::value::{Kind, Pairs, Symbol, Value};

pub fn identifier_in(syntax: &Value) -> Option<Identifier> {
    let (wrap, Value::Symbol(name)) = syntax.as_syntax()? else { return None };
    Some(Identifier { name: *name, scopes: wrap.scopes })
}

/// The name in the program that this identifier was made from.
pub fn origin_of(syntax: &Value) -> Option<DatumId> {
    let (wrap, Value::Symbol(_)) = syntax.as_syntax()? else { return None };
    wrap.origin.map(DatumId)
}

pub fn span_of(syntax: &Value) -> Option<Span> {
    let Whereabouts { file, start, end, .. } = syntax.as_syntax()?.0.place?;
    Some(Span { file: FileId(file), start, end })
}

impl Datum {
    pub fn wrap(&self, sources: &Sources) -> Wrap {
        let Span { file, start, end } = self.span;
        let place = sources.get(file).map(|source| {
            let place = source.place(start as usize);
            let file_name = source.path.as_ref().map(|_| Symbol::new(&source.name));
            Whereabouts {
                file: file.0,
                start,
                end,
                file_name,
                line: place.line as u32,
                column: place.column as u32,
            }
        });
        let bracket = if let Form::List(bracket, _) | Form::Dotted(bracket, _) = self.form {
            bracket
        } else {
            Bracket::Round
        };
        Wrap { scopes: self.scopes, bracket, place, origin: Some(self.id.0) }
    }

    pub fn to_syntax(&self, sources: &Sources) -> Value {
        let items =
            || -> Vec<_> { deeper(|| self.children().iter().map(|item| item.to_syntax(sources)).collect()) };
        let content = match &self.form {
            Form::List(..) => Value::list(items()),
            Form::Dotted(..) => {
                let mut items = items();
                let tail = items.pop().unwrap_or(Value::Null);
                Value::list_onto(items, tail)
            }
            Form::Vector(_) => Value::record(Kind::Vector, items()),
            Form::Box(_) => Value::record(Kind::Box, items()),
            _ => self.to_value(Pairs::Immutable),
        };
        Value::syntax(self.wrap(sources), content)
    }
}

pub enum Unwritable {
    TooLarge,
    /// It holds something that only exists while a program runs, such as a procedure.
    HoldsObject,
}

/// Making a piece of program of a syntax object. Each part gets a new identity, however often it was copied.
pub struct Unwrapping {
    /// That of the macro's use. Whatever comes from elsewhere is put down to it.
    pub span: Span,
    pub parts_left: usize,
    /// For each name, the one that it is a copy of, and itself.
    pub copies: Vec<(DatumId, DatumId)>,
}

impl Unwrapping {
    pub fn datum(&mut self, syntax: &Value) -> Result<Datum, Unwritable> {
        self.parts_left = self.parts_left.checked_sub(1).ok_or(Unwritable::TooLarge)?;
        let (wrap, content) = syntax.as_syntax().unwrap_or((&Wrap::BARE, syntax));
        let form = match content {
            Value::Symbol(name) => Form::Symbol(*name),
            Value::Keyword(name) => Form::Keyword(*name),
            Value::Null | Value::Pair(_) => {
                let (mut items, tail) = content.syntax_items();
                let is_proper = matches!(tail, Value::Null);
                items.extend((!is_proper).then_some(tail));
                let is_abbreviated = is_proper && items.len() == 2;
                let bracket = if wrap.bracket == Bracket::Prefix && !is_abbreviated {
                    Bracket::Round
                } else {
                    wrap.bracket
                };
                let items = self.data(items)?;
                if is_proper { Form::List(bracket, items) } else { Form::Dotted(bracket, items) }
            }
            Value::Record(record) if matches!(record.kind, Kind::Vector) => {
                Form::Vector(self.data(&record.fields)?)
            }
            Value::Record(record) if matches!(record.kind, Kind::Box) => {
                Form::Box(self.data(&record.fields)?)
            }
            _ if content.holds_objects() => return Err(Unwritable::HoldsObject),
            atom => Form::Atom(atom.clone()),
        };
        let span = span_of(syntax).filter(|span| self.span.contains(*span)).unwrap_or(self.span);
        let scopes: Scopes = wrap.scopes;
        let datum = Datum::new(form, span, scopes);
        self.copies.extend(
            wrap.origin.filter(|_| datum.symbol().is_some()).map(|origin| (DatumId(origin), datum.id)),
        );
        Ok(datum)
    }

    fn data<'v>(&mut self, items: impl IntoIterator<Item = &'v Value>) -> Result<Vec<Datum>, Unwritable> {
        deeper(|| items.into_iter().map(|item| self.datum(item)).collect())
    }
}
