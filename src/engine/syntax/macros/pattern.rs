//! Patterns over syntax objects.

use std::ops::Range;

use crate::engine::builtins::Reply;
use crate::engine::builtins::runtime::syntax_objects::{Expanding, Inspection};
use crate::engine::language::registry;
use crate::engine::source::{Datum, Diagnostic, Form, Identifier, identifier_in};
use crate::engine::stack::deeper;
use crate::engine::value::syntax::{Environment, Mark, Wrap};
use crate::engine::value::{Kind, Pairs, Store, Value};

/// What matching a pattern needs of whoever asks for it.
pub trait Fitter {
    /// `free-identifier=?`
    fn are_same(&mut self, first: Identifier, second: Identifier) -> Reply<bool>;
    fn inspection(&mut self) -> &mut Inspection;
}

impl Fitter for Expanding {
    fn are_same(&mut self, first: Identifier, second: Identifier) -> Reply<bool> {
        Expanding::are_same(self, first, second)
    }

    fn inspection(&mut self) -> &mut Inspection {
        &mut self.inspection
    }
}

#[derive(Debug)]
pub struct SyntaxPattern {
    root: Part,
    pub variables: Vec<PatternVariable>,
}

#[derive(Debug)]
pub struct PatternVariable {
    pub name: Datum,
    /// How many ellipses follow it.
    pub depth: usize,
}

#[derive(Debug)]
enum Part {
    Anything,
    Variable(usize),
    Literal(Identifier),
    Atom(Value),
    Row(Box<Row>),
    Vector(Box<Row>),
    Box(Box<Row>),
}

#[derive(Debug)]
struct Row {
    before: Vec<Part>,
    /// With the variables that are in it.
    repeated: Option<(Part, Range<usize>)>,
    after: Vec<Part>,
    tail: Option<Part>,
}

impl Drop for Row {
    fn drop(&mut self) {
        deeper(|| {
            drop((std::mem::take(&mut self.before), std::mem::take(&mut self.after), self.repeated.take()))
        });
    }
}

pub(super) fn is_ellipsis(datum: &Datum) -> bool {
    datum.name() == Some("...")
}

struct Compiler<'a> {
    who: &'a str,
    literals: &'a [Datum],
    /// That of the literals.
    environment: Environment,
    variables: Vec<PatternVariable>,
}

impl Compiler<'_> {
    fn error(&self, datum: &Datum, problem: &str) -> Diagnostic {
        Diagnostic::error(datum.span, format!("{}: {problem}", self.who))
    }

    fn literal(&self, name: Identifier) -> Part {
        Part::Literal(Identifier {
            scopes: name.scopes.marked(Mark::default(), Some(self.environment)),
            ..name
        })
    }

    fn is_literal(&self, datum: &Datum) -> bool {
        datum.symbol().is_some()
            && self.literals.iter().any(|literal| literal.identifier() == datum.identifier())
    }

    fn part(&mut self, datum: &Datum, depth: usize) -> Result<Part, Diagnostic> {
        Ok(match (&datum.form, datum.identifier()) {
            (_, Some(name)) if self.is_literal(datum) => self.literal(name),
            _ if datum.name() == Some("_") => Part::Anything,
            _ if is_ellipsis(datum) => return Err(self.error(datum, "misplaced ellipsis in pattern")),
            (_, Some(_)) => {
                if self.variables.iter().any(|known| known.name.identifier() == datum.identifier()) {
                    return Err(self.error(datum, "variable used twice in pattern"));
                }
                self.variables.push(PatternVariable { name: datum.clone(), depth });
                Part::Variable(self.variables.len() - 1)
            }
            (Form::List(_, items), _)
                if let [escape, inner] = &items[..]
                    && is_ellipsis(escape) =>
            {
                match inner.identifier().filter(|_| is_ellipsis(inner)) {
                    Some(name) => self.literal(name),
                    None => self.part(inner, depth)?,
                }
            }
            (Form::List(..) | Form::Dotted(..), _) => Part::Row(self.row(datum, 0, depth)?),
            (Form::Vector(_), _) => Part::Vector(self.row(datum, 0, depth)?),
            (Form::Box(_), _) => Part::Box(self.row(datum, 0, depth)?),
            _ => Part::Atom(datum.to_value(Pairs::Immutable)),
        })
    }

    /// The first `ignored` items match anything.
    fn row(&mut self, datum: &Datum, ignored: usize, depth: usize) -> Result<Box<Row>, Diagnostic> {
        let (items, tail) = match (&datum.form, datum.children()) {
            (Form::Dotted(..), [items @ .., tail]) => (items, Some(tail)),
            (_, items) => (items, None),
        };
        let mut row = Row { before: Vec::new(), repeated: None, after: Vec::new(), tail: None };
        row.before.resize_with(ignored, || Part::Anything);
        let mut items = items.iter().skip(ignored).peekable();
        while let Some(item) = items.next() {
            let repeats = row.repeated.is_none()
                && items.next_if(|next| is_ellipsis(next) && !self.is_literal(next)).is_some();
            let first = self.variables.len();
            let part = deeper(|| self.part(item, depth + usize::from(repeats)))?;
            match row.repeated {
                _ if repeats => row.repeated = Some((part, first..self.variables.len())),
                Some(_) => row.after.push(part),
                None => row.before.push(part),
            }
        }
        row.tail = tail.map(|tail| self.part(tail, depth)).transpose()?;
        Ok(Box::new(row))
    }
}

