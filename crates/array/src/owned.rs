//! An array together with the memory that it borrows, so that it can be kept and sent between threads.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use deckle_runtime::Result;

use crate::{Arena, Array, Heap, concatenate};

/// Cloning shares the memory.
#[derive(Clone)]
pub struct Owned(Arc<Parts>);

struct Parts {
    /// It borrows from `memory`, and is lent out only for as long as this lives.
    array: Array<'static>,
    _memory: Arc<dyn Any + Send + Sync>,
    /// For a slice, the whole array and where it starts there.
    origin: Option<(Owned, usize)>,
}

impl Owned {
    /// The array that `make` builds from what `owner` holds, and from new buffers.
    pub fn over<T: Send + Sync + 'static>(
        owner: T,
        make: impl for<'h> FnOnce(&'h T, &'h dyn Heap) -> Result<Array<'h>>,
    ) -> Result<Self> {
        Self::with_origin(owner, None, make)
    }

    fn with_origin<T: Send + Sync + 'static>(
        owner: T,
        origin: Option<(Self, usize)>,
        make: impl for<'h> FnOnce(&'h T, &'h dyn Heap) -> Result<Array<'h>>,
    ) -> Result<Self> {
        let memory = Arc::new((owner, Arena::default()));
        let array = make(&memory.0, &memory.1)?;
        // SAFETY: `make` works for any lifetime, so the array borrows only from `memory` or from statics. That
        // does not move, is never changed again, and is kept beside it. `get` shortens the lifetime again.
        let array = unsafe { std::mem::transmute::<Array<'_>, Array<'static>>(array) };
        Ok(Self(Arc::new(Parts { array, _memory: memory, origin })))
    }

    /// An array over buffers that belong to someone else.
    ///
    /// # Safety
    /// They outlive the result, and everything that is cloned or derived from it.
    pub unsafe fn lent(array: Array<'_>) -> Self {
        // SAFETY: the caller's promise.
        let array = unsafe { std::mem::transmute::<Array<'_>, Array<'static>>(array) };
        Self(Arc::new(Parts { array, _memory: Arc::new(()), origin: None }))
    }

    /// The numbers from `start` on.
    pub fn sequence(start: usize, len: usize) -> Result<Self> {
        Self::build(|heap| {
            let numbers = heap.unfilled(len)?;
            deckle_runtime::parallel::fill(numbers, |at| (start + at) as i32)?;
            Ok(Array::numbers(crate::Data::I32(numbers)))
        })
    }

    /// A range of the items, which shares the buffers. Joining slices that follow one another copies nothing.
    pub fn slice(&self, range: Range<usize>) -> Result<Self> {
        let (whole, start) = self.0.origin.clone().unwrap_or_else(|| (self.clone(), 0));
        if range.len() == whole.get().len {
            return Ok(whole);
        }
        let range = start + range.start..start + range.end;
        Self::with_origin(whole.clone(), Some((whole, range.start)), |whole, heap| {
            whole.get().slice(range, heap)
        })
    }

    /// The parts as one array, if that takes no copy.
    pub fn rejoined(parts: &[Self]) -> Option<Result<Self>> {
        if let [only] = parts {
            return Some(Ok(only.clone()));
        }
        let (whole, start) = parts.first()?.0.origin.as_ref()?;
        let end = parts.iter().try_fold(*start, |end, part| {
            let (own, start) = part.0.origin.as_ref()?;
            (Arc::ptr_eq(&own.0, &whole.0) && *start == end).then_some(end + part.get().len)
        })?;
        Some(whole.slice(*start..end))
    }

    /// The array that `make` builds in new buffers.
    pub fn build(make: impl for<'h> FnOnce(&'h dyn Heap) -> Result<Array<'h>>) -> Result<Self> {
        Self::over((), |(), heap| make(heap))
    }

    /// An array that may share this one's buffers.
    pub fn derive(
        &self,
        make: impl for<'h> FnOnce(&'h Array<'h>, &'h dyn Heap) -> Result<Array<'h>>,
    ) -> Result<Self> {
        Self::over(self.clone(), |owner, heap| make(owner.get(), heap))
    }

    pub fn from_vec<T: crate::Element>(values: Vec<T>) -> Result<Self> {
        Self::over(values, |values, _| Ok(Array::numbers(T::data(values))))
    }

    pub fn nulls(len: usize) -> Result<Self> {
        Self::build(|heap| Array::nulls(len, heap))
    }

    /// A copy of an array.
    pub fn copy_of(array: &Array<'_>) -> Result<Self> {
        Self::build(|heap| concatenate(&[array], heap))
    }

    /// As [`concatenate`].
    pub fn concatenate(parts: &[Self]) -> Result<Self> {
        Self::rejoined(parts).unwrap_or_else(|| {
            Self::build(|heap| concatenate(&parts.iter().map(Self::get).collect::<Vec<_>>(), heap))
        })
    }

    /// As [`Array::take`].
    pub fn take(&self, positions: &[i32]) -> Result<Self> {
        Self::build(|heap| self.get().take(positions, heap))
    }

    /// The columns side by side, as tuples.
    pub fn tuples(len: usize, columns: Vec<Self>) -> Result<Self> {
        Self::over(columns, |columns, _| {
            Ok(Array::tuples(len, columns.iter().map(|it| it.get().clone()).collect()))
        })
    }

    #[inline]
    pub fn get(&self) -> &Array<'_> {
        &self.0.array
    }
}
