//! `any`, `all` and `countValid`, from a count of the values and of those that are not zero.

use deckle_runtime::{Result, check_rows};

use super::fold::{At, Fold, Job};
use super::{Reduced, Reducer};

#[derive(Clone, Copy)]
pub struct Tally;

impl Fold for Tally {
    type In = f64;
    type State = [u64; 2];

    #[inline(always)]
    fn push(self, state: &mut [u64; 2], value: f64, _: At) {
        self.merge(state, &[1, u64::from(value != 0.0)]);
    }

    #[inline(always)]
    fn merge(self, state: &mut [u64; 2], later: &[u64; 2]) {
        *state = [state[0] + later[0], state[1] + later[1]];
    }
}

pub fn tally<'h>(job: Job<'_, 'h>, reducer: Reducer) -> Result<Reduced<'h>> {
    job.fold(Tally, |&[valid, true_ones], _| {
        Ok(Some(match reducer {
            Reducer::Any => i32::from(true_ones > 0),
            Reducer::All => i32::from(true_ones == valid),
            _ => check_rows(valid, "values counted")? as i32,
        }))
    })
}
