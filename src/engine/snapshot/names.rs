//! What locations, objects and bound variables are called.

use std::borrow::Cow;

use compact_str::{CompactString, ToCompactString, format_compact};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{EntryName, Name, ObjectId, Owner};
use crate::engine::language::predefined;
use crate::engine::machine::Label;
use crate::engine::syntax::{Program, Var, VarKind};
use crate::engine::value::print::write_symbol;
use crate::engine::value::{Symbol, VarId};

pub struct Names {
    /// Each variable as it is written.
    written: Vec<Name>,
    families: Vec<Family>,
    /// `a_0, a_1, ...` rather than `aloc, aloc2, ...`.
    lifted: bool,
    /// The types that cannot keep their names, since something else has one of them. Each has a number of its own.
    displaced_types: FxHashMap<VarId, usize>,
    /// The names of the top-level types that do keep them.
    type_names: FxHashSet<&'static str>,
}

#[derive(Clone, Default)]
struct Family {
    stem: Name,
    /// Whether its names need bars or backslashes.
    odd: bool,
    /// The numbers that would give a name that the program uses, in order.
    taken: Vec<u64>,
}

impl Family {
    fn number(&self, serial: u64) -> u64 {
        self.taken.iter().fold(serial, |number, taken| number + u64::from(*taken <= number))
    }

    fn of(program: &Program, var: &Var) -> Family {
        let lifted = program.policy.substitutes() || matches!(var.kind, VarKind::LocalType(_));
        let stem = format_compact!("{}{}", var.stem(), if lifted { "_" } else { "loc" });
        let number = |symbol: &&str| match symbol.strip_prefix(stem.as_str())? {
            "" if !lifted => Some(0),
            digits => digits
                .parse::<u64>()
                .ok()?
                .checked_sub(u64::from(!lifted))
                .filter(|number| lifted || *number > 0),
        };
        let mut taken: Vec<_> = program.symbols.iter().filter_map(number).collect();
        taken.sort_unstable();
        taken.dedup();
        Family { odd: write_symbol(&stem) != stem.as_str(), stem, taken }
    }
}

impl Names {
    /// They serve a program that `eval` has made from this one too, a little more slowly.
    pub fn new(program: &Program) -> Names {
        let mut families = vec![Family::default(); program.families];
        for var in program.vars.iter().filter(|var| var.family > 0) {
            if families[var.family].stem.is_empty() {
                families[var.family] = Family::of(program, var);
            }
        }
        let mut names = Names {
            written: program.vars.iter().map(|var| write_symbol(var.name.name()).into()).collect(),
            families,
            lifted: program.policy.substitutes(),
            displaced_types: FxHashMap::default(),
            type_names: FxHashSet::default(),
        };
        names.settle_types(program);
        names
    }

    /// The main module comes last, and has the first claim to a name. At a REPL a variable only follows a type of its name.
    fn settle_types(&mut self, program: &Program) {
        let types = (0..program.vars.len() as u32)
            .rev()
            .map(VarId)
            .filter(|var| !program[*var].type_names.is_empty());
        let (top_level, local): (Vec<_>, Vec<_>) =
            types.partition(|var| matches!(program[*var].kind, VarKind::Declaration(_)));
        for var in top_level {
            let names = program[var].type_names.iter().map(|name| name.name());
            let is_taken = |name| {
                self.type_names.contains(name)
                    || (program.is_module && program.top_level_names.contains(name))
            };
            if names.clone().any(is_taken) {
                self.displaced_types.insert(var, self.displaced_types.len() + 1);
            } else {
                self.type_names.extend(names);
            }
        }
        for var in local {
            let is_taken = |name: &Symbol| {
                self.is_defined(program, name.name())
                    || predefined(program.policy.language, name.name()).is_some()
            };
            if program[var].type_names.iter().any(is_taken) {
                self.displaced_types.insert(var, 0);
            }
        }
    }

    /// Whether the program's top level has its own meaning for a name.
    pub fn is_defined(&self, program: &Program, name: &str) -> bool {
        program.top_level_names.contains(name)
            || self.type_names.contains(name)
            || program.macro_names.contains(name)
    }

    /// What follows a type's own name, wherever that is part of a name. A local type has the `serial` of its location.
    pub fn type_suffix(&self, program: &Program, var: VarId, serial: Option<u64>) -> Name {
        match (serial, self.displaced_types.get(&var)) {
            (None, None) => Name::default(),
            (None, Some(number)) => format_compact!("~{number}"),
            (Some(0), None) if !self.lifted => Name::default(),
            (Some(serial), _) => format_compact!("_{}", self.family(program, var).number(serial)),
        }
    }

    fn family(&self, program: &Program, var: VarId) -> Cow<'_, Family> {
        let known = self.families.get(program[var].family);
        known.map_or_else(|| Cow::Owned(Family::of(program, &program[var])), Cow::Borrowed)
    }

    pub fn written(&self, program: &Program, var: VarId) -> Name {
        self.written
            .get(var.0 as usize)
            .cloned()
            .unwrap_or_else(|| write_symbol(program[var].name.name()).into())
    }

    /// Another name for a binder, under which it captures nothing.
    /// `rank` is how many others of its name have been renamed in the term.
    pub fn renamed(&self, program: &Program, var: VarId, rank: usize) -> Name {
        let candidates = (1..).map(|n| format!("{}~{n}", program[var].stem()));
        let mut free = candidates.filter(|name| {
            !program.symbols.contains(name.as_str()) && !program.top_level_names.contains(name.as_str())
        });
        write_symbol(&free.nth(rank).unwrap_or_default()).into()
    }

    pub fn label(&self, program: &Program, label: Label) -> EntryName {
        let (var, serial) = match label {
            Label::Object { is_procedure, serial } => {
                let text = format_compact!("<{}{serial}>", if is_procedure { 'p' } else { 'o' });
                return EntryName {
                    text,
                    owner: Owner::Object(ObjectId { is_procedure, number: serial as u32 }),
                };
            }
            Label::Location { var, serial } => (var, serial),
        };
        if matches!(program[var].kind, VarKind::TopLevel | VarKind::Declaration(_)) {
            return EntryName::plain(self.written(program, var));
        }
        let family = self.family(program, var);
        let number = family.number(serial);
        if matches!(program[var].kind, VarKind::LocalType(_)) {
            return EntryName::plain(write_symbol(&format!("{}_{number}", program[var].name)).into());
        }
        let Family { stem, odd, .. } = &*family;
        let mut name: CompactString = stem.clone();
        if self.lifted || number > 0 {
            name.push_str(&(number + u64::from(!self.lifted)).to_compact_string());
        }
        if *odd {
            return EntryName::plain(write_symbol(&name).into());
        }
        EntryName { text: name, owner: Owner::Variable { length: program[var].name.name().len() as u32 } }
    }
}
