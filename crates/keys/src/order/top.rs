//! The largest values of each group.

use std::cmp::Ordering;

use deckle_array::{Arena, Array, Buckets, Data, Heap, spans};
use deckle_runtime::{Result, Scratch, parallel, simd};

use crate::compare::compare;
use crate::words::{BLOCK, Plan, Purpose, Word, Words, with_word};

/// Up to this many values of a group are kept in order as they are met.
const MOST_INSERTED: usize = 32;

/// For each group, the least words so far in order, each with one more than its row. Zeros are free places.
struct Leaders<W> {
    count: usize,
    places: Scratch<[W; 2]>,
}

impl<W: Word> Leaders<W> {
    /// Rows come in their order, so a later one loses a tie.
    #[inline(always)]
    fn offer(places: &mut [[W; 2]], word: W, number: W) {
        let is_beaten = |[held, number]: [W; 2]| (number == W::default()) | (word < held);
        let mut at = places.len() - 1;
        if is_beaten(places[at]) {
            while at > 0 && is_beaten(places[at - 1]) {
                places[at] = places[at - 1];
                at -= 1;
            }
            places[at] = [word, number];
        }
    }

    fn of(
        source: &dyn Words<W>,
        ids: Data<'_>,
        rows: std::ops::Range<usize>,
        groups: usize,
        count: usize,
    ) -> Result<Self> {
        let (mut all, mut words, mut buffer) =
            (Scratch::zeroed(groups * count)?, [W::default(); BLOCK], [0i32; BLOCK]);
        let places = &mut all[..];
        for rows in parallel::blocks(rows, BLOCK) {
            let ids = ids.block(rows.clone(), &mut buffer);
            source.fill(rows.start, &mut words[..rows.len()], None);
            for (at, (&id, &word)) in ids.iter().zip(&words).enumerate() {
                simd::prefetch(places, (ids[(at + 24).min(ids.len() - 1)] as usize + 1) * count - 1);
                Self::offer(
                    &mut places[id as usize * count..][..count],
                    word,
                    W::new((rows.start + at + 1) as u64),
                );
            }
        }
        Ok(Self { count, places: all })
    }

    fn rows(&self, group: usize) -> impl Iterator<Item = i32> {
        self.places[group * self.count..][..self.count]
            .iter()
            .map(|place| place[1].low() as i32 - 1)
            .take_while(|&row| row >= 0)
    }
}

/// One pass in the order of the rows, in which most lose to their group's last leader at once.
fn by_insertion<'h, W: Word>(
    source: &dyn Words<W>,
    ids: Data<'_>,
    groups: usize,
    values: &Array<'_>,
    count: usize,
    heap: &'h dyn Heap,
) -> Result<Buckets<'h>> {
    let part = ids.len().div_ceil(parallel::threads()).max(8 * groups * count).max(parallel::CHUNK);
    let mut parts = parallel::try_map(parallel::ranges(ids.len(), part), |rows| {
        Leaders::of(source, ids, rows, groups, count)
    })?;
    let mut all = parts.remove(0);
    parallel::each(parallel::chunks(&mut all.places, count << 12), |(start, places)| {
        for later in &parts {
            for (places, offers) in places.chunks_mut(count).zip(later.places[start..].chunks(count)) {
                offers
                    .iter()
                    .filter(|it| it[1] != W::default())
                    .for_each(|&[word, number]| Leaders::offer(places, word, number));
            }
        }
    })?;
    let present = |group: usize| all.rows(group).filter(|&row| !values.is_null(row as usize));
    let offsets = spans::from_lengths(groups, "values", heap, |group| present(group).count())?;
    let rows = heap.zeroed(offsets[groups] as usize)?;
    spans::fill(offsets, rows, |group, within, out| {
        out.iter_mut().zip(present(group).skip(within.start)).for_each(|(out, row)| *out = row)
    })?;
    Ok(Buckets { offsets, rows })
}

/// The rows of each group's `count` largest values, largest first. Nulls are left out, and NaN comes last.
pub fn top_rows<'h>(
    ids: Data<'_>,
    groups: usize,
    values: &Array<'_>,
    count: usize,
    heap: &'h dyn Heap,
) -> Result<Buckets<'h>> {
    if (1..=MOST_INSERTED).contains(&count) && (1..=ids.len() / 2).contains(&(groups * count)) {
        let plan = Plan::new(values, Purpose::Order { descending: true })?;
        if plan.exact {
            return with_word!(plan.bits, W => by_insertion::<W>(&plan.words(), ids, groups, values, count, heap));
        }
    }
    let arena = Arena::default();
    let all = Buckets::new(ids, groups, &arena)?;
    let present =
        |group: usize| all.get(group as i32).iter().copied().filter(|&row| !values.is_null(row as usize));
    let offsets = spans::from_lengths(groups, "values", heap, |group| present(group).take(count).count())?;
    let rows = heap.zeroed::<i32>(offsets[groups] as usize)?;
    let order =
        |&a: &i32, &b: &i32| compare(values.item(a as usize), values.item(b as usize), true).then(a.cmp(&b));

    let tasks = parallel::ranges(groups, (groups * parallel::CHUNK).div_ceil(values.len.max(1)));
    let sizes = tasks.clone().map(|own| (offsets[own.end] - offsets[own.start]) as usize);
    parallel::each(tasks.zip(parallel::split(rows, sizes)), |(own, mut out)| {
        let mut best = Vec::new();
        for group in own.filter(|&group| offsets[group] < offsets[group + 1]) {
            let (size, mut least) = ((offsets[group + 1] - offsets[group]) as usize, None);
            best.clear();
            // Candidates are cut back now and then, and the last that stays is the one to beat.
            for row in present(group) {
                if least.is_none_or(|least| order(&row, &least) == Ordering::Less) {
                    best.push(row);
                }
                if best.len() >= 2 * size + 4 {
                    least = Some(*best.select_nth_unstable_by(size - 1, order).1);
                    best.truncate(size);
                }
            }
            best.sort_unstable_by(order);
            out.split_off_mut(..size).expect("the sizes add up").copy_from_slice(&best[..size]);
        }
    })?;
    Ok(Buckets { offsets, rows })
}
