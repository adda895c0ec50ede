//! The bytes of a file or a stream, decompressed, which can be read from the start again if need be.

mod decompress;
mod seekable;

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use deckle_runtime::{Error, Result, error, fail, lock, parallel};
use parquet::file::reader::Length;

pub use self::seekable::Seekable;
use crate::Compression;

/// Enough to tell a format or an encoding by.
const HEAD: u64 = 4096;

pub type Input = Box<dyn Read + Send>;

/// Gives the next chunk of a stream, or `None` at its end. It may wait.
pub type Feed = Box<dyn FnMut() -> Result<Option<Vec<u8>>> + Send>;

pub enum Origin {
    /// A regular file.
    Path(PathBuf),
    Stream(Feed),
    /// A stream that is taken into memory at once.
    Bytes(Feed),
}

struct Stream {
    feed: Option<Feed>,
    /// What it has given, for as long as another pass may follow.
    kept: VecDeque<Bytes>,
    is_released: bool,
}

/// One pass over a stream.
struct Replay {
    stream: Arc<Mutex<Stream>>,
    /// How many of the kept chunks it has passed.
    passed: usize,
    chunk: Bytes,
}

impl Read for Replay {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.chunk.is_empty() {
            let stream = &mut *lock(&self.stream);
            if stream.is_released {
                stream.kept.drain(..std::mem::take(&mut self.passed));
            }
            if self.passed == stream.kept.len() {
                let Some(chunk) = stream.feed.as_mut().map_or(Ok(None), |feed| feed())? else {
                    stream.feed = None;
                    return Ok(0);
                };
                stream.kept.push_back(chunk.into());
            }
            self.chunk = stream.kept[self.passed].clone();
            self.passed += 1;
        }
        let part = self.chunk.split_to(out.len().min(self.chunk.len()));
        out[..part.len()].copy_from_slice(&part);
        Ok(part.len())
    }
}

/// Notes how far the stored bytes have been read, and stops when the work is aborted.
struct Tracked(Input, Arc<AtomicU64>);

impl Read for Tracked {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        parallel::check(&parallel::watched())?;
        self.0.read(out).inspect(|&count| _ = self.1.fetch_add(count as u64, Relaxed))
    }
}

#[derive(Clone)]
enum Storage {
    /// The file is opened for each pass, so that a folder of many holds no descriptors. The size is its first.
    Path(PathBuf, u64),
    Open {
        bytes: Seekable,
        is_plain: bool,
    },
    Stream(Arc<Mutex<Stream>>),
    Closed,
}

pub struct Source {
    storage: Mutex<Storage>,
    /// The first bytes, decompressed.
    pub head: Vec<u8>,
    pub compression: Option<Compression>,
    position: Arc<AtomicU64>,
    temp_dir: Option<PathBuf>,
}

pub fn read_error(cause: io::Error) -> Error {
    Error::system(cause, "read")
}

/// All of some input, in memory.
fn gathered(mut input: Input) -> Result<Bytes> {
    let mut bytes = Vec::new();
    match input.read_to_end(&mut bytes) {
        Err(cause) if cause.kind() == io::ErrorKind::OutOfMemory => {
            fail!(Memory, "could not allocate more than {} bytes for the content of the file", bytes.len())
        }
        read => read.map(|_| bytes.into()).map_err(read_error),
    }
}

impl Source {
    pub fn open(origin: Origin, temp_dir: Option<PathBuf>) -> Result<Self> {
        let stream = |feed| {
            Arc::new(Mutex::new(Stream { feed: Some(feed), kept: VecDeque::new(), is_released: false }))
        };
        let storage = match origin {
            Origin::Path(path) => {
                let size = std::fs::metadata(&path).map_err(|cause| Error::system(cause, "stat"))?.len();
                Storage::Path(path, size)
            }
            Origin::Stream(feed) => Storage::Stream(stream(feed)),
            Origin::Bytes(feed) => {
                let stream = stream(feed);
                lock(&stream).is_released = true;
                let bytes = gathered(Box::new(Replay { stream, passed: 0, chunk: Bytes::new() }))?;
                Storage::Open { bytes: Seekable::Memory(bytes), is_plain: false }
            }
        };
        let mut source = Self {
            storage: Mutex::new(storage),
            head: Vec::new(),
            compression: None,
            position: Arc::default(),
            temp_dir,
        };
        source.head = gathered(Box::new(source.read()?.take(HEAD)))?.into();
        source.compression = Compression::marked(&source.head);
        if source.compression.is_some() {
            source.head = gathered(Box::new(source.read()?.take(HEAD)))?.into();
        }
        Ok(source)
    }

