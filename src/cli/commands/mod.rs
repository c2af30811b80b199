//! A file for each command.

pub mod batch;
pub mod check;
pub mod class;
pub mod derive;
pub mod expand;
pub mod interactive;
pub mod practice;
pub mod record;
pub mod replay;
pub mod run;
pub mod sheet;
pub mod trace;
