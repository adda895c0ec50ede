//! Strings made from parts of others.

use super::routine::make_wide;
use super::searching::Needle;
use super::wtf8::{self, starts_point};
use super::{Padded, Routine};
use crate::expression::references::Lanes;

/// Whether JavaScript's `trim` removes a code point.
#[inline(always)]
fn is_space(point: &[u8]) -> bool {
    match *point {
        [byte] => matches!(byte, b'\t'..=b'\r' | b' '),
        _ => char::from_u32(wtf8::decode(point).0)
            .is_some_and(|it| it.is_whitespace() && it != '\u{85}' || it == '\u{feff}'),
    }
}

/// Whether a byte at the edge of a string may belong to a space, as far as it alone shows.
#[inline(always)]
fn may_be_space(byte: Option<&u8>) -> bool {
    byte.is_some_and(|&byte| byte as i8 <= b' ' as i8)
}

pub fn trim() -> Routine {
    Routine::texts(|block, made, references| {
        let lanes = block.texts(0);
        make_wide(
            made,
            references.len(),
            #[inline(always)]
            |lane, out| {
                let whole = lanes.padded(lane);
                let mut text = whole.text();
                while may_be_space(text.first()) && is_space(wtf8::first(text)) {
                    text = &text[wtf8::first(text).len()..];
                }
                let start = whole.len - text.len();
                while may_be_space(text.last()) && is_space(wtf8::last(text)) {
                    text = &text[..text.len() - wtf8::last(text).len()];
                }
                whole.part(start..start + text.len()).push(out)
            },
        )
    })
}

/// A position as JavaScript's `slice` reads it, among `len` code points.
#[inline(always)]
fn position(given: f64, len: usize) -> usize {
    let (given, len) = (given as i64, len as i64);
    (if given < 0 { (len + given).max(0) } else { given.min(len) }) as usize
}

pub fn slice() -> Routine {
    Routine::texts(|block, made, references| {
        let (lanes, starts, ends) = (block.texts(0), block.values::<f64>(1), block.values::<f64>(2));
        let are_ascii = lanes.are_ascii();
        make_wide(
            made,
            references.len(),
            #[inline(always)]
            |lane, out| {
                let text = lanes.padded(lane);
                let len = if are_ascii { text.len } else { text.count(starts_point) };
                let mut start = position(starts[lane], len);
                let mut end = position(ends[lane], len).max(start);
                if len < text.len {
                    start = text.position(start, starts_point);
                    end = if end == len { text.len } else { text.position(end, starts_point) };
                }
                text.part(start..end).push(out)
            },
        )
    })
}

/// Joins two or three strings.
pub fn concat(count: usize) -> Routine {
    Routine::texts(move |block, made, references| {
        let (first, second, third) = (block.texts(0), block.texts(1), (count > 2).then(|| block.texts(2)));
        make_wide(
            made,
            references.len(),
            #[inline(always)]
            |lane, out| {
                let start = out.len();
                first.padded(lane).push(out)?;
                second.padded(lane).append(out, start)?;
                if let Some(third) = third { third.padded(lane).append(out, start) } else { Ok(()) }
            },
        )
    })
}

pub fn replace_all() -> Routine {
    Routine::texts(|block, made, references| {
        let (texts, olds, news) = (block.texts(0), block.texts(1), block.texts(2));
        let mut needle = Needle::new(olds.get(0));
        make_wide(
            made,
            references.len(),
            #[inline(always)]
            |lane, out| {
                let (new, start) = (news.padded(lane), out.len());
                if !matches!(olds, Lanes::Same(_)) {
                    needle = Needle::new(olds.get(lane));
                }
                // The empty string is also found before the first code point and after the last.
                let is_everywhere = olds.get(lane).is_empty();
                let mut follows_match = is_everywhere;
                needle.each_part(
                    texts.padded(lane),
                    #[inline(always)]
                    |part: Padded<'_>| {
                        if std::mem::replace(&mut follows_match, true) {
                            new.append(out, start)?;
                        }
                        part.append(out, start)
                    },
                )?;
                if is_everywhere { new.append(out, start) } else { Ok(()) }
            },
        )
    })
}
