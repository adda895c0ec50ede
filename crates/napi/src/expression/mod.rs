//! Parsing and running expressions, and lining up the lists that they run on.

mod request;

use deckle_array::{Arena, Bounds};
use deckle_compute::expression::{self, Script, Type, lists};
use napi::bindgen_prelude::{Either, Utf16String};
use napi::{Env, Result};
use napi_derive::napi;

use self::request::{Buffers, Request};
use crate::call::{call, internal};
use crate::typed::{self, Bytes, Float64s, Int32s, Slice, Typed};

type Words<'env> = Slice<'env, u32>;

#[napi(object, object_from_js = false)]
pub struct ParsedExpression<'env> {
    #[napi(ts_type = "Uint32Array")]
    pub script: Words<'env>,
    pub names: Vec<Utf16String>,
    pub texts: Vec<Utf16String>,
    pub strict: Vec<bool>,
}

#[napi]
pub fn parse_expression<'env>(
    env: &'env Env,
    text: Utf16String,
    is_written: bool,
) -> Result<ParsedExpression<'env>> {
    call(env, |heap| {
        let parsed = expression::parse(&text, is_written)?;
        let strings = |all: Vec<Vec<u16>>| all.into_iter().map(Utf16String::from).collect();
        let (names, texts) = (strings(parsed.names), strings(parsed.texts));
        Ok(ParsedExpression { script: heap.slice(&parsed.words)?, names, texts, strict: parsed.strict })
    })
}

/// The message for a variable that is not among those given.
#[napi(ts_args_type = "script: Uint32Array, index: number, name: string, given: string[]")]
pub fn unknown_variable(
    env: &Env,
    script: Words<'_>,
    index: u32,
    name: String,
    given: Vec<String>,
) -> Result<String> {
    call(env, |_| Ok(Script::new(&script).unknown_variable(index, &name, &given)))
}

/// The value of a script that is one function of one or two numbers.
#[napi(ts_args_type = "script: Uint32Array, a: number, b: number")]
pub fn evaluate_numbers(env: &Env, script: Words<'_>, a: f64, b: f64) -> Result<Option<f64>> {
    call(env, |_| Ok(expression::on_numbers(Script::new(&script), a, b)))
}

/// A result that a typed array alone does not describe.
#[napi(object, object_from_js = false)]
pub struct Evaluated<'env> {
    pub dtype: u32,
    pub data: Typed<'env>,
    pub offsets: Option<Int32s<'env>>,
    /// The offsets of the lists that `split` gives. The validity is then theirs.
    pub lists: Option<Int32s<'env>>,
    pub validity: Option<Bytes<'env>>,
}

#[napi(
    ts_args_type = "script: Uint32Array, numbers: Float64Array, buffers: readonly Typed[]",
    ts_return_type = "Typed | Evaluated"
)]
pub fn evaluate_expression<'env>(
    env: &'env Env,
    script: Words<'_>,
    numbers: Float64s<'_>,
    buffers: Buffers<'_>,
) -> Result<Either<Typed<'env>, Evaluated<'env>>> {
    call(env, |heap| {
        let outcome = Request::new(&numbers, &buffers.0).job(Script::new(&script)).run(heap)?;
        let data = heap.typed(outcome.data)?;
        if matches!(outcome.ty, Type::Real(_)) && outcome.validity.is_none() {
            return Ok(Either::A(data));
        }
        Ok(Either::B(Evaluated {
            dtype: Type::ALL.iter().position(|&ty| ty == outcome.ty).expect("a listed type") as u32,
            data,
            offsets: outcome.offsets.map(|offsets| heap.slice(offsets)).transpose()?,
            lists: outcome.lists.map(|lists| heap.slice(lists)).transpose()?,
            validity: outcome.validity.map(|validity| heap.slice(validity)).transpose()?,
        }))
    })
}

/// As `evaluate_expression`, where the request ends with the operand to write the result to.
#[napi(
    ts_args_type = "script: Uint32Array, numbers: Float64Array, buffers: readonly Typed[], isClamped: boolean"
)]
pub fn evaluate_into(
    env: &Env,
    script: Words<'_>,
    numbers: Float64s<'_>,
    buffers: Buffers<'_>,
    is_clamped: bool,
) -> Result<()> {
    call(env, |_| {
        let spare = Arena::default();
        let mut request = Request::new(&numbers, &buffers.0);
        let mut job = request.job(Script::new(&script));
        let (mut target, out) = request.target(job.frame.shape.len(), is_clamped);
        let range = job.release(&mut target, out.data.bytes(), &spare)?;
        // SAFETY: the handle is an argument of this call.
        let (_, start, _) = unsafe { typed::elements(env.raw(), out.handle) }.map_err(internal)?;
        // SAFETY: `release` checked that the range is inside the array, and left the job no borrow of it.
        let bytes = unsafe { std::slice::from_raw_parts_mut(start.add(range.start), range.len()) };
        job.run_into(target, bytes, &spare)
    })
}

/// One operand at one level: lists that `offsets` or else `size` bounds, or with neither, values.
#[napi(object, object_to_js = false)]
pub struct ListPart<'env> {
    pub offsets: Option<Int32s<'env>>,
    pub size: Option<i64>,
    pub validity: Option<Bytes<'env>>,
    pub is_strict: bool,
}

impl<'env> ListPart<'env> {
    fn part(&self) -> lists::Part<'env> {
        let offsets = self.offsets.map(|offsets| Bounds::Offsets(offsets.values()));
        let bounds = offsets.or(self.size.map(|size| Bounds::Fixed(size as usize)));
        lists::Part { bounds, validity: self.validity.map(Slice::values), is_strict: self.is_strict }
    }
}

#[napi(object, object_from_js = false)]
pub struct MergedLists<'env> {
    pub offsets: Int32s<'env>,
    pub validity: Bytes<'env>,
}

/// The first position where the lists differ in length, or -1.
#[napi]
pub fn first_list_mismatch(env: &Env, parts: Vec<ListPart<'_>>, length: i64) -> Result<i64> {
    let parts: Vec<_> = parts.iter().map(ListPart::part).collect();
    call(env, |_| Ok(lists::first_mismatch(&parts, length as usize)?.map_or(-1, |at| at as i64)))
}

#[napi]
pub fn merge_lists<'env>(env: &'env Env, parts: Vec<ListPart<'_>>, length: i64) -> Result<MergedLists<'env>> {
    let parts: Vec<_> = parts.iter().map(ListPart::part).collect();
    call(env, |heap| {
        let (offsets, validity) = lists::merge(&parts, length as usize, heap)?;
        Ok(MergedLists { offsets: heap.slice(offsets)?, validity: heap.slice(validity)? })
    })
}

/// Where the items under merged lists lie among those of one part.
#[napi]
pub fn merged_positions<'env>(
    env: &'env Env,
    part: ListPart<'_>,
    offsets: Int32s<'_>,
) -> Result<Int32s<'env>> {
    let part = part.part();
    call(env, |heap| {
        heap.slice(lists::positions(part.bounds.expect("lists"), part.validity, &offsets, heap)?)
    })
}
