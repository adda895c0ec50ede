//! Strided n-dimensional views, on `ndarray`.

use ndarray::{ArrayView, ArrayViewD, ArrayViewMutD, Axis, IxDyn, ShapeBuilder};

use crate::{Data, Element, Heap, with_data};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, fail};

/// A view of flat numbers. The offset and strides are in elements; a stride may be zero or negative.
#[derive(Clone, Debug)]
pub struct Strided<'a> {
    pub data: Data<'a>,
    pub offset: usize,
    pub shape: Vec<usize>,
    pub strides: Vec<isize>,
}

impl Strided<'_> {
    /// The view over `values`, which are this one's data. Fails if it reaches outside them.
    pub fn view<'v, T>(&self, values: &'v [T]) -> Result<ArrayViewD<'v, T>> {
        let axes = self.shape.iter().zip(&self.strides);
        let below: i128 = axes.map(|(&len, &stride)| (len as i128 - 1).max(0) * stride.min(0) as i128).sum();
        let strides: Vec<usize> = self.strides.iter().map(|&stride| stride as usize).collect();
        let view = if self.shape.contains(&0) {
            ArrayView::from_shape(IxDyn(&self.shape), &[]).ok()
        } else {
            let lowest = usize::try_from(self.offset as i128 + below).ok().and_then(|at| values.get(at..));
            lowest.and_then(|from| {
                ArrayView::from_shape(IxDyn(&self.shape).strides(IxDyn(&strides)), from).ok()
            })
        };
        let Some(view) = view else {
            fail!(Shape, "a view of shape {:?} reaches outside its {} values", self.shape, values.len());
        };
        Ok(view)
    }

    /// Copies the view in row-major order.
    pub fn contiguous<'h>(&self, heap: &'h dyn Heap) -> Result<Data<'h>> {
        with_data!(Data, self.data, values => {
            let source = self.view(values)?;
            let out = heap.unfilled(source.len())?;
            copy(source, out)?;
            Ok(Element::data(out))
        })
    }
}

fn copy<T: Element>(source: ArrayViewD<'_, T>, out: &mut [T]) -> Result<()> {
    let target = ArrayViewMutD::from_shape(source.raw_dim(), out).expect("as many values as the view");
    let mut tiles = Vec::new();
    tile(source, target, &mut tiles);
    parallel::each(tiles.into_iter(), |(source, mut target)| target.assign(&source))
}

/// Halves the view until each piece fits the cache. Cutting the axis that spreads both sides the most
/// gives square tiles for a transpose and whole rows otherwise.
fn tile<'a, T>(
    source: ArrayViewD<'a, T>,
    target: ArrayViewMutD<'a, T>,
    tiles: &mut Vec<(ArrayViewD<'a, T>, ArrayViewMutD<'a, T>)>,
) {
    if source.len() <= CHUNK / 2 {
        return tiles.push((source, target));
    }
    let spread = |axis: &Axis| {
        let from = source.stride_of(*axis).unsigned_abs();
        let to = target.stride_of(*axis).unsigned_abs();
        (source.len_of(*axis) - 1) * if from == 0 { to } else { from.min(to) }
    };
    let axis = (0..source.ndim()).map(Axis).max_by_key(spread).expect("a large view has an axis");
    let middle = source.len_of(axis) / 2;
    let ((source_low, source_high), (low, high)) =
        (source.split_at(axis, middle), target.split_at(axis, middle));
    tile(source_low, low, tiles);
    tile(source_high, high, tiles);
}
