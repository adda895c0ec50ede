//! Copies of rows that keep their layout. `Array::take` would give the items of a mixed array one type.

use deckle_array::{Arena, Array, Bounds, Data, Element, Heap, Layout, spans, take};
use deckle_runtime::Result;
use deckle_runtime::parallel::{self, CHUNK};

fn copy_data<'h>(data: Data<'_>, heap: &'h dyn Heap) -> Result<Data<'h>> {
    let mut copy = heap.data(data.dtype(), data.len())?;
    let pieces = copy.reborrow().into_bytes().chunks_mut(32 * CHUNK).zip(data.bytes().chunks(32 * CHUNK));
    parallel::each(pieces, |(out, bytes)| out.copy_from_slice(bytes))?;
    Ok(copy.freeze())
}

fn copy_values<'h, T: Element>(values: &[T], heap: &'h dyn Heap) -> Result<&'h [T]> {
    Ok(T::slice(copy_data(T::data(values), heap)?).expect("the same dtype"))
}

/// The offsets of `len` items, moved to start at 0.
fn rebased<'h>(offsets: &[i32], len: usize, heap: &'h dyn Heap) -> Result<&'h [i32]> {
    let (origin, out) = (offsets[0], heap.zeroed(len + 1)?);
    parallel::fill(out, |at| offsets[at].wrapping_sub(origin))?;
    Ok(out)
}

/// The same items, in new buffers that hold nothing else.
pub fn copy<'h>(array: &Array<'_>, heap: &'h dyn Heap) -> Result<Array<'h>> {
    let (len, arena) = (array.len, Arena::default());
    let all = |parts: &[Array<'_>]| parts.iter().map(|part| copy(part, heap)).collect::<Result<_>>();
    let layout = match &array.layout {
        Layout::Numbers(data) => Layout::Numbers(copy_data(data.slice(0..len), heap)?),
        Layout::Strings { bytes, offsets } => Layout::Strings {
            bytes: copy_values(&bytes[offsets[0] as usize..offsets[len] as usize], heap)?,
            offsets: rebased(offsets, len, heap)?,
        },
        Layout::Lists { bounds, items } => Layout::Lists {
            items: copy(&items.slice(bounds.start(0)..bounds.start(len), &arena)?, heap)?.into(),
            bounds: match *bounds {
                Bounds::Fixed(size) => Bounds::Fixed(size),
                Bounds::Offsets(offsets) => Bounds::Offsets(rebased(offsets, len, heap)?),
            },
        },
        Layout::Fields(fields) => Layout::Fields(all(fields)?),
        Layout::Mixed { tags, positions, variants } => Layout::Mixed {
            tags: copy_values(&tags[..len], heap)?,
            positions: copy_values(&positions[..len], heap)?,
            variants: all(variants)?,
        },
    };
    let validity = array.validity.map(|bitmap| copy_values(&bitmap[..len.div_ceil(8)], heap)).transpose()?;
    Ok(Array { len, validity, layout, logical: array.logical.clone() })
}

/// `count` rectangles of numbers with no nulls, in the shape of `model`.
fn reshaped<'h>(model: &Array<'_>, count: usize, data: Data<'h>) -> Array<'h> {
    let layout = match &model.layout {
        Layout::Lists { bounds, items } => Layout::Lists {
            bounds: Bounds::Fixed(bounds.start(1)),
            items: reshaped(items, bounds.start(count), data).into(),
        },
        _ => Layout::Numbers(data),
    };
    Array { logical: model.logical.clone(), ..Array::new(count, layout) }
}

fn gather_lists<'h>(
    bounds: Bounds<'_>,
    items: &Array<'_>,
    rows: &[i32],
    heap: &'h dyn Heap,
) -> Result<Layout<'h>> {
    // A damaged offset must not decide how much is allocated.
    let ranges = rows.iter().filter_map(|&row| usize::try_from(row).ok()).map(|row| bounds.range(row));
    ranges.for_each(|range| {
        assert!(range.start <= range.end && range.end <= items.len, "a list lies outside its items")
    });
    let (offsets, arena) = (spans::take_offsets(bounds, rows, heap)?, Arena::default());
    let items = gather(items, spans::take_items(bounds, rows, offsets, &arena)?, heap)?.into();
    let bounds =
        if let Bounds::Fixed(size) = bounds { Bounds::Fixed(size) } else { Bounds::Offsets(offsets) };
    Ok(Layout::Lists { bounds, items })
}

fn gather_mixed<'h>(
    (tags, positions, variants): (&[u8], &[i32], &[Array<'_>]),
    rows: &[i32],
    heap: &'h dyn Heap,
) -> Result<Layout<'h>> {
    let (own_tags, own_positions) = (heap.zeroed(rows.len())?, heap.zeroed(rows.len())?);
    let mut counts = vec![0; variants.len()];
    for ((&row, tag), position) in rows.iter().zip(&mut *own_tags).zip(&mut *own_positions) {
        *position = -1;
        if row >= 0 && positions[row as usize] >= 0 {
            *tag = tags[row as usize];
            *position = counts[usize::from(*tag)];
            counts[usize::from(*tag)] += 1;
        }
    }
    let variant = |(tag, (variant, &count)): (usize, (&Array<'_>, &i32))| {
        let arena = Arena::default();
        let picked = <dyn Heap>::zeroed(&arena, count as usize)?;
        for at in (0..rows.len()).filter(|&at| own_positions[at] >= 0 && usize::from(own_tags[at]) == tag) {
            picked[own_positions[at] as usize] = positions[rows[at] as usize];
        }
        gather(variant, picked, heap)
    };
    let variants = variants.iter().zip(&counts).enumerate().map(variant).collect::<Result<_>>()?;
    Ok(Layout::Mixed { tags: own_tags, positions: own_positions, variants })
}

/// The items at some rows, with null for -1. The result is well formed, whatever the buffers hold.
pub fn gather<'h>(array: &Array<'_>, rows: &[i32], heap: &'h dyn Heap) -> Result<Array<'h>> {
    let layout = match (&array.layout, deckle_keys::flat_rows(array)) {
        (_, Some((width, data))) => reshaped(array, rows.len(), take::rows(data, width, rows, heap)?).layout,
        (Layout::Lists { bounds, items }, _) => gather_lists(*bounds, items, rows, heap)?,
        (Layout::Fields(fields), _) => {
            Layout::Fields(fields.iter().map(|field| gather(field, rows, heap)).collect::<Result<_>>()?)
        }
        (Layout::Mixed { tags, positions, variants }, _) => {
            return Ok(Array::new(rows.len(), gather_mixed((tags, positions, variants), rows, heap)?));
        }
        _ => return array.take(rows, heap),
    };
    let validity = take::validity(array.validity, rows, heap)?;
    Ok(Array { len: rows.len(), validity, layout, logical: array.logical.clone() })
}
