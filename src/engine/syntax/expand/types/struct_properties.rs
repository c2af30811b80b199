//! The options of a structure definition that attach values to its type.

use std::rc::Rc;

use crate::engine::language::Language;
use crate::engine::source::{Datum, Diagnostic};
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, parts};
use crate::engine::syntax::{Binder, Leaves, Op};
use crate::engine::value::{NodeId, Property, StructType, VarId};

#[derive(Clone, Copy)]
pub enum Attaching<'d> {
    Guard(&'d Datum),
    Property {
        key: &'d Datum,
        value: &'d Datum,
    },
    /// The definition in `#:methods gen:custom-write [...]`.
    Writer(&'d Datum),
}

impl<'d> Attaching<'d> {
    /// The option that `keyword` starts.
    pub fn read(form: &Datum, keyword: &Datum, rest: &mut impl Iterator<Item = &'d Datum>) -> Expanded<Self> {
        let mut next = || rest.next().ok_or_else(|| bad_syntax(form));
        match keyword.keyword() {
            Some("guard") => Ok(Attaching::Guard(next()?)),
            Some("property") => Ok(Attaching::Property { key: next()?, value: next()? }),
            _ => match (next()?, next()?.children()) {
                (interface, [only]) if interface.name() == Some("gen:custom-write") => {
                    Ok(Attaching::Writer(only))
                }
                (interface, _) => Err(Diagnostic::unsupported(
                    interface.span,
                    "#:methods with anything but the one definition of gen:custom-write",
                )),
            },
        }
    }
}

impl Expander {
    pub fn attaching_definition(
        &mut self,
        form: &Datum,
        of: Rc<StructType>,
        options: &[Attaching],
        declaration: VarId,
        leaves: Leaves,
    ) -> Expanded {
        if !self.is_top_level(declaration) {
            return Err(Diagnostic::unsupported(
                form.span,
                "a guard or a property of a local structure type",
            ));
        }
        let mut binders = Vec::new();
        let mut operands = Vec::new();
        for option in options {
            let mut key = |property: Property| self.constant(property.key(), form.span);
            operands.extend(match *option {
                Attaching::Guard(guard) => [key(Property::Guard), self.defined_value(guard, leaves)?],
                Attaching::Writer(method) => [key(Property::CustomWrite), self.method(method, &mut binders)?],
                Attaching::Property { key, value } => {
                    [self.expression(key)?, self.defined_value(value, leaves)?]
                }
            });
        }
        let op = Op::DefineType { of, declaration: self.target(declaration), leaves };
        Ok(self.add_as(op.on(operands).binding(binders), form))
    }

    fn method(&mut self, definition: &Datum, binders: &mut Vec<Binder>) -> Expanded<NodeId> {
        if !matches!(self.special_of(definition), Some((crate::engine::language::Special::Define, _))) {
            return Err(Diagnostic::unsupported(definition.span, "this form among a structure's methods"));
        }
        match parts(definition) {
            [name, value] if name.symbol().is_some() => self.defined_value(value, Leaves::Nothing),
            [header, body @ ..] => {
                self.defined_function(definition, Language::DEFAULT, header, body, binders)
            }
            [] => Err(bad_syntax(definition)),
        }
    }
}
