//! Library code: the templates of built-ins, and the snippets that other forms are rewritten into.

use std::mem;

use super::build::{form_like, named_form};
use super::scope::Binding;
use super::{Expanded, Expander, bad_syntax, parts};
use crate::engine::builtins::Template;
use crate::engine::language::{Auxiliary, LibraryForm, Special, Within};
use crate::engine::source::{Datum, Identifier, Reader, Span};
use crate::engine::syntax::{Clause, Extent, Op, Piece, TestKind, VarKind};
use crate::engine::value::{ClosureKind, FunctionId, NodeId, Symbol, Value};

impl Expander {
    /// The templates are the first functions. The first node is library code too, and so stands for no place.
    pub(super) fn reserve_templates(&mut self) -> Expanded<()> {
        for _ in Template::ALL {
            self.reserve_function();
        }
        self.own_template("() #f").map(drop)
    }

    pub(super) fn template(&mut self, id: FunctionId, parameters: &[Datum], code: &Datum) -> Expanded<()> {
        let clause = self.within(id, |this| {
            let binders = parameters.iter().map(|name| this.binder_for(code, name, VarKind::Hidden));
            let binders: Vec<_> = binders.collect::<Expanded<_>>()?;
            this.bring_into_scope(&binders, false);
            this.expression(code).map(|body| Clause::fixed(binders, body))
        })?;
        self.program.functions[id.0 as usize].clauses = vec![clause];
        Ok(())
    }

    /// Expands library code, in which none of the user's bindings are in force.
    fn as_library<T>(
        &mut self,
        code: &str,
        origin: Option<Span>,
        inside: impl FnOnce(&mut Self, &[Datum]) -> Expanded<T>,
    ) -> Expanded<T> {
        let data = Reader::of_library_code(code).read_all()?;
        let origin = origin.and_then(|span| self.origin.or(Some(span)));
        let outer = mem::replace(&mut self.origin, origin);
        let result = self.scoped(|this| inside(this, &data));
        self.origin = outer;
        result
    }

    /// A template made for one form: `code` is a list of parameters and an expression.
    pub(super) fn own_template(&mut self, code: &str) -> Expanded<FunctionId> {
        let id = self.reserve_function();
        self.as_library(code, None, |this, data| this.template(id, data[0].children(), &data[1]))?;
        Ok(id)
    }

    /// The expression `code`, with `nodes` for `$0`, `$1` and so on.
    pub(super) fn snippet(&mut self, code: &str, nodes: &[NodeId], origin: Span) -> Expanded {
        self.as_library(code, Some(origin), |this, data| {
            for (index, node) in nodes.iter().enumerate() {
                let name = Symbol::new(&format!("${index}"));
                this.scope.bind(Identifier { name, scopes: data[0].scopes }, Binding::Node(*node));
            }
            this.expression(&data[0])
        })
    }

    pub(super) fn library_form(&mut self, kind: LibraryForm, form: &Datum) -> Expanded {
        match (kind, parts(form)) {
            (LibraryForm::Each, operands) => {
                let mut operands = self.expressions(operands)?;
                operands.push(self.constant(Value::Null, form.span));
                Ok(self.add(Op::Each.on(operands), Vec::new(), form.span))
            }
            (LibraryForm::Named, [name, lambda]) => {
                let node = self.expression(lambda)?;
                self.name_procedures(node, name.symbol());
                Ok(node)
            }
            (LibraryForm::Curried, _) => {
                let node = self.library_form(LibraryForm::Named, form)?;
                if let Op::Lambda { function, .. } = self.program[node].op {
                    self.set_closure_kind(function, ClosureKind::Curried);
                }
                Ok(node)
            }
            (LibraryForm::NotTail, [body]) => self.expression(body).map(|body| self.out_of_tail(body)),
            (LibraryForm::IfCallback, branches @ [_, _, _]) => {
                let nodes = self.expressions(branches)?;
                let shape = named_form("if", self.pieces(branches));
                let culprits = self.program[self.program[nodes[0]].function].vars[..2].to_vec();
                Ok(self.add(
                    Op::IfCallback { yes: nodes[1], no: nodes[2] }.on([nodes[0]]).using(culprits),
                    shape,
                    form.span,
                ))
            }
            (LibraryForm::Within(kind), [unseen @ .., shown]) => self.within_form(kind, unseen, shown),
            _ => Err(bad_syntax(form)),
        }
    }

    /// `(within-kind unseen ... (name part ...))`: a frame of that kind, which looks like the call that set
    /// it up. The body is the part that is a list, or the body of the part that is a `lambda`.
    fn within_form(&mut self, kind: Within, unseen: &[Datum], shown: &Datum) -> Expanded {
        let op = match kind {
            Within::Receive => Op::Receive,
            Within::Verdict => Op::Test(TestKind::Verdict),
            Within::Suite => Op::Extent(Extent::TestSuite),
            Within::Run => Op::Extent(Extent::RunTests),
            Within::Prompt => Op::Extent(Extent::Prompt),
            Within::Escape => Op::Extent(Extent::Escape),
            Within::Barrier => Op::Extent(Extent::Barrier),
            Within::Wind => Op::Extent(Extent::Wind),
            Within::Handler => Op::Extent(Extent::Handler),
            Within::Handling => Op::Extent(Extent::Handling),
            Within::Uncaught => Op::Extent(Extent::Uncaught),
            Within::Parameterization => Op::Extent(Extent::Parameterization),
        };
        let mut operands = Vec::new();
        let mut body = None;
        let mut shape = Vec::new();
        for part in parts(shown) {
            match (self.special_of(part), part.children()) {
                _ if self.is_auxiliary(part, Auxiliary::Ellipsis) => {
                    shape.pop();
                    shape.push(Piece::Spliced(operands.len() - 1));
                }
                (Some((Special::Lambda, _)), [_, _, inner]) => {
                    body = Some(self.expression(inner)?);
                    shape.extend(self.shape_of(part));
                }
                _ => {
                    let node = self.expression(part)?;
                    if part.list().is_some() {
                        body = Some(node)
                    } else {
                        operands.push(node)
                    }
                    shape.push(Piece::Child(node));
                }
            }
        }
        let serial =
            matches!(op, Op::Extent(Extent::Wind | Extent::Barrier)).then(|| self.serial(shown.span));
        operands.extend(self.expressions(unseen)?.into_iter().chain(serial).chain(body));
        Ok(self.add(op.on(operands), form_like(shown, shape), shown.span))
    }
}

/// The snippet `(head $0 $1 ...)`.
pub fn applied(head: &str, count: usize) -> String {
    format!("({head}{})", (0..count).map(|index| format!(" ${index}")).collect::<String>())
}
