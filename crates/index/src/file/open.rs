//! Opens an index. The header says how long each buffer is, so none of them is read.

use std::sync::{Arc, OnceLock};

use deckle_array::{Array, Bounds, DType, Data, Element, Layout, Logical, Owned, Strings, with_dtype};
use deckle_runtime::{Error, MAX_ROWS, Result, error, fail, parallel};
use serde_json::Value;

use super::mapping::Mapping;
use super::{ALIGNMENT, CHECKSUM, DTYPES, MAGIC, PREAMBLE, VERSION, header_checksum};
use crate::hash::Seed;
use crate::slots::Slots;
use crate::{Index, Origin, keys_of};

/// Keys have at most 64 levels, and each may be a mixed node and a list.
const DEEPEST: usize = 160;
const CHECKED_AT_A_TIME: usize = 4 << 20;

/// The file that an index is mapped from.
pub struct Source {
    pub path: String,
    pub mapping: Arc<Mapping>,
}

fn damaged(what: &str) -> Error {
    error!(Parse, "the index is damaged: {what}")
}

fn malformed() -> Error {
    damaged("its description does not fit its content")
}

fn u32_at(file: &[u8], at: usize) -> u32 {
    bytemuck::pod_read_unaligned(&file[at..at + 4])
}

/// The description, once the header is known to be whole and of this version.
fn description_of(file: &[u8]) -> Result<&[u8]> {
    if file.is_empty() || !file.starts_with(&MAGIC[..file.len().min(MAGIC.len())]) {
        fail!(Parse, "this is not an index that deckle saved");
    }
    if file.len() < PREAMBLE {
        fail!(Parse, "the index is cut short, at {} bytes", file.len());
    }
    match u32_at(file, 8) {
        VERSION => {}
        0 => return Err(damaged("its version is 0")),
        later => fail!(
            Unsupported,
            "the index has format version {later}, and this release of deckle opens only version {VERSION}"
        ),
    }
    let size: u64 = bytemuck::pod_read_unaligned(&file[16..24]);
    let description = file[PREAMBLE..].get(..u32_at(file, 12) as usize);
    let is_intact = description.map(|it| header_checksum(file, it) == u32_at(file, PREAMBLE - CHECKSUM));
    if is_intact != Some(false) && (file.len() as u64) < size {
        fail!(Parse, "the index is cut short, at {} of its {size} bytes", file.len());
    }
    match description {
        Some(description) if is_intact == Some(true) && file.len() as u64 == size => Ok(description),
        _ if is_intact == Some(true) => Err(damaged(&format!("it has {} bytes, but had {size}", file.len()))),
        _ => Err(damaged("the checksum of its header is wrong")),
    }
}

/// Checks the checksum of the whole file.
pub fn verify(file: &[u8]) -> Result<()> {
    let content = &file[..file.len() - CHECKSUM];
    let parts = parallel::map(content.chunks(CHECKED_AT_A_TIME), |bytes| {
        let mut checksum = crc32fast::Hasher::new();
        checksum.update(bytes);
        checksum
    })?;
    let mut whole = crc32fast::Hasher::new();
    parts.iter().for_each(|part| whole.combine(part));
    if whole.finalize() == u32_at(file, content.len()) {
        Ok(())
    } else {
        Err(damaged("its checksum is wrong"))
    }
}

fn count(value: &Value) -> Result<usize> {
    value.as_u64().and_then(|count| usize::try_from(count).ok()).ok_or_else(malformed)
}

fn list(value: &Value) -> Result<&[Value]> {
    value.as_array().map(Vec::as_slice).ok_or_else(malformed)
}

/// Lays the nodes of one array over the buffers that follow `at`.
struct Reader<'f, 'd> {
    file: &'f [u8],
    at: &'d mut usize,
    nodes: std::slice::Iter<'d, Value>,
}

