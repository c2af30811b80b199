//! Modules that are written inside others, and which of them run.

use std::mem;

use super::{MAIN, ModuleId};
use crate::engine::language::Special;
use crate::engine::source::{Blame, Datum, Diagnostic};
use crate::engine::syntax::expand::build::named_form;
use crate::engine::syntax::expand::scope::Scope;
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, parts, wrong};
use crate::engine::syntax::{Leaves, Op, Piece, VarKind};
use crate::engine::value::{NodeId, Symbol, Value};

impl Expander {
    /// Lists `(module name language ...)` among the definitions.
    pub fn module_declaration(&mut self, form: &Datum) -> NodeId {
        let name = Symbol::new(&format!("{} module", self.module_prefix(form)));
        let var = self
            .modules
            .variables
            .get(&name)
            .copied()
            .unwrap_or_else(|| self.new_var(name, VarKind::TopLevel));
        self.modules.variables.insert(name, var);
        let heading = parts(form).iter().take(2).flat_map(|part| self.shape_of(part));
        let shape = named_form("module", heading.chain([Piece::Literal("...".into())]).collect::<Vec<_>>());
        let nothing = self.constant(Value::Void, form.span);
        let op = Op::Define { targets: [self.target(var)].into(), pattern: None, leaves: Leaves::Nothing };
        let node = self.add(op.on([nothing]), shape, form.span);
        self.var_mut(var).kind = VarKind::Declaration(node);
        node
    }

    pub fn module_prefix(&self, form: &Datum) -> String {
        format!("{}{}:", self.scope.prefix, parts(form).first().and_then(Datum::name).unwrap_or_default())
    }

    /// `module*` and `module+`, which come after the module and can see inside it.
    pub fn later_submodules(&mut self, id: ModuleId, forms: &[&Datum]) -> Expanded<()> {
        let mut groups: Vec<Vec<&Datum>> = Vec::new();
        for form in forms {
            let continues = |group: &&mut Vec<&Datum>| {
                self.special_of(group[0]) == self.special_of(form)
                    && parts(group[0]).first().map(Datum::symbol) == parts(form).first().map(Datum::symbol)
            };
            match (self.special_of(form), groups.iter_mut().find(continues)) {
                (Some((Special::ModulePlus, _)), Some(group)) => group.push(form),
                (Some((Special::ModulePlus | Special::ModuleStar, _)), _) => groups.push(vec![form]),
                _ => {}
            }
        }
        for group in groups {
            match self.submodule(id, group[0], &group) {
                // A submodule that may never run is no reason to refuse the file.
                Err(refusal) if refusal.blame == Blame::Unsupported && !self.will_run(id, group[0]) => {
                    self.program.leaves_tests_out |= id == MAIN;
                }
                other => other?,
            }
        }
        Ok(())
    }

    pub fn will_run(&self, parent: ModuleId, form: &Datum) -> bool {
        let name = parts(form).first().and_then(Datum::name);
        name != Some("test") || (parent == MAIN && self.runs_tests)
    }

    /// Declares the submodule that `pieces` make up, of which `form` is the first.
    pub fn submodule(&mut self, parent: ModuleId, form: &Datum, pieces: &[&Datum]) -> Expanded<()> {
        let name = parts(form).first().and_then(Datum::symbol).ok_or_else(|| bad_syntax(form))?;
        let skipped = if matches!(self.special_of(form), Some((Special::ModulePlus, _))) { 1 } else { 2 };
        let language = parts(form).get(..skipped).ok_or_else(|| bad_syntax(form))?.get(1);
        let id = self.modules.add(Some(parent));
        let scope = match language.filter(|language| {
            !matches!(language.form, crate::engine::source::Form::Atom(Value::Bool(false)))
        }) {
            Some(language) => {
                let known = language.name().and_then(|name| name.parse().ok());
                Scope::new(
                    known.ok_or_else(|| Diagnostic::unsupported(language.span, "this module language"))?,
                )
            }
            None => {
                self.modules.get(id).requires.push(parent);
                let mut scope = self.scope.copy();
                scope.definitions.retain(|name, _| !name.scopes.is_marked());
                self.phase.inherit(self.scope.id, scope.id);
                scope.imports.extend(
                    mem::take(&mut scope.definitions)
                        .into_iter()
                        .map(|(name, binding)| (name.name, binding.imported())),
                );
                scope
            }
        };
        self.module_body(
            id,
            scope.prefixed(self.module_prefix(form)),
            &[],
            &pieces.iter().flat_map(|piece| &parts(piece)[skipped..]).collect::<Vec<_>>(),
        )?;
        match self.modules.get(parent).submodules.insert(name, id) {
            Some(_) if !self.scope.is_repl => {
                Err(wrong(form, form, "submodule already declared with the same name"))
            }
            // Declaring a module again replaces its definitions, at once if it has been instantiated.
            Some(old) if self.modules.get(old).instantiated => {
                self.modules.get(parent).requires.push(id);
                Ok(())
            }
            _ => Ok(()),
        }
    }
}
