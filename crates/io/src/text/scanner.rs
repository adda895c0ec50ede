//! Finds the cells of delimited text, by marking the bytes that matter 64 at a time.

use std::ops::Range;

use super::Syntax;

pub const BLOCK: usize = 64;

pub struct Scanner<'a> {
    text: &'a [u8],
    syntax: &'a Syntax,
    is_last: bool,
    /// Where the next cell starts.
    pub at: usize,
    /// Set when a quoted cell holds a line feed, and cleared by the caller.
    pub spans_lines: bool,
    block: usize,
    /// The special bytes of the block that are still ahead.
    marks: u64,
}

pub struct Cell {
    /// Inside the quotes, or else without the spaces round it.
    pub span: Range<usize>,
    pub quoted: bool,
    /// Whether it holds an escape or a doubled quote.
    escaped: bool,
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

/// A bit for each byte that is one of `wanted`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn block_marks<const N: usize>(block: &[u8; BLOCK], wanted: [u8; N]) -> u64 {
    use std::arch::x86_64::{
        __m128i, _mm_cmpeq_epi8, _mm_movemask_epi8, _mm_or_si128, _mm_set1_epi8, _mm_setzero_si128,
    };
    let lanes: [__m128i; 4] = bytemuck::cast(*block);
    lanes.into_iter().rev().fold(0, |marks, lane| {
        // SAFETY: these touch only registers, and SSE2 is part of x86-64.
        let found = unsafe {
            let add = |all, byte: u8| _mm_or_si128(all, _mm_cmpeq_epi8(lane, _mm_set1_epi8(byte as i8)));
            _mm_movemask_epi8(wanted.into_iter().fold(_mm_setzero_si128(), add))
        };
        marks << 16 | u64::from(found as u16)
    })
}

