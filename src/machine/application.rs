//! Applying procedures: the user's, built-ins, and those of structure types.

use super::{Contraction, Focus, Machine, Next};
use crate::builtins::{Body, Call, Fault, Known, Reply, Request, Template, Unfolding, is_parameter};
use crate::source::FileId;
use crate::syntax::{Argument, Clause, Node, Op, Program, Rule};
use crate::value::{Closure, FunctionId, Object, ObjectKey, Pairs, Primitive, Promise, Symbol, Value};

/// A procedure and its positional arguments, and its keyword arguments.
pub(super) struct FlatCall {
    pub values: Vec<Value>,
    pub keywords: Vec<(Symbol, Value)>,
}

impl Machine {
    /// `(f v ...)`, the top frame.
    #[inline(always)]
    pub(super) fn apply(&mut self, program: &Program) -> Contraction {
        let base = self.thread.top().base as usize;
        let (function, args) = (&self.thread.values[base], &self.thread.values[base + 1..]);
        match function {
            Value::Primitive(primitive) => {
                if let Body::Plain(body) = self.builtins.builtin(primitive).body
                    && primitive.arity.accepts(args.len())
                {
                    let made = self.store.objects_made();
                    let result = body(&mut Call {
                        primitive,
                        args,
                        keywords: &[],
                        store: &mut self.store,
                        world: &mut self.world,
                    })?;
                    return self.give_result(program, result, made);
                }
            }
            Value::Object(key) => {
                if let Some(closure) = self.store.closure(function)
                    && let [clause] = &program[closure.function].clauses[..]
                    && clause.is_fixed
                    && clause.positional.len() == args.len()
                {
                    return Ok((Rule::Apply, self.enter_fixed(program, *key, clause, base)));
                }
            }
            _ => {}
        }
        self.apply_to(program, FlatCall { values: self.thread.operands().to_vec(), keywords: Vec::new() })
    }

    /// `(<p> v ...)` → the body of `<p>`, with a fresh location for each parameter.
    #[inline(always)]
    fn enter_fixed(&mut self, program: &Program, procedure: ObjectKey, clause: &Clause, base: usize) -> Next {
        self.thread.frames.pop();
        let function = self.activate_closure(program, procedure);
        self.calls_made[function.0 as usize] += 1;
        for (index, binder) in clause.positional.iter().enumerate() {
            let argument = std::mem::replace(&mut self.thread.values[base + 1 + index], Value::Void);
            self.bind(program, *binder, argument);
        }
        self.thread.values.truncate(base);
        self.enter(program, clause.body)
    }

    /// Starts an activation of a procedure or of a delayed promise.
    #[inline(always)]
    fn activate_closure(&mut self, program: &Program, object: ObjectKey) -> FunctionId {
        let (Object::Procedure(closure) | Object::Promise(Promise::Delayed(closure))) =
            &self.store.stored(object).object
        else {
            unreachable!("the caller has seen that this is a closure")
        };
        let function = &program[closure.function];
        self.thread.activate(function.vars.len());
        for ((_, slot), location) in function.captures.iter().zip(&closure.captured) {
            self.thread.slots[(self.thread.env.start + slot.0) as usize] = *location;
        }
        closure.function
    }

    /// `(primitive v ...)` → its result. The rule is `allocate` if that is a new object.
    #[inline(always)]
    fn give_result(&mut self, program: &Program, result: Value, made_before: u64) -> Contraction {
        let is_new = matches!(result, Value::Object(_)) && self.store.objects_made() > made_before;
        self.give(program, if is_new { Rule::Allocate } else { Rule::Primitive }, result)
    }

    /// The call that the top frame's form stands for.
    pub(super) fn flat_call(&self, node: &Node) -> FlatCall {
        let (operands, mut call) =
            (self.thread.operands(), FlatCall { values: Vec::new(), keywords: Vec::new() });
        match &node.op {
            Op::SpecialCall(kinds) => kinds.iter().zip(operands).for_each(|(kind, value)| match kind {
                Argument::Plain => call.values.push(value.clone()),
                Argument::Spliced => call.values.extend(value.items().cloned()),
                Argument::Keyword(name) => call.keywords.push((*name, value.clone())),
            }),
            Op::Construct(builtin) => call.values = [std::slice::from_ref(builtin), operands].concat(),
            Op::Receive => call.values = [&operands[..1], operands[1].results()].concat(),
            _ => call.values = operands.to_vec(),
        }
        call
    }

