//! Picking the same positions from several flat columns.
//!
//! Each task takes its stretch of the positions through all the columns, so that they are read from memory once.

use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, check_rows};

use crate::gather::{self, BLOCK, WIDEST};
use crate::{Data, DataMut, Heap, spans, take};

/// What one task copies, roughly.
const TASK_BYTES: usize = 1 << 20;

/// Values, and the offsets that cut them into lists, if they are not single.
#[derive(Clone, Copy)]
pub struct Flat<'a> {
    pub data: Data<'a>,
    pub offsets: Option<&'a [i32]>,
}

impl Flat<'_> {
    fn row_bytes(&self) -> usize {
        let size = self.data.dtype().size();
        self.offsets.map_or(size, |it| 4 + size * (it[it.len() - 1] - it[0]) as usize / it.len())
    }
}

/// One column's part in one task.
struct Piece<'t> {
    out: &'t mut [u8],
    /// Where each list ends, counted from the task's first, and where that one starts.
    ends: &'t mut [i32],
    base: i32,
}

/// Writes the ends of the picked lists, counted from each task's first. Gives each task's number of values in each column.
fn measure(
    columns: &[Flat<'_>],
    positions: &[i32],
    task: usize,
    offsets: &mut [&mut [i32]],
) -> Result<Vec<Vec<u64>>> {
    let mut ends: Vec<_> = offsets.iter_mut().map(|it| it.get_mut(1..).unwrap_or_default()).collect();
    let tasks = positions.chunks(task).map(|own| {
        (own, ends.iter_mut().map(|it| it.split_off_mut(..own.len()).unwrap_or_default()).collect())
    });
    let totals = |(own, ends): (&[i32], Vec<&mut [i32]>)| {
        let total = |(column, ends): (&Flat<'_>, _)| {
            column.offsets.map_or(own.len() as u64, |offsets| spans::picked_ends(offsets, own, ends))
        };
        columns.iter().zip(ends).map(total).collect()
    };
    match columns.iter().any(|it| it.offsets.is_some()) {
        true => parallel::map(tasks, totals),
        false => Ok(tasks.map(totals).collect()),
    }
}

/// The picked items of each column, and whether any position is -1, which gives zeros or an empty list. `unit` names
/// the values of lists in a `LIMIT` error.
pub fn pick<'h>(
    columns: &[Flat<'_>],
    positions: &[i32],
    unit: &str,
    heap: &'h dyn Heap,
) -> Result<(Vec<Flat<'h>>, bool)> {
    let task = (TASK_BYTES / columns.iter().map(Flat::row_bytes).sum::<usize>().max(1)).clamp(1, CHUNK / 2);
    let room = |it: &Flat<'_>| it.offsets.map_or(Ok(&mut [][..]), |_| heap.unfilled(positions.len() + 1));
    let mut offsets = columns.iter().map(room).collect::<Result<Vec<&mut [i32]>>>()?;
    let totals = measure(columns, positions, task, &mut offsets)?;
    let room = |(at, it): (usize, &Flat<'_>)| {
        heap.room(it.data.dtype(), check_rows(totals.iter().map(|own| own[at]).sum(), unit)?)
    };
    let mut values = columns.iter().enumerate().map(room).collect::<Result<Vec<DataMut<'h>>>>()?;

    let mut tasks: Vec<Vec<Piece<'_>>> = totals.iter().map(|_| Vec::with_capacity(columns.len())).collect();
    let mut padded = Vec::with_capacity(columns.len());
    for (at, ((column, values), offsets)) in columns.iter().zip(&mut values).zip(&mut offsets).enumerate() {
        let (mut out, source, mut base) = (values.reborrow().into_bytes(), column.data.bytes(), 0);
        // The last lists of a small source come up in every block, and must be read as widely as the others.
        let is_small = source.len() <= out.len().min(16 * CHUNK) && positions.len() >= BLOCK;
        padded.push((is_small && column.offsets.is_some()).then(|| [source, &[0; WIDEST]].concat()));
        let mut ends = offsets.split_first_mut().map_or(&mut [][..], |(first, ends)| {
            *first = 0;
            ends
        });
        for (pieces, totals) in tasks.iter_mut().zip(&totals) {
            let bytes = totals[at] as usize * column.data.dtype().size();
            let out = out.split_off_mut(..bytes).expect("the tasks fill the column");
            pieces.push(Piece {
                out,
                ends: ends.split_off_mut(..task.min(ends.len())).unwrap_or_default(),
                base,
            });
            base += totals[at] as i32;
        }
    }
    let signs =
        parallel::try_map_with(positions.chunks(task).zip(tasks), |taken: &mut Vec<i32>, (own, pieces)| {
            let signs = own.iter().fold(0, |signs, position| signs | position);
            for ((column, padded), Piece { out, ends, base }) in columns.iter().zip(&padded).zip(pieces) {
                let (source, size) =
                    (padded.as_deref().unwrap_or(column.data.bytes()), column.data.dtype().size());
                let Some(offsets) = column.offsets else {
                    take::copy_rows(source, size, own, out);
                    continue;
                };
                taken.clear();
                taken.push(0);
                taken.extend_from_slice(ends);
                ends.iter_mut().for_each(|end| *end += base);
                gather::lists(source, size, offsets, own, taken, out);
            }
            Ok(signs)
        })?;
    let picked = values.into_iter().zip(offsets).map(|(values, offsets)| Flat {
        data: values.freeze(),
        offsets: Some(&*offsets).filter(|it| !it.is_empty()),
    });
    Ok((picked.collect(), signs.into_iter().any(|it| it < 0)))
}
