//! States as readers get them: plain data, with nothing of the machine in it.
//!
//! [`Observer`] reads a machine back into a [`State`]. A saved trace yields the same type, so no reader can
//! tell which it has.

mod abridge;
mod capture;
mod change;
pub mod code;
mod entry_name;
mod figure;
mod names;
mod observe;
mod oversize;
mod parse;
mod parts;
mod readback;
mod term;
mod values;

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

use compact_str::CompactString;

use crate::engine::builtins::{Limit, Output};
use crate::engine::machine::{Machine, Outcome};
use crate::engine::source::Span;
use crate::engine::syntax::Rule;
use crate::engine::value::Access;

pub use change::{Change, Changes, Edit};
pub use entry_name::{EntryName, Owner};
pub use figure::Figure;
pub use observe::{Known, Observer, Replacement};
pub use oversize::SizeWatch;
pub use parse::{Unreadable, block_comment_length};
pub use term::{Class, Mark, ObjectId, PartNumber, Term, Token};

/// The text of a name.
pub type Name = CompactString;

/// How much of a state is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    /// The innermost frames of the continuation.
    pub layers: usize,
    /// Tokens of one value, and of the code in one term.
    pub value: usize,
    pub code: usize,
    pub budget: Option<Budget>,
    /// The oldest and the newest entries of each kind, besides any that are mentioned or touched.
    pub entries: usize,
    /// Whether to find out which entries are garbage.
    pub garbage: bool,
}

impl View {
    /// Everything, up to a size that only a value with a great deal of sharing reaches.
    pub const WHOLE: View = View {
        layers: usize::MAX,
        value: 1 << 23,
        code: 1 << 23,
        budget: None,
        entries: usize::MAX,
        garbage: false,
    };
}

/// Holds all the terms of a state to the memory that the program has left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget {
    /// The bytes that may be used besides.
    pub margin: usize,
    /// How many times its own size a state takes up in its reader's hands.
    pub copies: usize,
    /// How many times over long text counts, since that may be kept for longer.
    pub text_weight: usize,
}

impl Budget {
    pub fn tokens(self, machine: &Machine) -> usize {
        machine.memory_left().saturating_add(self.margin) / self.copies / size_of::<Token>()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub snapshot: Snapshot,
    pub exit: Exit,
    /// What the program writes on leaving this state.
    pub output: Vec<Output>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Exit {
    Step(Step),
    End(Outcome),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub rule: Rule,
    /// The name of the user's function that it applies.
    pub callee: Option<Name>,
    /// What its result turns on, if a state does not show that.
    pub note: Option<String>,
    /// The verdict, if it ends a test.
    pub judgement: Option<crate::engine::machine::Judgement>,
    /// The expressions that have fewer frames than this around them are still being evaluated afterwards.
    pub kept: usize,
    /// How many of the frames around the redex it drops, as a `raise` does.
    pub dropped: usize,
    /// Whether it leaves one top-level form for the next.
    pub ends_form: bool,
    /// What takes the redex's place. `None` if the redex was a whole form, which is now gone.
    pub result: Option<Term>,
    /// The first few pictures in that, and in the redex.
    pub figures: Vec<Figure>,
    pub touched: Vec<(EntryName, Access)>,
    /// The garbage that was collected afterwards.
    pub collected: Vec<Name>,
}

impl State {
    pub fn step(&self) -> Option<&Step> {
        if let Exit::Step(step) = &self.exit { Some(step) } else { None }
    }

    pub fn outcome(&self) -> Option<&Outcome> {
        if let Exit::End(outcome) = &self.exit { Some(outcome) } else { None }
    }

    /// Makes this the last state, and an empty one, because it is too large to write.
    pub fn give_up(&mut self) {
        let Snapshot { number, form, form_start, written, .. } = self.snapshot;
        let outcome = Outcome::of(Limit::State.diagnostic(None, number));
        *self = State {
            snapshot: Snapshot { number, form, form_start, written, ..Snapshot::default() },
            exit: Exit::End(outcome),
            output: Vec::new(),
        };
    }

    /// Adds what this state shows of the run's course. Each state is to be added in turn.
    pub fn add_to(&self, outline: &mut crate::engine::machine::Outline) {
        let Snapshot { number, form_start, expression, .. } = &self.snapshot;
        if let Some(span) = expression.span.filter(|_| number == form_start) {
            outline.begin_form(*number, span);
        }
        if let Some(judgement) = self.step().and_then(|step| step.judgement.as_ref()) {
            outline.add_verdict(judgement.passed, number + 1);
        }
    }

    pub fn has_folded_result(&self) -> bool {
        self.step()
            .and_then(|step| step.result.as_ref())
            .is_some_and(|result| result.0.contains(&Token::FOLDED))
    }

    /// Whether it is what [`give_up`](Self::give_up) leaves.
    pub fn is_given_up(&self) -> bool {
        self.snapshot.expression.focus.is_none()
            && self.outcome().is_some_and(|outcome| outcome.problem.is_some())
    }

    /// The room that all its terms take, in tokens.
    pub fn size(&self) -> usize {
        self.terms().map(Term::size).sum()
    }

    /// The same terms as [`terms`](Self::terms).
    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let Snapshot { objects, defined, threads, expression, .. } = &mut self.snapshot;
        let entries =
            objects.shown.iter_mut().chain(&mut defined.shown).map(|entry| Rc::make_mut(&mut entry.term));
        let layers = expression.layers.iter_mut().flat_map(|layer| match layer {
            Layer::Around(term) => [].iter_mut().chain([Rc::make_mut(term)]),
            Layer::Lifted { later, body } => later.iter_mut().chain([Rc::make_mut(body)]),
        });
        let parked = threads.iter_mut().flat_map(|thread| &mut thread.evaluate);
        let result = if let Exit::Step(step) = &mut self.exit { step.result.as_mut() } else { None };
        entries.chain(layers).chain(&mut expression.focus).chain(parked).chain(result)
    }

    /// Every term that a dump of it may have.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let entries = self.snapshot.objects.shown.iter().chain(&self.snapshot.defined.shown);
        let result = self.step().and_then(|step| step.result.as_ref());
        entries.map(|entry| &*entry.term).chain(self.snapshot.expression_terms()).chain(result)
    }

