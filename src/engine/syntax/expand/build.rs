//! Making nodes, variables and functions, and working out shapes and free variables.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::scope::{Binding, Variable};
use super::{Expanded, Expander};
use crate::engine::source::{Bracket, Datum, Form, Identifier, Scopes, Span};
use crate::engine::stack::deeper;
use crate::engine::syntax::{
    Binder, Clause, Function, Home, Node, Op, Piece, Rule, Slot, Target, Var, VarKind,
};
use crate::engine::value::print::{Mode, Style, write_symbol};
use crate::engine::value::{self, Arity, FunctionId, NodeId, Pairs, Signature, Store, Symbol, Value, VarId};

#[derive(Clone)]
pub struct OpenFunction {
    id: FunctionId,
    slots: FxHashMap<VarId, Slot>,
}

/// What a datum became.
#[derive(Clone, Copy)]
pub enum Role {
    Expression(NodeId),
    Var(VarId),
    /// The name of a form, within code that has not been expanded as it stands.
    Keyword(Symbol),
    /// Likewise the name of one of the program's own macros.
    Macro(Symbol),
    /// It has no part in a run.
    Unshown,
}

/// A node in the making.
pub struct Draft {
    op: Op,
    operands: Vec<NodeId>,
    binds: Vec<VarId>,
    /// Variables that it needs but does not show.
    uses: Vec<VarId>,
}

impl Op {
    pub(super) fn on(self, operands: impl Into<Vec<NodeId>>) -> Draft {
        Draft { op: self, operands: operands.into(), binds: Vec::new(), uses: Vec::new() }
    }

    pub(super) fn alone(self) -> Draft {
        self.on([])
    }
}

impl Draft {
    pub fn binding(mut self, binders: impl IntoIterator<Item = Binder>) -> Draft {
        self.binds.extend(binders.into_iter().map(|binder| binder.var));
        self
    }

    pub fn binding_vars(mut self, vars: impl IntoIterator<Item = VarId>) -> Draft {
        self.binds.extend(vars);
        self
    }

    pub fn using(mut self, vars: impl IntoIterator<Item = VarId>) -> Draft {
        self.uses.extend(vars);
        self
    }
}

pub fn list(items: impl IntoIterator<Item = Piece>) -> Vec<Piece> {
    bracketed(Bracket::Round, items)
}

pub fn bracketed(bracket: Bracket, items: impl IntoIterator<Item = Piece>) -> Vec<Piece> {
    [Piece::open(bracket)].into_iter().chain(items).chain([Piece::Close(bracket.closer())]).collect()
}

/// `(name item ...)`
pub fn named_form(name: &str, items: impl IntoIterator<Item = Piece>) -> Vec<Piece> {
    list([Piece::keyword(name)].into_iter().chain(items))
}

/// `items` inside the brackets that `datum` has.
pub fn bracketed_like(datum: &Datum, items: impl IntoIterator<Item = Piece>) -> Vec<Piece> {
    match datum.form {
        Form::List(bracket, _) | Form::Dotted(bracket, _) => bracketed(bracket, items),
        _ => list(items),
    }
}

/// `items` after the name that `form` starts with.
pub fn form_like(form: &Datum, items: impl IntoIterator<Item = Piece>) -> Vec<Piece> {
    bracketed_like(
        form,
        form.children().first().and_then(Datum::symbol).map(Piece::Keyword).into_iter().chain(items),
    )
}

