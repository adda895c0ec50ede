//! Keys to dense ids, numbered in the order first seen.

mod few;
mod many;
mod sorted;

use deckle_array::{Arena, Array, Buckets, Data, DataMut, Heap, Id, with_ids};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, check_rows, fail, simd};

use self::sorted::Runs;
use crate::alike::confirm_leaders;
use crate::words::{Hashed, Hasher, Plan, Purpose, Word, Words, with_word};

pub struct Groups<'h> {
    /// The group of each row, as the narrowest [`Id`] that holds them all.
    pub ids: Data<'h>,
    /// The first row of each group, ascending.
    pub first: &'h [i32],
}

/// The first row of each distinct key, and how many rows have it.
pub struct Distinct<'h> {
    pub first: &'h [i32],
    pub counts: &'h [i32],
    /// Whether they are in the order of the keys. If not, they are in the order first seen.
    pub is_sorted: bool,
}

pub fn group<'h>(keys: &Array<'_>, heap: &'h dyn Heap) -> Result<Groups<'h>> {
    let plan = Plan::new(keys, Purpose::Equality)?;
    if plan.exact {
        with_word!(plan.bits, W => number::<W>(&plan.words(), heap))
    } else {
        by_hash(keys, heap)
    }
}

/// The distinct keys. With `sorted` they are sorted too, where their words are at hand for it.
pub fn distinct<'h>(keys: &Array<'_>, sorted: bool, heap: &'h dyn Heap) -> Result<Distinct<'h>> {
    let (plan, arena) = (Plan::new(keys, Purpose::Equality)?, Arena::default());
    let groups = match plan.exact {
        true => with_word!(plan.bits, W => match number_few::<W>(&plan.words(), &arena)? {
            Some(groups) => groups,
            None => return match Runs::find::<W>(&plan.words(), heap)? {
                Some(runs) => runs.count(sorted, heap),
                None => many::count::<W>(&plan.words(), sorted, heap),
            },
        }),
        false => by_hash(keys, &arena)?,
    };
    let first = heap.zeroed(groups.first.len())?;
    first.copy_from_slice(groups.first);
    Ok(Distinct { first, counts: Buckets::sizes(groups.ids, first.len(), heap)?, is_sorted: false })
}

fn by_hash<'h>(keys: &Array<'_>, heap: &'h dyn Heap) -> Result<Groups<'h>> {
    Hasher::settle(|hasher| {
        let words = Hashed { hasher: &hasher, keys, guide: keys };
        let groups = number(&words, heap)?;
        let first = groups.first;
        let confirmed = with_ids!(groups.ids, ids => confirm_leaders(keys, words.task(), |row| first[ids[row].index()] as usize)?);
        Ok(confirmed.then_some(groups))
    })
}

fn number<'h, W: Word>(words: &dyn Words<W>, heap: &'h dyn Heap) -> Result<Groups<'h>> {
    if let Some(groups) = number_few(words, heap)? {
        return Ok(groups);
    }
    if let Some(runs) = Runs::find(words, heap)? {
        return runs.number(heap);
    }
    let some =
        (words.count() > 16 * CHUNK).then(|| few::number::<W, i32>(words, heap)).transpose()?.flatten();
    some.map_or_else(|| many::number(words, heap), Ok)
}

/// An attempt with narrow ids gives up as soon as it sees too many groups, which is usually at once.
fn number_few<'h, W: Word>(words: &dyn Words<W>, heap: &'h dyn Heap) -> Result<Option<Groups<'h>>> {
    few::number::<W, u8>(words, heap)?
        .map_or_else(|| few::number::<W, u16>(words, heap), |groups| Ok(Some(groups)))
}

/// Renumbers the groups: `id` becomes `labels[id]`.
pub fn relabel(ids: DataMut<'_>, labels: &[i32]) -> Result<()> {
    fn apply<I: Id>(ids: &mut [I], labels: &[i32]) -> Result<()> {
        parallel::each(ids.chunks_mut(2 * CHUNK), |ids| {
            ids.iter_mut().for_each(|id| *id = I::new(labels[id.index()] as u32))
        })
    }
    match ids {
        DataMut::U8(ids) => apply(ids, labels),
        DataMut::U16(ids) => apply(ids, labels),
        DataMut::I32(ids) => apply(ids, labels),
        _ => fail!(Internal, "not group ids"),
    }
}

/// A group for each column of each group: the ids of the values in rows of `width`.
pub fn slots<'h>(ids: Data<'_>, width: usize, heap: &'h dyn Heap) -> Result<&'h [i32]> {
    let out = heap.unfilled(check_rows(ids.len() as u64 * width as u64, "values")?)?;
    with_ids!(ids, ids => match width {
        1 => parallel::each(out.chunks_mut(CHUNK).zip(ids.chunks(CHUNK)), |(out, ids)| simd::map(ids, out, |id| id.index() as i32))?,
        _ => parallel::fill(out, |at| (ids[at / width].index() * width + at % width) as i32)?,
    });
    Ok(out)
}
