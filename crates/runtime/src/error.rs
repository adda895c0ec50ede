//! Errors that cross to JavaScript with a code, and with fields that say where they arose.

/// The part of an error's `code` that follows `ERR_DECKLE_`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Type,
    Shape,
    Range,
    Key,
    Parse,
    Limit,
    Memory,
    Unsupported,
    Internal,
    /// The operating system refused a call. It becomes an error as Node's own are.
    System,
}

/// What is known of an error besides its message.
#[derive(Clone, Debug, Default)]
pub struct Details {
    pub file: Option<String>,
    pub line: Option<u64>,
    /// The position of the value at fault within its batch, until that is turned into a line.
    pub row: Option<usize>,
    pub column: Option<String>,
    /// The text of the cell at fault, by which its line can be found again.
    pub cell: Option<Vec<u8>>,
    /// The name of a query's step.
    pub step: Option<String>,
    /// The option that would settle it. A message spells it as "the option `name`".
    pub option: Option<&'static str>,
    /// Whether the request is at fault, and not the data.
    pub is_usage: bool,
    /// Whether the data is at fault, though the code is one that the request usually causes.
    pub is_data: bool,
    /// The system's number for the cause, and the call that failed.
    pub system: Option<(i32, &'static str)>,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub code: Code,
    pub message: String,
    pub details: Option<Box<Details>>,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    #[cold]
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), details: None }
    }

    /// The error of a system call, or the error of ours that an `io::Error` carried through a library.
    pub fn system(cause: std::io::Error, call: &'static str) -> Self {
        match (cause.raw_os_error(), cause.downcast::<Self>()) {
            (_, Ok(own)) => own,
            (Some(number), Err(cause)) => {
                Self::new(Code::System, cause.to_string()).with(|it| it.system = Some((number, call)))
            }
            (None, Err(cause)) => Self::new(Code::Parse, cause.to_string()),
        }
    }

    pub fn with(mut self, change: impl FnOnce(&mut Details)) -> Self {
        change(self.details.get_or_insert_default());
        self
    }

    /// One of the details.
    pub fn detail<'a, T>(&'a self, pick: impl FnOnce(&'a Details) -> Option<T>) -> Option<T> {
        self.details.as_deref().and_then(pick)
    }

    /// The same error, with some words before its message.
    pub fn prefixed(self, prefix: &str) -> Self {
        Self { message: format!("{prefix}{}", self.message), ..self }
    }

    /// Names the file that the error is about, unless one is named already.
    pub fn in_file(self, name: &str) -> Self {
        if self.detail(|it| it.file.as_ref()).is_some() {
            return self;
        }
        let is_placed = ["line ", "byte ", "row "].iter().any(|word| {
            self.message
                .strip_prefix(word)
                .is_some_and(|rest| rest.starts_with(|it: char| it.is_ascii_digit()))
        });
        let error = if self.code == Code::System {
            self
        } else {
            self.prefixed(&format!("{name}{} ", if is_placed { ',' } else { ':' }))
        };
        error.with(|it| it.file = Some(name.into()))
    }

    /// Marks the error as one in the request.
    pub fn as_usage(self) -> Self {
        self.with(|it| it.is_usage = true)
    }

    /// The error for a panic, which is a bug.
    pub fn from_panic(panic: &(dyn std::any::Any + Send)) -> Self {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        let cause = cause.unwrap_or("no reason given");
        Self::new(Code::Internal, format!("a kernel failed ({cause}); please report this"))
    }
}

impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

/// A coded error: `error!(Range, "position {at} is outside")`.
#[macro_export]
macro_rules! error {
    ($code:ident, $($message:tt)+) => {
        $crate::Error::new($crate::Code::$code, format!($($message)+))
    };
}

/// Returns early with an [`error!`].
#[macro_export]
macro_rules! fail {
    ($code:ident, $($message:tt)+) => {
        return Err($crate::error!($code, $($message)+))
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
