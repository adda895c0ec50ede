//! Which encoding a text file is in, and decoding it to UTF-8.

use std::io::{self, BufRead, BufReader, Read};

use deckle_runtime::{Result, fail};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE};

use crate::source::Input;

/// The encoding that a file's start shows, and the length of its byte-order mark.
pub fn marked(head: &[u8], given: Option<&str>) -> Result<(Option<&'static Encoding>, usize)> {
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        fail!(Unsupported, "the file is in UTF-32; save it as UTF-8");
    }
    if let Some((encoding, mark)) = Encoding::for_bom(head) {
        return Ok((Some(encoding), mark));
    }
    if let Some(label) = given {
        return Ok((Encoding::for_label_no_replacement(label.as_bytes()), 0));
    }
    // UTF-16 has zeros in its first line, or after every line feed. Any other zero is part of a cell.
    if let (Some(first @ 1..), Some(last)) = (memchr::memchr(b'\n', head), memchr::memrchr(b'\n', head)) {
        let may_be_wide =
            head[..first].contains(&0) || [first, last].iter().all(|at| head.get(at + 1) == Some(&0));
        if !may_be_wide && str::from_utf8(&head[..last]).is_ok() {
            return Ok((None, 0));
        }
    }
    let [even, odd] = [0, 1].map(|side| head.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count());
    if 16 * even.max(odd) > head.len() + 128 * even.min(odd) {
        return Ok((Some(if odd > even { UTF_16LE } else { UTF_16BE }), 0));
    }
    if 64 * (even + odd) > 128 + head.len() {
        fail!(Parse, "the file is neither text nor in a format that can be read");
    }
    Ok((None, 0))
}

/// In Western text accented letters stand among plain ones, where in other scripts they come in runs. A good
/// share of well-formed runs means UTF-8 with a stray byte.
pub fn looks_western(bytes: &[u8]) -> bool {
    let runs: Vec<_> =
        bytes[..bytes.len().min(1 << 16)].split(u8::is_ascii).filter(|run| !run.is_empty()).collect();
    let size = |least: usize| runs.iter().map(|run| run.len()).filter(|&len| len >= least).sum::<usize>();
    let well_formed = runs.iter().filter(|run| str::from_utf8(run).is_ok()).count();
    let has_unassigned = runs.iter().any(|run| run.iter().any(|byte| b"\x81\x8d\x8f\x90\x9d".contains(byte)));
    2 * size(4) <= size(1) && 8 * well_formed < runs.len() && !has_unassigned
}

/// Text in another encoding, as UTF-8. A malformed sequence is an error of the kind `InvalidData`.
pub struct Transcoded {
    input: BufReader<Input>,
    decoder: Decoder,
    ready: io::Cursor<Vec<u8>>,
    /// How the text ends, once that is known: whole or not.
    end: Option<bool>,
}

impl Transcoded {
    pub fn new(input: Input, encoding: &'static Encoding) -> Self {
        let (input, decoder) =
            (BufReader::with_capacity(64 << 10, input), encoding.new_decoder_without_bom_handling());
        Self { input, decoder, ready: io::Cursor::default(), end: None }
    }
}

impl Read for Transcoded {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            match (self.ready.read(out)?, self.end) {
                (0, Some(false)) => return Err(io::ErrorKind::InvalidData.into()),
                (0, None) if !out.is_empty() => {}
                (count, _) => return Ok(count),
            }
            let bytes = self.input.fill_buf()?;
            let text = self.ready.get_mut();
            text.resize(self.decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0), 0);
            let (result, read, written) =
                self.decoder.decode_to_utf8_without_replacement(bytes, text, bytes.is_empty());
            text.truncate(written);
            self.end = if result == DecoderResult::InputEmpty {
                bytes.is_empty().then_some(true)
            } else {
                Some(false)
            };
            self.ready.set_position(0);
            self.input.consume(read);
        }
    }
}
