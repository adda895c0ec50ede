//! From the text of an expression to a script.

mod formula;
mod functions;
mod lexer;
mod parser;
mod script;

pub use formula::{Aggregate, Atom, Call, Formula, Mention, Use};
pub use functions::Function;
pub use lexer::split_list;
pub use parser::{Parsed, parse};
pub use script::{Instruction, Script, Span};
