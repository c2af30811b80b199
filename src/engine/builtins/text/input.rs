//! Input ports, data files and the clock.

use rustc_hash::FxHashMap;

use crate::engine::builtins::call::{Call, ok};
use crate::engine::builtins::{
    Builtin, ErrorKind, Fault, Known, NONE, ONE, Problem, Reply, TWO, Template, Unfolding, plain, unfolds,
};
use crate::engine::disk::{Refusal, Wanted};
use crate::engine::source::{Blame, Cause, Diagnostic, FileId, Reader, decode};
use crate::engine::stack::deeper;
use crate::engine::value::runtime::InputPort;
use crate::engine::value::{Arity, Identity, Kind, Object, Pairs, Store, System, Value};

const OPTIONAL: Arity = Arity::between(0, 1);

const fn reading(name: &'static str, arity: Arity, body: fn(&mut Call) -> Reply<Unfolding>) -> Builtin {
    unfolds(name, arity, body).known_as(Known::ReadsInput).changing(crate::engine::builtins::Changes::Objects)
}

pub const BUILTINS: &[Builtin] = &[
    plain("input-port?", ONE, |c| ok(is_port(c.store, &c.args[0]))),
    plain("open-input-string", ONE, |c| Ok(open(c, &c.string(0)?))).lacking_arguments_up_to(2),
    plain("open-input-file", ONE, open_file).lacking_keywords(),
    plain("close-input-port", ONE, |c| {
        let port = port(c, 0)?;
        if c.store.get::<InputPort>(&port).is_some() {
            c.store.change(&port, |port: &mut InputPort| port.is_closed = true);
        }
        Ok(Value::Void)
    })
    .changing(crate::engine::builtins::Changes::Objects),
    plain("file-exists?", ONE, |c| ok(text_of(c, &c.string(0)?)?.is_some())),
    plain("file->string", ONE, |c| Ok(Value::string(&file_text(c)?))).lacking_keywords(),
    plain("file->lines", ONE, |c| Ok(Value::list(file_text(c)?.lines().map(Value::string))))
        .lacking_keywords(),
    unfolds("call-with-input-file", TWO, |c| Ok(Unfolding::call(&c.procedure_of(1, 1)?, [open_file(c)?])))
        .lacking_keywords(),
    unfolds("with-input-from-file", TWO, |c| {
        Ok(Unfolding::Into(Template::WithInput, vec![open_file(c)?, c.thunk(1)?]))
    })
    .lacking_keywords(),
    unfolds("with-input-from-string", TWO, |c| {
        Ok(Unfolding::Into(Template::WithInput, vec![open(c, &c.string(0)?), c.thunk(1)?]))
    }),
    reading("read", OPTIONAL, |c| match take(c, datum)? {
        Unfolding::Done(datum) => mutable(c, &datum, &mut FxHashMap::default()).map(Unfolding::Done),
        other => Ok(other),
    }),
    reading("read-line", Arity::between(0, 2), |c| {
        let scan: Scan = match c.optional(1, Call::symbol)?.map(|mode| mode.name()) {
            None | Some("linefeed") => |text, more| line(text, more, &["\n"]),
            Some("return") => |text, more| line(text, more, &["\r"]),
            Some("return-linefeed") => |text, more| line(text, more, &["\r\n"]),
            Some("any") => |text, more| line(text, more, &["\r\n", "\r", "\n"]),
            Some("any-one") => |text, more| line(text, more, &["\r", "\n"]),
            Some(_) => return Err(c.wrong(1, "(or/c 'linefeed 'return 'return-linefeed 'any 'any-one)")),
        };
        take(c, scan)
    }),
    reading("read-char", OPTIONAL, |c| {
        take(c, |text, _| Ok(text.chars().next().map(|letter| (Value::Char(letter), letter.len_utf8()))))
    }),
    reading("peek-char", OPTIONAL, |c| {
        take(c, |text, _| Ok(text.chars().next().map(|letter| (Value::Char(letter), 0))))
    })
    .lacking_arguments_up_to(2),
    reading("port->string", OPTIONAL, |c| {
        take(c, |text, more| Ok((more == More::No).then(|| (Value::string(text), text.len()))))
    })
    .lacking_keywords(),
    reading("port->lines", OPTIONAL, |c| {
        take(c, |text, more| {
            Ok((more == More::No).then(|| (Value::list(text.lines().map(Value::string)), text.len())))
        })
    })
    .lacking_keywords(),
    unfolds("current-inexact-milliseconds", NONE, |c| {
        Ok(Unfolding::Done(Value::Float(c.world.seconds * 1e3)))
    }),
    unfolds("current-milliseconds", NONE, |c| clock(c, 1e3)),
    unfolds("current-process-milliseconds", NONE, |c| clock(c, 1e3)).lacking_arguments_up_to(1),
    unfolds("current-seconds", NONE, |c| clock(c, 1.0)),
    unfolds("runtime", NONE, |c| clock(c, 1e6)),
    // Only `time` names this.
    unfolds("report-time", ONE, |c| {
        let passed = (c.world.seconds * 1e3 - c.real(0)?.to_f64()) as i64;
        let port = c.world.output_port.clone();
        c.world.write_to_port(
            c.store,
            &port,
            &format!("cpu time: {passed} real time: {passed} gc time: 0\n"),
        )?;
        Ok(Unfolding::Done(Value::Void))
    }),
];

