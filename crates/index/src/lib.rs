//! Keys indexed once for many lookups, with the rows that they belong to.
//!
//! An index is the same few buffers in memory and in a file, so one that is opened is used where it is mapped.
//! Only a file's header is checked then. The rest is read with bounds checks, in loops whose ends it cannot move.

mod cells;
mod file;
mod hash;
mod rows;
mod sample;
mod slots;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;

use deckle_array::{Arena, Array, Bounds, Buckets, Data, Heap, Owned, spans};
use deckle_keys::packed_index::{self, PackedIndex};
use deckle_runtime::{Result, error};

use slots::Slots;

/// A batch this long, and at least as long as the keys, repays a second index on the spot.
const PACKED_FROM: usize = 1 << 14;
/// With more keys that index would leave the cache, and take much memory.
const PACKED_UP_TO: usize = 1 << 20;

/// How the keys were given, which decides how a query is read.
#[derive(Clone)]
pub struct Origin {
    /// The fields of the table that make up a key. Without them, a key is a whole row.
    pub on: Option<Vec<u32>>,
    /// The form of the table in JavaScript, as JSON.
    pub form: String,
    pub axis: u32,
}

pub struct Index {
    pub origin: Origin,
    table: Owned,
    /// A view of the table.
    keys: Owned,
    sample: Owned,
    slots: Slots,
    /// Unless every key is distinct: for the first row of each, all its rows. They are listed on demand.
    repeats: Option<OnceLock<Owned>>,
    /// A quicker index for long batches, once one has come, if the keys allow it.
    packed: OnceLock<Option<Box<dyn PackedIndex>>>,
    file: Option<file::Source>,
}

/// One field is a key by itself, and several are a tuple.
fn keys_of(table: &Owned, on: Option<&[u32]>) -> Result<Owned> {
    table.derive(|table, _| {
        let field = |&at: &u32| table.fields()[at as usize].clone();
        Ok(match on {
            None => table.clone(),
            Some([only]) => field(only),
            Some(on) => Array::tuples(table.len, on.iter().map(field).collect()),
        })
    })
}

/// As `OnceLock::get_or_init`, for a value that may fail. Threads that race each make one, and none waits.
fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

impl Index {
    /// Indexes a copy of `table`. `given` has the same rows as the caller laid them out.
    pub fn new(table: &Array<'_>, given: &Array<'_>, origin: Origin) -> Result<Self> {
        let table = Owned::build(|heap| rows::copy(table, heap))?;
        let keys = keys_of(&table, origin.on.as_deref())?;
        let sample = Owned::build(|heap| rows::gather(given, &sample::rows(keys.get()), heap))?;
        let (slots, distinct) = Slots::new(keys.get())?;
        let repeats = (distinct < keys.get().len).then(OnceLock::new);
        Ok(Self { origin, table, keys, sample, slots, repeats, packed: OnceLock::new(), file: None })
    }

    pub fn count(&self) -> usize {
        self.table.get().len
    }

    /// The memory that it holds, apart from a mapped file.
    pub fn bytes(&self) -> usize {
        let packed = self.packed.get().and_then(Option::as_ref).map_or(0, |packed| packed.bytes());
        let parts =
            [&self.table, &self.slots.words].into_iter().chain(self.repeats.iter().flat_map(OnceLock::get));
        packed + if self.file.is_some() { 0 } else { parts.map(|part| part.get().weight()).sum() }
    }

    /// Runs a reading. In a file, a position that is out of bounds is damage, and no fault of ours.
    fn guarded<R>(&self, read: impl FnOnce() -> Result<R>) -> Result<R> {
        let Some(file::Source { path, .. }) = &self.file else { return read() };
        catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| {
            Err(error!(Parse, "the index is damaged: it points outside itself").in_file(path))
        })
    }

    /// A few rows, which between them hold every kind of value that the keys hold at each place.
    pub fn sample<'h>(&self, heap: &'h dyn Heap) -> Result<Array<'h>> {
        let sample = self.sample.get();
        self.guarded(|| rows::gather(sample, heap.collect(sample.len, |at| at as i32)?, heap))
    }

    /// The first position of each query, or -1.
    pub fn indices<'h>(&self, queries: &Array<'_>, heap: &'h dyn Heap) -> Result<&'h [i32]> {
        let (keys, out) = (self.keys.get(), heap.zeroed(queries.len)?);
        self.guarded(|| {
            if (1..=PACKED_UP_TO).contains(&keys.len) && queries.len >= keys.len.max(PACKED_FROM) {
                once(&self.packed, || packed_index::new(keys))?;
            }
            match self.packed.get() {
                Some(Some(packed)) if packed.indices(queries, out)? => Ok(()),
                _ => self.slots.find_each(keys, queries, out),
            }
        })?;
        Ok(out)
    }

    fn repeats(&self) -> Result<Option<&Array<'_>>> {
        let Some(repeats) = &self.repeats else { return Ok(None) };
        let list = || {
            let (keys, arena) = (self.keys.get(), Arena::default());
            let firsts = <dyn Heap>::zeroed(&arena, keys.len)?;
            self.slots.find_each(keys, keys, firsts)?;
            Owned::build(|heap| Ok(lists_of(Buckets::new(Data::I32(firsts), keys.len, heap)?)))
        };
        once(repeats, list).map(|lists| Some(lists.get()))
    }

    /// A list of every position of each query.
    pub fn find_all<'h>(&self, queries: &Array<'_>, heap: &'h dyn Heap) -> Result<Array<'h>> {
        let arena = Arena::default();
        let firsts = self.indices(queries, &arena)?;
        if let Some(repeats) = self.repeats()? {
            return self.guarded(|| Ok(rows::gather(repeats, firsts, heap)?.with_validity(None)));
        }
        let offsets =
            spans::from_lengths(firsts.len(), "positions", heap, |at| usize::from(firsts[at] >= 0))?;
        let rows = heap.zeroed(offsets[firsts.len()] as usize)?;
        spans::fill(offsets, rows, |query, _, out| out.fill(firsts[query]))?;
        Ok(lists_of(Buckets { offsets, rows }))
    }

    /// The rows of the table at some positions, with null for -1: whole, or only some of their fields.
    pub fn take<'h>(
        &self,
        positions: &[i32],
        fields: Option<&[u32]>,
        heap: &'h dyn Heap,
    ) -> Result<Array<'h>> {
        let table = self.table.get();
        self.guarded(|| match fields {
            None => rows::gather(table, positions, heap),
            Some(fields) => {
                let taken =
                    fields.iter().map(|&at| rows::gather(&table.fields()[at as usize], positions, heap));
                Ok(Array::tuples(positions.len(), taken.collect::<Result<_>>()?))
            }
        })
    }
}

fn lists_of(Buckets { offsets, rows }: Buckets<'_>) -> Array<'_> {
    Array::lists(offsets.len() - 1, Bounds::Offsets(offsets), Array::numbers(Data::I32(rows)))
}
