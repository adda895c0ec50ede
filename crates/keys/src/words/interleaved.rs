//! Integers of up to 32 bits, alone or in short rows such as coordinates: read once for all fields, and in 32-bit lanes.

use std::ops::Range;

use deckle_array::{DType, Data, Element};
use deckle_runtime::simd;

use super::fields::{Domain, Field, Source, VALUE, raw};
use super::plan::{Code, Extent};
use super::{BLOCK, Word};

/// A whole number of rows of 1 to 4, and of vectors.
const LANES: usize = 48;

/// The values, if the fields are exactly the columns of such rows.
pub fn interleaved<'a>(fields: &[Field<'a>]) -> Option<Data<'a>> {
    let Source::Numbers(data) = fields.first()?.source else { return None };
    let is_column = |(at, field): (usize, &Field<'_>)| {
        matches!(field.source, Source::Numbers(other) if std::ptr::eq(data.bytes(), other.bytes()))
            && (field.stride, field.offset, field.validity) == (fields.len(), at, None)
    };
    let is_narrow = data.dtype().size() <= 4 && !data.dtype().is_float();
    (is_narrow && fields.len() <= 4 && fields.iter().enumerate().all(is_column)).then_some(data)
}

/// Calls `visit` with the values of some rows as int32s, and with what must be added to each. Narrower values must be
/// no more than a block of rows.
fn as_int32s<R>(data: Data<'_>, visit: impl FnOnce(&[i32], i64) -> R) -> R {
    if let Some(values) = i32::slice(data) {
        return visit(values, 0);
    }
    let buffer = &mut [0; 4 * BLOCK][..data.len()];
    match data {
        Data::U32(values) => simd::map(values, buffer, |value| value as i32 ^ i32::MIN),
        _ => data.load(0, buffer),
    }
    visit(buffer, if data.dtype() == DType::U32 { 1 << 31 } else { 0 })
}

/// Adds some rows to the extent of each column.
pub fn measure(data: Data<'_>, rows: Range<usize>, extents: &mut [Extent]) {
    let (width, mut lanes) = (extents.len(), None);
    // Each part is a whole number of lines.
    let part = if data.dtype() == DType::I32 { data.len() } else { 4 * BLOCK / LANES * LANES };
    let mut bias = 0;
    for values in deckle_runtime::parallel::blocks(rows.start * width..rows.end * width, part) {
        bias = as_int32s(data.slice(values), |values, bias| {
            let (lines, rest) = values.as_chunks::<LANES>();
            lanes = lines.first().map(|&first| fold_lines(lanes.unwrap_or([first; 4]), lines)).or(lanes);
            for (at, &value) in rest.iter().enumerate() {
                extents[at % width] = extents[at % width].merge(Extent::of(raw(i64::from(value) + bias)));
            }
            bias
        });
    }
    for (lanes, lane) in lanes.iter().flat_map(|lanes| std::iter::repeat(lanes).zip(0..LANES)) {
        let [min, max, any, all] = lanes.each_ref().map(|values| raw(i64::from(values[lane]) + bias));
        // The bias flips the top bit, which swaps what `any` and `all` say of it.
        let (any, all) = (any | all, any & all);
        extents[lane % width] =
            extents[lane % width].merge(Extent { min, max, any, all, classes: 1 << VALUE });
    }
}

fn fold_lines(
    [mut min, mut max, mut any, mut all]: [[i32; LANES]; 4],
    lines: &[[i32; LANES]],
) -> [[i32; LANES]; 4] {
    simd::widest(
        #[inline(always)]
        move || {
            for line in lines {
                for (lane, &value) in line.iter().enumerate() {
                    (min[lane], max[lane]) = (min[lane].min(value), max[lane].max(value));
                    (any[lane], all[lane]) = (any[lane] | value, all[lane] & value);
                }
            }
            [min, max, any, all]
        },
    )
}

/// A [`Code`] for nothing but int32s.
#[derive(Clone, Copy, Default)]
struct Narrow {
    min: i32,
    shift: u32,
    span: u32,
    bits: u32,
}

impl Narrow {
    fn of(code: &Code, bias: i64) -> Option<Self> {
        let min = i32::try_from(code.min.wrapping_sub(raw(bias)) as i64).ok()?;
        let room = u64::from(i32::MAX.abs_diff(min)).checked_shr(code.shift)?;
        let is_plain = matches!(code.domain, Domain::Whole | Domain::Signed) && code.classes == 1 << VALUE;
        let narrow = Self { min, shift: code.shift, span: code.span as u32, bits: code.bits() };
        (is_plain && code.shift < 32 && code.span <= room).then_some(narrow)
    }

    /// As [`Code::of`]. A value below `min` wraps to beyond every int32 above it.
    #[inline(always)]
    fn code(self, value: i32) -> u32 {
        (value.wrapping_sub(self.min) as u32).rotate_right(self.shift)
    }
}

/// Packs a block of rows in ascending order, unless the codes were made for values of a wider range.
pub fn pack<W: Word>(rows: Data<'_>, codes: &[Code], out: &mut [W], misses: Option<&mut [bool]>) -> bool {
    as_int32s(rows, |rows, bias| pack_int32s(rows, bias, codes, out, misses))
}

fn pack_int32s<W: Word>(
    rows: &[i32],
    bias: i64,
    codes: &[Code],
    out: &mut [W],
    misses: Option<&mut [bool]>,
) -> bool {
    #[inline(always)]
    fn each<W: Word, const N: usize>(
        rows: &[i32],
        codes: [Narrow; 4],
        out: &mut [W],
        misses: Option<&mut [bool]>,
    ) {
        let rows = rows.as_chunks::<N>().0.iter().zip(out);
        let pack = |row: &[i32; N]| {
            let (mut word, mut outside) = (W::default(), false);
            for at in 0..N {
                let (Narrow { span, bits, .. }, code) = (codes[at], codes[at].code(row[at]));
                word = word << (bits % W::BITS) | W::new(code.min(span).into());
                outside |= code > span;
            }
            (word, outside)
        };
        if let Some(misses) = misses {
            for ((row, out), miss) in rows.zip(misses) {
                (*out, *miss) = pack(row);
            }
        } else {
            for (row, out) in rows {
                *out = pack(row).0;
            }
        }
    }
    let mut narrow = [Narrow::default(); 4];
    for (narrow, code) in narrow.iter_mut().zip(codes) {
        let Some(code) = Narrow::of(code, bias) else { return false };
        *narrow = code;
    }
    simd::widest(
        #[inline(always)]
        move || match codes.len() {
            1 => each::<W, 1>(rows, narrow, out, misses),
            2 => each::<W, 2>(rows, narrow, out, misses),
            3 => each::<W, 3>(rows, narrow, out, misses),
            _ => each::<W, 4>(rows, narrow, out, misses),
        },
    );
    true
}
