//! The covariance and the correlation of two columns, by group. A row counts where neither value is null.

use bytemuck::{Pod, Zeroable};
use deckle_array::{Array, Data, Element, Heap, Number, bits};
use deckle_runtime::{Result, fail, parallel, simd};

use super::fold::BLOCK;
use super::running::Regrouping;
use super::stretches::States;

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

const AHEAD: usize = 16;

#[inline(always)]
fn distances(to: [[f64; 2]; 2], from: [[f64; 2]; 2]) -> [f64; 2] {
    [0, 1].map(|at| (to[0][at] - from[0][at]) + (to[1][at] - from[1][at]))
}

impl State {
    /// A pair is the nearest floats of its values, and then what is left of 64-bit integers.
    #[inline(always)]
    fn push(&mut self, pair: [[f64; 2]; 2]) {
        if self.count == 0.0 {
            self.origins = pair;
        }
        self.count += 1.0;
        let values = distances(pair, self.origins);
        let (steps, share) = ([0, 1].map(|at| values[at] - self.means[at]), 1.0 / self.count);
        self.means = [0, 1].map(|at| self.means[at] + steps[at] * share);
        self.squares = [0, 1].map(|at| self.squares[at] + steps[at] * (values[at] - self.means[at]));
        self.products += steps[0] * (values[1] - self.means[1]);
    }

    fn merge(&mut self, later: &Self) {
        if self.count == 0.0 {
            *self = *later;
        } else if later.count > 0.0 {
            let apart = distances(later.origins, self.origins);
            let steps = [0, 1].map(|at| apart[at] + (later.means[at] - self.means[at]));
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
pub struct Paired(States);

impl Paired {
    /// Adds real numbers in the order of their rows. Row `i` belongs to group `ids[i]`.
    pub fn add(&mut self, ids: Data<'_>, groups: usize, columns: [&Array<'_>; 2]) -> Result<()> {
        let [Some(x), Some(y)] = columns.map(Array::data) else { fail!(Internal, "expected numbers") };
        let (is_wide, validity) = (x.dtype().is_wide() || y.dtype().is_wide(), columns.map(|it| it.validity));
        let push = |states: &mut [State], rows| {
            let (mut own, mut xs, mut ys) = ([0i32; BLOCK], [0.0; BLOCK], [0.0; BLOCK]);
            for rows in parallel::blocks(rows, BLOCK) {
                let pairs = x.block(rows.clone(), &mut xs).iter().zip(y.block(rows.clone(), &mut ys));
                let ids = ids.block(rows.clone(), &mut own);
                for (at, (&id, (&a, &b))) in ids.iter().zip(pairs).enumerate() {
                    let row = rows.start + at;
                    let later = ids[(at + AHEAD).min(ids.len() - 1)] as usize;
                    [later, later + 1].into_iter().for_each(|group| simd::prefetch(states, group));
                    if bits::is_valid(validity[0], row) & bits::is_valid(validity[1], row) {
                        let rests = if is_wide { [rest(x, row, a), rest(y, row, b)] } else { [0.0; 2] };
                        states[id as usize].push([[a, b], rests]);
                    }
                }
            }
        };
        self.0.add(ids, groups, &push, &State::merge)
    }

    /// The result of each row, which is null where it had no pair.
    pub fn finish<'h>(&self, of: Association, to: Regrouping<'_>, heap: &'h dyn Heap) -> Result<Array<'h>> {
        let merged = self.0.merged(to, State::merge)?;
        let states = &merged[..];
        let values =
            heap.collect(to.count, |at| if states[at].count > 0.0 { states[at].result(of) } else { 0.0 })?;
        let validity = bits::collect(to.count, heap, |at| states[at].count > 0.0)?;
        Ok(Array::numbers(f64::data(values)).with_validity(bits::unless_full(validity, to.count)))
    }
}
