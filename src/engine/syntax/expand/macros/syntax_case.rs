//! The forms that take syntax objects apart and put them together.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::engine::builtins::runtime::syntax_objects::syntax_text;
use crate::engine::language::{MacroForm, Special};
use crate::engine::source::{Datum, DatumId, Diagnostic};
use crate::engine::stack::deeper;
use crate::engine::syntax::expand::build::{Role, list};
use crate::engine::syntax::expand::scope::Binding;
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, first_duplicate, parts, wrong};
use crate::engine::syntax::macros::{Leaf, SyntaxPattern, SyntaxTemplate};
use crate::engine::syntax::{Binder, Clause, Hole, Op, Piece, SyntaxClause, VarKind};
use crate::engine::value::syntax::Environment;
use crate::engine::value::{NodeId, Symbol};

/// A clause of `syntax-case`, expanded.
struct Arm {
    pattern: (SyntaxPattern, String),
    variables: Vec<Binder>,
    fender: Option<NodeId>,
    body: NodeId,
    shown: Vec<Piece>,
}

impl Expander {
    pub fn macro_form(&mut self, kind: MacroForm, form: &Datum) -> Expanded {
        use MacroForm::*;
        match (kind, parts(form)) {
            (LetSyntax | LetrecSyntax, [list, body @ ..]) => self.let_syntax(kind, form, list, body),
            (Parameterize, [list, body @ ..]) => self.syntax_parameterize(form, list, body),
            (Rules | IdRules, _) => self.rules_procedure(kind, form),
            (Case, [subject, literals, clauses @ ..]) => self.syntax_case(form, subject, literals, clauses),
            (With, [bindings, body @ ..]) => self.with_syntax(form, bindings, body),
            (Syntax | Quasisyntax | QuoteSyntax, [template]) => {
                self.syntax_template(kind, form, None, template)
            }
            (QuoteSyntax, [_, option]) if option.keyword() == Some("local") => {
                Err(Diagnostic::unsupported(option.span, "#:local in quote-syntax"))
            }
            (SyntaxAt, [place, template]) => self.syntax_template(Syntax, form, Some(place), template),
            (QuasisyntaxAt, [place, template]) => {
                self.syntax_template(Quasisyntax, form, Some(place), template)
            }
            (Unsyntax | UnsyntaxSplicing, _) => Err(wrong(form, form, "illegal outside of quasisyntax")),
            _ => Err(bad_syntax(form)),
        }
    }

    /// What the names in a template or a pattern refer to. In a transformer, that is the phase below.
    fn quoted_environment(&mut self) -> Environment {
        match self.phase.below {
            Some(below) if below.scope == self.scope.id => below,
            _ => Environment { level: 0, ..self.environment() },
        }
    }

    /// A `syntax-rules` as a value.
    fn rules_procedure(&mut self, kind: MacroForm, form: &Datum) -> Expanded {
        let environment = self.quoted_environment();
        let rules = Rc::new(self.rules(kind, form, environment)?);
        let function = self.reserve_function();
        let shape = self.shape_of(form);
        let clause = self.within(function, |this| {
            let syntax = this.new_binder(Symbol::new("stx"), VarKind::Hidden);
            let operand = this.variable(syntax.var, form.span);
            let applied = list(shape.iter().cloned().chain([Piece::Operand(0)]));
            Clause::fixed(vec![syntax], this.add(Op::Rules(rules).on([operand]), applied, form.span))
        });
        let procedure = self.closure(function, vec![clause], &[], shape, form.span);
        if kind == MacroForm::IdRules {
            self.snippet("(make-set!-transformer $0)", &[procedure], form.span)
        } else {
            Ok(procedure)
        }
    }

    fn syntax_pattern(
        &mut self,
        form: &Datum,
        written: &Datum,
        literals: &[Datum],
    ) -> Expanded<(SyntaxPattern, String)> {
        let environment = self.quoted_environment();
        let pattern = SyntaxPattern::new(form.head().unwrap_or_default(), written, literals, environment)?;
        Ok((pattern, syntax_text(&written.to_syntax(&self.program.sources))))
    }

    fn bind_pattern(&mut self, form: &Datum, pattern: &SyntaxPattern) -> Expanded<Vec<Binder>> {
        let mut binders = Vec::new();
        for variable in &pattern.variables {
            let binder = self.binder_for(form, &variable.name, VarKind::Local)?;
            let name = variable.name.identifier().ok_or_else(|| bad_syntax(form))?;
            self.scope.bind(name, Binding::Pattern(binder.var, variable.depth));
            binders.push(binder);
        }
        Ok(binders)
    }

    fn syntax_arm(&mut self, form: &Datum, clause: &Datum, literals: &[Datum]) -> Expanded<Arm> {
        let (written, fender, body) = match clause.list() {
            Some([written, body]) => (written, None, body),
            Some([written, fender, body]) => (written, Some(fender), body),
            _ => {
                return Err(wrong(
                    form,
                    clause,
                    "expected a clause containing a pattern, an optional guard, and an expression",
                ));
            }
        };
        let pattern = self.syntax_pattern(form, written, literals)?;
        self.scoped(|this| {
            let variables = this.bind_pattern(form, &pattern.0)?;
            let fender = fender.map(|fender| this.expression(fender)).transpose()?;
            let body = this.expression(body)?;
            Ok(Arm { pattern, variables, fender, body, shown: this.pieces([clause]) })
        })
    }

