//! Read-back: code, its environment and its values, as the term that substitution would have made.

use std::ops::Range;

use compact_str::CompactString;

use super::names::Names;
use super::parts::Parts;
use super::{Class, Figure, Term, Token, View};
use crate::engine::machine::{Machine, Thread};
use crate::engine::source::Bracket;
use crate::engine::stack::deeper;
use crate::engine::syntax::{Node, Op, Piece, Program, VarKind};
use crate::engine::value::print::Sink;
use crate::engine::value::{
    Closure, Entry, Env, LocationKey, NodeId, StructProc, StructType, Value, VarId, eq,
};

/// What a term takes besides its tokens, in tokens.
const TERM_OVERHEAD: usize = 3;

/// Where the locations of some code's free variables are.
#[derive(Clone, Copy)]
pub enum Bindings<'m> {
    /// In an activation of the function that the node `of` is in.
    Active {
        slots: &'m [LocationKey],
        env: Env,
        of: NodeId,
    },
    /// In a closure. `own` is the location of the definition that is being shown, if any.
    Closed {
        closure: &'m Closure,
        own: Option<LocationKey>,
    },
    /// In the definition that has made this type.
    OfType(&'m StructType),
    None,
}

/// How far a form has got with its operands.
#[derive(Clone, Copy, Default)]
pub struct Progress<'m> {
    pub values: &'m [Value],
    /// Whether the next operand is being evaluated, and so is a hole.
    pub running: bool,
    /// A value whose tokens are to be noted.
    pub watched: Option<usize>,
}

pub struct Writer<'m> {
    pub(super) machine: &'m Machine,
    pub(super) program: &'m Program,
    pub(super) names: &'m Names,
    pub view: View,
    pub(super) tokens: Vec<Token>,
    /// The number of tokens past which the rest is folded.
    pub(super) limit: usize,
    /// Of the view's budget, when the present term was begun.
    pub(super) tokens_left: usize,
    /// How many values the one being written is inside of, by way of procedures.
    pub(super) nested_values: usize,
    /// The binders that are in scope, outermost first. Those before `boundary` are outside the procedure
    /// whose text is being substituted, and must not capture anything in it.
    pub(super) open: Vec<VarId>,
    pub(super) boundary: usize,
    pub(super) renamed: Vec<VarId>,
    /// The promises that what is being written is inside of.
    pub(super) open_promises: Vec<crate::engine::value::ObjectKey>,
    /// Whether the node that is being written comes from a macro's template.
    pub(super) is_introduced: bool,
    pub watched: Option<Range<usize>>,
    pub folded: bool,
    pub figures: Vec<Figure>,
    /// If they are being asked for, the entries that have been mentioned.
    pub mentioned: Option<Vec<Entry>>,
    /// If large values are to be written only once.
    pub(super) parts: Option<&'m mut Parts>,
    /// How many things it has written that no part may hold.
    pub(super) unshareable: usize,
    /// The rest of the way to the last step's result, if that may lead into a part.
    pub(super) result_path: Vec<usize>,
}

impl<'m> Writer<'m> {
    pub fn new(machine: &'m Machine, names: &'m Names, view: View) -> Self {
        let program = &machine.program;
        let tokens = Vec::new();
        let open = Vec::new();
        let renamed = Vec::new();
        Writer {
            machine,
            program,
            names,
            view,
            tokens,
            limit: 0,
            tokens_left: view.budget.map_or(usize::MAX, |budget| budget.tokens(machine)),
            nested_values: 0,
            open,
            boundary: 0,
            is_introduced: false,
            renamed,
            open_promises: Vec::new(),
            watched: None,
            folded: false,
            figures: Vec::new(),
            mentioned: None,
            parts: None,
            unshareable: 0,
            result_path: Vec::new(),
        }
    }

    /// The term that `write` writes. If a binder turns out to capture a name, it is written again, renamed.
    pub fn term(&mut self, write: impl Fn(&mut Self)) -> Term {
        self.renamed.clear();
        loop {
            let known = self.renamed.len();
            self.limit = self.view.code.min(self.tokens_left);
            self.tokens.reserve(30);
            if let Some(parts) = &mut self.parts {
                parts.begin_term();
            }
            write(self);
            if self.renamed.len() == known {
                return self.take_term();
            }
            self.tokens.clear();
        }
    }

    /// A deep continuation is a million small terms, so none keeps room to spare.
    fn take_term(&mut self) -> Term {
        const LARGE: usize = 4096;
        self.spend(self.tokens.len() + TERM_OVERHEAD);
        if self.tokens.len() > LARGE {
            return Term(std::mem::take(&mut self.tokens));
        }
        let mut tokens = Vec::with_capacity(self.tokens.len());
        tokens.append(&mut self.tokens);
        Term(tokens)
    }

    pub(super) fn spend(&mut self, tokens: usize) {
        self.tokens_left = self.tokens_left.saturating_sub(tokens);
        self.folded |= self.tokens_left == 0;
    }

    #[inline(always)]
    pub fn push(&mut self, token: Token) {
        self.tokens.push(token);
    }

