//! Making procedures and other objects, applying procedures, and collecting what is no longer used.

use crate::engine::builtins::{Error, Fault, Known, Level, Problem, Search, Template};
use crate::engine::machine::application::FlatCall;
use crate::engine::machine::{Contraction, Machine, Next};
use crate::engine::syntax::{Clause, Node, Op, Program, Rule};
use crate::engine::value::{ClosureKind, Object, ObjectKey, Promise, Signature, Value};

fn reentered(body: &Signature) -> Option<Fault> {
    let message = match (body.role, body.title()) {
        (ClosureKind::Promise, Some(name)) => format!("force: reentrant promise `{name}'"),
        (ClosureKind::Promise, None) => "force: reentrant promise".to_owned(),
        (ClosureKind::StreamElement | ClosureKind::StreamRest, _) => {
            "stream: reentrant or broken delay".to_owned()
        }
        _ => return None,
    };
    Some(Fault::contract(message))
}

impl Machine {
    /// The same rule as [`rule_apply`](Self::rule_apply), for a procedure whose parameters are all plain. It takes the arguments
    /// from the stack, where they start after `base`.
    #[inline(always)]
    pub(in crate::engine::machine) fn rule_apply_fixed(
        &mut self,
        program: &Program,
        procedure: ObjectKey,
        clause: &Clause,
        base: usize,
    ) -> (Rule, Next) {
        self.thread.frames.pop();
        self.activate_procedure(program, procedure);
        for (index, binder) in clause.positional.iter().enumerate() {
            let argument = std::mem::replace(&mut self.thread.values[base + 1 + index], Value::Void);
            self.bind(program, *binder, argument);
        }
        self.thread.drop_values(base);
        (Rule::Apply, self.enter(program, clause.body))
    }

    /// `(<p> v ...)` → the body of `<p>`, with a fresh location for each parameter. One that gets no argument is
    /// left empty, and the body then starts with its definition.
    ///
    /// Reference 1.1.7, Procedure Applications and Local Variables.
    pub(in crate::engine::machine) fn rule_apply(
        &mut self,
        program: &Program,
        procedure: ObjectKey,
        clause: &Clause,
        call: FlatCall,
    ) -> (Rule, Next) {
        self.thread.pop_frame();
        self.activate_procedure(program, procedure);
        let mut arguments = call.values.iter().skip(1);
        let positional = clause.positional.iter().map(|binder| (*binder, arguments.next()));
        let by_keyword =
            clause.keywords.iter().map(|parameter| (parameter.binder, call.keyword(parameter.keyword)));
        let mut body = clause.body;
        for (binder, argument) in positional.chain(by_keyword) {
            if argument.is_none() {
                body = clause.with_defaults.unwrap_or(body);
            }
            self.bind(program, binder, argument.cloned().unwrap_or(Value::Unset));
        }
        if let Some((binder, pairs)) = clause.rest {
            let list = self.list_of(pairs, arguments.cloned().collect(), Value::Null);
            self.name_new_data(&list);
            self.bind(program, binder, list);
        }
        (Rule::Apply, self.enter(program, body))
    }

    /// `(+ 1 2)` → `3`, and so for every built-in
    ///
    /// Reference 1.1.1, Sub-expression Evaluation and Continuations.
    #[inline(always)]
    pub(in crate::engine::machine) fn rule_primitive(
        &mut self,
        program: &Program,
        result: Value,
    ) -> Contraction {
        self.give(program, Rule::Primitive, result)
    }

    /// `(vector v ...)` → `<o>`, a new object, and so for every built-in that makes one
    ///
    /// Reference 1.1.5, Objects and Imperative Update.
    pub(in crate::engine::machine) fn rule_allocate(
        &mut self,
        program: &Program,
        object: Value,
    ) -> Contraction {
        self.give(program, Rule::Allocate, object)
    }

