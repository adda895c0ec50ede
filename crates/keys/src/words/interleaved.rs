//! Int32 keys, alone or in short rows such as coordinates: read once for all fields, and in 32-bit lanes.

use deckle_array::Data;
use deckle_runtime::simd;

use super::Word;
use super::fields::{Domain, Field, Source, VALUE, raw};
use super::plan::{Code, Extent};

/// A whole number of rows of 1 to 4, and of vectors.
const LANES: usize = 48;

/// The values, if the fields are exactly the columns of such rows.
pub fn interleaved<'a>(fields: &[Field<'a>]) -> Option<&'a [i32]> {
    let Source::Numbers(Data::I32(values)) = fields.first()?.source else { return None };
    let is_column = |(at, field): (usize, &Field<'_>)| {
        matches!(field.source, Source::Numbers(Data::I32(other)) if std::ptr::eq(values, other))
            && (field.stride, field.offset, field.validity) == (fields.len(), at, None)
    };
    ((1..=4).contains(&fields.len()) && fields.iter().enumerate().all(is_column)).then_some(values)
}

/// Adds some rows to the extent of each column.
pub fn measure(rows: &[i32], extents: &mut [Extent]) {
    let (lines, rest) = rows.as_chunks::<LANES>();
    if let Some(&first) = lines.first() {
        let lanes = simd::widest(
            #[inline(always)]
            || {
                let [mut min, mut max, mut any, mut all] = [first; 4];
                for line in lines {
                    for (lane, &value) in line.iter().enumerate() {
                        (min[lane], max[lane]) = (min[lane].min(value), max[lane].max(value));
                        (any[lane], all[lane]) = (any[lane] | value, all[lane] & value);
                    }
                }
                [min, max, any, all]
            },
        );
        for lane in 0..LANES {
            let [min, max, any, all] = lanes.each_ref().map(|values| raw(values[lane]));
            let extent = &mut extents[lane % extents.len()];
            *extent = extent.merge(Extent { min, max, any, all, classes: 1 << VALUE });
        }
    }
    for (at, &value) in rest.iter().enumerate() {
        let extent = &mut extents[at % extents.len()];
        *extent = extent.merge(Extent::of(raw(value)));
    }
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
    fn of(code: &Code) -> Option<Self> {
        let min = i32::try_from(code.min.wrapping_sub(raw(0)) as i64).ok()?;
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

/// Packs rows in ascending order, unless the codes were made for other values than int32s.
pub fn pack<W: Word>(rows: &[i32], codes: &[Code], out: &mut [W], misses: Option<&mut [bool]>) -> bool {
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
        let Some(code) = Narrow::of(code) else { return false };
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
