//! Continuations, prompts, marks and handlers.

use crate::engine::builtins::call::ok;
use crate::engine::builtins::{
    ANY, Builtin, Call, Changes, Joining, Known, NONE, ONE, Reply, Request, SOME, THREE, TWO, Template,
    Unfolding, plain, unfolds,
};
use crate::engine::value::runtime::{Escape, MarkKey, PromptTag};
use crate::engine::value::{Arity, Kind, Object, Symbol, System, Value, eq};

use Unfolding::{Ask, Done, Into};

const OPTIONAL: Arity = Arity::between(0, 1);
const MAYBE_TAGGED: Arity = Arity::between(1, 2);

pub const BUILTINS: &[Builtin] = &[
    unfolds("call-with-current-continuation", MAYBE_TAGGED, |c| capture(c, Joining::Replaces))
        .changing(Changes::Control),
    unfolds("call-with-composable-continuation", MAYBE_TAGGED, |c| capture(c, Joining::Composes))
        .changing(Changes::Control),
    unfolds("call-with-escape-continuation", ONE, |c| {
        Ok(Ask(Request::CaptureEscape { receiver: receiver(c)? }))
    }),
    unfolds("call/cc", MAYBE_TAGGED, |c| capture(c, Joining::Replaces))
        .changing(Changes::Control)
        .short_for("call-with-current-continuation"),
    unfolds("call/comp", MAYBE_TAGGED, |c| capture(c, Joining::Composes))
        .changing(Changes::Control)
        .short_for("call-with-composable-continuation"),
    unfolds("call/ec", ONE, |c| Ok(Ask(Request::CaptureEscape { receiver: receiver(c)? })))
        .short_for("call-with-escape-continuation"),
    // Only a continuation that has been taken out of a module's form names this.
    plain("print-results", ANY, |c| {
        let results = Value::multiple(c.args.to_vec());
        c.world.print_results(c.store, &results).map(|()| results)
    })
    .known_as(Known::PrintResults),
    unfolds("call-with-continuation-prompt", SOME, prompt),
    unfolds("call/prompt", SOME, prompt).short_for("call-with-continuation-prompt"),
    unfolds("abort-current-continuation", SOME, abort),
    unfolds("abort/cc", SOME, abort).short_for("abort-current-continuation"),
    unfolds("continuation-prompt-available?", ONE, |c| Ok(Ask(Request::HasPrompt { tag: tag(c, 0)? })))
        .lacking_arguments_up_to(2),
    plain("make-continuation-prompt-tag", OPTIONAL, |c| name(c).map(|name| c.store.make(PromptTag { name }))),
    plain("default-continuation-prompt-tag", NONE, |_| Ok(System::DefaultTag.only())).constructor(|_| true),
    plain("continuation-prompt-tag?", ONE, |c| ok(tag(c, 0).is_ok())),
    plain("continuation?", ONE, |c| {
        ok(matches!(c.store.object(&c.args[0]), Some(Object::Continuation(_)))
            || c.runtime::<Escape>(0).is_ok())
    }),
    unfolds("call-with-continuation-barrier", ONE, |c| Ok(Into(Template::Barrier, vec![c.thunk(0)?]))),
    unfolds("dynamic-wind", THREE, |c| Ok(Into(Template::Wind, c.each(0, Call::thunk)?))),
    unfolds("call-with-exception-handler", TWO, |c| Ok(Into(Template::Handler, vec![c.arg(0), c.arg(1)]))),
    plain("make-continuation-mark-key", OPTIONAL, |c| name(c).map(|name| c.store.make(MarkKey { name }))),
    plain("continuation-mark-key?", ONE, |c| c.is::<MarkKey>()),
    plain("continuation-mark-set?", ONE, |c| ok(c.store.system(System::MarkSet, &c.args[0]).is_some())),
    unfolds("current-continuation-marks", OPTIONAL, |c| Ok(Ask(Request::Marks { tag: tag(c, 0)? }))),
    unfolds("continuation-mark-set->list", TWO, |c| match c.args[0].is_true() {
        true => Ok(Done(Value::list(marks(c)?))),
        false => Ok(Into(Template::MarksOf, vec![c.this(), c.arg(1)])),
    })
    .lacking_arguments_up_to(3),
    unfolds("continuation-mark-set-first", Arity::between(2, 3), |c| {
        let default = c.args.get(2).cloned().unwrap_or(false.into());
        Ok(if c.args[0].is_true() {
            Done(marks(c)?.into_iter().next().unwrap_or(default))
        } else {
            Ask(Request::FirstMark { key: c.arg(1), default })
        })
    })
    .lacking_arguments_up_to(4),
];

fn name(c: &Call) -> Reply<Option<Symbol>> {
    c.optional(0, Call::symbol)
}

/// The default one, if there is no such argument.
fn tag(c: &Call, index: usize) -> Reply {
    match c.args.get(index) {
        Some(given) if eq(given, &System::YieldTag.only()) => Ok(given.clone()),
        Some(given) if !eq(given, &System::DefaultTag.only()) => c.object::<PromptTag>(index),
        _ => Ok(System::DefaultTag.only()),
    }
}

fn receiver(c: &Call) -> Reply {
    c.procedure_of(0, 1).map_err(|_| c.wrong(0, "(procedure-arity-includes/c 1)"))
}

fn capture(c: &Call, kind: Joining) -> Reply<Unfolding> {
    Ok(Ask(Request::Capture { receiver: receiver(c)?, tag: tag(c, 1)?, kind }))
}

fn abort(c: &mut Call) -> Reply<Unfolding> {
    Ok(Ask(Request::Abort { tag: tag(c, 0)?, values: c.args[1..].to_vec() }))
}

fn prompt(c: &mut Call) -> Reply<Unfolding> {
    let f = c.procedure(0)?;
    let tag = tag(c, 1)?;
    let arguments = Value::list(c.args.get(3..).unwrap_or_default().to_vec());
    Ok(match c.args.get(2).filter(|handler| handler.is_true()) {
        Some(_) => Into(
            Template::HandledPrompt,
            vec![f, arguments, tag, c.procedure(2).map_err(|_| c.wrong(2, "(or/c #f procedure?)"))?],
        ),
        None if c.args.len() > 1 => Into(Template::TaggedPrompt, vec![f, arguments, tag]),
        None => Into(Template::Prompt, vec![f, arguments]),
    })
}

/// The values of one key in a mark set, innermost first.
fn marks(c: &Call) -> Reply<Vec<Value>> {
    let frames = c.fields(0, &Kind::System(System::MarkSet), "(or/c continuation-mark-set? #f)")?;
    let marks = frames.iter().flat_map(Value::items).filter_map(|mark| c.halves(mark));
    Ok(marks.filter(|(key, _)| eq(key, &c.args[1])).map(|(_, value)| value.clone()).collect())
}
