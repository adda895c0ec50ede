//! Single values as text: reading numbers and dates as people write them, and writing any value.

pub mod column;
mod date;
mod facts;
mod format;
mod number;
mod packed;

pub use date::{DayOrder, push_date};
pub use facts::{Context, Facts, Kind, Verdict};
pub use format::{Formatter, push_float, push_number};
