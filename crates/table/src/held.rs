//! Rows that a step keeps until it has seen them all.

use std::sync::Arc;

use deckle_array::{Array, Data, Owned, bits, take};
use deckle_io::Column;
use deckle_runtime::{Result, check_headroom, check_rows, parallel, simd};

use crate::batch::{Batch, Live, Slot, piece_rows};
use crate::flow::{Blame, Flow, Sink, Task, Turn};
use crate::schema::Field;

/// Small batches are joined to chunks of this size, which get huge pages and let their own buffers be reused.
const CHUNK_BYTES: usize = 32 << 20;

#[derive(Default)]
pub struct Held {
    pub len: usize,
    chunks: Vec<Batch>,
    pending: Vec<Batch>,
    pending_bytes: usize,
}

/// Some batches as one.
pub fn joined(batches: &[Batch]) -> Result<Batch> {
    let slots: Vec<Slot> =
        batches.iter().max_by_key(|it| it.len).iter().flat_map(|it| it.columns()).map(|it| it.0).collect();
    let column = |&slot: &Slot| Ok((slot, column_of(batches, slot)?));
    Ok(Batch::new(
        batches.iter().map(|it| it.len).sum(),
        slots.iter().map(column).collect::<Result<Vec<_>>>()?,
    ))
}

fn column_of(batches: &[Batch], slot: Slot) -> Result<Column> {
    Column::concatenate(&batches.iter().map(|batch| batch.get(slot)).collect::<Result<Vec<_>>>()?)
}

/// A batch that holds on to no memory but its own.
pub fn compact(batch: Batch) -> Result<Batch> {
    Ok(batch.map(batch.len, Column::compact)?.detached())
}

impl Held {
    /// All the rows of a flow, with some of its columns.
    pub fn of(flow: Flow, live: &Live, step: Blame) -> Result<Self> {
        let mut held = Self::default();
        flow.drain(Sink {
            step,
            prepare: &|batch, _| compact(batch.only(live)),
            take: &mut |batch| held.push(batch).map(|()| true),
        })?;
        Ok(held)
    }

    /// An empty batch is kept only for its types, if it is the first.
    pub fn push(&mut self, batch: Batch) -> Result<()> {
        if batch.len == 0 && !(self.chunks.is_empty() && self.pending.is_empty()) {
            return Ok(());
        }
        if self.len == 0 {
            self.pending.clear();
        }
        self.len = check_rows((self.len + batch.len) as u64, "rows")?;
        // A batch of a few rows takes far more than its values.
        self.pending_bytes += batch.weight() + 512 * batch.columns().count();
        self.pending.push(batch);
        if self.pending_bytes >= CHUNK_BYTES && self.pending.len() > 1 {
            self.chunks.push(joined(&std::mem::take(&mut self.pending))?);
            self.pending_bytes = 0;
            check_headroom()?;
        }
        Ok(())
    }

    fn batches(&self) -> Vec<Batch> {
        self.chunks.iter().chain(&self.pending).cloned().collect()
    }

    /// One column, in one part or more.
    pub fn parts(&self, slot: Slot) -> Result<Vec<Column>> {
        let none = Some(Batch::default()).filter(|_| self.chunks.is_empty() && self.pending.is_empty());
        self.chunks.iter().chain(&self.pending).chain(&none).map(|batch| batch.get(slot)).collect()
    }

    /// The whole of one column.
    pub fn column(&self, slot: Slot) -> Result<Column> {
        Column::concatenate(&self.parts(slot)?)
    }

    /// Lets go of the columns that are no longer used.
    pub fn keep(&mut self, live: &Live) {
        self.chunks
            .iter_mut()
            .chain(&mut self.pending)
            .for_each(|batch| *batch = std::mem::take(batch).only(live));
    }

    pub fn whole(&self) -> Result<Batch> {
        joined(&self.batches())
    }

    /// Shows the rows to the columns whose type is to be found from them.
    pub fn survey(&self, fields: &[Field]) -> Result<()> {
        let batches = self.batches();
        for (slot, own) in fields
            .iter()
            .filter_map(|it| Some((it.slot, it.provenance.as_ref().filter(|it| it.is_watched())?)))
        {
            batches.iter().try_for_each(|batch| own.note(&batch.get(slot)?, &Turn::default()))?;
            own.close();
        }
        Ok(())
    }

