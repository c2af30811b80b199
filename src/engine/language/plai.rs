//! The languages of *Programming Languages: Application and Interpretation*: `plai`, `plai-typed` and `plait`.

use super::forms::form;
use super::racket::{PLAIN, RACKET};
use super::special::{Datatype, Reported, Special};
use super::{Constant, Description, Feature, LanguageOption, Naming};
use crate::engine::builtins::call::{Call, ok};
use crate::engine::builtins::{
    ANY, Builtin, CORE, Dialect, ErrorKind, Fault, ONE, Reply, StructRow, THREE, TWO, Unfolding, plain,
    unfolds,
};
use crate::engine::racket::RacketFile;
use crate::engine::stack::deeper;
use crate::engine::value::print::Mode;
use crate::engine::value::{Arity, Kind, System, Value};

static LIBRARY: RacketFile = RacketFile(include_str!("../racket/plait.rkt"));

pub static PLAI: Description = Description {
    name: "plai",
    modules: &["plai"],
    forms: &[
        form("define-type", Special::Datatype(Datatype::Checked)).headed(1),
        form("type-case", Special::Cases(Datatype::Checked)).headed(2),
        form("test", Special::Reported(Reported::Equal)),
        form("test/exn", Special::Reported(Reported::Raises)),
        form("test/pred", Special::Reported(Reported::Satisfies)),
    ],
    dialect: &TESTING,
    for_syntax: Some("racket/base"),
    ..PLAIN
};

pub static PLAI_TYPED: Description = Description {
    name: "plai-typed",
    modules: &["plai-typed"],
    forms: &[
        form("define-type", Special::Datatype(Datatype::Typed)).headed(1),
        form("type-case", Special::Cases(Datatype::Typed)).headed(2),
        form("test", Special::Reported(Reported::Equal)),
        form("test/exn", Special::Reported(Reported::Raises)),
        form("....", Special::Unfinished),
        form("has-type", Special::Ascription),
        form("define-type-alias", Special::TypeDeclaration),
    ],
    dialect: &BARE,
    constants: &[Constant { name: "empty", value: || Value::Null, naming: Naming::Literal }],
    structs: &[&SOME, &NONE],
    features: &[&[
        Feature::UncheckedTypes,
        Feature::InfixDeclarations,
        Feature::ExhaustiveClauses,
        Feature::ExportsEverything,
        Feature::ValuesAreTuples,
    ]],

    ..RACKET
};

pub static PLAIT: Description = Description {
    name: "plait",
    modules: &["plait"],
    dialect: &WRAPPED,
    features: &[PLAI_TYPED.features[0], &[Feature::QuotesSExpressions, Feature::VariantPatterns]],
    idle_options: &[
        LanguageOption { keyword: "untyped", values: 0 },
        LanguageOption { keyword: "fuel", values: 1 },
    ],
    ..PLAI_TYPED
};

static SOME: StructRow =
    StructRow { name: "some", constructor: "some", parent: None, fields: &["v"], has_setters: false };
static NONE: StructRow = StructRow { name: "none", constructor: "none", fields: &[], ..SOME };

/// The variant with that name, of the type that the language has for options.
pub fn option_variant(name: &str) -> Option<&'static StructRow> {
    [&SOME, &NONE].into_iter().find(|row| row.name == name)
}

static TESTING: Dialect = Dialect { parent: Some(&CORE), tables: &[TESTS], ..Dialect::PLAIN };
/// S-expressions are plain data, and tuples are vectors.
static BARE: Dialect =
    Dialect { parent: Some(&TESTING), tables: &[SHARED, AS_DATA], libraries: &[&LIBRARY], ..Dialect::PLAIN };
static WRAPPED: Dialect = Dialect {
    parent: Some(&TESTING),
    tables: &[SHARED, AS_RECORDS],
    libraries: &[&LIBRARY],
    ..Dialect::PLAIN
};

