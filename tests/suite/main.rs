//! The tests, as one binary so that they are linked once. `UPDATE=1` rewrites what they generate.

mod batches;
mod bindings;
mod builtins;
mod commands;
mod common;
mod conformance;
mod cross_checks;
mod derivations;
mod generate;
mod history;
mod limits;
mod manual;
mod marking;
mod marking_properties;
mod naive;
mod pty;
mod replay;
mod runaway;
mod saved_files;
mod saved_traces;
mod scale;
mod screens;
mod structure;
mod terminal;
mod threads;
