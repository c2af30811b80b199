//! Checking signatures. A violation is reported on standard error, and the run goes on.
//!
//! As in Racket, a procedure that passes through a signature is wrapped, so that its calls are checked wherever it goes.
//! A state shows only the procedure.

use crate::engine::builtins::call::as_natural;
use crate::engine::builtins::{Known, Reply, Stream};
use crate::engine::language::test_engine;
use crate::engine::machine::Machine;
use crate::engine::machine::aside::Aside;
use crate::engine::machine::control::frames::Watch;
use crate::engine::source::Span;
use crate::engine::stack::deeper;
use crate::engine::syntax::{Program, Subject};
use crate::engine::value::{Kind, Sort, System, Value, VarId, eq};

/// Later ones are only counted.
const MOST_REPORTS: u64 = 20;

/// One of the program's contracts, or the part of it that `path` leads to.
#[derive(Clone, PartialEq, Eq)]
struct Obligation {
    contract: usize,
    path: Vec<usize>,
}

impl Obligation {
    fn whole(contract: usize) -> Obligation {
        Obligation { contract, path: Vec::new() }
    }

    fn part(&self, index: usize) -> Obligation {
        Obligation { contract: self.contract, path: [&self.path[..], &[index]].concat() }
    }

    fn to_value(&self) -> Value {
        Value::cons(self.contract.into(), Value::list(self.path.iter().map(|index| Value::from(*index))))
    }

    fn from_value(value: &Value) -> Obligation {
        let mut numbers = value.items().filter_map(as_natural);
        Obligation { contract: numbers.next().unwrap_or_default(), path: numbers.collect() }
    }

    /// Those that a procedure is wrapped in, outermost first.
    fn around(procedure: &Value) -> impl Iterator<Item = Obligation> {
        let first = procedure.as_signed();
        std::iter::successors(first, |signed| signed.procedure.as_signed())
            .map(|signed| Obligation::from_value(signed.obligation))
    }

    fn span(&self, program: &Program) -> Span {
        let contract = &program.contracts[self.contract];
        self.path.first().and_then(|part| contract.parts.get(*part)).copied().unwrap_or(contract.span)
    }

    fn signature(&self, aside: &mut Aside, program: &Program) -> Reply {
        let mut signature = aside.result_of(program.contracts[self.contract].signature)?;
        for index in &self.path {
            signature = aside.opened(signature)?.parts.get(*index).cloned().into();
        }
        Ok(signature)
    }
}

/// A signature, with the names in its way looked up.
struct Opened {
    sort: Sort,
    parts: Vec<Value>,
}

impl Aside<'_> {
    fn opened(&mut self, signature: Value) -> Reply<Opened> {
        Ok(match self.call_known(Known::SignatureOpened, vec![signature])? {
            Value::Record(record) if let Kind::System(System::Signature(sort)) = record.kind => {
                Opened { sort, parts: record.fields.to_vec() }
            }
            _ => unreachable!("only a signature is opened"),
        })
    }

    fn holds(&mut self, signature: &Value, value: &Value) -> Reply<bool> {
        Ok(self.call_known(Known::SignatureHolds, vec![signature.clone(), value.clone()])?.is_true())
    }

    fn has_procedure(&self, value: &Value) -> bool {
        self.machine.store.arity(value).is_some()
            || value.items().any(|item| deeper(|| self.has_procedure(item)))
    }

    /// `value`, which has the signature, with its procedures wrapped.
    fn signed(&mut self, signature: &Value, obligation: &Obligation, value: &Value) -> Reply {
        if !self.has_procedure(value) {
            return Ok(value.clone());
        }
        let Opened { sort, parts } = self.opened(signature.clone())?;
        let part = |aside: &mut Self, index: usize, value: &Value| {
            deeper(|| aside.signed(&parts[index], &obligation.part(index), value))
        };
        match (sort, value) {
            // A recursive function hands its argument on, and once is enough.
            (Sort::Function, _) if Obligation::around(value).all(|known| known != *obligation) => {
                Ok(Value::record(Kind::System(System::Signed), [value.clone(), obligation.to_value()]))
            }
            (Sort::List, _) => {
                Ok(Value::list(value.items().map(|item| part(self, 0, item)).collect::<Reply<Vec<_>>>()?))
            }
            (Sort::Cons, Value::Pair(pair)) => {
                Ok(Value::cons(part(self, 0, &pair.car)?, part(self, 1, &pair.cdr)?))
            }
            (Sort::Combined, _) => {
                (0..parts.len()).try_fold(value.clone(), |value, index| part(self, index, &value))
            }
            (Sort::Mixed, _) => {
                for (index, choice) in parts.iter().enumerate() {
                    if self.holds(choice, value)? {
                        return part(self, index, value);
                    }
                }
                Ok(value.clone())
            }
            _ => Ok(value.clone()),
        }
    }
}

impl Machine {
    fn contract_for(&self, program: &Program, is_it: impl Fn(&Subject) -> bool) -> Option<Obligation> {
        program.contracts.iter().position(|contract| is_it(&contract.subject)).map(Obligation::whole)
    }

    fn is_subject(&self, subject: &Subject, procedure: &Value) -> bool {
        match subject {
            Subject::Function(id) => {
                self.store.closure(procedure).is_some_and(|closure| closure.function == *id)
            }
            Subject::StructProcedure(own) => eq(own, procedure),
            Subject::Constant(_) => false,
        }
    }