const TESTS: &[Builtin] = &[plain("print-only-errors", Arity::between(0, 1), |c| {
    let only = c.optional(0, |c, index| {
        c.typed(index, "boolean?", |given| if let Value::Bool(only) = given { Some(*only) } else { None })
    })?;
    c.world.reports_passes = only == Some(false);
    Ok(Value::Void)
})];

const AS_DATA: &[Builtin] = &[
    plain("values", ANY, |c| Ok(Value::record(Kind::Vector, c.args))),
    plain("pair", TWO, |c| Ok(Value::record(Kind::Vector, c.args))),
];

const AS_RECORDS: &[Builtin] = &[
    plain("values", ANY, tuple).constructor(|_| true),
    plain("pair", TWO, tuple),
    plain("s-exp-match?", TWO, |c| ok(matches(c, content(&c.args[0]), content(&c.args[1])))),
];

const SHARED: &[Builtin] = &[
    plain("fst", ONE, |c| element(c, 0)),
    plain("snd", ONE, |c| element(c, 1)),
    // Only the pattern of a `define-values` names it.
    plain("tuple->list", ONE, |c| {
        Ok(Value::list(c.store.fields(&c.args[0]).map_or(c.args, |(_, parts)| parts).to_vec()))
    }),
    plain("error", TWO, |c| Err(Fault::new(ErrorKind::Fail, format!("{}: {}", c.symbol(0)?, c.string(1)?)))),
    plain("to-string", ONE, |c| c.new_string(c.world.text(c.store, &c.args[0], Mode::Print)?.chars())),
    plain("member", TWO, |c| ok(c.list(1)?.iter().any(|item| c.store.equal(item, &c.args[0])))),
    unfolds("map2", THREE, |c| Ok(Unfolding::call(&c.sibling("map"), c.args))),
    unfolds("parameter-ref", ONE, |c| Ok(Unfolding::call(&c.args[0], []))),
    unfolds("parameter-set!", TWO, |c| Ok(Unfolding::call(&c.args[0], [c.arg(1)]))),
    plain("hash", ONE, |c| table(c, "make-immutable-hash")),
    plain("make-hash", ONE, |c| table(c, "make-hash")),
    plain("hash-ref", TWO, |c| {
        let table = c.store.table(&c.args[0]).ok_or_else(|| c.wrong(0, "hash?"))?;
        Ok(table
            .get(c.store, &c.args[1])
            .map_or_else(|| NONE.instance(Vec::new()), |found| SOME.instance(vec![found.clone()])))
    }),
    plain("s-exp-symbol?", ONE, |c| ok(is_symbol(content(&c.args[0])))),
    plain("s-exp-number?", ONE, |c| ok(is_number(content(&c.args[0])))),
    plain("s-exp-string?", ONE, |c| ok(is_string(content(&c.args[0])))),
    plain("s-exp-boolean?", ONE, |c| ok(is_boolean(content(&c.args[0])))),
    plain("s-exp-list?", ONE, |c| ok(is_list(content(&c.args[0])))),
    plain("s-exp->symbol", ONE, |c| opened(c, "symbol", is_symbol)),
    plain("s-exp->number", ONE, |c| opened(c, "number", is_number)),
    plain("s-exp->string", ONE, |c| opened(c, "string", is_string)),
    plain("s-exp->boolean", ONE, |c| opened(c, "boolean", is_boolean)),
    plain("s-exp->list", ONE, |c| {
        let list = opened(c, "list", is_list)?;
        Ok(Value::list(list.items().map(|item| as_s_exp(c, item.clone())).collect::<Vec<_>>()))
    }),
    plain("symbol->s-exp", ONE, closed),
    plain("number->s-exp", ONE, closed),
    plain("string->s-exp", ONE, closed),
    plain("boolean->s-exp", ONE, closed),
    plain("list->s-exp", ONE, closed),
];

