//! Garbage collection.
//!
//! An entry is live exactly if the state, written out, would mention it: a frame keeps alive only the
//! variables that occur free in what it has left to do. Entries that are never shown (the parameters that
//! the substitution model replaces, for one) are collected whatever the policy is.

use super::{Focus, Machine, Thread};
use crate::engine::options::Collection;
use crate::engine::syntax::{Op, Program, Slot};
use crate::engine::value::{ClosureKind, Entry, Env, LocationKey, Loss, Marker, Object, Reach, VarId};

/// A store of up to this many entries is never collected, so a short trace keeps them all.
const SMALL_STORE: usize = 32;

/// Hidden garbage is left until there is at least this much of it.
const HIDDEN_ALLOWANCE: usize = 512;

/// A collection waits for one new entry per this many things that the last one looked at, so that its cost
/// for each step is bounded however large the continuation or the immutable data is.
const WORK_PER_ENTRY: usize = 8;

/// Under a lower limit on memory than this, garbage is not left to wait.
const AMPLE_MEMORY: usize = 256 << 20;

/// What an entry of the store is called.
#[derive(Clone, Copy, Debug)]
pub enum Label {
    Location { var: VarId, serial: u64 },
    Object { is_procedure: bool, serial: u64 },
}

#[derive(Clone)]
pub struct Collector {
    policy: Collection,
    /// How many of the store's entries are never shown.
    pub hidden: usize,
    /// The counts of shown and of hidden entries above which to collect.
    shown_limit: usize,
    hidden_limit: usize,
    /// The size of the store above which one of those may have been passed.
    next_check: usize,
    /// Whether nobody will see the store, so that it does not matter which garbage it has.
    pub is_unseen: bool,
    pub collections: u64,
    /// If it is being asked for, what has been removed.
    pub removed: Option<Vec<(Entry, Label)>>,
}

impl Collector {
    pub fn new(policy: Collection) -> Collector {
        let shown_limit = match policy {
            Collection::Auto => SMALL_STORE,
            Collection::Always => 0,
            Collection::Never => usize::MAX,
        };
        Collector {
            policy,
            hidden: 0,
            shown_limit,
            hidden_limit: HIDDEN_ALLOWANCE,
            next_check: 0,
            is_unseen: false,
            collections: 0,
            removed: None,
        }
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn collect_if_due(&mut self) {
        if self.is_collection_due() {
            self.consider_collecting();
        }
    }

    #[inline(always)]
    pub(super) fn is_collection_due(&self) -> bool {
        self.store.entry_count() > self.collector.next_check
    }

    /// For a run whose store nobody will see. It changes no step.
    pub fn collect_seldom(&mut self) {
        if self.collector.policy == Collection::Auto && self.limits.max_memory >= AMPLE_MEMORY {
            self.collector.is_unseen = true;
        }
    }

    /// If garbage has been left to wait, this collects it. True if that has freed any.
    pub(super) fn collect_what_waited(&mut self) -> bool {
        let before = self.store.entry_count();
        if self.collector.is_unseen {
            self.collect_under_pressure();
        } else {
            self.collect_hidden();
        }
        self.store.entry_count() < before
    }

    fn shown_count(&self) -> usize {
        self.store.entry_count() - self.collector.hidden
    }

    #[inline(never)]
    fn consider_collecting(&mut self) {
        if self.shown_count() > self.collector.shown_limit {
            self.collect_shown();
        }
        if self.collector.hidden > self.collector.hidden_limit {
            self.collect_hidden();
        }
        let Collector { shown_limit, hidden_limit, hidden, policy, .. } = self.collector;
        let room = shown_limit.saturating_sub(self.shown_count()).min(hidden_limit.saturating_sub(hidden));
        self.collector.next_check =
            if policy == Collection::Always { 0 } else { self.store.entry_count() + room };
    }

    fn collect_shown(&mut self) {
        let reach = self.reachable();
        let live = match self.collector.hidden {
            0 => reach.live,
            _ => {
                let is_live = |entry: &Entry| self.is_shown(*entry) && self.store.is_reached(*entry, reach);
                reach.shown_locations + self.objects().filter(is_live).count()
            }
        };
        if self.collector.policy == Collection::Always || self.shown_count() > 2 * live {
            self.sweep(reach);
        }
        if self.collector.policy == Collection::Auto {
            let patience = (reach.work + self.collector.hidden) / WORK_PER_ENTRY;
            let smallest = if self.collector.is_unseen { HIDDEN_ALLOWANCE } else { SMALL_STORE };
            self.collector.shown_limit = smallest.max(2 * live).max(self.shown_count() + patience);
        }
    }

    /// Everything that is shown counts as live, so the state looks the same afterwards.
    fn collect_hidden(&mut self) {
        let mut marker = self.mark_roots();
        self.objects().filter(|entry| self.is_shown(*entry)).for_each(|entry| marker.entry(entry));
        marker.shown_locations();
        let reach = marker.finish();
        self.sweep(reach);
        self.collector.hidden_limit = self.collector.hidden + HIDDEN_ALLOWANCE.max(reach.work);
    }

    /// Before the memory limit is said to have been reached.
    pub(super) fn collect_under_pressure(&mut self) {
        match self.collector.policy {
            Collection::Never => self.collect_hidden(),
            Collection::Auto | Collection::Always => self.sweep(self.reachable()),
        }
    }

    fn sweep(&mut self, reach: Reach) {
        let shown_before = self.shown_count();
        if let Some(mut removed) = self.collector.removed.take() {
            let garbage =
                self.entries().filter(|entry| self.is_shown(*entry) && !self.store.is_reached(*entry, reach));
            removed.extend(garbage.map(|entry| (entry, self.label(entry))));
            self.collector.removed = Some(removed);
        }
        self.store.sweep(reach);
        if self.collector.hidden > 0 {
            self.collector.hidden = self.entries().filter(|entry| !self.is_shown(*entry)).count();
        }
        self.collector.collections += u64::from(self.shown_count() < shown_before);
    }

    /// The objects and then the locations, each oldest first.
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        self.objects().chain(self.store.location_keys().iter().copied().map(Entry::Location))
    }

