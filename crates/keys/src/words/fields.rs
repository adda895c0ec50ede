//! Keys of a fixed shape, seen as fields whose values are 64-bit ordinals: integers in the values' order.

use deckle_array::{Array, Bounds, DType, Data, Element, Layout, Number, bits, with_data};
use deckle_runtime::simd;

/// No word holds more fields that vary.
const MOST_FIELDS: usize = 128;
/// The bytes of a string that become fields, after any that all the strings share.
pub const TEXT_BYTES: usize = 16;

pub const VALUE: u8 = 0;
pub const NAN: u8 = 1;
pub const NULL: u8 = 2;
/// A number that the domain does not hold.
pub const MISFIT: u8 = 3;

const SIGN: u64 = 1 << 63;
/// A mask for each number of leading bytes.
const LEADING: [u64; 9] = [0, !0 << 56, !0 << 48, !0 << 40, !0 << 32, !0 << 24, !0 << 16, !0 << 8, !0];

/// The set of numbers that ordinals count through.
#[derive(Clone, Copy, PartialEq)]
pub enum Domain {
    /// As `Signed`, but floats must be below 2^51, where they convert without a branch.
    Whole,
    Signed,
    Unsigned,
    Float,
}

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Numbers(Data<'a>),
    /// Eight bytes of each string, padded with zeros.
    Bytes {
        bytes: &'a [u8],
        offsets: &'a [i32],
        from: usize,
    },
    /// The length of each string, which must not pass `limit` for its bytes to spell it.
    Length {
        offsets: &'a [i32],
        limit: usize,
    },
}

/// Key `i` has the value at `i * stride + offset`.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub source: Source<'a>,
    pub validity: Option<&'a [u8]>,
    pub stride: usize,
    pub offset: usize,
}

#[derive(Clone, PartialEq)]
pub enum Token {
    Number,
    Text,
    Sequence(usize),
}

/// The leading fields of the keys, major first.
#[derive(Default)]
pub struct Fields<'a> {
    pub fields: Vec<Field<'a>>,
    /// Keys can be equal only if their outlines are.
    pub outline: Vec<Token>,
    /// Whether the fields cover the whole key.
    pub complete: bool,
}

impl<'a> Fields<'a> {
    /// `skip` gives the number of leading bytes to leave out of an array of strings.
    pub fn of(array: &Array<'a>, skip: &dyn Fn(&Array<'_>) -> usize) -> Self {
        let mut fields = Self::default();
        fields.complete = fields.add(array, 1, 0, skip);
        fields
    }

    fn add(
        &mut self,
        array: &Array<'a>,
        stride: usize,
        offset: usize,
        skip: &dyn Fn(&Array<'_>) -> usize,
    ) -> bool {
        if self.fields.len() >= MOST_FIELDS || self.outline.len() >= 4 * MOST_FIELDS {
            return false;
        }
        let field = |source| Field { source, validity: array.validity, stride, offset };
        match array.layout {
            Layout::Numbers(data) => {
                self.outline.push(Token::Number);
                self.fields.push(field(Source::Numbers(data)));
                true
            }
            Layout::Strings { bytes, offsets } => {
                let skip = skip(array);
                self.outline.push(Token::Text);
                self.fields
                    .extend([skip, skip + 8].map(|from| field(Source::Bytes { bytes, offsets, from })));
                self.fields.push(field(Source::Length { offsets, limit: skip + TEXT_BYTES }));
                true
            }
            _ if array.validity.is_some() => false,
            Layout::Lists { bounds: Bounds::Fixed(size), ref items } => {
                self.outline.push(Token::Sequence(size));
                (0..size).all(|at| self.add(items, stride * size, offset * size + at, skip))
            }
            Layout::Fields(ref fields) => {
                self.outline.push(Token::Sequence(fields.len()));
                fields.iter().all(|field| self.add(field, stride, offset, skip))
            }
            _ => false,
        }
    }
}

