//! Comparing strings, which a block holds as references.

use crate::expression::references::{NO_TEXT, Sources};

/// A string, with its first eight bytes as a number that orders as they do.
#[derive(Clone, Copy)]
struct Key<'a> {
    reference: u64,
    prefix: u64,
    text: &'a [u8],
}

impl<'a> Key<'a> {
    /// Moves to another string. A constant or a repeated one is read once.
    #[inline(always)]
    fn seek(&mut self, sources: Sources<'a>, reference: u64) {
        if reference == self.reference {
            return;
        }
        let (bytes, range) = sources.span(reference);
        let text = &bytes[range.clone()];
        let word = match bytes[range.start..].first_chunk() {
            Some(&word) => u64::from_be_bytes(word),
            None => {
                text.iter().zip((0..8).rev()).fold(0, |word, (&byte, at)| word | u64::from(byte) << (8 * at))
            }
        };
        let past_end = (u128::from(u64::MAX) >> (8 * text.len().min(8))) as u64;
        *self = Self { reference, prefix: word & !past_end, text };
    }
}

/// Writes -1, 0 or 1 for each pair, by code point.
pub fn compare(sources: Sources<'_>, a: &[u64], b: &[u64], out: &mut [u8]) {
    let mut keys = [Key { reference: NO_TEXT, prefix: 0, text: &[] }; 2];
    for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
        keys[0].seek(sources, a);
        keys[1].seek(sources, b);
        let [a, b] = keys;
        *out = if a.text.len().min(b.text.len()) > 8 && a.prefix == b.prefix {
            a.text.cmp(b.text) as u8
        } else {
            let rank = |key: Key<'_>| u128::from(key.prefix) << 64 | key.text.len() as u128;
            rank(a).cmp(&rank(b)) as u8
        };
    }
}
