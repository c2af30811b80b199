//! The built-in procedures, declared once each in a table for their topic.
//!
//! A plain built-in maps arguments to a value. One that would have to call a procedure instead
//! *unfolds*: it names a [`Template`] of Racket code, and the machine steps that in its place.

mod arithmetic;
mod call;
mod chars;
mod constants;
mod control;
mod errors;
mod fault;
mod format;
mod functions;
mod higher_order;
mod integers;
mod lists;
mod math;
mod pairs;
mod parameters;
mod rackunit;
mod random;
mod request;
mod reword;
pub mod sequences;
mod sets;
mod sorting;
mod streams;
mod strings;
mod structs;
mod tables;
mod teaching;
mod teaching_strings;
mod templates;
mod threads;
mod vectors;
mod weak;
mod world;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use call::Call;
pub use constants::{constant, set_result, struct_type};
pub use fault::{ErrorKind, Fault, Limit, Problem, Reply, Search};
pub use pairs::frozen_pair;
pub use parameters::is_parameter;
pub use rackunit::nearness;
pub use random::Random;
pub use request::{Choice, Event, Request, Wait};
pub use reword::{argument_count, for_students};
pub use templates::Template;
pub use world::{Mutability, Output, Stream, World};

use crate::value::{Arity, Dialect, Primitive, Value};

/// What becomes of a call to a built-in that may call back.
pub enum Unfolding {
    Done(Value),
    /// The template, and the values of its parameters.
    Into(Template, Vec<Value>),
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

#[derive(Clone, Copy)]
pub struct Builtin {
    name: &'static str,
    arity: Arity,
    dialect: Dialect,
    pub keywords: &'static [&'static str],
    pub body: Body,
    pub reads_as_value: Option<ReadsAsValue>,
    pub supervision: Supervision,
}

const fn plain(name: &'static str, arity: Arity, body: fn(&mut Call) -> Reply) -> Builtin {
    Builtin {
        name,
        arity,
        dialect: Dialect::Racket,
        keywords: &[],
        body: Body::Plain(body),
        reads_as_value: None,
        supervision: Supervision::None,
    }
}

const fn unfolds(name: &'static str, arity: Arity, body: fn(&mut Call) -> Reply<Unfolding>) -> Builtin {
    Builtin {
        name,
        arity,
        dialect: Dialect::Racket,
        keywords: &[],
        body: Body::Unfolds(body),
        reads_as_value: None,
        supervision: Supervision::None,
    }
}

/// Built-ins that take keywords in Racket, and none here.
const WITH_KEYWORDS: &str = "add-between check-duplicates curry curryr pretty-display pretty-print pretty-write string-normalize-spaces";

impl Builtin {
    /// Whether Racket's might take a keyword that this does not.
    pub fn lacks_keyword(&self, keyword: &str) -> bool {
        let takes_some = !self.keywords.is_empty() || WITH_KEYWORDS.split(' ').any(|name| name == self.name);
        takes_some && !self.keywords.contains(&keyword)
    }

    const fn of(self, dialect: Dialect) -> Builtin {
        Builtin { dialect, ..self }
    }

    const fn supervised(self) -> Builtin {
        Builtin { supervision: Supervision::Needed, ..self }
    }

    const fn blocking(self) -> Builtin {
        Builtin { supervision: Supervision::Blocks, ..self }
    }

    const fn keywords(self, keywords: &'static [&'static str]) -> Builtin {
        Builtin { keywords, ..self }
    }

    const fn constructor(self, reads_as_value: ReadsAsValue) -> Builtin {
        Builtin { reads_as_value: Some(reads_as_value), ..self }
    }
}

const NONE: Arity = Arity::exactly(0);
const ONE: Arity = Arity::exactly(1);
const TWO: Arity = Arity::exactly(2);
const THREE: Arity = Arity::exactly(3);
const ANY: Arity = Arity::at_least(0);
const SOME: Arity = Arity::at_least(1);

const TOPICS: &[&[Builtin]] = &[
    arithmetic::BUILTINS,
    chars::BUILTINS,
    control::BUILTINS,
    errors::BUILTINS,
    parameters::BUILTINS,
    threads::BUILTINS,
    weak::BUILTINS,
    format::BUILTINS,
    functions::BUILTINS,
    higher_order::BUILTINS,
    integers::BUILTINS,
    lists::BUILTINS,
    math::BUILTINS,
    pairs::BUILTINS,
    rackunit::BUILTINS,
    random::BUILTINS,
    sequences::BUILTINS,
    sets::BUILTINS,
    sorting::BUILTINS,
    streams::BUILTINS,
    strings::BUILTINS,
    tables::BUILTINS,
    teaching::BUILTINS,
    teaching_strings::BUILTINS,
    vectors::BUILTINS,
];

