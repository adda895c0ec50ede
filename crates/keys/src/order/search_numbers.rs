//! Insertion points among sorted numbers.
//!
//! Many queries in many keys are first dealt into regions of the keys, which are then read once, in order,
//! and searched in the cache.

use std::hint::select_unpredictable;

use deckle_array::Data;
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, simd};

use super::search::bisect;
use super::thresholds::{Key, Queries, rank};
use crate::partition::{MOST_PARTITIONS, Partitioned};
use crate::words::BLOCK;

/// Queries bisected in step among cached ranks: as many as there are registers for.
const LANES: usize = 8;
/// The same among keys that are not cached, so that the misses overlap.
const BATCH: usize = 64;
/// The ranks of this many keys fit the second-level cache, and of a region leave it room for more.
const CACHED_KEYS: usize = 1 << 17;
const REGION_KEYS: usize = 24 << 10;
/// Ranking this many keys costs as much as the misses of one query.
const KEYS_PER_QUERY: usize = 64;

/// Writes how many of some ranks are at most each threshold. Integers compare several times sooner than floats.
#[inline(never)]
fn among_ranks(ranks: &[u64], limits: &[u64], out: &mut [i32]) {
    assert!(!ranks.is_empty());
    let lines = limits.as_chunks::<LANES>().0;
    for (limits, out) in lines.iter().zip(out.as_chunks_mut::<LANES>().0) {
        let (mut points, mut len) = ([ranks.as_ptr(); LANES], ranks.len());
        while len > 1 {
            let half = len / 2;
            len -= half;
            for (point, &limit) in points.iter_mut().zip(limits) {
                let middle = point.wrapping_add(half);
                // SAFETY: whatever the ranks are, a point moves by less than their length in all.
                *point = select_unpredictable(unsafe { *middle } <= limit, middle, *point);
            }
        }
        for lane in 0..LANES {
            let at = (points[lane].addr() - ranks.as_ptr().addr()) / size_of::<u64>();
            out[lane] = at as i32 + i32::from(ranks[at] <= limits[lane]);
        }
    }
    for (&limit, out) in limits.iter().zip(out).skip(LANES * lines.len()) {
        *out = ranks.partition_point(|&rank| rank <= limit) as i32;
    }
}

/// The same among keys where they lie.
fn among_keys<T: Key>(keys: &[T], limits: &[u64], out: &mut [i32]) {
    for (limits, out) in limits.chunks(BATCH).zip(out.chunks_mut(BATCH)) {
        out.fill(0);
        bisect(keys.len(), out, |at, query| rank(keys[at]) <= limits[query], |at| simd::prefetch(keys, at));
    }
}

fn write_ranks<T: Key>(keys: &[T], ranks: &mut Scratch<u64>) -> Result<()> {
    ranks.reserve(keys.len())?;
    simd::map(keys, ranks, rank);
    Ok(())
}

pub fn search<T: Key>(keys: &[T], data: Data<'_>, right: bool, out: &mut [i32]) -> Result<()> {
    let (queries, mut ranks) = (Queries { data, right, len: keys.len() }, Scratch::default());
    if out.len() > keys.len() / KEYS_PER_QUERY + LANES {
        if keys.len() > CACHED_KEYS {
            return by_region(keys, queries, out);
        }
        write_ranks(keys, &mut ranks)?;
    }
    parallel::each(parallel::chunks(out, CHUNK / 16), |(start, out)| {
        let mut limits = [0; BLOCK];
        for (first, out) in parallel::chunks(out, BLOCK) {
            let limits = &mut limits[..out.len()];
            let settled = queries.thresholds::<T>(start + first, limits);
            match ranks.get(..keys.len()) {
                Some(ranks) => among_ranks(ranks, limits, out),
                None => among_keys(keys, limits, out),
            }
            settled.into_iter().for_each(|(at, point)| out[at] = point);
        }
    })
}

fn by_region<T: Key>(keys: &[T], queries: Queries<'_>, out: &mut [i32]) -> Result<()> {
    // Bisecting costs as much up to the next power of two. An odd size keeps the probes out of one cache set.
    let regions = keys.len().div_ceil(REGION_KEYS).next_power_of_two().min(MOST_PARTITIONS);
    let size = keys.len().div_ceil(regions) | 1;
    let firsts: Vec<u64> = keys.iter().step_by(size).skip(1).map(|&key| rank(key)).collect();
    // Two more partitions take the queries that come before all the keys, and after them.
    let regions = firsts.len() + 1;
    let mut dealt = Partitioned::new(out.len(), regions + 2, &|start, limits, parts| {
        let (settled, mut points) = (queries.thresholds::<T>(start, limits), [0; BLOCK]);
        among_ranks(&firsts, limits, &mut points);
        simd::map(&points, parts, |point| point as u16);
        settled.into_iter().for_each(|(at, point)| parts[at] = (regions + usize::from(point > 0)) as u16);
    })?;
    parallel::try_map_with(dealt.parts(), |ranks: &mut Scratch<u64>, mut part| {
        let Some(region) = keys.chunks(size).nth(part.index) else {
            return part.fill(if part.index == regions { 0 } else { keys.len() as i32 });
        };
        let (origin, is_dense) = (part.index * size, part.count() > region.len() / KEYS_PER_QUERY);
        if is_dense {
            write_ranks(region, ranks)?;
        }
        let mut points = [0; BLOCK];
        part.answer(|limits, _| {
            let points = &mut points[..limits.len()];
            match is_dense {
                true => among_ranks(&ranks[..region.len()], limits, points),
                false => among_keys(region, limits, points),
            }
            simd::map(points, limits, move |point| (origin + point as usize) as u64);
            Ok(())
        })
    })?;
    dealt.restore(out)
}
