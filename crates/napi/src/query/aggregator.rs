//! The totals of an `Aggregator`.

use deckle_array::Owned;
use deckle_table::Aggregator;
use napi::{Env, Result};
use napi_derive::napi;

use super::request::{AssignmentRequest, Copied};
use crate::call::{JsHeap, call};
use crate::typed::Int32s;
use crate::wire::{Flat, send_copy};

#[napi]
pub struct Aggregation(Aggregator);

fn send_all<'env>(columns: Vec<Owned>, heap: &JsHeap<'env>) -> deckle_runtime::Result<Vec<Flat<'env>>> {
    columns.iter().map(|column| send_copy(column.get(), heap)).collect()
}

#[napi]
impl Aggregation {
    #[napi(constructor)]
    pub fn new(env: &Env, by: Vec<String>, aggregates: Vec<AssignmentRequest>) -> Result<Self> {
        let aggregates =
            aggregates.into_iter().map(|it| (it.name.unwrap_or_default(), it.text.to_vec())).collect();
        call(env, |_| Aggregator::new(by, aggregates).map(Self))
    }

    /// The names that the keys and the aggregates use.
    #[napi]
    pub fn names(&self) -> Vec<String> {
        self.0.names()
    }

    #[napi]
    pub fn update(&mut self, env: &Env, records: Copied) -> Result<()> {
        call(env, |_| self.0.update(&records.0?))
    }

    #[napi]
    pub fn keys<'env>(&self, env: &'env Env) -> Result<Vec<Flat<'env>>> {
        call(env, |heap| send_all(self.0.keys()?, heap))
    }

    /// The keys and then the aggregates. Key `i` is part of row `targets[i]`, whose first key is `first[row]`.
    #[napi]
    pub fn finish<'env>(
        &self,
        env: &'env Env,
        targets: Int32s<'_>,
        first: Int32s<'_>,
    ) -> Result<Vec<Flat<'env>>> {
        call(env, |heap| send_all(self.0.finish(targets.to_vec(), first.to_vec())?, heap))
    }
}
