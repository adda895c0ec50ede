//! The one evaluator behind every elementwise function and expression.
//!
//! Text is parsed once into a [`Script`]. Each call lowers it, for the types of its operands, to a graph of
//! small kernels, and runs that over blocks that fit the cache. Nulls, and the lanes that a branch
//! leaves out, are masks in the same graph. Operands are read through a [`Walk`], and never expanded.

mod columns;
mod graph;
mod hoist;
mod job;
mod kernels;
pub mod lists;
mod lower;
mod machine;
mod overlap;
mod plan;
mod recent;
mod references;
mod run;
mod split;
mod syntax;
mod text_result;
mod types;
mod walk;

pub use columns::Argument;
pub use job::{Job, Operand, Outcome, Target, Values};
pub use lower::on_numbers;
pub use syntax::{Aggregate, Atom, Call, Formula, Mention, Parsed, Script, Use, parse, split_list};
pub use types::Type;
pub use walk::{Frame, Walk};
