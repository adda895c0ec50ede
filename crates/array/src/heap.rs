//! Where results are allocated.

use std::sync::Mutex;

use crate::{DType, DataMut, Element, with_dtype};
use deckle_runtime::{Result, Scratch, lock};

/// A source of zeroed buffers that live as long as it does. The addon's gives JavaScript typed arrays,
/// so that a kernel writes its result where the caller will read it.
#[allow(clippy::mut_from_ref, reason = "each call gives a new buffer")]
pub trait Heap {
    fn data(&self, dtype: DType, len: usize) -> Result<DataMut<'_>>;

    /// A buffer that the caller fills, every value of it. It may hold what an earlier one did.
    fn room(&self, dtype: DType, len: usize) -> Result<DataMut<'_>> {
        self.data(dtype, len)
    }
}

#[allow(clippy::mut_from_ref, reason = "each call gives a new buffer")]
impl dyn Heap + '_ {
    pub fn zeroed<T: Element>(&self, len: usize) -> Result<&mut [T]> {
        let bytes = self.data(T::DTYPE, len)?.into_bytes();
        Ok(if len == 0 { &mut [] } else { bytemuck::cast_slice_mut(bytes) })
    }

    /// As [`Heap::room`].
    pub fn unfilled<T: Element>(&self, len: usize) -> Result<&mut [T]> {
        let bytes = self.room(T::DTYPE, len)?.into_bytes();
        Ok(if len == 0 { &mut [] } else { bytemuck::cast_slice_mut(bytes) })
    }

    pub fn copy<T: Element>(&self, values: &[T]) -> Result<&[T]> {
        let copy = self.zeroed(values.len())?;
        copy.copy_from_slice(values);
        Ok(copy)
    }

    /// `value` of each position, computed on this thread.
    pub fn collect<T: Element>(&self, len: usize, mut value: impl FnMut(usize) -> T) -> Result<&[T]> {
        let out = self.zeroed(len)?;
        out.iter_mut().enumerate().for_each(|(at, out)| *out = value(at));
        Ok(out)
    }
}

/// A [`Heap`] for intermediate results, freed when it is dropped.
#[derive(Default)]
pub struct Arena(Mutex<Vec<Scratch<u64>>>);

impl Heap for Arena {
    fn data(&self, dtype: DType, len: usize) -> Result<DataMut<'_>> {
        self.keep(dtype, len, Scratch::cleared)
    }

    fn room(&self, dtype: DType, len: usize) -> Result<DataMut<'_>> {
        self.keep(dtype, len, Scratch::reused)
    }
}

impl Arena {
    #[allow(clippy::mut_from_ref, reason = "each call gives a new buffer")]
    fn keep(&self, dtype: DType, len: usize, make: fn(usize) -> Result<Scratch<u64>>) -> Result<DataMut<'_>> {
        let mut words = make(len.saturating_mul(dtype.size()).div_ceil(8))?;
        let start = words.as_mut_ptr();
        lock(&self.0).push(words);
        with_dtype!(dtype, T => {
            // SAFETY: the buffer is aligned for any element and holds `len` of them. It does not move
            // with its owner, is freed only with the arena, and is handed out only here.
            Ok(T::data_mut(unsafe { std::slice::from_raw_parts_mut(start.cast::<T>(), len) }))
        })
    }
}