/// Racket's built-ins that `sicp` has too, working on its mutable pairs.
const ON_MUTABLE_PAIRS: &str = "cons list pair? list? length append reverse list-tail list-ref memq memv member \
    assq assv assoc map for-each apply vector->list list->vector string->list list->string";

/// Built-ins that take more optional arguments in Racket than they do here, with how many in all.
const LONGER_CALLS: &[(&str, usize)] = &[
    ("check-duplicates", 2),
    ("continuation-prompt-available?", 2),
    ("continuation-mark-set->list", 3),
    ("continuation-mark-set-first", 4),
    ("group-by", 3),
    ("make-parameter", 3),
    ("call-with-semaphore", usize::MAX),
    ("thread-resume", 2),
    ("thread-send", 3),
    ("ephemeron-value", 3),
    ("in-cycle", usize::MAX),
    ("in-hash", 2),
    ("in-hash-keys", 2),
    ("in-hash-pairs", 2),
    ("in-hash-values", 2),
    ("indexes-of", 3),
    ("list-prefix?", 3),
    ("print", 3),
    ("println", 3),
    ("procedure-arity-includes?", 3),
    ("remove*", 3),
    ("string->number", 5),
    ("string-normalize-spaces", 3),
    ("vector-sort", 4),
    ("write-string", 4),
];

/// What is wrong with giving a built-in `count` arguments, which its arity does not allow.
pub fn wrong_count(primitive: &Primitive, count: usize) -> Fault {
    let racket_takes = |(name, most): &(&str, usize)| {
        *name == primitive.name && (primitive.arity.least()..=*most).contains(&count)
    };
    match LONGER_CALLS.iter().any(racket_takes) {
        true => Fault::unsupported(format!("{} with {count} arguments", primitive.name)),
        false => Fault::arity(Some(primitive.printed), primitive.arity, count),
    }
}

pub struct Registry {
    builtins: Vec<Builtin>,
    primitives: Vec<Primitive>,
    by_name: FxHashMap<(Dialect, &'static str), usize>,
}

static REGISTRY: LazyLock<Registry> = LazyLock::new(|| {
    let mut builtins = TOPICS.concat();
    builtins.extend(pairs::accessors());
    let shared_with_sicp = |builtin: &&Builtin| {
        let listed = ON_MUTABLE_PAIRS.split(' ').any(|name| name == builtin.name);
        builtin.dialect == Dialect::Racket && (listed || pairs::is_accessor(builtin.name))
    };
    let sicp: Vec<_> =
        builtins.iter().filter(shared_with_sicp).map(|builtin| builtin.of(Dialect::Sicp)).collect();
    builtins.extend(sicp);
    let mut registry =
        Registry { builtins: Vec::new(), primitives: Vec::new(), by_name: FxHashMap::default() };
    builtins.into_iter().for_each(|builtin| registry.add(builtin));
    for (dialect, name, arity) in teaching::narrowings() {
        if let Some(wider) = registry.index(dialect, name) {
            registry.add(Builtin { arity, dialect, ..registry.builtins[wider] });
        }
    }
    for name in teaching::restored() {
        registry.by_name.insert((Dialect::Intermediate, name), registry.by_name[&(Dialect::Racket, name)]);
    }
    registry
});

pub fn registry() -> &'static Registry {
    &REGISTRY
}

impl Registry {
    fn add(&mut self, builtin: Builtin) {
        let (Builtin { name, arity, dialect, .. }, index) = (builtin, self.builtins.len());
        self.by_name.insert((dialect, name), index);
        self.primitives.push(Primitive {
            name,
            printed: if dialect == Dialect::Sicp { pairs::sicp_name(name) } else { control::long_name(name) },
            arity,
            dialect,
            constructs: builtin.reads_as_value.is_some(),
            index,
        });
        self.builtins.push(builtin);
    }

    fn index(&self, dialect: Dialect, name: &str) -> Option<usize> {
        let mut dialects = std::iter::successors(Some(dialect), |dialect| dialect.parent());
        dialects.find_map(|dialect| self.by_name.get(&(dialect, name)).copied())
    }

    pub fn find(&'static self, dialect: Dialect, name: &str) -> Option<&'static Primitive> {
        self.index(dialect, name).map(|index| &self.primitives[index])
    }

    /// A built-in that the crate's own code relies on.
    pub fn known(&'static self, dialect: Dialect, name: &str) -> Value {
        Value::Primitive(self.find(dialect, name).unwrap_or_else(|| panic!("no built-in is called {name}")))
    }

    #[inline]
    pub fn builtin(&self, primitive: &Primitive) -> &Builtin {
        &self.builtins[primitive.index]
    }
}
