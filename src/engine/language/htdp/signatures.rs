//! What signatures mean: whether a value has one, and how to make up a value that has.
//!
//! The machine calls these aside, so none of their steps is ever shown.

use crate::engine::builtins::{
    ANY, Builtin, Call, ErrorKind, Fault, Known, ONE, Random, Reply, SOME, THREE, TWO, Template, Unfolding,
    plain, unfolds,
};
use crate::engine::value::number::Real;
use crate::engine::value::{Kind, Sort, System, Value};

use Unfolding::{Done, Into};

pub const NAMES: &str = ": signature -> mixed enum predicate combined ListOf ConsOf EmptyList
    Number Real Rational Integer Natural Boolean True False String Symbol Char Any Property
    check-property for-all ==> ===> expect expect-within expect-member-of expect-range";

pub const BUILTINS: &[Builtin] = &[
    plain("ConsOf", TWO, |c| built(Sort::Cons, c)).constructor(|_| true),
    plain("expect", TWO, |c| settled(c.store.equal(&c.args[0], &c.args[1]))),
    plain("expect-within", THREE, |c| settled(c.store.are_within(&c.args[0], &c.args[1], &c.real(2)?))),
    plain("expect-range", THREE, |c| {
        let (value, least, most) = (c.real(0)?, c.real(1)?, c.real(2)?);
        settled(least <= value && value <= most)
    }),
    plain("expect-member-of", SOME, |c| {
        settled(c.args[1..].iter().any(|member| c.store.equal(&c.args[0], member)))
    }),
    // Only what a signature expands to names the rest.
    plain("signature:list", ANY, |c| built(Sort::List, c)),
    plain("signature:enum", ANY, |c| built(Sort::Enum, c)),
    plain("signature:mixed", ANY, |c| built(Sort::Mixed, c)),
    plain("signature:combined", ANY, |c| built(Sort::Combined, c)),
    plain("signature:predicate", ANY, |c| built(Sort::Predicate, c)),
    plain("signature:function", ANY, |c| built(Sort::Function, c)),
    unfolds("signature:apply", SOME, apply),
    unfolds("signature:holds?", TWO, holds).known_as(Known::SignatureHolds),
    unfolds("signature:opened", ONE, open).known_as(Known::SignatureOpened),
    unfolds("signature:example", TWO, example).known_as(Known::SignatureExample),
];

/// One of the language's own signatures.
struct Basic {
    name: &'static str,
    holds: fn(&Value) -> bool,
    /// From a source of chance and a size.
    example: Option<fn(&mut Random, i64) -> Value>,
}

const BASICS: &[Basic] = &[
    Basic { name: "Number", holds: |v| v.as_number().is_some(), example: Some(fraction) },
    Basic { name: "Real", holds: |v| v.as_real().is_some(), example: Some(fraction) },
    Basic {
        name: "Rational",
        holds: |v| v.as_real().is_some_and(|x| x.is_exact() || x.to_f64().is_finite()),
        example: Some(fraction),
    },
    Basic {
        name: "Integer",
        holds: |v| whole(v).is_some(),
        example: Some(|random, size| Value::Fix(signed(random, size))),
    },
    Basic {
        name: "Natural",
        holds: |v| whole(v).is_some_and(|n| n >= Real::Fix(0)),
        example: Some(|random, size| Value::Fix(random.below(size + 1))),
    },
    Basic {
        name: "Boolean",
        holds: |v| matches!(v, Value::Bool(_)),
        example: Some(|random, _| (random.below(2) == 1).into()),
    },
    Basic { name: "True", holds: |v| matches!(v, Value::Bool(true)), example: Some(|_, _| true.into()) },
    Basic { name: "False", holds: |v| matches!(v, Value::Bool(false)), example: Some(|_, _| false.into()) },
    Basic {
        name: "String",
        holds: |v| matches!(v, Value::Text(_)),
        example: Some(|random, size| Value::string(&letters(random, size))),
    },
    Basic {
        name: "Char",
        holds: |v| matches!(v, Value::Char(_)),
        example: Some(|random, _| Value::Char(letter(random))),
    },
    Basic {
        name: "Symbol",
        holds: |v| matches!(v, Value::Symbol(_)),
        example: Some(|random, size| Value::symbol(&letters(random, size))),
    },
    Basic { name: "EmptyList", holds: |v| matches!(v, Value::Null), example: Some(|_, _| Value::Null) },
    Basic { name: "Any", holds: |_| true, example: None },
    Basic { name: "Property", holds: is_property, example: None },
];

