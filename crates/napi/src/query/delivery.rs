//! Columns on their way to JavaScript. Large ones are copied a part at a time, so that the event loop can turn.

use deckle_io::arrow::Stated;
use deckle_runtime::fail;
use deckle_table::Answer;
use napi::bindgen_prelude::External;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::Out;
use crate::wire::{Flat, Word, flatten, send, tight};

#[napi]
pub struct Delivery(pub(crate) Answer);

#[napi(object, object_from_js = false)]
pub struct DeliveredColumn {
    pub name: String,
    /// Roughly how many bytes it has.
    pub weight: f64,
    pub is_plain: bool,
    #[napi(ts_type = "object")]
    pub stated: Option<External<Stated>>,
}

impl Delivery {
    pub fn new(mut answer: Answer) -> deckle_runtime::Result<Self> {
        for column in &mut answer.columns {
            column.values = column.values.derive(|values, heap| tight(values, heap))?;
        }
        Ok(Self(answer))
    }
}

#[napi]
impl Delivery {
    #[napi(getter)]
    pub fn length(&self) -> f64 {
        self.0.len as f64
    }

    #[napi]
    pub fn columns(&self) -> Vec<DeliveredColumn> {
        let columns = self.0.columns.iter().map(|it| DeliveredColumn {
            name: it.name.clone(),
            weight: it.values.get().weight() as f64,
            is_plain: it.is_plain,
            stated: it.stated.clone().map(External::new),
        });
        columns.collect()
    }

    /// The layout of a column. Unless `is_filled`, its buffers are left for `fill`.
    #[napi]
    pub fn layout<'env>(&self, env: &'env Env, column: u32, is_filled: bool) -> Result<Flat<'env>> {
        call(env, |heap| send(self.0.columns[column as usize].values.get(), heap, is_filled))
    }

    /// Copies the part of a buffer that starts at some value. `word` is the buffer's place in the layout.
    #[napi]
    pub fn fill(&self, env: &Env, column: u32, word: u32, start: f64, out: Out<'_>) -> Result<()> {
        call(env, |_| {
            let mut words = Vec::new();
            flatten(self.0.columns[column as usize].values.get(), &mut words);
            let Word::Buffer(data) = words[word as usize] else { fail!(Internal, "expected a buffer") };
            // SAFETY: the call borrows no other typed array.
            let out = unsafe { out.borrow(&[]) }?.into_bytes();
            out.copy_from_slice(&data.bytes()[start as usize * data.dtype().size()..][..out.len()]);
            Ok(())
        })
    }

    /// Lets go of a column.
    #[napi]
    pub fn release(&mut self, env: &Env, column: u32) -> Result<()> {
        call(env, |_| deckle_array::Owned::nulls(0).map(|none| self.0.columns[column as usize].values = none))
    }

    /// Lets go of everything, without waiting for the collector.
    #[napi]
    pub fn close(&mut self) {
        self.0 = Answer { len: 0, columns: Vec::new(), place: None };
    }
}