    pub(super) fn apply_flattened(&mut self, program: &Program, node: &Node) -> Contraction {
        let FlatCall { mut values, keywords } = self.flat_call(node);
        if matches!(node.op, Op::Receive) {
            // (call-with-values (lambda () (values v ...)) f) → (f v ...)
            let arguments = Value::list(values.split_off(1));
            values.push(arguments);
            return Ok((Rule::Values, self.unfold(program, program.template(Template::Call), values)));
        }
        let (rule, next) = self.apply_to(program, FlatCall { values, keywords })?;
        Ok((if matches!(node.op, Op::Construct(_)) { Rule::Allocate } else { rule }, next))
    }

    pub(super) fn call<'a>(
        &'a mut self,
        primitive: &'static Primitive,
        args: &'a [Value],
        keywords: &'a [(Symbol, Value)],
    ) -> Call<'a> {
        Call { primitive, args, keywords, store: &mut self.store, world: &mut self.world }
    }

    /// The top frame's form → what this call gives.
    pub(super) fn apply_to(&mut self, program: &Program, call: FlatCall) -> Contraction {
        let (function, args) = (&call.values[0], &call.values[1..]);
        match (function, self.store.closure(function)) {
            (Value::Primitive(primitive), _) => self.apply_builtin(program, primitive, &call),
            (Value::StructProc(procedure), _) => {
                self.check_keywords(function, &call, &[], &[])?;
                let made = self.store.objects_made();
                let result = self.world.struct_operation(&mut self.store, procedure, args)?;
                self.give_result(program, result, made)
            }
            (Value::Object(key), Some(closure)) => {
                let clause = self.clause_for(program, closure, &call)?;
                Ok((Rule::Apply, self.enter_clause(program, *key, clause, call)))
            }
            _ if self.store.arity(function).is_some() => {
                self.check_keywords(function, &call, &[], &[])?;
                if is_parameter(self.builtins, &self.store, function) {
                    self.apply_parameter(program, function, args)
                } else {
                    self.apply_continuation(program, function, args)
                }
            }
            _ => Err(Fault::not_a_procedure(self.show(function))),
        }
    }

    pub(super) fn show(&self, value: &Value) -> String {
        self.world.style.brief(&self.store, value)
    }

    fn clause_for<'p>(&self, program: &'p Program, closure: &Closure, call: &FlatCall) -> Reply<&'p Clause> {
        let (function, count, clauses) =
            (&call.values[0], call.values.len() - 1, &program[closure.function].clauses);
        let keywords = clauses.first().map(|clause| &clause.keywords[..]).unwrap_or_default();
        let names = |required_only: bool| {
            keywords
                .iter()
                .filter(|keyword| keyword.2 || !required_only)
                .map(|keyword| keyword.0.name())
                .collect::<Vec<_>>()
        };
        if !call.keywords.is_empty()
            && program[program[closure.function].written].span.file == FileId::LIBRARY
        {
            return Err(Fault::unsupported(
                "keywords for a procedure that a built-in such as compose has made",
            ));
        }
        self.check_keywords(function, call, &names(false), &names(true))?;
        let name = self.store.procedure_name(function);
        clauses.iter().find(|clause| clause.arity.accepts(count)).ok_or_else(|| match call.keywords[..] {
            [] => Fault::arity(name, closure.signature.arity, count),
            _ => Fault::contract(format!(
                "application: no case matching {count} non-keyword argument{}",
                if count == 1 { "" } else { "s" }
            ))
            .detail("procedure", name.unwrap_or("#<procedure>")),
        })
    }

    fn check_keywords(
        &self,
        function: &Value,
        call: &FlatCall,
        accepted: &[&str],
        required: &[&str],
    ) -> Reply<()> {
        let fault = |problem: &str| {
            Fault::contract(format!("application: {problem}"))
                .detail("procedure", self.store.procedure_name(function).unwrap_or("#<procedure>"))
        };
        let missing =
            required.iter().find(|name| call.keywords.iter().all(|(given, _)| given.name() != **name));
        match (call.keywords.iter().find(|(given, _)| !accepted.contains(&given.name())), missing) {
            (Some(_), _) if accepted.is_empty() => Err(fault("procedure does not accept keyword arguments")),
            (Some((given, _)), _) => Err(fault("procedure does not expect an argument with given keyword")
                .detail("given keyword", format_args!("#:{given}"))),
            (None, Some(name)) => Err(fault("required keyword argument not supplied")
                .detail("required keyword", format_args!("#:{name}"))),
            (None, None) => Ok(()),
        }
    }

    /// A parameter that got no argument is left undefined, and the body then starts with its definition.
    fn enter_clause(
        &mut self,
        program: &Program,
        procedure: ObjectKey,
        clause: &Clause,
        call: FlatCall,
    ) -> Next {
        self.thread.pop_frame();
        let function = self.activate_closure(program, procedure);
        self.calls_made[function.0 as usize] += 1;
        let mut arguments = call.values.into_iter().skip(1);
        let positional: Vec<_> = clause.positional.iter().map(|binder| (*binder, arguments.next())).collect();
        let given = |name: &Symbol| {
            call.keywords.iter().find(|(keyword, _)| keyword == name).map(|(_, value)| value.clone())
        };
        let mut complete = true;
        for (binder, argument) in positional
            .into_iter()
            .chain(clause.keywords.iter().map(|(name, binder, _)| (*binder, given(name))))
        {
            complete &= argument.is_some();
            self.bind(program, binder, argument.unwrap_or(Value::Undefined));
        }
        if let Some((binder, pairs)) = clause.rest {
            let list = self.list_of(pairs, arguments.collect(), Value::Null);
            self.bind(program, binder, list);
        }
        self.enter(program, clause.with_defaults.filter(|_| !complete).unwrap_or(clause.body))
    }

    pub(super) fn list_of(&mut self, pairs: Pairs, items: Vec<Value>, tail: Value) -> Value {
        items.into_iter().rfold(tail, |rest, item| self.world.cons(&mut self.store, pairs, item, rest))
    }

    fn apply_builtin(
        &mut self,
        program: &Program,
        primitive: &'static Primitive,
        call: &FlatCall,
    ) -> Contraction {
        let (builtin, args) = (self.builtins.builtin(primitive), &call.values[1..]);
        if builtin.known == Some(Known::Apply)
            && !call.keywords.is_empty()
            && let [leading @ .., list] = args
            && list.list_length().is_some()
            && !leading.is_empty()
        {
            let values = leading.iter().chain(list.items()).cloned().collect();
            return self.apply_to(program, FlatCall { values, keywords: call.keywords.clone() });
        }
        if let Some((keyword, _)) =
            call.keywords.iter().find(|(given, _)| builtin.lacks_keyword(given.name()))
        {
            return Err(Fault::unsupported(format!("the keyword #:{keyword} of {}", primitive.name)));
        }
        self.check_keywords(&call.values[0], call, builtin.keywords, &[])?;
        if !primitive.arity.accepts(args.len()) {
            return Err(builtin.wrong_count(args.len()));
        }
        let made = self.store.objects_made();
        let unfolding = match builtin.body {
            Body::Plain(body) => Unfolding::Done(body(&mut self.call(primitive, args, &call.keywords))?),
            Body::Unfolds(body) => body(&mut self.call(primitive, args, &call.keywords))?,
        };
        let depth = self.thread.frames.len() - 1;
        let next = match unfolding {
            Unfolding::Done(result) => return self.give_result(program, result, made),
            Unfolding::Into(template, values) => self.unfold(program, program.template(template), values),
            Unfolding::Ask(request) => return self.grant(program, request, &call.values),
            Unfolding::Force(promise) => self.force(program, promise),
        };
        if program.policy.follows_drracket() && !self.quiet {
            return Ok(self.run_quietly(program, next, depth));
        }
        Ok((Rule::Unfold, next))
    }

    /// `call` is the built-in and its arguments.
    #[cold]
    fn grant(&mut self, program: &Program, request: Request, call: &[Value]) -> Contraction {
        match request {
            Request::Capture { receiver, tag, composable } => {
                self.call_with_continuation(program, receiver, tag, composable)
            }
            Request::CaptureEscape { receiver } => Ok(self.call_with_escape(program, receiver)),
            Request::Abort { tag, values } => self.abort(program, &tag, values, call),
            Request::HasPrompt { tag } => {
                self.give(program, Rule::Primitive, self.prompt(program, &tag, "").is_ok().into())
            }
            Request::Marks { tag } => {
                let floor = self.prompt(program, &tag, "current-continuation-marks")?;
                self.give(program, Rule::Primitive, self.marks(program, floor))
            }
            Request::FirstMark { key, default } => {
                self.give(program, Rule::Primitive, self.first_mark(program, &key).unwrap_or(default))
            }
            Request::Cell { cell, value } => self.use_cell(program, &cell, value),
            Request::CollectGarbage => self.collect_garbage(program),
            Request::Spawn { thunk } => self.spawn(program, thunk),
            Request::CurrentThread => {
                let handle = self.handle(self.scheduler.current);
                self.give(program, Rule::Primitive, handle)
            }
            Request::Kill { thread } => self.stop_thread(program, &thread, true),
            Request::Suspend { thread } => self.stop_thread(program, &thread, false),
            Request::Wait(_) => self.stop_waiting(program),
            Request::Manage { custodian, value } => self.manage(program, custodian, value),
            Request::ShutDown { custodian } => self.shut_down(program, &custodian),
        }
    }

    /// The top frame's form → a template, with `values` for its parameters.
    pub(super) fn unfold(&mut self, program: &Program, template: FunctionId, values: Vec<Value>) -> Next {
        self.note_site(program, self.thread.top().node);
        self.thread.pop_frame();
        self.enter_template(program, template, values)
    }

    /// Library code has no place of its own, so an error in it is put down to the user's form that led there.
    pub(super) fn note_site(&mut self, program: &Program, node: crate::value::NodeId) {
        if program.sources.get(program[node].span.file).is_some() {
            self.thread.env.site = node;
        }
    }

    pub(super) fn enter_template(
        &mut self,
        program: &Program,
        template: FunctionId,
        values: Vec<Value>,
    ) -> Next {
        let (function, clause) = (&program[template], &program[template].clauses[0]);
        self.thread.activate(function.vars.len());
        clause.positional.iter().zip(values).for_each(|(binder, value)| self.bind(program, *binder, value));
        Next::Evaluate(clause.body)
    }

    /// `(force <o>)` → `(remember! <o> body)`
    fn force(&mut self, program: &Program, promise: Value) -> Next {
        let (Next::Evaluate(call), Value::Object(key)) =
            (self.unfold(program, program.template(Template::Remember), vec![promise.clone()]), &promise)
        else {
            unreachable!("a template is an expression, and a promise an object")
        };
        self.thread.push_frame(call);
        self.thread.values.extend([self.builtins.known(Known::Remember), promise.clone()]);
        let body = self.activate_closure(program, *key);
        Next::Evaluate(program[body].clauses[0].body)
    }

    /// DrRacket shows nothing of a built-in's work until it calls a function of the user's, so
    /// `(map add1 (list 1 2))` takes one step. This runs an unfolding above `floor` frames up to that point.
    fn run_quietly(&mut self, program: &Program, mut next: Next, floor: usize) -> (Rule, Next) {
        let landing = self.landing.take();
        self.quiet = true;
        let outcome = loop {
            if !self.refocus_above(program, next, floor) {
                break (Rule::Primitive, Next::Return);
            }
            self.collect_if_due();
            let calls_user = self.thread.focus == Focus::Frame
                && self
                    .thread
                    .operands()
                    .first()
                    .is_some_and(|function| self.store.closure(function).is_some());
            let stopped = match self.thread.focus {
                Focus::Leaf(node) => Next::Evaluate(node),
                _ => Next::Return,
            };
            match (!calls_user && self.check_memory().is_ok()).then(|| self.contract(program)) {
                Some(Ok((_, following))) => next = following,
                _ => break (Rule::Unfold, stopped),
            }
        };
        (self.quiet, self.landing) = (false, landing);
        outcome
    }

    pub(super) fn close_over(&self, program: &Program, function: FunctionId) -> Closure {
        let (captures, signature) = (&program[function].captures, program[function].signature.clone());
        let captured =
            captures.iter().map(|(slot, _)| self.thread.location(self.thread.env, *slot)).collect();
        Closure { function, signature, captured, home: None }
    }

    /// `(lambda ...)` → `<p>`
    pub(super) fn new_procedure(&mut self, program: &Program, function: FunctionId) -> Value {
        self.collector.hidden += usize::from(program.policy.substitutes());
        self.store.allocate(Object::Procedure(self.close_over(program, function)))
    }

    /// `(delay e)` → `<o>`
    pub(super) fn new_promise(&mut self, program: &Program, body: FunctionId) -> Value {
        self.store.allocate(Object::Promise(Promise::Delayed(self.close_over(program, body))))
    }
}
