//! Frames that watch over a body: what each holds, finding them, and continuation marks.

use crate::engine::machine::{Machine, Thread};
use crate::engine::syntax::{Extent, Op, Program};
use crate::engine::value::{FunctionId, Kind, System, Value, eq};

/// What a frame holds while its body runs. A `serial` tells a frame from all but its own copies.
#[derive(Clone, Copy)]
pub(in crate::engine::machine) enum Watch<'t> {
    Mark {
        key: &'t Value,
        value: &'t Value,
    },
    /// Each binding is a parameter and its value.
    Parameters {
        bindings: &'t [[Value; 2]],
        serial: &'t Value,
    },
    /// It hides the bindings that are further out.
    Parameterization {
        parameterization: &'t Value,
    },
    /// With no `tag`, it has the default one.
    Prompt {
        tag: Option<&'t Value>,
        handler: Option<&'t Value>,
    },
    Escape {
        continuation: &'t Value,
    },
    Wind {
        pre: &'t Value,
        post: &'t Value,
        serial: &'t Value,
    },
    Barrier {
        serial: &'t Value,
    },
    /// `with-handlers`
    Handlers {
        dispatch: FunctionId,
    },
    /// `call-with-exception-handler`
    Handler {
        handler: &'t Value,
    },
    /// A call of such a handler, whose own frame is `distance` further out. It is a barrier if it has a `serial`.
    Handling {
        exception: &'t Value,
        distance: usize,
        serial: Option<&'t Value>,
    },
    /// Which part of which contract the result is held to, and that signature's name if it is the language's own.
    Contract {
        obligation: &'t Value,
        result_name: &'t Value,
    },
    TestCase {
        name: Option<&'t Value>,
    },
    TestSuite {
        name: Option<&'t Value>,
    },
    RunTests,
    /// One that holds nothing.
    Other,
}

impl<'t> Watch<'t> {
    /// `held` is the values of the operands before the body.
    fn of(extent: Extent, held: &'t [Value]) -> Watch<'t> {
        match (extent, held) {
            (Extent::Mark, [key, value]) => Watch::Mark { key, value },
            (Extent::Parameters, [bindings @ .., serial]) => {
                Watch::Parameters { bindings: bindings.as_chunks().0, serial }
            }
            (Extent::Prompt, _) => Watch::Prompt { tag: held.first(), handler: held.get(1) },
            (Extent::Escape, [continuation]) => Watch::Escape { continuation },
            (Extent::Wind, [pre, post, serial]) => Watch::Wind { pre, post, serial },
            (Extent::Barrier, [serial]) => Watch::Barrier { serial },
            (Extent::Handlers { dispatch }, _) => Watch::Handlers { dispatch },
            (Extent::Handler, [handler]) => Watch::Handler { handler },
            (Extent::Handling | Extent::Uncaught, [exception, Value::Fix(distance), serial]) => {
                Watch::Handling {
                    exception,
                    distance: *distance as usize,
                    serial: Some(serial).filter(|serial| serial.is_true()),
                }
            }
            (Extent::Parameterization, [parameterization]) => Watch::Parameterization { parameterization },
            (Extent::Contract, [obligation, result_name]) => Watch::Contract { obligation, result_name },
            (Extent::TestCase, _) => Watch::TestCase { name: held.first() },
            (Extent::TestSuite, _) => Watch::TestSuite { name: held.first() },
            (Extent::RunTests, _) => Watch::RunTests,
            _ => Watch::Other,
        }
    }

    pub fn is_barrier(&self) -> bool {
        matches!(self, Watch::Barrier { .. } | Watch::Handling { serial: Some(_), .. })
    }

    pub fn binds_parameters(&self) -> bool {
        matches!(self, Watch::Parameters { .. } | Watch::Parameterization { .. })
    }

    pub fn is_prompt_for(&self, wanted: &Value) -> bool {
        matches!(self, Watch::Prompt { tag, .. } if eq(tag.unwrap_or(&System::DefaultTag.only()), wanted))
    }
}

/// A frame whose body is running.
#[derive(Clone, Copy)]
pub(in crate::engine::machine) struct Watcher<'t> {
    pub depth: usize,
    pub watch: Watch<'t>,
}

impl Watcher<'_> {
    pub fn is_copy_of(&self, other: &Watcher) -> bool {
        match (self.watch, other.watch) {
            (Watch::Wind { serial: a, .. }, Watch::Wind { serial: b, .. })
            | (Watch::Handling { serial: Some(a), .. }, Watch::Handling { serial: Some(b), .. })
            | (Watch::Barrier { serial: a }, Watch::Barrier { serial: b }) => eq(a, b),
            _ => false,
        }
    }
}

