//! Reads a call that `packages/core/src/elementwise/request.ts` has flattened into numbers and buffers.

use std::slice::Iter;

use deckle_array::{Bounds, Element};
use deckle_compute::expression::{Frame, Job, Operand, Script, Target, Type, Values, Walk};
use napi::bindgen_prelude::FromNapiValue;
use napi::{check_status, sys};

use crate::typed::Typed;

const NUMBER: usize = 0;
const SCALAR: usize = 1;
const STRIDED: usize = 3;
const REPEATED: usize = 4;

/// An array of typed arrays. A `Vec` argument would make more checks than a small call can afford.
pub struct Buffers<'env>(pub Vec<Typed<'env>>);

impl FromNapiValue for Buffers<'_> {
    unsafe fn from_napi_value(env: sys::napi_env, array: sys::napi_value) -> napi::Result<Self> {
        let mut count = 0;
        // SAFETY: the array is a handle of this call.
        check_status!(unsafe { sys::napi_get_array_length(env, array, &mut count) })?;
        let mut buffers = Vec::with_capacity(count as usize);
        for at in 0..count {
            let mut value = std::ptr::null_mut();
            // SAFETY: the array has no getters, since we built it.
            check_status!(unsafe { sys::napi_get_element(env, array, at, &mut value) })?;
            // SAFETY: the element is a handle of this call.
            buffers.push(unsafe { Typed::from_napi_value(env, value) }?);
        }
        Ok(Self(buffers))
    }
}

pub struct Request<'r, 'env> {
    numbers: Iter<'r, f64>,
    buffers: Iter<'r, Typed<'env>>,
}

impl<'r, 'env> Request<'r, 'env> {
    pub fn new(numbers: &'r [f64], buffers: &'r [Typed<'env>]) -> Self {
        Self { numbers: numbers.iter(), buffers: buffers.iter() }
    }

    fn number(&mut self) -> f64 {
        *self.numbers.next().expect("a whole request")
    }

    fn count(&mut self) -> usize {
        self.number() as usize
    }

    fn buffer(&mut self) -> Typed<'env> {
        *self.buffers.next().expect("a whole request")
    }

    fn slice<T: Element>(&mut self) -> &'env [T] {
        T::slice(self.buffer().data).expect("a buffer of the stated dtype")
    }

    pub fn job(&mut self, script: Script<'env>) -> Job<'env> {
        let dtype = Type::ALL[..Type::ALL.len() - 1].get(self.count()).copied();
        let shape: Vec<usize> = (0..self.count()).map(|_| self.count()).collect();
        let levels = (0..self.count()).map(|_| match (self.count(), self.number()) {
            (len, ..0.0) => (len, Bounds::Offsets(self.slice())),
            (len, size) => (len, Bounds::Fixed(size as usize)),
        });
        let frame = Frame { levels: levels.collect(), shape };
        let operands = (0..self.count()).map(|_| self.operand(frame.shape.len())).collect();
        Job { script, operands, frame, dtype }
    }

    /// The operand to write to, and its array.
    pub fn target(&mut self, axes: usize, is_clamped: bool) -> (Target<'env>, Typed<'env>) {
        let array = self.buffers.as_slice()[0];
        let Operand { ty, validity, walk, .. } = self.operand(axes);
        (Target { ty, is_clamped, validity, walk }, array)
    }

    fn operand(&mut self, axes: usize) -> Operand<'env> {
        let (kind, ty) = (self.count(), Type::ALL[self.count()]);
        if kind == NUMBER {
            return Operand {
                ty,
                values: Values::Number(self.number()),
                validity: None,
                walk: Walk::Flat,
                is_scalar: true,
            };
        }
        let bytes = self.buffer().data.bytes();
        let values = if ty == Type::Text {
            Values::Texts { bytes, offsets: self.slice() }
        } else {
            Values::Bytes(bytes)
        };
        let validity = (self.count() != 0).then(|| self.slice());
        let walk = match kind {
            STRIDED => Walk::Strided {
                offset: self.count(),
                strides: (0..axes).map(|_| self.number() as isize).collect(),
            },
            REPEATED => Walk::Repeated(self.count()),
            _ => Walk::Flat,
        };
        Operand { ty, values, validity, walk, is_scalar: kind == SCALAR }
    }
}
