//! An open file, and the types of cells.

use std::sync::{Arc, Mutex};

use deckle_array::Arena;
use deckle_io::cells::{Converter, Subject, Type};
use deckle_io::names::{self, Finder};
use deckle_io::{Compression, Feed, File, Format, Origin, ReadOptions, Sheet};
use deckle_runtime::{Error, lock};
use napi::{Env, Result};
use napi_derive::napi;

use crate::call::{JsHeap, call};
use crate::query::delivery::Delivery;
use crate::query::line::Line;
use crate::query::request::type_named;
use crate::typed::Bytes;
use crate::wire::{Flat, Wire, send_copy};

/// A file, and the options of `read`, which have been checked.
#[napi(object, object_to_js = false)]
pub struct OpenRequest {
    /// The number by which its warnings come, and by which its bytes are asked for if it has no path.
    pub id: u32,
    pub name: String,
    pub file: Option<String>,
    /// Whether its bytes are all at hand.
    pub is_bytes: bool,
    pub temp_dir: Option<String>,
    /// The format that its extension names.
    pub named: Option<String>,
    pub format: Option<String>,
    pub delimiter: Option<String>,
    pub encoding: Option<String>,
    pub decimal: Option<String>,
    pub header: Option<bool>,
    pub skip_rows: Option<f64>,
    pub sheet_name: Option<String>,
    pub sheet_at: Option<f64>,
    /// Whether a sheet's name may be its number from 1 instead.
    pub numbers_sheets: bool,
    pub date_order: Option<String>,
    pub null_values: Option<Vec<String>>,
    /// Empty if nothing quotes a cell.
    pub quote: Option<String>,
    pub escape: Option<String>,
    pub comment: Option<String>,
    pub row_names: Option<bool>,
    pub path: Option<String>,
}

#[napi(object, object_from_js = false)]
pub struct FileFacts {
    pub format: String,
    pub names: Option<Vec<String>>,
    #[napi(ts_type = "'gzip' | 'zstd'")]
    pub compression: Option<String>,
    pub is_text: bool,
    pub is_uniform: bool,
    pub is_one_value: bool,
    pub size: Option<f64>,
}

#[napi(object, object_from_js = false)]
pub struct FileDialect {
    pub encoding: Option<String>,
    pub delimiter: Option<String>,
    pub decimal: Option<String>,
    pub sheet: Option<String>,
    pub header_line: Option<f64>,
}

#[napi]
#[derive(Clone)]
pub struct OpenFile {
    id: u32,
    file: Arc<File>,
    /// The line of the latest job to use it.
    line: Arc<Mutex<Arc<Line>>>,
}

fn options_of(request: OpenRequest) -> ReadOptions {
    let byte = |text: String| text.bytes().next();
    let named = |name| if request.numbers_sheets { Sheet::NamedOrNumbered(name) } else { Sheet::Named(name) };
    ReadOptions {
        format: request.format.as_deref().and_then(Format::named),
        named: request.named.as_deref().and_then(Format::named),
        delimiter: request.delimiter,
        encoding: request.encoding,
        decimal: request.decimal.and_then(byte),
        lacks_header: request.header == Some(false),
        skip_rows: request.skip_rows.map(|it| it as u64),
        sheet: request.sheet_name.map(named).or(request.sheet_at.map(|at| Sheet::At(at as usize))),
        day_first: request.date_order.map(|order| order == "dmy"),
        null_values: request.null_values,
        quote: request.quote.map(byte),
        escape: request.escape.and_then(byte),
        comment: request.comment.unwrap_or_default(),
        row_names: request.row_names,
        path: request.path,
        temp_dir: request.temp_dir.map(Into::into),
    }
}

/// Some values as another type. `place` turns the row of an error into words.
fn converted<'env>(
    converter: &Converter,
    (column, name, ty): (Wire<'_>, &str, &str),
    heap: &JsHeap<'env>,
    place: impl FnOnce(Error) -> Error,
) -> deckle_runtime::Result<Flat<'env>> {
    let (arena, subject) = (Arena::default(), Subject { name, ..Subject::default() });
    send_copy(&converter.convert_in(&column.0, &type_named(ty)?, subject, &arena).map_err(place)?, heap)
}

fn counted(error: Error, unit: &str, first: usize) -> Error {
    error
        .detail(|it| it.row)
        .map_or(error.clone(), |row| error.prefixed(&format!("{unit} {}, ", first + row)))
}

impl OpenFile {
    pub fn open(request: OpenRequest, line: &Arc<Line>) -> deckle_runtime::Result<Self> {
        let (id, line) = (request.id, Arc::new(Mutex::new(Arc::clone(line))));
        let (asked, told) = (Arc::clone(&line), Arc::clone(&line));
        let feed: Feed = Box::new(move || {
            let line = Arc::clone(&lock(&asked));
            line.bytes(id)
        });
        let origin = match &request.file {
            Some(path) => Origin::Path(path.into()),
            None if request.is_bytes => Origin::Bytes(feed),
            None => Origin::Stream(feed),
        };
        let warn = Arc::new(move |message| lock(&lock(&told).warnings).push((Some(id), message)));
        Ok(Self {
            id,
            file: Arc::new(File::open(origin, request.name.clone(), options_of(request), warn)?),
            line,
        })
    }

