//! Mappings that a call, or the owner of its result, has finished with, kept a moment for the next one.
//!
//! The system clears each new page, which takes as long as a light pass over it. A loop of calls, or of
//! batches, pays for that once this way, and an idle process holds nothing.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use memmap2::MmapMut;

use crate::pool::lock;

const KEPT_FOR: Duration = Duration::from_secs(3);
const MOST_BYTES: usize = 2 << 30;
/// Beyond this, mappings that do not fit a request are freed to make room for it.
const SPARE_BYTES: usize = 512 << 20;

struct Cache {
    maps: Vec<(MmapMut, Instant)>,
    /// Whether a thread is waiting to free them.
    is_tended: bool,
}

static CACHE: Mutex<Cache> = Mutex::new(Cache { maps: Vec::new(), is_tended: false });

/// The smallest mapping of at least `bytes`, unless much of it would be wasted.
pub fn take(bytes: usize) -> Option<MmapMut> {
    let maps = &mut lock(&CACHE).maps;
    let fitting =
        (0..maps.len()).filter(|&at| (bytes..=bytes.saturating_add(bytes / 2)).contains(&maps[at].0.len()));
    if let Some(at) = fitting.min_by_key(|&at| maps[at].0.len()) {
        return Some(maps.remove(at).0);
    }
    let most = held(maps).saturating_sub(bytes).max(SPARE_BYTES);
    while held(maps) > most {
        maps.remove(0);
    }
    None
}

fn held(maps: &[(MmapMut, Instant)]) -> usize {
    maps.iter().map(|(map, _)| map.len()).sum()
}

/// Keeps a mapping if there is room, and otherwise frees it.
pub fn put(map: MmapMut) {
    let mut cache = lock(&CACHE);
    if map.len() + held(&cache.maps) > MOST_BYTES {
        return;
    }
    let thread = || std::thread::Builder::new().name("deckle-buffers".into()).stack_size(64 << 10);
    cache.is_tended = cache.is_tended || thread().spawn(tend).is_ok();
    if cache.is_tended {
        cache.maps.push((map, Instant::now()));
    }
}

/// Frees everything now.
pub fn clear() {
    lock(&CACHE).maps.clear();
}

fn tend() {
    loop {
        std::thread::sleep(KEPT_FOR / 8);
        let mut cache = lock(&CACHE);
        cache.maps.retain(|(_, since)| since.elapsed() < KEPT_FOR);
        if cache.maps.is_empty() {
            cache.is_tended = false;
            return;
        }
    }
}
