//! Aggregates by key, from batch to batch. The step `group` and the `Aggregator` are both this.
//!
//! Any thread turns a batch into ids and values. Those are then added in the order of the rows, so that a result
//! has the same bits on any number of threads.

mod accumulator;
mod kept;

use deckle_array::{Array, Owned};
use deckle_compute::expression::Aggregate;
use deckle_compute::reduce::running::Regrouping;
use deckle_io::Column;
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Error, Result};

pub use self::accumulator::{Accumulator, Input, Reduction};
pub use self::kept::Keeping;
use crate::batch::{Batch, Live};
use crate::expression::{Expression, Scope};
use crate::flow::Turn;
use crate::held::{Held, compact};
use crate::keys::{Classes, Numbering, Probe, Prober, composite, stored_key};
use crate::plan::with;
use crate::schema::{Field, Schema};

/// What is to be computed.
pub struct Grouping {
    pub keys: Vec<Field>,
    reductions: Vec<Reduction>,
    /// The column of each aggregate, and any arithmetic on the results of its reductions.
    outputs: Vec<(Field, Option<Expression>)>,
}

/// A batch, ready to be added.
pub struct Part {
    keys: Batch,
    probe: Option<Probe>,
    inputs: Vec<Input>,
}

/// What the rows so far add up to.
pub struct Totals {
    numbering: Numbering,
    /// The first row of each key.
    pub keys: Held,
    accumulators: Vec<Accumulator>,
    rows: u64,
}

impl Grouping {
    pub fn bind(keys: Vec<Field>, aggregates: Vec<(String, Aggregate)>, schema: &mut Schema) -> Result<Self> {
        let (mut reductions, mut outputs) = (Vec::<Reduction>::new(), Vec::new());
        for (name, Aggregate { calls, outer }) in aggregates {
            let mut results = Vec::new();
            for call in calls {
                let is_result = outer.is_none();
                let known =
                    reductions.iter().position(|it| it.text == call.text && it.is_result == is_result);
                if known.is_none() {
                    reductions.push(Reduction::bind(call, is_result, schema)?);
                }
                results.push(reductions[known.unwrap_or(reductions.len() - 1)].result.clone());
            }
            let Some(outer) = outer else {
                outputs.push((Field { name, ..results.remove(0) }, None));
                continue;
            };
            let numbered = results
                .into_iter()
                .enumerate()
                .map(|(at, it)| Field { name: Aggregate::result_name(at), ..it });
            let outer = Expression::bind(
                outer,
                &mut Schema::new(schema.context.clone(), numbered.collect(), None),
                &[],
            )?;
            outputs.push((schema.context.field(name), Some(outer)));
        }
        Ok(Self { keys, reductions, outputs })
    }

    /// The columns that are read.
    pub fn inputs(&self) -> impl Iterator<Item = &Field> {
        self.keys
            .iter()
            .chain(self.reductions.iter().flat_map(|it| &it.arguments).flat_map(Expression::fields))
    }

    /// The columns of the aggregates.
    pub fn outputs(&self) -> impl Iterator<Item = &Field> {
        self.outputs.iter().map(|it| &it.0)
    }

    pub fn totals(&self) -> Totals {
        let accumulators = self.reductions.iter().map(Accumulator::new).collect();
        Totals { numbering: Numbering::default(), keys: Held::default(), accumulators, rows: 0 }
    }

    /// The totals of a whole table. Its keys are numbered in one go, and the reductions run side by side.
    pub fn totals_of(&self, table: &Batch) -> Result<Totals> {
        let turn = Turn::default();
        let mut scope = Scope::new(table, &turn);
        let inputs = self.reductions.iter().map(|it| it.input(&mut scope)).collect::<Result<Vec<_>>>()?;
        let columns =
            self.keys.iter().map(|key| stored_key(&table.get(key.slot)?)).collect::<Result<Vec<_>>>()?;
        let mut keys = Held::default();
        let ids = Owned::build(|heap| {
            let groups = deckle_keys::group(&composite(table.len, &columns), heap)?;
            keys.push(table.clone().only(&with(&Live::new(), &self.keys)).take(groups.first)?)?;
            Ok(Array::numbers(groups.ids))
        })?;
        let jobs: Vec<_> = self.reductions.iter().zip(inputs).collect();
        let total = |(reduction, input)| Accumulator::of_whole(reduction, input, &ids, keys.len);
        let accumulators = if table.len > CHUNK {
            parallel::try_map(jobs.into_iter(), total)?
        } else {
            jobs.into_iter().map(total).collect::<Result<_>>()?
        };
        Ok(Totals { numbering: Numbering::default(), keys, accumulators, rows: table.len as u64 })
    }