impl<'f> Reader<'f, '_> {
    fn buffer<T: Element>(&mut self, len: usize) -> Result<&'f [T]> {
        let start = self.at.next_multiple_of(ALIGNMENT);
        let bytes = self.file.get(start..).and_then(|rest| rest.get(..len.checked_mul(size_of::<T>())?));
        let bytes = bytes.ok_or_else(malformed)?;
        *self.at = start + bytes.len();
        bytemuck::try_cast_slice(bytes).map_err(|_| malformed())
    }

    /// Some parts, each of which must have `len` items if that is given.
    fn parts(&mut self, count: usize, len: Option<usize>, depth: usize) -> Result<Vec<Array<'f>>> {
        (0..count).map(|_| self.array(len, depth + 1)).collect()
    }

    fn array(&mut self, expected: Option<usize>, depth: usize) -> Result<Array<'f>> {
        let node = self.nodes.next().filter(|_| depth < DEEPEST).ok_or_else(malformed)?;
        let (len, kind) = (count(&node["length"])?, node["type"].as_str().unwrap_or_default());
        // Only the slots, and the items of rows, can be more than an offset can count.
        if expected.map_or(len > MAX_ROWS && kind != "uint64", |expected| len != expected) {
            return Err(malformed());
        }
        let is_nullable = node["nullable"].as_bool().ok_or_else(malformed)?;
        let validity = is_nullable.then(|| self.buffer(len.div_ceil(8))).transpose()?;
        let size = || count(&node["size"]);
        let array = match kind {
            "bool" => Array::bools(self.buffer(len)?),
            "date" => Array::dates(self.buffer(len)?),
            "complex128" => {
                let parts = Array::numbers(Data::F64(self.buffer(len.saturating_mul(2))?));
                Array { logical: Logical::Complex, ..Array::lists(len, Bounds::Fixed(2), parts) }
            }
            "string" => {
                let offsets = self.buffer(len.saturating_add(1))?;
                Array::from_strings(Strings { offsets, bytes: self.buffer(count(&node["bytes"])?)? })
            }
            "rows" => {
                let items = len.checked_mul(size()?).ok_or_else(malformed)?;
                Array::lists(len, Bounds::Fixed(size()?), self.array(Some(items), depth + 1)?)
            }
            "lists" => {
                let offsets = self.buffer(len.saturating_add(1))?;
                Array::lists(len, Bounds::Offsets(offsets), self.array(None, depth + 1)?)
            }
            "records" => {
                let names = list(&node["names"])?.iter().map(|name| name.as_str().map(String::from));
                let names = names.collect::<Option<Vec<_>>>().ok_or_else(malformed)?;
                let fields = self.parts(names.len(), Some(len), depth)?;
                Array::records(len, names, fields)
            }
            "tuples" => Array::tuples(len, self.parts(size()?, Some(len), depth)?),
            "mixed" if !is_nullable && size()? > 0 => {
                let (tags, positions) = (self.buffer(len)?, self.buffer(len)?);
                Array::new(
                    len,
                    Layout::Mixed { tags, positions, variants: self.parts(size()?, None, depth)? },
                )
            }
            _ => {
                let dtype = DTYPES.into_iter().find(|dtype| dtype.name() == kind).ok_or_else(malformed)?;
                with_dtype!(dtype, T => Array::numbers(T::data(self.buffer(len)?)))
            }
        };
        Ok(array.with_validity(validity))
    }
}

fn seed_of(value: &Value) -> Option<Seed> {
    let word = |at: usize| u64::from_str_radix(value[at].as_str()?, 16).ok();
    Some(Seed([word(0)?, word(1)?]))
}

fn origin_of(description: &Value, table: &Array<'_>) -> Result<Origin> {
    let below = |value: &Value, limit: usize| {
        count(value).and_then(|at| if at < limit { Ok(at as u32) } else { Err(malformed()) })
    };
    let on = match &description["on"] {
        Value::Null => None,
        Value::Array(on) if !on.is_empty() && matches!(table.logical, Logical::Record(_)) => {
            Some(on.iter().map(|at| below(at, table.fields().len())).collect::<Result<_>>()?)
        }
        _ => return Err(malformed()),
    };
    Ok(Origin { on, form: description["form"].to_string(), axis: below(&description["axis"], DEEPEST)? })
}

fn index_of(source: Source, verifies: bool) -> Result<Index> {
    let text = description_of(&source.mapping)?;
    if verifies {
        verify(&source.mapping)?;
    }
    let description: Value = serde_json::from_slice(text).map_err(|_| malformed())?;
    let mut at = PREAMBLE + text.len();
    let mut next = |name: &str| {
        let nodes = list(&description[name])?.iter();
        Owned::over(Arc::clone(&source.mapping), |file, _| Reader { file, at: &mut at, nodes }.array(None, 0))
    };
    let (sample, table, words) = (next("sample")?, next("table")?, next("slots")?);
    let repeats = if list(&description["repeats"])?.is_empty() { None } else { Some(next("repeats")?) };
    let (len, homes) = (table.get().len, count(&description["homes"])?);
    let holds = |array: &Array<'_>, dtype: DType| array.data().is_some_and(|data| data.dtype() == dtype);
    let are_positions = |lists: &Array<'_>| matches!(lists.as_lists(), Some((Bounds::Offsets(_), rows)) if lists.len == len && holds(rows, DType::I32));
    let fits = at + CHECKSUM == source.mapping.len()
        && len <= MAX_ROWS
        && (len.min(1)..=len).contains(&sample.get().len)
        && sample.get().logical == table.get().logical
        && holds(words.get(), DType::U64)
        && homes <= words.get().len.min(2 * MAX_ROWS)
        && repeats.iter().all(|lists| are_positions(lists.get()));
    let (true, Some(seed)) = (fits, seed_of(&description["seed"])) else { return Err(malformed()) };
    let origin = origin_of(&description, table.get())?;
    Ok(Index {
        keys: keys_of(&table, origin.on.as_deref())?,
        origin,
        table,
        sample,
        slots: Slots { seed, homes, words },
        repeats: repeats.map(OnceLock::from),
        packed: OnceLock::new(),
        file: Some(source),
    })
}

impl Index {
    /// Maps a file. `verifies` reads all of it first, to check its checksum.
    pub fn open(path: &str, verifies: bool) -> Result<Self> {
        let source = Mapping::of(path).map(|mapping| Source { path: path.into(), mapping: mapping.into() });
        source.and_then(|source| index_of(source, verifies)).map_err(|error| error.in_file(path))
    }
}
