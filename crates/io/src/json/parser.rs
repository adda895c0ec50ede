//! JSON's grammar, with the NaN and Infinity that Python writes.

use std::borrow::Cow;

use deckle_runtime::Code;

use super::builder::{Level, Tag};

const MAX_DEPTH: usize = 64;
/// Records may lack fields, which become nulls: this many for each byte of text, and a million more.
const NULLS_PER_BYTE: usize = 64;

/// What is wrong at the parser's position.
pub enum Fault {
    Expected(&'static str),
    Other(Code, String),
}

pub type Parsed<T> = Result<T, Fault>;

fn too_deep() -> Fault {
    Fault::Other(Code::Limit, format!("the nesting passes {MAX_DEPTH} levels"))
}

pub struct Parser<'a> {
    pub text: &'a [u8],
    pub at: usize,
    spare_nulls: usize,
}

pub const TOO_MANY_KEYS: &str = "the objects have too many different keys to be columns";

/// How many absent fields some bytes of text may stand for.
pub fn most_nulls(bytes: usize) -> usize {
    NULLS_PER_BYTE * bytes + (1 << 20)
}

impl<'a> Parser<'a> {
    /// Parses from `at` up to the end of `text`.
    pub fn new(text: &'a [u8], at: usize) -> Self {
        Self { text, at, spare_nulls: most_nulls(text.len() - at) }
    }

    /// The next byte that is not white space.
    #[inline(always)]
    pub fn peek(&mut self) -> Option<u8> {
        while let Some(b' ' | b'\n' | b'\r' | b'\t') = self.text.get(self.at) {
            self.at += 1;
        }
        self.text.get(self.at).copied()
    }

    #[inline(always)]
    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    #[inline(always)]
    pub fn expect(&mut self, byte: u8, what: &'static str) -> Parsed<()> {
        if self.eat(byte) { Ok(()) } else { Err(Fault::Expected(what)) }
    }

    fn word(&mut self, word: &str) -> bool {
        let found = self.text[self.at..].starts_with(word.as_bytes());
        self.at += if found { word.len() } else { 0 };
        found
    }

