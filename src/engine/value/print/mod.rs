//! Values as text: `display`, `write`, `print`, the teaching languages' constructor style, and the terms
//! of a state. One walk serves them all and hands its pieces to a [`Sink`].

mod atom;
mod expression;
mod quoted;
mod runs;
mod sharing;
mod sink;

use rustc_hash::FxHashMap;

use super::number::Notation;
use super::{Identity, Pairs, Store, Table, Value};
use sharing::Labels;
use sink::TextSink;

pub use atom::{CHAR_NAMES, is_delimiter, write_string, write_symbol};
pub use quoted::{ABBREVIATIONS, ATOM_PIECE};
pub use sink::{Class, Manner, PartStart, Sink};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Display,
    Write,
    Print,
}

/// How a language prints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub printing: Printing,
    /// The sort of pair that is not the language's own, and is written with braces.
    pub in_braces: Pairs,
    /// Whether a promise prints with its name or its value.
    pub opens_promises: bool,
}

/// What `print` gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Printing {
    /// A quoted datum where it can.
    Quoted,
    /// What `write` does.
    Written,
    /// The calls that would build the value.
    Constructors(Lists),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lists {
    Cons,
    List,
    /// As `List`, with `shared` around whatever occurs twice.
    Shared,
}

/// Racket's `error-print-width`.
const ERROR_WIDTH: usize = 256;

impl Style {
    pub const PLAIN: Style =
        Style { printing: Printing::Quoted, in_braces: Pairs::Mutable, opens_promises: true };

    fn uses_shared(self, mode: Mode) -> bool {
        mode == Mode::Print && self.printing == Printing::Constructors(Lists::Shared)
    }

    fn uses_constructors(self) -> bool {
        matches!(self.printing, Printing::Constructors(_))
    }

    /// A state names its objects, and so has no use for `shared`.
    pub fn for_states(self) -> Style {
        if self.uses_shared(Mode::Print) {
            Style { printing: Printing::Constructors(Lists::List), ..self }
        } else {
            self
        }
    }

    /// `Err` holds the beginning of a text that would be longer than `limit` bytes.
    pub fn text(self, store: &Store, value: &Value, mode: Mode, limit: usize) -> Result<String, String> {
        let mode = if mode == Mode::Print && self.printing == Printing::Written { Mode::Write } else { mode };
        let mut sink = TextSink::new(limit);
        let (labels, shared) = Labels::find(store, value, self.uses_shared(mode));
        let mut printer = Printer { labels, ..Printer::new(store, &mut sink, self, mode, Purpose::Output) };
        match mode {
            Mode::Print => printer.whole_expression(value, &shared),
            Mode::Display | Mode::Write => printer.quoted(value),
        }
        sink.finish()
    }

    /// A value as an error message shows it.
    pub fn brief(self, store: &Store, value: &Value) -> String {
        let (Ok(text) | Err(text)) = self.text(store, value, Mode::Print, 4 * ERROR_WIDTH);
        if text.chars().count() <= ERROR_WIDTH {
            return text;
        }
        text.chars().take(ERROR_WIDTH - 3).chain("...".chars()).collect()
    }

    /// A value as it stands in a state: an expression, whose objects and procedures the sink names.
    pub fn term(self, store: &Store, value: &Value, pairs: Pairs, sink: &mut impl Sink) {
        Printer::new(store, sink, self, Mode::Print, Purpose::Term { pairs }).expression(value);
    }

    /// What is inside a mutable object, as the call that would make it.
    pub fn contents(self, store: &Store, object: &Value, pairs: Pairs, sink: &mut impl Sink) {
        Printer::new(store, sink, self, Mode::Print, Purpose::Term { pairs }).constructed(object);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Output,
    /// `pairs` is what the program's `cons`, `list` and `quote` make.
    Term {
        pairs: Pairs,
    },
}

struct Printer<'a, S> {
    store: &'a Store,
    sink: &'a mut S,
    style: Style,
    mode: Mode,
    purpose: Purpose,
    labels: Labels,
    quotable: FxHashMap<Identity, bool>,
}

impl<'a, S: Sink> Printer<'a, S> {
    fn new(store: &'a Store, sink: &'a mut S, style: Style, mode: Mode, purpose: Purpose) -> Self {
        Printer {
            store,
            sink,
            style,
            mode,
            purpose,
            labels: Labels::default(),
            quotable: FxHashMap::default(),
        }
    }

    fn is_term(&self) -> bool {
        self.purpose != Purpose::Output
    }

    fn by_constructors(&self) -> bool {
        self.mode == Mode::Print && self.style.uses_constructors()
    }

    fn uses_shared(&self) -> bool {
        self.style.uses_shared(self.mode)
    }

    fn notation(&self) -> Notation {
        if self.by_constructors() { Notation::ExactDecimals } else { Notation::Racket }
    }

    /// The elements along a chain of pairs of one sort, and what ends it. A pair with a label ends it
    /// too, and so does an object in a term, since both are written by name.
    fn chain<'v>(&self, pairs: Pairs, first: &'v Value) -> (Vec<&'v Value>, &'v Value)
    where
        'a: 'v,
    {
        let mut items = Vec::with_capacity(first.list_length().unwrap_or(0).min(self.sink.room()));
        let mut rest = first;
        while let Some((car, cdr)) = self.store.halves(pairs, rest) {
            let named = self.labels.has(rest) || (self.is_term() && self.store.name_of(rest).is_some());
            if named && !items.is_empty() {
                break;
            }
            if items.len() > self.sink.room() {
                return (items, &Value::Null);
            }
            items.push(car);
            rest = cdr;
        }
        (items, rest)
    }

    /// A table that a term has no room for is not worth sorting.
    fn entries<'v>(&self, table: &'v Table) -> Vec<(&'v Value, &'v Value)> {
        let room = self.sink.room();
        match self.is_term() && table.len() > room
            || self.by_constructors()
            || !table.prints_sorted(self.store)
        {
            true => table.entries().take(room.saturating_add(1)).collect(),
            false => table.sorted(self.store),
        }
    }

    /// Writes each of `items`, for as long as the sink has room.
    fn each<T>(&mut self, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) {
        for item in items {
            if self.sink.room() == 0 {
                return self.sink.elide();
            }
            write(self, item);
        }
    }
}
