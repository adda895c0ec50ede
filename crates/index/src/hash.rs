//! The hash of a key. It is part of the file format (`docs/index-format.md`), so it must never change.
//!
//! It depends only on values, and not on dtypes or layouts, so equal keys hash alike however they are stored.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

use deckle_array::{Array, Bounds, Data, Element, Item, Layout, Number, Sequence, with_data};
use deckle_keys::flat_rows;
use deckle_runtime::{parallel, simd};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// These are NaNs as float64, so that they are the word of no other float.
const NAN: u64 = 0x7ff8 << 48;
const NULL: u64 = 0x7ff9 << 48;
const SEQUENCE: u64 = 0x7ffa << 48;
const FINAL: u64 = 0x9e37_79b9_7f4a_7c15;
/// A longer sequence is hashed in pieces, and a piece of numbers as bytes.
const SHORT: usize = 16;
const PIECE: usize = 1024;

/// The first state, and the multiplier. Whoever cannot read them cannot choose keys that collide.
#[derive(Clone, Copy)]
pub struct Seed(pub [u64; 2]);

#[inline(always)]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

/// The bits of a number as float64, or its own if it is an integer that float64 would round.
#[inline(always)]
fn word_of(number: Number) -> u64 {
    let float = f64::from_number(number);
    match number {
        Number::Float(_) if float.is_nan() => NAN,
        Number::Int(value) if i32::try_from(value).is_ok() => float.to_bits(),
        Number::Int(_) | Number::Uint(_) if Number::Float(float).compare(number).is_ne() => {
            u64::from_number(number)
        }
        _ => (float + 0.0).to_bits(),
    }
}

/// Hashes keys under a seed, with room for one piece.
struct Hasher {
    multiplier: u64,
    words: Vec<u64>,
    bytes: Vec<u8>,
}

impl Seed {
    pub fn random() -> Self {
        let source = RandomState::new();
        Self([source.hash_one(0), source.hash_one(1) | 1 << 63 | 1])
    }

    /// Writes the 32-bit hashes of the keys from `start` on.
    pub fn hash(self, keys: &Array<'_>, start: usize, out: &mut [u64]) {
        out.fill(self.0[0]);
        Hasher { multiplier: self.0[1], words: Vec::new(), bytes: Vec::new() }.column(out, keys, start);
        out.iter_mut().for_each(|state| *state = fold(*state, FINAL) >> 32);
    }
}

impl Hasher {
    #[inline(always)]
    fn mix(&self, state: u64, word: u64) -> u64 {
        fold(state ^ word, self.multiplier)
    }

    fn item(&mut self, state: u64, item: Item<'_>) -> u64 {
        match item {
            Item::Null => self.mix(state, NULL),
            Item::Number(number) => self.mix(state, word_of(number)),
            Item::Text(text) => xxh3_64_with_seed(text, state),
            Item::Sequence(items) => {
                if let Some(data) = items.numbers() {
                    return with_data!(Data, data, values => self.numbers(state, values));
                }
                let (count, state) = (items.count(), self.mix(state, SEQUENCE | items.count() as u64));
                if count > SHORT {
                    return parallel::ranges(count, PIECE)
                        .fold(state, |state, piece| self.piece(state, items, piece));
                }
                (0..count).fold(state, |state, at| self.item(state, items.item(at)))
            }
        }
    }

    /// Adds a sequence of numbers that are stored together.
    #[inline(always)]
    fn numbers<T: Element>(&mut self, state: u64, values: &[T]) -> u64 {
        let state = self.mix(state, SEQUENCE | values.len() as u64);
        if values.len() <= SHORT {
            return values.iter().fold(state, |state, value| self.mix(state, word_of(value.number())));
        }
        values.chunks(PIECE).fold(state, |state, piece| match T::data(piece) {
            Data::U8(bytes) => xxh3_64_with_seed(bytes, state),
            _ => {
                self.words.resize(piece.len(), 0);
                simd::map(piece, &mut self.words, |value| word_of(value.number()));
                self.add_words(state)
            }
        })
    }

