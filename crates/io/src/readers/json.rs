//! JSON and NDJSON. The items of an outer array stream, as the lines of NDJSON do.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use deckle_array::{Array, Family, Owned};
use deckle_runtime::{Code, Result, fail, parallel};

use super::{Decoded, Pass, Piece, Wanted};
use crate::json::{self, Fault, Framing, Level, Projection, path};
use crate::text::window::{Text, TextWindow};
use crate::{Format, ReadOptions, names};

const NOT_A_RECORD: &str = "an item is not an object, as the first ones are";

/// What the start of a JSON file shows.
pub struct Json {
    pub format: Format,
    /// The keys of the first records, unless the items are none.
    pub names: Option<Vec<String>>,
    /// Whether the file holds one value, and not a run of items.
    pub is_one_value: bool,
    /// Whether there are no items.
    pub is_empty: bool,
    /// Whether the first window is the whole file.
    pub is_whole: bool,
    /// How far into the text the items start, if they are those of an array.
    bracket: Option<usize>,
    path: Option<String>,
    /// The items of a document, which is parsed whole.
    held: Option<Owned>,
    first: Option<Items>,
}

/// Whether some text starts as JSON does, and not as a header such as `[id],[name]`.
pub fn looks_like_json(text: &[u8]) -> bool {
    match text[..text.len().min(4096)].trim_ascii() {
        [b'{', rest @ ..] => matches!(rest.trim_ascii_start(), [b'"' | b'}', ..]),
        [b'[', rest @ ..] => {
            let rest = rest.trim_ascii_start();
            matches!(rest, [] | [b'[' | b']' | b'{' | b'"' | b'-' | b'0'..=b'9', ..])
                || ["true", "false", "null", "NaN"].iter().any(|word| rest.starts_with(word.as_bytes()))
        }
        [b'-', rest @ ..] | rest => {
            !rest.is_empty() && rest.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.'))
        }
    }
}

/// Whether the first line is an array, and the next starts another.
fn has_lines_of_arrays(start: &[u8]) -> bool {
    memchr::memchr2(b'\r', b'\n', start).is_some_and(|end| {
        start.starts_with(b"[")
            && start[..end].trim_ascii_end().ends_with(b"]")
            && start[end..].trim_ascii_start().starts_with(b"[")
    })
}

/// An object of lists that are equally long, as the table that it is.
fn as_columns<'h>(object: &Array<'h>) -> Option<Array<'h>> {
    let columns =
        object.fields().iter().map(|field| Some(field.as_lists()?.1.clone())).collect::<Option<Vec<_>>>()?;
    let len = columns.first()?.len;
    columns.iter().all(|column| column.len == len).then(|| Array::records(len, object.names(), columns))
}

#[derive(Clone)]
struct Items {
    text: Text,
    framing: Framing,
}

impl Items {
    fn values(&self) -> Result<Owned> {
        let mut level = Level::default();
        json::parse(&self.text, self.framing, |parser, depth| parser.value(&mut level, depth))?;
        Owned::build(|heap| level.finish(heap))
    }

    fn project<'w>(
        &self,
        wanted: &'w HashMap<Vec<u8>, usize>,
        lists_keys: bool,
        is_strict: bool,
    ) -> Result<Projection<'w>> {
        let mut projection = Projection::new(wanted, lists_keys);
        json::parse(&self.text, self.framing, |parser, depth| {
            if is_strict && !matches!(parser.peek(), None | Some(b'{' | b'n')) {
                let start = parser.at;
                parser.skip(depth)?;
                parser.at = start;
                return Err(Fault::Other(Code::Parse, NOT_A_RECORD.into()));
            }
            projection.item(parser, depth)
        })?;
        Ok(projection)
    }
}

/// Cuts window after window into pieces.
struct Cutter {
    window: TextWindow,
    framing: Framing,
    is_started: bool,
    has_ended: bool,
}

impl Cutter {
    fn new(mut window: TextWindow, bracket: Option<usize>) -> Self {
        window.take(bracket.unwrap_or(0));
        let framing = if bracket.is_some() { Framing::FirstItems } else { Framing::Values };
        Self { window, framing, is_started: false, has_ended: false }
    }

    fn next(&mut self) -> Result<Vec<Items>> {
        let mut pieces = Vec::new();
        while pieces.is_empty() && !self.has_ended {
            if std::mem::replace(&mut self.is_started, true) {
                self.window.advance()?;
            }
            self.has_ended = self.window.get().is_last;
            let mut start = 0;
            for end in json::cuts(self.window.get(), self.framing) {
                pieces.push(Items { text: self.window.take(end - start), framing: self.framing });
                self.framing =
                    if self.framing == Framing::Values { self.framing } else { Framing::LaterItems };
                start = end;
            }
        }
        Ok(pieces)
    }

    /// Whether nothing but white space is left.
    fn is_spent(&mut self) -> Result<bool> {
        while self.window.get().text.trim_ascii().is_empty() && !self.window.get().is_last {
            self.window.take(self.window.get().text.len());
            self.window.advance()?;
        }
        Ok(self.window.get().text.trim_ascii().is_empty())
    }
}

fn at_path(values: Owned, path: Option<&str>) -> Result<Owned> {
    let Some(path) = path else { return Ok(values) };
    values.derive(|values, heap| path::items_of(&path::value_at(values, path, "", heap)?, heap))
}

fn names_of(items: &Array<'_>) -> Option<Vec<String>> {
    (items.family() == Family::Record).then(|| items.names().to_vec())
}

