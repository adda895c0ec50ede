//! What every kernel runs on: threads, working memory, vector instructions and errors.

mod affinity;
mod buffer_cache;
pub mod contain;
mod error;
pub mod parallel;
mod pool;
mod scratch;
pub mod simd;

pub use error::{Code, Details, Error, MAX_ROWS, Result, check_rows};
pub use pool::lock;
pub use scratch::{Scratch, advise_huge_pages, check_headroom, prepare_for_pieces};
