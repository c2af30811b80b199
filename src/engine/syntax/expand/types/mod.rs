//! The forms that define types of data, and take their values apart.

pub mod datatypes;
pub mod struct_copy;
pub mod struct_properties;
pub mod structs;
pub mod written_datatype;
