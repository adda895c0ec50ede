//! Which cells are written in quotes: those that reading would change, and those that would mislead its guesses.

use super::DELIMITERS;
use super::scanner::{may_be_padded, trim};

/// Whether a line that starts with this cell reads as a comment. `#id` is only a name.
pub fn looks_like_comment(text: &[u8]) -> bool {
    text.starts_with(b"##") || (text.starts_with(b"#") && text.contains(&b' '))
}

/// Whether a cell has any of some bytes. Its ends are read as whole words, which may overlap.
#[inline(always)]
pub fn holds<const N: usize>(text: &[u8], wanted: [u8; N]) -> bool {
    let has = |word: &[u8; 8]| {
        const ONES: u64 = u64::MAX / 255;
        let zeros = |bytes: u64| bytes.wrapping_sub(ONES) & !bytes & ONES << 7;
        wanted
            .into_iter()
            .fold(0, |any, byte| any | zeros(u64::from_ne_bytes(*word) ^ (ONES * u64::from(byte))))
    };
    match text.last_chunk() {
        Some(last) => has(last) != 0 || text.as_chunks().0.iter().any(|word| has(word) != 0),
        None => text.iter().fold(false, |any, byte| any | wanted.contains(byte)),
    }
}

/// Whether a cell would be read as another if it stood bare.
#[inline(always)]
pub fn needs_quotes(text: &[u8], delimiter: u8) -> bool {
    text.is_empty()
        || (may_be_padded(text) && trim(text, 0..text.len()).len() < text.len())
        || holds(text, [delimiter, b'"', b'\n', b'\r'])
}

/// Whether a file that starts with this cell would be taken for another format, or lose the cell's start.
pub fn misleads_at_start(text: &[u8]) -> bool {
    const MARKS: [&[u8]; 3] = ["\u{feff}".as_bytes(), b"%PDF-", b"BZh91AY"];
    let has_control = text.iter().take(8).any(|byte| byte.is_ascii_control());
    has_control || looks_like_comment(text) || MARKS.iter().any(|mark| text.starts_with(mark))
}

/// Whether a cell holds a delimiter that reading would try.
pub fn has_rival(text: &[u8]) -> bool {
    text.iter().any(|byte| DELIMITERS.contains(byte))
}

/// Whether a row of a lone column would make the rows above it read as a title: a rival delimiter parts it, and
/// there may be a number among the parts. A comma would be taken for the delimiter in any case.
#[inline]
pub fn misleads_in_column(text: &[u8]) -> bool {
    has_rival(text) && text.iter().any(|&byte| byte.is_ascii_digit() || byte == b',')
}

/// Whether any of the reasons above might be why a cell is quoted.
pub fn may_need_quotes(text: &[u8], delimiter: u8) -> bool {
    needs_quotes(text, delimiter) || has_rival(text) || misleads_at_start(text) || declares_delimiter(text)
}

/// Whether a cell reads as Excel's `sep=;`, which it does in quotes too.
pub fn declares_delimiter(text: &[u8]) -> bool {
    text.get(..4).is_some_and(|start| start.eq_ignore_ascii_case(b"sep="))
}
