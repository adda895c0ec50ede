//! Hashing keys that fit no word.
//!
//! One side, the guide, decides how numbers are spelled: in its own dtypes, so that its rows hash as the
//! bytes they are. The other side is cast to match. A cast may make unequal keys hash alike, which the
//! confirmation of each match catches, but never makes equal keys differ.

use std::hash::{BuildHasher, Hasher as _, RandomState};
use std::ops::Range;
use std::sync::LazyLock;

use deckle_array::{Array, Bounds, DType, Data, Element, Item, Layout, Number, Sequence, with_dtype};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, fail, simd};
use foldhash::SharedSeed;
use foldhash::fast::FoldHasher;

use super::Words;
use crate::alike::flat_rows;

/// Even 2^31 distinct keys collide in only one attempt of eight.
const ATTEMPTS: usize = 32;
/// Numbers cast at a time. Rows that need no cast are cut at the same places.
const PIECE: usize = 1024;
const SHORT_PIECE: usize = 16;

const NULL: u64 = 0;
const NUMBER: u64 = 1;
const INTEGER: u64 = 2;
const TEXT: u64 = 3;
const SEQUENCE: u64 = 4;

/// `DECKLE_HASH_BITS` cuts the first attempt's hashes short, so that tests meet collisions.
static FIRST_MASK: LazyLock<u64> = LazyLock::new(|| {
    let bits = std::env::var("DECKLE_HASH_BITS").ok().and_then(|bits| bits.parse::<u32>().ok());
    bits.and_then(|bits| 1u64.checked_shl(bits)).map_or(u64::MAX, |limit| limit - 1)
});

pub struct Hasher {
    seed: &'static SharedSeed,
    /// SipHash with a new key, once the quick hash has collided: no input can keep making it collide.
    strong: Option<RandomState>,
}

impl Hasher {
    /// Runs `attempt` with one hasher after another, until it meets no collision and gives a result.
    pub fn settle<R>(mut attempt: impl FnMut(Self) -> Result<Option<R>>) -> Result<R> {
        for count in 0..ATTEMPTS {
            let hasher =
                Self { seed: SharedSeed::global_random(), strong: (count > 0).then(RandomState::new) };
            if let Some(result) = attempt(hasher)? {
                return Ok(result);
            }
        }
        fail!(Range, "the keys kept changing while they were read")
    }

    #[inline(always)]
    fn word(&self, state: u64, tag: u64, value: u64) -> u64 {
        if let Some(strong) = &self.strong {
            return strong.hash_one((state, tag, value));
        }
        let mut hasher = FoldHasher::with_seed(state, self.seed);
        hasher.write_u64(value);
        hasher.write_u64(tag);
        hasher.finish()
    }

    #[inline(always)]
    fn bytes(&self, state: u64, bytes: &[u8]) -> u64 {
        if let Some(strong) = &self.strong {
            return strong.hash_one((state, bytes));
        }
        let mut hasher = FoldHasher::with_seed(state, self.seed);
        match (bytes.first_chunk(), bytes.last_chunk()) {
            // Two overlapping words cover a short row, with no call. Its length is in the state.
            (Some(&first), Some(&last)) if bytes.len() <= 32 => {
                hasher.write_u128(u128::from_le_bytes(first));
                hasher.write_u128(u128::from_le_bytes(last));
            }
            _ => hasher.write(bytes),
        }
        hasher.finish()
    }

    #[inline(always)]
    fn text(&self, state: u64, text: &[u8]) -> u64 {
        self.bytes(self.word(state, TEXT, text.len() as u64), text)
    }

    fn item(&self, state: u64, item: Item<'_>, guide: Option<&Array<'_>>) -> u64 {
        match (item, guide.map(|guide| &guide.layout)) {
            (Item::Null, _) => self.word(state, NULL, 0),
            (Item::Text(text), _) => self.text(state, text),
            (Item::Number(number), Some(Layout::Numbers(data))) => {
                with_dtype!(data.dtype(), T => self.word(state, NUMBER, bits_of(T::from_number(number))))
            }
            (Item::Number(number), _) => {
                let float = f64::from_number(number);
                match Number::Float(float).compare(number).is_eq() {
                    true => self.word(state, NUMBER, bits_of(float)),
                    false => self.word(state, INTEGER + 8 * u64::from(float < 0.0), u64::from_number(number)),
                }
            }
            (Item::Sequence(items), layout) => {
                let state = self.word(state, SEQUENCE, items.count() as u64);
                let guide_of = |at: usize| match layout {
                    Some(Layout::Lists { items, .. }) => Some(&**items),
                    Some(Layout::Fields(fields)) => fields.get(at),
                    _ => None,
                };
                match guide.and_then(Run::of) {
                    Some(run) => {
                        with_dtype!(run.data.dtype(), T => self.leaves::<T>(state, items, run.depth))
                    }
                    None => (0..items.count())
                        .fold(state, |state, at| self.item(state, items.item(at), guide_of(at))),
                }
            }
        }
    }

