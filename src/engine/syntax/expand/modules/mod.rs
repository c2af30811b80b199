//! Modules and the REPL's top level: their forms, their submodules, and the order in which they run.

pub mod imports;
pub mod submodules;

use std::mem;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{Context, Definitions};
use super::scope::{Binding, Scope, Variable};
use super::{Expanded, Expander, parts, wrong};
use crate::engine::language::{Feature, Grammar, Parsed, Special};
use crate::engine::source::{Datum, DatumId};
use crate::engine::stack::deeper;
use crate::engine::syntax::{Form, Leaves, Op, Piece, Rule, Turn, VarKind};
use crate::engine::value::{NodeId, Symbol, Value, VarId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ModuleId(usize);

pub const MAIN: ModuleId = ModuleId(0);

#[derive(Clone, Default)]
pub struct Module {
    pub exports: Vec<(Symbol, Binding)>,
    pub requires: Vec<ModuleId>,
    /// The variables that its `require` forms bring in.
    pub required: FxHashMap<Symbol, VarId>,
    pub submodules: FxHashMap<Symbol, ModuleId>,
    pub parent: Option<ModuleId>,
    /// Whether it is still being expanded, so that requiring it would close a cycle.
    pub open: bool,
    forms: Vec<Form>,
    /// Its `check-` forms, and how many of them a `(test)` has run.
    tests: Vec<NodeId>,
    tests_run: usize,
    pub instantiated: bool,
    /// The forms of the phase above, which run whenever a module that requires this one is expanded.
    pub for_syntax: Vec<NodeId>,
    /// What it provides `for-syntax`, which are bindings of the phase above.
    pub exports_above: Vec<(Symbol, Binding)>,
}

#[derive(Clone, Default)]
pub struct Modules {
    all: Vec<Module>,
    /// The `module` forms that the phase above has not seen.
    pub undeclared_above: Vec<Datum>,
    /// The top-level variables that are defined as quoted lists.
    pub quoted: FxHashMap<VarId, Value>,
    /// The definitions that a form stands for.
    generated: FxHashMap<DatumId, Rc<[Datum]>>,
    pub by_path: FxHashMap<String, ModuleId>,
    /// Top-level variables by the names that they are shown under.
    pub variables: FxHashMap<Symbol, VarId>,
    /// The names of those that no other definition may share.
    reserved: FxHashSet<Symbol>,
    prefixes: FxHashSet<String>,
    /// At a REPL, the names that some form defines.
    defined_at_repl: FxHashSet<Symbol>,
}

impl Modules {
    pub fn add(&mut self, parent: Option<ModuleId>) -> ModuleId {
        self.all.push(Module { parent, open: true, ..Module::default() });
        ModuleId(self.all.len() - 1)
    }

    pub fn get(&mut self, id: ModuleId) -> &mut Module {
        &mut self.all[id.0]
    }

    /// The module after all that it requires, directly or not.
    pub fn with_requirements(&self, id: ModuleId, found: &mut Vec<ModuleId>) {
        if !found.contains(&id) {
            self.all[id.0]
                .requires
                .iter()
                .for_each(|required| deeper(|| self.with_requirements(*required, found)));
            found.push(id);
        }
    }

    pub fn forms_of(&self, id: ModuleId) -> impl Iterator<Item = NodeId> {
        self.all[id.0].forms.iter().map(|form| form.node)
    }

    /// `name`, or `name~1` and so on, so that no other top-level variable is shown under it.
    pub fn unused_name(&self, name: &str, is_taken: impl Fn(&str) -> bool) -> Symbol {
        let candidates = (0..).map(|n| if n == 0 { name.to_owned() } else { format!("{name}~{n}") });
        let mut free = candidates.filter(|name| !is_taken(name)).map(|name| Symbol::new(&name));
        free.find(|name| !self.variables.contains_key(name) && !self.reserved.contains(name))
            .expect("there is no end to the candidates")
    }

    /// `name:`, or `name2:` if another module has that already.
    pub fn prefix_for(&mut self, name: &str) -> String {
        let candidates = (1..).map(|n| if n == 1 { format!("{name}:") } else { format!("{name}{n}:") });
        candidates.into_iter().find(|prefix| self.prefixes.insert(prefix.clone())).unwrap_or_default()
    }
}

impl Expander {
    pub(super) fn main(&mut self, parsed: &Parsed) -> Expanded<()> {
        let main = self.modules.add(None);
        self.modules.by_path.extend(self.program.sources.main().path.clone().map(|path| (path, main)));
        self.scope.is_repl = !parsed.is_module;
        self.body_in_scope(main, &parsed.teachpacks, &parsed.forms.iter().collect::<Vec<_>>())?;
        if self.policy().follows_drracket() {
            self.drop_prefixes_of_imports();
        }
        let mut run = vec![main];
        for name in if self.runs_tests { &["main", "test"][..] } else { &["main"] } {
            run.extend(
                self.modules.get(main).submodules.get(&Symbol::new(name)).filter(|_| parsed.is_module),
            );
        }
        let has_tests =
            parsed.is_module && self.modules.get(main).submodules.contains_key(&Symbol::new("test"));
        self.program.leaves_tests_out |= has_tests && !self.runs_tests;
        let mut forms = Vec::new();
        run.iter().for_each(|module| self.instantiate(*module, &mut forms));
        for module in run {
            let repeats = self.policy().follows_drracket();
            let Module { tests, tests_run, .. } = self.modules.get(module);
            forms.extend(
                tests[..*tests_run]
                    .iter()
                    .filter(|_| repeats)
                    .map(|test| Form { node: *test, turn: Turn::Again }),
            );
            forms.extend(tests[*tests_run..].iter().map(|test| Form { node: *test, turn: Turn::Aside }));
        }
        self.program.forms = forms;
        self.program.printed_early.extend(self.phase.printed.drain(..).map(|output| (0, output)));
        Ok(())
    }

    /// DrRacket shows an imported variable under its own name, and so does a state unless that name is in use.
    fn drop_prefixes_of_imports(&mut self) {
        for (name, binding) in &self.scope.imports {
            if let Binding::Variable(Variable { var, .. }) = binding
                && self.program[*var].written == *name
                && self.program.top_level_names.insert(name.name())
            {
                self.program.vars[var.0 as usize].name = *name;
            }
        }
    }

    /// Forms that come after all that the program has so far, and see the main module's definitions.
    #[cfg(feature = "internals")]
    pub(super) fn more_of_main(&mut self, data: &[Datum]) -> Expanded<()> {
        let main = self.modules.get(MAIN);
        let known_forms = main.forms.len();
        let known_tests = main.tests.len();
        self.scope.is_repl = true;
        self.transcript(MAIN, &data.iter().collect::<Vec<_>>())?;
        let main = self.modules.get(MAIN);
        let tests = &main.tests[known_tests.max(main.tests_run)..];
        self.program.forms.extend(&main.forms[known_forms..]);
        self.program.forms.extend(tests.iter().map(|test| Form { node: *test, turn: Turn::Aside }));
        Ok(())
    }

    /// Adds the forms of a module to `forms`, after those of the modules that it requires, unless it has run.
    fn instantiate(&mut self, id: ModuleId, forms: &mut Vec<Form>) {
        if !mem::replace(&mut self.modules.get(id).instantiated, true) {
            self.modules
                .get(id)
                .requires
                .clone()
                .into_iter()
                .for_each(|required| deeper(|| self.instantiate(required, forms)));
            forms.extend(&self.modules.get(id).forms);
        }
    }

    pub(super) fn top_level_variable(&mut self, name: Symbol) -> VarId {
        let mut shown = Symbol::new(&format!("{}{name}", self.scope.prefix));
        while self.modules.reserved.contains(&shown)
            || (!self.scope.prefix.is_empty() && self.program.symbols.contains(shown.name()))
        {
            shown = Symbol::new(&format!("{shown}*"));
        }
        let var = self
            .modules
            .variables
            .get(&shown)
            .copied()
            .unwrap_or_else(|| self.new_var(shown, VarKind::TopLevel));
        self.modules.variables.insert(shown, var);
        self.var_mut(var).written = name;
        self.program.top_level_names.insert(shown.name());
        var
    }

    /// One that no other definition shares, under a name that `is_taken` allows.
    pub(super) fn unique_variable(&mut self, name: Symbol, is_taken: impl Fn(&Self, &str) -> bool) -> VarId {
        let shown =
            self.modules.unused_name(&format!("{}{name}", self.scope.prefix), |shown| is_taken(self, shown));
        let var = self.new_var(shown, VarKind::TopLevel);
        self.modules.reserved.insert(shown);
        self.var_mut(var).written = name;
        var
    }

    pub(super) fn defined_later(&self, name: Symbol) -> bool {
        self.scope.is_repl && self.modules.defined_at_repl.contains(&name)
    }

    pub(super) fn forward_reference(&mut self, name: Symbol) -> Binding {
        let var = self.top_level_variable(name);
        if !self.defined_later(name) && !self.program.advice.contains_key(&var) {
            self.program.advice.insert(var, self.advice(name.name()));
        }
        Binding::Variable(Variable::plain(var))
    }

    /// An earlier form at a REPL has taken the procedure of a structure type for a variable that was still to come.
    pub(super) fn resolve_forward_references(&mut self, name: Symbol, binding: &Binding) {
        let constructor = if let Binding::Struct(info) = binding { info.constructor.as_ref() } else { None };
        let Binding::Value(procedure, Some(declaration)) = constructor.unwrap_or(binding) else { return };
        let Some(var) = self.modules.variables.get(&name).copied() else { return };
        let definition = self.target(*declaration);
        for node in self.unsettled_nodes() {
            if matches!(node.op, Op::Variable { target, .. } if target.var == var) {
                node.op = Op::StructProcedure { procedure: procedure.clone(), definition };
                node.shape = [Piece::Value(procedure.clone())].into();
            }
        }
    }

    /// Runs `inside` in another module's scope, which is kept afterwards.
    pub(super) fn in_scope<T>(
        &mut self,
        scope: Scope,
        module: ModuleId,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = mem::replace(&mut self.scope, scope);
        let outer_id = outer.id;
        self.parked.insert(outer_id, outer);
        let outer_module = mem::replace(&mut self.module, module);
        let result = inside(self);
        self.module = outer_module;
        let outer = self.parked.remove(&outer_id).expect("only this puts a scope back");
        let inner = mem::replace(&mut self.scope, outer);
        self.parked.insert(inner.id, inner);
        result
    }

    /// Expands the forms of the module `id` in `scope`.
    pub(super) fn module_body(
        &mut self,
        id: ModuleId,
        scope: Scope,
        teachpacks: &[Datum],
        forms: &[&Datum],
    ) -> Expanded<()> {
        self.in_scope(scope, id, |this| deeper(|| this.body_in_scope(id, teachpacks, forms)))
    }

    fn body_in_scope(&mut self, id: ModuleId, teachpacks: &[Datum], forms: &[&Datum]) -> Expanded<()> {
        teachpacks.iter().try_for_each(|teachpack| self.import_teachpack(id, teachpack))?;
        if self.scope.is_repl {
            self.transcript(id, forms)?
        } else {
            self.module_forms(id, forms)?
        }
        let mut declarations = forms.to_vec();
        declarations.retain(|form| matches!(self.special_of(form), Some((Special::Signature, _))));
        declarations.into_iter().try_for_each(|form| self.declare_signature(form))
    }

    /// Every name of a module is in scope throughout it.
    fn module_forms(&mut self, id: ModuleId, forms: &[&Datum]) -> Expanded<()> {
        let mut definitions = Definitions::new(Context::TopLevel);
        forms.iter().try_for_each(|form| self.scan(id, form, &mut definitions))?;
        forms.iter().try_for_each(|form| self.top_level_form(id, form, &definitions))?;
        let expanded = self.declarations_in(forms);
        let forms: Vec<_> = expanded.iter().collect();
        for form in forms
            .iter()
            .filter(|form| matches!(self.special_of(form), Some((Special::Provide, _))))
            .collect::<Vec<_>>()
        {
            let exports =
                parts(form).iter().map(|spec| self.provided(id, form, spec)).collect::<Expanded<Vec<_>>>()?;
            self.modules.get(id).exports.extend(exports.concat());
        }
        if self.scope.language.has(Feature::ExportsEverything) {
            let own = self.scope.definitions.iter().filter(|(name, _)| !name.scopes.is_marked());
            let exports: Vec<_> = own.map(|(name, binding)| (name.name, binding.clone())).collect();
            self.modules.get(id).exports.extend(exports);
        }
        self.modules.get(id).open = false;
        self.later_submodules(id, &forms)
    }

    /// At a REPL, each form sees only the definitions before it, and requires take effect where they stand.
    fn transcript(&mut self, id: ModuleId, forms: &[&Datum]) -> Expanded<()> {
        let is_definition = |form: &&Datum| {
            form.children().first().and_then(|head| self.keyword(head)).is_some_and(Special::is_definition)
        };
        let headers = forms
            .iter()
            .flat_map(|form| form.walk())
            .filter(is_definition)
            .filter_map(|form| parts(form).first());
        let names: Vec<_> = headers.filter_map(|header| header.walk().find_map(Datum::symbol)).collect();
        self.modules.defined_at_repl.extend(names);
        let mut definitions = Definitions::new(Context::TopLevel);
        for form in forms {
            let turn = self.modules.get(id).forms.len();
            self.scan(id, form, &mut definitions)?;
            self.top_level_form(id, form, &definitions)?;
            let mut instantiation = Vec::new();
            for required in mem::take(&mut self.modules.get(id).requires) {
                self.instantiate(required, &mut instantiation);
            }
            self.modules.get(id).forms.extend(instantiation);
            let printed = self.phase.printed.drain(..).map(|output| (turn, output));
            self.program.printed_early.extend(printed);
        }
        Ok(())
    }

    fn prints_results(&self) -> bool {
        !self.scope.is_repl && !self.scope.language.has(Feature::SilentModules)
    }

    fn is_top_level_begin(&self, form: &Datum) -> bool {
        matches!(self.special_of(form), Some((Special::Begin, language)) if !language.has(Feature::NoInternalDefinitions))
    }

    /// The forms, with those inside each top-level `begin` in its place.
    fn flattened<'d>(&self, forms: &[&'d Datum]) -> Vec<&'d Datum> {
        let mut flat = Vec::new();
        let mut pending = forms.iter().rev().copied().collect::<Vec<_>>();
        while let Some(form) = pending.pop() {
            if self.is_top_level_begin(form) {
                pending.extend(parts(form).iter().rev())
            } else {
                flat.push(form)
            }
        }
        flat
    }

    /// The `provide` forms and the submodules, with those that macros have made.
    fn declarations_in(&self, forms: &[&Datum]) -> Vec<Datum> {
        let within = |form: &Datum| match (self.expansion_of(form), self.special_of(form)) {
            (Some(expansion), _) => deeper(|| self.declarations_in(&[&expansion.form])),
            (_, Some((Special::Provide | Special::ModulePlus | Special::ModuleStar, _))) => {
                vec![form.clone()]
            }
            _ => Vec::new(),
        };
        self.flattened(forms).into_iter().flat_map(within).collect()
    }

    /// The first pass: imports, submodules that come before the module's own body, and the names of definitions.
    pub(super) fn scan(&mut self, id: ModuleId, form: &Datum, definitions: &mut Definitions) -> Expanded<()> {
        for form in self.flattened(&[form]) {
            match self.special_of(form) {
                _ if self.passes_over(form) => {}
                Some((Special::Require, language)) => {
                    super::restricted::check_restricted_require(language, form)?;
                    parts(form).iter().try_for_each(|spec| self.import(id, spec))?;
                    self.visit()?;
                }
                Some((Special::Module, _)) => {
                    self.submodule(id, form, &[form])?;
                    self.modules.undeclared_above.push(form.clone());
                }
                _ if self.is_macro_use(form) => {
                    self.declare_expansion(form, |this, expansion| this.scan(id, expansion, definitions))?
                }
                // A macro could define anything, so no error about another name can be trusted.
                None if self.is_missing_syntax(form) => drop(self.name(&form.children()[0], true)?),
                Some((Special::Grammar(Grammar::Datatypes), _)) => {
                    let made: Rc<[Datum]> = self.grammar_datatypes(form)?.into();
                    made.iter().try_for_each(|definition| self.declare(definition, definitions))?;
                    self.modules.generated.insert(form.id, made);
                }
                _ => {
                    self.declare(form, definitions)?;
                    self.note_quoted(form);
                }
            }
        }
        Ok(())
    }

    fn is_missing_syntax(&self, form: &Datum) -> bool {
        matches!(
            form.list().and_then(|items| self.binding_of(items.first()?)),
            Some(Binding::Missing(missing)) if missing.is_syntax && !missing.is_expression()
        )
    }

    fn top_level_form(&mut self, id: ModuleId, form: &Datum, definitions: &Definitions) -> Expanded<()> {
        if let Some(made) = self.modules.generated.get(&form.id).cloned() {
            return made.iter().try_for_each(|definition| self.top_level_form(id, definition, definitions));
        }
        let turn = if self.prints_results() || self.scope.is_repl { Turn::Own } else { Turn::Silent };
        // A test waits for the rest of the program, and so has no use for a step here.
        if let Some(test) = self
            .final_expansion(form)
            .filter(|made| self.special_of(&made.form).is_some_and(|(special, _)| special.is_test()))
        {
            return self.top_level_form(id, &test.form, definitions);
        }
        let function = self.reserve_function();
        let node = self.within(function, |this| match this.special_of(form) {
            Some((special, _)) if special.is_test() => {
                let test = this.checking_form(special, form)?;
                this.modules.get(id).tests.push(test);
                Ok(None)
            }
            Some((Special::Summary, _)) => {
                let module = this.modules.get(id);
                module.tests_run = module.tests.len();
                module.forms.extend(module.tests.iter().map(|test| Form { node: *test, turn: Turn::Own }));
                Ok(Some(this.add_as(Op::Summary.alone(), form)))
            }
            _ => this.top_level_node(id, form, definitions, Leaves::Nothing),
        })?;
        self.modules.get(id).forms.extend(node.map(|node| Form { node, turn }));
        Ok(())
    }

    /// `None` for a form that does nothing at run time. A `whole` form is not inside a `begin`.
    pub(super) fn top_level_node(
        &mut self,
        id: ModuleId,
        form: &Datum,
        definitions: &Definitions,
        leaves: Leaves,
    ) -> Expanded<Option<NodeId>> {
        let is_repl = self.scope.is_repl;
        Ok(Some(match self.special_of(form) {
            _ if self.passes_over(form) => return Ok(None),
            _ if let Some(expansion) = self.expansion_of(form) => {
                let then = self.within_expansion(&expansion, |this| {
                    this.top_level_node(id, &expansion.form, definitions, leaves)
                })?;
                return Ok(then.map(|then| self.macro_step(form, then)));
            }
            _ if self.is_definition(form) => self.definition(form, definitions, leaves)?,
            _ if self.is_top_level_begin(form) => {
                let inner = parts(form)
                    .iter()
                    .map(|inner| deeper(|| self.top_level_node(id, inner, definitions, Leaves::Void)));
                let nodes: Vec<_> = inner.filter_map(Result::transpose).collect::<Expanded<_>>()?;
                return Ok((!nodes.is_empty()).then(|| self.begin(&nodes, self.prints_results(), form.span)));
            }
            Some((Special::Require, _))
                if is_repl && leaves == Leaves::Nothing && !self.modules.get(id).requires.is_empty() =>
            {
                let then = self.add(Op::Constant(Value::Gone).alone(), Vec::new(), form.span);
                self.rewriting(form, Rule::Require, then, &[])
            }
            Some((Special::Module, _)) if leaves == Leaves::Nothing => self.module_declaration(form),
            Some((Special::Provide | Special::ModuleStar | Special::ModulePlus, _)) if is_repl => {
                return Err(wrong(form, form, "not at module level"));
            }
            Some((
                Special::Require
                | Special::Provide
                | Special::Module
                | Special::ModuleStar
                | Special::ModulePlus
                | Special::Signature
                | Special::Tag,
                _,
            )) => return Ok(None),
            _ if self.is_lazy_at(form.span) => {
                let node = self.expression(form)?;
                self.needed(node, crate::engine::syntax::Needer::Form)
            }
            _ => self.expression(form)?,
        }))
    }
}
