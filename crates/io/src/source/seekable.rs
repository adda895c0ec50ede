//! Bytes that can be read out of order, and by several threads at once.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use bytes::Bytes;
use deckle_runtime::{Error, Result, error, fail};
use parquet::errors::Result as Decoded;
use parquet::file::reader::{ChunkReader, Length};

#[derive(Clone)]
pub enum Seekable {
    /// A file, and its size when it was opened.
    File(Arc<File>, u64),
    Memory(Bytes),
}

/// A position of its own in some bytes.
pub struct Cursor {
    bytes: Seekable,
    at: u64,
}

impl Read for Cursor {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = match &self.bytes {
            #[cfg(unix)]
            Seekable::File(file, _) => std::os::unix::fs::FileExt::read_at(&**file, out, self.at)?,
            #[cfg(windows)]
            Seekable::File(file, _) => std::os::windows::fs::FileExt::seek_read(&**file, out, self.at)?,
            Seekable::Memory(bytes) => bytes.get(self.at as usize..).unwrap_or_default().read(out)?,
        };
        // Files such as those of /sys end before the size that they claim, so an early end alone is no fault.
        if count == 0 && !out.is_empty() && self.at < self.bytes.len() {
            self.bytes.check_size()?;
            if self.at > 0 && self.bytes.has_changed() {
                return Err(shrunken(self.bytes.len(), self.at).into());
            }
        }
        self.at += count as u64;
        Ok(count)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::Current(by) => self.at.checked_add_signed(by),
            SeekFrom::End(by) => self.bytes.len().checked_add_signed(by),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}

fn shrunken(size: u64, left: u64) -> Error {
    error!(Parse, "the file shrank from {size} to {left} bytes while it was being read")
}

impl Seekable {
    pub fn cursor(&self, at: u64) -> Cursor {
        Cursor { bytes: self.clone(), at }
    }

    fn size_now(&self) -> u64 {
        let Self::File(file, size) = self else { return self.len() };
        file.metadata().map_or(*size, |it| it.len())
    }

    fn has_changed(&self) -> bool {
        self.size_now() != self.len()
    }

    /// Refuses a file that is shorter than when it was opened. To a decoder it would look damaged.
    pub fn check_size(&self) -> Result<()> {
        let left = self.size_now();
        if left < self.len() { Err(shrunken(self.len(), left)) } else { Ok(()) }
    }

    pub fn ends_with(&self, mark: &[u8]) -> bool {
        let start = self.len().checked_sub(mark.len() as u64);
        start.is_some_and(|start| self.get_bytes(start, mark.len()).is_ok_and(|it| it == mark))
    }

    /// Parquet and Arrow files end with their footer, its length and a mark.
    pub fn footer(&self, mark: &[u8]) -> Result<Bytes> {
        let size = self.len();
        let Some(end) = size.checked_sub(mark.len() as u64 + 4).filter(|_| self.ends_with(mark)) else {
            fail!(
                Parse,
                "byte {size}: the file ends without its footer, so it is cut short or of another format"
            )
        };
        let read = |start, length| self.get_bytes(start, length).map_err(|cause| error!(Parse, "{cause}"));
        let length = u32::from_le(bytemuck::pod_read_unaligned(&read(end, 4)?));
        let Some(start) = end.checked_sub(length.into()) else {
            fail!(Parse, "the footer claims {length} bytes, but the file has {size}")
        };
        read(start, length as usize)
    }
}

impl Length for Seekable {
    fn len(&self) -> u64 {
        match self {
            Self::File(_, size) => *size,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }
}

impl ChunkReader for Seekable {
    type T = BufReader<Cursor>;

    fn get_read(&self, start: u64) -> Decoded<Self::T> {
        Ok(BufReader::with_capacity(1 << 10, self.cursor(start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Decoded<Bytes> {
        match self {
            Self::File(..) if start.saturating_add(length as u64) > self.len() => {
                Err(io::Error::from(io::ErrorKind::UnexpectedEof).into())
            }
            Self::File(..) => {
                let mut bytes = vec![0; length];
                self.cursor(start).read_exact(&mut bytes)?;
                Ok(bytes.into())
            }
            Self::Memory(bytes) => bytes.get_bytes(start, length),
        }
    }
}