    /// `(lambda (x ...) e)` → `<p>`, and `(delay e)` → `<o>`. Where pairs can be changed, `'(a b)` → `<o>`, which is
    /// the same object every time.
    ///
    /// Reference 1.1.5, Objects and Imperative Update.
    pub(super) fn rule_allocate_written(&mut self, program: &Program, op: &Op) -> Contraction {
        let object = match op {
            Op::Lambda { function, .. } => self.new_procedure(program, *function),
            Op::Delay { body, .. } => self.new_promise(program, *body),
            Op::QuotedPairs { datum, cache } => self.quoted_pairs(program, datum, *cache),
            Op::StructProcedure { procedure: Value::StructProc(procedure), .. } => {
                let name = procedure.name.to_string();
                return Err(Error::UsedBeforeDefinition { name, level: Level::Top }.into());
            }
            _ => unreachable!("refocusing gives every other form a frame"),
        };
        self.thread.values.push(object);
        Ok((Rule::Allocate, Next::Return))
    }

    /// `(stream-cons a b)` → a stream of two new promises, and so for every form that stands for a constructor
    ///
    /// Reference 1.1.5, Objects and Imperative Update.
    pub(super) fn rule_allocate_by_call(&mut self, program: &Program, node: &Node) -> Contraction {
        let (_, next) = self.apply_to(program, self.flat_call(node))?;
        Ok((Rule::Allocate, next))
    }

    /// `(map f '(1 2))` → `(list (f 1) (f 2))`, and so for every built-in that calls a procedure. The templates
    /// are in `builtins/templates.rs`.
    ///
    /// Reference 4, Datatypes, under the built-in's name.
    pub(in crate::engine::machine) fn rule_unfold(
        &mut self,
        program: &Program,
        template: Template,
        values: Vec<Value>,
    ) -> (Rule, Next) {
        (Rule::Unfold, self.unfold(program, template, values))
    }

    /// `(f v ...)` → the body of `f` with `v ...` for its parameters, where a library defines `f` in Racket
    pub(in crate::engine::machine) fn rule_unfold_defined(
        &mut self,
        program: &Program,
        call: &[Value],
    ) -> Contraction {
        let lacking = || Fault::unsupported(format!("this use of {}", self.show(&call[0])));
        let Value::Primitive(primitive) = call[0].unsigned() else { return Err(lacking()) };
        let function = *program.library_functions.get(&primitive.index).ok_or_else(lacking)?;
        let clause = program[function]
            .clauses
            .iter()
            .find(|clause| clause.arity.accepts(call.len() - 1))
            .ok_or_else(lacking)?;
        Ok((Rule::Unfold, self.unfold_clause(program, function, clause, call[1..].to_vec())))
    }

    /// `(force <o>)` → `(remember! <o> e)`, where `<o>` is `(delay e)`. If `e` has failed, it fails again without
    /// running; and it is an error if `e` is still running.
    ///
    /// Reference 10.3, Delayed Evaluation.
    pub(in crate::engine::machine) fn rule_unfold_force(
        &mut self,
        program: &Program,
        promise: ObjectKey,
    ) -> Contraction {
        match &self.store.stored(promise).object {
            Object::Promise(Promise::Failed(raised)) => {
                return Err(Problem::Raised(raised.clone(), Search::Anyone).into());
            }
            Object::Promise(Promise::Running(body)) if let Some(fault) = reentered(&body.signature) => {
                return Err(fault);
            }
            _ => self.store.start_promise(promise),
        }
        self.unfold(program, Template::Remember, vec![Value::Object(promise)]);
        self.thread.push_frame(program.template_body(Template::Remember));
        self.thread.values.extend([self.builtins.known(Known::Remember), Value::Object(promise)]);
        let delayed = self.activate_closure(program, promise);
        Ok((Rule::Unfold, Next::Evaluate(program[delayed].clauses[0].body)))
    }

    /// `(call-with-values (lambda () (values v ...)) f)` → `(f v ...)`
    ///
    /// Reference 1.1.3, Multiple Return Values.
    pub(super) fn rule_values(&mut self, program: &Program) -> (Rule, Next) {
        let consumer = self.thread.operands()[0].clone();
        let results = Value::list(self.thread.last_value().results().to_vec());
        (Rule::Values, self.unfold(program, Template::Call, vec![consumer, results]))
    }

    /// `(collect-garbage)` → `(void)`, and what nothing leads to is removed. Only this clears weak references.
    ///
    /// Reference 1.1.6, Garbage Collection.
    pub(super) fn rule_collect(&mut self, program: &Program) -> Contraction {
        self.clear_weak_references(program);
        self.collect_under_pressure();
        self.give(program, Rule::Collect, Value::Void)
    }
}
