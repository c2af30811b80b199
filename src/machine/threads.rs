//! Adding threads, and ending them.

use super::scheduler::Strand;
use super::{Contraction, Focus, Machine, Next};
use crate::builtins::{Fault, Limit, Problem, Reply};
use crate::syntax::{Program, Rule};
use crate::value::runtime::{Liveness, ThreadHandle};
use crate::value::{Symbol, Value, eq};

/// Finding one that can move takes a look at each.
const MOST_THREADS: usize = 10_000;

impl Machine {
    fn new_handle(&mut self, name: Option<Symbol>, own: Value) -> Value {
        self.store.make(ThreadHandle { name, activity: Liveness::Running, mailbox: Value::Null, own })
    }

    pub(super) fn handle(&mut self, strand: usize) -> Value {
        if let Some(handle) = &self.scheduler.strands[strand].handle {
            return handle.clone();
        }
        let handle = self.new_handle(Some(Symbol::new("main")), Value::Null);
        self.scheduler.strands[strand].handle.insert(handle).clone()
    }

    /// Has another thread take a contraction as a part of this step.
    pub(super) fn within_thread(
        &mut self,
        program: &Program,
        strand: usize,
        contract: impl FnOnce(&mut Self) -> Contraction,
    ) -> Reply<()> {
        let mover = self.scheduler.current;
        let landing = self.landing.take();
        let settled = self.settled;
        self.switch_to(strand);
        let contracted = contract(self).map(|(_, next)| self.refocus(program, next));
        self.note_waiting(program);
        self.switch_to(mover);
        self.landing = landing;
        self.settled = settled;
        contracted
    }

    /// Adds the first strand, with no expression yet, and gives its handle.
    pub(super) fn add_thread(&mut self, program: &Program, thunk: &Value) -> Reply {
        if self.scheduler.strands.len() > MOST_THREADS {
            return Err(Limit::Threads.into());
        }
        let custodian = self.chosen_custodian(program);
        self.check_running(custodian.as_ref(), "thread")?;
        let name = self.store.closure(thunk).and_then(|closure| closure.signature.name);
        let handle = self.new_handle(name, self.inheritance(program));
        self.add_to(custodian.clone(), &handle);
        self.note_site(program, self.thread.top().node);
        self.scheduler.made += 1;
        self.scheduler.current += 1;
        let strand =
            Strand { id: self.scheduler.made, handle: Some(handle.clone()), custodian, ..Strand::default() };
        self.scheduler.strands.insert(0, strand);
        Ok(handle)
    }

    /// The present thread, which is not the main one, is gone with all its expression.
    pub(super) fn end_thread(&mut self, rule: Rule) -> (Rule, Next) {
        self.retire(self.scheduler.current);
        self.thread.drop_frames(0);
        self.thread.focus = Focus::Finished;
        self.leave_no_result();
        (rule, Next::Return)
    }

    /// The scheduler drops it once the step is over.
    pub(super) fn retire(&mut self, strand: usize) {
        let handle = self.handle(strand);
        self.store.change(&handle, |thread: &mut ThreadHandle| {
            thread.activity = Liveness::Done;
            thread.mailbox = Value::Null;
            thread.own = Value::Null;
        });
        self.scheduler.strands[strand].is_done = true;
        self.scheduler.has_retired = true;
        self.remove_from(self.scheduler.strands[strand].custodian.clone(), &handle);
    }

    pub(super) fn strand_of(&self, handle: &Value) -> Option<usize> {
        let is_it = |strand: &Strand| {
            !strand.is_done && strand.handle.as_ref().is_some_and(|known| eq(known, handle))
        };
        self.scheduler.strands.iter().position(is_it)
    }

    /// `None` for a thread that has ended.
    fn stoppable(&self, program: &Program, handle: &Value, who: &str) -> Reply<Option<usize>> {
        let strand = self.strand_of(handle);
        if strand.is_some() && !self.is_in_charge_of(program, handle) {
            return Err(Fault::contract(format!(
                "{who}: the current custodian does not solely manage the specified thread"
            )));
        }
        Ok(strand)
    }

    pub(super) fn kill(&mut self, program: &Program, handle: &Value) -> Reply {
        match self.stoppable(program, handle, "kill-thread")? {
            Some(strand) if self.scheduler.strands[strand].is_main() => return Err(Problem::Exit(0).into()),
            Some(strand) => self.retire(strand),
            None => {}
        }
        Ok(Value::Void)
    }

    pub(super) fn suspend(&mut self, program: &Program, handle: &Value) -> Reply {
        if self.stoppable(program, handle, "thread-suspend")?.is_some() {
            self.store.change(handle, |thread: &mut ThreadHandle| thread.activity = Liveness::Suspended);
        }
        Ok(Value::Void)
    }
}
