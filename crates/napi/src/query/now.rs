//! A query that runs on the calling thread. It reads its tables in place, and writes its result where it will be read.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use deckle_array::{Arena, Owned};
use deckle_io::arrow::Stated;
use deckle_table::{Outcome, Values};
use napi::bindgen_prelude::{External, FnArgs, FromNapiValue, Function};
use napi::{Env, Result, sys};
use napi_derive::napi;

use super::job::{Caller, session};
use super::line::Line;
use super::request::{Feed, QueryRequest};
use crate::call::{call, internal};
use crate::typed::Typed;
use crate::wire::{Flat, Word, flatten, read_wire, send, tight};

/// A layout, and the typed arrays that it borrows.
pub struct Lent(deckle_array::Array<'static>, Vec<Typed<'static>>);

impl FromNapiValue for Lent {
    unsafe fn from_napi_value(env: sys::napi_env, value: sys::napi_value) -> Result<Self> {
        let mut buffers = Vec::new();
        // SAFETY: the same contract.
        Ok(Self(unsafe { read_wire(env, value, Some(&mut buffers)) }?, buffers))
    }
}

type Described<'env> = (String, Flat<'env>, bool, Option<External<Stated>>);

/// The rows of a query whose sources are all in memory, and for each column its name, its layout, whether it was asked
/// for as a plain array, and its stated type.
///
/// `rows` may run the user's getters, so it lends no buffer of the user's if a later call could.
#[napi(
    ts_args_type = "request: QueryRequest, rows: (id: number, names: string[]) => Wire, isPositions: boolean",
    ts_return_type = "[number, [string, unknown[], boolean, object | null][]]"
)]
pub fn collect_now<'env>(
    env: &'env Env,
    request: QueryRequest,
    rows: Function<'static, FnArgs<(u32, Vec<String>)>, Lent>,
    is_positions: bool,
) -> Result<(f64, Vec<Described<'env>>)> {
    let (line, lent) = (Arc::new(Line::default()), Rc::new(RefCell::new(HashMap::new())));
    let known = Rc::clone(&lent);
    let feed: Feed = Rc::new(move |id, names| {
        let Lent(array, buffers) = rows.call((id, names.to_vec()).into()).map_err(internal)?;
        known.borrow_mut().extend(buffers.into_iter().map(|it| (it.data.bytes().as_ptr(), it)));
        // SAFETY: the handles of this call keep the buffers alive, and nothing can detach them meanwhile. The query
        // and its result are dropped before the call returns.
        Ok(Some(unsafe { Owned::lent(array) }))
    });
    let session = session(&line, Caller { is_command: false, wants_progress: false });
    call(env, |heap| {
        let answer = deckle_table::collect(request.build(&line, &feed)?, session, is_positions)?;
        let built = Values::build(&Vec::from_iter(answer.columns.iter().map(|it| &it.values)), heap)?;
        let column = |(Outcome { name, stated, is_plain, .. }, values): (&Outcome, _)| {
            let (arena, mut words) = (Arena::default(), Vec::new());
            let array = tight(values, &arena)?;
            flatten(&array, &mut words);
            for word in words {
                if let Word::Buffer(data) = word {
                    lent.borrow()
                        .get(&data.bytes().as_ptr())
                        .into_iter()
                        .for_each(|&typed| heap.adopt(typed));
                }
            }
            Ok((name.clone(), send(&array, heap, true)?, *is_plain, stated.clone().map(External::new)))
        };
        Ok((
            answer.len as f64,
            answer.columns.iter().zip(&built).map(column).collect::<deckle_runtime::Result<_>>()?,
        ))
    })
}
