//! Sets each row beside the rows of another table that share its key. That table is held, and this one streams.

mod asof;
mod outer;
mod probe;
mod whole;

use std::collections::HashSet;

use deckle_io::names;
use deckle_runtime::{Result, error};

use self::asof::Neighbours;
use self::outer::Outer;
use self::probe::Probe;
use crate::batch::Live;
use crate::flow::{Blame, Flow, blame, ready};
use crate::held::Held;
use crate::keys::{Matcher, pairs};
use crate::plan::{Plan, with};
use crate::request::{AsOf, How, Join};
use crate::schema::{Field, Schema};

const STEP: Blame = Some("join");

/// The right columns that are no keys. One whose name is taken gets `_right`.
fn other_fields(left: &Schema, right: &Schema, keys: &[(Field, Field)], how: How) -> Vec<Field> {
    let is_other =
        |it: &&Field| !matches!(how, How::Semi | How::Anti) && !keys.iter().any(|key| key.1.name == it.name);
    let others: Vec<_> = right.fields().iter().filter(is_other).collect();
    let mut taken: HashSet<_> = others.iter().map(|it| it.name.clone()).collect();
    let rename = |field: &Field| {
        let mut field = if how == How::Inner { field.detached() } else { field.detached().nullable() };
        if left.has(&field.name) {
            field.name = names::fresh(&field.name, "_right", |name| left.has(name) || taken.contains(name));
            taken.insert(field.name.clone());
        }
        field
    };
    others.into_iter().map(rename).collect()
}

pub fn plan(mut plan: Plan, Join { other, on, how, nulls_equal, validation, asof }: Join) -> Result<Plan> {
    let context = plan.schema.context.clone();
    let is_bare = other.steps.is_empty();
    let mut right = Plan::new(other, &context)?;
    let keys = pairs(&mut plan.schema, &mut right.schema, &on)?;
    let pair = |asof: &AsOf| match &pairs(
        &mut plan.schema,
        &mut right.schema,
        std::slice::from_ref(&asof.on),
    )?[..]
    {
        [only] => Ok(only.clone()),
        _ => {
            Err(error!(Parse, "an as-of join takes one pair of columns, but is given '{}'", asof.on.0)
                .as_usage())
        }
    };
    let along = asof.as_ref().map(pair).transpose()?;
    let others = other_fields(&plan.schema, &right.schema, &keys, how);

    let marks = [&plan, &right].map(|it| it.files.as_ref().and_then(|files| files.decimal_mark()));
    if !context.is_typed && !others.is_empty() && marks.contains(&Some(b'.')) && marks.contains(&Some(b',')) {
        (context.session.warn)(
            "the two files have different decimal marks, and each cell is written as it was".into(),
        );
    }
    let outer = (how == How::Outer).then(|| Outer::plan(&mut plan.schema, &keys));
    others.iter().for_each(|field| plan.schema.put(field.clone()));
    plan.is_entire = false;
    plan.positions.take_if(|_| !matches!(how, How::Semi | How::Anti));

    // A row may have any number of partners, so only some joins bound the rows that follow.
    let is_whole = plan.is_at_hand && how != How::Outer && asof.is_none() && validation.is_none();
    plan.is_at_hand &=
        matches!(how, How::Semi | How::Anti) || asof.is_some() || (validation.is_some() && how != How::Outer);
    let carried: Vec<_> = right.residents.iter().map(|it| it.positions).collect();
    match how {
        How::Outer => plan.residents.clear(),
        _ => plan.residents.append(&mut right.residents),
    }

    let start_right = right.with_paths().start;
    Ok(plan.then(move |upstream, live| {
        // The positions of a table that no step has touched are the numbers of the partners.
        let echoed = carried.first().copied().filter(|slot| is_bare && live.contains(slot));
        let mut extras: Live =
            others.iter().map(|it| it.slot).chain(carried).filter(|slot| live.contains(slot)).collect();
        let left: Live = live.iter().copied().filter(|slot| !extras.contains(slot)).collect();
        extras.retain(|&slot| Some(slot) != echoed);
        let read = with(&extras, keys.iter().chain(&along).map(|it| &it.1));
        let held = Held::of(start_right(read.clone())?, &read, STEP)?;
        let key =
            |(left, right): &(Field, Field)| Ok((right.clone(), held.column(right.slot)?, left.clone()));
        let matcher = keys
            .iter()
            .map(key)
            .collect::<Result<_>>()
            .and_then(|keys| Matcher::new(keys, held.len, nulls_equal));
        let matcher = matcher.map_err(|error| blame(error, STEP))?;
        let (mut upstream, wanted) = (upstream, with(&left, keys.iter().chain(&along).map(|it| &it.0)));
        if is_whole {
            let batches = upstream(wanted.clone())?.gathered()?;
            if let Some(flow) = whole::join(&batches, &left, &matcher, &held, (&extras, echoed), how)
                .map_err(|error| blame(error, STEP))?
            {
                return Ok(flow);
            }
            upstream = Box::new(|_| Ok(Flow::of(batches.into_iter().map(ready))));
        }
        let build = || {
            let outer = outer.map(|outer| outer.start(&held, &live)).transpose()?;
            let neighbours = along
                .clone()
                .zip(asof)
                .map(|(along, asof)| Neighbours::new(along, &held, asof))
                .transpose()?;
            Ok(Probe::new(
                matcher,
                held.into_rows(&extras)?,
                how,
                left.clone(),
                outer,
                validation,
                nulls_equal,
            )
            .along(neighbours)
            .echoing(echoed))
        };
        let probe = build().map_err(|error| blame(error, STEP))?;
        Ok(upstream(wanted)?.then(STEP, probe))
    }))
}
