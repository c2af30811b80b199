//! Continuation frames. They are plain data, so that a continuation can be copied, kept and shown.

use super::{LocationKey, Value};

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

/// Where the redex is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    /// A form that has no operands and needs no frame, such as a variable.
    Leaf(NodeId),
    /// The form of the top frame.
    Frame,
    /// There is no redex: the form has become the value on the stack.
    Finished,
    /// There is no form either.
    Idle,
}

/// One expression under evaluation: its continuation, and the redex within it.
#[derive(Clone, Debug)]
pub struct Thread {
    pub frames: Vec<Frame>,
    /// The values of the frames' finished operands.
    pub values: Vec<Value>,
    /// The locations that stand for the variables of each activation.
    pub slots: Vec<LocationKey>,
    pub env: Env,
    pub focus: Focus,
    /// Where frames that watch over a body have been pushed, in order. Some of them may have gone since.
    pub extents: Vec<u32>,
}

impl Default for Thread {
    fn default() -> Thread {
        let env = Env { start: 0, end: 0, site: NodeId(0) };
        Thread {
            frames: Vec::new(),
            values: Vec::new(),
            slots: Vec::new(),
            env,
            focus: Focus::Idle,
            extents: Vec::new(),
        }
    }
}

/// Frames that have been captured, with their values and slots numbered from zero.
#[derive(Clone, Debug)]
pub struct Continuation {
    pub frames: Thread,
    /// The locations that it mentions.
    pub live: Vec<LocationKey>,
    /// The tag of the prompt up to which it replaces the present continuation. `None` if it is composable.
    pub replaces: Option<Value>,
    /// How many of its `dynamic-wind` frames, from the outermost, have had their `pre` run already.
    pub entered: usize,
    pub outside: Option<Outside>,
}

/// The bindings that were in force around a continuation's outermost `parameterize`, or around its thread. In Racket
/// such a frame holds the whole parameterization, so they go wherever it goes.
#[derive(Clone, Debug)]
pub struct Outside {
    /// How many of the continuation's frames they do not reach.
    pub depth: usize,
    pub bindings: Vec<Bound>,
}

/// A parameter's value, apart from the frame that bound it.
#[derive(Clone, Debug)]
pub struct Bound {
    pub parameter: Value,
    pub value: Value,
    /// That of the frame.
    pub serial: Value,
}
