//! Gives a row for each item of some lists.

use deckle_array::show_text;
use deckle_io::Items;
use deckle_io::arrow::Stated;
use deckle_runtime::{Result, error};

use crate::batch::{Batch, Live, Slot};
use crate::flow::{Operator, Parts, Turn};
use crate::plan::{Plan, with};
use crate::provenance::{Provenance, Traits};
use crate::schema::Field;

/// The bytes of the result that are made at a time, however long one list is.
const PART_BYTES: usize = 4 << 20;

struct Explode {
    /// Each column of lists, and the slot of its items.
    lists: Vec<(Field, Slot)>,
    others: Live,
}

impl Explode {
    fn items(&self, batch: &Batch) -> Result<Vec<Items>> {
        let items = |(field, _): &(Field, Slot)| {
            let column = batch.get(field.slot)?;
            let first = || column.values().map_or("a value".into(), |it| it.get().show_first());
            column.items()?.ok_or_else(|| {
                error!(Type, "the column {} must hold lists, but holds {}", show_text(&field.name), first())
            })
        };
        let all = self.lists.iter().map(items).collect::<Result<Vec<_>>>()?;
        for (own, (field, _)) in all.iter().zip(&self.lists).skip(1) {
            let sizes = all[0].spans.iter().zip(&own.spans).map(|(a, b)| (a.1 - a.0, b.1 - b.0));
            if let Some((row, (a, b))) = sizes.enumerate().find(|(_, (a, b))| a != b) {
                let [first, other] = [&self.lists[0].0, field].map(|it| show_text(&it.name));
                return Err(error!(
                    Shape,
                    "the lists of a row differ in length: {first} has {a}, and {other} has {b}"
                )
                .with(|it| it.row = Some(row)));
            }
        }
        Ok(all)
    }
}

impl Operator for Explode {
    fn run(&self, batch: Batch, _: &Turn) -> Result<Parts<'_>> {
        let (all, batch) = (self.items(&batch)?, batch.only(&self.others));
        let mut weights = vec![8 * self.lists.len(); batch.len];
        batch.columns().for_each(|(_, column)| column.add_row_weights(&mut weights));
        let (mut row, mut done, mut is_started) = (0, 0, false);
        Ok(Box::new(std::iter::from_fn(move || {
            if std::mem::replace(&mut is_started, true) && row == batch.len {
                return None;
            }
            let (mut owners, mut within, mut bytes) = (Vec::new(), Vec::new(), 0);
            while row < batch.len && bytes < PART_BYTES {
                let size = all[0].spans[row].1 - all[0].spans[row].0;
                let count = ((size - done) as usize).min(PART_BYTES.div_ceil(weights[row]));
                owners.extend(std::iter::repeat_n(row as i32, count));
                within.extend(done..done + count as i32);
                bytes += count * weights[row];
                (row, done) =
                    if done + count as i32 == size { (row + 1, 0) } else { (row, done + count as i32) };
            }
            Some(batch.take(&owners).and_then(|mut part| {
                for (Items { items, spans }, (_, slot)) in all.iter().zip(&self.lists) {
                    let rows: Vec<_> =
                        owners.iter().zip(&within).map(|(&owner, at)| spans[owner as usize].0 + at).collect();
                    part.set(*slot, items.take(&rows)?);
                }
                Ok(part)
            }))
        })))
    }
}

pub fn plan(mut plan: Plan, names: &[String]) -> Result<Plan> {
    let mut lists = Vec::new();
    for field in plan.schema.list(names)? {
        let items = field.stated.as_ref().map(|it| it.empty()?.items()).transpose()?.flatten();
        let traits = field.provenance.as_ref().map(|it| Traits {
            declared: None,
            is_uniform: true,
            ..it.traits.clone()
        });
        let own = Field {
            slot: plan.schema.context.slot(),
            stated: items.and_then(|it| Stated::of_column(&it.items)),
            provenance: traits.filter(|_| !field.is_text()).map(Provenance::new),
            ..field.clone()
        };
        lists.push((field, own.slot));
        plan.schema.put(own);
    }
    (plan.is_entire, plan.positions) = (false, None);
    Ok(plan.then(move |upstream, mut others| {
        others.retain(|&slot| lists.iter().all(|it| it.1 != slot));
        Ok(upstream(with(&others, lists.iter().map(|it| &it.0)))?
            .then(Some("explode"), Explode { lists, others }))
    }))
}
