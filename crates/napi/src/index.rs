//! The index behind a `KeyIndex`. It holds nothing of JavaScript's, so any thread can build it or ask it.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, Weak};

use deckle_array::DataMut;
use deckle_index::{Index, Origin};
use deckle_runtime::{Error, error, fail, lock};
use napi::bindgen_prelude::ObjectFinalize;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::{call, internal};
use crate::typed::{Float64s, Int32s, Out};
use crate::wire::{Flat, Wire, send};

/// The indexes that other threads may reach, by number. Only their owners keep them alive.
static SHARED: Mutex<BTreeMap<i64, Weak<OnceLock<Index>>>> = Mutex::new(BTreeMap::new());

#[napi(object)]
pub struct KeyOrigin {
    pub on: Option<Vec<u32>>,
    pub form: String,
    pub axis: u32,
}

fn disposed() -> Error {
    error!(Type, "the KeyIndex has been disposed")
}

/// A hold on an index. It starts empty, so that it has an owner before another thread builds it.
#[napi(custom_finalize)]
pub struct KeyTable {
    cell: Option<Arc<OnceLock<Index>>>,
    id: Option<i64>,
    /// The memory that V8 was told of, since it would otherwise see no reason to collect this. Only the owner tells.
    reported: Option<i64>,
}

impl KeyTable {
    fn index(&self) -> deckle_runtime::Result<&Index> {
        self.cell.as_deref().and_then(OnceLock::get).ok_or_else(disposed)
    }

    /// A hold for work that outlives this call.
    pub fn hold(&self) -> Self {
        Self { cell: self.cell.clone(), id: None, reported: None }
    }

    pub fn save(
        &self,
        write: &mut dyn FnMut(&[u8]) -> deckle_runtime::Result<()>,
    ) -> deckle_runtime::Result<()> {
        self.index()?.save(write)
    }

    fn fill(&self, index: Index) -> deckle_runtime::Result<()> {
        self.cell.as_ref().and_then(|cell| cell.set(index).ok()).ok_or_else(disposed)
    }

    fn report(&mut self, env: &Env) -> deckle_runtime::Result<()> {
        let bytes = self.cell.as_deref().and_then(OnceLock::get).map_or(0, Index::bytes) as i64;
        if let Some(reported) = self.reported.as_mut().filter(|reported| **reported != bytes) {
            env.adjust_external_memory(bytes - std::mem::replace(reported, bytes)).map_err(internal)?;
        }
        Ok(())
    }
}

#[napi]
impl KeyTable {
    #[napi(constructor)]
    #[allow(clippy::new_without_default, reason = "only JavaScript makes one")]
    pub fn new() -> Self {
        Self { cell: Some(Arc::default()), id: None, reported: Some(0) }
    }

    /// The number by which any thread can `borrow` the index, until this is disposed.
    #[napi]
    pub fn share(&mut self) -> i64 {
        static LATEST: AtomicI64 = AtomicI64::new(0);
        *self.id.get_or_insert_with(|| {
            let id = LATEST.fetch_add(1, Relaxed);
            lock(&SHARED).insert(id, self.cell.as_ref().map(Arc::downgrade).unwrap_or_default());
            id
        })
    }

    #[napi(factory)]
    pub fn borrow(id: i64) -> Self {
        Self { cell: lock(&SHARED).get(&id).and_then(Weak::upgrade), id: None, reported: None }
    }

    /// Indexes a copy of `table`, which is `given` with its tuples split.
    #[napi]
    pub fn build(&self, env: &Env, table: Wire<'_>, given: Wire<'_>, origin: KeyOrigin) -> Result<()> {
        let KeyOrigin { on, form, axis } = origin;
        call(env, |_| self.fill(Index::new(&table.0, &given.0, Origin { on, form, axis })?))
    }

    #[napi]
    pub fn open(&self, env: &Env, path: String, verifies: bool) -> Result<()> {
        call(env, |_| self.fill(Index::open(&path, verifies)?))
    }

    /// The number of rows, how they were given, and a sample of them.
    #[napi]
    pub fn describe<'env>(&mut self, env: &'env Env) -> Result<(u32, KeyOrigin, Flat<'env>)> {
        call(env, |heap| {
            self.report(env)?;
            let index = self.index()?;
            let Origin { on, form, axis } = index.origin.clone();
            Ok((index.count() as u32, KeyOrigin { on, form, axis }, send(&index.sample(heap)?, heap, true)?))
        })
    }

    #[napi]
    pub fn first(&self, env: &Env, cells: Float64s<'_>) -> Result<i32> {
        call(env, |_| self.index()?.first(&cells))
    }

    #[napi]
    pub fn fetch(&self, env: &Env, cells: Out<'_>) -> Result<i32> {
        call(env, |_| {
            // SAFETY: the call borrows no other array.
            let DataMut::F64(cells) = unsafe { cells.borrow(&[]) }? else {
                fail!(Internal, "cells are float64")
            };
            self.index()?.fetch(cells)
        })
    }

    #[napi]
    pub fn indices<'env>(&mut self, env: &'env Env, queries: Wire<'_>) -> Result<Int32s<'env>> {
        call(env, |heap| {
            let positions = self.index()?.indices(&queries.0, heap)?;
            self.report(env)?;
            heap.slice(positions)
        })
    }

    #[napi]
    pub fn find_all<'env>(&mut self, env: &'env Env, queries: Wire<'_>) -> Result<Flat<'env>> {
        call(env, |heap| {
            let lists = self.index()?.find_all(&queries.0, heap)?;
            self.report(env)?;
            send(&lists, heap, true)
        })
    }

    /// The rows at some positions, with null for -1: whole, or some of their fields as tuples.
    #[napi]
    pub fn take<'env>(
        &self,
        env: &'env Env,
        positions: Int32s<'_>,
        fields: Option<Vec<u32>>,
    ) -> Result<Flat<'env>> {
        call(env, |heap| send(&self.index()?.take(&positions, fields.as_deref(), heap)?, heap, true))
    }

    /// Lets go of the index. It is freed once no other thread is at work on it.
    #[napi]
    pub fn dispose(&mut self, env: &Env) -> Result<()> {
        self.id.take().map(|id| lock(&SHARED).remove(&id));
        self.cell = None;
        self.report(env).map_err(|error| napi::Error::from_reason(error.message))
    }
}

impl ObjectFinalize for KeyTable {
    fn finalize(mut self, env: Env) -> Result<()> {
        self.dispose(&env)
    }
}
