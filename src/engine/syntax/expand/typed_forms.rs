//! Passing over the types in a typed language's forms.

use std::borrow::Cow;

use super::Expander;
use super::build::Role;
use crate::engine::language::{Special, annotations};
use crate::engine::source::Datum;

impl Expander {
    /// A use of `special`, as it is expanded and shown.
    pub(super) fn without_types<'d>(&self, special: Special, form: &'d Datum) -> Cow<'d, Datum> {
        annotations::without_types(self.language_of(form), special, form)
            .map_or(Cow::Borrowed(form), Cow::Owned)
    }

    /// Whether it only declares a type. The form around it is then shown without it.
    pub(super) fn passes_over(&mut self, form: &Datum) -> bool {
        let head = self.special_of(form).map(|(special, _)| special);
        let is_declaration = annotations::is_declaration(self.language_of(form), head, form);
        if is_declaration {
            self.roles.insert(form.id, Role::Unshown);
        }
        is_declaration
    }
}
