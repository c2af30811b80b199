//! Applying the procedures of structure types.

use crate::engine::builtins::{EXN, Fault, Reply, World};
use crate::engine::value::{Arity, Store, StructOp, StructProc, StructType, System, Value};

impl World {
    pub fn struct_operation(&self, store: &mut Store, procedure: &StructProc, args: &[Value]) -> Reply {
        let name = procedure.printed_name().name();
        let of = &procedure.of;
        if procedure.op == StructOp::Assemble && args.len() != of.field_count {
            return Err(Fault::result_arity(Some("calling guard procedure"), of.field_count, args.len()));
        }
        if args.len() != procedure.argument_count() {
            return Err(Fault::arity(Some(name), Arity::exactly(procedure.argument_count()), args.len()));
        }
        match (procedure.op, args.first().and_then(|instance| store.instance(of, instance))) {
            (StructOp::Construct | StructOp::Assemble, _) => {
                self.check_exception_fields(store, of, args).map(|()| store.construct(of, args.to_vec()))
            }
            (StructOp::Test, fields) => Ok(fields.is_some().into()),
            (StructOp::Get(index), Some(fields)) => Ok(fields[index].clone()),
            (StructOp::Set(index), Some(_)) => {
                store.set_field(&args[0], index, args[1].clone());
                Ok(Value::Void)
            }
            (_, None) => {
                Err(Fault::violation(name, format_args!("{}?", of.name), self.style.brief(store, &args[0])))
            }
        }
    }

    /// The guard of `exn`, which its subtypes have too.
    fn check_exception_fields(&self, store: &Store, of: &StructType, fields: &[Value]) -> Reply<()> {
        let is_exception = of.is_a(&EXN.in_place());
        match fields {
            [message, ..] if is_exception && store.chars(message).is_none() => {
                Err(Fault::violation(of.name, "string?", self.style.brief(store, message)))
            }
            [_, marks, ..] if is_exception && store.system(System::MarkSet, marks).is_none() => {
                Err(Fault::violation(of.name, "continuation-mark-set?", self.style.brief(store, marks)))
            }
            _ => Ok(()),
        }
    }
}
