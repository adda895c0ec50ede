//! Changing the dtype of flat numbers.

use crate::{Data, DataMut, Element, bits, with_data};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

/// Converts as assigning to a typed array does.
pub fn assign(source: Data<'_>, target: DataMut<'_>) -> Result<()> {
    with_data!(DataMut, target, out => {
        parallel::each(parallel::chunks(out, CHUNK), |(start, chunk)| source.load(start, chunk))
    })
}

/// Writes 1 where the source is not zero, NaN included.
pub fn truth(source: Data<'_>, target: &mut [u8]) -> Result<()> {
    parallel::each(parallel::chunks(target, CHUNK), |(start, chunk)| {
        with_data!(Data, source, values => {
            simd::map(&values[start..], chunk, |value| u8::from(value != Default::default()));
        });
    })
}

/// The first valid position where two arrays differ in exact value.
pub fn first_change(before: Data<'_>, after: Data<'_>, validity: Option<&[u8]>) -> Result<Option<usize>> {
    fn scan<A: Element, B: Element>(a: &[A], b: &[B], from: usize) -> Option<usize> {
        let mut pairs = a[from..].iter().zip(&b[from..]);
        pairs.position(|(a, b)| a.number().compare(b.number()).is_ne()).map(|at| from + at)
    }
    let changes = parallel::map(parallel::ranges(before.len(), CHUNK), |mut range| {
        let (before, after) = (before.slice(0..range.end), after.slice(0..range.end));
        loop {
            let at = with_data!(Data, before, a => with_data!(Data, after, b => scan(a, b, range.start)))?;
            if bits::is_valid(validity, at) {
                return Some(at);
            }
            range.start = at + 1;
        }
    })?;
    Ok(changes.into_iter().flatten().next())
}

/// Writes `start + i * step` at each position `i`.
pub fn ramp(start: f64, step: f64, target: &mut [f64]) -> Result<()> {
    parallel::fill(target, |at| start + at as f64 * step)
}
