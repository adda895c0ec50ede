//! Keys as bytes that are equal exactly when the keys are, whatever their dtypes and layouts.
//!
//! Each value is a tag and then its bytes. No tag is zero, so a key can be padded with zeros.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::LazyLock;

use deckle_array::{Array, Bounds, Element, Item, Layout, Number, with_data};
use foldhash::fast::RandomState;

const NULL: u8 = 1;
const SMALL_INTEGER: u8 = 2;
const INTEGER: u8 = 3;
const UNSIGNED: u8 = 4;
const FLOAT: u8 = 5;
const SEQUENCE: u8 = 6;
const LONG_TEXT: u8 = 7;
/// Stands for a key that does not fit a [`Key`].
const SPILLED: u64 = 8;
/// Plus the length of a string that is shorter than [`INLINE`].
const TEXT: u8 = 16;

const INLINE: usize = size_of::<Key>();
/// Keys encoded together, a column at a time, in the first-level cache.
const BLOCK: usize = 256;

/// The bytes of a key. For one that does not fit: [`SPILLED`], its hash, its length, and where it starts.
pub type Key = [u64; 4];

/// Random for each process, so that no input is slow everywhere. No result depends on it.
static SEED: LazyLock<(RandomState, [u64; 4])> = LazyLock::new(|| {
    let state = RandomState::default();
    let words = [0, 1, 2, 3].map(|at: u8| state.hash_one(at) | 1 << 63);
    (state, words)
});

/// Some keys, ready to be looked up.
#[derive(Default)]
pub struct Encoded {
    pub(super) keys: Vec<Key>,
    pub(super) hashes: Vec<u32>,
    /// The bytes of the keys that do not fit.
    pub(super) spilled: Vec<u8>,
}

#[inline(always)]
pub fn is_spilled(key: &Key) -> bool {
    key[0] == SPILLED
}

pub fn spilled_range(key: &Key) -> Range<usize> {
    key[3] as usize..(key[3] + key[2]) as usize
}

/// The tag, the bytes and the size of a number. A whole one is an integer, whatever its dtype.
#[inline(always)]
fn number(number: Number) -> (u8, u64, usize) {
    let integer = |value: i64| match i32::try_from(value) {
        Ok(small) => (SMALL_INTEGER, u64::from(small as u32), 4),
        Err(_) => (INTEGER, value as u64, 8),
    };
    match number {
        Number::Int(value) => integer(value),
        Number::Uint(value) => i64::try_from(value).map_or((UNSIGNED, value, 8), integer),
        Number::Float(value) if value as i64 as f64 == value && value < i64::MAX as f64 => {
            integer(value as i64)
        }
        Number::Float(value) if value as u64 as f64 == value && value < u64::MAX as f64 => {
            (UNSIGNED, value as u64, 8)
        }
        Number::Float(value) => (FLOAT, if value.is_nan() { f64::NAN } else { value }.to_bits(), 8),
    }
}

fn push_item(item: Item<'_>, out: &mut Vec<u8>) {
    let mut push = |tag: u8, bytes: u64, size: usize| {
        out.push(tag);
        out.extend_from_slice(&bytes.to_le_bytes()[..size]);
    };
    match item {
        Item::Null => push(NULL, 0, 0),
        Item::Number(value) => {
            let (tag, bytes, size) = number(value);
            push(tag, bytes, size);
        }
        Item::Text(text) => {
            if text.len() < INLINE {
                push(TEXT + text.len() as u8, 0, 0)
            } else {
                push(LONG_TEXT, text.len() as u64, 4)
            }
            out.extend_from_slice(text);
        }
        Item::Sequence(items) => {
            push(SEQUENCE, items.count() as u64, 4);
            (0..items.count()).for_each(|at| push_item(items.item(at), out));
        }
    }
}

/// One key on its way. Each value is written with zeros after it, so nothing need be cleared.
#[derive(Clone, Copy)]
struct Draft {
    bytes: [u8; 2 * INLINE + 8],
    /// Past [`INLINE`] once the key does not fit.
    len: usize,
}

impl Draft {
    /// `bytes` are zero from `size` on.
    #[inline(always)]
    fn push(&mut self, tag: u8, bytes: Key, size: usize) {
        let at = self.len.min(INLINE);
        self.bytes[at] = tag;
        self.bytes[at + 1..][..INLINE].copy_from_slice(bytemuck::bytes_of(&bytes));
        self.len += 1 + size;
    }
}

