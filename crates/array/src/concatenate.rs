//! Arrays end to end, each item keeping its exact value.

use std::collections::HashMap;
use std::sync::Arc;

use deckle_runtime::{Result, check_rows, parallel};

use crate::{
    Arena, Array, Bounds, DType, Data, Element, Heap, Layout, Logical, Strings, bits, convert, with_dtype,
};

/// What kind of thing the items are. Arrays of one family have a layout in common, but for wide numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Number,
    Bool,
    Date,
    Complex,
    Text,
    List,
    Record,
    Tuple(usize),
    Mixed,
}

impl Array<'_> {
    pub fn family(&self) -> Family {
        match (&self.logical, &self.layout) {
            (Logical::Bool, _) => Family::Bool,
            (Logical::Date, _) => Family::Date,
            (Logical::Complex, _) => Family::Complex,
            (Logical::Record(_), _) => Family::Record,
            (_, Layout::Numbers(_)) => Family::Number,
            (_, Layout::Strings { .. }) => Family::Text,
            (_, Layout::Lists { .. }) => Family::List,
            (_, Layout::Fields(fields)) => Family::Tuple(fields.len()),
            (_, Layout::Mixed { .. }) => Family::Mixed,
        }
    }

    /// What lies below every level of lists.
    pub fn innermost(&self) -> &Self {
        self.as_lists().map_or(self, |(_, items)| items.innermost())
    }

    /// The first position whose number `dtype` would change.
    pub fn first_misfit(&self, dtype: DType) -> Result<Option<usize>> {
        let Some(data) = self.data().filter(|data| data.dtype() != dtype) else { return Ok(None) };
        convert::first_change(data, data.cast(dtype, &Arena::default())?, self.validity)
    }
}

impl Data<'_> {
    /// A copy in another dtype, converted as assigning to a typed array does.
    pub fn cast(self, dtype: DType, heap: &dyn Heap) -> Result<Data<'_>> {
        let mut out = heap.room(dtype, self.len())?;
        convert::assign(self, out.reborrow())?;
        Ok(out.freeze())
    }
}

impl DType {
    fn is_unsigned(self) -> bool {
        matches!(self, Self::U8 | Self::U16 | Self::U32 | Self::U64)
    }

    #[inline]
    pub fn is_wide(self) -> bool {
        matches!(self, Self::I64 | Self::U64)
    }

    /// The dtype that two arrays give together, as in NumPy 2.
    pub fn promote(self, other: Self) -> Self {
        let rank = |of: Self| u8::from(!of.is_unsigned()) + u8::from(of.is_float());
        if rank(self) == rank(other) {
            return if self.size() > other.size() { self } else { other };
        }
        // The narrower kind needs twice its bits in the wider one: unsigned in signed, or integer in float.
        let (wider, narrower) = if rank(self) > rank(other) { (self, other) } else { (other, self) };
        match (wider.is_float(), wider.size().max(2 * narrower.size())) {
            (false, 2) => Self::I16,
            (false, 4) => Self::I32,
            (false, 8) => Self::I64,
            (true, 4) => Self::F32,
            _ => Self::F64,
        }
    }
}

/// A dtype that holds every number of the parts exactly, if there is one.
fn common_dtype(parts: &[&Array<'_>]) -> Result<Option<DType>> {
    let dtypes = || parts.iter().filter_map(|part| part.data()).map(Data::dtype);
    let promoted = dtypes().reduce(DType::promote).unwrap_or(DType::F64);
    if promoted.is_wide() || !dtypes().any(DType::is_wide) {
        return Ok(Some(promoted));
    }
    let mut candidates = [promoted, DType::I64, DType::U64];
    candidates.rotate_left(usize::from(!dtypes().any(DType::is_float)));
    for dtype in candidates {
        if parts.iter().try_fold(true, |fit, part| Result::Ok(fit && part.first_misfit(dtype)?.is_none()))? {
            return Ok(Some(dtype));
        }
    }
    Ok(None)
}

/// Which part an item comes from, and its position there, or `None` for null.
type Pick<'a> = &'a dyn Fn(usize) -> Option<(usize, usize)>;

/// Items picked from parts that are not mixed. The result is mixed only if its items share no layout.
pub(crate) fn interleave<'h>(
    parts: &[&Array<'_>],
    len: usize,
    pick: Pick<'_>,
    heap: &'h dyn Heap,
) -> Result<Array<'h>> {
    let pick = |at: usize| pick(at).filter(|&(part, row)| parts[part].is_valid(row));
    let mut rows = vec![Vec::new(); parts.len()];
    (0..len).filter_map(pick).for_each(|(part, row)| rows[part].push(row as i32));
    let arena = Arena::default();
    let taken =
        parts.iter().zip(&rows).map(|(part, rows)| part.take(rows, &arena)).collect::<Result<Vec<_>>>()?;
    let numbers: Vec<_> = taken.iter().filter(|it| it.len > 0 && it.family() == Family::Number).collect();
    let are_apart = common_dtype(&numbers)?.is_none();
    let kind = |it: &Array<'_>| (it.family(), it.data().map(Data::dtype).filter(|_| are_apart));
    let mut kinds: Vec<Vec<&Array<'_>>> = Vec::new();
    // For each part, its variant and the position there of its next item.
    let mut places = vec![(0, 0); parts.len()];
    for (place, part) in places.iter_mut().zip(&taken).filter(|(_, part)| part.len > 0) {
        let tag = kinds.iter().position(|members| kind(members[0]) == kind(part)).unwrap_or(kinds.len());
        kinds.resize(kinds.len().max(tag + 1), Vec::new());
        *place = (tag as u8, kinds[tag].iter().map(|it| it.len as i32).sum());
        kinds[tag].push(part);
    }
    let (tags, positions) = (heap.zeroed::<u8>(len)?, heap.zeroed::<i32>(len)?);
    for at in 0..len {
        (tags[at], positions[at]) = pick(at).map_or((0, -1), |(part, _)| {
            places[part].1 += 1;
            (places[part].0, places[part].1 - 1)
        });
    }
    match &kinds[..] {
        [] => Array::nulls(len, heap),
        [only] => concatenate(only, &arena)?.take(positions, heap),
        _ => {
            let variants = kinds.iter().map(|members| concatenate(members, heap)).collect::<Result<_>>()?;
            Ok(Array::new(len, Layout::Mixed { tags, positions, variants }))
        }
    }
}