    /// The file, which from now on asks and warns through another line.
    pub fn joined_to(&self, line: &Arc<Line>) -> Arc<File> {
        *lock(&self.line) = Arc::clone(line);
        Arc::clone(&self.file)
    }
}

#[napi]
impl OpenFile {
    #[napi]
    pub fn facts(&self) -> FileFacts {
        let file = &self.file;
        FileFacts {
            format: file.format.name().into(),
            names: file.names().map(<[_]>::to_vec),
            compression: file
                .compression()
                .map(|it| if it == Compression::Gzip { "gzip" } else { "zstd" }.into()),
            is_text: file.is_text(),
            is_uniform: file.is_uniform(),
            is_one_value: file.is_one_value(),
            size: file.size().map(|size| size as f64),
        }
    }

    #[napi]
    pub fn dialect(&self) -> FileDialect {
        let it = self.file.dialect();
        let (decimal, header_line) =
            (it.decimal.map(|mark| char::from(mark).into()), it.header_line.map(|line| line as f64));
        FileDialect { encoding: it.encoding, delimiter: it.delimiter, decimal, sheet: it.sheet, header_line }
    }

    /// What to tell a user who asks for a column that is not there.
    #[napi]
    pub fn advice(&self, env: &Env) -> Result<Option<String>> {
        call(env, |_| Ok(self.file.advice()))
    }

    /// A copy of the content of an NPY, NPZ or PNG file.
    #[napi]
    pub fn arrays<'env>(&self, env: &'env Env) -> Result<Bytes<'env>> {
        call(env, |heap| heap.slice(self.file.arrays().unwrap_or_default()))
    }

    /// A column as another type, with the file's decimal mark and order of dates. `batch` is where it was read.
    #[napi]
    pub fn convert<'env>(
        &self,
        env: &'env Env,
        column: Wire<'_>,
        name: String,
        ty: String,
        batch: Option<&Delivery>,
    ) -> Result<Flat<'env>> {
        if Type::named(&ty) == Some(Type::Text) {
            self.file.converter.decimals().exclude(&name);
        }
        let place = |error| match batch.and_then(|it| it.0.place.as_ref()) {
            Some(place) => place.locate(error),
            None => counted(error, "row", 1).in_file(&self.file.name),
        };
        call(env, |heap| converted(&self.file.converter, (column, &name, &ty), heap, place))
    }

    /// The warnings that no job has passed on.
    #[napi]
    pub fn warnings(&self) -> Vec<String> {
        lock(&lock(&self.line).warnings).extract_if(.., |it| it.0 == Some(self.id)).map(|it| it.1).collect()
    }

    #[napi]
    pub fn close(&self) {
        self.file.close();
    }
}

/// Converts values that come from no table, and remembers how each column spells them.
#[napi]
pub struct CellConverter(Converter);

#[napi]
impl CellConverter {
    /// `is_text` says that strings are cells, whose type is yet to be found.
    #[napi(constructor)]
    pub fn new(is_text: bool, decimal: Option<String>, date_order: Option<String>) -> Self {
        let (decimal, day_first) =
            (decimal.and_then(|it| it.bytes().next()), date_order.map(|order| order == "dmy"));
        Self(Converter::new(
            deckle_io::cells::Spelling { is_text, decimal, day_first, ..Default::default() },
            Arc::new(|_| {}),
        ))
    }

    /// An error says which `unit` has the value, counting from `first`.
    #[napi]
    pub fn convert<'env>(
        &self,
        env: &'env Env,
        column: Wire<'_>,
        name: String,
        ty: String,
        unit: String,
        first: f64,
    ) -> Result<Flat<'env>> {
        call(env, |heap| {
            converted(&self.0, (column, &name, &ty), heap, |error| counted(error, &unit, first as usize))
        })
    }
}

/// The position of the column that a name means: the one so spelled, or else the only one in another letter case.
#[napi]
pub fn find_name(env: &Env, names: Vec<String>, wanted: String, advice: Option<String>) -> Result<u32> {
    call(env, |_| Finder::new(&names).find(&wanted, || advice).map(|at| at as u32))
}

/// Names that an object can hold apart.
#[napi]
pub fn distinct_names(given: Vec<String>) -> Vec<String> {
    names::distinct(&given)
}

/// The standard name of an encoding, by any label that the web knows for it.
#[napi]
pub fn encoding_name(label: String) -> Option<String> {
    deckle_io::standard_encoding(&label)
}
