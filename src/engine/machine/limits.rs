//! Holding a run to its limits on steps, work and memory.

use super::meter::Meter;
use super::{Machine, Outcome};
use crate::engine::builtins::{Fault, Limit};
use crate::engine::options::Options;
use crate::engine::syntax::Program;
use crate::engine::work::Work;

/// How many steps may pass between checks of the memory in use.
pub(super) const AUDIT_INTERVAL: u64 = 4096;

/// In bytes. A larger machine is not copied only to see whether its next step would fail.
const LARGEST_TRIAL: usize = 4 << 20;

#[derive(Clone)]
pub(super) struct Limits {
    pub max_steps: u64,
    pub meter: Meter,
    pub max_output: usize,
    /// The footprint that the program's values and the machine's own stacks may reach together.
    pub max_memory: usize,
    /// The step at which they are next looked at.
    pub next_audit: u64,
}

impl Limits {
    pub fn new(options: &Options, max_memory: usize) -> Limits {
        Limits {
            max_steps: options.max_steps,
            meter: Meter::new(options.work_limit()),
            max_output: options.max_output,
            max_memory,
            next_audit: 0,
        }
    }
}

impl Machine {
    /// What a copy of the machine would occupy, apart from the data that copies share.
    pub fn bytes(&self) -> usize {
        self.thread.bytes()
            + self.scheduler.bytes()
            + self.store.bytes()
            + size_of_val(self.top_level.as_slice())
    }

    /// How much more the program may use.
    pub fn memory_left(&self) -> usize {
        self.limits.max_memory.saturating_sub(crate::engine::footprint::bytes() + self.bytes())
    }

    /// Data that only history's copies keep alive must not count against the program.
    pub fn allow_memory(&mut self, more: isize) {
        self.limits.max_memory = self.limits.max_memory.saturating_add_signed(more);
        self.world.memory_ceiling = self.world.memory_ceiling.saturating_add_signed(more);
    }

    /// How much the run has done so far.
    pub fn work(&self) -> Work {
        self.limits.meter.counted()
    }

    pub fn set_work_limit(&mut self, limit: Work) {
        self.limits.meter.limit = limit;
    }

    pub fn take_limits_of(&mut self, other: &Machine) {
        self.limits.meter.limit = other.limits.meter.limit;
        self.limits.max_memory = other.limits.max_memory;
        self.world.memory_ceiling = other.world.memory_ceiling;
    }

    pub(super) fn stop_meter(&mut self) {
        self.audit_soon_after_much_work();
        self.limits.meter.stop();
    }

    #[inline]
    pub(super) fn audit_soon_after_much_work(&mut self) {
        if self.limits.meter.is_due() {
            self.limits.next_audit = 0;
        }
    }

    /// Holds the run to its limits.
    #[cold]
    pub(super) fn audit(&mut self, program: &Program) -> Result<(), Outcome> {
        if let Some(deadlock) = self.deadlock() {
            return Err(self.stopped(program, deadlock));
        }
        if self.steps >= self.limits.max_steps {
            // Ending or failing is not a step, so the limit is only reached if there is one more to take.
            if self.bytes() > LARGEST_TRIAL || self.has_next_step(program) {
                return Err(self.stopped(program, Limit::Steps.into()));
            }
            return Ok(());
        }
        self.limits.next_audit = self.limits.max_steps.min(self.steps + AUDIT_INTERVAL);
        self.check_work_and_memory().map_err(|fault| self.stopped(program, fault))
    }

    fn has_next_step(&self, program: &Program) -> bool {
        let mut trial = self.clone();
        trial.limits.max_steps = u64::MAX;
        trial.limits.next_audit = u64::MAX;
        trial.contract_or_end(program).is_ok() || trial.evaluated.is_some()
    }

    pub(super) fn check_work_and_memory(&mut self) -> Result<(), Fault> {
        if self.limits.meter.is_past_limit() {
            return Err(Limit::Work.into());
        }
        self.check_memory()
    }

    pub(super) fn check_memory(&mut self) -> Result<(), Fault> {
        self.world.memory_ceiling = self.limits.max_memory.saturating_sub(self.bytes());
        self.world.reserve(0, 0).or_else(|_| {
            self.collect_under_pressure();
            self.world.reserve(0, 0)
        })
    }
}
