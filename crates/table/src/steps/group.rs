//! Gives a row of aggregates for each key.

use std::collections::HashSet;

use deckle_array::Family;
use deckle_compute::expression::Aggregate;
use deckle_io::Column;
use deckle_io::cells::Type;
use deckle_runtime::Result;

use super::select::repeated_name;
use crate::aggregates::{Grouping, Totals};
use crate::batch::{Batch, Live};
use crate::flow::{Blame, Flow, Sink, Turn, blame, ready};
use crate::held::{Held, joined, pieces};
use crate::keys::{Classes, classes};
use crate::plan::{Plan, with};
use crate::request::Assignment;
use crate::schema::Field;

/// `None` where the keys are the classes, in their order.
fn classes_of(grouping: &Grouping, totals: &Totals, is_sorted: bool) -> Result<Option<Classes>> {
    match &grouping.keys[..] {
        [] => Ok(Some(Classes { ids: vec![0], first: vec![0] })),
        keys if !is_sorted && keys.iter().all(|it| it.provenance.is_none()) => Ok(None),
        keys => classes(&totals.keys, keys, true, is_sorted).map(Some),
    }
}

fn totals_of(mut flow: Flow, grouping: &Grouping, is_at_hand: bool, step: Blame) -> Result<Totals> {
    if is_at_hand && grouping.inputs().all(|it| it.provenance.is_none()) {
        let batches = flow.gathered()?;
        let is_whole = batches.iter().any(|it| it.len > 0) && !grouping.keys.is_empty();
        // After a failure the batches are gone through in turn, which finds the first bad row.
        if let Some(Ok(totals)) = is_whole.then(|| grouping.totals_of(&joined(&batches)?)) {
            return Ok(totals);
        }
        flow = Flow::of(batches.into_iter().map(ready));
    }
    let mut totals = grouping.totals();
    let prober = totals.prober();
    flow.drain(Sink {
        step,
        prepare: &|batch, turn| grouping.prepare(&batch, &prober, turn),
        take: &mut |part| {
            totals.check(grouping, &part).and_then(|()| totals.add(grouping, part)).map(|()| true)
        },
    })?;
    Ok(totals)
}

/// The command writes a key of JSON as text if it holds records, or values of several kinds.
fn spell_loose(batch: &mut Batch, key: &Field) -> Result<()> {
    let (Column::Values(values), None) = (batch.get(key.slot)?, &key.stated) else { return Ok(()) };
    if matches!(values.get().innermost().family(), Family::Record | Family::Mixed) {
        batch.set(key.slot, key.convert(&values, &Type::Text, &Turn::default())?.into());
    }
    Ok(())
}

pub fn plan(
    mut plan: Plan,
    by: &[String],
    aggregates: Option<Vec<Assignment>>,
    is_sorted: bool,
) -> Result<Plan> {
    let keys = plan.schema.list(by)?;
    plan_on(plan, keys, aggregates, is_sorted, Some("group"))
}

pub fn plan_on(
    mut plan: Plan,
    keys: Vec<Field>,
    aggregates: Option<Vec<Assignment>>,
    is_sorted: bool,
    step: Blame,
) -> Result<Plan> {
    let mut names: HashSet<_> = keys.iter().map(|key| key.name.clone()).collect();
    let count = || Assignment {
        name: Some(deckle_io::names::fresh("count", "_rows", |it| names.contains(it))),
        text: "count()".encode_utf16().collect(),
    };
    let aggregates = aggregates.unwrap_or_else(|| vec![count()]);
    let parse = |Assignment { name, text }| {
        let name = name.unwrap_or_else(|| String::from_utf16_lossy(&text).trim().into());
        let aggregate = Aggregate::parse(&text).map_err(|error| error.as_usage())?;
        if names.insert(name.clone()) { Ok((name, aggregate)) } else { Err(repeated_name(&name)) }
    };
    let grouping =
        Grouping::bind(keys, aggregates.into_iter().map(parse).collect::<Result<_>>()?, &mut plan.schema)?;

    // The distinct keys of a whole file show their type as well as all its cells do.
    let is_command = plan.schema.context.session.is_command;
    let key = |key: &Field| if plan.is_entire { key.resurveyed() } else { key.clone() };
    let output = |it: &Field| if plan.is_entire && is_command { it.resurveyed() } else { it.clone() };
    let fields: Vec<_> = grouping.keys.iter().map(key).chain(grouping.outputs().map(output)).collect();
    let resurveyed = if !plan.is_entire {
        0
    } else if is_command {
        fields.len()
    } else {
        grouping.keys.len()
    };
    let spells_keys = is_command && plan.is_entire;
    plan.schema.close(fields.clone());
    plan.schema.lines = None;
    plan.renew_rows();

    let is_at_hand = plan.is_at_hand;
    Ok(plan.then_held(move |upstream, _| {
        let totals =
            totals_of(upstream(with(&Live::new(), grouping.inputs()))?, &grouping, is_at_hand, step)?;
        let finish = || {
            let (mut batch, mut held) = (
                grouping.finish(&totals, classes_of(&grouping, &totals, is_sorted)?.as_ref())?,
                Held::default(),
            );
            grouping.keys.iter().filter(|_| spells_keys).try_for_each(|key| spell_loose(&mut batch, key))?;
            held.push(batch.clone()).and_then(|()| held.survey(&fields[..resurveyed]))?;
            Ok(Flow::of(pieces(batch)))
        };
        finish().map_err(|error| blame(error, step))
    }))
}
