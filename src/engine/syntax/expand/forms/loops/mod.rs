//! `do` and the `for` loops.

mod do_loop;
mod for_loop;
mod plan;
mod steps;

use crate::engine::source::Datum;
use crate::engine::syntax::expand::{Expanded, Expander, first_duplicate, wrong};
use crate::engine::syntax::{Binder, VarKind};

impl Expander {
    fn loop_variables<'d>(
        &mut self,
        form: &Datum,
        names: impl Iterator<Item = &'d Datum> + Clone,
    ) -> Expanded<Vec<Binder>> {
        if let Some(twice) = first_duplicate(names.clone()) {
            return Err(wrong(form, twice, "duplicate identifier"));
        }
        let binders: Vec<_> =
            names.map(|name| self.binder_for(form, name, VarKind::Parameter)).collect::<Expanded<_>>()?;
        self.bring_into_scope(&binders, true);
        Ok(binders)
    }
}
