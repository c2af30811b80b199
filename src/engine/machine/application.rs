//! Which rule an application takes, and the checks of its arguments.

use super::{Contraction, Focus, Machine, Next};
use crate::engine::builtins::{Body, Builtin, Call, Fault, Known, Reply, Template, Unfolding};
use crate::engine::events::Event;
use crate::engine::racket::{Definition, Kind};
use crate::engine::syntax::{Argument, Clause, Node, Op, Program, Rule};
use crate::engine::value::{Closure, Object, Primitive, Property, StructOp, Symbol, Value};
use crate::engine::work;

/// On the virtual clock, as a program reads it.
const SECONDS_IN_A_STEP: f64 = 1e-7;

/// What a step that is not shown counts as, against the limit on work.
const OPERATIONS_IN_A_STEP: u64 = 64;

/// How far a built-in's work is run through without being shown.
#[derive(Clone, Copy)]
enum Until {
    /// As in DrRacket.
    AnyCall,
    /// As an opaque function's is.
    UsersCall,
}

/// A procedure and its positional arguments, and its keyword arguments.
pub(super) struct FlatCall {
    pub values: Vec<Value>,
    pub keywords: Vec<(Symbol, Value)>,
}

impl FlatCall {
    pub fn positional(values: Vec<Value>) -> FlatCall {
        FlatCall { values, keywords: Vec::new() }
    }

    pub fn keyword(&self, wanted: Symbol) -> Option<&Value> {
        self.keywords.iter().find(|(keyword, _)| *keyword == wanted).map(|(_, value)| value)
    }

    fn function(&self) -> &Value {
        &self.values[0]
    }

    fn arguments(&self) -> &[Value] {
        &self.values[1..]
    }
}