    /// Whether the snapshot's focus is a redex: one that takes a step, or one that fails.
    pub fn has_redex(&self) -> bool {
        self.outcome()
            .is_none_or(|outcome| outcome.problem.as_ref().is_some_and(|problem| problem.span.is_some()))
    }

    /// The forms under `evaluate:`, with the redex and the last result marked.
    pub fn evaluate(&self) -> Vec<Term> {
        self.snapshot.expression.assemble(self.has_redex())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Snapshot {
    pub number: u64,
    /// The index of the top-level form.
    pub form: usize,
    /// The state in which that form began.
    pub form_start: u64,
    /// How many bytes the program has written so far.
    pub written: usize,
    pub objects: Definitions,
    pub defined: Definitions,
    /// That of the thread that moves next.
    pub expression: Expression,
    /// Every thread that has not finished, once the program has made one.
    pub threads: Vec<ThreadState>,
    /// Whether anything was left out because of the [`View`].
    pub folded: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Definitions {
    pub shown: Vec<Definition>,
    pub total: usize,
    /// How many of them all are garbage, if the [`View`] asks.
    pub garbage: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub name: EntryName,
    /// Usually `(define name value)`. Neighbouring states may share it.
    pub term: Rc<Term>,
    /// Its place among all the entries of its kind.
    pub index: usize,
    /// Whether it is at the top level, and so never garbage.
    pub pinned: bool,
    pub garbage: bool,
}

impl Definition {
    /// Whether it is `(define name value)`, rather than the definition of a function, a type or a macro.
    pub fn is_variable(&self) -> bool {
        matches!(&self.term.0[..], [_, form, Token::Atom(..), ..] if form.text() == "define")
    }

    /// Whether it is a procedure, or a name for one.
    pub fn is_procedure(&self) -> bool {
        match &self.term.0[..] {
            _ if self.name.object().is_some_and(|object| object.is_procedure) => true,
            [_, form, Token::Open(_), ..] => form.text() == "define",
            [_, _, _, Token::Atom(Class::Object(object), _), _] => object.is_procedure,
            [_, _, _, Token::Open(_), form, ..] => matches!(form.text(), "lambda" | "λ" | "case-lambda"),
            _ => false,
        }
    }

    /// The value in `(define name value)`.
    pub fn value(&self) -> Term {
        let last = self.term.inside(0..self.term.0.len()).and_then(|inside| self.term.items(inside).last());
        Term(last.map(|tokens| self.term.0[tokens].to_vec()).unwrap_or_default())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct ThreadState {
    pub name: EntryName,
    /// `moves`, `ready`, `suspended`, or what it waits for.
    pub status: String,
    /// None for the thread that moves, whose expression is the snapshot's own.
    pub evaluate: Vec<Term>,
}

/// A redex within its continuation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Expression {
    /// How many frames lie outside those in `layers`.
    pub folded_layers: usize,
    /// Outermost first.
    pub layers: Vec<Layer>,
    /// The redex, or the value that the form has become. `None` once there is no form left.
    pub focus: Option<Term>,
    /// Where the focus is in the source.
    pub span: Option<Span>,
    pub result: Option<ResultPlace>,
}

/// One frame of the continuation. Neighbouring states may share its term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Layer {
    /// A term with a hole in it.
    Around(Rc<Term>),
    /// The hole is a form of its own, lifted to the front. `later` ones follow it, and `body` waits in its place.
    Lifted { later: Vec<Term>, body: Rc<Term> },
}

/// Where the last step's result is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ResultPlace {
    /// How many frames are around the layer, or the focus, that it is in.
    pub depth: usize,
    /// Its tokens there. `None` if it is the whole of that, with all that is inside.
    pub tokens: Option<Range<usize>>,
}

impl Expression {
    pub fn depth(&self) -> usize {
        self.folded_layers + self.layers.len()
    }

    /// Plugs the focus into its layers. There is more than one form while lifted ones are pending.
    pub fn assemble(&self, mark_redex: bool) -> Vec<Term> {
        let Some(focus) = &self.focus else { return Vec::new() };
        let mut core = self.with_result(self.depth(), focus);
        if mark_redex {
            core = Cow::Owned(core.marked(Mark::Redex, None));
        }
        let mut forms = Vec::new();
        let mut around = Vec::with_capacity(self.layers.len() + 1);
        for (index, layer) in self.layers.iter().enumerate().rev() {
            match layer {
                Layer::Around(term) => around.push(self.with_result(self.folded_layers + index, term)),
                Layer::Lifted { later, body } => {
                    forms.push(Term::plug(&std::mem::take(&mut around), core));
                    forms.extend(later.iter().cloned());
                    core = self.with_result(self.folded_layers + index, body);
                }
            }
        }
        if self.folded_layers > 0 {
            around.push(Cow::Owned(Term::folded_context()));
        }
        forms.push(Term::plug(&around, core));
        forms
    }

    /// The term at `depth`, with the last result marked if it is there.
    pub fn with_result<'t>(&self, depth: usize, term: &'t Term) -> Cow<'t, Term> {
        match &self.result {
            Some(place) if place.depth == depth => {
                Cow::Owned(term.marked(Mark::Result, place.tokens.clone()))
            }
            _ => Cow::Borrowed(term),
        }
    }
}
