//! Short rows of int32, such as coordinates, read once rather than once for each field.

use deckle_array::{Data, simd};

use super::Word;
use super::fields::{Domain, Field, Source, VALUE, raw};
use super::plan::{Code, Extent};

/// A whole number of rows of 2, 3 or 4, and of vectors.
const LANES: usize = 48;

/// The values, if the fields are exactly the columns of such rows.
pub fn interleaved<'a>(fields: &[Field<'a>]) -> Option<&'a [i32]> {
    let Source::Numbers(Data::I32(values)) = fields.first()?.source else { return None };
    let is_column = |(at, field): (usize, &Field<'_>)| {
        matches!(field.source, Source::Numbers(Data::I32(other)) if std::ptr::eq(values, other))
            && (field.stride, field.offset, field.validity) == (fields.len(), at, None)
    };
    ((2..=4).contains(&fields.len()) && fields.iter().enumerate().all(is_column)).then_some(values)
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

/// Packs rows in ascending order, unless the codes were made for other kinds of number.
pub fn pack<W: Word>(rows: &[i32], codes: &[Code], out: &mut [W], misses: Option<&mut [bool]>) -> bool {
    #[inline(always)]
    fn each<W: Word, const N: usize>(rows: &[i32], codes: &[Code], out: &mut [W], misses: &mut [bool]) {
        let codes: [Code; N] = std::array::from_fn(|at| codes[at]);
        for ((row, out), miss) in rows.as_chunks::<N>().0.iter().zip(out).zip(misses) {
            let (mut word, mut outside) = (W::default(), false);
            for at in 0..N {
                let code = codes[at].of(raw(row[at]));
                (word, outside) = (codes[at].append(word, code), outside | (code > codes[at].span));
            }
            (*out, *miss) = (word, outside);
        }
    }
    if !codes
        .iter()
        .all(|code| matches!(code.domain, Domain::Whole | Domain::Signed) && code.classes >> VALUE & 1 != 0)
    {
        return false;
    }
    let unused = &mut [false; super::BLOCK];
    let misses = misses.unwrap_or(unused);
    simd::widest(
        #[inline(always)]
        || match codes.len() {
            2 => each::<W, 2>(rows, codes, out, misses),
            3 => each::<W, 3>(rows, codes, out, misses),
            _ => each::<W, 4>(rows, codes, out, misses),
        },
    );
    true
}
