//! Copies of the machine at intervals of steps and of work, thinned out as the run grows.

use crate::engine::footprint;
use crate::engine::host::HostLog;
use crate::engine::machine::Machine;
use crate::engine::work::Work;

const FIRST_INTERVAL: u64 = 1024;
const FIRST_WORK_INTERVAL: Work = Work(1 << 17);

/// Checkpoints are at least one step apart for this many bytes that they cost, which keeps the copying to a
/// fraction of the run.
const BYTES_PER_STEP: usize = 24;

/// What a checkpoint costs beyond this counts several times over, since the memory has to come from the system.
const LARGE: usize = 256 << 10;
const LARGE_WEIGHT: usize = 8;

/// Past either of these, every other checkpoint is dropped. A low memory limit lowers the first.
const MOST_BYTES: usize = 128 << 20;
const MOST_CHECKPOINTS: usize = 2048;
const LEAST_BYTES: usize = 4 << 20;

struct Checkpoint {
    machine: Machine,
    /// What keeping it is reckoned to cost, and how much of that is in the footprint.
    bytes: usize,
    retained: usize,
}

/// The first is of state 0, and is always kept.
pub struct Checkpoints {
    kept: Vec<Checkpoint>,
    most_bytes: usize,
    interval: u64,
    work_interval: Work,
    /// The next is due at either of these.
    pub next_step: u64,
    pub next_work: Work,
    footprint_at_last: usize,
}

/// A copy that is kept has no log, since that grows with every event. It gets the whole log when it is used.
pub fn retracing(machine: &Machine) -> Machine {
    let mut copy = machine.clone();
    copy.set_host_log(HostLog::default());
    copy.allow_memory(isize::MAX);
    copy.set_work_limit(Work::ENDLESS);
    copy
}

impl Checkpoints {
    pub fn new(start: &Machine, max_memory: usize) -> Checkpoints {
        let mut checkpoints = Checkpoints {
            kept: Vec::new(),
            most_bytes: (max_memory / 8).clamp(LEAST_BYTES, MOST_BYTES),
            interval: FIRST_INTERVAL,
            work_interval: FIRST_WORK_INTERVAL,
            next_step: 0,
            next_work: Work(0),
            footprint_at_last: footprint::bytes(),
        };
        checkpoints.add(start);
        checkpoints
    }

    /// What they are reckoned to occupy.
    pub fn bytes(&self) -> usize {
        self.kept.iter().map(|checkpoint| checkpoint.bytes).sum()
    }

    /// What they occupy that is not in the footprint.
    pub fn own_bytes(&self) -> usize {
        self.kept.iter().map(|checkpoint| checkpoint.bytes - checkpoint.retained).sum()
    }

    /// How much of the footprint may be theirs alone, and so is not to count against the program.
    pub fn allowance(&self) -> usize {
        self.kept.iter().map(|checkpoint| checkpoint.retained).sum::<usize>().min(self.most_bytes)
    }

    pub fn start(&self) -> &Machine {
        &self.kept[0].machine
    }

    fn index_before(&self, number: u64) -> usize {
        self.kept.partition_point(|checkpoint| checkpoint.machine.steps() <= number) - 1
    }

    /// The last that is not past state `number`, and the one after it.
    pub fn around(&self, number: u64) -> (&Machine, Option<&Machine>) {
        let index = self.index_before(number);
        (&self.kept[index].machine, self.kept.get(index + 1).map(|next| &next.machine))
    }

    pub fn is_due(&self, head: &Machine) -> bool {
        head.steps() >= self.next_step || head.work() >= self.next_work
    }

    pub fn add(&mut self, head: &Machine) {
        let grown = footprint::bytes().saturating_sub(self.footprint_at_last);
        let retained = grown.max(head.store.mutable_bytes());
        // The data of the latest is mostly the head's too, but that of an earlier one may be garbage by now.
        let most_bytes = self.most_bytes;
        self.kept.retain(|old| old.retained <= most_bytes || old.machine.steps() == 0);
        self.kept.push(Checkpoint { machine: retracing(head), bytes: head.bytes() + retained, retained });
        if self.kept.len() > MOST_CHECKPOINTS || (self.kept.len() > 4 && self.bytes() > self.most_bytes) {
            self.thin_out(head);
        }
        self.footprint_at_last = footprint::bytes();
        self.postpone(head, retained);
    }

    fn thin_out(&mut self, head: &Machine) {
        let mut keep = [true, false].into_iter().cycle();
        self.kept.retain(|old| keep.next() == Some(true) || old.machine.steps() == head.steps());
        self.interval = head.steps() / self.kept.len() as u64;
        self.work_interval = FIRST_WORK_INTERVAL.max(Work(head.work().0 / self.kept.len() as u64));
    }

    /// Sets when the next is due, going by what one would cost now.
    pub fn postpone(&mut self, head: &Machine, retained: usize) {
        let worth =
            |bytes: usize| ((bytes + LARGE_WEIGHT * bytes.saturating_sub(LARGE)) / BYTES_PER_STEP) as u64;
        self.next_step = head.steps() + self.interval.max(worth(head.bytes() + retained));
        self.next_work = head.work() + self.work_interval.max(Work(worth(head.bytes())));
    }

    /// False if none is large enough to be worth dropping.
    pub fn drop_largest(&mut self) -> bool {
        let later = self.kept.iter().enumerate().skip(1);
        let largest =
            later.max_by_key(|(_, checkpoint)| checkpoint.bytes).filter(|(_, largest)| largest.bytes > LARGE);
        largest.map(|(index, _)| index).map(|index| self.kept.remove(index)).is_some()
    }

    pub fn forget_after(&mut self, number: u64) {
        self.kept.truncate(self.index_before(number) + 1);
        let last = &self.kept[self.kept.len() - 1].machine;
        self.next_step = self.next_step.min(last.steps() + self.interval);
        self.next_work = self.next_work.min(last.work() + self.work_interval);
    }
}
