//! Reads a layout that `packages/core/src/arrays/wire.ts` has flattened into one JavaScript array.

use deckle_array::{Array, Bounds, Layout};
use napi::bindgen_prelude::FromNapiValue;
use napi::{Error, Result, check_status, sys};

use crate::typed::{Bytes, Int32s, Typed};

pub struct Wire<'env>(pub Array<'env>);

/// Added to a node's kind when a validity bitmap follows its length.
const NULLABLE: u32 = 8;

struct Reader {
    env: sys::napi_env,
    array: sys::napi_value,
    at: u32,
}

impl Reader {
    fn next<T: FromNapiValue>(&mut self) -> Result<T> {
        let mut value = std::ptr::null_mut();
        // SAFETY: the array is a handle of this call, and has no getters, since we built it.
        check_status!(unsafe { sys::napi_get_element(self.env, self.array, self.at, &mut value) })?;
        self.at += 1;
        // SAFETY: the element is a handle of this call.
        unsafe { T::from_napi_value(self.env, value) }
    }

    fn count(&mut self) -> Result<usize> {
        Ok(self.next::<i64>()? as usize)
    }

    fn children<'env>(&mut self) -> Result<Vec<Array<'env>>> {
        (0..self.count()?).map(|_| self.node()).collect()
    }

    /// Buffers are not checked against the length here: kernels check each access.
    fn node<'env>(&mut self) -> Result<Array<'env>> {
        let (kind, len) = (self.next::<u32>()?, self.count()?);
        let validity = if kind & NULLABLE == 0 { None } else { Some(self.next::<Bytes>()?.values()) };
        let layout = match kind & !NULLABLE {
            0 => Layout::Numbers(self.next::<Typed>()?.data),
            1 => Layout::Strings {
                bytes: self.next::<Bytes>()?.values(),
                offsets: self.next::<Int32s>()?.values(),
            },
            2 => Layout::Lists { bounds: Bounds::Fixed(self.count()?), items: self.node()?.into() },
            3 => Layout::Lists {
                bounds: Bounds::Offsets(self.next::<Int32s>()?.values()),
                items: self.node()?.into(),
            },
            4 => Layout::Fields(self.children()?),
            5 => Layout::Mixed {
                tags: self.next::<Bytes>()?.values(),
                positions: self.next::<Int32s>()?.values(),
                variants: self.children()?,
            },
            _ => return Err(Error::from_reason("unknown kind of layout")),
        };
        Ok(Array { len, validity, layout })
    }
}

impl FromNapiValue for Wire<'_> {
    unsafe fn from_napi_value(env: sys::napi_env, array: sys::napi_value) -> Result<Self> {
        Reader { env, array, at: 0 }.node().map(Self)
    }
}
