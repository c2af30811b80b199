//! Capturing continuations and applying them, prompts, and `dynamic-wind`.
//!
//! A jump across a `dynamic-wind` goes one frame at a time: `(winding pre C[(k v)] post)` becomes
//! `(begin (post) (k v))`, and the jump is then tried again from there.

use std::rc::Rc;

use super::extents::Watcher;
use super::{Contraction, Machine, Next, Thread};
use crate::builtins::{ErrorKind, Fault, Known, Reply, Template};
use crate::language::Capture;
use crate::syntax::{Extent, Op, Program, Rule};
use crate::value::footprint::Metered;
use crate::value::{Continuation, Env, Focus, Frame, FunctionId, Object, Runtime, Value, eq};

fn refusal(message: impl Into<String>) -> Fault {
    Fault::new(ErrorKind::Continuation, message)
}

impl Thread {
    /// Adds copies of some frames of `other`, with their values and slots.
    fn append(&mut self, program: &Program, other: &Thread, depths: std::ops::Range<usize>) {
        let frames = &other.frames[depths.clone()];
        let Some((first, last)) = frames.first().zip(frames.last()) else { return };
        let (values, slots) = (self.values.len() as u32, self.frames.last().map_or(0, |frame| frame.env.end));
        self.slots.resize(slots as usize, Default::default());
        self.slots.extend(&other.slots[first.env.start as usize..last.env.end as usize]);
        for (frame, depth) in frames.iter().zip(depths) {
            if matches!(program[frame.node].op, Op::Extent(_)) {
                self.note_extent(self.frames.len());
            }
            let [start, end] = [frame.env.start, frame.env.end].map(|slot| slot - first.env.start + slots);
            self.frames.push(Frame {
                node: frame.node,
                base: frame.base - first.base + values,
                env: Env { start, end, ..frame.env },
            });
            self.values.extend_from_slice(other.values_of(depth));
        }
    }

    /// The `dynamic-wind` frames and the barriers from depth `floor` on, outermost first.
    fn guards<'t>(&'t self, program: &'t Program, floor: usize) -> Vec<Watcher<'t>> {
        let mut guards: Vec<_> = self
            .watchers(program, floor)
            .filter(|watcher| matches!(watcher.extent, Extent::Wind | Extent::Barrier))
            .collect();
        guards.reverse();
        guards
    }
}

impl Machine {
    /// The depth just inside the nearest prompt with this tag. Each top-level form has a default one around it.
    pub(super) fn prompt(&self, program: &Program, tag: &Value, who: &str) -> Reply<usize> {
        let default = Runtime::DefaultTag.only();
        let has_tag = |watcher: &Watcher| {
            watcher.extent == Extent::Prompt && eq(watcher.operands.first().unwrap_or(&default), tag)
        };
        let within_begin = self
            .thread
            .frames
            .first()
            .is_some_and(|frame| matches!(program[frame.node].op, Op::Print { .. }));
        let found = self
            .thread
            .watchers(program, 0)
            .find(has_tag)
            .map(|prompt| prompt.depth + 1)
            .or(eq(tag, &default).then_some(within_begin.into()));
        found.ok_or_else(|| {
            refusal(format!("{who}: no corresponding prompt in the continuation"))
                .detail("tag", self.show(tag))
        })
    }

    /// The operands of the prompt just outside `floor`, if it is written in the program.
    fn written_prompt(&self, program: &Program, floor: usize) -> Reply<Option<&[Value]>> {
        match floor
            .checked_sub(1)
            .filter(|depth| matches!(program[self.thread.frames[*depth].node].op, Op::Extent(Extent::Prompt)))
        {
            // Racket's own code for printing and loading would be a part of it.
            None if program.is_module && self.scheduler.is_main() => {
                Err(Fault::unsupported("aborting to, or composing up to, the prompt around a module's form"))
            }
            depth => Ok(depth.map(|depth| self.thread.values_of(depth))),
        }
    }

    fn allocate_continuation(
        &mut self,
        program: &Program,
        mut frames: Thread,
        replaces: Option<Value>,
        entered: usize,
    ) -> Value {
        let mut live = Vec::new();
        frames.focus = Focus::Idle;
        frames.live_locations(program, |location| live.push(location));
        let bytes = frames.bytes() + size_of_val(live.as_slice());
        // One step can copy a great deal, so memory is looked at before the next.
        self.next_audit = 0;
        self.store.allocate(Object::Continuation(Rc::new(Metered::new(
            Continuation { frames, live, replaces, entered },
            bytes,
        ))))
    }

