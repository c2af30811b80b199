//! Bodies: sequences of definitions and expressions.

use rustc_hash::FxHashSet;

use super::build::{list, named_form};
use super::definitions::{Context, Definitions};
use super::{Expanded, Expander, bad_syntax, parts, wrong};
use crate::engine::language::{Feature, Special};
use crate::engine::source::{Datum, Diagnostic, Span};
use crate::engine::stack::deeper;
use crate::engine::syntax::{Binder, Leaves, Op, Piece, Rule, Target};
use crate::engine::value::{NodeId, Value, VarId};

impl Expander {
    /// `(begin node ...)`. With `prints`, each value that is dropped is printed, as at a module's top level.
    pub(super) fn begin(&mut self, nodes: &[NodeId], prints: bool, span: Span) -> NodeId {
        let (&last, leading) = nodes.split_last().expect("a sequence has been checked not to be empty");
        let mut rest = last;
        let mut shown = Piece::Child(last);
        // The Reference goes from (begin v e) to e; How to Design Programs stops at (begin e) on the way.
        if leading.is_empty() || self.policy().substitutes() {
            rest = self.add(
                Op::Rewrite { rule: Rule::Begin, then: last }.alone(),
                named_form("begin", [shown.clone()]),
                span,
            );
        }
        for &first in leading.iter().rev() {
            let op =
                if prints { Op::Print { then: rest } } else { Op::Rewrite { rule: Rule::Begin, then: rest } };
            rest = self.add(op.on([first]), named_form("begin", [Piece::Operand(0), shown]), span);
            shown = Piece::rest(rest);
        }
        rest
    }

    /// The one node itself, or a `begin` of several.
    pub(super) fn sequence(&mut self, nodes: &[NodeId], span: Span) -> NodeId {
        if let [only] = nodes { *only } else { self.begin(nodes, false, span) }
    }

    /// The body of `form`. The variables that it defines are added to `binders`, for `form` to bind.
    pub(super) fn body(&mut self, form: &Datum, data: &[Datum], binders: &mut Vec<Binder>) -> Expanded {
        self.body_with(form, data, binders, |_, last| Ok(last))
    }

    /// A body whose last expression is put through `finish`.
    pub(super) fn body_with(
        &mut self,
        form: &Datum,
        data: &[Datum],
        binders: &mut Vec<Binder>,
        finish: impl FnOnce(&mut Self, NodeId) -> Expanded,
    ) -> Expanded {
        let (Some(first), Some(last)) = (data.first(), data.last()) else { return Err(bad_syntax(form)) };
        self.scoped(|this| {
            let mut definitions = Definitions::new(Context::Local);
            let mut forms = Vec::new();

            let may_define = |form: &Datum| {
                this.special_of(form)
                    .is_none_or(|(_, language)| !language.has(Feature::NoInternalDefinitions))
            };
            let defines = data.iter().all(may_define);
            if defines {
                data.iter().try_for_each(|datum| this.gather(datum, &mut definitions, &mut forms))?;
            } else {
                forms.extend(data);
            }
            let defining =
                forms.iter().rposition(|form| defines && this.is_definition(form)).map_or(0, |last| last + 1);
            if defining == forms.len() && !forms.last().is_some_and(|last| this.ends_in_expression(last)) {
                return Err(Diagnostic::error(
                    last.span,
                    "begin (possibly implicit): the last form is not an expression",
                ));
            }
            // A macro may give both definitions and the result.
            let ends_in_expansion = defining == forms.len();
            let defining = defining - usize::from(ends_in_expansion);
            let mut leading = this.local_forms(&forms[..defining], &definitions)?;
            let mut trailing = match ends_in_expansion {
                true => vec![this.expanded_forms(forms[defining], &definitions, Leaves::Void)?],
                false => this.expressions(forms[defining..].iter().copied())?,
            };
            this.rewrite_macro_definitions(&forms, &mut leading, &definitions)?;
            if this
                .special_of(form)
                .is_some_and(|(_, language)| language.has(Feature::SimultaneousDefinitions))
            {
                leading = this.at_once(leading)?;
            }
            if let Some(result) = trailing.last_mut() {
                *result = finish(this, *result)?;
            }
            binders.extend(&definitions.binders);
            let first = data.iter().find(|datum| !this.passes_over(datum)).unwrap_or(first);
            Ok(this.block(&definitions.binders, leading, &trailing, first.span.through(last.span)))
        })
    }

