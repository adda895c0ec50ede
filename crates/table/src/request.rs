//! What a caller asks for.

use std::rc::Rc;
use std::sync::Arc;

use deckle_array::Owned;
use deckle_io::arrow::Stated;
use deckle_io::cells::Type;
use deckle_io::{File, Warn};
use deckle_runtime::Result;

#[derive(Clone)]
pub struct Query {
    pub source: Source,
    pub steps: Vec<Step>,
}

#[derive(Clone)]
pub enum Source {
    Files(Files),
    Memory(Memory),
}

#[derive(Clone)]
pub struct Member {
    pub file: Arc<File>,
    /// The `key=value` parts of its path.
    pub partitions: Vec<(String, Option<String>)>,
}

/// One file or more, read as one table.
#[derive(Clone)]
pub struct Files {
    pub members: Vec<Member>,
    /// The type of a column, or with no name that of all the others.
    pub types: Vec<(Option<String>, Type)>,
    /// The columns that are wanted, if not all.
    pub columns: Option<Vec<String>>,
    /// All the keys of a JSON file, if an earlier pass found them.
    pub scanned: Option<Vec<String>>,
    /// Whether the items of a JSON file are wanted whole, as one column.
    pub is_items: bool,
    /// Whether the files are read just once, in batches of a few megabytes, as `readBatches` reads them.
    pub is_batched: bool,
}

/// Gives the next rows of the named columns, as tuples, or `None` at the end.
pub type Table = Rc<dyn Fn(&[String]) -> Result<Option<Owned>>>;

/// Columns that the caller holds. There is at least one batch.
#[derive(Clone)]
pub struct Memory {
    pub columns: Vec<(String, Option<Stated>)>,
    pub next: Table,
    /// Whether asking for a batch may have to wait for the result of the one before.
    pub is_live: bool,
    /// Whether `next` gives all the rows, each time that it is called, and copies nothing.
    pub is_whole: bool,
    /// The name of the file that they were read from, if any, and whether it held an array with no names.
    pub file: Option<String>,
    pub is_array: bool,
}

/// An expression as UTF-16, and the name of its result.
#[derive(Clone)]
pub struct Assignment {
    pub name: Option<String>,
    pub text: Vec<u16>,
}

/// What an expression may use besides columns.
#[derive(Clone)]
pub enum Variable {
    Number(f64),
    /// An array of one item.
    Scalar(Owned),
    /// An item for each row.
    Rows(Owned),
}

#[derive(Clone, Copy, PartialEq)]
pub enum How {
    Inner,
    Left,
    Outer,
    Semi,
    Anti,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Validation {
    ManyToOne,
    OneToOne,
}

#[derive(Clone)]
pub struct Join {
    pub other: Query,
    /// Each left key, and the right one if it has another name.
    pub on: Vec<(String, Option<String>)>,
    pub how: How,
    pub nulls_equal: bool,
    pub validation: Option<Validation>,
    pub asof: Option<AsOf>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Backward,
    Forward,
    Nearest,
}

/// How far apart two values may be. For dates it is in milliseconds.
#[derive(Clone, Copy)]
pub struct Distance {
    pub size: f64,
    /// Whether it was given with a unit of time.
    pub is_duration: bool,
}

/// Matches each row with the one partner that is next to it by some column.
#[derive(Clone)]
pub struct AsOf {
    pub on: (String, Option<String>),
    pub direction: Direction,
    pub tolerance: Option<Distance>,
}

/// The rows that an aggregate of a window covers.
#[derive(Clone, Copy)]
pub enum Frame {
    Group,
    /// So many rows, up to this one.
    Rows(u64),
    Range(Distance),
}

#[derive(Clone)]
pub struct Window {
    pub columns: Vec<Assignment>,
    pub by: Vec<String>,
    pub order: Vec<String>,
    pub frame: Frame,
}

#[derive(Clone, Copy)]
pub enum Operation {
    Union,
    Intersection,
    Difference,
    Exclusive,
}

#[derive(Clone)]
pub enum Step {
    Filter(Vec<u16>, Vec<(String, Variable)>),
    Apply(Vec<Assignment>, Vec<(String, Variable)>),
    /// An assignment with no name is the name of a column.
    Select(Vec<Assignment>),
    Drop(Vec<String>),
    /// With no aggregates, the rows are counted.
    Group {
        by: Vec<String>,
        aggregates: Option<Vec<Assignment>>,
        is_sorted: bool,
    },
    Unique {
        on: Option<Vec<String>>,
        is_sorted: bool,
        is_counted: bool,
    },
    Sort {
        by: Option<Vec<String>>,
        is_descending: bool,
    },
    Head {
        count: u64,
        per: Vec<String>,
    },
    Join(Box<Join>),
    Window(Window),
    Pivot {
        rows: Vec<String>,
        columns: Vec<String>,
        value: Vec<u16>,
    },
    Explode(Vec<String>),
    Diff(Box<Query>, Vec<String>),
    /// Looks each row up in `keys`. `is_bare` gives only the positions, as for an array.
    Find {
        keys: Box<Query>,
        on: Option<Vec<String>>,
        is_all: bool,
        is_bare: bool,
    },
    Set(Operation, Vec<Query>),
}

impl Query {
    /// Its source, and those of the other tables that it uses.
    pub(crate) fn sources(&self) -> Vec<&Source> {
        let others = self.steps.iter().flat_map(|step| match step {
            Step::Join(join) => std::slice::from_ref(&join.other),
            Step::Find { keys: other, .. } | Step::Diff(other, _) => std::slice::from_ref(&**other),
            Step::Set(_, others) => others,
            _ => &[],
        });
        std::iter::once(&self.source).chain(others.flat_map(Self::sources)).collect()
    }
}

impl Source {
    /// The files, if all of them can be read again.
    pub(crate) fn stored(&self) -> Option<&Files> {
        let Self::Files(files) = self else { return None };
        files.members.iter().all(|it| it.file.size().is_some()).then_some(files)
    }
}

impl Step {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Filter(..) => "filter",
            Self::Apply(..) => "apply",
            Self::Select(_) => "select",
            Self::Drop(_) => "drop",
            Self::Group { .. } => "group",
            Self::Unique { .. } => "unique",
            Self::Sort { .. } => "sort",
            Self::Head { .. } => "head",
            Self::Join(_) => "join",
            Self::Window(_) => "window",
            Self::Pivot { .. } => "pivot",
            Self::Explode(_) => "explode",
            Self::Diff(..) => "diff",
            Self::Find { .. } => "find",
            Self::Set(..) => "set",
        }
    }
}

/// How far a pass over a source, or the writing of a result, has come.
pub struct Progress {
    /// The file that is being read, or `None` for the result.
    pub file: Option<String>,
    pub bytes: u64,
    pub total_bytes: Option<u64>,
    pub rows: u64,
}

pub type Report = Arc<dyn Fn(Progress) -> Result<()> + Send + Sync>;

/// Who runs a query, and how they are told of it.
#[derive(Clone)]
pub struct Session {
    /// Whether names come from a command line, where `a,b` is a list and `a=b` a pair.
    pub is_command: bool,
    pub report: Option<Report>,
    pub warn: Warn,
}
