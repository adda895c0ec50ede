//! Finite differences along every axis: the gradient, the divergence and their transposes.

use std::ops::Range;

use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, fail, simd};

use super::{Real, check_len};

/// Numbers that every axis adds to in turn, while they are in the first-level cache.
const BLOCK: usize = 2048;
/// No rule for an edge reaches further in than this.
const EDGE: usize = 3;

#[derive(Clone, Copy)]
pub enum Method {
    Forward,
    Backward,
    Central,
}

/// What lies beyond the ends of an axis.
#[derive(Clone, Copy)]
pub enum Padding {
    Zero,
    /// The end value again.
    Edge,
    Periodic,
    /// The line through the two end values.
    Linear,
    /// The ends take the slope of the parabola through three values.
    Quadratic,
}

/// The differences of an array, one for each axis.
pub struct Stencil<'a> {
    pub shape: &'a [usize],
    /// Stored numbers in one value.
    pub lanes: usize,
    /// What the difference along each axis is multiplied by.
    pub scales: &'a [f64],
    pub method: Method,
    pub padding: Padding,
    pub transposed: bool,
}

/// What the differences are added to.
#[derive(Clone, Copy)]
pub enum Base<'a, T> {
    Zero,
    Output,
    Other(&'a [T]),
}

/// One row of the matrix of an axis, as positions and their factors.
type Row = Vec<(usize, f64)>;

struct Axis {
    len: usize,
    stride: usize,
    scale: f64,
    /// An inner row is `factor * (x[i + ahead] - x[i - behind])`.
    ahead: usize,
    behind: usize,
    factor: f64,
    inner: Range<usize>,
    /// The rows before `inner`, then those after it.
    edges: Vec<Row>,
}

/// Adds up the factors of each position, and drops those that cancel.
fn merged(mut entries: Row) -> Row {
    entries.sort_by_key(|entry| entry.0);
    let runs = entries.chunk_by(|a, b| a.0 == b.0);
    runs.map(|run| (run[0].0, run.iter().map(|entry| entry.1).sum())).filter(|entry| entry.1 != 0.0).collect()
}

impl Stencil<'_> {
    fn inner_row(&self) -> (usize, usize, f64) {
        match self.method {
            Method::Forward => (1, 0, 1.0),
            Method::Backward => (0, 1, 1.0),
            Method::Central => (1, 1, 0.5),
        }
    }

    fn row(&self, at: usize, len: usize) -> Row {
        let (ahead, behind, factor) = self.inner_row();
        let last = len - 1;
        let beyond = |end: usize, factor: f64| match self.padding {
            Padding::Edge => vec![(end, factor)],
            Padding::Periodic => vec![(last - end, factor)],
            Padding::Linear => vec![(end, 2.0 * factor), (end.abs_diff(1), -factor)],
            Padding::Zero | Padding::Quadratic => vec![],
        };
        match self.padding {
            Padding::Quadratic if at == 0 => vec![(0, -1.5), (1, 2.0), (2, -0.5)],
            Padding::Quadratic if at == last => vec![(last - 2, 0.5), (last - 1, -2.0), (last, 1.5)],
            _ => {
                let high = if at + ahead > last { beyond(last, factor) } else { vec![(at + ahead, factor)] };
                let low = if at < behind { beyond(0, -factor) } else { vec![(at - behind, -factor)] };
                merged([high, low].concat())
            }
        }
    }

    fn column(&self, at: usize, len: usize) -> Row {
        let mut rows = vec![0, at.saturating_sub(1), at, (at + 1).min(len - 1), len - 1];
        rows.dedup();
        let factor = |row| self.row(row, len).iter().find(|entry| entry.0 == at).map(|entry| (row, entry.1));
        rows.into_iter().filter_map(factor).collect()
    }

    fn axis(&self, axis: usize) -> Result<Axis> {
        let len = self.shape[axis];
        let least = match self.padding {
            Padding::Linear => 2,
            Padding::Quadratic => 3,
            _ => 1,
        };
        if len < least {
            fail!(Shape, "axis {axis} has {len} cells, but its padding needs {least}");
        }
        let (ahead, behind, factor) = self.inner_row();
        let (ahead, behind, factor) =
            if self.transposed { (behind, ahead, -factor) } else { (ahead, behind, factor) };
        let row = |at| if self.transposed { self.column(at, len) } else { self.row(at, len) };
        let is_inner = |at: usize| at >= behind && row(at) == [(at - behind, -factor), (at + ahead, factor)];
        let start = (0..EDGE.min(len)).rfind(|&at| !is_inner(at)).map_or(0, |at| at + 1);
        let end = (len.saturating_sub(EDGE).max(start)..len).find(|&at| !is_inner(at)).unwrap_or(len);
        let edges = (0..start).chain(end..len).map(row).collect();
        let stride = self.lanes * self.shape[axis + 1..].iter().product::<usize>();
        Ok(Axis { len, stride, scale: self.scales[axis], ahead, behind, factor, inner: start..end, edges })
    }

    /// The axes, and the stored numbers of one array. `stacked` holds an array for each axis.
    fn plan<T>(&self, single: &[T], stacked: &[T]) -> Result<(Vec<Axis>, usize)> {
        let size = self.lanes * self.shape.iter().product::<usize>();
        check_len(single, size)?;
        check_len(stacked, size * self.shape.len())?;
        let count = if size == 0 { 0 } else { self.shape.len() };
        Ok(((0..count).map(|axis| self.axis(axis)).collect::<Result<_>>()?, size))
    }

    /// Sets `out` to `base` plus the differences of `x`, one array for each axis.
    pub fn spread<T: Real>(&self, x: &[T], base: Base<'_, T>, out: &mut [T]) -> Result<()> {
        let (axes, size) = self.plan(x, out)?;
        base.check(out.len())?;
        if out.len() <= CHUNK {
            for (at, (axis, out)) in axes.iter().zip(out.chunks_mut(size.max(1))).enumerate() {
                axis.add(x, 0, base.from(at * size), out);
            }
            return Ok(());
        }
        let mut pieces = Vec::new();
        for (at, out) in out.chunks_mut(size).enumerate() {
            pieces.extend(parallel::chunks(out, CHUNK / 2).map(|(start, out)| (at, start, out)));
        }
        pieces.sort_by_key(|&(_, start, _)| start);
        parallel::each(pieces.into_iter(), |(at, start, out)| {
            axes[at].add(x, start, base.from(at * size + start), out);
        })
    }

    /// Sets `out` to `base` plus the sum of the differences of `x`, which holds one array for each axis.
    pub fn gather<T: Real>(&self, x: &[T], base: Base<'_, T>, out: &mut [T]) -> Result<()> {
        let (axes, size) = self.plan(out, x)?;
        base.check(size)?;
        parallel::each(parallel::chunks(out, CHUNK / 2), |(first, out)| {
            for (offset, out) in parallel::chunks(out, BLOCK) {
                for (at, axis) in axes.iter().enumerate() {
                    let base = if at == 0 { base.from(first + offset) } else { Base::Output };
                    axis.add(&x[at * size..][..size], first + offset, base, out);
                }
            }
        })
    }
}

