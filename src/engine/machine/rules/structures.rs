//! Structure types with a guard or properties.

use std::rc::Rc;

use crate::engine::builtins::{Fault, Problem, Reply, Template};
use crate::engine::machine::{Contraction, Machine, Next};
use crate::engine::syntax::{Leaves, Program, Rule, Target};
use crate::engine::value::print::Mode;
use crate::engine::value::{Attachment, Property, StructOp, StructProc, StructType, Symbol, Value};

impl Machine {
    /// `(struct name (field ...) #:property p v ...)` → nothing, and the type has those values for its properties
    ///
    /// Reference 5.1, Defining Structure Types; 5.3, Structure Type Properties.
    pub(super) fn rule_define_with_properties(
        &mut self,
        program: &Program,
        of: &Rc<StructType>,
        declaration: Target,
        leaves: Leaves,
    ) -> Contraction {
        for [key, value] in self.thread.operands().as_chunks().0 {
            let wrong = || Fault::violation("struct", "struct-type-property?", self.show(key));
            let property = Property::of(key).ok_or_else(wrong)?;
            self.store.attachments.all.push(Attachment { to: of.clone(), property, value: value.clone() });
        }
        self.thread.drop_values(self.thread.top().base as usize);
        self.thread.values.push(Value::Void);
        self.rule_define(program, &[declaration], None, leaves)
    }

    /// `(name v ...)` → `(call-with-values (lambda () (guard v ... 'name)) unguarded-name)`
    ///
    /// Reference 5.2, Creating Structure Types.
    pub(in crate::engine::machine) fn rule_unfold_guard(
        &mut self,
        program: &Program,
        of: &Rc<StructType>,
        guard: Value,
        fields: &[Value],
    ) -> (Rule, Next) {
        let name = Symbol::new(&format!("unguarded-{}", of.constructor));
        let unguarded =
            Value::StructProc(Rc::new(StructProc { name, of: of.clone(), op: StructOp::Assemble }));
        let values = vec![guard, Value::list(fields.to_vec()), Value::Symbol(of.name), unguarded];
        self.rule_unfold(program, Template::GuardFields, values)
    }

    /// Takes the step again, once the structures that it prints have said aside how they look.
    pub(in crate::engine::machine) fn contract_with_own_texts(&mut self, program: &Program) -> Contraction {
        let known = self.store.attachments.written.len();
        let mut outcome = Err(Problem::Unwritten.into());
        while outcome.as_ref().is_err_and(|fault: &Fault| matches!(*fault.0, Problem::Unwritten)) {
            outcome = self.write_structures(program).and_then(|()| self.contract(program));
        }
        self.store.attachments.written.truncate(known);
        outcome
    }

    fn write_structures(&mut self, program: &Program) -> Reply<()> {
        for writing in self.store.attachments.unwritten.take() {
            let writer = self.store.property(&writing.instance, &Property::CustomWrite).cloned().into();
            let mode = match writing.mode {
                Mode::Display => false.into(),
                Mode::Write => true.into(),
                Mode::Print => Value::Fix(0),
            };
            let mut aside = self.aside(program, std::slice::from_ref(&writing.instance));
            let text = aside.unfold(Template::OwnText, vec![writer, writing.instance.clone(), mode])?;
            let text = aside.machine.store.chars(&text).map(String::from_iter).unwrap_or_default();
            self.store.attachments.written.push((writing, text));
        }
        Ok(())
    }
}
