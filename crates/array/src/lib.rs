//! The array model: dtypes, layouts, and the heaps that results are allocated in.
//!
//! Inputs are borrowed from JavaScript, where another thread may write them, so kernels index with
//! bounds checks: data that changes underfoot gives a wrong answer or a panic, never a wild access.

mod array;
pub mod bits;
pub mod convert;
mod data;
mod heap;
mod ids;
mod number;
pub mod spans;
mod strided;
pub mod take;

pub use array::{Array, Bounds, Item, Layout, Sequence};
pub use data::{DType, Data, DataMut, Element};
pub use heap::{Arena, Heap};
pub use ids::{Buckets, Id};
pub use number::Number;
pub use strided::Strided;
