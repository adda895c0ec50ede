//! Where written bytes go: through any compression, to an open file or to the caller.

use std::io::{Seek, Write};

use deckle_runtime::{Error, Result, error, parallel};
use flate2::{Compress, Crc, FlushCompress};

use crate::Compression;

/// The bytes that one task deflates. It starts with no history, which costs about 1% in size.
const DEFLATE_BLOCK: usize = 512 << 10;
/// The bytes that are gathered for one call of the caller.
const CHUNK: usize = 1 << 20;
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3];

/// Takes some bytes, and may wait until they are used.
pub type Drain = Box<dyn FnMut(Vec<u8>) -> Result<()> + Send>;

pub enum Target {
    File(std::fs::File),
    Caller(Drain),
}

enum Codec {
    None,
    /// One member, whose blocks are deflated in parallel. It holds what is still to be deflated.
    Gzip(Vec<u8>, Crc),
    /// One frame with a checksum, at the default level, as the `zstd` command writes.
    Zstd(zstd::stream::write::Encoder<'static, Vec<u8>>),
}

pub struct Output {
    target: Target,
    codec: Codec,
    gathered: Vec<u8>,
    /// How many bytes have been written, and how many of them are on their way to the disk.
    pub written: u64,
    flushed: u64,
}

/// Short of a bug, a codec fails only for lack of memory.
fn exhausted(cause: impl std::fmt::Display) -> Error {
    error!(Memory, "compression failed: {cause}")
}

fn deflate(block: &[u8]) -> Result<(Vec<u8>, Crc)> {
    let (mut out, mut crc) = (Vec::with_capacity(block.len() + block.len() / 8 + 1024), Crc::new());
    Compress::new(flate2::Compression::default(), false)
        .compress_vec(block, &mut out, FlushCompress::Sync)
        .map_err(exhausted)?;
    crc.update(block);
    Ok((out, crc))
}

impl Output {
    pub fn new(target: Target, compression: Option<Compression>) -> Result<Self> {
        let codec = match compression {
            None => Codec::None,
            Some(Compression::Gzip) => Codec::Gzip(Vec::new(), Crc::new()),
            Some(Compression::Zstd) => {
                let mut frame =
                    zstd::Encoder::new(Vec::new(), zstd::DEFAULT_COMPRESSION_LEVEL).map_err(exhausted)?;
                frame.include_checksum(true).map_err(exhausted)?;
                Codec::Zstd(frame)
            }
        };
        let gathered = if compression == Some(Compression::Gzip) { GZIP_HEADER.to_vec() } else { Vec::new() };
        Ok(Self { target, codec, gathered, written: 0, flushed: 0 })
    }

    /// A second, unwritten output to the same file, if it is one. [`Self::clear`] makes it ready.
    pub fn duplicate(&self) -> Option<Self> {
        let Target::File(file) = &self.target else { return None };
        let compression = match self.codec {
            Codec::None => None,
            Codec::Gzip(..) => Some(Compression::Gzip),
            Codec::Zstd(_) => Some(Compression::Zstd),
        };
        Self::new(Target::File(file.try_clone().ok()?), compression).ok()
    }

    /// Empties the file.
    pub fn clear(&mut self) -> Result<()> {
        let Target::File(file) = &mut self.target else { return Ok(()) };
        file.set_len(0).and_then(|()| file.rewind()).map_err(|cause| Error::system(cause, "write"))
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.codec {
            Codec::None => self.put(bytes),
            Codec::Gzip(waiting, _) => {
                waiting.extend_from_slice(bytes);
                let ready = waiting.len() - waiting.len() % DEFLATE_BLOCK;
                if ready >= 4 * DEFLATE_BLOCK * parallel::threads() { self.deflate(ready) } else { Ok(()) }
            }
            Codec::Zstd(frame) => {
                frame.write_all(bytes).map_err(exhausted)?;
                let ready = std::mem::take(frame.get_mut());
                self.put(&ready)
            }
        }
    }

    fn deflate(&mut self, count: usize) -> Result<()> {
        let Codec::Gzip(waiting, whole) = &mut self.codec else { return Ok(()) };
        let blocks = parallel::try_map(waiting[..count].chunks(DEFLATE_BLOCK), deflate)?;
        waiting.drain(..count);
        blocks.iter().for_each(|(_, crc)| whole.combine(crc));
        blocks.iter().try_for_each(|(bytes, _)| self.put(bytes))
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        if matches!(self.target, Target::File(_)) && bytes.len() >= CHUNK / 16 {
            self.flush()?;
            return self.write_file(bytes);
        }
        self.gathered.extend_from_slice(bytes);
        if self.gathered.len() >= CHUNK { self.flush() } else { Ok(()) }
    }

    fn write_file(&mut self, bytes: &[u8]) -> Result<()> {
        let Target::File(file) = &mut self.target else { return Ok(()) };
        file.write_all(bytes).map_err(|cause| Error::system(cause, "write"))?;
        self.written += bytes.len() as u64;
        if self.written >= self.flushed + (16 << 20) {
            start_writeback(file);
            self.flushed = self.written;
        }
        Ok(())
    }

    /// Hands over what has been gathered.
    pub fn flush(&mut self) -> Result<()> {
        let bytes = std::mem::take(&mut self.gathered);
        match &mut self.target {
            _ if bytes.is_empty() => Ok(()),
            Target::File(_) => self.write_file(&bytes),
            Target::Caller(drain) => {
                self.written += bytes.len() as u64;
                drain(bytes)
            }
        }
    }

    pub fn finish(&mut self) -> Result<()> {
        if let Codec::Gzip(waiting, _) = &self.codec {
            self.deflate(waiting.len())?;
        }
        match std::mem::replace(&mut self.codec, Codec::None) {
            Codec::None => {}
            // An empty last block, and then the checksum and the size.
            Codec::Gzip(_, crc) => {
                self.put(&[&[3, 0][..], &crc.sum().to_le_bytes(), &crc.amount().to_le_bytes()].concat())?
            }
            Codec::Zstd(frame) => self.put(&frame.finish().map_err(exhausted)?)?,
        }
        self.flush()
    }
}

/// A file is synced before it replaces another. Starting on that early leaves little to wait for at the end.
#[cfg(target_os = "linux")]
fn start_writeback(file: &std::fs::File) {
    // SAFETY: the descriptor is open, and the call takes no memory. A refusal changes nothing.
    unsafe {
        libc::sync_file_range(std::os::fd::AsRawFd::as_raw_fd(file), 0, 0, libc::SYNC_FILE_RANGE_WRITE)
    };
}

#[cfg(not(target_os = "linux"))]
fn start_writeback(_: &std::fs::File) {}
