//! Counting, cutting and building WTF-8, which is UTF-8 that may hold lone surrogates.

use deckle_runtime::{MAX_ROWS, Result, fail};

#[inline(always)]
fn starts_point(byte: u8) -> bool {
    byte as i8 >= -0x40
}

/// The number of code points.
#[inline]
pub fn count(text: &[u8]) -> usize {
    text.iter().filter(|&&byte| starts_point(byte)).count()
}

/// Where the code point with this index starts, or the end.
#[inline]
pub fn offset(text: &[u8], index: usize) -> usize {
    (0..text.len()).filter(|&at| starts_point(text[at])).nth(index).unwrap_or(text.len())
}

/// The first code point, or nothing.
#[inline]
pub fn first(text: &[u8]) -> &[u8] {
    &text[..(1..text.len()).find(|&at| starts_point(text[at])).unwrap_or(text.len())]
}

/// The last code point, or nothing.
#[inline]
pub fn last(text: &[u8]) -> &[u8] {
    &text[text.iter().rposition(|&byte| starts_point(byte)).unwrap_or(0)..]
}

/// Makes room for more bytes, where a `Vec` left to itself would abort.
#[inline(always)]
pub fn reserve(out: &mut Vec<u8>, more: usize) -> Result<()> {
    #[cold]
    fn grow(out: &mut Vec<u8>, more: usize) -> Result<()> {
        let size = out.len().saturating_add(more);
        if size > MAX_ROWS {
            fail!(Limit, "the strings would have more bytes than the limit of {MAX_ROWS}");
        }
        // The capacity stays within the limit, so whatever fits it has offsets that fit.
        let capacity = size.max(2 * out.capacity()).min(MAX_ROWS);
        if out.try_reserve_exact(capacity - out.len()).is_err() {
            fail!(Memory, "could not allocate {capacity} bytes for strings");
        }
        Ok(())
    }
    if more <= out.capacity() - out.len() { Ok(()) } else { grow(out, more) }
}

#[inline(always)]
pub fn push(out: &mut Vec<u8>, text: &[u8]) -> Result<()> {
    reserve(out, text.len())?;
    out.extend_from_slice(text);
    Ok(())
}

/// Adds to the string that begins at `start`. Two halves of a surrogate pair that meet become one code point.
#[inline(always)]
pub fn append(out: &mut Vec<u8>, start: usize, text: &[u8]) -> Result<()> {
    if let [0xED, c @ 0xB0..=0xBF, d, ref rest @ ..] = *text
        && let [.., 0xED, a @ 0xA0..=0xAF, b] = out[start..]
    {
        let half = |high: u8, low: u8| u32::from(high & 15) << 6 | u32::from(low & 63);
        let point = char::from_u32(0x10000 + (half(a, b) << 10 | half(c, d))).unwrap_or_default();
        out.truncate(out.len() - 3);
        push(out, point.encode_utf8(&mut [0; 4]).as_bytes())?;
        return push(out, rest);
    }
    push(out, text)
}
