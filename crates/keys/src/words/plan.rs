//! Measuring the range of each field, to give it its bits in a word.

use deckle_array::{Array, Bounds, Item, Layout};
use deckle_runtime::parallel::{self, CHUNK};
use deckle_runtime::{Result, simd};

use super::fields::{Domain, Field, Fields, MISFIT, NAN, NULL, Source, Token, VALUE};
use super::{BLOCK, interleaved};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Only a plan that spells whole keys is of use.
    Equality,
    /// The leading fields will do.
    Order { descending: bool },
}

/// How one field is written: `(ordinal - min) >> shift`, then NaN, then null.
#[derive(Clone, Copy)]
pub struct Code {
    pub domain: Domain,
    pub min: u64,
    pub shift: u32,
    /// The code of the greatest value.
    pub span: u64,
    /// The greatest code.
    pub top: u64,
    /// A bit for each class of value that occurs.
    pub classes: u8,
}

pub struct Plan<'a> {
    pub(super) fields: Vec<Field<'a>>,
    pub(super) outline: Vec<Token>,
    pub(super) codes: Vec<Code>,
    pub(super) len: usize,
    pub(super) descending: bool,
    pub bits: u32,
    /// Whether equal words mean equal keys.
    pub exact: bool,
}

#[derive(Clone, Copy)]
pub struct Extent {
    pub min: u64,
    pub max: u64,
    /// The ordinals ORed, and ANDed. Where the two agree, every ordinal has the same bit.
    pub any: u64,
    pub all: u64,
    pub classes: u8,
}

impl Extent {
    const NOTHING: Self = Self { min: u64::MAX, max: 0, any: 0, all: u64::MAX, classes: 0 };

    #[inline(always)]
    pub fn of(ordinal: u64) -> Self {
        Self { min: ordinal, max: ordinal, any: ordinal, all: ordinal, classes: 1 << VALUE }
    }

    #[inline(always)]
    pub fn merge(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            any: self.any | other.any,
            all: self.all & other.all,
            classes: self.classes | other.classes,
        }
    }

    fn code(self, domain: Domain) -> Option<Code> {
        let shift = (self.any ^ self.all).trailing_zeros() % 64;
        let span = self.max.saturating_sub(self.min) >> shift;
        let specials = [NAN, NULL].iter().filter(|&&class| self.classes >> class & 1 != 0).count();
        let top = span.checked_add(specials as u64)?;
        Some(Code { domain, min: self.min, shift, span, top, classes: self.classes })
    }
}

impl Code {
    pub fn bits(&self) -> u32 {
        u64::BITS - self.top.leading_zeros()
    }
}

