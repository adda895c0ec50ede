//! The array model: dtypes, layouts, logical types, and the heaps that results are allocated in.
//!
//! Inputs are borrowed from JavaScript, where another thread may write them, so kernels index with
//! bounds checks: data that changes underfoot gives a wrong answer or a panic, never a wild access.

mod array;
pub mod bits;
mod concatenate;
pub mod convert;
mod data;
mod gather;
mod heap;
mod ids;
pub mod notation;
mod number;
mod owned;
pub mod picking;
mod select;
mod show;
pub mod spans;
mod strided;
pub mod take;
mod texts;

pub use array::{Array, Bounds, Item, Layout, Logical, Sequence, Strings};
pub use concatenate::{Family, concatenate};
pub use data::{DType, Data, DataMut, Element};
pub use heap::{Arena, Heap};
pub use ids::{Buckets, Dealer, Id};
pub use number::Number;
pub use owned::Owned;
pub use show::show_text;
pub use strided::Strided;
pub use texts::Texts;
