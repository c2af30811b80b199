//! Passing over the types in a typed language's forms.

use std::borrow::Cow;

use super::Expander;
use super::build::Role;
use crate::engine::language::{Special, annotations};
use crate::engine::source::Datum;

/// Each annotated form is copied with all that is inside it, which would be slow for thousands that are nested. Once a
/// program has had so many parts copied, the types inside a form go at the same time, by the names at face value.
const MOST_PARTS_COPIED: usize = 1 << 18;

impl Expander {
    /// A use of `special`, as it is expanded and shown.
    pub(super) fn without_types<'d>(&mut self, special: Special, form: &'d Datum) -> Cow<'d, Datum> {
        let language = self.language_of(form);
        let Some(mut plain) = annotations::without_types(language, special, form) else {
            return Cow::Borrowed(form);
        };
        self.parts_copied += plain.walk().count();
        if self.parts_copied > MOST_PARTS_COPIED {
            annotations::strip_inner_forms(language, &mut plain);
        }
        Cow::Owned(plain)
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
