//! Reading a whole state off the machine.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::Names;
use super::readback::{Bindings, Writer};
use super::{
    Class, Definition, Definitions, EntryName, Exit, Expression, Figure, Layer, Name, ResultPlace, Snapshot,
    State, Step, Term, ThreadState, Token, View,
};
use crate::engine::machine::{self, Focus, Machine, Next, Outcome, Standing, Thread};
use crate::engine::source::Bracket;
use crate::engine::syntax::{Op, Program, VarKind};
use crate::engine::value::{Access, ClosureKind, Entry, NodeId, Object, Symbol, Touch, Value};

/// Reads back the machines of one program.
pub struct Observer {
    pub(super) names: Names,
}

/// What no step has changed since it was read back.
#[derive(Default)]
pub struct Known {
    definitions: FxHashMap<Entry, Rc<Term>>,
    /// The outermost frames.
    layers: Vec<Layer>,
    /// The objects and the locations that a state lists.
    listed: Option<[Vec<Entry>; 2]>,
}

impl Known {
    fn forget_what_changed(&mut self, machine: &Machine, step: &machine::Step) {
        if step.changes_unseen(machine) {
            return *self = Known::default();
        }
        self.layers.truncate(step.untouched_frames());
        let is_new = |touch: &Touch| {
            touch.access == Access::Created
                && machine.store.holds(touch.entry)
                && machine.is_shown(touch.entry)
        };
        if !step.collected.is_empty() || step.touched.iter().any(is_new) {
            self.listed = None;
        }
        for touch in step.touched.iter().filter(|touch| touch.access != Access::Read) {
            self.definitions.remove(&touch.entry);
        }
        for (entry, _) in &step.collected {
            self.definitions.remove(entry);
        }
    }
}

/// What a contraction has left in the place of its redex.
#[derive(Default)]
pub struct Replacement {
    /// `None` if the redex was a whole form, which is now gone.
    pub term: Option<Term>,
    pub figures: Vec<Figure>,
}

/// What is innermost in a thread.
#[derive(Clone, Copy)]
enum Core {
    Code(NodeId),
    TopFrame,
    Value,
}

impl Observer {
    pub fn new(program: &Program) -> Observer {
        Observer { names: Names::new(program) }
    }

    /// The machine's state, and how it is left. The machine takes that step, if there is one.
    /// `also` names entries to include whatever the view leaves out.
    pub fn observe(&self, machine: &mut Machine, view: View, also: &[Entry]) -> (State, Vec<Entry>) {
        let snapshot = self.snapshot(machine, view, also);
        let (exit, touched) = match self.step(machine, view) {
            Ok((step, touched)) => (Exit::Step(step), touched),
            Err(outcome) => (Exit::End(outcome), Vec::new()),
        };
        (State { snapshot, exit, output: machine.take_output() }, touched)
    }

    /// Takes a step, and gives it with the entries that it touched.
    pub fn step(&self, machine: &mut Machine, view: View) -> Result<(Step, Vec<Entry>), Outcome> {
        let mut result = Replacement::default();
        let step = machine.step(|machine, next| result = self.result(machine, next, view))?;
        Ok(self.describe(machine, step, result))
    }

    pub fn describe(
        &self,
        machine: &Machine,
        step: machine::Step,
        result: Replacement,
    ) -> (Step, Vec<Entry>) {
        let mut figures = result.figures;
        for figure in step.pictures.iter().take(Figure::MOST_IN_A_TERM).map(Figure::of) {
            if !figures.contains(&figure) {
                figures.push(figure);
            }
        }
        let mut touches = step.touched;
        touches.retain(|touch| machine.store.holds(touch.entry) && machine.is_shown(touch.entry));
        if touches.len() > 1 {
            let mut most = FxHashMap::default();
            for touch in &touches {
                let known = most.entry(touch.entry).or_insert(touch.access);
                *known = touch.access.max(*known);
            }
            touches.retain_mut(|touch| {
                most.remove(&touch.entry).inspect(|access| touch.access = *access).is_some()
            });
        }
        let touched = touches.iter().map(|touch| (self.name(machine, touch.entry), touch.access)).collect();
        let collected = step
            .collected
            .into_iter()
            .map(|(_, label)| self.names.label(&machine.program, label).text)
            .collect();
        (
            Step {
                rule: step.rule,
                callee: step.callee.map(Name::const_new),
                note: step.note,
                judgement: step.judgement,
                kept: step.kept,
                dropped: step.dropped,
                ends_form: machine.form_start == machine.steps(),
                result: result.term,
                figures,
                touched,
                collected,
            },
            touches.into_iter().map(|touch| touch.entry).collect(),
        )
    }

