//! Single values as text: reading numbers and dates as people write them, and writing any value.

pub mod column;
mod converter;
mod decimal_marks;
mod exact;
mod facts;
mod format;
mod lenient;
mod packed;
mod types;

pub use column::Survey;
pub use converter::{Converter, Oddity, Spelling, Subject, out_of_turn};
use deckle_array::notation::number;
pub use deckle_array::notation::{
    DayOrder, push_date, push_float, push_millis, push_number, push_numbers, read_instant,
};
pub(crate) use exact::Digits;
pub use facts::{Context, Facts, Kind, Verdict};
pub use format::{Formatter, has_times};
pub use types::{Precision, Signature, Type};
