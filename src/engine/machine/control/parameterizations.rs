//! The bindings of parameters that are in force, and the copies of them that continuations and parameterizations keep.

use std::rc::Rc;

use super::frames::{Watch, Watcher};
use crate::engine::builtins::Template;
use crate::engine::machine::{Machine, Thread};
use crate::engine::syntax::Program;
use crate::engine::value::runtime::Parameterization;
use crate::engine::value::{Bound, Object, Outside, Runtime, Value, eq};

impl Bound {
    fn is_copy_of(&self, other: &Bound) -> bool {
        eq(&self.parameter, &other.parameter) && eq(&self.serial, &other.serial)
    }
}

impl Thread {
    /// Where on the stack the copies of a binding have their values.
    fn places_of(&self, program: &Program, bound: &Bound) -> Vec<usize> {
        let place = |frame: Watcher| {
            let Watch::Parameters { bindings, serial } = frame.watch else { return None };
            let index = bindings.iter().rposition(|[parameter, _]| eq(parameter, &bound.parameter))?;
            eq(serial, &bound.serial).then_some(self.frames[frame.depth].base as usize + 2 * index + 1)
        };
        self.watchers(program, 0).filter_map(place).collect()
    }
}

impl Machine {
    /// The frames outside `depth` whose bindings count there, innermost first.
    fn binders_below<'m>(&'m self, program: &'m Program, depth: usize) -> impl Iterator<Item = Watch<'m>> {
        let mut is_complete = false;
        let outside = self
            .thread
            .watchers(program, 0)
            .filter(move |frame| frame.depth < depth)
            .map(|frame| frame.watch);
        outside.take_while(move |watch| {
            !std::mem::replace(&mut is_complete, matches!(watch, Watch::Parameterization { .. }))
        })
    }

    /// Innermost first.
    pub(in crate::engine::machine) fn bindings_below<'m>(
        &'m self,
        program: &'m Program,
        depth: usize,
    ) -> impl Iterator<Item = Bound> + 'm {
        self.binders_below(program, depth).flat_map(|watch| match watch {
            Watch::Parameters { bindings, serial } => {
                let bound = |[parameter, value]: &[Value; 2]| Bound {
                    parameter: parameter.clone(),
                    value: value.clone(),
                    serial: serial.clone(),
                };
                bindings.iter().rev().map(bound).collect()
            }
            Watch::Parameterization { parameterization }
                if let Some(Parameterization { bindings }) = self.store.get(parameterization) =>
            {
                bindings.clone()
            }
            _ => Vec::new(),
        })
    }

    pub(in crate::engine::machine) fn binding_of(
        &self,
        program: &Program,
        parameter: &Value,
    ) -> Option<Bound> {
        self.bindings_below(program, self.thread.frames.len()).find(|bound| eq(&bound.parameter, parameter))
    }

    fn has_parameterization_below(&self, program: &Program, depth: usize) -> bool {
        self.binders_below(program, depth).any(|watch| matches!(watch, Watch::Parameterization { .. }))
    }

    /// Whether the thread has its value from a `parameterize` around its creation, which a parameterization hides.
    pub(in crate::engine::machine) fn is_hidden(&self, program: &Program, parameter: &Value) -> bool {
        self.scheduler.strands[self.scheduler.current].bound.iter().any(|bound| eq(bound, parameter))
            && self.has_parameterization_below(program, self.thread.frames.len())
    }

    /// The whole parameterization outside `depth`, with each parameter once.
    fn parameterization_below(&self, program: &Program, depth: usize) -> Vec<Bound> {
        let strand = &self.scheduler.strands[self.scheduler.current];
        let inherited =
            strand.bound.iter().filter(|_| !self.has_parameterization_below(program, depth)).filter_map(
                |parameter| {
                    // No frame has a negative number.
                    let serial = Value::Fix(-(strand.id as i64));
                    Some(Bound {
                        parameter: parameter.clone(),
                        value: self.own_value(parameter)?.clone(),
                        serial,
                    })
                },
            );
        let mut whole: Vec<Bound> = Vec::new();
        for bound in self.bindings_below(program, depth).chain(inherited) {
            if whole.iter().all(|inner| !eq(&inner.parameter, &bound.parameter)) {
                whole.push(bound);
            }
        }
        whole
    }

    pub(in crate::engine::machine) fn bindings_in_force(&self, program: &Program) -> Vec<Bound> {
        self.parameterization_below(program, self.thread.frames.len())
    }

    /// What a continuation of the frames from `floor` on must take along.
    pub(in crate::engine::machine) fn outside_of(&self, program: &Program, floor: usize) -> Option<Outside> {
        let outermost =
            self.thread.watchers(program, floor).filter(|frame| frame.watch.binds_parameters()).last();
        let depth = match outermost {
            _ if floor == 0 && !self.scheduler.is_main() => 0,
            Some(Watcher { depth, watch: Watch::Parameters { .. } }) => depth - floor,
            _ => return None,
        };
        Some(Outside { depth, bindings: self.parameterization_below(program, floor) })
    }

    /// Puts these bindings in force for the frames that come next, unless they are so already.
    pub(in crate::engine::machine) fn restore_bindings(&mut self, program: &Program, bindings: &[Bound]) {
        let present = self.bindings_in_force(program);
        if present.len() != bindings.len() || !present.iter().zip(bindings).all(|(a, b)| a.is_copy_of(b)) {
            let parameterization = self.store.make(Parameterization { bindings: bindings.to_vec() });
            self.push_template_frame(program, Template::Parameterized, parameterization);
        }
    }

    /// Gives every copy of a binding its new value.
    pub(in crate::engine::machine) fn rebind(&mut self, program: &Program, new: &Bound) {
        for at in self.thread.places_of(program, new) {
            self.change_held_value(at, new.value.clone());
        }
        let has_copy = |bindings: &[Bound]| bindings.iter().any(|bound| bound.is_copy_of(new));
        let update = |bindings: &mut [Bound]| {
            for bound in bindings.iter_mut().filter(|bound| bound.is_copy_of(new)) {
                bound.value = new.value.clone();
            }
        };
        for key in self.store.object_keys().to_vec() {
            let object = Value::Object(key);
            match &self.store.stored(key).object {
                Object::Runtime(runtime) if matches!(&***runtime, Runtime::Parameterization(whole) if has_copy(&whole.bindings)) =>
                {
                    self.store.change(&object, |whole: &mut Parameterization| update(&mut whole.bindings));
                }
                Object::Continuation(copy) => {
                    let places = copy.frames.places_of(program, new);
                    let is_affected = !places.is_empty()
                        || copy.outside.as_ref().is_some_and(|outside| has_copy(&outside.bindings));
                    if is_affected && let Some(Object::Continuation(copy)) = self.store.object_mut(&object) {
                        let copy = Rc::make_mut(copy).get_mut();
                        for at in places {
                            copy.frames.values[at] = new.value.clone();
                        }
                        update(copy.outside.as_mut().map_or(&mut [], |outside| &mut outside.bindings));
                    }
                }
                _ => {}
            }
        }
    }
}