impl Domain {
    #[inline(always)]
    pub fn ordinal(self, number: Number) -> (u64, u8) {
        const MAGIC: f64 = (3u64 << 51) as f64;
        let class = |fits: bool| {
            if number.is_nan() {
                NAN
            } else if fits {
                VALUE
            } else {
                MISFIT
            }
        };
        match (self, number) {
            (Self::Whole | Self::Signed, Number::Int(value)) => (value as u64 ^ SIGN, VALUE),
            (Self::Whole | Self::Signed, Number::Uint(value)) => (value ^ SIGN, class(value < SIGN)),
            (Self::Whole, Number::Float(value)) => {
                let shifted = value + MAGIC;
                let fits = (shifted - MAGIC == value) & (value.abs() < (1u64 << 51) as f64);
                (shifted.to_bits().wrapping_sub(MAGIC.to_bits()) ^ SIGN, class(fits))
            }
            (Self::Signed, Number::Float(value)) => {
                (value as i64 as u64 ^ SIGN, class(Number::Int(value as i64).compare(number).is_eq()))
            }
            (Self::Unsigned, Number::Int(value)) => (value as u64, class(value >= 0)),
            (Self::Unsigned, Number::Uint(value)) => (value, VALUE),
            (Self::Unsigned, Number::Float(value)) => {
                (value as u64, class(Number::Uint(value as u64).compare(number).is_eq()))
            }
            // Counting out from the middle makes 0 and -0 one, and keeps a float32's trailing zeros.
            (Self::Float, _) => {
                let value = f64::from_number(number);
                let size = value.to_bits() & !SIGN;
                let fits = matches!(number, Number::Float(_)) || Number::Float(value).compare(number).is_eq();
                (if value < 0.0 { SIGN - size } else { SIGN + size }, class(fits))
            }
        }
    }
}

impl<'a> Field<'a> {
    /// The values, if they are integers that lie together, with no nulls.
    pub fn integers(&self) -> Option<Data<'a>> {
        let Source::Numbers(data) = self.source else { return None };
        (self.stride == 1 && self.validity.is_none() && !data.dtype().is_float()).then_some(data)
    }

    /// The domain to try first.
    pub fn domain(&self) -> Domain {
        match self.source {
            Source::Numbers(Data::I64(_)) => Domain::Signed,
            Source::Numbers(Data::U64(_)) => Domain::Unsigned,
            _ => Domain::Whole,
        }
    }

    /// Writes the ordinals of the keys from `start` on. Gives whether it wrote their classes too: it does
    /// not when all are [`VALUE`].
    pub fn read(&self, domain: Domain, start: usize, out: &mut [u64], classes: &mut [u8]) -> bool {
        let (first, stride) = (start * self.stride + self.offset, self.stride);
        let classes = &mut classes[..out.len()];
        let mut classed = false;
        match self.source {
            Source::Numbers(data) => {
                let data = data.slice(first..first + (out.len() - 1) * stride + 1);
                let own = if data.dtype().is_float() { domain } else { self.domain() };
                if own != domain && !(domain == Domain::Signed && data.dtype() != DType::U64) {
                    for (at, (out, class)) in out.iter_mut().zip(&mut *classes).enumerate() {
                        (*out, *class) = domain.ordinal(data.get(at * stride));
                    }
                    classed = true;
                } else {
                    with_data!(Data, data, values => gather(values, stride, out));
                    if data.dtype().is_float() {
                        classed = floats(domain, out, classes);
                    }
                }
            }
            Source::Bytes { bytes, offsets, from } if stride == 1 => {
                text_words(bytes, &offsets[first..=first + out.len()], from, out)
            }
            Source::Bytes { bytes, offsets, from } => {
                spans(&offsets[first..], stride, out, |start, end| eight_bytes(bytes, start + from, end));
            }
            Source::Length { offsets, .. } if stride == 1 => simd::widest(
                #[inline(always)]
                || {
                    let ends = offsets[first..].iter().zip(&offsets[first + 1..]);
                    out.iter_mut()
                        .zip(ends)
                        .for_each(|(out, (start, end))| *out = u64::from(end.wrapping_sub(*start) as u32));
                },
            ),
            Source::Length { offsets, .. } => {
                spans(&offsets[first..], stride, out, |start, end| end.wrapping_sub(start) as u64)
            }
        }
        let Some(validity) = self.validity else { return classed };
        for (class, at) in classes.iter_mut().zip((first..).step_by(stride)) {
            *class = if !bits::get(validity, at) {
                NULL
            } else if classed {
                *class
            } else {
                VALUE
            };
        }
        true
    }
}

