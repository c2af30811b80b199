//! What built-ins can reach besides the store: output, random numbers and the limits.

use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::{Limit, Random, Registry, Reply};
use crate::engine::disk::Disk;
use crate::engine::events::Inbox;
use crate::engine::footprint;
use crate::engine::host::HostLog;
use crate::engine::picture::Image;
use crate::engine::value::print::{Mode, Style};
use crate::engine::value::runtime::StringPort;
use crate::engine::value::{Kind, Object, Pairs, Store, System, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stream {
    Out,
    Err,
}

/// A run of text that the program wrote to one stream.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Output {
    pub stream: Stream,
    pub text: String,
}

/// Data that Racket lets any program mutate is kept in place, where it is far easier to read, unless
/// this program names a procedure that mutates it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mutability {
    pub strings: bool,
    pub pairs: bool,
    /// Whether a table may change while one of its sequences is being walked.
    pub walked_tables: bool,
}

/// How many bytes a run may use.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub memory: usize,
    pub output: usize,
}

#[derive(Clone, Debug)]
pub struct World {
    pub builtins: &'static Registry,
    pub style: Style,
    pub mutability: Mutability,
    pub random: Random,
    /// Where what is meant for standard output goes.
    pub stream: Stream,
    pub output_port: Value,
    pub error_port: Value,
    /// Written, and not yet taken by whoever drives the machine.
    pub output: Vec<Output>,
    pub output_left: usize,
    /// The most that the thread's [footprint] may reach.
    pub memory_ceiling: usize,
    pub gensyms: u64,
    /// How many pictures have been made.
    pub images: u64,
    pub inbox: Inbox,
    pub host_log: HostLog,
    pub disk: Disk,
    pub macros: super::runtime::syntax_objects::Expanding,
    /// The state that is being left. Only a built-in that unfolds may rely on it.
    pub state: u64,
    /// Likewise the virtual clock, and for one that reads, the current input port.
    pub seconds: f64,
    pub input_port: Value,
    pub typed: Typed,
    /// What the program believes that it has written.
    pub written_files: rpds::HashTrieMap<String, String>,
    /// Whether a test that reports on itself does so when it passes.
    pub reports_passes: bool,
    /// What the open world last drew.
    pub scene: Option<Rc<Image>>,
    /// The pictures of failed tests, until whoever drives the machine takes them.
    pub mismatches: Vec<Mismatch>,
}

/// How far standard input has been read.
#[derive(Clone, Debug, Default)]
pub struct Typed {
    pub lines: usize,
    /// Of those lines.
    pub unread: String,
}

#[derive(Clone, Debug)]
pub struct Mismatch {
    pub actual: Rc<Image>,
    pub expected: Rc<Image>,
}

impl World {
    pub fn new(
        builtins: &'static Registry,
        style: Style,
        mutability: Mutability,
        seed: u32,
        allowance: Allowance,
    ) -> World {
        World {
            builtins,
            style,
            mutability,
            random: Random::new(seed),
            stream: Stream::Out,
            output_port: System::Stdout.only(),
            error_port: System::Stderr.only(),
            output: Vec::new(),
            output_left: allowance.output,
            memory_ceiling: footprint::bytes().saturating_add(allowance.memory),
            gensyms: 0,
            images: 0,
            inbox: Inbox::default(),
            host_log: HostLog::default(),
            disk: Disk::default(),
            state: 0,
            seconds: 0.0,
            input_port: System::Stdin.only(),
            typed: Typed::default(),
            written_files: Default::default(),
            reports_passes: true,
            macros: Default::default(),
            scene: None,
            mismatches: Vec::new(),
        }
    }

    pub fn write(&mut self, stream: Stream, text: &str) -> Reply<()> {
        self.output_left = self.output_left.checked_sub(text.len()).ok_or(Limit::Output)?;
        match self.output.last_mut() {
            Some(last) if last.stream == stream => last.text.push_str(text),
            _ if text.is_empty() => {}
            _ => self.output.push(Output { stream, text: text.to_owned() }),
        }
        Ok(())
    }

    pub fn write_to_port(&mut self, store: &mut Store, port: &Value, text: &str) -> Reply<()> {
        if store.get::<StringPort>(port).is_none() {
            let stream = if store.system(System::Stderr, port).is_some() { Stream::Err } else { self.stream };
            return self.write(stream, text);
        }
        self.reserve(text.len(), size_of::<char>())?;
        store.change(port, |port: &mut StringPort| {
            port.pieces = Value::cons(Value::string(text), port.pieces.clone())
        });
        Ok(())
    }

    /// Fails unless there is room for `count` more things of `size` bytes.
    pub fn reserve(&self, count: usize, size: usize) -> Reply<()> {
        let wanted = count.saturating_mul(size).saturating_add(footprint::bytes());
        if wanted > self.memory_ceiling { Err(Limit::Memory.into()) } else { Ok(()) }
    }

    /// A mutable pair is an object only if the program has a way to change it.
    #[inline]
    pub fn cons(&self, store: &mut Store, pairs: Pairs, car: Value, cdr: Value) -> Value {
        match pairs {
            Pairs::Mutable if self.mutability.pairs => {
                store.allocate(Object::fields(Kind::MutablePair, vec![car, cdr]))
            }
            _ => pairs.in_place(car, cdr),
        }
    }

    pub fn text(&self, store: &Store, value: &Value, mode: Mode) -> Reply<String> {
        self.text_in(self.style, store, value, mode)
    }

    pub fn text_in(&self, style: Style, store: &Store, value: &Value, mode: Mode) -> Reply<String> {
        store.attachments.unwritten.take();
        let text = style.text(store, value, mode, self.output_left).map_err(|_| Limit::Output)?;
        if store.attachments.unwritten.borrow().is_empty() {
            Ok(text)
        } else {
            Err(super::Problem::Unwritten.into())
        }
    }

    /// Prints the results of a top-level expression, as a module does.
    pub fn print_results(&mut self, store: &mut Store, results: &Value) -> Reply<()> {
        for value in results.results().iter().filter(|value| !matches!(value, Value::Void)) {
            let line = self.text(store, value, Mode::Print)? + "\n";
            self.write_to_port(store, &self.output_port.clone(), &line)?;
        }
        Ok(())
    }
}
