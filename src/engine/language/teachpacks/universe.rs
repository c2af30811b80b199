//! `2htdp/universe`, without the network.
//!
//! A clause such as `(on-tick tock)` is a value, so a running world is written `(big-bang world clause ...)`, as it
//! was in the program. It steps to a drawing of the world and then `(next-event world clause ...)`, which steps to
//! `(big-bang (handler world ...) clause ...)`.

use super::image::{checked, expects, list_of};
use crate::engine::builtins::call::ok;
use crate::engine::builtins::{
    Builtin, CORE, Call, Dialect, Fault, Known, ONE, Reply, SOME, Stream, TWO, Template, Unfolding, plain,
    unfolds,
};
use crate::engine::events::{DEFAULT_TICKS, Event, MOUSE_EVENTS, is_key};
use crate::engine::host::HostEvent;
use crate::engine::language::racket::PLAIN;
use crate::engine::language::{Description, Standing};
use crate::engine::value::{Arity, Kind, Store, System, Value, WorldPart as Part};

pub static UNIVERSE: Description = Description {
    name: "2htdp/universe",
    standing: Standing::Library,
    modules: &["2htdp/universe"],
    dialect: &DIALECT,
    ..PLAIN
};

static DIALECT: Dialect =
    Dialect { parent: Some(&CORE), tables: &[BUILTINS], wants_booleans: true, ..Dialect::PLAIN };

const fn clause(part: Part, arity: Arity, body: fn(&mut Call) -> Reply) -> Builtin {
    plain(part.name(), arity, body).constructor(|_| true).taking_functions()
}

const BUILTINS: &[Builtin] = &[
    unfolds("big-bang", Arity::at_least(2), big_bang),
    unfolds("animate", ONE, animate).taking_functions().short_for("run-simulation"),
    unfolds("run-simulation", ONE, animate).taking_functions(),
    unfolds("run-movie", TWO, run_movie),
    clause(Part::OnTick, Arity::between(1, 3), on_tick),
    clause(Part::OnPad, ONE, |c| with_handler(c, Part::OnPad, 2)),
    clause(Part::OnKey, ONE, |c| with_handler(c, Part::OnKey, 2)),
    clause(Part::OnRelease, ONE, |c| with_handler(c, Part::OnRelease, 2)),
    clause(Part::OnMouse, ONE, |c| with_handler(c, Part::OnMouse, 4)),
    clause(Part::ToDraw, Arity::between(1, 3), |c| with_handler(c, Part::ToDraw, 1)),
    clause(Part::OnDraw, Arity::between(1, 3), |c| with_handler(c, Part::OnDraw, 1)),
    clause(Part::StopWhen, Arity::between(1, 2), |c| with_handler(c, Part::StopWhen, 1)),
    clause(Part::CheckWith, ONE, |c| with_handler(c, Part::CheckWith, 1)),
    clause(Part::Name, ONE, |c| Ok(made(Part::Name, c.args))),
    clause(Part::State, ONE, |c| Ok(made(Part::State, c.args))),
    clause(Part::Record, ONE, |c| Ok(made(Part::Record, c.args))),
    clause(Part::CloseOnStop, ONE, |c| Ok(made(Part::CloseOnStop, c.args))),
    clause(Part::DisplayMode, ONE, |c| Ok(made(Part::DisplayMode, c.args))),
    clause(Part::StopWith, ONE, |c| Ok(made(Part::StopWith, c.args))),
    plain("key-event?", ONE, |c| ok(text_where(c, 0, is_key).is_some())),
    plain("mouse-event?", ONE, |c| ok(text_where(c, 0, is_mouse_event).is_some())),
    plain("pad-event?", ONE, |c| ok(text_where(c, 0, is_pad_key).is_some())),
    plain("pad=?", TWO, |c| {
        ok(text_where(c, 0, is_pad_key).is_some_and(|key| c.string(1).is_ok_and(|other| key == other)))
    }),
    plain("key=?", TWO, |c| are_same(c, "KEY-EVTS", is_key)),
    plain("mouse=?", TWO, |c| are_same(c, "MouseEvent", is_mouse_event)),
    // Only the templates name these.
    unfolds("run-world", SOME, run_world),
    unfolds("next-event", SOME, next_event).known_as(Known::NextEvent),
    plain("show-scene", ONE, |c| match c.args[0].as_image() {
        Some(scene) => {
            c.world.scene = Some(scene.clone());
            Ok(Value::Void)
        }
        None => Err(Fault::contract(format!(
            "to-draw: is expected to return a scene, but it returned {}",
            c.show(&c.args[0])
        ))),
    }),
    plain("close-world", ONE, |c| Ok(close(c, c.arg(0)))),
    plain("reject-world", ONE, |c| {
        let world = c.show(&c.args[0]);
        Err(Fault::contract(format!("check-with: the world is {world}, which fails its test")))
    }),
];

