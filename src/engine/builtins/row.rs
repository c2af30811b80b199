//! Writing a built-in's row: [`plain`] or [`unfolds`], and then whatever else there is to say of it.

use super::shortcut::{Binary, Selector, Shortcut, Unary};
use super::{
    Among, Body, Builds, Builtin, Call, Changes, Comparing, Fault, Known, ReadsAsValue, Reply, Supervision,
    Unfolding,
};
use crate::engine::racket::{Definition, Kind, Parameters};
use crate::engine::value::{Arity, Equality, Half};

pub const fn plain(name: &'static str, arity: Arity, body: fn(&mut Call) -> Reply) -> Builtin {
    row(name, arity, Body::Plain(body))
}

pub const fn unfolds(name: &'static str, arity: Arity, body: fn(&mut Call) -> Reply<Unfolding>) -> Builtin {
    row(name, arity, Body::Unfolds(body))
}

const fn row(name: &'static str, arity: Arity, body: Body) -> Builtin {
    Builtin {
        name,
        arity,
        body,
        keywords: &[],
        lacks_keywords: false,
        most_in_racket: None,
        printed: name,
        blamed: name,
        position_from: None,
        fails_at: Half::Car,
        reads_as_value: None,
        supervision: Supervision::None,
        known: None,
        changes: None,
        builds: None,
        compares: None,
        walks_table: false,
        is_check: false,
        takes_functions: false,
        is_shallow: false,
        shortcut: None,
        definition: None,
    }
}

/// The row of a function in a library, if that is what `definition` is.
pub fn defined(definition: Definition) -> Option<Builtin> {
    if !matches!(definition.kind, Kind::Function | Kind::OpaqueFunction) {
        return None;
    }
    let arity = |Parameters { required, has_rest }| {
        if has_rest { Arity::at_least(required) } else { Arity::exactly(required) }
    };
    let arity = definition.clauses().into_iter().map(arity).fold(Arity::NONE, Arity::or);
    let row = unfolds(definition.name, arity, |_| Ok(Unfolding::Defined));
    Some(Builtin { definition: Some(Box::leak(Box::new(definition))), ..row })
}

impl Builtin {
    pub const fn taking(self, arity: Arity) -> Builtin {
        Builtin { arity, ..self }
    }

    pub const fn keywords(self, keywords: &'static [&'static str]) -> Builtin {
        Builtin { keywords, ..self.lacking_keywords() }
    }

    pub const fn lacking_keywords(self) -> Builtin {
        Builtin { lacks_keywords: true, ..self }
    }

    pub const fn lacking_arguments_up_to(self, most: usize) -> Builtin {
        Builtin { most_in_racket: Some(most), ..self }
    }

    pub const fn printed_as(self, printed: &'static str) -> Builtin {
        Builtin { printed, ..self }
    }

    /// It leaves the checking of its arguments to another, whose name is then in the error.
    pub const fn blaming(self, blamed: &'static str) -> Builtin {
        Builtin { blamed, ..self }
    }

    pub const fn short_for(self, name: &'static str) -> Builtin {
        self.printed_as(name).blaming(name)
    }

    pub const fn saying_position_from(self, index: usize) -> Builtin {
        Builtin { position_from: Some(index), ..self }
    }

    pub const fn failing_at(self, fails_at: Half) -> Builtin {
        Builtin { fails_at, ..self }
    }

    pub const fn constructor(self, reads_as_value: ReadsAsValue) -> Builtin {
        Builtin { reads_as_value: Some(reads_as_value), ..self }
    }

    pub const fn supervised(self) -> Builtin {
        Builtin { supervision: Supervision::Needed, ..self }
    }

    pub const fn blocking(self) -> Builtin {
        Builtin { supervision: Supervision::Blocks, ..self }
    }

    pub const fn known_as(self, known: Known) -> Builtin {
        Builtin { known: Some(known), ..self }
    }

    pub const fn changing(self, changes: Changes) -> Builtin {
        Builtin { changes: Some(changes), ..self }
    }

    pub const fn building(self, builds: Builds) -> Builtin {
        Builtin { builds: Some(builds), ..self }
    }

    pub const fn comparing(self, equality: Equality, among: Among) -> Builtin {
        Builtin { compares: Some(Comparing { equality, among }), ..self }
    }

    pub const fn looking_up(self) -> Builtin {
        self.comparing(Equality::Equal, Among::Table)
    }

    pub const fn walking_table(self) -> Builtin {
        Builtin { walks_table: true, ..self }
    }

    pub const fn shallow(self) -> Builtin {
        Builtin { is_shallow: true, ..self }
    }

    pub const fn shortcut(self, shortcut: Shortcut) -> Builtin {
        Builtin { shortcut: Some(shortcut), ..self }
    }

    pub const fn unary(self, shortcut: Unary) -> Builtin {
        self.shortcut(Shortcut::Unary(shortcut))
    }

    pub const fn binary(self, shortcut: Binary) -> Builtin {
        self.shortcut(Shortcut::Binary(shortcut))
    }

    pub const fn selecting(self, selector: Selector) -> Builtin {
        self.shortcut(Shortcut::Select(selector))
    }

    pub const fn checking(self) -> Builtin {
        Builtin { is_check: true, ..self }
    }

    pub const fn taking_functions(self) -> Builtin {
        Builtin { takes_functions: true, ..self }
    }

    /// Whether it looks at none of its arguments.
    pub fn only_keeps(&self) -> bool {
        self.builds.is_some() || self.known == Some(Known::Values)
    }

    /// Whether Racket's might take a keyword that this does not.
    pub fn lacks_keyword(&self, keyword: &str) -> bool {
        self.lacks_keywords && !self.keywords.contains(&keyword)
    }

    /// What is wrong with giving it `count` arguments, which its arity does not allow.
    pub fn wrong_count(&self, count: usize) -> Fault {
        if self.most_in_racket.is_some_and(|most| (self.arity.least()..=most).contains(&count)) {
            Fault::unsupported(format!("{} with {count} arguments", self.name))
        } else {
            Fault::arity(Some(self.printed), self.arity, count)
        }
    }
}
