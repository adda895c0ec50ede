//! Broadcasting: which value of an operand stands against each value of the result.

use std::cell::Cell;
use std::ops::Range;

use deckle_array::{Bounds, bits};
use deckle_runtime::simd;

/// Lanes past the end of a block that [`gather`] may overwrite.
pub const SLACK: usize = 24;
/// Shorter runs are copied a value at a time, which is quicker than a call.
const LONG_RUN: usize = 12;
/// From here a run pays for choosing the widest vectors.
const WIDE_RUN: usize = 64;
const MAX_AXES: usize = 64;

/// The arrangement of the result's values.
#[derive(Clone)]
pub struct Frame<'a> {
    /// The lengths of its axes. For lists, just the number of innermost values.
    pub shape: Vec<usize>,
    /// For lists, each level from the outside in, with its number of lists. Offsets start at 0.
    pub levels: Vec<(usize, Bounds<'a>)>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Walk {
    /// The value at the same position as in the result.
    Flat,
    /// A step for each axis of the frame, in values. It is 0 along an axis that is stretched.
    Strided { offset: usize, strides: Vec<isize> },
    /// One value for each list of this level, against everything below it.
    Repeated(usize),
}

impl Frame<'_> {
    pub(crate) fn size(&self) -> usize {
        if self.shape.contains(&0) { 0 } else { self.shape.iter().product() }
    }

    /// Drops axes of length 1, and joins those that every walk crosses evenly. Positions keep their order.
    pub(crate) fn simplify(&mut self, walks: &mut [&mut Walk]) {
        for axis in (0..self.shape.len()).rev() {
            let (len, inner) = (self.shape[axis], self.shape.get(axis + 1).copied());
            let joins = inner.is_some_and(|inner| {
                walks.iter().all(|walk| match walk {
                    Walk::Strided { strides, .. } => strides[axis] == strides[axis + 1] * inner as isize,
                    _ => true,
                })
            });
            if joins || len == 1 && self.shape.len() > 1 {
                if joins {
                    self.shape[axis + 1] *= len;
                }
                self.shape.remove(axis);
                for walk in walks.iter_mut() {
                    if let Walk::Strided { strides, .. } = walk {
                        strides.remove(axis);
                    }
                }
            }
        }
    }

    /// Reorders and reverses axes so that the first walk only ever moves forward.
    pub(crate) fn follow_first(&mut self, walks: &mut [&mut Walk]) {
        let Walk::Strided { strides: lead, .. } = walks[0].clone() else { return };
        let mut order: Vec<usize> = (0..lead.len()).collect();
        order.sort_by_key(|&axis| std::cmp::Reverse(lead[axis].abs()));
        for walk in walks {
            if **walk == Walk::Flat {
                **walk = Walk::Strided { offset: 0, strides: row_major(&self.shape) };
            }
            let Walk::Strided { offset, strides } = walk else { continue };
            for axis in (0..lead.len()).filter(|&axis| lead[axis] < 0) {
                *offset = offset.wrapping_add_signed(strides[axis] * (self.shape[axis] as isize - 1));
                strides[axis] = -strides[axis];
            }
            *strides = order.iter().map(|&axis| strides[axis]).collect();
        }
        self.shape = order.iter().map(|&axis| self.shape[axis]).collect();
    }
}

pub fn row_major(shape: &[usize]) -> Vec<isize> {
    (0..shape.len()).map(|axis| shape[axis + 1..].iter().product::<usize>() as isize).collect()
}

impl Walk {
    /// The positions that the walk stays within, in a frame that has values.
    pub(crate) fn reach(&self, frame: &Frame<'_>) -> Range<usize> {
        match self {
            Self::Flat => 0..frame.size(),
            Self::Repeated(level) => 0..frame.levels[*level].0,
            Self::Strided { offset, strides } => {
                let moves = frame.shape.iter().zip(strides).map(|(&len, stride)| (len as isize - 1) * stride);
                let (back, forth) =
                    moves.fold((0, 0), |(back, forth), step| (back + step.min(0), forth + step.max(0)));
                offset.wrapping_add_signed(back)..offset + forth as usize + 1
            }
        }
    }

