//! Zip archives, which is what NPZ files are.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, Cursor, Read, Write};
use std::rc::Rc;

use deckle_array::Heap;
use deckle_runtime::{Code, Error, Result, fail};
use zip::result::ZipError;
use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, ZipArchive, ZipWriter};

/// Deflate cannot make data smaller by more than this.
const MOST_RATIO: u64 = 1032;

fn damaged(cause: impl Display) -> Error {
    Error::new(Code::Parse, format!("the zip archive is cut short or damaged ({cause})"))
}

/// The names of the members, in their order.
pub fn names(bytes: &[u8]) -> Result<Vec<String>> {
    let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    archive.file_names().map(|name| name.map(String::from).map_err(damaged)).collect()
}

/// The content of the members at some positions, or with `limit` at most that much of each.
pub fn extract<'h>(
    bytes: &[u8],
    positions: &[u32],
    limit: Option<u32>,
    heap: &'h dyn Heap,
) -> Result<Vec<&'h [u8]>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    // Members that overlap could otherwise each claim the whole archive.
    let mut allowance = (bytes.len() as u64).saturating_mul(MOST_RATIO);
    let member = |&at: &u32| {
        let mut member = match archive.by_index(at as usize) {
            Ok(member) => member,
            Err(ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED)) => {
                fail!(Parse, "the zip archive is encrypted; save it without a password")
            }
            Err(cause @ (ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_))) => {
                fail!(Parse, "only stored and deflated members of a zip archive can be read ({cause})")
            }
            Err(cause) => return Err(damaged(cause)),
        };
        let size = member.size();
        allowance =
            allowance.checked_sub(size).ok_or_else(|| damaged(format!("a member claims {size} bytes")))?;
        let content = heap.zeroed::<u8>(limit.map_or(size, |limit| size.min(limit.into())) as usize)?;
        member.read_exact(content).map_err(damaged)?;
        // The checksum is compared by the read that meets the end.
        if limit.is_none() && member.read(&mut [0]).map_err(damaged)? > 0 {
            return Err(damaged("a member is longer than it claims"));
        }
        Ok(&*content)
    };
    positions.iter().map(member).collect()
}

/// The bytes that the writer has made and the caller has not taken.
#[derive(Clone, Default)]
struct Ready(Rc<RefCell<Vec<u8>>>);

impl Write for Ready {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn refused(cause: impl Display) -> Error {
    Error::new(Code::Range, format!("the zip archive cannot be written: {cause}"))
}

/// Writes stored members one after another, handing the bytes to the caller.
pub struct Writer {
    archive: ZipWriter<StreamWriter<Ready>>,
    ready: Ready,
}

impl Default for Writer {
    fn default() -> Self {
        let ready = Ready::default();
        Self { archive: ZipWriter::new_stream(ready.clone()), ready }
    }
}

impl Writer {
    /// Starts a member that will have `size` bytes.
    pub fn start(&mut self, name: &str, size: u64) -> Result<()> {
        if name.len() > u16::MAX.into() {
            return Err(refused(format!("a name has {} bytes", name.len())));
        }
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(size >= u32::MAX.into());
        self.archive.start_file(name, options).map_err(refused)
    }

    /// Adds content to the latest member, and gives the bytes that are ready.
    pub fn write<'h>(&mut self, content: &[u8], heap: &'h dyn Heap) -> Result<&'h [u8]> {
        self.archive.write_all(content).map_err(refused)?;
        heap.copy(&self.ready.0.take())
    }

    /// Gives the rest of the archive.
    pub fn finish(self, heap: &dyn Heap) -> Result<&[u8]> {
        self.archive.finish().map_err(refused)?;
        heap.copy(&self.ready.0.take())
    }
}
