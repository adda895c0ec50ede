//! Sorts plain numbers, with no positions beside them.
//!
//! One pass deals them to buckets that fit the cache. There a count gives each about a place of its own, and a few
//! vectorised sweeps order the neighbours that share one.

use std::ops::{BitAnd, BitXor, Not};

use deckle_array::{DType, Data, Element, Heap, with_data};
use deckle_runtime::parallel::{self, CHUNK, Scatter};
use deckle_runtime::{Result, Scratch, simd};

use super::radix::{Digit, extremes};
use crate::words::Word;

/// The bins that the range is cut into, of which neighbours are joined to buckets by what a sample shows.
const BIN_BITS: u32 = 16;
const MOST_BUCKETS: usize = 1 << 10;
const BUCKET_LEN: usize = 1 << 13;
/// The most places that one count within a bucket has.
const PLACE_BITS: u32 = 15;
/// Values that share a place are counted again if they are more than this.
const CROWDED: u32 = 12;
const SWEEPS: usize = 4;

trait Key: Word + Not<Output = Self> + BitAnd<Output = Self> + BitXor<Output = Self> {
    /// The top bit, in every place.
    fn smeared(self) -> Self;
}

impl Key for u32 {
    #[inline(always)]
    fn smeared(self) -> Self {
        (self as i32 >> 31) as Self
    }
}

impl Key for u64 {
    #[inline(always)]
    fn smeared(self) -> Self {
        (self as i64 >> 63) as Self
    }
}

/// Turns the bits of numbers into keys that ascend as they are to be sorted, and back.
#[derive(Clone, Copy, Default)]
struct Coding<K> {
    /// The bits that a negative number has flipped, and those that all have.
    negative: K,
    always: K,
}

impl<K: Key> Coding<K> {
    fn new(dtype: DType, descending: bool) -> Self {
        let (none, sign) = (K::default(), K::new(1) << (K::BITS - 1));
        let always = if matches!(dtype, DType::U32 | DType::U64) { none } else { sign };
        Self {
            negative: if dtype.is_float() { !sign } else { none },
            always: if descending { !always } else { always },
        }
    }

    #[inline(always)]
    fn key(self, bits: K) -> K {
        bits ^ (bits.smeared() & self.negative) ^ self.always
    }

    fn restore(self, keys: &mut [K]) {
        simd::widest(
            #[inline(always)]
            move || {
                keys.iter_mut().for_each(|key| {
                    *key = *key ^ self.always ^ ((*key ^ self.always).smeared() & self.negative)
                })
            },
        );
    }
}

/// What one thread needs to sort a bucket.
#[derive(Default)]
struct Room<K> {
    spare: Scratch<K>,
    counts: Vec<u32>,
}

#[inline(never)]
fn sweep<K: Key>(keys: &mut [K]) {
    simd::widest(
        #[inline(always)]
        move || {
            for turn in 0..SWEEPS {
                for pair in keys[turn % 2..].as_chunks_mut::<2>().0 {
                    *pair = [pair[0].min(pair[1]), pair[0].max(pair[1])];
                }
            }
        },
    );
}

/// Copies keys that are nearly in order, and finishes that order.
#[inline(never)]
fn insert_all<K: Key>(from: &[K], keys: &mut [K]) {
    keys.copy_from_slice(from);
    for start in (1..keys.len()).step_by(16) {
        let in_order = |run: &[K; 17]| (0..16).fold(true, |all, at| all & (run[at] <= run[at + 1]));
        if keys[start - 1..].first_chunk().is_some_and(in_order) {
            continue;
        }
        for next in start..keys.len().min(start + 16) {
            let (key, mut at) = (keys[next], next);
            while at > 0 && keys[at - 1] > key {
                keys[at] = keys[at - 1];
                at -= 1;
            }
            keys[at] = key;
        }
    }
}

