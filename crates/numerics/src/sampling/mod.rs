//! Points on rectangular grids: finding their cells, interpolating at them, and rotating them.
//!
//! Points are rows of `f64`. A mesh is one vector for each axis, and stands for every combination.

pub mod bounds;
pub mod cells;
pub mod euler;
pub mod interpolate;
pub mod mesh;

/// Points handled at a time: their coordinates, cells and weights stay in the first-level cache.
const BLOCK: usize = 256;
/// Points in one task: about 100 µs of work, which outweighs waking a thread.
const TASK: usize = 32 * BLOCK;
