//! Functions of bits. A float takes part as the integer that it is.

use deckle_array::DType::{F64, I64, U64};
use deckle_runtime::Result;

use super::{Fault, Lowering, Value};
use crate::expression::graph::Id;
use crate::expression::kernels::{bitwise, masks};
use crate::expression::syntax::Function::{ShiftLeft, ShiftRight};
use crate::expression::types::Type;

impl Lowering<'_> {
    pub(super) fn on_bits(&mut self, a: Value, b: Value) -> Result<(Type, Id)> {
        if let Some(odd) = [a, b].into_iter().find(|value| !matches!(value.ty, Type::Bool | Type::Real(_))) {
            return Err(self.refuse("whole numbers", odd));
        }
        let function = self.function;
        let is_shift = matches!(function, ShiftLeft | ShiftRight);
        // A shift to the left makes larger numbers, so it widens beside a number as a product does.
        let ty = match self.common(&[a, b], function != ShiftLeft)? {
            _ if is_shift && a.ty.is_wide() => a.ty,
            ty if ty.is_float() || ty == Type::Bool && is_shift => Type::FLOAT,
            ty => ty,
        };
        let wide = if ty.is_unsigned() { U64 } else { I64 };
        let mut nodes = [a.node, b.node];
        for (node, value) in nodes.iter_mut().zip([a, b]) {
            // A number that a 64-bit dtype holds may be past 2^53.
            let is_held = ty.is_wide() && self.weak_number(value).is_some_and(|number| ty.holds(number));
            if value.ty != Type::Bool
                && (value.ty.is_float() && !is_held || value.ty.is_wide() && ty.is_float())
            {
                self.whole_numbers(value)?;
            }
            *node = self.cast(value.node, value.ty.storage(), wide);
        }
        if is_shift && !b.ty.is_unsigned() {
            let zero = self.graph.zero(8);
            let is_negative = self.graph.map(masks::less(I64), &[nodes[1], zero], 1);
            self.forbid(is_negative, b, Fault::Outside("a count of bits from 0"));
        }
        if function == ShiftLeft && ty.is_float() {
            let value = self.cast(a.node, a.ty.storage(), F64);
            return Ok((ty, self.graph.map(bitwise::DOUBLE, &[value, nodes[1]], 8)));
        }
        let node = self.graph.map(bitwise::integers(function, ty.is_unsigned()), &nodes, 8);
        Ok((ty, self.cast(node, wide, ty.storage())))
    }
}
