//! Arithmetic on arrays.

pub mod expression;
pub mod reduce;
pub mod shaping;
