//! Where the values of parameters and thread cells are kept.
//!
//! The binding in force is that of the nearest `parameterize` frame, or of a parameterization. With none, it is the thread's own value. The
//! main thread's is in the parameter or cell itself, and another thread lists those in which it differs.

use crate::engine::builtins::{self, Body, Fault, Known, Reply};
use crate::engine::machine::{Machine, Next};
use crate::engine::syntax::Program;
use crate::engine::value::runtime::{Parameter, ThreadCell, ThreadHandle};
use crate::engine::value::{Bound, NodeId, Runtime, System, Value, eq};

/// The value of a key in an association list.
fn associated<'v>(list: &'v Value, key: &Value) -> Option<&'v Value> {
    list.items().find_map(|entry| match entry {
        Value::Pair(pair) if eq(&pair.car, key) => Some(&pair.cdr),
        _ => None,
    })
}

fn with_association(list: &Value, key: &Value, value: Value) -> Value {
    let others = list.items().filter(|entry| !matches!(entry, Value::Pair(pair) if eq(&pair.car, key)));
    Value::list(others.cloned().chain([Value::cons(key.clone(), value)]).collect::<Vec<_>>())
}

impl Machine {
    pub(in crate::engine::machine) fn is_parameter(&self, value: &Value) -> bool {
        builtins::is_parameter(self.builtins, &self.store, value)
    }

    pub(in crate::engine::machine) fn guard_of(&self, parameter: &Value) -> Option<Value> {
        self.store.get::<Parameter>(parameter)?.guard.clone()
    }

    /// Those of the top frame. A built-in parameter checks a value as it does when it is called with one.
    pub(in crate::engine::machine) fn check_bindings(&mut self) -> Reply<()> {
        for [parameter, value] in self.thread.operands().to_vec().as_chunks().0 {
            if !self.is_parameter(parameter) {
                return Err(Fault::violation("extend-parameterization", "parameter?", self.show(parameter)));
            }
            if let Value::Primitive(primitive) = parameter
                && let Body::Unfolds(body) = self.builtins.builtin(primitive).body
            {
                body(&mut self.call(primitive, std::slice::from_ref(value), &[]))?;
            }
        }
        Ok(())
    }

    /// Puts the top frame's bindings in force, if there is nothing to show of that.
    pub(in crate::engine::machine) fn enter_parameters(&mut self, plain: NodeId) -> Option<Next> {
        self.check_bindings().ok()?;
        if self.thread.operands().iter().step_by(2).any(|parameter| self.guard_of(parameter).is_some()) {
            return None;
        }
        self.thread.note_extent(self.thread.frames.len() - 1);
        self.thread.become_form(plain);
        Some(Next::Return)
    }

    /// Reads a parameter or a thread cell, or with a value, sets it.
    pub(in crate::engine::machine) fn use_cell(
        &mut self,
        program: &Program,
        cell: &Value,
        value: Option<Value>,
    ) -> Value {
        let Some(value) = value else {
            return self.cell_value(program, cell).unwrap_or_else(|| self.root_custodian());
        };
        if let Some(bound) = self.binding_of(program, cell) {
            self.rebind(program, &Bound { value, ..bound });
        } else if self.scheduler.is_main() && matches!(cell, Value::Object(_)) {
            self.set_main_value(cell, value);
        } else {
            self.set_own_value(self.scheduler.current, cell, value);
        }
        Value::Void
    }

    /// `None` for `current-custodian`, while that is the root.
    pub(in crate::engine::machine) fn cell_value(&self, program: &Program, cell: &Value) -> Option<Value> {
        if let Some(bound) = self.binding_of(program, cell) {
            return Some(bound.value);
        }
        let own = self.own_value(cell).filter(|_| !self.is_hidden(program, cell));
        match (own, self.store.runtime(cell)) {
            (Some(value), _) => Some(value.clone()),
            (_, Some(Runtime::Parameter(parameter))) => Some(parameter.value.clone()),
            (_, Some(Runtime::ThreadCell(cell))) if cell.is_preserved || self.scheduler.is_main() => {
                Some(cell.value.clone())
            }
            (_, Some(Runtime::ThreadCell(cell))) => Some(cell.initial.clone()),
            _ => match self.builtins.row_of(cell)?.known? {
                Known::OutputPort => Some(System::Stdout.only()),
                Known::ErrorPort => Some(System::Stderr.only()),
                Known::InputPort => Some(System::Stdin.only()),
                Known::AmbFailure => Some(self.builtins.known(Known::AmbExhausted)),
                Known::Namespace => Some(builtins::runtime::syntax_objects::namespace(0, false.into())),
                Known::UncaughtHandler => Some(self.builtins.known(Known::DefaultUncaughtHandler)),
                _ => None,
            },
        }
    }

    /// The handle that has a thread's own values. The main thread's are the scheduler's to keep.
    fn keeper(&self, strand: usize) -> Option<&Value> {
        let strand = &self.scheduler.strands[strand];
        strand.handle.as_ref().filter(|_| !strand.is_main())
    }

    pub(in crate::engine::machine) fn own_value(&self, cell: &Value) -> Option<&Value> {
        associated(self.own_values(self.scheduler.current), cell)
    }

    fn own_values(&self, strand: usize) -> &Value {
        let thread = self.keeper(strand).and_then(|handle| self.store.get::<ThreadHandle>(handle));
        thread.map_or(&self.scheduler.main_values, |thread| &thread.own)
    }

    fn set_own_value(&mut self, strand: usize, cell: &Value, value: Value) {
        let values = with_association(self.own_values(strand), cell, value);
        match self.keeper(strand).cloned() {
            Some(handle) => self.store.change(&handle, |thread: &mut ThreadHandle| thread.own = values),
            None => self.scheduler.main_values = values,
        }
    }

    fn is_inherited(&self, cell: &Value) -> bool {
        self.store.get::<ThreadCell>(cell).is_none_or(|cell| cell.is_preserved)
    }

    /// The threads that have been sharing the old value keep it.
    fn set_main_value(&mut self, cell: &Value, value: Value) {
        let old = match self.store.runtime(cell) {
            Some(
                Runtime::Parameter(Parameter { value, .. }) | Runtime::ThreadCell(ThreadCell { value, .. }),
            ) => value.clone(),
            _ => return,
        };
        for strand in 0..self.scheduler.strands.len() {
            if strand != self.scheduler.current
                && self.is_inherited(cell)
                && associated(self.own_values(strand), cell).is_none()
            {
                self.set_own_value(strand, cell, old.clone());
            }
        }
        if let Some(
            Runtime::Parameter(Parameter { value: held, .. })
            | Runtime::ThreadCell(ThreadCell { value: held, .. }),
        ) = self.store.runtime_mut(cell)
        {
            *held = value;
        }
    }

    /// The own values that a new thread starts with.
    pub(in crate::engine::machine) fn inheritance(&self, program: &Program) -> Value {
        let is_passed_on = |entry: &&Value| matches!(entry, Value::Pair(pair) if self.is_inherited(&pair.car) && !self.is_hidden(program, &pair.car));
        let own: Vec<_> =
            self.own_values(self.scheduler.current).items().filter(is_passed_on).cloned().collect();
        let bindings: Vec<_> = self.bindings_below(program, self.thread.frames.len()).collect();
        bindings.iter().rfold(Value::list(own), |list, binding| {
            with_association(&list, &binding.parameter, binding.value.clone())
        })
    }
}
