//! Trying a `check-property` on made-up examples.

use crate::engine::builtins::{Known, Problem, Reply};
use crate::engine::language::test_engine::{self, Verdict};
use crate::engine::machine::Machine;
use crate::engine::machine::aside::Aside;
use crate::engine::syntax::Program;
use crate::engine::value::{FunctionId, Kind, System, Value};

/// As in Racket.
const TRIALS: usize = 100;
const MOST_ATTEMPTS: usize = 1000;

impl Machine {
    /// The verdict of a `check-property`. `function` gives the property.
    pub(in crate::engine::machine) fn try_property(
        &mut self,
        program: &Program,
        function: FunctionId,
    ) -> Reply<Verdict> {
        let mut aside = self.aside(program, &[]);
        match aside.result_of(function).and_then(|property| aside.try_out(&property)) {
            Err(fault) if matches!(*fault.0, Problem::Error(_)) => {
                Ok(test_engine::property_error(&self.message(program, &fault)))
            }
            other => other,
        }
    }
}

impl Aside<'_> {
    fn try_out(&mut self, property: &Value) -> Reply<Verdict> {
        let mut passed = 0;
        for attempt in 0..MOST_ATTEMPTS {
            let mut choices = Vec::new();
            match self.trial(property.clone(), 3 + attempt.min(TRIALS) / 2, &mut choices)? {
                Value::Bool(true) => passed += 1,
                Value::Bool(false) => return Ok(test_engine::falsified(&choices)),
                Value::Void => {}
                other => return Ok(test_engine::not_a_property(&self.machine.show(&other))),
            }
            if passed == TRIALS {
                break;
            }
        }
        Ok(Ok(()))
    }

    /// What a property comes to for one choice of its variables, which are added to `choices`.
    fn trial(&mut self, mut outcome: Value, size: usize, choices: &mut Vec<String>) -> Reply {
        while let Some([next]) = self.machine.store.fields_of(&Kind::System(System::Property), &outcome) {
            if let Value::Bool(_) = next {
                return Ok(next.clone());
            }
            outcome = self.call(next.clone(), Vec::new())?;
            let [names, signatures, body] = outcome.results() else { continue };
            let mut arguments = Vec::new();
            for (name, signature) in names.items().zip(signatures.items()) {
                let example =
                    self.call_known(Known::SignatureExample, vec![signature.clone(), size.into()])?;
                if let Value::Symbol(name) = name {
                    choices.push(format!("{name} = {}", self.machine.show(&example)));
                }
                arguments.push(example);
            }
            outcome = self.call(body.clone(), arguments)?;
        }
        Ok(outcome)
    }
}
