//! Finds the cells of delimited text, by marking the bytes that matter 64 at a time.

use std::ops::Range;

pub const BLOCK: usize = 64;

pub struct Scanner<'a> {
    text: &'a [u8],
    delimiter: u8,
    is_last: bool,
    /// Where the next cell starts.
    pub at: usize,
    block: usize,
    /// The delimiters, quotes and line breaks of the block that are still ahead.
    marks: u64,
}

pub struct Cell {
    /// Inside the quotes, or else without the spaces round it.
    pub span: Range<usize>,
    pub quoted: bool,
    pub ends_record: bool,
}

/// Why no cell could be read.
#[derive(Clone, Copy)]
pub enum Stop {
    /// The cell goes on in text that is yet to come.
    Incomplete,
    /// The file ends inside the quotes that open here.
    Unclosed(usize),
    /// Text follows a closing quote here.
    Stray(usize),
}

/// A bit for each delimiter, quote, line feed and `other` byte.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn marks_of(block: &[u8; BLOCK], delimiter: u8, other: u8) -> u64 {
    use std::arch::x86_64::{__m128i, _mm_cmpeq_epi8, _mm_movemask_epi8, _mm_or_si128, _mm_set1_epi8};
    let lanes: [__m128i; 4] = bytemuck::cast(*block);
    lanes.into_iter().rev().fold(0, |marks, lane| {
        // SAFETY: these touch only registers, and SSE2 is part of x86-64.
        let found = unsafe {
            let [a, b, c, d] =
                [delimiter, b'"', b'\n', other].map(|byte| _mm_cmpeq_epi8(lane, _mm_set1_epi8(byte as i8)));
            _mm_movemask_epi8(_mm_or_si128(_mm_or_si128(a, b), _mm_or_si128(c, d)))
        };
        marks << 16 | u64::from(found as u16)
    })
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub fn marks_of(block: &[u8; BLOCK], delimiter: u8, other: u8) -> u64 {
    let flags =
        block.map(|byte| u8::from((byte == delimiter) | (byte == other) | matches!(byte, b'"' | b'\n')));
    // The product gathers the low bit of each of eight bytes in its top byte.
    let gather = |word: &[u8; 8]| u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks::<8>().0.iter().rev().fold(0, |marks, word| marks << 8 | gather(word))
}

/// Whether trimming might take a byte from either end of a cell.
#[inline(always)]
pub fn may_be_padded(cell: &[u8]) -> bool {
    const IS_EDGE: [bool; 256] = {
        let mut table = [false; 256];
        (table[0x09], table[0x20], table[0xA0], table[0xC2]) = (true, true, true, true);
        table
    };
    let is_edge = |byte: Option<&u8>| byte.is_some_and(|&byte| IS_EDGE[usize::from(byte)]);
    is_edge(cell.first()) | is_edge(cell.last())
}

/// A span without the spaces, tabs and no-break spaces at its ends.
pub fn trim(text: &[u8], mut span: Range<usize>) -> Range<usize> {
    loop {
        match text[span.clone()] {
            [b' ' | b'\t', ..] => span.start += 1,
            [.., b' ' | b'\t'] => span.end -= 1,
            [0xC2, 0xA0, ..] => span.start += 2,
            [.., 0xC2, 0xA0] => span.end -= 2,
            _ => return span,
        }
    }
}

