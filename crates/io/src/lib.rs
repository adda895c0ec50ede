//! File formats: the sources and the sinks of batches.
//!
//! A [`File`] is read in passes. A pass cuts it into pieces on one thread, and any thread then decodes a piece.

pub mod arrow;
#[cfg(unix)]
pub mod attributes;
pub mod cells;
mod column;
mod file;
mod format;
pub mod json;
pub mod names;
mod nested;
pub mod npy;
mod options;
pub mod output;
pub mod png;
mod readers;
mod source;
pub mod text;
mod xlsx;
pub mod zip;

pub use column::Column;
pub use file::{Dialect, File};
pub use format::{Compression, Format};
pub use nested::Items;
pub use options::{ReadOptions, Sheet, Warn, standard_encoding};
pub use readers::{Decoded, Pass, Piece, Wanted};
pub use source::{Feed, Origin};

/// The most columns of a text file. Each costs hundreds of bytes, however short its text.
pub const MAX_COLUMNS: usize = 1 << 18;
