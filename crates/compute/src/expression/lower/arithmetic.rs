//! Functions from numbers to numbers.

use deckle_array::DType::{F32, F64, I8, I64, U64};
use deckle_runtime::{Code, Result};

use super::{Fault, Lowering, Value};
use crate::expression::graph::{FALSE, Id, TRUE};
use crate::expression::kernels::{complex, floats, integers, masks, rounding};
use crate::expression::syntax::Function::{self, *};
use crate::expression::types::Type;

impl Lowering<'_> {
    /// A function of floats of one dtype.
    pub(super) fn on_floats(&mut self, function: Function, ty: Type, arguments: &[Id]) -> Id {
        let is_fixed = |exponent: f64| exponent == 2.0 || floats::fixed_power(exponent).is_some();
        let has_short_cut = function == Power && {
            let exponent = self.cast(arguments[1], ty.storage(), F64);
            self.graph.value(exponent).is_some_and(is_fixed)
        };
        if let Some(kernel) = floats::single(function).filter(|_| ty == Type::Real(F32) && !has_short_cut) {
            return self.graph.map(kernel, arguments, 4);
        }
        let mut wide = [FALSE; 2];
        for (wide, &argument) in wide.iter_mut().zip(arguments) {
            *wide = self.cast(argument, ty.storage(), F64);
        }
        let node = self.short_cut(function, wide).unwrap_or_else(|| {
            let kernel = floats::double(function).expect("a function of floats");
            self.graph.map(kernel, &wide[..arguments.len()], 8)
        });
        self.cast(node, F64, ty.storage())
    }

    /// A quicker way to the same `float64`s, for a fixed exponent or a sum with a product in it.
    fn short_cut(&mut self, function: Function, [a, b]: [Id; 2]) -> Option<Id> {
        if function == Power {
            return Some(match self.graph.value(b)? {
                2.0 => self.graph.map(floats::MULTIPLY, &[a, a], 8),
                exponent => self.graph.map(floats::fixed_power(exponent)?, &[a], 8),
            });
        }
        let first = self.graph.arguments_of(a, floats::MULTIPLY);
        let [x, y, _] = first.or_else(|| self.graph.arguments_of(b, floats::MULTIPLY))?;
        let kernel = floats::with_product(function, first.is_some())?;
        Some(self.graph.map(kernel, &[x, y, if first.is_some() { b } else { a }], 8))
    }

    fn no_minus(&self, value: Value) -> deckle_runtime::Error {
        let name = self.script.quote(value.span);
        let message = format!(
            "{} is not defined on booleans, which {name} holds; multiply them by 1 first",
            self.function.name()
        );
        self.script.error(Code::Type, self.span, message)
    }

    pub(super) fn binary(&mut self, a: Value, b: Value) -> Result<(Type, Id)> {
        let function = self.function;
        if !a.ty.is_number() || !b.ty.is_number() {
            return self.on_dates(a, b);
        }
        let ty = match (self.common(&[a, b], false)?, function) {
            (Type::Complex, _) => return Ok((Type::Complex, self.on_complex(a, b)?)),
            (ty, _) if ty.is_float() => ty,
            (_, Divide | Hypot | Atan2) => Type::FLOAT,
            (Type::Bool, Add) => return Ok((Type::Bool, self.graph.or(a.node, b.node))),
            (Type::Bool, Multiply) => return Ok((Type::Bool, self.graph.and(a.node, b.node))),
            (Type::Bool, Subtract) => return Err(self.no_minus(a)),
            (Type::Bool, _) => Type::Real(I8),
            (ty, _) => ty,
        };
        let nodes = [a, b].map(|value| self.convert(value, ty));
        let node = match function {
            _ if ty.is_float() => self.on_floats(function, ty, &nodes),
            Add | Subtract | Multiply => {
                self.graph.map(integers::wrapping(function, ty.width()), &nodes, ty.width())
            }
            _ => {
                let (dtype, zero) = (ty.storage(), self.graph.zero(ty.width()));
                let (test, fault) = match function {
                    Power => (masks::less(dtype), Fault::NegativePower),
                    _ => (masks::equal(dtype), Fault::ZeroDivisor),
                };
                let is_bad = self.graph.map(test, &[nodes[1], zero], 1);
                self.forbid(is_bad, b, fault);
                let wide = if ty.is_unsigned() { U64 } else { I64 };
                let nodes = nodes.map(|node| self.cast(node, dtype, wide));
                let node = self.graph.map(integers::wide(function, ty.is_unsigned()), &nodes, 8);
                self.cast(node, wide, dtype)
            }
        };
        Ok((ty, node))
    }

    fn on_complex(&mut self, a: Value, b: Value) -> Result<Id> {
        let (z, other) = if a.ty == Type::Complex { (a, b) } else { (b, a) };
        let by_real = match self.function {
            Multiply if other.ty != Type::Complex => Some(complex::SCALE),
            Divide if b.ty != Type::Complex => Some(complex::SHRINK),
            _ => None,
        };
        if let Some(kernel) = by_real {
            let factor = self.convert(other, Type::FLOAT);
            return Ok(self.graph.map(kernel, &[z.node, factor], 16));
        }
        let kernel = complex::kernel(self.function).ok_or_else(|| self.refuse("real numbers", z))?;
        let nodes = [a, b].map(|value| self.convert(value, Type::Complex));
        Ok(self.graph.map(kernel, &nodes, 16))
    }

    /// A date moves by a number of milliseconds, and two dates differ by one.
    fn on_dates(&mut self, a: Value, b: Value) -> Result<(Type, Id)> {
        let ty = match (self.function, a.ty, b.ty) {
            (Subtract, Type::Date, Type::Date) => Type::FLOAT,
            (Add | Subtract, Type::Date, Type::Real(_)) | (Add, Type::Real(_), Type::Date) => Type::Date,
            (Add, Type::Date, Type::Date) if a.valid == FALSE => Type::Date,
            _ if a.ty.is_number() || a.ty == Type::Date && b.ty == Type::Text => {
                return Err(self.refuse("numbers", b));
            }
            _ => return Err(self.refuse("numbers", a)),
        };
        let nodes = [a, b].map(|value| self.convert(value, Type::FLOAT));
        let node = self.on_floats(self.function, Type::FLOAT, &nodes);
        Ok((ty, if ty == Type::Date { self.on_floats(Trunc, Type::FLOAT, &[node]) } else { node }))
    }

    pub(super) fn unary(&mut self, x: Value) -> Result<(Type, Id)> {
        let (function, ty) = (self.function, x.ty);
        Ok(match function {
            IsNaN | IsFinite if ty != Type::Text => (Type::Bool, self.classify(x.node, ty)),
            _ if !ty.is_number() => return Err(self.refuse("numbers", x)),
            Positive if ty == Type::Bool => (Type::FLOAT, self.convert(x, Type::FLOAT)),
            Positive => (ty, x.node),
            Real | Imag | Abs if ty == Type::Complex => {
                let parts = self.parts(x.node);
                let node = if function == Abs {
                    self.on_floats(Hypot, Type::FLOAT, &parts)
                } else {
                    parts[usize::from(function == Imag)]
                };
                (Type::FLOAT, node)
            }
            _ if ty == Type::Complex => {
                let kernel = complex::kernel(function).ok_or_else(|| self.refuse("real numbers", x))?;
                (ty, self.graph.map(kernel, &[x.node], 16))
            }
            Real | Conj => (ty, x.node),
            Imag => (ty, self.graph.zero(ty.width())),
            _ if ty.is_float() => (ty, self.on_floats(function, ty, &[x.node])),
            Floor | Ceil | Round | Trunc => (ty, x.node),
            Negative if ty == Type::Bool => return Err(self.no_minus(x)),
            Abs | Sign if ty == Type::Bool => (ty, x.node),
            Negative | Abs | Sign => (ty, self.by_sign(x)),
            _ => {
                let node = self.convert(x, Type::FLOAT);
                (Type::FLOAT, self.on_floats(function, Type::FLOAT, &[node]))
            }
        })
    }

    /// `round(x, digits)`.
    pub(super) fn round_to(&mut self, x: Value, digits: Value) -> Result<(Type, Id)> {
        let digits = self.whole_numbers(digits)?;
        let node = match x.ty {
            Type::Real(dtype) if dtype.is_float() => {
                let wide = self.cast(x.node, dtype, F64);
                let scale = self.graph.map(rounding::SCALE, &[digits], 8);
                let rounded = self.graph.map(rounding::FLOATS, &[wide, scale, digits], 8);
                self.cast(rounded, F64, dtype)
            }
            Type::Real(dtype) => {
                let wide = if x.ty.is_unsigned() { U64 } else { I64 };
                let node = self.cast(x.node, dtype, wide);
                let rounded = self.graph.map(rounding::integers(x.ty.is_unsigned()), &[node, digits], 8);
                self.cast(rounded, wide, dtype)
            }
            _ => return Err(self.refuse("real numbers", x)),
        };
        Ok((x.ty, node))
    }

    /// The negative, the size or the sign of integers.
    fn by_sign(&mut self, x: Value) -> Id {
        let (width, zero) = (x.ty.width(), self.graph.zero(x.ty.width()));
        let size = if self.function == Sign {
            let is_nonzero = self.assign(x.node, x.ty, Type::Bool);
            self.assign(is_nonzero, Type::Bool, x.ty)
        } else {
            x.node
        };
        let is_flipped = match self.function {
            Negative => TRUE,
            _ if x.ty.is_unsigned() => FALSE,
            _ => self.graph.map(masks::less(x.ty.storage()), &[x.node, zero], 1),
        };
        let flipped = self.graph.map(integers::wrapping(Subtract, width), &[zero, size], width);
        self.graph.select(is_flipped, flipped, size)
    }

    /// `isNaN` or `isFinite`.
    fn classify(&mut self, node: Id, ty: Type) -> Id {
        let is_nan = self.function == IsNaN;
        if ty == Type::Complex {
            let [re, im] = self.parts(node).map(|part| self.classify(part, Type::FLOAT));
            if is_nan { self.graph.or(re, im) } else { self.graph.and(re, im) }
        } else if !ty.storage().is_float() {
            if is_nan { FALSE } else { TRUE }
        } else if is_nan {
            let is_number = self.graph.map(masks::equal(ty.storage()), &[node, node], 1);
            self.graph.not(is_number)
        } else {
            let wide = self.cast(node, ty.storage(), F64);
            self.graph.map(floats::IS_FINITE, &[wide], 1)
        }
    }
}