    /// Like `match`, it is a chain that drops one clause a step.
    fn syntax_case(
        &mut self,
        form: &Datum,
        subject: &Datum,
        literals: &Datum,
        clauses: &[Datum],
    ) -> Expanded {
        let names = literals.list().filter(|names| names.iter().all(|name| name.symbol().is_some()));
        let names = names.ok_or_else(|| {
            wrong(form, literals, "expected a parenthesized sequence of literal identifiers")
        })?;
        let subject = self.expression(subject)?;
        let arms: Vec<_> =
            clauses.iter().map(|clause| self.syntax_arm(form, clause, names)).collect::<Expanded<_>>()?;
        let head = [vec![Piece::keyword("syntax-case"), Piece::Operand(0)], self.pieces([literals])].concat();
        let held = self.hidden();
        let operand =
            |this: &mut Self, index| if index == 0 { subject } else { this.variable(held.var, form.span) };
        let exhausted = SyntaxClause {
            patterns: Vec::new(),
            binders: Box::default(),
            then: None,
            held: None,
            otherwise: None,
        };
        let last = operand(self, arms.len());
        let mut rest = self.add(Op::SyntaxCase(exhausted.into()).on([last]), list(head.clone()), form.span);
        for (index, Arm { pattern, variables, fender, body, shown }) in arms.into_iter().enumerate().rev() {
            let then = fender
                .map_or(Ok(body), |fender| self.snippet("(if $0 $1 $2)", &[fender, body, rest], form.span))?;
            let later = Piece::Rest { of: rest, from: head.len() + 1 };
            let shape = list(head.iter().cloned().chain(shown).chain([later]));
            let binders = variables.clone().into();
            let clause = SyntaxClause {
                patterns: vec![pattern],
                binders,
                then: Some(then),
                held: Some(held),
                otherwise: Some(rest),
            };
            let draft = Op::SyntaxCase(clause.into()).on([operand(self, index)]);
            rest = self.add(draft.binding(variables).binding([held]), shape, form.span);
        }
        Ok(rest)
    }

    fn with_syntax(&mut self, form: &Datum, bindings: &Datum, body: &[Datum]) -> Expanded {
        let mut operands = Vec::new();
        let mut patterns = Vec::new();
        for binding in bindings.list().ok_or_else(|| bad_syntax(form))? {
            let Some([written, value]) = binding.list() else { return Err(bad_syntax(form)) };
            operands.push(self.expression(value)?);
            patterns.push(self.syntax_pattern(form, written, &[])?);
        }
        let names =
            patterns.iter().flat_map(|(pattern, _)| &pattern.variables).map(|variable| &variable.name);
        if let Some(twice) = first_duplicate(names) {
            return Err(wrong(form, twice, "variable used twice in pattern"));
        }
        self.scoped(|this| {
            let variables = patterns
                .iter()
                .map(|(pattern, _)| this.bind_pattern(form, pattern))
                .collect::<Expanded<Vec<_>>>()?;
            let mut binders = variables.concat();
            let then = Some(this.body(form, body, &mut binders)?);
            let clause = SyntaxClause {
                patterns,
                binders: variables.concat().into(),
                then,
                held: None,
                otherwise: None,
            };
            Ok(this.add_as(Op::SyntaxCase(clause.into()).on(operands).binding(binders), form))
        })
    }

    /// Expands the escapes of a `quasisyntax`, and notes what each is to the template.
    fn escapes(
        &mut self,
        datum: &Datum,
        depth: usize,
        operands: &mut Vec<NodeId>,
        leaves: &mut FxHashMap<DatumId, Leaf<Hole>>,
    ) -> Expanded<()> {
        let depth = match (self.special_of(datum), parts(datum)) {
            (Some((Special::Macro(MacroForm::Quasisyntax), _)), _) => depth + 1,
            (
                Some((Special::Macro(kind @ (MacroForm::Unsyntax | MacroForm::UnsyntaxSplicing)), _)),
                [inner],
            ) => {
                if depth == 0 {
                    let hole = Hole::Operand(operands.len());
                    operands.push(self.expression(inner)?);
                    leaves.insert(
                        datum.id,
                        if kind == MacroForm::Unsyntax {
                            Leaf::Variable(hole, 0)
                        } else {
                            Leaf::Spliced(hole)
                        },
                    );
                    return Ok(());
                }
                depth - 1
            }
            _ => depth,
        };
        if let Some([_, .., escape, _]) = datum.list()
            && self.keyword(escape) == Some(Special::Macro(MacroForm::Unsyntax))
        {
            return Err(crate::engine::source::Diagnostic::unsupported(escape.span, "#, after a dot"));
        }
        datum.children().iter().try_for_each(|part| deeper(|| self.escapes(part, depth, operands, leaves)))
    }

    /// A `place` is evaluated and ignored, since whatever a macro makes is put down to its use.
    fn syntax_template(
        &mut self,
        kind: MacroForm,
        form: &Datum,
        place: Option<&Datum>,
        written: &Datum,
    ) -> Expanded {
        let mut operands = self.expressions(place)?;
        let mut leaves = FxHashMap::default();
        if kind == MacroForm::Quasisyntax {
            self.escapes(written, 0, &mut operands, &mut leaves)?;
        }
        let mut pending = vec![written];
        while let Some(part) = pending.pop() {
            match self.binding_of(part) {
                _ if leaves.contains_key(&part.id) => {}
                Some(Binding::Pattern(var, depth)) if kind != MacroForm::QuoteSyntax => {
                    self.roles.insert(part.id, Role::Var(var));
                    leaves.insert(part.id, Leaf::Variable(Hole::Variable(self.target(var)), depth));
                }
                _ => pending.extend(part.children()),
            }
        }
        let environment = self.quoted_environment();
        let compile =
            if kind == MacroForm::QuoteSyntax { SyntaxTemplate::quoted } else { SyntaxTemplate::new };
        let template = compile(written, environment, &self.program.sources, "syntax", &mut |part| {
            leaves.remove(&part.id)
        })?;
        Ok(self.add_as(Op::Syntax(template.into()).on(operands), form))
    }
}
