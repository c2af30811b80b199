//! Forms that put off their body or stand guard over it: promises, streams, handlers, parameters and continuations.

use super::lambda::Formals;
use crate::engine::language::{Capture, Feature, Language, Position, Special};
use crate::engine::source::{Bracket, Datum, Span};
use crate::engine::syntax::expand::build::{bracketed, form_like, list, named_form};
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, parts, wrong};
use crate::engine::syntax::representation::observes_tail_positions;
use crate::engine::syntax::{Binder, Clause, Extent, Made, Op, Piece, Rule};
use crate::engine::value::{ClosureKind, NodeId, Value};

impl Expander {
    /// A promise of what `body` expands, as a part of a stream form: it looks like its body and takes no
    /// step. The same promise as a `delay` is how its function is written.
    fn promise(
        &mut self,
        role: ClosureKind,
        span: Span,
        body: impl FnOnce(&mut Self) -> Expanded,
    ) -> Expanded {
        let function = self.reserve_function();
        let body = self.within(function, body)?;
        let node = self.add(
            Op::Delay { body: function, made: Made::ByParent }.alone(),
            vec![Piece::Child(body)],
            span,
        );
        let written = self.add(
            Op::Delay { body: function, made: Made::InOwnStep }.alone(),
            named_form("delay", [Piece::Child(body)]),
            span,
        );
        self.close_function(function, vec![Clause::fixed(Vec::new(), body)], written);
        self.set_closure_kind(function, role);
        Ok(node)
    }

    fn promise_of(&mut self, role: ClosureKind, expression: &Datum) -> Expanded {
        self.promise(role, expression.span, |this| this.expression(expression))
    }

    fn construct(&mut self, form: &Datum, builtin: Value, operands: Vec<NodeId>) -> NodeId {
        let shape = form_like(form, (0..operands.len()).map(Piece::Operand));
        self.add(Op::Construct(builtin).on(operands), shape, form.span)
    }

    pub fn lazy_form(&mut self, special: Special, language: Language, form: &Datum) -> Expanded {
        let own = if language.has(Feature::ReentrantPromises) {
            ClosureKind::ReentrantPromise
        } else {
            ClosureKind::Promise
        };
        match (special, parts(form)) {
            (Special::Delay, body @ [_, ..]) => {
                let node =
                    self.promise(own, form.span, |this| this.inner_body(form, body, &mut Vec::new()))?;
                let Op::Delay { body, .. } = self.program[node].op else { return Err(bad_syntax(form)) };
                Ok(self.program[body].written)
            }
            (Special::ConsStream, [first, rest]) => {
                let operands = vec![self.expression(first)?, self.promise_of(own, rest)?];
                Ok(self.construct(form, language.builtin("cons"), operands))
            }
            (Special::StreamCons, [first, rest]) => {
                let operands = vec![
                    self.promise_of(ClosureKind::StreamElement, first)?,
                    self.promise_of(ClosureKind::StreamRest, rest)?,
                ];
                Ok(self.construct(form, language.builtin("stream-cons"), operands))
            }
            (Special::StreamLazy, [stream]) => {
                let operands = vec![self.promise_of(ClosureKind::StreamRest, stream)?];
                Ok(self.construct(form, language.builtin("stream-lazy"), operands))
            }
            (Special::Stream, elements) => {
                let operands = elements
                    .iter()
                    .map(|part| self.promise_of(ClosureKind::StreamElement, part))
                    .collect::<Expanded<_>>()?;
                Ok(self.construct(form, language.builtin("stream"), operands))
            }
            _ => Err(bad_syntax(form)),
        }
    }

    /// A body that is an operand of its form.
    pub fn inner_body(&mut self, form: &Datum, body: &[Datum], binders: &mut Vec<Binder>) -> Expanded {
        let node = self.body(form, body, binders)?;
        Ok(self.standalone(node, self.pieces(body)))
    }

    /// A form whose `body` runs inside it, after `operands`, which are written as `header`.
    pub fn extent(
        &mut self,
        extent: Extent,
        form: &Datum,
        header: &[Datum],
        mut operands: Vec<NodeId>,
        body: &[Datum],
    ) -> Expanded {
        operands.push(self.inner_body(form, body, &mut Vec::new())?);
        let shape =
            form_like(form, self.pieces(header).into_iter().chain([Piece::Operand(operands.len() - 1)]));
        Ok(self.add(Op::Extent(extent).on(operands), shape, form.span))
    }

