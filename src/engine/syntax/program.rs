//! A program, ready to run. It only ever grows, so whatever refers into it also refers into its extensions.

use std::ops::Index;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::representation::Mentions;
use super::{Binder, Node, Policy, Slot};
use crate::engine::builtins::{Mutability, Output, Template};
use crate::engine::language::Language;
use crate::engine::source::{Diagnostic, Identifier, Scopes, Sources, Span};
use crate::engine::value::syntax::{Meaning, ScopeId};
use crate::engine::value::{Arity, FunctionId, NodeId, Pairs, Signature, Symbol, Value, VarId};

#[derive(Clone, Debug)]
pub struct Program {
    pub sources: Sources,
    pub disk: crate::engine::disk::Disk,
    pub policy: Policy,
    pub mutability: Mutability,
    /// What the program's `cons`, `list` and `quote` make.
    pub pairs: Pairs,
    /// Whether it names a built-in that needs looking after between steps.
    pub is_supervised: bool,
    /// False for the transcript of a REPL.
    pub is_module: bool,
    /// In the order in which they run: required modules first, tests last.
    pub forms: Vec<Form>,
    pub nodes: Vec<Node>,
    pub functions: Vec<Function>,
    /// Those that it reaches of the built-ins that are written in Racket, by their indices.
    pub library_functions: FxHashMap<usize, FunctionId>,
    pub vars: Vec<Var>,
    pub loops: Vec<Loop>,
    pub contracts: Vec<Contract>,
    /// No generated name may be one of these.
    pub symbols: Mentions,
    /// The names that top-level variables are shown under, which hide built-ins of the same name.
    pub top_level_names: FxHashSet<&'static str>,
    /// Likewise those of its top-level macros, which hide forms.
    pub macro_names: FxHashSet<&'static str>,
    /// How many counters the names of locations are numbered by.
    pub families: usize,
    /// For each name that a REPL transcript uses and never defines, what may have been meant.
    pub advice: FxHashMap<VarId, Option<String>>,
    pub has_macros: bool,
    /// Whether it has a `test` submodule that is not run.
    pub leaves_tests_out: bool,
    /// What transformers have printed, each with the index of the form that it comes before.
    pub printed_early: Vec<(usize, Output)>,
    /// Only a program that may need it has one.
    pub growth: Option<Rc<dyn Growth>>,
}

/// The expander, as it was when it had finished with a program.
pub trait Growth: std::fmt::Debug {
    fn meaning(&self, name: Identifier) -> Meaning;

    fn eval(&self, evaluation: &Evaluation) -> Result<Grown, Diagnostic>;
}

/// A call of `eval`.
pub struct Evaluation {
    /// A syntax object.
    pub code: Value,
    /// `None` for the namespace that a program starts with.
    pub scope: Option<ScopeId>,
    /// That of a namespace that has not been used yet.
    pub language: Option<Language>,
    pub span: Span,
}

pub struct Grown {
    pub program: Rc<Program>,
    /// Its body is the code.
    pub function: FunctionId,
    pub output: Vec<Output>,
}

impl Program {
    /// The templates are the first functions of every program.
    pub fn template(&self, template: Template) -> FunctionId {
        FunctionId(template as u32)
    }

    /// Only those that it reaches are expanded.
    pub fn has_template(&self, template: Template) -> bool {
        !self[self.template(template)].clauses.is_empty()
    }

    pub fn template_body(&self, template: Template) -> NodeId {
        self[self.template(template)].clauses[0].body
    }

    /// Whether it comes from a file, rather than from a template.
    pub fn is_users(&self, node: NodeId) -> bool {
        self.sources.get(self[node].span.file).is_some()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub node: NodeId,
    pub turn: Turn,
}

/// Why a form is run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// `racket FILE` runs it.
    Own,
    /// Likewise, and does not print its value.
    Silent,
    /// It is a test that `racket FILE` would not run, so its output goes to standard error.
    Aside,
    /// It is a test that `(test)` has run, and that DrRacket steps again. It is not counted twice.
    Again,
}

