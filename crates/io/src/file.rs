//! An open file: what it is, and passes over its content.

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use deckle_runtime::{Result, fail, lock};

use crate::arrow::Stated;
use crate::cells::{Converter, Spelling, Type};
use crate::names::Finder;
use crate::readers::columnar::Columnar;
use crate::readers::delimited::Delimited;
use crate::readers::json::{Json, looks_like_json};
use crate::readers::{Decoded, Pass, Piece, Wanted, without_marks, workbook};
use crate::source::{Origin, Source};
use crate::text::window::{Found, TextWindow};
use crate::{Compression, Format, ReadOptions, Warn, zip};

enum Reader {
    Delimited(Delimited),
    /// The name of the sheet, and its cells as CSV.
    Workbook(Delimited, String, Bytes),
    Json(Json),
    Columnar(Columnar),
    /// The content of a format that holds arrays.
    Arrays(Bytes),
}

/// How a file was saved, as far as that applies to its format and has shown so far.
pub struct Dialect {
    pub encoding: Option<String>,
    pub delimiter: Option<String>,
    pub decimal: Option<u8>,
    pub sheet: Option<String>,
    pub header_line: Option<u64>,
}

pub struct File {
    /// What messages call it.
    pub name: String,
    pub format: Format,
    pub converter: Arc<Converter>,
    options: ReadOptions,
    source: Source,
    encoding: Found,
    reader: Reader,
}

fn window_on(text: &Bytes, warn: &Warn) -> Result<TextWindow> {
    TextWindow::open(
        Box::new(std::io::Cursor::new(text.clone())),
        &[],
        Some("utf-8"),
        Found::default(),
        Arc::clone(warn),
    )
}

fn open_workbook(book: &[u8], options: &ReadOptions, warn: &Warn) -> Result<(Reader, Spelling)> {
    let (name, sheet) = workbook::pick_sheet(book, options, warn)?;
    let text = Bytes::from(sheet.text);
    let as_text = ReadOptions { delimiter: Some(",".into()), quote: None, escape: None, ..options.clone() };
    let (table, mut spelling) =
        Delimited::open(&mut window_on(&text, warn)?, Some(Format::Xlsx), &as_text, warn)?;
    let is_data = |at: usize| at as u64 >= table.data_at;
    sheet.losses.into_iter().filter(|loss| is_data(loss.at)).for_each(|loss| warn(loss.warning));
    // A user who gives the decimal mark says that text cells hold numbers.
    let texts = table
        .names
        .iter()
        .zip(sheet.last_texts)
        .filter(|it| options.decimal.is_none() && it.1.is_some_and(is_data));
    (spelling.texts, spelling.decimal) = (texts.map(|it| it.0.clone()).collect(), Some(b'.'));
    Ok((Reader::Workbook(Delimited { advice: None, unit: "row", ..table }, name, text), spelling))
}

/// The mark of a binary format overrides the file's extension.
fn open_reader(
    source: &Source,
    options: &ReadOptions,
    encoding: &Found,
    warn: &Warn,
) -> Result<(Format, Reader, Spelling)> {
    let format = if options.format.is_some() {
        options.format
    } else {
        Format::marked(&source.head)?.or(options.named)
    };
    let typed = |format, reader| Ok((format, reader, Spelling::default()));
    match format {
        Some(Format::Parquet) => {
            typed(Format::Parquet, Reader::Columnar(Columnar::open(source, Format::Parquet)?))
        }
        Some(Format::Arrow | Format::ArrowStream) => {
            typed(Format::Arrow, Reader::Columnar(Columnar::open(source, Format::Arrow)?))
        }
        Some(format @ (Format::Npy | Format::Npz | Format::Png)) => {
            typed(format, Reader::Arrays(source.all()?))
        }
        Some(Format::Xlsx) => {
            open_workbook(&source.all()?, options, warn).map(|it| (Format::Xlsx, it.0, it.1))
        }
        Some(Format::Zip) => {
            let archive = source.all()?;
            let members: Vec<_> =
                zip::names(&archive)?.into_iter().filter(|name| !name.ends_with('/')).collect();
            if workbook::is_npz(&members, options.named == Some(Format::Npz)) {
                return typed(Format::Npz, Reader::Arrays(archive));
            }
            let (reader, spelling) =
                open_workbook(&archive, options, warn).map_err(|cause| workbook::explain(&members, cause))?;
            Ok((Format::Xlsx, reader, spelling))
        }
        _ => {
            let given = options.encoding.as_deref();
            let mut window = TextWindow::open(
                source.read()?,
                &source.head,
                given,
                Arc::clone(encoding),
                Arc::clone(warn),
            )?;
            if format.map_or_else(|| looks_like_json(window.get().text), Format::is_json) {
                let json = Json::open(window, format, options)?;
                return typed(json.format, Reader::Json(json));
            }
            let (table, spelling) = Delimited::open(&mut window, format, options, warn)?;
            let found = if table.syntax.delimiter == b'\t' { Format::Tsv } else { Format::Csv };
            Ok((format.unwrap_or(found), Reader::Delimited(table), spelling))
        }
    }
}