fn is_symbol(value: &Value) -> bool {
    matches!(value, Value::Symbol(_))
}

fn is_number(value: &Value) -> bool {
    value.as_number().is_some()
}

fn is_string(value: &Value) -> bool {
    matches!(value, Value::Text(_))
}

fn is_boolean(value: &Value) -> bool {
    matches!(value, Value::Bool(_))
}

fn is_list(value: &Value) -> bool {
    value.list_length().is_some()
}

fn tuple(c: &mut Call) -> Reply {
    Ok(Value::record(Kind::System(System::Tuple), c.args))
}

fn element(c: &Call, index: usize) -> Reply {
    match c.store.fields(&c.args[0]) {
        Some((Kind::Vector | Kind::System(System::Tuple), pair @ [_, _])) => Ok(pair[index].clone()),
        _ => Err(c.wrong(0, "tuple?")),
    }
}

fn table(c: &mut Call, maker: &str) -> Reply {
    let entry = |tuple: &Value| match c.store.fields(tuple) {
        Some((_, [key, value])) => Ok(Value::cons(key.clone(), value.clone())),
        _ => Err(c.wrong(0, "(listof tuple?)")),
    };
    let entries = Value::list(c.list(0)?.iter().map(entry).collect::<Reply<Vec<_>>>()?);
    c.call_plain(&c.world.builtins.named(&CORE, maker), &[entries])
}

fn s_exp(datum: Value) -> Value {
    Value::record(Kind::System(System::SExpression), [datum])
}

/// What a backquote makes of its template, once that is filled in.
pub fn quoted_s_exp(filled: &Value) -> Value {
    s_exp(unwrapped(filled))
}

fn as_s_exp(c: &Call, datum: Value) -> Value {
    if std::ptr::eq(c.world.builtins.dialect_of(c.primitive), &WRAPPED) { s_exp(datum) } else { datum }
}

fn content(value: &Value) -> &Value {
    match value {
        Value::Record(record) if let Kind::System(System::SExpression) = record.kind => &record.fields[0],
        other => other,
    }
}

/// With the contents of the S-expressions that are in it.
fn unwrapped(value: &Value) -> Value {
    match value.list_length() {
        Some(_) => Value::list(deeper(|| value.items().map(unwrapped).collect::<Vec<_>>())),
        None => content(value).clone(),
    }
}

fn closed(c: &mut Call) -> Reply {
    Ok(as_s_exp(c, unwrapped(&c.args[0])))
}

fn opened(c: &Call, what: &str, is_wanted: fn(&Value) -> bool) -> Reply {
    let problem = || c.fail_as(ErrorKind::Fail, format_args!("not a {what}: {}", c.show(&c.args[0])));
    Some(content(&c.args[0])).filter(|datum| is_wanted(datum)).cloned().ok_or_else(problem)
}

fn matches(c: &Call, pattern: &Value, datum: &Value) -> bool {
    let word = |value: &Value| if let Value::Symbol(name) = value { name.name() } else { "" };
    match word(pattern) {
        "ANY" => return true,
        "NUMBER" => return is_number(datum),
        "SYMBOL" => return is_symbol(datum),
        "STRING" => return is_string(datum),
        _ if !is_list(pattern) || !is_list(datum) => return c.store.equal(pattern, datum),
        _ => {}
    }
    let mut patterns: Vec<_> = pattern.items().collect();
    let data: Vec<_> = datum.items().collect();
    if let Some(dots) = patterns.iter().position(|part| word(part) == "...").filter(|dots| *dots > 0) {
        let Some(count) = data.len().checked_sub(patterns.len() - 2) else { return false };
        let repeated = patterns[dots - 1];
        patterns.splice(dots - 1..=dots, vec![repeated; count]);
    }
    patterns.len() == data.len()
        && patterns.iter().zip(data).all(|(part, datum)| deeper(|| matches(c, part, datum)))
}
