//! What every kernel runs on: threads, working memory, vector instructions and errors.

mod buffer_cache;
mod error;
pub mod parallel;
mod placement;
mod pool;
mod scratch;
pub mod simd;

pub use error::{Code, Error, MAX_ROWS, Result, check_rows};
pub use scratch::{Scratch, advise_huge_pages};
