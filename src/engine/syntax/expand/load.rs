//! Loading a program, and adding to one that is already running.

use rustc_hash::FxHashMap;

use super::macros::uses::ExpansionLog;
use super::modules::Modules;
use super::scope::Scope;
use super::{Expanded, Expander, Resolver, Services};
use crate::engine::builtins::{Mutability, Supervision};
use crate::engine::language::{self, Language, Parsed, registry};
use crate::engine::options::Options;
use crate::engine::source::{Blame, Datum, Diagnostic, FileId, Source, Sources};
use crate::engine::syntax::interference::note_interference;
use crate::engine::syntax::representation::{self, Mentions};
use crate::engine::syntax::{Node, Op, Policy, Program, VarKind};
use crate::engine::value::{Birth, Symbol};

/// For a program that may require no file.
pub struct NoFiles;

impl Resolver for NoFiles {
    fn read(&self, _: &Source, path: &str) -> Result<Source, Diagnostic> {
        let problem = format!("cannot require \"{path}\" from a program that is not in a file");
        Err(Diagnostic::new(Blame::Input, None, problem))
    }
}

/// A program's fault, with the files that its place refers to.
#[derive(Debug)]
pub struct LoadError {
    pub diagnostic: Diagnostic,
    pub sources: Sources,
}

type Loaded<T> = Result<T, Box<LoadError>>;

/// A program that can still grow.
pub struct Loader {
    expander: Expander,
}

/// How many variables and nodes are settled. A machine may be using those, so they never change.
#[derive(Clone, Default)]
pub struct Settled {
    vars: usize,
    nodes: usize,
    /// Variables of one name share a counter.
    families: FxHashMap<Symbol, usize>,
}

impl Loader {
    pub fn new(source: Source, options: &Options, services: Services) -> Loaded<Loader> {
        Birth::BEFORE_THE_RUN.begin();
        let language = options.language.unwrap_or(Language::DEFAULT);
        let sources = Sources::new(source.clone());
        let parsed = language::parse_file(&sources, FileId::MAIN, language)
            .map_err(|diagnostic| LoadError { diagnostic, sources })?;
        let own_mentions: Mentions = mentions_in(&parsed.forms).collect();
        let count = own_mentions.len();
        let first = Loader::knowing(own_mentions, source.clone(), &parsed, options, services.clone())?;
        if first.program().symbols.len() == count {
            return Ok(first);
        }
        // How data is represented depends on the mutators that any file mentions, even a later one.
        Loader::knowing(first.expander.program.symbols, source, &parsed, options, services)
    }

    fn knowing(
        symbols: Mentions,
        source: Source,
        parsed: &Parsed,
        options: &Options,
        services: Services,
    ) -> Loaded<Loader> {
        if let Some(log) = &services.log {
            log.replace(ExpansionLog {
                language: Some(parsed.language),
                forms: language::annotations::as_shown(parsed.language, parsed.forms.clone()),
                ..ExpansionLog::default()
            });
        }
        let policy = Policy {
            model: options.model_for(parsed.language),
            rules: options.rules,
            language: parsed.language,
        };
        let mut expander = Expander::new(Sources::new(source), policy, symbols, services);
        expander.program.is_module = parsed.is_module;
        expander.runs_tests = options.test_submodule;
        Loader { expander }.grow(|expander| {
            expander.reserve_templates()?;
            expander.main(parsed)
        })
    }

    pub fn program(&self) -> &Program {
        &self.expander.program
    }

    pub fn finish(self) -> Program {
        self.expander.into_program()
    }

    /// Adds forms after the others, as if they were typed at the program's REPL. What is shown in place stays so.
    #[cfg(feature = "internals")]
    pub fn append(self, source: Source) -> Loaded<Loader> {
        self.grow(|expander| {
            let file = expander.program.sources.add(source);
            let parsed = language::parse_file(&expander.program.sources, file, expander.policy().language)?;
            expander.note_symbols(&parsed.forms);
            expander.more_of_main(&parsed.forms)
        })
    }

    fn grow(mut self, expand: impl FnOnce(&mut Expander) -> Expanded<()>) -> Loaded<Loader> {
        Birth::BEFORE_THE_RUN.begin();
        match expand(&mut self.expander).and_then(|()| self.expander.settle()) {
            Ok(()) => Ok(self),
            Err(diagnostic) => {
                Err(Box::new(LoadError { diagnostic, sources: self.expander.program.sources }))
            }
        }
    }
}

