//! Delimited text and JSON.

use deckle_io::json::{self, Framing};
use deckle_io::text::{self, Syntax, Window, decoder, dialect, split, write};
use napi::{Env, Result};
use napi_derive::napi;

use super::tree::{Flat, labelled, reply};
use crate::call::{JsHeap, call};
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
pub struct TextSyntax {
    pub delimiter: u8,
    pub whitespace: bool,
    pub quote: Option<u8>,
    pub escape: Option<u8>,
    pub comment: String,
}

#[napi(object)]
pub struct DialectHints {
    pub syntax: TextSyntax,
    pub knows_delimiter: bool,
    pub usual: Option<u8>,
    pub header: bool,
    pub find_title: bool,
    pub row_names: Option<bool>,
}

#[napi(object)]
pub struct TextDialect {
    pub delimiter: u8,
    pub first: Vec<String>,
    pub first_at: u32,
    pub data_at: u32,
    pub quotes_all: bool,
    /// The facts of each column's first cells.
    pub columns: Vec<u32>,
    pub warnings: Vec<String>,
}

#[napi(object, object_to_js = false)]
pub struct RecordLayout<'env> {
    pub syntax: TextSyntax,
    pub wanted: Bytes<'env>,
    pub quotes_all: bool,
}

#[napi(object)]
pub struct TextStyle {
    pub delimiter: u8,
    pub decimal: u8,
    pub guard: bool,
    pub starts_file: bool,
}

impl From<TextSyntax> for Syntax {
    fn from(TextSyntax { delimiter, whitespace, quote, escape, comment }: TextSyntax) -> Self {
        Self { delimiter, whitespace, quote, escape, comment: comment.into_bytes() }
    }
}

impl<'env> From<RecordLayout<'env>> for split::Layout<'env> {
    fn from(RecordLayout { syntax, wanted, quotes_all }: RecordLayout<'env>) -> Self {
        Self { syntax: syntax.into(), wanted: wanted.values(), quotes_all }
    }
}

impl From<TextStyle> for write::Style {
    fn from(TextStyle { delimiter, decimal, guard, starts_file }: TextStyle) -> Self {
        Self { delimiter, decimal, guard, starts_file }
    }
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
    hints: DialectHints,
) -> Result<Option<TextDialect>> {
    let DialectHints { syntax, knows_delimiter, usual, header, find_title, row_names } = hints;
    let hints =
        dialect::Hints { syntax: syntax.into(), knows_delimiter, usual, header, find_title, row_names };
    call(env, |_| {
        Ok(dialect::detect(place.of(&text), &hints)?.map(|it| TextDialect {
            delimiter: it.syntax.delimiter,
            first: it.first,
            first_at: it.first_at as u32,
            data_at: it.data_at as u32,
            quotes_all: it.quotes_all,
            columns: it.columns.iter().map(|facts| facts.0).collect(),
            warnings: it.warnings,
        }))
    })
}

/// The bytes consumed and a table of the wanted columns, and then any warning.
#[napi(ts_return_type = "[unknown[], string | null]")]
pub fn split_records<'env>(
    env: &'env Env,
    text: Bytes<'_>,
    place: TextPlace,
    layout: RecordLayout<'_>,
) -> Result<(Flat<'env>, Option<String>)> {
    call(env, |heap| {
        let split = split::split(place.of(&text), &layout.into(), heap)?;
        Ok((reply(split.consumed as f64, &[split.table], heap)?, split.warning))
    })
}

#[napi]
pub fn line_of_record(
    env: &Env,
    text: Bytes<'_>,
    place: TextPlace,
    layout: RecordLayout<'_>,
    row: u32,
) -> Result<f64> {
    call(env, |_| Ok(split::line_of(place.of(&text), &layout.into(), row as usize) as f64))
}

/// Some text, and the row and column of the first cell that a spreadsheet would run.
#[napi(object, object_from_js = false)]
pub struct WrittenText<'env> {
    pub bytes: Bytes<'env>,
    pub formula: Option<(f64, f64)>,
}

fn written<'env>(text: write::Written<'_>, heap: &JsHeap<'env>) -> deckle_runtime::Result<WrittenText<'env>> {
    let formula = text.formula.map(|(row, column)| (row as f64, column as f64));
    Ok(WrittenText { bytes: heap.slice(text.bytes)?, formula })
}

#[napi]
pub fn format_header<'env>(
    env: &'env Env,
    names: Vec<String>,
    style: TextStyle,
) -> Result<WrittenText<'env>> {
    call(env, |heap| written(write::header(&names, &style.into(), heap)?, heap))
}

#[napi]
pub fn format_records<'env>(
    env: &'env Env,
    table: Wire<'_>,
    labels: Vec<String>,
    style: TextStyle,
) -> Result<WrittenText<'env>> {
    call(env, |heap| written(write::rows(&labelled(table, labels), &style.into(), heap)?, heap))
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
