//! Measuring strings, and finding literal text in them.

use foldhash::HashSet;
use memchr::memmem::{self, Finder};

use super::{Routine, wtf8};
use crate::expression::references::Lanes;

/// Text to look for in many strings.
pub struct Needle<'n>(Finder<'n>);

impl<'n> Needle<'n> {
    pub fn new(text: &'n [u8]) -> Self {
        Self(Finder::new(text))
    }

    #[inline(always)]
    fn find(&self, text: &[u8]) -> Option<usize> {
        match *self.0.needle() {
            [wanted] if text.len() < 16 => text.iter().position(|&byte| byte == wanted),
            _ => self.0.find(text),
        }
    }

    /// The parts between its occurrences. If it is empty, they are the code points.
    #[inline(always)]
    pub fn parts<'t>(&self, text: &'t [u8]) -> impl Iterator<Item = &'t [u8]> {
        let size = self.0.needle().len();
        let mut rest = Some(text).filter(|text| size > 0 || !text.is_empty());
        std::iter::from_fn(move || {
            let text = rest?;
            let end = match size {
                0 => Some(wtf8::first(text).len()).filter(|&end| end < text.len()),
                _ => self.find(text),
            };
            rest = end.map(|end| &text[end + size..]);
            Some(&text[..end.unwrap_or(text.len())])
        })
    }

    pub fn count_parts(&self, text: &[u8]) -> usize {
        match *self.0.needle() {
            [wanted] => 1 + text.iter().filter(|&&byte| byte == wanted).count(),
            _ => self.parts(text).count(),
        }
    }
}

pub fn length() -> Routine {
    Routine::values(|block, out: &mut [i32]| {
        let lanes = block.texts(0);
        match lanes.ascii_run() {
            Some(_) => lanes.map(out, |_, range| range.len() as i32),
            None => lanes.map(out, |bytes, range| wtf8::count(&bytes[range]) as i32),
        }
    })
}

pub fn count_parts() -> Routine {
    Routine::values(|block, out: &mut [i32]| match (block.texts(0), block.texts(1)) {
        (texts, Lanes::Same(separator)) => {
            let needle = Needle::new(separator);
            texts.map(out, |bytes, range| needle.count_parts(&bytes[range]) as i32);
        }
        (texts, separators) => {
            pairs(texts, separators, out, |text, own| Needle::new(own).count_parts(text) as i32)
        }
    })
}

fn pairs<T>(a: Lanes<'_>, b: Lanes<'_>, out: &mut [T], f: impl Fn(&[u8], &[u8]) -> T) {
    out.iter_mut().enumerate().for_each(|(lane, out)| *out = f(a.get(lane), b.get(lane)));
}

/// `startsWith`, or with `AT_END`, `endsWith`.
pub fn has_affix<const AT_END: bool>() -> Routine {
    let has = |text: &[u8], affix: &[u8]| {
        u8::from(if AT_END { text.ends_with(affix) } else { text.starts_with(affix) })
    };
    Routine::values(move |block, out: &mut [u8]| match (block.texts(0), block.texts(1)) {
        // A short affix is compared as one word, with no call and no branch on the answer.
        (texts, Lanes::Same(affix)) if (1..=8).contains(&affix.len()) => {
            let (size, mut word) = (affix.len(), [0; 8]);
            word[..size].copy_from_slice(affix);
            let (wanted, mask) = (u64::from_le_bytes(word), u64::MAX >> (64 - 8 * size));
            texts.map(
                out,
                #[inline(always)]
                |bytes, range| {
                    let start = if AT_END { range.end.saturating_sub(size) } else { range.start };
                    match bytes.get(start..).and_then(<[u8]>::first_chunk) {
                        Some(&word) => {
                            u8::from((u64::from_le_bytes(word) & mask == wanted) & (range.len() >= size))
                        }
                        None => has(&bytes[range], affix),
                    }
                },
            );
        }
        (texts, affixes) => pairs(texts, affixes, out, has),
    })
}

pub fn includes() -> Routine {
    Routine::values(|block, out: &mut [u8]| match (block.texts(0), block.texts(1)) {
        (texts, Lanes::Same(wanted)) => {
            let needle = Needle::new(wanted);
            let Some((bytes, offsets)) = texts.run().filter(|_| !wanted.is_empty()) else {
                return texts.map(out, |bytes, range| needle.find(&bytes[range]).is_some().into());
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

pub fn is_among_texts(members: HashSet<Box<[u8]>>) -> Routine {
    Routine::values(move |block, out: &mut [u8]| {
        block.texts(0).map(out, |bytes, range| members.contains(&bytes[range]).into());
    })
}
