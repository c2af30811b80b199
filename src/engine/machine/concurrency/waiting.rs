//! What threads wait for, and when that is ready.

use super::scheduler::Waiting;
use crate::engine::builtins::{Body, Choice, Event, Fault, Problem, Request, Supervision, Unfolding, Wait};
use crate::engine::machine::Machine;
use crate::engine::syntax::{Op, Program};
use crate::engine::value::runtime::{CustodianBox, Liveness, Semaphore, ThreadHandle, WillExecutor};
use crate::engine::value::{Runtime, Value, eq};

impl Machine {
    /// Notes what the present thread's redex waits for. True if it has just come to a `sleep`, and so gives way.
    pub(in crate::engine::machine) fn note_waiting(&mut self, program: &Program) -> bool {
        let waiting = self.wait_of_redex(program).map(|wait| Waiting {
            deadline: wait.timeout.as_ref().map(|timeout| self.scheduler.clock + timeout.seconds),
            since: self.steps,
            wait,
        });
        let yields = waiting.as_ref().is_some_and(|waiting| waiting.wait.choices.is_empty());
        self.scheduler.strands[self.scheduler.current].waiting = waiting;
        yields
    }

    /// A built-in that may have to wait does nothing but say for what, so it can be asked ahead of its step.
    fn wait_of_redex(&mut self, program: &Program) -> Option<Wait> {
        let node = &program[self.thread.redex()?];
        if !matches!(node.op, Op::Call | Op::SpecialCall(_)) {
            return None;
        }
        let Value::Primitive(primitive) = *self.thread.operands().first()? else { return None };
        let builtin = self.builtins.builtin(primitive);
        let (Supervision::Blocks, Body::Unfolds(body)) = (builtin.supervision, builtin.body) else {
            return None;
        };
        let call = self.flat_call(node).values;
        if !primitive.arity.accepts(call.len() - 1) {
            return None;
        }
        match body(&mut self.call(primitive, &call[1..], &[])) {
            Ok(Unfolding::Ask(Request::Wait(wait))) => Some(wait),
            _ => None,
        }
    }

    fn thread_of(&self, strand: usize) -> Option<&ThreadHandle> {
        self.store.get(self.scheduler.strands[strand].handle.as_ref()?)
    }

    fn is_active(&self, strand: usize) -> bool {
        !self.scheduler.strands[strand].is_done
            && self.thread_of(strand).is_none_or(|thread| thread.activity != Liveness::Suspended)
    }

    /// The choices of the other threads that are waiting.
    fn others(&self, strand: usize) -> impl Iterator<Item = (usize, &Waiting, &Choice)> {
        let waiting = self
            .scheduler
            .strands
            .iter()
            .enumerate()
            .filter_map(|(other, held)| Some((other, held.waiting.as_ref()?)));
        let others = waiting.filter(move |(other, _)| *other != strand && self.is_active(*other));
        others.flat_map(|(other, waiting)| {
            waiting.wait.choices.iter().map(move |choice| (other, waiting, choice))
        })
    }

    /// Of the threads at the other end of a channel, the one that has waited longest.
    pub(in crate::engine::machine) fn partner(
        &self,
        strand: usize,
        event: &Event,
    ) -> Option<(usize, &Choice)> {
        let meets = |theirs: &Event| match (event, theirs) {
            (Event::Get(a), Event::Put { channel: b, .. })
            | (Event::Put { channel: a, .. }, Event::Get(b)) => eq(a, b),
            _ => false,
        };
        self.others(strand)
            .filter(|(.., choice)| meets(&choice.event))
            .min_by_key(|(_, waiting, _)| waiting.since)
            .map(|(other, _, choice)| (other, choice))
    }

    pub(in crate::engine::machine) fn ready_choice(&self, strand: usize) -> Option<&Choice> {
        let Waiting { wait, since, .. } = self.scheduler.strands[strand].waiting.as_ref()?;
        wait.choices.iter().find(|choice| match &choice.event {
            Event::Semaphore(semaphore) => {
                let wants_it =
                    |choice: &Choice| matches!(&choice.event, Event::Semaphore(same) if eq(same, semaphore));
                let mut ahead = self
                    .others(strand)
                    .filter(|(_, waiting, choice)| waiting.since < *since && wants_it(choice));
                match self.store.get(semaphore) {
                    Some(Semaphore { count: count @ 1.. }) => ahead.nth(count - 1).is_none(),
                    _ => false,
                }
            }
            Event::Get(_) | Event::Put { .. } => self.partner(strand, &choice.event).is_some(),
            Event::Done(object) => matches!(
                self.store.runtime(object),
                Some(
                    Runtime::ThreadHandle(ThreadHandle { activity: Liveness::Done, .. })
                        | Runtime::CustodianBox(CustodianBox { content: None })
                )
            ),
            Event::Mail { .. } => {
                self.thread_of(strand).is_some_and(|thread| matches!(thread.mailbox, Value::Pair(_)))
            }
            Event::Will(executor) => self
                .store
                .get::<WillExecutor>(executor)
                .is_some_and(|executor| matches!(executor.ready, Value::Pair(_))),
            Event::Always => true,
            Event::Idle => self.scheduler.is_idle,
        })
    }

