//! The inner loops of picking by position.
//!
//! A block of positions is checked, and clamped into a buffer, with vectors. Each item is then moved with three
//! instructions, where checking it alone would take a dozen.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use deckle_runtime::simd;

/// Positions handled at a time: their buffers stay in the first-level cache.
pub const BLOCK: usize = 512;
/// How far ahead of a scattered read its cache line is asked for.
const AHEAD: usize = 32;
/// The same in bytes, where positions ascend.
const STREAM_AHEAD: usize = 2048;
/// The most bytes that are read for one list, whatever its length.
pub(crate) const WIDEST: usize = 64;

/// Whether the first of some positions, among items of `size` bytes, lie too far apart for the cache.
fn is_scattered(positions: &[i32], size: usize) -> bool {
    let is_far =
        |pair: &[i32]| pair[0].min(pair[1]) >= 0 && pair[0].abs_diff(pair[1]) as usize * size > 1 << 19;
    positions.windows(2).take(8).any(is_far)
}

/// Writes `f` of each value, kept from 0 to `last`. Gives the least and the greatest before that.
#[inline(always)]
fn clamp(values: &[i32], last: usize, out: &mut [i32], f: impl Fn(i32) -> i32) -> (i32, i32) {
    let last = last.min(i32::MAX as usize) as i32;
    simd::widest(
        #[inline(always)]
        move || {
            out.iter_mut().zip(values).fold((0, i32::MIN), |(min, max), (out, &value)| {
                let value = f(value);
                *out = value.max(0).min(last);
                (min.min(value), max.max(value))
            })
        },
    )
}

/// Copies the `N` bytes that start at `STEP` times each position, and zeros for a negative one. Gives false, and
/// leaves `out` unspecified, if they do not all lie in the source.
#[inline(never)]
#[must_use]
pub fn items<const N: usize, const STEP: usize>(
    source: &[u8],
    positions: &[i32],
    out: &mut [[u8; N]],
) -> bool {
    let Some(last) = source.len().checked_sub(N).map(|room| room / STEP) else {
        out.fill([0; N]);
        return positions.iter().all(|&position| position < 0);
    };
    let mut clamped = [0; BLOCK + AHEAD];
    for (start, out) in (0..positions.len()).step_by(BLOCK).zip(out.chunks_mut(BLOCK)) {
        let rest = &positions[start..];
        let (min, max) = clamp(rest, last, &mut clamped, |position| position);
        if max > 0 && max as usize > last {
            return false;
        }
        // SAFETY: the buffer holds only zeros and clamped positions, and `N` bytes follow each of those.
        let read =
            |at: i32| unsafe { source.as_ptr().add(at as u32 as usize * STEP).cast::<[u8; N]>().read() };
        if is_scattered(rest, STEP) {
            for ((out, &at), &later) in out.iter_mut().zip(&clamped).zip(&clamped[AHEAD..]) {
                simd::prefetch(source, later as u32 as usize * STEP);
                *out = read(at);
            }
        } else {
            // Each stream is read in bursts, which the processor's own prefetching does not keep up with.
            let (lines, tail) = out.as_chunks_mut::<8>();
            for ((line, own), first) in lines.iter_mut().zip(clamped.as_chunks::<8>().0).zip((0..).step_by(8))
            {
                simd::prefetch(rest, first + 2 * BLOCK);
                (0..8)
                    .step_by((32 / N).clamp(1, 8))
                    .for_each(|at| simd::prefetch(source, own[at] as u32 as usize * STEP + STREAM_AHEAD));
                (0..8)
                    .step_by((64 / N).clamp(1, 8))
                    .for_each(|at| simd::prefetch(line, at + STREAM_AHEAD / N));
                line.iter_mut().zip(own).for_each(|(out, &at)| *out = read(at));
            }
            tail.iter_mut().zip(&clamped[8 * lines.len()..]).for_each(|(out, &at)| *out = read(at));
        }
        if min < 0 {
            let (mut flags, mut places) = ([[0; 8]; BLOCK / 8], [0; BLOCK + 8]);
            simd::map(rest, &mut flags.as_flattened_mut()[..out.len()], |position| u8::from(position < 0));
            simd::positions(&flags, &mut places).iter().for_each(|&at| out[usize::from(at)] = [0; N]);
        }
    }
    true
}

/// As [`items`], for positions that must be in the source.
pub(crate) fn values<const N: usize, const STEP: usize, T: Pod, U: Pod>(
    source: &[T],
    positions: &[i32],
    out: &mut [U],
) {
    let out = &mut cast_slice_mut::<U, u8>(out).as_chunks_mut().0[..positions.len()];
    assert!(items::<N, STEP>(cast_slice(source), positions, out), "a position is out of range");
}