fn clock(c: &Call, units_in_a_second: f64) -> Reply<Unfolding> {
    Ok(Unfolding::Done(Value::Fix((c.world.seconds * units_in_a_second) as i64)))
}

pub fn is_port(store: &Store, value: &Value) -> bool {
    store.get::<InputPort>(value).is_some() || store.system(System::Stdin, value).is_some()
}

/// The port at `index`, or the current one.
fn port(c: &Call, index: usize) -> Reply {
    match c.args.get(index) {
        Some(given) if !is_port(c.store, given) => Err(c.wrong(index, "input-port?")),
        given => Ok(given.unwrap_or(&c.world.input_port).clone()),
    }
}

fn open(c: &mut Call, text: &str) -> Value {
    c.store.make(InputPort { text: text.into(), position: 0, is_closed: false })
}

/// `None` if there is no such file.
pub fn text_of(c: &Call, path: &str) -> Reply<Option<String>> {
    if let Some(text) = c.world.written_files.get(path) {
        return Ok(Some(text.clone()));
    }
    match c.world.disk.read(Wanted::Text, path) {
        Ok(bytes) => {
            c.world.reserve(bytes.len(), size_of::<char>())?;
            decode(&bytes).map(Some).map_err(|problem| Fault::unreadable(path, &problem, None))
        }
        Err(Refusal::Missing) => Ok(None),
        Err(Refusal::Forbidden { reason, help }) => Err(Fault::unreadable(path, &reason, help)),
    }
}

fn file_text(c: &Call) -> Reply<String> {
    let path = c.string(0)?;
    text_of(c, &path)?
        .ok_or_else(|| c.fail_as(ErrorKind::Fail, "cannot open input file").detail("path", path))
}

fn open_file(c: &mut Call) -> Reply {
    let text = file_text(c)?;
    Ok(open(c, &text))
}

/// Whether more text may follow.
#[derive(Clone, Copy, PartialEq, Eq)]
enum More {
    Perhaps,
    No,
}

/// Gives a value and how many bytes it took, or `None` if the text is not enough.
type Scan = fn(&str, More) -> Reply<Option<(Value, usize)>>;

fn line(text: &str, more: More, endings: &[&str]) -> Reply<Option<(Value, usize)>> {
    let last = Some((text, text.len())).filter(|_| more == More::No && !text.is_empty());
    let ended_at = |end: usize| {
        endings
            .iter()
            .find(|ending| text[end..].starts_with(**ending))
            .map(|ending| (&text[..end], end + ending.len()))
    };
    let found = text.match_indices(['\r', '\n']).find_map(|(end, _)| ended_at(end)).or(last);
    Ok(found.map(|(line, length)| (Value::string(line), length)))
}

