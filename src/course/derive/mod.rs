//! Big-step derivations with environments and closures. docs/derivations.md has the rules.
//!
//! This is a second evaluator. It shares the reader, the values and the built-ins with the machine and nothing
//! else, so each is a check on the other.

mod apply;
mod definitions;
mod environment;
mod evaluate;
mod notation;

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::engine::activity::CallLog;
use crate::engine::builtins::{Fault, Mutability, Output, Problem, Template, TemplateCode, World};
use crate::engine::language::{self, Language, registry};
use crate::engine::options::Options;
use crate::engine::source::{Blame, Datum, Diagnostic, FileId, Source, Span};
use crate::engine::value::{Store, Symbol, Value};
use apply::Lambda;
use environment::{Env, Environments};

pub use notation::{Judgment, Naming, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "terminal", derive(clap::ValueEnum))]
pub enum Scope {
    /// A function's body extends the environment in which the function was made
    Lexical,
    /// It extends the environment of the call
    Dynamic,
}

pub struct Derivation {
    /// One for each top-level form, as far as the first that fails.
    pub trees: Vec<Tree>,
    pub problem: Option<Diagnostic>,
}

enum Conclusion {
    Value(Value),
    Environment(Env),
    /// It fails here, or in a premise.
    Stuck,
}

/// A judgment while it is being derived.
struct Claim<'d> {
    depth: usize,
    env: Env,
    subject: &'d Datum,
    rule: &'static str,
    conclusion: Conclusion,
}

struct Evaluator<'d> {
    language: Language,
    scope: Scope,
    store: Store,
    world: World,
    environments: Environments,
    lambdas: Vec<Lambda<'d>>,
    templates: &'d [Rc<TemplateCode>],
    /// Those of the present top-level form, each before its premises.
    claims: Vec<Claim<'d>>,
    depth: usize,
    /// The environment of the innermost judgment, which a call under dynamic scope extends.
    caller: Env,
    calls: CallLog,
    /// Those that the program's structures have without asking, and that no derivation covers.
    setters: Vec<Symbol>,
    evaluations: u64,
    max_evaluations: u64,
    /// The innermost of the user's expressions that has failed.
    failed_at: Option<Span>,
}

/// `most_depth` folds the premises below it.
pub fn derive(
    source: &Source,
    options: &Options,
    scope: Scope,
    most_depth: usize,
) -> Result<Derivation, Diagnostic> {
    let parsed = language::parse(&source.text, FileId::MAIN, options.language.unwrap_or(Language::DEFAULT))?;
    let written = language::annotations::as_shown(parsed.language, parsed.forms);
    let templates: Vec<_> = Template::ALL.iter().map(|template| template.code()).collect();
    let mut evaluator = Evaluator {
        language: parsed.language,
        scope,
        store: Store::default(),
        world: World::new(
            registry(),
            parsed.language.style,
            Mutability::default(),
            options.seed,
            options.allowance(),
        ),
        setters: Vec::new(),
        environments: Environments::new(),
        lambdas: Vec::new(),
        templates: &templates,
        claims: Vec::new(),
        depth: 0,
        caller: Env::BUILT_INS,
        calls: CallLog::default(),
        evaluations: 0,
        max_evaluations: options.max_steps,
        failed_at: None,
    };
    let (tests, forms): (Vec<_>, Vec<_>) =
        evaluator.spliced(&written, Env::BUILT_INS).into_iter().partition(|form| evaluator.is_test(form));
    let mut env = evaluator.open_group(Env::BUILT_INS, forms.iter().copied());
    let mut derivation = Derivation { trees: Vec::new(), problem: None };
    let mut names = BTreeMap::new();
    for form in forms.into_iter().chain(tests) {
        let result = evaluator.top_level(form, env).inspect(|next| env = *next);
        let problem = result.err().map(|fault| evaluator.diagnostic(&fault));
        let error = match &problem {
            Some(refusal) if refusal.blame != Blame::Program => return Err(refusal.clone()),
            _ => problem.as_ref().map(|problem| problem.message.clone()),
        };
        let output: Vec<Output> = std::mem::take(&mut evaluator.world.output);
        derivation.trees.push(Tree { error, output, ..evaluator.tree(source, &mut names, most_depth) });
        if problem.is_some() {
            return Ok(Derivation { problem, ..derivation });
        }
    }
    Ok(derivation)
}

impl Evaluator<'_> {
    fn show(&self, value: &Value) -> String {
        self.world.style.brief(&self.store, value)
    }

    fn diagnostic(&self, fault: &Fault) -> Diagnostic {
        let error = |message: String| Diagnostic::new(Blame::Program, self.failed_at, message);
        match &*fault.0 {
            Problem::Error(data) => error((self.language.wording)(data)),
            Problem::CheckFailed(message) | Problem::Deadlock(message) => error(message.clone()),
            Problem::Raised(value, _) => error(format!("uncaught exception: {}", self.show(value))),
            Problem::Limit(limit) => limit.reached(self.failed_at, self.max_evaluations, || {
                self.calls.activity(self.claims.len() as u64)
            }),
            Problem::Postponed | Problem::Unwritten => self.diagnostic(&Fault::unsupported("macros")),
            Problem::Refused(_) => self.diagnostic(&Fault::unsupported("files")),
            Problem::Exit(_) => self.diagnostic(&Fault::unsupported("exit")),
            Problem::Unsupported(name) => Diagnostic::new(
                Blame::Unsupported,
                self.failed_at,
                format!("derive does not cover {name}: derivations are for the functional language"),
            )
            .with_help(
                "the stepper shows mutation and control: use `rktstep FILE` or `rktstep trace FILE`"
                    .to_owned(),
            ),
        }
    }
}
