//! Letter case, by Unicode's full mappings. Lone surrogates pass through.
//!
//! Strings that lie end to end are changed together. Their bytes are copied as if they were ASCII, which
//! vectorises, and the other code points are then put right from a table.

use std::sync::OnceLock;

use deckle_array::Texts;
use deckle_runtime::{Result, simd};

use super::{Padded, Routine, wtf8};

/// The bytes that are copied at once. The rest of them are copied again after a letter whose size changes.
const WINDOW: usize = 512;

/// A function of code points, tabulated 256 at a time as they are met. It covers the planes that have case.
struct Table<T> {
    pages: [OnceLock<Box<[T; 256]>>; 512],
    compute: fn(Option<char>) -> T,
}

impl<T: Copy> Table<T> {
    const fn new(compute: fn(Option<char>) -> T) -> Self {
        Self { pages: [const { OnceLock::new() }; 512], compute }
    }

    #[inline(always)]
    fn get(&self, point: u32) -> T {
        let compute = |point| (self.compute)(char::from_u32(point));
        let fill = || Box::new(std::array::from_fn(|low| compute(point & !255 | low as u32)));
        match self.pages.get(point as usize >> 8) {
            Some(page) => page.get_or_init(fill)[point as usize & 255],
            None => compute(point),
        }
    }
}

/// What a code point becomes.
#[derive(Clone, Copy)]
enum Mapping {
    Unchanged,
    /// The start of these bytes, as many as it had.
    SameSize([u8; 4]),
    /// Its size changes, or it depends on its neighbours.
    Special,
}

fn mapping(letter: Option<char>, change: fn(&str) -> String) -> Mapping {
    let Some(letter) = letter.map(String::from) else { return Mapping::Unchanged };
    let changed = change(&letter);
    match changed.as_bytes() {
        _ if changed == letter && letter.len() > 2 => Mapping::Unchanged,
        bytes if bytes.len() != letter.len() || changed == "σ" && letter == "Σ" => Mapping::Special,
        bytes => Mapping::SameSize(std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0))),
    }
}

static LOWER: Table<Mapping> = Table::new(|letter| mapping(letter, str::to_lowercase));
static UPPER: Table<Mapping> = Table::new(|letter| mapping(letter, str::to_uppercase));

/// Whether a code point has case, or `None` if it is passed over, as an accent is. The standard library
/// shows this only in how it lowers a sigma.
static IS_CASED: Table<Option<bool>> = Table::new(|letter| {
    let Some(letter) = letter else { return Some(false) };
    let ends_word = |before| format!("{before}{letter}Σ").to_lowercase().ends_with('ς');
    Some(ends_word("")).filter(|&alone| alone == ends_word("A"))
});

/// Whether the sigma at a place in a string is the last letter of its word, and not the first.
fn is_final(text: &[u8], at: usize) -> bool {
    let is_cased = |at: usize| match text[at] {
        0x80..0xC0 => None,
        _ => IS_CASED.get(wtf8::decode(&text[at..]).0),
    };
    (0..at).rev().find_map(is_cased) == Some(true) && (at + 2..text.len()).find_map(is_cased) != Some(true)
}

/// Corrects the copy of a text as far as its first special letter, and gives the place of that.
#[inline(always)]
fn correct(table: &Table<Mapping>, text: &[u8], out: &mut [u8]) -> Option<usize> {
    for (start, mut bits) in Padded::new(text, 0..text.len()).marks(|byte| byte >= 0xC0) {
        while bits != 0 {
            let at = start + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            let (point, size) = wtf8::decode(&text[at..]);
            match table.get(point) {
                Mapping::SameSize(bytes) if size == 2 => out[at..at + 2].copy_from_slice(&bytes[..2]),
                Mapping::SameSize(bytes) => out[at..at + size].copy_from_slice(&bytes[..size]),
                Mapping::Unchanged => {}
                Mapping::Special => return Some(at),
            }
        }
    }
    None
}

/// Adds the strings that some offsets mark. `bytes` starts with the first of them.
#[inline(always)]
fn change<const IS_UPPER: bool>(bytes: &[u8], offsets: &[i32], made: &mut Texts) -> Result<()> {
    let Texts { bytes: out, offsets: ends } = made;
    let place = |offset: i32| (offset - offsets[0]) as usize;
    let (mut from, mut open) = (0, offsets);
    // From an offset of the input to the same place in the output, since the last letter whose size changed.
    let mut shift = out.len() as i32 - offsets[0];
    while from < bytes.len() {
        let rest = &bytes[from..];
        let window = &rest[..wtf8::boundary(rest, WINDOW)];
        let base = out.len();
        wtf8::reserve(out, window.len())?;
        out.extend(window.iter().map(if IS_UPPER { u8::to_ascii_uppercase } else { u8::to_ascii_lowercase }));
        let table = if IS_UPPER { &UPPER } else { &LOWER };
        let special = if window.is_ascii() { None } else { correct(table, window, &mut out[base..]) };
        let Some(at) = special else {
            from += window.len();
            continue;
        };
        from += at;
        out.truncate(base + at);
        while place(open[1]) <= from {
            ends.push(open[1].wrapping_add(shift));
            open = &open[1..];
        }
        let (point, size) = wtf8::decode(&bytes[from..]);
        let (start, end) = (place(open[0]), place(open[1]));
        let mut push = |letter| wtf8::push_point(out, letter);
        match char::from_u32(point).unwrap_or_default() {
            letter if IS_UPPER => letter.to_uppercase().try_for_each(push)?,
            'Σ' => push(if is_final(&bytes[start..end], from - start) { 'ς' } else { 'σ' })?,
            letter => letter.to_lowercase().try_for_each(push)?,
        }
        from += size;
        shift = (out.len() as i32 - from as i32).wrapping_sub(offsets[0]);
    }
    ends.extend(open[1..].iter().map(|end| end.wrapping_add(shift)));
    Ok(())
}

/// `lower`, or with `IS_UPPER`, `upper`.
pub fn convert<const IS_UPPER: bool>() -> Routine {
    Routine::texts(|block, made, references| {
        let mut add = |bytes: &[u8], offsets: &[i32]| {
            simd::widest(
                #[inline(always)]
                || change::<IS_UPPER>(bytes, offsets, made),
            )
        };
        let lanes = block.texts(0);
        match lanes.run() {
            Some((bytes, offsets)) => add(bytes, offsets),
            None => (0..references.len())
                .map(|lane| lanes.get(lane))
                .try_for_each(|text| add(text, &[0, text.len() as i32])),
        }
    })
}
