//! The teachpacks for data: `2htdp/batch-io`, and the structures of `2htdp/itunes`.

use crate::engine::builtins::call::{Call, as_natural};
use crate::engine::builtins::text::input::{standard_input, text_of};
use crate::engine::builtins::{Builtin, CORE, Dialect, ONE, Reply, Stream, StructRow, TWO, plain};
use crate::engine::language::racket::PLAIN;
use crate::engine::language::{Description, Standing};
use crate::engine::value::number::{self, Decimals};
use crate::engine::value::{Arity, Value};

pub static BATCH_IO: Description = Description {
    name: "2htdp/batch-io",
    standing: Standing::Library,
    modules: &["2htdp/batch-io"],
    dialect: &FILES,
    ..PLAIN
};

pub static ITUNES: Description = Description {
    name: "2htdp/itunes",
    standing: Standing::Library,
    modules: &["2htdp/itunes"],
    dialect: &TRACKS,
    structs: &[&DATE, &TRACK],
    ..PLAIN
};

static FILES: Dialect = Dialect { parent: Some(&CORE), tables: &[FILE_BUILTINS], ..Dialect::PLAIN };
static TRACKS: Dialect = Dialect { parent: Some(&CORE), tables: &[TRACK_BUILTINS], ..Dialect::PLAIN };

static DATE: StructRow = StructRow {
    name: "date",
    constructor: "make-date",
    parent: None,
    fields: &["year", "month", "day", "hour", "minute", "second"],
    has_setters: false,
};
static TRACK: StructRow = StructRow {
    name: "track",
    constructor: "make-track",
    fields: &["name", "artist", "album", "time", "track#", "added", "play#", "played"],
    ..DATE
};

const TRACK_BUILTINS: &[Builtin] = &[
    plain("create-date", Arity::exactly(6), |c| {
        Ok(c.args
            .iter()
            .all(|part| as_natural(part).is_some())
            .then(|| DATE.instance(c.args.to_vec()))
            .into())
    }),
    plain("create-track", Arity::exactly(8), |c| {
        let fits = |(index, part): (usize, &Value)| match index {
            ..3 => c.store.chars(part).is_some(),
            5 | 7 => c.store.instance(&DATE.in_place(), part).is_some(),
            _ => as_natural(part).is_some(),
        };
        Ok(c.args.iter().enumerate().all(fits).then(|| TRACK.instance(c.args.to_vec())).into())
    }),
];

const FILE_BUILTINS: &[Builtin] = &[
    plain("read-file", ONE, |c| Ok(Value::string(without_last_newline(&read(c)?)))),
    plain("read-1strings", ONE, |c| {
        let text = read(c)?;
        list(c, without_last_newline(&text).chars().map(|letter| Value::chars(vec![letter])))
    }),
    plain("read-lines", ONE, |c| {
        let text = read(c)?;
        list(c, text.lines().map(Value::string))
    }),
    plain("read-words", ONE, |c| {
        let text = read(c)?;
        list(c, text.split_whitespace().map(Value::string))
    }),
    plain("read-words/line", ONE, |c| by_line(c, Value::string)),
    plain("read-words-and-numbers/line", ONE, |c| {
        by_line(c, |word| {
            number::parse(word, 10, Decimals::Inexact).map_or_else(|_| Value::string(word), Value::from)
        })
    }),
    plain("read-csv-file", ONE, |c| {
        let text = read(c)?;
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .trim(csv::Trim::All)
            .from_reader(text.as_bytes());
        list(c, reader.records().flatten().map(|row| Value::list(row.iter().map(Value::string))))
    }),
    plain("write-file", TWO, write),
];

fn without_last_newline(text: &str) -> &str {
    text.strip_suffix('\n').unwrap_or(text)
}

fn list(c: &mut Call, items: impl Iterator<Item = Value>) -> Reply {
    c.new_list(items.collect())
}

fn is_named(c: &Call, names: [&str; 2]) -> bool {
    matches!(c.args[0], Value::Symbol(name) if names.contains(&name.name()))
}

fn read(c: &mut Call) -> Reply<String> {
    if is_named(c, ["stdin", "standard-in"]) {
        return standard_input(c);
    }
    let missing = || {
        let given = c.show(&c.args[0]);
        c.fail(format_args!("expects a name of file in program's folder as first argument, given {given}"))
    };
    text_of(c, &c.string(0).map_err(|_| missing())?)?.ok_or_else(missing)
}

fn by_line(c: &mut Call, word: fn(&str) -> Value) -> Reply {
    let text = read(c)?;
    list(c, text.lines().map(|line| Value::list(line.split_whitespace().map(word))))
}

fn write(c: &mut Call) -> Reply {
    let text = c.string(1)?;
    if is_named(c, ["stdout", "standard-out"]) {
        return c.world.write(c.world.stream, &text).map(|()| c.arg(0));
    }
    let name = c.string(0)?;
    c.world.write(
        Stream::Err,
        &format!("write-file: rktstep writes no files; \"{name}\" would hold:\n{text}\n"),
    )?;
    c.world.written_files.insert_mut(name, text);
    Ok(c.arg(0))
}
