//! The `let` family.
//!
//! In the reference model a `let` evaluates its right sides in place and then gives its variables locations.
//! In the substitution model it lifts its bindings into definitions at once, as `letrec` does in both.

use super::lambda::Formals;
use super::shared::Untied;
use crate::engine::language::{Feature, Language, Special};
use crate::engine::source::Datum;
use crate::engine::stack::deeper;
use crate::engine::syntax::expand::build::{bracketed_like, form_like, list, named_form};
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, first_duplicate, parts, wrong};
use crate::engine::syntax::{Binder, Leaves, Op, Piece, Rule, VarKind};
use crate::engine::value::NodeId;

/// `[x e]`, or `[(x ...) e]` in a form that takes several values.
struct Written<'d> {
    whole: &'d Datum,
    names: &'d [Datum],
    value: &'d Datum,
}

struct LetForm<'d> {
    form: &'d Datum,
    rule: Rule,
    of_values: bool,
    list: &'d Datum,
    body: &'d [Datum],
}

impl<'d> LetForm<'d> {
    fn bindings(&self) -> Expanded<Vec<Written<'d>>> {
        let form = self.form;
        let list = self.list;
        if self.body.is_empty() {
            return Err(wrong(
                form,
                form,
                if self.rule == Rule::Let {
                    "bad syntax (missing binding pairs or body)"
                } else {
                    "bad syntax (missing body)"
                },
            ));
        }
        let binding = |whole: &'d Datum| match (whole.list(), self.of_values) {
            (Some([names, value]), true) => {
                names.list().map(|names| Written { whole, names, value }).ok_or_else(|| bad_syntax(form))
            }
            (Some([name, value]), false) if name.symbol().is_some() => {
                Ok(Written { whole, names: std::slice::from_ref(name), value })
            }
            (Some([name, _]), false) => Err(wrong(form, name, "bad syntax (not an identifier)")),
            _ => Err(wrong(form, whole, "bad syntax (not an identifier and expression for a binding)")),
        };
        let items = list.list().ok_or_else(|| {
            wrong(form, list, "bad syntax (not a sequence of identifier--expression bindings)")
        })?;
        let bindings: Vec<_> = items.iter().map(binding).collect::<Expanded<_>>()?;
        match first_duplicate(bindings.iter().flat_map(|binding| binding.names)) {
            Some(twice) if self.rule != Rule::LetStar => Err(wrong(form, twice, "duplicate identifier")),
            _ => Ok(bindings),
        }
    }
}

impl Expander {
    pub fn let_form(&mut self, special: Special, language: Language, form: &Datum) -> Expanded {
        let (name, rest) = match parts(form) {
            [name, rest @ ..]
                if name.symbol().is_some() && matches!(special, Special::Let | Special::Recur) =>
            {
                (Some(name), rest)
            }
            rest => (None, rest),
        };
        let [bindings, body @ ..] = rest else {
            return Err(wrong(form, form, "bad syntax (missing name or binding pairs)"));
        };
        let rule = match special {
            Special::LetStar | Special::LetStarValues => Rule::LetStar,
            Special::LetValues => Rule::LetValues,
            Special::Letrec | Special::LetrecValues | Special::Shared => Rule::Letrec,
            _ => Rule::Let,
        };
        let of_values =
            matches!(special, Special::LetValues | Special::LetStarValues | Special::LetrecValues);
        let written = LetForm { form, rule, of_values, list: bindings, body };
        let bindings = written.bindings()?;
        self.scoped(|this| match (name, rule) {
            (Some(name), _) => this.named_let(&written, language, name, &bindings),
            (_, Rule::LetStar) if !bindings.is_empty() => this.let_star(&written, &bindings, &mut Vec::new()),
            (_, Rule::Letrec) => this.letrec(&written, language, &bindings, special == Special::Shared),
            _ => {
                let values = this.right_sides(&bindings)?;
                let mut binders = Vec::new();
                let groups = this.left_sides(form, &bindings, &mut binders)?;
                let then = this.let_body(&written, &mut binders)?;
                Ok(this.let_node(&written, &groups, values, then, &binders, this.shape_of(form)))
            }
        })
    }

    /// After lifted bindings, the body waits in the expression until they are finished.
    fn let_body(&mut self, written: &LetForm, binders: &mut Vec<Binder>) -> Expanded {
        let body = self.body(written.form, written.body, binders)?;
        let waits = self.policy().substitutes() && !written.list.children().is_empty();
        Ok(if waits { self.standalone(body, self.pieces(written.body)) } else { body })
    }

    fn right_sides(&mut self, bindings: &[Written]) -> Expanded<Vec<NodeId>> {
        let values = self.nameless_right_sides(bindings)?;
        for (binding, value) in bindings.iter().zip(&values) {
            self.name_procedures(*value, if let [only] = binding.names { only.symbol() } else { None });
        }
        Ok(values)
    }

    /// Those of a named `let` are arguments, and so give no name to a procedure.
    fn nameless_right_sides(&mut self, bindings: &[Written]) -> Expanded<Vec<NodeId>> {
        let right_side = |binding: &Written| match binding.names {
            [_] => self.defined_value(binding.value, Leaves::Void),
            _ => self.several_values(binding.value),
        };
        bindings.iter().map(right_side).collect()
    }

    /// The variables of each binding, brought into scope and added to `binders`.
    fn left_sides(
        &mut self,
        form: &Datum,
        bindings: &[Written],
        binders: &mut Vec<Binder>,
    ) -> Expanded<Vec<Vec<Binder>>> {
        let mut groups = Vec::new();
        for binding in bindings {
            groups.push(
                binding
                    .names
                    .iter()
                    .map(|name| self.binder_for(form, name, VarKind::Local))
                    .collect::<Expanded<Vec<_>>>()?,
            );
        }
        self.bring_into_scope(&groups.concat(), true);
        binders.extend(groups.concat());
        Ok(groups)
    }

