//! What a program can observe of a procedure: its name and the arguments that it takes.

use std::rc::Rc;

use super::{StructType, Symbol};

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

/// Whose version of a built-in is meant. One name can stand for several: Beginning Student's `cons`
/// insists on a list, and the `cons` of `sicp` makes a mutable pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    Racket,
    Sicp,
    Beginner,
    Intermediate,
    IntermediateLambda,
    Advanced,
}

impl Dialect {
    /// Where to look for a built-in that this dialect does not define itself.
    pub fn parent(self) -> Option<Dialect> {
        match self {
            Dialect::Racket => None,
            Dialect::Sicp | Dialect::Beginner => Some(Dialect::Racket),
            Dialect::Intermediate => Some(Dialect::Beginner),
            Dialect::IntermediateLambda => Some(Dialect::Intermediate),
            Dialect::Advanced => Some(Dialect::IntermediateLambda),
        }
    }

    pub fn is_teaching(self) -> bool {
        !matches!(self, Dialect::Racket | Dialect::Sicp)
    }
}

/// A built-in procedure as a value.
#[derive(Debug)]
pub struct Primitive {
    pub name: &'static str,
    /// The name that Racket prints for it: the `car` of `sicp` is `mcar`.
    pub printed: &'static str,
    pub arity: Arity,
    pub dialect: Dialect,
    /// Whether a call of it can be how its result is written.
    pub constructs: bool,
    /// Its place in the table of built-ins.
    pub index: usize,
}

/// What every closure of one `lambda` has in common.
#[derive(Debug)]
pub struct Signature {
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
    Test,
    Get(usize),
    Set(usize),
}

impl StructProc {
    pub fn argument_count(&self) -> usize {
        match self.op {
            StructOp::Construct => self.of.field_count,
            StructOp::Test | StructOp::Get(_) => 1,
            StructOp::Set(_) => 2,
        }
    }
}

impl Signature {
    /// Its name, or else its place.
    pub fn title(&self) -> Option<&str> {
        self.name.map(|name| name.name()).or(self.place.as_deref())
    }
}
