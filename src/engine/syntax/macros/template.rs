//! Templates, which make syntax objects of what a pattern has matched.

use super::pattern::is_ellipsis;
use crate::engine::builtins::runtime::syntax_objects::elements;
use crate::engine::builtins::{ErrorKind, Fault, Limit, Reply};
use crate::engine::source::{Datum, Diagnostic, Form, Sources};
use crate::engine::stack::deeper;
use crate::engine::value::syntax::{Environment, Mark, Scopes, Wrap};
use crate::engine::value::{Kind, Pairs, Value};

/// Of one filling in.
const MOST_PARTS: usize = 1 << 21;

/// `Source` says where the value of a variable, or of an escape, comes from.
#[derive(Debug)]
pub struct SyntaxTemplate<Source> {
    root: Part,
    pub inputs: Vec<Input<Source>>,
    slots: usize,
    environment: Environment,
}

#[derive(Debug)]
pub struct Input<Source> {
    slot: usize,
    pub source: Source,
}

/// What a part of a template is, as the expander sees it.
pub enum Leaf<Source> {
    /// A pattern variable with that many ellipses, or an escape.
    Variable(Source, usize),
    /// An escape whose elements take its place.
    Spliced(Source),
}

#[derive(Debug)]
enum Part {
    Atom(Wrap, Value),
    Slot(usize),
    Row(Box<Row>),
}

#[derive(Debug)]
struct Row {
    wrap: Wrap,
    /// `None` for a list.
    kind: Option<Kind>,
    elements: Vec<Element>,
    tail: Option<Part>,
}

impl Drop for Row {
    fn drop(&mut self) {
        deeper(|| self.elements.clear());
    }
}

#[derive(Debug)]
struct Element {
    part: Part,
    /// One for each ellipsis after it, the last first.
    loops: Vec<Vec<Feed>>,
    is_spliced: bool,
}

/// In each round of an ellipsis, the slot `to` has the next element of the list in `from`.
#[derive(Debug)]
struct Feed {
    from: usize,
    to: usize,
}

/// Says what a datum is. It is asked about each, before its parts.
pub type Classify<'a, Source> = &'a mut dyn FnMut(&Datum) -> Option<Leaf<Source>>;

struct Compiler<'a, Source> {
    sources: &'a Sources,
    who: &'a str,
    classify: Classify<'a, Source>,
    inputs: Vec<Input<Source>>,
    slots: usize,
    /// Those of the ellipses around the part, outermost first.
    loops: Vec<Vec<Feed>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ellipses {
    Repeat,
    /// Within `(... template)`.
    Literal,
}

impl<Source> Compiler<'_, Source> {
    fn error(&self, datum: &Datum, problem: &str) -> Diagnostic {
        Diagnostic::error(datum.span, format!("{}: {problem}", self.who))
    }
    /// A variable goes round with the innermost of the ellipses around it.
    fn variable(&mut self, datum: &Datum, source: Source, depth: usize) -> Result<Part, Diagnostic> {
        let problem = if self.loops.is_empty() {
            "missing ellipsis with pattern variable in template"
        } else {
            "too few ellipses for pattern variable in template"
        };
        let outermost = self.loops.len().checked_sub(depth).ok_or_else(|| self.error(datum, problem))?;
        self.inputs.push(Input { slot: self.slots, source });
        for feeds in &mut self.loops[outermost..] {
            feeds.push(Feed { from: self.slots, to: self.slots + 1 });
            self.slots += 1;
        }
        self.slots += 1;
        Ok(Part::Slot(self.slots - 1))
    }

    /// With whether its elements are to take its place.
    fn part(&mut self, datum: &Datum, ellipses: Ellipses) -> Result<(Part, bool), Diagnostic> {
        let wrap = datum.wrap(self.sources);
        match (self.classify)(datum) {
            Some(Leaf::Variable(source, depth)) => return Ok((self.variable(datum, source, depth)?, false)),
            Some(Leaf::Spliced(source)) => return Ok((self.variable(datum, source, 0)?, true)),

            None => {}
        }
        let repeats = ellipses == Ellipses::Repeat;
        if repeats && is_ellipsis(datum) {
            return Err(self.error(datum, "illegal use of syntax"));
        }
        let mut row = |kind, items, tail| deeper(|| self.row(wrap, kind, items, tail, ellipses));
        let part = match (&datum.form, datum.children()) {
            (Form::List(..), [escape, inner]) if repeats && is_ellipsis(escape) => {
                return self.part(inner, Ellipses::Literal);
            }
            (Form::List(..), [head, items @ ..]) if repeats && head.name() == Some("~@") => {
                return Ok((row(None, items, None)?, true));
            }
            (Form::Dotted(..), [head, items @ .., tail]) if repeats && head.name() == Some("~@") => {
                return Ok((row(None, items, Some(tail))?, true));
            }
            // Only `syntax-parse` can leave a variable without a value. So the alternative just counts the rounds.
            (Form::List(..), [head, usual, alternative @ ..]) if repeats && head.name() == Some("~?") => {
                match alternative {
                    [] => {}
                    [alternative] => drop(self.part(alternative, ellipses)?),
                    _ => return Err(self.error(datum, "bad ~? form")),
                }
                return self.part(usual, ellipses);
            }
            (Form::List(..), items) => row(None, items, None)?,
            (Form::Dotted(..), [items @ .., tail]) => row(None, items, Some(tail))?,
            (Form::Vector(_), items) => row(Some(Kind::Vector), items, None)?,
            (Form::Box(_), items) => row(Some(Kind::Box), items, None)?,
            _ => Part::Atom(wrap, datum.to_value(Pairs::Immutable)),
        };
        Ok((part, false))
    }

    fn row(
        &mut self,
        wrap: Wrap,
        kind: Option<Kind>,
        items: &[Datum],
        tail: Option<&Datum>,
        ellipses: Ellipses,
    ) -> Result<Part, Diagnostic> {
        let mut elements = Vec::new();
        let mut items = items.iter().peekable();
        while let Some(item) = items.next() {
            let outer = self.loops.len();
            let inputs = self.inputs.len();
            while items.next_if(|next| ellipses == Ellipses::Repeat && is_ellipsis(next)).is_some() {
                self.loops.push(Vec::new());
            }
            let (part, is_spliced) = self.part(item, ellipses)?;
            let loops = self.loops.split_off(outer);
            if loops.iter().any(Vec::is_empty) {
                let has_variable = self.inputs.len() > inputs;
                let problem = if has_variable {
                    "too many ellipses in template"
                } else {
                    "no pattern variables before ellipsis in template"
                };
                return Err(self.error(item, problem));
            }
            elements.push(Element { part, loops, is_spliced });
        }
        let tail = tail.map(|tail| self.part(tail, ellipses)).transpose()?.map(|(part, _)| part);
        Ok(Part::Row(Box::new(Row { wrap, kind, elements, tail })))
    }
}

