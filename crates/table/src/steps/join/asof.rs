//! Finds, among the right rows of a key, the one that is next to a left row by some column.

use std::sync::{Arc, Mutex};

use deckle_array::show_text;
use deckle_runtime::{Result, fail, lock, parallel, simd};

use crate::batch::Batch;
use crate::flow::Turn;
use crate::held::Held;
use crate::keys::{Axis, Index, Point};
use crate::request::{AsOf, Direction};
use crate::schema::Field;

/// The right rows of each key by their value. Of rows with the same value only the last is there.
#[derive(Default)]
struct Timelines {
    lines: Vec<Line>,
    points: Vec<Point>,
    /// The nearest float of each point, and its row, side by side in the cache.
    marks: Vec<Mark>,
    /// Whether a float tells each point exactly.
    is_coarse: bool,
    /// A line's span is cut into equal stretches, and this has the first point of each, so that a search is short.
    guide: Vec<u32>,
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Mark {
    near: f64,
    row: i32,
}

#[derive(Clone, Copy)]
struct Line {
    /// Its points, and where its stretches start in the guide.
    start: usize,
    end: usize,
    guide: usize,
    origin: f64,
    scale: f64,
}

impl Line {
    /// There is one more stretch than there are points. A later value is never in an earlier one.
    #[inline(always)]
    fn stretch(&self, point: Point) -> usize {
        (((point.near() - self.origin) * self.scale) as u32 as usize).min(self.end - self.start)
    }
}

impl Timelines {
    fn push(&mut self, sorted: &[(Point, i32)]) {
        let (start, [origin, last]) =
            (self.points.len(), [sorted.first(), sorted.last()].map(|it| it.map_or(0.0, |it| it.0.near())));
        let scale = Some(sorted.len() as f64 / (last - origin)).filter(|it| it.is_finite()).unwrap_or(0.0);
        let line = Line { start, end: start + sorted.len(), guide: self.guide.len(), origin, scale };
        for (at, &(point, row)) in (start..).zip(sorted) {
            self.guide.resize(line.guide + line.stretch(point) + 1, at as u32);
            self.points.push(point);
            self.marks.push(Mark { near: point.near(), row });
        }
        self.guide.resize(line.guide + sorted.len() + 2, line.end as u32);
        self.lines.push(line);
    }
}

pub struct Neighbours {
    left: Field,
    right: Field,
    axis: Axis,
    direction: Direction,
    tolerance: f64,
    timelines: Mutex<Vec<(Arc<Index>, Arc<Timelines>)>>,
}

impl Neighbours {
    pub fn new(
        (left, right): (Field, Field),
        held: &Held,
        AsOf { direction, tolerance, .. }: AsOf,
    ) -> Result<Self> {
        let axis = Axis::of_whole(&right.detached(), &held.column(right.slot)?)?;
        let tolerance = tolerance.map_or(Ok(f64::INFINITY), |it| axis.measure(&right, it))?;
        Ok(Self { left, right, axis, direction, tolerance, timelines: Mutex::default() })
    }

    fn timelines(&self, index: &Arc<Index>) -> Arc<Timelines> {
        let mut known = lock(&self.timelines);
        if let Some(found) = known.iter().find(|it| Arc::ptr_eq(&it.0, index)) {
            return Arc::clone(&found.1);
        }
        let (mut all, mut own, value) = (Timelines::default(), Vec::new(), self.axis.reader());
        for id in 0..index.count() as i32 {
            own.extend(index.rows(id).iter().rev().filter_map(|&row| Some((value(row as usize)?, row))));
            own.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
            own.dedup_by(|a, b| a.0 == b.0);
            all.push(&own);
            own.clear();
        }
        all.is_coarse = all.points.iter().all(|it| it.is_coarse());
        known.push((Arc::clone(index), Arc::new(all)));
        Arc::clone(&known[known.len() - 1].1)
    }

    /// The partner of each row, or -1. `ids` are the keys of the rows.
    pub fn partners(&self, batch: &Batch, index: &Arc<Index>, ids: &[i32], turn: &Turn) -> Result<Vec<i32>> {
        let Some(is_time) = self.axis.is_time else { return Ok(vec![-1; batch.len]) };
        let axis = Axis::of_batch(&self.left, &batch.get(self.left.slot)?, is_time, turn)?;
        if axis.is_time == Some(!is_time) {
            let [dates, numbers] =
                if is_time { [&self.right, &self.left] } else { [&self.left, &self.right] }
                    .map(|it| show_text(&it.name));
            fail!(
                Type,
                "one side's {dates} holds dates, which cannot be compared with the numbers in the other's {numbers}"
            );
        }
        let (timelines, value) = (self.timelines(index), axis.reader());
        let Timelines { lines, points, marks, is_coarse, guide } = &*timelines;
        let mut partners = vec![-1; batch.len];
        for (start, partners) in parallel::chunks(&mut partners, BLOCK) {
            // Each pass has loads that depend on nothing else in it, so that their waits overlap.
            let mut stretches = [[0; 2]; BLOCK];
            for (row, stretch) in (start..start + partners.len()).zip(&mut stretches) {
                if let (Some(line), Some(point)) = (lines.get(ids[row] as usize), value(row)) {
                    stretch[0] = line.guide + line.stretch(point);
                    simd::prefetch(guide, stretch[0]);
                }
            }
            for stretch in stretches.iter_mut().filter(|_| !guide.is_empty()) {
                *stretch = [guide[stretch[0]] as usize, guide[stretch[0] + 1] as usize];
                simd::prefetch(marks, stretch[0].wrapping_sub(1));
                simd::prefetch(marks, stretch[0] + 3);
            }
            for ((row, partner), [from, to]) in (start..).zip(partners).zip(stretches) {
                let (Some(line), Some(point)) = (lines.get(ids[row] as usize), value(row)) else { continue };
                let passed = match marks[from..].first_chunk::<4>() {
                    // Most stretches are short, and take no branch on the data.
                    Some(few) if *is_coarse & point.is_coarse() & (to - from <= 4) => {
                        from + (0..4)
                            .map(|at| usize::from((from + at < to) & ({ few[at].near } <= point.near())))
                            .sum::<usize>()
                    }
                    _ => from + points[from..to].partition_point(|&it| it <= point),
                };
                let before = (passed > line.start).then(|| passed - 1);
                let after =
                    || before.filter(|&at| points[at] == point).or((passed < line.end).then_some(passed));
                let gap = |at: usize| points[at].minus(point).abs();
                let found = match self.direction {
                    Direction::Backward => before,
                    Direction::Forward => after(),
                    Direction::Nearest => match (before, after()) {
                        (Some(before), Some(after)) => {
                            Some(if gap(after) < gap(before) { after } else { before })
                        }
                        (before, after) => before.or(after),
                    },
                };
                let is_near = |&at: &usize| self.tolerance == f64::INFINITY || gap(at) <= self.tolerance;
                *partner = found.filter(is_near).map_or(-1, |at| marks[at].row);
            }
        }
        Ok(partners)
    }
}

const BLOCK: usize = 128;