fn whole(value: &Value) -> Option<Real> {
    value
        .as_real()
        .filter(|number| number.is_exact_integer() || matches!(number, Real::Float(x) if x.fract() == 0.0))
}

/// A property that has no variables.
fn settled(holds: bool) -> Reply {
    Ok(Value::record(Kind::System(System::Property), [holds.into()]))
}

fn is_property(value: &Value) -> bool {
    matches!(value, Value::Bool(_))
        || matches!(value, Value::Record(record) if record.kind.is(&Kind::System(System::Property)))
}

fn signed(random: &mut Random, size: i64) -> i64 {
    random.below(2 * size + 1) - size
}

fn fraction(random: &mut Random, size: i64) -> Value {
    let numerator = num::BigInt::from(signed(random, 4 * size));
    Real::from(num::BigRational::new(numerator, (1 + random.below(4)).into())).into()
}

fn letter(random: &mut Random) -> char {
    char::from(b' ' + random.below(95) as u8)
}

fn letters(random: &mut Random, size: i64) -> String {
    (0..random.below(size + 1)).map(|_| letter(random)).collect()
}

fn record(sort: Sort, fields: impl std::convert::Into<Box<[Value]>>) -> Value {
    Value::record(Kind::System(System::Signature(sort)), fields)
}

pub fn named(name: &str) -> Value {
    record(Sort::Named, [Value::symbol(name)])
}

fn built(sort: Sort, c: &Call) -> Reply {
    Ok(record(sort, c.args))
}

fn basic(name: &Value) -> &'static Basic {
    let found = BASICS.iter().find(|basic| matches!(name, Value::Symbol(name) if name.name() == basic.name));
    found.expect("only the language's own signatures are named")
}

/// The sort and the fields of the first argument.
fn opened<'c>(c: &Call<'c>) -> Reply<(Sort, &'c [Value])> {
    match &c.args[0] {
        Value::Record(record) if let Kind::System(System::Signature(sort)) = record.kind => {
            Ok((sort, &record.fields))
        }
        other => Err(Fault::new(
            ErrorKind::Fail,
            format!("signatures: expected a signature, found {}", c.show(other)),
        )),
    }
}

/// This call again, on the signature that `thunk` gives.
fn unwrapped(c: &Call, thunk: &Value) -> Unfolding {
    Into(Template::OnResult, vec![c.this(), thunk.clone(), Value::list(c.args[1..].to_vec())])
}

/// `(PointOf Number Number)`, or a call of a function that makes signatures.
fn apply(c: &mut Call) -> Reply<Unfolding> {
    Ok(match opened(c) {
        Ok((Sort::Struct, [name, constructor])) if c.accepts(constructor, c.args.len() - 1) => {
            Done(record(Sort::Struct, [&[name.clone(), constructor.clone()], &c.args[1..]].concat()))
        }
        _ => Unfolding::call(&c.args[0], &c.args[1..]),
    })
}

/// The signature that a written one stands for.
fn open(c: &mut Call) -> Reply<Unfolding> {
    Ok(match opened(c)? {
        (Sort::Written, [thunk]) => unwrapped(c, thunk),
        _ => Done(c.arg(0)),
    })
}

