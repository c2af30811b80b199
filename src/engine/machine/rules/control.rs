//! Exceptions, continuations, prompts, marks and `dynamic-wind`.
//!
//! A jump across a `dynamic-wind` goes one frame at a time: `(winding pre C[(k v)] post)` becomes
//! `(begin (post) (k v))`, and the jump is then tried again from there.

use crate::engine::builtins::{Fault, Joining, Known, Reply, Template};
use crate::engine::language::Capture;
use crate::engine::machine::control::continuations::refusal;
use crate::engine::machine::control::frames::Watch;
use crate::engine::machine::{Contraction, Focus, Machine, Next, Thread};
use crate::engine::syntax::{Node, Program, Rule};
use crate::engine::value::runtime::Escape;
use crate::engine::value::{Continuation, FunctionId, System, Value, eq};

impl Machine {
    /// `(with-handlers ([p h] ...) C[(raise v)])` → `(cond [(p v) (h v)] ... [else (raise v)])`
    ///
    /// Reference 1.1.15, Exceptions.
    pub(in crate::engine::machine) fn rule_raise(
        &mut self,
        program: &Program,
        depth: usize,
        dispatch: FunctionId,
        exception: Value,
    ) -> (Rule, Next) {
        let origin = self.site_of_redex(program);
        self.unwind_to(depth);
        let mut values = self.thread.take_operands();
        values.push(exception);
        self.thread.env.site = origin;
        (Rule::Raise, self.enter_function(program, dispatch, values))
    }

    /// `(call-with-exception-handler h (lambda () C[(raise v)]))` → the same around `C[(raise (h v))]`
    ///
    /// Reference 10.2.3, Handling Exceptions.
    pub(in crate::engine::machine) fn rule_raise_to_handler(
        &mut self,
        program: &Program,
        depth: usize,
        handler: Value,
        exception: Value,
    ) -> (Rule, Next) {
        self.call_handler(program, Template::Handling, depth, handler, exception)
    }

    /// `C[(raise v)]` → `C[(did-not-escape (h v))]`, where nothing catches it and `h` is the
    /// `uncaught-exception-handler`
    ///
    /// Reference 1.1.15, Exceptions.
    pub(in crate::engine::machine) fn rule_raise_uncaught(
        &mut self,
        program: &Program,
        handler: Value,
        exception: Value,
    ) -> (Rule, Next) {
        self.call_handler(program, Template::Uncaught, 0, handler, exception)
    }

    /// The call is behind a barrier, unless the redex is `(raise v #f)`.
    fn call_handler(
        &mut self,
        program: &Program,
        template: Template,
        depth: usize,
        handler: Value,
        exception: Value,
    ) -> (Rule, Next) {
        let is_open = self.thread.focus == Focus::Frame
            && matches!(self.thread.operands(), [raise, _, Value::Bool(false)] if eq(raise, &self.builtins.known(Known::Raise)));
        let barrier = if is_open { false.into() } else { self.new_serial() };
        let here = self.thread.depth();
        self.drop_to(program, here);
        let values = vec![handler, exception, (here - depth).into(), barrier];
        (Rule::Raise, self.enter_template(program, template, values))
    }

    /// A thread whose expression is `C[(raise v)]`, with no handler → no thread, and a message
    ///
    /// Reference 10.2.3, Handling Exceptions.
    pub(in crate::engine::machine) fn rule_raise_in_thread(
        &mut self,
        program: &Program,
        fault: &Fault,
    ) -> Contraction {
        let report = self.message(program, fault) + "\n";
        self.world.write_to_port(&mut self.store, &self.world.error_port.clone(), &report)?;
        Ok(self.end_thread(Rule::Raise))
    }

    /// `(with-continuation-mark k v (with-continuation-mark k w e))` → `(with-continuation-mark k w e)`
    ///
    /// Reference 1.1.11, Continuation Frames and Marks.
    pub(super) fn rule_mark(&mut self, program: &Program, node: &Node) -> (Rule, Next) {
        if let Some(depth) = self.replaced_mark(program) {
            self.change_mark(depth, self.thread.last_value().clone());
        }
        self.proceed(program, Rule::Mark, node.body())
    }

