//! The expander. Each file here handles one family of forms, as methods of [`Expander`].

mod binding;
mod body;
mod build;
mod conditionals;
mod control;
mod definitions;
mod expression;
mod imports;
mod lambda;
mod loops;
mod matching;
mod modules;
mod patterns;
mod quoting;
mod scope;
mod shared;
mod structs;
mod teaching;
mod templates;
mod testing;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Op, Policy, Program, VarKind};
use crate::builtins::Mutability;
use crate::options::{Model, Options};
use crate::source::{self, Datum, Diagnostic, FileId, Language, Source, Sources, Span};
use crate::value::{NodeId, VarId};
use build::{OpenFunction, Role};
use modules::Modules;
use scope::Scope;

type Expanded<T = NodeId> = Result<T, Diagnostic>;

/// Finds the files that a program requires.
pub trait Resolver {
    /// The file that `path` names in the file `from`. One file must always get the same [`Source::path`].
    fn read(&mut self, from: &Source, path: &str) -> Result<Source, Diagnostic>;
}

/// For a program that may require no file.
pub struct NoFiles;

impl Resolver for NoFiles {
    fn read(&mut self, _: &Source, path: &str) -> Result<Source, Diagnostic> {
        Err(Diagnostic::new(
            source::Blame::Input,
            None,
            format!("cannot require \"{path}\" from a program that is not in a file"),
        ))
    }
}

/// A program's fault, with the files that its place refers to.
#[derive(Debug)]
pub struct LoadError {
    pub diagnostic: Diagnostic,
    pub sources: Sources,
}

pub fn load(
    source: Source,
    options: &Options,
    resolver: &mut dyn Resolver,
) -> Result<Program, Box<LoadError>> {
    let program = load_knowing(source, options, resolver, FxHashSet::default())?;
    if program.sources.iter().count() == 1 {
        return Ok(program);
    }
    // How a module's data is represented depends on the mutators that any file names, even a later one.
    load_knowing(program.sources.main().clone(), options, resolver, program.symbols)
}

fn load_knowing(
    source: Source,
    options: &Options,
    resolver: &mut dyn Resolver,
    symbols: FxHashSet<&'static str>,
) -> Result<Program, Box<LoadError>> {
    let parsed = source::parse(&source.text, FileId::MAIN, options.language.unwrap_or(Language::Racket));
    let sources = Sources::new(source);
    let parsed = match parsed {
        Ok(parsed) => parsed,
        Err(diagnostic) => return Err(Box::new(LoadError { diagnostic, sources })),
    };
    let language = parsed.language;
    let program = Program {
        sources,
        policy: Policy { model: options.model.unwrap_or(Model::default_for(language)), language },
        mutability: Mutability::default(),
        sicp_pairs: false,
        is_module: parsed.is_module,
        forms: Vec::new(),
        nodes: Vec::new(),
        functions: Vec::new(),
        vars: Vec::new(),
        loops: Vec::new(),
        symbols,
        top_level_names: FxHashSet::default(),
        families: 1,
        advice: FxHashMap::default(),
    };
    let mut expander = Expander {
        program,
        resolver,
        scope: Scope::for_templates(),
        modules: Modules::default(),
        open: Vec::new(),
        roles: FxHashMap::default(),
        free: Vec::new(),
        origin: None,
        runs_tests: options.test_submodule,
    };
    expander.note_symbols(&parsed.forms);
    match expander
        .reserve_templates()
        .and_then(|()| expander.main(&parsed))
        .and_then(|()| expander.expand_templates())
    {
        Ok(()) => Ok(expander.finish()),
        Err(diagnostic) => Err(Box::new(LoadError { diagnostic, sources: expander.program.sources })),
    }
}

struct Expander<'a> {
    program: Program,
    resolver: &'a mut dyn Resolver,
    scope: Scope,
    modules: Modules,
    /// The functions whose bodies are being expanded, innermost last.
    open: Vec<OpenFunction>,
    /// What each datum became, by its place, from which the shape of the form around it is made.
    roles: FxHashMap<Span, Role>,
    /// The free variables of each node, sorted.
    free: Vec<Box<[VarId]>>,
    /// The user's form that the library code being expanded stands for.
    origin: Option<Span>,
    /// Whether the `test` submodule is to run.
    runs_tests: bool,
}

impl Expander<'_> {
    fn policy(&self) -> Policy {
        self.program.policy
    }

    fn note_symbols(&mut self, forms: &[Datum]) {
        let symbols = &mut self.program.symbols;
        symbols.extend(forms.iter().flat_map(Datum::walk).filter_map(Datum::name));
        let any = |names: &[&str]| names.iter().any(|name| symbols.contains(name));
        self.program.mutability = Mutability {
            strings: any(&["string-set!", "string-fill!"]),
            sicp_pairs: any(&["set-car!", "set-cdr!", "set-mcar!", "set-mcdr!"]),
        };
    }

    /// Settles how each variable is shown, which depends on whether anything assigns to it.
    fn finish(self) -> Program {
        let mut program = self.program;
        let (policy, mut families) = (program.policy, FxHashMap::default());
        for var in &mut program.vars {
            var.shown = match var.kind {
                VarKind::Hidden => false,
                VarKind::Parameter => var.assigned || !policy.substitutes(),
                VarKind::Local | VarKind::TopLevel | VarKind::Declaration(_) => true,
            };
            var.function_definition =
                var.function_definition.filter(|_| !var.assigned && policy.follows_drracket());
            if var.shown && matches!(var.kind, VarKind::Parameter | VarKind::Local) {
                let next = families.len() + 1;
                var.family = *families.entry(var.name).or_insert(next);
            }
        }
        program.families = families.len() + 1;
        for node in &mut program.nodes {
            if let Op::Variable { target, silent } = &mut node.op {
                let var = &program.vars[target.var.0 as usize];
                *silent =
                    !var.shown || (var.function_definition.is_some() && policy.function_names_are_values());
            }
        }
        program
    }
}

/// Racket's error for a form that has the wrong parts.
fn bad_syntax(form: &Datum) -> Diagnostic {
    wrong(form, form, "bad syntax")
}

/// An error in `part`, under the name of the `form` that it belongs to.
fn wrong(form: &Datum, part: &Datum, problem: impl std::fmt::Display) -> Diagnostic {
    let name = form.name().or_else(|| form.children().first()?.name()).unwrap_or("#%app");
    Diagnostic::error(part.span, format!("{name}: {problem}"))
}

/// The parts of a form after its name.
fn parts(form: &Datum) -> &[Datum] {
    form.children().get(1..).unwrap_or_default()
}

/// The second of any two names that are the same.
fn first_duplicate<'d>(names: impl IntoIterator<Item = &'d Datum>) -> Option<&'d Datum> {
    let mut seen = FxHashSet::default();
    names.into_iter().find(|name| name.symbol().is_some_and(|symbol| !seen.insert(symbol)))
}
