//! Where the values of parameters and thread cells are kept.
//!
//! The binding in force is that of the nearest `parameterize` frame. With none, it is the thread's own value. The
//! main thread's is in the parameter or cell itself, and another thread lists those in which it differs.

use std::rc::Rc;

use super::frames::Watch;
use super::{Machine, Next, Thread};
use crate::builtins::{self, Body, Fault, Known, Reply};
use crate::syntax::Program;
use crate::value::runtime::{Parameter, ThreadCell, ThreadHandle};
use crate::value::{NodeId, Object, ObjectKey, Runtime, System, Value, eq};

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

/// One clause of a `parameterize` that is in force.
struct Binding<'t> {
    parameter: &'t Value,
    value: &'t Value,
    /// That of its frame.
    serial: &'t Value,
    /// Where its value is on the stack.
    at: usize,
}

impl Thread {
    /// Innermost first.
    fn bindings<'t>(&'t self, program: &'t Program) -> impl Iterator<Item = Binding<'t>> {
        let of_frame = |depth: usize, bindings: &'t [[Value; 2]], serial| {
            let base = self.frames[depth].base as usize;
            let binding = move |(index, [parameter, value]): (usize, &'t [Value; 2])| Binding {
                parameter,
                value,
                serial,
                at: base + 2 * index + 1,
            };
            bindings.iter().enumerate().rev().map(binding)
        };
        let frames = self.watchers(program, 0).filter_map(move |frame| match frame.watch {
            Watch::Parameters { bindings, serial } => Some(of_frame(frame.depth, bindings, serial)),
            _ => None,
        });
        frames.flatten()
    }

    fn binding_of<'t>(&'t self, program: &'t Program, parameter: &Value) -> Option<Binding<'t>> {
        self.bindings(program).find(|binding| eq(binding.parameter, parameter))
    }
}

impl Machine {
    pub(super) fn is_parameter(&self, value: &Value) -> bool {
        builtins::is_parameter(self.builtins, &self.store, value)
    }

    pub(super) fn guard_of(&self, parameter: &Value) -> Option<Value> {
        self.store.get::<Parameter>(parameter)?.guard.clone()
    }

    /// Those of the top frame. A built-in parameter checks a value as it does when it is called with one.
    pub(super) fn check_bindings(&mut self) -> Reply<()> {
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
    pub(super) fn enter_parameters(&mut self, plain: NodeId) -> Option<Next> {
        self.check_bindings().ok()?;
        if self.thread.operands().iter().step_by(2).any(|parameter| self.guard_of(parameter).is_some()) {
            return None;
        }
        self.thread.note_extent(self.thread.frames.len() - 1);
        self.thread.become_form(plain);
        Some(Next::Return)
    }

    /// Reads a parameter or a thread cell, or with a value, sets it.
    pub(super) fn use_cell(&mut self, program: &Program, cell: &Value, value: Option<Value>) -> Value {
        let Some(value) = value else {
            return self.cell_value(program, cell).unwrap_or_else(|| self.root_custodian());
        };
        if let Some(Binding { serial, at, .. }) = self.thread.binding_of(program, cell) {
            self.set_in_copies(program, cell, &serial.clone(), &value);
            self.change_held_value(at, value);
        } else if self.scheduler.is_main() && matches!(cell, Value::Object(_)) {
            self.set_main_value(cell, value);
        } else {
            self.set_own_value(self.scheduler.current, cell, value);
        }
        Value::Void
    }

    /// `None` for `current-custodian`, while that is the root.
    pub(super) fn cell_value(&self, program: &Program, cell: &Value) -> Option<Value> {
        let bound = self.thread.binding_of(program, cell).map(|binding| binding.value);
        let own = bound.or_else(|| associated(self.own_values(self.scheduler.current), cell));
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
                _ => None,
            },
        }
    }

    /// The handle that has a thread's own values. The main thread's are the scheduler's to keep.
    fn keeper(&self, strand: usize) -> Option<&Value> {
        let strand = &self.scheduler.strands[strand];
        strand.handle.as_ref().filter(|_| !strand.is_main())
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

    /// A continuation that has a copy of the frame shares its binding.
    fn set_in_copies(&mut self, program: &Program, parameter: &Value, serial: &Value, value: &Value) {
        let place = |key: &ObjectKey| {
            let Object::Continuation(copy) = &self.store.stored(*key).object else { return None };
            let mut bindings = copy.frames.bindings(program);
            let shared =
                bindings.find(|binding| eq(binding.parameter, parameter) && eq(binding.serial, serial))?;
            Some((*key, shared.at))
        };
        let places: Vec<_> = self.store.object_keys().iter().filter_map(place).collect();
        for (key, at) in places {
            if let Some(Object::Continuation(copy)) = self.store.object_mut(&Value::Object(key)) {
                Rc::make_mut(copy).get_mut().frames.values[at] = value.clone();
            }
        }
    }

    /// The own values that a new thread starts with.
    pub(super) fn inheritance(&self, program: &Program) -> Value {
        let is_passed_on =
            |entry: &&Value| matches!(entry, Value::Pair(pair) if self.is_inherited(&pair.car));
        let own: Vec<_> =
            self.own_values(self.scheduler.current).items().filter(is_passed_on).cloned().collect();
        let bindings: Vec<_> = self.thread.bindings(program).collect();
        bindings.iter().rfold(Value::list(own), |list, binding| {
            with_association(&list, binding.parameter, binding.value.clone())
        })
    }
}
