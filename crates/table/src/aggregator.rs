//! Aggregates of batches that the caller hands over one at a time.

use std::sync::Arc;

use deckle_array::{Family, Owned};
use deckle_compute::expression::Aggregate;
use deckle_runtime::{Result, fail, parallel};

use crate::aggregates::{Grouping, Totals};
use crate::batch::{Batch, piece_rows};
use crate::flow::Turn;
use crate::keys::Classes;
use crate::request::Session;
use crate::schema::{Context, Field, Schema};

pub struct Aggregator {
    by: Vec<String>,
    aggregates: Vec<(String, Aggregate)>,
    /// Made for the first batch, whose columns show whether `e` and `pi` are among them.
    bound: Option<Bound>,
}

struct Bound {
    fields: Vec<Field>,
    grouping: Grouping,
    totals: Totals,
    /// The kind of each key so far, and its first value.
    samples: Vec<Option<(Family, String)>>,
}

impl Aggregator {
    pub fn new(by: Vec<String>, aggregates: Vec<(String, Vec<u16>)>) -> Result<Self> {
        let aggregates = aggregates
            .into_iter()
            .map(|(name, text)| Ok((name, Aggregate::parse(&text)?)))
            .collect::<Result<_>>()?;
        Ok(Self { by, aggregates, bound: None })
    }

    /// The names that the keys and the aggregates use, each once.
    pub fn names(&self) -> Vec<String> {
        let arguments = self.aggregates.iter().flat_map(|it| &it.1.calls).flat_map(|call| &call.arguments);
        let mut seen = std::collections::HashSet::new();
        self.by
            .iter()
            .map(String::as_str)
            .chain(arguments.flat_map(|it| it.columns()))
            .filter(|it| seen.insert(*it))
            .map(Into::into)
            .collect()
    }

    fn bind(&self, names: &[String]) -> Result<Bound> {
        let context =
            Context::new(Session { is_command: false, report: None, warn: Arc::new(|_| {}) }, true, false);
        let fields: Vec<_> = names.iter().map(|name| context.field(name)).collect();
        let mut schema = Schema::new(context, fields.clone(), None);
        let grouping = Grouping::bind(schema.list(&self.by)?, self.aggregates.clone(), &mut schema)?;
        Ok(Bound { fields, samples: vec![None; grouping.keys.len()], totals: grouping.totals(), grouping })
    }

    /// Adds some records, which have the same fields each time. A batch that is refused changes nothing.
    pub fn update(&mut self, table: &Owned) -> Result<()> {
        let mut fresh = None;
        let Bound { fields, grouping, totals, samples } = match &mut self.bound {
            Some(bound) => bound,
            None => fresh.insert(self.bind(&table.get().names())?),
        };
        let column = |(at, field): (usize, &Field)| {
            Ok((field.slot, table.derive(|table, _| Ok(table.fields()[at].clone()))?.into()))
        };
        let batch =
            Batch::new(table.get().len, fields.iter().enumerate().map(column).collect::<Result<Vec<_>>>()?);
        let (pieces, prober) =
            (parallel::ranges(batch.len.max(1), piece_rows(batch.len, batch.weight())), totals.prober());
        let parts = parallel::try_map(pieces, |rows| {
            grouping.prepare(&batch.slice(rows.start..rows.end.min(batch.len))?, &prober, &Turn::default())
        })?;
        let mut sampled = samples.clone();
        for (key, sample) in grouping.keys.iter().zip(&mut sampled) {
            let values = batch.get(key.slot)?.values()?;
            let Some(values) = Some(values.get().innermost()).filter(|it| !it.is_blank()) else { continue };
            let kind = if values.family() == Family::Bool { Family::Number } else { values.family() };
            match sample.get_or_insert_with(|| (kind, values.show_first())) {
                (known, first) if *known != kind => {
                    fail!(Type, "the key {} is {}, after {first}", key.name, values.show_first())
                }
                _ => {}
            }
        }
        parts.iter().try_for_each(|part| totals.check(grouping, part))?;
        parts.into_iter().try_for_each(|part| totals.add(grouping, part))?;
        *samples = sampled;
        self.bound = self.bound.take().or(fresh);
        Ok(())
    }

    fn with_bound<T>(&self, work: impl FnOnce(&Bound) -> Result<T>) -> Result<T> {
        match &self.bound {
            Some(bound) => work(bound),
            None => work(&self.bind(&self.names())?),
        }
    }

    /// The key columns, with a row for each key so far.
    pub fn keys(&self) -> Result<Vec<Owned>> {
        self.with_bound(|bound| {
            bound.grouping.keys.iter().map(|key| bound.totals.keys.column(key.slot)?.values()).collect()
        })
    }

    /// The keys and then the aggregates. Key `i` is part of row `targets[i]`, whose first key is `first[row]`.
    pub fn finish(&self, targets: Vec<i32>, first: Vec<i32>) -> Result<Vec<Owned>> {
        self.with_bound(|Bound { grouping, totals, .. }| {
            let batch = grouping.finish(totals, Some(&Classes { ids: targets, first }))?;
            grouping
                .keys
                .iter()
                .chain(grouping.outputs())
                .map(|field| batch.get(field.slot)?.values())
                .collect()
        })
    }
}
