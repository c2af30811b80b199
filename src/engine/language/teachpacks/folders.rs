//! `htdp/dir`, which gives a folder as a tree of structures.

use crate::engine::builtins::call::as_natural;
use crate::engine::builtins::{Builtin, CORE, Call, Dialect, Fault, ONE, Reply, StructRow, plain};
use crate::engine::disk::{Listed, Refusal, Wanted};
use crate::engine::language::racket::PLAIN;
use crate::engine::language::{Description, Standing};
use crate::engine::stack::deeper;
use crate::engine::value::{Arity, Value};

pub static FOLDERS: Description = Description {
    name: "htdp/dir",
    standing: Standing::Library,
    modules: &["htdp/dir"],
    dialect: &DIALECT,
    structs: &[&DIR, &FILE, &DATE],
    ..PLAIN
};

static DIALECT: Dialect = Dialect { parent: Some(&CORE), tables: &[BUILTINS], ..Dialect::PLAIN };

static DIR: StructRow = StructRow {
    name: "dir",
    constructor: "make-dir",
    parent: None,
    fields: &["name", "dirs", "files"],
    has_setters: false,
};
static FILE: StructRow =
    StructRow { name: "file", constructor: "make-file", fields: &["name", "size", "date", "content"], ..DIR };
static DATE: StructRow = StructRow {
    name: "date",
    constructor: "make-date",
    fields: &["year", "month", "day", "hours", "minutes", "seconds"],
    ..DIR
};

const BUILTINS: &[Builtin] = &[
    plain("make-file", Arity::between(3, 4), make_file).constructor(|c| c.args.len() == 4),
    plain("create-dir", ONE, |c| folder(c, &c.string(0)?)),
];

fn make_file(c: &mut Call) -> Reply {
    if as_natural(&c.args[1]).is_none() {
        return Err(c.fail(format_args!(
            "expects a natural number as second argument, given {}",
            c.show(&c.args[1])
        )));
    }
    let mut fields = c.args.to_vec();
    if fields.len() == 3 {
        fields.insert(2, Value::Fix(0));
    }
    Ok(FILE.instance(fields))
}

fn folder(c: &Call, path: &str) -> Reply {
    let listing: Vec<Listed> = match c.world.disk.read(Wanted::Folder, path) {
        Ok(bytes) => serde_json::from_slice(&bytes).unwrap_or_default(),
        Err(Refusal::Missing) => {
            return Err(c.fail(format_args!("not a directory: {}", c.show(&Value::string(path)))));
        }
        Err(Refusal::Forbidden { reason, help }) => return Err(Fault::unreadable(path, &reason, help)),
    };
    c.world.reserve(listing.len(), size_of::<Listed>())?;
    let mut folders = Vec::new();
    let mut files = Vec::new();
    for entry in listing {
        match entry {
            Listed::Folder { name } => folders.push(deeper(|| folder(c, &format!("{path}/{name}")))?),
            Listed::File { name, size, modified } => files.push(FILE.instance(vec![
                Value::string(&name),
                size.into(),
                date(modified),
                Value::string(""),
            ])),
        }
    }
    let name = path.trim_end_matches('/').rsplit('/').next().unwrap_or(path);
    Ok(DIR.instance(vec![Value::string(name), Value::list(folders), Value::list(files)]))
}

/// In UTC, from the seconds since 1970.
fn date(seconds: usize) -> Value {
    let has_fast_path =
        |year: usize| year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let length = |year, month| match month {
        2 => 28 + usize::from(has_fast_path(year)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    };
    let mut days = seconds / 86_400;
    let mut months = (1970..).flat_map(|year| (1..=12).map(move |month| (year, month)));
    let reached = months
        .find(|(year, month)| days.checked_sub(length(*year, *month)).map(|left| days = left).is_none());
    let (year, month) = reached.unwrap_or_default();
    DATE.instance(
        [year, month, days + 1, seconds / 3600 % 24, seconds / 60 % 60, seconds % 60].map(Value::from).into(),
    )
}
