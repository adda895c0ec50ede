//! A table of keys that grows, and numbers them in the order first seen, from batch to batch.
//!
//! Encoding and hashing need no table, so any thread does them. The table compares whole keys, never just hashes.

mod encode;

use deckle_runtime::{Result, Scratch, check_rows, simd};

pub use self::encode::Encoded;
use self::encode::{Key, is_spilled, spilled_range};

/// How far ahead of a probe its slot is asked for. Its key is asked for half as far ahead.
const AHEAD: usize = 24;
/// A table of fewer keys stays in the cache, and is kept sparse so that a first probe nearly always decides.
const CACHED_KEYS: usize = 1 << 12;

#[derive(Default)]
pub struct Interner {
    /// A key's hash above one more than its id, or zero. Their count is a power of two.
    slots: Scratch<u64>,
    keys: Scratch<Key>,
    len: usize,
    spilled: Scratch<u8>,
    spilled_len: usize,
}

/// The buffers of a table, borrowed once for a whole batch.
#[derive(Clone, Copy)]
struct View<'a> {
    slots: &'a [u64],
    keys: &'a [Key],
    spilled: &'a [u8],
}

/// The high bits of a hash pick its slot, so growing moves forward through both tables.
#[inline(always)]
fn home(hash: u32, slots: usize) -> usize {
    ((u64::from(hash) * slots as u64) >> 32) as usize
}

impl View<'_> {
    /// The id of a key, or else the empty slot where it belongs.
    #[inline(always)]
    fn seek(self, batch: &Encoded, row: usize) -> std::result::Result<i32, usize> {
        let (key, hash) = (&batch.keys[row], batch.hashes[row]);
        let mut at = home(hash, self.slots.len());
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                return Err(at);
            }
            if (slot >> 32) as u32 == hash {
                let id = slot as u32 as usize - 1;
                let held = &self.keys[id];
                if (held[0] ^ key[0]) | (held[1] ^ key[1]) | (held[2] ^ key[2]) == 0
                    && if is_spilled(key) {
                        self.spilled[spilled_range(held)] == batch.spilled[spilled_range(key)]
                    } else {
                        held[3] == key[3]
                    }
                {
                    return Ok(id as i32);
                }
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    #[inline(always)]
    fn prefetch(self, hashes: &[u32], row: usize) {
        if let Some(&hash) = hashes.get(row + AHEAD) {
            simd::prefetch(self.slots, home(hash, self.slots.len()));
            let near = hashes[row + AHEAD / 2];
            let slot = self.slots[home(near, self.slots.len())];
            let id = if (slot >> 32) as u32 == near { slot as u32 as usize } else { 1 };
            simd::prefetch(self.keys, id.wrapping_sub(1));
        }
    }
}

fn copied<T: bytemuck::Pod>(values: &[T]) -> Result<Scratch<T>> {
    let mut copy = Scratch::zeroed(values.len())?;
    copy.copy_from_slice(values);
    Ok(copy)
}

impl Interner {
    /// How many distinct keys there are.
    pub fn count(&self) -> usize {
        self.len
    }

    /// A copy, for other threads to look keys up in while this one grows.
    pub fn snapshot(&self) -> Result<Self> {
        let (keys, spilled) = (copied(&self.keys[..self.len])?, copied(&self.spilled[..self.spilled_len])?);
        Ok(Self { slots: copied(&self.slots)?, keys, spilled, ..*self })
    }

    /// The id of each key, or -1.
    pub fn find(&self, batch: &Encoded) -> Vec<i32> {
        if self.len == 0 {
            return vec![-1; batch.count()];
        }
        let (view, is_far) =
            (View { slots: &self.slots, keys: &self.keys, spilled: &self.spilled }, self.len > CACHED_KEYS);
        let find = |row: usize| {
            if is_far {
                view.prefetch(&batch.hashes, row);
            }
            view.seek(batch, row).unwrap_or(-1)
        };
        (0..batch.count()).map(find).collect()
    }

    /// The id of each key. One that is new gets the next.
    pub fn intern(&mut self, batch: &Encoded) -> Result<Vec<i32>> {
        let mut ids = Vec::with_capacity(batch.count());
        self.spilled.reserve(self.spilled_len + batch.spilled.len())?;
        for rows in deckle_runtime::parallel::ranges(batch.count(), 1 << 10) {
            self.reserve(check_rows((self.len + rows.len()) as u64, "distinct keys")?)?;
            let (slots, keys, spilled) = (&mut self.slots[..], &mut self.keys[..], &mut self.spilled[..]);
            for row in rows {
                let view = View { slots, keys, spilled };
                view.prefetch(&batch.hashes, row);
                ids.push(view.seek(batch, row).unwrap_or_else(|at| {
                    let mut key = batch.keys[row];
                    if is_spilled(&key) {
                        let bytes = &batch.spilled[spilled_range(&key)];
                        key[3] = self.spilled_len as u64;
                        spilled[spilled_range(&key)].copy_from_slice(bytes);
                        self.spilled_len += bytes.len();
                    }
                    keys[self.len] = key;
                    self.len += 1;
                    slots[at] = u64::from(batch.hashes[row]) << 32 | self.len as u64;
                    self.len as i32 - 1
                }));
            }
        }
        Ok(ids)
    }

    fn reserve(&mut self, len: usize) -> Result<()> {
        self.keys.reserve(len)?;
        let wanted = (4 * len).min(4 * CACHED_KEYS).max(2 * len);
        if wanted > self.slots.len() {
            let mut grown = Scratch::<u64>::zeroed(wanted.next_power_of_two())?;
            let slots = &mut grown[..];
            for &slot in self.slots.iter().filter(|&&slot| slot != 0) {
                let mut at = home((slot >> 32) as u32, slots.len());
                while slots[at] != 0 {
                    at = (at + 1) & (slots.len() - 1);
                }
                slots[at] = slot;
            }
            self.slots = grown;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use deckle_array::{Array, Data, Texts};

    use super::{Encoded, Interner};

    #[test]
    fn numbers_are_one_key_whatever_their_dtype() {
        let mut table = Interner::default();
        let mut ids = |data| table.intern(&Encoded::new(&[&Array::numbers(data)], 3)).unwrap();
        assert_eq!(ids(Data::I64(&[0, 1 << 53, (1 << 53) + 1])), [0, 1, 2]);
        assert_eq!(ids(Data::F64(&[-0.0, 9007199254740992.0, f64::NAN])), [0, 1, 3]);
        assert_eq!(ids(Data::F32(&[-f32::NAN, 0.5, 9223372036854775808.0])), [3, 4, 5]);
        assert_eq!(ids(Data::U64(&[1 << 63, u64::MAX, 0])), [5, 6, 0]);
    }

    #[test]
    fn strings_of_every_length_are_told_apart_and_found_again() {
        let (mut left, mut right, len) = (Texts::default(), Texts::default(), 70 * 70);
        for at in 0..len {
            for (texts, size) in [(&mut left, at / 70), (&mut right, at % 70)] {
                texts.bytes.resize(texts.bytes.len() + size, 0);
                texts.close();
            }
        }
        let [left, right] = [&left, &right].map(|texts| Array::from_strings(texts.strings()));
        let (mut table, batch) = (Interner::default(), Encoded::new(&[&left, &right], len));
        let expected: Vec<i32> = (0..len as i32).collect();
        assert_eq!(table.intern(&batch).unwrap(), expected);
        assert_eq!(table.snapshot().unwrap().find(&batch), expected);
    }
}
