//! Starting threads and ending them.

use super::scheduler::Strand;
use super::{Contraction, Focus, Machine, Next};
use crate::builtins::{Fault, Limit, Problem, Reply, Template};
use crate::syntax::{Program, Rule};
use crate::value::thread_field::{DONE, MAILBOX, OWN, SUSPENDED};
use crate::value::{Runtime, Value, eq};

/// Finding one that can move takes a look at each.
const MOST_THREADS: usize = 10_000;

impl Machine {
    fn new_handle(&mut self, name: Value, own: Value) -> Value {
        Runtime::Thread.allocate(&mut self.store, [name, false.into(), false.into(), Value::Null, own])
    }

    pub(super) fn handle(&mut self, strand: usize) -> Value {
        let handle = self.scheduler.strands[strand]
            .handle
            .clone()
            .unwrap_or_else(|| self.new_handle(Value::symbol("main"), Value::Null));
        self.scheduler.strands[strand].handle.insert(handle).clone()
    }

    /// Has another thread take a contraction as a part of this step.
    pub(super) fn within_thread(
        &mut self,
        program: &Program,
        strand: usize,
        contract: impl FnOnce(&mut Self) -> Contraction,
    ) -> Reply<()> {
        let (mover, landing, settled) = (self.scheduler.current, self.landing.take(), self.settled);
        self.switch_to(strand);
        let contracted = contract(self).map(|(_, next)| self.refocus(program, next));
        self.note_waiting(program);
        self.switch_to(mover);
        (self.landing, self.settled) = (landing, settled);
        contracted
    }

    /// `(thread f)` → `<o>`, and there is a new thread whose expression is `(f)`
    pub(super) fn spawn(&mut self, program: &Program, thunk: Value) -> Contraction {
        if self.scheduler.strands.len() > MOST_THREADS {
            return Err(Limit::Threads.into());
        }
        let custodian = self.chosen_custodian(program);
        self.check_running(custodian.as_ref(), "thread")?;
        let handle = self.new_handle(
            self.store.closure(&thunk).and_then(|closure| closure.signature.name).map(Value::Symbol).into(),
            self.inheritance(program),
        );
        self.add_to(custodian.clone(), &handle);
        self.note_site(program, self.thread.top().node);
        let (scheduler, site) = (&mut self.scheduler, self.thread.env.site);
        (scheduler.made, scheduler.current) = (scheduler.made + 1, scheduler.current + 1);
        scheduler.strands.insert(
            0,
            Strand { id: scheduler.made, handle: Some(handle.clone()), custodian, ..Strand::default() },
        );
        self.within_thread(program, 0, |machine| {
            machine.thread.env.site = site;
            Ok((
                Rule::Spawn,
                machine.enter_template(program, program.template(Template::Call), vec![thunk, Value::Null]),
            ))
        })?;
        self.give(program, Rule::Spawn, handle)
    }

    /// The present thread, which is not the main one, is gone with all its expression.
    pub(super) fn end_thread(&mut self, rule: Rule) -> (Rule, Next) {
        self.retire(self.scheduler.current);
        self.thread.drop_frames(0);
        self.thread.focus = Focus::Finished;
        self.landing.iter_mut().for_each(|landing| landing.gone = true);
        (rule, Next::Return)
    }

    /// The scheduler drops it once the step is over.
    pub(super) fn retire(&mut self, strand: usize) {
        let handle = self.handle(strand);
        for (field, value) in
            [(DONE, true.into()), (SUSPENDED, false.into()), (MAILBOX, Value::Null), (OWN, Value::Null)]
        {
            self.store.set_field(&handle, field, value);
        }
        (self.scheduler.strands[strand].is_done, self.scheduler.has_retired) = (true, true);
        self.remove_from(self.scheduler.strands[strand].custodian.clone(), &handle);
    }

    pub(super) fn strand_of(&self, handle: &Value) -> Option<usize> {
        self.scheduler.strands.iter().position(|strand| {
            !strand.is_done && strand.handle.as_ref().is_some_and(|known| eq(known, handle))
        })
    }

    /// `(kill-thread t)` or `(thread-suspend t)` → `(void)`
    pub(super) fn stop_thread(&mut self, program: &Program, handle: &Value, kills: bool) -> Contraction {
        match self.strand_of(handle) {
            Some(_) if !self.is_in_charge_of(program, handle) => {
                let who = if kills { "kill-thread" } else { "thread-suspend" };
                return Err(Fault::contract(format!(
                    "{who}: the current custodian does not solely manage the specified thread"
                )));
            }
            Some(strand) if kills && self.scheduler.strands[strand].is_main() => {
                return Err(Problem::Exit(0).into());
            }
            Some(strand) if kills => self.retire(strand),
            Some(_) => self.store.set_field(handle, SUSPENDED, true.into()),
            None => {}
        }
        self.give(program, Rule::Primitive, Value::Void)
    }
}