impl SyntaxPattern {
    pub fn new(
        who: &str,
        written: &Datum,
        literals: &[Datum],
        environment: Environment,
    ) -> Result<Self, Diagnostic> {
        let mut compiler = Compiler { who, literals, environment, variables: Vec::new() };
        Ok(SyntaxPattern { root: compiler.part(written, 0)?, variables: compiler.variables })
    }

    /// One whose first item stands for the macro's own name.
    pub fn of_use(
        who: &str,
        written: &Datum,
        literals: &[Datum],
        environment: Environment,
    ) -> Result<Self, Diagnostic> {
        let mut compiler = Compiler { who, literals, environment, variables: Vec::new() };
        if !matches!(&written.form, Form::List(_, items) | Form::Dotted(_, items) if items.first().and_then(Datum::symbol).is_some())
        {
            return Err(
                compiler.error(written, "pattern must start with an identifier, found something else")
            );
        }
        Ok(SyntaxPattern { root: Part::Row(compiler.row(written, 1, 0)?), variables: compiler.variables })
    }

    /// What each variable stands for: syntax, within as many lists as it has ellipses.
    pub fn fit(&self, syntax: &Value, fitter: &mut dyn Fitter) -> Reply<Option<Vec<Value>>> {
        let mut found = vec![Value::Null; self.variables.len()];
        Ok(self.root.fits(syntax, &mut found, fitter)?.then_some(found))
    }
}

impl Part {
    /// Whether a value could fit it, in the place of a variable that does not.
    fn might_fit_a_value(&self) -> bool {
        match self {
            Part::Anything | Part::Variable(_) => false,
            Part::Literal(literal) => registry().find_anywhere(literal.name.name()).is_some(),
            Part::Atom(_) | Part::Row(_) | Part::Vector(_) | Part::Box(_) => true,
        }
    }

    fn fits(&self, syntax: &Value, found: &mut [Value], fitter: &mut dyn Fitter) -> Reply<bool> {
        let (wrap, content) = syntax.as_syntax().unwrap_or((&Wrap::BARE, syntax));
        if self.might_fit_a_value() {
            fitter.inspection().note_kind(syntax);
        }
        match (self, content) {
            (Part::Anything, _) => Ok(true),
            (Part::Variable(index), _) => {
                found[*index] = syntax.clone();
                Ok(true)
            }
            (Part::Literal(literal), _) => {
                identifier_in(syntax).map_or(Ok(false), |name| fitter.are_same(name, *literal))
            }
            (Part::Atom(atom), _) => Ok(!content.holds_objects() && Store::default().equal(atom, content)),
            (Part::Row(row), _) => {
                let (items, tail) = syntax.syntax_items();
                deeper(|| row.fits(&items, tail, wrap, found, fitter))
            }
            (Part::Vector(row), Value::Record(record)) | (Part::Box(row), Value::Record(record))
                if record.kind.is(if matches!(self, Part::Box(_)) { &Kind::Box } else { &Kind::Vector }) =>
            {
                deeper(|| row.fits(&Vec::from_iter(&record.fields), &Value::Null, wrap, found, fitter))
            }
            _ => Ok(false),
        }
    }
}

impl Row {
    fn fits(
        &self,
        items: &[&Value],
        tail: &Value,
        wrap: &Wrap,
        found: &mut [Value],
        fitter: &mut dyn Fitter,
    ) -> Reply<bool> {
        let Some(spare) = items.len().checked_sub(self.before.len() + self.after.len()) else {
            return Ok(false);
        };
        let (front, rest) = items.split_at(self.before.len());
        let (middle, rest) = rest.split_at(if self.repeated.is_some() { spare } else { 0 });
        let (back, rest) = rest.split_at(self.after.len());
        if self.tail.is_none() && !(rest.is_empty() && matches!(tail, Value::Null)) {
            return Ok(false);
        }
        for (part, item) in self.before.iter().zip(front).chain(self.after.iter().zip(back)) {
            if !part.fits(item, found, fitter)? {
                return Ok(false);
            }
        }
        if let Some((part, variables)) = &self.repeated {
            let mut columns = vec![Vec::new(); variables.len()];
            for item in middle {
                if !part.fits(item, found, fitter)? {
                    return Ok(false);
                }
                columns
                    .iter_mut()
                    .zip(&found[variables.clone()])
                    .for_each(|(column, value)| column.push(value.clone()));
            }
            found[variables.clone()]
                .iter_mut()
                .zip(columns)
                .for_each(|(variable, column)| *variable = Value::list(column));
        }
        let Some(part) = &self.tail else { return Ok(true) };
        let rest = Value::list_onto(rest.iter().copied().cloned(), tail.clone());
        let rest = if rest.as_syntax().is_some() {
            rest
        } else {
            Value::syntax(Wrap { origin: None, ..*wrap }, rest)
        };
        part.fits(&rest, found, fitter)
    }
}
