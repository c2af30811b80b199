//! Reading and changing parameters.

use crate::engine::builtins::{Fault, Known, Template};
use crate::engine::machine::{Contraction, Machine};
use crate::engine::syntax::{Binder, Program, Rule};
use crate::engine::value::{Arity, NodeId, Value};

impl Machine {
    /// `(<p>)` → the value in force, and `(<p> v)` → `(void)`, which changes that to `v`
    ///
    /// Reference 1.1.14, Parameters.
    pub(super) fn rule_parameter(
        &mut self,
        program: &Program,
        parameter: &Value,
        value: Option<Value>,
    ) -> Contraction {
        let result = self.use_cell(program, parameter, value);
        self.give(program, Rule::Parameter, result)
    }

    /// `(<p> v)` → `(set-parameter! <p> (guard v))`, if the parameter has a guard
    ///
    /// Reference 11.3.2, Parameters.
    pub(in crate::engine::machine) fn rule_parameter_call(
        &mut self,
        program: &Program,
        parameter: &Value,
        arguments: &[Value],
    ) -> Contraction {
        match (arguments, self.guard_of(parameter)) {
            ([value], Some(guard)) => {
                let values = vec![parameter.clone(), guard, value.clone()];
                Ok((Rule::Parameter, self.unfold(program, Template::Guarded, values)))
            }
            ([] | [_], _) => self.rule_parameter(program, parameter, arguments.first().cloned()),
            _ => Err(Fault::arity(Some("parameter-procedure"), Arity::between(0, 1), arguments.len())),
        }
    }

    /// `(parameterize ([<p> v] ...) e)` → `(parameterize ([<p> (guard v)] ...) e)`
    ///
    /// Reference 11.3.2, Parameters.
    pub(super) fn rule_parameter_guards(
        &mut self,
        program: &Program,
        binders: &[Binder],
        guarded: NodeId,
    ) -> Contraction {
        self.check_bindings()?;
        let mut values = Vec::new();
        for [parameter, value] in self.thread.operands().as_chunks().0 {
            let guard = self.guard_of(parameter).unwrap_or_else(|| self.builtins.known(Known::Values));
            values.extend([parameter.clone(), guard, value.clone()]);
        }
        for (binder, value) in binders.iter().zip(values) {
            self.bind(program, *binder, value);
        }
        Ok(self.proceed(program, Rule::Parameter, guarded))
    }
}
