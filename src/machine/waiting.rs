//! What threads wait for, and the steps that end their waiting.

use super::scheduler::Waiting;
use super::{Contraction, Focus, Machine};
use crate::builtins::{Body, Choice, Event, Fault, Problem, Request, Supervision, Template, Unfolding};
use crate::syntax::{Op, Program, Rule};
use crate::value::thread_field::{DONE, MAILBOX, SUSPENDED};
use crate::value::{Value, eq};

impl Machine {
    /// Notes what the present thread's redex waits for. True if it has just come to a `sleep`, and so gives way.
    pub(super) fn note_waiting(&mut self, program: &Program) -> bool {
        let is_call = self.thread.focus == Focus::Frame
            && matches!(program[self.thread.top().node].op, Op::Call | Op::SpecialCall(_));
        let blocks = |operand: &Value| match operand {
            Value::Primitive(primitive) => {
                self.builtins.builtin(primitive).supervision == Supervision::Blocks
            }
            _ => false,
        };
        let call = (is_call && blocks(&self.thread.operands()[0]))
            .then(|| self.flat_call(&program[self.thread.top().node]).values);
        let asked = call.and_then(|call| match (&call[0], &call[1..]) {
            (Value::Primitive(primitive), arguments)
                if primitive.arity.accepts(arguments.len())
                    && let Body::Unfolds(body) = self.builtins.builtin(primitive).body =>
            {
                body(&mut self.call(primitive, arguments, &[])).ok()
            }
            _ => None,
        });
        let waiting = match asked {
            Some(Unfolding::Ask(Request::Wait(wait))) => Some(Waiting {
                deadline: wait.timeout.as_ref().map(|(seconds, _)| self.scheduler.clock + seconds),
                since: self.steps,
                wait,
            }),
            _ => None,
        };
        let yields = waiting.as_ref().is_some_and(|waiting| waiting.wait.choices.is_empty());
        self.scheduler.strands[self.scheduler.current].waiting = waiting;
        yields
    }

    fn field<'m>(&'m self, object: &'m Value, index: usize) -> &'m Value {
        self.store.fields(object).map_or(&Value::Null, |(_, fields)| &fields[index])
    }

    fn is_active(&self, strand: usize) -> bool {
        let strand = &self.scheduler.strands[strand];
        !strand.is_done
            && !strand.handle.as_ref().is_some_and(|handle| self.field(handle, SUSPENDED).is_true())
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
    fn partner(&self, strand: usize, event: &Event) -> Option<(usize, &Choice)> {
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

    fn ready_choice(&self, strand: usize) -> Option<&Choice> {
        let (Waiting { wait, since, .. }, handle) =
            (self.scheduler.strands[strand].waiting.as_ref()?, &self.scheduler.strands[strand].handle);
        wait.choices.iter().find(|choice| match &choice.event {
            Event::Semaphore(semaphore) => {
                let wants_it =
                    |choice: &Choice| matches!(&choice.event, Event::Semaphore(same) if eq(same, semaphore));
                let mut ahead = self
                    .others(strand)
                    .filter(|(_, waiting, choice)| waiting.since < *since && wants_it(choice));
                match self.field(semaphore, 0) {
                    Value::Fix(count @ 1..) => ahead.nth(*count as usize - 1).is_none(),
                    _ => false,
                }
            }
            Event::Get(_) | Event::Put { .. } => self.partner(strand, &choice.event).is_some(),
            Event::Done(object) => self.field(object, DONE).is_true(),
            Event::Mail { .. } => {
                handle.as_ref().is_some_and(|handle| matches!(self.field(handle, MAILBOX), Value::Pair(_)))
            }
            Event::Always => true,
            Event::Idle => self.scheduler.is_idle,
        })
    }

    pub(super) fn can_move(&self, strand: usize) -> bool {
        let is_over = |waiting: &Waiting| {
            waiting.deadline.is_some_and(|deadline| deadline <= self.scheduler.clock)
                || self.ready_choice(strand).is_some()
        };
        self.is_active(strand) && self.scheduler.strands[strand].waiting.as_ref().is_none_or(is_over)
    }

    pub(super) fn first_deadline(&self) -> Option<f64> {
        let active = (0..self.scheduler.strands.len()).filter(|strand| self.is_active(*strand));
        active
            .filter_map(|strand| self.scheduler.strands[strand].waiting.as_ref()?.deadline)
            .filter(|deadline| deadline.is_finite())
            .min_by(f64::total_cmp)
    }

    /// `(sync evt ...)` → the result of one that is ready. A channel takes both of its threads a step.
    pub(super) fn stop_waiting(&mut self, program: &Program) -> Contraction {
        let current = self.scheduler.current;
        let Some(choice) = self.ready_choice(current).cloned() else {
            let timeout =
                self.scheduler.strands[current].waiting.take().and_then(|waiting| waiting.wait.timeout);
            return self.give(program, Rule::Sync, timeout.map_or(Value::Void, |(_, result)| result));
        };
        let (mut received, handle) =
            (Value::Void, self.scheduler.strands[current].handle.clone().unwrap_or(Value::Void));
        if let Some((other, theirs)) =
            self.partner(current, &choice.event).map(|(other, theirs)| (other, theirs.clone()))
        {
            if let (Event::Put { value, .. }, _) | (_, Event::Put { value, .. }) =
                (&choice.event, &theirs.event)
            {
                received = value.clone();
            }
            self.within_thread(program, other, |machine| {
                machine.take_choice(program, &theirs, received.clone())
            })?;
            return self.take_choice(program, &choice, received).map(|(_, next)| (Rule::Handover, next));
        }
        match (&choice.event, self.field(&handle, MAILBOX).clone()) {
            (Event::Semaphore(semaphore), _) if let Value::Fix(count) = *self.field(semaphore, 0) => {
                self.store.set_field(semaphore, 0, Value::Fix(count - 1))
            }
            (Event::Mail { takes: true }, Value::Pair(mail)) => {
                received = mail.car.clone();
                self.store.set_field(&handle, MAILBOX, mail.cdr.clone());
            }
            _ => {}
        }
        self.take_choice(program, &choice, received)
    }

    fn take_choice(&mut self, program: &Program, choice: &Choice, received: Value) -> Contraction {
        let result = choice.result.clone().unwrap_or(received);
        let (template, values) = match &choice.handlers[..] {
            [] => return self.give(program, Rule::Sync, result),
            [handler] => (Template::Call, vec![handler.clone(), Value::list([result])]),
            several => (Template::Handled, vec![Value::list(several.to_vec()), result]),
        };
        Ok((Rule::Sync, self.unfold(program, program.template(template), values)))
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

    pub(super) fn reason_for_waiting(&self, strand: usize) -> String {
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
            Event::Always | Event::Idle => "for the others to stop".to_owned(),
        });
        let reasons: Vec<_> =
            events.chain(deadline.map(|deadline| format!("until the clock says {deadline:.3}"))).collect();
        format!("waits {}", if reasons.is_empty() { "for ever".to_owned() } else { reasons.join(" or ") })
    }

    pub(super) fn deadlock(&self) -> Option<Fault> {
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
