//! Which of the user's calls are under way, read off the frames.

use super::{Focus, Machine};
use crate::engine::activity::{Activity, Calls};
use crate::engine::syntax::Program;
use crate::engine::value::{Env, FunctionId, NodeId};

/// An expression under evaluation, and the activation that it is in.
#[derive(Clone, Copy)]
struct Position {
    node: NodeId,
    env: Env,
}

impl Position {
    fn is_users(self, program: &Program) -> bool {
        program.is_users(self.node)
    }

    /// In the unfolding of a built-in, that is the function that called the built-in.
    fn function(self, program: &Program) -> FunctionId {
        program[if self.is_users(program) { self.node } else { self.env.site }].function
    }

    /// Whether it belongs to the same call as the frame just outside it.
    fn continues(self, outer: Position, program: &Program) -> bool {
        if self.function(program) != outer.function(program) {
            false
        } else if !self.is_users(program) || !outer.is_users(program) {
            outer.is_users(program)
        } else if self.env.start < self.env.end {
            self.env.start == outer.env.start
        } else {
            // Activations with no variables all start at one slot. An operand's node is older than its form's.
            self.node.0 < outer.node.0
        }
    }
}

impl Machine {
    pub fn activity(&self) -> Activity {
        let of_calls = || Activity::of(&self.open_calls(), self.steps - self.form_start);
        self.event_times.activity(self.steps).unwrap_or_else(of_calls)
    }

    /// The outermost function first.
    fn open_calls(&self) -> Vec<Calls> {
        let program = &*self.program;
        let thread = &self.thread;
        let frames = thread.frames.iter().map(|frame| Position { node: frame.node, env: frame.env });
        let leaf = match thread.focus {
            Focus::Leaf(node) => Some(Position { node, env: thread.env }),
            _ => None,
        };
        let mut open = vec![0; program.functions.len()];
        let mut functions = Vec::new();
        let mut outer = None;
        for position in frames.chain(leaf) {
            let function = position.function(program);
            let index = function.0 as usize;
            if open[index] < self.counts.calls_made[index]
                && !outer.is_some_and(|outer| position.continues(outer, program))
            {
                if open[index] == 0 {
                    functions.push(function);
                }
                open[index] += 1;
            }
            outer = Some(position);
        }
        let calls = |function: FunctionId| Calls {
            function: program[function].signature.name.map_or("lambda", |name| name.name()).into(),
            made: self.counts.calls_made[function.0 as usize],
            open: open[function.0 as usize],
        };
        functions.into_iter().map(calls).collect()
    }
}
