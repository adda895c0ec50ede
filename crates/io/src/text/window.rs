//! A moving window of UTF-8 over a text file in any encoding.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use deckle_runtime::{Error, Result, Scratch, error, fail, lock};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::encoding::{self, Transcoded};
use super::{Window, count};
use crate::Warn;
use crate::source::{Input, read_error};

/// The text of one window. It does not depend on how the bytes arrive, so neither do results.
const WINDOW_BYTES: usize = 4 << 20;
const MAX_RECORD: usize = 256 << 20;

/// `None` for as long as the text has been ASCII, with nothing to say what it is.
pub type Found = Arc<Mutex<Option<&'static Encoding>>>;

/// Whole records of a window, which outlive its moving on.
#[derive(Clone)]
pub struct Text {
    bytes: Arc<Scratch<u8>>,
    pub range: Range<usize>,
    pub line: u64,
    /// How many bytes of its first line came before it.
    pub column: usize,
    newline: u8,
    is_last: bool,
}

impl Text {
    pub fn window(&self) -> Window<'_> {
        Window {
            text: &self.bytes[self.range.clone()],
            line: self.line,
            newline: self.newline,
            is_last: self.is_last,
        }
    }
}

pub struct TextWindow {
    input: Input,
    /// The range is of whole characters. The bytes after it, up to `end`, begin one.
    text: Text,
    end: usize,
    encoding: Option<&'static Encoding>,
    found: Found,
    warn: Warn,
    /// The bytes of UTF-8 before the window.
    pub passed: u64,
}

impl TextWindow {
    /// A window on the start of the text. `head` is the start of the input.
    pub fn open(
        mut input: Input,
        head: &[u8],
        given: Option<&str>,
        found: Found,
        warn: Warn,
    ) -> Result<Self> {
        let (encoding, mark) = encoding::marked(head, given)?;
        input.read_exact(&mut [0; 3][..mark]).map_err(read_error)?;
        if let Some(encoding) = encoding.filter(|&it| it != UTF_8) {
            input = Box::new(Transcoded::new(input, encoding));
        }
        let text =
            Text { bytes: Arc::default(), range: 0..0, line: 1, column: 0, newline: b'\n', is_last: false };
        let mut window = Self { input, text, end: 0, encoding, found, warn, passed: 0 };
        window.fill(WINDOW_BYTES)?;
        let start = window.get().text;
        let start = &start[..start.len().min(1 << 16)];
        if let Some(at) = memchr::memchr2(b'\r', b'\n', start)
            && start[at..].iter().find(|&&byte| byte != b'\r').is_some_and(|&byte| byte != b'\n')
        {
            window.text.newline = b'\r';
        }
        Ok(window)
    }

