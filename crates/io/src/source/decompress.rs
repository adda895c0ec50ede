//! gzip and Zstandard, with errors that say where the data fails.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use deckle_runtime::{Error, error};
use flate2::bufread::GzDecoder;

use super::Input;
use crate::Compression;

/// Compressed bytes, and how many have been taken.
struct Counted {
    input: BufReader<Input>,
    taken: u64,
}

impl Read for Counted {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.input.read(out).inspect(|&count| self.taken += count as u64)
    }
}

impl BufRead for Counted {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.input.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.taken += count as u64;
        self.input.consume(count);
    }
}

/// Words a decoder's own error. One from the input passes as it is.
fn explained(cause: io::Error, at: u64, codec: &str) -> io::Error {
    if cause.raw_os_error().is_some() || cause.get_ref().is_some_and(|it| it.is::<Error>()) {
        return cause;
    }
    // The zstd library tells its errors apart only by their text.
    let text = cause.to_string();
    io::Error::from(match () {
        () if cause.kind() == ErrorKind::UnexpectedEof => {
            error!(Parse, "byte {at}: the {codec} data is cut short")
        }
        () if text.contains("too much memory") => {
            error!(
                Limit,
                "byte {at}: the zstd data needs a window of over 128 MiB; decompress it with zstd --long=31"
            )
        }
        () if text.contains("Allocation error") => {
            error!(Memory, "could not allocate the window of the zstd data")
        }
        () if text.contains("Dictionary mismatch") => {
            error!(Parse, "byte {at}: the zstd data needs a dictionary; decompress it with zstd -D")
        }
        () => error!(Parse, "byte {at}: the {codec} data is damaged ({text})"),
    })
}

/// Members that follow one another. Zeros after the last are padding, as tape drives leave it.
struct Gzip(Option<GzDecoder<Counted>>);

impl Read for Gzip {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(out).map_err(|cause| explained(cause, member.get_ref().taken, "gzip"))?;
            if count > 0 || out.is_empty() {
                return Ok(count);
            }
            let goes_on = member.get_mut().fill_buf()?.first().is_some_and(|&byte| byte != 0);
            self.0 = self.0.take().filter(|_| goes_on).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

struct Zstd(zstd::Decoder<'static, Counted>);

impl Read for Zstd {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).map_err(|cause| explained(cause, self.0.get_ref().taken, "zstd"))
    }
}

pub fn decompressed(input: Input, compression: Compression) -> deckle_runtime::Result<Input> {
    let input = Counted { input: BufReader::with_capacity(128 << 10, input), taken: 0 };
    Ok(match compression {
        Compression::Gzip => Box::new(Gzip(Some(GzDecoder::new(input)))),
        Compression::Zstd => Box::new(Zstd(
            zstd::Decoder::with_buffer(input).map_err(|cause| error!(Memory, "zstd failed: {cause}"))?,
        )),
    })
}