    /// A frame that is not shown, around `body`.
    pub fn unseen_extent(&mut self, extent: Extent, body: NodeId) -> NodeId {
        self.add(Op::Extent(extent).on([body]), vec![Piece::Operand(0)], self.program[body].span)
    }

    /// `body`, where Racket does not have it in tail position although it looks so.
    pub fn out_of_tail(&mut self, body: NodeId) -> NodeId {
        if observes_tail_positions(&self.program.symbols) {
            self.unseen_extent(Extent::NotTail, body)
        } else {
            body
        }
    }

    /// The two expressions of each clause in `([a b] ...)`.
    pub fn pairs(&mut self, form: &Datum, clauses: &Datum) -> Expanded<Vec<NodeId>> {
        let mut nodes = Vec::new();
        for clause in clauses.list().ok_or_else(|| bad_syntax(form))? {
            nodes.extend(
                self.expressions(
                    clause
                        .list()
                        .filter(|pair| pair.len() == 2)
                        .ok_or_else(|| wrong(form, clause, "bad syntax"))?,
                )?,
            );
        }
        Ok(nodes)
    }

    pub fn serial(&mut self, span: Span) -> NodeId {
        self.add(Op::Serial.alone(), Vec::new(), span)
    }

    pub fn parameterize(&mut self, form: &Datum, clauses: &Datum, body: &[Datum]) -> Expanded {
        let written = self.pairs(form, clauses)?;
        let body = self.inner_body(form, body, &mut Vec::new())?;
        let serial = self.serial(form.span);
        let shape = |body: Piece| {
            let pairs = (0..written.len() / 2)
                .flat_map(|pair| bracketed(Bracket::Square, [2 * pair, 2 * pair + 1].map(Piece::Operand)));
            form_like(form, list(pairs).into_iter().chain([body]))
        };
        let mut binders = Vec::new();
        let mut guarded = Vec::new();
        for _ in written.chunks(2) {
            let held = [(); 3].map(|()| self.hidden());
            let [parameter, guard, value] = held.map(|binder| self.variable(binder.var, form.span));
            guarded.extend([parameter, self.snippet("($0 $1)", &[guard, value], form.span)?]);
            binders.extend(held);
        }
        let [plain, guarded] = [&written, &guarded].map(|pairs| {
            self.add(
                Op::Extent(Extent::Parameters).on([&pairs[..], &[serial, body]].concat()),
                shape(Piece::Operand(pairs.len() + 1)),
                form.span,
            )
        });
        let op = Op::Parameterize { plain, binders: binders.into(), guarded };
        Ok(self.add(op.on(written.clone()), shape(Piece::Child(body)), form.span))
    }

    pub fn capture(&mut self, kind: Capture, form: &Datum, name: &Datum, body: &[Datum]) -> Expanded {
        let formals = Formals { listed: std::slice::from_ref(name), rest: None };
        let mut binders = Vec::new();
        let lambda = self.silent_lambda(form, Language::DEFAULT, formals, body, &mut binders)?;
        let Op::Lambda { function, .. } = self.program[lambda].op else { return Err(bad_syntax(form)) };
        Ok(self.add_as(Op::Capture { kind, function }.alone().binding(binders), form))
    }

    pub fn with_handlers(
        &mut self,
        form: &Datum,
        position: Position,
        clauses: &Datum,
        body: &[Datum],
    ) -> Expanded {
        let operands = self.pairs(form, clauses)?;
        if operands.is_empty() && observes_tail_positions(&self.program.symbols) {
            let then = self.inner_body(form, body, &mut Vec::new())?;
            return Ok(self.rewriting(form, Rule::Return, then, &[]));
        }
        let for_each = |piece: fn(usize) -> String| (0..operands.len() / 2).map(piece).collect::<String>();
        let parameters = for_each(|n| format!("p{n} h{n} "));
        let tests = match position {
            Position::Tail => for_each(|n| format!("[(p{n} e) (h{n} e)] ")),
            Position::NotTail => for_each(|n| format!("[(p{n} e) (not-tail (h{n} e))] ")),
        };
        let dispatch = self.own_template(&format!("({parameters}e) (cond {tests}[else (raise e)])"))?;
        self.extent(Extent::Handlers { dispatch }, form, std::slice::from_ref(clauses), operands, body)
    }
}