    pub fn name(&self, machine: &Machine, entry: Entry) -> EntryName {
        self.names.label(&machine.program, machine.label(entry))
    }

    /// Of lifted forms, only the body is there.
    pub fn result(&self, machine: &Machine, next: Next, view: View) -> Replacement {
        Observer::result_by(Writer::new(machine, &self.names, view), machine, next)
    }

    pub(super) fn result_by<'m>(mut writer: Writer<'m>, machine: &'m Machine, next: Next) -> Replacement {
        let term = Observer::result_term(&mut writer, machine, next);
        Replacement { term, figures: writer.figures }
    }

    fn result_term<'m>(writer: &mut Writer<'m>, machine: &'m Machine, next: Next) -> Option<Term> {
        let thread = &machine.thread;
        let depth = machine.landing.as_ref()?.depth;
        let core = match next {
            Next::Evaluate(node) => Core::Code(node),
            Next::Return if thread.frames.len() > depth => Core::TopFrame,
            Next::Return => Core::Value,
        };
        let inner = thread.frames.len() - usize::from(matches!(core, Core::TopFrame));
        let layers: Vec<_> =
            (depth..inner).map(|depth| layer(writer, machine, thread, depth, None)).collect();
        let focus = core_term(writer, thread, core, None);
        if layers.is_empty() {
            return Some(focus).filter(|result| !result.0.is_empty());
        }
        Expression { layers, focus: Some(focus), ..Expression::default() }
            .assemble(false)
            .pop()
            .filter(|result| !result.0.is_empty())
    }

    /// The redex alone.
    pub fn focus(&self, machine: &Machine, view: View) -> Option<Term> {
        expression(&mut Writer::new(machine, &self.names, view), machine, machine.thread.depth()).focus
    }

    pub fn snapshot(&self, machine: &Machine, view: View, also: &[Entry]) -> Snapshot {
        self.snapshot_knowing(machine, view, also, &mut Known::default())
    }

    /// As [`observe`](Self::observe), for one whole state after another.
    pub fn observe_next(&self, machine: &mut Machine, view: View, known: &mut Known) -> State {
        let snapshot = self.snapshot_knowing(machine, view, &[], known);
        known.layers.clone_from(&snapshot.expression.layers);
        let mut result = Replacement::default();
        let step = machine.step(|machine, next| result = self.result(machine, next, view));
        let exit = step.map_or_else(Exit::End, |step| {
            known.forget_what_changed(machine, &step);
            Exit::Step(self.describe(machine, step, result).0)
        });
        State { snapshot, exit, output: machine.take_output() }
    }

    fn snapshot_knowing(&self, machine: &Machine, view: View, also: &[Entry], known: &mut Known) -> Snapshot {
        let mut writer = Writer::new(machine, &self.names, view);
        writer.mentioned = (view.entries < machine.store.entry_count()).then(|| also.to_vec());
        let depth = machine.thread.depth();
        let mut outer = std::mem::take(&mut known.layers);
        outer.truncate(depth);
        let mut expression =
            expression(&mut writer, machine, depth.saturating_sub(view.layers).max(outer.len()));
        if !outer.is_empty() && expression.focus.is_some() {
            outer.append(&mut expression.layers);
            expression.layers = outer;
            expression.folded_layers = 0;
        }
        let threads = self.threads(&mut writer, machine);
        let wanted: FxHashSet<Entry> = writer.mentioned.take().into_iter().flatten().collect();
        let reach = view.garbage.then(|| machine.reachable());
        let listed = known.listed.get_or_insert_with(|| {
            let entries = machine.entries().filter(|entry| is_listed(machine, *entry));
            let (objects, locations) = entries.partition(|entry| matches!(entry, Entry::Object(_)));
            [objects, locations]
        });
        let [objects, defined] = listed.each_ref().map(|entries| {
            let is_garbage =
                |entry: &Entry| reach.is_some_and(|reach| !machine.store.is_reached(*entry, reach));
            let recent = view.first_recent(entries.iter().map(is_garbage));
            let in_view = |(index, entry): &(usize, &Entry)| {
                *index < view.entries
                    || entries.len() - index <= view.entries
                    || wanted.contains(entry)
                    || (*index >= recent && !is_garbage(entry))
            };
            let shown = entries.iter().enumerate().filter(in_view).map(|(index, entry)| Definition {
                name: self.name(machine, *entry),
                term: known
                    .definitions
                    .entry(*entry)
                    .or_insert_with(|| definition(&mut writer, machine, *entry).into())
                    .clone(),
                index,
                pinned: is_pinned(machine, *entry),
                garbage: is_garbage(entry),
            });
            Definitions {
                shown: shown.collect(),
                total: entries.len(),
                garbage: entries.iter().filter(|entry| is_garbage(entry)).count(),
            }
        });
        let folded = writer.folded
            || expression.folded_layers > 0
            || objects.shown.len() < objects.total
            || defined.shown.len() < defined.total;
        Snapshot { objects, defined, threads, expression, folded, ..Snapshot::bare(machine) }
    }

    pub(super) fn threads<'m>(&self, writer: &mut Writer<'m>, machine: &'m Machine) -> Vec<ThreadState> {
        let state = |Standing { handle, stacks, status, .. }| {
            let name = if let Some(Value::Object(key)) = handle {
                self.name(machine, Entry::Object(*key))
            } else {
                EntryName::plain("main".into())
            };
            ThreadState {
                name,
                status,
                evaluate: stacks.map(|stacks| parked(writer, machine, stacks)).unwrap_or_default(),
            }
        };
        machine.standings().into_iter().map(state).collect()
    }
}

