//! The groups of a window, and the order of the rows within each.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use deckle_array::{Arena, Array, Bounds, Buckets, Data, Dealer, Owned, take};
use deckle_runtime::{Result, parallel};

use crate::held::Held;
use crate::keys::{self, Classes, Doubt, classes, composite, int32s, meaning_of_parts};
use crate::schema::Field;

pub struct Partition {
    /// The group of each row, and how many there are.
    pub ids: Vec<i32>,
    pub count: usize,
    order: Vec<(Owned, bool)>,
    /// The rows as a list for each group. A *position* counts through those.
    lists: OnceLock<Owned>,
    /// The position of each row.
    places: OnceLock<Owned>,
}

impl Partition {
    pub fn new(held: &Held, by: &[Field], order: &[(Field, bool)]) -> Result<Self> {
        let (Classes { ids, first }, mut keys) = (classes(held, by, false, false)?, Vec::new());
        for (field, is_descending) in order {
            keys.extend(
                meaning_of_parts(field, &held.parts(field.slot)?, Doubt::Fail)?
                    .keys
                    .into_iter()
                    .map(|key| (key, *is_descending)),
            );
        }
        Ok(Self { ids, count: first.len(), order: keys, lists: OnceLock::new(), places: OnceLock::new() })
    }

    pub fn is_reordered(&self) -> bool {
        !self.order.is_empty()
    }

    fn sorted(&self) -> Result<Owned> {
        let len = self.ids.len();
        let order = self.is_reordered().then(|| keys::order(len, &self.order)).transpose()?;
        Owned::build(|heap| {
            let Some(order) = order.as_ref().map(int32s) else {
                let dealer = Dealer::new(&self.ids, self.count, heap)?;
                let (offsets, rows) = (dealer.offsets, heap.unfilled(len)?);
                let places = Owned::build(|heap| {
                    let places = heap.unfilled(len)?;
                    let [rows, out] = [parallel::atomic(rows), parallel::atomic(places)];
                    dealer.deal(|place, row| {
                        rows[place].store(row as i32, Relaxed);
                        out[row].store(place as i32, Relaxed);
                    })?;
                    Ok(Array::numbers(Data::I32(places)))
                })?;
                _ = self.places.set(places);
                return Ok(Array::lists(
                    self.count,
                    Bounds::Offsets(offsets),
                    Array::numbers(Data::I32(rows)),
                ));
            };
            // A stable sort by group keeps the order within each.
            let arena = Arena::default();
            let Buckets { offsets, rows } =
                Buckets::new(take::rows(Data::I32(&self.ids), 1, order, &arena)?, self.count, &arena)?;
            let rows = take::rows(Data::I32(order), 1, rows, heap)?;
            Ok(Array::lists(self.count, Bounds::Offsets(heap.copy(offsets)?), Array::numbers(rows)))
        })
    }

    /// Every row is in it exactly once.
    pub fn buckets(&self) -> Result<Buckets<'_>> {
        let lists = crate::flow::Turn::default().settle(&self.lists, || self.sorted())?.get();
        match lists.as_lists().map(|(bounds, items)| (bounds, items.data())) {
            Some((Bounds::Offsets(offsets), Some(Data::I32(rows)))) => Ok(Buckets { offsets, rows }),
            _ => deckle_runtime::fail!(Internal, "expected lists of rows"),
        }
    }

    pub fn places(&self) -> Result<&[i32]> {
        let rows = self.rows()?;
        let invert = || Owned::build(|heap| Ok(Array::numbers(Data::I32(deckle_keys::invert(rows, heap)?))));
        crate::flow::Turn::default().settle(&self.places, invert).map(int32s)
    }

    pub fn rows(&self) -> Result<&[i32]> {
        Ok(self.buckets()?.rows)
    }

    /// A number for each row, from its group's rows and its place among them.
    fn each(&self, value: impl Fn(&[i32], usize, i32) -> i32 + Sync) -> Result<Owned> {
        let buckets = self.buckets()?;
        Owned::build(|heap| {
            let values = heap.zeroed::<i32>(self.ids.len())?;
            let (out, size) =
                (parallel::atomic(values), (self.count * parallel::CHUNK).div_ceil(self.ids.len().max(1)));
            parallel::each(parallel::ranges(self.count, size), |groups| {
                for rows in groups.map(|group| buckets.get(group as i32)) {
                    let mut previous = 0;
                    for (at, &row) in rows.iter().enumerate() {
                        previous = value(rows, at, previous);
                        out[row as usize].store(previous, Relaxed);
                    }
                }
            })?;
            Ok(Array::numbers(Data::I32(values)))
        })
    }

    /// The place of each row in its group, from 1. With `shares_ties`, equal rows all have that of the first.
    pub fn numbers(&self, shares_ties: bool) -> Result<Owned> {
        let keys: Vec<_> = self.order.iter().map(|it| it.0.clone()).collect();
        let (keys, may_tie) = (composite(self.ids.len(), &keys), shares_ties && self.is_reordered());
        let is_tied = |a: i32, b: i32| {
            deckle_keys::compare(keys.item(a as usize), keys.item(b as usize), false).is_eq()
        };
        self.each(
            |rows, at, previous| {
                if may_tie && at > 0 && is_tied(rows[at - 1], rows[at]) { previous } else { at as i32 + 1 }
            },
        )
    }

    /// For each row, the one so many further on in its group, or -1.
    pub fn shifted(&self, by: i64) -> Result<Owned> {
        self.each(|rows, at, _| {
            usize::try_from(at as i64 + by).ok().and_then(|at| rows.get(at)).copied().unwrap_or(-1)
        })
    }
}
