//! Working memory that fails with an error instead of aborting.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::AtomicU32;

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::{Result, buffer_cache, fail, parallel};

const HUGE_PAGE: usize = 2 << 20;
/// From here huge pages are worth a mapping. Smaller buffers come and go so often that reusing them gains more.
const MAPPED_FROM: usize = 2 << 20;

/// A buffer. Every allocation whose size follows the input goes through this or a heap of results.
///
/// Large buffers are mapped: they cost nothing until touched, and go back to the system when dropped.
pub struct Scratch<T>(Storage<T>);

enum Storage<T> {
    Small(Vec<T>),
    Mapped { map: MmapMut, start: usize, bytes: usize, is_reused: bool, is_stale: bool },
}

impl<T: Pod> Scratch<T> {
    pub fn zeroed(len: usize) -> Result<Self> {
        Self::new(len, false)
    }

    /// A buffer that is written before it is read. It may hold what an earlier one did, and outlives its
    /// owner by a moment.
    pub fn reused(len: usize) -> Result<Self> {
        Self::new(len, true)
    }

    /// As [`Self::zeroed`], for a buffer that is all going to be used. Clearing an old one is quicker than
    /// having the system supply its pages.
    pub fn cleared(len: usize) -> Result<Self>
    where
        T: Send,
    {
        let mut buffer = Self::reused(len)?;
        if matches!(buffer.0, Storage::Mapped { is_stale: true, .. }) {
            parallel::each(buffer.chunks_mut(HUGE_PAGE / size_of::<T>()), |part| part.fill(T::zeroed()))?;
        }
        Ok(buffer)
    }

    fn new(len: usize, is_reused: bool) -> Result<Self> {
        let bytes = len.saturating_mul(size_of::<T>());
        let size = bytes.saturating_add(2 * HUGE_PAGE);
        if bytes < MAPPED_FROM {
            let mut values = Vec::new();
            if values.try_reserve_exact(len).is_ok() {
                values.resize(len, T::zeroed());
                return Ok(Self(Storage::Small(values)));
            }
        } else if let old = is_reused.then(|| buffer_cache::take(size)).flatten()
            && let is_stale = old.is_some()
            && let Some(map) = old.or_else(|| map_new(size))
        {
            let start = map.as_ptr().align_offset(HUGE_PAGE);
            return Ok(Self(Storage::Mapped { map, start, bytes, is_reused, is_stale }));
        }
        fail!(Memory, "could not allocate {bytes} bytes of working memory")
    }

    /// Makes room for at least `len` values, keeping those held.
    pub fn reserve(&mut self, len: usize) -> Result<()> {
        // Linux can move the pages instead, so that neither the old values nor their copy is touched.
        #[cfg(target_os = "linux")]
        if let Storage::Mapped { map, bytes, is_reused: false, .. } = &mut self.0
            && let Some(wanted) = len.checked_mul(size_of::<T>()).filter(|wanted| wanted > bytes)
            && let Some(size) = wanted.max(2 * *bytes).checked_add(2 * HUGE_PAGE)
            // SAFETY: the mapping is anonymous, so all of its new length is backed, and nothing borrows it.
            && unsafe { map.remap(size, memmap2::RemapOptions::new().may_move(true)) }.is_ok()
        {
            *bytes = size - 2 * HUGE_PAGE;
        }
        if len > self.len() {
            let mut grown = Self::zeroed(len.max(2 * self.len()))?;
            grown[..self.len()].copy_from_slice(self);
            *self = grown;
        }
        Ok(())
    }
}

fn map_new(bytes: usize) -> Option<MmapMut> {
    let map = MmapMut::map_anon(bytes).or_else(|_| {
        buffer_cache::clear();
        MmapMut::map_anon(bytes)
    });
    // The advice covers the whole mapping, which must stay in one piece to be moved.
    #[cfg(target_os = "linux")]
    let map = map.inspect(|map| _ = map.advise(memmap2::Advice::HugePage));
    map.ok()
}

impl<T> Drop for Scratch<T> {
    fn drop(&mut self) {
        if let Storage::Mapped { map, is_reused: true, .. } =
            std::mem::replace(&mut self.0, Storage::Small(Vec::new()))
        {
            buffer_cache::put(map);
        }
    }
}

impl Scratch<u32> {
    /// The same values, for several threads to update at once.
    pub fn atomic(&mut self) -> &[AtomicU32] {
        // SAFETY: `AtomicU32` has the size and alignment of `u32`, and the borrow is exclusive.
        unsafe { &*(std::ptr::from_mut::<[u32]>(self) as *const [AtomicU32]) }
    }
}

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self(Storage::Small(Vec::new()))
    }
}

impl<T: Pod> Deref for Scratch<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Storage::Small(values) => values,
            Storage::Mapped { map, start, bytes, .. } => bytemuck::cast_slice(&map[*start..][..*bytes]),
        }
    }
}

impl<T: Pod> DerefMut for Scratch<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Small(values) => values,
            Storage::Mapped { map, start, bytes, .. } => {
                bytemuck::cast_slice_mut(&mut map[*start..][..*bytes])
            }
        }
    }
}

/// Fails unless there is still room for the small allocations, ours and JavaScript's, whose failure would abort.
///
/// Whatever holds more and more small buffers calls this as it grows.
pub fn check_headroom() -> Result<()> {
    const HEADROOM: usize = 192 << 20;
    if map_new(HEADROOM).is_none() {
        fail!(Memory, "there is not enough memory to hold the rows");
    }
    Ok(())
}

/// Keeps glibc from giving the buffers of each piece back to the system, only to fault them in for the next.
///
/// It keeps up to twice the largest block that it has seen freed, so freeing one large block is enough.
pub fn prepare_for_pieces() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    ONCE.call_once(|| {
        let mut block = Vec::<u8>::new();
        _ = block.try_reserve_exact(30 << 20);
        std::hint::black_box(block);
    });
}

/// Asks Linux to back untouched memory with huge pages. Faulting in 4 KiB pages outweighs most kernels.
pub fn advise_huge_pages(memory: &[u8]) {
    let start = memory.as_ptr().align_offset(HUGE_PAGE);
    let bytes = memory.len().saturating_sub(start) / HUGE_PAGE * HUGE_PAGE;
    if bytes > 0 {
        #[cfg(target_os = "linux")]
        // SAFETY: the range lies inside `memory`, and this advice never changes its contents.
        unsafe {
            libc::madvise(memory.as_ptr().add(start).cast_mut().cast(), bytes, libc::MADV_HUGEPAGE);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Scratch;
    use crate::Code;

    #[test]
    fn growing_keeps_values_and_zeroes_the_rest() {
        let mut values = Scratch::<u128>::zeroed(3).unwrap();
        values[2] = 7;
        values.reserve(1 << 20).unwrap();
        assert_eq!((values[2], values[(1 << 20) - 1]), (7, 0));
    }

    #[test]
    fn a_zeroed_buffer_never_holds_what_a_reused_one_did() {
        Scratch::<u64>::reused(3 << 20).unwrap().fill(7);
        assert!(Scratch::<u64>::zeroed(3 << 20).unwrap().iter().all(|&value| value == 0));
    }

    #[test]
    fn an_impossible_size_is_an_error() {
        assert_eq!(Scratch::<u64>::zeroed(usize::MAX / 4).err().map(|error| error.code), Some(Code::Memory));
    }
}
