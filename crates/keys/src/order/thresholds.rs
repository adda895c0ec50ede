//! Queries as thresholds: a query's insertion point is the number of keys whose ranks are at most its threshold.

use deckle_array::{Data, Element, Number, with_data};
use deckle_runtime::simd;

pub trait Key: Element {
    /// The nearest value, or the greatest for NaN.
    fn nearest(number: Number) -> Self;
    fn below(self) -> Option<Self>;
}

macro_rules! keys {
    (integers: $($integer:ty),*; floats: $($float:ty),*) => {
        $(impl Key for $integer {
            #[inline(always)]
            fn nearest(number: Number) -> Self {
                match number {
                    Number::Int(value) => Self::try_from(value).unwrap_or(if value < 0 { Self::MIN } else { Self::MAX }),
                    Number::Uint(value) => Self::try_from(value).unwrap_or(Self::MAX),
                    Number::Float(value) => if value.is_nan() { Self::MAX } else { value as Self },
                }
            }
            #[inline(always)]
            fn below(self) -> Option<Self> { self.checked_sub(1) }
        })*
        $(impl Key for $float {
            #[inline(always)]
            fn nearest(number: Number) -> Self {
                if number.is_nan() { Self::INFINITY } else { Self::from_number(number) }
            }
            #[inline(always)]
            fn below(self) -> Option<Self> { (self != Self::NEG_INFINITY).then(|| self.next_down()) }
        })*
    };
}

keys!(integers: i8, u8, i16, u16, i32, u32, i64, u64; floats: f32, f64);

/// The greatest value that precedes a query, or else the query's answer among `len` keys.
#[inline(always)]
fn threshold<T: Key>(query: Number, right: bool, len: usize) -> std::result::Result<T, i32> {
    let nearest = T::nearest(query);
    match nearest.number().compare(query) {
        _ if right && query.is_nan() => Err(len as i32),
        order if order.is_lt() || right && order.is_eq() => Ok(nearest),
        _ => nearest.below().ok_or(0),
    }
}

/// An integer in the order of the values of one dtype. Both zeros have one rank, and NaN the last.
#[inline(always)]
pub fn rank<T: Key>(value: T) -> u64 {
    const SIGN: u64 = 1 << 63;
    match value.number() {
        Number::Int(value) => value as u64 ^ SIGN,
        Number::Uint(value) => value,
        Number::Float(value) if value.is_nan() => u64::MAX,
        Number::Float(value) => {
            let size = value.to_bits() & !SIGN;
            if value < 0.0 { SIGN - size } else { SIGN + size }
        }
    }
}

/// The queries of one call, among `len` keys.
#[derive(Clone, Copy)]
pub struct Queries<'a> {
    pub data: Data<'a>,
    pub right: bool,
    pub len: usize,
}

impl Queries<'_> {
    /// Writes the thresholds of the queries from `start` on. Gives the place and the answer of any that has none.
    pub fn thresholds<T: Key>(self, start: usize, out: &mut [u64]) -> Vec<(usize, i32)> {
        if let Some(queries) = T::slice(self.data) {
            let (step, out) = (u64::from(!self.right), &mut *out);
            let least = simd::widest(
                #[inline(always)]
                move || {
                    out.iter_mut().zip(&queries[start..]).fold(u64::MAX, |least, (out, &query)| {
                        *out = rank(query).wrapping_sub(step);
                        least.min(rank(query))
                    })
                },
            );
            if least >= step {
                return Vec::new();
            }
        }
        let mut settled = Vec::new();
        with_data!(Data, self.data, queries => {
            for (at, (query, limit)) in queries[start..].iter().zip(out).enumerate() {
                match threshold::<T>(query.number(), self.right, self.len) {
                    Ok(value) => *limit = rank(value),
                    Err(point) => settled.push((at, point)),
                }
            }
        });
        settled
    }
}