impl Json {
    pub fn open(window: TextWindow, format: Option<Format>, options: &ReadOptions) -> Result<Self> {
        let text = window.get().text;
        let start = text[..text.len().min(1 << 20)].trim_ascii_start();
        let is_lines = format == Some(Format::Ndjson) || has_lines_of_arrays(start);
        let bracket =
            (!is_lines && start.starts_with(b"[")).then(|| text.len().min(1 << 20) - start.len() + 1);
        let (mut cutter, none, path) =
            (Cutter::new(window, bracket), HashMap::new(), options.path.as_deref());
        let (mut pieces, mut seen) = (Vec::new(), Vec::<Projection<'_>>::new());
        while !cutter.has_ended && seen.iter().all(|it| it.len == 0) {
            pieces = cutter.next()?;
            seen = parallel::try_map(pieces.iter(), |piece| piece.project(&none, true, false))?;
        }
        let count: usize = seen.iter().map(|it| it.len).sum();
        let is_document = bracket.is_none() && !is_lines && count <= 1 && cutter.is_spent()?;
        let mut json = Self {
            format: if bracket.is_some() || is_document { Format::Json } else { Format::Ndjson },
            names: None,
            is_one_value: false,
            is_empty: count == 0,
            is_whole: cutter.has_ended || is_document,
            bracket,
            path: options.path.clone(),
            held: None,
            first: pieces.first().cloned(),
        };
        let values = || Owned::concatenate(&parallel::try_map(pieces.iter(), Items::values)?);
        if is_document && count == 0 {
            fail!(Parse, "the file is empty");
        } else if is_document {
            let held = values()?.derive(|document, heap| {
                let found = path::value_at(document, path.unwrap_or(""), "", heap)?;
                if path.is_some() && found.as_lists().is_some() {
                    return path::items_of(&found, heap);
                }
                Ok(as_columns(&found).unwrap_or_else(|| {
                    json.is_one_value = true;
                    found
                }))
            })?;
            json.is_empty = held.get().len == 0;
            (json.names, json.held, json.first) = (names_of(held.get()), Some(held), None);
        } else if count == 0 {
            json.names = is_lines.then(Vec::new);
        } else if path.is_some() {
            json.names = names_of(at_path(values()?, path)?.get());
        } else if seen.iter().any(|it| it.has_records) && !seen.iter().any(|it| it.has_others) {
            let mut known = HashSet::new();
            json.names = Some(
                seen.iter().flat_map(Projection::keys).filter(|key| known.insert(key.clone())).collect(),
            );
        }
        Ok(json)
    }

    pub fn advice(&self) -> Option<String> {
        let first = || at_path(self.first.as_ref()?.values().ok()?, self.path.as_deref()).ok();
        path::advice_on(self.held.clone().or_else(first)?.get(), self.path.as_deref())
    }

    /// Whether the file need not be read again.
    pub fn is_held(&self) -> bool {
        self.held.is_some()
    }

    pub fn pass(
        &self,
        window: impl FnOnce() -> Result<TextWindow>,
        wanted: &Wanted,
    ) -> Result<Box<dyn Pass>> {
        let positions =
            wanted.columns.iter().flatten().enumerate().map(|(at, name)| (name.clone().into_bytes(), at));
        let shape = Shape { wanted: wanted.clone(), positions: positions.collect(), path: self.path.clone() };
        Ok(match &self.held {
            Some(items) => Box::new(Some(shape.pick(items.clone())?)),
            None => Box::new(Windows(Cutter::new(window()?, self.bracket), Arc::new(shape))),
        })
    }
}

struct Shape {
    wanted: Wanted,
    positions: HashMap<Vec<u8>, usize>,
    path: Option<String>,
}

impl Shape {
    /// The wanted fields of some items that were parsed whole.
    fn pick(&self, items: Owned) -> Result<Decoded> {
        let (len, keys) = (items.get().len, items.get().names().to_vec());
        let Some(wanted) = &self.wanted.columns else {
            return Ok(Decoded { len, columns: vec![items.into()], keys, ..Decoded::default() });
        };
        if items.get().family() != Family::Record && !items.get().is_blank() {
            fail!(Parse, "{NOT_A_RECORD}");
        }
        let finder = names::Finder::new(&keys);
        let column = |name: &String| match finder.exactly(name) {
            Some(at) => items.derive(|items, _| Ok(items.fields()[at].clone())).map(Into::into),
            None => Owned::nulls(len).map(Into::into),
        };
        let columns = wanted.iter().map(column).collect::<Result<_>>()?;
        Ok(Decoded { len, columns, keys, ..Decoded::default() })
    }
}

struct Records(Items, Arc<Shape>);

impl Piece for Records {
    fn decode(&self) -> Result<Decoded> {
        let Self(items, shape) = self;
        if shape.path.is_some() || shape.wanted.columns.is_none() {
            return shape.pick(at_path(items.values()?, shape.path.as_deref())?);
        }
        let projection = items.project(&shape.positions, shape.wanted.keys, true)?;
        let (len, keys) = (projection.len, if shape.wanted.keys { projection.keys() } else { Vec::new() });
        Ok(Decoded {
            len,
            columns: projection.columns(items.text.range.len())?.into_iter().map(Into::into).collect(),
            keys,
            ..Decoded::default()
        })
    }
}

struct Windows(Cutter, Arc<Shape>);

impl Pass for Windows {
    fn next(&mut self) -> Result<Vec<Arc<dyn Piece>>> {
        Ok(self
            .0
            .next()?
            .into_iter()
            .map(|items| Arc::new(Records(items, Arc::clone(&self.1))) as _)
            .collect())
    }
}
