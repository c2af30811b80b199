//! Continuation frames. They are plain data, so that a continuation can be copied, kept and shown.

/// An expression of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub u32);

/// The stretch of the stack of slots that holds one activation's variables.
#[derive(Clone, Copy, Debug)]
pub struct Env {
    pub start: u32,
    pub end: u32,
    /// In the code that a built-in unfolded into, the user's call of that built-in.
    pub site: NodeId,
}

/// A form that is waiting for the value of one of its operands.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub node: NodeId,
    /// Where the values of its finished operands begin on the stack of values.
    pub base: u32,
    pub env: Env,
}
