//! From the text of an expression to a script.

mod aggregate;
mod formula;
mod functions;
mod lexer;
mod parser;
mod script;
mod usage;

pub use aggregate::{Aggregate, Call};
pub use formula::{Atom, Formula, Mention};
pub use functions::{Family, Function};
pub use lexer::split_list;
pub use parser::{Parsed, parse};
pub use script::{Instruction, Script, Span};
pub use usage::Use;