impl Expander {
    /// Adds a node of the given shape. Children that are its operands are marked as such.
    pub(super) fn add(&mut self, draft: Draft, mut shape: Vec<Piece>, span: Span) -> NodeId {
        let Draft { op, mut operands, binds, uses: mut later } = draft;
        let mut unplaced: FxHashMap<_, _> =
            operands.iter().enumerate().map(|(index, id)| (*id, index)).collect();
        for piece in &shape {
            if let Piece::Operand(index) | Piece::Spliced(index) = piece {
                unplaced.remove(&operands[*index]);
            }
        }
        for piece in &mut shape {
            match *piece {
                Piece::Child(id) if unplaced.contains_key(&id) => {
                    *piece = Piece::Operand(unplaced.remove(&id).unwrap_or_default())
                }
                Piece::Child(id) | Piece::Rest { of: id, .. } => later.extend(self.free_of(id)),
                Piece::Var(var) if !self.is_top_level(var) => later.push(var),
                _ => {}
            }
        }
        later.extend(
            operands
                .iter()
                .filter(|id| self.program[**id].op.is_made_by_parent())
                .flat_map(|id| self.free_of(*id)),
        );
        if self.is_lazy_at(span) {
            self.force_operands(&op, &mut operands);
        }
        let mut bound = binds.clone();
        bound.sort_unstable();
        later.retain(|var| bound.binary_search(var).is_err());
        let later = sorted(later);
        let free = sorted(operands.iter().flat_map(|id| self.free_of(*id)).chain(&later).copied().collect());
        let node = Node {
            watches: matches!(op, Op::Decide { .. } | Op::Extent(crate::engine::syntax::Extent::Mark)),
            op,
            operands: operands.into(),
            shape: shape.into(),
            binds: binds.into(),
            span: self.origin.unwrap_or(span),
            is_introduced: self.macros.is_introduced,
            function: self.current().id,
            free: free.iter().map(|var| self.slot(*var)).collect(),
            free_later: later.iter().map(|var| self.slot(*var)).collect(),
        };
        self.program.nodes.push(node);
        self.free.push(free.into());
        NodeId(self.free.len() as u32 - 1)
    }

    /// Adds a node that is written as `form` is.
    pub(super) fn add_as(&mut self, draft: Draft, form: &Datum) -> NodeId {
        let shape = self.shape_of(form);
        self.add(draft, shape, form.span)
    }

    /// The shape of a form whose parts have been expanded.
    pub(super) fn shape_of(&self, form: &Datum) -> Vec<Piece> {
        let mut shape = Vec::new();
        self.spell(form, &mut shape);
        if let (Some(Piece::Open(_)), Some(Piece::Literal(_) | Piece::Auxiliary(_)), Some(name)) =
            (shape.first(), shape.get(1), form.head())
        {
            shape[1] = Piece::keyword(name);
        }
        shape
    }

