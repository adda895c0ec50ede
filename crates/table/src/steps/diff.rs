//! Gives the rows that another table has added, removed or changed.

use deckle_array::{Array, Bounds, Owned, show_text};
use deckle_runtime::{Result, check_rows, error, fail, parallel};

use super::stacking::stacked;
use crate::batch::{Batch, Live};
use crate::flow::{Blame, Flow, blame};
use crate::held::{Held, pieces};
use crate::keys::{self, Classes, Doubt, composite};
use crate::plan::{Plan, Start, with};
use crate::request::Query;
use crate::schema::Field;

const STEP: Blame = Some("diff");
const ADDED: [&str; 2] = ["change", "columns"];

struct Side {
    held: Held,
    fields: Vec<Field>,
}

impl Side {
    fn read(start: Start, fields: Vec<Field>) -> Result<Self> {
        let live = with(&Live::new(), &fields);
        Ok(Self { held: Held::of(start(live.clone())?, &live, STEP)?, fields })
    }
}

/// For each key in order, its row among the stacked old ones and among the new, or -1.
fn paired(old: usize, classes: &Classes, cells: &[Owned]) -> Result<Vec<[i32; 2]>> {
    let mut pairs = vec![[-1; 2]; classes.first.len()];
    for (row, &id) in classes.ids.iter().enumerate() {
        if std::mem::replace(&mut pairs[id as usize][usize::from(row >= old)], row as i32) >= 0 {
            let (key, side) = (keys::show(cells, row), if row < old { "old" } else { "new" });
            return Err(error!(Key, "the key {key} is in the {side} table more than once")
                .with(|it| it.is_data = true));
        }
    }
    Ok(pairs)
}

/// `on` are the positions of the keys among the columns, and `fields` those of the result.
fn compared(sides: &[Side; 2], on: &[usize], fields: &[Field], is_typed: bool) -> Result<Batch> {
    let (width, len) =
        (fields.len() - ADDED.len(), check_rows(sides.iter().map(|it| it.held.len as u64).sum(), "rows")?);
    let column = |at: usize| {
        let parts = sides
            .iter()
            .map(|it| Ok((&it.fields[at], it.held.column(it.fields[at].slot)?)))
            .collect::<Result<_>>()?;
        stacked(parts, is_typed, if on.contains(&at) { Doubt::Warn("keys") } else { Doubt::Ignore })
    };
    let columns = (0..width).map(column).collect::<Result<Vec<_>>>()?;
    let classes = Classes::new(len, on.iter().flat_map(|&at| columns[at].1.clone()).collect(), false, true)?;
    let pairs = paired(
        sides[0].held.len,
        &classes,
        &on.iter().map(|&at| columns[at].0.values()).collect::<Result<Vec<_>>>()?,
    )?;

    let values: Vec<_> =
        (0..width).filter(|at| !on.contains(at)).map(|at| (at, composite(len, &columns[at].1))).collect();
    let changes = parallel::map(pairs.chunks(parallel::CHUNK / 16), |pairs| {
        let (mut rows, mut names) = (Vec::new(), Vec::new());
        for &[old, new] in pairs {
            let differs = |it: &&(usize, Array<'_>)| {
                deckle_keys::compare(it.1.item(old as usize), it.1.item(new as usize), false).is_ne()
            };
            let before = names.len();
            names.extend(values.iter().filter(|_| old >= 0 && new >= 0).filter(differs).map(|it| it.0));
            let change = if old < 0 {
                "added"
            } else if new < 0 {
                "removed"
            } else {
                "changed"
            };
            if change != "changed" || names.len() > before {
                rows.push((old.max(new), change, names.len() - before));
            }
        }
        (rows, names)
    })?;
    let (rows, names): (Vec<_>, Vec<_>) = changes.into_iter().unzip();
    let (rows, names) = (rows.concat(), names.concat());

    let kept: Vec<_> = rows.iter().map(|it| it.0).collect();
    let change = Owned::build(|heap| Array::gather_strings(rows.len(), heap, |at| rows[at].1.as_bytes()))?;
    let changed = Owned::build(|heap| {
        let offsets = deckle_array::spans::from_lengths(rows.len(), "names", heap, |at| rows[at].2)?;
        Ok(Array::lists(
            rows.len(),
            Bounds::Offsets(offsets),
            Array::gather_strings(names.len(), heap, |at| fields[names[at]].name.as_bytes())?,
        ))
    })?;
    let taken = columns
        .iter()
        .map(|it| it.0.take(&kept))
        .chain([Ok(change.into()), Ok(changed.into())])
        .collect::<Result<Vec<_>>>()?;
    Ok(Batch::new(rows.len(), fields.iter().map(|it| it.slot).zip(taken)))
}

pub fn plan(mut plan: Plan, other: Query, on: &[String]) -> Result<Plan> {
    let context = plan.schema.context.clone();
    let mut other = Plan::new(other, &context)?;
    plan.schema.complete()?;
    if plan.schema.is_blank {
        other.schema.fields().iter().try_for_each(|it| plan.schema.find(&it.name).map(drop))?;
    }
    let keys = plan.schema.list(on)?;
    let old = plan.schema.list_or_all(None)?;
    let new = old.iter().map(|it| other.schema.resolve(&it.name, false)).collect::<Result<Vec<_>>>()?;
    if let Some(extra) = other.schema.fields().iter().find(|it| new.iter().all(|own| own.name != it.name)) {
        fail!(
            Key,
            "the new table has the column {}, which the old one lacks; drop it first",
            show_text(&extra.name)
        );
    }
    if let Some(name) = ADDED.into_iter().find(|name| plan.schema.has(name)) {
        fail!(
            Key,
            "the tables have a column '{name}', which is the name of one that is added; rename it first"
        );
    }
    let position = |key: &Field| {
        old.iter()
            .position(|it| it.name == key.name)
            .ok_or_else(|| error!(Key, "the key {} must be a column of its own", show_text(&key.name)))
    };
    let on = keys.iter().map(position).collect::<Result<Vec<_>>>()?;

    let fields: Vec<_> =
        old.iter().map(|it| &*it.name).chain(ADDED).map(|name| context.field(name)).collect();
    plan.schema.close(fields.clone());
    plan.schema.lines = None;
    plan.renew_rows();
    let start_new = other.start;
    Ok(plan.then_held(move |upstream, _| {
        let sides = [Side::read(upstream, old)?, Side::read(start_new, new)?];
        compared(&sides, &on, &fields, context.is_typed)
            .map(|batch| Flow::of(pieces(batch)))
            .map_err(|error| blame(error, STEP))
    }))
}
