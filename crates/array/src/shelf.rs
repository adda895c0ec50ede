//! Mappings that a call has finished with, kept a moment for the next one.
//!
//! The system clears each new page, which takes as long as a light pass over it. A loop of calls, or of
//! batches, pays for that once this way, and an idle process holds nothing.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use memmap2::MmapMut;

use crate::pool::lock;

const KEPT_FOR: Duration = Duration::from_secs(1);
const MOST_BYTES: usize = 256 << 20;

struct Shelf {
    maps: Vec<(MmapMut, Instant)>,
    /// Whether a thread is waiting to free them.
    is_tended: bool,
}

static SHELF: Mutex<Shelf> = Mutex::new(Shelf { maps: Vec::new(), is_tended: false });

/// The smallest mapping of at least `bytes`, unless most of it would be wasted.
pub fn take(bytes: usize) -> Option<MmapMut> {
    let maps = &mut lock(&SHELF).maps;
    let fitting = (0..maps.len()).filter(|&at| (bytes..=bytes.saturating_mul(2)).contains(&maps[at].0.len()));
    fitting.min_by_key(|&at| maps[at].0.len()).map(|at| maps.swap_remove(at).0)
}

/// Keeps a mapping if there is room, and otherwise frees it.
pub fn put(map: MmapMut) {
    let mut shelf = lock(&SHELF);
    if map.len() + shelf.maps.iter().map(|(map, _)| map.len()).sum::<usize>() > MOST_BYTES {
        return;
    }
    let thread = || std::thread::Builder::new().name("deckle-shelf".into()).stack_size(64 << 10);
    shelf.is_tended = shelf.is_tended || thread().spawn(tend).is_ok();
    if shelf.is_tended {
        shelf.maps.push((map, Instant::now()));
    }
}

/// Frees everything now.
pub fn clear() {
    lock(&SHELF).maps.clear();
}

fn tend() {
    loop {
        std::thread::sleep(KEPT_FOR / 4);
        let mut shelf = lock(&SHELF);
        shelf.maps.retain(|(_, since)| since.elapsed() < KEPT_FOR);
        if shelf.maps.is_empty() {
            shelf.is_tended = false;
            return;
        }
    }
}
