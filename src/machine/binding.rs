//! Variables: looking them up, binding, defining and assigning them.

use super::application::FlatCall;
use super::{Contraction, Machine, Next};
use crate::builtins::{Error, ErrorKind, Fault, Level, Reply};
use crate::syntax::{Binder, Home, Op, Pattern, Program, Rule, Target};
use crate::value::{Access, Entry, FunctionId, LocationKey, NodeId, Object, Value, VarId};

fn level(target: Target) -> Level {
    match target.home {
        Home::TopLevel => Level::Top,
        Home::Slot(_) => Level::Local,
    }
}

impl Machine {
    /// `x` → `v`, where `(define x v)`
    #[inline(always)]
    pub(super) fn lookup(&mut self, program: &Program, target: Target) -> Contraction {
        if let Some(key) = self.location_of(target)
            && let value = &self.store.location(key).value
            && !matches!(value, Value::Undefined)
        {
            self.store.note(Entry::Location(key), Access::Read);
            self.thread.values.push(value.clone());
            return Ok((Rule::Lookup, Next::Return));
        }
        Err(Error::UsedBeforeDefinition {
            name: program[target.var].written.to_string(),
            level: level(target),
        }
        .into())
    }

    #[inline(always)]
    pub(super) fn new_location(&mut self, program: &Program, var: VarId, value: Value) -> LocationKey {
        let variable = &program[var];
        let serial = &mut self.serials[variable.family];
        *serial += 1;
        self.collector.hidden += usize::from(!variable.shown);
        self.store.new_location(var, *serial - 1, value)
    }

    pub(super) fn new_top_level(&mut self, program: &Program, var: VarId, value: Value) -> LocationKey {
        let location = self.new_location(program, var, value);
        self.top_level[var.0 as usize] = Some(location);
        self.top_level_order.push(location);
        location
    }

    /// Puts `value` in a fresh location, which stands for the variable from here on.
    #[inline(always)]
    pub(super) fn bind(&mut self, program: &Program, binder: Binder, value: Value) {
        let location = self.new_location(program, binder.var, value);
        self.thread.slots[(self.thread.env.start + binder.slot.0) as usize] = location;
    }

    /// `(let ([x v] ...) body)` → `body`, with a fresh location for each `x`
    pub(super) fn bind_values(
        &mut self,
        program: &Program,
        rule: Rule,
        binders: &[Binder],
        counts: Option<&[usize]>,
        then: NodeId,
    ) -> Contraction {
        for (expected, given) in counts.into_iter().flatten().zip(self.thread.operands()) {
            exactly(None, *expected, given.results())?;
        }
        let mut binders = binders.iter();
        for index in self.thread.top().base as usize..self.thread.values.len() {
            let given = std::mem::replace(&mut self.thread.values[index], Value::Void);
            given
                .results()
                .iter()
                .zip(binders.by_ref())
                .for_each(|(value, binder)| self.bind(program, *binder, value.clone()));
        }
        Ok(self.proceed(program, rule, then))
    }

    /// `(let f ([x v] ...) body)` → `body`, with fresh locations for `f`, a new procedure, and for each `x`
    pub(super) fn named_let(
        &mut self,
        program: &Program,
        binder: Binder,
        function: FunctionId,
    ) -> Contraction {
        self.bind(program, binder, Value::Undefined);
        self.scheduler.count_call();
        let procedure = self.new_procedure(program, function);
        self.store.assign(self.thread.location(self.thread.env, binder.slot), procedure.clone());
        let values = [&[procedure], self.thread.operands()].concat();
        self.apply_to(program, FlatCall { values, keywords: Vec::new() }).map(|(_, body)| (Rule::Let, body))
    }

    /// `(define x v)` → `(void)`, and `x` is defined as `v`
    pub(super) fn define(
        &mut self,
        program: &Program,
        targets: &[Target],
        pattern: Option<&Pattern>,
        whole: bool,
    ) -> Contraction {
        let values = match (pattern, self.thread.operands().to_vec()) {
            (Some(pattern), subject) => self
                .fit(pattern, &subject[0], targets.len())?
                .ok_or_else(|| self.no_match("match-define", &subject[0]))?,
            (None, given) => given.iter().flat_map(Value::results).cloned().collect(),
        };
        exactly(
            targets
                .first()
                .filter(|target| {
                    matches!(target.home, Home::TopLevel) && !(program.is_module && targets.len() == 1)
                })
                .map(|_| "define-values"),
            targets.len(),
            &values,
        )?;
        for (target, value) in targets.iter().zip(values) {
            let location = match self.location_of(*target) {
                Some(location) if self.value_of(*target).is_none() => location,
                Some(location) => self.define_again(program, *target, location)?,
                None => self.new_top_level(program, target.var, Value::Undefined),
            };
            if program.policy.function_names_are_values()
                && program[target.var].function_definition.is_some()
                && let Some(Object::Procedure(closure)) = self.store.object_mut(&value)
            {
                closure.home = Some(location);
            }
            self.store.assign(location, value);
        }
        // A composable continuation can put a whole form inside an expression.
        let around = self.thread.frames.iter().rev().nth(1).map(|frame| &program[frame.node].op);
        if whole && around.is_none_or(|op| matches!(op, Op::Lifted { .. })) {
            Ok(self.vanish(Rule::Define))
        } else {
            self.give(program, Rule::Define, Value::Void)
        }
    }

    /// The location for a definition that has run before: at a REPL, or because a continuation has led back to it.
    /// A local one then makes a new variable, as a `let` would, unless it is recursive.
    #[cold]
    fn define_again(&mut self, program: &Program, target: Target, old: LocationKey) -> Reply<LocationKey> {
        match (target.home, &program[target.var]) {
            (Home::Slot(slot), var) if !var.recursive => {
                self.disturbed = true;
                self.bind(program, Binder { var: target.var, slot }, Value::Undefined);
                Ok(self.thread.location(self.thread.env, slot))
            }
            (Home::TopLevel, var) if program.is_module && !var.assigned => {
                let message = format!(
                    "define-values: assignment disallowed;\n cannot re-define a constant\n  constant: {}",
                    var.written
                );
                Err(Fault::new(ErrorKind::Variable, message))
            }
            _ => Ok(old),
        }
    }

    /// `(set! x v)` → `(void)`, and the definition of `x` changes to `v`
    pub(super) fn assign(&mut self, program: &Program, targets: &[Target]) -> Contraction {
        let given = self.thread.operands()[0].clone();
        exactly(None, targets.len(), given.results())?;
        if let Some(target) = targets.iter().find(|target| self.value_of(**target).is_none()) {
            let name = program[target.var].written.to_string();
            return Err(Error::SetBeforeDefinition { name, level: level(*target) }.into());
        }
        for (target, value) in targets.iter().zip(given.results()) {
            self.location_of(*target)
                .into_iter()
                .for_each(|location| self.store.assign(location, value.clone()));
        }
        self.give(
            program,
            Rule::Set,
            program.policy.language.set_result.map_or(Value::Void, |row| row.instance(Vec::new())),
        )
    }
}

pub(super) fn exactly(who: Option<&'static str>, expected: usize, given: &[Value]) -> Reply<()> {
    if given.len() == expected { Ok(()) } else { Err(Fault::result_arity(who, expected, given.len())) }
}
