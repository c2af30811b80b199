//! `(struct-copy name original [field value] ...)`, which becomes a call of the constructor.

use std::rc::Rc;

use crate::engine::source::{Datum, Diagnostic};
use crate::engine::syntax::expand::scope::{Binding, StructInfo};
use crate::engine::syntax::expand::{Expanded, Expander, wrong};
use crate::engine::syntax::{Op, Rule};
use crate::engine::value::{NodeId, StructOp, StructProc, Symbol, Value, VarId};

/// The type, its parent, and so on up.
fn lineage(info: &StructInfo) -> impl Iterator<Item = &StructInfo> {
    std::iter::successors(Some(info), |info| info.parent.as_deref())
}

impl Expander {
    pub fn struct_copy(
        &mut self,
        form: &Datum,
        name: &Datum,
        original: &Datum,
        changes: &[Datum],
    ) -> Expanded {
        let info = self.struct_info(form, name)?;
        self.show_as_type(name);
        let mut operands = vec![self.expression(original)?];
        let source = self.hidden();
        let mut binders = vec![source];
        let mut fields: Vec<Option<NodeId>> = vec![None; info.of.field_count];
        for change in changes {
            let (index, value) = self.changed_field(form, &info, change)?;
            if fields[index].is_some() {
                return Err(wrong(form, change, "duplicate field assignment"));
            }
            if let [_, _, parent, _] = change.children() {
                self.show_as_type(parent);
            }
            let binder = self.hidden();
            operands.push(self.expression(value)?);
            fields[index] = Some(self.variable(binder.var, change.span));
            binders.push(binder);
        }
        let mut call = vec![self.procedure_of(form, &info, info.of.constructor, StructOp::Construct)?];
        for (index, changed) in fields.into_iter().enumerate() {
            let field = changed.map_or_else(|| self.kept_field(form, &info, source.var, index), Ok)?;
            call.push(field);
        }
        let then = self.call(call, form.span);
        let local = self.local_type(info.declaration).map(|target| target.var);
        let copy = Op::Let { rule: Rule::Unfold, binders: binders.into(), counts: None, then };
        Ok(self.add_as(copy.on(operands).using(local), form))
    }

    /// The position and the expression of `[field value]` or `[field #:parent type value]`.
    fn changed_field<'d>(
        &self,
        form: &Datum,
        info: &Rc<StructInfo>,
        change: &'d Datum,
    ) -> Expanded<(usize, &'d Datum)> {
        let (field, owner, value) = match change.list() {
            Some([field, value]) => (field, info.clone(), value),
            Some([field, option, parent, value]) if option.keyword() == Some("parent") => {
                (field, self.struct_info(form, parent)?, value)
            }
            _ => return Err(wrong(form, change, "bad syntax")),
        };
        if !lineage(info).any(|ancestor| Rc::ptr_eq(&ancestor.of, &owner.of)) {
            return Err(wrong(form, change, "parent struct not found"));
        }
        let Some(index) = owner.fields.iter().position(|known| Some(*known) == field.symbol()) else {
            return Err(wrong(form, field, "field name not associated with the given structure type"));
        };
        Ok((owner.of.inherited_fields() + index, value))
    }

    /// A call of the accessor of the field at `index`.
    fn kept_field(&mut self, form: &Datum, info: &StructInfo, source: VarId, index: usize) -> Expanded {
        let Some(owner) = lineage(info).find(|ancestor| ancestor.of.inherited_fields() <= index) else {
            return Err(Diagnostic::unsupported(
                form.span,
                "struct-copy of a built-in type that has a parent",
            ));
        };
        let field = owner.fields[index - owner.of.inherited_fields()];
        let name = Symbol::new(&format!("{}-{field}", owner.of.name));
        let getter = self.procedure_of(form, owner, name, StructOp::Get(index))?;
        let nodes = [getter, self.variable(source, form.span)];
        self.snippet("($0 $1)", &nodes, form.span)
    }

    fn procedure_of(&mut self, form: &Datum, info: &StructInfo, name: Symbol, op: StructOp) -> Expanded {
        let local = self.local_type(info.declaration).map(|target| target.var);
        let procedure = Value::StructProc(Rc::new(StructProc { name, of: info.of.clone(), op }));
        self.reference(form, Binding::Value(procedure, local))
    }
}
