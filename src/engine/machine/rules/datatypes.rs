//! Types with variants, and the tests and traces of the languages that have them. All are outside the Reference.

use crate::engine::builtins::runtime::following::trace_prefix;
use crate::engine::builtins::{Error, ErrorKind, Fault, Known, Problem, Reply, Stream, Template};
use crate::engine::language::Reported;
use crate::engine::machine::{Contraction, Machine};
use crate::engine::syntax::{Cases, Program, Rule, Variant};
use crate::engine::value::number::Real;
use crate::engine::value::print::Mode;
use crate::engine::value::{Focus, StructOp, StructProc, Symbol, Value};

/// How far apart two inexact numbers may be, for `test`.
const EPSILON: f64 = 0.01;

/// The tolerance is for a result that is itself an inexact real, and not for one inside a structure.
fn are_close(a: &Value, b: &Value) -> bool {
    let Some((a, b)) = a.as_real().zip(b.as_real()) else { return false };
    !(a.is_exact() && b.is_exact()) && a.sub(&b).abs() < Real::Float(EPSILON)
}

impl Machine {
    /// `(cases type v ... (variant (x ...) e) ...)` → `e`, with the fields of `v` for `x ...`
    ///
    /// Essentials of Programming Languages 2.4, outside the Reference.
    pub(super) fn rule_cases(&mut self, program: &Program, cases: &Cases) -> Contraction {
        let subject = self.thread.last_value();
        let fields = |variant: &Variant| match (variant, subject) {
            (Variant::Of(of), _) => self.store.instance(of, subject).map(<[Value]>::to_vec),
            (Variant::Pair, Value::Pair(pair)) => Some(vec![pair.car.clone(), pair.cdr.clone()]),
            (Variant::Empty, Value::Null) => Some(Vec::new()),
            (Variant::Any, _) => {
                cases.of.as_ref().is_none_or(|of| self.store.instance(of, subject).is_some()).then(Vec::new)
            }
            _ => None,
        };
        let Some((arm, fields)) = cases.arms.iter().find_map(|arm| Some((arm, fields(&arm.variant)?))) else {
            return Err(Fault::new(ErrorKind::Fail, format!("{}{}", cases.complaint, self.show(subject))));
        };
        for (binder, field) in arm.binders.iter().zip(fields) {
            self.bind(program, *binder, field);
        }
        Ok(self.proceed(program, Rule::Cases, arm.body))
    }

    /// A variant's predicates are asked aside, so they take no steps.
    pub(in crate::engine::machine) fn check_fields(
        &mut self,
        program: &Program,
        procedure: &StructProc,
        arguments: &[Value],
    ) -> Reply<()> {
        let Some(crate::engine::value::Guard::Checks(guard)) = procedure.of.guard else { return Ok(()) };
        let fields = match (procedure.op, arguments) {
            (StructOp::Construct, _) if arguments.len() == procedure.of.field_count => arguments.to_vec(),
            (StructOp::Set(index), [instance, value])
                if let Some(old) = self.store.instance(&procedure.of, instance) =>
            {
                [&old[..index], std::slice::from_ref(value), &old[index + 1..]].concat()
            }
            _ => return Ok(()),
        };
        let mut aside = self.aside(program, &fields);
        let check = aside.machine.new_procedure(program, guard);
        aside.call(check, fields).map(drop)
    }

    /// `(test v w)` → `(void)`, with a report
    ///
    /// PLAI, outside the Reference.
    pub(super) fn rule_test_reported(
        &mut self,
        program: &Program,
        kind: Reported,
        text: Symbol,
    ) -> Contraction {
        let [first, second] = self.thread.operands() else { unreachable!("a test has two operands") };
        let (given, expected) = if kind == Reported::Raises {
            (second.clone(), first.clone())
        } else {
            (first.clone(), second.clone())
        };
        let mut wanted = self.printed(&expected)?;
        let holds = match kind {
            Reported::Raises => false,
            Reported::Equal => self.store.equal(&given, &expected) || are_close(&given, &expected),
            Reported::Satisfies => {
                wanted = format!("'{}", self.store.procedure_name(&expected).unwrap_or_default());
                self.aside(program, &[given.clone(), expected.clone()])
                    .call(expected, vec![given.clone()])?
                    .is_true()
            }
        };
        let details = format!("  expected: {wanted}\n  given: {}", self.printed(&given)?);
        self.report(program, if holds { "good" } else { "bad" }, text, &details)
    }

