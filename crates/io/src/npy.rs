//! Values as NumPy stores them, where that differs from how they lie in memory.

use deckle_array::{Array, Data, Heap};
use deckle_runtime::{Result, fail};

/// Strings as code points, each padded with zeros to the width of the longest. Gives that width too.
pub fn padded_strings<'h>(column: &Array<'_>, heap: &'h dyn Heap) -> Result<(&'h [u32], usize)> {
    let strings = column.strings()?;
    let text = |at: usize| String::from_utf8_lossy(strings.get(at));
    let width = (0..column.len).map(|at| text(at).chars().count()).fold(1, usize::max);
    let points = heap.zeroed::<u32>(column.len.saturating_mul(width))?;
    for (at, item) in points.chunks_exact_mut(width).enumerate() {
        let text = text(at);
        if text.ends_with('\0') {
            fail!(Range, "item {at} ends with a NUL character, which NumPy would take for padding");
        }
        item.iter_mut().zip(text.chars()).for_each(|(point, character)| *point = character.into());
    }
    Ok((points, width))
}

/// Dates as `datetime64[ms]`, in which the least integer stands for a missing one.
pub fn datetimes<'h>(column: &Array<'_>, heap: &'h dyn Heap) -> Result<&'h [i64]> {
    let Some(Data::F64(millis)) = column.data() else { fail!(Internal, "expected dates") };
    let ticks = heap.zeroed::<i64>(column.len)?;
    for (at, (tick, &millis)) in ticks.iter_mut().zip(millis).enumerate() {
        *tick = if column.is_valid(at) && millis.is_finite() { millis as i64 } else { i64::MIN };
    }
    Ok(ticks)
}
