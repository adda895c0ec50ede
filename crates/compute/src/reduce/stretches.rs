//! The state of each group, kept from batch to batch.
//!
//! While the groups are few, rows are folded in stretches of a fixed length, which are then merged in order. Threads
//! can thus share a long batch, and the result has the same bits however the rows were cut into batches.

use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use deckle_array::{Data, Id, with_ids};
use deckle_runtime::{Result, Scratch, parallel};

use super::running::Regrouping;

const STRETCH_ROWS: u64 = 1 << 19;
/// With more groups, merging would cost too much beside folding. The stretch then under way never ends.
const MOST_GROUPS: usize = 1 << 15;

/// States in words that are aligned for any.
#[derive(Default)]
struct Table(Scratch<u128>);

impl Table {
    fn view<S: Pod>(&self) -> &[S] {
        let bytes: &[u8] = cast_slice(&self.0);
        cast_slice(&bytes[..bytes.len() - bytes.len() % size_of::<S>()])
    }

    fn first<S: Pod>(&mut self, count: usize) -> Result<&mut [S]> {
        let size = count * size_of::<S>();
        self.0.reserve(size.div_ceil(size_of::<u128>()))?;
        Ok(cast_slice_mut(&mut cast_slice_mut::<_, u8>(&mut self.0)[..size]))
    }
}

#[derive(Default)]
pub struct States {
    /// Those of the stretches that have ended, and of the one under way.
    closed: Table,
    open: Table,
    rows: u64,
    is_endless: bool,
}

impl States {
    /// Row `i` belongs to group `ids[i]`. `push` folds some of the rows.
    pub fn add<S: Pod>(
        &mut self,
        ids: Data<'_>,
        groups: usize,
        push: &(dyn Fn(&mut [S], Range<usize>) + Sync),
        merge: &dyn Fn(&mut S, &S),
    ) -> Result<()> {
        let (len, few) = (ids.len(), groups.min(MOST_GROUPS));
        let limit = match self.is_endless {
            true => 0,
            false if groups == few => len,
            false => with_ids!(ids, ids => ids.iter().position(|id| id.index() >= few).unwrap_or(len)),
        };
        let first_end = (STRETCH_ROWS - self.rows % STRETCH_ROWS) as usize;
        let ends: Vec<_> = (first_end..=limit).step_by(STRETCH_ROWS as usize).collect();
        for round in ends.chunks(4 * parallel::threads()) {
            let open =
                std::iter::once(std::mem::take(&mut self.open)).chain(std::iter::repeat_with(Table::default));
            let tasks: Vec<_> = round.iter().zip(open).collect();
            let tables = parallel::try_map(tasks.into_iter(), |(&end, mut table)| {
                push(table.first(few)?, end.saturating_sub(STRETCH_ROWS as usize)..end);
                Ok(table)
            })?;
            for table in tables {
                self.closed
                    .first(few)?
                    .iter_mut()
                    .zip(table.view())
                    .for_each(|(state, later)| merge(state, later));
            }
        }
        push(self.open.first(groups)?, ends.last().copied().unwrap_or(0)..len);
        (self.rows, self.is_endless) = (self.rows + len as u64, self.is_endless || limit < len);
        Ok(())
    }

    /// The state of each row of the result. A group that has no state yet has seen nothing.
    pub fn merged<S: Pod + Send + Sync>(
        &self,
        to: Regrouping<'_>,
        merge: impl Fn(&mut S, &S) + Sync,
    ) -> Result<Scratch<S>> {
        let (closed, open) = (self.closed.view::<S>(), self.open.view::<S>());
        let state = |group: usize| {
            let later = open.get(group).copied().unwrap_or(S::zeroed());
            closed.get(group).copied().map_or(later, |mut state| (merge(&mut state, &later), state).1)
        };
        let mut merged =
            if to.targets.is_some() { Scratch::cleared(to.count) } else { Scratch::reused(to.count) }?;
        let out = &mut merged[..];
        match to.targets {
            Some(targets) => (0..)
                .zip(targets)
                .for_each(|(group, &target)| merge(&mut out[target as usize], &state(group))),
            None => parallel::fill(out, state)?,
        }
        Ok(merged)
    }
}
