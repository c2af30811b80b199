//! What locations, objects and bound variables are called.

use compact_str::{CompactString, ToCompactString, format_compact};

use super::{EntryName, Name, ObjectId, Owner};
use crate::machine::Label;
use crate::syntax::{Program, VarKind};
use crate::value::VarId;
use crate::value::print::write_symbol;

pub struct Names {
    /// Each variable as it is written.
    written: Vec<Name>,
    families: Vec<Family>,
    /// `a_0, a_1, ...` rather than `aloc, aloc2, ...`.
    lifted: bool,
}

#[derive(Clone, Default)]
struct Family {
    stem: Name,
    /// Whether its names need bars or backslashes.
    odd: bool,
    /// The numbers that would give a name that the program uses, in order.
    taken: Vec<u64>,
}

impl Names {
    pub fn new(program: &Program) -> Names {
        let lifted = program.policy.substitutes();
        let mut families = vec![Family::default(); program.families];
        for var in program.vars.iter().filter(|var| var.family > 0) {
            let stem = format_compact!("{}{}", var.name, if lifted { "_" } else { "loc" });
            if families[var.family].stem.is_empty() {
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
                families[var.family] = Family { odd: write_symbol(&stem) != stem.as_str(), stem, taken };
            }
        }
        Names {
            written: program.vars.iter().map(|var| write_symbol(var.name.name()).into()).collect(),
            families,
            lifted,
        }
    }

    pub fn written(&self, var: VarId) -> &Name {
        &self.written[var.0 as usize]
    }

    /// Another name for a binder, under which it captures nothing.
    pub fn renamed(&self, program: &Program, var: VarId) -> Name {
        let mut candidates = (1..).map(|n| format!("{}~{n}", program[var].name));
        write_symbol(&candidates.find(|name| !program.symbols.contains(name.as_str())).unwrap_or_default())
            .into()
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
            return EntryName::plain(self.written(var).clone());
        }
        let Family { stem, odd, taken } = &self.families[program[var].family];
        let number = taken.iter().fold(serial, |number, taken| number + u64::from(*taken <= number));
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
