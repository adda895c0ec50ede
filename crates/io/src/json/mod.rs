//! JSON and NDJSON. The parser is our own because it builds columns directly, and because an integer of
//! any size must keep its digits.

mod builder;
mod parser;
mod split;
mod write;

pub use split::{Framing, split};
pub use write::{Writer, items};
