//! The frame of each row, as a range of positions among the rows in their order. Both of its ends only move on.

use std::ops::Range;

use deckle_runtime::{Result, parallel};

use super::partition::Partition;
use crate::held::Held;
use crate::keys::{Axis, Point};
use crate::request::Frame;
use crate::schema::Field;

/// A table is cut into at most so many tasks. Each starts its frames afresh, so more would repeat more work.
const TASKS: usize = 64;

enum Extent {
    Rows(usize),
    /// The value at each position, the width of a frame, and whether the values descend.
    Range(Vec<Option<Point>>, f64, bool),
}

pub struct Frames<'a> {
    pub partition: &'a Partition,
    offsets: &'a [i32],
    /// The position of each row.
    pub places: &'a [i32],
    extent: Extent,
}

/// Some positions in a row, and those of their group.
#[derive(Clone)]
pub struct Span {
    pub own: Range<usize>,
    group: Range<usize>,
}

impl<'a> Frames<'a> {
    /// `None` where each row's frame is its whole group.
    pub fn new(
        partition: &'a Partition,
        held: &Held,
        order: Option<&(Field, bool)>,
        frame: Frame,
    ) -> Result<Option<Self>> {
        let extent = match (frame, order) {
            (Frame::Rows(count), _) => Extent::Rows(count.min(held.len as u64) as usize),
            (Frame::Range(distance), Some((field, is_descending))) => {
                let axis = Axis::of_whole(field, &held.column(field.slot)?)?;
                let (rows, value, mut points) = (partition.rows()?, axis.reader(), vec![None; held.len]);
                parallel::fill(&mut points, |at| value(rows[at] as usize))?;
                Extent::Range(points, axis.measure(field, distance)?, *is_descending)
            }
            _ => return Ok(None),
        };
        Ok(Some(Self { partition, places: partition.places()?, offsets: partition.offsets()?, extent }))
    }

    /// The rows that have no frame, since their value to order by is null.
    pub fn unframed(&self) -> Result<Vec<i32>> {
        let Extent::Range(points, ..) = &self.extent else { return Ok(Vec::new()) };
        Ok(points.iter().zip(self.partition.rows()?).filter(|it| it.0.is_none()).map(|it| *it.1).collect())
    }

    /// Every position, in tasks that depend only on the data, so that no result depends on the threads.
    pub fn tasks(&self) -> Vec<Vec<Span>> {
        let groups = self.offsets.windows(2).map(|ends| ends[0] as usize..ends[1] as usize);
        let reach = if let Extent::Rows(count) = self.extent { count } else { 0 };
        let size = (self.places.len() / TASKS).max(parallel::CHUNK).max(reach.saturating_mul(16));
        let (mut tasks, mut filled) = (Vec::<Vec<Span>>::new(), size);
        for span in groups.flat_map(|group| {
            parallel::blocks(group.clone(), size).map(move |own| Span { own, group: group.clone() })
        }) {
            if filled >= size {
                filled = 0;
                tasks.push(Vec::new());
            }
            filled += span.own.len();
            tasks.last_mut().into_iter().for_each(|task| task.push(span.clone()));
        }
        tasks
    }

    /// Calls `visit` with each position of a span that has a frame, and that frame.
    #[inline(always)]
    pub fn each(&self, Span { own, group }: &Span, mut visit: impl FnMut(usize, Range<usize>)) {
        let (points, width, is_descending) = match &self.extent {
            Extent::Range(points, width, is_descending) => (&points[..group.end], *width, *is_descending),
            Extent::Rows(count) => {
                return own
                    .clone()
                    .for_each(|at| visit(at, (at + 1).saturating_sub(*count).max(group.start)..at + 1));
            }
        };
        let mut frame: Option<Range<usize>> = None;
        for (at, point) in own.clone().map_while(|at| Some((at, points[at]?))) {
            let (is_later, is_older) =
                (|it: Point| it > point, |it: Point| it < point && point.minus(it) >= width);
            let is_before = |it: &Option<Point>| {
                it.is_some_and(|it| if is_descending { is_later(it) } else { is_older(it) })
            };
            let is_reached = |it: &Option<Point>| {
                it.is_some_and(|it| !if is_descending { is_older(it) } else { is_later(it) })
            };
            let first = |test: &dyn Fn(&Option<Point>) -> bool| {
                group.start + points[group.start..].partition_point(test)
            };
            let Range { start, end } = frame.get_or_insert_with(|| first(&is_before)..first(&is_reached));
            *start += points[*start..].iter().take_while(|it| is_before(it)).count();
            *end += points[*end..].iter().take_while(|it| is_reached(it)).count();
            visit(at, *start..*end);
        }
    }
}