fn made(part: Part, fields: &[Value]) -> Value {
    Value::record(Kind::System(System::World(part)), fields)
}

fn is_mouse_event(text: &str) -> bool {
    MOUSE_EVENTS.contains(&text)
}

fn is_pad_key(text: &str) -> bool {
    ["up", "w", "down", "s", "left", "a", "right", "d", " ", "shift", "rshift"].contains(&text)
}

fn text_where(c: &Call, index: usize, holds: fn(&str) -> bool) -> Option<String> {
    c.string(index).ok().filter(|text| holds(text))
}

fn are_same(c: &Call, what: &str, holds: fn(&str) -> bool) -> Reply {
    let text = |index| text_where(c, index, holds).ok_or_else(|| expects(c, index, what));
    ok(text(0)? == text(1)?)
}

fn check_handler(c: &Call, takes: usize) -> Reply<()> {
    let Some(arity) = c.store.arity(&c.args[0]) else {
        return Err(
            c.fail(format_args!("expected a function as first argument; given {}", c.show(&c.args[0])))
        );
    };
    if arity.accepts(takes) {
        return Ok(());
    }
    let wanted = if takes == 1 { "one argument".to_owned() } else { format!("{takes} arguments") };
    let given = match (arity.least(), arity.most()) {
        (1, Some(1)) => "1 argument".to_owned(),
        (least, Some(most)) if least == most => format!("{least} arguments"),
        _ => "variable number of arguments".to_owned(),
    };
    Err(c.fail(format_args!("expected function of {wanted} as first argument; given function of {given} ")))
}

fn with_handler(c: &Call, part: Part, takes: usize) -> Reply {
    check_handler(c, takes)?;
    Ok(made(part, c.args))
}

fn on_tick(c: &mut Call) -> Reply {
    let clause = with_handler(c, Part::OnTick, 1)?;
    for (given, (role, wanted)) in c.args[1..].iter().zip([("rate", "number"), ("limit", "integer")]) {
        if !given.as_real().is_some_and(|number| number.is_positive()) {
            return Err(c.fail(format_args!(
                "expects a positive {wanted} as {role} argument, given {}",
                c.show(given)
            )));
        }
    }
    Ok(clause)
}

/// The arguments of that clause of the world that is being run.
fn find<'c>(c: &'c Call, part: Part) -> Option<&'c [Value]> {
    Clauses { store: c.store, all: &c.args[1..] }.find(part)
}

#[derive(Clone, Copy)]
struct Clauses<'c> {
    store: &'c Store,
    all: &'c [Value],
}

impl<'c> Clauses<'c> {
    fn find(self, part: Part) -> Option<&'c [Value]> {
        self.all.iter().find_map(|clause| self.store.system(System::World(part), clause))
    }

    fn handler(self, event: &Event) -> Option<&'c Value> {
        let clause = match event {
            Event::Tick(_) => self.find(Part::OnTick),
            Event::Key(key) => self.find(Part::OnPad).filter(|_| is_pad_key(key)).or(self.find(Part::OnKey)),
            Event::Release(_) => self.find(Part::OnRelease),
            Event::Mouse { .. } => self.find(Part::OnMouse),
        };
        clause?.first()
    }
}

/// The handler that a world with these clauses has for the event.
pub fn handler_for<'c>(store: &'c Store, clauses: &'c [Value], event: &Event) -> Option<&'c Value> {
    Clauses { store, all: clauses }.handler(event)
}

/// `None` for a world that has no clock.
pub fn tick_seconds(store: &Store, clauses: &[Value]) -> Option<f64> {
    const USUAL: f64 = 1.0 / 28.0;
    let clause = Clauses { store, all: clauses }.find(Part::OnTick)?;
    Some(clause.get(1).and_then(Value::as_real).map_or(USUAL, |rate| rate.to_f64()))
}

fn clauses(c: &Call) -> Value {
    Value::list(c.args[1..].to_vec())
}

fn close(c: &mut Call, world: Value) -> Value {
    c.world.inbox.close_world();
    c.world.scene = None;
    world
}

fn animate(c: &mut Call) -> Reply<Unfolding> {
    check_handler(c, 1)?;
    let clauses = [made(Part::ToDraw, c.args), made(Part::OnTick, &[c.sibling("add1")])];
    Ok(Unfolding::call(&c.sibling("big-bang"), [&[Value::Fix(0)], &clauses[..]].concat()))
}