    /// `(define x e)` for each binding.
    fn as_definitions(
        &mut self,
        written: &LetForm,
        groups: &[Vec<Binder>],
        values: &[NodeId],
    ) -> Vec<NodeId> {
        let definition = |(group, &value): (&Vec<Binder>, &NodeId)| {
            let names = group.iter().map(|binder| Piece::Var(binder.var));
            let shape = match written.of_values {
                true => named_form("define-values", list(names).into_iter().chain([Piece::Operand(0)])),
                false => named_form("define", names.chain([Piece::Operand(0)])),
            };
            let targets = group.iter().map(|binder| self.target(binder.var)).collect();
            let op = Op::Define { targets, pattern: None, leaves: self.policy().local_definitions_leave() };
            let node = self.add(op.on([value]), shape, self.program[value].span);
            if let ([only], Op::Lambda { .. }) = (&group[..], &self.program[value].op) {
                self.var_mut(only.var).function_definition = Some(node);
            }
            node
        };
        groups.iter().zip(values).map(definition).collect()
    }

    fn let_node(
        &mut self,
        written: &LetForm,
        groups: &[Vec<Binder>],
        values: Vec<NodeId>,
        then: NodeId,
        binders: &[Binder],
        shape: Vec<Piece>,
    ) -> NodeId {
        let rule = written.rule;
        let span = written.form.span;
        let draft = if self.policy().substitutes() {
            let definitions = self.as_definitions(written, groups, &values);
            let then = self.block(&groups.concat(), definitions, &[then], span);
            Op::Rewrite { rule, then }.alone()
        } else {
            let counts = written.of_values.then(|| groups.iter().map(Vec::len).collect());
            Op::Let { rule, binders: groups.concat().into(), counts, then }.on(values)
        };
        self.add(draft.binding(binders.iter().copied()), shape, span)
    }

    /// The first binding, then a `let*` of the others. All their variables are added to `binders`.
    fn let_star(&mut self, written: &LetForm, bindings: &[Written], binders: &mut Vec<Binder>) -> Expanded {
        let (first, rest) = bindings.split_at(1);
        let values = self.right_sides(first)?;
        let mut own = Vec::new();
        let groups = self.left_sides(written.form, first, &mut own)?;
        let then = if rest.is_empty() {
            self.let_body(written, &mut own)?
        } else {
            deeper(|| self.let_star(written, rest, &mut own))?
        };
        let list = bracketed_like(written.list, self.pieces(bindings.iter().map(|binding| binding.whole)));
        let shape = form_like(written.form, [list, self.pieces(written.body)].concat());
        binders.extend(&own);
        Ok(self.let_node(written, &groups, values, then, &own, shape))
    }

    fn letrec(
        &mut self,
        written: &LetForm,
        language: Language,
        bindings: &[Written],
        shared: bool,
    ) -> Expanded {
        let mut binders = Vec::new();
        let mut groups = self.left_sides(written.form, bindings, &mut binders)?;
        let mut values = self.right_sides(bindings)?;
        let mut results = Vec::new();
        if shared {
            let Untied { bindings, fillings } = self.untie(&binders, &values, written.form.span)?;
            (groups, values) =
                bindings.into_iter().map(|(index, value)| (groups[index].clone(), value)).unzip();
            results = fillings;
        }
        let mut definitions = self.as_definitions(written, &groups, &values);
        if language.has(Feature::SimultaneousDefinitions) {
            definitions = self.at_once(definitions)?;
        }
        results.extend(self.results(written.form, written.body, &mut binders)?);
        let then = self.block(&groups.concat(), definitions, &results, written.form.span);
        for binder in groups.concat() {
            self.var_mut(binder.var).recursive = true;
        }
        Ok(self.rewriting(written.form, written.rule, then, &binders))
    }

    fn named_let(
        &mut self,
        written: &LetForm,
        language: Language,
        name: &Datum,
        bindings: &[Written],
    ) -> Expanded {
        let form = written.form;
        let values = self.nameless_right_sides(bindings)?;
        let binder = self.binder_for(form, name, VarKind::Local)?;
        self.bring_into_scope(&[binder], !language.has(Feature::ImmutableParameters));
        let parameters: Vec<_> = bindings.iter().map(|binding| binding.names[0].clone()).collect();
        let mut binders = Vec::new();
        let lambda = self.silent_lambda(
            form,
            language,
            Formals { listed: &parameters, rest: None },
            written.body,
            &mut binders,
        )?;
        self.name_procedures(lambda, name.symbol());
        let Op::Lambda { function, .. } = self.program[lambda].op else { return Err(bad_syntax(form)) };
        let draft = if self.policy().substitutes() {
            let header = list([Piece::Var(binder.var)].into_iter().chain(self.pieces(&parameters)));
            let shape = named_form("define", [header, self.pieces(written.body)].concat());
            let op = Op::Define {
                targets: [self.target(binder.var)].into(),
                pattern: None,
                leaves: Leaves::Nothing,
            };
            let definition = self.add(op.on([lambda]).binding(binders.iter().copied()), shape, form.span);
            self.var_mut(binder.var).function_definition = Some(definition);
            let operands = [vec![self.variable(binder.var, name.span)], values.clone()].concat();
            let call = self.call(operands, form.span);
            let then = self.block(&[binder], vec![definition], &[call], form.span);
            Op::Rewrite { rule: Rule::Let, then }.alone()
        } else {
            Op::NamedLet { binder, function }.on(values)
        };
        Ok(self.add_as(draft.binding(binders).binding([binder]), form))
    }
}
