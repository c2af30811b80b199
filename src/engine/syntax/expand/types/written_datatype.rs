//! The parts of a `define-type` or a `define-datatype`, checked for their shape.

use crate::engine::language::Datatype;
use crate::engine::source::{Datum, Identifier};
use crate::engine::syntax::expand::{Expanded, bad_syntax, first_duplicate, parts, wrong};

pub struct WrittenType<'d> {
    pub name: &'d Datum,
    pub variants: &'d [Datum],
    pub has_setters: bool,
}

pub fn identifier(form: &Datum, name: Option<&Datum>) -> Expanded<Identifier> {
    name.and_then(Datum::identifier)
        .ok_or_else(|| wrong(form, name.unwrap_or(form), "expected an identifier"))
}

impl<'d> WrittenType<'d> {
    pub fn read(flavour: Datatype, form: &'d Datum) -> Expanded<Self> {
        let (name, variants, has_setters) = match (flavour, parts(form)) {
            (Datatype::Essentials, [name, predicate, variants @ ..]) if predicate.symbol().is_some() => {
                (name, variants, false)
            }
            (Datatype::Checked, [name, option, variants @ ..]) if option.keyword() == Some("immutable") => {
                (name, variants, false)
            }
            (Datatype::Checked, [name, variants @ ..]) => (name, variants, true),
            (Datatype::Typed, [name, variants @ ..]) => {
                (name.children().first().unwrap_or(name), variants, false)
            }
            _ => return Err(bad_syntax(form)),
        };
        let title = identifier(form, Some(name))?.name;
        if variants.is_empty() && flavour != Datatype::Essentials {
            let problem = format!("you must specify a sequence of variants after the type, {title}");
            return Err(wrong(form, form, problem));
        }
        variants.iter().try_for_each(|variant| check_variant(flavour, form, variant))?;
        Ok(WrittenType { name, variants, has_setters })
    }
}

fn check_variant(flavour: Datatype, form: &Datum, variant: &Datum) -> Expanded<()> {
    let Some([name, fields @ ..]) = variant.list() else {
        return Err(wrong(form, variant, "expected a variant's name and its fields, in brackets"));
    };
    identifier(form, Some(name))?;
    for field in fields {
        let name = match (flavour, field.list()) {
            (Datatype::Typed, Some([name, colon, _])) if colon.name() == Some(":") => name,
            (Datatype::Typed, _) => return Err(wrong(form, field, "expected `(<id> : <type>)'")),
            (_, Some([name, _])) => name,
            _ => return Err(wrong(form, field, "expected a field's name and its predicate, in brackets")),
        };
        identifier(form, Some(name))?;
    }
    match first_duplicate(fields.iter().map(|field| &field.children()[0])) {
        Some(twice) => Err(wrong(form, twice, "this identifier has already been used")),
        None => Ok(()),
    }
}
