//! Counting, cutting and building WTF-8, which is UTF-8 that may hold lone surrogates.

use deckle_runtime::{MAX_ROWS, Result, fail};

#[inline(always)]
pub fn starts_point(byte: u8) -> bool {
    byte as i8 >= -0x40
}

/// The first code point, or nothing.
#[inline]
pub fn first(text: &[u8]) -> &[u8] {
    &text[..boundary(text, 1)]
}

/// The last code point, or nothing.
#[inline]
pub fn last(text: &[u8]) -> &[u8] {
    &text[text.iter().rposition(|&byte| starts_point(byte)).unwrap_or(0)..]
}

/// The first place from `at` that is not inside a code point, or the end.
#[inline]
pub fn boundary(text: &[u8], at: usize) -> usize {
    (at..text.len()).find(|&at| starts_point(text[at])).unwrap_or(text.len())
}

/// The first code point and its size. Bytes that spell none give U+FFFD.
#[inline(always)]
pub fn decode(text: &[u8]) -> (u32, usize) {
    let add = |point: u32, byte: u8| point << 6 | u32::from(byte & 63);
    match *text {
        [a @ 0xC2..0xE0, b, ..] => (add((a & 31).into(), b), 2),
        [a @ 0xE0..0xF0, b, c, ..] => (add(add((a & 15).into(), b), c), 3),
        [a @ 0xF0..=0xF4, b, c, d, ..] => (add(add(add((a & 7).into(), b), c), d), 4),
        [a @ ..0x80, ..] => (a.into(), 1),
        _ => (0xFFFD, 1),
    }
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

#[inline]
pub fn push_point(out: &mut Vec<u8>, point: char) -> Result<()> {
    push(out, point.encode_utf8(&mut [0; 4]).as_bytes())
}

/// Adds to the string that begins at `start`. Two halves of a surrogate pair that meet become one code point.
pub fn append(out: &mut Vec<u8>, start: usize, text: &[u8]) -> Result<()> {
    if let [0xED, c @ 0xB0..=0xBF, d, ref rest @ ..] = *text
        && let [.., 0xED, a @ 0xA0..=0xAF, b] = out[start..]
    {
        let half = |high: u8, low: u8| u32::from(high & 15) << 6 | u32::from(low & 63);
        let point = char::from_u32(0x10000 + (half(a, b) << 10 | half(c, d))).unwrap_or_default();
        out.truncate(out.len() - 3);
        push_point(out, point)?;
        return push(out, rest);
    }
    push(out, text)
}
