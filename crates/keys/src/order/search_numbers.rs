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
    let count = |from: usize, step: usize, keys: usize| -> usize {
        (1..=keys).map(|at| usize::from(node[(from + at * step - 1) % FAN] <= threshold)).sum()
    };
    let quarter = 4 * count(0, 4, 3);
    quarter + count(quarter, 1, 4)
}

/// Moves each point from a node of `level` to the number of its values that are at most the threshold.
#[inline(always)]
fn descend<T: Key>(level: &[T], next: &[T], thresholds: &[T], points: &mut [i32]) {
    for (point, &threshold) in points.iter_mut().zip(thresholds) {
        // The values before a node all precede the query, so the last node may start early.
        let start = (*point as usize * FAN).min(level.len() - FAN);
        let node: &[T; FAN] = level[start..].first_chunk().expect("a level holds a whole node");
        let reached = start + count_up_to(node, threshold);
        *point = reached as i32;
        for offset in [0, FAN / 2, FAN - 1] {
            simd::prefetch(next, reached * FAN + offset);
        }
    }
}

pub fn search<T: Key>(keys: &[T], queries: Data<'_>, right: bool, out: &mut [i32]) -> Result<()> {
    let tree = if out.len() >= keys.len() / KEYS_PER_QUERY + BATCH { tree(keys)? } else { Vec::new() };
    let levels: Vec<&[T]> = tree.iter().rev().map(|level| &level[..]).chain([keys]).collect();
    parallel::each(parallel::chunks(out, CHUNK / 8), |(start, out)| {
        let (mut thresholds, mut settled) = ([T::default(); BATCH], Vec::new());
        for (first, points) in parallel::chunks(out, BATCH) {
            with_data!(Data, queries, queries => {
                for (at, query) in queries[start + first..][..points.len()].iter().enumerate() {
                    match threshold(query.number(), right, keys.len()) {
                        Ok(value) => thresholds[at] = value,
                        Err(point) => settled.push((at, point)),
                    }
                }
            });
            let top = levels[0];
            simd::widest(
                #[inline(always)]
                || {
                    if top.len() < 2 * FAN {
                        for &key in top {
                            points
                                .iter_mut()
                                .zip(&thresholds)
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
                    for (depth, level) in levels.iter().enumerate().skip(1) {
                        descend(level, levels.get(depth + 1).unwrap_or(level), &thresholds, points);
                    }
                },
            );
            settled.drain(..).for_each(|(at, point)| points[at] = point);
        }
    })
}
