//! Custodians. Each lists what it manages, other custodians included, so the objects show the tree.

use super::{Contraction, Machine};
use crate::builtins::{Fault, Known, Problem, Reply};
use crate::syntax::{Program, Rule};
use crate::value::{Runtime, Value, eq};

const MANAGED: usize = 0;
const SHUT_DOWN: usize = 1;

impl Machine {
    /// It becomes an object only when the program first asks for it.
    pub(super) fn root_custodian(&mut self) -> Value {
        let threads = self
            .scheduler
            .strands
            .iter()
            .rev()
            .filter(|strand| !strand.is_main() && !strand.is_done)
            .filter_map(|strand| strand.handle.clone());
        let root = self.scheduler.root_custodian.clone().unwrap_or_else(|| {
            Runtime::Custodian.allocate(&mut self.store, [Value::list(threads), false.into()])
        });
        self.scheduler.root_custodian.insert(root).clone()
    }

    /// `None` for the root.
    pub(super) fn chosen_custodian(&self, program: &Program) -> Option<Value> {
        let chosen = self.cell_value(program, &self.builtins.known(Known::Custodian));
        chosen.filter(|chosen| self.scheduler.root_custodian.as_ref().is_none_or(|root| !eq(root, chosen)))
    }

    fn managed(&self, custodian: &Value) -> Vec<Value> {
        Runtime::Custodian
            .of(&self.store, custodian)
            .map(|fields| fields[MANAGED].items().cloned().collect())
            .unwrap_or_default()
    }

    /// A custodian, and all that is under it.
    fn tree(&self, custodian: &Value) -> Vec<Value> {
        let (mut all, mut next) = (vec![custodian.clone()], 0);
        while let Some(member) = all.get(next) {
            all.extend(self.managed(member));
            next += 1;
        }
        all
    }

    pub(super) fn is_in_charge_of(&self, program: &Program, thread: &Value) -> bool {
        self.chosen_custodian(program)
            .is_none_or(|custodian| self.tree(&custodian).iter().any(|member| eq(member, thread)))
    }

    pub(super) fn check_running(&self, custodian: Option<&Value>, who: &str) -> Reply<()> {
        match custodian.and_then(|custodian| Runtime::Custodian.of(&self.store, custodian)) {
            Some(fields) if fields[SHUT_DOWN].is_true() => {
                Err(Fault::contract(format!("{who}: the custodian has been shut down")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn add_to(&mut self, custodian: Option<Value>, member: &Value) {
        if let Some(custodian) = custodian.or(self.scheduler.root_custodian.clone()) {
            self.store.set_field(
                &custodian,
                MANAGED,
                Value::list_onto(self.managed(&custodian), Value::list([member.clone()])),
            );
        }
    }

    pub(super) fn remove_from(&mut self, custodian: Option<Value>, member: &Value) {
        if let Some(custodian) = custodian.or(self.scheduler.root_custodian.clone()) {
            self.store.set_field(
                &custodian,
                MANAGED,
                Value::list(self.managed(&custodian).into_iter().filter(|other| !eq(other, member))),
            );
        }
    }

    /// `(make-custodian c)` or `(make-custodian-box c v)` → `<o>`, which `c` manages
    pub(super) fn manage(
        &mut self,
        program: &Program,
        custodian: Option<Value>,
        value: Option<Value>,
    ) -> Contraction {
        let custodian = custodian.or(self.chosen_custodian(program)).unwrap_or_else(|| self.root_custodian());
        self.check_running(
            Some(&custodian),
            if value.is_some() { "make-custodian-box" } else { "make-custodian" },
        )?;
        let kind = if value.is_some() { Runtime::CustodianBox } else { Runtime::Custodian };
        let made = kind.allocate(&mut self.store, [value.unwrap_or(Value::Null), false.into()]);
        self.add_to(Some(custodian), &made);
        self.give(program, Rule::Allocate, made)
    }

    /// `(custodian-shutdown-all c)` → `(void)`: the threads under `c` end, and its boxes are emptied
    pub(super) fn shut_down(&mut self, program: &Program, custodian: &Value) -> Contraction {
        if self.scheduler.root_custodian.as_ref().is_some_and(|root| eq(root, custodian)) {
            return Err(Problem::Exit(0).into());
        }
        for member in self.tree(custodian).iter().rev() {
            match self.strand_of(member) {
                Some(strand) => self.retire(strand),
                None => {
                    let emptied = if Runtime::Custodian.of(&self.store, member).is_some() {
                        Value::Null
                    } else {
                        false.into()
                    };
                    self.store.set_field(member, MANAGED, emptied);
                    self.store.set_field(member, SHUT_DOWN, true.into());
                }
            }
        }
        self.give(program, Rule::Primitive, Value::Void)
    }
}