/// Sorts on this thread. `counts` is a stack that each level adds to.
fn serial<K: Key>(keys: &mut [K], spare: &mut [K], counts: &mut Vec<u32>) {
    if keys.len() <= 48 {
        return keys.sort_unstable();
    }
    let (range, wanted) = (extremes(keys), keys.len().ilog2() + 1);
    if range.0 == range.1 {
        return;
    }
    let fits = (range.1 - range.0).width() <= wanted.min(BIN_BITS);
    let digit = Digit::new(range, if wanted <= PLACE_BITS || fits { wanted } else { 8 });
    let base = counts.len();
    counts.resize(base + digit.count, 0);
    let cursors = &mut counts[base..];
    keys.iter().for_each(|&key| cursors[digit.of(key)] += 1);
    if digit.shift == 0 {
        let mut rest = keys;
        for (value, &count) in cursors.iter().enumerate() {
            rest.split_off_mut(..count as usize).unwrap_or_default().fill(range.0 + K::new(value as u64));
        }
        return counts.truncate(base);
    }
    let most = simd::widest(
        #[inline(always)]
        || cursors.iter().fold(0, |most, &count| count.max(most)),
    );
    cursors.iter_mut().fold(0, |total, cursor| total + std::mem::replace(cursor, total));
    for &key in &*keys {
        let cursor = &mut cursors[digit.of(key)];
        spare[std::mem::replace(cursor, *cursor + 1) as usize] = key;
    }
    let mut start = 0;
    for place in (base..base + digit.count).take_while(|_| most > CROWDED) {
        let own = std::mem::replace(&mut start, counts[place] as usize)..counts[place] as usize;
        if own.len() > CROWDED as usize {
            serial(&mut spare[own.clone()], &mut keys[own], counts);
        }
    }
    counts.truncate(base);
    sweep(spare);
    insert_all(spare, keys);
}

/// The bucket of each bin, and how many there are. A bin that would fill a bucket has one of its own.
fn buckets_of<K: Key>(source: &[K], coding: Coding<K>, digit: Digit<K>) -> (Vec<u16>, usize) {
    const SHARE: u16 = 24;
    let wanted = (source.len() / BUCKET_LEN).clamp(2, MOST_BUCKETS) * usize::from(SHARE);
    let (mut bins, step) = (vec![0u16; digit.count], source.len() / wanted);
    (0..wanted).for_each(|at| bins[digit.of(coding.key(source[at * step + at * 7919 % step]))] += 1);
    let (mut bucket, mut filled) = (0, 0);
    for bin in &mut bins {
        if filled >= SHARE || *bin >= SHARE {
            (bucket, filled) = (bucket + 1, 0);
        }
        filled += std::mem::replace(bin, bucket);
    }
    (bins, usize::from(bucket) + 1)
}

/// Writes the numbers of `source` to `out` in order.
fn shared<K: Key>(source: &[K], coding: Coding<K>, out: &mut [K]) -> Result<()> {
    let len = source.len();
    let finish = |room: &mut Room<K>, keys: &mut [K]| {
        room.spare.reserve(keys.len())?;
        serial(keys, &mut room.spare[..keys.len()], &mut room.counts);
        coding.restore(keys);
        Ok(())
    };
    if len <= CHUNK / 2 {
        simd::map(source, out, move |bits| coding.key(bits));
        return finish(&mut Room::default(), out);
    }
    let part = (len / 64).max(CHUNK / 2);
    let ends = parallel::map(source.chunks(part), |part| {
        simd::widest(
            #[inline(always)]
            move || {
                part.iter()
                    .map(|&bits| coding.key(bits))
                    .fold([!K::default(), K::default()], |[min, max], key| [min.min(key), max.max(key)])
            },
        )
    })?;
    let digit = Digit::new(extremes(ends.as_flattened()), BIN_BITS);
    if digit.count == 1 {
        return parallel::fill(out, |_| source[0]);
    }
    let (bins, count) = buckets_of(source, coding, digit);
    // Another thread may change shared memory between the passes, so both must go by one reading of it.
    let mut buckets = Scratch::<u16>::reused(len)?;
    let mut cursors = parallel::map(source.chunks(part).zip(buckets.chunks_mut(part)), |(part, buckets)| {
        let (mut counts, bins) = (vec![0u32; count], &bins[..]);
        for (bucket, &bits) in buckets.iter_mut().zip(part) {
            *bucket = bins[digit.of(coding.key(bits))];
            counts[usize::from(*bucket)] += 1;
        }
        counts
    })?;
    let (mut sizes, mut total) = (Vec::new(), 0);
    for bucket in 0..count {
        let start = total;
        cursors.iter_mut().for_each(|cursors| total += std::mem::replace(&mut cursors[bucket], total));
        sizes.push((total - start) as usize);
    }
    // Touching each page in order keeps two threads from clearing the same one.
    parallel::each(out.chunks_mut(1 << 18), |part| {
        part.iter_mut().step_by(512).for_each(|key| *key = K::new(1))
    })?;
    let dealt = Scatter::new(out);
    parallel::each(
        source.chunks(part).zip(buckets.chunks(part)).zip(cursors),
        |((part, buckets), mut cursors)| {
            for (&bits, &bucket) in part.iter().zip(buckets) {
                let cursor = &mut cursors[usize::from(bucket)];
                let place = std::mem::replace(cursor, *cursor + 1) as usize;
                // SAFETY: each part owns the range that its own count reserved in each bucket.
                unsafe { dealt.set(place, coding.key(bits)) };
                dealt.prefetch(place + 64 / size_of::<K>());
            }
        },
    )?;
    drop(buckets);
    let is_large = |keys: &&mut [K]| keys.len() > len / 8 && keys.len() > 4 * CHUNK && keys.len() < len;
    let (large, small): (Vec<_>, Vec<_>) = parallel::split(out, sizes.into_iter()).partition(is_large);
    parallel::try_map_with(small.into_iter(), finish)?;
    for keys in large {
        let mut copy = Scratch::<K>::reused(keys.len())?;
        parallel::each(copy.chunks_mut(CHUNK).zip(keys.chunks(CHUNK)), |(copy, keys)| {
            copy.copy_from_slice(keys);
            coding.restore(copy);
        })?;
        shared(&copy, coding, keys)?;
    }
    Ok(())
}

