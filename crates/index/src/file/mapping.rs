//! A file in memory, whose pages every process that maps it shares.

use std::fs::File;
use std::ops::Deref;

use deckle_runtime::{Error, Result};
use memmap2::Mmap;

/// From this size, unmapping a file that has been replaced takes milliseconds, since its pages are freed too.
const SLOW_TO_FREE: usize = 16 << 20;

pub struct Mapping(Option<Mmap>);

impl Mapping {
    pub fn of(path: &str) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::system(cause, "open"))?;
        // SAFETY: the docs forbid changing an open index in place, and `save` never does. Against other bytes
        // than were saved, every bit pattern is a valid value and every position is checked where it is used.
        let map = unsafe { Mmap::map(&file) }.map_err(|cause| Error::system(cause, "mmap"))?;
        // Lookups are scattered, so they gain from huge pages where the file system has them.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self(Some(map)))
    }
}

impl Deref for Mapping {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // Windows cannot replace a file that is mapped, so there it must be free once this returns.
        if let Some(map) = self.0.take_if(|map| cfg!(unix) && map.len() >= SLOW_TO_FREE) {
            _ = std::thread::Builder::new().name("deckle-unmap".into()).spawn(move || drop(map));
        }
    }
}
