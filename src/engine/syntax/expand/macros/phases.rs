//! The phase above: a program of its own, with an expander of its own, in which transformers run.
//!
//! Each module that is expanded gets a fresh instance of that program, as the Reference says in 1.1.10.1.

use std::mem;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::uses::{Transformed, limit};
use crate::engine::builtins::{Known, Output};
use crate::engine::language::{Language, Library, MacroForm, registry};
use crate::engine::source::{Blame, Bracket, Datum, Diagnostic, Form, Scopes, Span};
use crate::engine::syntax::expand::build::named_form;
use crate::engine::syntax::expand::definitions::{Context, Definitions};
use crate::engine::syntax::expand::modules::{MAIN, ModuleId};
use crate::engine::syntax::expand::scope::{Scope, Transformer};
use crate::engine::syntax::expand::{Expanded, Expander, Services, parts};
use crate::engine::syntax::{Clause, Evaluator, Leaves, Op, Piece, Policy, Program, Report, Task, VarKind};
use crate::engine::value::syntax::{Environment, Mark, ScopeId};
use crate::engine::value::{FunctionId, Kind, NodeId, Symbol, System, Value, VarId};

/// For all the transformers of one program together.
const MOST_STEPS: u64 = 100_000_000;
/// Only a module that requires itself for syntax goes higher.
const HIGHEST: u8 = 8;
/// What every language has at the phase above.
const ALWAYS_THERE: [&str; 4] = ["syntax-rules", "syntax-id-rules", "...", "_"];

#[derive(Clone, Default)]
pub struct Phase {
    pub number: u8,
    /// Where the expander of the phase below is, which is what a template here refers to.
    pub below: Option<Environment>,
    above: Option<Box<Above>>,
    /// By transformers, and not yet put in its place in the program's output.
    pub printed: Vec<Output>,
    steps: u64,
}

#[derive(Clone)]
struct Above {
    expander: Expander,
    /// Its program, unless that has grown since.
    ready: Option<Rc<Program>>,
    /// By the scope below, whose number its own scope shares.
    modules: FxHashMap<ScopeId, ModuleId>,
    instances: FxHashMap<ModuleId, Instance>,
}

#[derive(Clone)]
struct Instance {
    evaluator: Box<dyn Evaluator>,
    has_run: FxHashSet<NodeId>,
}

impl Phase {
    pub fn prefix(&self) -> String {
        if self.number == 0 { String::new() } else { format!("phase{}:", self.number) }
    }

    /// A submodule that sees into its parent does so at the phase above too.
    pub fn inherit(&mut self, parent: ScopeId, child: ScopeId) {
        if let Some(parked) = self.above.as_mut().map(|above| &mut above.expander.parked)
            && let Some(mut scope) = parked.get(&parent).cloned()
        {
            scope.id = child;
            parked.insert(child, scope);
        }
    }
}

impl Expander {
    fn take_above(&mut self, span: Span) -> Expanded<Box<Above>> {
        if let Some(above) = self.phase.above.take() {
            return Ok(above);
        }
        if self.phase.number >= HIGHEST {
            return Err(Diagnostic::error(span, "standard-module-name-resolver: cycle in loading"));
        }
        let policy = Policy { language: Language::DEFAULT, ..self.policy() };
        let services = Services { log: None, ..self.services.clone() };
        let mut expander =
            Expander::new(self.program.sources.clone(), policy, self.program.symbols.clone(), services);
        expander.phase.number = self.phase.number + 1;
        expander.modules.add(None);
        expander.reserve_templates()?;
        Ok(Box::new(Above {
            expander,
            ready: None,
            modules: FxHashMap::default(),
            instances: FxHashMap::default(),
        }))
    }

    fn first_scope_above(&self, above: &Expander) -> Scope {
        let mut scope = Scope::new(Language::DEFAULT).prefixed(above.phase.prefix() + &self.scope.prefix);
        scope.id = self.scope.id;
        scope.is_repl = self.scope.is_repl;
        scope.is_open = true;
        let base = scope.libraries[0];
        scope.imports.extend(
            ALWAYS_THERE.iter().filter_map(|name| Some((Symbol::new(name), above.exported(base, name)?))),
        );
        let own = self.scope.libraries.iter().filter(|library| library.name == library.language.modules[0]);
        let is_language =
            |library: &&&Library| library.language != Language::DEFAULT || std::ptr::eq(**library, base);
        scope.libraries = own
            .filter(is_language)
            .filter_map(|library| Library::named(library.language.for_syntax?))
            .collect();
        scope
    }