#[derive(Clone, Debug)]
pub struct Var {
    /// As it is shown, which at the top level of a module may be with that module's prefix.
    pub name: Symbol,
    /// As its definition has it.
    pub written: Symbol,
    pub scopes: Scopes,
    pub kind: VarKind,
    pub assigned: bool,
    /// Whether a module's body defines it. Unless that module also assigns it, it is then a constant.
    pub is_of_module: bool,
    /// Whether a macro also binds its name, which a value could then not stand for.
    pub keeps_name: bool,
    /// Whether it is bound as by `letrec`, so that running its definition again assigns the same location.
    pub recursive: bool,
    /// Its definition, if that has the form of a function's.
    pub function_definition: Option<NodeId>,
    /// Whether its locations are listed among the definitions. If not, their values are shown in its place.
    pub shown: bool,
    /// Variables of one name share a counter.
    pub family: usize,
    /// If it stands for the definition of one structure type, the names that this defines.
    pub type_names: Box<[Symbol]>,
}

impl Var {
    /// Whether a name that is written within its scope would be taken to mean it.
    pub fn captures(&self, name: &str) -> bool {
        match self.kind {
            VarKind::Hidden => false,
            VarKind::LocalType(_) => self.type_names.iter().any(|own| own.name() == name),
            _ => self.name.name() == name,
        }
    }

    /// What the names of its locations start with. A type's is the type's own name.
    pub fn stem(&self) -> Symbol {
        self.type_names.first().copied().unwrap_or(self.name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VarKind {
    Parameter,
    /// Bound by a local definition, or by a `let` that is lifted into one.
    Local,
    /// Of a template, or otherwise of the machine's own making.
    Hidden,
    TopLevel,
    /// Stands for a structure or module definition, which is listed as this node is written.
    Declaration(NodeId),
    /// Likewise for a local structure definition. It holds the constructor of the type that the definition has made.
    LocalType(NodeId),
}

/// A `lambda`, a template, or the body of a promise or of a top-level form.
#[derive(Clone, Debug)]
pub struct Function {
    pub clauses: Vec<Clause>,
    /// Its variables by slot, the captured ones included.
    pub vars: Vec<VarId>,
    /// The slot of each free variable in the enclosing function, and in this one.
    pub captures: Box<[(Slot, Slot)]>,
    pub signature: Rc<Signature>,
    /// How its closures are shown.
    pub written: NodeId,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub arity: Arity,
    /// Whether all of its parameters are plain and required.
    pub is_fixed: bool,
    pub positional: Box<[Binder]>,
    pub rest: Option<(Binder, Pairs)>,
    pub keywords: Box<[KeywordParameter]>,
    pub body: NodeId,
    /// The body, after the definitions of the optional parameters.
    pub with_defaults: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub struct KeywordParameter {
    pub keyword: Symbol,
    pub binder: Binder,
    pub is_required: bool,
}

/// `(: name signature)`
#[derive(Clone, Debug)]
pub struct Contract {
    pub subject: Subject,
    /// It takes no argument, and gives the signature.
    pub signature: FunctionId,
    pub span: Span,
    /// Where the signatures of a function's arguments and result are, if they are written here.
    pub parts: Vec<Span>,
    /// The unseen frame that waits for a function's result.
    pub frame: NodeId,
}

#[derive(Clone, Debug)]
pub enum Subject {
    Function(FunctionId),
    StructProcedure(Value),
    Constant(VarId),
}

/// One level of a `for` loop, or a `do` loop.
#[derive(Clone, Debug)]
pub struct Loop {
    pub rule: super::Rule,
    /// Whether it takes a string as strings of one letter.
    pub spells_out: bool,
    /// Whether its body may change what it is walking.
    pub changes_data: bool,
    pub accumulators: Box<[Binder]>,
    /// For each sequence, the variables of its element, and one for what is left of it.
    pub sequences: Box<[(Box<[Binder]>, Binder)]>,
    pub step: NodeId,
    /// Takes the place of `step` when no element comes after this one.
    pub last_step: Option<NodeId>,
    pub done: NodeId,
}

impl Index<NodeId> for Program {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl Index<FunctionId> for Program {
    type Output = Function;

    #[inline]
    fn index(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }
}

impl Index<VarId> for Program {
    type Output = Var;

    #[inline]
    fn index(&self, id: VarId) -> &Var {
        &self.vars[id.0 as usize]
    }
}
