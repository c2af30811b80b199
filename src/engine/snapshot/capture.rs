//! Keeping each name in a term to its meaning.
//!
//! Substitution and unfolding bring names together that the program had apart. A binder that would capture a name is
//! renamed, a built-in or a form that the program has redefined gets a prefix, and so that no two structure types look
//! alike, a type may get a suffix.

use compact_str::{CompactString, format_compact};

use super::readback::Writer;
use super::{Class, Token};
use crate::engine::value::print::write_symbol;
use crate::engine::value::{StructProc, StructType, Symbol, VarId};

impl Writer<'_> {
    /// A built-in.
    pub(super) fn builtin(&mut self, name: &str) {
        self.avoid_capture(name, self.open.len());
        let text = self.prefixed(name).unwrap_or_else(|| name.into());
        self.push(Token::Atom(Class::Name, text));
    }

    /// A form's name or one of its words, which is in the scope of the first `binders` of those that are open.
    pub(super) fn keyword(&mut self, class: Class, name: Symbol, binders: usize) {
        self.avoid_capture(name.name(), binders);
        let text = self.prefixed(name.name()).unwrap_or(CompactString::const_new(name.name()));
        self.push(Token::Atom(class, text));
    }

    /// What a name of the language's is written as, if the program has its own definition of it.
    fn prefixed(&self, name: &str) -> Option<CompactString> {
        self.names.is_defined(self.program, name).then(|| format_compact!("racket:{name}"))
    }

    /// A procedure of a type whose definition has run.
    pub(super) fn struct_procedure(&mut self, procedure: &StructProc) {
        self.name_of_type(&procedure.of, procedure.name, procedure.end_of_type_name());
    }

    /// `name`, in which the type's own name ends at `end`.
    pub(super) fn name_of_type(&mut self, of: &StructType, name: Symbol, end: usize) {
        let Some(declaration) = of.declaration else { return self.builtin(&write_symbol(name.name())) };
        let serial = of.generation.as_ref().map(|generation| generation.serial);
        self.suffixed(name, end, &self.names.type_suffix(self.program, declaration, serial));
    }

    pub(super) fn suffixed(&mut self, name: Symbol, end: usize, suffix: &str) {
        let text = with_suffix(name, end, suffix);
        self.avoid_capture(&text, self.open.len());
        self.push(Token::Atom(Class::Name, text));
    }

    /// A procedure of a type whose definition is within the term.
    pub(super) fn bound_struct_procedure(&mut self, procedure: &StructProc, declaration: VarId) {
        let renamed = self.new_name(declaration).unwrap_or_default();
        let suffix = renamed.rfind('~').map_or("", |start| renamed[start..].trim_end_matches('|'));
        self.push(Token::Atom(
            Class::Name,
            with_suffix(procedure.name, procedure.end_of_type_name(), suffix),
        ));
    }

    /// That of a binder within the term, if it cannot keep its own.
    pub(super) fn new_name(&mut self, var: VarId) -> Option<CompactString> {
        if !self.is_renamed(var) {
            return None;
        }
        let own = &self.program[var];
        let earlier =
            self.renamed.iter().take_while(|other| **other != var).map(|other| &self.program[*other]);
        let rank = earlier.filter(|other| other.stem() == own.stem() && other.scopes != own.scopes).count();
        Some(self.names.renamed(self.program, var, rank))
    }

    /// Of two binders in scope that only hygiene tells apart, a macro's is renamed.
    fn is_renamed(&mut self, var: VarId) -> bool {
        let own = &self.program[var];
        let is_alike = |other: &&VarId| {
            self.program[**other].name == own.name && self.program[**other].scopes != own.scopes
        };
        for other in self.open.iter().filter(|_| self.program.has_macros).filter(is_alike) {
            let introduced = if self.program[*other].scopes.is_marked() { *other } else { var };
            if self.program[introduced].scopes.is_marked() && !self.renamed.contains(&introduced) {
                self.renamed.push(introduced);
            }
        }
        self.renamed.contains(&var)
    }

    /// For a name that no binder in the term binds. Those of its own code are known not to capture it, unless a macro
    /// has brought the two together.
    pub(super) fn keep_free(&mut self, name: &str) {
        self.avoid_capture(name, self.boundary);
        for var in self.open[self.boundary..].iter().filter(|_| self.program.has_macros) {
            let binder = &self.program[*var];
            if binder.captures(name)
                && (self.is_introduced || binder.scopes.is_marked())
                && !self.renamed.contains(var)
            {
                self.renamed.push(*var);
            }
        }
    }

    /// Has any of the first `count` binders that is called `name` renamed.
    pub(super) fn avoid_capture(&mut self, name: &str, count: usize) {
        if let Some(parts) = self.parts.as_mut().filter(|_| self.nested_values > 0) {
            parts.meet(name);
        }
        for var in &self.open[..count] {
            if self.program[*var].captures(name) && !self.renamed.contains(var) {
                self.renamed.push(*var);
            }
        }
    }
}

fn with_suffix(name: Symbol, end: usize, suffix: &str) -> CompactString {
    if suffix.is_empty() {
        return write_symbol(name.name()).into();
    }
    let (start, rest) = name.name().split_at(end);
    write_symbol(&format_compact!("{start}{suffix}{rest}")).into()
}
