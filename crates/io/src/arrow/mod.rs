//! Parquet and Arrow IPC, through arrow-rs.

mod contain;
mod export;
mod import;
mod parquet_footer;
mod reader;
mod spelling;
mod writer;

pub use reader::Reader;
pub use writer::Writer;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Parquet,
    Ipc,
}
