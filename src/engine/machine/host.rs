//! What whoever drives a machine can learn of its pictures and its world, and can tell it of the outside.

use std::rc::Rc;

use super::Machine;
use crate::engine::builtins::{Known, Mismatch};
use crate::engine::events::Event;
use crate::engine::host::HostLog;
use crate::engine::language::teachpacks::universe;
use crate::engine::picture::Image;
use crate::engine::value::{Focus, Value};

/// How many values of a redex are looked through for pictures.
const MOST_VALUES: usize = 64;

impl Machine {
    /// It must agree with the old one on the states that have been left.
    pub fn set_host_log(&mut self, log: HostLog) {
        self.world.host_log = log;
    }

    pub fn take_mismatches(&mut self) -> Vec<Mismatch> {
        std::mem::take(&mut self.world.mismatches)
    }

    pub fn scene(&self) -> Option<&Rc<Image>> {
        self.world.scene.as_ref()
    }

    /// Those of the world whose next event is the redex.
    fn waiting_clauses(&self) -> Option<Vec<Value>> {
        let mut call = self.awaits_event().then(|| self.flat_call(&self.program[self.thread.top().node]))?;
        Some(call.values.split_off(2))
    }

    pub fn awaits_event(&self) -> bool {
        let function = (self.thread.focus == Focus::Frame).then(|| self.thread.operands().first()).flatten();
        function
            .and_then(|function| self.builtins.row_of(function))
            .is_some_and(|row| row.known == Some(Known::NextEvent))
    }

    /// Whether a world is waiting that has a handler for it.
    pub fn handles(&self, event: &Event) -> bool {
        self.waiting_clauses()
            .is_some_and(|clauses| universe::handler_for(&self.store, &clauses, event).is_some())
    }

    pub fn tick_seconds(&self) -> Option<f64> {
        universe::tick_seconds(&self.store, &self.waiting_clauses()?)
    }

    /// Those among the redex's operands, or near the top of them.
    pub(super) fn pictures_in_redex(&self) -> Vec<Rc<Image>> {
        if self.world.images == 0 || self.thread.focus != Focus::Frame {
            return Vec::new();
        }
        let mut values: Vec<_> = self.thread.operands().iter().take(MOST_VALUES).collect();
        for index in 0..MOST_VALUES {
            match values.get(index) {
                Some(Value::Pair(pair)) => values.extend([&pair.car, &pair.cdr]),
                Some(Value::Record(record)) => values.extend(record.fields.iter().take(MOST_VALUES)),
                _ => {}
            }
        }
        values.into_iter().filter_map(Value::as_image).filter(|image| image.number > 0).cloned().collect()
    }
}
