//! Parquet and Arrow IPC, through arrow-rs.

mod contain;
mod export;
mod import;
mod ipc_file;
mod parquet_file;
mod parquet_footer;
mod reader;
mod spelling;
mod stored;
mod writer;

pub use reader::Reader;
pub use stored::Stored;
pub use writer::Writer;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Parquet,
    Ipc,
}

fn malformed(cause: impl std::fmt::Display) -> deckle_runtime::Error {
    deckle_runtime::Error { code: deckle_runtime::Code::Parse, message: cause.to_string() }
}
