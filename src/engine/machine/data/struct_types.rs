//! The types that local structure definitions make, one for each time that they run.

use std::rc::Rc;

use crate::engine::machine::Machine;
use crate::engine::syntax::{Target, TypeName};
use crate::engine::value::{Generation, StructOp, StructProc, StructType, Value};

/// A procedure of a type as it is written, for the type that its definition has `made`. A top-level one makes none.
#[inline]
pub(in crate::engine::machine) fn of_generation(procedure: &Value, made: &Value) -> Value {
    match (procedure, made) {
        (Value::StructProc(written), Value::StructProc(constructor)) => {
            Value::StructProc(Rc::new(StructProc {
                name: written.name,
                op: written.op,
                of: constructor.of.clone(),
            }))
        }
        _ => procedure.clone(),
    }
}

impl Machine {
    /// `None` until its definition has run.
    fn local_type(&self, definition: Target) -> Option<Rc<StructType>> {
        let Value::StructProc(constructor) = self.value_of(definition)? else { return None };
        Some(constructor.of.clone())
    }

    /// The fields of `value`, if it is of the type that a pattern names.
    pub(in crate::engine::machine) fn instance_of<'v>(
        &'v self,
        name: &TypeName,
        value: &'v Value,
    ) -> Option<&'v [Value]> {
        let made = name.local.and_then(|definition| self.local_type(definition));
        self.store.instance(made.as_ref().unwrap_or(&name.of), value)
    }

    /// Gives its constructor.
    pub(in crate::engine::machine) fn new_type(
        &self,
        model: &StructType,
        home: Target,
        parent: Option<Target>,
    ) -> Value {
        let of = Rc::new(StructType {
            parent: parent.and_then(|parent| self.local_type(parent)).or(model.parent.clone()),
            generation: self
                .location_of(home)
                .map(|home| Generation { home, serial: self.store.location(home).serial }),
            ..*model
        });
        Value::StructProc(Rc::new(StructProc { name: of.constructor, op: StructOp::Construct, of }))
    }
}