    fn objects(&self) -> impl Iterator<Item = Entry> {
        self.store.object_keys().iter().copied().map(Entry::Object)
    }

    #[inline]
    pub fn is_shown(&self, entry: Entry) -> bool {
        match entry {
            Entry::Location(key) => self.store.location(key).is_shown,
            Entry::Object(key) => match &self.store.stored(key).object {
                Object::Procedure(closure) => {
                    !self.program.policy.substitutes() && closure.signature.role != ClosureKind::Macro
                }
                Object::Promise(_) => !self.program.policy.is_lazy(),
                _ => true,
            },
        }
    }

    pub fn label(&self, entry: Entry) -> Label {
        match entry {
            Entry::Location(key) => {
                Label::Location { var: self.store.location(key).var, serial: self.store.location(key).serial }
            }
            Entry::Object(key) => {
                let stored = self.store.stored(key);
                Label::Object { is_procedure: stored.object.is_procedure(), serial: stored.serial }
            }
        }
    }

    /// Marks what the expression and the top-level definitions lead to.
    pub fn reachable(&self) -> Reach {
        self.mark_roots().finish()
    }

    /// The program's constants count as reachable, as they do in Racket.
    pub(super) fn clear_weak_references(&mut self, program: &Program) {
        let mut marker = self.marking(Marker::weakly(&self.store));
        for node in &program.nodes {
            if let Op::Constant(value) = &node.op {
                marker.value(value);
            }
        }
        for Loss { holder, key } in marker.finish_weakly() {
            if let Some(mut table) = self.store.table(&holder).cloned() {
                table.remove(&self.store, &key);
                if let Some(Object::Table(old)) = self.store.object_mut(&holder) {
                    *old = table.into();
                }
            } else if let Some(weak) = self.store.runtime_mut(&holder) {
                weak.lose(&key);
            }
        }
    }

    fn mark_roots(&self) -> Marker<'_> {
        self.marking(Marker::new(&self.store))
    }

    fn marking<'m>(&'m self, mut marker: Marker<'m>) -> Marker<'m> {
        self.top_level_order.iter().for_each(|location| marker.location(*location));
        for thread in self.scheduler.strands.iter().map(|strand| &strand.stacks).chain([&self.thread]) {
            thread.values.iter().for_each(|value| marker.value(value));
            thread.live_locations(&self.program, |location| marker.location(location));
            marker.add_work(thread.frames.len());
        }
        self.scheduler.roots().for_each(|value| marker.value(value));
        self.store.attachments.all.iter().for_each(|attachment| marker.value(&attachment.value));
        marker
    }
}

impl Thread {
    /// Visits each location that stands for a variable in what is left to evaluate.
    #[inline]
    pub(super) fn live_locations(&self, program: &Program, mut visit: impl FnMut(LocationKey)) {
        let mut visit_all =
            |env: Env, slots: &[Slot]| slots.iter().for_each(|slot| visit(self.location(env, *slot)));
        // The values of a frame end where those of the next begin. All but the last have an operand that is running.
        let mut frames = self.frames.iter().peekable();
        while let Some(frame) = frames.next() {
            let node = &program[frame.node];
            let end = match frames.peek() {
                Some(inner) => inner.base as usize + 1,
                None => self.values.len() + usize::from(self.focus != Focus::Frame),
            };
            visit_all(frame.env, &node.free_later);
            for operand in node.operands.get(end - frame.base as usize..).unwrap_or_default() {
                visit_all(frame.env, &program[*operand].free);
            }
        }
        if let Focus::Leaf(node) = self.focus {
            visit_all(self.env, &program[node].free);
        }
    }
}
