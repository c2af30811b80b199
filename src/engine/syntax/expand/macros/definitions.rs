//! Defining macros. A definition does its work when the program is loaded. In a run it only joins the others, so that
//! a state has all that it needs.

use std::rc::Rc;

use crate::engine::builtins::runtime::syntax_objects::syntax_text;
use crate::engine::language::{MacroForm, Special};
use crate::engine::source::{Datum, Form, Span};
use crate::engine::syntax::expand::build::{Role, named_form};
use crate::engine::syntax::expand::definitions::{Context, Definitions};
use crate::engine::syntax::expand::scope::{Binding, Macro, Transformer};
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, first_duplicate, parts, wrong};
use crate::engine::syntax::macros::{RuleClause, Rules, SyntaxPattern};
use crate::engine::syntax::{Binder, Clause, Leaves, Op, Piece, Rule, VarKind};
use crate::engine::value::syntax::Environment;
use crate::engine::value::{self, NodeId, Symbol, Value, VarId};

/// `[name transformer]`
struct Written<'d> {
    name: &'d Datum,
    transformer: &'d Datum,
}

fn bindings<'d>(form: &Datum, list: &'d Datum) -> Expanded<Vec<Written<'d>>> {
    let binding = |binding: &'d Datum| match binding.list() {
        Some([name, transformer]) if name.symbol().is_some() => Ok(Written { name, transformer }),
        _ => Err(bad_syntax(form)),
    };
    list.list().ok_or_else(|| bad_syntax(form))?.iter().map(binding).collect()
}

impl Expander {
    /// `(syntax-rules (literal ...) [pattern template] ...)`, or `syntax-id-rules`.
    pub fn rules(&self, kind: MacroForm, form: &Datum, environment: Environment) -> Expanded<Rules> {
        let who = form.head().unwrap_or_default();
        let [literals, clauses @ ..] = parts(form) else { return Err(bad_syntax(form)) };
        let literals = literals.list().filter(|names| names.iter().all(|name| name.symbol().is_some()));
        let literals = literals.ok_or_else(|| bad_syntax(form))?;
        let compile = if kind == MacroForm::IdRules { SyntaxPattern::new } else { SyntaxPattern::of_use };
        let clause = |clause: &Datum| {
            let Some([pattern, template]) = clause.list() else { return Err(bad_syntax(form)) };
            let compiled = compile(who, pattern, literals, environment)?;
            RuleClause::new(compiled, [pattern, template], environment, &self.program.sources)
        };
        Ok(Rules {
            clauses: clauses.iter().map(clause).collect::<Expanded<_>>()?,
            complaint: "bad syntax".to_owned(),
        })
    }

    /// `(define-syntax-rule pattern template)`
    fn one_rule(&self, pattern: &Datum, template: &Datum) -> Expanded<Transformer> {
        let sources = &self.program.sources;
        let compiled = SyntaxPattern::of_use("define-syntax-rule", pattern, &[], self.environment())?;
        let clause = RuleClause::new(compiled, [pattern, template], self.environment(), sources)?;
        let complaint = format!("use does not match pattern: {}", syntax_text(&pattern.to_syntax(sources)));
        Ok(Transformer::Rules(Rc::new(Rules { clauses: vec![clause], complaint })))
    }

    /// A `syntax-rules` needs nothing to be run.
    fn transformer_of(&mut self, name: &Datum, written: &Datum) -> Expanded<Transformer> {
        if written.list().and_then(|items| self.keyword(items.first()?))
            == Some(Special::Macro(MacroForm::Rules))
        {
            return Ok(Transformer::Rules(Rc::new(self.rules(
                MacroForm::Rules,
                written,
                self.environment(),
            )?)));
        }
        Ok(self
            .transformers(std::slice::from_ref(name), written.span, |above| above.expression(written))?
            .remove(0))
    }

