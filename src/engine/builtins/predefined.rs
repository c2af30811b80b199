//! Structure types that a language defines, and Racket's own: the exceptions.

use std::cell::RefCell;
use std::ptr;
use std::rc::Rc;

use super::{Error, ErrorKind};
use crate::engine::value::{Kind, StructOp, StructProc, StructType, Symbol, Value};

pub struct StructRow {
    pub name: &'static str,
    /// The name that its instances are written with.
    pub constructor: &'static str,
    pub parent: Option<&'static StructRow>,
    pub fields: &'static [&'static str],
    pub has_setters: bool,
}

const fn exception(
    name: &'static str,
    parent: &'static StructRow,
    fields: &'static [&'static str],
) -> StructRow {
    StructRow { name, constructor: name, parent: Some(parent), fields, has_setters: false }
}

pub static EXN: StructRow = StructRow {
    name: "exn",
    constructor: "exn",
    parent: None,
    fields: &["message", "continuation-marks"],
    has_setters: false,
};
static FAIL: StructRow = exception("exn:fail", &EXN, &[]);
static USER: StructRow = exception("exn:fail:user", &FAIL, &[]);
static UNSUPPORTED: StructRow = exception("exn:fail:unsupported", &FAIL, &[]);
static CONTRACT: StructRow = exception("exn:fail:contract", &FAIL, &[]);
static ARITY: StructRow = exception("exn:fail:contract:arity", &CONTRACT, &[]);
static DIVIDE_BY_ZERO: StructRow = exception("exn:fail:contract:divide-by-zero", &CONTRACT, &[]);
static CONTINUATION: StructRow = exception("exn:fail:contract:continuation", &CONTRACT, &[]);
static VARIABLE: StructRow = exception("exn:fail:contract:variable", &CONTRACT, &["id"]);
static MATCH: StructRow = exception("exn:misc:match", &FAIL, &[]);
static SYNTAX: StructRow = exception("exn:fail:syntax", &FAIL, &["exprs"]);
static BREAK: StructRow = exception("exn:break", &EXN, &["continuation"]);

pub const EXCEPTIONS: &[&StructRow] = &[
    &EXN,
    &FAIL,
    &USER,
    &UNSUPPORTED,
    &CONTRACT,
    &ARITY,
    &DIVIDE_BY_ZERO,
    &CONTINUATION,
    &VARIABLE,
    &MATCH,
    &SYNTAX,
    &BREAK,
];

thread_local! {
    /// The types that have been made, since each must be one and the same wherever it is named.
    static TYPES: RefCell<Vec<(&'static StructRow, Rc<StructType>)>> = const { RefCell::new(Vec::new()) };
}

impl StructRow {
    /// The type whose instances are shown in place.
    pub fn in_place(&'static self) -> Rc<StructType> {
        self.made(false)
    }

    /// The type for a program that may change its instances, which are then objects.
    pub fn as_objects(&'static self) -> Rc<StructType> {
        self.made(true)
    }

    fn made(&'static self, mutable: bool) -> Rc<StructType> {
        let is_wanted =
            |(row, of): &&(&StructRow, Rc<StructType>)| ptr::eq(*row, self) && of.mutable == mutable;
        if let Some(known) = TYPES.with_borrow(|types| types.iter().find(is_wanted).map(|(_, of)| of.clone()))
        {
            return known;
        }
        let parent = self.parent.map(StructRow::in_place);
        let made = Rc::new(StructType {
            name: Symbol::new(self.name),
            constructor: Symbol::new(self.constructor),
            printed_constructor: Symbol::new(self.constructor),
            field_count: self.fields.len() + parent.as_ref().map_or(0, |parent| parent.field_count),
            transparent: true,
            generation: None,
            declaration: None,
            guard: None,
            mutable,
            parent,
        });
        TYPES.with_borrow_mut(|types| types.push((self, made.clone())));
        made
    }

    pub fn setters(&self) -> impl Iterator<Item = String> {
        self.fields.iter().filter(|_| self.has_setters).map(|field| format!("set-{}-{field}!", self.name))
    }

    /// The procedure of the type `of` that a definition would give this name to.
    pub fn procedure(&self, name: &str, of: &Rc<StructType>) -> Option<Value> {
        let own = self.name;
        let first = of.inherited_fields();
        let getters = self.fields.iter().map(|field| format!("{own}-{field}"));
        let mut procedures = [
            (own.to_owned(), StructOp::Construct),
            (format!("make-{own}"), StructOp::Construct),
            (format!("{own}?"), StructOp::Test),
        ]
        .into_iter()
        .chain(getters.zip((first..).map(StructOp::Get)))
        .chain(self.setters().zip((first..).map(StructOp::Set)));
        let (_, op) = procedures.find(|(defined, _)| defined == name)?;
        Some(Value::StructProc(Rc::new(StructProc { name: Symbol::new(name), of: of.clone(), op })))
    }

    /// Any fields after those that are given are `#f`.
    pub fn instance(&'static self, mut fields: Vec<Value>) -> Value {
        let of = self.in_place();
        fields.resize(of.field_count, false.into());
        Value::record(Kind::Struct(of), fields)
    }
}

impl Error {
    /// What a handler is given. Its message is Racket's, whatever the language shows.
    pub fn exception(&self, marks: Value) -> Value {
        let row = match self.kind() {
            ErrorKind::Fail => &FAIL,
            ErrorKind::Contract => &CONTRACT,
            ErrorKind::Arity => &ARITY,
            ErrorKind::DivideByZero => &DIVIDE_BY_ZERO,
            ErrorKind::Variable => &VARIABLE,
            ErrorKind::Continuation => &CONTINUATION,
            ErrorKind::User => &USER,
            ErrorKind::Match => &MATCH,
            ErrorKind::Syntax => &SYNTAX,
        };
        row.instance(vec![Value::literal_string(&self.to_string()), marks])
    }
}
