//! From the text of an expression to a script.

mod functions;
mod lexer;
mod parser;
mod script;

pub use functions::Function;
pub use parser::{Parsed, parse};
pub use script::{Instruction, Script, Span};
