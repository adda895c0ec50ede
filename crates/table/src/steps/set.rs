//! Treats tables as sets of rows, and gives their union, intersection, difference or exclusive rows, sorted.

use deckle_array::{Family, Owned};
use deckle_io::Column;
use deckle_io::cells::Type;
use deckle_runtime::{Result, fail};

use crate::batch::{Batch, Live};
use crate::flow::{Blame, Flow, Turn, blame};
use crate::held::{Held, pieces};
use crate::keys::{Classes, Doubt, meaning};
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

fn are_alike(columns: &[Owned]) -> bool {
    let kind = |it: &Owned| (it.get().family(), it.get().innermost().family());
    columns.iter().all(|it| kind(it) == kind(&columns[0]))
}

/// One column of all the tables: what is written, and the keys by which it is compared.
fn stacked(mut parts: Vec<(&Field, Column)>, is_typed: bool) -> Result<(Column, Vec<Owned>)> {
    let turn = Turn::default();
    let filled = parts.iter().filter(|it| it.1.rows() > 0).cloned().collect::<Vec<_>>();
    parts = if filled.is_empty() { parts[..1].to_vec() } else { filled };
    let values = parts.iter().map(|it| it.1.values()).collect::<Result<Vec<_>>>()?;
    let as_text = |((field, _), values): (&(&Field, Column), &Owned)| {
        field.convert(values, &Type::Text, &turn).map(Column::Values)
    };
    let cells = Column::concatenate(&match are_alike(&values) {
        true => parts.iter().map(|it| it.1.clone()).collect(),
        false => parts.iter().zip(&values).map(as_text).collect::<Result<Vec<_>>>()?,
    })?;

    // Each file may have its own decimal mark or order of dates, so each is read alone if they agree in kind.
    let own = |((field, _), values): (&(&Field, Column), &Owned)| {
        meaning(field, &values.clone().into(), Doubt::Ignore, &turn)
    };
    let own = parts.iter().zip(&values).map(own).collect::<Result<Vec<_>>>()?;
    let firsts: Vec<_> = own.iter().map(|it| it.keys[0].clone()).collect();
    let agree = own.iter().all(|it| it.keys.len() == 1) && are_alike(&firsts) && !firsts[0].get().is_text();
    let model = parts.iter().map(|it| it.0).find(|it| it.provenance.is_some()).unwrap_or(parts[0].0);
    let mut keys = if agree {
        vec![Owned::concatenate(&firsts)?]
    } else {
        meaning(model, &cells, Doubt::Warn("rows"), &turn)?.keys
    };
    let is_spelled = matches!(&keys[..], [only] if only.get().family() == Family::Number)
        && parts.iter().any(|it| it.0.is_text());
    if !matches!(cells, Column::Stored(_))
        && !keys[0].get().is_text()
        && values.iter().all(|it| it.get().is_text())
        && !parts.iter().any(|it| it.0.is_text())
    {
        keys.push(cells.values()?);
    }
    Ok((if is_typed && is_spelled { keys[0].clone().into() } else { cells }, keys))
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
                let (column, own) = stacked(parts, context.is_typed)?;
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
    })
}
