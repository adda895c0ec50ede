//! Numbers and dates as text. Files and expressions read and write them alike.

pub mod civil;
mod date;
mod digits;
pub mod number;

pub use date::{DAY, DayOrder, push_date, push_millis, read_instant};
pub use digits::{push_float, push_number, push_numbers};