/// The extent of each field over the first `len` keys.
fn measure(fields: &[Field<'_>], domains: &[Domain], len: usize) -> Result<Vec<Extent>> {
    let parts = parallel::map(parallel::ranges(len, CHUNK.max(len / 1024)), |rows| {
        let mut extents = vec![Extent::NOTHING; fields.len()];
        if let Some(values) = interleaved::interleaved(fields) {
            interleaved::measure(values, rows, &mut extents);
            return extents;
        }
        let (mut ordinals, mut classes) = ([0; BLOCK], [0; BLOCK]);
        for rows in parallel::blocks(rows, BLOCK) {
            for ((field, &domain), extent) in fields.iter().zip(domains).zip(&mut extents) {
                let ordinals = &mut ordinals[..rows.len()];
                let classed = field.read(domain, rows.start, ordinals, &mut classes);
                *extent = simd::widest(
                    #[inline(always)]
                    || match classed {
                        false => ordinals
                            .iter()
                            .fold(*extent, |extent, &ordinal| extent.merge(Extent::of(ordinal))),
                        true => ordinals.iter().zip(&classes).fold(*extent, |extent, (&ordinal, &class)| {
                            let special = Extent { classes: 1 << (class & 3), ..Extent::NOTHING };
                            extent.merge(if class == VALUE { Extent::of(ordinal) } else { special })
                        }),
                    },
                );
            }
        }
        extents
    })?;
    Ok((0..fields.len())
        .map(|at| parts.iter().fold(Extent::NOTHING, |all, part| all.merge(part[at])))
        .collect())
}

/// The codes of as many leading fields as fit 128 bits, judged by the first `len` keys.
fn fit(fields: &[Field<'_>], domains: &mut [Domain], len: usize) -> Result<Vec<Code>> {
    let mut extents = measure(fields, domains, len)?;
    let misfits = domains.iter_mut().zip(&extents).filter(|(_, extent)| extent.classes >> MISFIT != 0);
    if misfits.map(|(domain, _)| *domain = Domain::Float).count() > 0 {
        extents = measure(fields, domains, len)?;
    }
    let mut bits = 0;
    let codes = fields.iter().zip(domains).zip(extents).map_while(|((field, domain), extent)| {
        let code = extent.code(*domain)?;
        bits += code.bits();
        let too_long = matches!(field.source, Source::Length { limit, .. } if extent.max > limit as u64);
        (bits <= u128::BITS && !too_long).then_some(code)
    });
    Ok(codes.collect())
}

/// The whole range of a lone integer field's dtype, when its first keys show that measuring the rest
/// would not lead to a narrower word or to a direct table.
fn unmeasured(fields: &[Field<'_>], sample: &[Code]) -> Option<Code> {
    use deckle_array::DType::{I32, I64, U32, U64};
    let ([Field { source: Source::Numbers(data), validity: None, .. }], [code]) = (fields, sample) else {
        return None;
    };
    let (min, span) = match (data.dtype(), code.bits()) {
        (I32, 28..) => ((1 << 63) - (1 << 31), u32::MAX.into()),
        (U32, 28..) => (1 << 63, u32::MAX.into()),
        (I64 | U64, 33..) => (0, u64::MAX),
        _ => return None,
    };
    Some(Code { min, shift: 0, span, top: span, ..*code })
}

/// How many leading bytes all the strings share, as addresses and paths do.
fn shared_prefix(strings: &Array<'_>) -> usize {
    let Layout::Strings { bytes, offsets } = strings.layout else { return 0 };
    let mut valid = (0..strings.len).filter(|&at| strings.is_valid(at));
    let Some(Item::Text(mut prefix)) = valid.next().map(|at| strings.item(at)) else { return 0 };
    for text in valid.map(|at| &bytes[Bounds::Offsets(offsets).range(at)]) {
        if !text.starts_with(prefix) {
            prefix = &prefix[..prefix.iter().zip(text).take_while(|(a, b)| a == b).count()];
        }
        if prefix.is_empty() {
            break;
        }
    }
    prefix.len()
}

impl<'a> Plan<'a> {
    pub fn new(keys: &Array<'a>, purpose: Purpose) -> Result<Self> {
        let ordered = purpose != Purpose::Equality;
        let Fields { mut fields, outline, mut complete } =
            Fields::of(keys, &|strings| if ordered { shared_prefix(strings) } else { 0 });
        let mut domains: Vec<_> = fields.iter().map(Field::domain).collect();
        let mut codes = Vec::new();
        // The first block rules out most keys that cannot be packed.
        for len in [keys.len.min(BLOCK), keys.len] {
            if complete || ordered {
                codes = fit(&fields, &mut domains, len)?;
            }
            complete &= codes.len() == fields.len();
            fields.truncate(codes.len());
            if let Some(code) = unmeasured(&fields, &codes) {
                codes = vec![code];
                break;
            }
            if len == keys.len {
                break;
            }
        }
        let (bits, descending) =
            (codes.iter().map(Code::bits).sum(), purpose == Purpose::Order { descending: true });
        Ok(Self { fields, outline, codes, len: keys.len, descending, bits, exact: complete })
    }
}