    /// Hashes the numbers `depth` levels down in a sequence as one run, however it is stored.
    fn leaves<T: Element>(&self, state: u64, items: Sequence<'_>, depth: usize) -> u64 {
        fn walk(items: Sequence<'_>, depth: usize, visit: &mut impl FnMut(Number)) {
            for at in 0..items.count() {
                match items.item(at) {
                    Item::Number(number) => visit(number),
                    Item::Sequence(inner) if depth > 1 => walk(inner, depth - 1, visit),
                    _ => {}
                }
            }
        }
        if let Some(data) = items.numbers() {
            return self.run::<T>(state, data);
        }
        let (mut state, mut piece) = (state, Vec::new());
        walk(items, depth, &mut |number| {
            piece.push(canonical(T::from_number(number)));
            if piece.len() == PIECE {
                state = self.bytes(state, bytemuck::cast_slice(&piece));
                piece.clear();
            }
        });
        if piece.is_empty() { state } else { self.bytes(state, bytemuck::cast_slice(&piece)) }
    }

    #[inline(always)]
    fn run<T: Element>(&self, state: u64, data: Data<'_>) -> u64 {
        match T::slice(data) {
            Some(values) if !T::DTYPE.is_float() => values
                .chunks(PIECE)
                .fold(state, |state, piece| self.bytes(state, bytemuck::cast_slice(piece))),
            _ if data.len() <= SHORT_PIECE => self.cast::<T, SHORT_PIECE>(state, data),
            _ => self.cast::<T, PIECE>(state, data),
        }
    }

    fn cast<T: Element, const SIZE: usize>(&self, mut state: u64, data: Data<'_>) -> u64 {
        let mut buffer = [T::default(); SIZE];
        for start in (0..data.len()).step_by(SIZE) {
            let piece = &mut buffer[..SIZE.min(data.len() - start)];
            match T::slice(data) {
                Some(values) => {
                    piece.iter_mut().zip(&values[start..]).for_each(|(out, &value)| *out = canonical(value))
                }
                None => {
                    data.load(start, piece);
                    piece.iter_mut().for_each(|value| *value = canonical(*value));
                }
            }
            state = self.bytes(state, bytemuck::cast_slice(piece));
        }
        state
    }

    /// Adds rows of `size` items that each fit one piece. They are cast many at a time.
    fn short_rows<T: Element>(&self, states: &mut [u64], size: usize, data: Data<'_>) {
        let (width, mut buffer) = (data.len() / states.len(), Vec::new());
        let native = T::slice(data).filter(|_| !T::DTYPE.is_float());
        let batch = if native.is_some() { states.len() } else { PIECE / width };
        for (first, states) in parallel::chunks(states, batch) {
            let values = native.unwrap_or_else(|| {
                buffer.resize(states.len() * width, T::default());
                match T::slice(data) {
                    Some(floats) => simd::map(&floats[first * width..], &mut buffer, canonical),
                    None => {
                        data.load(first * width, &mut buffer);
                        buffer.iter_mut().for_each(|value| *value = canonical(*value));
                    }
                }
                &buffer
            });
            for (state, row) in states.iter_mut().zip(values.chunks_exact(width)) {
                *state = self.bytes(self.word(*state, SEQUENCE, size as u64), bytemuck::cast_slice(row));
            }
        }
    }