impl File {
    /// Opens a file, and reads enough to tell what it holds. Each warning is given once, with the file's name.
    pub fn open(origin: Origin, name: String, options: ReadOptions, tell: Warn) -> Result<Self> {
        let (said, own) = (Mutex::new(HashSet::new()), name.clone());
        let warn: Warn = Arc::new(move |message: String| {
            // Of the warnings about one line, only the first of each kind is worth reading.
            let kind = message
                .strip_prefix("line ")
                .map_or(&*message, |rest| rest.trim_start_matches(char::is_numeric));
            if lock(&said).insert(kind.to_string()) {
                tell(format!("{own}: {message}"));
            }
        });
        let (named, encoding) = (|error: deckle_runtime::Error| error.in_file(&name), Found::default());
        let source = Source::open(origin, options.temp_dir.clone()).map_err(named)?;
        let (format, reader, spelling) = open_reader(&source, &options, &encoding, &warn).map_err(named)?;
        let spelling = Spelling {
            decimal: options.decimal.or(spelling.decimal),
            day_first: options.day_first,
            own_marks: options.null_values.is_some(),
            ..spelling
        };
        Ok(Self {
            name,
            format,
            converter: Arc::new(Converter::new(spelling, warn)),
            options,
            source,
            encoding,
            reader,
        })
    }

    fn delimited(&self) -> Option<&Delimited> {
        if let Reader::Delimited(table) | Reader::Workbook(table, ..) = &self.reader {
            Some(table)
        } else {
            None
        }
    }

    /// The columns, unless it holds no table. For JSON they are those of the first records.
    pub fn names(&self) -> Option<&[String]> {
        match &self.reader {
            Reader::Json(json) => json.names.as_deref(),
            Reader::Columnar(table) => Some(&table.names),
            _ => self.delimited().map(|table| &*table.names),
        }
    }

    /// What to tell a user who asks for a column that is not there.
    pub fn advice(&self) -> Option<String> {
        if let Reader::Json(json) = &self.reader { json.advice() } else { self.delimited()?.advice.clone() }
    }

    /// The type that the file states for the column at a position.
    pub fn stated(&self, at: usize) -> Option<&Stated> {
        if let Reader::Columnar(table) = &self.reader { table.stated(at) } else { None }
    }

    /// Whether the column at a position can be turned into values.
    pub fn is_readable(&self, at: usize) -> bool {
        !matches!(self.reader, Reader::Columnar(_)) || self.stated(at).is_some_and(Stated::is_readable)
    }

    /// Whether its cells are text with no types of their own.
    pub fn is_text(&self) -> bool {
        self.converter.spelling.is_text
    }

    /// Whether later records may have other columns.
    pub fn may_grow(&self) -> bool {
        matches!(&self.reader, Reader::Json(json) if !json.is_whole)
    }

    /// Whether every batch is sure to have the same columns, stored alike.
    pub fn is_uniform(&self) -> bool {
        let count = self.names().map_or(0, <[_]>::len);
        !self.may_grow() && (0..count).filter_map(|at| self.stated(at)).all(Stated::is_uniform)
    }

    /// What stands for a column whose batches differ in kind.
    pub fn clash(&self) -> Type {
        if matches!(self.reader, Reader::Columnar(_)) { Type::Text } else { Type::Any }
    }

    /// Whether it holds one JSON value, and not a run of items.
    pub fn is_one_value(&self) -> bool {
        matches!(&self.reader, Reader::Json(json) if json.is_one_value)
    }

    /// Whether it is a JSON array with no items, which stands for a table with any columns.
    pub fn is_empty_list(&self) -> bool {
        matches!(&self.reader, Reader::Json(json) if json.is_empty)
    }

    /// Whether the user has named the strings that are null.
    pub fn has_null_values(&self) -> bool {
        self.options.null_values.is_some()
    }