/// The forms of a thread that is not moving, or of a continuation, which has a hole for its redex.
fn parked<'m>(writer: &mut Writer<'m>, machine: &'m Machine, thread: &'m Thread) -> Vec<Term> {
    let folded_layers = thread.depth().saturating_sub(writer.view.layers);
    let layers =
        (folded_layers..thread.depth()).map(|depth| layer(writer, machine, thread, depth, None)).collect();
    let focus = match Core::of(thread) {
        Some(core) => core_term(writer, thread, core, None),
        None => Term(vec![Token::Atom(Class::Hole, "[]".into())]),
    };
    writer.folded |= folded_layers > 0;
    Expression { folded_layers, layers, focus: Some(focus), ..Expression::default() }.assemble(false)
}

impl Core {
    fn of(thread: &Thread) -> Option<Core> {
        match thread.focus {
            Focus::Leaf(node) => Some(Core::Code(node)),
            Focus::Frame => Some(Core::TopFrame),
            Focus::Finished => Some(Core::Value),
            Focus::Idle => None,
        }
    }
}

impl Snapshot {
    /// With no terms.
    pub(super) fn bare(machine: &Machine) -> Snapshot {
        Snapshot {
            number: machine.steps(),
            form: machine.form(),
            form_start: machine.form_start,
            written: machine.written(),
            ..Snapshot::default()
        }
    }
}

/// A location is not listed until its definition has run.
pub(super) fn is_listed(machine: &Machine, entry: Entry) -> bool {
    machine.is_shown(entry)
        && !matches!(entry, Entry::Location(key) if matches!(machine.store.location(key).value, Value::Unset))
}

pub(super) fn is_pinned(machine: &Machine, entry: Entry) -> bool {
    let kind = |key| machine.program[machine.store.location(key).var].kind;
    matches!(entry, Entry::Location(key) if matches!(kind(key), VarKind::TopLevel | VarKind::Declaration(_)))
}

pub(super) fn definition<'m>(writer: &mut Writer<'m>, machine: &'m Machine, entry: Entry) -> Term {
    if let Entry::Object(key) = entry
        && let Object::Continuation(continuation) = &machine.store.stored(key).object
    {
        let forms = parked(writer, machine, &continuation.frames);
        let kind = if continuation.replaces.is_some() { "continuation" } else { "composable-continuation" };
        return writer.term(|writer| {
            writer.form("define", |writer| {
                writer.entry_name(entry);
                writer.form(kind, |writer| {
                    forms.iter().flat_map(|form| &form.0).for_each(|token| writer.push(token.clone()))
                });
            })
        });
    }
    writer.term(|writer| {
        let location = match entry {
            Entry::Location(key) => machine.store.location(key),
            Entry::Object(key) => {
                return writer.form("define", |writer| {
                    writer.entry_name(entry);
                    writer.contents(&Value::Object(key));
                });
            }
        };
        let var = &machine.program[location.var];
        match (var.kind, var.function_definition.zip(machine.store.closure(&location.value)), entry) {
            (VarKind::LocalType(written), ..) if let Value::StructProc(constructor) = &location.value => {
                writer.code(written, Bindings::OfType(&constructor.of))
            }
            (VarKind::Declaration(written), ..) => writer.code(written, Bindings::None),
            _ if let Some(closure) = machine
                .store
                .closure(&location.value)
                .filter(|closure| closure.signature.role == ClosureKind::Macro) =>
            {
                writer.closure(closure, machine.program[closure.function].written, None)
            }
            (_, Some((written, closure)), Entry::Location(own)) => {
                writer.closure(closure, written, Some(own))
            }
            _ => writer.form("define", |writer| {
                writer.entry_name(entry);
                writer.value(&location.value);
            }),
        }
    })
}