    fn storage(&self) -> Result<Storage> {
        match lock(&self.storage).clone() {
            Storage::Path(path, size) => {
                let file = std::fs::File::open(path).map_err(|cause| Error::system(cause, "open"))?;
                Ok(Storage::Open { bytes: Seekable::File(file.into(), size), is_plain: false })
            }
            Storage::Closed => fail!(Type, "the file is closed"),
            other => Ok(other),
        }
    }

    /// The size of what is stored, unless that is a stream.
    pub fn size(&self) -> Option<u64> {
        match &*lock(&self.storage) {
            Storage::Path(_, size) => Some(*size),
            Storage::Open { bytes, .. } => Some(bytes.len()),
            _ => None,
        }
    }

    /// How far the latest pass has read into what is stored.
    pub fn position(&self) -> u64 {
        self.position.load(Relaxed)
    }

    /// The content from its start.
    pub fn read(&self) -> Result<Input> {
        let (stored, is_plain): (Input, _) = match self.storage()? {
            Storage::Open { bytes, is_plain } => (Box::new(bytes.cursor(0)), is_plain),
            Storage::Stream(stream) if !lock(&stream).is_released => {
                (Box::new(Replay { stream, passed: 0, chunk: Bytes::new() }), false)
            }
            _ => fail!(Type, "a stream can be read only once, unless it is scanned first"),
        };
        self.position.store(0, Relaxed);
        let input = Box::new(Tracked(stored, Arc::clone(&self.position)));
        match self.compression.filter(|_| !is_plain) {
            Some(compression) => decompress::decompressed(input, compression),
            None => Ok(input),
        }
    }

    /// As [`Self::read`], for the last pass, so that a stream's chunks need not be kept.
    pub fn read_last(&self) -> Result<Input> {
        let input = self.read()?;
        if let Storage::Stream(stream) = &*lock(&self.storage) {
            lock(stream).is_released = true;
        }
        Ok(input)
    }

    /// The whole content.
    pub fn all(&self) -> Result<Bytes> {
        gathered(self.read_last()?)
    }

    /// Makes sure that the content can be read again, by copying a stream.
    pub fn retain(&self) -> Result<()> {
        if self.size().is_none() { self.seekable().map(drop) } else { Ok(()) }
    }

    /// The content, to be read out of order. A stream, or compressed data, is first copied to a temporary file,
    /// which has no name and so outlives neither its use nor the process.
    pub fn seekable(&self) -> Result<Seekable> {
        if let Storage::Open { bytes, is_plain } = self.storage()?
            && (is_plain || self.compression.is_none())
        {
            return Ok(bytes);
        }
        let bytes = match &self.temp_dir {
            None => Seekable::Memory(self.all()?),
            Some(folder) => {
                let refused = |cause| Error::system(cause, "write").in_file(&folder.to_string_lossy());
                let (mut file, mut input) =
                    (tempfile::tempfile_in(folder).map_err(refused)?, self.read_last()?);
                let (mut buffer, mut size) = (vec![0; 256 << 10], 0);
                while let count @ 1.. = input.read(&mut buffer).map_err(read_error)? {
                    file.write_all(&buffer[..count]).map_err(refused)?;
                    size += count as u64;
                }
                Seekable::File(file.into(), size)
            }
        };
        let storage = &mut *lock(&self.storage);
        if matches!(storage, Storage::Closed) {
            return Err(error!(Type, "the file is closed"));
        }
        *storage = Storage::Open { bytes: bytes.clone(), is_plain: true };
        Ok(bytes)
    }

    pub fn close(&self) {
        *lock(&self.storage) = Storage::Closed;
    }
}
