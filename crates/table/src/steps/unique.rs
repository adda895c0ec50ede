//! Keeps the first row of each key, or the first few.

use deckle_array::Owned;
use deckle_runtime::Result;

use crate::batch::{Batch, Live};
use crate::flow::{Blame, Flow, Sink, blame};
use crate::held::{Held, compact};
use crate::keys::{Classes, Numbering, classes};
use crate::plan::{Plan, Start, with};
use crate::schema::Field;

/// The first rows of each key as its cells stand, and if need be how many rows each such key had. Cells that differ
/// may yet stand for one key, as 1.5 and 1.50 do.
struct Firsts {
    held: Held,
    counts: Vec<i64>,
}

impl Firsts {
    fn new(
        upstream: Start,
        live: &Live,
        keys: &[Field],
        count: u64,
        is_counted: bool,
        step: Blame,
    ) -> Result<Self> {
        let (live, mut numbering) = (with(live, keys), Numbering::default());
        let (prober, mut firsts) =
            (numbering.prober.clone(), Self { held: Held::default(), counts: Vec::new() });
        upstream(live.clone())?.drain(Sink {
            step,
            prepare: &|batch: Batch, _| {
                let columns = keys.iter().map(|key| batch.get(key.slot)).collect::<Result<Vec<_>>>()?;
                Ok((prober.probe(&columns, batch.len)?, batch.only(&live).detached()))
            },
            take: &mut |(probe, batch)| {
                let (ids, mut kept) = numbering.number(probe)?;
                if is_counted {
                    firsts.counts.resize(numbering.count(), 0);
                    kept.clear();
                    for (row, id) in ids.into_iter().enumerate() {
                        let seen = &mut firsts.counts[id as usize];
                        kept.extend(((*seen as u64) < count).then_some(row as i32));
                        *seen += 1;
                    }
                }
                if !kept.is_empty() || firsts.held.len == 0 {
                    firsts.held.push(compact(batch.take(&kept)?)?)?;
                }
                Ok(true)
            },
        })?;
        Ok(firsts)
    }
}

pub fn plan(mut plan: Plan, on: Option<&[String]>, is_sorted: bool, is_counted: bool) -> Result<Plan> {
    const STEP: Blame = Some("unique");
    let keys = plan.schema.list_or_all(on)?;
    // The command gives the rows that it keeps the types that they show.
    let is_resurveyed = plan.is_entire && plan.schema.context.session.is_command;
    let resurveyed: Vec<_> =
        plan.schema.fields().iter().filter(|_| is_resurveyed).map(Field::resurveyed).collect();
    resurveyed.iter().for_each(|field| plan.schema.put(field.clone()));
    let counted = is_counted.then(|| plan.schema.context.field(plan.schema.fresh("count", "_rows")));
    counted.iter().for_each(|field| plan.schema.put(field.clone()));
    plan.is_entire = false;

    Ok(plan.then_held(move |upstream, mut live| {
        live.retain(|&slot| counted.as_ref().is_none_or(|it| it.slot != slot));
        let firsts = Firsts::new(upstream, &live, &keys, 1, counted.is_some(), STEP)?;
        let finish = || {
            let Classes { ids, first } = classes(&firsts.held, &keys, true, is_sorted)?;
            let mut beside = Batch::default();
            if let Some(field) = counted {
                let mut counts = vec![0; first.len()];
                ids.iter().zip(&firsts.counts).for_each(|(&class, count)| counts[class as usize] += count);
                beside.set(field.slot, Owned::from_vec(counts)?.into());
            }
            firsts.held.survey(&resurveyed)?;
            firsts.held.flow(first, beside, &live)
        };
        finish().map_err(|error| blame(error, STEP))
    }))
}

pub fn plan_head(mut plan: Plan, count: u64, per: &[String]) -> Result<Plan> {
    const STEP: Blame = Some("head");
    let keys = plan.schema.list(per)?;
    plan.is_entire = false;
    Ok(plan.then_held(move |upstream, live| {
        let firsts = Firsts::new(upstream, &live, &keys, count, count != 1, STEP)?;
        let finish = || -> Result<Flow> {
            let Classes { ids, first } = classes(&firsts.held, &keys, count == 1, false)?;
            let kept = first_of_each(0..ids.len() as i32, &ids, first.len(), count);
            firsts.held.flow(kept, Batch::default(), &live)
        };
        finish().map_err(|error| blame(error, STEP))
    }))
}

/// Of some rows in their order, the first `count` of each of `groups`.
pub fn first_of_each(rows: impl Iterator<Item = i32>, ids: &[i32], groups: usize, count: u64) -> Vec<i32> {
    let mut seen = vec![0; groups];
    let is_kept = |&row: &i32| {
        let seen = &mut seen[ids[row as usize] as usize];
        *seen += 1;
        *seen <= count
    };
    rows.filter(is_kept).collect()
}
