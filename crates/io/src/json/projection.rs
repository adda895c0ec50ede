//! Reads some fields of each record, and passes over the others without keeping anything of them.

use std::collections::HashMap;

use deckle_array::Owned;
use deckle_runtime::{Code, Error, Result};

use super::builder::{Level, Tag};
use super::parser::{Fault, Parsed, Parser, TOO_MANY_KEYS, most_nulls};
use crate::MAX_COLUMNS;

/// Unwanted keys are remembered up to this many, to foresee the next key.
const MOST_FORESEEN: usize = 1 << 10;

/// A short key with its quotes and its colon, as one word to compare the text with.
#[derive(Clone, Copy)]
struct Pattern {
    word: u128,
    mask: u128,
    len: usize,
}

impl Pattern {
    fn of(key: &[u8]) -> Self {
        let (text, mut bytes) = ([b"\"", key, b"\":"].concat(), [0; 16]);
        if text.len() > bytes.len() || key.iter().any(|&byte| byte < b' ' || byte == b'"' || byte == b'\\') {
            return Self { word: 1, mask: 0, len: 0 };
        }
        bytes[..text.len()].copy_from_slice(&text);
        Self { word: u128::from_le_bytes(bytes), mask: u128::MAX >> (128 - 8 * text.len()), len: text.len() }
    }

    #[inline(always)]
    fn starts(&self, text: &[u8]) -> bool {
        text.first_chunk().is_some_and(|&bytes| u128::from_le_bytes(bytes) & self.mask == self.word)
    }
}

pub struct Projection<'w> {
    /// The position of each wanted field.
    wanted: &'w HashMap<Vec<u8>, usize>,
    /// Whether every key is remembered.
    lists_keys: bool,
    /// The keys in the order first seen, each with its position if it is wanted.
    seen: Vec<(Vec<u8>, Option<usize>, Pattern)>,
    places: HashMap<Vec<u8>, usize>,
    levels: Vec<Level>,
    pub len: usize,
    /// Whether some item has been a record, and whether one has been anything else but null.
    pub has_records: bool,
    pub has_others: bool,
}

impl<'w> Projection<'w> {
    pub fn new(wanted: &'w HashMap<Vec<u8>, usize>, lists_keys: bool) -> Self {
        let levels = wanted.iter().map(|_| Level::default()).collect();
        let (seen, places) = Default::default();
        Self { wanted, lists_keys, seen, places, levels, len: 0, has_records: false, has_others: false }
    }

    /// The place of a key among those seen, and its position if it is wanted.
    #[cold]
    fn look_up(&mut self, key: &[u8]) -> Parsed<(usize, Option<usize>)> {
        if let Some(&place) = self.places.get(key) {
            return Ok((place, self.seen[place].1));
        }
        let (place, position) = (self.seen.len(), self.wanted.get(key).copied());
        if place == MAX_COLUMNS {
            return Err(Fault::Other(
                Code::Limit,
                format!("the objects have more than {MAX_COLUMNS} keys, each a column"),
            ));
        }
        if self.lists_keys || place < MOST_FORESEEN {
            self.places.insert(key.to_vec(), place);
            self.seen.push((key.to_vec(), position, Pattern::of(key)));
        }
        Ok((place, position))
    }

    /// Passes over a key and its colon. `likely` is the place of the key that usually comes now.
    fn key(&mut self, parser: &mut Parser<'_>, likely: usize) -> Parsed<(usize, Option<usize>)> {
        parser.expect(b'"', "a key in double quotes")?;
        let key = parser.string()?;
        let found = match self.seen.get(likely) {
            Some((name, position, _)) if *name == *key => (likely, *position),
            _ => self.look_up(&key)?,
        };
        parser.expect(b':', "':'").map(|()| found)
    }

    pub fn item(&mut self, parser: &mut Parser<'_>, depth: usize) -> Parsed<()> {
        if !parser.eat(b'{') {
            self.has_others |= parser.peek() != Some(b'n');
            self.len += 1;
            return parser.skip(depth);
        }
        let (mut likely, mut is_first) = (0, true);
        while if is_first { !parser.eat(b'}') } else { parser.eat(b',') } {
            parser.peek();
            let (place, position) = match self.seen.get(likely) {
                Some((_, position, pattern)) if pattern.starts(&parser.text[parser.at..]) => {
                    parser.at += pattern.len;
                    (likely, *position)
                }
                _ => self.key(parser, likely)?,
            };
            if let Some(level) = position.map(|at| &mut self.levels[at]) {
                // As in `JSON.parse`, the last value of a repeated key wins.
                if level.tags.len() > self.len {
                    level.pop();
                }
                level.tags.resize(self.len, Tag::Null);
                parser.value(level, depth + 1)?;
            } else {
                parser.skip(depth + 1)?;
            }
            (likely, is_first) = (place + 1, false);
        }
        (self.len, self.has_records) = (self.len + 1, true);
        if is_first { Ok(()) } else { parser.expect(b'}', "',' or '}'") }
    }

    pub fn keys(&self) -> Vec<String> {
        self.seen.iter().map(|key| String::from_utf8_lossy(&key.0).into()).collect()
    }

    /// `bytes` is the size of the text, which bounds how many nulls it may stand for.
    pub fn columns(self, bytes: usize) -> Result<Vec<Owned>> {
        let filled = self.levels.iter().filter(|it| !it.tags.is_empty()).count();
        if filled * self.len > bytes + most_nulls(bytes) {
            return Err(Error::new(Code::Limit, TOO_MANY_KEYS));
        }
        let blank = Owned::nulls(if self.levels.iter().any(|it| it.tags.is_empty()) { self.len } else { 0 })?;
        let column = |mut level: Level| {
            if level.tags.is_empty() {
                return Ok(blank.clone());
            }
            level.tags.resize(self.len, Tag::Null);
            Owned::build(|heap| level.finish(heap))
        };
        self.levels.into_iter().map(column).collect()
    }
}
