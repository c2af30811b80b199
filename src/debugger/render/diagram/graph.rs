//! What is drawn of a state: its variables, its boxes, and which points to which.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::debugger::render::layout::columns;
use crate::debugger::render::printable;
use crate::debugger::render::sentence::clipped;
use crate::engine::snapshot::{Class, Definition, Name, ObjectId, State, Term, Token};
use crate::engine::value::Access;

const MOST_VARIABLES: usize = 12;
const MOST_BOXES: usize = 20;
const MOST_GARBAGE: usize = 3;
const MOST_CELLS: usize = 8;
/// In letters.
const LONGEST_VALUE: usize = 14;
const LONGEST_CODE: usize = 26;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// One row: a name, and then its one cell.
    Variable,
    /// A row of cells in a frame, with its title in the top edge. A location that a closure holds is one too.
    Box,
}

#[derive(Clone)]
pub struct Cell {
    pub text: String,
    /// The index of the node that it points to.
    pub target: Option<usize>,
    pub is_changed: bool,
}

#[derive(Clone)]
pub struct Node {
    /// The same in every state: the name of an entry, and for data inside it, the way there.
    pub key: String,
    pub shape: Shape,
    pub title: String,
    pub cells: Vec<Cell>,
    pub object: Option<ObjectId>,
    /// Whether the last step made it or changed it.
    pub is_changed: bool,
    pub is_garbage: bool,
}

impl Cell {
    fn plain(text: &str, letters: usize) -> Cell {
        Cell { text: clipped(&printable(text), letters), target: None, is_changed: false }
    }

    /// With a space on each side.
    pub fn width(&self) -> usize {
        columns(&self.text) + 2
    }
}

impl Node {
    pub fn targets(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.cells.iter().filter_map(|cell| cell.target)
    }

    pub fn height(&self) -> usize {
        if self.shape == Shape::Box { 3 } else { 1 }
    }

    pub fn width(&self) -> usize {
        match self.shape {
            Shape::Variable => self.cell_start(1) - 2,
            Shape::Box => self.cell_start(self.cells.len()).max(columns(&self.title) + 2),
        }
    }

    /// The column at which a cell begins, from the node's left edge.
    pub fn cell_start(&self, index: usize) -> usize {
        let first = if self.shape == Shape::Box { 1 } else { columns(&self.title) };
        first + self.cells.iter().take(index).map(|cell| cell.width() + 1).sum::<usize>()
    }
}

/// A value that is drawn as a box.
struct Compound {
    kind: String,
    /// That of a procedure or a promise, whose `parts` are the locations that it holds.
    code: Option<String>,
    parts: Vec<Term>,
}

fn atom(text: &str) -> Token {
    Token::Atom(Class::Name, text.into())
}

fn quoted(datum: &Term) -> Term {
    match datum.0[..] {
        [Token::Atom(Class::String, _)] => datum.clone(),
        [ref only] if only.text().starts_with(|first: char| first.is_ascii_digit() || first == '#') => {
            datum.clone()
        }
        _ => Term([Token::Prefix("'".into())].into_iter().chain(datum.0.iter().cloned()).collect()),
    }
}

/// `value` without its item `index`, which starts at token `start`.
fn without(value: &Term, start: usize, item: &Term) -> Term {
    Term([&value.0[..start], &value.0[start + item.0.len()..]].concat())
}

fn pair(first: Term, rest: Term) -> Compound {
    Compound { kind: String::new(), code: None, parts: vec![first, rest] }
}

/// What stands after a quote.
fn datum(value: &Term) -> Option<Compound> {
    let prefix = value.0[1..].first().filter(|token| matches!(token, Token::Prefix(_)));
    let items = Term(value.0[1 + usize::from(prefix.is_some())..].to_vec()).parts();
    match (prefix.map(Token::text), &items[..]) {
        (Some("#"), _) => Some(Compound {
            kind: "vector".to_owned(),
            code: None,
            parts: items.iter().map(quoted).collect(),
        }),
        (None, [first, dot, rest]) if dot.0 == [atom(".")] => Some(pair(quoted(first), quoted(rest))),
        (None, [first, ..]) if first.0 != [Token::FOLDED] => {
            Some(pair(quoted(first), without(value, 2, first)))
        }
        _ => None,
    }
}

pub struct Graph {
    pub nodes: Vec<Node>,
    pub left_out: usize,
}

/// A node whose cells have yet to be filled in.
struct Pending {
    index: usize,
    code: Option<String>,
    parts: Vec<Term>,
    /// The index of the part that the last step changed.
    changed: Option<usize>,
}

struct Builder<'s> {
    entries: FxHashMap<&'s Name, &'s Definition>,
    previous: Option<&'s State>,
    garbage: FxHashSet<&'s Name>,
    /// What the objects and the top-level definitions mention.
    held: FxHashSet<&'s Name>,
    widest: usize,
    nodes: Vec<Node>,
    pending: VecDeque<Pending>,
}