/// The bytes of `MASKS[INLINE - n..]` keep the first `n` of a key.
static MASKS: [u8; 2 * INLINE] = {
    let (mut masks, mut at) = ([0; 2 * INLINE], 0);
    while at < INLINE {
        masks[at] = u8::MAX;
        at += 1;
    }
    masks
};

#[inline(always)]
fn padded(bytes: &[u8], range: Range<usize>) -> Key {
    let len = range.len().min(INLINE);
    let Some(wide) = bytes.get(range.start..range.start + INLINE) else {
        let mut key = Key::default();
        bytemuck::bytes_of_mut(&mut key)[..len].copy_from_slice(&bytes[range.start..][..len]);
        return key;
    };
    let [words, masks]: [Key; 2] = [wide, &MASKS[INLINE - len..][..INLINE]].map(bytemuck::pod_read_unaligned);
    std::array::from_fn(|at| words[at] & masks[at])
}

fn push_column(column: &Array<'_>, rows: Range<usize>, drafts: &mut [Draft], spare: &mut Vec<u8>) {
    let validity = column.validity;
    let rows =
        rows.zip(drafts).filter_map(|(row, draft)| match deckle_array::bits::is_valid(validity, row) {
            true => Some((row, draft)),
            false => {
                draft.push(NULL, Key::default(), 0);
                None
            }
        });
    match column.layout {
        Layout::Strings { bytes, offsets } => rows.for_each(|(row, draft)| {
            let range = Bounds::Offsets(offsets).range(row);
            draft.push(TEXT.wrapping_add(range.len() as u8), padded(bytes, range.clone()), range.len());
        }),
        Layout::Numbers(data) => with_data!(Data, data, values => rows.for_each(|(row, draft)| {
            let (tag, bytes, size) = number(values[row].number());
            draft.push(tag, [bytes.to_le(), 0, 0, 0], size);
        })),
        _ => rows.for_each(|(row, draft)| {
            spare.clear();
            push_item(column.item(row), spare);
            draft.push(spare[0], padded(spare, 1..spare.len()), spare.len() - 1);
        }),
    }
}

#[inline(always)]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

impl Encoded {
    /// Encodes the rows of some columns, each `len` long.
    pub fn new(columns: &[&Array<'_>], len: usize) -> Self {
        let (state, seed) = &*SEED;
        let mut encoded =
            Self { keys: Vec::with_capacity(len), hashes: Vec::with_capacity(len), spilled: Vec::new() };
        let (mut drafts, mut spare) =
            (vec![Draft { bytes: [0; 2 * INLINE + 8], len: 0 }; BLOCK.min(len)], Vec::new());
        for start in (0..len).step_by(BLOCK) {
            let rows = start..len.min(start + BLOCK);
            let drafts = &mut drafts[..rows.len()];
            columns.iter().for_each(|column| push_column(column, rows.clone(), drafts, &mut spare));
            let spilled = &mut encoded.spilled;
            encoded.keys.extend(rows.zip(drafts).map(|(row, draft)| {
                if std::mem::take(&mut draft.len) <= INLINE {
                    return bytemuck::pod_read_unaligned::<Key>(&draft.bytes[..INLINE]);
                }
                let from = spilled.len();
                columns.iter().for_each(|column| push_item(column.item(row), spilled));
                [SPILLED, state.hash_one(&spilled[from..]), (spilled.len() - from) as u64, from as u64]
            }));
            encoded.hashes.extend(encoded.keys[start..].iter().map(|key| {
                let last = if is_spilled(key) { 0 } else { key[3] };
                let mixed = fold(key[0] ^ seed[0], key[1] ^ seed[1]) ^ fold(key[2] ^ seed[2], last ^ seed[3]);
                (fold(mixed, 0x9e37_79b9_7f4a_7c15) >> 32) as u32
            }));
        }
        encoded
    }

    pub fn count(&self) -> usize {
        self.keys.len()
    }

    /// Keeps the keys at the positions that pass a test.
    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let mut count = 0;
        for at in (0..self.keys.len()).filter(|&at| keep(at)) {
            (self.keys[count], self.hashes[count]) = (self.keys[at], self.hashes[at]);
            count += 1;
        }
        self.keys.truncate(count);
        self.hashes.truncate(count);
        self.keys.shrink_to_fit();
    }
}
