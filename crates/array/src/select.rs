//! Some of the items of an array of any layout.

use std::ops::Range;

use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

use crate::picking::{self, Flat};
use crate::{Array, Bounds, Data, Heap, Layout, Strings, bits, concatenate, spans, take};

/// How far ahead of a scattered read its cache line is asked for.
const AHEAD: usize = 12;

impl<'a> Array<'a> {
    /// Nothing but nulls. With no value to go by, they are float64.
    pub fn nulls(len: usize, heap: &'a dyn Heap) -> Result<Self> {
        let validity = if len > 0 { Some(&*heap.zeroed::<u8>(len.div_ceil(8))?) } else { None };
        Ok(Self::numbers(Data::F64(heap.zeroed(len)?)).with_validity(validity))
    }

    /// A range of the items, which shares the buffers.
    pub fn slice(&self, range: Range<usize>, heap: &'a dyn Heap) -> Result<Self> {
        let (start, len) = (range.start, range.len());
        let validity = match self.validity {
            Some(bitmap) if start % 8 == 0 => Some(&bitmap[start / 8..range.end.div_ceil(8)]),
            Some(bitmap) => Some(bits::concatenate(&[(Some(bitmap), start, len)], heap)?),
            None => None,
        };
        let layout = match &self.layout {
            Layout::Numbers(data) => Layout::Numbers(data.slice(range)),
            Layout::Strings { bytes, offsets } => {
                Layout::Strings { bytes, offsets: &offsets[start..=range.end] }
            }
            Layout::Lists { bounds: Bounds::Offsets(offsets), items } => {
                Layout::Lists { bounds: Bounds::Offsets(&offsets[start..=range.end]), items: items.clone() }
            }
            Layout::Lists { bounds, items } => Layout::Lists {
                bounds: *bounds,
                items: items.slice(bounds.start(start)..bounds.start(range.end), heap)?.into(),
            },
            Layout::Fields(fields) => {
                Layout::Fields(fields.iter().map(|it| it.slice(range.clone(), heap)).collect::<Result<_>>()?)
            }
            Layout::Mixed { tags, positions, variants } => Layout::Mixed {
                tags: &tags[range.clone()],
                positions: &positions[range],
                variants: variants.clone(),
            },
        };
        Ok(Self { len, validity, layout, logical: self.logical.clone() })
    }

    /// For lists, bounds that start at 0, and just the items that they cover.
    pub fn trimmed(&self, heap: &'a dyn Heap) -> Result<Option<(Bounds<'a>, Self)>> {
        let Layout::Lists { bounds, items } = &self.layout else { return Ok(None) };
        let items = items.slice(bounds.start(0)..bounds.start(self.len), heap)?;
        Ok(Some(match *bounds {
            Bounds::Offsets(offsets) if offsets[0] != 0 => {
                (Bounds::Offsets(heap.collect(self.len + 1, |at| offsets[at] - offsets[0])?), items)
            }
            bounds => (bounds, items),
        }))
    }

    /// A copy of the items at some positions, with null for -1.
    pub fn take<'h>(&self, positions: &[i32], heap: &'h dyn Heap) -> Result<Array<'h>> {
        let len = positions.len();
        let layout = match &self.layout {
            Layout::Numbers(_) | Layout::Strings { .. } => {
                return Ok(Array::take_each(&[self], positions, heap)?.remove(0));
            }
            Layout::Lists { bounds, items } => {
                let offsets = spans::take_offsets(*bounds, positions, heap)?;
                let items = items.take(spans::take_items(*bounds, positions, offsets, heap)?, heap)?.into();
                match *bounds {
                    Bounds::Fixed(size) => Layout::Lists { bounds: Bounds::Fixed(size), items },
                    Bounds::Offsets(_) => Layout::Lists { bounds: Bounds::Offsets(offsets), items },
                }
            }
            Layout::Fields(fields) => {
                Layout::Fields(Array::take_each(&Vec::from_iter(fields), positions, heap)?)
            }
            Layout::Mixed { tags, positions: places, variants } => {
                let pick = |at: usize| {
                    let row = usize::try_from(positions[at]).ok()?;
                    Some((usize::from(tags[row]), usize::try_from(places[row]).ok()?))
                };
                return concatenate::interleave(&variants.iter().collect::<Vec<_>>(), len, &pick, heap);
            }
        };
        let validity = take::validity(self.validity, positions, heap)?;
        Ok(Array { len, validity, layout, logical: self.logical.clone() })
    }

    /// As [`Self::take`] for each of some arrays, and quicker.
    pub fn take_each<'h>(arrays: &[&Self], positions: &[i32], heap: &'h dyn Heap) -> Result<Vec<Array<'h>>> {
        let flat = |array: &Self| match array.layout {
            Layout::Numbers(data) => Some(Flat { data, offsets: None }),
            Layout::Strings { bytes, offsets } => {
                Some(Flat { data: Data::U8(bytes), offsets: Some(offsets) })
            }
            _ => None,
        };
        let columns: Vec<_> = arrays.iter().filter_map(|it| flat(it)).collect();
        let (picked, has_misses) = picking::pick(&columns, positions, "bytes of text", heap)?;
        let (mut picked, mut found) = (picked.into_iter(), None::<&[u8]>);
        let taken = |array: &&Self| {
            let Some(Flat { data, offsets }) = flat(array).and_then(|_| picked.next()) else {
                return array.take(positions, heap);
            };
            let validity = match (array.validity, found) {
                (None, _) if !has_misses => None,
                (None, Some(found)) => Some(heap.collect(found.len(), |at| found[at])?),
                (None, None) => {
                    found = take::validity(None, positions, heap)?;
                    found
                }
                (own, _) => take::validity(own, positions, heap)?,
            };
            let layout = offsets
                .map_or(Layout::Numbers(data), |offsets| Layout::Strings { bytes: data.bytes(), offsets });
            Ok(Array { len: positions.len(), validity, layout, logical: array.logical.clone() })
        };
        arrays.iter().map(taken).collect()
    }

    /// Copies of `len` strings that lie anywhere.
    #[inline]
    pub fn gather_strings<'t>(
        len: usize,
        heap: &'a dyn Heap,
        text: impl Fn(usize) -> &'t [u8] + Sync,
    ) -> Result<Self> {
        let offsets = spans::from_lengths(len, "bytes of text", heap, |at| text(at).len())?;
        let bytes = heap.unfilled::<u8>(offsets[len] as usize)?;
        let sizes =
            parallel::ranges(len, CHUNK).map(|rows| (offsets[rows.end] - offsets[rows.start]) as usize);
        parallel::each(parallel::ranges(len, CHUNK).zip(parallel::split(bytes, sizes)), |(rows, out)| {
            let mut end = 0;
            for at in rows {
                let later = text((at + AHEAD).min(len - 1));
                simd::prefetch(later, 0);
                simd::prefetch(later, later.len());
                let own = text(at);
                out[end..end + own.len()].copy_from_slice(own);
                end += own.len();
            }
        })?;
        Ok(Self::from_strings(Strings { bytes, offsets }))
    }

    /// The same items, with one layout for those of a mixed array wherever one holds them all.
    pub fn unmixed(&self, heap: &'a dyn Heap) -> Result<Self> {
        match self.layout {
            Layout::Mixed { .. } => self.take(heap.collect(self.len, |at| at as i32)?, heap),
            _ => Ok(self.clone()),
        }
    }
}