fn mixed<'h>(parts: &[&Array<'_>], len: usize, heap: &'h dyn Heap) -> Result<Array<'h>> {
    let (mut leaves, mut picks) = (Vec::new(), Vec::with_capacity(len));
    for &part in parts {
        let base = leaves.len();
        if let Layout::Mixed { tags, positions, variants } = &part.layout {
            let pick = |at: usize| Some((base + usize::from(tags[at]), usize::try_from(positions[at]).ok()?));
            picks.extend((0..part.len).map(pick));
            leaves.extend(variants);
        } else {
            picks.extend((0..part.len).map(|at| Some((base, at))));
            leaves.push(part);
        }
    }
    interleave(&leaves, len, &|at| picks[at], heap)
}

/// The offsets of the lists of all the parts, each given by its bounds and its length.
fn chain<'h>(parts: &[(Bounds<'_>, usize)], unit: &str, heap: &'h dyn Heap) -> Result<&'h [i32]> {
    let size = |&(bounds, len): &(Bounds<'_>, usize)| bounds.start(len) - bounds.start(0);
    check_rows(parts.iter().map(|part| size(part) as u64).sum(), unit)?;
    let offsets = heap.zeroed::<i32>(parts.iter().map(|part| part.1).sum::<usize>() + 1)?;
    let bases: Vec<_> =
        parts.iter().scan(0, |sum, part| Some(std::mem::replace(sum, *sum + size(part)))).collect();
    let is_large = offsets.len() > 1 << 18;
    let tasks =
        parts.iter().zip(bases).zip(parallel::split(&mut offsets[1..], parts.iter().map(|part| part.1)));
    let write = |((part, base), out): ((&(Bounds<'_>, usize), usize), &mut [i32])| match part.0 {
        Bounds::Offsets(own) => {
            let shift = base as i32 - own[0];
            out.iter_mut().zip(&own[1..]).for_each(|(out, end)| *out = end + shift);
        }
        Bounds::Fixed(size) => out.iter_mut().zip(1..).for_each(|(out, at)| *out = (base + at * size) as i32),
    };
    if is_large {
        parallel::each(tasks, write)?
    } else {
        tasks.for_each(write)
    }
    Ok(offsets)
}

fn chain_values<'a, 'h, T: Element>(parts: &[Data<'a>], heap: &'h dyn Heap) -> Result<&'h [T]> {
    let out = heap.unfilled::<T>(parts.iter().map(|part| part.len()).sum())?;
    let is_large = size_of_val(out) > 1 << 20;
    let pieces = |part: &Data<'a>| {
        parallel::ranges(part.len(), 1 << 18).map(|range| part.slice(range)).collect::<Vec<_>>()
    };
    let parts: Vec<_> = parts.iter().flat_map(pieces).collect();
    let tasks = parts.iter().zip(parallel::split(out, parts.iter().map(|part| part.len())));
    let copy = |(part, out): (&Data<'_>, &mut [T])| match T::slice(*part) {
        Some(values) => out.copy_from_slice(values),
        None => part.load(0, out),
    };
    if is_large {
        parallel::each(tasks, copy)?
    } else {
        tasks.for_each(copy)
    }
    Ok(out)
}

/// Every field that any of the records has, in the order first seen.
fn fields<'h>(parts: &[&Array<'_>], len: usize, heap: &'h dyn Heap) -> Result<Array<'h>> {
    let (mut places, mut names, arena) = (HashMap::new(), Vec::new(), Arena::default());
    let mut columns: Vec<Vec<Option<&Array<'_>>>> = Vec::new();
    for (at, part) in parts.iter().enumerate() {
        for (name, field) in part.names().iter().zip(part.fields()) {
            let place = *places.entry(name.clone()).or_insert_with(|| {
                names.push(name.clone());
                columns.push(vec![None; parts.len()]);
                names.len() - 1
            });
            columns[place][at] = Some(field);
        }
    }
    let blanks = match columns.iter().flatten().any(Option::is_none) {
        true => parts.iter().map(|part| Array::nulls(part.len, &arena)).collect::<Result<_>>()?,
        false => Vec::new(),
    };
    let join = |column: &Vec<Option<&Array<'_>>>| {
        let members = column.iter().enumerate().map(|(at, field)| field.unwrap_or_else(|| &blanks[at]));
        concatenate(&members.collect::<Vec<_>>(), heap)
    };
    let joined = Array::tuples(len, columns.iter().map(join).collect::<Result<_>>()?);
    Ok(match parts[0].logical {
        Logical::Record(_) => Array { logical: Logical::Record(Arc::from(names)), ..joined },
        _ => joined,
    })
}

