//! Parquet and Arrow IPC, through arrow-rs.

mod decimal_sum;
mod export;
mod import;
pub(crate) mod ipc_file;
pub(crate) mod ipc_stream;
pub(crate) mod parquet_file;
mod parquet_footer;
mod parquet_pass;
mod spelling;
mod stated;
pub(crate) mod stored;
mod write;

use deckle_runtime::{Code, Error, Result};

pub use self::decimal_sum::DecimalSum;
pub(crate) use self::import::LEAVE_OUT;
pub use self::stated::{Measure, Stated};
pub use self::write::Writer;
use crate::Decoded;
use crate::source::{Seekable, Source};

/// Decodes the next batches, of which some has rows. There are none at the end.
pub(crate) type Batches = Box<dyn FnMut() -> Result<Vec<Decoded>> + Send>;

/// A file whose schema has been read.
pub(crate) trait Table: Send + Sync {
    /// The name of each column, and its type or why it cannot be decoded, which matters only once it is wanted.
    fn columns(&self) -> &[(String, Result<Stated>)];

    /// The rows of the file, if it says.
    fn rows(&self) -> Option<usize> {
        None
    }

    /// Starts to decode the columns at some positions. Gives the bytes too, if they are read out of order.
    fn start(&self, source: &Source, positions: Vec<usize>) -> Result<(Batches, Option<Seekable>)>;
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::new(Code::Parse, cause.to_string())
}
