//! The bytes of a columnar file, which are read out of order.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};

use bytes::Bytes;
use deckle_runtime::{Result, fail};
use parquet::file::reader::{ChunkReader, Length};

use super::malformed;

pub trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

pub enum Stored {
    /// A file, and its size when it was opened.
    File(File, u64),
    Memory(Bytes),
}

impl Stored {
    pub fn open(path: &str) -> Result<Self> {
        let file = File::open(path).map_err(malformed)?;
        let size = file.metadata().map_err(malformed)?.len();
        Ok(Self::File(file, size))
    }

    /// The bytes are copied, because they are decoded after the call that lends them has returned.
    pub fn copy_of(bytes: &[u8]) -> Result<Self> {
        let mut copy = Vec::new();
        if copy.try_reserve_exact(bytes.len()).is_err() {
            fail!(Memory, "could not allocate {} bytes for a copy of the file", bytes.len());
        }
        copy.extend_from_slice(bytes);
        Ok(Self::Memory(copy.into()))
    }

    /// The readers of one file share its position, so each must be done with before the next is made.
    pub(super) fn reader(&self, start: u64) -> io::Result<Box<dyn Seekable>> {
        let mut reader: Box<dyn Seekable> = match self {
            Self::File(file, _) => Box::new(BufReader::new(file.try_clone()?)),
            Self::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        };
        reader.seek(SeekFrom::Start(start))?;
        Ok(reader)
    }

    pub(super) fn starts_with(&self, mark: &[u8]) -> bool {
        self.len() >= mark.len() as u64 && self.get_bytes(0, mark.len()).is_ok_and(|it| it == mark)
    }

    pub(super) fn ends_with(&self, mark: &[u8]) -> bool {
        let start = self.len().checked_sub(mark.len() as u64);
        start.is_some_and(|start| self.get_bytes(start, mark.len()).is_ok_and(|it| it == mark))
    }

    /// Both formats end with their footer, its length and a mark.
    pub(super) fn footer(&self, mark: &[u8]) -> Result<Bytes> {
        let size = self.len();
        let Some(end) = size.checked_sub(mark.len() as u64 + 4).filter(|_| self.ends_with(mark)) else {
            fail!(
                Parse,
                "byte {size}: the file ends without its footer, so it is cut short or of another format"
            )
        };
        let length: u32 = bytemuck::pod_read_unaligned(&self.get_bytes(end, 4).map_err(malformed)?);
        let length = u32::from_le(length);
        let Some(start) = end.checked_sub(length.into()) else {
            fail!(Parse, "the footer claims {length} bytes, but the file has {size}")
        };
        self.get_bytes(start, length as usize).map_err(malformed)
    }
}

impl Length for Stored {
    fn len(&self) -> u64 {
        match self {
            Self::File(_, size) => *size,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }
}

impl ChunkReader for Stored {
    type T = Box<dyn Seekable>;

    fn get_read(&self, start: u64) -> parquet::errors::Result<Self::T> {
        Ok(self.reader(start)?)
    }

    fn get_bytes(&self, start: u64, length: usize) -> parquet::errors::Result<Bytes> {
        match self {
            Self::File(file, _) => file.get_bytes(start, length),
            Self::Memory(bytes) => bytes.get_bytes(start, length),
        }
    }
}
