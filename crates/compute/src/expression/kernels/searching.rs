//! Measuring strings, and finding literal text in them.

use deckle_array::Strings;
use deckle_runtime::{Result, simd};
use foldhash::HashSet;
use memchr::memmem::{self, Finder};

use super::{Padded, Routine, wtf8};
use crate::expression::references::Lanes;

/// Text to look for in many strings.
pub struct Needle<'n>(Finder<'n>);

impl<'n> Needle<'n> {
    pub fn new(text: &'n [u8]) -> Self {
        Self(Finder::new(text))
    }

    /// Visits the parts between its occurrences. If it is empty, they are the code points.
    #[inline(always)]
    pub fn each_part<'t>(
        &self,
        text: Padded<'t>,
        mut visit: impl FnMut(Padded<'t>) -> Result<()>,
    ) -> Result<()> {
        let mut from = 0;
        match *self.0.needle() {
            [] => {
                while from < text.len {
                    let end = wtf8::boundary(text.text(), from + 1);
                    visit(text.part(from..end))?;
                    from = end;
                }
                return Ok(());
            }
            [wanted] => {
                for (start, mut bits) in text.marks(|byte| byte == wanted) {
                    while bits != 0 {
                        let end = start + bits.trailing_zeros() as usize;
                        visit(text.part(from..end))?;
                        (from, bits) = (end + 1, bits & (bits - 1));
                    }
                }
            }
            ref wanted => {
                while let Some(size) = self.0.find(&text.text()[from..]) {
                    visit(text.part(from..from + size))?;
                    from += size + wanted.len();
                }
            }
        }
        visit(text.part(from..text.len))
    }

    #[inline(always)]
    pub fn count_parts(&self, text: Padded<'_>) -> usize {
        match *self.0.needle() {
            [] => text.count(wtf8::starts_point),
            [wanted] => 1 + text.count(|byte| byte == wanted),
            _ => 1 + self.0.find_iter(text.text()).count(),
        }
    }
}

pub fn length() -> Routine {
    Routine::values(|block, out: &mut [i32]| match block.texts(0) {
        lanes if lanes.are_ascii() => lanes.map(out, |_, range| range.len() as i32),
        lanes => lanes.map_wide(
            out,
            #[inline(always)]
            |text| text.count(wtf8::starts_point) as i32,
        ),
    })
}

pub fn count_parts() -> Routine {
    Routine::values(|block, out: &mut [i32]| match (block.texts(0), block.texts(1)) {
        (texts, Lanes::Same(separator)) => {
            let needle = Needle::new(separator);
            texts.map_wide(
                out,
                #[inline(always)]
                |text| needle.count_parts(text) as i32,
            );
        }
        (texts, separators) => pairs(texts, separators, out, |text, own| {
            Needle::new(own).count_parts(Padded::new(text, 0..text.len())) as i32
        }),
    })
}

fn pairs<T>(a: Lanes<'_>, b: Lanes<'_>, out: &mut [T], f: impl Fn(&[u8], &[u8]) -> T) {
    out.iter_mut().enumerate().for_each(|(lane, out)| *out = f(a.get(lane), b.get(lane)));
}

/// Up to this many bytes of a constant are compared as one word, with no call and no branch on the answer.
pub const SHORT: usize = 32;

#[inline(always)]
fn has<const AT_START: bool, const AT_END: bool>(text: &[u8], affix: &[u8]) -> u8 {
    u8::from(match (AT_START, AT_END) {
        (true, true) => text == affix,
        (true, false) => text.starts_with(affix),
        _ => text.ends_with(affix),
    })
}

/// How many bytes ahead of the strings that are compared their cache lines are asked for.
const STREAM_AHEAD: usize = 2048;

