//! A matrix in compressed sparse rows, times rows of numbers.

use std::ops::Range;

use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

use super::add_scaled;
use super::check_len;

/// Entries and rows in one task. An entry is a scattered read, so fewer than in a light pass.
const TASK: usize = CHUNK / 2;

#[derive(Clone, Copy)]
pub struct Sparse<'a> {
    pub rows: usize,
    pub columns: usize,
    /// Where the entries of each row begin. Without them, each row has one entry.
    pub offsets: Option<&'a [i32]>,
    /// The column of each entry.
    pub positions: &'a [i32],
    /// Without them, every entry is 1.
    pub values: Option<&'a [f64]>,
}

impl Sparse<'_> {
    #[inline(always)]
    fn start(&self, row: usize) -> usize {
        self.offsets.map_or(row, |offsets| offsets[row] as usize)
    }

    /// Cuts the rows into runs of about equal work, so that a few long rows do not fall to one thread.
    fn runs(&self, width: usize) -> Vec<Range<usize>> {
        let work = |row| self.start(row) + row;
        let (mut runs, mut first) = (Vec::new(), 0);
        while first < self.rows {
            let (mut low, mut high) = (first + 1, self.rows);
            while low < high {
                let middle = low.midpoint(high);
                if work(middle) < work(first) + TASK / width { low = middle + 1 } else { high = middle }
            }
            runs.push(first..low);
            first = low;
        }
        runs
    }

    /// Multiplies each of the `batch` matrices in `x`, which have a row of `width` numbers for each column.
    pub fn multiply(&self, x: &[f64], batch: usize, width: usize, out: &mut [f64]) -> Result<()> {
        let (from, to) = (self.columns * width, self.rows * width);
        check_len(x, batch * from)?;
        check_len(out, batch * to)?;
        if out.is_empty() {
            return Ok(());
        }
        let runs = self.runs(width);
        if runs.len() == 1 {
            let together = (TASK / (to + self.positions.len() * width)).max(1);
            return parallel::each(parallel::chunks(out, together * to), |(start, out)| {
                for (at, out) in (start / to..).zip(out.chunks_mut(to)) {
                    self.run(0, &x[at * from..][..from], width, out);
                }
            });
        }
        let tasks = (0..batch * runs.len()).map(|task| (task / runs.len(), &runs[task % runs.len()]));
        let pieces = parallel::split(out, tasks.clone().map(|(_, run)| run.len() * width));
        parallel::each(tasks.zip(pieces), |((at, run), out)| {
            self.run(run.start, &x[at * from..][..from], width, out);
        })
    }

    fn run(&self, first: usize, x: &[f64], width: usize, out: &mut [f64]) {
        match width {
            1 => self.narrow::<1>(first, x.as_chunks().0, out.as_chunks_mut().0),
            2 => self.narrow::<2>(first, x.as_chunks().0, out.as_chunks_mut().0),
            _ => simd::widest(
                #[inline(always)]
                || {
                    for (row, out) in (first..).zip(out.chunks_mut(width)) {
                        out.fill(0.0);
                        for entry in self.start(row)..self.start(row + 1) {
                            let source = &x[self.positions[entry] as usize * width..][..width];
                            let factor = self.values.map_or(1.0, |values| values[entry]);
                            add_scaled(out, source, factor);
                        }
                    }
                },
            ),
        }
    }

    fn narrow<const W: usize>(&self, first: usize, x: &[[f64; W]], out: &mut [[f64; W]]) {
        let add = |sum: [f64; W], (&column, &value): (&i32, &f64)| {
            let x = x[column as usize];
            std::array::from_fn(|lane| sum[lane] + value * x[lane])
        };
        match (self.offsets, self.values) {
            (None, None) => {
                for (out, &column) in out.iter_mut().zip(&self.positions[first..]) {
                    *out = x[column as usize];
                }
            }
            (_, values) => {
                let mut start = self.start(first);
                for (row, out) in (first..).zip(out) {
                    let end = self.start(row + 1);
                    let columns = self.positions[start..end].iter();
                    *out = match values {
                        Some(values) => columns.zip(&values[start..end]).fold([0.0; W], add),
                        None => columns.map(|column| (column, &1.0)).fold([0.0; W], add),
                    };
                    start = end;
                }
            }
        }
    }
}