    /// The position of the value that stands against this one of the result.
    pub(crate) fn position(&self, frame: &Frame<'_>, mut at: usize) -> usize {
        match self {
            Self::Flat => at,
            Self::Repeated(level) => {
                frame.levels[*level..].iter().rev().fold(at, |at, level| match level.1 {
                    Bounds::Fixed(size) => at / size,
                    Bounds::Offsets(offsets) => offsets.partition_point(|&offset| offset as usize <= at) - 1,
                })
            }
            Self::Strided { offset, strides } => {
                let mut position = *offset;
                for (len, stride) in frame.shape.iter().zip(strides).skip(1).rev() {
                    position = position.wrapping_add_signed((at % len) as isize * stride);
                    at /= len;
                }
                position.wrapping_add_signed(at as isize * strides[0])
            }
        }
    }

    /// Where the values against a block start, if they lie end to end.
    #[inline]
    pub(crate) fn run(&self, frame: &Frame<'_>, block: &Range<usize>) -> Option<usize> {
        match self {
            Self::Flat => Some(block.start),
            Self::Strided { offset, strides } if strides[..] == [1] => Some(offset.wrapping_add(block.start)),
            Self::Strided { strides, .. } if strides.last() == Some(&1) => {
                let row = frame.shape[strides.len() - 1];
                (block.start % row + block.len() <= row).then(|| self.position(frame, block.start))
            }
            _ => None,
        }
    }

    /// Calls `visit(position, step, lanes)` for each piece of a block that is evenly spaced in the operand.
    #[inline(always)]
    fn pieces(
        &self,
        frame: &Frame<'_>,
        block: Range<usize>,
        mut visit: impl FnMut(usize, isize, Range<usize>),
    ) {
        let mut position = self.position(frame, block.start);
        let Self::Strided { strides, .. } = self else { return visit(position, 1, 0..block.len()) };
        let (shape, last) = (&frame.shape[..], strides.len() - 1);
        let (mut index, mut rest) = ([0; MAX_AXES], block.start);
        for axis in (0..=last).rev() {
            (index[axis], rest) = (rest % shape[axis], rest / shape[axis]);
        }
        let (row, step) = (shape[last], strides[last]);
        let mut done = (row - index[last]).min(block.len());
        visit(position, step, 0..done);
        position = position.wrapping_add_signed(-(index[last] as isize) * step);
        while done < block.len() {
            for axis in (0..last).rev() {
                index[axis] += 1;
                position = position.wrapping_add_signed(strides[axis]);
                if index[axis] < shape[axis] {
                    break;
                }
                index[axis] = 0;
                position = position.wrapping_add_signed(-(shape[axis] as isize) * strides[axis]);
            }
            let end = (done + row).min(block.len());
            visit(position, step, done..end);
            done = end;
        }
    }
}

/// What an operand has at each position.
pub trait Source: Copy {
    type Lane: Copy;
    fn get(self, at: usize) -> Self::Lane;

    /// Reads consecutive positions.
    #[inline(always)]
    fn copy(self, start: usize, out: &mut [Self::Lane]) {
        out.iter_mut().zip(start..).for_each(|(out, at)| *out = self.get(at));
    }
}

/// Values, of which the first is at the position `origin`.
#[derive(Clone, Copy)]
pub struct Stored<'a, T> {
    pub values: &'a [T],
    pub origin: usize,
}

impl<T: Copy> Source for Stored<'_, T> {
    type Lane = T;

    #[inline(always)]
    fn get(self, at: usize) -> T {
        self.values[at.wrapping_sub(self.origin)]
    }

    #[inline(always)]
    fn copy(self, start: usize, out: &mut [T]) {
        out.copy_from_slice(&self.values[start - self.origin..][..out.len()]);
    }
}

/// A bitmap, read as a mask.
#[derive(Clone, Copy)]
pub struct Bits<'a>(pub &'a [u8]);

