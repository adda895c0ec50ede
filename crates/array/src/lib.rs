//! What every kernel stands on: dtypes, borrowed layouts, memory, errors and threads.
//!
//! Inputs are borrowed from JavaScript, where another thread may write them, so kernels index with
//! bounds checks: data that changes underfoot gives a wrong answer or a panic, never a wild access.

mod array;
pub mod bits;
pub mod convert;
mod data;
mod error;
mod heap;
mod ids;
mod number;
pub mod parallel;
mod placement;
mod pool;
mod scratch;
mod shelf;
pub mod simd;
pub mod spans;
mod strided;
pub mod take;

pub use array::{Array, Bounds, Item, Layout, Sequence};
pub use data::{DType, Data, DataMut, Element};
pub use error::{Code, Error, MAX_ROWS, Result, check_rows};
pub use heap::{Arena, Heap};
pub use ids::{Buckets, Id};
pub use number::Number;
pub use scratch::{Scratch, advise_huge_pages};
pub use strided::Strided;