impl Machine {
    /// `(f v ...)`, the top frame. The commonest cases are taken without copying the call.
    #[inline(always)]
    pub(super) fn apply(&mut self, program: &Program) -> Contraction {
        let base = self.thread.top().base as usize;
        let function = &self.thread.values[base];
        let args = &self.thread.values[base + 1..];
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
                    return Ok(self.rule_apply_fixed(program, *key, clause, base));
                }
            }
            Value::StructProc(procedure) if program.contracts.is_empty() && procedure.of.guard.is_none() => {
                let made = self.store.objects_made();
                let result = self.world.struct_operation(&mut self.store, procedure, args)?;
                return self.give_result(program, result, made);
            }
            _ => {}
        }
        self.apply_to(program, FlatCall::positional(self.thread.operands().to_vec()))
    }

    #[inline(always)]
    fn give_result(&mut self, program: &Program, result: Value, made_before: u64) -> Contraction {
        self.name_new_data(&result);
        if self.store.objects_made() > made_before && self.store.name_of(&result).is_some() {
            self.rule_allocate(program, result)
        } else {
            self.rule_primitive(program, result)
        }
    }

    /// The call that the top frame's form stands for.
    pub(super) fn flat_call(&self, node: &Node) -> FlatCall {
        let operands = self.thread.operands();
        let kinds = match &node.op {
            Op::SpecialCall(kinds) => kinds,
            Op::Construct(builtin) => {
                return FlatCall::positional([std::slice::from_ref(builtin), operands].concat());
            }
            _ => return FlatCall::positional(operands.to_vec()),
        };
        let mut call = FlatCall::positional(Vec::new());
        for (kind, value) in kinds.iter().zip(operands) {
            match kind {
                Argument::Plain => call.values.push(value.clone()),
                Argument::Spliced => call.values.extend(value.items().cloned()),
                Argument::Keyword(name) => call.keywords.push((*name, value.clone())),
            }
        }
        call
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
    pub(super) fn apply_to(&mut self, program: &Program, mut call: FlatCall) -> Contraction {
        if !program.contracts.is_empty() {
            self.check_call(program, &mut call.values)?;
        }
        let function = call.function();
        match (function, self.store.object(function)) {
            (Value::Primitive(primitive), _) => self.apply_builtin(program, primitive, &call),
            (_, Some(Object::Procedure(closure)))
                if call.arguments().is_empty() && self.wants_more(closure) =>
            {
                self.rule_primitive(program, function.clone())
            }
            (Value::Object(key), Some(Object::Procedure(closure))) => {
                let clause = self.clause_for(program, closure, &call)?;
                Ok(self.rule_apply(program, *key, clause, call))
            }
            _ if self.store.arity(function).is_none() => Err(Fault::not_a_procedure(self.show(function))),
            _ if let Err(fault) = self.check_keywords(&call, &[], &[]) => Err(fault),
            (Value::StructProc(procedure), _)
                if procedure.op == StructOp::Construct
                    && call.arguments().len() == procedure.of.field_count
                    && let Some(guard) = self.store.property_of_type(&procedure.of, &Property::Guard) =>
            {
                Ok(self.rule_unfold_guard(program, &procedure.of, guard.clone(), call.arguments()))
            }
            (Value::StructProc(procedure), _) => {
                self.check_fields(program, procedure, call.arguments())?;
                let made = self.store.objects_made();
                let result = self.world.struct_operation(&mut self.store, procedure, call.arguments())?;

                self.give_result(program, result, made)
            }
            (_, Some(Object::Continuation(continuation))) => {
                self.rule_continue(program, &continuation.clone(), &call.values)
            }
            _ if let Some(start) = self.store.as_call(function) => {
                let arguments = Value::list([&start[1..], call.arguments()].concat());
                Ok(self.rule_unfold(program, Template::Call, vec![start[0].clone(), arguments]))
            }
            _ if self.is_parameter(function) => self.rule_parameter_call(program, function, call.arguments()),
            _ => self.rule_continue_escape(program, &call.values),
        }
    }

    pub(super) fn show(&self, value: &Value) -> String {
        self.world.style.brief(&self.store, value)
    }

    fn clause_for<'p>(&self, program: &'p Program, closure: &Closure, call: &FlatCall) -> Reply<&'p Clause> {
        let function = &program[closure.function];
        if !call.keywords.is_empty() && !program.is_users(function.written) {
            return Err(Fault::unsupported(
                "keywords for a procedure that a built-in such as compose has made",
            ));
        }
        let keywords = function.clauses.iter().flat_map(|clause| &clause.keywords);
        let accepted: Vec<_> = keywords.clone().map(|parameter| parameter.keyword.name()).collect();
        let required: Vec<_> = keywords
            .filter(|parameter| parameter.is_required)
            .map(|parameter| parameter.keyword.name())
            .collect();
        self.check_keywords(call, &accepted, &required)?;
        let count = call.arguments().len();
        let name = self.store.procedure_name(call.function());
        match function.clauses.iter().find(|clause| clause.arity.accepts(count)) {
            Some(clause) => Ok(clause),
            None if call.keywords.is_empty() => Err(Fault::arity(name, closure.signature.arity, count)),
            None => {
                let plural = if count == 1 { "" } else { "s" };
                let problem = format!("application: no case matching {count} non-keyword argument{plural}");
                Err(Fault::contract(problem).detail("procedure", name.unwrap_or("#<procedure>")))
            }
        }
    }

    fn check_keywords(&self, call: &FlatCall, accepted: &[&str], required: &[&str]) -> Reply<()> {
        let fault = |problem: &str| {
            Fault::contract(format!("application: {problem}"))
                .detail("procedure", self.store.procedure_name(call.function()).unwrap_or("#<procedure>"))
        };
        let given = || call.keywords.iter().map(|(keyword, _)| keyword.name());
        let unexpected = given().find(|name| !accepted.contains(name));
        let missing = required.iter().find(|name| given().all(|other| other != **name));
        match (unexpected, missing) {
            (Some(_), _) if accepted.is_empty() => Err(fault("procedure does not accept keyword arguments")),
            (Some(name), _) => Err(fault("procedure does not expect an argument with given keyword")
                .detail("given keyword", format_args!("#:{name}"))),
            (None, Some(name)) => Err(fault("required keyword argument not supplied")
                .detail("required keyword", format_args!("#:{name}"))),
            (None, None) => Ok(()),
        }
    }

    fn apply_builtin(
        &mut self,
        program: &Program,
        primitive: &'static Primitive,
        call: &FlatCall,
    ) -> Contraction {
        let builtin = self.builtins.builtin(primitive);
        let args = call.arguments();
        // The keywords of `apply` are meant for the procedure that it applies.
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
        self.check_keywords(call, builtin.keywords, &[])?;
        if !primitive.arity.accepts(args.len()) {
            return Err(builtin.wrong_count(args.len()));
        }
        let made = self.store.objects_made();
        self.prepare_world(program, builtin);
        let unfolding = match builtin.body {
            Body::Plain(body) => Unfolding::Done(body(&mut self.call(primitive, args, &call.keywords))?),
            Body::Unfolds(body) => body(&mut self.call(primitive, args, &call.keywords))?,
        };
        self.follow_unfolding(program, unfolding, &call.values, made)
    }

    /// Tells a built-in the time, and which port is the present one if it reads.
    pub(super) fn prepare_world(&mut self, program: &Program, builtin: &Builtin) {
        self.world.state = self.steps;
        self.world.seconds = self.scheduler.clock + self.steps as f64 * SECONDS_IN_A_STEP;
        if builtin.known == Some(Known::ReadsInput) {
            self.world.input_port = self.cell_value(program, &self.builtins.known(Known::InputPort)).into();
        }
    }

    /// The top frame's form → what its built-in has answered to `call`. There were `made` objects before that.
    pub(super) fn follow_unfolding(
        &mut self,
        program: &Program,
        unfolding: Unfolding,
        call: &[Value],
        made: u64,
    ) -> Contraction {
        let depth = self.thread.frames.len() - 1;
        let (rule, next) = match unfolding {
            Unfolding::Done(result) => return self.give_result(program, result, made),
            Unfolding::Ask(request) => return self.grant(program, request, call),
            Unfolding::Into(template, _) if !program.has_template(template) => {
                debug_assert!(false, "the #:for of {template:?} lacks {}", self.show(&call[0]));
                return Err(Fault::unsupported(format!("this use of {}", self.show(&call[0]))));
            }
            Unfolding::Defined => self.rule_unfold_defined(program, call)?,
            Unfolding::Into(Template::HandleEvent, values) => {
                return Ok(match self.world.inbox.latest.take() {
                    Some(Event::Tick(_)) | None => self.rule_tick(program, values),
                    Some(event) => self.rule_event(program, &event, values),
                });
            }
            Unfolding::Into(template, values) => self.rule_unfold(program, template, values),
            Unfolding::Force(Value::Object(promise)) => self.rule_unfold_force(program, promise)?,
            Unfolding::Force(_) => unreachable!("a promise is an object"),
        };
        let definition = self.builtins.row_of(&call[0]).and_then(|row| row.definition);
        Ok(match definition {
            _ if self.quiet => (rule, next),
            Some(Definition { kind: Kind::OpaqueFunction, .. }) => {
                self.run_quietly(program, next, depth, Until::UsersCall)
            }
            _ if program.policy.follows_drracket() => self.run_quietly(program, next, depth, Until::AnyCall),
            _ => (rule, next),
        })
    }

    /// DrRacket shows nothing of a built-in's work until it calls a function of the user's, so
    /// `(map add1 (list 1 2))` takes one step. This runs an unfolding above `floor` frames up to that point.
    fn run_quietly(&mut self, program: &Program, mut next: Next, floor: usize, until: Until) -> (Rule, Next) {
        let landing = self.landing.take();
        self.quiet = true;
        let outcome = loop {
            if !self.refocus_above(program, next, floor) {
                break (Rule::Primitive, Next::Return);
            }
            self.collect_if_due();
            let stopped = match self.thread.focus {
                Focus::Leaf(node) => Next::Evaluate(node),
                _ => Next::Return,
            };
            if self.ends_quiet(until) {
                break (Rule::Unfold, stopped);
            }
            match self.contract(program) {
                Ok((_, following)) => next = following,
                Err(_) => break (Rule::Unfold, stopped),
            }
        };
        self.quiet = false;
        self.landing = landing;
        outcome
    }

    fn ends_quiet(&mut self, until: Until) -> bool {
        match until {
            Until::AnyCall => {
                self.applied_closure().is_some() || self.awaits_event() || self.check_memory().is_err()
            }
            Until::UsersCall => {
                work::compute(OPERATIONS_IN_A_STEP);
                self.callee().is_some() || self.check_work_and_memory().is_err()
            }
        }
    }

    /// The first operand of the redex, if that is a closure.
    pub(super) fn applied_closure(&self) -> Option<&Closure> {
        if self.thread.focus != Focus::Frame {
            return None;
        }
        self.store.closure(self.thread.operands().first()?)
    }
}
