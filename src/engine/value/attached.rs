//! What a structure definition attaches to its type when it runs: a guard, and the values of properties.

use std::cell::RefCell;
use std::rc::Rc;

use super::print::Mode;
use super::{Arity, Kind, Store, StructType, System, Value, eq};

#[derive(Clone, Debug)]
pub enum Property {
    Guard,
    Procedure,
    CustomWrite,
    /// One that the program has made.
    Own(Value),
}

impl Property {
    const NAMED: [(Property, &str); 3] = [
        (Property::Guard, "guard"),
        (Property::Procedure, "prop:procedure"),
        (Property::CustomWrite, "prop:custom-write"),
    ];

    /// Racket's own have an index after their name.
    pub fn key(&self) -> Value {
        let index = Property::NAMED.iter().position(|(known, _)| known.is(self));
        match (self, index) {
            (Property::Own(key), _) => key.clone(),
            (_, index) => {
                let index = index.unwrap_or_default();
                Value::record(
                    Kind::System(System::StructProperty),
                    [Value::symbol(Property::NAMED[index].1), index.into()],
                )
            }
        }
    }

    pub fn of(key: &Value) -> Option<Property> {
        let Value::Record(record) = key else { return None };
        match (&record.kind, &*record.fields) {
            (Kind::System(System::StructProperty), [_, Value::Fix(index)]) => {
                Some(Property::NAMED[*index as usize].0.clone())
            }
            (Kind::System(System::StructProperty), _) => Some(Property::Own(key.clone())),
            _ => None,
        }
    }

    fn is(&self, other: &Property) -> bool {
        match (self, other) {
            (Property::Own(a), Property::Own(b)) => eq(a, b),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Attachment {
    pub to: Rc<StructType>,
    pub property: Property,
    pub value: Value,
}

/// A structure that prints itself, in one mode.
#[derive(Clone, Debug)]
pub struct Writing {
    pub instance: Value,
    pub mode: Mode,
}

#[derive(Clone, Debug, Default)]
pub struct Attachments {
    pub all: Vec<Attachment>,
    /// Only the machine can run a structure's own way of printing. So the printer notes what it lacks, and the step is
    /// taken again with the texts.
    pub unwritten: RefCell<Vec<Writing>>,
    pub written: Vec<(Writing, String)>,
}

impl Store {
    /// A type has those of its parents too.
    pub fn property_of_type(&self, of: &StructType, property: &Property) -> Option<&Value> {
        let own = |of: &StructType| {
            self.attachments
                .all
                .iter()
                .rfind(|known| std::ptr::eq(&*known.to, of) && known.property.is(property))
        };
        of.lineage().find_map(own).map(|attachment| &attachment.value)
    }

    pub fn property(&self, instance: &Value, property: &Property) -> Option<&Value> {
        if self.attachments.all.is_empty() {
            return None;
        }
        let (Kind::Struct(of), _) = self.fields(instance)? else { return None };
        self.property_of_type(of, property)
    }

    /// What applying a structure comes to: a procedure, and the arguments that go before the given ones.
    pub fn as_call(&self, instance: &Value) -> Option<Vec<Value>> {
        Some(match self.property(instance, &Property::Procedure)? {
            Value::Fix(index) => vec![self.fields(instance)?.1.get(*index as usize)?.clone()],
            procedure => vec![procedure.clone(), instance.clone()],
        })
    }

    pub(super) fn arity_as_call(&self, instance: &Value) -> Option<Arity> {
        let call = self.as_call(instance).filter(|call| self.fields(&call[0]).is_none())?;
        // With something else in that field it is still a procedure, which no call suits.
        Some(self.arity(&call[0]).map_or(Arity::NONE, |arity| arity.after(call.len() - 1)))
    }

    /// `None` for a value that does not print itself, and for one that has yet to.
    pub(super) fn own_text(&self, instance: &Value, mode: Mode) -> Option<&str> {
        self.property(instance, &Property::CustomWrite)?;
        let is_wanted = |known: &Writing| known.mode == mode && eq(&known.instance, instance);
        let found = self.attachments.written.iter().find(|(known, _)| is_wanted(known));
        if found.is_none() {
            self.attachments.unwritten.borrow_mut().push(Writing { instance: instance.clone(), mode });
        }
        found.map(|(_, text)| text.as_str())
    }
}