    pub fn declare_macro(
        &mut self,
        kind: MacroForm,
        form: &Datum,
        definitions: &mut Definitions,
    ) -> Expanded<()> {
        use MacroForm::*;
        let one = std::slice::from_ref;
        let (names, transformers) = match (kind, parts(form)) {
            (DefineForSyntax | DefineValuesForSyntax | BeginForSyntax, _)
                if definitions.context == Context::TopLevel =>
            {
                return self.run_for_syntax(kind, form);
            }
            (DefineForSyntax | DefineValuesForSyntax | BeginForSyntax, _) => {
                return Err(wrong(form, form, "not in a definition context"));
            }
            (DefineSyntax | DefineParameter, [name, written]) if name.symbol().is_some() => {
                (one(name), vec![self.transformer_of(name, written)?])
            }
            (DefineSyntax, [header, body @ ..]) if let Some(name) = header.children().first() => {
                let function = |above: &mut Expander| above.transformer_function(form, header, body);
                (one(name), self.transformers(one(name), form.span, function)?)
            }
            (DefineRule, [pattern, template]) if let Some(name) = pattern.children().first() => {
                (one(name), vec![self.one_rule(pattern, template)?])
            }
            (DefineSyntaxes, [names, written]) if let Some(names) = names.list() => {
                (names, self.transformers(names, form.span, |above| above.expression(written))?)
            }
            _ => return Err(bad_syntax(form)),
        };
        for (name, transformer) in names.iter().zip(transformers) {
            let var = self.define_macro(form, name, transformer, kind == DefineParameter, definitions)?;
            definitions.macros.entry(form.id).or_default().extend(var);
        }
        Ok(())
    }

    fn define_macro(
        &mut self,
        form: &Datum,
        name: &Datum,
        transformer: Transformer,
        is_parameter: bool,
        definitions: &mut Definitions,
    ) -> Expanded<Option<VarId>> {
        let identifier = name.identifier().ok_or_else(|| bad_syntax(form))?;
        let is_local = definitions.context != Context::TopLevel;
        let binder = is_local.then(|| self.binder_for(form, name, VarKind::Local)).transpose()?;
        definitions.binders.extend(binder);
        let var = binder.map(|binder| binder.var);
        self.program.has_macros = true;
        if !is_local
            && !identifier.scopes.is_marked()
            && self.module == crate::engine::syntax::expand::modules::MAIN
        {
            self.program.macro_names.insert(identifier.name.name());
        }
        let known = Macro { name: identifier.name, transformer, var, is_parameter, definition: None };
        self.define_name(identifier, name.span, Binding::Macro(Rc::new(known)), definitions)?;
        Ok(var)
    }

    /// A definition that has been declared, as a run has it.
    pub fn macro_definition(&mut self, form: &Datum, definitions: &Definitions, leaves: Leaves) -> Expanded {
        self.give_roles(form);
        let shape = self.shape_of(form);
        if definitions.context != Context::TopLevel {
            let vars = definitions.macros.get(&form.id).cloned().unwrap_or_default();
            return Ok(self.local_macro(&vars, shape, leaves, form.span));
        }
        let title = parts(form).iter().flat_map(Datum::walk).find_map(Datum::name).unwrap_or_default();
        let var = self.unique_variable(Symbol::new(&format!("syntax:{title}")), |_, _| false);
        let nothing = self.constant(Value::Void, form.span);
        let op = Op::Define { targets: [self.target(var)].into(), pattern: None, leaves };
        let node = self.add(op.on([nothing]), shape, form.span);
        self.var_mut(var).kind = VarKind::Declaration(node);
        Ok(node)
    }

    /// Each variable gets a closure that is never called, and is shown as the definition.
    fn local_macro(&mut self, vars: &[VarId], shape: Vec<Piece>, leaves: Leaves, span: Span) -> NodeId {
        let mut closure = |_| {
            let function = self.reserve_function();
            let body = self.within(function, |this| this.constant(Value::Void, span));
            let node =
                self.closure(function, vec![Clause::fixed(Vec::new(), body)], &[], shape.clone(), span);
            self.set_closure_kind(function, value::ClosureKind::Macro);
            self.silenced(node)
        };
        let closures: Vec<_> = vars.iter().map(&mut closure).collect();
        let targets = vars.iter().map(|var| self.target(*var)).collect();
        self.add(Op::Define { targets, pattern: None, leaves }.on(closures), shape, span)
    }

