//! Runs a formula on the columns of a batch, which may hold lists.

use deckle_array::{Array, Bounds, Data, Element, Family, Heap, Layout, Logical, Strings, bits};
use deckle_runtime::{Result, fail};

use super::job::{Job, Operand, Values};
use super::lists::{self, Part};
use super::syntax::{Atom, Formula, Script};
use super::types::Type;
use super::walk::{Frame, Walk};

/// The value of one mention of a formula.
#[derive(Clone)]
pub enum Argument<'a> {
    Column(Array<'a>),
    /// An array of one item, which stands against every row.
    Scalar(Array<'a>),
    Number(f64),
    /// Nothing but nulls, of no known type.
    Null,
}

/// A column's items at the level that is being lined up.
struct Descent<'a> {
    items: Array<'a>,
    depth: usize,
    mention: usize,
}

impl Formula {
    fn name(&self, mention: usize) -> &str {
        if let Atom::Column { name, .. } = &self.mentions[mention].atom { name } else { "a string" }
    }

    fn operand<'a>(
        &self,
        mention: usize,
        leaves: &Array<'a>,
        walk: Walk,
        is_scalar: bool,
    ) -> Result<Operand<'a>> {
        let (ty, values) = match (leaves.family(), &leaves.layout) {
            (Family::Text, &Layout::Strings { bytes, offsets }) => {
                (Type::Text, Values::Texts { bytes, offsets })
            }
            (Family::Bool, Layout::Numbers(data)) => (Type::Bool, Values::Bytes(data.bytes())),
            (Family::Date, Layout::Numbers(data)) => (Type::Date, Values::Bytes(data.bytes())),
            (_, Layout::Numbers(data)) => (Type::Real(data.dtype()), Values::Bytes(data.bytes())),
            (Family::Complex, Layout::Lists { items, .. }) => {
                (Type::Complex, Values::Bytes(items.data().map_or(&[][..], Data::bytes)))
            }
            (Family::Mixed, Layout::Mixed { variants, .. }) if variants.len() > 1 => {
                let [a, b] = [0, 1].map(|at| variants[at].show_first());
                fail!(Type, "{} mixes {a} and {b}; its values must be of one kind", self.name(mention))
            }
            _ => fail!(
                Type,
                "{} holds the record {} where a value is expected",
                self.name(mention),
                leaves.show_first()
            ),
        };
        Ok(Operand { ty, values, validity: leaves.validity, walk, is_scalar })
    }

    /// The lists of the result at one level. The columns that have lists there move down to their items.
    fn descend<'h>(&self, columns: &mut [&mut Descent<'h>], heap: &'h dyn Heap) -> Result<Array<'h>> {
        let len = columns[0].items.len;
        let part = |it: &Descent<'h>| Part {
            bounds: it.items.as_lists().map(|lists| lists.0),
            validity: it.items.validity,
            is_strict: self.strict[it.mention],
        };
        let parts: Vec<_> = columns.iter().map(|it| part(it)).collect();
        if let Some(at) = lists::first_mismatch(&parts, len)? {
            let sizes = columns.iter().zip(&parts).filter(|(it, _)| it.items.is_valid(at)).filter_map(
                |(it, part)| Some(format!("{} has {}", self.name(it.mention), part.bounds?.range(at).len())),
            );
            fail!(Shape, "the lists of a row differ in length: {}", sizes.collect::<Vec<_>>().join(", and "));
        }
        let (offsets, validity) = lists::merge(&parts, len, heap)?;
        for column in columns {
            let Some((bounds, items)) = column.items.as_lists() else { continue };
            let is_kept = column.items.validity.is_none()
                && bounds.start(len) - bounds.start(0) == offsets[len] as usize;
            column.items = match is_kept {
                true => items.slice(bounds.start(0)..bounds.start(len), heap)?.unmixed(heap)?,
                false => items.take(lists::positions(bounds, column.items.validity, offsets, heap)?, heap)?,
            };
            column.depth += 1;
        }
        let level = Array::lists(len, Bounds::Offsets(offsets), Array::tuples(0, Vec::new()));
        Ok(level.with_validity(bits::unless_full(validity, len)))
    }

    /// The value for each of `len` rows. Each item of a shallower list is applied to the whole sublist at the
    /// same position. An error about one value has its row.
    pub fn evaluate<'h>(
        &self,
        arguments: &[Argument<'h>],
        len: usize,
        heap: &'h dyn Heap,
    ) -> Result<Array<'h>> {
        let mut columns = Vec::new();
        for (mention, argument) in arguments.iter().enumerate() {
            if let Argument::Column(column) = argument {
                columns.push(Descent { items: column.unmixed(heap)?, depth: 0, mention });
            }
        }
        let (mut levels, mut size) = (Vec::<Array<'h>>::new(), len);
        while columns.iter().any(|it| it.items.as_lists().is_some()) {
            let mut reached: Vec<_> = columns.iter_mut().filter(|it| it.depth == levels.len()).collect();
            let level = self.descend(&mut reached, heap)?;
            size = level.as_lists().map_or(0, |lists| lists.0.start(level.len));
            levels.push(level);
        }
        let mut descended = columns.iter();
        let constant = |ty, value| Operand {
            ty,
            values: Values::Number(value),
            validity: None,
            walk: Walk::Flat,
            is_scalar: true,
        };
        let operands = arguments.iter().enumerate().map(|(mention, argument)| match argument {
            Argument::Number(value) => Ok(constant(Type::FLOAT, *value)),
            Argument::Null => Ok(constant(Type::Null, 0.0)),
            Argument::Scalar(value) => self.operand(mention, value, Walk::Flat, true),
            Argument::Column(_) => {
                let Descent { items, depth, .. } = descended.next().expect("one for each column");
                self.operand(
                    mention,
                    items,
                    if *depth == levels.len() { Walk::Flat } else { Walk::Repeated(*depth) },
                    false,
                )
            }
        });
        let bounds = levels.iter().filter_map(|level| Some((level.len, level.as_lists()?.0)));
        let job = Job {
            script: Script::new(&self.words),
            operands: operands.collect::<Result<_>>()?,
            frame: Frame { shape: vec![size], levels: bounds.collect() },
            dtype: None,
        };
        let frame = job.frame.clone();
        let row_of = |at: usize| match levels[..] {
            [] => Some(at),
            _ => (at < size).then(|| Walk::Repeated(0).position(&frame, at)),
        };
        let outcome = job.run(heap).map_err(|error| error.with(|it| it.row = it.row.and_then(row_of)))?;
        let numbers = Array::numbers(outcome.data);
        let leaves = match (outcome.ty, outcome.offsets) {
            (_, Some(offsets)) => {
                Array::from_strings(Strings { bytes: u8::slice(outcome.data).unwrap_or(&[]), offsets })
            }
            (Type::Bool, _) => Array { logical: Logical::Bool, ..numbers },
            (Type::Date, _) => Array { logical: Logical::Date, ..numbers },
            (Type::Complex, _) => {
                Array { logical: Logical::Complex, ..Array::lists(size, Bounds::Fixed(2), numbers) }
            }
            _ => numbers,
        };
        let leaves = match outcome.lists {
            Some(lists) => Array::lists(size, Bounds::Offsets(lists), leaves),
            None => leaves,
        };
        let leaves =
            leaves.with_validity(outcome.validity.and_then(|bitmap| bits::unless_full(bitmap, size)));
        Ok(levels.into_iter().rev().fold(leaves, |items, level| {
            let bounds = level.as_lists().map_or(Bounds::Fixed(0), |lists| lists.0);
            Array::lists(level.len, bounds, items).with_validity(level.validity)
        }))
    }
}
