//! Frames that watch over a body: finding them, leaving them, and continuation marks.

use super::{Contraction, Machine, Next, Thread};
use crate::builtins::{Problem, Search, Template};
use crate::syntax::{Extent, Node, Op, Program, Rule};
use crate::value::{Focus, Kind, Runtime, Value, eq};

/// A frame whose body is running.
#[derive(Clone, Copy)]
pub(super) struct Watcher<'t> {
    pub depth: usize,
    pub extent: Extent,
    pub operands: &'t [Value],
}

impl Thread {
    /// Those from depth `floor` on, innermost first.
    pub(super) fn watchers<'t>(
        &'t self,
        program: &'t Program,
        floor: usize,
    ) -> impl Iterator<Item = Watcher<'t>> {
        let pushed =
            &self.extents[..self.extents.partition_point(|depth| (*depth as usize) < self.frames.len())];
        pushed.iter().rev().map(|depth| *depth as usize).take_while(move |depth| *depth >= floor).filter_map(
            |depth| match program[self.frames[depth].node].op {
                Op::Extent(extent) if self.is_in_body(program, depth) => {
                    Some(Watcher { depth, extent, operands: self.values_of(depth) })
                }
                _ => None,
            },
        )
    }
}

impl Machine {
    /// `(form ... v)` → `v`, once the body is finished.
    pub(super) fn leave_extent(&mut self, program: &Program, node: &Node, extent: Extent) -> Contraction {
        match (extent, self.thread.operands()) {
            (Extent::Mark, [_, _]) => Ok(self.replace_mark(program, node)),
            // (winding pre v post) → (begin0 v (post))
            (Extent::Wind, [_, post, _, value]) => Ok((
                Rule::Wind,
                self.unfold(program, program.template(Template::Unwind), vec![value.clone(), post.clone()]),
            )),
            // What a handler returns is raised in its turn.
            (Extent::Handling, [.., value]) => Err(Problem::Raised(value.clone(), Search::Anyone).into()),
            (
                Extent::Check | Extent::TestCase | Extent::TestSuite | Extent::SuiteMember | Extent::RunTests,
                _,
            ) => self.leave_test(program, extent),
            _ => self.leave(program, Rule::Return),
        }
    }

    /// The frame with the key of the top frame's mark, among those that the top frame is in tail position of.
    pub(super) fn replaced_mark(&self, program: &Program) -> Option<usize> {
        let thread = &self.thread;
        let in_tail = (0..thread.frames.len() - 1)
            .rev()
            .map(|depth| (depth, &program[thread.frames[depth].node], thread.values_of(depth)));
        let mut marks = in_tail.take_while(|(_, node, values)| {
            matches!(node.op, Op::Extent(Extent::Mark | Extent::Parameters))
                && values.len() + 1 == node.operands.len()
        });
        marks
            .find(|(_, node, values)| {
                matches!(node.op, Op::Extent(Extent::Mark)) && eq(&values[0], &thread.operands()[0])
            })
            .map(|(depth, ..)| depth)
    }

    /// `(with-continuation-mark k v (with-continuation-mark k w e))` → `(with-continuation-mark k w e)`
    fn replace_mark(&mut self, program: &Program, node: &Node) -> (Rule, Next) {
        if let Some(depth) = self.replaced_mark(program) {
            let base = self.thread.frames[depth].base as usize;
            self.thread.values[base + 1] = self.thread.operands()[1].clone();
            self.land_at(depth, base);
        }
        self.proceed(program, Rule::Mark, node.operands[2])
    }

    /// The step's result takes the place of more than its redex.
    pub(super) fn land_at(&mut self, depth: usize, height: usize) {
        self.landing.iter_mut().for_each(|landing| (landing.depth, landing.height) = (depth, height));
    }

    /// The marks from depth `floor` on. Those in tail position of each other are one frame's, with each key once.
    pub(super) fn marks(&self, program: &Program, floor: usize) -> Value {
        let (mut frames, mut inner) = (Vec::<Vec<&[Value]>>::new(), None);
        for Watcher { depth, extent, operands } in self
            .thread
            .watchers(program, floor)
            .filter(|watcher| matches!(watcher.extent, Extent::Mark | Extent::Parameters))
        {
            if inner.replace(depth) != Some(depth + 1) {
                frames.push(Vec::new());
            }
            let frame = frames.last_mut().filter(|frame| {
                extent == Extent::Mark && frame.iter().all(|mark| !eq(&mark[0], &operands[0]))
            });
            frame.into_iter().for_each(|frame| frame.push(operands));
        }
        let listed = |frame: &Vec<&[Value]>| {
            Value::list(frame.iter().map(|mark| Value::cons(mark[0].clone(), mark[1].clone())))
        };
        Value::record(
            Kind::Runtime(Runtime::MarkSet),
            frames.iter().filter(|frame| !frame.is_empty()).map(listed).collect::<Vec<_>>(),
        )
    }

    pub(super) fn first_mark(&self, program: &Program, key: &Value) -> Option<Value> {
        let is_default_prompt = |watcher: &Watcher| {
            watcher.extent == Extent::Prompt
                && watcher.operands.first().is_none_or(|tag| eq(tag, &Runtime::DefaultTag.only()))
        };
        let mut marks = self.thread.watchers(program, 0).take_while(|watcher| !is_default_prompt(watcher));
        marks
            .find(|watcher| watcher.extent == Extent::Mark && eq(&watcher.operands[0], key))
            .map(|mark| mark.operands[1].clone())
    }

    /// Drops the redex and the frames from `depth` on, for something else to take their place.
    pub(super) fn drop_to(&mut self, program: &Program, depth: usize) {
        self.thread.redex().into_iter().for_each(|redex| self.note_site(program, redex));
        self.thread.drop_frames(depth);
        self.thread.focus = Focus::Finished;
        self.land_at(depth, self.thread.values.len());
    }
}
