//! Other encodings to UTF-8, a chunk at a time.

use deckle_array::Heap;
use deckle_runtime::{Result, Scratch, fail};
use encoding_rs::{DecoderResult, Encoding};

use crate::tree::copied;

pub struct Decoder(encoding_rs::Decoder);

/// The standard name of an encoding, by any label that the web knows for it.
pub fn standard_name(label: &str) -> Option<String> {
    Some(Encoding::for_label_no_replacement(label.as_bytes())?.name().to_lowercase())
}

/// How many bytes at the start are UTF-8.
pub fn valid_prefix(bytes: &[u8]) -> usize {
    Encoding::utf8_valid_up_to(bytes)
}

impl Decoder {
    pub fn new(label: &str) -> Result<Self> {
        let Some(encoding) = Encoding::for_label_no_replacement(label.as_bytes()) else {
            fail!(Range, "there is no encoding named {label}")
        };
        Ok(Self(encoding.new_decoder_without_bom_handling()))
    }

    /// The text up to the first malformed sequence, and whether there was none.
    pub fn decode<'h>(&mut self, bytes: &[u8], last: bool, heap: &'h dyn Heap) -> Result<(&'h [u8], bool)> {
        let room = self.0.max_utf8_buffer_length_without_replacement(bytes.len());
        let mut text = Scratch::zeroed(room.unwrap_or(usize::MAX))?;
        let (result, _, written) = self.0.decode_to_utf8_without_replacement(bytes, &mut text, last);
        Ok((copied(&text[..written], heap)?, result == DecoderResult::InputEmpty))
    }
}
