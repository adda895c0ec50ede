//! A query as `packages/core/src/engine/run.ts` hands it over, already checked.

use std::rc::Rc;
use std::sync::Arc;

use deckle_array::Owned;
use deckle_io::arrow::Stated;
use deckle_io::cells::Type;
use deckle_runtime::{Result, error, fail};
use deckle_table::{
    AsOf, Assignment, Direction, Distance, Files, Frame, How, Join, Member, Memory, Operation, Query, Source,
    Step, Validation, Variable, Window,
};
use napi::bindgen_prelude::{External, FromNapiValue, Utf16String};
use napi::sys;
use napi_derive::napi;

use super::line::Line;
use crate::files::file::OpenFile;
use crate::wire::Wire;

/// What an object of the addon holds, taken along to another thread.
pub struct Shared<T>(T);

impl FromNapiValue for Shared<Stated> {
    unsafe fn from_napi_value(env: sys::napi_env, value: sys::napi_value) -> napi::Result<Self> {
        // SAFETY: the same contract.
        unsafe { <&External<Stated>>::from_napi_value(env, value) }.map(|it| Self(Stated::clone(it)))
    }
}

impl FromNapiValue for Shared<OpenFile> {
    unsafe fn from_napi_value(env: sys::napi_env, value: sys::napi_value) -> napi::Result<Self> {
        // SAFETY: the same contract.
        unsafe { <&OpenFile>::from_napi_value(env, value) }.map(|it| Self(it.clone()))
    }
}

/// A copy of a layout, or why there is none.
pub struct Copied(pub Result<Owned>);

impl FromNapiValue for Copied {
    unsafe fn from_napi_value(env: sys::napi_env, value: sys::napi_value) -> napi::Result<Self> {
        // SAFETY: the same contract.
        let Wire(array) = unsafe { Wire::from_napi_value(env, value) }?;
        let copy = std::panic::catch_unwind(|| Owned::copy_of(&array));
        Ok(Self(copy.unwrap_or_else(|panic| Err(deckle_runtime::Error::from_panic(&*panic)))))
    }
}

#[napi(object, object_to_js = false)]
pub struct Pair {
    pub name: Option<String>,
    pub value: Option<String>,
}

#[napi(object, object_to_js = false)]
pub struct MemberRequest {
    #[napi(ts_type = "OpenFile")]
    pub file: Shared<OpenFile>,
    pub partitions: Vec<Pair>,
}

#[napi(object, object_to_js = false)]
pub struct FilesRequest {
    pub members: Vec<MemberRequest>,
    pub types: Vec<Pair>,
    pub columns: Option<Vec<String>>,
    pub scanned: Option<Vec<String>>,
    pub is_items: Option<bool>,
    pub is_batched: Option<bool>,
}

#[napi(object, object_to_js = false)]
pub struct MemoryRequest {
    /// The number by which its rows are asked for.
    pub id: u32,
    pub names: Vec<String>,
    /// The stated type of each column, if any has one.
    #[napi(ts_type = "(object | undefined)[]")]
    pub stated: Option<Vec<Option<Shared<Stated>>>>,
    pub is_live: bool,
    pub is_whole: bool,
    pub is_array: bool,
    pub file: Option<String>,
}

#[napi(object, object_to_js = false)]
pub struct AssignmentRequest {
    pub name: Option<String>,
    pub text: Utf16String,
}

#[napi(object, object_to_js = false)]
pub struct VariableRequest {
    pub name: String,
    pub number: Option<f64>,
    pub scalar: Option<Copied>,
    pub rows: Option<Copied>,
}

/// One step, with the fields that its kind uses.
#[napi(object, object_to_js = false)]
pub struct StepRequest {
    pub kind: String,
    pub names: Option<Vec<String>>,
    pub assignments: Option<Vec<AssignmentRequest>>,
    pub variables: Option<Vec<VariableRequest>>,
    pub pairs: Option<Vec<Pair>>,
    pub others: Option<Vec<QueryRequest>>,
    pub count: Option<f64>,
    /// What a window is ordered by, or the columns of a pivot.
    pub more_names: Option<Vec<String>>,
    /// The range of a window, or the tolerance of an as-of join.
    pub distance: Option<f64>,
    pub is_duration: Option<bool>,
    pub asof: Option<Pair>,
    pub direction: Option<String>,
    /// The kind of a join, or the operation on sets.
    pub how: Option<String>,
    pub validate: Option<String>,
    pub is_sorted: Option<bool>,
    pub is_descending: Option<bool>,
    pub is_counted: Option<bool>,
    pub is_all: Option<bool>,
    pub is_bare: Option<bool>,
    pub nulls_equal: Option<bool>,
}

#[napi(object, object_to_js = false)]
pub struct QueryRequest {
    pub files: Option<FilesRequest>,
    pub memory: Option<MemoryRequest>,
    pub steps: Vec<StepRequest>,
}

/// Gives the next rows of some columns of the table with a number.
pub type Feed = Rc<dyn Fn(u32, &[String]) -> Result<Option<Owned>>>;

pub fn type_named(name: &str) -> Result<Type> {
    Type::named(name).ok_or_else(|| error!(Internal, "there is no type {name}"))
}

