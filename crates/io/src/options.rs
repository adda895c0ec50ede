//! What a user says of how a file was saved.

use std::path::PathBuf;
use std::sync::Arc;

use crate::Format;

/// Is told of what was assumed, or of what may surprise.
pub type Warn = Arc<dyn Fn(String) + Send + Sync>;

#[derive(Clone)]
pub enum Sheet {
    Named(String),
    /// Counted from 0.
    At(usize),
    /// A name, or else a position counted from 1. A sheet may well be named 2024.
    NamedOrNumbered(String),
}

/// The options of `read`, which the caller has checked.
#[derive(Clone, Default)]
pub struct ReadOptions {
    pub format: Option<Format>,
    /// The format that the file's extension names.
    pub named: Option<Format>,
    /// One character, or `whitespace`.
    pub delimiter: Option<String>,
    pub encoding: Option<String>,
    pub decimal: Option<u8>,
    pub lacks_header: bool,
    pub skip_rows: Option<u64>,
    pub sheet: Option<Sheet>,
    pub day_first: Option<bool>,
    pub null_values: Option<Vec<String>>,
    /// `Some(None)` if nothing quotes a cell.
    pub quote: Option<Option<u8>>,
    pub escape: Option<u8>,
    pub comment: String,
    pub row_names: Option<bool>,
    pub path: Option<String>,
    /// Where a stream is copied to if it must be read twice. Without one it is kept in memory.
    pub temp_dir: Option<PathBuf>,
}

/// The standard name of an encoding, by any label that the web knows for it.
pub fn standard_encoding(label: &str) -> Option<String> {
    Some(encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?.name().to_lowercase())
}