    /// The frames from `floor` up to the redex, after any that `frames` has.
    fn capture(
        &mut self,
        program: &Program,
        mut frames: Thread,
        floor: usize,
        replaces: Option<Value>,
    ) -> Reply {
        if replaces.is_none()
            && self.thread.guards(program, floor).iter().any(|guard| guard.extent == Extent::Barrier)
        {
            return Err(refusal(
                "call-with-composable-continuation: cannot capture past continuation barrier",
            ));
        }
        if replaces.is_none() {
            self.written_prompt(program, floor)?;
        }
        frames.append(program, &self.thread, floor..self.thread.depth());
        Ok(self.allocate_continuation(program, frames, replaces, 0))
    }

    /// `C[(call/cc f)]` → `C[(f <p>)]`, where `<p>` is `C` up to the prompt
    pub(super) fn call_with_continuation(
        &mut self,
        program: &Program,
        receiver: Value,
        tag: Value,
        composable: bool,
    ) -> Contraction {
        let floor = self.prompt(
            program,
            &tag,
            if composable { "call-with-composable-continuation" } else { "call-with-current-continuation" },
        )?;
        let continuation = self.capture(program, Thread::default(), floor, (!composable).then_some(tag))?;
        Ok((
            Rule::Capture,
            self.unfold(
                program,
                program.template(Template::Call),
                vec![receiver, Value::list([continuation])],
            ),
        ))
    }

    /// `(call/ec f)` → `(let/ec <p> (f <p>))`
    pub(super) fn call_with_escape(&mut self, program: &Program, receiver: Value) -> (Rule, Next) {
        let escape = Runtime::Escape.allocate(&mut self.store, []);
        (Rule::Capture, self.unfold(program, program.template(Template::Escape), vec![escape, receiver]))
    }

    /// `C[(let/cc k e)]` → `C[e]`, and `(reset C[(shift k e)])` → `(reset e)`, with a continuation for `k`
    pub(super) fn capture_form(
        &mut self,
        program: &Program,
        kind: Capture,
        function: FunctionId,
    ) -> Contraction {
        let (tag, here, closure) =
            (Runtime::DefaultTag.only(), self.thread.depth(), self.close_over(program, function));
        let (floor, mut frames) = (self.prompt(program, &tag, "")?, Thread::default());
        if kind == Capture::Shift {
            frames.push_extent(program[program.template(Template::Reset)].clauses[0].body);
        }
        let continuation = match kind {
            Capture::Escape => Runtime::Escape.allocate(&mut self.store, []),
            _ => self.capture(program, frames, floor, (kind == Capture::Full).then(|| tag.clone()))?,
        };
        let aborts = matches!(kind, Capture::Shift | Capture::Control);
        if aborts
            && (self.written_prompt(program, floor)?.is_some_and(|prompt| prompt.len() > 1)
                || !self.thread.guards(program, floor).is_empty())
        {
            let body = self.new_procedure(program, function);
            return Ok((
                Rule::Capture,
                self.unfold(program, program.template(Template::AbortWith), vec![tag, body, continuation]),
            ));
        }
        self.drop_to(program, if aborts { floor } else { here });
        if kind == Capture::Escape {
            // The template's frame, with this form's body in the place of the template's own.
            self.enter_template(
                program,
                program.template(Template::Escape),
                vec![continuation.clone(), Value::Void],
            );
            self.thread.push_extent(program[program.template(Template::Escape)].clauses[0].body);
            self.thread.values.push(continuation.clone());
        }
        self.thread.activate(program[function].vars.len());
        for ((_, slot), location) in program[function].captures.iter().zip(&closure.captured) {
            self.thread.slots[(self.thread.env.start + slot.0) as usize] = *location;
        }
        let clause = &program[function].clauses[0];
        self.bind(program, clause.positional[0], continuation);
        Ok((Rule::Capture, self.enter(program, clause.body)))
    }

    /// `(winding pre C[jump] post)` → `(begin (post) jump)`, for the innermost such frame from `floor` on
    pub(super) fn leave_wind(
        &mut self,
        program: &Program,
        floor: usize,
        jump: &[Value],
    ) -> Option<(Rule, Next)> {
        let wind = self.thread.watchers(program, floor).find(|watcher| watcher.extent == Extent::Wind)?;
        let (depth, values) =
            (wind.depth, vec![wind.operands[1].clone(), jump[0].clone(), Value::list(jump[1..].to_vec())]);
        self.drop_to(program, depth);
        Some((Rule::Wind, self.enter_template(program, program.template(Template::First), values)))
    }

