//! Finding the calls that the frames around a redex belong to, by looking back a slice at a time.

use std::ops::ControlFlow;

use crate::engine::snapshot::{Class, Snapshot, Term, Token, View};
use crate::engine::trace::Trace;

const LARGEST_SLICE: u64 = 8192;
const CALL: View = View { layers: 0, value: 400, code: 40, budget: None, entries: 0, garbage: false };

/// A call whose body is still being evaluated.
pub struct OpenCall {
    /// How many frames were around it.
    pub depth: usize,
    pub term: Term,
}

pub struct OpenCalls {
    /// Innermost first.
    pub found: Vec<OpenCall>,

    /// The steps from here on have been looked at, and no step before `earliest` need be.
    reached: u64,
    earliest: u64,
    /// The frames from this depth on were made after `reached`.
    shallowest: usize,
    outermost_shown: usize,
    slice: u64,
}

impl OpenCalls {
    pub fn of(snapshot: &Snapshot) -> OpenCalls {
        OpenCalls {
            found: Vec::new(),

            reached: snapshot.number,
            earliest: snapshot.form_start,
            shallowest: snapshot.expression.depth() + 1,
            outermost_shown: snapshot.expression.folded_layers,
            slice: 512,
        }
    }

    pub fn is_complete(&self) -> bool {
        self.reached <= self.earliest || self.shallowest <= self.outermost_shown
    }

    pub fn advance(&mut self, trace: &mut dyn Trace) {
        let slice = self.slice.min(trace.steps_in_a_slice(self.reached));
        let start = self.reached.saturating_sub(slice).max(self.earliest);
        let mut steps = Vec::new();
        trace.scan(start..self.reached, None, &mut |scanned| {
            steps.push((scanned.number, scanned.depth, scanned.step.kept, scanned.step.callee.clone()));
            ControlFlow::Continue(())
        });
        let mut open = Vec::new();
        for (number, depth, kept, callee) in steps.into_iter().rev() {
            self.shallowest = self.shallowest.min(kept);
            if let Some(callee) = callee.filter(|_| depth < self.shallowest && !self.is_complete()) {
                self.shallowest = depth;
                open.push((number, depth, callee));
            }
        }
        let inner = self.found.len();
        for (number, depth, callee) in open.into_iter().rev() {
            trace.scan(number..number + 1, Some(CALL), &mut |scanned| {
                let arguments = scanned.redex.map(Term::parts).unwrap_or_default().into_iter().skip(1);
                let round = crate::engine::source::Bracket::Round;
                let head = [Token::Open(round), Token::Atom(Class::Name, callee.clone())];
                let tokens = head
                    .into_iter()
                    .chain(arguments.flat_map(|argument| argument.0))
                    .chain([Token::Close(round)]);
                self.found.insert(inner, OpenCall { depth, term: Term(tokens.collect()) });
                ControlFlow::Break(())
            });
        }
        self.reached = start;
        self.slice = (2 * self.slice).min(LARGEST_SLICE);
    }
}
