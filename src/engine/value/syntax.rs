//! What a syntax object has besides its datum: scopes, a place and brackets.
//!
//! Hygiene works by marks. Each use of a macro has a fresh mark, which goes on every name that its template
//! introduces, together with the environment that the template stands in. A marked name is bound only by a binder with
//! the same marks. If there is none, it means what it means without its last mark, in that mark's environment.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::symbol::Symbol;

/// Never 0.
pub fn fresh_number() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Ordering::Relaxed) + 1
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scopes {
    /// What the user wrote.
    Plain,
    /// Each piece of library code has its own, so its names neither capture the user's nor are captured by them.
    Library(u32),
    /// An index into the layers.
    Marked(u32),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Mark(pub u64);

/// The bindings of one module or namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ScopeId(pub u64);

/// The bindings at some place in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Environment {
    pub scope: ScopeId,
    /// How many binding forms are around the place.
    pub level: u32,
    pub phase: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layer {
    pub under: Scopes,
    pub mark: Mark,
    /// `None` for a name that was made up, and has no bindings to go back to.
    pub environment: Option<Environment>,
}

#[derive(Default)]
struct Layers {
    all: Vec<Layer>,
    indices: FxHashMap<Layer, u32>,
}

thread_local!(static LAYERS: RefCell<Layers> = RefCell::default());

impl Scopes {
    pub const NONE: Scopes = Scopes::Plain;

    /// For a piece of library code.
    pub fn fresh() -> Scopes {
        Scopes::Library(fresh_number() as u32)
    }

    pub fn marked(self, mark: Mark, environment: Option<Environment>) -> Scopes {
        let layer = Layer { under: self, mark, environment };
        Scopes::Marked(LAYERS.with_borrow_mut(|Layers { all, indices }| {
            *indices.entry(layer).or_insert_with(|| {
                all.push(layer);
                all.len() as u32 - 1
            })
        }))
    }

    /// That of the last mark.
    pub fn layer(self) -> Option<Layer> {
        let Scopes::Marked(index) = self else { return None };
        Some(LAYERS.with_borrow(|layers| layers.all[index as usize]))
    }

    pub fn is_marked(self) -> bool {
        matches!(self, Scopes::Marked(_))
    }
}

/// Two names are `free-identifier=?` exactly if they have the same meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Unbound(Symbol),
    /// A form or a built-in, by the name that its library has for it.
    Predefined(&'static str),
    Variable(u32),
    /// A macro or a part of a structure type, by where it is in memory.
    Defined(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Wrap {
    pub scopes: Scopes,
    pub bracket: Bracket,
    pub place: Option<Whereabouts>,
    /// The identity of the piece of the program that it was made from.
    pub origin: Option<u64>,
}

impl Wrap {
    pub const BARE: Wrap = Wrap { scopes: Scopes::NONE, bracket: Bracket::Round, place: None, origin: None };
}

#[derive(Clone, Copy, Debug)]
pub struct Whereabouts {
    pub file: u32,
    pub start: u32,
    pub end: u32,
    /// `None` for a program that is in no file.
    pub file_name: Option<Symbol>,
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Bracket {
    Round,
    Square,
    Curly,
    /// No bracket at all: the list was written as `'x`, `` `x ``, `,x` or the like.
    Prefix,
}

impl Bracket {
    pub fn opener(self) -> &'static str {
        match self {
            Bracket::Round | Bracket::Prefix => "(",
            Bracket::Square => "[",
            Bracket::Curly => "{",
        }
    }

    pub fn closer(self) -> char {
        match self {
            Bracket::Round | Bracket::Prefix => ')',
            Bracket::Square => ']',
            Bracket::Curly => '}',
        }
    }
}
