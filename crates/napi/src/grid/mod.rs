//! Grids: bounds, cells, interpolation and rotations.

pub mod cells;
pub mod euler;
pub mod interpolate;
pub mod points;