fn holds(c: &mut Call) -> Reply<Unfolding> {
    let value = &c.args[1];
    let across = |quantifier: &str, signatures: Vec<Value>, values: Vec<Value>| {
        let quantifier = c.world.builtins.named(&crate::engine::builtins::CORE, quantifier);
        Unfolding::call(&quantifier, [c.this(), Value::list(signatures), Value::list(values)])
    };
    Ok(match (opened(c)?, value) {
        ((Sort::Written, [thunk]), _) => unwrapped(c, thunk),
        // A string is an object in a program that can change one.
        ((Sort::Named, [name]), _) if c.store.chars(value).is_some() => {
            Done((basic(name).holds)(&Value::string("")).into())
        }
        ((Sort::Named, [name]), _) => Done((basic(name).holds)(value).into()),
        ((Sort::Predicate, [predicate]), _) => Unfolding::call(predicate, [value.clone()]),
        ((Sort::Enum, members), _) => Done(members.iter().any(|member| c.store.equal(member, value)).into()),
        ((Sort::Function, parts), _) => Done(c.accepts(value, parts.len() - 1).into()),
        ((Sort::Mixed, parts), _) => across("ormap", parts.to_vec(), vec![value.clone(); parts.len()]),
        ((Sort::Combined, parts), _) => across("andmap", parts.to_vec(), vec![value.clone(); parts.len()]),
        ((Sort::Cons, parts), Value::Pair(pair)) => {
            across("andmap", parts.to_vec(), vec![pair.car.clone(), pair.cdr.clone()])
        }
        ((Sort::List, [each]), _) if let Some(length) = value.list_length() => {
            across("andmap", vec![each.clone(); length], value.items().cloned().collect())
        }
        ((Sort::Struct, [_, Value::StructProc(maker), parts @ ..]), _)
            if let Some(fields) = c.store.instance(&maker.of, value) =>
        {
            across("andmap", parts.to_vec(), fields[..parts.len()].to_vec())
        }
        _ => Done(false.into()),
    })
}

/// The second argument is the size, which the parts share.
fn example(c: &mut Call) -> Reply<Unfolding> {
    let size = c.natural(1)? as i64;
    let (sort, fields) = opened(c)?;
    let count = if sort == Sort::List { size + 1 } else { fields.len().max(1) as i64 };
    let drawn = c.world.random.below(count) as usize;
    let made_of = |maker: Value, parts: &[Value], size: i64| {
        let rows = parts.iter().map(|part| Value::list([part.clone(), Value::Fix(size)]));
        Into(Template::Map, vec![maker, c.this(), Value::list(rows)])
    };
    let core = |name| c.world.builtins.named(&crate::engine::builtins::CORE, name);
    Ok(match (sort, fields) {
        (Sort::Written, [thunk]) => unwrapped(c, thunk),
        (Sort::Named, [name]) if let Some(example) = basic(name).example => {
            Done(example(&mut c.world.random, size))
        }
        (Sort::Enum, [_, ..]) => Done(fields[drawn].clone()),
        (Sort::Mixed, [_, ..]) => {
            Unfolding::call(&c.this(), [fields[if size == 0 { 0 } else { drawn }].clone(), c.arg(1)])
        }
        (Sort::List, [each]) => made_of(core("list"), &vec![each.clone(); drawn], size / 2),
        (Sort::Cons, parts) => made_of(core("cons"), parts, size * 3 / 4),
        (Sort::Struct, [_, maker, parts @ ..]) if c.accepts(maker, parts.len()) => {
            made_of(maker.clone(), parts, size * 3 / 4)
        }
        (Sort::Function, [.., result]) => made_of(core("const"), std::slice::from_ref(result), size),
        (Sort::Combined, [first, ..]) => Into(
            Template::UntilSigned,
            vec![c.this(), c.world.builtins.known(Known::SignatureHolds), c.arg(0), first.clone(), c.arg(1)],
        ),
        _ => return Err(Fault::new(ErrorKind::Fail, "Signature does not have a generator")),
    })
}