fn datum(text: &str, more: More) -> Reply<Option<(Value, usize)>> {
    let mut reader = Reader::new(text, FileId::LIBRARY);
    reader.labels = Some(FxHashMap::default());
    match reader.read() {
        Ok(datum) => Ok(datum.map(|datum| (datum.to_value(Pairs::Immutable), reader.position()))),
        Err(_) if more == More::Perhaps && reader.rest().is_empty() => Ok(None),
        Err(problem) if problem.blame == Blame::Program => {
            Err(Fault::new(ErrorKind::Fail, problem.message.replacen("read-syntax", "read", 1)))
        }
        Err(problem) => Err(Problem::Refused(problem).into()),
    }
}

/// What `read` gives is no literal, so its vectors, boxes and strings can be changed.
/// A part that is shared is `made` only once.
fn mutable(c: &mut Call, datum: &Value, made: &mut FxHashMap<Identity, Value>) -> Reply {
    let known = |part: &Value, made: &FxHashMap<Identity, Value>| made.get(&part.identity()?).cloned();
    let mut pairs = Vec::new();
    let mut last = datum;
    while let (Value::Pair(pair), None) = (last, known(last, made)) {
        pairs.push((last.identity(), deeper(|| mutable(c, &pair.car, made))?));
        last = &pair.cdr;
    }
    let mut result = match last {
        _ if let Some(known) = known(last, made) => known,
        Value::Record(record) if matches!(record.kind, Kind::Vector | Kind::Box) => {
            let fields = record
                .fields
                .iter()
                .map(|field| deeper(|| mutable(c, field, made)))
                .collect::<Reply<Vec<_>>>()?;
            let object = c.store.allocate(Object::fields(record.kind.clone(), fields));
            made.extend(last.identity().zip(Some(object.clone())));
            object
        }
        Value::Text(text) => c.new_string(text.chars().iter().copied())?,
        other => other.clone(),
    };
    for (identity, first) in pairs.into_iter().rev() {
        result = Value::cons(first, result);
        made.extend(identity.zip(Some(result.clone())));
    }
    Ok(result)
}

fn take(c: &mut Call, scan: Scan) -> Reply<Unfolding> {
    let port = port(c, 0)?;
    let Some(InputPort { text, position, is_closed }) = c.store.get::<InputPort>(&port) else {
        return take_typed(c, scan).map(Unfolding::Done);
    };
    if *is_closed {
        return Err(c.fail_as(ErrorKind::Fail, "input port is closed").detail("input port", c.show(&port)));
    }
    let (value, length) = scan(&text[*position..], More::No)?.unwrap_or((Value::Eof, text.len() - position));
    c.store.change(&port, |port: &mut InputPort| port.position += length);
    Ok(Unfolding::Done(value))
}

/// Standard input comes a line at a time. Nothing changes unless there is enough of it.
fn take_typed(c: &mut Call, scan: Scan) -> Reply {
    let mut typed = c.world.typed.clone();
    let mut more = More::Perhaps;
    let (value, length) = loop {
        match scan(&typed.unread, more)? {
            Some(found) => break found,
            None if more == More::No => break (Value::Eof, typed.unread.len()),
            None => {}
        }
        match c.world.disk.read(Wanted::Line, &typed.lines.to_string()) {
            Ok(line) if !line.is_empty() => {
                c.world.reserve(typed.unread.len(), size_of::<char>())?;
                typed.unread += &String::from_utf8_lossy(&line);
                typed.lines += 1;
            }
            Ok(_) | Err(Refusal::Missing) => more = More::No,
            Err(Refusal::Forbidden { reason, help }) => {
                let waiting = Diagnostic::new(Blame::Input, None, reason)
                    .with_help(help)
                    .caused_by(Cause::AwaitsLine(typed.lines));
                return Err(Problem::Refused(waiting).into());
            }
        }
    };
    typed.unread.drain(..length);
    c.world.typed = typed;
    Ok(value)
}

/// All that is left of it.
pub fn standard_input(c: &mut Call) -> Reply<String> {
    let all = take_typed(c, |text, more| Ok((more == More::No).then(|| (Value::string(text), text.len()))))?;
    Ok(c.store.chars(&all).map(String::from_iter).unwrap_or_default())
}
