//! Finding prompts, and copying frames into continuations and back.

use std::ops::Range;
use std::rc::Rc;

use super::frames::Watch;
use crate::engine::builtins::{ErrorKind, Fault, Known, Reply, Template};
use crate::engine::footprint::Metered;
use crate::engine::machine::{Machine, Next, Thread};
use crate::engine::syntax::{Op, Program};
use crate::engine::value::{Continuation, Env, Focus, Frame, Object, Outside, System, Value, eq};

pub(in crate::engine::machine) fn refusal(message: impl Into<String>) -> Fault {
    Fault::new(ErrorKind::Continuation, message)
}

impl Thread {
    /// The one frame `(reset [])`.
    pub(in crate::engine::machine) fn of_reset(program: &Program) -> Thread {
        let mut frames = Thread::default();
        frames.push_extent(program.template_body(Template::Reset));
        frames
    }

    /// Adds copies of some frames of `other`, with their values and slots.
    pub(in crate::engine::machine) fn append(
        &mut self,
        program: &Program,
        other: &Thread,
        depths: Range<usize>,
    ) {
        let frames = &other.frames[depths.clone()];
        let Some((first, last)) = frames.first().zip(frames.last()) else { return };
        let values = self.values.len() as u32;
        let slots = self.frames.last().map_or(0, |frame| frame.env.end);
        self.slots.resize(slots as usize, Default::default());
        self.slots.extend(&other.slots[first.env.start as usize..last.env.end as usize]);
        for (frame, depth) in frames.iter().zip(depths) {
            if matches!(program[frame.node].op, Op::Extent(_)) {
                self.note_extent(self.frames.len());
            }
            let moved = |slot| slot - first.env.start + slots;
            self.frames.push(Frame {
                node: frame.node,
                base: frame.base - first.base + values,
                env: Env { start: moved(frame.env.start), end: moved(frame.env.end), ..frame.env },
            });
            self.values.extend_from_slice(other.values_of(depth));
        }
    }
}

impl Machine {
    /// The depth just inside the nearest prompt with this tag. Each top-level form has a default one around it.
    pub(in crate::engine::machine) fn find_prompt(&self, program: &Program, tag: &Value) -> Option<usize> {
        if let Some(prompt) = self.thread.watchers(program, 0).find(|frame| frame.watch.is_prompt_for(tag)) {
            return Some(prompt.depth + 1);
        }
        let is_in_begin = self
            .thread
            .frames
            .first()
            .is_some_and(|frame| matches!(program[frame.node].op, Op::Print { .. }));
        eq(tag, &System::DefaultTag.only()).then_some(usize::from(is_in_begin))
    }

    pub(in crate::engine::machine) fn prompt(
        &self,
        program: &Program,
        tag: &Value,
        who: &str,
    ) -> Reply<usize> {
        self.find_prompt(program, tag).ok_or_else(|| {
            refusal(format!("{who}: no corresponding prompt in the continuation"))
                .detail("tag", self.show(tag))
        })
    }

    /// The handler of the prompt just outside `floor`, unless that is the default one.
    pub(in crate::engine::machine) fn prompt_handler(
        &self,
        program: &Program,
        floor: usize,
    ) -> Option<Value> {
        match self.thread.watch_at(program, floor.checked_sub(1)?)? {
            Watch::Prompt { handler, .. } => handler.cloned(),
            _ => None,
        }
    }

    /// Whether the prompt just outside `floor` is the one that a module puts around each of its forms.
    pub(in crate::engine::machine) fn is_modules_prompt(&self, program: &Program, floor: usize) -> bool {
        let outer = floor.checked_sub(1).and_then(|depth| self.thread.watch_at(program, depth));
        program.is_module && self.scheduler.is_main() && !matches!(outer, Some(Watch::Prompt { .. }))
    }

    /// `(call-with-values (lambda () []) consumer)`, as frames of its own.
    pub(in crate::engine::machine) fn receiving_frame(
        &mut self,
        program: &Program,
        consumer: Known,
    ) -> Thread {
        let running = std::mem::take(&mut self.thread);
        let consumer = self.builtins.known(consumer);
        self.enter_template(program, Template::Receive, vec![Value::Void, consumer.clone()]);
        self.thread.push_frame(program.template_body(Template::Receive));
        self.thread.values.push(consumer);
        std::mem::replace(&mut self.thread, running)
    }

