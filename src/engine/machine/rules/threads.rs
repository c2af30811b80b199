//! Starting threads, waiting for one another, and finishing.

use crate::engine::builtins::{Choice, Event, Template};
use crate::engine::machine::{Contraction, Machine, Next};
use crate::engine::syntax::{Program, Rule};
use crate::engine::value::Value;
use crate::engine::value::runtime::Liveness;

impl Machine {
    /// `(thread f)` → `<o>`, and there is a new thread whose expression is `(f)`
    ///
    /// Reference 1.1.13, Threads.
    pub(super) fn rule_spawn(
        &mut self,
        program: &Program,
        thunk: Value,
        when_killed: Liveness,
    ) -> Contraction {
        let handle = self.add_thread(program, &thunk, when_killed)?;
        let site = self.thread.env.site;
        self.within_thread(program, 0, |machine| {
            machine.thread.env.site = site;
            Ok((Rule::Spawn, machine.enter_template(program, Template::Call, vec![thunk, Value::Null])))
        })?;
        self.give(program, Rule::Spawn, handle)
    }

    /// `(sync evt ...)` → the result of one that is ready, or of the timeout. So too for every built-in that waits.
    ///
    /// Reference 11.2.1, Events.
    pub(super) fn rule_sync(&mut self, program: &Program) -> Contraction {
        let current = self.scheduler.current;
        let Some(choice) = self.ready_choice(current).cloned() else {
            let result = self.give_up_waiting();
            return self.give(program, Rule::Sync, result);
        };
        if let Some((other, theirs)) = self.partner(current, &choice.event) {
            return self.rule_handover(program, &choice, other, &theirs.clone());
        }
        let received = self.consume(&choice.event);
        self.take_choice(program, Rule::Sync, &choice, received)
    }

    /// `(channel-put <o> v)` → `(void)` in one thread, as `(channel-get <o>)` → `v` in another
    ///
    /// Reference 11.2.2, Channels.
    fn rule_handover(
        &mut self,
        program: &Program,
        ours: &Choice,
        other: usize,
        theirs: &Choice,
    ) -> Contraction {
        let sent = match (&ours.event, &theirs.event) {
            (Event::Put { value, .. }, _) | (_, Event::Put { value, .. }) => value.clone(),
            _ => Value::Void,
        };
        self.within_thread(program, other, |machine| {
            machine.take_choice(program, Rule::Handover, theirs, sent.clone())
        })?;
        self.take_choice(program, Rule::Handover, ours, sent)
    }

    /// A thread whose expression is `v` → no thread
    ///
    /// Reference 1.1.13, Threads.
    pub(super) fn rule_finish(&mut self) -> (Rule, Next) {
        self.end_thread(Rule::Finish)
    }

    /// The redex → the event's result, or a call of the event's handlers on that.
    fn take_choice(
        &mut self,
        program: &Program,
        rule: Rule,
        choice: &Choice,
        received: Value,
    ) -> Contraction {
        let result = choice.result.clone().unwrap_or(received);
        let next = match &choice.handlers[..] {
            [] => return self.give(program, rule, result),
            [handler] => self.unfold(program, Template::Call, vec![handler.clone(), Value::list([result])]),
            several => self.unfold(program, Template::Handled, vec![Value::list(several.to_vec()), result]),
        };
        Ok((rule, next))
    }
}
