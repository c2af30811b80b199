//! The built-in procedures, declared once each in a table for their topic.
//!
//! A plain built-in maps arguments to a value. One that would have to call a procedure instead
//! *unfolds*: it names a [`Template`] of Racket code, and the machine steps that in its place.

pub mod call;
pub mod data;
mod dialect;
mod error;
mod fault;
pub mod numbers;
mod predefined;
mod request;
mod row;
pub mod runtime;
pub mod shortcut;
mod templates;
pub mod text;
mod world;

pub use world::Mismatch;

use rustc_hash::FxHashMap;

use crate::engine::racket::{self, Definition, RacketFile};
use crate::engine::value::{Arity, Equality, Half, Pairs, Primitive, Value};

pub use call::Call;
pub use error::{Error, ErrorKind, Level, ordinal};
pub use fault::{Fault, Limit, Problem, Reply, Search};
pub use numbers::prng::Random;
pub use predefined::{EXCEPTIONS, EXN, StructRow};
pub use request::{Choice, Event, Joining, Request, Timeout, Wait};
pub use row::{plain, unfolds};
pub use runtime::parameters::is_parameter;
pub use templates::{Template, TemplateCode};
pub use world::{Allowance, Mutability, Output, Stream, World};

/// What becomes of a call to a built-in that may call back.
pub enum Unfolding {
    Done(Value),
    /// The template, and the values of its parameters.
    Into(Template, Vec<Value>),
    /// The body of its definition in a library.
    Defined,
    /// The body of a promise that has not been forced yet.
    Force(Value),
    /// Something that only the machine can do.
    Ask(Request),
}

impl Unfolding {
    pub fn call(procedure: &Value, arguments: impl Into<Vec<Value>>) -> Unfolding {
        Unfolding::Into(Template::Call, vec![procedure.clone(), Value::list(arguments.into())])
    }
}

#[derive(Clone, Copy)]
pub enum Body {
    Plain(fn(&mut Call) -> Reply),
    Unfolds(fn(&mut Call) -> Reply<Unfolding>),
}

/// Whether a call with these arguments is already how its result is written.
type ReadsAsValue = fn(&Call) -> bool;

/// What a built-in needs the machine to do between steps. A program that names none that does pays nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Supervision {
    None,
    /// Keeping track of threads, or of the current ports.
    Needed,
    /// That, and moving another thread while a call of this one has to wait.
    Blocks,
}

/// The built-ins that the machine itself calls or looks out for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    Values,
    Apply,
    Force,
    Remember,
    Raise,
    RaiseAgain,
    RaiseUncaught,
    FailCheck,
    OutputPort,
    ErrorPort,
    Custodian,
    UncaughtHandler,
    DefaultUncaughtHandler,
    PrintResults,
    Void,
    Curry,
    CurryMore,
    BuildString,
    NextEvent,
    Namespace,
    SetProcedure,
    InputPort,
    /// Any that reads from the current input port.
    ReadsInput,
    TraceResult,
    AmbFailure,
    AmbExhausted,
    SignatureHolds,
    SignatureOpened,
    SignatureExample,
}

/// What a built-in compares, so that a step can say when identity has decided its result.
#[derive(Clone, Copy)]
pub struct Comparing {
    pub equality: Equality,
    pub among: Among,
}

#[derive(Clone, Copy)]
pub enum Among {
    /// Its first argument with its second,
    Second,
    /// or with the elements of that,
    Elements,
    /// or with their `car`s.
    Keys,
    /// Its second argument with the keys of its first, by that table's own equality.
    Table,
}

/// What a built-in mutates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Changes {
    Strings,
    Pairs,
    /// Something that is an object in every program.
    Objects,
    /// Nothing itself, but it captures a continuation, with which any code can return again.
    Control,
}

/// What a built-in that only keeps its arguments makes of them, and so how `shared` can fill them in later.
#[derive(Clone, Copy)]
pub enum Builds {
    Pairs,
    /// With a setter for each argument.
    Fields(&'static [&'static str]),
    /// With one setter, which takes an index.
    Elements(&'static str),
}

