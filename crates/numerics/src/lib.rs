//! Kernels for grids, and for the operators on them.

pub mod algebra;
pub mod sampling;
