//! Strings made from parts of others.

use super::routine::make_each;
use super::searching::Needle;
use super::{Routine, wtf8};
use crate::expression::references::Lanes;

/// Whether JavaScript's `trim` removes a code point.
#[inline(always)]
fn is_space(point: &[u8]) -> bool {
    match *point {
        [byte] => matches!(byte, b'\t'..=b'\r' | b' '),
        _ => str::from_utf8(point).is_ok_and(|text| {
            text.starts_with(|it: char| it.is_whitespace() && it != '\u{85}' || it == '\u{feff}')
        }),
    }
}

pub fn trim() -> Routine {
    Routine::texts(|block, made, references| {
        let lanes = block.texts(0);
        make_each(made, references, |lane, out| {
            let mut text = lanes.get(lane);
            while !text.first().is_none_or(u8::is_ascii_graphic) && is_space(wtf8::first(text)) {
                text = &text[wtf8::first(text).len()..];
            }
            while !text.last().is_none_or(u8::is_ascii_graphic) && is_space(wtf8::last(text)) {
                text = &text[..text.len() - wtf8::last(text).len()];
            }
            wtf8::push(out, text).map(|()| true)
        })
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
        let are_ascii = lanes.ascii_run().is_some();
        make_each(made, references, |lane, out| {
            let text = lanes.get(lane);
            let len = if are_ascii { text.len() } else { wtf8::count(text) };
            let mut start = position(starts[lane], len);
            let mut end = position(ends[lane], len).max(start);
            if len < text.len() {
                (start, end) = (wtf8::offset(text, start), wtf8::offset(text, end));
            }
            wtf8::push(out, &text[start..end]).map(|()| true)
        })
    })
}

/// Joins two or three strings.
pub fn concat(count: usize) -> Routine {
    Routine::texts(move |block, made, references| {
        let parts: [_; 3] =
            std::array::from_fn(|at| if at < count { block.texts(at) } else { Lanes::Same(&[]) });
        make_each(made, references, |lane, out| {
            let start = out.len();
            parts[..count].iter().try_for_each(|part| wtf8::append(out, start, part.get(lane))).map(|()| true)
        })
    })
}

pub fn replace_all() -> Routine {
    Routine::texts(|block, made, references| {
        let (texts, olds, news) = (block.texts(0), block.texts(1), block.texts(2));
        let mut needle = Needle::new(olds.get(0));
        make_each(made, references, |lane, out| {
            let (text, new, start) = (texts.get(lane), news.get(lane), out.len());
            if !matches!(olds, Lanes::Same(_)) {
                needle = Needle::new(olds.get(lane));
            }
            // The empty string is also found before the first code point and after the last.
            let is_everywhere = olds.get(lane).is_empty();
            for (at, part) in needle.parts(text).enumerate() {
                if at > 0 || is_everywhere {
                    wtf8::append(out, start, new)?;
                }
                wtf8::append(out, start, part)?;
            }
            if is_everywhere {
                wtf8::append(out, start, new)?;
            }
            Ok(true)
        })
    })
}
