//! Between strings and other values, in the notation that files use.

use deckle_array::notation::number::{self, Reading};
use deckle_array::notation::{DayOrder, push_millis, push_number, read_instant};
use deckle_array::{Element, with_dtype};

use super::routine::make_each;
use super::{FAILED, Routine, wtf8};
use crate::expression::types::Type;

/// No number or date is written longer.
const LONGEST: usize = 48;

pub fn read_numbers() -> Routine {
    Routine::values(|block, out: &mut [f64]| {
        block.texts(0).map(out, |bytes, range| match &bytes[range] {
            // Reading may copy the digits, and no float needs so many.
            text if text.len() > 1 << 16 => FAILED,
            text => match number::read(text, b'.') {
                Reading::Number(number) => number.value,
                Reading::Special(value) => value,
                _ => FAILED,
            },
        });
    })
}

pub fn read_dates() -> Routine {
    Routine::values(|block, out: &mut [f64]| {
        block.texts(0).map(out, |bytes, range| {
            read_instant(&bytes[range], DayOrder::Unknown).map_or(FAILED, |instant| instant.0 as f64)
        });
    })
}

/// Writes booleans, real numbers or dates.
pub fn write(ty: Type) -> Routine {
    Routine::texts(move |block, made, references| {
        let data = with_dtype!(ty.storage(), T => T::data(block.values(0)));
        wtf8::reserve(&mut made.bytes, LONGEST * references.len())?;
        make_each(made, references, |lane, out| {
            match ty {
                Type::Date => return Ok(push_millis(block.values(0)[lane], false, out)),
                Type::Bool => {
                    out.extend_from_slice(if block.arguments[0][lane] == 0 { b"false" } else { b"true" })
                }
                _ => push_number(data, lane, out),
            }
            Ok(true)
        })
    })
}
