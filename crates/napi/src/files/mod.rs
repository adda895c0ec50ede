//! Open files, and the formats that hold arrays.

pub mod attributes;
pub mod file;
pub mod npz;
pub mod png;
