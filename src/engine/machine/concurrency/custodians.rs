//! Custodians. Each lists what it manages, other custodians included, so the objects show the tree.

use crate::engine::builtins::{Fault, Known, Problem, Reply};
use crate::engine::machine::Machine;
use crate::engine::syntax::Program;
use crate::engine::value::runtime::{Custodian, CustodianBox};
use crate::engine::value::{Runtime, Value, eq};

impl Machine {
    /// It becomes an object only when the program first asks for it.
    pub(in crate::engine::machine) fn root_custodian(&mut self) -> Value {
        if let Some(root) = &self.scheduler.root_custodian {
            return root.clone();
        }
        let others =
            self.scheduler.strands.iter().rev().filter(|strand| !strand.is_main() && !strand.is_done);
        let managed = Value::list(others.filter_map(|strand| strand.handle.clone()));
        let root = self.store.make(Custodian { managed, is_shut_down: false });
        self.scheduler.root_custodian.insert(root).clone()
    }

    pub(in crate::engine::machine) fn is_root(&self, custodian: &Value) -> bool {
        self.scheduler.root_custodian.as_ref().is_some_and(|root| eq(root, custodian))
    }

    /// `None` for the root.
    pub(in crate::engine::machine) fn chosen_custodian(&self, program: &Program) -> Option<Value> {
        self.cell_value(program, &self.builtins.known(Known::Custodian))
            .filter(|chosen| !self.is_root(chosen))
    }

    fn managed(&self, custodian: &Value) -> Vec<Value> {
        let custodian = self.store.get::<Custodian>(custodian);
        custodian.map(|custodian| custodian.managed.items().cloned().collect()).unwrap_or_default()
    }

    /// A custodian, and all that is under it.
    fn tree(&self, custodian: &Value) -> Vec<Value> {
        let mut all = vec![custodian.clone()];
        let mut next = 0;
        while let Some(member) = all.get(next) {
            all.extend(self.managed(member));
            next += 1;
        }
        all
    }

    /// Whether each of a thread's custodians is the current one, or is under that.
    pub(in crate::engine::machine) fn is_in_charge_of(&self, program: &Program, strand: usize) -> bool {
        let Some(current) = self.chosen_custodian(program) else { return true };
        let tree = self.tree(&current);
        let is_under = |custodian: &Value| tree.iter().any(|member| eq(member, custodian));
        self.scheduler.strands[strand]
            .custodians
            .iter()
            .all(|custodian| custodian.as_ref().is_some_and(is_under))
    }

    pub(in crate::engine::machine) fn put_under(&mut self, strand: usize, custodian: Option<Value>) {
        let identity = |custodian: &Option<Value>| custodian.as_ref().map(Value::identity);
        let own = &mut self.scheduler.strands[strand].custodians;
        if own.iter().all(|known| identity(known) != identity(&custodian)) {
            own.push(custodian.clone());
            let handle = self.handle(strand);
            self.add_to(custodian, &handle);
        }
    }

    pub(in crate::engine::machine) fn check_running(
        &self,
        custodian: Option<&Value>,
        who: &str,
    ) -> Reply<()> {
        match custodian.and_then(|custodian| self.store.get::<Custodian>(custodian)) {
            Some(custodian) if custodian.is_shut_down => {
                Err(Fault::contract(format!("{who}: the custodian has been shut down")))
            }
            _ => Ok(()),
        }
    }

    pub(in crate::engine::machine) fn add_to(&mut self, custodian: Option<Value>, member: &Value) {
        self.change_members(custodian, |members| members.push(member.clone()));
    }

    pub(in crate::engine::machine) fn remove_from(&mut self, custodian: Option<Value>, member: &Value) {
        self.change_members(custodian, |members| members.retain(|other| !eq(other, member)));
    }

    fn change_members(&mut self, custodian: Option<Value>, change: impl FnOnce(&mut Vec<Value>)) {
        let Some(custodian) = custodian.or(self.scheduler.root_custodian.clone()) else { return };
        let mut members = self.managed(&custodian);
        change(&mut members);
        self.store.change(&custodian, |custodian: &mut Custodian| custodian.managed = Value::list(members));
    }

    pub(in crate::engine::machine) fn new_custodian(
        &mut self,
        program: &Program,
        parent: Option<Value>,
    ) -> Reply {
        let parent = parent.or(self.chosen_custodian(program)).unwrap_or_else(|| self.root_custodian());
        self.check_running(Some(&parent), "make-custodian")?;
        let made = self.store.make(Custodian { managed: Value::Null, is_shut_down: false });
        self.add_to(Some(parent), &made);
        Ok(made)
    }

    pub(in crate::engine::machine) fn new_custodian_box(&mut self, custodian: Value, value: Value) -> Reply {
        self.check_running(Some(&custodian), "make-custodian-box")?;
        let made = self.store.make(CustodianBox { content: Some(value) });
        self.add_to(Some(custodian), &made);
        Ok(made)
    }

    /// The threads that have no other custodian end, and its boxes are emptied.
    pub(in crate::engine::machine) fn shut_down(&mut self, custodian: &Value) -> Reply {
        if self.is_root(custodian) {
            return Err(Problem::Exit(0).into());
        }
        let tree = self.tree(custodian);
        let is_lost =
            |own: &Option<Value>| own.as_ref().is_some_and(|own| tree.iter().any(|member| eq(member, own)));
        for member in tree.iter().rev() {
            if let Some(strand) = self.strand_of(member) {
                if self.scheduler.strands[strand].custodians.iter().all(is_lost) {
                    self.put_down(strand);
                }
                self.scheduler.strands[strand].custodians.retain(|own| !is_lost(own));
                continue;
            }
            match self.store.runtime_mut(member) {
                Some(Runtime::Custodian(inner)) => {
                    *inner = Custodian { managed: Value::Null, is_shut_down: true }
                }
                Some(Runtime::CustodianBox(held)) => held.content = None,
                _ => {}
            }
        }
        Ok(Value::Void)
    }
}
