//! Looking variables up, defining them and assigning to them.

use crate::engine::builtins::{Error, ErrorKind, Fault, Level, Reply};
use crate::engine::machine::rewrite::exactly;
use crate::engine::machine::{Contraction, Machine, Next};
use crate::engine::syntax::{Binder, Home, Leaves, Pattern, Program, Rule, Target};
use crate::engine::value::{Access, Entry, LocationKey, Object, Value};

fn level(target: Target) -> Level {
    match target.home {
        Home::TopLevel => Level::Top,
        Home::Slot(_) => Level::Local,
    }
}

#[cold]
fn used_too_soon(program: &Program, target: Target) -> Fault {
    Error::UsedBeforeDefinition { name: program[target.var].written.to_string(), level: level(target) }.into()
}

impl Machine {
    /// `x` → `v`, where `(define x v)`
    ///
    /// Reference 1.1.4, Top-Level Variables; 1.1.8, Variables and Locations.
    #[inline(always)]
    pub(super) fn rule_lookup(&mut self, program: &Program, target: Target) -> Contraction {
        if let Some(key) = self.location_of(target)
            && let value = &self.store.location(key).value
            && !matches!(value, Value::Unset)
        {
            self.store.note(Entry::Location(key), Access::Read);
            self.thread.values.push(value.copy());
            return Ok((Rule::Lookup, Next::Return));
        }
        Err(used_too_soon(program, target))
    }

    /// `(set! x v)` → `(void)`, and the definition of `x` changes to `v`
    ///
    /// Reference 1.1.4, Top-Level Variables; 3.17, Assignment.
    pub(super) fn rule_set(&mut self, program: &Program, targets: &[Target]) -> Contraction {
        let given = self.thread.operands()[0].clone();
        exactly(None, targets.len(), given.results())?;
        if let Some(target) = targets.iter().find(|target| self.value_of(**target).is_none()) {
            let name = program[target.var].written.to_string();
            return Err(Error::SetBeforeDefinition { name, level: level(*target) }.into());
        }
        for (target, value) in targets.iter().zip(given.results()) {
            if let Some(location) = self.location_of(*target) {
                self.store.assign(location, value.clone());
            }
        }
        let result = program.policy.language.set_result.map_or(Value::Void, |row| row.instance(Vec::new()));
        self.give(program, Rule::Set, result)
    }

    /// `(define x v)` → `(void)`, and `x` is defined as `v`
    ///
    /// Reference 1.1.4, Top-Level Variables; 3.14, Definitions.
    pub(super) fn rule_define(
        &mut self,
        program: &Program,
        targets: &[Target],
        pattern: Option<&Pattern>,
        leaves: Leaves,
    ) -> Contraction {
        let values = self.defined_values(program, targets, pattern)?;
        for (target, value) in targets.iter().zip(values) {
            let value = self.check_constant(program, target.var, value)?;
            let location = self.location_to_define(program, *target)?;
            if program.policy.function_names_are_values()
                && program[target.var].function_definition.is_some()
                && let Some(Object::Procedure(closure)) = self.store.object_mut(&value)
            {
                closure.home = Some(location);
            }
            self.store.assign(location, value);
        }
        if leaves == Leaves::Nothing && self.stands_alone(program) {
            Ok(self.vanish(Rule::Define))
        } else {
            self.give(program, Rule::Define, Value::Void)
        }
    }

    /// One for each target.
    fn defined_values(
        &mut self,
        program: &Program,
        targets: &[Target],
        pattern: Option<&Pattern>,
    ) -> Reply<Vec<Value>> {
        let given = self.thread.operands().to_vec();
        let values = match pattern {
            Some(pattern) => self
                .fit(pattern, &given[0], targets.len())?
                .ok_or_else(|| self.no_match("match-define", &given[0]))?,
            None => given.iter().flat_map(Value::results).cloned().collect(),
        };
        let is_top_level = targets.first().is_some_and(|target| level(*target) == Level::Top);
        let is_named_in_errors = is_top_level && !(program.is_module && targets.len() == 1);
        exactly(is_named_in_errors.then_some("define-values"), targets.len(), &values)?;
        Ok(values)
    }

    /// A definition runs again at a REPL, or when a continuation leads back to it. A local one then makes a new
    /// variable, as a `let` would, unless it is recursive.
    fn location_to_define(&mut self, program: &Program, target: Target) -> Reply<LocationKey> {
        let Some(location) = self.location_of(target) else {
            return Ok(self.new_top_level(program, target.var, Value::Unset));
        };
        let var = &program[target.var];
        match target.home {
            _ if self.value_of(target).is_none() => Ok(location),
            Home::Slot(slot) if !var.recursive => {
                Ok(self.bind_afresh(program, Binder { var: target.var, slot }))
            }
            Home::TopLevel if var.is_of_module && !var.assigned => {
                let message = "define-values: assignment disallowed;\n cannot re-define a constant";
                Err(Fault::new(ErrorKind::Variable, message).detail("constant", var.written))
            }
            _ => Ok(location),
        }
    }
}