    /// `(keyword ...)` around what `inside` writes.
    pub fn form(&mut self, keyword: &'static str, inside: impl FnOnce(&mut Self)) {
        self.tokens.extend([
            Token::Open(Bracket::Round),
            Token::Atom(Class::Keyword, CompactString::const_new(keyword)),
        ]);
        inside(self);
        self.push(Token::Close(Bracket::Round));
    }

    /// The frame at `depth`; with a hole if something is `running` inside it.
    pub fn frame(&mut self, thread: &'m Thread, depth: usize, running: bool, watched: Option<usize>) {
        let frame = thread.frames[depth];
        let values = thread.values_of(depth);
        let node = &self.program[frame.node];
        let bindings = Bindings::Active { slots: &thread.slots, env: frame.env, of: frame.node };
        let operands = node.operands.len();
        if matches!(node.op, Op::Each) {
            self.each(values, running);
        } else if let (Op::Need(_), Some(held)) = (&node.op, values.last()) {
            if running { self.push(Token::Hole) } else { self.value(held) }
        } else if values.len() + usize::from(running) > operands {
            self.form("begin", |writer| {
                match values.get(operands) {
                    Some(value) => writer.value(value),
                    None => writer.push(Token::Hole),
                }
                writer.shape(
                    node,
                    &node.shape,
                    bindings,
                    Progress { values: &values[..operands], ..Progress::default() },
                );
            });
        } else {
            self.shape(node, &node.shape, bindings, Progress { values, running, watched });
        }
    }

    /// `(g result ... [] (f row ...) ...)`
    fn each(&mut self, values: &[Value], running: bool) {
        let [collector, function, rows, results, ..] = values else { return };
        self.push(Token::Open(Bracket::Round));
        self.value(collector);
        let room = self.view.value.min(self.tokens_left);
        let recent: Vec<_> = results.items().take(room / 2).collect();
        if results.list_length() > Some(recent.len()) {
            self.elide();
        }
        recent.into_iter().rev().for_each(|result| self.value(result));
        self.tokens.extend(running.then_some(Token::Hole));
        let limit = self.tokens.len().saturating_add(room);
        for row in rows.items() {
            if self.tokens.len() >= limit {
                self.elide();
                break;
            }
            self.push(Token::Open(Bracket::Round));
            [function].into_iter().chain(row.items()).for_each(|value| self.value(value));
            self.push(Token::Close(Bracket::Round));
        }
        self.push(Token::Close(Bracket::Round));
    }

    /// An expression that has not been started on.
    pub fn code(&mut self, id: NodeId, bindings: Bindings<'m>) {
        let node = &self.program[id];
        match node.op {
            _ if self.tokens.len() >= self.limit && node.shape.len() > 1 => self.elide(),
            Op::Each => {
                let values: Vec<_> =
                    node.operands.iter().filter_map(|operand| self.known_value(*operand, bindings)).collect();
                self.each(&values, false);
            }
            Op::Spelling { ref spelled, then }
                if spelled
                    .iter()
                    .any(|var| self.location(*var, bindings).is_some() || self.renamed.contains(var)) =>
            {
                deeper(|| self.code(then, bindings))
            }
            Op::QuotedPairs { cache, .. } if let Some(made) = self.machine.top_level[cache.0 as usize] => {
                self.value(&self.machine.store.location(made).value)
            }
            Op::Default(target)
                if self
                    .location(target.var, bindings)
                    .is_some_and(|key| !matches!(self.machine.store.location(key).value, Value::Unset)) => {}
            _ => deeper(|| self.shape(node, &node.shape, bindings, Progress::default())),
        }
    }

    /// The value of a template's parameter or constant.
    fn known_value(&self, id: NodeId, bindings: Bindings) -> Option<Value> {
        match &self.program[id].op {
            Op::Constant(value) => Some(value.clone()),
            Op::Variable { target, .. } => {
                Some(self.machine.store.location(self.location(target.var, bindings)?).value.clone())
            }
            _ => None,
        }
    }

    fn shape(&mut self, node: &'m Node, pieces: &'m [Piece], bindings: Bindings<'m>, progress: Progress) {
        let outer = self.open.len();
        self.open.extend(&node.binds);
        for piece in pieces {
            self.is_introduced = node.is_introduced;
            match piece {
                Piece::Open(bracket) => self.open(bracket),
                Piece::Close(bracket) => self.close(*bracket),
                Piece::Prefix(text) => self.prefix(text),
                Piece::Keyword(name) => {
                    self.keyword(if pieces.len() > 1 { Class::Keyword } else { Class::Name }, *name, outer)
                }
                Piece::Auxiliary(name) => self.keyword(Class::Name, *name, self.open.len()),
                Piece::Macro(name) => {
                    self.keep_free(name.name());
                    let class = if pieces.len() > 1 { Class::Keyword } else { Class::Name };
                    self.push(Token::Atom(class, CompactString::const_new(name.name())));
                }
                Piece::Literal(text) => self.push(Token::Atom(Class::Name, (**text).into())),
                Piece::Label(text) => self.push(Token::Atom(Class::Label, (**text).into())),
                Piece::Value(Value::StructProc(procedure)) => self.written_procedure(procedure, bindings),
                Piece::Value(value) => self.value(value),
                Piece::Var(var) => self.variable(*var, bindings),
                Piece::Child(child) => self.code(*child, bindings),
                Piece::Rest { .. } if self.tokens.len() >= self.limit => self.elide(),
                Piece::Rest { of, from } => {
                    let rest = &self.program[*of];
                    deeper(|| {
                        self.shape(
                            rest,
                            &rest.shape[*from..rest.shape.len() - 1],
                            bindings,
                            Progress::default(),
                        )
                    });
                }
                Piece::Operand(index) | Piece::Spliced(index) => {
                    self.open.truncate(outer);
                    self.operand(
                        node.operands[*index],
                        *index,
                        matches!(piece, Piece::Spliced(_)),
                        bindings,
                        progress,
                    );
                    self.open.extend(&node.binds);
                }
            }
        }
        self.open.truncate(outer);
    }

