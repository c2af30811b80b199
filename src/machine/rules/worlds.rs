//! World programs. They are a library, and no part of the Reference.

use crate::builtins::Template;
use crate::events::Event;
use crate::machine::{Machine, Next};
use crate::syntax::{Program, Rule};
use crate::value::Value;

impl Machine {
    /// `(next-event w clause ...)` → `(big-bang (handler w) clause ...)`
    ///
    /// Worlds and the Universe, outside the Reference.
    pub(in crate::machine) fn rule_tick(&mut self, program: &Program, values: Vec<Value>) -> (Rule, Next) {
        self.event_times.note(self.steps);
        (Rule::Tick, self.unfold(program, Template::HandleEvent, values))
    }

    /// `(next-event w clause ...)` → `(big-bang (handler w detail ...) clause ...)`, for a key or the mouse
    ///
    /// Worlds and the Universe, outside the Reference.
    pub(in crate::machine) fn rule_event(
        &mut self,
        program: &Program,
        event: &Event,
        values: Vec<Value>,
    ) -> (Rule, Next) {
        self.remark(|_| format!("{event}, and the world goes to its handler."));
        self.event_times.note(self.steps);
        (Rule::Event, self.unfold(program, Template::HandleEvent, values))
    }
}
