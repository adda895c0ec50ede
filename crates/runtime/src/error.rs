//! Errors that cross to JavaScript with a code.

/// The part of an error's `code` that follows `ERR_DECKLE_`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Type,
    Shape,
    Range,
    Parse,
    Limit,
    Memory,
    Internal,
}

#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub code: Code,
    pub message: String,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Returns early with a coded error: `fail!(Range, "position {at} is outside")`.
#[macro_export]
macro_rules! fail {
    ($code:ident, $($message:tt)+) => {
        return Err($crate::Error { code: $crate::Code::$code, message: format!($($message)+) })
    };
}

/// Positions and offsets are `int32`, as in Arrow.
pub const MAX_ROWS: usize = i32::MAX as usize;

/// Refuses a result whose positions would not fit `int32`. `unit` names what is counted.
pub fn check_rows(rows: u64, unit: &str) -> Result<usize> {
    if rows > MAX_ROWS as u64 {
        fail!(Limit, "the result would have {rows} {unit}; the limit is {MAX_ROWS}");
    }
    Ok(rows as usize)
}