    /// Checks the call in the top frame, and leaves in `call` what is really to be applied to what.
    pub(in crate::engine::machine) fn check_call(
        &mut self,
        program: &Program,
        call: &mut [Value],
    ) -> Reply<()> {
        let mut obligations: Vec<_> = Obligation::around(&call[0]).collect();
        call[0] = call[0].unsigned().clone();
        if self.asides > 0 {
            return Ok(());
        }
        obligations.extend(self.contract_for(program, |subject| self.is_subject(subject, &call[0])));
        obligations.iter().try_for_each(|obligation| self.check_arguments(program, obligation, call))
    }

    /// If they pass, an unseen frame goes around the call, to check its result.
    fn check_arguments(
        &mut self,
        program: &Program,
        obligation: &Obligation,
        call: &mut [Value],
    ) -> Reply<()> {
        let mut aside = self.aside(program, call);
        let whole = obligation.signature(&mut aside, program)?;
        let Opened { sort, parts } = aside.opened(whole.clone())?;
        if obligation.path.is_empty() && self.has_wrong_arity(program, obligation, &call[0]) {
            return Ok(());
        }
        if sort != Sort::Function || parts.len() != call.len() {
            return self.enforce(&mut aside, &whole, obligation, &call[0]).map(drop);
        }
        let violations = self.tests.violations;
        for (index, argument) in call[1..].iter_mut().enumerate() {
            *argument = self.enforce(&mut aside, &parts[index], &obligation.part(index), argument)?;
        }
        let last = parts.len() - 1;
        let owed = obligation.part(last);
        let result = aside.opened(parts[last].clone())?;
        let name = (result.sort == Sort::Named).then(|| result.parts[0].clone());
        if self.tests.violations == violations && !self.is_owed_already(program, &owed, name.as_ref()) {
            self.thread
                .wrap_top_frame(program.contracts[owed.contract].frame, [owed.to_value(), name.into()]);
        }
        Ok(())
    }

    /// Whether this is a tail call, whose result its caller's frame will hold to the same signature.
    fn is_owed_already(&self, program: &Program, owed: &Obligation, name: Option<&Value>) -> bool {
        let parent = self.thread.frames.len().saturating_sub(2);
        self.thread.watchers(program, parent).any(|frame| match frame.watch {
            Watch::Contract { obligation, result_name } => {
                Obligation::from_value(obligation) == *owed || name.is_some_and(|name| eq(name, result_name))
            }
            _ => false,
        })
    }

    /// That in the top frame, whose body has finished.
    pub(in crate::engine::machine) fn check_result(&mut self, program: &Program) -> Reply<()> {
        let Watch::Contract { obligation, .. } = self.thread.finished_watch(program) else { return Ok(()) };
        let obligation = Obligation::from_value(obligation);
        let result = self.check_value(program, &obligation, self.thread.last_value().clone())?;
        self.thread.values.pop();
        self.thread.values.push(result);
        Ok(())
    }

    /// Whether a function's signature is written with another number of arguments. Its definition reports that, once.
    fn has_wrong_arity(&self, program: &Program, obligation: &Obligation, function: &Value) -> bool {
        let contract = &program.contracts[obligation.contract];
        let arguments =
            contract.parts.len().checked_sub(1).filter(|_| matches!(contract.subject, Subject::Function(_)));
        arguments.zip(self.store.arity(function)).is_some_and(|(count, arity)| !arity.accepts(count))
    }

    /// What `var` is to be defined as.
    pub(in crate::engine::machine) fn check_constant(
        &mut self,
        program: &Program,
        var: VarId,
        value: Value,
    ) -> Reply {
        if let Some(obligation) = self.contract_for(program, |subject| self.is_subject(subject, &value))
            && self.asides == 0
            && self.has_wrong_arity(program, &obligation, &value)
        {
            self.report_violation(&obligation, &value)?;
        }
        let is_defined =
            |subject: &Subject| matches!(subject, Subject::Constant(constant) if *constant == var);
        match self.contract_for(program, is_defined) {
            Some(obligation) if self.asides == 0 => self.check_value(program, &obligation, value),
            _ => Ok(value),
        }
    }

    fn check_value(&mut self, program: &Program, obligation: &Obligation, value: Value) -> Reply {
        let mut aside = self.aside(program, std::slice::from_ref(&value));
        let signature = obligation.signature(&mut aside, program)?;
        self.enforce(&mut aside, &signature, obligation, &value)
    }

    /// What is passed on in the place of `value`.
    fn enforce(
        &mut self,
        aside: &mut Aside,
        signature: &Value,
        obligation: &Obligation,
        value: &Value,
    ) -> Reply {
        if aside.holds(signature, value)? {
            return aside.signed(signature, obligation, value);
        }
        self.report_violation(obligation, value)?;
        Ok(value.clone())
    }

    fn report_violation(&mut self, obligation: &Obligation, value: &Value) -> Reply<()> {
        self.tests.violations += 1;
        if self.tests.violations <= MOST_REPORTS {
            let span = obligation.span(&self.program);
            let sources = &self.program.sources;
            let place = sources.place(span).map(|place| place.to_string()).unwrap_or_default();
            let written = sources.get(span.file).map_or("", |source| &source.text[span.range()]);
            self.world
                .write(Stream::Err, &test_engine::violation_report(&place, written, &self.show(value)))?;
        }
        Ok(())
    }
}
