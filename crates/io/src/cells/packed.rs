//! Numbers of up to eight bytes, parsed without a branch, so that several go through the vector units at once.

use deckle_array::Strings;
use deckle_runtime::simd;

/// Cells parsed at a time.
pub const BLOCK: usize = 256;
const ONES: u64 = u64::MAX / 255;

/// What a cell may be, besides digits after an optional minus sign.
#[derive(Clone, Copy)]
pub struct Allowed {
    pub mark: Option<u8>,
    pub padded: bool,
}

#[inline(always)]
fn mask(is: bool) -> u64 {
    u64::from(is).wrapping_neg()
}

/// The value of a cell that is the last `len` bytes of `word`, or NaN if it is anything but a short, plain number.
#[inline(always)]
fn value(word: u64, len: u64, mark: u64, padded: bool) -> f64 {
    let skipped = 64u64.wrapping_sub(len << 3) & 63;
    let negative = (word >> skipped) & 0xFF == u64::from(b'-');
    let first = (0xFF << skipped) << (mask(negative) & 8);
    // Digits become their values, and whatever comes before them zeros.
    let digits = (word ^ (ONES * u64::from(b'0'))) & (first & ONES).wrapping_neg();
    let odd = (digits | ((digits & (ONES * 0x7F)) + ONES * 0x76)) & (ONES * 0x80);
    let point = odd | (odd - (odd >> 7));
    let is_marked = (odd & odd.wrapping_sub(1) == 0) & ((digits ^ mark) & point == 0) & (odd & first == 0);
    let is_padded = (digits & first == 0) & ((first << 8) & !point != 0);
    let fits = (len.wrapping_sub(1) < 8) & (first != 0) & is_marked & (padded | !is_padded);

    let before = (odd >> 7).wrapping_sub(1) & mask(odd != 0);
    let joined = (digits & before) << 8 | (digits & !before & !point);
    let pairs = ((joined << 3) + (joined << 1) + (joined >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = |half: u32| (half & 0xFF) * 100 + (half >> 16);
    let whole = fours(pairs as u32) * 10_000 + fours((pairs >> 32) as u32);
    let factor = |places: u64, power: f64| if odd & places == 0 { 1.0 } else { power };
    let scale =
        factor(0x0080_0080_0080_0080, 1e1) * factor(0x0000_8080_0000_8080, 1e2) * factor(0x8080_8080, 1e4);
    f64::from_bits((f64::from(whole as i32) / scale).to_bits() | mask(negative) << 63 | mask(!fits))
}

/// Parses up to [`BLOCK`] cells from `start` on. Those left for the general parser are NaN.
pub fn parse(strings: Strings<'_>, start: usize, allowed: Allowed, out: &mut [f64]) {
    let (mut words, mut lens) = ([0u64; BLOCK], [0u64; BLOCK]);
    for ((word, len), ends) in
        words.iter_mut().zip(&mut lens).zip(strings.offsets[start..=start + out.len()].windows(2))
    {
        if let Some(&bytes) = strings.bytes.get(..ends[1] as usize).and_then(<[u8]>::last_chunk) {
            (*word, *len) = (u64::from_le_bytes(bytes), ends[1].wrapping_sub(ends[0]) as u64);
        }
    }
    // No byte that is not a digit has a digit's value, so zero matches no mark.
    let mark = allowed.mark.map_or(0, |mark| ONES * u64::from(mark ^ b'0'));
    simd::widest(
        #[inline(always)]
        move || {
            for (out, (&word, &len)) in out.iter_mut().zip(words.iter().zip(&lens)) {
                *out = value(word, len, mark, allowed.padded);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::super::number::plain;

    #[test]
    fn a_packed_cell_reads_as_a_plain_one() {
        const BYTES: &[u8; 9] = b"0019.-,:\xb9";
        for code in 0..600_000usize {
            let (len, padded, code) = (code % 9, code % 2 == 0, code.wrapping_mul(2654435761) / 9);
            let word: [u8; 8] = std::array::from_fn(|at| BYTES[code / 9usize.pow(at as u32) % 9]);
            let cell = &word[8 - len..];
            let starts_with_mark = cell.starts_with(b".") || cell.starts_with(b"-.");
            let expected = plain(cell, b'.').filter(|it| !starts_with_mark && (padded || !it.padded));
            let found = super::value(u64::from_le_bytes(word), len as u64, super::ONES * 0x1E, padded);
            assert_eq!(
                (!found.is_nan()).then_some(found.to_bits()),
                expected.map(|it| it.value.to_bits()),
                "{cell:?}"
            );
        }
    }
}
