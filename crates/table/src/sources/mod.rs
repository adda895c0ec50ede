//! Where the rows of a query come from.

mod columns;
mod files;
mod memory;
mod passes;

use std::rc::Rc;

use deckle_runtime::Result;

pub use self::files::FileTable;
pub use self::memory::Resident;
use crate::plan::Plan;
use crate::request::Source;
use crate::schema::Context;

pub fn plan(source: Source, context: &Rc<Context>) -> Result<Plan> {
    match source {
        Source::Files(files) => files::plan(files, context),
        Source::Memory(memory) => Ok(memory::plan(memory, context)),
    }
}
