//! Means, and variances by a second pass over the distances from them.

use bytemuck::{Pod, Zeroable};
use deckle_array::{Arena, DType, Element, Result};

use super::fold::{At, Fold, Job, push_all};
use super::sum::Compensated;
use super::{Reduced, Values};

#[derive(Clone, Copy)]
struct Weights<'a> {
    weights: Option<&'a [f64]>,
    per_value: bool,
}

impl<'a> Weights<'a> {
    fn of(values: &Values<'a>) -> Self {
        let per_value = values.weights.is_some_and(|weights| weights.len() == values.data.len());
        Self { weights: values.weights, per_value }
    }

    /// Adds a value's weight to `total`, and gives it.
    #[inline(always)]
    fn count(self, total: &mut Compensated, at: At) -> f64 {
        let Some(weights) = self.weights else {
            total.sum += 1.0;
            return 1.0;
        };
        let weight = weights[if self.per_value { at.index } else { at.row }];
        total.add(weight);
        weight
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Total {
    sum: Compensated,
    weight: Compensated,
}

#[derive(Clone, Copy)]
struct Mean<'a>(Weights<'a>);

impl Fold for Mean<'_> {
    type In = f64;
    type State = Total;

    #[inline(always)]
    fn push(self, state: &mut Total, value: f64, at: At) {
        state.sum.add(value * self.0.count(&mut state.weight, at));
    }

    fn merge(self, state: &mut Total, later: &Total) {
        state.sum.merge(&later.sum);
        state.weight.merge(&later.weight);
    }

    #[inline(always)]
    fn run(self, state: &mut Total, values: &[f64], at: At) {
        if self.0.weights.is_some() {
            return push_all(self, state, values, at);
        }
        state.sum.add_all(values, |value| value);
        state.weight.sum += values.len() as f64;
    }
}

/// Weights that sum to zero leave nothing to average.
pub fn mean<'h>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    job.fold(Mean(Weights::of(&job.values)), |state, _| {
        let weight = state.weight.total();
        Ok((weight != 0.0).then(|| state.sum.total() / weight))
    })
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Spread {
    squares: Compensated,
    /// Would be zero if the mean had not been rounded, and corrects for that.
    distances: Total,
}

#[derive(Clone, Copy)]
struct Deviation<'a> {
    weights: Weights<'a>,
    means: &'a [f64],
}

impl Fold for Deviation<'_> {
    type In = f64;
    type State = Spread;

    #[inline(always)]
    fn push(self, state: &mut Spread, value: f64, at: At) {
        let distance = value - self.means[at.slot];
        let weighted = distance * self.weights.count(&mut state.distances.weight, at);
        state.distances.sum.sum += weighted;
        state.squares.add(weighted * distance);
    }

    fn merge(self, state: &mut Spread, later: &Spread) {
        state.squares.merge(&later.squares);
        Mean(self.weights).merge(&mut state.distances, &later.distances);
    }

    #[inline(always)]
    fn run(self, state: &mut Spread, values: &[f64], at: At) {
        if self.weights.weights.is_some() {
            return push_all(self, state, values, at);
        }
        let mean = self.means[at.slot];
        state.squares.add_all(values, |value| (value - mean) * (value - mean));
        state.distances.sum.add_all(values, |value| value - mean);
        state.distances.weight.sum += values.len() as f64;
    }
}

/// Divides by the total weight less `ddof`, and gives NaN unless that is positive.
pub fn variance<'h>(job: Job<'_, 'h>, ddof: f64, root: bool) -> Result<Reduced<'h>> {
    let arena = Arena::default();
    let means = mean(Job { dtype: DType::F64, heap: &arena, groups: job.groups, values: job.values })?;
    let means = f64::slice(means.data).expect("the dtype asked for");
    job.fold(Deviation { weights: Weights::of(&job.values), means }, |state, _| {
        let (weight, drift) = (state.distances.weight.total(), state.distances.sum.total());
        let mut squares = state.squares.total();
        if squares.is_finite() {
            squares = (squares - drift * (drift / weight)).max(0.0);
        }
        let variance = if weight > ddof { squares / (weight - ddof) } else { f64::NAN };
        Ok((weight != 0.0).then(|| if root { variance.sqrt() } else { variance }))
    })
}
