//! File formats, and the running totals of an `Aggregator`.

pub mod attributes;
pub mod binary;
pub mod cells;
pub mod npz;
pub mod running;
pub mod text;
mod tree;
pub mod xlsx;
pub mod zstd;
