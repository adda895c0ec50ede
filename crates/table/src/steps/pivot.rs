//! Gives a column for each value of some others. Their names come from the data, so it runs while it is planned.

use deckle_io::cells::Type;
use deckle_io::{MAX_COLUMNS, names};
use deckle_runtime::{MAX_ROWS, Result, fail, parallel};

use super::group;
use super::select::repeated_name;
use crate::batch::{Batch, Live};
use crate::flow::{Flow, Turn};
use crate::held::{Held, pieces};
use crate::keys::{Classes, classes};
use crate::plan::{Plan, with};
use crate::request::Assignment;
use crate::schema::{Field, Schema};

/// The name of each class of some keys: their text, with `_` between several.
fn names_of(held: &Held, keys: &[Field], first: &[i32]) -> Result<Vec<String>> {
    let text = |key: &Field| {
        key.convert(&held.column(key.slot)?.take(first)?.values()?, &Type::Text, &Turn::default())
    };
    let texts = keys.iter().map(text).collect::<Result<Vec<_>>>()?;
    let name = |at: usize| {
        let parts = texts.iter().map(|it| match it.get().item(at) {
            deckle_array::Item::Text(text) => String::from_utf8_lossy(text).into_owned(),
            _ => "null".into(),
        });
        parts.collect::<Vec<_>>().join("_")
    };
    Ok((0..first.len()).map(name).collect())
}

pub fn plan(mut plan: Plan, rows: &[String], columns: &[String], value: Vec<u16>) -> Result<Plan> {
    let (rows, columns) = (plan.schema.list(rows)?, plan.schema.list(columns)?);
    if let Some(both) = columns.iter().find(|it| rows.iter().any(|row| row.name == it.name)) {
        return Err(repeated_name(&both.name));
    }
    let name = names::fresh("value", "_", |name| rows.iter().chain(&columns).any(|it| it.name == name));
    let aggregate = Assignment { name: Some(name), text: value };
    let plan =
        group::plan_on(plan, [&rows[..], &columns].concat(), Some(vec![aggregate]), false, Some("pivot"))?;
    let fields = plan.schema.fields().to_vec();
    let (rows, columns, value) =
        (&fields[..rows.len()], &fields[rows.len()..fields.len() - 1], &fields[fields.len() - 1]);
    let context = plan.schema.context.clone();
    rows.iter()
        .chain([value])
        .flat_map(|it| &it.provenance)
        .filter(|_| context.is_typed)
        .for_each(|it| it.watch());

    let live = with(&Live::new(), &fields);
    let held = Held::of((plan.start)(live.clone())?, &live, Some("pivot"))?;
    let (down, across) = (classes(&held, rows, false, true)?, classes(&held, columns, false, true)?);
    let (height, width) = (down.first.len(), across.first.len());
    if rows.len() + width > MAX_COLUMNS || height.saturating_mul(width) > MAX_ROWS {
        fail!(
            Limit,
            "the result would have {width} columns of {height} rows; the limits are {MAX_COLUMNS} columns and {MAX_ROWS} cells"
        );
    }

    let given =
        [rows.iter().map(|it| it.name.clone()).collect(), names_of(&held, columns, &across.first)?].concat();
    let field = |name: String| Field { name, slot: context.slot(), ..value.nullable() };
    let made: Vec<_> = names::distinct(&given).into_iter().skip(rows.len()).map(field).collect();
    let mut schema = Schema::new(context.clone(), Vec::new(), plan.schema.file);
    schema.close([rows, &made].concat());

    let (rows, value) = (rows.to_vec(), value.slot);
    let start = move |live: Live| {
        let (values, arena, Classes { ids, first }) =
            (held.column(value)?, deckle_array::Arena::default(), down);
        let members = deckle_array::Buckets::new(deckle_array::Data::I32(&across.ids), width, &arena)?;
        let wanted: Vec<_> = made.iter().zip(0..).filter(|it| live.contains(&it.0.slot)).collect();
        let cells = parallel::try_map(wanted.into_iter(), |(field, class)| {
            let mut groups = vec![-1; height];
            members.get(class).iter().for_each(|&group| groups[ids[group as usize] as usize] = group);
            Ok((field.slot, values.take(&groups)?))
        })?;
        let keys = rows
            .iter()
            .map(|key| Ok((key.slot, held.column(key.slot)?.take(&first)?)))
            .collect::<Result<Vec<_>>>()?;
        Ok(Flow::of(pieces(Batch::new(height, keys.into_iter().chain(cells)))))
    };
    Ok(Plan {
        schema,
        start: Box::new(start),
        is_streaming: false,
        files: plan.files,
        is_entire: false,
        positions: None,
        residents: Vec::new(),
        is_at_hand: false,
    })
}
