//! The properties of structure types.

use crate::engine::builtins::{Builtin, Call, Fault, ONE, Reply, TWO, Template, Unfolding, plain, unfolds};
use crate::engine::value::{Arity, Kind, Property, System, Value};

pub const BUILTINS: &[Builtin] = &[
    unfolds("make-struct-type-property", ONE, |c| {
        let key = Value::record(Kind::System(System::StructProperty), [Value::Symbol(c.symbol(0)?)]);
        Ok(Unfolding::Into(Template::NewProperty, vec![key]))
    })
    .lacking_arguments_up_to(7),
    plain("struct-type-property?", Arity::exactly(1), |c| Ok(Property::of(&c.args[0]).is_some().into())),
    // Only the procedures of a property name these.
    plain("has-property?", TWO, |c| Ok(attached(c).is_some().into())),
    plain("property-of", TWO, property_of),
];

fn attached(c: &Call) -> Option<Value> {
    c.store.property(&c.args[1], &Property::of(&c.args[0])?).cloned()
}

fn property_of(c: &mut Call) -> Reply {
    attached(c).ok_or_else(|| {
        let name = c.store.system(System::StructProperty, &c.args[0]).map(|fields| c.show(&fields[0]));
        let name = name.unwrap_or_default().replacen('\'', "", 1);
        Fault::violation(format!("{name}-accessor"), format_args!("{name}?"), c.show(&c.args[1]))
    })
}
