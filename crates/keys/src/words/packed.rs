//! Packing the fields of each key into one word.

use deckle_array::{Array, with_data};
use deckle_runtime::parallel::CHUNK;
use deckle_runtime::simd;

use super::fields::{Field, Fields, NAN, VALUE, raw};
use super::plan::{Code, Plan};
use super::{BLOCK, Word, Words, interleaved};

/// Keys under a plan: those that it was made for, or others to be matched with them.
pub struct Packed<'a> {
    plan: &'a Plan<'a>,
    fields: Vec<Field<'a>>,
    len: usize,
}

impl Plan<'_> {
    pub fn words(&self) -> Packed<'_> {
        Packed { plan: self, fields: self.fields.clone(), len: self.len }
    }

    /// The plan without its keys, to [`Self::apply`] later.
    pub fn detached(&self) -> Plan<'static> {
        Plan {
            fields: Vec::new(),
            outline: self.outline.clone(),
            codes: self.codes.clone(),
            len: 0,
            descending: self.descending,
            bits: self.bits,
            exact: self.exact,
        }
    }

    /// Other keys under this plan, if it is exact and they have the same outline.
    pub fn apply<'a>(&'a self, keys: &Array<'a>) -> Option<Packed<'a>> {
        let Fields { fields, outline, complete } = Fields::of(keys, &|_| 0);
        (self.exact && complete && outline == self.outline).then_some(Packed {
            plan: self,
            fields,
            len: keys.len,
        })
    }
}

impl Code {
    /// Past `span` for any ordinal that was not measured: rotating brings stray low bits to the top.
    #[inline(always)]
    pub fn of(&self, ordinal: u64) -> u64 {
        ordinal.wrapping_sub(self.min).rotate_right(self.shift)
    }

    /// Appends a code to a word. It is clamped, so that even a miss stays within the plan's bits.
    #[inline(always)]
    pub fn append<W: Word>(&self, word: W, code: u64) -> W {
        // Only the first field to have any bits can fill the word, and the word is then still zero.
        word << (self.bits() % W::BITS) | W::new(code.min(self.top))
    }
}

impl<W: Word> Words<W> for Packed<'_> {
    fn count(&self) -> usize {
        self.len
    }

    fn bits(&self) -> u32 {
        self.plan.bits
    }

    fn task(&self) -> usize {
        CHUNK / 2
    }

    fn fill(&self, start: usize, out: &mut [W], mut misses: Option<&mut [bool]>) {
        if let Some(values) = interleaved::interleaved(&self.fields).filter(|_| !self.plan.descending) {
            let rows = values.slice(start * self.fields.len()..(start + out.len()) * self.fields.len());
            if self.fields.len() == 1 {
                simd::prefetch_all(
                    values
                        .slice(values.len().min(start + 2 * BLOCK)..values.len().min(start + 3 * BLOCK))
                        .bytes(),
                );
            }
            if interleaved::pack(rows, &self.plan.codes, out, misses.as_deref_mut()) {
                return;
            }
        }
        if let ([field], [code], None, false) =
            (&self.fields[..], &self.plan.codes[..], &misses, self.plan.descending)
            && let Some(data) = field.integers()
        {
            // A lone integer needs no buffer in between.
            let later = data.len().min(start + 2 * BLOCK);
            simd::prefetch_all(data.slice(later..data.len().min(later + out.len())).bytes());
            let (code, data) = (*code, data.slice(start..start + out.len()));
            return with_data!(Data, data, values => {
                simd::map(values, out, move |value| W::new(code.of(raw(value)).min(code.top)))
            });
        }
        let (mut ordinals, mut classes) = ([0; BLOCK], [0; BLOCK]);
        let (ordinals, descending) = (&mut ordinals[..out.len()], self.plan.descending);
        out.fill(W::default());
        for (field, &code) in self.fields.iter().zip(&self.plan.codes) {
            if code.top == 0 && misses.is_none() {
                continue;
            }
            let classed = field.read(code.domain, start, ordinals, &mut classes);
            simd::widest(
                #[inline(always)]
                || {
                    let has = |class: u8| code.classes >> (class & 3) & 1 != 0;
                    let flip = if descending { u64::MAX } else { 0 };
                    let directed =
                        |ordinal| (code.of(ordinal) ^ flip).wrapping_add(code.span.wrapping_add(1) & flip);
                    if classed {
                        for ((word, &ordinal), &class) in out.iter_mut().zip(&*ordinals).zip(&classes) {
                            let special = if class == NAN { code.span.wrapping_add(1) } else { code.top };
                            *word =
                                code.append(*word, if class == VALUE { directed(ordinal) } else { special });
                        }
                    } else {
                        out.iter_mut()
                            .zip(&*ordinals)
                            .for_each(|(word, &ordinal)| *word = code.append(*word, directed(ordinal)));
                    }
                    let Some(misses) = misses.as_deref_mut() else { return };
                    let outside = |ordinal| !has(VALUE) | (code.of(ordinal) > code.span);
                    if classed {
                        for ((miss, &ordinal), &class) in misses.iter_mut().zip(&*ordinals).zip(&classes) {
                            *miss |= if class == VALUE { outside(ordinal) } else { !has(class) };
                        }
                    } else {
                        misses
                            .iter_mut()
                            .zip(&*ordinals)
                            .for_each(|(miss, &ordinal)| *miss |= outside(ordinal));
                    }
                },
            );
        }
    }
}
