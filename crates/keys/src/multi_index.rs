//! Between rows of indices and row-major positions. The shape holds at most 2^53 positions.

use deckle_array::{Data, Element, Heap, Number, with_data};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, fail};

/// A whole number below `limit`.
#[inline(always)]
fn index(number: Number, limit: u64) -> Option<u64> {
    let value = f64::from_number(number);
    (value >= 0.0 && value < limit as f64 && value as u64 as f64 == value).then_some(value as u64)
}

/// The position of each of `count` rows of indices.
pub fn ravel<'h>(rows: Data<'_>, count: usize, shape: &[u64], heap: &'h dyn Heap) -> Result<&'h [f64]> {
    let out = heap.zeroed::<f64>(count)?;
    parallel::try_map(parallel::chunks(out, CHUNK), |(start, out)| {
        with_data!(Data, rows, values => for (row, out) in (start..).zip(out) {
            let mut position = 0;
            for (axis, (value, &len)) in values[row * shape.len()..].iter().zip(shape).enumerate() {
                let Some(at) = index(value.number(), len) else {
                    fail!(Range, "row {row} has {} on axis {axis}; expected a whole number below {len}", value.number());
                };
                position = position * len + at;
            }
            *out = position as f64;
        });
        Ok(())
    })?;
    Ok(out)
}

/// The row of indices of each position.
pub fn unravel<'h, T: Element>(positions: Data<'_>, shape: &[u64], heap: &'h dyn Heap) -> Result<&'h [T]> {
    let size = if shape.contains(&0) { 0 } else { shape.iter().product() };
    let out = heap.zeroed::<T>(positions.len() * shape.len())?;
    let pieces = parallel::ranges(positions.len(), CHUNK);
    parallel::try_map(
        parallel::split(out, pieces.clone().map(|rows| rows.len() * shape.len())).zip(pieces),
        |(out, rows)| {
            for (row, at) in rows.enumerate() {
                let Some(mut position) = index(positions.get(at), size) else {
                    fail!(
                        Range,
                        "position {at} is {}; expected a whole number below {size}",
                        positions.get(at)
                    );
                };
                for (out, &len) in out[row * shape.len()..].iter_mut().zip(shape).rev() {
                    (*out, position) = (T::from_number(Number::Uint(position % len)), position / len);
                }
            }
            Ok(())
        },
    )?;
    Ok(out)
}
