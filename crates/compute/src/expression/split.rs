//! Cuts the strings of a result into lists.

use deckle_array::{Heap, Strings, bits, spans};
use deckle_runtime::{Result, parallel};

use super::kernels::Padded;
use super::kernels::searching::Needle;

/// Strings in one task.
const TASK: usize = 1 << 13;

/// The parts of all the strings, and the offsets of the list of each. A null has none.
pub fn split<'h>(
    whole: Strings<'_>,
    validity: Option<&[u8]>,
    separator: &[u8],
    heap: &'h dyn Heap,
) -> Result<(Strings<'h>, &'h [i32])> {
    let (len, needle) = (whole.offsets.len() - 1, Needle::new(separator));
    let text =
        |row: usize| Padded::new(whole.bytes, whole.offsets[row] as usize..whole.offsets[row + 1] as usize);
    let count = |row| if bits::is_valid(validity, row) { needle.count_parts(text(row)) } else { 0 };
    let lists = spans::from_lengths(len, "values", heap, count)?;
    let parts_in = |rows: &std::ops::Range<usize>| (lists[rows.end] - lists[rows.start]) as usize;
    let sizes = parallel::map(parallel::ranges(len, TASK), |rows| {
        let cuts = parts_in(&rows) - rows.clone().filter(|&row| lists[row] < lists[row + 1]).count();
        (whole.offsets[rows.end] - whole.offsets[rows.start]) as usize - cuts * separator.len()
    })?;
    let bytes = heap.zeroed::<u8>(sizes.iter().sum())?;
    let offsets = heap.zeroed::<i32>(lists[len] as usize + 1)?;
    let (mut bytes_left, mut ends_left, mut total) = (&mut *bytes, &mut offsets[1..], 0);
    let tasks = parallel::ranges(len, TASK).zip(sizes).map(|(rows, size)| {
        let place = bytes_left.split_off_mut(..size).expect("it was counted");
        let ends = ends_left.split_off_mut(..parts_in(&rows)).expect("it was counted");
        total += size;
        (rows, total - size, place, ends)
    });
    parallel::try_map(tasks, |(rows, base, place, ends)| {
        let (mut size, mut count) = (0, 0);
        let mut add = |part: Padded<'_>| {
            part.write(&mut place[size..]);
            size += part.len;
            ends[count] = (base + size) as i32;
            count += 1;
            Ok(())
        };
        rows.filter(|&row| bits::is_valid(validity, row))
            .try_for_each(|row| needle.each_part(text(row), &mut add))
    })?;
    Ok((Strings { bytes, offsets }, lists))
}