    /// Puts values in the hole. Other than one go by way of `values`, which checks that they are wanted.
    fn plug(&mut self, program: &Program, values: &[Value]) -> Next {
        if let [only] = values {
            self.thread.values.push(only.clone());
            return Next::Return;
        }
        let call = vec![self.builtins.known(Known::Values), Value::list(values.to_vec())];
        self.enter_template(program, program.template(Template::Call), call)
    }

    /// `C[(<p> v)]` → `D[v]`, where `<p>` is `D`; or `C[D[v]]` if it is composable
    pub(super) fn apply_continuation(
        &mut self,
        program: &Program,
        applied: &Value,
        values: &[Value],
    ) -> Contraction {
        let jump = [std::slice::from_ref(applied), values].concat();
        let Some(Object::Continuation(continuation)) = self.store.object(applied).cloned() else {
            let frame = self
                .thread
                .watchers(program, 0)
                .find(|watcher| watcher.extent == Extent::Escape && eq(&watcher.operands[0], applied));
            let depth = frame
                .ok_or_else(|| {
                    refusal("continuation application: attempt to jump into an escape continuation")
                })?
                .depth;
            return Ok(self.leave_wind(program, depth, &jump).unwrap_or_else(|| {
                self.drop_to(program, depth);
                (Rule::Continue, self.plug(program, values))
            }));
        };
        let (theirs, mut shared, mut floor) =
            (continuation.frames.guards(program, 0), continuation.entered, self.thread.depth());
        if let Some(tag) = &continuation.replaces {
            floor = self.prompt(program, tag, "continuation application")?;
            let ours = self.thread.guards(program, floor);
            shared = ours
                .iter()
                .zip(&theirs)
                .take_while(|(a, b)| a.operands.last().zip(b.operands.last()).is_some_and(|(a, b)| eq(a, b)))
                .count();
            if theirs[shared..].iter().any(|guard| guard.extent == Extent::Barrier) {
                return Err(refusal("continuation application: attempt to cross a continuation barrier"));
            }
            if let Some(step) = ours
                .get(shared)
                .map(|left| left.depth)
                .and_then(|depth| self.leave_wind(program, depth, &jump))
            {
                return Ok(step);
            }
        }
        let (all, entering) = (continuation.frames.frames.len(), theirs.get(shared));
        self.drop_to(program, floor);
        self.thread.append(program, &continuation.frames, 0..entering.map_or(all, |wind| wind.depth));
        let Some(wind) = entering else { return Ok((Rule::Continue, self.plug(program, values))) };
        // The rest of the continuation goes on once `pre` has run.
        let mut rest = Thread::default();
        rest.append(program, &continuation.frames, wind.depth..all);
        let call = vec![
            wind.operands[0].clone(),
            self.allocate_continuation(program, rest, None, 1),
            Value::list(values.to_vec()),
        ];
        Ok((Rule::Wind, self.enter_template(program, program.template(Template::First), call)))
    }

    /// `(call-with-continuation-prompt (lambda () C[(abort-current-continuation tag v)]) tag h)` → `(h v)`. With no
    /// handler, `v` is called inside the prompt.
    pub(super) fn abort(
        &mut self,
        program: &Program,
        tag: &Value,
        values: Vec<Value>,
        jump: &[Value],
    ) -> Contraction {
        let floor = self.prompt(program, tag, "abort-current-continuation")?;
        let handler = self.written_prompt(program, floor)?.and_then(|prompt| prompt.get(1)).cloned();
        if let Some(step) = self.leave_wind(program, floor, jump) {
            return Ok(step);
        }
        let (depth, call) = match (handler, &values[..]) {
            (Some(handler), _) => (floor - 1, vec![handler, Value::list(values)]),
            (None, [thunk]) if self.store.arity(thunk).is_some_and(|arity| arity.accepts(0)) => {
                (floor, vec![thunk.clone(), Value::Null])
            }
            (None, [other]) => {
                return Err(Fault::violation(
                    "default-continuation-prompt-handler",
                    "(procedure-arity-includes/c 0)",
                    self.show(other),
                ));
            }
            (None, _) => {
                return Err(Fault::result_arity(Some("call-with-continuation-prompt"), 1, values.len()));
            }
        };
        self.drop_to(program, depth);
        Ok((Rule::Abort, self.enter_template(program, program.template(Template::Call), call)))
    }
}