    /// Whether any code of the program's would run, if everything from `floor` on were aborted.
    pub(in crate::engine::machine) fn is_abort_observed(&self, program: &Program, floor: usize) -> bool {
        self.prompt_handler(program, floor).is_some() || !self.thread.guards(program, floor).is_empty()
    }

    /// The frames from `floor` up to the redex, after any that `frames` has.
    pub(in crate::engine::machine) fn capture(
        &mut self,
        program: &Program,
        mut frames: Thread,
        floor: usize,
        replaces: Option<Value>,
    ) -> Reply {
        if replaces.is_none() {
            if self.thread.watchers(program, floor).any(|frame| frame.watch.is_barrier()) {
                return Err(refusal(
                    "call-with-composable-continuation: cannot capture past continuation barrier",
                ));
            }
            // A module prints the value of an expression inside its prompt.
            let is_definition = self
                .thread
                .frames
                .get(floor)
                .is_some_and(|frame| matches!(program[frame.node].op, Op::Define { .. }));
            if self.is_modules_prompt(program, floor) && !is_definition {
                frames.append(program, &self.receiving_frame(program, Known::PrintResults), 0..1);
            }
        }
        let outside = self
            .outside_of(program, floor)
            .map(|outside| Outside { depth: outside.depth + frames.frames.len(), ..outside });
        frames.append(program, &self.thread, floor..self.thread.depth());
        Ok(self.allocate_continuation(
            program,
            Continuation { frames, live: Vec::new(), replaces, entered: 0, outside },
        ))
    }

    /// Puts the first `count` frames of a continuation around the hole.
    pub(in crate::engine::machine) fn reinstate(
        &mut self,
        program: &Program,
        continuation: &Continuation,
        count: usize,
    ) {
        let mut start = 0;
        if let Some(outside) = continuation.outside.as_ref().filter(|outside| outside.depth <= count) {
            start = outside.depth;
            self.thread.append(program, &continuation.frames, 0..start);
            self.restore_bindings(program, &outside.bindings);
        }
        self.thread.append(program, &continuation.frames, start..count);
    }

    /// A composable continuation of the frames from the `dynamic-wind` at `depth` on, whose `pre` has run.
    pub(in crate::engine::machine) fn rest_of(
        &mut self,
        program: &Program,
        continuation: &Continuation,
        depth: usize,
    ) -> Value {
        let mut rest = Thread::default();
        rest.append(program, &continuation.frames, depth..continuation.frames.frames.len());
        let outside = continuation.outside.clone().filter(|outside| outside.depth > depth);
        let outside = outside.map(|outside| Outside { depth: outside.depth - depth, ..outside });
        self.allocate_continuation(
            program,
            Continuation { frames: rest, live: Vec::new(), replaces: None, entered: 1, outside },
        )
    }

    /// This finds its live locations.
    fn allocate_continuation(&mut self, program: &Program, mut continuation: Continuation) -> Value {
        let Continuation { frames, live, .. } = &mut continuation;
        frames.focus = Focus::Idle;
        frames.live_locations(program, |location| live.push(location));
        let bytes = frames.bytes() + size_of_val(live.as_slice());
        // One step can copy a great deal, so memory is looked at before the next.
        self.limits.next_audit = 0;
        self.has_captured = true;

        self.store.allocate(Object::Continuation(Rc::new(Metered::new(continuation, bytes))))
    }

    /// The watching frame of a template whose parameters are what it holds and a procedure, with a hole for its body.
    pub(in crate::engine::machine) fn push_template_frame(
        &mut self,
        program: &Program,
        template: Template,
        held: Value,
    ) {
        self.enter_template(program, template, vec![held.clone(), Value::Void]);
        self.thread.push_extent(program.template_body(template));
        self.thread.values.push(held);
    }

    /// Puts values in the hole. Other than one go by way of `values`, which checks that they are wanted.
    pub(in crate::engine::machine) fn plug(&mut self, program: &Program, values: &[Value]) -> Next {
        if let [only] = values {
            self.thread.values.push(only.clone());
            return Next::Return;
        }
        let call = vec![self.builtins.known(Known::Values), Value::list(values.to_vec())];
        self.enter_template(program, Template::Call, call)
    }
}