    pub fn prepare(&self, batch: &Batch, prober: &Prober, turn: &Turn) -> Result<Part> {
        let mut scope = Scope::new(batch, turn);
        let inputs = self.reductions.iter().map(|it| it.input(&mut scope)).collect::<Result<_>>()?;
        let columns = self.keys.iter().map(|key| batch.get(key.slot)).collect::<Result<Vec<_>>>()?;
        let probe = (!columns.is_empty()).then(|| prober.probe(&columns, batch.len)).transpose()?;
        // Only the rows of new keys are kept, so a batch with none can let go of its keys now.
        let is_needed = probe.as_ref().is_some_and(Probe::has_misses) || batch.len == 0;
        let keys = self.keys.iter().map(|key| key.slot).zip(columns).filter(|_| is_needed);
        Ok(Part { keys: Batch::new(batch.len, keys), probe, inputs })
    }

    /// A row for each class of keys: the keys, and then the aggregates. With no `classes`, each key is one of its own.
    pub fn finish(&self, totals: &Totals, classes: Option<&Classes>) -> Result<Batch> {
        let (count, turn) = (classes.map_or(totals.keys.len, |it| it.first.len()), Turn::default());
        let to = Regrouping { targets: classes.map(|it| &it.ids[..]), count };
        let mut batch = Batch::new(count, []);
        for key in &self.keys {
            let column = totals.keys.column(key.slot)?;
            batch.set(key.slot, classes.map_or(Ok(column.clone()), |it| column.take(&it.first))?);
        }
        for (reduction, accumulator) in self.reductions.iter().zip(&totals.accumulators) {
            batch.set(reduction.result.slot, accumulator.finish(reduction, to)?);
        }
        for (field, outer) in self.outputs.iter().filter_map(|(field, outer)| Some((field, outer.as_ref()?)))
        {
            let values: Owned = outer
                .evaluate(&mut Scope::new(&batch, &turn))
                .map_err(|error: Error| error.with(|it| it.row = None))?;
            batch.set(field.slot, Column::Values(values));
        }
        Ok(batch)
    }
}

impl Totals {
    pub fn prober(&self) -> Prober {
        self.numbering.prober.clone()
    }

    /// How many distinct keys there are.
    pub fn count(&self) -> usize {
        self.numbering.count()
    }

    /// Refuses a part whose values are of another kind than earlier ones. It changes nothing.
    pub fn check(&self, grouping: &Grouping, part: &Part) -> Result<()> {
        let mut all = self.accumulators.iter().zip(&grouping.reductions).zip(&part.inputs);
        all.try_for_each(|((accumulator, reduction), input)| accumulator.check(reduction, input))
    }

    pub fn add(&mut self, grouping: &Grouping, Part { keys, probe, inputs }: Part) -> Result<()> {
        let (ids, fresh) = probe
            .map_or_else(|| Ok((vec![0; keys.len], Vec::new())), |probe| self.numbering.number(probe))?;
        if !fresh.is_empty() || keys.len == 0 {
            self.keys.push(compact(keys.take(&fresh)?)?)?;
        }
        let groups = if grouping.keys.is_empty() { 1 } else { self.count() };
        for ((accumulator, reduction), input) in
            self.accumulators.iter_mut().zip(&grouping.reductions).zip(inputs)
        {
            accumulator.add(reduction, input, &ids, groups, self.rows)?;
        }
        self.rows += ids.len() as u64;
        Ok(())
    }
}
