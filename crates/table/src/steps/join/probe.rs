//! Joins one batch of the left table.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use deckle_array::Owned;
use deckle_keys::interner::{Encoded, Interner};
use deckle_runtime::{Error, Result, error, lock};

use super::asof::Neighbours;
use super::outer::Tail;
use crate::batch::{Batch, Live, Slot};
use crate::flow::{Operator, Parts, Turn};
use crate::held::Rows;
use crate::keys::{self, Index, Matcher};
use crate::request::{How, Validation};

/// The bytes of the result that are made at a time, however many partners one row has.
const PART_BYTES: usize = 4 << 20;

pub struct Probe {
    matcher: Matcher,
    right: Rows,
    /// Roughly how many bytes each right row takes, and the most of them.
    weights: Vec<usize>,
    heaviest: usize,
    how: How,
    /// The left columns that are passed on.
    left: Live,
    /// For an outer join, its last rows, and whether each right row is the first of a key that has matched.
    outer: Option<(Tail, Vec<AtomicBool>)>,
    validation: Option<Validation>,
    is_validated: OnceLock<()>,
    left_keys: Arc<Mutex<Interner>>,
    nulls_equal: bool,
    neighbours: Option<Neighbours>,
    echoed: Option<Slot>,
}

fn repeated(side: &str, key: String) -> Error {
    error!(Key, "the key {key} is in the {side} table more than once, which the option `validate` forbids")
        .with(|it| it.is_data = true)
}

/// The pairs of a batch, a part at a time.
struct Pairs<'a> {
    probe: &'a Probe,
    batch: Batch,
    index: Arc<Index>,
    ids: Vec<i32>,
    /// What each left row weighs, where they may repeat.
    weights: Vec<usize>,
    /// The left row that is next, and how many of its partners are done.
    row: usize,
    done: usize,
    is_started: bool,
}

impl Iterator for Pairs<'_> {
    type Item = Result<Batch>;

    fn next(&mut self) -> Option<Result<Batch>> {
        if std::mem::replace(&mut self.is_started, true) && self.row == self.ids.len() {
            return None;
        }
        let (mut left, mut right, mut bytes) =
            (Vec::with_capacity(self.ids.len()), Vec::with_capacity(self.ids.len()), 0);
        let is_light = self.weights.is_empty() && self.probe.heaviest * self.ids.len() <= PART_BYTES;
        while self.row < self.ids.len() && bytes < PART_BYTES {
            let partners = match self.index.rows(self.ids[self.row]) {
                [] if self.probe.how != How::Inner => &[-1],
                partners => partners,
            };
            if let Some(&partner) = partners.get(self.done) {
                left.push(self.row as i32);
                right.push(partner);
                if !is_light {
                    bytes += 8
                        + self.weights.get(self.row).unwrap_or(&0)
                        + self.probe.weights.get(partner as usize).unwrap_or(&0);
                }
            }
            (self.row, self.done) =
                if self.done + 1 < partners.len() { (self.row, self.done + 1) } else { (self.row + 1, 0) };
        }
        Some(self.batch.take(&left).and_then(|batch| self.probe.beside(batch, &right)))
    }
}

impl Probe {
    pub fn new(
        matcher: Matcher,
        right: Rows,
        how: How,
        left: Live,
        outer: Option<Tail>,
        validation: Option<Validation>,
        nulls_equal: bool,
    ) -> Self {
        let (weights, (is_validated, left_keys)) = (right.row_weights(), Default::default());
        let outer = outer.map(|tail| (tail, (0..right.len).map(|_| AtomicBool::new(false)).collect()));
        let heaviest = weights.iter().copied().max().unwrap_or(0);
        Self {
            matcher,
            right,
            weights,
            heaviest,
            how,
            left,
            outer,
            validation,
            is_validated,
            left_keys,
            nulls_equal,
            neighbours: None,
            echoed: None,
        }
    }

    /// Makes it an as-of join.
    pub fn along(self, neighbours: Option<Neighbours>) -> Self {
        Self { neighbours, ..self }
    }

    /// Gives a column the number of each row's partner, or -1.
    pub fn echoing(self, echoed: Option<Slot>) -> Self {
        Self { echoed, ..self }
    }

    fn beside(&self, mut batch: Batch, partners: &[i32]) -> Result<Batch> {
        if let Some(slot) = self.echoed {
            batch.set(slot, Owned::from_vec(partners.to_vec())?.into());
        }
        self.right.take(partners)?.columns().for_each(|(slot, column)| batch.set(slot, column.clone()));
        Ok(batch)
    }

