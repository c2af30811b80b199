//! rktstep, a small-step stepper for Racket.
//!
//! [`Program::load`] reads a program. From there you can walk through its [`State`]s, jump among them in a
//! [`History`], and mark a student's evaluation against a [`Key`].
//!
//! ```
//! use rktstep::{Program, Settings};
//!
//! let program = Program::load("#lang htdp/bsl\n(define (double x) (* 2 x))\n(double 4)", &Settings::new())?;
//! let states: Vec<String> = program.states().map(|state| state.evaluate().join(" ")).collect();
//! assert_eq!(states, ["(double 4)", "(* 2 4)", "8"]);
//!
//! let marking = program.key()?.mark("(double 4) => (* 2 4) => 8");
//! assert_eq!(marking.score(), marking.max_score());
//! # Ok::<(), rktstep::Error>(())
//! ```
//!
//! The library reads no file and writes nothing. The default feature `terminal` adds the command line, which `main`
//! runs; without it the crate also builds for WebAssembly.

// Much of what lies below the fronts is there for the terminal's sake.
#![cfg_attr(not(feature = "terminal"), allow(dead_code, unused_imports))]

mod api;
#[cfg(feature = "terminal")]
mod cli;
mod course;
mod debugger;
mod engine;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
#[cfg(feature = "terminal")]
mod tui;

pub use api::{
    Error, ErrorKind, History, Key, Marking, Mistake, Model, Program, Settings, State, States, Verdict,
};
#[cfg(feature = "terminal")]
pub use cli::main;
