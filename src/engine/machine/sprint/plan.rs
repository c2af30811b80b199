//! What a sprint knows of each node beforehand, in a form that is quick to follow.

use std::rc::Rc;

use super::formula::{Counted, Formula};
use crate::engine::builtins::shortcut::{Binary, Unary};
use crate::engine::syntax::{Argument, Binder, Connective, Slot, Target};
use crate::engine::value::{FunctionId, NodeId, Pairs, StructType, VarId};

pub struct Plans {
    pub nodes: Vec<Plan>,
    /// For each function, if all its parameters are plain.
    pub entrances: Vec<Option<Entrance>>,
}

pub struct Plan {
    pub fast_path: FastPath,
    /// Those that the fast path takes before its last.
    pub fast_steps: u64,
    pub operands: Box<[Operand]>,
    pub finish: Finish,
    /// No more steps than these are taken before the next plan is looked at.
    pub most_steps: u64,
}

/// How a node is taken whole, if it is simple enough.
#[repr(u8)]
pub enum FastPath {
    Value(Formula),
    Branch(Formula, Branch),
    Call(Callee, Box<[Formula]>),
    Effect(Box<Effect>, Then),
    Count(Box<Round>),
    None,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Local(Slot),
    /// The local procedure that the call stands in. The call has as many arguments as that has parameters.
    Itself(Slot, FunctionId),
    TopLevel(VarId),
}

pub enum Effect {
    /// A `when` or an `unless`, if its body is passed over.
    Nothing(Formula, Branch),
    SetElement([Formula; 3]),
    Set(Target, Formula),
}

pub struct Operand {
    pub node: NodeId,
    pub formula: Option<Counted>,
}

/// What is done with the values of a node's operands.
#[repr(u8)]
pub enum Finish {
    Branch(Branch),
    /// A call of whatever its first operand turns out to be.
    Call,
    /// A call that has the elements of lists among its arguments, as `map` makes.
    Spread(Box<[Argument]>),
    Unary(Unary, Pairs),
    Binary(Binary),
    SetElement,
    /// A constructor that is how its result is written, and so takes no step.
    Construct(Rc<StructType>),
    Rewrite(Body),
    Let(Box<[Parameter]>, Body),
    Set(Target),
    /// A definition in a body, whose step only puts the value in its location.
    Define(Target),
    Loop(Box<Round>),
    Decide(Connective),
    Unpack(Box<Unpacking>),
    /// Whatever the rules say.
    Other,
    /// The node gets no frame: it is a redex as it stands, or has its value at once.
    Leaf,
    /// It is left to the ordinary machine altogether.
    Stop,
}

#[derive(Clone, Copy)]
pub struct Branch {
    pub yes: Then,
    pub no: Then,
    /// For a test that is no boolean.
    pub other: Then,
}

/// What a conditional becomes.
#[derive(Clone, Copy)]
pub enum Then {
    Body(Body),
    Void,
    Truth(bool),
    /// An error, or something else that the rules have to say.
    Other,
}

#[derive(Clone, Copy)]
pub struct Body {
    pub node: NodeId,
    /// Whether it has definitions, which get their locations on the way in.
    pub is_block: bool,
}

pub struct Entrance {
    pub slot_count: usize,
    /// Where the locations that a closure has kept go.
    pub captures: Box<[Slot]>,
    pub parameters: Box<[Parameter]>,
    pub body: Body,
}

/// A variable to be bound, with what its locations are named and counted by.
#[derive(Clone)]
pub struct Parameter {
    pub binder: Binder,
    pub family: usize,
    pub is_shown: bool,
    /// Whether some closure keeps it.
    pub is_captured: bool,
}

/// One round of a loop that has one sequence and one variable.
#[derive(Clone)]
pub struct Round {
    pub accumulators: Box<[Parameter]>,
    pub element: Parameter,
    pub rest: Parameter,
    /// Whether the sequence is the last round's `rest`, which no closure keeps.
    pub owns_rest: bool,
    pub body: Body,
}

/// A clause of `match` that only takes a structure apart.
pub struct Unpacking {
    pub of: Rc<StructType>,
    /// The field that each variable stands for.
    pub fields: Box<[usize]>,
    pub variables: Box<[Parameter]>,
    pub body: Body,
    pub otherwise: Option<NodeId>,
}
