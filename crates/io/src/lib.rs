//! File formats: bytes to trees of buffers, and back.
//!
//! Text formats work on a window of bytes at a time, which the caller reads and writes. Columnar files
//! and workbooks need to seek, and are opened here.

pub mod arrow;
pub mod attributes;
pub mod cells;
pub mod json;
pub mod npy;
pub mod png;
pub mod text;
mod tree;
pub mod xlsx;
pub mod zip;
pub mod zstd;

pub use tree::{Node, Strings, Tree};

/// The most columns of a text file. Each costs hundreds of bytes, however short its text.
pub const MAX_COLUMNS: usize = 1 << 18;
