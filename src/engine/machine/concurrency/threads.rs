//! Adding threads, and ending them.

use super::scheduler::Strand;
use crate::engine::builtins::{Fault, Limit, Problem, Reply};
use crate::engine::machine::{Contraction, Focus, Machine, Next};
use crate::engine::syntax::{Program, Rule};
use crate::engine::value::runtime::{Custodian, Liveness, ThreadHandle};
use crate::engine::value::{Symbol, Value, eq};

/// Finding one that can move takes a look at each.
const MOST_THREADS: usize = 10_000;

impl Machine {
    fn new_handle(&mut self, name: Option<Symbol>, own: Value, when_killed: Liveness) -> Value {
        self.store.make(ThreadHandle {
            name,
            when_killed,
            activity: Liveness::Running,
            mailbox: Value::Null,
            own,
        })
    }

    pub(in crate::engine::machine) fn handle(&mut self, strand: usize) -> Value {
        if let Some(handle) = &self.scheduler.strands[strand].handle {
            return handle.clone();
        }
        let handle = self.new_handle(Some(Symbol::new("main")), Value::Null, Liveness::Done);
        self.scheduler.strands[strand].handle.insert(handle).clone()
    }

    /// Has another thread take a contraction as a part of this step.
    pub(in crate::engine::machine) fn within_thread(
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
    pub(in crate::engine::machine) fn add_thread(
        &mut self,
        program: &Program,
        thunk: &Value,
        when_killed: Liveness,
    ) -> Reply {
        if self.scheduler.strands.len() > MOST_THREADS {
            return Err(Limit::Threads.into());
        }
        let custodian = self.chosen_custodian(program);
        self.check_running(custodian.as_ref(), "thread")?;
        let name = self.store.closure(thunk).and_then(|closure| closure.signature.name);
        let handle = self.new_handle(name, self.inheritance(program), when_killed);
        let bound = self.bindings_in_force(program).into_iter().map(|bound| bound.parameter).collect();
        self.add_to(custodian.clone(), &handle);
        self.note_site(program, self.thread.top().node);
        self.scheduler.made += 1;
        self.scheduler.current += 1;
        let strand = Strand {
            id: self.scheduler.made,
            handle: Some(handle.clone()),
            custodians: vec![custodian],
            bound,
            ..Strand::default()
        };
        self.scheduler.strands.insert(0, strand);
        Ok(handle)
    }

    /// The present thread, which is not the main one, is gone with all its expression.
    pub(in crate::engine::machine) fn end_thread(&mut self, rule: Rule) -> (Rule, Next) {
        self.retire(self.scheduler.current);
        self.thread.drop_frames(0);
        self.thread.focus = Focus::Finished;
        self.leave_no_result();
        (rule, Next::Return)
    }

    /// The scheduler drops it once the step is over.
    pub(in crate::engine::machine) fn retire(&mut self, strand: usize) {
        let handle = self.handle(strand);
        self.store.change(&handle, |thread: &mut ThreadHandle| {
            thread.activity = Liveness::Done;
            thread.mailbox = Value::Null;
            thread.own = Value::Null;
        });
        self.scheduler.strands[strand].is_done = true;
        self.scheduler.has_retired = true;
        for custodian in std::mem::take(&mut self.scheduler.strands[strand].custodians) {
            self.remove_from(custodian, &handle);
        }
    }

    /// Ends it, or only suspends it if it was made to outlive that.
    pub(in crate::engine::machine) fn put_down(&mut self, strand: usize) {
        let handle = self.handle(strand);
        match self.store.get::<ThreadHandle>(&handle).map(|thread| thread.when_killed) {
            Some(Liveness::Suspended) => {
                self.store.change(&handle, |thread: &mut ThreadHandle| thread.activity = Liveness::Suspended)
            }
            _ => self.retire(strand),
        }
    }

    /// A benefactor is a custodian that it gains, or a thread whose custodians and resumptions it shares from now on.
    pub(in crate::engine::machine) fn resume(&mut self, handle: &Value, benefactor: Option<&Value>) -> Value {
        let Some(strand) = self.strand_of(handle) else { return Value::Void };
        let mut gained = Vec::new();
        if let Some(other) = benefactor.and_then(|benefactor| self.strand_of(benefactor)) {
            gained.clone_from(&self.scheduler.strands[other].custodians);
            let id = self.scheduler.strands[strand].id;
            self.scheduler.strands[other].followers.insert(id);
        } else if let Some(custodian) =
            benefactor.filter(|given| self.store.get::<Custodian>(given).is_some_and(|own| !own.is_shut_down))
        {
            gained.push(Some(custodian.clone()).filter(|custodian| !self.is_root(custodian)));
        }
        for follower in self.with_followers(strand) {
            let handle = self.handle(follower);
            for custodian in &gained {
                self.put_under(follower, custodian.clone());
            }
            if !self.scheduler.strands[follower].custodians.is_empty() {
                self.store.change(&handle, |thread: &mut ThreadHandle| thread.activity = Liveness::Running);
            }
        }
        Value::Void
    }

    /// A thread, and those that are resumed whenever it is.
    fn with_followers(&self, strand: usize) -> Vec<usize> {
        let strands = &self.scheduler.strands;
        let mut found = vec![strand];
        let mut next = 0;
        while let Some(&leader) = found.get(next) {
            let follows = |index: &usize| {
                !strands[*index].is_done
                    && strands[leader].followers.contains(&strands[*index].id)
                    && !found.contains(index)
            };
            let more: Vec<_> = (0..strands.len()).filter(follows).collect();
            found.extend(more);
            next += 1;
        }
        found
    }

    pub(in crate::engine::machine) fn strand_of(&self, handle: &Value) -> Option<usize> {
        let is_it = |strand: &Strand| {
            !strand.is_done && strand.handle.as_ref().is_some_and(|known| eq(known, handle))
        };
        self.scheduler.strands.iter().position(is_it)
    }

    /// `None` for a thread that has ended.
    fn stoppable(&self, program: &Program, handle: &Value, who: &str) -> Reply<Option<usize>> {
        let strand = self.strand_of(handle);
        if strand.is_some_and(|strand| !self.is_in_charge_of(program, strand)) {
            return Err(Fault::contract(format!(
                "{who}: the current custodian does not solely manage the specified thread"
            )));
        }
        Ok(strand)
    }

    pub(in crate::engine::machine) fn kill(&mut self, program: &Program, handle: &Value) -> Reply {
        match self.stoppable(program, handle, "kill-thread")? {
            Some(strand) if self.scheduler.strands[strand].is_main() => return Err(Problem::Exit(0).into()),
            Some(strand) => self.put_down(strand),
            None => {}
        }
        Ok(Value::Void)
    }

    pub(in crate::engine::machine) fn suspend(&mut self, program: &Program, handle: &Value) -> Reply {
        if self.stoppable(program, handle, "thread-suspend")?.is_some() {
            self.store.change(handle, |thread: &mut ThreadHandle| thread.activity = Liveness::Suspended);
        }
        Ok(Value::Void)
    }
}
