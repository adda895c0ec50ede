//! The covariance and the correlation of two columns, by group. A row counts where neither value is null.

use bytemuck::{Pod, Zeroable};
use deckle_array::{Array, Data, Element, Heap, Number, bits};
use deckle_runtime::{Result, Scratch, fail, parallel};

use super::fold::BLOCK;
use super::running::Regrouping;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Association {
    Covariance { ddof: f64 },
    Correlation,
}

/// Welford's method for pairs, on the distances from the first of them.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct State {
    count: f64,
    origins: [[f64; 2]; 2],
    means: [f64; 2],
    squares: [f64; 2],
    products: f64,
}

fn distance(to: [f64; 2], from: [f64; 2]) -> f64 {
    (to[0] - from[0]) + (to[1] - from[1])
}

impl State {
    /// Each value is its nearest float, and what is left of a 64-bit integer.
    #[inline(always)]
    fn push(&mut self, pair: [[f64; 2]; 2]) {
        if self.count == 0.0 {
            self.origins = pair;
        }
        self.count += 1.0;
        let values = [0, 1].map(|at| distance(pair[at], self.origins[at]));
        let (steps, share) = ([0, 1].map(|at| values[at] - self.means[at]), 1.0 / self.count);
        self.means = [0, 1].map(|at| self.means[at] + steps[at] * share);
        self.squares = [0, 1].map(|at| self.squares[at] + steps[at] * (values[at] - self.means[at]));
        self.products += steps[0] * (values[1] - self.means[1]);
    }

    fn merge(&mut self, later: &Self) {
        if self.count == 0.0 {
            *self = *later;
        } else if later.count > 0.0 {
            let steps = [0, 1]
                .map(|at| distance(later.origins[at], self.origins[at]) + (later.means[at] - self.means[at]));
            let share = later.count / (self.count + later.count);
            self.squares = [0, 1]
                .map(|at| self.squares[at] + later.squares[at] + steps[at] * steps[at] * self.count * share);
            self.products += later.products + steps[0] * steps[1] * self.count * share;
            self.means = [0, 1].map(|at| self.means[at] + steps[at] * share);
            self.count += later.count;
        }
    }

    fn result(&self, of: Association) -> f64 {
        match of {
            Association::Covariance { ddof } if self.count > ddof => self.products / (self.count - ddof),
            Association::Covariance { .. } => f64::NAN,
            Association::Correlation => {
                (self.products / (self.squares[0].sqrt() * self.squares[1].sqrt())).clamp(-1.0, 1.0)
            }
        }
    }
}

fn rest(data: Data<'_>, row: usize, near: f64) -> f64 {
    match data.get(row) {
        Number::Int(value) => (i128::from(value) - near as i128) as f64,
        Number::Uint(value) => (i128::from(value) - near as i128) as f64,
        Number::Float(_) => 0.0,
    }
}

#[derive(Default)]
pub struct Paired(Scratch<State>);

impl Paired {
    /// Adds real numbers in the order of their rows. Row `i` belongs to group `ids[i]`.
    pub fn add(&mut self, ids: Data<'_>, groups: usize, columns: [&Array<'_>; 2]) -> Result<()> {
        let [Some(x), Some(y)] = columns.map(Array::data) else { fail!(Internal, "expected numbers") };
        self.0.reserve(groups)?;
        let (states, is_wide) = (&mut self.0[..], x.dtype().is_wide() || y.dtype().is_wide());
        let (mut own, mut xs, mut ys) = ([0i32; BLOCK], [0.0; BLOCK], [0.0; BLOCK]);
        for rows in parallel::ranges(ids.len(), BLOCK) {
            let pairs = x.block(rows.clone(), &mut xs).iter().zip(y.block(rows.clone(), &mut ys));
            for ((row, &id), (&a, &b)) in rows.clone().zip(ids.block(rows, &mut own)).zip(pairs) {
                if columns.iter().all(|it| it.is_valid(row)) {
                    states[id as usize].push(if is_wide {
                        [[a, rest(x, row, a)], [b, rest(y, row, b)]]
                    } else {
                        [[a, 0.0], [b, 0.0]]
                    });
                }
            }
        }
        Ok(())
    }

    /// As [`Self::add`] on whole columns, in parts that depend only on their size.
    pub fn of(ids: Data<'_>, groups: usize, columns: [&Array<'_>; 2]) -> Result<Self> {
        let size = (ids.len() / 64).max(16 * groups).max(parallel::CHUNK).next_multiple_of(8);
        let parts = parallel::try_map(parallel::ranges(ids.len(), size), |rows| {
            let (arena, mut part) = (deckle_array::Arena::default(), Self::default());
            let [x, y] = columns.map(|it| it.slice(rows.clone(), &arena));
            part.add(ids.slice(rows), groups, [&x?, &y?]).map(|()| part)
        })?;
        let mut parts = parts.into_iter();
        let mut all = parts.next().unwrap_or_default();
        parts.for_each(|part| all.0.iter_mut().zip(&*part.0).for_each(|(state, later)| state.merge(later)));
        Ok(all)
    }

    /// The result of each row, which is null where it had no pair.
    pub fn finish<'h>(&self, of: Association, to: Regrouping<'_>, heap: &'h dyn Heap) -> Result<Array<'h>> {
        let merged = to.merged(&self.0, State::merge)?;
        let states = &merged[..];
        let values =
            heap.collect(to.count, |at| if states[at].count > 0.0 { states[at].result(of) } else { 0.0 })?;
        let validity = bits::collect(to.count, heap, |at| states[at].count > 0.0)?;
        Ok(Array::numbers(f64::data(values)).with_validity(bits::unless_full(validity, to.count)))
    }
}
