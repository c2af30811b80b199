//! Pushing, popping and looking into the stacks of one thread.

use crate::engine::syntax::{Program, Slot};
use crate::engine::value::{Env, Focus, Frame, LocationKey, NodeId, Thread, Value};

/// Slots above the last activation are kept up to this many. A sprint may use their locations again.
const SPARE_SLOTS: usize = 256;

impl Thread {
    /// How many frames are around the redex.
    pub fn depth(&self) -> usize {
        self.frames.len() - usize::from(self.focus == Focus::Frame)
    }

    /// How many values lie beneath those of the redex.
    pub(super) fn redex_height(&self) -> usize {
        match self.focus {
            Focus::Frame => self.top().base as usize,
            Focus::Finished => 0,
            Focus::Leaf(_) | Focus::Idle => self.values.len(),
        }
    }

    pub fn redex(&self) -> Option<NodeId> {
        match self.focus {
            Focus::Leaf(node) => Some(node),
            Focus::Frame => Some(self.top().node),
            Focus::Finished | Focus::Idle => None,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(self.frames.as_slice())
            + size_of_val(self.values.as_slice())
            + size_of_val(self.slots.as_slice())
    }

    #[inline]
    pub(super) fn top(&self) -> Frame {
        self.frames[self.frames.len() - 1]
    }

    /// The values that the frame at `depth` has been given.
    #[inline]
    pub fn values_of(&self, depth: usize) -> &[Value] {
        let end = self.frames.get(depth + 1).map_or(self.values.len(), |above| above.base as usize);
        &self.values[self.frames[depth].base as usize..end]
    }

    #[inline]
    pub(super) fn last_value(&self) -> &Value {
        &self.values[self.values.len() - 1]
    }

    /// The top frame keeps its values, and stands for another form.
    pub(super) fn become_form(&mut self, node: NodeId) {
        if let Some(frame) = self.frames.last_mut() {
            frame.node = node;
        }
    }

    /// The values of the top frame.
    #[inline]
    pub(super) fn operands(&self) -> &[Value] {
        &self.values[self.top().base as usize..]
    }

    #[inline]
    pub fn location(&self, env: Env, slot: Slot) -> LocationKey {
        self.slots[(env.start + slot.0) as usize]
    }

    #[inline]
    pub(super) fn push_frame(&mut self, node: NodeId) {
        self.frames.push(Frame { node, base: self.values.len() as u32, env: self.env });
    }

    pub(super) fn push_extent(&mut self, node: NodeId) {
        self.note_extent(self.frames.len());
        self.push_frame(node);
    }

    /// Puts a watching frame, which holds `held`, just outside the top one.
    pub(super) fn wrap_top_frame<const N: usize>(&mut self, node: NodeId, held: [Value; N]) {
        let Some(inner) = self.frames.pop() else { return };
        self.note_extent(self.frames.len());
        self.frames.push(Frame { node, ..inner });
        self.frames.push(Frame { base: inner.base + N as u32, ..inner });
        self.values.splice(inner.base as usize..inner.base as usize, held);
    }

    /// No frame further in than `depth` is one that watches over a body.
    pub(super) fn note_extent(&mut self, depth: usize) {
        self.extents.truncate(self.extents.partition_point(|known| (*known as usize) < depth));
        self.extents.push(depth as u32);
    }

    /// Drops the frames from `depth` on, and their values.
    pub(super) fn drop_frames(&mut self, depth: usize) {
        self.frames.truncate(depth + 1);
        if self.frames.len() > depth {
            self.pop_frame();
        }
    }

    /// Drops the top frame and its values.
    #[inline(always)]
    pub(super) fn pop_frame(&mut self) {
        if let Some(frame) = self.frames.pop() {
            self.drop_values(frame.base as usize);
        }
    }

    #[inline(always)]
    pub(super) fn drop_values(&mut self, from: usize) {
        while self.values.len() > from
            && let Some(last) = self.values.last()
        {
            if last.is_shared() { drop(self.values.pop()) } else { std::mem::forget(self.values.pop()) }
        }
    }

    /// Drops the top frame, and gives its values.
    pub(super) fn take_operands(&mut self) -> Vec<Value> {
        let base = self.frames.pop().map_or(0, |frame| frame.base as usize);
        self.values.split_off(base)
    }

    /// Starts an activation of `size` slots. It reuses those of any that no frame is waiting in, which is
    /// why a tail call takes no space.
    #[inline(always)]
    pub(super) fn activate(&mut self, size: usize) {
        let start = self.frames.last().map_or(0, |frame| frame.env.end);
        let end = start as usize + size;
        self.slots.truncate(end + SPARE_SLOTS);
        while self.slots.len() < end {
            self.slots.push(LocationKey::default());
        }
        self.env.start = start;
        self.env.end = start + size as u32;
    }

    /// Whether no frame is waiting in the present activation.
    #[inline(always)]
    pub(super) fn is_in_tail_position(&self) -> bool {
        self.frames.last().map_or(0, |frame| frame.env.end) == self.env.start
    }

    /// Whether the body of the frame at `depth`, its last operand, is what is running inside it.
    pub(super) fn is_in_body(&self, program: &Program, depth: usize) -> bool {
        depth < self.depth()
            && self.values_of(depth).len() + 1 == program[self.frames[depth].node].operands.len()
    }
}