/// Compares each string with an affix that fits `N` bytes, with no branch on either.
fn has_short<const AT_START: bool, const AT_END: bool, const N: usize>(
    texts: Lanes<'_>,
    affix: &[u8],
    out: &mut [u8],
) {
    let one_by_one = |out| texts.map(out, |bytes, range| has::<AT_START, AT_END>(&bytes[range], affix));
    let Lanes::Run(Strings { bytes, offsets }) = texts else { return one_by_one(out) };
    let (first, last) = (offsets[0] as u32 as usize, offsets[out.len()] as u32 as usize);
    if bytes.len() < last + N {
        return one_by_one(out);
    }
    let (size, [mut wanted, mut mask]) = (affix.len() as u32, [[0; N]; 2]);
    wanted[..affix.len()].copy_from_slice(affix);
    mask[..affix.len()].fill(u8::MAX);
    let word = |bytes: &[u8; N], at: usize| u64::from_ne_bytes(bytes.as_chunks().0[at]);
    let ahead = last.saturating_sub(first).min(STREAM_AHEAD);
    let test = |start: i32, end: i32| {
        let (at, len) = (
            if AT_START { start as u32 } else { (end as u32).wrapping_sub(size) },
            end.wrapping_sub(start) as u32,
        );
        // SAFETY: `N` bytes follow `last`, and no string is taken to start past it.
        let own = unsafe { bytes.as_ptr().add((at as usize).min(last)).cast::<[u8; N]>().read() };
        let differences =
            (0..N / 8).fold(0, |any, at| any | (word(&own, at) & word(&mask, at) ^ word(&wanted, at)));
        u8::from((differences == 0) & if AT_START && AT_END { len == size } else { len >= size })
    };
    let (lines, rest) = out.as_chunks_mut::<4>();
    for (line, (out, ends)) in lines.iter_mut().zip(offsets.windows(5).step_by(4)).enumerate() {
        simd::prefetch(offsets, 4 * line + STREAM_AHEAD / 4);
        simd::prefetch(bytes, ends[0] as u32 as usize + ahead);
        *out = std::array::from_fn(|at| test(ends[at], ends[at + 1]));
    }
    for (out, ends) in rest.iter_mut().zip(offsets[4 * lines.len()..].windows(2)) {
        *out = test(ends[0], ends[1]);
    }
}

/// Whether the second string is at the start of the first, at its end, or at both, which makes them equal.
pub fn has_affix<const AT_START: bool, const AT_END: bool>() -> Routine {
    Routine::values(move |block, out: &mut [u8]| match (block.texts(0), block.texts(1)) {
        (texts, Lanes::Same(affix)) if affix.len() <= 8 => {
            has_short::<AT_START, AT_END, 8>(texts, affix, out)
        }
        (texts, Lanes::Same(affix)) if affix.len() <= 16 => {
            has_short::<AT_START, AT_END, 16>(texts, affix, out)
        }
        (texts, Lanes::Same(affix)) if affix.len() <= SHORT => {
            has_short::<AT_START, AT_END, SHORT>(texts, affix, out)
        }
        (texts, affixes) => pairs(texts, affixes, out, has::<AT_START, AT_END>),
    })
}

pub fn includes() -> Routine {
    Routine::values(|block, out: &mut [u8]| match (block.texts(0), block.texts(1)) {
        (texts, Lanes::Same(wanted)) => {
            let needle = Needle::new(wanted);
            let Some((bytes, offsets)) = texts.run().filter(|_| !wanted.is_empty()) else {
                return texts.map(out, |bytes, range| needle.0.find(&bytes[range]).is_some().into());
            };
            // One search runs on through all the strings that have no match.
            let end_of = |lane: usize| (offsets[lane + 1] - offsets[0]) as usize;
            let (mut lane, mut from) = (0, 0);
            out.fill(0);
            while let Some(found) = needle.0.find(&bytes[from..]) {
                while end_of(lane) <= from + found {
                    lane += 1;
                }
                out[lane] = u8::from(from + found + wanted.len() <= end_of(lane));
                (from, lane) = (end_of(lane), lane + 1);
            }
        }
        (texts, wanted) => pairs(texts, wanted, out, |text, own| memmem::find(text, own).is_some().into()),
    })
}

/// The size of a string and its outer bytes, mixed into a number below 1,024.
#[inline(always)]
fn sketch(text: &[u8]) -> usize {
    let edge = |byte: Option<&u8>| u32::from(byte.copied().unwrap_or(0));
    let word = (text.len() as u32) << 16 | edge(text.first()) << 8 | edge(text.last());
    (word.wrapping_mul(0x9E37_79B1) >> 22) as usize
}

pub fn is_among_texts(members: HashSet<Box<[u8]>>) -> Routine {
    // Most other strings are turned away by their sketch, and are not hashed.
    let mut sketches = [false; 1024];
    members.iter().for_each(|member| sketches[sketch(member)] = true);
    Routine::values(move |block, out: &mut [u8]| {
        block.texts(0).map(out, |bytes, range| {
            let text = &bytes[range];
            u8::from(sketches[sketch(text)] && members.contains(text))
        });
    })
}
