//! Parameters and thread cells.
//!
//! The binding in force is that of the nearest `parameterize` frame. With none, it is the thread's own value. The
//! main thread's is in the parameter or cell itself, and another thread lists those in which it differs.

use std::rc::Rc;

use super::{Contraction, Machine, Next, Thread};
use crate::builtins::{Body, Fault, Known, Reply, Template, is_parameter};
use crate::syntax::{Binder, Extent, Program, Rule};
use crate::value::thread_field::OWN;
use crate::value::{Entry, NodeId, Object, Runtime, Value, eq};

/// The value of a key in an association list.
fn associated<'v>(list: &'v Value, key: &Value) -> Option<&'v Value> {
    list.items().find_map(|entry| {
        if let Value::Pair(pair) = entry { eq(&pair.car, key).then_some(&pair.cdr) } else { None }
    })
}

fn with_association(list: &Value, key: &Value, value: Value) -> Value {
    let others = list.items().filter(|entry| !matches!(entry, Value::Pair(pair) if eq(&pair.car, key)));
    Value::list(others.cloned().chain([Value::cons(key.clone(), value)]).collect::<Vec<_>>())
}

impl Thread {
    /// Each `parameterize` binding, innermost first: the parameter, its frame's serial number, and where its value is.
    fn bindings<'t>(&'t self, program: &'t Program) -> impl Iterator<Item = (&'t Value, &'t Value, usize)> {
        self.watchers(program, 0).filter(|watcher| watcher.extent == Extent::Parameters).flat_map(|frame| {
            let (base, serial) =
                (self.frames[frame.depth].base as usize, &frame.operands[frame.operands.len() - 1]);
            frame
                .operands
                .chunks_exact(2)
                .enumerate()
                .rev()
                .map(move |(pair, binding)| (&binding[0], serial, base + 2 * pair + 1))
        })
    }
}

impl Machine {
    fn guard_of(&self, parameter: &Value) -> Option<Value> {
        Runtime::Parameter.of(&self.store, parameter).map(|fields| fields[1].clone()).filter(Value::is_true)
    }