/// An integer as its ordinal in its own domain, and a float as its bits.
#[inline(always)]
pub fn raw<T: Element>(value: T) -> u64 {
    match value.number() {
        Number::Int(value) => value as u64 ^ SIGN,
        Number::Uint(value) => value,
        Number::Float(value) => value.to_bits(),
    }
}

/// Every `stride`th value, [`raw`].
fn gather<T: Element>(values: &[T], stride: usize, out: &mut [u64]) {
    #[inline(always)]
    fn every<T: Element, const STRIDE: usize>(values: &[T], out: &mut [u64]) {
        out.iter_mut().zip(values.as_chunks::<STRIDE>().0).for_each(|(out, row)| *out = raw(row[0]));
    }
    simd::widest(
        #[inline(always)]
        || {
            // A constant stride becomes shuffles.
            match stride {
                1 => every::<T, 1>(values, out),
                2 => every::<T, 2>(values, out),
                3 => every::<T, 3>(values, out),
                4 => every::<T, 4>(values, out),
                _ => {
                    out.iter_mut().zip(values.chunks_exact(stride)).for_each(|(out, row)| *out = raw(row[0]))
                }
            }
            out[out.len() - 1] = raw(values[values.len() - 1]);
        },
    );
}

/// Turns the bits of floats into ordinals. Gives whether any is not a [`VALUE`].
fn floats(domain: Domain, values: &mut [u64], classes: &mut [u8]) -> bool {
    #[inline(always)]
    fn convert(domain: Domain, values: &mut [u64], classes: &mut [u8]) -> bool {
        let mut any = VALUE;
        for (value, class) in values.iter_mut().zip(classes) {
            (*value, *class) = domain.ordinal(Number::Float(f64::from_bits(*value)));
            any |= *class;
        }
        any != VALUE
    }
    simd::widest(
        #[inline(always)]
        || match domain {
            Domain::Whole => convert(Domain::Whole, values, classes),
            Domain::Float => convert(Domain::Float, values, classes),
            _ => convert(domain, values, classes),
        },
    )
}

/// Writes `f` of where every `stride`th string starts and ends.
#[inline(always)]
fn spans(offsets: &[i32], stride: usize, out: &mut [u64], f: impl Fn(usize, usize) -> u64) {
    let offsets = &offsets[..(out.len() - 1) * stride + 2];
    for (out, ends) in out.iter_mut().zip(offsets.windows(2).step_by(stride)) {
        *out = f(ends[0] as u32 as usize, ends[1] as u32 as usize);
    }
}

/// As [`eight_bytes`], for strings that follow one another. The loads are apart from the masking, which vectorises.
fn text_words(bytes: &[u8], offsets: &[i32], from: usize, out: &mut [u64]) {
    let lengths = || offsets.iter().zip(&offsets[1..]).map(|(start, end)| end.wrapping_sub(*start) as u32);
    let longest = simd::widest(
        #[inline(always)]
        || lengths().fold(0, u32::max),
    );
    if longest as usize <= from {
        return out.fill(0);
    }
    let last = offsets[out.len()] as u32 as usize;
    let Some(shifted) = bytes.get(from..last + from + 8) else {
        return spans(offsets, 1, out, |start, end| eight_bytes(bytes, start + from, end));
    };
    simd::prefetch_all(&bytes[last..bytes.len().min(last + out.len() * longest.min(16) as usize)]);
    for (out, &start) in out.iter_mut().zip(offsets) {
        // SAFETY: eight bytes follow `last`, and no start is taken to be past it.
        *out =
            unsafe { shifted.as_ptr().add((start as u32 as usize).min(last)).cast::<u64>().read_unaligned() };
    }
    simd::widest(
        #[inline(always)]
        move || {
            for (word, len) in out.iter_mut().zip(lengths()) {
                let half = 4 * u64::from(len.saturating_sub(from as u32).min(8));
                *word = u64::from_be(*word) & !(u64::MAX >> half >> half);
            }
        },
    );
}

#[inline(always)]
fn eight_bytes(bytes: &[u8], start: usize, end: usize) -> u64 {
    let len = end.saturating_sub(start).min(8);
    match bytes.get(start..).and_then(<[u8]>::first_chunk) {
        Some(&word) => u64::from_be_bytes(word) & LEADING[len],
        None => (0..len).fold(0, |word, at| word | u64::from(bytes[start + at]) << (56 - 8 * at)),
    }
}
