//! Comparisons, which are exact across dtypes, and the functions that pick by them.

use deckle_array::DType;
use deckle_array::DType::{F32, F64, I8, I64, U64};
use deckle_runtime::Result;

use super::{Lowering, Value};
use crate::expression::graph::{Id, Op};
use crate::expression::kernels::{masks, searching};
use crate::expression::syntax::Function::{self, *};
use crate::expression::types::Type;

impl Lowering<'_> {
    /// Compares two nodes of one dtype.
    pub(super) fn relate(&mut self, relation: Function, dtype: DType, a: Id, b: Id) -> Id {
        let opposite = match relation {
            Equal => return self.graph.map(masks::equal(dtype), &[a, b], 1),
            Less => return self.graph.map(masks::less(dtype), &[a, b], 1),
            Greater => return self.relate(Less, dtype, b, a),
            GreaterEqual => return self.relate(LessEqual, dtype, b, a),
            LessEqual if dtype.is_float() => return self.graph.map(masks::less_equal(dtype), &[a, b], 1),
            LessEqual => self.relate(Less, dtype, b, a),
            _ => self.relate(Equal, dtype, a, b),
        };
        self.graph.not(opposite)
    }

    pub(super) fn compare(&mut self, relation: Function, a: Value, b: Value) -> Result<Id> {
        let mut ty = self.common(&[a, b], true)?;
        if [a, b].iter().any(|&value| self.weak_number(value).is_some_and(|number| !ty.holds(number))) {
            ty = Type::FLOAT;
        }
        Ok(match ty {
            Type::Text if matches!(relation, Equal | NotEqual) && self.is_word(b) => {
                let same = self.graph.routine(searching::has_affix::<true, true>(), &[a.node, b.node], 1);
                if relation == Equal { same } else { self.graph.not(same) }
            }
            Type::Text => {
                let (order, zero) =
                    (self.graph.add(Op::CompareTexts, &[a.node, b.node], 1), self.graph.zero(1));
                self.relate(relation, I8, order, zero)
            }
            Type::Complex => {
                if !matches!(relation, Equal | NotEqual) {
                    return Err(self.refuse("values that have an order", if a.ty == ty { a } else { b }));
                }
                let [(a, a_im), (b, b_im)] = [a, b].map(|value| self.split(value));
                let (re, im) = (self.compare(Equal, a, b)?, self.relate(Equal, F64, a_im, b_im));
                let same = self.graph.and(re, im);
                if relation == Equal { same } else { self.graph.not(same) }
            }
            Type::Real(F64) if a.ty.is_wide() || b.ty.is_wide() => self.compare_wide(relation, a, b),
            _ => {
                let [a, b] = [a, b].map(|value| self.assign(value.node, value.ty, ty));
                self.relate(relation, ty.storage(), a, b)
            }
        })
    }

    /// Whether a value is one short string.
    fn is_word(&self, value: Value) -> bool {
        self.constant_text(value).is_some_and(|text| text.len() <= searching::SHORT)
    }

    /// The real part, in its own dtype, and the imaginary one.
    fn split(&mut self, value: Value) -> (Value, Id) {
        if value.ty != Type::Complex {
            return (value, self.graph.zero(8));
        }
        let [node, imaginary] = self.parts(value.node);
        (Value { ty: Type::FLOAT, node, ..value }, imaginary)
    }

    /// Compares a 64-bit integer with a dtype that cannot hold it.
    fn compare_wide(&mut self, relation: Function, a: Value, b: Value) -> Id {
        let widen = |value: Value| match value.ty {
            ty if ty.is_float() => F64,
            ty if ty.is_unsigned() => U64,
            _ => I64,
        };
        let is_swapped = widen(a) as u8 > widen(b) as u8;
        let (a, b) = if is_swapped { (b, a) } else { (a, b) };
        let nodes = [a, b].map(|value| self.cast(value.node, value.ty.storage(), widen(value)));
        let (order, zero) =
            (self.graph.map(masks::exact_order(widen(a), widen(b)), &nodes, 4), self.graph.zero(4));
        if is_swapped {
            self.relate(relation, F32, zero, order)
        } else {
            self.relate(relation, F32, order, zero)
        }
    }

    /// `minimum`, `maximum` or `clip`.
    pub(super) fn limit(&mut self, values: &[Value]) -> Result<(Type, Id)> {
        if let Some(&odd) = values.iter().find(|value| value.ty == Type::Complex) {
            return Err(self.refuse("values that have an order", odd));
        }
        let ty = self.common(values, true)?;
        let steps: &[Function] = if self.function == Clip { &[Maximum, Minimum] } else { &[self.function] };
        let mut kept = self.convert(values[0], ty);
        for (&step, &bound) in steps.iter().zip(&values[1..]) {
            let bound = self.convert(bound, ty);
            kept = if ty.storage().is_float() {
                self.on_floats(step, ty, &[kept, bound])
            } else {
                let [a, b] = [bound, kept].map(|node| self.value(ty, node, values[0].valid));
                let is_passed = self.compare(if step == Minimum { Less } else { Greater }, a, b)?;
                self.graph.select(is_passed, bound, kept)
            };
        }
        Ok((ty, kept))
    }
}