impl<T: Real> Base<'_, T> {
    fn check(self, len: usize) -> Result<()> {
        if let Self::Other(values) = self { check_len(values, len) } else { Ok(()) }
    }

    #[inline(always)]
    fn from(self, start: usize) -> Self {
        if let Self::Other(values) = self { Self::Other(&values[start..]) } else { self }
    }

    #[inline(always)]
    fn write(self, out: &mut [T], terms: impl Iterator<Item = f64>) {
        match self {
            Self::Zero => {
                for (out, term) in out.iter_mut().zip(terms) {
                    // Adding zero turns the -0 of a flat stretch under a negative factor into 0.
                    *out = T::narrow(term + 0.0);
                }
            }
            Self::Output => {
                for (out, term) in out.iter_mut().zip(terms) {
                    *out = T::narrow(out.wide() + term);
                }
            }
            Self::Other(base) => {
                for ((out, base), term) in out.iter_mut().zip(base).zip(terms) {
                    *out = T::narrow(base.wide() + term);
                }
            }
        }
    }
}

impl Axis {
    /// Writes the stretch of the result that begins at `start`, where `base` and `out` begin too.
    fn add<T: Real>(&self, x: &[T], start: usize, base: Base<'_, T>, out: &mut [T]) {
        let (stride, end) = (self.stride, start + out.len());
        let (mut position, mut row, mut within) = (start, start / stride % self.len, start % stride);
        simd::widest(
            #[inline(always)]
            || {
                while position < end {
                    let is_inner = self.inner.contains(&row);
                    let rows = if is_inner { self.inner.end - row } else { 1 };
                    let count = (rows * stride - within).min(end - position);
                    let (base, out) = (base.from(position - start), &mut out[position - start..][..count]);
                    if is_inner {
                        let high = &x[position + self.ahead * stride..][..count];
                        let low = &x[position - self.behind * stride..][..count];
                        let scale = self.scale * self.factor;
                        base.write(out, high.iter().zip(low).map(|(a, b)| (a.wide() - b.wide()) * scale));
                    } else {
                        let edge =
                            &self.edges[if row < self.inner.start { row } else { row - self.inner.len() }];
                        let line = position - row * stride;
                        let term = |at: usize| {
                            let terms =
                                edge.iter().map(|&(from, factor)| factor * x[at + from * stride].wide());
                            terms.sum::<f64>() * self.scale
                        };
                        base.write(out, (line..line + count).map(term));
                    }
                    (position, within) = (position + count, 0);
                    row = if row + rows == self.len { 0 } else { row + rows };
                }
            },
        );
    }
}
