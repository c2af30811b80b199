//! The built-ins on procedures, on control, and on the other objects of Racket's run-time system.

pub mod control;
pub mod errors;
pub mod following;
pub mod functions;
pub mod parameters;
pub mod syntax_objects;
pub mod threads;
pub mod weak;