    /// A flow of the rows at some positions. `beside` has more columns, with a row for each position.
    pub fn flow(self, positions: Vec<i32>, beside: Batch, live: &Live) -> Result<Flow> {
        let is_all =
            positions.len() == self.len && positions.iter().zip(0..).all(|(&position, at)| position == at);
        if is_all && self.len > 0 {
            return self.flow_beside(&beside, live);
        }
        Ok(self.into_rows(live)?.flow(Owned::from_vec(positions)?, beside))
    }

    /// A flow of all the rows. `beside` has more columns, with as many.
    pub fn flow_beside(self, beside: &Batch, live: &Live) -> Result<Flow> {
        let (mut batches, mut start) = (Vec::new(), 0);
        for mut batch in self.chunks.into_iter().chain(self.pending).map(|batch| batch.only(live)) {
            for (slot, column) in beside.columns() {
                batch.set(slot, column.slice(start..start + batch.len)?);
            }
            start += batch.len;
            batches.push(batch);
        }
        Ok(Flow::of(batches.into_iter().flat_map(pieces)))
    }

    /// As [`Self::of`], for rows that are only read whole or in order, and so need not be joined to chunks.
    pub fn in_batches(flow: Flow, live: Live) -> Result<Self> {
        let pending = flow.map(None, move |batch, _| Ok(batch.only(&live).detached())).gathered()?;
        Ok(Self {
            len: check_rows(pending.iter().map(|it| it.len as u64).sum(), "rows")?,
            pending,
            ..Self::default()
        })
    }

    /// The rows, ready to be picked in any order.
    pub fn into_rows(mut self, live: &Live) -> Result<Rows> {
        if !self.pending.is_empty() {
            let pending: Vec<_> = self.pending.drain(..).map(|batch| batch.only(live)).collect();
            self.chunks.push(joined(&pending)?);
        }
        let chunks: Vec<_> = self.chunks.into_iter().map(|batch| batch.only(live)).collect();
        let texts = |slot: Slot| {
            let own = |chunk: &Batch| {
                if let Ok(Column::Values(it)) = chunk.get(slot) {
                    Some(it).filter(|it| it.get().is_text())
                } else {
                    None
                }
            };
            chunks.iter().map(own).collect::<Option<Vec<_>>>().filter(|parts| !parts.is_empty())
        };
        let stored = |(slot, _)| {
            Ok((
                slot,
                texts(slot).map_or_else(
                    || column_of(&chunks, slot).map(Stored::Whole),
                    |it| Ok(Stored::Texts(it)),
                )?,
            ))
        };
        let columns = chunks.iter().take(1).flat_map(Batch::columns).map(stored).collect::<Result<_>>()?;
        let starts = chunks
            .iter()
            .scan(0, |sum, chunk| Some(std::mem::replace(sum, *sum + chunk.len as i32)))
            .collect();
        Ok(Rows { len: self.len, weight: chunks.iter().map(Batch::weight).sum(), starts, columns })
    }
}

enum Stored {
    Whole(Column),
    /// Strings stay in their chunks, since together they may pass what one array can hold.
    Texts(Vec<Owned>),
}

pub struct Rows {
    pub len: usize,
    weight: usize,
    /// The first row of each chunk.
    starts: Vec<i32>,
    columns: Vec<(Slot, Stored)>,
}