/// Everything about one built-in. `row.rs` has a method to set each field.
#[derive(Clone, Copy)]
pub struct Builtin {
    pub name: &'static str,
    arity: Arity,
    pub body: Body,
    pub keywords: &'static [&'static str],
    /// Whether Racket's may take a keyword that is not among those.
    lacks_keywords: bool,
    /// How many arguments Racket's takes, if that is more than this does.
    most_in_racket: Option<usize>,
    /// The name that Racket prints for it, and the one in its errors.
    printed: &'static str,
    pub blamed: &'static str,
    /// The first argument whose position an error gives.
    position_from: Option<usize>,
    /// The half of a mutable pair that it fails to take, if it is given something that is no list.
    fails_at: Half,
    pub reads_as_value: Option<ReadsAsValue>,
    pub supervision: Supervision,
    pub known: Option<Known>,
    pub changes: Option<Changes>,
    pub builds: Option<Builds>,
    pub compares: Option<Comparing>,
    /// Whether it makes a sequence of a table's entries.
    pub walks_table: bool,
    /// Whether a call of it counts as a test.
    pub is_check: bool,
    /// Whether a function's name may be its argument even in a first-order language.
    pub takes_functions: bool,
    /// Whether it looks no further than the outside of its arguments, which may therefore hold promises.
    pub is_shallow: bool,
    pub shortcut: Option<shortcut::Shortcut>,
    /// Only one that is written in Racket has one.
    pub definition: Option<&'static Definition>,
}

/// A language's versions of the built-ins. One name can stand for several: one `cons` insists on a list, and
/// another makes a mutable pair.
pub struct Dialect {
    /// Where to look for a built-in that it does not have itself.
    pub parent: Option<&'static Dialect>,
    pub tables: &'static [&'static [Builtin]],
    /// Its functions and forms that are written in Racket.
    pub libraries: &'static [&'static RacketFile],
    pub adapted: &'static [Adapted],
    /// Names that mean what they do in [`CORE`] again, whatever the parent makes of them.
    pub restored: &'static [&'static str],
    pub pairs: Pairs,
    /// Whether its built-ins insist on a boolean from a predicate that they are given.
    pub wants_booleans: bool,
    /// Whether they print as a `lambda` with no body, where values print as expressions.
    pub prints_outlines: bool,
}

/// Built-ins that a dialect takes from its parent, with a change.
pub struct Adapted {
    /// With spaces between.
    pub names: &'static str,
    pub change: fn(Builtin) -> Builtin,
}

/// Every built-in of every dialect. `dialect.rs` fills it in.
pub struct Registry {
    rows: Vec<&'static Builtin>,
    /// Those that the rows belong to.
    owners: Vec<&'static Dialect>,
    primitives: Vec<Primitive>,
    /// Each dialect, with the rows that it has itself.
    dialects: Vec<(&'static Dialect, FxHashMap<&'static str, usize>)>,
    known: Vec<(Known, usize)>,
}

pub const NONE: Arity = Arity::exactly(0);
pub const ONE: Arity = Arity::exactly(1);
pub const TWO: Arity = Arity::exactly(2);
pub const THREE: Arity = Arity::exactly(3);
pub const ANY: Arity = Arity::at_least(0);
pub const SOME: Arity = Arity::at_least(1);

const TOPICS: &[&[Builtin]] = &[
    numbers::arithmetic::BUILTINS,
    text::chars::BUILTINS,
    runtime::control::BUILTINS,
    runtime::errors::BUILTINS,
    runtime::parameters::BUILTINS,
    runtime::threads::BUILTINS,
    runtime::weak::BUILTINS,
    text::format::BUILTINS,
    runtime::following::BUILTINS,
    text::input::BUILTINS,
    text::regexps::BUILTINS,
    runtime::functions::BUILTINS,
    data::higher_order::BUILTINS,
    numbers::integers::BUILTINS,
    data::lists::BUILTINS,
    numbers::math::BUILTINS,
    data::pairs::BUILTINS,
    data::pairs::ACCESSORS,
    numbers::random::BUILTINS,
    data::sequences::BUILTINS,
    data::sets::BUILTINS,
    data::sorting::BUILTINS,
    data::streams::BUILTINS,
    text::strings::BUILTINS,
    data::struct_properties::BUILTINS,
    runtime::syntax_objects::BUILTINS,
    data::tables::BUILTINS,
    data::vectors::BUILTINS,
];

/// Racket's own built-ins, which every other dialect starts from.
pub static CORE: Dialect = Dialect {
    parent: None,
    tables: TOPICS,
    libraries: &[&racket::FUNCTIONS, &racket::FORMS],
    ..Dialect::PLAIN
};

impl Dialect {
    /// With nothing of its own.
    pub const PLAIN: Dialect = Dialect {
        parent: None,
        tables: &[],
        libraries: &[],
        adapted: &[],
        restored: &[],
        pairs: Pairs::Immutable,
        wants_booleans: false,
        prints_outlines: false,
    };
}
