//! The reducers that keep rows. Most drop those that can no longer matter, and so keep about one for each group.

use std::cmp::Ordering;

use deckle_array::{Arena, Array, Bounds, Buckets, Data, Element, Family, Layout, Logical, Owned, with_data};
use deckle_compute::reduce::paired::Association;
use deckle_compute::reduce::running::{Regrouping, narrowest};
use deckle_compute::reduce::{Groups, Reducer, Values, reduce};
use deckle_io::Column;
use deckle_runtime::{Result, check_rows};

use crate::keys::{Classes, group, int32s, widened};

/// Fewer rows than this are not worth thinning.
const THINNED_FROM: usize = 1 << 14;

#[derive(Clone, Copy)]
pub enum Keeping {
    Reducer(Reducer),
    Mode,
    Distinct,
    Top(usize),
    List,
    Paired(Association),
}

/// Rows in the order that they came.
#[derive(Clone)]
struct Rows {
    ids: Owned,
    values: Owned,
    /// What a row gives if it is picked, unless that is its value.
    picked: Option<Column>,
}

impl Rows {
    fn take(&self, rows: &[i32]) -> Result<Self> {
        let picked = self.picked.as_ref().map(|it| it.take(rows)).transpose()?;
        Ok(Self { ids: self.ids.take(rows)?, values: self.values.take(rows)?, picked })
    }

    fn pick(&self, rows: &[i32]) -> Result<Column> {
        self.picked.as_ref().map_or_else(|| self.values.take(rows).map(Into::into), |it| it.take(rows))
    }

    fn pairs(&self) -> Array<'_> {
        Array::tuples(self.ids.get().len, vec![self.ids.get().clone(), self.values.get().clone()])
    }
}

/// Which row of a group decides its result.
#[derive(Clone, Copy, PartialEq)]
enum Decider {
    Least,
    Greatest,
    First,
    Last,
}

impl Keeping {
    fn decider(self) -> Option<Decider> {
        match self {
            Self::Reducer(Reducer::Min | Reducer::ArgMin) => Some(Decider::Least),
            Self::Reducer(Reducer::Max | Reducer::ArgMax) => Some(Decider::Greatest),
            Self::Reducer(Reducer::First) => Some(Decider::First),
            Self::Reducer(Reducer::Last) => Some(Decider::Last),
            _ => None,
        }
    }

    pub fn is_position(self) -> bool {
        matches!(self, Self::Reducer(Reducer::ArgMin | Reducer::ArgMax))
    }
}

fn as_values<'a>(array: &Array<'a>) -> Option<Values<'a>> {
    let data = if let Layout::Lists { items, .. } = &array.layout { items.data() } else { array.data() }?;
    Some(Values {
        data,
        validity: array.validity,
        width: 1,
        complex: array.family() == Family::Complex,
        skip_nan: false,
        weights: None,
    })
}

fn numbers(ids: &Owned) -> Data<'_> {
    ids.get().data().unwrap_or(Data::I32(&[]))
}

/// The row that decides each group, or -1.
fn deciding(decider: Decider, ids: &Owned, count: usize, array: &Array<'_>) -> Result<Vec<i32>> {
    if let (Decider::Least | Decider::Greatest, Some(values)) = (decider, as_values(array)) {
        let (reducer, arena) =
            (if decider == Decider::Least { Reducer::ArgMin } else { Reducer::ArgMax }, Arena::default());
        let rows = reduce(reducer, Groups::Ids { ids: numbers(ids), count }, values, &arena)?;
        return Ok(i32::slice(rows.data).unwrap_or_default().to_vec());
    }
    let mut best = vec![-1; count];
    for (row, &id) in int32s(&widened(ids)?).iter().enumerate().filter(|it| !array.is_null(it.0)) {
        let held = &mut best[id as usize];
        let order = || {
            deckle_keys::compare(array.item(row), array.item(*held as usize), decider == Decider::Greatest)
        };
        if *held < 0 || decider == Decider::Last || (decider != Decider::First && order() == Ordering::Less) {
            *held = row as i32;
        }
    }
    Ok(best)
}

pub struct Kept {
    keeping: Keeping,
    parts: Vec<Rows>,
    len: usize,
    limit: usize,
    /// For each group, a number that a row must beat to be kept, or NaN.
    bounds: Vec<f64>,
}

