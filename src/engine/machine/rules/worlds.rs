//! World programs. They are a library, and no part of the Reference.

use crate::engine::builtins::Template;
use crate::engine::events::Event;
use crate::engine::machine::{Machine, Next};
use crate::engine::syntax::{Program, Rule};
use crate::engine::value::Value;

impl Machine {
    /// `(next-event w clause ...)` → `(big-bang (handler w) clause ...)`
    ///
    /// Worlds and the Universe, outside the Reference.
    pub(in crate::engine::machine) fn rule_tick(
        &mut self,
        program: &Program,
        values: Vec<Value>,
    ) -> (Rule, Next) {
        self.event_times.note(self.steps);
        (Rule::Tick, self.unfold(program, Template::HandleEvent, values))
    }

    /// `(next-event w clause ...)` → `(big-bang (handler w detail ...) clause ...)`, for a key or the mouse
    ///
    /// Worlds and the Universe, outside the Reference.
    pub(in crate::engine::machine) fn rule_event(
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
