//! The characters that give delimited text its structure.

/// The delimiters that are found without being named.
pub const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];

#[derive(Clone)]
pub struct Syntax {
    pub delimiter: u8,
    /// Whether any run of spaces and tabs parts two cells. The delimiter is then a space.
    pub whitespace: bool,
    pub quote: Option<u8>,
    /// What makes the next quote, delimiter, line break or escape part of a cell.
    pub escape: Option<u8>,
    /// How the lines that are skipped start. Empty if none are.
    pub comment: Vec<u8>,
}

impl Syntax {
    /// RFC 4180, with any delimiter.
    pub fn standard(delimiter: u8) -> Self {
        Self { delimiter, whitespace: false, quote: Some(b'"'), escape: None, comment: Vec::new() }
    }

    pub fn with_delimiter(&self, delimiter: u8) -> Self {
        Self { delimiter, ..self.clone() }
    }

    /// Whether a byte has a meaning, which an escape takes from it.
    pub fn is_special(&self, byte: u8) -> bool {
        [Some(self.delimiter), self.quote, self.escape, Some(b'\n'), Some(b'\r')].contains(&Some(byte))
            || (self.whitespace && byte == b'\t')
    }
}
