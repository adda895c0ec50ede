//! Building strings one at a time.

use deckle_runtime::{Result, check_rows};

use crate::{Array, Heap, Owned, Strings, bits};

/// Strings as one task gathers them.
pub struct Texts {
    pub bytes: Vec<u8>,
    /// Starts with 0, and then has the end of each string.
    pub offsets: Vec<i32>,
}

/// Tells whether a string is not null.
pub type Presence<'a> = &'a (dyn Fn(&Texts, usize) -> bool + Sync);

impl Default for Texts {
    fn default() -> Self {
        Self { bytes: Vec::new(), offsets: vec![0] }
    }
}

impl Texts {
    pub fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Ends the string whose bytes were just added.
    #[inline(always)]
    pub fn close(&mut self) {
        self.offsets.push(self.bytes.len() as i32);
    }

    pub fn truncate(&mut self, count: usize) {
        self.offsets.truncate(count + 1);
        self.bytes.truncate(self.offsets[self.count()] as usize);
    }

    #[inline(always)]
    pub fn strings(&self) -> Strings<'_> {
        Strings { bytes: &self.bytes, offsets: &self.offsets }
    }

    /// A copy in a heap.
    pub fn to_array<'h>(&self, heap: &'h dyn Heap) -> Result<Array<'h>> {
        check_rows(self.bytes.len() as u64, "bytes of text")?;
        Ok(Array::from_strings(Strings {
            bytes: heap.copy(&self.bytes)?,
            offsets: heap.copy(&self.offsets)?,
        }))
    }

    /// The strings as they are. `is_valid` tells those that are not null, if any may be.
    pub fn finish(self, is_valid: Option<Presence<'_>>) -> Result<Owned> {
        check_rows(self.bytes.len() as u64, "bytes of text")?;
        Owned::over(self, |texts, heap| {
            let len = texts.count();
            let bitmap = is_valid.map(|test| bits::collect(len, heap, |at| test(texts, at))).transpose()?;
            Ok(Array::from_strings(texts.strings())
                .with_validity(bitmap.and_then(|it| bits::unless_full(it, len))))
        })
    }
}
