//! Linear and nearest-neighbour interpolation on a rectangular grid of any number of axes.
//!
//! A block of points first becomes, axis by axis, the offset of each one's lowest corner and its weights.
//! The corners are then blended one axis at a time, in flat loops whose cache misses overlap.

use deckle_array::{Element, Number};
use deckle_runtime::{Result, Scratch, parallel, simd};

use super::cells::{Axis, column};
use super::mesh::Cycle;
use super::{BLOCK, TASK};

/// What a point beyond the outermost nodes gets.
#[derive(Clone, Copy, PartialEq)]
pub enum Outside {
    Clamp,
    Extrapolate,
    /// A real and an imaginary part.
    Fill([f64; 2]),
}

/// Marks of a point.
const BEYOND: u8 = 1;
const UNDEFINED: u8 = 2;

/// Values larger than a second-level cache are prefetched, which took a fifth off the time for 16 MB.
const PREFETCHED_FROM: usize = 1 << 20;
/// With more rows of corners than this, those of one block would not stay in that cache.
const MAX_PREFETCHED_ROWS: usize = 16;

struct Dimension<'a> {
    nodes: Axis<'a>,
    stride: usize,
    is_linear: bool,
}

/// Values in row-major order on the nodes of a grid.
pub struct Interpolator<'a, T> {
    values: &'a [T],
    /// Numbers in one value: 2 if it is complex.
    lanes: usize,
    dimensions: Vec<Dimension<'a>>,
    /// The axes that are blended. The others only move a point's offset.
    linear: Vec<usize>,
    outside: Outside,
}

/// Where some coordinates lie along one axis.
struct Taps<'t> {
    cells: &'t mut [u32],
    weights: &'t mut [f64],
    marks: &'t mut [u8],
}

/// The working memory of one thread.
#[derive(Default)]
struct Work {
    weights: Vec<[f64; BLOCK]>,
    /// A partial result for each blended axis.
    partial: Vec<[f64; BLOCK]>,
}

impl<'a, T: Element + Into<f64>> Interpolator<'a, T> {
    /// Each axis comes with whether it is linear.
    pub fn new(values: &'a [T], lanes: usize, axes: &[(Axis<'a>, bool)], outside: Outside) -> Self {
        let dimension = |at: usize| Dimension {
            nodes: axes[at].0,
            stride: lanes * axes[at + 1..].iter().map(|(axis, _)| axis.edges().len()).product::<usize>(),
            is_linear: axes[at].1 && axes[at].0.edges().len() > 1,
        };
        let dimensions: Vec<_> = (0..axes.len()).map(dimension).collect();
        let linear = (0..axes.len()).filter(|&at| dimensions[at].is_linear).collect();
        Self { values, lanes, dimensions, linear, outside }
    }

    /// Writes the value at each point.
    pub fn at_points(&self, points: &[f64], out: &mut [T]) -> Result<()> {
        let ndim = self.dimensions.len();
        self.run(out, &self.corner_rows(), &|axis, start, taps| {
            let mut buffer = [0.0; BLOCK];
            let points = &points[start * ndim..][..taps.cells.len() * ndim];
            self.dimensions[axis].tap(column(points, ndim, axis, &mut buffer), self.outside, taps);
        })
    }

    /// Writes the value at each point of a mesh, with the bits that [`Self::at_points`] gives. Each
    /// coordinate is located once.
    pub fn on_mesh(&self, vectors: &[&[f64]], out: &mut [T]) -> Result<()> {
        if let [points] = vectors {
            return self.at_points(points, out);
        }
        let locate = |(dimension, xs): (&Dimension, &&[f64])| {
            let len = xs.len();
            let mut table = (Scratch::zeroed(len)?, Scratch::zeroed(len)?, Scratch::zeroed(len)?);
            let blocks =
                table.0.chunks_mut(BLOCK).zip(table.1.chunks_mut(BLOCK)).zip(table.2.chunks_mut(BLOCK));
            for (((cells, weights), marks), xs) in blocks.zip(xs.chunks(BLOCK)) {
                dimension.tap(xs, self.outside, Taps { cells, weights, marks });
            }
            Ok(table)
        };
        let tables = self.dimensions.iter().zip(vectors).map(locate).collect::<Result<Vec<_>>>()?;
        let cycles = Cycle::row_major(&vectors.iter().map(|vector| vector.len()).collect::<Vec<_>>());
        self.run(out, &[], &|axis, start, taps| {
            let (cycle, (cells, weights, marks)) = (cycles[axis], &tables[axis]);
            cycle.spread(cells, start, taps.cells);
            cycle.spread(weights, start, taps.weights);
            cycle.spread(marks, start, taps.marks);
        })
    }

    /// Where each row of a point's corners lies from the lowest, if they are worth prefetching.
    fn corner_rows(&self) -> Vec<usize> {
        let strides = self.linear.iter().map(|&axis| self.dimensions[axis].stride);
        let strides = strides.filter(|&stride| stride > self.lanes);
        if size_of_val(self.values) < PREFETCHED_FROM
            || strides.clone().count() > MAX_PREFETCHED_ROWS.ilog2() as usize
        {
            return Vec::new();
        }
        strides.fold(vec![0], |rows, stride| rows.iter().flat_map(|&row| [row, row + stride]).collect())
    }

    /// `rows` are prefetched for each point. `tap` is given an axis and the position of a block's first point.
    fn run(&self, out: &mut [T], rows: &[usize], tap: &(dyn Fn(usize, usize, Taps) + Sync)) -> Result<()> {
        // Each blended axis doubles the work for a point.
        let task = (TASK >> self.linear.len().saturating_sub(3).min(5)) * self.lanes;
        let results = parallel::try_map_with(parallel::chunks(out, task), |work: &mut Work, (first, out)| {
            work.weights.resize(self.dimensions.len(), [0.0; BLOCK]);
            work.partial.resize(self.linear.len() + 1, [0.0; BLOCK]);
            for (offset, out) in parallel::chunks(out, BLOCK * self.lanes) {
                simd::widest(
                    #[inline(always)]
                    || self.block((first + offset) / self.lanes, rows, tap, work, out),
                );
            }
            Ok(())
        });
        results.map(drop)
    }

    #[inline(always)]
    fn block(
        &self,
        start: usize,
        rows: &[usize],
        tap: &dyn Fn(usize, usize, Taps),
        work: &mut Work,
        out: &mut [T],
    ) {
        let len = out.len() / self.lanes;
        let (mut offsets, mut all_marks) = ([0; BLOCK], [0; BLOCK]);
        let (mut cells, mut marks) = ([0; BLOCK], [0; BLOCK]);
        for (axis, dimension) in self.dimensions.iter().enumerate() {
            let weights = &mut work.weights[axis][..len];
            tap(axis, start, Taps { cells: &mut cells[..len], weights, marks: &mut marks[..len] });
            for at in 0..len {
                offsets[at] += cells[at] as usize * dimension.stride;
                all_marks[at] |= marks[at];
            }
        }
        if !rows.is_empty() {
            for offset in &offsets[..len] {
                rows.iter().for_each(|row| prefetch_far(self.values, offset + row));
            }
        }
        for lane in 0..self.lanes {
            self.blend(&self.linear, &self.values[lane..], &offsets[..len], &work.weights, &mut work.partial);
            let fill = if let Outside::Fill(parts) = self.outside { parts[lane] } else { f64::NAN };
            let settled = work.partial[0].iter().zip(&all_marks).map(|(&value, &marks)| {
                let other = if marks == BEYOND { fill } else { f64::NAN };
                T::from_number(Number::Float(if marks == 0 { value } else { other }))
            });
            if self.lanes == 1 {
                out.iter_mut().zip(settled).for_each(|(out, value)| *out = value);
            } else {
                out.chunks_exact_mut(2).zip(settled).for_each(|(out, value)| out[lane] = value);
            }
        }
    }

    /// Blends the corners that `axes` span from each offset, into `partial[0]`.
    fn blend(
        &self,
        axes: &[usize],
        values: &[T],
        offsets: &[usize],
        weights: &[[f64; BLOCK]],
        partial: &mut [[f64; BLOCK]],
    ) {
        let Some((&axis, inner)) = axes.split_first() else {
            return partial[0].iter_mut().zip(offsets).for_each(|(out, &at)| *out = values[at].into());
        };
        let above = &values[self.dimensions[axis].stride..];
        if !inner.is_empty() {
            self.blend(inner, values, offsets, weights, partial);
            self.blend(inner, above, offsets, weights, &mut partial[1..]);
        }
        let [lows, highs, ..] = partial else { unreachable!("one more than the axes") };
        if inner.is_empty() {
            for ((low, high), &at) in lows.iter_mut().zip(&mut *highs).zip(offsets) {
                (*high, *low) = (above[at].into(), values[at].into());
            }
        }
        mix(&mut lows[..offsets.len()], highs, &weights[axis]);
    }
}

