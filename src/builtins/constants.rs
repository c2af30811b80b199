//! Built-in values that are not built-in procedures: constants, and the predefined structure types.

use std::rc::Rc;

use super::{ErrorKind, streams};
use crate::value::{Kind, Runtime, StructOp, StructProc, StructType, Symbol, Value};

/// Each with its parent and its own fields.
const STRUCTS: &[(&str, Option<&str>, &[&str])] = &[
    ("posn", None, &["x", "y"]),
    ("set!-result", None, &[]),
    ("exn", None, &["message", "continuation-marks"]),
    ("exn:fail", Some("exn"), &[]),
    ("exn:fail:user", Some("exn:fail"), &[]),
    ("exn:fail:unsupported", Some("exn:fail"), &[]),
    ("exn:fail:contract", Some("exn:fail"), &[]),
    ("exn:fail:contract:arity", Some("exn:fail:contract"), &[]),
    ("exn:fail:contract:divide-by-zero", Some("exn:fail:contract"), &[]),
    ("exn:fail:contract:continuation", Some("exn:fail:contract"), &[]),
    ("exn:fail:contract:variable", Some("exn:fail:contract"), &["id"]),
    ("exn:misc:match", Some("exn:fail"), &[]),
    ("exn:break", Some("exn"), &["continuation"]),
];

thread_local! {
    /// Those of [`STRUCTS`], then `posn` again for programs that mutate one.
    static TYPES: Vec<Rc<StructType>> = {
        let mut types: Vec<Rc<StructType>> = Vec::new();
        for (index, (name, parent, fields)) in STRUCTS.iter().chain(&STRUCTS[..1]).enumerate() {
            let parent = types.iter().find(|known| Some(known.name.name()) == *parent).cloned();
            types.push(Rc::new(StructType {
                name: Symbol::new(name),
                constructor: Symbol::new(match *name {
                    "posn" => "make-posn",
                    "set!-result" => "void",
                    _ => name,
                }),
                field_count: fields.len() + parent.as_ref().map_or(0, |parent| parent.field_count),
                transparent: true,
                mutable: index == STRUCTS.len(),
                parent,
            }));
        }
        types
    };
}

/// A predefined structure type, and the names of its own fields.
pub fn struct_type(name: &str, mutable_posn: bool) -> Option<(Rc<StructType>, &'static [&'static str])> {
    let index = STRUCTS.iter().position(|(known, ..)| *known == name)?;
    let variant = if mutable_posn && name == "posn" { STRUCTS.len() } else { index };
    Some((TYPES.with(|types| types[variant].clone()), STRUCTS[index].2))
}

pub fn constant(name: &str, mutable_posn: bool) -> Option<Value> {
    Some(match name {
        "null" | "empty" | "nil" | "the-empty-stream" => Value::Null,
        "true" => true.into(),
        "false" => false.into(),
        "pi" => Value::Float(std::f64::consts::PI),
        "e" => Value::Float(std::f64::consts::E),
        "eof" => Value::Eof,
        "always-evt" => Runtime::Always.only(),
        "never-evt" => Runtime::Never.only(),
        "empty-stream" => streams::empty(),
        _ => return STRUCTS.iter().find_map(|(owner, ..)| struct_procedure(owner, name, mutable_posn)),
    })
}

fn struct_procedure(owner: &str, name: &str, mutable_posn: bool) -> Option<Value> {
    let (before, after) = name.split_once(owner)?;
    let (of, fields) = struct_type(owner, mutable_posn)?;
    let field = |suffix: &str| {
        let field = after.strip_prefix('-')?.strip_suffix(suffix)?;
        fields.iter().position(|known| *known == field).map(|index| index + of.inherited_fields())
    };
    let op = match (before, after) {
        ("make-" | "", "") => StructOp::Construct,
        ("", "?") => StructOp::Test,
        ("", _) => StructOp::Get(field("")?),
        ("set-", _) => StructOp::Set(field("!")?),
        _ => return None,
    };
    Some(Value::StructProc(Rc::new(StructProc { name: Symbol::new(name), of, op })))
}

fn instance(name: &str, mut fields: Vec<Value>) -> Value {
    let (of, _) =
        struct_type(name, false).unwrap_or_else(|| panic!("{name} is not a predefined structure type"));
    fields.resize(of.field_count, false.into());
    Value::record(Kind::Struct(of), fields)
}

/// Advanced Student's `set!` gives this, which reads as `(void)` but is printed all the same.
pub fn set_result() -> Value {
    instance("set!-result", Vec::new())
}

impl ErrorKind {
    /// What a handler is given for an error of this kind.
    pub fn exception(self, message: &str, marks: Value) -> Value {
        instance(self.struct_name(), vec![Value::literal_string(message), marks])
    }
}