impl<Source> SyntaxTemplate<Source> {
    pub fn new(
        written: &Datum,
        environment: Environment,
        sources: &Sources,
        who: &str,
        classify: Classify<Source>,
    ) -> Result<Self, Diagnostic> {
        Self::compile(written, Ellipses::Repeat, environment, sources, who, classify)
    }

    /// One in which `...` means nothing special.
    pub fn quoted(
        written: &Datum,
        environment: Environment,
        sources: &Sources,
        who: &str,
        classify: Classify<Source>,
    ) -> Result<Self, Diagnostic> {
        Self::compile(written, Ellipses::Literal, environment, sources, who, classify)
    }

    fn compile(
        written: &Datum,
        ellipses: Ellipses,
        environment: Environment,
        sources: &Sources,
        who: &str,
        classify: Classify<Source>,
    ) -> Result<Self, Diagnostic> {
        let mut compiler =
            Compiler { sources, who, classify, inputs: Vec::new(), slots: 0, loops: Vec::new() };
        let (root, _) = compiler.part(written, ellipses)?;
        Ok(SyntaxTemplate { root, inputs: compiler.inputs, slots: compiler.slots, environment })
    }

    /// What an escape's value is wrapped in, if it is no syntax yet.
    pub fn context(&self, mark: Mark) -> Wrap {
        let scopes = if let Part::Row(row) = &self.root { row.wrap.scopes } else { Scopes::NONE };
        Wrap { scopes: scopes.marked(mark, Some(self.environment)), ..Wrap::BARE }
    }

    /// `values` has one for each of its inputs.
    pub fn fill(&self, values: impl IntoIterator<Item = Value>, mark: Mark) -> Reply {
        let mut slots = vec![Value::Null; self.slots];
        self.inputs.iter().zip(values).for_each(|(input, value)| slots[input.slot] = value);
        Filler { slots, mark, environment: self.environment, parts_left: MOST_PARTS }.part(&self.root)
    }
}

struct Filler {
    slots: Vec<Value>,
    mark: Mark,
    environment: Environment,
    parts_left: usize,
}

impl Filler {
    fn introduced(&self, wrap: Wrap, content: Value) -> Value {
        Value::syntax(Wrap { scopes: wrap.scopes.marked(self.mark, Some(self.environment)), ..wrap }, content)
    }

    fn part(&mut self, part: &Part) -> Reply {
        self.parts_left = self.parts_left.checked_sub(1).ok_or(Limit::Syntax)?;
        let row = match part {
            Part::Atom(wrap, atom) => return Ok(self.introduced(*wrap, atom.clone())),
            Part::Slot(slot) => return Ok(self.slots[*slot].clone()),
            Part::Row(row) => row,
        };
        let mut items = Vec::new();
        for element in &row.elements {
            deeper(|| self.element(element, &element.loops, &mut items))?;
        }
        let content = match (&row.kind, &row.tail) {
            (Some(kind), _) => Value::record(kind.clone(), items),
            (None, Some(tail)) if items.is_empty() => return self.part(tail),
            (None, Some(tail)) => Value::list_onto(items, self.part(tail)?),
            (None, None) => Value::list(items),
        };
        Ok(self.introduced(row.wrap, content))
    }

    fn element(&mut self, element: &Element, loops: &[Vec<Feed>], items: &mut Vec<Value>) -> Reply<()> {
        let Some((feeds, inner)) = loops.split_first() else {
            let made = self.part(&element.part)?;
            let problem = || Fault::contract("unsyntax-splicing: expected a proper list");
            items.extend(if element.is_spliced { elements(&made).ok_or_else(problem)? } else { vec![made] });
            return Ok(());
        };
        let lists: Vec<Vec<_>> =
            feeds.iter().map(|feed| self.slots[feed.from].items().cloned().collect()).collect();
        if lists.iter().any(|list| list.len() != lists[0].len()) {
            return Err(Fault::new(
                ErrorKind::Syntax,
                "syntax: incompatible ellipsis match counts for template",
            ));
        }
        for round in 0..lists[0].len() {
            self.parts_left = self.parts_left.checked_sub(1).ok_or(Limit::Syntax)?;
            feeds.iter().zip(&lists).for_each(|(feed, list)| self.slots[feed.to] = list[round].clone());
            self.element(element, inner, items)?;
        }
        Ok(())
    }
}
