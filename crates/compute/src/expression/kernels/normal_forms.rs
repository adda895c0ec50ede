//! Unicode's normal forms. Lone surrogates pass through.

use deckle_runtime::{Result, Scratch};
use unicode_normalization::{
    IsNormalized, UnicodeNormalization, is_nfc_quick, is_nfd_quick, is_nfkc_quick, is_nfkd_quick,
};

use super::routine::make_each;
use super::{Routine, wtf8};

/// Memory for a longer string is asked for before the library is given it.
const PROBED_FROM: usize = 1 << 16;
/// In UTF-8, the code points before the first combining mark, U+0300, have only bytes below this.
const FIRST_MARK: u8 = 0xCC;

#[derive(Clone, Copy)]
pub enum Form {
    Nfc,
    Nfd,
    Nfkc,
    Nfkd,
}

pub const FORMS: [(&str, Form); 4] =
    [("NFC", Form::Nfc), ("NFD", Form::Nfd), ("NFKC", Form::Nfkc), ("NFKD", Form::Nfkd)];

impl Form {
    /// Whether the bytes alone show that a text is in this form.
    fn is_evident(self, text: &[u8]) -> bool {
        let limit = if matches!(self, Self::Nfc) { FIRST_MARK } else { 0x80 };
        text.iter().fold(0, |most, &byte| byte.max(most)) < limit
    }

    fn push(self, text: &str, out: &mut Vec<u8>) -> Result<()> {
        let answer = match self {
            Self::Nfc => is_nfc_quick(text.chars()),
            Self::Nfd => is_nfd_quick(text.chars()),
            Self::Nfkc => is_nfkc_quick(text.chars()),
            Self::Nfkd => is_nfkd_quick(text.chars()),
        };
        if answer == IsNormalized::Yes {
            return wtf8::push(out, text.as_bytes());
        }
        if text.len() > PROBED_FROM {
            // The library holds a whole run of combining marks, and would abort if there were no room for it.
            Scratch::<[u64; 2]>::zeroed(text.len())?;
        }
        let push = |point| wtf8::push_point(out, point);
        match self {
            Self::Nfc => text.nfc().try_for_each(push),
            Self::Nfd => text.nfd().try_for_each(push),
            Self::Nfkc => text.nfkc().try_for_each(push),
            Self::Nfkd => text.nfkd().try_for_each(push),
        }
    }
}

pub fn normalize(form: Form) -> Routine {
    Routine::texts(move |block, made, references| {
        let lanes = block.texts(0);
        if let Some((bytes, offsets)) = lanes.run().filter(|run| form.is_evident(run.0)) {
            made.offsets.extend(offsets[1..].iter().map(|end| end - offsets[0]));
            return wtf8::push(&mut made.bytes, bytes);
        }
        make_each(made, references, |lane, out| {
            let text = lanes.get(lane);
            if form.is_evident(text) {
                return wtf8::push(out, text).map(|()| true);
            }
            for chunk in text.utf8_chunks() {
                form.push(chunk.valid(), out)?;
                wtf8::push(out, chunk.invalid())?;
            }
            Ok(true)
        })
    })
}
