//! The kernels of `deckle/operators`. Each writes into a typed array that it is given.

pub mod matrices;
mod output;
pub mod vectors;