impl Source for Bits<'_> {
    type Lane = u8;

    #[inline(always)]
    fn get(self, at: usize) -> u8 {
        bits::get(self.0, at).into()
    }

    #[inline(always)]
    fn copy(self, start: usize, out: &mut [u8]) {
        let whole = if start.is_multiple_of(8) { out.len() / 8 } else { 0 };
        for (lanes, &byte) in out.chunks_exact_mut(8).zip(&self.0[start / 8..][..whole]) {
            // Each byte keeps its own bit of a copy, and the sum carries that to the byte's top.
            let spread = (u64::from(byte) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
            lanes.copy_from_slice(
                &((spread + 0x7f7f_7f7f_7f7f_7f7f) >> 7 & 0x0101_0101_0101_0101).to_le_bytes(),
            );
        }
        out.iter_mut().zip(start..).skip(8 * whole).for_each(|(out, at)| *out = self.get(at));
    }
}

/// Consecutive numbers from this one.
#[derive(Clone, Copy)]
pub struct Counting(pub u64);

impl Source for Counting {
    type Lane = u64;

    #[inline(always)]
    fn get(self, at: usize) -> u64 {
        self.0 + at as u64
    }
}

thread_local! {
    /// The list in which this thread's last block ended. It is only a guess at where the next one starts.
    static LAST_LIST: Cell<usize> = const { Cell::new(0) };
}

/// Reads the values that stand against a block. `out` has [`SLACK`] lanes to spare.
pub fn gather<S: Source>(
    source: S,
    walk: &Walk,
    frame: &Frame<'_>,
    block: Range<usize>,
    out: &mut [S::Lane],
) {
    let Walk::Repeated(level) = *walk else {
        return walk.pieces(
            frame,
            block,
            #[inline(always)]
            |position, step, lanes| match (step, &mut out[lanes]) {
                (0, out) if out.len() >= WIDE_RUN => fill(out, source.get(position)),
                (0, out) => out.fill(source.get(position)),
                (1, out) if out.len() >= LONG_RUN => source.copy(position, out),
                (_, out) => {
                    for (out, at) in out.iter_mut().zip(0..) {
                        *out = source.get(position.wrapping_add_signed(at * step));
                    }
                }
            },
        );
    };
    match frame.levels[level..] {
        [(_, Bounds::Offsets(offsets))] => {
            let holds_start = |&list: &usize| matches!(offsets.get(list..list + 2), Some(&[start, end]) if (start as usize..end as usize).contains(&block.start));
            let near = (LAST_LIST.get()..).take(4).find(holds_start);
            let first = near.unwrap_or_else(|| walk.position(frame, block.start));
            LAST_LIST.set(repeat(source, first, block, out, |list| offsets[list] as usize));
        }
        ref levels => {
            let first = walk.position(frame, block.start);
            repeat(source, first, block, out, |list| levels.iter().fold(list, |at, level| level.1.start(at)));
        }
    }
}

#[inline(never)]
fn fill<T: Copy>(out: &mut [T], value: T) {
    simd::widest(
        #[inline(always)]
        move || out.fill(value),
    );
}

/// Writes the value of each list, from `first` on, over the part of the block that lies below it.
/// Gives the last of those lists.
#[inline(always)]
fn repeat<S: Source>(
    source: S,
    first: usize,
    block: Range<usize>,
    out: &mut [S::Lane],
    start_of: impl Fn(usize) -> usize,
) -> usize {
    simd::widest(
        #[inline(always)]
        move || {
            let (mut done, mut list) = (0, first);
            while done < block.len() {
                let (value, end) = (source.get(list), start_of(list + 1).min(block.end) - block.start);
                // A fixed width covers a short list with no branch to mispredict. The next list overwrites the excess.
                out[done..done + SLACK].fill(value);
                if end > done + SLACK {
                    out[done + SLACK..end].fill(value);
                }
                (done, list) = (end, list + 1);
            }
            list.saturating_sub(1)
        },
    )
}

/// Writes a block to its places in `out`, whose first value is at the position `origin`.
pub fn scatter<T: Copy>(
    values: &[T],
    walk: &Walk,
    frame: &Frame<'_>,
    block: Range<usize>,
    out: &mut [T],
    origin: usize,
) {
    walk.pieces(
        frame,
        block,
        #[inline(always)]
        |position, step, lanes| {
            let out = &mut out[position - origin..];
            if step == 1 && lanes.len() >= LONG_RUN {
                return out[..lanes.len()].copy_from_slice(&values[lanes]);
            }
            values[lanes].iter().enumerate().for_each(|(at, &value)| out[at * step as usize] = value);
        },
    );
}