    /// Each row beside its one partner, or none.
    fn parts_beside(&self, batch: Batch, partners: Vec<i32>) -> Parts<'_> {
        let (len, size) = (batch.len, (PART_BYTES / self.heaviest.max(1)).max(1));
        Box::new(deckle_runtime::parallel::ranges(len.max(1), size).map(move |rows| {
            if len <= size && self.how == How::Left {
                return self.beside(batch.clone(), &partners);
            }
            let is_kept = |&row: &i32| self.how == How::Left || partners[row as usize] >= 0;
            let kept: Vec<_> = (rows.start as i32..rows.end.min(len) as i32).filter(is_kept).collect();
            self.beside(
                batch.take(&kept)?,
                &kept.iter().map(|&row| partners[row as usize]).collect::<Vec<_>>(),
            )
        }))
    }

    fn validate(&self, batch: &Batch, index: &Index, turn: &Turn) -> Result<()> {
        turn.settle(&self.is_validated, || {
            match (0..index.count() as i32).find_map(|id| index.rows(id).get(1)) {
                Some(&row) => Err(repeated("right", self.matcher.show(row as usize))),
                None => Ok(()),
            }
        })?;
        if self.validation != Some(Validation::OneToOne) {
            return Ok(());
        }
        let (keys, cells) = self.matcher.streamed_keys(batch, turn)?;
        let encoded = Encoded::new(&keys.iter().map(Owned::get).collect::<Vec<_>>(), batch.len);
        let (table, nulls_equal) = (Arc::clone(&self.left_keys), self.nulls_equal);
        turn.in_order(move || {
            let table = &mut lock(&table);
            let mut next = table.count() as i32;
            for (row, id) in table.intern(&encoded)?.into_iter().enumerate() {
                if id < next && (nulls_equal || !keys.iter().any(|key| key.get().is_null(row))) {
                    return Err(crate::flow::blame(repeated("left", keys::show(&cells, row)), super::STEP));
                }
                next = next.max(id + 1);
            }
            Ok(())
        })
    }
}

impl Operator for Probe {
    fn run(&self, mut batch: Batch, turn: &Turn) -> Result<Parts<'_>> {
        let keys::Matches { index, ids } = self.matcher.find(&batch, turn)?;
        if let Some(neighbours) = &self.neighbours {
            let partners = neighbours.partners(&batch, &index, &ids, turn)?;
            return Ok(self.parts_beside(batch.only(&self.left), partners));
        }
        if self.validation.is_some() {
            self.validate(&batch, &index, turn)?;
        }
        if let Some((tail, matched)) = &self.outer {
            let firsts =
                ids.iter().filter_map(|&id| index.rows(id).first()).map(|&row| &matched[row as usize]);
            firsts.filter(|it| !it.load(Relaxed)).for_each(|it| it.store(true, Relaxed));
            tail.conform(&mut batch, turn)?;
        }
        let batch = batch.only(&self.left);
        if matches!(self.how, How::Semi | How::Anti) {
            let is_kept = |&row: &i32| index.rows(ids[row as usize]).is_empty() == (self.how == How::Anti);
            return Ok(Box::new(std::iter::once(
                batch.take(&(0..batch.len as i32).filter(is_kept).collect::<Vec<_>>()),
            )));
        }
        let mut weights = vec![0; if index.has_repeats { batch.len } else { 0 }];
        batch
            .columns()
            .filter(|_| index.has_repeats)
            .for_each(|(_, column)| column.add_row_weights(&mut weights));
        Ok(Box::new(Pairs { probe: self, batch, index, ids, weights, row: 0, done: 0, is_started: false }))
    }

    fn tail(&self) -> Result<Parts<'_>> {
        let Some((tail, matched)) = &self.outer else { return Ok(Box::new(std::iter::empty())) };
        let indexes = self.matcher.indexes();
        let is_matched = |row: usize| {
            indexes.iter().any(|it| {
                it.rows(it.ids[row]).first().is_some_and(|&first| matched[first as usize].load(Relaxed))
            })
        };
        let mut rest =
            (0..self.right.len).filter(|&row| !is_matched(row)).collect::<Vec<_>>().into_iter().peekable();
        Ok(Box::new(std::iter::from_fn(move || {
            let (mut rows, mut bytes) = (Vec::new(), 0);
            while let Some(row) = rest.next_if(|_| bytes < PART_BYTES) {
                bytes += self.weights[row] + 8 * (1 + self.left.len());
                rows.push(row as i32);
            }
            (!rows.is_empty()).then(|| self.beside(tail.rows(&rows, &self.left)?, &rows))
        })))
    }
}