impl Thread {
    /// `None` unless the frame at `depth` watches over a body that is running.
    pub(in crate::engine::machine) fn watch_at(&self, program: &Program, depth: usize) -> Option<Watch<'_>> {
        match program[self.frames[depth].node].op {
            Op::Extent(extent) if self.is_in_body(program, depth) => {
                Some(Watch::of(extent, self.values_of(depth)))
            }
            _ => None,
        }
    }

    /// The redex, if it is a frame whose body has finished.
    pub(in crate::engine::machine) fn finished_watch(&self, program: &Program) -> Watch<'_> {
        match self.redex().map(|redex| &program[redex].op) {
            Some(Op::Extent(extent)) if let [held @ .., _] = self.operands() => Watch::of(*extent, held),
            _ => Watch::Other,
        }
    }

    /// Those from depth `floor` on, innermost first.
    pub(in crate::engine::machine) fn watchers<'t>(
        &'t self,
        program: &'t Program,
        floor: usize,
    ) -> impl Iterator<Item = Watcher<'t>> {
        let present = self.extents.partition_point(|depth| (*depth as usize) < self.frames.len());
        let depths = self.extents[..present].iter().rev().map(|depth| *depth as usize);
        depths
            .take_while(move |depth| *depth >= floor)
            .filter_map(|depth| Some(Watcher { depth, watch: self.watch_at(program, depth)? }))
    }

    /// Whether a frame outside that at `depth` has a say in what its body does. The languages with signatures, whose
    /// frames could be very many, have no such form.
    pub fn is_watched_at(&self, program: &Program, depth: usize) -> bool {
        let has_a_say = |frame: Watcher| frame.depth < depth && !matches!(frame.watch, Watch::Other);
        program.contracts.is_empty() && self.watchers(program, 0).any(has_a_say)
    }

    /// The `dynamic-wind` frames and the barriers from depth `floor` on, outermost first.
    pub(in crate::engine::machine) fn guards<'t>(
        &'t self,
        program: &'t Program,
        floor: usize,
    ) -> Vec<Watcher<'t>> {
        let is_guard =
            |frame: &Watcher| matches!(frame.watch, Watch::Wind { .. }) || frame.watch.is_barrier();
        let mut guards: Vec<_> = self.watchers(program, floor).filter(is_guard).collect();
        guards.reverse();
        guards
    }
}

impl Machine {
    /// The frame with the key of the top frame's mark, among those that the top frame is in tail position of.
    pub(in crate::engine::machine) fn replaced_mark(&self, program: &Program) -> Option<usize> {
        let thread = &self.thread;
        for depth in (0..thread.frames.len() - 1).rev() {
            let node = &program[thread.frames[depth].node];
            let held = thread.values_of(depth);
            let Op::Extent(extent) = node.op else { return None };
            match Watch::of(extent, held) {
                _ if held.len() + 1 != node.operands.len() => return None,
                Watch::Mark { key, .. } if eq(key, &thread.operands()[0]) => return Some(depth),
                Watch::Mark { .. } | Watch::Parameters { .. } | Watch::Parameterization { .. } => {}
                _ => return None,
            }
        }
        None
    }

    /// The marks from depth `floor` on. Those in tail position of each other are one frame's, with each key once.
    pub(in crate::engine::machine) fn marks(&self, program: &Program, floor: usize) -> Value {
        let mut frames: Vec<Vec<(&Value, &Value)>> = Vec::new();
        let mut inner = None;
        for Watcher { depth, watch } in self.thread.watchers(program, floor) {
            if !matches!(watch, Watch::Mark { .. }) && !watch.binds_parameters() {
                continue;
            }
            if inner.replace(depth) != Some(depth + 1) {
                frames.push(Vec::new());
            }
            if let Watch::Mark { key, value } = watch
                && let Some(frame) = frames.last_mut()
                && frame.iter().all(|(known, _)| !eq(known, key))
            {
                frame.push((key, value));
            }
        }
        frames.retain(|frame| !frame.is_empty());
        let listed = |frame: Vec<(&Value, &Value)>| {
            Value::list(frame.into_iter().map(|(key, value)| Value::cons(key.clone(), value.clone())))
        };
        Value::record(Kind::System(System::MarkSet), frames.into_iter().map(listed).collect::<Vec<_>>())
    }

    pub(in crate::engine::machine) fn first_mark(&self, program: &Program, wanted: &Value) -> Option<Value> {
        let default = System::DefaultTag.only();
        let mut within =
            self.thread.watchers(program, 0).take_while(|frame| !frame.watch.is_prompt_for(&default));
        within.find_map(|frame| match frame.watch {
            Watch::Mark { key, value } if eq(key, wanted) => Some(value.clone()),
            _ => None,
        })
    }
}