    pub(in crate::engine::machine) fn can_move(&self, strand: usize) -> bool {
        let is_over = |waiting: &Waiting| {
            waiting.deadline.is_some_and(|deadline| deadline <= self.scheduler.clock)
                || self.ready_choice(strand).is_some()
        };
        self.is_active(strand) && self.scheduler.strands[strand].waiting.as_ref().is_none_or(is_over)
    }

    pub(in crate::engine::machine) fn first_deadline(&self) -> Option<f64> {
        let active = (0..self.scheduler.strands.len()).filter(|strand| self.is_active(*strand));
        active
            .filter_map(|strand| self.scheduler.strands[strand].waiting.as_ref()?.deadline)
            .filter(|deadline| deadline.is_finite())
            .min_by(f64::total_cmp)
    }

    /// The result of the present thread's timeout.
    pub(in crate::engine::machine) fn give_up_waiting(&mut self) -> Value {
        let waiting = self.scheduler.strands[self.scheduler.current].waiting.take();
        waiting.and_then(|waiting| waiting.wait.timeout).map_or(Value::Void, |timeout| timeout.result)
    }

    /// Takes what made an event ready, and gives what the present thread receives by that.
    pub(in crate::engine::machine) fn consume(&mut self, event: &Event) -> Value {
        let current = self.scheduler.current;
        match (event, self.thread_of(current).map(|thread| thread.mailbox.clone())) {
            (Event::Semaphore(semaphore), _) => {
                self.store.change(semaphore, |semaphore: &mut Semaphore| semaphore.count -= 1)
            }
            (Event::Mail { takes: true }, Some(Value::Pair(mail))) => {
                let handle = self.handle(current);
                self.store.change(&handle, |thread: &mut ThreadHandle| thread.mailbox = mail.cdr.clone());
                return mail.car.clone();
            }
            _ => {}
        }
        Value::Void
    }

    fn called(&self, object: &Value) -> String {
        let is_main =
            self.scheduler.strands.iter().any(|strand| {
                strand.is_main() && strand.handle.as_ref().is_some_and(|main| eq(main, object))
            });
        match object {
            Value::Object(key) if !is_main => format!("<o{}>", self.store.stored(*key).serial),
            _ => "main".to_owned(),
        }
    }

    pub(in crate::engine::machine) fn reason_for_waiting(&self, strand: usize) -> String {
        let Some(Waiting { wait, deadline, .. }) =
            self.scheduler.strands[strand].waiting.as_ref().filter(|_| self.is_active(strand))
        else {
            return "is suspended".to_owned();
        };
        let events = wait.choices.iter().take(8).map(|choice| match &choice.event {
            Event::Semaphore(semaphore) => format!("for the semaphore {}", self.called(semaphore)),
            Event::Get(channel) => format!("to get from {}", self.called(channel)),
            Event::Put { channel, .. } => format!("to put into {}", self.called(channel)),
            Event::Done(object) => format!("for {} to end", self.called(object)),
            Event::Mail { .. } => "for mail".to_owned(),
            Event::Will(executor) => format!("for a will of {}", self.called(executor)),
            Event::Always | Event::Idle => "for the others to stop".to_owned(),
        });
        let reasons: Vec<_> =
            events.chain(deadline.map(|deadline| format!("until the clock says {deadline:.3}"))).collect();
        format!("waits {}", if reasons.is_empty() { "for ever".to_owned() } else { reasons.join(" or ") })
    }

    pub(in crate::engine::machine) fn deadlock(&self) -> Option<Fault> {
        let strands = self.scheduler.strands.iter().enumerate().rev();
        let lines = strands.take(50).map(|(index, strand)| {
            format!(
                "\n  {} {}",
                self.called(strand.handle.as_ref().unwrap_or(&Value::Void)),
                self.reason_for_waiting(index)
            )
        });
        self.scheduler.is_stuck.then(|| {
            Problem::Deadlock(format!("deadlock: no thread can move{}", lines.collect::<String>())).into()
        })
    }
}