fn gather(chunks: &[Owned], picks: &[Option<(usize, usize)>]) -> Result<Owned> {
    let strings = chunks.iter().map(|chunk| chunk.get().strings()).collect::<Result<Vec<_>>>()?;
    let text = |(at, pick): (usize, &Option<(usize, usize)>)| {
        if let Some(&Some((chunk, row))) = picks.get(at + 16) {
            simd::prefetch(strings[chunk].offsets, row);
        }
        pick.map_or(&[][..], |(chunk, row)| strings[chunk].get(row))
    };
    let texts: Vec<&[u8]> = picks.iter().enumerate().map(text).collect();
    Owned::build(|heap| {
        let array = Array::gather_strings(picks.len(), heap, |at| texts[at])?;
        if chunks.iter().all(|chunk| chunk.get().validity.is_none()) && picks.iter().all(Option::is_some) {
            return Ok(array);
        }
        let validity = bits::collect(picks.len(), heap, |at| {
            picks[at].is_some_and(|(chunk, row)| chunks[chunk].get().is_valid(row))
        })?;
        Ok(array.with_validity(bits::unless_full(validity, picks.len())))
    })
}

impl Rows {
    /// The rows at some positions, with nulls for -1.
    pub fn take(&self, positions: &[i32]) -> Result<Batch> {
        let pick = |&position: &i32| {
            let chunk = self.starts.partition_point(|&start| start <= position).checked_sub(1)?;
            Some((chunk, (position - self.starts[chunk]) as usize))
        };
        // The strings of one chunk are not copied until something needs them.
        let is_shared = |chunks: &[Owned]| matches!(chunks, [only] if only.get().validity.is_none() && only.get().len > 0);
        let picks: Vec<_> =
            if self.columns.iter().any(|it| matches!(&it.1, Stored::Texts(chunks) if !is_shared(chunks))) {
                positions.iter().map(pick).collect()
            } else {
                Vec::new()
            };
        let column = |(slot, stored): &(Slot, Stored)| match stored {
            Stored::Whole(column) => Ok((*slot, column.take(positions)?)),
            Stored::Texts(chunks) if is_shared(chunks) => {
                let codes = Owned::over(positions.to_vec(), |codes, heap| {
                    Ok(Array::numbers(Data::I32(codes)).with_validity(take::validity(None, codes, heap)?))
                })?;
                Ok((*slot, Column::Coded { codes, strings: chunks[0].clone() }))
            }
            Stored::Texts(chunks) => Ok((*slot, gather(chunks, &picks)?.into())),
        };
        Ok(Batch::new(positions.len(), self.columns.iter().map(column).collect::<Result<Vec<_>>>()?))
    }

    /// Roughly how many bytes each row takes, if some take far more than most.
    pub fn row_weights(&self) -> Vec<usize> {
        let mut weights = vec![0; self.len];
        for (_, stored) in &self.columns {
            match stored {
                Stored::Whole(Column::Values(values)) if values.get().data().is_some() => {
                    weights.iter_mut().for_each(|it| *it += 8)
                }
                Stored::Whole(column) => column.add_row_weights(&mut weights),
                Stored::Texts(chunks) => {
                    for (chunk, weights) in
                        chunks.iter().zip(parallel::split(&mut weights, chunks.iter().map(|it| it.get().len)))
                    {
                        Column::from(chunk.clone()).add_row_weights(weights);
                    }
                }
            }
        }
        weights
    }

    /// A flow of the rows at some positions. `beside` has more columns, with a row for each position.
    pub fn flow(self, positions: Owned, beside: Batch) -> Flow {
        let (len, size) = (positions.get().len, piece_rows(self.len, self.weight));
        let shared = Arc::new((self, positions, beside));
        Flow::of(parallel::ranges(len.max(1), size).map(move |range| -> Task {
            let (shared, range) = (Arc::clone(&shared), range.start..range.end.min(len));
            Box::new(move |_| {
                let (rows, positions, beside) = &*shared;
                let mut batch = rows.take(&crate::keys::int32s(positions)[range.clone()])?;
                for (slot, column) in beside.columns() {
                    batch.set(slot, column.slice(range.clone())?);
                }
                Ok(batch)
            })
        }))
    }
}

/// The tasks that give a batch in pieces.
pub fn pieces(batch: Batch) -> impl Iterator<Item = Task> {
    let (len, size, batch) = (batch.len, piece_rows(batch.len, batch.weight()), Arc::new(batch));
    parallel::ranges(len.max(1), size).map(move |rows| -> Task {
        let batch = Arc::clone(&batch);
        Box::new(move |_| batch.slice(rows.start..rows.end.min(len)))
    })
}
