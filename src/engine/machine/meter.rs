//! One run's share of the work that its thread has done.

use crate::engine::work::{self, Work};

/// How much work may pass between checks of the limits.
const AUDIT_INTERVAL: Work = Work(1 << 16);

/// Several machines may take turns on a thread, so each counts only from `start` to `stop`.
#[derive(Clone)]
pub(super) struct Meter {
    pub limit: Work,
    /// Until the last `start` or `stop`.
    counted: Work,
    /// The thread's totals when it started, when it is to pause, and when the limits are next looked at.
    started_at: Work,
    pause_at: Work,
    audit_at: Work,
}

impl Meter {
    pub fn new(limit: Work) -> Meter {
        let never = Work::ENDLESS;
        Meter { limit, counted: Work(0), started_at: never, pause_at: never, audit_at: never }
    }

    pub fn counted(&self) -> Work {
        self.counted
    }

    pub fn start(&mut self, slice: Work) {
        self.started_at = work::done();
        self.pause_at = self.started_at + slice;
        let until_audit = AUDIT_INTERVAL - Work(self.counted.0 % AUDIT_INTERVAL.0);
        self.audit_at = self.pause_at.min(self.started_at + until_audit);
    }

    pub fn stop(&mut self) {
        self.counted = self.counted + (work::done() - self.started_at);
        self.started_at = Work::ENDLESS;
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        work::done() >= self.audit_at
    }

    pub fn is_slice_over(&self) -> bool {
        work::done() >= self.pause_at
    }

    /// After this, an audit is not due again for a while.
    pub fn is_past_limit(&mut self) -> bool {
        let now = work::done();
        self.audit_at = self.pause_at.min(now + AUDIT_INTERVAL);
        self.counted + (now - self.started_at) > self.limit
    }
}
