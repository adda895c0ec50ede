//! Delimited text: CSV, TSV and their relatives.

pub(crate) mod cut;
pub(crate) mod dialect;
mod encoding;
mod faults;
mod quoting;
mod regular;
mod scanner;
pub(crate) mod split;
mod syntax;
pub(crate) mod window;
pub mod write;

pub use syntax::{DELIMITERS, Syntax};

/// Where a window of text stands in its file, so that an error can give a line.
#[derive(Clone, Copy)]
pub struct Window<'a> {
    pub text: &'a [u8],
    /// The line on which the text starts, from 1.
    pub line: u64,
    /// The byte that lines are counted by.
    pub newline: u8,
    /// Whether the file ends where the text does.
    pub is_last: bool,
}

impl Window<'_> {
    pub fn line_at(&self, at: usize) -> u64 {
        self.line + count(&self.text[..at], self.newline) as u64
    }
}

/// How often a byte occurs.
pub fn count(text: &[u8], byte: u8) -> usize {
    memchr::memchr_iter(byte, text).count()
}

/// Bytes that one task parses: its output stays in the second-level cache.
pub(crate) const PIECE: usize = 256 << 10;
