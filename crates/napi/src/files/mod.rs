//! File formats, and the running totals of an `Aggregator`.

pub mod binary;
pub mod cells;
pub mod running;
pub mod text;
mod tree;
pub mod xlsx;