impl Kept {
    pub fn new(keeping: Keeping) -> Self {
        Self { keeping, parts: Vec::new(), len: 0, limit: THINNED_FROM, bounds: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// The rows of a batch that may decide their group, or `None` for all.
    fn candidates(&mut self, array: &Array<'_>, ids: &[i32], groups: usize, passed: u64) -> Option<Vec<i32>> {
        let (decider, mut rows) = (self.keeping.decider()?, Vec::new());
        self.bounds.resize(groups, f64::NAN);
        let bounds = &mut self.bounds[..];
        match (decider, array.data()) {
            (Decider::Least | Decider::Greatest, Some(data)) => with_data!(Data, data, values => {
                // A wide integer may beat a bound that it rounds to.
                let (sign, is_wide) = (if decider == Decider::Least { 1.0 } else { -1.0 }, data.dtype().is_wide());
                for (row, (&id, value)) in ids.iter().zip(values).enumerate() {
                    let (value, bound) = (sign * f64::from_number(value.number()), &mut bounds[id as usize]);
                    let is_beaten = value > *bound || (value.to_bits() == bound.to_bits() && !is_wide && !value.is_nan());
                    if !is_beaten && array.is_valid(row) {
                        *bound = value.min(*bound);
                        rows.push(row as i32);
                    }
                }
            }),
            (Decider::Least | Decider::Greatest, None) => return None,
            // The bound is then the batch in which the group last had a value.
            (Decider::First | Decider::Last, _) => {
                let is_first = decider == Decider::First;
                for row in (0..ids.len()).map(|at| if is_first { at } else { ids.len() - 1 - at }) {
                    let bound = &mut bounds[ids[row] as usize];
                    if (bound.is_nan() || (!is_first && *bound < passed as f64)) && !array.is_null(row) {
                        *bound = passed as f64;
                        rows.push(row as i32);
                    }
                }
                rows.sort_unstable();
            }
        }
        Some(rows)
    }

    pub fn add(
        &mut self,
        values: Owned,
        picked: Option<Column>,
        ids: &[i32],
        groups: usize,
        passed: u64,
    ) -> Result<()> {
        let candidates = self.candidates(values.get(), ids, groups, passed);
        // One part is kept in any case, for the sake of its type.
        if candidates.as_ref().map_or(ids.is_empty(), Vec::is_empty) && self.len > 0 {
            return Ok(());
        }
        let rows = candidates.unwrap_or_else(|| (0..ids.len() as i32).collect());
        let mut part = Rows {
            ids: Owned::from_vec(rows.iter().map(|&row| ids[row as usize]).collect())?,
            values: values.take(&rows)?,
            picked: None,
        };
        part.picked = match self.keeping.is_position() {
            true => {
                Some(Owned::from_vec(rows.iter().map(|&row| (passed + row as u64) as i64).collect())?.into())
            }
            false => picked.map(|it| it.take(&rows)).transpose()?,
        };
        if self.len == 0 {
            self.parts.clear();
        }
        self.len = check_rows((self.len + rows.len()) as u64, "values to keep")?;
        self.parts.push(part);
        if self.len >= self.limit { self.thin(groups) } else { Ok(()) }
    }

    /// Keeps the rows of a whole table as they are.
    pub fn hold(&mut self, values: Owned, picked: Option<Column>, ids: Owned) {
        let picked = picked.filter(|_| !self.keeping.is_position());
        (self.len, self.parts) = (ids.get().len, vec![Rows { ids, values, picked }]);
    }

    fn joined(&self) -> Result<Rows> {
        let join =
            |part: fn(&Rows) -> Owned| Owned::concatenate(&self.parts.iter().map(part).collect::<Vec<_>>());
        let picked: Vec<_> = self
            .parts
            .iter()
            .map(|it| it.picked.clone().unwrap_or_else(|| it.values.clone().into()))
            .collect();
        let picked = self
            .parts
            .iter()
            .any(|it| it.picked.is_some())
            .then(|| Column::concatenate(&picked))
            .transpose()?;
        Ok(Rows { ids: join(|it| it.ids.clone())?, values: join(|it| it.values.clone())?, picked })
    }

    /// Keeps fewer rows that give the same results, even if groups are later merged.
    fn thin(&mut self, groups: usize) -> Result<()> {
        if self.keeping.decider().is_none() && !matches!(self.keeping, Keeping::Distinct | Keeping::Top(_)) {
            self.limit = self.len + (4 << 20);
            return deckle_runtime::check_headroom();
        }
        let rows = self.joined()?;
        let mut kept = match (self.keeping, self.keeping.decider()) {
            (_, Some(decider)) => deciding(decider, &rows.ids, groups, rows.values.get())?,
            (Keeping::Top(most), _) => deckle_keys::top_rows(
                Data::I32(int32s(&rows.ids)),
                groups,
                rows.values.get(),
                most,
                &Arena::default(),
            )?
            .rows
            .to_vec(),
            _ => group(&rows.pairs())?.1,
        };
        kept.retain(|&row| row >= 0);
        kept.sort_unstable();
        (self.parts, self.len) = (vec![rows.take(&kept)?], kept.len());
        self.limit = THINNED_FROM.max(2 * self.len).max(self.len + groups);
        Ok(())
    }

    pub fn finish(&self, Regrouping { targets, count }: Regrouping<'_>) -> Result<Column> {
        let mut rows = self.joined()?;
        if let Some(targets) = targets {
            rows.ids = Owned::from_vec(
                int32s(&widened(&rows.ids)?).iter().map(|&id| targets[id as usize]).collect(),
            )?;
        }
        let (ids, array) = (numbers(&rows.ids), rows.values.get());
        match (self.keeping, self.keeping.decider()) {
            (keeping, Some(decider)) => {
                let decided = deciding(decider, &rows.ids, count, array)?;
                if keeping.is_position() && rows.picked.is_none() {
                    return Owned::from_vec(decided).map(Into::into);
                }
                let picked = rows.pick(&decided)?;
                if !keeping.is_position() {
                    return Ok(picked);
                }
                let positions = picked.values()?;
                let position = |at: usize| {
                    positions
                        .get()
                        .data()
                        .and_then(i64::slice)
                        .filter(|_| positions.get().is_valid(at))
                        .map_or(-1, |it| it[at])
                };
                Owned::build(|heap| narrowest(count, heap, position)).map(Into::into)
            }
            (Keeping::Top(_) | Keeping::List, None) => {
                let arena = Arena::default();
                let Buckets { offsets, rows: picked } = match self.keeping {
                    Keeping::Top(most) => deckle_keys::top_rows(ids, count, array, most, &arena)?,
                    _ => Buckets::new(ids, count, &arena)?,
                };
                let items = rows.pick(picked)?.values()?;
                items
                    .derive(|items, heap| {
                        Ok(Array::lists(count, Bounds::Offsets(heap.copy(offsets)?), items.clone()))
                    })
                    .map(Into::into)
            }
            (Keeping::Reducer(reducer), None) => Owned::build(|heap| {
                let values = as_values(array)
                    .ok_or_else(|| deckle_runtime::error!(Range, "no dtype holds all the values exactly"))?;
                let reduced = reduce(reducer, Groups::Ids { ids, count }, values, heap)?;
                let flat = Array::numbers(reduced.data);
                let result = match reducer {
                    Reducer::Any | Reducer::All => Array { logical: Logical::Bool, ..flat },
                    Reducer::Sum | Reducer::Prod | Reducer::Mean if values.complex => {
                        Array { logical: Logical::Complex, ..Array::lists(count, Bounds::Fixed(2), flat) }
                    }
                    _ => flat,
                };
                Ok(result.with_validity(reduced.validity))
            })
            .map(Into::into),
            (keeping, None) => {
                // Pairs are sorted, and the first of equal counts is taken, so a tie goes to the smallest value.
                let is_mode = matches!(keeping, Keeping::Mode);
                let pairs =
                    Classes::new(ids.len(), vec![rows.ids.clone(), rows.values.clone()], false, is_mode)?;
                let mut sizes = vec![0; pairs.first.len()];
                pairs.ids.iter().for_each(|&pair| sizes[pair as usize] += 1);
                let (mut best, mut most, mut distinct) = (vec![-1; count], vec![0; count], vec![0i32; count]);
                for (&row, &size) in
                    pairs.first.iter().zip(&sizes).filter(|it| !array.is_null(*it.0 as usize))
                {
                    let id = i32::from_number(ids.get(row as usize)) as usize;
                    distinct[id] += 1;
                    if size > most[id] {
                        (best[id], most[id]) = (row, size);
                    }
                }
                if is_mode { rows.pick(&best) } else { Owned::from_vec(distinct).map(Into::into) }
            }
        }
    }
}