    /// Declares what `datum` defines. A `begin` that holds definitions gives its own forms instead.
    fn gather<'d>(
        &mut self,
        datum: &'d Datum,
        definitions: &mut Definitions,
        forms: &mut Vec<&'d Datum>,
    ) -> Expanded<()> {
        self.declare_within(datum, definitions)?;
        let mut pending = vec![datum];
        while let Some(next) = pending.pop() {
            let is_empty = self.is_sequence(next) && parts(next).is_empty();
            if is_empty || self.is_splicing(next) {
                pending.extend(parts(next).iter().rev())
            } else if !self.passes_over(next) {
                forms.push(next)
            }
        }
        Ok(())
    }

    /// It looks inside `begin` and the uses of macros.
    fn declare_within(&mut self, datum: &Datum, definitions: &mut Definitions) -> Expanded<()> {
        if self.passes_over(datum) {
            Ok(())
        } else if self.is_macro_use(datum) {
            self.declare_expansion(datum, |this, expansion| this.declare_within(expansion, definitions))
        } else if self.is_sequence(datum) {
            parts(datum).iter().try_for_each(|inner| deeper(|| self.declare_within(inner, definitions)))
        } else {
            self.declare(datum, definitions)
        }
    }

    /// Whether it is a `begin` in which definitions may stand.
    fn is_sequence(&self, datum: &Datum) -> bool {
        matches!(self.special_of(datum), Some((Special::Begin, language)) if !language.has(Feature::NoInternalDefinitions))
    }

    /// Whether it may turn out to define something.
    fn may_define(&self, datum: &Datum) -> bool {
        self.is_definition(datum)
            || self.is_macro_use(datum)
            || (self.is_sequence(datum) && parts(datum).iter().any(|inner| deeper(|| self.may_define(inner))))
    }

    fn ends_in_expression(&self, datum: &Datum) -> bool {
        match (self.expansion_of(datum), parts(datum).last()) {
            (Some(expansion), _) => deeper(|| self.ends_in_expression(&expansion.form)),
            (None, Some(last)) if self.is_sequence(datum) => deeper(|| self.ends_in_expression(last)),
            _ => !self.is_definition(datum) && !self.is_sequence(datum),
        }
    }

    /// The use of a macro that defines something, or a part of its expansion.
    fn expanded_forms(&mut self, datum: &Datum, definitions: &Definitions, leaves: Leaves) -> Expanded {
        if let Some(expansion) = self.expansion_of(datum) {
            let then = self.within_expansion(&expansion, |this| {
                this.expanded_forms(&expansion.form, definitions, leaves)
            })?;
            return Ok(self.macro_step(datum, then));
        }
        if self.is_definition(datum) {
            return self.definition(datum, definitions, leaves);
        }
        if !self.is_splicing(datum) {
            return self.expression(datum);
        }
        let forms: Vec<_> = parts(datum).iter().filter(|inner| !self.passes_over(inner)).collect();
        let inner =
            forms.into_iter().map(|inner| deeper(|| self.expanded_forms(inner, definitions, Leaves::Void)));
        let nodes: Vec<_> = inner.collect::<Expanded<_>>()?;
        Ok(if nodes.is_empty() {
            self.constant(Value::Void, datum.span)
        } else {
            self.begin(&nodes, false, datum.span)
        })
    }

    /// The use of a macro is one, once it is known to define something.
    pub(super) fn is_definition(&self, datum: &Datum) -> bool {
        self.macros.defining.contains(&datum.id)
            || self.special_of(datum).is_some_and(|(special, _)| special.is_definition())
    }

    /// Whether this is a `begin` with a definition in it, or one that a macro has left empty.
    pub(super) fn is_splicing(&self, datum: &Datum) -> bool {
        let is_defining = |inner| self.is_definition(inner) || deeper(|| self.is_splicing(inner));
        self.is_sequence(datum)
            && (parts(datum).iter().any(is_defining) || (parts(datum).is_empty() && datum.scopes.is_marked()))
    }

    /// Definitions, and any expressions between them.
    fn local_forms(&mut self, forms: &[&Datum], definitions: &Definitions) -> Expanded<Vec<NodeId>> {
        let lifted = self.policy().substitutes();
        let mut nodes = Vec::new();
        for form in forms {
            let last = self.final_expansion(form);
            let leaves = self.policy().local_definitions_leave();
            if self.is_definition(last.as_ref().map_or(form, |expansion| &expansion.form)) {
                nodes.push(self.expanded_forms(form, definitions, leaves)?);
            } else {
                let node = self.expanded_forms(form, definitions, Leaves::Void)?;
                nodes.push(if lifted {
                    self.add(Op::Discard.on([node]), vec![Piece::Operand(0)], form.span)
                } else {
                    node
                });
            }
        }
        Ok(nodes)
    }

    /// In some languages the definitions that start a body, or the bindings of a `letrec`, get their values together
    /// at the end. Where that could show, because one is computed from an earlier one, they become a `define-values`.
    pub(super) fn at_once(&mut self, mut forms: Vec<NodeId>) -> Expanded<Vec<NodeId>> {
        let mut targets = Vec::<Target>::new();
        let mut values = Vec::new();
        let mut shows = false;
        for form in &forms {
            let (Op::Define { targets: defined, .. }, &[value]) =
                (&self.program[*form].op, &self.program[*form].operands[..])
            else {
                break;
            };
            shows |= !matches!(self.program[value].op, Op::Lambda { .. })
                && targets.iter().any(|earlier| self.free_of(value).contains(&earlier.var));
            targets.extend(defined);
            values.push(value);
        }
        if !shows || targets.len() != values.len() {
            return Ok(forms);
        }
        targets.iter().for_each(|target| self.var_mut(target.var).function_definition = None);
        let span = self.program[forms[0]].span.through(self.program[forms[values.len() - 1]].span);
        let count = values.len();
        let mut call = vec![self.snippet("values", &[], span)?];
        call.extend(values.into_iter().map(|value| self.unsilenced(value)));
        let call = self.call(call, span);
        let names = list(targets.iter().map(|target| Piece::Var(target.var)));
        let op = Op::Define {
            targets: targets.into(),
            pattern: None,
            leaves: self.policy().local_definitions_leave(),
        };
        let shape = named_form("define-values", names.into_iter().chain([Piece::Operand(0)]));
        forms.splice(..count, [self.add(op.on([call]), shape, span)]);
        Ok(forms)
    }

    /// Gives `binders` locations, runs `definitions` (in place, or lifted), and then `results`.
    pub(super) fn block(
        &mut self,
        binders: &[Binder],
        definitions: Vec<NodeId>,
        results: &[NodeId],
        span: Span,
    ) -> NodeId {
        if definitions.is_empty() && binders.is_empty() {
            return self.sequence(results, span);
        }
        self.note_recursion(&definitions);
        let then = if definitions.is_empty() {
            self.sequence(results, span)
        } else if self.policy().substitutes() {
            let then = self.sequence(results, span);
            self.add(Op::Lifted { then }.on(definitions), vec![Piece::Child(then)], span)
        } else {
            self.begin(&[&definitions, results].concat(), false, span)
        };
        self.add(
            Op::Block { binders: binders.into(), then }.alone().binding(binders.iter().copied()),
            vec![Piece::Child(then)],
            span,
        )
    }

    /// The variables that a form of a body defines, which may be through a macro.
    fn defined_by(&self, form: NodeId) -> Vec<VarId> {
        let mut defined = Vec::new();
        let mut pending = vec![form];
        while let Some(node) = pending.pop().map(|node| &self.program[node]) {
            match &node.op {
                Op::Define { targets, .. } => defined.extend(targets.iter().map(|target| target.var)),
                Op::Rewrite { rule: Rule::Macro | Rule::Unfold | Rule::Begin, then }
                | Op::Spelling { then, .. } => pending.extend(node.operands.iter().chain([then])),
                Op::Discard => pending.extend(&node.operands),
                _ => {}
            }
        }
        defined
    }

    /// As in Racket, definitions are one `letrec` from the first that mentions a later one up to that one.
    fn note_recursion(&mut self, definitions: &[NodeId]) {
        let defined_by = Self::defined_by;
        let mut to_come: FxHashSet<VarId> =
            definitions.iter().flat_map(|node| defined_by(self, *node)).collect();
        let mut awaited = FxHashSet::default();
        for node in definitions {
            let defined = defined_by(self, *node);
            let is_plain = matches!(self.program[*node].op, Op::Define { .. });
            let code = if is_plain { &self.program[*node].operands } else { std::slice::from_ref(node) };
            awaited.extend(
                code.iter().flat_map(|part| self.free_of(*part)).filter(|var| to_come.contains(var)).copied(),
            );
            let is_recursive = !awaited.is_empty();
            for var in defined {
                self.var_mut(var).recursive = is_recursive;
                to_come.remove(&var);
                awaited.remove(&var);
            }
        }
    }

    pub(super) fn local(&mut self, form: &Datum, written: &Datum, body: &[Datum]) -> Expanded {
        let forms = written.list().ok_or_else(|| wrong(form, written, "not a definition sequence"))?;
        self.scoped(|this| {
            let mut definitions = Definitions::new(Context::LocalForm);
            let mut gathered = Vec::new();
            for datum in forms {
                this.gather(datum, &mut definitions, &mut gathered)?;
            }
            if let Some(stray) = gathered.iter().find(|datum| !this.is_definition(datum)) {
                return Err(wrong(form, stray, "not a definition"));
            }
            let mut nodes = this.local_forms(&gathered, &definitions)?;
            let mut binders = definitions.binders.clone();
            let results = this.results(form, body, &mut binders)?;
            this.rewrite_macro_definitions(&gathered, &mut nodes, &definitions)?;
            let then = this.block(&definitions.binders, nodes, &results, form.span);
            Ok(this.rewriting(form, Rule::Local, then, &binders))
        })
    }

    /// A body that follows definitions: its expressions, so that they can share one `begin` with them.
    pub(super) fn results(
        &mut self,
        form: &Datum,
        body: &[Datum],
        binders: &mut Vec<Binder>,
    ) -> Expanded<Vec<NodeId>> {
        if body.is_empty() || body.iter().any(|datum| self.may_define(datum)) {
            return Ok(vec![self.inner_body(form, body, binders)?]);
        }
        self.expressions(body)
    }

    /// A body that can stand anywhere. One with definitions is put in `(let () ...)`, since it makes
    /// locations as it starts, and that takes a step.
    pub(super) fn standalone(&mut self, body: NodeId, shown: Vec<Piece>) -> NodeId {
        let Op::Block { binders, .. } = &self.program[body].op else { return body };
        let draft = Op::Rewrite { rule: Rule::Let, then: body }.alone().binding(binders.iter().copied());
        self.add(draft, named_form("let", [list([]), shown].concat()), self.program[body].span)
    }
}
