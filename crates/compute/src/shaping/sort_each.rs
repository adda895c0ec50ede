//! A stable order inside each list: ascending or descending, then NaN, then null.

use std::cmp::Ordering;
use std::ops::Range;

use deckle_array::{Array, Bounds, Element, Heap, Layout, Number, with_data};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, Scratch, fail, simd};

use super::Level;

/// Up to here, counting the smaller keys of each item beats a sort, since it never branches on the data.
const COUNTED: usize = 48;
/// Keys compared at once when counting.
const LANES: usize = 8;
const SIGN: u64 = 1 << 63;

/// The items to sort.
#[derive(Clone, Copy)]
struct Items<'a> {
    array: &'a Array<'a>,
    descending: bool,
}

impl Items<'_> {
    /// Writes a word for each item from `start` on, in the items' order as far as one word can tell.
    fn keys(self, start: usize, keys: &mut [u64]) {
        let flip = if self.descending { u64::MAX } else { 0 };
        match self.array.layout {
            Layout::Numbers(data) => with_data!(Data, data, values => {
                simd::map(&values[start..start + keys.len()], keys, |value| match value.number() {
                    Number::Int(value) => value as u64 ^ SIGN ^ flip,
                    Number::Uint(value) => value ^ flip,
                    Number::Float(value) if value.is_nan() => u64::MAX,
                    Number::Float(value) => {
                        let bits = (value + 0.0).to_bits();
                        bits ^ ((bits as i64 >> 63) as u64 | SIGN) ^ flip
                    }
                });
            }),
            _ => {
                for (at, key) in (start..).zip(keys.iter_mut()) {
                    let head = self.text(at).iter().zip((0..8).rev());
                    *key = head.fold(0, |key, (&byte, place)| key | u64::from(byte) << (8 * place)) ^ flip;
                }
            }
        }
        if self.array.validity.is_some() {
            for (at, key) in (start..).zip(keys) {
                *key |= if self.array.is_valid(at) { 0 } else { u64::MAX };
            }
        }
    }

    fn text(&self, at: usize) -> &[u8] {
        match self.array.layout {
            Layout::Strings { bytes, offsets } => &bytes[Bounds::Offsets(offsets).range(at)],
            _ => &[],
        }
    }

    /// Whether equal keys stand for equal items.
    fn keys_decide(self) -> bool {
        self.array.validity.is_none() && matches!(self.array.layout, Layout::Numbers(_))
    }

    /// The order of two items with equal keys.
    fn untie(self, a: usize, b: usize) -> Ordering {
        match (self.array.is_valid(a), self.array.is_valid(b)) {
            (true, true) if self.descending => self.text(b).cmp(self.text(a)),
            (true, true) => self.text(a).cmp(self.text(b)),
            (a, b) => b.cmp(&a),
        }
    }

    /// Sorts the list at `start`, whose keys are given, and writes `origin` plus each position in it.
    fn sort(self, start: usize, keys: &[u64], pairs: &mut [u128], origin: usize, out: &mut [i32]) {
        for (at, (pair, &key)) in pairs.iter_mut().zip(keys).enumerate() {
            *pair = u128::from(key) << 64 | at as u128;
        }
        if self.keys_decide() {
            parallel::sort(pairs, u128::cmp);
        } else {
            let item = |pair: &u128| start + *pair as u32 as usize;
            parallel::sort(pairs, |a, b| {
                (a >> 64).cmp(&(b >> 64)).then_with(|| self.untie(item(a), item(b))).then(a.cmp(b))
            });
        }
        out.iter_mut().zip(pairs).for_each(|(out, pair)| *out = (origin + *pair as u32 as usize) as i32);
    }
}

/// Orders a short list by counting, for each item, those that go before it. `keys` runs on past the list.
#[inline(always)]
fn rank(keys: &[u64], origin: usize, out: &mut [i32]) {
    let len = out.len();
    for first in (0..len).step_by(LANES) {
        let own: &[u64; LANES] = keys[first..].first_chunk().expect("the keys are padded");
        let mut ranks = [0u64; LANES];
        for (other, &key) in keys[..len].iter().enumerate() {
            for lane in 0..LANES {
                ranks[lane] += u64::from((key < own[lane]) | ((key == own[lane]) & (other < first + lane)));
            }
        }
        for (at, &rank) in (first..len).zip(&std::hint::black_box(ranks)) {
            out[rank as usize] = (origin + at) as i32;
        }
    }
}

/// The positions that sort each list: within the list if `relative`, and otherwise among all the items.
/// The lists cover all the items, which are numbers or strings.
pub fn order<'h>(
    level: Level<'_>,
    array: &Array<'_>,
    descending: bool,
    relative: bool,
    heap: &'h dyn Heap,
) -> Result<&'h [i32]> {
    if !matches!(array.layout, Layout::Numbers(_) | Layout::Strings { .. }) {
        fail!(Internal, "only numbers and strings are sorted");
    }
    let items = Items { array, descending };
    let out = heap.zeroed::<i32>(array.len)?;
    let span = |lists: &Range<usize>| level.bounds.start(lists.start)..level.bounds.start(lists.end);
    let sort_batch = |(keys, pairs): &mut (Scratch<u64>, Scratch<u128>),
                      (lists, out): (Range<usize>, &mut [i32])| {
        let first = span(&lists).start;
        keys.reserve(out.len() + LANES)?;
        items.keys(first, &mut keys[..out.len()]);
        let keys = &keys[..];
        simd::widest(
            #[inline(always)]
            || {
                for range in lists.map(|list| level.range(list)) {
                    let (keys, len) = (&keys[range.start - first..], range.len());
                    let out = &mut out[range.start - first..][..len];
                    let origin = if relative { 0 } else { range.start };
                    if len <= COUNTED && items.keys_decide() {
                        rank(keys, origin, out);
                    } else {
                        pairs.reserve(len)?;
                        items.sort(range.start, keys, &mut pairs[..len], origin, out);
                    }
                }
                Ok(())
            },
        )
    };
    let batches = crate::reduce::by_run::batches(level.bounds, level.len, CHUNK / 8);
    let pieces = parallel::split(out, batches.iter().map(|lists| span(lists).len()));
    // A long list takes the whole pool, so those are sorted one after another.
    let (long, short): (Vec<_>, Vec<_>) =
        batches.iter().cloned().zip(pieces).partition(|(_, out)| out.len() > 4 * CHUNK);
    parallel::try_map_with(short.into_iter(), sort_batch)?;
    let mut scratch = Default::default();
    long.into_iter().try_for_each(|batch| sort_batch(&mut scratch, batch))?;
    Ok(out)
}
