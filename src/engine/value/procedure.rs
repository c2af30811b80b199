//! What a program can observe of a procedure: its name and the arguments that it takes.

use std::rc::Rc;

use super::{Pairs, StructType, Symbol};

/// A set of argument counts. Bit `n` stands for `n`, and the top bit for every count from there up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity(u128);

impl Arity {
    const TOP: usize = 127;
    pub const NONE: Arity = Arity(0);

    pub const fn at_least(least: usize) -> Arity {
        Arity(u128::MAX << if least < Self::TOP { least } else { Self::TOP })
    }

    pub const fn between(least: usize, most: usize) -> Arity {
        let above = if most < Self::TOP { Arity::at_least(most + 1).0 } else { 0 };
        Arity(Arity::at_least(least).0 & !above)
    }

    pub const fn exactly(count: usize) -> Arity {
        Arity::between(count, count)
    }

    /// What is left to give, once `count` arguments have been given.
    pub fn after(self, count: usize) -> Arity {
        Arity(((self.0 as i128) >> count) as u128)
    }

    pub const fn or(self, other: Arity) -> Arity {
        Arity(self.0 | other.0)
    }

    #[inline]
    pub fn accepts(self, count: usize) -> bool {
        self.0 >> count.min(Self::TOP) & 1 == 1
    }

    pub fn least(self) -> usize {
        self.0.trailing_zeros() as usize
    }

    /// `None` when there is no upper bound.
    pub fn most(self) -> Option<usize> {
        (!self.accepts(Self::TOP)).then(|| Self::TOP.saturating_sub(self.0.leading_zeros() as usize))
    }

    /// In plain words: "expects only 1 argument, but found 2".
    pub fn complaint(self, found: usize) -> String {
        let expected = self.least();
        let is_too_few = found < expected;
        let at_least = if self.most().is_none() { "at least " } else { "" };
        let wanted = match expected {
            0 => "no argument".to_owned(),
            _ => format!(
                "{}{expected} argument{}",
                if is_too_few { "" } else { "only " },
                if expected > 1 { "s" } else { "" }
            ),
        };
        let got = match found {
            0 => "none".to_owned(),
            _ => format!("{}{found}", if is_too_few { "only " } else { "" }),
        };
        format!("expects {at_least}{wanted}, but found {got}")
    }

    /// As an arity error words it; Racket leaves out anything more intricate.
    pub fn describe(self) -> Option<String> {
        let least = self.least();
        if self == Arity::exactly(least) {
            Some(least.to_string())
        } else {
            (self == Arity::at_least(least)).then(|| format!("at least {least}"))
        }
    }
}

/// A built-in procedure as a value.
#[derive(Debug)]
pub struct Primitive {
    pub name: &'static str,
    /// The name that Racket prints for it, which may be `mcar` for `car`.
    pub printed: &'static str,
    pub arity: Arity,
    /// What the lists that it takes and makes are made of.
    pub pairs: Pairs,
    /// Whether it prints as a `lambda` with no body, where values print as expressions.
    pub prints_as_outline: bool,
    /// Whether a call of it can be how its result is written.
    pub constructs: bool,
    /// Its place in the table of built-ins.
    pub index: usize,
}

/// What every closure of one `lambda` has in common.
#[derive(Clone, Debug)]
pub struct Signature {
    pub role: ClosureKind,
    pub interference: Interference,
    pub needs_keywords: bool,
    pub name: Option<Symbol>,
    /// What Racket calls a procedure that has no name: the place of its `lambda`.
    pub place: Option<String>,
    pub arity: Arity,
}

/// A procedure that a structure definition made.
#[derive(Debug)]
pub struct StructProc {
    pub name: Symbol,
    pub of: Rc<StructType>,
    pub op: StructOp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StructOp {
    Construct,
    /// Likewise, past the type's guard.
    Assemble,
    Test,
    Get(usize),
    Set(usize),
}

impl StructProc {
    /// Where the type's own name ends within its name: after `p`, in `set-p-x!`.
    pub fn end_of_type_name(&self) -> usize {
        match self.op {
            StructOp::Construct | StructOp::Assemble => self.name.name().len(),
            StructOp::Test | StructOp::Get(_) => self.of.name.name().len(),
            StructOp::Set(_) => "set-".len() + self.of.name.name().len(),
        }
    }

    /// The name that Racket prints for it. Both constructors of a type are one procedure, under the type's name.
    pub fn printed_name(&self) -> Symbol {
        if self.op == StructOp::Construct { self.of.printed_constructor } else { self.name }
    }

    pub fn argument_count(&self) -> usize {
        match self.op {
            StructOp::Construct | StructOp::Assemble => self.of.field_count,
            StructOp::Test | StructOp::Get(_) => 1,
            StructOp::Set(_) => 2,
        }
    }
}

/// What a closure is the code of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClosureKind {
    Procedure,
    /// A procedure that is named after the one that it curries.
    Curried,
    Promise,
    /// A promise that may force itself, and that runs again after it has failed.
    ReentrantPromise,
    StreamElement,
    StreamRest,
    /// It is never called, and only keeps the variables that a local macro mentions.
    Macro,
}

/// What some code may do behind the back of a loop or a built-in that runs it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interference {
    pub changes_data: bool,
    /// Whether it may capture its continuation, and so return more than once.
    pub captures: bool,
}

impl Interference {
    pub const ALL: Interference = Interference { changes_data: true, captures: true };

    pub fn or(self, other: Interference) -> Interference {
        Interference {
            changes_data: self.changes_data || other.changes_data,
            captures: self.captures || other.captures,
        }
    }

    pub fn is_any(self) -> bool {
        self.changes_data || self.captures
    }
}

impl Signature {
    pub fn new(name: Option<Symbol>, place: Option<String>, arity: Arity) -> Signature {
        Signature {
            role: ClosureKind::Procedure,
            interference: Interference::default(),
            needs_keywords: false,
            name,
            place,
            arity,
        }
    }
    /// Its name, or else its place.
    pub fn title(&self) -> Option<&str> {
        self.name.map(|name| name.name()).or(self.place.as_deref())
    }
}