    /// Has the expander above do `work` in this module's scope there.
    pub fn above<T>(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Expander, ModuleId) -> Expanded<T>,
    ) -> Expanded<T> {
        let mut above = self.take_above(span)?;
        let expander = &mut above.expander;
        let scope =
            expander.parked.remove(&self.scope.id).unwrap_or_else(|| self.first_scope_above(expander));
        let module = *above.modules.entry(self.scope.id).or_insert_with(|| expander.modules.add(Some(MAIN)));
        expander.phase.below = Some(self.environment());
        expander.program.symbols.extend(&self.program.symbols);
        mem::swap(&mut expander.program.sources, &mut self.program.sources);
        let result = expander.in_scope(scope, module, |expander| work(expander, module));
        self.program.sources.clone_from(&expander.program.sources);
        self.phase.printed.append(&mut expander.phase.printed);
        above.ready = None;
        self.phase.above = Some(above);
        result
    }

    /// Adds forms to the phase above, after those of the modules that it has come to require, and runs them.
    fn add_for_syntax(
        &mut self,
        span: Span,
        expand: impl FnOnce(&mut Expander, ModuleId) -> Expanded<Vec<NodeId>>,
    ) -> Expanded<()> {
        let forms = self.above(span, |above, module| {
            let own = expand(above, module)?;
            let mut required = Vec::new();
            above.modules.with_requirements(module, &mut required);
            Ok(required
                .into_iter()
                .flat_map(|module| above.modules.forms_of(module))
                .chain(own)
                .collect::<Vec<_>>())
        })?;
        self.modules.get(self.module).for_syntax.extend(forms);
        self.visit()
    }

    /// `(require (for-syntax spec ...))`
    pub fn import_for_syntax(&mut self, specs: &[Datum]) -> Expanded<()> {
        let Some(first) = specs.first() else { return Ok(()) };
        let names_submodule =
            specs.iter().flat_map(Datum::walk).any(|part| matches!(part.head(), Some("quote" | "submod")));
        let submodules =
            if names_submodule { mem::take(&mut self.modules.undeclared_above) } else { Vec::new() };
        self.add_for_syntax(first.span, |above, module| {
            let was_repl = mem::replace(&mut above.scope.is_repl, true);
            submodules.iter().try_for_each(|form| above.submodule(MAIN, form, &[form]))?;
            above.scope.is_repl = was_repl;
            // What `require` is made of is there at every phase.
            let base = Library::of(Language::DEFAULT);
            let words = specs.iter().flat_map(Datum::walk).filter_map(|part| part.list()?.first()?.symbol());
            let words: Vec<_> =
                words.filter_map(|word| Some((word, above.exported(base, word.name())?))).collect();
            above.scope.optional.extend(
                words
                    .into_iter()
                    .filter(|(word, _)| crate::engine::language::Importing::named(word.name()).is_some()),
            );
            specs.iter().try_for_each(|spec| above.import(module, spec))?;
            Ok(Vec::new())
        })
    }

    /// `begin-for-syntax`, `define-for-syntax` and `define-values-for-syntax`.
    pub fn run_for_syntax(&mut self, kind: MacroForm, form: &Datum) -> Expanded<()> {
        let defining = |word: &str| {
            let head = Datum::new(Form::Symbol(Symbol::new(word)), form.span, Scopes::fresh());
            vec![Datum::new(
                Form::List(Bracket::Round, [&[head], parts(form)].concat()),
                form.span,
                form.scopes,
            )]
        };
        let forms = match kind {
            MacroForm::DefineForSyntax => defining("define"),
            MacroForm::DefineValuesForSyntax => defining("define-values"),
            _ => parts(form).to_vec(),
        };
        self.add_for_syntax(form.span, |above, module| {
            let mut definitions = Definitions::new(Context::TopLevel);
            forms.iter().try_for_each(|form| above.scan(module, form, &mut definitions))?;
            let mut nodes = Vec::new();
            for form in &forms {
                let function = above.reserve_function();
                nodes.extend(above.within(function, |above| {
                    above.top_level_node(module, form, &definitions, Leaves::Nothing)
                })?);
            }
            Ok(nodes)
        })
    }

    /// The transformers that an expression of the phase above gives for these macros.
    pub fn transformers(
        &mut self,
        names: &[Datum],
        span: Span,
        expression: impl FnOnce(&mut Expander) -> Expanded,
    ) -> Expanded<Vec<Transformer>> {
        let mut made = Vec::new();
        self.add_for_syntax(span, |above, _| {
            let named = names
                .iter()
                .map(|name| name.symbol().ok_or_else(|| crate::engine::syntax::expand::bad_syntax(name)));
            let vars = named
                .map(|name| Ok(above.unique_variable(name?, |_, _| false)))
                .collect::<Expanded<Vec<_>>>()?;
            made = vars.iter().map(|var| above.uses_of_transformer(*var, span)).collect();
            let function = above.reserve_function();
            above.within(function, |above| {
                let value = expression(above)?;
                above.name_procedures(value, names.first().and_then(Datum::symbol));
                let targets = vars.iter().map(|var| above.target(*var)).collect();
                let shape =
                    named_form("define", vars.iter().map(|var| Piece::Var(*var)).chain([Piece::Operand(0)]));
                Ok(vec![above.add(
                    Op::Define { targets, pattern: None, leaves: Leaves::Nothing }.on([value]),
                    shape,
                    span,
                )])
            })
        })?;
        let transformer = |uses: Uses| {
            let report = self.task(Task::Form(uses.value))?;
            Ok(match report.result? {
                _ if report.is_procedure => Transformer::Procedure(uses.call),
                Value::Record(record) if let Kind::System(kind) = record.kind => match kind {
                    System::SetTransformer => Transformer::Setting(uses.call_setter),
                    System::RenameTransformer => Transformer::Rename(record.fields[0].clone()),
                    _ => Transformer::Inert,
                },
                _ => Transformer::Inert,
            })
        };
        made.into_iter().map(transformer).collect()
    }

    fn uses_of_transformer(&mut self, var: VarId, span: Span) -> Uses {
        let mut calling = |unwrap: Option<Known>| {
            let function = self.reserve_function();
            let clause = self.within(function, |this| {
                let syntax = this.new_binder(Symbol::new("stx"), VarKind::Hidden);
                let mut operands = vec![this.variable(var, span), this.variable(syntax.var, span)];
                if let Some(unwrap) = unwrap {
                    let unwrap = this.constant(registry().known(unwrap), span);
                    operands[0] = this.call(vec![unwrap, operands[0]], span);
                }
                Clause::fixed(vec![syntax], this.call(operands, span))
            });
            self.program.functions[function.0 as usize].clauses = vec![clause];
            function
        };
        let call = calling(None);
        let call_setter = calling(Some(Known::SetProcedure));
        let function = self.reserve_function();
        Uses { value: self.within(function, |this| this.variable(var, span)), call, call_setter }
    }

    /// Runs whatever this module's instance has yet to, of the phase above of it and of all that it requires.
    pub fn visit(&mut self) -> Expanded<()> {
        let Some(above) = &self.phase.above else { return Ok(()) };
        let mut modules = Vec::new();
        self.modules.with_requirements(self.module, &mut modules);
        let mut has_run =
            above.instances.get(&self.module).map(|instance| instance.has_run.clone()).unwrap_or_default();
        for module in modules {
            for form in
                self.modules.get(module).for_syntax.clone().into_iter().filter(|form| has_run.insert(*form))
            {
                self.task(Task::Form(form))?.result?;
            }
        }
        if let Some(instance) =
            self.phase.above.as_mut().and_then(|above| above.instances.get_mut(&self.module))
        {
            instance.has_run = has_run;
        }
        Ok(())
    }

    fn task(&mut self, task: Task) -> Expanded<Report> {
        let mut above = self.phase.above.take().expect("what is run has been expanded");
        let program = match above.ready.clone() {
            Some(program) => program,
            None => {
                above.expander.settle()?;
                above.ready.insert(Rc::new(above.expander.program.clone())).clone()
            }
        };
        let fresh = || Instance { evaluator: self.services.evaluator.fresh(), has_run: FxHashSet::default() };
        let instance = above.instances.entry(self.module).or_insert_with(fresh);
        let fuel = MOST_STEPS.saturating_sub(self.phase.steps);
        let mut report = instance.evaluator.run(&program, task, fuel, &|name| self.meaning_of(name));
        self.phase.above = Some(above);
        self.phase.steps += report.steps;
        self.phase.printed.append(&mut report.output);
        Ok(report)
    }

    pub fn call_transformer(
        &mut self,
        name: Symbol,
        function: FunctionId,
        datum: &Datum,
        syntax: Value,
        mark: Mark,
    ) -> Expanded<Transformed> {
        self.visit()?;
        let Report { result, matched, run, inspection, .. } =
            self.task(Task::Transform { function, syntax, mark })?;
        self.macros.inspection.extend(inspection);
        let syntax = result.map_err(|problem| match problem.blame {
            Blame::Limit => limit(name, datum.span, &problem.message),
            _ if problem.span.is_some_and(|span| datum.span.contains(span)) => problem,
            _ => {
                let place = problem.span.and_then(|span| self.program.sources.place(span));
                let help = place.map(|place| format!("the transformer of {name} failed at {place}"));
                Diagnostic { span: Some(datum.span), help: problem.help.clone().or(help), ..problem }
            }
        })?;
        if syntax.as_syntax().is_none() {
            return Err(Diagnostic::error(
                datum.span,
                format!("{name}: received value from syntax expander was not syntax"),
            ));
        }
        Ok(Transformed { syntax, matched, run })
    }
}

/// The code of the phase above that uses one transformer.
struct Uses {
    value: NodeId,
    call: FunctionId,
    call_setter: FunctionId,
}
