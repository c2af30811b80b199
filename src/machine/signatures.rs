//! Checking signatures and properties. A violation is reported on standard error, and the run goes on.

use super::Machine;
use super::aside::Aside;
use super::frames::Watch;
use crate::builtins::{Known, Problem, Reply, Stream};
use crate::language::test_engine::{self, Verdict};
use crate::source::Span;
use crate::syntax::{Contract, Program, Subject};
use crate::value::{FunctionId, Kind, System, Value, VarId, eq};

/// Later ones are only counted.
const MOST_REPORTS: u64 = 20;
/// As in Racket.
const TRIALS: usize = 100;
const MOST_ATTEMPTS: usize = 1000;

impl Machine {
    fn contract_for(&self, program: &Program, is_it: impl Fn(&Subject) -> bool) -> Option<usize> {
        program.contracts.iter().position(|contract| !self.is_aside && is_it(&contract.subject))
    }

    /// The signature that the call in the top frame is under. A procedure that was passed to a function with a
    /// signature is under its part of that, when it is called through a variable while that function runs.
    fn obligation(&self, program: &Program, function: &Value) -> Option<Obligation> {
        let is_called = |subject: &Subject| match subject {
            Subject::Function(id) => {
                self.store.closure(function).is_some_and(|closure| closure.function == *id)
            }
            Subject::StructProcedure(procedure) => eq(procedure, function),
            Subject::Constant(_) => false,
        };
        let is_indirect = program.calls_through_variable(self.thread.top().node);
        let as_passed = self.thread.watchers(program, 0).take_while(|_| is_indirect).find_map(|frame| {
            let Watch::Contract { contract, passed, .. } = frame.watch else { return None };
            let position = passed.items().position(|given| eq(given, function))?;
            Some(Obligation { contract, position: Some(position) })
        });
        as_passed
            .or_else(|| Some(Obligation { contract: self.contract_for(program, is_called)?, position: None }))
    }

    /// Checks the arguments of the call in the top frame, and puts an unseen frame around it to check its result.
    pub(super) fn check_call(&mut self, program: &Program, call: &[Value]) -> Reply<()> {
        let Some(obligation) = self.obligation(program, &call[0]) else { return Ok(()) };
        let contract = &program.contracts[obligation.contract];
        let mut aside = self.aside(program, call);
        let whole = obligation.signature(&mut aside, contract)?;
        let parts = aside.call_known(Known::SignatureParts, vec![whole.clone()])?;
        if parts.list_length() != Some(call.len()) {
            return self.check(&mut aside, whole, &call[0], contract.span).map(drop);
        }
        let mut passed = Vec::new();
        for (position, (signature, argument)) in parts.items().zip(&call[1..]).enumerate() {
            let holds =
                self.check(&mut aside, signature.clone(), argument, obligation.span(contract, position))?;
            let is_followed = holds && obligation.position.is_none() && self.store.arity(argument).is_some();
            passed.push(is_followed.then(|| argument.clone()).into());
        }
        self.thread.wrap_top_frame(contract.frame, [Value::list(passed), obligation.position.into()]);
        Ok(())
    }

    /// That in the top frame, whose body has finished.
    pub(super) fn check_result(&mut self, program: &Program) -> Reply<()> {
        let Watch::Contract { contract, position, .. } = self.thread.finished_watch(program) else {
            return Ok(());
        };
        let obligation = Obligation { contract, position };
        let contract = &program.contracts[contract];
        let result = self.thread.last_value().clone();
        let mut aside = self.aside(program, std::slice::from_ref(&result));
        let whole = obligation.signature(&mut aside, contract)?;
        let parts = aside.call_known(Known::SignatureParts, vec![whole])?;
        let Some((last, signature)) = parts.items().enumerate().last() else { return Ok(()) };
        self.check(&mut aside, signature.clone(), &result, obligation.span(contract, last)).map(drop)
    }

    pub(super) fn check_constant(&mut self, program: &Program, var: VarId, value: &Value) -> Reply<()> {
        let is_defined =
            |subject: &Subject| matches!(subject, Subject::Constant(constant) if *constant == var);
        let Some(index) = self.contract_for(program, is_defined) else { return Ok(()) };
        let contract = &program.contracts[index];
        let mut aside = self.aside(program, std::slice::from_ref(value));
        let signature = aside.result_of(contract.signature)?;
        self.check(&mut aside, signature, value, contract.span).map(drop)
    }

    /// Whether the signature holds.
    fn check(&mut self, aside: &mut Aside, signature: Value, value: &Value, span: Span) -> Reply<bool> {
        if aside.call_known(Known::SignatureHolds, vec![signature, value.clone()])?.is_true() {
            return Ok(true);
        }
        self.tests.violations += 1;
        if self.tests.violations > MOST_REPORTS {
            return Ok(false);
        }
        let sources = &self.program.sources;
        let place = sources.place(span).map(|place| place.to_string()).unwrap_or_default();
        let written = sources.get(span.file).map_or("", |source| &source.text[span.range()]);
        self.world.write(Stream::Err, &test_engine::violation_report(&place, written, &self.show(value)))?;
        Ok(false)
    }

    /// The verdict of a `check-property`. `function` gives the property.
    pub(super) fn try_property(&mut self, program: &Program, function: FunctionId) -> Reply<Verdict> {
        let mut aside = self.aside(program, &[]);
        match aside.result_of(function).and_then(|property| aside.try_out(&property)) {
            Err(fault) if matches!(*fault.0, Problem::Error(_)) => {
                Ok(test_engine::property_error(&self.message(program, &fault)))
            }
            other => other,
        }
    }
}

/// A contract, or with a `position`, the part of it that is about that argument.
#[derive(Clone, Copy)]
struct Obligation {
    contract: usize,
    position: Option<usize>,
}

impl Obligation {
    fn signature(self, aside: &mut Aside, contract: &Contract) -> Reply {
        let whole = aside.result_of(contract.signature)?;
        let Some(position) = self.position else { return Ok(whole) };
        let parts = aside.call_known(Known::SignatureParts, vec![whole])?;
        Ok(parts.items().nth(position).cloned().into())
    }

    /// Where its signature for an argument or the result is written.
    fn span(self, contract: &Contract, part: usize) -> Span {
        contract.parts.get(self.position.unwrap_or(part)).copied().unwrap_or(contract.span)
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