    /// `(test/exn C[error] w)` → `(void)`, with a report. Only an error that the program raises can be the one hoped for.
    ///
    /// PLAI, outside the Reference.
    pub(in crate::engine::machine) fn rule_test_reported_error(
        &mut self,
        program: &Program,
        depth: usize,
        kind: Reported,
        text: Symbol,
        fault: &Fault,
    ) -> Contraction {
        let message = self.message(program, fault);
        let is_own = matches!(&*fault.0, Problem::Error(Error::Stated { kind: ErrorKind::Fail, .. }));
        self.unwind_to(depth);
        self.thread.focus = Focus::Frame;
        let hoped = self.thread.operands().first().filter(|_| kind == Reported::Raises && is_own);
        let Some(hoped) = hoped.and_then(|hoped| self.store.chars(hoped)).map(String::from_iter) else {
            return self.report(program, "exception", text, &message);
        };
        let [expected, given] =
            [&hoped, &message].map(|text| crate::engine::value::print::write_string(text.chars()));
        let verdict = if message.contains(&hoped) { "good" } else { "bad" };
        self.report(program, verdict, text, &format!("  expected: {expected}\n  given: {given}"))
    }

    fn printed(&self, value: &Value) -> Reply<String> {
        self.world.text(&self.store, value, Mode::Print)
    }

    fn report(&mut self, program: &Program, verdict: &str, text: Symbol, details: &str) -> Contraction {
        let line = program.sources.place(program[self.thread.top().node].span).map_or(0, |place| place.line);
        let report = format!("{verdict} {text} at line {line}\n{details}\n\n");
        let has_failed = verdict != "good";
        if has_failed || self.world.reports_passes {
            self.world.write(if has_failed { Stream::Err } else { self.world.stream }, &report)?;
        }
        self.tests.total.add(has_failed);
        self.note_verdict(!has_failed, self.steps + 1, |_| details.to_owned());
        self.give(program, Rule::Test, Value::Void)
    }

    /// Whether the frame at `depth` waits to print the result of a traced call.
    fn is_tracing_at(&self, depth: usize) -> bool {
        matches!(self.thread.values_of(depth), [function] if self.builtins.row_of(function).is_some_and(|row| row.known == Some(Known::TraceResult)))
    }

    fn print_trace(&mut self, arrow: char, depth: usize, text: &str) -> Reply<()> {
        let port = self.world.output_port.clone();
        self.world.write_to_port(&mut self.store, &port, &format!("{}{text}\n", trace_prefix(arrow, depth)))
    }

    fn traced_calls(&self) -> usize {
        (0..self.thread.frames.len() - 1).filter(|depth| self.is_tracing_at(*depth)).count()
    }

    /// `(trace-call name f v ...)` → `(trace-result (f v ...))`, or in tail position `(f v ...)`, and the call is printed
    ///
    /// Reference 18.6, Tracing.
    pub(super) fn rule_unfold_traced(
        &mut self,
        program: &Program,
        text: &str,
        call: Vec<Value>,
    ) -> Contraction {
        let is_tail_call =
            self.thread.frames.len().checked_sub(2).is_some_and(|parent| self.is_tracing_at(parent));
        self.print_trace('>', self.traced_calls() - usize::from(is_tail_call), text)?;
        Ok((
            Rule::Unfold,
            self.unfold(program, if is_tail_call { Template::Call } else { Template::TraceResult }, call),
        ))
    }

    /// `(trace-result v)` → `v`, which is printed
    ///
    /// Reference 18.6, Tracing.
    pub(super) fn rule_return_traced(&mut self, program: &Program, text: &str, value: Value) -> Contraction {
        self.print_trace('<', self.traced_calls(), text)?;
        self.give(program, Rule::Return, value)
    }
}
