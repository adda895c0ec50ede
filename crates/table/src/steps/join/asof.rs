//! Finds, among the right rows of a key, the one that is next to a left row by some column.

use std::sync::{Arc, Mutex};

use deckle_array::show_text;
use deckle_runtime::{Result, fail, lock};

use crate::batch::Batch;
use crate::flow::Turn;
use crate::held::Held;
use crate::keys::{Axis, Index, Point};
use crate::request::{AsOf, Direction};
use crate::schema::Field;

/// The right rows of each key by their value. Of rows with the same value only the last is there.
struct Timelines {
    offsets: Vec<usize>,
    points: Vec<Point>,
    rows: Vec<i32>,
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
        let (mut all, mut own, value) = (
            Timelines { offsets: vec![0], points: Vec::new(), rows: Vec::new() },
            Vec::new(),
            self.axis.reader(),
        );
        for id in 0..index.count() as i32 {
            own.extend(index.rows(id).iter().rev().filter_map(|&row| Some((value(row as usize)?, row))));
            own.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
            own.dedup_by(|a, b| a.0 == b.0);
            all.points.extend(own.iter().map(|it| it.0));
            all.rows.extend(own.drain(..).map(|it| it.1));
            all.offsets.push(all.rows.len());
        }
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
        let Timelines { offsets, points, rows } = &*timelines;
        let (mut partners, mut lanes) = (vec![-1; batch.len], Vec::with_capacity(LANES));
        for start in (0..batch.len).step_by(LANES) {
            let search = |row: usize| {
                let id = usize::try_from(ids[row]).ok().filter(|&id| offsets[id] < offsets[id + 1])?;
                Some(Search {
                    row,
                    point: value(row)?,
                    at: offsets[id],
                    len: offsets[id + 1] - offsets[id],
                    end: offsets[id + 1],
                })
            };
            lanes.extend((start..batch.len.min(start + LANES)).filter_map(search));
            narrow(&mut lanes, points);
            for Search { row, point, at, end, .. } in lanes.drain(..) {
                // It is now at the last value that is not past the point, or else at the first of all.
                let before = (points[at] <= point).then_some(at);
                let after = Some(at + usize::from(points[at] < point)).filter(|&after| after < end);
                let gap = |at: usize| points[at].minus(point).abs();
                let found = match (self.direction, before, after) {
                    (Direction::Backward, ..) => before,
                    (Direction::Forward, ..) => after,
                    (Direction::Nearest, Some(before), Some(after)) => {
                        Some(if gap(after) < gap(before) { after } else { before })
                    }
                    (Direction::Nearest, ..) => before.or(after),
                };
                partners[row] = found.filter(|&at| gap(at) <= self.tolerance).map_or(-1, |at| rows[at]);
            }
        }
        Ok(partners)
    }
}

/// The searches that go step by step together, so that one's wait for memory overlaps the others'.
const LANES: usize = 32;

struct Search {
    row: usize,
    point: Point,
    /// The values that are left to look at, and where those of its key end.
    at: usize,
    len: usize,
    end: usize,
}

fn narrow(lanes: &mut [Search], points: &[Point]) {
    for _ in 0..lanes.iter().map(|it| it.len).max().unwrap_or(1).next_power_of_two().ilog2() {
        for lane in &mut *lanes {
            let half = lane.len / 2;
            lane.at += half * usize::from(points[lane.at + half].is_at_most(lane.point));
            lane.len -= half;
        }
    }
}
