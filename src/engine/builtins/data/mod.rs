//! The built-ins on compound data.

pub mod higher_order;
pub mod lists;
pub mod pairs;
pub mod sequences;
pub mod sets;
pub mod sorting;
pub mod streams;
pub mod struct_properties;
pub mod structs;
pub mod tables;
pub mod vectors;
pub mod walk;
