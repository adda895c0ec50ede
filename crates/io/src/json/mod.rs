//! JSON and NDJSON. The parser is our own because it builds columns directly, and because an integer of
//! any size must keep its digits.

mod builder;
mod parser;
pub(crate) mod path;
mod projection;
mod split;
mod write;

pub(crate) use builder::Level;
pub(crate) use parser::Fault;
pub(crate) use projection::Projection;
pub(crate) use split::{Framing, cuts, parse};
pub use write::Writer;
