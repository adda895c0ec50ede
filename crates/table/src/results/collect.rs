//! A whole result as columns. The last copy of each is left to the caller, who knows where it is to go.

use std::collections::HashMap;

use deckle_array::{Array, Data, Heap, Owned, concatenate};
use deckle_io::Column;
use deckle_io::arrow::Stated;
use deckle_io::cells::Type;
use deckle_runtime::Result;
use deckle_runtime::parallel::{self, CHUNK};

use super::errors::explained;
use super::typing::{Target, typed};
use super::{Answer, Outcome, outcome_of};
use crate::batch::{Batch, Live, Slot};
use crate::flow::{Flow, ready};
use crate::keys::int32s;
use crate::plan::Plan;
use crate::request::{Query, Session};
use crate::schema::{Context, Field};
use crate::sources::Resident;

#[derive(Clone)]
pub enum Values {
    Ready(Owned),
    /// Parts to be set end to end.
    Parts(Vec<Owned>),
    /// The items of a column at some positions.
    Picked(Owned, Owned),
}

impl Values {
    /// The values in new buffers.
    pub fn copy<'h>(&self, heap: &'h dyn Heap) -> Result<Array<'h>> {
        match self {
            Self::Ready(values) => concatenate(&[values.get()], heap),
            Self::Parts(parts) => concatenate(&parts.iter().map(Owned::get).collect::<Vec<_>>(), heap),
            Self::Picked(values, positions) => values.get().take(int32s(positions), heap),
        }
    }

    /// Some columns, in new buffers unless they are ready. Neighbours with the same positions are picked together.
    pub fn build<'h>(columns: &[&'h Self], heap: &'h dyn Heap) -> Result<Vec<Array<'h>>> {
        let place = |it: &Self| if let Self::Picked(_, at) = it { Some(int32s(at).as_ptr()) } else { None };
        let mut built = Vec::with_capacity(columns.len());
        for run in columns.chunk_by(|a, b| place(a).is_some() && place(a) == place(b)) {
            match run[0] {
                Self::Ready(values) => built.push(values.get().clone()),
                Self::Parts(_) => built.push(run[0].copy(heap)?),
                Self::Picked(_, positions) => {
                    let source =
                        |it: &&'h Self| if let Self::Picked(it, _) = it { Some(it.get()) } else { None };
                    let sources: Vec<_> = run.iter().filter_map(source).collect();
                    built.extend(Array::take_each(&sources, int32s(positions), heap)?);
                }
            }
        }
        Ok(built)
    }
}

fn parts_of(batches: &[Batch], slot: Slot) -> Result<Vec<Column>> {
    batches.iter().map(|batch| batch.get(slot)).collect()
}

fn flowed(field: &Field, parts: &[Column]) -> Result<Outcome> {
    let values = |parts| {
        parallel::try_map(<[Column]>::iter(parts), Column::values).map_err(|error| field.about(error))
    };
    let plain =
        parts.iter().map(|part| if let Column::Values(values) = part { Some(values.clone()) } else { None });
    let joined = match (field.provenance.as_ref(), plain.collect::<Option<Vec<_>>>()) {
        // Values that are too fine for their dtype are text, and then make the others that too.
        (Some(own), _) if own.traits.clash == Type::Text && !own.is_text() => {
            Values::Ready(Column::join_as_text(&values(parts)?)?)
        }
        (_, Some(parts)) => Owned::rejoined(&parts).transpose()?.map_or(Values::Parts(parts), Values::Ready),
        _ => Values::Ready(Column::concatenate(parts)?.values().map_err(|error| field.about(error))?),
    };
    Ok(outcome_of(field, joined, parts.iter().find_map(Stated::of_column)))
}

/// The columns of a table in `live`, at the positions that came through. Where those are all its rows, they are shared.
fn picked(table: &Resident, live: &Live, batches: &[Batch]) -> Result<Vec<(Slot, Values)>> {
    let (whole, mut positions) = (
        table.read(live)?.unwrap_or_default(),
        Column::concatenate(&parts_of(batches, table.positions)?)?.values()?,
    );
    if positions.get().validity.is_some() {
        positions = Owned::build(|heap| {
            let (own, out) = (positions.get(), heap.unfilled(positions.get().len)?);
            let values = int32s(&positions);
            parallel::fill(out, |at| {
                values.get(at).copied().unwrap_or(0) | (i32::from(own.is_valid(at)) - 1)
            })?;
            Ok(Array::numbers(Data::I32(out)))
        })?;
    }
    let rows = int32s(&positions);
    let is_unmoved = |range: std::ops::Range<usize>| {
        rows[range.clone()].iter().zip(range.start as i32..).fold(0, |any, (row, at)| any | (row ^ at)) == 0
    };
    let is_all = rows.len() == whole.len
        && is_unmoved(0..rows.len().min(64))
        && !parallel::map(parallel::ranges(rows.len(), 4 * CHUNK), is_unmoved)?.contains(&false);
    let pick =
        |values| if is_all { Values::Ready(values) } else { Values::Picked(values, positions.clone()) };
    whole.columns().map(|(slot, column)| Ok((slot, pick(column.values()?)))).collect()
}

/// The whole result. With `is_positions` it is the numbers of the source's rows that remain, and no columns.
pub fn collect(query: Query, session: Session, is_positions: bool) -> Result<Answer> {
    explained(query, &session.clone(), |query| {
        let mut plan = Plan::new(query, &Context::new(session, true, false))?;
        if let Some(slot) = plan.positions.filter(|_| is_positions) {
            plan.schema.close(vec![Field { slot, ..plan.schema.context.field("") }]);
        }
        let is_open =
            plan.schema.fields().iter().flat_map(|it| &it.provenance).any(|it| it.is_text() && it.is_open());
        if plan.is_streaming && is_open {
            let hold = |flow: Flow| Ok(Flow::of(flow.gathered()?.into_iter().map(ready)));
            plan = Plan { is_streaming: false, ..plan.then(move |upstream, live| hold(upstream(live)?)) };
        }
        let (fields, mut residents) = (plan.schema.fields().to_vec(), std::mem::take(&mut plan.residents));
        let (late, mut live): (Live, Live) =
            fields.iter().map(|it| it.slot).partition(|&slot| residents.iter().any(|it| it.has(slot)));
        residents.retain(|table| late.iter().any(|&slot| table.has(slot)));
        live.extend(residents.iter().map(|it| it.positions));

        let (batches, mut found) = (typed(plan, Target::Whole, live)?.gathered()?, HashMap::new());
        for table in &residents {
            found.extend(picked(table, &late, &batches)?);
        }
        let column = |field: &Field| match found.get(&field.slot) {
            Some(values) => Ok(outcome_of(field, values.clone(), None)),
            None => flowed(field, &parts_of(&batches, field.slot)?),
        };
        Ok(Answer {
            len: batches.iter().map(|it| it.len).sum(),
            columns: fields.iter().map(column).collect::<Result<_>>()?,
            place: None,
        })
    })
}
