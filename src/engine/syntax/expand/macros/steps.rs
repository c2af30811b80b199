//! How the use of a macro is shown until its turn.
//!
//! It is shown as it was written, with values or locations for its variables. That has to expand as the use did. So a
//! variable stays a name if the macro has asked whether it is one, and a use that depends on how a variable is spelled
//! gives way to its expansion once that variable is replaced.

use rustc_hash::FxHashMap;

use crate::engine::language::Special;
use crate::engine::source::{Datum, DatumId};
use crate::engine::syntax::expand::Expander;
use crate::engine::syntax::expand::build::Role;
use crate::engine::syntax::expand::scope::{Binding, Macro};
use crate::engine::syntax::{Op, Piece, Rule};
use crate::engine::value::{NodeId, Symbol, VarId};

impl Macro {
    fn role(&self, written: Symbol) -> Role {
        if self.is_built_in() { Role::Keyword(written) } else { Role::Macro(written) }
    }
}

impl Expander {
    /// The use, which stands for `then`.
    pub fn macro_step(&mut self, datum: &Datum, then: NodeId) -> NodeId {
        let free = self.free_of(then).to_vec();
        let mut inner = self.give_roles(datum);
        inner.retain(|(_, var)| !self.is_top_level(*var) && !free.contains(var));
        self.roles.extend(inner.iter().map(|(name, var)| (*name, Role::Var(*var))));
        let used = self.macro_in(datum);
        if let Some((known, name)) = &used {
            let written = name.symbol().unwrap_or(known.name);
            self.roles.insert(name.id, known.var.map_or(known.role(written), Role::Var));
        }
        let shape = self.pieces([datum]);
        let spelled = self.spelled_in(datum, &shape, &free);
        let op = match used {
            Some((known, _)) if known.is_built_in() => Op::Rewrite { rule: Rule::Unfold, then },
            _ if spelled.is_empty() => Op::Rewrite { rule: Rule::Macro, then },
            _ => Op::Spelling { spelled: spelled.into(), then },
        };
        let draft = op.alone().using(free).binding_vars(inner.into_iter().map(|(_, var)| var));
        let node = self.add(draft, shape, datum.span);
        // The name of an identifier macro is the whole use, and other uses have to see which variable it is.
        self.roles.insert(datum.id, Role::Expression(node));
        node
    }

    /// Those of an expansion's `free` variables whose names the macro has read, or has made up for itself.
    fn spelled_in(&self, datum: &Datum, shape: &[Piece], free: &[VarId]) -> Vec<VarId> {
        let read = datum.walk().filter(|name| self.macros.inspection.spellings.contains(&name.id));
        let mut spelled: Vec<_> = read.filter_map(|name| self.binding_of(name)?.var()).collect();
        // A local macro's definition shows the variables that its templates name.
        let is_local_macro = |name: &Datum| matches!(self.binding_of(name), Some(Binding::Macro(known)) if known.var.is_some());
        if !self.is_definition(datum) && !datum.walk().any(is_local_macro) {
            let is_shown = |var: &VarId| {
                shape.iter().any(|piece| match piece {
                    Piece::Var(shown) => shown == var,
                    Piece::Child(part) => self.free_of(*part).contains(var),
                    _ => false,
                })
            };
            spelled.extend(free.iter().filter(|var| !is_shown(var)));
        }
        spelled.retain(|var| free.contains(var));
        spelled
    }

    /// Finds out which names in code that is shown unexpanded are the variables around it, from what became of their
    /// copies. It gives the names that became other variables.
    pub fn give_roles(&mut self, datum: &Datum) -> Vec<(DatumId, VarId)> {
        let mut inner = Vec::new();
        let mut shadowed = FxHashMap::default();
        for name in datum.walk().filter(|part| part.symbol().is_some()) {
            let binding = self.binding_of(name);
            let copies = self.macros.copies.get(&name.id).cloned().unwrap_or_default();
            let vars: Vec<_> = copies.iter().filter_map(|copy| self.var_at(*copy)).collect();
            if copies.iter().any(|copy| self.macros.inspection.spellings.contains(copy)) {
                self.macros.inspection.spellings.insert(name.id);
            }
            match (binding.as_ref().and_then(Binding::var).filter(|var| vars.contains(var)), vars.first()) {
                (Some(var), _) => {
                    self.roles.insert(name.id, Role::Var(var));
                    self.var_mut(var).keeps_name |= self.macros.inspection.kinds.contains(&name.id);
                    shadowed.extend(vars.iter().filter(|other| **other != var).map(|other| (*other, var)));
                }
                (None, Some(var)) => inner.push((name.id, *var)),
                (None, None) if copies.iter().any(|copy| self.roles.contains_key(copy)) => {
                    self.show_as_type(name)
                }
                (None, None) => {}
            }
        }
        // One name may both refer to a variable and bind another, as in `(let ([v v]) …)`. So the first has to
        // stay a name when its value is known, and the second has to be spelled as the first is.
        for outer in shadowed.values() {
            self.program.vars[outer.0 as usize].keeps_name = true;
        }
        for (name, var) in inner.extract_if(.., |(_, var)| shadowed.contains_key(var)) {
            self.roles.insert(name, Role::Var(shadowed[&var]));
        }
        let defines_macro = matches!(self.special_of(datum), Some((Special::Macro(_), _)));
        for head in datum.walk().filter_map(|part| part.list()?.first()) {
            let role = match (self.binding_of(head), head.symbol()) {
                // At a REPL, a macro's template comes to mean a later definition of the name.
                (Some(Binding::Special(..)), Some(name)) if defines_macro && self.defined_later(name) => {
                    Role::Macro(name)
                }
                (Some(Binding::Special(..)), Some(name)) => Role::Keyword(name),
                (Some(Binding::Macro(known)), Some(name)) => known.role(name),
                _ => continue,
            };
            self.roles.entry(head.id).or_insert(role);
        }
        inner
    }

    fn var_at(&self, name: DatumId) -> Option<VarId> {
        match self.roles.get(&name)? {
            Role::Var(var) => Some(*var),
            Role::Expression(node) => match self.program[*node].shape[..] {
                [Piece::Var(var)] => Some(var),
                _ => None,
            },
            Role::Keyword(_) | Role::Macro(_) | Role::Unshown => None,
        }
    }
}