    #[inline(always)]
    fn digits(&mut self) -> Parsed<()> {
        let count = self.text[self.at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        if count > 0 { Ok(()) } else { Err(Fault::Expected("a digit")) }
    }

    #[inline(always)]
    fn next_is(&mut self, bytes: &[u8]) -> bool {
        let found = self.text.get(self.at).is_some_and(|byte| bytes.contains(byte));
        self.at += usize::from(found);
        found
    }

    /// Passes over a finite number after its sign, and gives where its whole part ends.
    #[inline(always)]
    fn magnitude(&mut self) -> Parsed<usize> {
        if !self.next_is(b"0") {
            self.digits()?;
        }
        let whole_end = self.at;
        if self.next_is(b".") {
            self.digits()?;
        }
        if self.next_is(b"eE") {
            self.next_is(b"+-");
            self.digits()?;
        }
        Ok(whole_end)
    }

    /// An integer past 2^53 takes a 64-bit type, and a number that no type holds is kept as text.
    fn number(&mut self, level: &mut Level) -> Parsed<Tag> {
        let start = self.at;
        self.next_is(b"-");
        if self.text.get(self.at) == Some(&b'I') && self.word("Infinity") {
            level.floats.push(if self.text[start] == b'-' { f64::NEG_INFINITY } else { f64::INFINITY });
            return Ok(Tag::Float);
        }
        let whole_end = self.magnitude()?;
        let text = &self.text[start..self.at];
        let value: f64 = fast_float2::parse(text).map_err(|_| Fault::Expected("a number"))?;
        let is_big = self.at == whole_end && value.abs() >= 2f64.powi(53);
        let whole = is_big.then(|| str::from_utf8(text).ok()?.parse::<i128>().ok()).flatten();
        if let Some(int) = whole.and_then(|whole| i64::try_from(whole).ok()) {
            level.ints.push(int);
            Ok(Tag::Int)
        } else if let Some(uint) = whole.and_then(|whole| u64::try_from(whole).ok()) {
            level.uints.push(uint);
            Ok(Tag::Uint)
        } else if value.is_finite() && (!is_big || whole == Some(value as i128)) {
            level.floats.push(value);
            Ok(Tag::Float)
        } else {
            level.texts.bytes.extend_from_slice(text);
            level.texts.close();
            Ok(Tag::Text)
        }
    }

    fn hex(&mut self) -> Parsed<u32> {
        let add = |sum: u32, &byte: &u8| Some(16 * sum + char::from(byte).to_digit(16)?);
        let unit = self.text.get(self.at..self.at + 4).and_then(|digits| digits.iter().try_fold(0, add));
        self.at += 4 * usize::from(unit.is_some());
        unit.ok_or(Fault::Expected("four hexadecimal digits"))
    }

    /// The character that a backslash, just passed, stands for.
    fn escape(&mut self) -> Parsed<char> {
        if self.word("u") {
            let mut point = self.hex()?;
            if (0xD800..0xDC00).contains(&point)
                && self.word("\\u")
                && let low @ 0xDC00..0xE000 = self.hex()?
            {
                point = 0x10000 + ((point - 0xD800) << 10) + (low - 0xDC00);
            }
            let lone = || Fault::Other(Code::Parse, "the string holds a lone surrogate".into());
            return char::from_u32(point).ok_or_else(lone);
        }
        let place = b"\"\\/bfnrt".iter().position(|byte| Some(byte) == self.text.get(self.at));
        self.at += usize::from(place.is_some());
        place.map(|at| char::from(b"\"\\/\x08\x0c\n\r\t"[at])).ok_or(Fault::Expected("an escape"))
    }

    #[inline(always)]
    fn unescaped(&mut self) -> &'a [u8] {
        let rest = &self.text[self.at..];
        let mut len = 0;
        // Eight bytes at a time. A borrow may flag bytes after the first that is special, but none before it.
        while let Some(&bytes) = rest[len..].first_chunk() {
            const ONES: u64 = u64::MAX / 255;
            let word = u64::from_le_bytes(bytes);
            let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word;
            let flags = (below(word, 0x20) | below(word ^ (ONES * 0x22), 1) | below(word ^ (ONES * 0x5C), 1))
                & (ONES << 7);
            len += flags.trailing_zeros() as usize / 8;
            if flags != 0 {
                self.at += len;
                return &rest[..len];
            }
        }
        len += rest[len..].iter().take_while(|&&byte| byte != b'"' && byte != b'\\' && byte >= b' ').count();
        self.at += len;
        &rest[..len]
    }