    /// Adds the keys from `start` on to their states. Does what `item` would, deciding the layout once.
    fn column(&self, states: &mut [u64], keys: &Array<'_>, start: usize, guide: &Array<'_>) {
        let runs = Run::of(keys)
            .zip(Run::of(guide))
            .filter(|(run, model)| keys.validity.is_none() && run.depth == model.depth);
        if let Some((run @ Run { bounds: Bounds::Fixed(size), .. }, model)) = runs
            && (1..=PIECE).contains(&(size * run.width))
        {
            let data = run.values(start * size..(start + states.len()) * size);
            return with_dtype!(model.data.dtype(), T => self.short_rows::<T>(states, size, data));
        }
        let rows = states.iter_mut().zip(start..);
        match (&keys.layout, &guide.layout, runs) {
            (.., Some((run, model))) => {
                with_dtype!(model.data.dtype(), T => rows.for_each(|(state, row)| {
                    let items = run.bounds.range(row);
                    *state = self.run::<T>(self.word(*state, SEQUENCE, items.len() as u64), run.values(items));
                }));
            }
            (Layout::Fields(fields), Layout::Fields(guides), _)
                if keys.validity.is_none() && fields.len() == guides.len() =>
            {
                rows.for_each(|(state, _)| *state = self.word(*state, SEQUENCE, fields.len() as u64));
                fields.iter().zip(guides).for_each(|(field, guide)| self.column(states, field, start, guide));
            }
            (&Layout::Strings { bytes, offsets }, ..) if keys.validity.is_none() => {
                rows.for_each(|(state, row)| {
                    *state = self.text(*state, &bytes[Bounds::Offsets(offsets).range(row)])
                });
            }
            (&Layout::Numbers(data), Layout::Numbers(model), _)
                if keys.validity.is_none() && data.dtype() == model.dtype() =>
            {
                deckle_array::with_data!(Data, data, values => {
                    rows.for_each(|(state, row)| *state = self.word(*state, NUMBER, bits_of(values[row])));
                });
            }
            _ => rows.for_each(|(state, row)| *state = self.item(*state, keys.item(row), Some(guide))),
        }
    }
}

/// Lists whose items are numbers, or rectangles of numbers, with no nulls inside: each is one slice.
#[derive(Clone, Copy)]
struct Run<'a> {
    bounds: Bounds<'a>,
    data: Data<'a>,
    /// Numbers in each item.
    width: usize,
    depth: usize,
}

impl<'a> Run<'a> {
    fn of(array: &Array<'a>) -> Option<Self> {
        let Layout::Lists { bounds, ref items } = array.layout else { return None };
        let (width, data) = flat_rows(items).filter(|_| items.validity.is_none())?;
        let mut depth = 1;
        let mut level = items;
        while let Layout::Lists { items, .. } = &level.layout {
            (depth, level) = (depth + 1, items);
        }
        Some(Self { bounds, data, width, depth })
    }

    #[inline(always)]
    fn values(&self, items: Range<usize>) -> Data<'a> {
        self.data.slice(items.start * self.width..items.end * self.width)
    }
}

/// One spelling for 0 and -0, and one for every NaN.
#[inline(always)]
pub fn canonical<T: Element>(value: T) -> T {
    match value.number() {
        Number::Float(float) => {
            T::from_number(Number::Float(if float.is_nan() { f64::NAN } else { float + 0.0 }))
        }
        _ => value,
    }
}

#[inline(always)]
fn bits_of<T: Element>(value: T) -> u64 {
    match T::DTYPE {
        DType::F32 | DType::F64 => canonical(f64::from_number(value.number())).to_bits(),
        _ => u64::from_number(value.number()),
    }
}

/// The hashes of `keys`, for matching with those of `guide`.
#[derive(Clone, Copy)]
pub struct Hashed<'a> {
    pub hasher: &'a Hasher,
    pub keys: &'a Array<'a>,
    pub guide: &'a Array<'a>,
}

impl Words<u64> for Hashed<'_> {
    fn count(&self) -> usize {
        self.keys.len
    }

    fn bits(&self) -> u32 {
        u64::BITS
    }

    fn task(&self) -> usize {
        (16 * CHUNK / (self.keys.weight() / self.keys.len.max(1)).max(32)).max(1)
    }

    fn fill(&self, start: usize, out: &mut [u64], _: Option<&mut [bool]>) {
        out.fill(0);
        self.hasher.column(out, self.keys, start, self.guide);
        if self.hasher.strong.is_none() && *FIRST_MASK != u64::MAX {
            out.iter_mut().for_each(|hash| *hash &= *FIRST_MASK);
        }
    }
}
