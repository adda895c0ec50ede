//! Numbers keys in the order first seen. Keys are encoded, and most are found, on any thread.

use std::sync::{Arc, Mutex};

use deckle_array::Owned;
use deckle_io::Column;
use deckle_keys::interner::{Encoded, Interner};
use deckle_runtime::{Result, lock};

/// With more keys than this, a second copy of the table costs more memory than it is worth.
const MOST_SHARED: usize = 1 << 20;

/// Values that are equal exactly where those of a column are, in every batch.
pub fn stored_key(column: &Column) -> Result<Owned> {
    column.exact()?.map_or_else(|| column.values(), Ok)
}

/// For columns of few dictionary codes: the first row of each combination, and the combination of each row.
pub fn combinations(columns: &[Column], len: usize) -> Option<(Vec<i32>, Vec<i32>)> {
    let coded = columns.iter().map(Column::codes).collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())?;
    let count = coded
        .iter()
        .try_fold(1usize, |count, it| count.checked_mul(it.2 + 1))
        .filter(|&count| count <= 2 * len)?;
    let mut ids = vec![0; len];
    for (array, codes, size) in coded {
        let code = |row: usize| if array.is_valid(row) { codes[row] + 1 } else { 0 };
        match array.validity {
            None => ids.iter_mut().zip(codes).for_each(|(id, code)| *id = *id * (size as i32 + 1) + code + 1),
            Some(_) => {
                ids.iter_mut().enumerate().for_each(|(row, id)| *id = *id * (size as i32 + 1) + code(row))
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
