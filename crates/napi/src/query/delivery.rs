//! Columns on their way to JavaScript. Large ones are copied a part at a time, so that the event loop can turn.

use deckle_array::Owned;
use deckle_io::arrow::Stated;
use deckle_runtime::fail;
use deckle_table::{Answer, Outcome, Values};
use napi::bindgen_prelude::External;
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::call;
use crate::typed::Out;
use crate::wire::{Flat, Word, flatten, send, tight};

#[napi]
pub struct Delivery(pub(crate) Answer, Vec<Owned>);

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
        // Each column lets go of its parts before the next is joined.
        let build = |column: &mut Outcome| {
            let values = std::mem::replace(&mut column.values, Values::Parts(Vec::new()));
            let built = match values {
                Values::Ready(values) => values,
                _ => Owned::build(|heap| values.copy(heap))?,
            };
            built.derive(|values, heap| tight(values, heap))
        };
        let arrays = answer.columns.iter_mut().map(build).collect::<deckle_runtime::Result<_>>()?;
        Ok(Self(answer, arrays))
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
        let columns = self.0.columns.iter().zip(&self.1).map(|(it, values)| DeliveredColumn {
            name: it.name.clone(),
            weight: values.get().weight() as f64,
            is_plain: it.is_plain,
            stated: it.stated.clone().map(External::new),
        });
        columns.collect()
    }

    /// The layout of a column. Unless `is_filled`, its buffers are left for `fill`.
    #[napi]
    pub fn layout<'env>(&self, env: &'env Env, column: u32, is_filled: bool) -> Result<Flat<'env>> {
        call(env, |heap| send(self.1[column as usize].get(), heap, is_filled))
    }

    /// Copies the part of a buffer that starts at some value. `word` is the buffer's place in the layout.
    #[napi]
    pub fn fill(&self, env: &Env, column: u32, word: u32, start: f64, out: Out<'_>) -> Result<()> {
        call(env, |_| {
            let mut words = Vec::new();
            flatten(self.1[column as usize].get(), &mut words);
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
        call(env, |_| Owned::nulls(0).map(|none| self.1[column as usize] = none))
    }

    /// Lets go of everything, without waiting for the collector.
    #[napi]
    pub fn close(&mut self) {
        *self = Self(Answer { len: 0, columns: Vec::new(), place: None }, Vec::new());
    }
}
