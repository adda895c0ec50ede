//! Insertion points among sorted numbers.
//!
//! Each query becomes a threshold in the keys' own dtype, and the answer is how many keys are at most
//! that. Many queries share a search tree of every 16th key, which needs a miss for each four halvings.

use deckle_array::parallel::{self, CHUNK};
use deckle_array::{Data, Element, Number, Result, Scratch, simd, with_data};

use super::search::bisect;

const FAN: usize = 16;
/// Queries that descend in step, so that their cache misses overlap.
const BATCH: usize = 64;
/// Building the tree reads as much memory as bisecting for one query in this many keys.
const KEYS_PER_QUERY: usize = 128;

/// What the first-level cache, the second-level cache and the address-translation cache each hold.
const NEAR_BYTES: usize = 32 << 10;
const CACHED_BYTES: usize = 512 << 10;
const FAR_BYTES: usize = 8 << 20;
const REGIONS: usize = 64;

pub trait Key: Element {
    /// The nearest value, or the greatest for NaN.
    fn nearest(number: Number) -> Self;
    fn below(self) -> Option<Self>;
}

macro_rules! keys {
    (integers: $($integer:ty),*; floats: $($float:ty),*) => {
        $(impl Key for $integer {
            #[inline(always)]
            fn nearest(number: Number) -> Self {
                match number {
                    Number::Int(value) => Self::try_from(value).unwrap_or(if value < 0 { Self::MIN } else { Self::MAX }),
                    Number::Uint(value) => Self::try_from(value).unwrap_or(Self::MAX),
                    Number::Float(value) => if value.is_nan() { Self::MAX } else { value as Self },
                }
            }
            #[inline(always)]
            fn below(self) -> Option<Self> { self.checked_sub(1) }
        })*
        $(impl Key for $float {
            #[inline(always)]
            fn nearest(number: Number) -> Self {
                if number.is_nan() { Self::INFINITY } else { Self::from_number(number) }
            }
            #[inline(always)]
            fn below(self) -> Option<Self> { (self != Self::NEG_INFINITY).then(|| self.next_down()) }
        })*
    };
}

keys!(integers: i8, u8, i16, u16, i32, u32, i64, u64; floats: f32, f64);

/// The greatest value that precedes a query, or else the query's answer among `len` keys.
#[inline(always)]
fn threshold<T: Key>(query: Number, right: bool, len: usize) -> std::result::Result<T, i32> {
    let nearest = T::nearest(query);
    match nearest.number().compare(query) {
        _ if right && query.is_nan() => Err(len as i32),
        order if order.is_lt() || right && order.is_eq() => Ok(nearest),
        _ => nearest.below().ok_or(0),
    }
}

/// Levels that each hold the last key of every full node of the one below, finest first.
fn tree<T: Key>(keys: &[T]) -> Result<Vec<Scratch<T>>> {
    let mut levels: Vec<Scratch<T>> = Vec::new();
    loop {
        let below = levels.last().map_or(keys, |level| level);
        if below.len() < 2 * FAN {
            return Ok(levels);
        }
        let mut level = Scratch::zeroed(below.len() / FAN)?;
        parallel::fill(&mut level, |node| below[node * FAN + FAN - 1])?;
        levels.push(level);
    }
}

/// Bisects without a branch. Comparing all the keys at once compiles to a slow count of mask bits.
#[inline(always)]
fn count_up_to<T: Key>(node: &[T; FAN], threshold: T) -> usize {
    let before = |at: usize| usize::from(node[at % FAN] <= threshold);
    let from = 4 * (before(3) + before(7) + before(11));
    from + before(from) + before(from + 1) + before(from + 2) + before(from + 3)
}

/// Moves each point from a node of `level` to the number of its values that are at most the threshold.
#[inline(always)]
fn descend<T: Key>(level: &[T], next: Option<&[T]>, thresholds: &[T], points: &mut [i32]) {
    for (point, &threshold) in points.iter_mut().zip(thresholds) {
        // The values before a node all precede the query, so the last node may start early.
        let start = (*point as usize * FAN).min(level.len() - FAN);
        let node: &[T; FAN] = level[start..].first_chunk().expect("a level holds a whole node");
        let reached = start + count_up_to(node, threshold);
        *point = reached as i32;
        if let Some(next) = next {
            prefetch_node(next, reached);
        }
    }
}

#[inline(always)]
fn prefetch_node<T>(level: &[T], node: usize) {
    for offset in [0, FAN / 2, FAN - 1] {
        simd::prefetch(level, node * FAN + offset);
    }
}

