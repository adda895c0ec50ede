//! Keeps what is slow to prepare, since a service asks the same again and again, and a query lowers its expression
//! for each batch.

use std::sync::{Arc, Mutex};

use deckle_runtime::lock;

const KEPT: usize = 32;

/// The last few values that were made, by the text that each was made from.
pub struct Recent<T>(Mutex<Vec<(Vec<u8>, Arc<T>)>>);

impl<T> Recent<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn get_or_make<E>(&self, text: &[u8], make: impl FnOnce() -> Result<T, E>) -> Result<Arc<T>, E> {
        if let Some(found) = lock(&self.0).iter().find(|entry| entry.0 == text) {
            return Ok(Arc::clone(&found.1));
        }
        let made = Arc::new(make()?);
        let mut entries = lock(&self.0);
        entries.truncate(KEPT - 1);
        entries.insert(0, (text.into(), Arc::clone(&made)));
        Ok(made)
    }
}