    fn operand(
        &mut self,
        id: NodeId,
        index: usize,
        spliced: bool,
        bindings: Bindings<'m>,
        progress: Progress,
    ) {
        let start = self.tokens.len();
        let op = &self.program[id].op;
        match progress.values.get(index) {
            None if progress.running && index == progress.values.len() => self.push(Token::Hole),
            given if spliced => {
                let list = given.cloned().or_else(|| self.known_value(id, bindings)).unwrap_or(Value::Null);
                let room = self.view.value.min(self.tokens_left);
                list.items().take(room).for_each(|item| self.value(item));
                if list.list_length() > Some(room) {
                    self.elide();
                }
            }
            Some(Value::Gone) => {}
            // A constant stays as it was written: `empty`, say.
            Some(value)
                if !matches!(value, Value::Unmade)
                    && !matches!(op, Op::Constant(same) if eq(same, value)) =>
            {
                self.value(value)
            }
            _ => self.code(id, bindings),
        }
        if progress.watched == Some(index) {
            self.watched = Some(start..self.tokens.len());
        }
    }

    /// `None` for a variable that is bound within the term, or at the top level.
    fn location(&self, var: VarId, bindings: Bindings) -> Option<LocationKey> {
        if self.open[self.boundary..].contains(&var) {
            return None;
        }
        match bindings {
            Bindings::Active { slots, env, of } => {
                let slot =
                    self.program[self.program[of].function].vars.iter().position(|known| *known == var)?;
                Some(slots[env.start as usize + slot])
            }
            Bindings::Closed { closure, own } => {
                let function = &self.program[closure.function];
                let index =
                    function.captures.iter().position(|(_, slot)| function.vars[slot.0 as usize] == var);
                index
                    .map(|index| closure.captured[index])
                    .or(own.filter(|own| self.machine.store.location(*own).var == var))
            }
            Bindings::OfType(made) => {
                let own = made.lineage().find(|of| of.declaration == Some(var))?;
                own.generation.as_ref().map(|generation| generation.home)
            }
            Bindings::None => None,
        }
    }

    /// A procedure of a structure type as code names it. Which type a local one is of depends on the bindings.
    fn written_procedure(&mut self, procedure: &StructProc, bindings: Bindings) {
        let is_local = |var: &VarId| matches!(self.program[*var].kind, VarKind::LocalType(_));
        let Some(declaration) = procedure.of.declaration.filter(is_local) else {
            return self.struct_procedure(procedure);
        };
        let Some(home) = self.location(declaration, bindings) else {
            return self.bound_struct_procedure(procedure, declaration);
        };
        let serial = self.machine.store.location(home).serial;
        let suffix = self.names.type_suffix(self.program, declaration, Some(serial));
        self.suffixed(procedure.name, procedure.end_of_type_name(), &suffix);
    }

    fn variable(&mut self, var: VarId, bindings: Bindings<'m>) {
        if self.program[var].kind == VarKind::TopLevel {
            self.keep_free(self.program[var].name.name());
            self.mention(self.machine.top_level[var.0 as usize].map(Entry::Location));
            return self.push(Token::Atom(Class::Location, self.names.written(self.program, var)));
        }
        match self.location(var, bindings) {
            Some(key) if self.program[var].shown => self.entry_name(Entry::Location(key)),
            Some(key) => self.value(&self.machine.store.location(key).value),
            None if let Some(name) = self.new_name(var) => self.push(Token::Atom(Class::Renamed, name)),
            None => self.push(Token::Atom(Class::Name, self.names.written(self.program, var))),
        }
    }

    pub(super) fn mention(&mut self, entry: Option<Entry>) {
        if let Some(mentioned) = &mut self.mentioned {
            mentioned.extend(entry);
        }
    }

    pub fn entry_name(&mut self, entry: Entry) {
        let name = self.names.label(self.program, self.machine.label(entry));
        self.avoid_capture(&name, self.open.len());
        self.mention(Some(entry));
        self.push(Token::Atom(name.class(), name.text));
    }
}
