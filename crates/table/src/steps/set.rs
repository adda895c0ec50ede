//! Treats tables as sets of rows, and gives their union, intersection, difference or exclusive rows, sorted.

use deckle_runtime::{Result, fail};

use super::stacking::stacked;
use crate::batch::{Batch, Live};
use crate::flow::{Blame, Flow, blame};
use crate::held::{Held, pieces};
use crate::keys::{Classes, Doubt};
use crate::plan::{Plan, with};
use crate::request::{Operation, Query};
use crate::schema::{Field, Schema};

const STEP: Blame = Some("set");

/// A table's columns in the order of the model's. Lone columns, and those of arrays, match by position.
fn counterparts(model: &Schema, own: &mut Schema) -> Result<Vec<Field>> {
    let count = model.fields().len();
    if !own.is_blank && own.fields().len() != count {
        let has = |it: &Schema| {
            format!(
                "{} has {}",
                it.file.as_deref().unwrap_or("one"),
                it.fields().iter().map(|it| &*it.name).collect::<Vec<_>>().join(", ")
            )
        };
        fail!(Shape, "the files must have the same columns, but {} and {}", has(model), has(own));
    }
    if !own.is_blank && (count == 1 || model.is_array || own.is_array) {
        return Ok(own.fields().to_vec());
    }
    model.fields().iter().map(|field| own.find(&field.name)).collect()
}

pub fn plan(first: Plan, operation: Operation, others: Vec<Query>) -> Result<Plan> {
    let context = first.schema.context.clone();
    let mut plans = vec![first];
    for query in others {
        plans.push(Plan::new(query, &context)?);
    }
    let lead = &plans.iter().find(|it| !it.schema.is_blank).unwrap_or(&plans[0]).schema;
    let mut model = Schema::new(context.clone(), lead.fields().to_vec(), lead.file.clone());
    model.is_array = lead.is_array;
    let files = plans[0].files.clone();
    let tables = plans
        .into_iter()
        .map(|mut it| Ok((counterparts(&model, &mut it.schema)?, it.start)))
        .collect::<Result<Vec<_>>>()?;
    let fields: Vec<_> = model.fields().iter().map(|it| context.field(&it.name)).collect();
    model.replace(fields.clone());

    let start = move |_| {
        let hold = |(fields, start): (Vec<Field>, crate::plan::Start)| {
            let live = with(&Live::new(), &fields);
            Ok((Held::of(start(live.clone())?, &live, STEP)?, fields))
        };
        let tables = tables.into_iter().map(hold).collect::<Result<Vec<_>>>()?;
        let finish = || {
            let (mut all, mut keys) = (Batch::new(tables.iter().map(|it| it.0.len).sum(), []), Vec::new());
            for (at, field) in fields.iter().enumerate() {
                let parts = tables
                    .iter()
                    .map(|(held, fields)| Ok((&fields[at], held.column(fields[at].slot)?)))
                    .collect::<Result<_>>()?;
                let (column, own) = stacked(parts, context.is_typed, Doubt::Warn("rows"))?;
                all.set(field.slot, column);
                keys.extend(own);
            }
            let Classes { ids, first } = Classes::new(all.len, keys, false, true)?;
            // For each distinct row, how many tables have it, and the last of them.
            let mut holders = vec![(0, usize::MAX); first.len()];
            let owners =
                tables.iter().enumerate().flat_map(|(table, it)| std::iter::repeat_n(table, it.0.len));
            for (&id, table) in ids.iter().zip(owners) {
                let (count, last) = holders[id as usize];
                holders[id as usize] = (count + usize::from(last != table), table);
            }
            let is_kept = |&(count, last): &(usize, usize)| match operation {
                Operation::Union => true,
                Operation::Intersection => count == tables.len(),
                Operation::Difference => last == 0,
                Operation::Exclusive => count == 1,
            };
            let kept: Vec<_> =
                first.iter().zip(&holders).filter(|it| is_kept(it.1)).map(|it| *it.0).collect();
            Ok(Flow::of(pieces(all.take(&kept)?)))
        };
        finish().map_err(|error| blame(error, STEP))
    };
    Ok(Plan {
        schema: model,
        start: Box::new(start),
        is_streaming: false,
        files,
        is_entire: false,
        positions: None,
        residents: Vec::new(),
        is_at_hand: false,
    })
}