#[cfg(target_arch = "aarch64")]
#[inline(always)]
fn block_marks<const N: usize>(block: &[u8; BLOCK], wanted: [u8; N]) -> u64 {
    use std::arch::aarch64::{uint8x16_t, vandq_u8, vceqq_u8, vdupq_n_u8, vorrq_u8, vpaddq_u8};
    let lanes: [uint8x16_t; 4] = bytemuck::cast(*block);
    let bits: uint8x16_t = bytemuck::cast([0x8040_2010_0804_0201u64; 2]);
    // SAFETY: these touch only registers, and NEON is part of AArch64.
    let sums = unsafe {
        // Each byte that is found keeps its own bit, and adding neighbours three times packs eight in one.
        let [a, b, c, d] = lanes.map(|lane| {
            let add = |all, byte: u8| vorrq_u8(all, vceqq_u8(lane, vdupq_n_u8(byte)));
            vandq_u8(wanted.into_iter().fold(vdupq_n_u8(0), add), bits)
        });
        let quarters = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
        vpaddq_u8(quarters, quarters)
    };
    bytemuck::cast::<_, [u64; 2]>(sums)[0]
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
#[inline(always)]
fn block_marks<const N: usize>(block: &[u8; BLOCK], wanted: [u8; N]) -> u64 {
    let flags = block.map(|byte| u8::from(wanted.into_iter().fold(false, |any, it| any | (byte == it))));
    // The product gathers the low bit of each of eight bytes in its top byte.
    let gather = |word: &[u8; 8]| u64::from_le_bytes(*word).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks::<8>().0.iter().rev().fold(0, |marks, word| marks << 8 | gather(word))
}

#[cold]
fn tail_marks<const N: usize>(rest: &[u8], wanted: [u8; N]) -> u64 {
    let mut block = [0; BLOCK];
    block[..rest.len()].copy_from_slice(rest);
    block_marks(&block, wanted) & ((1 << rest.len()) - 1)
}

/// A bit for each of the first 64 bytes that is one of `wanted`.
#[inline(always)]
pub fn marks_of<const N: usize>(text: &[u8], wanted: [u8; N]) -> u64 {
    match text.first_chunk() {
        Some(block) => block_marks(block, wanted),
        None => tail_marks(text, wanted),
    }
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
    /// Adds the cell's text to `out`, without its escapes and with each doubled quote as one.
    #[inline(always)]
    pub fn copy(&self, text: &[u8], syntax: &Syntax, out: &mut Vec<u8>) {
        let len = self.span.len();
        if self.escaped {
            self.unescape(text, syntax, out);
        } else if let (..=16, Some(wide)) = (len, text[self.span.start..].first_chunk::<16>()) {
            // A copy of constant size is one move, where a call would cost more than the cell.
            let end = out.len() + len;
            out.extend_from_slice(wide);
            out.truncate(end);
        } else {
            out.extend_from_slice(&text[self.span.clone()]);
        }
    }

    fn unescape(&self, text: &[u8], syntax: &Syntax, out: &mut Vec<u8>) {
        let quote = syntax.quote.filter(|_| self.quoted);
        let (Some(a), Some(b)) = (quote.or(syntax.escape), syntax.escape.or(quote)) else { return };
        let mut rest = &text[self.span.clone()];
        while let Some(at) = memchr::memchr2(a, b, rest) {
            let is_pair = rest.get(at + 1).is_some_and(|&next| syntax.is_special(next));
            let kept = at + usize::from(is_pair);
            out.extend_from_slice(&rest[..at]);
            out.push(rest[kept]);
            rest = &rest[kept + 1..];
        }
        out.extend_from_slice(rest);
    }
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a [u8], at: usize, syntax: &'a Syntax, is_last: bool) -> Self {
        let mut scanner = Self { text, syntax, is_last, at, spans_lines: false, block: at, marks: 0 };
        scanner.load();
        scanner
    }

    #[inline(always)]
    fn load(&mut self) {
        let Syntax { delimiter, whitespace, quote, escape, .. } = *self.syntax;
        let rest = &self.text[self.block..];
        self.marks = marks_of(rest, [delimiter, quote.unwrap_or(delimiter), b'\n', b'\r']);
        if whitespace || escape.is_some() {
            let tab = if whitespace { b'\t' } else { delimiter };
            self.marks |= marks_of(rest, [escape.unwrap_or(delimiter), tab]);
        }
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
    fn is_at(&self, at: usize, wanted: Option<u8>) -> bool {
        self.text.get(at).is_some_and(|&byte| Some(byte) == wanted)
    }

    fn skip_blanks(&mut self) {
        while let Some(b' ' | b'\t') = self.text.get(self.at) {
            self.at = self.next_mark() + 1;
        }
    }

    /// Moves past the byte that follows an escape, if that is marked.
    fn skip_escaped(&mut self, escape: usize) {
        if self.text.get(escape + 1).is_some_and(|&next| self.syntax.is_special(next)) {
            self.next_mark();
        }
    }

    /// Moves to the first cell of a record, or past the line if it is a comment. Tells whether it was one.
    #[inline(always)]
    pub fn start_record(&mut self) -> Result<bool, Stop> {
        if self.syntax.whitespace {
            self.skip_blanks();
        }
        if self.syntax.comment.is_empty() || !self.text[self.at..].starts_with(&self.syntax.comment) {
            return Ok(false);
        }
        loop {
            let end = self.next_mark();
            if matches!(self.text.get(end), None | Some(b'\n' | b'\r')) {
                return self.pass(end);
            }
        }
    }

    #[inline(always)]
    pub fn cell(&mut self) -> Result<Cell, Stop> {
        let Syntax { quote, escape, .. } = *self.syntax;
        let (start, mut end, mut escaped) = (self.at, self.next_mark(), false);
        if self.is_at(end, quote)
            && (start == end || trim(self.text, start..end).is_empty())
            && let Some(cell) = self.quoted(end)?
        {
            return Ok(cell);
        }
        while self.is_at(end, quote) | self.is_at(end, escape) {
            if self.is_at(end, escape) {
                escaped = true;
                self.skip_escaped(end);
            }
            end = self.next_mark();
        }
        let is_padded = !escaped && may_be_padded(&self.text[start..end]);
        let span = if is_padded { trim(self.text, start..end) } else { start..end };
        Ok(Cell { span, quoted: false, escaped, ends_record: self.pass(end)? })
    }

    /// Moves past what ends a cell, and tells whether it ends the record too.
    #[inline(always)]
    fn pass(&mut self, mut end: usize) -> Result<bool, Stop> {
        if self.syntax.whitespace && matches!(self.text.get(end), Some(b' ' | b'\t')) {
            self.at = end + 1;
            self.skip_blanks();
            if !matches!(self.text.get(self.at), None | Some(b'\n' | b'\r')) {
                return Ok(false);
            }
            end = self.next_mark();
        }
        let Some(&byte) = self.text.get(end) else {
            self.at = end;
            return if self.is_last { Ok(true) } else { Err(Stop::Incomplete) };
        };
        self.at = end + 1;
        if byte == b'\r' && self.text.get(self.at) == Some(&b'\n') {
            self.at = self.next_mark() + 1;
        }
        Ok(byte != self.syntax.delimiter)
    }

    /// The cell whose quotes open at `open`, or `None` if they turn out to be part of its text.
    #[inline(always)]
    fn quoted(&mut self, open: usize) -> Result<Option<Cell>, Stop> {
        let (text, resume, mut escaped) = (self.text, (self.block, self.marks), false);
        let Syntax { delimiter, quote, escape, .. } = *self.syntax;
        let close = loop {
            let at = self.next_mark();
            match text.get(at).copied() {
                None => return Err(if self.is_last { Stop::Unclosed(open) } else { Stop::Incomplete }),
                byte if byte == quote && !self.is_at(at + 1, quote) => break at,
                byte if byte == quote || byte == escape => {
                    escaped = true;
                    self.skip_escaped(at);
                }
                byte => self.spans_lines |= byte == Some(b'\n'),
            }
        };
        let end = self.next_mark();
        if !(self.is_at(end, quote) | self.is_at(end, escape))
            && (end == close + 1 || trim(text, close + 1..end).is_empty())
        {
            let ends_record = self.pass(end)?;
            return Ok(Some(Cell { span: open + 1..close, quoted: true, escaped, ends_record }));
        }
        // Many programs write TSV with no quoting at all, so a cell may just begin with a quotation.
        if delimiter == b'\t' && memchr::memchr2(b'\t', b'\n', &text[open..close]).is_none() {
            (self.block, self.marks) = resume;
            return Ok(None);
        }
        Err(if end == text.len() && !self.is_last { Stop::Incomplete } else { Stop::Stray(close + 1) })
    }
}
