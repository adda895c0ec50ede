//! Checks the arguments of the functions that want a certain kind in each place.

use deckle_array::DType::{F64, U64};
use deckle_array::show_text;
use deckle_runtime::{Code, Error, Result};

use super::{Fault, Lowering, Value};
use crate::expression::graph::{FALSE, Id};
use crate::expression::kernels::{FAILED, Routine, bitwise, masks};
use crate::expression::references::NO_TEXT;
use crate::expression::types::Type;

/// The bytes of a pattern, a format or a name. Preparing one takes memory in proportion.
const LONGEST_SETTING: usize = 1 << 16;

impl<'a> Lowering<'a> {
    /// Nothing but nulls, of a known type.
    pub(super) fn nulls(&mut self, ty: Type) -> Value {
        let node = if ty == Type::Text { self.graph.constant(NO_TEXT) } else { self.graph.zero(ty.width()) };
        self.value(ty, node, FALSE)
    }

    pub(super) fn strings(&mut self, value: Value) -> Result<Id> {
        match value.ty {
            Type::Text => Ok(value.node),
            Type::Null => Ok(self.nulls(Type::Text).node),
            _ => Err(self.refuse("strings", value)),
        }
    }

    /// Real numbers, as `float64`.
    pub(super) fn reals(&mut self, value: Value) -> Result<Id> {
        match value.ty {
            Type::Real(dtype) => Ok(self.cast(value.node, dtype, F64)),
            Type::Null => Ok(self.graph.zero(8)),
            _ => Err(self.refuse("real numbers", value)),
        }
    }

    /// As [`Self::reals`], where a fraction is an error.
    pub(super) fn whole_numbers(&mut self, value: Value) -> Result<Id> {
        let node = self.reals(value)?;
        let is_unsafe = self.graph.map(bitwise::IS_UNSAFE, &[node], 1);
        self.forbid(is_unsafe, value, Fault::Outside("a whole number below 2^53 in size"));
        Ok(node)
    }

    /// The string, if it is a quoted one or a scalar.
    pub(super) fn constant_text(&self, value: Value) -> Option<&'a [u8]> {
        let reference =
            Some(value).filter(|value| value.ty == Type::Text).and_then(|it| self.graph.value(it.node))?;
        self.constants.get(&reference).copied()
    }

    /// An error in the expression itself, which points at an argument.
    pub(super) fn misuse(&self, code: Code, value: Value, message: String) -> Error {
        self.script.error(code, value.span, message).as_usage()
    }

    /// An argument that must be the same for every value. `what` names it.
    pub(super) fn fixed_text(&self, value: Value, what: &str) -> Result<&'a [u8]> {
        self.constant_text(value).ok_or_else(|| {
            let (name, given) = (self.function.name(), self.script.quote(value.span));
            let message = format!("the {what} of {name} must be a quoted string or a variable that is one string, but is {given}");
            self.misuse(Code::Type, value, message)
        })
    }

    /// As [`Self::fixed_text`], for text that is interpreted.
    pub(super) fn setting(&self, value: Value, what: &str) -> Result<&'a str> {
        let text = self.fixed_text(value, what)?;
        if text.len() > LONGEST_SETTING {
            let message = format!("the {what} has {} bytes; the limit is {LONGEST_SETTING}", text.len());
            return Err(self.misuse(Code::Limit, value, message));
        }
        str::from_utf8(text)
            .map_err(|_| self.misuse(Code::Parse, value, format!("the {what} holds a lone surrogate")))
    }

    /// A setting that is one of a few names.
    pub(super) fn one_of<T: Copy>(&self, value: Value, what: &str, choices: &[(&str, T)]) -> Result<T> {
        let given = self.setting(value, what)?;
        choices.iter().find(|choice| choice.0 == given).map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            let message =
                format!("unknown {what} {}; the {what}s are {}", show_text(given), names.join(", "));
            self.misuse(Code::Range, value, message)
        })
    }

    /// The result of a routine, which is null where `valid` is not set.
    pub(super) fn apply(&mut self, routine: Routine, arguments: &[Id], ty: Type, valid: Id) -> Value {
        let node = self.graph.routine(routine, arguments, ty.width());
        self.value(ty, node, valid)
    }

    /// The lanes in which a routine had no answer.
    pub(super) fn failures(&mut self, value: Value) -> Id {
        let mark = self.graph.constant(if value.ty == Type::Text { NO_TEXT } else { FAILED.to_bits() });
        self.graph.map(masks::equal(U64), &[value.node, mark], 1)
    }

    /// The same value, and null in the lanes of a mask.
    pub(super) fn without(&mut self, value: Value, mask: Id) -> Value {
        let kept = self.graph.not(mask);
        Value { valid: self.graph.and(value.valid, kept), ..value }
    }
}
