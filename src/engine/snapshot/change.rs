//! A run as the changes from each state to the next, at a cost that does not depend on the depth of the
//! continuation or on the size of the store.

use rustc_hash::FxHashMap;

use super::observe::{definition, expression, is_listed, is_pinned};
use super::parts::Parts;
use super::readback::Writer;
use super::{Budget, EntryName, Exit, Expression, Observer, Replacement, Snapshot, State, Term, View};
use crate::engine::machine::{self, Machine};
use crate::engine::options::{Objects, Options};
use crate::engine::value::{Access, Entry, Kind, Object, Touch};

/// A shorter vector is simply written again when it changes.
const LONG_VECTOR: usize = 16;

/// `birth` tells an entry from all others, and is its place in the order of its kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Edit {
    Put {
        birth: u64,
        is_object: bool,
        pinned: bool,
        name: EntryName,
        term: Term,
    },
    /// One element of a vector.
    Patch {
        birth: u64,
        element: usize,
        term: Term,
    },
    Remove {
        birth: u64,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// With no entries, and with the outer frames that it shares with the state before as its folded layers.
    pub state: State,
    /// Whether it starts from an empty store.
    pub is_whole: bool,
    pub edits: Vec<Edit>,
    /// Those that its terms, or later ones, refer to. They are numbered on from those before it in the block.
    pub parts: Vec<Term>,
    /// The way on from the place of the last step's result, which can be gone only once parts are written out.
    pub result_path: Vec<usize>,
}

impl Change {
    pub fn whole(mut state: State) -> Change {
        let objects = std::mem::take(&mut state.snapshot.objects);
        let defined = std::mem::take(&mut state.snapshot.defined);
        let entries = objects
            .shown
            .into_iter()
            .map(|entry| (true, entry))
            .chain(defined.shown.into_iter().map(|entry| (false, entry)));
        let edits = entries.zip(0..).map(|((is_object, entry), birth)| Edit::Put {
            birth,
            is_object,
            pinned: entry.pinned,
            name: entry.name,
            term: std::rc::Rc::unwrap_or_clone(entry.term),
        });
        Change { edits: edits.collect(), state, is_whole: true, parts: Vec::new(), result_path: Vec::new() }
    }
}

pub struct Changes {
    machine: Machine,
    observer: Observer,
    births: FxHashMap<Entry, u64>,
    next_birth: u64,
    view: View,
    /// `None` under `--objects all`, where a pair may get a name later.
    parts: Option<Parts>,
    /// What the last step did.
    untouched_frames: usize,
    changed_unseen: bool,
    touched: Vec<Touch>,
    collected: Vec<Entry>,
}

impl Changes {
    pub fn new(machine: Machine, options: &Options) -> Changes {
        Changes {
            observer: Observer::new(&machine.program),
            parts: (options.objects != Objects::All).then(|| Parts::new(&machine.program)),
            machine,
            births: FxHashMap::default(),
            next_birth: 0,
            view: View {
                budget: Some(Budget { margin: options.memory_margin(), copies: 3, text_weight: 8 }),
                ..View::WHOLE
            },
            untouched_frames: 0,
            changed_unseen: false,
            touched: Vec::new(),
            collected: Vec::new(),
        }
    }

    /// The present state, and how it is left. It is whole if it begins a block, or if the last step changed
    /// something unseen that any term might show.
    pub fn next(&mut self, begins_block: bool) -> Change {
        let machine = &self.machine;
        let is_whole = begins_block || self.changed_unseen;
        if let Some(parts) = self.parts.as_mut().filter(|_| begins_block) {
            *parts = Parts::new(&machine.program);
        }
        if is_whole {
            self.births.clear();
            self.touched = machine
                .entries()
                .map(|entry| Touch { entry, access: Access::Created, field: None })
                .collect();
        }
        let mut writer = Writer::new(machine, &self.observer.names, self.view);
        writer.parts = self.parts.as_mut();
        let removed = self.collected.iter().filter_map(|entry| self.births.remove(entry));
        let mut edits: Vec<_> = removed.map(|birth| Edit::Remove { birth }).collect();
        let mut last_put = None;
        for touch in self.touched.iter().filter(|touch| machine.is_shown(touch.entry)) {
            let birth = *self.births.entry(touch.entry).or_insert_with(|| {
                self.next_birth += 1;
                self.next_birth
            });
            let entry = touch.entry;
            if let Some((element, value)) =
                touch.field.and_then(|element| Some((element, &long_vector(machine, entry)?[element])))
            {
                edits.push(Edit::Patch { birth, element, term: writer.term(|writer| writer.value(value)) });
            } else if is_listed(machine, entry) && last_put.replace(entry) != Some(entry) {
                let name = self.observer.name(machine, entry);
                let term = definition(&mut writer, machine, entry);
                edits.push(Edit::Put {
                    birth,
                    is_object: matches!(entry, Entry::Object(_)),
                    pinned: is_pinned(machine, entry),
                    name,
                    term,
                });
            }
        }
        let shared = if is_whole { 0 } else { self.untouched_frames.min(machine.thread.depth()) };
        let expression: Expression = expression(&mut writer, machine, shared);
        let snapshot = Snapshot {
            expression,
            threads: self.observer.threads(&mut writer, machine),
            folded: writer.folded,
            ..Snapshot::bare(machine)
        };
        let result_path = writer.result_path;
        let exit = self.step();
        let mut state = State { snapshot, exit, output: self.machine.take_output() };
        if state.snapshot.folded || state.has_folded_result() {
            state.give_up();
            return Change::whole(state);
        }
        let parts = self.parts.as_mut().map(|parts| std::mem::take(&mut parts.new)).unwrap_or_default();
        Change { state, is_whole, edits, parts, result_path }
    }

    /// It rests on the state that [`next`](Self::next) will give.
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    fn step(&mut self) -> Exit {
        let observer = &self.observer;
        let mut result = Replacement::default();
        let see_result = |machine: &Machine, next| {
            let mut writer = Writer::new(machine, &observer.names, self.view);
            writer.parts = self.parts.as_mut();
            result = Observer::result_by(writer, machine, next);
        };
        match self.machine.step(see_result) {
            Ok(step) => {
                let machine::Step { touched, collected, .. } = &step;
                self.untouched_frames = step.untouched_frames();
                self.changed_unseen = step.changes_unseen(&self.machine);
                self.touched.clear();
                self.touched.extend(
                    touched.iter().filter(|touch| {
                        touch.access != Access::Read && self.machine.store.holds(touch.entry)
                    }),
                );
                self.collected.clear();
                self.collected.extend(collected.iter().map(|(entry, _)| *entry));
                Exit::Step(observer.describe(&self.machine, step, result).0)
            }
            Err(outcome) => Exit::End(outcome),
        }
    }
}

/// Where procedures are written out, one element can change how the binders in another are named.
fn long_vector(machine: &Machine, entry: Entry) -> Option<&[crate::engine::value::Value]> {
    let Entry::Object(key) = entry else { return None };
    let Object::Fields(fields) = &machine.store.stored(key).object else { return None };
    let stands_alone = !(fields.holds_objects && machine.program.policy.substitutes());
    Some(fields.values())
        .filter(|values| matches!(fields.kind, Kind::Vector) && values.len() >= LONG_VECTOR && stands_alone)
}
