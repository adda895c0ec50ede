//! Zstandard streams, a step at a time. Node's zlib has them only from version 22.

use std::io::Write;

use deckle_array::Heap;
use deckle_runtime::{Code, Error, Result, Scratch, fail};
use zstd::stream::raw::{self, Operation};
use zstd::stream::write;

use crate::tree::copied;

/// The most that one step gives, however well the input is compressed.
const STEP_BYTES: usize = 1 << 20;

/// Short of a bug, the library fails to start or to compress only for lack of memory.
fn exhausted(cause: std::io::Error) -> Error {
    Error { code: Code::Memory, message: format!("zstd failed: {cause}") }
}

/// Decodes frames that follow one another, and passes over skippable ones.
pub struct Decoder {
    frames: raw::Decoder<'static>,
    output: Scratch<u8>,
    consumed: u64,
    is_inside_frame: bool,
}

impl Decoder {
    pub fn new() -> Result<Self> {
        let frames = raw::Decoder::new().map_err(exhausted)?;
        Ok(Self { frames, output: Scratch::zeroed(STEP_BYTES)?, consumed: 0, is_inside_frame: false })
    }

    /// Gives how much of the input was consumed, and some content. More may be ready until both are nothing.
    pub fn step<'h>(&mut self, input: &[u8], heap: &'h dyn Heap) -> Result<(usize, &'h [u8])> {
        let mut read = 0;
        let mut written = 0;
        while written < STEP_BYTES {
            let status = match self.frames.run_on_buffers(&input[read..], &mut self.output[written..]) {
                Ok(status) => status,
                Err(cause) => return self.refuse(&cause.to_string()),
            };
            if status.bytes_read == 0 && status.bytes_written == 0 {
                break;
            }
            read += status.bytes_read;
            written += status.bytes_written;
            self.consumed += status.bytes_read as u64;
            self.is_inside_frame = status.remaining > 0;
            if read == input.len() {
                break;
            }
        }
        Ok((read, copied(&self.output[..written], heap)?))
    }

    /// The library tells its errors apart only by their text.
    fn refuse<T>(&self, cause: &str) -> Result<T> {
        let at = self.consumed;
        if cause.contains("too much memory") {
            fail!(
                Limit,
                "byte {at}: the zstd data needs a window of over 128 MiB; decompress it with zstd --long=31"
            );
        }
        if cause.contains("Allocation error") {
            fail!(Memory, "could not allocate the window of the zstd data");
        }
        if cause.contains("Dictionary mismatch") {
            fail!(Parse, "byte {at}: the zstd data needs a dictionary; decompress it with zstd -D");
        }
        fail!(Parse, "byte {at}: the zstd data is damaged ({cause})")
    }

    /// Refuses input that has ended inside a frame.
    pub fn finish(&self) -> Result<()> {
        if self.is_inside_frame {
            fail!(Parse, "byte {}: the zstd data is cut short", self.consumed);
        }
        Ok(())
    }
}

/// Writes one frame with a checksum, at the default level, as the `zstd` command does.
pub struct Encoder(write::Encoder<'static, Vec<u8>>);

impl Encoder {
    pub fn new() -> Result<Self> {
        let mut frame =
            write::Encoder::new(Vec::new(), zstd::DEFAULT_COMPRESSION_LEVEL).map_err(exhausted)?;
        frame.include_checksum(true).map_err(exhausted)?;
        Ok(Self(frame))
    }

    /// Adds some content, and gives the bytes that are ready.
    pub fn write<'h>(&mut self, content: &[u8], heap: &'h dyn Heap) -> Result<&'h [u8]> {
        self.0.write_all(content).map_err(exhausted)?;
        copied(&std::mem::take(self.0.get_mut()), heap)
    }

    /// Gives the rest of the frame.
    pub fn finish<'h>(&mut self, heap: &'h dyn Heap) -> Result<&'h [u8]> {
        self.0.do_finish().map_err(exhausted)?;
        copied(self.0.get_ref(), heap)
    }
}