    fn piece(&mut self, state: u64, items: Sequence<'_>, piece: Range<usize>) -> u64 {
        let word = |at| if let Item::Number(number) = items.item(at) { Some(word_of(number)) } else { None };
        self.words.clear();
        self.words.extend(piece.clone().map_while(word));
        if self.words.len() == piece.len() {
            return self.add_words(state);
        }
        piece.fold(state, |state, at| self.item(state, items.item(at)))
    }

    /// Adds the piece in `words`: a byte each if all are whole and from 0 to 255, and otherwise as they are.
    fn add_words(&mut self, state: u64) -> u64 {
        // Adding 2^52 leaves a whole number in the low bits, with no conversion.
        let byte_of = |word: u64| (f64::from_bits(word) + (1u64 << 52) as f64).to_bits() as u8;
        let is_byte = |word: u64| f64::from(byte_of(word)).to_bits() == word;
        let words = &self.words[..];
        let are_bytes = is_byte(words[0])
            && simd::widest(
                #[inline(always)]
                || words.iter().fold(true, |all, &word| all & is_byte(word)),
            );
        if !are_bytes {
            return xxh3_64_with_seed(bytemuck::cast_slice(words), state);
        }
        self.bytes.resize(words.len(), 0);
        simd::map(words, &mut self.bytes, byte_of);
        xxh3_64_with_seed(&self.bytes, state)
    }

    /// Adds a rectangle of numbers, whose levels have these sizes.
    fn rectangle<T: Element>(&mut self, state: u64, sizes: &[usize], values: &[T]) -> u64 {
        let [size, inner @ ..] = sizes else { unreachable!("a rectangle has a level") };
        if inner.is_empty() {
            return self.numbers(state, values);
        }
        let state = self.mix(state, SEQUENCE | *size as u64);
        let rows = values.chunks_exact(values.len() / size);
        match inner {
            [_] => rows.fold(state, |state, row| self.numbers(state, row)),
            _ => rows.fold(state, |state, row| self.rectangle(state, inner, row)),
        }
    }

    /// Adds the items from `start` on to their states. It does what `item` would, deciding the layout once.
    fn column(&mut self, states: &mut [u64], array: &Array<'_>, start: usize) {
        let rows = start..start + states.len();
        match (&array.layout, array.validity, flat_rows(array)) {
            (&Layout::Numbers(data), None, _) => with_data!(Data, data, values => {
                for (state, value) in states.iter_mut().zip(&values[rows]) {
                    *state = self.mix(*state, word_of(value.number()));
                }
            }),
            (&Layout::Strings { bytes, offsets }, None, _) => {
                for (state, row) in states.iter_mut().zip(rows) {
                    *state = xxh3_64_with_seed(&bytes[Bounds::Offsets(offsets).range(row)], *state);
                }
            }
            (Layout::Fields(fields), None, _) if fields.len() <= SHORT => {
                states.iter_mut().for_each(|state| *state = self.mix(*state, SEQUENCE | fields.len() as u64));
                fields.iter().for_each(|field| self.column(states, field, start));
            }
            (Layout::Lists { items, .. }, None, Some((width @ 1.., data))) => {
                with_data!(Data, data, values => {
                    let rows = states.iter_mut().zip(values[start * width..].chunks_exact(width));
                    if items.data().is_some() {
                        return rows.for_each(|(state, row)| *state = self.numbers(*state, row));
                    }
                    let sizes = sizes_of(array);
                    rows.for_each(|(state, row)| *state = self.rectangle(*state, &sizes, row));
                })
            }
            _ => states
                .iter_mut()
                .zip(rows)
                .for_each(|(state, row)| *state = self.item(*state, array.item(row))),
        }
    }
}

/// The size of each level of some rows.
fn sizes_of(array: &Array<'_>) -> Vec<usize> {
    let Layout::Lists { bounds, items } = &array.layout else { return Vec::new() };
    [vec![bounds.start(1)], sizes_of(items)].concat()
}