/// Bits tell the two zeros apart, and put NaN at either end. Here equal floats get their first order, with NaN last.
fn settle_floats<T: Element>(source: &[T], sorted: &mut [T], descending: bool) {
    let float = |value: &T| f64::from_number(value.number());
    let in_order = |run: &mut [T], test: fn(f64) -> bool| {
        run.iter_mut().zip(source.iter().filter(|it| test(float(it)))).for_each(|(out, value)| *out = *value);
    };
    let leading = sorted.iter().take_while(|it| float(it).is_nan()).count();
    if leading > 0 {
        sorted.rotate_left(leading);
    }
    let (numbers, nans) = sorted.split_at_mut(sorted.partition_point(|it| !float(it).is_nan()));
    in_order(nans, f64::is_nan);
    let sign = if descending { -1.0 } else { 1.0 };
    let (start, end) = (
        numbers.partition_point(|it| sign * float(it) < 0.0),
        numbers.partition_point(|it| sign * float(it) <= 0.0),
    );
    if start < end && float(&numbers[start]).to_bits() != float(&numbers[end - 1]).to_bits() {
        in_order(&mut numbers[start..end], |value| value == 0.0);
    }
}

/// Numbers of up to 16 bits are only counted.
fn by_counting<T: Element>(values: &[T], out: &mut [T], descending: bool) -> Result<()> {
    let least = if matches!(T::DTYPE, DType::I8 | DType::I16) { -(1 << (8 * size_of::<T>() - 1)) } else { 0 };
    let (size, part) =
        (1 << (8 * size_of::<T>().min(2)), values.len().div_ceil(parallel::threads()).max(4 * CHUNK));
    let tables = parallel::map(values.chunks(part), |part| {
        let mut counts = vec![0; size];
        part.iter().for_each(|value| counts[(i64::from_number(value.number()) - least) as usize] += 1);
        counts
    })?;
    let mut rest = out;
    for place in (0..size).map(|at| if descending { size - 1 - at } else { at }) {
        let run = rest
            .split_off_mut(..tables.iter().map(|counts| counts[place]).sum::<usize>())
            .unwrap_or_default();
        run.fill(T::from_number(deckle_array::Number::Int(place as i64 + least)));
    }
    Ok(())
}

fn by_keys<K: Key>(data: Data<'_>, out: &mut [u8], descending: bool) -> Result<()> {
    shared(
        bytemuck::cast_slice(data.bytes()),
        Coding::<K>::new(data.dtype(), descending),
        bytemuck::cast_slice_mut(out),
    )
}

/// A sorted copy, the same to the bit as a stable sort gives.
pub fn sort_values<'h>(data: Data<'_>, descending: bool, heap: &'h dyn Heap) -> Result<Data<'h>> {
    let dtype = data.dtype();
    if data.len() < 1 << 12 && dtype.size() < 4 || data.is_empty() {
        let arena = deckle_array::Arena::default();
        return deckle_array::take::rows(
            data,
            1,
            super::argsort(&deckle_array::Array::numbers(data), descending, &arena)?,
            heap,
        );
    }
    with_data!(Data, data, values => {
        let out = heap.unfilled(values.len())?;
        match dtype.size() {
            8 => by_keys::<u64>(data, bytemuck::cast_slice_mut(out), descending)?,
            4 => by_keys::<u32>(data, bytemuck::cast_slice_mut(out), descending)?,
            _ => by_counting(values, out, descending)?,
        }
        if dtype.is_float() {
            settle_floats(values, out, descending);
        }
        Ok(Element::data(out))
    })
}
