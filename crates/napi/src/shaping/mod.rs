//! Rearranging arrays. An argument named for lists is a layout of which only the outer level is read.

pub mod arithmetic;
pub mod arrange;
pub mod mask;

use deckle_runtime::Result;

use crate::call::JsHeap;
use crate::typed::Int32s;

/// Two results as one JavaScript array.
fn both<'env>(heap: &JsHeap<'env>, pair: [&[i32]; 2]) -> Result<Vec<Int32s<'env>>> {
    pair.into_iter().map(|values| heap.slice(values)).collect()
}