impl Graph {
    /// What is near the redex comes first, and so is what stays if there is too much.
    pub fn of(state: &State, previous: Option<&State>, widest: usize) -> Graph {
        let snapshot = &state.snapshot;
        let all = || snapshot.defined.shown.iter().chain(&snapshot.objects.shown);
        let live = (!snapshot.folded).then(|| snapshot.live_names());
        let is_garbage = |entry: &&Definition| {
            live.as_ref().map_or(entry.garbage, |live| !live.contains(&entry.name.text))
        };
        let mut builder = Builder {
            entries: all().map(|entry| (&entry.name.text, entry)).collect(),
            previous,
            garbage: all().filter(is_garbage).map(|entry| &entry.name.text).collect(),
            held: all()
                .filter(|entry| entry.is_procedure() || entry.name.object().is_some())
                .flat_map(|entry| entry.term.mentions())
                .collect(),
            widest,
            nodes: Vec::new(),
            pending: VecDeque::new(),
        };
        let touched = previous.and_then(State::step).into_iter().flat_map(|step| &step.touched);
        let in_redex = snapshot.expression.focus.iter().flat_map(Term::mentions);
        builder.add_all(touched.map(|(name, _)| &name.text).chain(in_redex));
        let holds_drawn =
            |entry: &&Definition| entry.term.mentions().any(|name| builder.index_of(name).is_some());
        let variables = || snapshot.defined.shown.iter().filter(|entry| !is_garbage(entry));
        let aliases: Vec<_> = variables().filter(holds_drawn).map(|entry| &entry.name.text).collect();
        builder.add_all(aliases);
        builder.add_all(
            snapshot.expression_terms().flat_map(Term::mentions).collect::<Vec<_>>().into_iter().rev(),
        );
        builder.add_all(variables().map(|entry| &entry.name.text));
        let is_missing =
            |entry: &&Definition| builder.is_worth_drawing(entry) && builder.index_of(&entry.name).is_none();
        let left_out = all().filter(|entry| !is_garbage(entry)).filter(is_missing).count();
        let garbage = snapshot
            .objects
            .shown
            .iter()
            .rev()
            .filter(is_garbage)
            .filter(|entry| builder.is_worth_drawing(entry));
        builder.add_all(garbage.take(MOST_GARBAGE).map(|entry| &entry.name.text).collect::<Vec<_>>());
        Graph { nodes: builder.nodes, left_out }
    }
}

impl<'s> Builder<'s> {
    fn index_of(&self, key: &str) -> Option<usize> {
        self.nodes.iter().position(|node| node.key == key)
    }

    /// The entries that code keeps alive.
    fn held_by(&self, code: &Term) -> Vec<Term> {
        let mut held = Vec::new();
        for token in &code.0 {
            let is_local = |name| self.entries.get(name).is_some_and(|entry| !entry.pinned);
            if matches!(token, Token::Atom(Class::Location | Class::Object(_), name) if is_local(name)) {
                let mention = Term(vec![token.clone()]);
                held.extend((!held.contains(&mention)).then_some(mention));
            }
        }
        held
    }

    /// A top-level function that holds nothing would only be in the way.
    fn is_worth_drawing(&self, entry: &Definition) -> bool {
        if !entry.is_variable() || !entry.is_procedure() {
            return entry.is_variable();
        }
        match &entry.value().0[..] {
            [Token::Atom(_, name)] if entry.pinned => {
                self.entries.get(name).is_some_and(|procedure| !self.held_by(&procedure.value()).is_empty())
            }
            _ if entry.pinned || entry.name.object().is_some() => !self.held_by(&entry.value()).is_empty(),
            _ => true,
        }
    }

