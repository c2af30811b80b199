//! Clauses of `match` that only take a structure apart.

use super::plan::Unpacking;
use crate::engine::machine::{Machine, Next};
use crate::engine::syntax::Program;

impl Machine {
    /// The subject is the value at `base`. `None` if it fits no clause.
    #[inline(never)]
    pub(super) fn unpack(&mut self, program: &Program, clause: &Unpacking, base: usize) -> Option<Next> {
        let subject = self.thread.values[base].copy();
        let Some(fields) = self.store.instance(&clause.of, &subject) else {
            self.push_frame_at(clause.otherwise?, base);
            self.steps += 1;
            return Some(Next::Return);
        };
        self.thread.values.extend(clause.fields.iter().map(|field| fields[*field].copy()));
        self.bind_parameters(&clause.variables, base);
        Some(self.step_into(program, clause.body))
    }
}