    pub(super) fn pieces<'d>(&self, data: impl IntoIterator<Item = &'d Datum>) -> Vec<Piece> {
        let mut pieces = Vec::new();
        data.into_iter().for_each(|datum| self.piece(datum, &mut pieces));
        pieces
    }

    fn piece(&self, datum: &Datum, shape: &mut Vec<Piece>) {
        match self.roles.get(&datum.id) {
            Some(Role::Expression(node)) => shape.push(Piece::Child(*node)),
            Some(Role::Var(var)) => shape.push(Piece::Var(*var)),
            Some(Role::Keyword(name)) => shape.push(Piece::Keyword(*name)),
            Some(Role::Macro(name)) => shape.push(Piece::Macro(*name)),
            Some(Role::Unshown) => {}
            None => deeper(|| self.spell(datum, shape)),
        }
    }

    fn spell(&self, datum: &Datum, shape: &mut Vec<Piece>) {
        let items = datum.children();
        let prefix = match datum.head() {
            Some("quote") => Some("'"),
            Some("quasiquote") => Some("`"),
            Some("unquote") => Some(","),
            Some("unquote-splicing") => Some(",@"),
            Some("syntax") => Some("#'"),
            Some("quasisyntax") => Some("#`"),
            Some("unsyntax") => Some("#,"),
            Some("unsyntax-splicing") => Some("#,@"),
            _ => None,
        };
        match (&datum.form, prefix) {
            (Form::List(Bracket::Prefix, _), Some(prefix)) => {
                shape.extend([Piece::Prefix(prefix)].into_iter().chain(self.pieces(&items[1..])))
            }
            (Form::List(bracket, _), _) => {
                shape.push(Piece::open(*bracket));
                items.iter().for_each(|item| self.piece(item, shape));
                shape.push(Piece::Close(bracket.closer()));
            }
            (Form::Dotted(bracket, _), _) => {
                let (front, last) = items.split_at(items.len() - 1);
                shape.extend(bracketed(
                    *bracket,
                    [self.pieces(front), vec![Piece::Literal(".".into())], self.pieces(last)].concat(),
                ));
            }
            (Form::Vector(_), _) => {
                shape.extend([vec![Piece::Open("#(")], self.pieces(items), vec![Piece::Close(')')]].concat())
            }
            (Form::Box(_), _) => shape.extend([Piece::Prefix("#&")].into_iter().chain(self.pieces(items))),
            (Form::Symbol(name), _) if matches!(self.binding_of(datum), Some(Binding::Special(..))) => {
                shape.push(Piece::Auxiliary(*name))
            }
            (Form::Symbol(name), _) => shape.push(Piece::Literal(write_symbol(name.name()).into())),
            (Form::Atom(value), _) => shape.push(Piece::Value(value.clone())),
            (Form::Table(flavor, contents), _)
                if datum.walk().any(|part| self.roles.contains_key(&part.id)) =>
            {
                shape.push(Piece::Open(flavor.equality().table_opener()));
                for [key, value] in contents.as_chunks().0 {
                    shape.extend(list(
                        [self.pieces([key]), vec![Piece::Literal(".".into())], self.pieces([value])].concat(),
                    ));
                }
                shape.push(Piece::Close(')'));
            }
            (Form::Keyword(_) | Form::Table(..), _) => {
                let (Ok(text) | Err(text)) = Style::PLAIN.text(
                    &Store::default(),
                    &datum.to_value(Pairs::Immutable),
                    Mode::Write,
                    usize::MAX,
                );
                let is_keyword = matches!(datum.form, Form::Keyword(_));
                shape.push(if is_keyword { Piece::Label(text.into()) } else { Piece::Literal(text.into()) });
            }
        }
    }

    pub(super) fn free_of(&self, node: NodeId) -> &[VarId] {
        &self.free[node.0 as usize]
    }

    pub(super) fn constant(&mut self, value: Value, span: Span) -> NodeId {
        self.add(Op::Constant(value.clone()).alone(), vec![Piece::Value(value)], span)
    }

    /// `(function argument ...)`
    pub(super) fn call(&mut self, operands: Vec<NodeId>, span: Span) -> NodeId {
        let shape = list((0..operands.len()).map(Piece::Operand));
        self.add(Op::Call.on(operands), shape, span)
    }

    /// A form that takes one step, to `then`.
    pub(super) fn rewriting(&mut self, form: &Datum, rule: Rule, then: NodeId, binders: &[Binder]) -> NodeId {
        self.add_as(Op::Rewrite { rule, then }.alone().binding(binders.iter().copied()), form)
    }

    fn current(&mut self) -> &mut OpenFunction {
        self.open.last_mut().expect("every node belongs to a function")
    }

    fn slot(&mut self, var: VarId) -> Slot {
        let OpenFunction { id, slots } = self.open.last_mut().expect("every variable belongs to a function");
        let vars = &mut self.program.functions[id.0 as usize].vars;
        *slots.entry(var).or_insert_with(|| {
            vars.push(var);
            Slot(vars.len() as u32 - 1)
        })
    }

    pub(super) fn is_top_level(&self, var: VarId) -> bool {
        matches!(self.program[var].kind, VarKind::TopLevel | VarKind::Declaration(_))
    }

    pub(super) fn var_mut(&mut self, var: VarId) -> &mut Var {
        &mut self.program.vars[var.0 as usize]
    }

    pub(super) fn new_var(&mut self, name: Symbol, kind: VarKind) -> VarId {
        self.program.vars.push(Var {
            name,
            written: name,
            scopes: Scopes::NONE,
            kind,
            assigned: false,
            is_of_module: false,
            keeps_name: false,
            recursive: false,
            function_definition: None,
            shown: true,
            family: 0,
            type_names: Box::default(),
        });
        VarId(self.program.vars.len() as u32 - 1)
    }

    pub(super) fn new_binder(&mut self, name: Symbol, kind: VarKind) -> Binder {
        let var = self.new_var(name, kind);
        Binder { var, slot: self.slot(var) }
    }

    pub(super) fn hidden(&mut self) -> Binder {
        self.new_binder(Symbol::new("value"), VarKind::Hidden)
    }

    /// A variable for the name `name`, not yet in scope.
    pub(super) fn binder_for(&mut self, form: &Datum, name: &Datum, kind: VarKind) -> Expanded<Binder> {
        let symbol = name.symbol().ok_or_else(|| super::wrong(form, name, "not an identifier"))?;
        let binder = self.new_binder(symbol, kind);
        self.var_mut(binder.var).scopes = name.scopes;
        self.note_binder(name.identifier());
        self.roles.insert(name.id, Role::Var(binder.var));
        Ok(binder)
    }

    pub(super) fn bring_into_scope(&mut self, binders: &[Binder], assignable: bool) {
        for Binder { var, .. } in binders {
            self.scope.bind(
                Identifier { name: self.program[*var].name, scopes: self.program[*var].scopes },
                Binding::Variable(Variable { assignable, ..Variable::plain(*var) }),
            );
        }
    }

    pub(super) fn target(&mut self, var: VarId) -> Target {
        Target { var, home: if self.is_top_level(var) { Home::TopLevel } else { Home::Slot(self.slot(var)) } }
    }

    pub(super) fn variable(&mut self, var: VarId, span: Span) -> NodeId {
        let target = self.target(var);
        self.add(Op::Variable { target, silent: false }.alone(), vec![Piece::Var(var)], span)
    }

    /// A function that has its number, but no body yet.
    pub(super) fn reserve_function(&mut self) -> FunctionId {
        let signature = Rc::new(Signature::new(None, None, Arity::NONE));
        let function = Function {
            clauses: Vec::new(),
            vars: Vec::new(),
            captures: Box::default(),
            signature,
            written: NodeId(0),
        };
        self.program.functions.push(function);
        FunctionId(self.program.functions.len() as u32 - 1)
    }

    /// Expands `inside` as part of the function `id`.
    pub(super) fn within<T>(&mut self, id: FunctionId, inside: impl FnOnce(&mut Self) -> T) -> T {
        let slots = self.program[id].vars.iter().zip(0..).map(|(var, slot)| (*var, Slot(slot))).collect();
        self.open.push(OpenFunction { id, slots });
        let result = self.scoped(inside);
        self.open.pop();
        result
    }

    /// Completes the function `id`, whose closures are made and shown by the node `written`.
    pub(super) fn close_function(&mut self, id: FunctionId, clauses: Vec<Clause>, written: NodeId) {
        let free = self.free_of(written).to_vec();
        let outer: Vec<_> = free.iter().map(|var| self.slot(*var)).collect();
        let inner: Vec<_> = self.within(id, |this| free.iter().map(|var| this.slot(*var)).collect());
        let arity = clauses.iter().fold(Arity::NONE, |arity, clause| arity.or(clause.arity));
        let needs_keywords =
            clauses.iter().flat_map(|clause| &clause.keywords).any(|parameter| parameter.is_required);
        let place = self.procedure_place(self.program[written].span);
        let function = &mut self.program.functions[id.0 as usize];
        function.captures = outer.into_iter().zip(inner).collect();
        function.signature = Rc::new(Signature { needs_keywords, ..Signature::new(None, place, arity) });
        function.clauses = clauses;
        function.written = written;
    }

    pub(super) fn set_closure_kind(&mut self, function: FunctionId, role: value::ClosureKind) {
        Rc::make_mut(&mut self.program.functions[function.0 as usize].signature).role = role;
    }

    /// Racket keeps the last 19 characters of a longer path.
    fn procedure_place(&self, span: Span) -> Option<String> {
        let source = self.program.sources.get(span.file)?;
        let path = source.path.as_deref()?;
        let place = source.place(span.start as usize);
        let cut = path.char_indices().rev().nth(19).and(path.char_indices().rev().nth(18));
        let shown = cut.map_or(path.to_owned(), |(at, _)| format!("...{}", &path[at..]));
        Some(format!("{shown}:{}:{}", place.line, place.column))
    }
}

fn sorted(mut vars: Vec<VarId>) -> Vec<VarId> {
    vars.sort_unstable();
    vars.dedup();
    vars
}