    /// A built-in parameter checks a value as it does when it is called with one.
    fn check_bindings(&mut self) -> Reply<()> {
        for binding in self.thread.operands().to_vec().chunks(2) {
            match &binding[0] {
                other if !is_parameter(self.builtins, &self.store, other) => {
                    return Err(Fault::violation("extend-parameterization", "parameter?", self.show(other)));
                }
                Value::Primitive(primitive)
                    if let Body::Unfolds(body) = self.builtins.builtin(primitive).body =>
                {
                    drop(body(&mut self.call(primitive, &binding[1..], &[]))?)
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Puts the top frame's bindings in force, if there is nothing to show of that.
    pub(super) fn enter_parameters(&mut self, plain: NodeId) -> Option<Next> {
        self.check_bindings().ok().filter(|()| {
            self.thread.operands().chunks(2).all(|binding| self.guard_of(&binding[0]).is_none())
        })?;
        self.thread.note_extent(self.thread.frames.len() - 1);
        self.thread.frames.last_mut()?.node = plain;
        Some(Next::Return)
    }

    /// `(parameterize ([p v] ...) e)` → `(parameterize ([p (guard v)] ...) e)`
    pub(super) fn guard_parameters(
        &mut self,
        program: &Program,
        binders: &[Binder],
        guarded: NodeId,
    ) -> Contraction {
        self.check_bindings()?;
        let unguarded = self.builtins.known(Known::Values);
        let held = |binding: &[Value]| {
            [binding[0].clone(), self.guard_of(&binding[0]).unwrap_or(unguarded.clone()), binding[1].clone()]
        };
        let values: Vec<_> = self.thread.operands().chunks(2).flat_map(held).collect();
        binders.iter().zip(values).for_each(|(binder, value)| self.bind(program, *binder, value));
        Ok(self.proceed(program, Rule::Parameter, guarded))
    }

    /// `(p)` → the value in force, and `(p v)` → `(void)`, changing that
    pub(super) fn apply_parameter(
        &mut self,
        program: &Program,
        parameter: &Value,
        arguments: &[Value],
    ) -> Contraction {
        match (arguments, self.guard_of(parameter)) {
            ([value], Some(guard)) => Ok((
                Rule::Parameter,
                self.unfold(
                    program,
                    program.template(Template::Guarded),
                    vec![parameter.clone(), guard, value.clone()],
                ),
            )),
            ([] | [_], _) => self.use_cell(program, parameter, arguments.first().cloned()),
            _ => Err(Fault::arity(
                Some("parameter-procedure"),
                crate::value::Arity::between(0, 1),
                arguments.len(),
            )),
        }
    }

    pub(super) fn use_cell(&mut self, program: &Program, cell: &Value, value: Option<Value>) -> Contraction {
        let result = match value {
            Some(value) => self.set_cell(program, cell, value),
            None => self.cell_value(program, cell).unwrap_or_else(|| self.root_custodian()),
        };
        self.give(
            program,
            if is_parameter(self.builtins, &self.store, cell) { Rule::Parameter } else { Rule::Primitive },
            result,
        )
    }

    fn own_values(&self, strand: usize) -> &Value {
        let strand = &self.scheduler.strands[strand];
        let fields =
            strand.handle.as_ref().filter(|_| !strand.is_main()).and_then(|handle| self.store.fields(handle));
        fields.map_or(&self.scheduler.main_values, |(_, fields)| &fields[OWN])
    }

    fn set_own_value(&mut self, strand: usize, cell: &Value, value: Value) {
        let values = with_association(self.own_values(strand), cell, value);
        match self.scheduler.strands[strand]
            .handle
            .clone()
            .filter(|_| !self.scheduler.strands[strand].is_main())
        {
            Some(handle) => self.store.set_field(&handle, OWN, values),
            None => self.scheduler.main_values = values,
        }
    }

    fn is_inherited(&self, cell: &Value) -> bool {
        Runtime::ThreadCell.of(&self.store, cell).is_none_or(|fields| fields[1].is_true())
    }

    /// `None` for `current-custodian`, while that is the root.
    pub(super) fn cell_value(&self, program: &Program, cell: &Value) -> Option<Value> {
        let bound = self
            .thread
            .bindings(program)
            .find(|(parameter, ..)| eq(parameter, cell))
            .map(|(.., at)| &self.thread.values[at]);
        match (
            bound.or_else(|| associated(self.own_values(self.scheduler.current), cell)),
            cell,
            self.store.fields(cell),
        ) {
            (Some(value), ..) => Some(value.clone()),
            (.., Some((_, fields))) => {
                Some(fields[if self.scheduler.is_main() || self.is_inherited(cell) { 0 } else { 2 }].clone())
            }
            _ => match self.builtins.row_of(cell)?.known? {
                Known::OutputPort => Some(Runtime::Stdout.only()),
                Known::ErrorPort => Some(Runtime::Stderr.only()),
                _ => None,
            },
        }
    }

    fn set_cell(&mut self, program: &Program, cell: &Value, value: Value) -> Value {
        let binding = self
            .thread
            .bindings(program)
            .find(|(parameter, ..)| eq(parameter, cell))
            .map(|(_, serial, at)| (serial.clone(), at));
        match (binding, self.store.fields(cell).map(|(_, fields)| fields[0].clone())) {
            (Some((serial, at)), _) => {
                self.set_in_copies(program, cell, &serial, &value);
                (self.thread.values[at], self.disturbed) = (value, true);
            }
            (None, Some(old)) if self.scheduler.is_main() => {
                for strand in 0..self.scheduler.strands.len() {
                    if strand != self.scheduler.current
                        && self.is_inherited(cell)
                        && associated(self.own_values(strand), cell).is_none()
                    {
                        self.set_own_value(strand, cell, old.clone());
                    }
                }
                self.store.set_field(cell, 0, value);
            }
            (None, _) => self.set_own_value(self.scheduler.current, cell, value),
        }
        Value::Void
    }

    /// A continuation that has a copy of the frame shares its binding.
    fn set_in_copies(&mut self, program: &Program, parameter: &Value, serial: &Value, value: &Value) {
        let place = |entry: Entry| {
            let Entry::Object(key) = entry else { return None };
            let Object::Continuation(copy) = &self.store.stored(key).object else { return None };
            copy.frames
                .bindings(program)
                .find(|(bound, frame, _)| eq(bound, parameter) && eq(frame, serial))
                .map(|(.., at)| (key, at))
        };
        for (key, at) in
            self.store.object_keys().iter().filter_map(|key| place(Entry::Object(*key))).collect::<Vec<_>>()
        {
            if let Some(Object::Continuation(copy)) = self.store.object_mut(&Value::Object(key)) {
                Rc::make_mut(copy).get_mut().frames.values[at] = value.clone();
            }
        }
    }

    /// The own values that a new thread starts with.
    pub(super) fn inheritance(&self, program: &Program) -> Value {
        let own = self
            .own_values(self.scheduler.current)
            .items()
            .filter(|entry| matches!(entry, Value::Pair(pair) if self.is_inherited(&pair.car)));
        self.thread
            .bindings(program)
            .collect::<Vec<_>>()
            .into_iter()
            .rfold(Value::list(own.cloned().collect::<Vec<_>>()), |list, (parameter, _, at)| {
                with_association(&list, parameter, self.thread.values[at].clone())
            })
    }
}