/// A copy of the items of some arrays. Items that fit no one layout give a mixed array.
///
/// A part with no values has no say in the kind, unless no part has any.
pub fn concatenate<'h>(given: &[&Array<'_>], heap: &'h dyn Heap) -> Result<Array<'h>> {
    let len = check_rows(given.iter().map(|part| part.len as u64).sum(), "rows")?;
    let is_typed =
        |part: &&&Array<'_>| part.family() != Family::Number || !matches!(part.data(), Some(Data::F64(_)));
    let model = given.iter().find(|part| !part.is_blank()).or(given.iter().find(is_typed)).or(given.first());
    let Some(&model) = model else { return Array::nulls(0, heap) };
    let arena = Arena::default();
    let settled = (given.iter().map(|&part| match part.is_blank() && !std::ptr::eq(part, model) {
        true => model.take(&vec![-1; part.len], &arena),
        false => Ok(part.clone()),
    }))
    .collect::<Result<Vec<_>>>()?;
    let parts: Vec<_> = settled.iter().collect();
    if model.family() == Family::Mixed || parts.iter().any(|part| part.family() != model.family()) {
        return mixed(&parts, len, heap);
    }
    let joined = match model.layout {
        Layout::Numbers(_) => {
            let Some(dtype) = common_dtype(&parts)? else { return mixed(&parts, len, heap) };
            let data: Vec<_> = parts.iter().filter_map(|part| part.data()).collect();
            Array::numbers(with_dtype!(dtype, T => T::data(chain_values(&data, heap)?)))
        }
        Layout::Strings { .. } => {
            let (mut bounds, mut bytes) = (Vec::new(), Vec::new());
            for part in &parts {
                let Strings { bytes: all, offsets } = part.strings()?;
                bounds.push((Bounds::Offsets(offsets), part.len));
                bytes.push(Data::U8(&all[offsets[0] as usize..offsets[part.len] as usize]));
            }
            let offsets = chain(&bounds, "bytes of text", heap)?;
            Array::from_strings(Strings { bytes: chain_values(&bytes, heap)?, offsets })
        }
        Layout::Lists { bounds, .. } => {
            let levels = parts.iter().map(|part| part.trimmed(&arena)).collect::<Result<Vec<_>>>()?;
            let levels: Vec<_> = levels.into_iter().flatten().collect();
            let items = concatenate(&levels.iter().map(|level| &level.1).collect::<Vec<_>>(), heap)?;
            let spans: Vec<_> = levels.iter().zip(&parts).map(|(level, part)| (level.0, part.len)).collect();
            match bounds {
                Bounds::Fixed(size)
                    if spans.iter().all(|it| matches!(it.0, Bounds::Fixed(own) if own == size)) =>
                {
                    Array::lists(len, Bounds::Fixed(size), items)
                }
                _ => Array::lists(len, Bounds::Offsets(chain(&spans, "items", heap)?), items),
            }
        }
        _ => fields(&parts, len, heap)?,
    };
    let bitmaps: Vec<_> = parts.iter().map(|part| (part.validity, 0, part.len)).collect();
    let validity = match bitmaps.iter().any(|it| it.0.is_some()) {
        true => bits::unless_full(bits::concatenate(&bitmaps, heap)?, len),
        false => None,
    };
    let logical =
        if joined.logical == Logical::Plain { model.logical.clone() } else { joined.logical.clone() };
    Ok(Array { validity, logical, ..joined })
}