    fn add_all<'n>(&mut self, names: impl IntoIterator<Item = &'n Name>) {
        for name in names {
            if self.entries.get(name).is_some_and(|entry| self.is_worth_drawing(entry)) {
                self.entry(name);
            }
        }
        while let Some(pending) = self.pending.pop_front() {
            self.fill(pending);
        }
    }

    fn compound(&self, value: &Term) -> Option<Compound> {
        let parts = value.parts();
        let kind = match &value.0[..] {
            [Token::Prefix(quote), ..] if quote == "'" => return datum(value),
            [Token::Open(_), Token::Atom(Class::Keyword, form), ..] if form != "forced" => {
                return Some(Compound {
                    kind: String::new(),
                    code: Some(value.to_string()),
                    parts: self.held_by(value),
                });
            }
            [Token::Open(_), Token::Atom(_, kind), ..] => kind.as_str(),
            _ => return None,
        };
        Some(match (kind, &parts[1..]) {
            (_, []) => return None,
            ("cons" | "mcons" | "list*", [first, rest]) => pair(first.clone(), rest.clone()),
            ("list", [only]) if only.0 == [Token::FOLDED] => return None,
            ("list", [only]) => pair(only.clone(), Term(vec![atom("'()")])),
            ("list" | "list*", [first, ..]) => pair(first.clone(), without(value, 2, first)),
            (_, fields) => Compound {
                kind: kind.trim_start_matches("make-").to_owned(),
                code: None,
                parts: fields.to_vec(),
            },
        })
    }

    fn add(&mut self, node: Node, compound: Compound, changed: Option<usize>) -> Option<usize> {
        let most = if node.shape == Shape::Box { MOST_BOXES } else { MOST_VARIABLES };
        if self.nodes.iter().filter(|known| known.shape == node.shape).count() >= most {
            return None;
        }
        let index = self.nodes.len();
        self.nodes.push(node);
        self.pending.push_back(Pending { index, code: compound.code, parts: compound.parts, changed });
        Some(index)
    }

    fn entry(&mut self, name: &Name) -> Option<usize> {
        if let Some(known) = self.index_of(name) {
            return Some(known);
        }
        let entry = *self.entries.get(name)?;
        let object = entry.name.object();
        let contents = |entry: &Definition| {
            let alone = || Compound { kind: String::new(), code: None, parts: vec![entry.value()] };
            object.and_then(|_| self.compound(&entry.value())).unwrap_or_else(alone)
        };
        let compound = contents(entry);
        let step = self.previous.and_then(State::step);
        let access = step
            .and_then(|step| step.touched.iter().find(|(touched, _)| *touched == entry.name))
            .map(|(_, access)| *access);
        let before =
            self.previous.filter(|_| access == Some(Access::Changed)).map(|previous| &previous.snapshot);
        let old = before.and_then(|old| {
            old.objects.shown.iter().chain(&old.defined.shown).find(|old| old.name == entry.name)
        });
        let changed = old.and_then(|old| {
            contents(old).parts.iter().zip(&compound.parts).position(|(old, new)| old != new)
        });
        let node = Node {
            key: name.to_string(),
            shape: if object.is_some() || (!entry.pinned && self.held.contains(name)) {
                Shape::Box
            } else {
                Shape::Variable
            },
            title: clipped(&printable(format!("{name} {}", compound.kind).trim_end()), LONGEST_VALUE + 2),
            cells: Vec::new(),
            object,
            is_changed: access > Some(Access::Read),
            is_garbage: self.garbage.contains(name),
        };
        self.add(node, compound, changed)
    }

    /// Data that cannot change has no name, and belongs to the node that it is written in.
    fn cell(&mut self, owner: usize, position: usize, value: &Term) -> Cell {
        let target = match &value.0[..] {
            [Token::Atom(Class::Location | Class::Object(_), name)] => {
                let is_global = self.entries.get(name).is_some_and(|entry| entry.pinned);
                if is_global { None } else { self.entry(name) }
            }
            _ => self.compound(value).and_then(|compound| {
                let owner = &self.nodes[owner];
                let node = Node {
                    key: format!("{} {position}", owner.key),
                    shape: Shape::Box,
                    title: clipped(&printable(&compound.kind), LONGEST_VALUE),
                    cells: Vec::new(),
                    object: None,
                    is_changed: false,
                    is_garbage: owner.is_garbage,
                };
                self.add(node, compound, None)
            }),
        };
        match target {
            Some(_) => Cell { target, ..Cell::plain("●", 1) },
            None => Cell::plain(&value.to_string(), LONGEST_VALUE),
        }
    }

    /// A long row is cut down to the cells around its change.
    fn fill(&mut self, Pending { index, code, parts, changed }: Pending) {
        let dots = || Cell::plain("…", 1);
        let mut cells =
            Vec::from_iter(code.map(|code| Cell::plain(&code, LONGEST_CODE.min(self.widest / 2))));
        let first = changed
            .filter(|changed| *changed >= MOST_CELLS / 2 && parts.len() > MOST_CELLS)
            .map_or(0, |changed| changed - 1);
        cells.extend((first > 0).then(dots));
        for (position, part) in parts.iter().enumerate().skip(first) {
            let width: usize = cells.iter().map(|cell| cell.width() + 1).sum();
            let is_full = cells.len() >= MOST_CELLS
                || width + columns(&clipped(&part.to_string(), 4)) + 8 > self.widest;
            if is_full && !cells.is_empty() {
                cells.push(dots());
                break;
            }
            let mut cell = self.cell(index, position, part);
            cell.text = clipped(&cell.text, self.widest.saturating_sub(width + 8).max(4));
            cells.push(Cell { is_changed: changed == Some(position), ..cell });
        }
        self.nodes[index].cells = cells;
    }
}
