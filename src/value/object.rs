//! The kinds of object: procedures, and data that can change.

use std::rc::Rc;

use super::footprint::Metered;
use super::{Continuation, Kind, LocationKey, Runtime, Signature, Table, Text, Value};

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
        let holds_objects = values.iter().any(Value::holds_objects);
        let bytes = size_of_val(values.as_slice());
        Object::Fields(Fields { kind, holds_objects, values: Rc::new(Metered::new(values.into(), bytes)) })
    }
}

#[derive(Clone, Debug)]
pub struct Fields {
    pub kind: Kind,
    values: Rc<Metered<Box<[Value]>>>,
    /// Stays true once any field has held an object: it only spares the collector a look at plain data.
    pub holds_objects: bool,
}

impl Fields {
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    pub fn set(&mut self, index: usize, value: Value) {
        self.holds_objects |= value.holds_objects();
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
    Forced(Value),
}