/// Asks for a line to come to the outer caches, which keep more misses in flight than the first level does.
#[inline(always)]
fn prefetch_far<T>(values: &[T], at: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is a hint that cannot fault, and SSE is part of x86-64.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T2, _mm_prefetch};
        _mm_prefetch(values.as_ptr().wrapping_add(at).cast(), _MM_HINT_T2);
    }
    #[cfg(not(target_arch = "x86_64"))]
    simd::prefetch(values, at);
}

/// Moves each low value toward its high one. A node and a constant stretch are exact, so a NaN or an
/// infinity reaches only the points that give it weight.
fn mix(lows: &mut [f64], highs: &[f64], weights: &[f64]) {
    simd::widest(
        #[inline(always)]
        || {
            for ((low, &high), &weight) in lows.iter_mut().zip(highs).zip(weights) {
                let mixed = if weight == 1.0 { high } else { *low * (1.0 - weight) + high * weight };
                *low = if (weight == 0.0) | (*low == high) { *low } else { mixed };
            }
        },
    );
}

impl Dimension<'_> {
    fn tap(&self, xs: &[f64], outside: Outside, Taps { cells, weights, marks }: Taps) {
        let nodes = self.nodes.edges();
        let (first, last) = (nodes[0], nodes[nodes.len() - 1]);
        let beyond = if let Outside::Fill(_) = outside { BEYOND } else { 0 };
        simd::widest(
            #[inline(always)]
            || {
                for (mark, &x) in marks.iter_mut().zip(xs) {
                    *mark =
                        (beyond * u8::from((x < first) | (x > last))) | (UNDEFINED * u8::from(x.is_nan()));
                }
                if nodes.len() == 1 {
                    return cells.fill(0);
                }
                self.nodes.locate(xs, cells, weights);
                if !self.is_linear {
                    // Halfway goes up, as a boundary of a partition belongs to the upper cell.
                    cells
                        .iter_mut()
                        .zip(weights)
                        .for_each(|(cell, weight)| *cell += u32::from(*weight >= 0.5));
                } else if outside != Outside::Extrapolate {
                    weights.iter_mut().for_each(|weight| *weight = weight.clamp(0.0, 1.0));
                }
            },
        );
    }
}