impl Cell {
    /// Adds the cell's text to `out`, with each doubled quote as one.
    #[inline(always)]
    pub fn copy(&self, text: &[u8], out: &mut Vec<u8>) {
        let len = self.span.len();
        if self.quoted {
            let mut rest = &text[self.span.clone()];
            while let Some(quote) = memchr::memchr(b'"', rest) {
                out.extend_from_slice(&rest[..=quote]);
                rest = rest.get(quote + 2..).unwrap_or_default();
            }
            out.extend_from_slice(rest);
        } else if let (..=16, Some(wide)) = (len, text[self.span.start..].first_chunk::<16>()) {
            // A copy of constant size is one move, where a call would cost more than the cell.
            let end = out.len() + len;
            out.extend_from_slice(wide);
            out.truncate(end);
        } else {
            out.extend_from_slice(&text[self.span.clone()]);
        }
    }
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8], at: usize, delimiter: u8, is_last: bool) -> Self {
        let mut scanner = Self { text, delimiter, is_last, at, block: at, marks: 0 };
        scanner.load();
        scanner
    }

    #[inline(always)]
    fn load(&mut self) {
        let rest = &self.text[self.block..];
        self.marks = match rest.first_chunk() {
            Some(block) => marks_of(block, self.delimiter, b'\r'),
            None => tail_marks(rest, self.delimiter, b'\r'),
        };
    }

    /// The next marked position, or the end of the text.
    #[inline(always)]
    fn next_mark(&mut self) -> usize {
        while self.marks == 0 {
            if self.block + BLOCK >= self.text.len() {
                return self.text.len();
            }
            self.block += BLOCK;
            self.load();
        }
        let at = self.block + self.marks.trailing_zeros() as usize;
        self.marks &= self.marks - 1;
        at
    }

    #[inline(always)]
    pub fn cell(&mut self) -> Result<Cell, Stop> {
        let (start, mut end) = (self.at, self.next_mark());
        if self.text.get(end) == Some(&b'"') {
            if (start == end || trim(self.text, start..end).is_empty())
                && let Some(cell) = self.quoted(end)?
            {
                return Ok(cell);
            }
            while self.text.get(end) == Some(&b'"') {
                end = self.next_mark();
            }
        }
        let span =
            if may_be_padded(&self.text[start..end]) { trim(self.text, start..end) } else { start..end };
        Ok(Cell { span, quoted: false, ends_record: self.pass(end)? })
    }

    /// Moves past what ends a cell, and tells whether it ends the record too.
    #[inline(always)]
    fn pass(&mut self, end: usize) -> Result<bool, Stop> {
        let Some(&byte) = self.text.get(end) else {
            self.at = end;
            return if self.is_last { Ok(true) } else { Err(Stop::Incomplete) };
        };
        self.at = end + 1;
        if byte == b'\r' && self.text.get(self.at) == Some(&b'\n') {
            self.at = self.next_mark() + 1;
        }
        Ok(byte != self.delimiter)
    }

    /// The cell whose quotes open at `open`, or `None` if they turn out to be part of its text.
    #[inline(always)]
    fn quoted(&mut self, open: usize) -> Result<Option<Cell>, Stop> {
        let (text, resume) = (self.text, (self.block, self.marks));
        let close = loop {
            let at = self.next_mark();
            match text[at..] {
                [] => return Err(if self.is_last { Stop::Unclosed(open) } else { Stop::Incomplete }),
                [b'"', b'"', ..] => drop(self.next_mark()),
                [b'"', ..] => break at,
                _ => {}
            }
        };
        let end = self.next_mark();
        if end == close + 1 || (text.get(end) != Some(&b'"') && trim(text, close + 1..end).is_empty()) {
            return Ok(Some(Cell { span: open + 1..close, quoted: true, ends_record: self.pass(end)? }));
        }
        // Many programs write TSV with no quoting at all, so a cell may just begin with a quotation.
        if self.delimiter == b'\t' && memchr::memchr2(b'\t', b'\n', &text[open..close]).is_none() {
            (self.block, self.marks) = resume;
            return Ok(None);
        }
        Err(if end == text.len() && !self.is_last { Stop::Incomplete } else { Stop::Stray(close + 1) })
    }
}

#[cold]
pub fn tail_marks(rest: &[u8], delimiter: u8, other: u8) -> u64 {
    let mut block = [0; BLOCK];
    block[..rest.len()].copy_from_slice(rest);
    marks_of(&block, delimiter, other) & ((1 << rest.len()) - 1)
}