/// Copies each of a block of lists as `N` bytes, which the next overwrites. Gives how many it could do so.
fn short_lists<const N: usize>(source: &[u8], starts: &[i32], places: &[i32], out: &mut [u8]) -> usize {
    let (Some(last_start), Some(last_place)) = (source.len().checked_sub(N), out.len().checked_sub(N)) else {
        return 0;
    };
    let count = places[..starts.len()].partition_point(|&place| place as usize <= last_place);
    let (mut from, mut to) = ([0; BLOCK + AHEAD], [0; BLOCK]);
    if clamp(&starts[..count], last_start, &mut from, |start| start).1 as usize > last_start {
        return 0;
    }
    clamp(&places[..count], last_place, &mut to, |place| place);
    let (source_start, target) = (source.as_ptr(), out.as_mut_ptr());
    // SAFETY: both positions were clamped, so that `N` bytes follow each.
    let copy = |from: i32, to: i32| unsafe {
        target
            .add(to as u32 as usize)
            .cast::<[u8; N]>()
            .write(source_start.add(from as u32 as usize).cast::<[u8; N]>().read())
    };
    if is_scattered(starts, 1) {
        from[..AHEAD].iter().for_each(|&start| simd::prefetch(source, start as usize));
        for ((&to, &start), &later) in to[..count].iter().zip(&from).zip(&from[AHEAD..]) {
            simd::prefetch(source, later as usize);
            simd::prefetch(source, later as usize + N - 1);
            copy(start, to);
        }
    } else {
        let (fours, tail) = to[..count].as_chunks::<4>();
        for (to, from) in fours.iter().zip(from.as_chunks::<4>().0) {
            [from[0], from[2]].into_iter().for_each(|at| simd::prefetch(source, at as usize + STREAM_AHEAD));
            simd::prefetch_at(target.wrapping_add(to[0] as usize + STREAM_AHEAD));
            to.iter().zip(from).for_each(|(&to, &start)| copy(start, to));
        }
        tail.iter().zip(&from[4 * fours.len()..]).for_each(|(&to, &start)| copy(start, to));
    }
    count
}

/// Copies the lists, of values of `size` bytes, at some positions. They fill `out`, and `taken` are their offsets.
pub(crate) fn lists(
    source: &[u8],
    size: usize,
    offsets: &[i32],
    positions: &[i32],
    taken: &[i32],
    out: &mut [u8],
) {
    let (mut starts, mut places, mut scaled) = ([0i32; BLOCK], [0i32; BLOCK + 1], [0i32; BLOCK]);
    let is_narrow = source.len().max(out.len()) <= i32::MAX as usize;
    for (positions, first) in positions.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
        (0..BLOCK).step_by(16).for_each(|at| simd::prefetch(taken, first + BLOCK + at));
        let (ends, origin, scale) = (&taken[first..=first + positions.len()], taken[0], size as i32);
        values::<4, 4, _, _>(offsets, positions, &mut starts);
        let (starts, scaled) = (&starts[..positions.len()], &mut scaled[..positions.len()]);
        let longest = simd::widest(
            #[inline(always)]
            || {
                scaled.iter_mut().zip(starts).for_each(|(out, start)| *out = start.wrapping_mul(scale));
                places
                    .iter_mut()
                    .zip(ends)
                    .for_each(|(out, end)| *out = end.wrapping_sub(origin).wrapping_mul(scale));
                ends.iter()
                    .zip(&ends[1..])
                    .fold(0, |most, (start, end)| most.max(end.wrapping_sub(*start) as u32))
            },
        );
        let done = match longest as usize * size {
            _ if !is_narrow => 0,
            0..=16 => short_lists::<16>(source, scaled, &places, out),
            17..=32 => short_lists::<32>(source, scaled, &places, out),
            33..=WIDEST => short_lists::<WIDEST>(source, scaled, &places, out),
            _ => 0,
        };
        for at in done..starts.len() {
            simd::prefetch(source, starts[(at + AHEAD / 2).min(starts.len() - 1)] as usize * size);
            let (from, to) = (starts[at] as usize * size, (ends[at] - origin) as usize * size);
            let len = (ends[at + 1] - ends[at]) as usize * size;
            match (source.get(from..from + WIDEST), out.get_mut(to..to + WIDEST)) {
                (Some(wide), Some(out)) if len <= WIDEST => out.copy_from_slice(wide),
                _ => out[to..to + len].copy_from_slice(&source[from..from + len]),
            }
        }
    }
}
