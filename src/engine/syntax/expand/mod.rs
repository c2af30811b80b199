//! The expander. Each file here handles one family of forms, as methods of [`Expander`].

mod body;
mod build;
mod definitions;
mod eval;
mod expression;
mod forms;
mod laziness;
mod libraries;
mod load;
mod macros;
mod modules;
mod restricted;
mod scope;
mod templates;
mod typed_forms;
mod types;

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::phase::Evaluator;
use super::{Policy, Program};
use crate::engine::source::{Datum, DatumId, Diagnostic, Source, Span};
use crate::engine::value::syntax::ScopeId;
use crate::engine::value::{NodeId, VarId};
use build::{OpenFunction, Role};
use modules::Modules;
use scope::Scope;

pub use load::{Loader, NoFiles};

pub use load::LoadError;
pub use macros::uses::{ExpansionLog, MacroUse};

type Expanded<T = NodeId> = Result<T, Diagnostic>;

/// Finds the files that a program requires.
pub trait Resolver {
    /// The file that `path` names in the file `from`. One file must always get the same [`Source::path`].
    fn read(&self, from: &Source, path: &str) -> Result<Source, Diagnostic>;

    /// The files that the program may read while it runs.
    fn disk(&self) -> crate::engine::disk::Disk {
        crate::engine::disk::Disk::default()
    }
}

/// What the expander needs of the rest of the crate.
#[derive(Clone)]
pub struct Services {
    pub resolver: Rc<dyn Resolver>,
    pub evaluator: Box<dyn Evaluator>,
    /// Where to note each use of a macro, if anywhere.
    pub log: Option<Rc<RefCell<ExpansionLog>>>,
}

#[derive(Clone)]
struct Expander {
    program: Program,
    services: Services,
    scope: Scope,
    /// The module that the scope is of.
    module: modules::ModuleId,
    /// The scopes of the other modules, which their macros refer to.
    parked: FxHashMap<ScopeId, Scope>,
    macros: macros::uses::Macros,
    phase: macros::phases::Phase,
    settled: load::Settled,
    modules: Modules,
    /// The functions whose bodies are being expanded, innermost last.
    open: Vec<OpenFunction>,
    /// What each syntax object became, from which the shape of the form around it is made.
    roles: FxHashMap<DatumId, Role>,
    /// The free variables of each node, sorted.
    free: Vec<Box<[VarId]>>,
    /// The user's form that the library code being expanded stands for.
    origin: Option<Span>,
    /// Whether the `test` submodule is to run.
    runs_tests: bool,
    reached: libraries::Reached,
    /// How many have been copied to take the types out of forms.
    parts_copied: usize,
    /// Whether the program is running already, and this code has been given to `eval`.
    is_under_eval: bool,
}

impl Expander {
    fn policy(&self) -> Policy {
        self.program.policy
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
    names.into_iter().find(|name| name.identifier().is_some_and(|identifier| !seen.insert(identifier)))
}
