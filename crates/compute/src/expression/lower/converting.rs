//! The type that operands are brought to, and the conversions that take them there.

use deckle_array::DType;
use deckle_array::DType::{F32, F64, I64, U8, U64};
use deckle_runtime::{Code, Error, Result, fail};

use super::{Fault, Lowering, Value};
use crate::expression::graph::{FALSE, Id};
use crate::expression::kernels::{casts, complex, masks};
use crate::expression::references::NO_TEXT;
use crate::expression::types::Type;

impl Lowering<'_> {
    /// Gives each null the type of the values beside it, or else `float64`.
    pub(super) fn settle_nulls(&mut self, values: &mut [Value]) {
        let peers = values.iter().filter(|value| value.ty != Type::Null);
        let peer = peers.min_by_key(|value| value.is_weak).map(|value| (value.ty, value.is_weak));
        let (ty, is_weak) = peer.unwrap_or((Type::FLOAT, true));
        for value in values.iter_mut().filter(|value| value.ty == Type::Null) {
            let node =
                if ty == Type::Text { self.graph.constant(NO_TEXT) } else { self.graph.zero(ty.width()) };
            *value = Value { ty, node, valid: FALSE, is_weak, span: value.span };
        }
    }

    /// The value of a JavaScript number.
    pub(super) fn weak_number(&self, value: Value) -> Option<f64> {
        if value.is_weak && value.ty == Type::FLOAT { self.graph.value(value.node) } else { None }
    }

    /// The type that values give together. With `only_selects`, no new number is made from them.
    pub(super) fn common(&self, values: &[Value], only_selects: bool) -> Result<Type> {
        let first = values[0];
        let is_alike = |value: &&Value| value.ty == first.ty || value.ty.is_number() && first.ty.is_number();
        if let Some(&odd) = values.iter().find(|value| !is_alike(value)) {
            return Err(self.unlike(first, odd));
        }
        if !first.ty.is_number() {
            return Ok(first.ty);
        }
        let has_unsigned = values.iter().any(|value| value.ty == Type::Real(U64));
        let fixed = values.iter().filter(|&&value| self.weak_number(value).is_none()).map(|value| {
            let is_bigint = value.is_weak && value.ty == Type::Real(I64);
            let is_natural = is_bigint && self.graph.value::<i64>(value.node).is_some_and(|value| value >= 0);
            if is_natural && has_unsigned { Type::Real(U64) } else { value.ty }
        });
        let Some(ty) = fixed.reduce(Type::promote) else { return Ok(Type::FLOAT) };
        let mut numbers = values.iter().filter_map(|&value| self.weak_number(value));
        let is_kept = matches!(ty, Type::Real(F32) | Type::Complex)
            || numbers.all(|number| (ty.is_wide() || only_selects) && ty.holds(number));
        Ok(if is_kept { ty } else { Type::FLOAT })
    }

    pub(super) fn unlike(&self, a: Value, b: Value) -> Error {
        let [a, b] =
            [a, b].map(|value| format!("{} holds {}", self.script.quote(value.span), value.ty.plural()));
        let message = format!("{} needs values of one kind, but {a} and {b}", self.function.name());
        self.script.error(Code::Type, self.span, message)
    }

    /// Converts an operand. A 64-bit integer that a float would round is an error.
    pub(super) fn convert(&mut self, value: Value, to: Type) -> Id {
        if value.ty.is_wide() && (to.is_float() || to == Type::Complex) {
            let rounds = self.graph.map(casts::rounds(value.ty.storage()), &[value.node], 1);
            self.forbid(rounds, value, Fault::Rounded);
        }
        self.assign(value.node, value.ty, to)
    }

    /// Converts as assigning to a typed array does. A complex number gives its real part.
    pub(super) fn assign(&mut self, node: Id, from: Type, to: Type) -> Id {
        match (from, to) {
            _ if from == to => node,
            (Type::Complex, Type::Bool) => {
                let [re, im] = self.parts(node).map(|part| self.assign(part, Type::FLOAT, to));
                self.graph.or(re, im)
            }
            (_, Type::Bool) => {
                let zero = self.graph.zero(from.width());
                let is_zero = self.graph.map(masks::equal(from.storage()), &[node, zero], 1);
                self.graph.not(is_zero)
            }
            (_, Type::Complex) => {
                let real = self.cast(node, from.storage(), F64);
                self.graph.map(complex::FROM_REAL, &[real], 16)
            }
            (Type::Complex, _) => {
                let [real, _] = self.parts(node);
                self.cast(real, F64, to.storage())
            }
            _ => self.cast(node, from.storage(), to.storage()),
        }
    }

    pub(super) fn cast(&mut self, node: Id, from: DType, to: DType) -> Id {
        if from.is_float() && !to.is_float() {
            let wide = self.cast(node, from, F64);
            let whole = self.graph.map(casts::WHOLE, &[wide], 8);
            return self.cast(whole, I64, to);
        }
        let is_same_bits = from.size() == to.size() && from.is_float() == to.is_float();
        if is_same_bits { node } else { self.graph.map(casts::assign(from, to), &[node], to.size()) }
    }

    /// The real and the imaginary part.
    pub(super) fn parts(&mut self, node: Id) -> [Id; 2] {
        [complex::REAL, complex::IMAGINARY].map(|part| self.graph.map(part, &[node], 8))
    }

    /// The result in the type that the caller asked for, by the option with this name.
    pub fn deliver(&mut self, result: Value, to: Type, option: &str) -> Result<Value> {
        let mut pair = [result, self.value(to, FALSE, FALSE)];
        self.settle_nulls(&mut pair);
        let [result, _] = pair;
        let is_possible = result.ty == to || result.ty != Type::Text && to != Type::Text;
        if !is_possible {
            fail!(Type, "{option} is for {}, but the result holds {}", to.plural(), result.ty.plural());
        }
        Ok(Value { ty: to, node: self.assign(result.node, result.ty, to), ..result })
    }

    /// The result as a `Uint8ClampedArray` would store it.
    pub fn clamp(&mut self, result: Value) -> Result<Value> {
        let result = self.deliver(result, Type::FLOAT, "out")?;
        Ok(Value { ty: Type::Real(U8), node: self.graph.map(casts::CLAMP, &[result.node], 1), ..result })
    }
}