impl Expander {
    pub(super) fn new(sources: Sources, policy: Policy, symbols: Mentions, services: Services) -> Expander {
        let language = policy.language;
        let mutability: Mutability = representation::mutability(&symbols);
        let program = Program {
            sources,
            disk: services.resolver.disk(),
            policy,
            mutability,
            pairs: language.pairs(),
            is_supervised: false,
            is_module: false,
            has_macros: false,
            leaves_tests_out: false,
            printed_early: Vec::new(),
            growth: None,
            forms: Vec::new(),
            nodes: Vec::new(),
            functions: Vec::new(),
            vars: Vec::new(),
            library_functions: FxHashMap::default(),
            loops: Vec::new(),
            contracts: Vec::new(),
            symbols,
            top_level_names: Default::default(),
            macro_names: Default::default(),
            families: 1,
            advice: FxHashMap::default(),
        };
        Expander {
            program,
            services,
            module: super::modules::MAIN,
            parked: FxHashMap::default(),
            macros: Default::default(),
            phase: Default::default(),
            settled: Settled::default(),
            scope: Scope::new(language),
            modules: Modules::default(),
            open: Vec::new(),
            roles: FxHashMap::default(),
            free: Vec::new(),
            origin: None,
            runs_tests: false,
            reached: Default::default(),
            parts_copied: 0,
            is_under_eval: false,
        }
    }

    /// Makes what has been added ready to run.
    pub(super) fn settle(&mut self) -> Expanded<()> {
        self.expand_what_is_reached()?;
        self.note_supervision();
        note_interference(&mut self.program);
        self.settle_vars();
        self.settle_nodes();
        Ok(())
    }

    /// How a variable is shown depends on whether anything assigns to it, which is known only now.
    fn settle_vars(&mut self) {
        let program = &mut self.program;
        let policy = program.policy;
        for var in &mut program.vars[self.settled.vars..] {
            var.shown = match var.kind {
                VarKind::Hidden => false,
                VarKind::Parameter => var.assigned || var.keeps_name || !policy.substitutes(),
                VarKind::LocalType(_) | VarKind::Local | VarKind::TopLevel | VarKind::Declaration(_) => true,
            };
            if var.assigned || !policy.follows_drracket() {
                var.function_definition = None;
            }
            if var.shown && matches!(var.kind, VarKind::Parameter | VarKind::Local | VarKind::LocalType(_)) {
                let next = self.settled.families.len() + 1;
                // Where both are numbered alike, a type and a variable of one name must not get the same number.
                let family = if policy.substitutes() { var.stem() } else { var.name };
                var.family = *self.settled.families.entry(family).or_insert(next);
            }
        }
        program.families = self.settled.families.len() + 1;
        self.settled.vars = program.vars.len();
    }

    pub(super) fn unsettled_nodes(&mut self) -> &mut [Node] {
        &mut self.program.nodes[self.settled.nodes..]
    }

    fn settle_nodes(&mut self) {
        let program = &mut self.program;
        let names_are_values = program.policy.function_names_are_values();
        for node in &mut program.nodes[self.settled.nodes..] {
            if let Op::Variable { target, silent } = &mut node.op {
                let var = &program.vars[target.var.0 as usize];
                *silent = !var.shown || (var.function_definition.is_some() && names_are_values);
            }
        }
        self.settled.nodes = program.nodes.len();
    }

    fn note_supervision(&mut self) {
        let program = &mut self.program;
        let needs_it = |node: &Node| match &node.op {
            Op::Constant(value) if node.span.file != FileId::LIBRARY => {
                registry().row_of(value).is_some_and(|row| row.supervision != Supervision::None)
            }
            _ => false,
        };
        program.is_supervised |= program.nodes[self.settled.nodes..].iter().any(needs_it);
    }
}

fn mentions_in(forms: &[Datum]) -> impl Iterator<Item = &'static str> {
    forms.iter().flat_map(Datum::walk).filter_map(Datum::name)
}

impl Expander {
    pub(super) fn note_symbols(&mut self, forms: &[Datum]) {
        self.program.symbols.extend(mentions_in(forms));
    }
}
