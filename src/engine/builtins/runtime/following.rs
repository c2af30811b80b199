//! `racket/trace`, `racket/generator` and `amb`, and what other derived forms stand for.

use crate::engine::builtins::call::Call;
use crate::engine::builtins::{
    ANY, Builtin, Changes, ErrorKind, Fault, Known, NONE, ONE, Reply, Request, TWO, Template, Unfolding,
    plain, unfolds,
};
use crate::engine::value::print::Mode;
use crate::engine::value::{Arity, Pairs, System, Value};

pub const BUILTINS: &[Builtin] = &[
    unfolds("yield", ANY, |c| {
        Ok(Unfolding::Into(Template::Yield, vec![System::YieldTag.only(), Value::list(c.args.to_vec())]))
    })
    .changing(Changes::Control),
    unfolds("trace-call", Arity::at_least(2), |c| {
        let name = c.world.text(c.store, &Value::Symbol(c.symbol(0)?), Mode::Write)?;
        let call = [name].into_iter().map(Ok).chain(c.args[2..].iter().map(|argument| shown(c, argument)));
        let parts = call.collect::<Reply<Vec<_>>>()?.join(" ");
        // Racket prints the call as an immutable list.
        let text = match c.world.style.in_braces {
            Pairs::Immutable => format!("{{{parts}}}"),
            Pairs::Mutable => format!("({parts})"),
        };
        Ok(Unfolding::Ask(Request::TraceCall {
            text,
            call: vec![c.arg(1), Value::list(c.args[2..].to_vec())],
        }))
    }),
    // Only derived forms and templates name the rest.
    unfolds("traced", TWO, |c| Ok(Unfolding::Into(Template::Traced, vec![c.arg(0), c.procedure(1)?]))),
    unfolds("trace-result", ONE, |c| {
        Ok(Unfolding::Ask(Request::TraceResult { text: shown(c, &c.args[0])?, value: c.arg(0) }))
    })
    .known_as(Known::TraceResult),
    unfolds("make-generator", ONE, |c| {
        Ok(Unfolding::Into(Template::Generator, vec![System::YieldTag.only(), c.arg(0)]))
    }),
    unfolds("amb-failure", Arity::between(0, 1), |c| {
        Ok(Unfolding::Ask(Request::Cell { cell: c.this(), value: c.args.first().cloned() }))
    })
    .known_as(Known::AmbFailure),
    plain("amb-exhausted", NONE, |_| Err(Fault::new(ErrorKind::Fail, "amb tree exhausted")))
        .known_as(Known::AmbExhausted),
    plain("no-matching-clause", TWO, |c| {
        let who = c.symbol(0)?;
        // `define/match` matches the list of its arguments, but speaks of a single one by itself.
        let is_single = who.name() == "define/match" && c.args[1].list_length() == Some(1);
        let subject = c.args[1].items().next().filter(|_| is_single).unwrap_or(&c.args[1]);
        Err(Fault::new(ErrorKind::Match, format!("{who}: no matching clause for {}", c.show(subject))))
    }),
];

fn shown(c: &Call, value: &Value) -> Reply<String> {
    c.world.text(c.store, value, Mode::Print)
}

/// What a line of a trace starts with, within `depth` other traced calls.
pub fn trace_prefix(arrow: char, depth: usize) -> String {
    let arrows = |count: usize| String::from_iter([arrow, ' '].into_iter().cycle().take(count));
    if depth < 10 { arrows(depth + 1) } else { format!("{}[{depth}] ", arrows(7)) }
}