    /// The string whose opening quote was just passed.
    #[inline(always)]
    pub fn string(&mut self) -> Parsed<Cow<'a, [u8]>> {
        let mut text = Cow::Borrowed(self.unescaped());
        while self.next_is(b"\\") {
            let text = text.to_mut();
            text.extend_from_slice(self.escape()?.encode_utf8(&mut [0; 4]).as_bytes());
            text.extend_from_slice(self.unescaped());
        }
        if self.next_is(b"\"") { Ok(text) } else { Err(Fault::Expected("a closing quote")) }
    }

    fn list(&mut self, level: &mut Level, depth: usize) -> Parsed<Tag> {
        let items = level.items.get_or_insert_default();
        if !self.eat(b']') {
            self.value(items, depth)?;
            while self.eat(b',') {
                self.value(items, depth)?;
            }
            self.expect(b']', "',' or ']'")?;
        }
        level.list_ends.push(items.tags.len() as i32);
        Ok(Tag::List)
    }

    fn spend(&mut self, nulls: usize) -> Parsed<()> {
        let too_many = || Fault::Other(Code::Limit, TOO_MANY_KEYS.into());
        self.spare_nulls = self.spare_nulls.checked_sub(nulls).ok_or_else(too_many)?;
        Ok(())
    }

    fn record(&mut self, level: &mut Level, depth: usize) -> Parsed<Tag> {
        let records = &mut level.records;
        let (known, mut likely, mut count) = (records.fields.len(), 0, 0);
        while if count == 0 { !self.eat(b'}') } else { self.eat(b',') } {
            self.expect(b'"', "a key in double quotes")?;
            let name = self.string()?;
            let place = records.place(&name, likely);
            if place >= crate::MAX_COLUMNS {
                let message = format!("an object has more than {} keys, each a column", crate::MAX_COLUMNS);
                return Err(Fault::Other(Code::Limit, message));
            }
            let field = &mut records.fields[place].1;
            // As in `JSON.parse`, the last value of a repeated key wins.
            if field.tags.len() > records.len {
                field.pop();
                count -= 1;
            } else if place >= known {
                self.spend(records.len)?;
            }
            field.tags.resize(records.len, Tag::Null);
            self.expect(b':', "':'")?;
            self.value(field, depth)?;
            (likely, count) = (place + 1, count + 1);
        }
        if count > 0 {
            self.expect(b'}', "',' or '}'")?;
        }
        self.spend(records.fields.len() - count)?;
        records.len += 1;
        Ok(Tag::Record)
    }

    fn literal(&mut self, level: &mut Level) -> Parsed<Tag> {
        let is_true = self.word("true");
        if is_true || self.word("false") {
            level.bools.push(is_true.into());
            Ok(Tag::Bool)
        } else if self.word("NaN") {
            level.floats.push(f64::NAN);
            Ok(Tag::Float)
        } else if self.word("null") {
            Ok(Tag::Null)
        } else {
            Err(Fault::Expected("a value"))
        }
    }

    /// Passes over one value, checking it as closely as [`Self::value`] does.
    #[inline(always)]
    pub fn skip(&mut self, depth: usize) -> Parsed<()> {
        match self.peek() {
            Some(b'"') => {
                self.at += 1;
                self.string().map(drop)
            }
            Some(b'0'..=b'9') => self.magnitude().map(drop),
            _ => self.skip_other(depth),
        }
    }

    fn skip_other(&mut self, depth: usize) -> Parsed<()> {
        let (close, what) = match self.peek() {
            Some(b'[' | b'{') if depth >= MAX_DEPTH => return Err(too_deep()),
            Some(b'[') => (b']', "',' or ']'"),
            Some(b'{') => (b'}', "',' or '}'"),
            Some(b'-' | b'I') => {
                self.next_is(b"-");
                return if self.word("Infinity") { Ok(()) } else { self.magnitude().map(drop) };
            }
            _ => {
                let is_word = ["null", "true", "false", "NaN"].into_iter().any(|word| self.word(word));
                return if is_word { Ok(()) } else { Err(Fault::Expected("a value")) };
            }
        };
        self.at += 1;
        if self.eat(close) {
            return Ok(());
        }
        loop {
            if close == b'}' {
                self.expect(b'"', "a key in double quotes")?;
                self.string()?;
                self.expect(b':', "':'")?;
            }
            self.skip(depth + 1)?;
            if !self.eat(b',') {
                return self.expect(close, what);
            }
        }
    }

    /// Adds one value to `level`.
    pub fn value(&mut self, level: &mut Level, depth: usize) -> Parsed<()> {
        let next = self.peek();
        self.at += usize::from(matches!(next, Some(b'"' | b'[' | b'{')));
        let tag = match next {
            Some(b'[' | b'{') if depth >= MAX_DEPTH => return Err(too_deep()),
            Some(b'[') => self.list(level, depth + 1)?,
            Some(b'{') => self.record(level, depth + 1)?,
            Some(b'"') => {
                level.texts.bytes.extend_from_slice(&self.string()?);
                level.texts.close();
                Tag::Text
            }
            Some(b'-' | b'0'..=b'9' | b'I') => self.number(level)?,
            _ => self.literal(level)?,
        };
        level.tags.push(tag);
        Ok(())
    }
}
