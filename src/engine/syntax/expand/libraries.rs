//! Expanding the templates and the library functions that a program reaches, and no others.

use rustc_hash::FxHashSet;

use super::forms::lambda::Formals;
use super::modules::MAIN;
use super::scope::Scope;
use super::{Expanded, Expander, bad_syntax, parts};
use crate::engine::builtins::{Body, Supervision, Template};
use crate::engine::language::{Language, registry};
use crate::engine::racket::Definition;
use crate::engine::source::{Datum, FileId, Reader};
use crate::engine::syntax::{Clause, Op, TestKind, VarKind};
use crate::engine::value::{Arity, FunctionId, Primitive, Value};

#[derive(Clone, Default)]
pub struct Reached {
    /// How many nodes have been looked at.
    nodes: usize,
    /// By their indices.
    builtins: FxHashSet<usize>,
    has_machine_templates: bool,
}

/// Whether the machine's rules for it may use a template. That is false only for what is known not to.
fn needs_machine_templates(op: &Op) -> bool {
    match op {
        Op::Test(kind) => matches!(kind, TestKind::Reported { .. }),
        Op::Constant(Value::StructProc(procedure))
        | Op::StructProcedure { procedure: Value::StructProc(procedure), .. } => procedure.of.guard.is_some(),
        Op::Constant(_) | Op::Variable { .. } | Op::StructProcedure { .. } | Op::Lambda { .. } => false,
        Op::Call | Op::SpecialCall(_) | Op::Each | Op::IfCallback { .. } => false,
        Op::Choose(_) | Op::Decide(_) | Op::Case { .. } | Op::Rewrite { .. } | Op::Print { .. } => false,
        Op::Block { .. } | Op::Lifted { .. } | Op::Let { .. } | Op::NamedLet { .. } => false,
        Op::Define { .. } | Op::Set(_) | Op::Discard | Op::Fail(_) => false,
        _ => true,
    }
}

impl Expander {
    /// What this adds is looked at in its turn.
    pub(super) fn expand_what_is_reached(&mut self) -> Expanded<()> {
        while let Some(node) = self.program.nodes.get(self.reached.nodes) {
            self.reached.nodes += 1;
            let needs_machine = needs_machine_templates(&node.op);
            if let Op::Constant(Value::Primitive(primitive)) | Op::Construct(Value::Primitive(primitive)) =
                node.op
            {
                self.reach_builtin(primitive)?;
            }
            if needs_machine {
                self.reach_machine_templates()?;
            }
        }
        Ok(())
    }

    fn reach_builtin(&mut self, primitive: &'static Primitive) -> Expanded<()> {
        let row = registry().builtin(primitive);
        let is_supervised = row.supervision != Supervision::None;
        let is_plain = matches!(row.body, Body::Plain(_));
        if (is_plain && !is_supervised) || !self.reached.builtins.insert(primitive.index) {
            return Ok(());
        }
        if let Some(definition) = row.definition {
            return self.library_function(primitive, definition);
        }
        let templates = Template::for_builtin(row.name);
        // One that names no template works by asking the machine.
        if is_supervised || templates.is_empty() {
            self.reach_machine_templates()?;
        }
        templates.iter().chain([&Template::Call]).try_for_each(|template| self.reach_template(*template))
    }

    fn reach_machine_templates(&mut self) -> Expanded<()> {
        if std::mem::replace(&mut self.reached.has_machine_templates, true) {
            return Ok(());
        }
        Template::of_machine().iter().try_for_each(|template| self.reach_template(*template))?;
        registry().all_known().try_for_each(|primitive| self.reach_builtin(primitive))
    }

    fn reach_template(&mut self, template: Template) -> Expanded<()> {
        if self.program.has_template(template) {
            return Ok(());
        }
        let code = template.code();
        self.template(self.program.template(template), &code.parameters, &code.body)
    }

    /// In a scope of its own, where none of the program's bindings are in force.
    fn library_function(&mut self, primitive: &Primitive, definition: &Definition) -> Expanded<()> {
        let language: Language =
            definition.language.parse().expect("a library is in a language that rktstep has");
        let written =
            Reader::new(definition.text, FileId::LIBRARY_MODULE).read()?.expect("a definition is a form");
        let id = self.reserve_function();
        self.program.library_functions.insert(primitive.index, id);
        let clauses = self.in_scope(Scope::of_library(language), MAIN, |this| match parts(&written) {
            [header, body] if header.symbol().is_none() => {
                Ok(vec![this.library_clause(id, Formals::of(header, 1), body)?])
            }
            [_, cases] => parts(cases)
                .iter()
                .map(|case| match case.children() {
                    [formals, body] => this.library_clause(id, Formals::of(formals, 0), body),
                    _ => Err(bad_syntax(cases)),
                })
                .collect(),
            _ => Err(bad_syntax(&written)),
        })?;
        debug_assert_eq!(
            clauses.iter().fold(Arity::NONE, |arity, clause| arity.or(clause.arity)),
            primitive.arity
        );
        self.program.functions[id.0 as usize].clauses = clauses;
        Ok(())
    }

    /// Like a template's, its parameters are shown as their values.
    fn library_clause(&mut self, id: FunctionId, formals: Formals, body: &Datum) -> Expanded<Clause> {
        self.within(id, |this| {
            let names = formals.listed.iter().chain(formals.rest);
            let mut binders: Vec<_> =
                names.map(|name| this.binder_for(body, name, VarKind::Hidden)).collect::<Expanded<_>>()?;
            this.bring_into_scope(&binders, false);
            let body = this.expression(body)?;
            let Some(rest) = formals.rest.and_then(|_| binders.pop()) else {
                return Ok(Clause::fixed(binders, body));
            };
            let arity = Arity::at_least(binders.len());
            Ok(Clause {
                arity,
                is_fixed: false,
                rest: Some((rest, this.scope.language.pairs())),
                ..Clause::fixed(binders, body)
            })
        })
    }
}
