//! Means, and variances by a second pass over the distances from them.

use bytemuck::{Pod, Zeroable};
use deckle_array::{Arena, DType, Element};
use deckle_runtime::Result;

use super::fold::{At, BUNDLE, Fold, Job, LANES, each_run, push_all};
use super::pick::{self, FIRST};
use super::sum::{Compensated, exact, short};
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
    const SHORT: usize = short::SHORT;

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

    fn short_runs(self, states: &mut [Total], values: &[f64], ends: &[u32], at: At) {
        if self.0.weights.is_some() {
            return each_run(states, values, ends, at, |state, run, at| push_all(self, state, run, at));
        }
        let mut sums = [Compensated::default(); BUNDLE];
        short::short_sums(values, ends, &mut sums[..states.len()]);
        for ((state, &sum), ends) in states.iter_mut().zip(&sums).zip(ends.windows(2)) {
            *state = Total { sum, ..Total::zeroed() };
            state.weight.sum = f64::from(ends[1] - ends[0]);
        }
    }

    fn few_groups(self, states: &mut [Total], ids: &[u8], values: &[f64]) -> bool {
        let count = states.len();
        if self.0.weights.is_some()
            || !exact::by_id(values, ids, count, |group, sum| states[group].sum.merge(&sum))
        {
            return false;
        }
        let mut sizes = [0u32; 256];
        ids.iter().for_each(|&id| sizes[usize::from(id)] += 1);
        states.iter_mut().zip(sizes).for_each(|(state, size)| state.weight.sum += f64::from(size));
        true
    }
}

/// Weights that sum to zero leave nothing to average.
pub fn mean<'h>(job: Job<'_, 'h>) -> Result<Reduced<'h>> {
    job.fold(Mean(Weights::of(&job.values)), average)
}

fn average(total: &Total, _: usize) -> Result<Option<f64>> {
    let weight = total.weight.total();
    Ok((weight != 0.0).then(|| total.sum.total() / weight))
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
        let (rows, rest) = values.as_chunks::<LANES>();
        let lanes =
            rows.iter().fold([0.0; LANES], |sums, row| std::array::from_fn(|at| sums[at] + (row[at] - mean)));
        state
            .distances
            .sum
            .add(std::hint::black_box(lanes).into_iter().chain(rest.iter().map(|it| it - mean)).sum());
        state.distances.weight.sum += values.len() as f64;
    }
}

/// Gives a fold the distance of each 64-bit integer from its slot's pivot. Past 2^53 a float would round away
/// the differences between the integers themselves.
#[derive(Clone, Copy)]
struct Pivoted<'a, F> {
    fold: F,
    pivots: &'a [i64],
    /// The sign bit for `u64`, which then orders as `i64` does.
    flip: i64,
}

impl<F: Fold<In = f64>> Fold for Pivoted<'_, F> {
    type In = i64;
    type State = F::State;

    #[inline(always)]
    fn push(self, state: &mut F::State, value: i64, at: At) {
        let (value, pivot) = (value ^ self.flip, self.pivots[at.slot] ^ self.flip);
        let distance = value.abs_diff(pivot) as f64;
        self.fold.push(state, if value < pivot { -distance } else { distance }, at);
    }

    fn merge(self, state: &mut F::State, later: &F::State) {
        self.fold.merge(state, later);
    }
}

/// Divides by the total weight less `ddof`, and gives NaN unless that is positive.
pub fn variance<'h>(job: Job<'_, 'h>, ddof: f64, root: bool) -> Result<Reduced<'h>> {
    let (arena, weights, input) = (Arena::default(), Weights::of(&job.values), job.values.data.dtype());
    let first_pass = |dtype| Job { dtype, heap: &arena, groups: job.groups, values: job.values };
    let floats = |data| f64::slice(data).expect("the dtype asked for");
    let finish = |state: &Spread, _| {
        let (weight, drift) = (state.distances.weight.total(), state.distances.sum.total());
        let mut squares = state.squares.total();
        if squares.is_finite() {
            squares = (squares - drift * (drift / weight)).max(0.0);
        }
        let variance = if weight > ddof { squares / (weight - ddof) } else { f64::NAN };
        Ok((weight != 0.0).then(|| if root { variance.sqrt() } else { variance }))
    };
    if !matches!(input, DType::I64 | DType::U64) || job.slots() == 0 {
        let means = floats(mean(first_pass(DType::F64))?.data);
        return job.fold(Deviation { weights, means }, finish);
    }
    let pivots = bytemuck::cast_slice(pick::values::<FIRST>(first_pass(input))?.data.bytes());
    let flip = if input == DType::U64 { i64::MIN } else { 0 };
    let means =
        floats(first_pass(DType::F64).fold(Pivoted { fold: Mean(weights), pivots, flip }, average)?.data);
    job.fold(Pivoted { fold: Deviation { weights, means }, pivots, flip }, finish)
}