    /// `C[(call/cc f)]` → `C[(f <p>)]`, where `<p>` is `C` up to the prompt
    ///
    /// Reference 1.1.12, Prompts, Delimited Continuations, and Barriers.
    pub(super) fn rule_capture(
        &mut self,
        program: &Program,
        receiver: Value,
        tag: Value,
        kind: Joining,
    ) -> Contraction {
        let who = match kind {
            Joining::Replaces => "call-with-current-continuation",
            Joining::Composes => "call-with-composable-continuation",
        };
        let floor = self.prompt(program, &tag, who)?;
        let continuation =
            self.capture(program, Thread::default(), floor, (kind == Joining::Replaces).then_some(tag))?;
        Ok((Rule::Capture, self.unfold(program, Template::Call, vec![receiver, Value::list([continuation])])))
    }

    /// `(call/ec f)` → `(let/ec <p> (f <p>))`
    ///
    /// Reference 10.4, Continuations.
    pub(super) fn rule_capture_escape(&mut self, program: &Program, receiver: Value) -> (Rule, Next) {
        let escape = self.store.make(Escape);
        (Rule::Capture, self.unfold(program, Template::Escape, vec![escape, receiver]))
    }

    /// `C[(let/cc k e)]` → `C[e]`, and `(reset C[(shift k e)])` → `(reset e)`, with a continuation for `k`
    ///
    /// Reference 10.4, Continuations; 10.4.1, Additional Control Operators.
    pub(super) fn rule_capture_form(
        &mut self,
        program: &Program,
        kind: Capture,
        body: FunctionId,
    ) -> Contraction {
        let tag = System::DefaultTag.only();
        let floor = self.prompt(program, &tag, "")?;
        let closure = self.close_over(program, body);
        let continuation = match kind {
            Capture::Escape => self.store.make(Escape),
            Capture::Full => self.capture(program, Thread::default(), floor, Some(tag.clone()))?,
            Capture::Shift => self.capture(program, Thread::of_reset(program), floor, None)?,
            _ => self.capture(program, Thread::default(), floor, None)?,
        };
        let aborts = matches!(kind, Capture::Shift | Capture::Control);
        let is_modules = aborts && self.is_modules_prompt(program, floor);
        if is_modules && self.is_abort_observed(program, floor) {
            return Err(Fault::unsupported(
                "shift or control across a dynamic-wind, with no reset around it",
            ));
        }
        if aborts && self.is_abort_observed(program, floor) {
            let body = self.new_procedure(program, body);
            return Ok((
                Rule::Capture,
                self.unfold(program, Template::AbortWith, vec![tag, body, continuation]),
            ));
        }
        self.drop_to(program, if aborts { floor } else { self.thread.depth() });
        if kind == Capture::Escape {
            self.push_template_frame(program, Template::Escape, continuation.clone());
        }
        if is_modules {
            // The printing has gone into the continuation.
            let unprinted = self.receiving_frame(program, Known::Void);
            self.thread.append(program, &unprinted, 0..1);
        }
        self.thread.activate_with(&program[body], &closure);
        let clause = &program[body].clauses[0];
        self.bind(program, clause.positional[0], continuation);
        Ok((Rule::Capture, self.enter(program, clause.body)))
    }

    /// `C[(<p> v)]` → `D[v]`, where `<p>` is `D`; or → `C[D[v]]` if it is composable. `jump` is the call.
    ///
    /// Reference 1.1.12, Prompts, Delimited Continuations, and Barriers.
    pub(in crate::engine::machine) fn rule_continue(
        &mut self,
        program: &Program,
        continuation: &Continuation,
        jump: &[Value],
    ) -> Contraction {
        let values = &jump[1..];
        let theirs = continuation.frames.guards(program, 0);
        let mut shared = continuation.entered;
        let mut floor = self.thread.depth();
        if let Some(tag) = &continuation.replaces {
            floor = self.prompt(program, tag, "continuation application")?;
            let ours = self.thread.guards(program, floor);
            shared = ours.iter().zip(&theirs).take_while(|(a, b)| a.is_copy_of(b)).count();
            if theirs[shared..].iter().any(|guard| guard.watch.is_barrier()) {
                return Err(refusal("continuation application: attempt to cross a continuation barrier"));
            }
            if let Some(first_left) = ours.get(shared).map(|guard| guard.depth)
                && let Some(step) = self.rule_wind_out(program, first_left, jump)
            {
                return Ok(step);
            }
        }
        self.drop_to(program, floor);
        if let Some(wind) = theirs.get(shared)
            && let Watch::Wind { pre, .. } = wind.watch
        {
            return Ok(self.rule_wind_in(program, continuation, wind.depth, pre, values));
        }
        self.reinstate(program, continuation, continuation.frames.frames.len());
        Ok((Rule::Continue, self.plug(program, values)))
    }

