//! Giving parameters their locations.
//!
//! A variable that no closure keeps has its location in one slot and nowhere else. Once that slot is bound again the
//! old location is garbage, so where no state would list it, it serves as the new one.

use super::plan::Parameter;
use crate::engine::machine::Machine;
use crate::engine::value::{Location, Value};

impl Machine {
    #[inline(always)]
    pub(super) fn bind_parameter(&mut self, parameter: &Parameter, value: impl FnOnce() -> Value) {
        let serial = self.counts.serials[parameter.family];
        self.counts.serials[parameter.family] += 1;
        let var = parameter.binder.var;
        let slot = &mut self.thread.slots[(self.thread.env.start + parameter.binder.slot.0) as usize];
        let is_unseen = self.collector.is_unseen;
        if (is_unseen || !parameter.is_shown)
            && !parameter.is_captured
            && !self.has_captured
            && let Some(old) = self.store.location_for(var, *slot)
        {
            old.serial = serial;
            std::mem::replace(&mut old.value, value()).discard();
            // Where the garbage is on view, it has to be collected in the same steps as ever.
            if !is_unseen {
                self.collector.hidden += 1;
                self.store.count_reused();
            }
            return;
        }
        self.collector.hidden += usize::from(!parameter.is_shown);
        *slot = self.store.new_location(move || Location::new(var, serial, parameter.is_shown, value()));
    }

    /// Moves the last values into fresh locations, and drops any others from `base` on.
    #[inline(never)]
    pub(super) fn bind_parameters(&mut self, parameters: &[Parameter], base: usize) {
        let first = self.thread.values.len() - parameters.len();
        for (parameter, index) in parameters.iter().zip(first..) {
            match &mut self.thread.values[index] {
                &mut Value::Fix(n) => self.bind_parameter(parameter, move || Value::Fix(n)),
                other => {
                    let value = std::mem::replace(other, Value::Void);
                    self.bind_parameter(parameter, move || value);
                }
            }
        }
        self.thread.drop_values(base);
    }
}
