//! The kinds of object: procedures, and data that can change.

use std::rc::Rc;

use super::{Continuation, Kind, LocationKey, Runtime, Signature, Table, Text, Value};
use crate::engine::footprint::Metered;

/// A `lambda` of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FunctionId(pub u32);

/// Large contents sit behind an `Rc` and are copied on write, so that a checkpoint shares them.
#[derive(Clone, Debug)]
pub enum Object {
    Procedure(Closure),
    Fields(Fields),
    Table(Rc<Table>),
    Text(Rc<Text>),
    Promise(Promise),
    Continuation(Rc<Metered<Continuation>>),
    Runtime(Rc<Metered<Runtime>>),
    /// Data that cannot change, and is listed as an object only because the user has asked for that.
    Named(Value),
}

impl Object {
    /// Whether it is called `<p>` rather than `<o>`.
    #[inline]
    pub fn is_procedure(&self) -> bool {
        match self {
            Object::Runtime(runtime) => runtime.is_procedure(),
            other => matches!(other, Object::Procedure(_) | Object::Continuation(_)),
        }
    }

    pub fn fields(kind: Kind, values: Vec<Value>) -> Object {
        let holds_objects = kind.is_generative() || values.iter().any(Value::holds_objects);
        let holds_shared = values.iter().any(Value::is_shared);
        Object::Fields(Fields { kind, holds_objects, holds_shared, values: metered(values) })
    }

    pub fn vector_of(element: Value, length: usize) -> Object {
        let holds_objects = element.holds_objects();
        let holds_shared = element.is_shared();
        let values = metered((0..length).map(|_| element.copy()).collect());
        Object::Fields(Fields { kind: Kind::Vector, holds_objects, holds_shared, values })
    }
}

fn metered(values: Vec<Value>) -> Rc<Metered<Box<[Value]>>> {
    let bytes = size_of_val(values.as_slice());
    Rc::new(Metered::new(values.into(), bytes))
}

#[derive(Clone, Debug)]
pub struct Fields {
    pub kind: Kind,
    values: Rc<Metered<Box<[Value]>>>,
    /// Stays true once any field has held an object: it only spares the collector a look at plain data.
    pub holds_objects: bool,
    /// Likewise for a counted reference. Until then a field is set without being read, which in a large vector
    /// would mean waiting for memory.
    holds_shared: bool,
}

impl Fields {
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// A field that may be overwritten, without being dropped, by a value that holds nothing.
    #[inline(always)]
    pub(super) fn plain_field(&mut self, index: usize) -> Option<&mut Value> {
        if self.holds_shared { None } else { Rc::make_mut(&mut self.values).get_mut().get_mut(index) }
    }

    pub fn set(&mut self, index: usize, value: Value) {
        self.holds_objects |= value.holds_objects();
        self.holds_shared |= value.is_shared();
        Rc::make_mut(&mut self.values).get_mut()[index] = value;
    }
}

#[derive(Clone, Debug)]
pub struct Closure {
    pub function: FunctionId,
    pub signature: Rc<Signature>,
    /// The locations of the function's free variables, and no others.
    pub captured: Box<[LocationKey]>,
    /// The definition whose name stands for this procedure, where names of functions are values.
    pub home: Option<LocationKey>,
}

#[derive(Clone, Debug)]
pub enum Promise {
    Delayed(Closure),
    /// Its body has started, and has not returned.
    Running(Closure),
    /// Unless it `is_final`, the result changes if its body returns again.
    Forced {
        result: Value,
        is_final: bool,
    },
    /// Its body has raised this, and so does every later `force`.
    Failed(Value),
}

impl Promise {
    /// Whether it is one of Scheme's, which may force itself.
    pub fn is_reentrant(&self) -> bool {
        match self {
            Promise::Forced { is_final, .. } => *is_final,
            _ => self.body().is_some_and(|body| body.signature.role == super::ClosureKind::ReentrantPromise),
        }
    }

    pub fn body(&self) -> Option<&Closure> {
        match self {
            Promise::Delayed(body) | Promise::Running(body) => Some(body),
            Promise::Forced { .. } | Promise::Failed(_) => None,
        }
    }
}

impl Object {
    /// That of a procedure, or of a promise that has no result yet.
    #[inline]
    pub fn code(&self) -> Option<&Closure> {
        match self {
            Object::Procedure(closure) => Some(closure),
            Object::Promise(promise) => promise.body(),
            _ => None,
        }
    }
}