impl FilesRequest {
    fn build(self, line: &Arc<Line>) -> Result<Files> {
        let member = |MemberRequest { file: Shared(file), partitions }| Member {
            file: file.joined_to(line),
            partitions: partitions.into_iter().map(|it| (it.name.unwrap_or_default(), it.value)).collect(),
        };
        Ok(Files {
            members: self.members.into_iter().map(member).collect(),
            types: self
                .types
                .into_iter()
                .map(|it| Ok((it.name, type_named(&it.value.unwrap_or_default())?)))
                .collect::<Result<_>>()?,
            columns: self.columns,
            scanned: self.scanned,
            is_items: self.is_items == Some(true),
            is_batched: self.is_batched == Some(true),
        })
    }
}

impl VariableRequest {
    fn build(self) -> Result<(String, Variable)> {
        let value = match (self.scalar, self.rows) {
            (Some(scalar), _) => Variable::Scalar(scalar.0?),
            (_, Some(rows)) => Variable::Rows(rows.0?),
            _ => Variable::Number(self.number.unwrap_or(f64::NAN)),
        };
        Ok((self.name, value))
    }
}

impl StepRequest {
    fn build(self, line: &Arc<Line>, feed: &Feed) -> Result<Step> {
        let assignment = |it: AssignmentRequest| Assignment { name: it.name, text: it.text.to_vec() };
        let assignments: Option<Vec<_>> =
            self.assignments.map(|all| all.into_iter().map(assignment).collect());
        let variables =
            self.variables.into_iter().flatten().map(VariableRequest::build).collect::<Result<_>>()?;
        let mut others =
            self.others.into_iter().flatten().map(|it| it.build(line, feed)).collect::<Result<Vec<_>>>()?;
        let (names, is, how) =
            (self.names, |flag: Option<bool>| flag == Some(true), self.how.unwrap_or_default());
        let distance = self.distance.map(|size| Distance { size, is_duration: is(self.is_duration) });
        let direction = match self.direction.as_deref() {
            Some("forward") => Direction::Forward,
            Some("nearest") => Direction::Nearest,
            _ => Direction::Backward,
        };
        Ok(match &*self.kind {
            "window" => Step::Window(Window {
                columns: assignments.unwrap_or_default(),
                by: names.unwrap_or_default(),
                order: self.more_names.unwrap_or_default(),
                frame: self
                    .count
                    .map(|rows| Frame::Rows(rows as u64))
                    .or(distance.map(Frame::Range))
                    .unwrap_or(Frame::Group),
            }),
            "pivot" => Step::Pivot {
                rows: names.unwrap_or_default(),
                columns: self.more_names.unwrap_or_default(),
                value: assignments.unwrap_or_default().remove(0).text,
            },
            "explode" => Step::Explode(names.unwrap_or_default()),
            "diff" => Step::Diff(others.remove(0).into(), names.unwrap_or_default()),
            "filter" => Step::Filter(assignments.unwrap_or_default().remove(0).text, variables),
            "apply" => Step::Apply(assignments.unwrap_or_default(), variables),
            "select" => Step::Select(assignments.unwrap_or_default()),
            "drop" => Step::Drop(names.unwrap_or_default()),
            "group" => Step::Group {
                by: names.unwrap_or_default(),
                aggregates: assignments,
                is_sorted: is(self.is_sorted),
            },
            "unique" => {
                Step::Unique { on: names, is_sorted: is(self.is_sorted), is_counted: is(self.is_counted) }
            }
            "sort" => Step::Sort { by: names, is_descending: is(self.is_descending) },
            "head" => Step::Head { count: self.count.unwrap_or(0.0) as u64, per: names.unwrap_or_default() },
            "join" => Step::Join(Box::new(Join {
                other: others.remove(0),
                on: self
                    .pairs
                    .into_iter()
                    .flatten()
                    .map(|it| (it.name.unwrap_or_default(), it.value))
                    .collect(),
                how: match &*how {
                    "left" => How::Left,
                    "outer" => How::Outer,
                    "semi" => How::Semi,
                    "anti" => How::Anti,
                    _ => How::Inner,
                },
                nulls_equal: is(self.nulls_equal),
                asof: self.asof.map(|it| AsOf {
                    on: (it.name.unwrap_or_default(), it.value),
                    direction,
                    tolerance: distance,
                }),
                validation: self
                    .validate
                    .map(|it| if it == "1:1" { Validation::OneToOne } else { Validation::ManyToOne }),
            })),
            "find" => Step::Find {
                keys: others.remove(0).into(),
                on: names,
                is_all: is(self.is_all),
                is_bare: is(self.is_bare),
            },
            "set" => {
                let operation = match &*how {
                    "union" => Operation::Union,
                    "intersection" => Operation::Intersection,
                    "difference" => Operation::Difference,
                    _ => Operation::Exclusive,
                };
                Step::Set(operation, others)
            }
            other => fail!(Internal, "there is no step {other}"),
        })
    }
}

impl QueryRequest {
    pub fn build(self, line: &Arc<Line>, feed: &Feed) -> Result<Query> {
        let source = match (self.files, self.memory) {
            (Some(files), _) => Source::Files(files.build(line)?),
            (_, Some(MemoryRequest { id, names, stated, is_live, is_whole, file, is_array })) => {
                let stated =
                    stated.into_iter().flatten().map(|it| it.map(|it| it.0)).chain(std::iter::repeat(None));
                let (feed, columns) = (Rc::clone(feed), names.into_iter().zip(stated).collect());
                Source::Memory(Memory {
                    columns,
                    next: Rc::new(move |names| feed(id, names)),
                    is_live,
                    is_whole,
                    is_array,
                    file,
                })
            }
            _ => fail!(Internal, "a query has no source"),
        };
        Ok(Query {
            source,
            steps: self.steps.into_iter().map(|it| it.build(line, feed)).collect::<Result<_>>()?,
        })
    }
}