    /// The whole content of an NPY, NPZ or PNG file.
    pub fn arrays(&self) -> Option<&[u8]> {
        if let Reader::Arrays(bytes) = &self.reader { Some(bytes) } else { None }
    }

    /// The delimiter, if the lines can be copied into a text table that has the same.
    pub fn line_delimiter(&self) -> Option<u8> {
        self.delimited().filter(|_| self.options.null_values.is_none())?.line_delimiter()
    }

    pub fn compression(&self) -> Option<Compression> {
        self.source.compression
    }

    pub fn dialect(&self) -> Dialect {
        let table = self.delimited();
        let is_plain = matches!(self.reader, Reader::Delimited(_) | Reader::Json(_));
        let syntax = table.filter(|_| is_plain).map(|table| &table.syntax);
        Dialect {
            encoding: is_plain
                .then(|| lock(&self.encoding).map_or("utf-8".into(), |it| it.name().to_lowercase())),
            delimiter: syntax
                .map(|it| if it.whitespace { "whitespace".into() } else { char::from(it.delimiter).into() }),
            decimal: syntax.and_then(|_| self.converter.decimals().common()),
            sheet: if let Reader::Workbook(_, name, _) = &self.reader { Some(name.clone()) } else { None },
            header_line: table.and_then(|table| table.header_line),
        }
    }

    /// The size of what is stored, unless it is a stream.
    pub fn size(&self) -> Option<u64> {
        self.source.size()
    }

    /// How many of the stored bytes a pass has read.
    pub fn position(&self, pass: &dyn Pass) -> u64 {
        let share =
            pass.share().or(matches!(&self.reader, Reader::Json(json) if json.is_held()).then_some(1.0));
        share
            .zip(self.size())
            .map_or(self.source.position(), |(share, size)| (share * size as f64).round() as u64)
    }

    /// Makes sure that another pass can follow the next, by copying a stream.
    pub fn retain(&self) -> Result<()> {
        match &self.reader {
            Reader::Workbook(..) | Reader::Arrays(_) => Ok(()),
            Reader::Json(json) if json.is_whole => Ok(()),
            _ => self.source.retain(),
        }
    }

    /// Starts a pass. The wanted columns are spelled as the file spells them.
    pub fn pass(&self, wanted: &Wanted) -> Result<Box<dyn Pass>> {
        let window = |is_kept: bool| {
            let input = if is_kept { self.source.read()? } else { self.source.read_last()? };
            let (given, warn) = (self.options.encoding.as_deref(), Arc::clone(&self.converter.warn));
            TextWindow::open(input, &self.source.head, given, Arc::clone(&self.encoding), warn)
        };
        let positions = || {
            let finder = Finder::new(self.names().unwrap_or_default());
            wanted.columns.iter().flatten().map(|name| finder.find(name, || None)).collect::<Result<Vec<_>>>()
        };
        let pass = match &self.reader {
            Reader::Delimited(table) => table.pass(window(false)?, positions()?, wanted)?,
            Reader::Workbook(table, _, text) => {
                table.pass(window_on(text, &self.converter.warn)?, positions()?, wanted)?
            }
            Reader::Json(json) => json.pass(|| window(json.is_whole), wanted)?,
            Reader::Columnar(table) => table.pass(&self.source, positions()?)?,
            Reader::Arrays(_) => fail!(Type, "the file holds an array, and no table"),
        };
        Ok(match self.options.null_values.clone() {
            Some(marks) => Box::new(Masked(pass, Arc::new(marks))),
            None => pass,
        })
    }

    pub fn close(&self) {
        self.source.close();
    }
}

/// A pass or a piece, with the user's marks for null.
struct Masked<T>(T, Arc<Vec<String>>);

impl Pass for Masked<Box<dyn Pass>> {
    fn next(&mut self) -> Result<Vec<Arc<dyn Piece>>> {
        Ok(self
            .0
            .next()?
            .into_iter()
            .map(|piece| Arc::new(Masked(piece, Arc::clone(&self.1))) as _)
            .collect())
    }

    fn share(&self) -> Option<f64> {
        self.0.share()
    }
}

impl Piece for Masked<Arc<dyn Piece>> {
    fn decode(&self) -> Result<Decoded> {
        let decoded = self.0.decode()?;
        let columns = decoded
            .columns
            .into_iter()
            .map(|column| without_marks(column, &self.1))
            .collect::<Result<_>>()?;
        Ok(Decoded { columns, ..decoded })
    }

    fn place(&self, row: usize) -> std::result::Result<(&'static str, u64), usize> {
        self.0.place(row)
    }
}
