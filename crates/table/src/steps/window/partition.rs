//! The groups of a window, and the order of the rows within each.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;

use deckle_array::{Arena, Array, Buckets, Data, Dealer, Element, Owned, take};
use deckle_runtime::{Result, parallel};

use crate::held::Held;
use crate::keys::{self, Doubt, class_ids, composite, int32s, meaning_of_parts};
use crate::schema::Field;

pub struct Partition {
    /// The group of each row, and how many there are.
    ids: Owned,
    pub count: usize,
    order: Vec<(Owned, bool)>,
    /// A *position* counts through the rows of each group in turn. These are where each group starts, the position of
    /// each row, and the row at each position.
    offsets: OnceLock<Owned>,
    places: OnceLock<Owned>,
    rows: OnceLock<Owned>,
}

impl Partition {
    pub fn new(held: &Held, by: &[Field], order: &[(Field, bool)]) -> Result<Self> {
        let (mut count, mut keys) = (0, Vec::new());
        let ids = Owned::build(|heap| {
            let ids = if by.is_empty() { heap.zeroed(held.len) } else { heap.unfilled(held.len) }?;
            count = class_ids(held, by, ids)?;
            Ok(Array::numbers(Data::I32(ids)))
        })?;
        for (field, is_descending) in order {
            keys.extend(
                meaning_of_parts(field, &held.parts(field.slot)?, Doubt::Fail)?
                    .keys
                    .into_iter()
                    .map(|key| (key, *is_descending)),
            );
        }
        Ok(Self {
            ids,
            count,
            order: keys,
            offsets: OnceLock::new(),
            places: OnceLock::new(),
            rows: OnceLock::new(),
        })
    }

    pub fn ids(&self) -> &[i32] {
        int32s(&self.ids)
    }

    pub fn is_reordered(&self) -> bool {
        !self.order.is_empty()
    }

    /// Deals the rows to their groups, in the order that they have or in that of `order`. Gives the position of each row,
    /// or else the row at each position.
    fn dealt(&self, is_by_row: bool) -> Result<Owned> {
        let (len, arena) = (self.ids().len(), Arena::default());
        let order = self.is_reordered().then(|| keys::order(len, &self.order)).transpose()?;
        let order = order.as_ref().map(int32s);
        let ids = order.map(|order| take::rows(Data::I32(self.ids()), 1, order, &arena)).transpose()?;
        let dealer = Dealer::new(ids.and_then(i32::slice).unwrap_or(self.ids()), self.count, &arena)?;
        _ = self.offsets.set(Owned::from_vec(dealer.offsets.to_vec())?);
        Owned::build(|heap| {
            let values = heap.unfilled(len)?;
            let out = parallel::atomic(values);
            dealer.deal(|place, at| {
                let row = order.map_or(at, |order| order[at] as usize);
                let (from, to) = if is_by_row { (row, place) } else { (place, row) };
                out[from].store(to as i32, Relaxed);
            })?;
            Ok(Array::numbers(Data::I32(values)))
        })
    }

    /// One direction of the permutation. Once rows have been sorted for the other, it is that one's inverse.
    fn permutation(&self, is_by_row: bool) -> Result<&[i32]> {
        let [own, other] = if is_by_row { [&self.places, &self.rows] } else { [&self.rows, &self.places] };
        let make = || match other.get().filter(|_| self.is_reordered()) {
            Some(other) => {
                Owned::build(|heap| Ok(Array::numbers(Data::I32(deckle_keys::invert(int32s(other), heap)?))))
            }
            None => self.dealt(is_by_row),
        };
        crate::flow::Turn::default().settle(own, make).map(int32s)
    }

    pub fn places(&self) -> Result<&[i32]> {
        self.permutation(true)
    }

    pub fn rows(&self) -> Result<&[i32]> {
        self.permutation(false)
    }

    pub fn offsets(&self) -> Result<&[i32]> {
        if self.offsets.get().is_none() {
            self.places()?;
        }
        Ok(self.offsets.get().map_or(&[], int32s))
    }

    /// A number for each row, from its group's rows and its place among them.
    fn each(&self, value: impl Fn(&[i32], usize, i32) -> i32 + Sync) -> Result<Owned> {
        let buckets = Buckets { rows: self.rows()?, offsets: self.offsets()? };
        Owned::build(|heap| {
            let values = heap.zeroed::<i32>(self.ids().len())?;
            let (out, size) =
                (parallel::atomic(values), (self.count * parallel::CHUNK).div_ceil(self.ids().len().max(1)));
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
        let (keys, may_tie) = (composite(self.ids().len(), &keys), shares_ties && self.is_reordered());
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
