//! Numbers keys in the order first seen. Keys are encoded, and most are found, on any thread.

use std::sync::{Arc, Mutex};

use deckle_array::{Array, DType, Data, Owned};
use deckle_io::Column;
use deckle_keys::interner::{Encoded, Interner};
use deckle_runtime::{Result, lock, parallel, simd};

/// With more keys than this, a second copy of the table costs more memory than it is worth.
const MOST_SHARED: usize = 1 << 20;
const BLOCK: usize = 512;

/// Values that are equal exactly where those of a column are, in every batch.
pub fn stored_key(column: &Column) -> Result<Owned> {
    column.exact()?.map_or_else(|| column.values(), Ok)
}

/// A column's codes, the least of them, and how many there can be. Integers that lie close together are their own.
fn codes_of(column: &Column, len: usize) -> Option<(&Array<'_>, Data<'_>, i64, usize)> {
    let Column::Values(values) = column else {
        return column.codes().map(|(array, codes, size)| (array, Data::I32(codes), 0, size));
    };
    let data = values.get().data().filter(|it| !it.dtype().is_float() && it.dtype() != DType::U64)?;
    let (mut buffer, mut ends) = ([0i64; BLOCK], (i64::MAX, i64::MIN));
    for rows in parallel::ranges(len, BLOCK) {
        let block = data.block(rows, &mut buffer);
        ends = simd::widest(
            #[inline(always)]
            move || block.iter().fold(ends, |(min, max), &value| (min.min(value), max.max(value))),
        );
        if ends.1.abs_diff(ends.0) >= len as u64 / 8 {
            return None;
        }
    }
    (len > 0).then(|| (values.get(), data, ends.0, (ends.1 - ends.0) as usize + 1))
}

/// For columns of few codes: the first row of each combination, and the combination of each row.
pub fn combinations(columns: &[Column], len: usize) -> Option<(Vec<i32>, Vec<i32>)> {
    let coded =
        columns.iter().map(|it| codes_of(it, len)).collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())?;
    let count = coded
        .iter()
        .try_fold(1usize, |count, it| count.checked_mul(it.3 + 1))
        .filter(|&count| count <= 2 * len)?;
    let (mut ids, mut buffer) = (vec![0; len], [0i32; BLOCK]);
    for (array, data, least, size) in coded {
        for (start, ids) in parallel::chunks(&mut ids, BLOCK) {
            // Only the low bits of wide integers are kept, which is enough for their distances from the least.
            let pairs = ids.iter_mut().zip(data.block(start..(start + BLOCK).min(len), &mut buffer));
            let (code, radix) =
                (|value: i32| value.wrapping_sub(least as i32).wrapping_add(1), size as i32 + 1);
            match array.validity {
                None => pairs.for_each(|(id, &value)| *id = *id * radix + code(value)),
                Some(_) => pairs.zip(start..).for_each(|((id, &value), row)| {
                    *id = *id * radix + code(value) * i32::from(array.is_valid(row))
                }),
            }
        }
    }
    let (mut numbers, mut first) = (vec![-1; count], Vec::new());
    for (row, id) in ids.iter_mut().enumerate() {
        let number = &mut numbers[*id as usize];
        if *number < 0 {
            *number = first.len() as i32;
            first.push(row as i32);
        }
        *id = *number;
    }
    Some((first, ids))
}

/// The keys of a batch, looked up in a copy of the table.
pub struct Probe {
    /// The id of each key, or -1.
    found: Vec<i32>,
    missed: Encoded,
    /// The first row of each key and the key of each row, where there are fewer keys than rows.
    shared: Option<(Vec<i32>, Vec<i32>)>,
}

impl Probe {
    pub fn has_misses(&self) -> bool {
        self.missed.count() > 0
    }
}

/// The side of a [`Numbering`] that any thread may use.
#[derive(Clone, Default)]
pub struct Prober(Arc<Mutex<Arc<Interner>>>);

impl Prober {
    pub fn probe(&self, columns: &[Column], len: usize) -> Result<Probe> {
        let shared = combinations(columns, len);
        let key = |column: &Column| {
            shared.as_ref().map_or_else(|| stored_key(column), |it| stored_key(&column.take(&it.0)?))
        };
        let keys = columns.iter().map(key).collect::<Result<Vec<_>>>()?;
        let mut missed = Encoded::new(
            &keys.iter().map(Owned::get).collect::<Vec<_>>(),
            shared.as_ref().map_or(len, |it| it.0.len()),
        );
        let table = Arc::clone(&lock(&self.0));
        let found = table.find(&missed);
        if table.count() > 0 {
            missed.retain(|at| found[at] < 0);
        }
        let mut probe = Probe { found, missed, shared };
        if let Some((_, keys)) = probe.shared.take_if(|_| probe.missed.count() == 0) {
            probe.found = keys.into_iter().map(|key| probe.found[key as usize]).collect();
        }
        Ok(probe)
    }
}

#[derive(Default)]
pub struct Numbering {
    table: Interner,
    pub prober: Prober,
    /// The keys that the table has had since its last copy, which lacked them.
    detours: usize,
}

impl Numbering {
    pub fn count(&self) -> usize {
        self.table.count()
    }

    /// The id of each row, and the rows whose keys are new.
    pub fn number(&mut self, Probe { mut found, missed, shared }: Probe) -> Result<(Vec<i32>, Vec<i32>)> {
        let (mut next, mut fresh) = (self.count() as i32, Vec::new());
        if missed.count() > 0 {
            let ids = self.table.intern(&missed)?;
            for ((at, out), id) in found.iter_mut().enumerate().filter(|it| *it.1 < 0).zip(ids) {
                *out = id;
                if id == next {
                    next += 1;
                    fresh.push(shared.as_ref().map_or(at as i32, |it| it.0[at]));
                }
            }
            self.detours += missed.count() - fresh.len();
            let is_stale = lock(&self.prober.0).count() < self.count();
            if is_stale && self.detours > 2 * self.count() && self.count() <= MOST_SHARED {
                (*lock(&self.prober.0), self.detours) = (Arc::new(self.table.snapshot()?), 0);
            }
        }
        let Some((_, keys)) = shared else { return Ok((found, fresh)) };
        Ok((keys.into_iter().map(|key| found[key as usize]).collect(), fresh))
    }
}