    pub fn get(&self) -> Window<'_> {
        self.text.window()
    }

    /// Moves the start of the window on, and gives the text that it passed.
    pub fn take(&mut self, len: usize) -> Text {
        let Window { text, newline, is_last, .. } = self.get();
        let (lines, last) = (count(&text[..len], newline), memchr::memrchr(newline, &text[..len]));
        let start = self.text.range.start;
        let taken =
            Text { range: start..start + len, is_last: is_last && len == text.len(), ..self.text.clone() };
        self.text.line += lines as u64;
        self.text.column = last.map_or(self.text.column + len, |last| len - 1 - last);
        self.text.range.start += len;
        self.passed += len as u64;
        taken
    }

    /// Moves the start of the window on to so many bytes into the text.
    pub fn skip_to(&mut self, position: u64) -> Result<()> {
        loop {
            self.take(self.text.range.len().min((position - self.passed) as usize));
            if self.passed == position || self.text.is_last {
                return Ok(());
            }
            self.advance()?;
        }
    }

    /// Reads on: to a whole window, or to twice the text if that held no whole record.
    pub fn advance(&mut self) -> Result<()> {
        let held = self.end - self.text.range.start;
        if held > MAX_RECORD {
            let line = self.text.line;
            return Err(error!(
                Limit,
                "line {line}: a record passes 256 MiB; is a quote or a bracket left open?"
            )
            .with(|it| it.line = Some(line)));
        }
        self.fill((2 * held).clamp(WINDOW_BYTES, MAX_RECORD + 1))
    }

    fn fill(&mut self, size: usize) -> Result<()> {
        let (mut bytes, held) = (Scratch::reused(size)?, self.text.range.start..self.end);
        bytes[..held.len()].copy_from_slice(&self.text.bytes[held.clone()]);
        let (checked, mut end) = (self.text.range.len(), held.len());
        let whole = loop {
            while end < size && !self.text.is_last {
                match self.input.read(&mut bytes[end..]) {
                    Ok(0) => self.text.is_last = true,
                    Ok(count) => end += count,
                    Err(cause) if cause.kind() == io::ErrorKind::InvalidData => {
                        return Err(self.malformed(&bytes[..end]));
                    }
                    Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                    Err(cause) => return Err(read_error(cause)),
                }
            }
            match self.check(&bytes[..end], checked)? {
                Some(whole) => break whole,
                None => end = checked,
            }
        };
        if self.encoding.is_some() {
            *lock(&self.found) = self.encoding;
        }
        (self.text.bytes, self.text.range, self.end) = (Arc::new(bytes), 0..whole, end);
        Ok(())
    }

    /// Checks the new text, and gives where its whole characters end. Gives `None` if it turned out to be
    /// Windows-1252, and was put back to be decoded.
    fn check(&mut self, bytes: &[u8], checked: usize) -> Result<Option<usize>> {
        let mut end = bytes.len();
        if !self.text.is_last {
            while end > checked && end + 3 > bytes.len() && bytes[end - 1] >> 6 == 2 {
                end -= 1;
            }
            end -= usize::from(end > checked && bytes[end - 1] >= 0xC0);
        }
        let fresh = &bytes[checked..end];
        let ascii = Encoding::ascii_valid_up_to(fresh);
        if ascii == fresh.len() || self.encoding.is_some_and(|it| it != UTF_8) {
            return Ok(Some(end));
        }
        let valid = ascii + Encoding::utf8_valid_up_to(&fresh[ascii..]);
        if valid == fresh.len() {
            self.encoding = Some(UTF_8);
            return Ok(Some(end));
        }
        if self.encoding.is_some() || valid > ascii || !encoding::looks_western(&fresh[valid..]) {
            return Err(self.malformed(&bytes[..checked + valid]));
        }
        (self.warn)(
            "the text is not UTF-8, so it is read as Windows-1252; the option `encoding` names another"
                .into(),
        );
        let rest = io::Cursor::new(bytes[checked..].to_vec())
            .chain(std::mem::replace(&mut self.input, Box::new(io::empty())));
        self.input = Box::new(Transcoded::new(Box::new(rest), WINDOWS_1252));
        (self.encoding, self.text.is_last) = (Some(WINDOWS_1252), false);
        Ok(None)
    }

    fn malformed(&self, before: &[u8]) -> Error {
        let line = self.text.line + count(before, self.text.newline) as u64;
        let encoding = self.encoding.unwrap_or(UTF_8).name().to_uppercase();
        error!(
            Parse,
            "line {line}: the text is not valid {encoding}; if it is not cut short, name its encoding with the option `encoding`"
        )
        .with(|it| it.line = Some(line))
    }

    /// Passes over the lines up to one, counted from 1.
    pub fn skip_lines(&mut self, up_to: u64) -> Result<()> {
        while self.text.line <= up_to {
            match memchr::memchr(self.text.newline, self.get().text) {
                Some(end) => drop(self.take(end + 1)),
                None if !self.text.is_last => self.advance()?,
                None => fail!(
                    Parse,
                    "the file ends on line {}, within the {up_to} that the option `skipRows` skips",
                    self.text.line
                ),
            }
        }
        Ok(())
    }
}
