//! Letter case and Unicode's normal forms. Lone surrogates pass through.

use deckle_runtime::{Result, Scratch, simd};
use unicode_normalization::UnicodeNormalization;

use super::routine::make_each;
use super::{Routine, wtf8};

/// The standard library changes case in a string of its own, so it is given no more than this at once.
const PIECE: usize = 1 << 16;

#[derive(Clone, Copy)]
pub enum Form {
    Nfc,
    Nfd,
    Nfkc,
    Nfkd,
}

pub const FORMS: [(&str, Form); 4] =
    [("NFC", Form::Nfc), ("NFD", Form::Nfd), ("NFKC", Form::Nfkc), ("NFKD", Form::Nfkd)];

/// A routine that applies `ascii` to the bytes of strings that are ASCII, and `general` to any other text.
fn rewrite(
    ascii: impl Fn(u8) -> u8 + Copy + Send + Sync + 'static,
    general: impl Fn(&str, &mut Vec<u8>) -> Result<()> + Send + Sync + 'static,
) -> Routine {
    Routine::texts(move |block, made, references| {
        let lanes = block.texts(0);
        if let Some((bytes, offsets)) = lanes.ascii_run() {
            wtf8::reserve(&mut made.bytes, bytes.len())?;
            made.bytes.resize(bytes.len(), 0);
            simd::map(bytes, &mut made.bytes, ascii);
            let origin = offsets[0];
            made.offsets.extend(offsets[1..].iter().map(|end| end - origin));
            return Ok(());
        }
        make_each(made, references, |lane, out| {
            let text = lanes.get(lane);
            if text.is_ascii() {
                wtf8::reserve(out, text.len())?;
                out.extend(text.iter().map(|&byte| ascii(byte)));
                return Ok(true);
            }
            for chunk in text.utf8_chunks() {
                general(chunk.valid(), out)?;
                wtf8::push(out, chunk.invalid())?;
            }
            Ok(true)
        })
    })
}

/// Cuts after a space where it can, since the lower case of a sigma depends on the rest of its word.
fn in_pieces(mut text: &str, change: fn(&str) -> String, out: &mut Vec<u8>) -> Result<()> {
    while text.len() > PIECE {
        let most = (0..=PIECE).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let piece;
        (piece, text) = text.split_at(text[..most].rfind(' ').map_or(most, |at| at + 1));
        wtf8::push(out, change(piece).as_bytes())?;
    }
    wtf8::push(out, change(text).as_bytes())
}

pub fn lower() -> Routine {
    rewrite(|byte| byte.to_ascii_lowercase(), |text, out| in_pieces(text, str::to_lowercase, out))
}

pub fn upper() -> Routine {
    rewrite(|byte| byte.to_ascii_uppercase(), |text, out| in_pieces(text, str::to_uppercase, out))
}

pub fn normalize(form: Form) -> Routine {
    rewrite(
        |byte| byte,
        move |text, out| {
            if text.len() > PIECE {
                // The library holds a whole run of combining marks, and would abort if there were no room for it.
                Scratch::<[u64; 2]>::zeroed(text.len())?;
            }
            let push = |point: char| wtf8::push(out, point.encode_utf8(&mut [0; 4]).as_bytes());
            match form {
                Form::Nfc => text.nfc().try_for_each(push),
                Form::Nfd => text.nfd().try_for_each(push),
                Form::Nfkc => text.nfkc().try_for_each(push),
                Form::Nfkd => text.nfkd().try_for_each(push),
            }
        },
    )
}