fn run_movie(c: &mut Call) -> Reply<Unfolding> {
    checked(c, 0, "positive number", |rate| rate.as_real().filter(|rate| rate.is_positive()))?;
    list_of(c, 1, "list of images", |image| image.as_image().map(drop))?;
    let clauses = [
        made(Part::OnTick, &[c.sibling("rest"), c.arg(0)]),
        made(Part::ToDraw, &[c.sibling("first")]),
        made(Part::StopWhen, &[c.sibling("empty?")]),
    ];
    Ok(Unfolding::call(&c.sibling("big-bang"), [&[c.arg(1)], &clauses[..]].concat()))
}

fn big_bang(c: &mut Call) -> Reply<Unfolding> {
    let is_clause =
        |value: &&Value| matches!(c.store.fields(value), Some((Kind::System(System::World(_)), _)));
    if let Some(other) = c.args[1..].iter().find(|value| !is_clause(value)) {
        return Err(c.fail(format_args!("expected a clause, but found {}", c.show(other))));
    }
    let is_last = c.store.system(System::World(Part::StopWith), &c.args[0]).is_some();
    match find(c, Part::CheckWith) {
        Some([test]) if !is_last => {
            Ok(Unfolding::Into(Template::CheckWorld, vec![c.this(), test.clone(), c.arg(0), clauses(c)]))
        }
        _ => run_world(c),
    }
}

fn run_world(c: &mut Call) -> Reply<Unfolding> {
    let Some([draw, ..]) = find(c, Part::ToDraw).or(find(c, Part::OnDraw)) else {
        return Err(c.fail("missing [to-draw renderer] or [on-draw renderer] clause"));
    };
    let mut values = vec![draw.clone(), c.arg(0), clauses(c)];
    let stopping = find(c, Part::StopWhen).unwrap_or_default();
    if let Some([last]) = c.store.system(System::World(Part::StopWith), &c.args[0]) {
        return Ok(match stopping {
            [_, draw_last] => Unfolding::Into(Template::LastScene, vec![draw_last.clone(), last.clone()]),
            _ => Unfolding::Done(close(c, last.clone())),
        });
    }
    let template = match stopping {
        [] => return Ok(Unfolding::Into(Template::DrawWorld, values)),
        [_] => Template::StopOrDraw,
        _ => Template::LastSceneOrDraw,
    };
    values.push(c.this());
    values.extend_from_slice(stopping);
    Ok(Unfolding::Into(template, values))
}

fn next_event(c: &mut Call) -> Reply<Unfolding> {
    let limit = find(c, Part::OnTick).and_then(|clause| clause.get(2)?.as_real());
    if limit.is_some_and(|limit| c.world.inbox.ticks as f64 >= limit.to_f64()) {
        return Ok(Unfolding::Done(close(c, c.arg(0))));
    }
    let handler = |event: &Event| handler_for(c.store, &c.args[1..], event).cloned();
    let inbox = &mut c.world.inbox;
    let event = match c.world.host_log.at(c.world.state) {
        Some(HostEvent::World { world }) => {
            inbox.is_played = true;
            Some(world.clone())
        }
        _ if inbox.is_played => return Ok(Unfolding::Done(close(c, c.arg(0)))),
        _ => inbox.take(|event| handler(event).is_some()),
    };
    let Some((handler, event)) = event.as_ref().and_then(handler).zip(event) else { return out_of_events(c) };
    inbox.ticks += u64::from(matches!(event, Event::Tick(_)));
    inbox.latest = Some(event.clone());
    let details = match event {
        Event::Tick(_) => Vec::new(),
        Event::Key(key) | Event::Release(key) => vec![Value::literal_string(&key)],
        Event::Mouse { x, y, what } => vec![Value::Fix(x), Value::Fix(y), Value::literal_string(&what)],
    };
    Ok(Unfolding::Into(Template::HandleEvent, vec![handler, c.arg(0), Value::list(details), clauses(c)]))
}

fn out_of_events(c: &mut Call) -> Reply<Unfolding> {
    let why = match (c.world.inbox.has_script(), find(c, Part::OnTick)) {
        (true, _) => "after the last event".to_owned(),
        (false, Some(_)) => format!("after {DEFAULT_TICKS} ticks; --events FILE says what happens to it"),
        (false, None) => "at once, since it has no clock; --events FILE says what happens to it".to_owned(),
    };
    c.world.write(Stream::Err, &format!("big-bang: the world was closed {why}\n"))?;
    Ok(Unfolding::Done(close(c, c.arg(0))))
}
