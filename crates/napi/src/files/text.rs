//! Delimited text and JSON.

use deckle_io::json::{self, Framing};
use deckle_io::text::{self, Window, decoder, dialect, split, write};
use napi::bindgen_prelude::Either3;
use napi::{Env, Result};
use napi_derive::napi;

use super::tree::{Flat, labelled, reply};
use crate::call::call;
use crate::typed::Bytes;
use crate::wire::Wire;

/// Where some text stands in its file.
#[napi(object)]
pub struct TextPlace {
    pub line: f64,
    pub column: f64,
    pub newline: u8,
    pub is_last: bool,
}

#[napi(object)]
pub struct TextDialect {
    pub delimiter: u8,
    pub first: Vec<String>,
    pub first_at: u32,
    pub data_at: u32,
    pub skipped: u32,
    pub quotes_all: bool,
    pub decimal: Option<u8>,
    pub first_is_numeric: bool,
}

impl TextPlace {
    fn of<'a>(&self, text: &'a [u8]) -> Window<'a> {
        Window { text, line: self.line as u64, newline: self.newline, is_last: self.is_last }
    }
}

#[napi]
pub struct Transcoder(decoder::Decoder);

#[napi]
impl Transcoder {
    #[napi(constructor)]
    pub fn new(env: &Env, label: String) -> Result<Self> {
        call(env, |_| decoder::Decoder::new(&label).map(Self))
    }

    /// The text up to the first malformed sequence, and whether there was none.
    #[napi]
    pub fn decode<'env>(
        &mut self,
        env: &'env Env,
        bytes: Bytes<'_>,
        last: bool,
    ) -> Result<(Bytes<'env>, bool)> {
        call(env, |heap| {
            let (text, is_whole) = self.0.decode(&bytes, last, heap)?;
            Ok((heap.slice(text)?, is_whole))
        })
    }
}

#[napi]
pub fn encoding_name(label: String) -> Option<String> {
    decoder::standard_name(&label)
}

#[napi]
pub fn valid_prefix(bytes: Bytes<'_>) -> u32 {
    decoder::valid_prefix(&bytes) as u32
}

#[napi]
pub fn count_byte(bytes: Bytes<'_>, byte: u8) -> f64 {
    text::count(&bytes, byte) as f64
}

#[napi]
pub fn detect_dialect(
    env: &Env,
    text: Bytes<'_>,
    place: TextPlace,
    delimiter: Option<u8>,
    usual: u8,
    header: bool,
    find_title: bool,
) -> Result<Option<TextDialect>> {
    call(env, |_| {
        let found =
            dialect::detect(place.of(&text), &dialect::Hints { delimiter, usual, header, find_title });
        if found.as_ref().is_some_and(|it| it.first.len() > deckle_io::MAX_COLUMNS) {
            deckle_array::fail!(Limit, "the table has more than {} columns", deckle_io::MAX_COLUMNS);
        }
        Ok(found.map(|it| TextDialect {
            delimiter: it.delimiter,
            first: it.first,
            first_at: it.first_at as u32,
            data_at: it.data_at as u32,
            skipped: it.skipped as u32,
            quotes_all: it.quotes_all,
            decimal: it.decimal,
            first_is_numeric: it.first_is_numeric,
        }))
    })
}

/// The bytes consumed, and a table of the wanted columns.
#[napi(ts_return_type = "unknown[]")]
pub fn split_records<'env>(
    env: &'env Env,
    text: Bytes<'_>,
    place: TextPlace,
    delimiter: u8,
    wanted: Bytes<'_>,
    quotes_all: bool,
) -> Result<Flat<'env>> {
    call(env, |heap| {
        let layout = split::Layout { delimiter, wanted: &wanted, quotes_all };
        let (table, consumed) = split::split(place.of(&text), &layout, heap)?;
        reply(consumed as f64, &[table], heap)
    })
}

#[napi]
pub fn line_of_record(
    env: &Env,
    text: Bytes<'_>,
    place: TextPlace,
    delimiter: u8,
    wanted: Bytes<'_>,
    quotes_all: bool,
    row: u32,
) -> Result<f64> {
    let layout = split::Layout { delimiter, wanted: &wanted, quotes_all };
    call(env, |_| Ok(split::line_of(place.of(&text), &layout, row as usize) as f64))
}

/// The text, then the row and column of the first cell that a spreadsheet would run, if there is one.
#[napi(ts_return_type = "[Uint8Array, number?, number?]")]
pub fn format_records<'env>(
    env: &'env Env,
    table: Wire<'_>,
    labels: Vec<String>,
    delimiter: u8,
    decimal: u8,
    guard: bool,
) -> Result<Flat<'env>> {
    call(env, |heap| {
        let written =
            write::rows(&labelled(table, labels), &write::Style { delimiter, decimal, guard }, heap)?;
        let place = written.formula.into_iter().flat_map(<[usize; 2]>::from).map(|at| Either3::A(at as f64));
        Ok([Either3::C(heap.typed(deckle_array::Data::U8(written.bytes))?)]
            .into_iter()
            .chain(place)
            .collect())
    })
}

/// The bytes consumed, and the items of each piece.
#[napi(ts_return_type = "unknown[]")]
pub fn split_json<'env>(
    env: &'env Env,
    text: Bytes<'_>,
    place: TextPlace,
    #[napi(ts_arg_type = "'values' | 'firstItems' | 'laterItems'")] framing: String,
) -> Result<Flat<'env>> {
    let framing = match framing.as_str() {
        "firstItems" => Framing::FirstItems,
        "laterItems" => Framing::LaterItems,
        _ => Framing::Values,
    };
    call(env, |heap| {
        let (pieces, consumed) = json::split(place.of(&text), place.column as usize, framing, heap)?;
        reply(consumed as f64, &pieces, heap)
    })
}

#[napi]
pub fn format_json<'env>(
    env: &'env Env,
    items: Wire<'_>,
    labels: Vec<String>,
    before: String,
    after: String,
) -> Result<Bytes<'env>> {
    call(env, |heap| {
        heap.slice(json::items(&labelled(items, labels), before.as_bytes(), after.as_bytes(), heap)?)
    })
}