    /// Only once a body's uses have been expanded is it known which names in its macros are its variables.
    pub fn rewrite_macro_definitions(
        &mut self,
        forms: &[&Datum],
        nodes: &mut [NodeId],
        definitions: &Definitions,
    ) -> Expanded<()> {
        for (form, node) in
            forms.iter().zip(nodes).filter(|(form, _)| definitions.macros.contains_key(&form.id))
        {
            *node = self.definition(form, definitions, self.policy().local_definitions_leave())?;
        }
        Ok(())
    }

    /// `let-syntax` and `letrec-syntax`, which step as `letrec` does.
    pub fn let_syntax(&mut self, kind: MacroForm, form: &Datum, list: &Datum, body: &[Datum]) -> Expanded {
        let bindings = bindings(form, list)?;
        if let Some(twice) = first_duplicate(bindings.iter().map(|binding| binding.name)) {
            return Err(wrong(form, twice, "duplicate identifier"));
        }
        let transformers = |this: &mut Self| -> Expanded<Vec<_>> {
            bindings.iter().map(|binding| this.transformer_of(binding.name, binding.transformer)).collect()
        };
        let outside = (kind == MacroForm::LetSyntax).then(|| transformers(self)).transpose()?;
        self.scoped(|this| {
            let mut definitions = Definitions::new(Context::Local);
            for (binding, transformer) in bindings.iter().zip(outside.map_or_else(|| transformers(this), Ok)?)
            {
                this.define_macro(form, binding.name, transformer, false, &mut definitions)?;
            }
            let mut binders: Vec<Binder> = definitions.binders.clone();
            let results = this.results(form, body, &mut binders)?;
            let mut nodes = Vec::new();
            for (binding, binder) in bindings.iter().zip(&definitions.binders) {
                this.give_roles(binding.transformer);
                let shape = named_form("define-syntax", this.pieces([binding.name, binding.transformer]));
                nodes.push(this.local_macro(
                    &[binder.var],
                    shape,
                    this.policy().local_definitions_leave(),
                    form.span,
                ));
            }
            let then = this.block(&definitions.binders, nodes, &results, form.span);
            Ok(this.rewriting(form, Rule::Letrec, then, &binders))
        })
    }

    pub fn syntax_parameterize(&mut self, form: &Datum, list: &Datum, body: &[Datum]) -> Expanded {
        let bindings = bindings(form, list)?;
        let mut adjusted = Vec::new();
        for Written { name, transformer } in &bindings {
            match self.binding_of(name) {
                Some(Binding::Macro(known)) if known.is_parameter => {
                    self.roles.extend(known.var.map(|var| (name.id, Role::Var(var))));
                    adjusted.push((known, self.transformer_of(name, transformer)?));
                }
                _ => return Err(wrong(form, name, "not bound as a syntax parameter")),
            }
        }
        let outer = self.macros.parameterized.len();
        self.macros.parameterized.extend(adjusted);
        let mut binders = Vec::new();
        let then = self.body(form, body, &mut binders);
        self.macros.parameterized.truncate(outer);
        for binding in &bindings {
            self.give_roles(binding.transformer);
        }
        Ok(self.rewriting(form, Rule::Unfold, then?, &binders))
    }

    /// The function of `(define-syntax (name stx) body ...)`, at the phase above.
    fn transformer_function(&mut self, form: &Datum, header: &Datum, body: &[Datum]) -> Expanded {
        if !matches!(header.form, Form::List(..) | Form::Dotted(..)) {
            return Err(bad_syntax(form));
        }
        self.defined_function(form, self.scope.language, header, body, &mut Vec::new())
    }
}