    /// `(let/ec <p> C[(<p> v)])` → `v`. `jump` is the call.
    ///
    /// Reference 10.4, Continuations.
    pub(in crate::engine::machine) fn rule_continue_escape(
        &mut self,
        program: &Program,
        jump: &[Value],
    ) -> Contraction {
        let is_its_own =
            |watch: &Watch| matches!(watch, Watch::Escape { continuation } if eq(continuation, &jump[0]));
        let Some(depth) =
            self.thread.watchers(program, 0).find(|frame| is_its_own(&frame.watch)).map(|frame| frame.depth)
        else {
            return Err(refusal("continuation application: attempt to jump into an escape continuation"));
        };
        if let Some(step) = self.rule_wind_out(program, depth, jump) {
            return Ok(step);
        }
        self.drop_to(program, depth);
        Ok((Rule::Continue, self.plug(program, &jump[1..])))
    }

    /// `(call-with-continuation-prompt (lambda () C[(abort-current-continuation tag v)]) tag h)` → `(h v)`. With no
    /// handler, `v` is called inside the prompt. At the prompt around a module's form, the program then ends.
    ///
    /// Reference 1.1.12, Prompts, Delimited Continuations, and Barriers.
    pub(super) fn rule_abort(
        &mut self,
        program: &Program,
        tag: &Value,
        values: Vec<Value>,
        jump: &[Value],
    ) -> Contraction {
        let floor = self.prompt(program, tag, "abort-current-continuation")?;
        let handler = self.prompt_handler(program, floor);
        if let Some(step) = self.rule_wind_out(program, floor, jump) {
            return Ok(step);
        }
        let (depth, call) = match handler {
            Some(handler) => (floor - 1, vec![handler, Value::list(values)]),
            None if self.is_modules_prompt(program, floor) => {
                let thunk = self.aborted_thunk(&values)?;
                self.drop_to(program, 0);
                return Ok((Rule::Abort, self.enter_template(program, Template::LeaveModule, vec![thunk])));
            }
            None => (floor, vec![self.aborted_thunk(&values)?, Value::Null]),
        };
        self.drop_to(program, depth);
        Ok((Rule::Abort, self.enter_template(program, Template::Call, call)))
    }

    /// What the default handler of a prompt takes.
    fn aborted_thunk(&self, values: &[Value]) -> Reply {
        match values {
            [thunk] if self.store.arity(thunk).is_some_and(|arity| arity.accepts(0)) => Ok(thunk.clone()),
            [other] => Err(Fault::violation(
                "default-continuation-prompt-handler",
                "(procedure-arity-includes/c 0)",
                self.show(other),
            )),
            _ => Err(Fault::result_arity(Some("call-with-continuation-prompt"), 1, values.len())),
        }
    }

    /// `(winding pre v post)` → `(begin0 v (post))`
    ///
    /// Reference 10.4, Continuations.
    pub(super) fn rule_wind(&mut self, program: &Program) -> (Rule, Next) {
        let Watch::Wind { post, .. } = self.thread.finished_watch(program) else {
            unreachable!("the switch has seen what the frame is")
        };
        let values = vec![self.thread.last_value().clone(), post.clone()];
        (Rule::Wind, self.unfold(program, Template::Unwind, values))
    }

    /// `(winding pre C[jump] post)` → `(begin (post) jump)`, for the innermost such frame from `floor` on
    ///
    /// Reference 10.4, Continuations.
    pub(in crate::engine::machine) fn rule_wind_out(
        &mut self,
        program: &Program,
        floor: usize,
        jump: &[Value],
    ) -> Option<(Rule, Next)> {
        let (depth, post) = self.thread.watchers(program, floor).find_map(|frame| match frame.watch {
            Watch::Wind { post, .. } => Some((frame.depth, post.clone())),
            _ => None,
        })?;
        self.drop_to(program, depth);
        let values = vec![post, jump[0].clone(), Value::list(jump[1..].to_vec())];
        Some((Rule::Wind, self.enter_template(program, Template::First, values)))
    }

    /// `(<p> v)` → `C[(begin (pre) (<q> v))]`, where `<p>` is `C[(winding pre D post)]` and `<q>` is its part from
    /// that frame on
    ///
    /// Reference 10.4, Continuations.
    fn rule_wind_in(
        &mut self,
        program: &Program,
        continuation: &Continuation,
        depth: usize,
        pre: &Value,
        values: &[Value],
    ) -> (Rule, Next) {
        self.reinstate(program, continuation, depth);
        let rest = self.rest_of(program, continuation, depth);
        let call = vec![pre.clone(), rest, Value::list(values.to_vec())];
        (Rule::Wind, self.enter_template(program, Template::First, call))
    }
}
