//! Environments: each adds some bindings to another.

use rustc_hash::FxHashMap;

use crate::engine::value::{Symbol, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Env(usize);

impl Env {
    pub const BUILT_INS: Env = Env(0);
}

pub struct Frame {
    pub parent: Env,
    /// Oldest first.
    pub bindings: Vec<(Symbol, Value)>,
    layer: Layer,
}

enum Layer {
    Plain,
    /// It has no bindings of its own, and opens a group of definitions that may all mention each other. Each
    /// name of the group is here, with its value once it has one.
    Group {
        values: FxHashMap<Symbol, Option<Value>>,
        withheld: bool,
    },
    /// It shows one definition of that group.
    Definition(Env),
}

pub enum Found<'e> {
    Bound(&'e Value),
    /// Defined after the environment that it is looked up in was made.
    Later(&'e Value),
    NotYet,
    Unbound,
}

pub struct Environments(Vec<Frame>);

impl Environments {
    pub fn new() -> Environments {
        Environments(vec![Frame { parent: Env::BUILT_INS, bindings: Vec::new(), layer: Layer::Plain }])
    }

    fn add(&mut self, frame: Frame) -> Env {
        self.0.push(frame);
        Env(self.0.len() - 1)
    }

    pub fn extend(&mut self, parent: Env, bindings: Vec<(Symbol, Value)>) -> Env {
        self.add(Frame { parent, bindings, layer: Layer::Plain })
    }

    pub fn open_group(&mut self, parent: Env, names: impl Iterator<Item = Symbol>) -> Env {
        self.add(Frame {
            parent,
            bindings: Vec::new(),
            layer: Layer::Group { values: names.map(|name| (name, None)).collect(), withheld: false },
        })
    }

    /// Says whether the group's variables count as having no values yet, even those that have.
    pub fn withhold(&mut self, group: Env, whether: bool) {
        if let Layer::Group { withheld, .. } = &mut self.0[group.0].layer {
            *withheld = whether;
        }
    }

    /// The environment after the next definition of a group, so that a function can be closed over it.
    pub fn begin_definition(&mut self, before: Env) -> Env {
        let group = if let Layer::Definition(group) = self.0[before.0].layer { group } else { before };
        self.add(Frame { parent: before, bindings: Vec::new(), layer: Layer::Definition(group) })
    }

    pub fn define(&mut self, env: Env, name: Symbol, value: Value) {
        self.0[env.0].bindings.push((name, value.clone()));
        if let Layer::Definition(group) = self.0[env.0].layer
            && let Layer::Group { values, .. } = &mut self.0[group.0].layer
        {
            values.insert(name, Some(value));
        }
    }

    fn outwards(&self, env: Env) -> impl Iterator<Item = (Env, &Frame)> {
        std::iter::successors(Some(env), |env| (*env != Env::BUILT_INS).then(|| self.0[env.0].parent))
            .map(|env| (env, &self.0[env.0]))
    }

    pub fn find(&self, env: Env, name: Symbol) -> Found<'_> {
        let mut shown = None;
        for (_, frame) in self.outwards(env) {
            let own = frame.bindings.iter().rfind(|(bound, _)| *bound == name).map(|(_, value)| value);
            match (&frame.layer, own) {
                (Layer::Plain, Some(value)) => return Found::Bound(value),
                (Layer::Group { values, withheld }, _) if let Some(value) = values.get(&name) => {
                    return value.as_ref().filter(|_| !withheld).map_or(Found::NotYet, |value| {
                        if shown.is_some_and(|shown| crate::engine::value::eqv(shown, value)) {
                            Found::Bound(value)
                        } else {
                            Found::Later(value)
                        }
                    });
                }
                _ => shown = shown.or(own),
            }
        }
        Found::Unbound
    }

    /// The nearest that has bindings, which is the one that this is shown as.
    pub fn shown(&self, env: Env) -> (Env, &Frame) {
        self.outwards(env)
            .find(|(_, frame)| !frame.bindings.is_empty())
            .unwrap_or((Env::BUILT_INS, &self.0[0]))
    }

    /// The one whose binding of `name` a new binding in front of `env` hides.
    pub fn hidden(&self, env: Env, name: Symbol) -> Option<Env> {
        self.outwards(env)
            .find(|(_, frame)| frame.bindings.iter().any(|(bound, _)| *bound == name))
            .map(|(env, _)| env)
    }
}