/// The expression, from the frame at depth `outermost` inwards.
pub(super) fn expression<'m>(writer: &mut Writer<'m>, machine: &'m Machine, outermost: usize) -> Expression {
    let thread = &machine.thread;
    let Some(core) = Core::of(thread) else { return Expression::default() };
    let holder = machine.landing.as_ref().filter(|landing| !landing.gone).map(|landing| {
        let is_finished = landing.is_finished(thread) && landing.depth > 0;
        let depth = landing.depth - usize::from(is_finished);
        (depth, is_finished.then(|| landing.height - thread.frames[depth].base as usize), &landing.path)
    });
    let mut result = None;
    let mut place_result = |writer: &mut Writer, depth: usize, term: &Term| {
        if let Some((_, operand, path)) = holder.filter(|(holder, ..)| *holder == depth) {
            let whole = operand.is_none() && path.is_empty();
            let start = if operand.is_some() { writer.watched.take() } else { Some(0..term.0.len()) };
            let (known, left) = path.split_at(if term.has_parts() { 0 } else { path.len() });
            writer.result_path = left.to_vec();
            result = start
                .map(|start| ResultPlace { depth, tokens: (!whole).then(|| term.descend(start, known)) });
        }
    };
    let watched =
        |depth: usize| holder.filter(|(holder, ..)| *holder == depth).and_then(|(_, operand, _)| operand);
    let mut layers = Vec::new();
    for depth in outermost..thread.depth() {
        if writer.tokens_left == 0 {
            break;
        }
        let layer = layer(writer, machine, thread, depth, watched(depth));
        let (Layer::Around(term) | Layer::Lifted { body: term, .. }) = &layer;
        place_result(writer, depth, term);
        layers.push(layer);
    }
    let focus = core_term(writer, thread, core, watched(thread.depth()));
    place_result(writer, thread.depth(), &focus);
    Expression { folded_layers: outermost, layers, focus: Some(focus), span: machine.span(), result }
}

fn core_term<'m>(writer: &mut Writer<'m>, thread: &'m Thread, core: Core, watched: Option<usize>) -> Term {
    writer.term(|writer| match core {
        Core::Code(node) => {
            writer.code(node, Bindings::Active { slots: &thread.slots, env: thread.env, of: node })
        }
        Core::TopFrame => writer.frame(thread, thread.frames.len() - 1, false, watched),
        Core::Value => {
            if let Some(value) = thread.values.last() {
                writer.value(value);
            }
        }
    })
}

fn layer<'m>(
    writer: &mut Writer<'m>,
    machine: &'m Machine,
    thread: &'m Thread,
    depth: usize,
    watched: Option<usize>,
) -> Layer {
    let frame = thread.frames[depth];
    let node = &machine.program[frame.node];
    let bindings = Bindings::Active { slots: &thread.slots, env: frame.env, of: frame.node };
    let Op::Lifted { then } = node.op else {
        return Layer::Around(writer.term(|writer| writer.frame(thread, depth, true, watched)).into());
    };
    // Lifted out of a handler or a `parameterize`, a definition would mean something else.
    if thread.is_watched_at(&machine.program, depth) {
        let later = &node.operands[thread.values_of(depth).len() + 1..];
        let in_place = |writer: &mut Writer<'m>| {
            writer.push(Token::Open(Bracket::Round));
            writer.keyword(Class::Keyword, Symbol::new("let"), 0);
            writer.tokens.extend([Token::Open(Bracket::Round), Token::Close(Bracket::Round), Token::Hole]);
            later.iter().chain([&then]).for_each(|form| writer.code(*form, bindings));
            writer.push(Token::Close(Bracket::Round));
        };
        return Layer::Around(writer.term(in_place).into());
    }
    let mut term_of = |node: &NodeId| writer.term(|writer| writer.code(*node, bindings));
    Layer::Lifted {
        later: node.operands[thread.values_of(depth).len() + 1..].iter().map(&mut term_of).collect(),
        body: term_of(&then).into(),
    }
}