/// Takes a batch of queries down some levels, from the top of the tree if `from_top`.
fn walk<T: Key>(levels: &[&[T]], from_top: bool, thresholds: &[T], points: &mut [i32]) {
    simd::widest(
        #[inline(always)]
        || {
            let top = levels[0];
            if !from_top {
                points.iter().for_each(|&point| prefetch_node(top, point as usize));
            } else if top.len() < 2 * FAN {
                for &key in top {
                    points
                        .iter_mut()
                        .zip(thresholds)
                        .for_each(|(point, &limit)| *point += i32::from(key <= limit));
                }
            } else {
                bisect(
                    top.len(),
                    points,
                    |at, query| top[at] <= thresholds[query],
                    |at| simd::prefetch(top, at),
                );
            }
            for (depth, level) in levels.iter().enumerate().skip(usize::from(from_top)) {
                descend(
                    level,
                    levels.get(depth + 1).copied().filter(|next| size_of_val(*next) > NEAR_BYTES),
                    thresholds,
                    points,
                );
            }
        },
    );
}

/// What a thread keeps between its tasks.
#[derive(Default)]
struct Buffers<T> {
    thresholds: Scratch<T>,
    /// The queries in the order of their regions.
    order: Scratch<u32>,
}

/// Finishes the queries region by region. The keys are on the user's small pages, and in any other order
/// nearly every query would wait for a page-table walk.
fn walk_by_region<T: Key>(levels: &[&[T]], thresholds: &[T], points: &mut [i32], order: &mut [u32]) {
    let shift = (levels[0].len() / FAN / REGIONS + 1).next_power_of_two().ilog2();
    let region = |point: i32| (point as usize >> shift) % REGIONS;
    let mut cursors = [0u32; REGIONS];
    points.iter().for_each(|&point| cursors[region(point)] += 1);
    cursors.iter_mut().fold(0, |total, cursor| total + std::mem::replace(cursor, total));
    for (query, &point) in points.iter().enumerate() {
        order[cursors[region(point)] as usize] = query as u32;
        cursors[region(point)] += 1;
    }
    let (mut limits, mut reached) = ([T::default(); BATCH], [0; BATCH]);
    for queries in order[..points.len()].chunks(BATCH) {
        for (at, &query) in queries.iter().enumerate() {
            (limits[at], reached[at]) = (thresholds[query as usize], points[query as usize]);
        }
        walk(levels, false, &limits, &mut reached[..queries.len()]);
        queries.iter().zip(reached).for_each(|(&query, point)| points[query as usize] = point);
    }
}

pub fn search<T: Key>(keys: &[T], queries: Data<'_>, right: bool, out: &mut [i32]) -> Result<()> {
    let tree = if out.len() >= keys.len() / KEYS_PER_QUERY + BATCH { tree(keys)? } else { Vec::new() };
    let levels: Vec<&[T]> = tree.iter().rev().map(|level| &level[..]).chain([keys]).collect();
    let is_far = size_of_val(keys) > FAR_BYTES && !tree.is_empty();
    let (near, far) =
        levels.split_at(levels.partition_point(|level| !is_far || size_of_val(*level) <= CACHED_BYTES));
    let task =
        if is_far { out.len().div_ceil(parallel::threads()).clamp(CHUNK, 4 * CHUNK) } else { CHUNK / 8 };
    let done = parallel::try_map_with(
        parallel::chunks(out, task),
        |buffers: &mut Buffers<T>, (start, out)| {
            buffers.thresholds.reserve(out.len())?;
            let (thresholds, mut settled) = (&mut buffers.thresholds[..out.len()], Vec::new());
            for ((first, points), thresholds) in
                parallel::chunks(out, BATCH).zip(thresholds.chunks_mut(BATCH))
            {
                with_data!(Data, queries, queries => {
                    for (at, (query, limit)) in queries[start + first..].iter().zip(&mut *thresholds).enumerate() {
                        match threshold(query.number(), right, keys.len()) {
                            Ok(value) => *limit = value,
                            Err(point) => settled.push((first + at, point)),
                        }
                    }
                });
                walk(near, true, thresholds, points);
            }
            if is_far {
                buffers.order.reserve(out.len())?;
                walk_by_region(far, thresholds, out, &mut buffers.order);
            }
            settled.into_iter().for_each(|(at, point)| out[at] = point);
            Ok(())
        },
    );
    done.map(drop)
}
