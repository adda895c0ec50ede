//! Layouts across the boundary, each flattened into one JavaScript array as in `packages/core/src/arrays/wire.ts`.

use deckle_array::{Array, Bounds, Data, Element, Heap, Layout, Logical, bits};
use napi::bindgen_prelude::{Either3, FromNapiValue};
use napi::{Error, Result, check_status, sys};

use crate::call::JsHeap;
use crate::typed::Typed;

pub struct Wire<'env>(pub Array<'env>);

/// Added to a node's kind when a validity bitmap follows its length.
const NULLABLE: u32 = 8;

/// A node's kind also has this times the number of its logical type. The names of records follow their fields.
const LOGICAL: u32 = 16;

struct Reader<'a, 'env> {
    /// Is told of each buffer.
    buffers: Option<&'a mut Vec<Typed<'env>>>,
    env: sys::napi_env,
    array: sys::napi_value,
    at: u32,
}

impl<'env> Reader<'_, 'env> {
    fn next<T: FromNapiValue>(&mut self) -> Result<T> {
        let mut value = std::ptr::null_mut();
        // SAFETY: the array is a handle of this call, and has no getters, since we built it.
        check_status!(unsafe { sys::napi_get_element(self.env, self.array, self.at, &mut value) })?;
        self.at += 1;
        // SAFETY: the element is a handle of this call.
        unsafe { T::from_napi_value(self.env, value) }
    }

    fn data(&mut self) -> Result<Data<'env>> {
        let typed = self.next::<Typed<'env>>()?;
        self.buffers.iter_mut().for_each(|buffers| buffers.push(typed));
        Ok(typed.data)
    }

    fn slice<T: Element>(&mut self) -> Result<&'env [T]> {
        T::slice(self.data()?)
            .ok_or_else(|| Error::from_reason(format!("expected {} values", T::DTYPE.name())))
    }

    fn count(&mut self) -> Result<usize> {
        Ok(self.next::<i64>()? as usize)
    }

    fn children(&mut self) -> Result<Vec<Array<'env>>> {
        (0..self.count()?).map(|_| self.node()).collect()
    }

    /// Buffers are not checked against the length here: kernels check each access.
    fn node(&mut self) -> Result<Array<'env>> {
        let (kind, len) = (self.next::<u32>()?, self.count()?);
        let validity = if kind & NULLABLE == 0 { None } else { Some(self.slice()?) };
        let layout = match kind % NULLABLE {
            0 => Layout::Numbers(self.data()?),
            1 => Layout::Strings { bytes: self.slice()?, offsets: self.slice()? },
            2 => Layout::Lists { bounds: Bounds::Fixed(self.count()?), items: self.node()?.into() },
            3 => Layout::Lists { bounds: Bounds::Offsets(self.slice()?), items: self.node()?.into() },
            4 => Layout::Fields(self.children()?),
            5 => Layout::Mixed { tags: self.slice()?, positions: self.slice()?, variants: self.children()? },
            _ => return Err(Error::from_reason("unknown kind of layout")),
        };
        let logical = match (kind / LOGICAL, &layout) {
            (1, _) => Logical::Bool,
            (2, _) => Logical::Date,
            (3, _) => Logical::Complex,
            (4, Layout::Fields(fields)) => {
                Logical::Record(fields.iter().map(|_| self.next()).collect::<Result<_>>()?)
            }
            _ => Logical::Plain,
        };
        Ok(Array { len, validity, layout, logical })
    }
}

/// # Safety
/// `array` is a handle of the current call, which lasts for `'env`.
pub unsafe fn read_wire<'env>(
    env: sys::napi_env,
    array: sys::napi_value,
    buffers: Option<&mut Vec<Typed<'env>>>,
) -> Result<Array<'env>> {
    Reader { buffers, env, array, at: 0 }.node()
}

impl FromNapiValue for Wire<'_> {
    unsafe fn from_napi_value(env: sys::napi_env, array: sys::napi_value) -> Result<Self> {
        // SAFETY: napi-rs passes a handle of the current call.
        unsafe { read_wire(env, array, None) }.map(Self)
    }
}

/// One item of a flattened layout.
pub enum Word<'a> {
    Count(usize),
    Name(&'a str),
    Buffer(Data<'a>),
}

pub type Flat<'env> = Vec<Either3<f64, String, Typed<'env>>>;

/// The same items, in buffers that hold nothing else.
pub fn tight<'h>(array: &Array<'h>, heap: &'h dyn Heap) -> deckle_runtime::Result<Array<'h>> {
    let all =
        |parts: &[Array<'h>]| parts.iter().map(|it| tight(it, heap)).collect::<deckle_runtime::Result<_>>();
    let layout = match (&array.layout, array.trimmed(heap)?) {
        (_, Some((bounds, items))) => Layout::Lists { bounds, items: tight(&items, heap)?.into() },
        (&Layout::Strings { bytes, offsets }, _) => Layout::Strings {
            bytes: &bytes[offsets[0] as usize..offsets[array.len] as usize],
            offsets: if offsets[0] == 0 {
                offsets
            } else {
                heap.collect(array.len + 1, |at| offsets[at] - offsets[0])?
            },
        },
        (Layout::Fields(fields), _) => Layout::Fields(all(fields)?),
        (Layout::Mixed { .. }, _) => return array.unmixed(heap),
        (numbers, _) => numbers.clone(),
    };
    let validity =
        array.validity.and_then(|bitmap| bits::unless_full(&bitmap[..array.len.div_ceil(8)], array.len));
    Ok(Array { layout, validity, ..array.clone() })
}

pub fn flatten<'a>(array: &'a Array<'a>, out: &mut Vec<Word<'a>>) {
    let kind = match array.layout {
        Layout::Numbers(_) => 0,
        Layout::Strings { .. } => 1,
        Layout::Lists { bounds: Bounds::Fixed(_), .. } => 2,
        Layout::Lists { .. } => 3,
        Layout::Fields(_) => 4,
        Layout::Mixed { .. } => 5,
    };
    let logical = match array.logical {
        Logical::Plain => 0,
        Logical::Bool => 1,
        Logical::Date => 2,
        Logical::Complex => 3,
        Logical::Record(_) => 4,
    };
    let kind = kind + NULLABLE * u32::from(array.validity.is_some()) + LOGICAL * logical;
    out.extend([Word::Count(kind as usize), Word::Count(array.len)]);
    out.extend(array.validity.map(|bitmap| Word::Buffer(Data::U8(bitmap))));
    match &array.layout {
        Layout::Numbers(data) => out.push(Word::Buffer(*data)),
        Layout::Strings { bytes, offsets } => {
            out.extend([Data::U8(bytes), Data::I32(offsets)].map(Word::Buffer))
        }
        Layout::Lists { bounds, items } => {
            out.push(match *bounds {
                Bounds::Fixed(size) => Word::Count(size),
                Bounds::Offsets(offsets) => Word::Buffer(Data::I32(offsets)),
            });
            flatten(items, out);
        }
        Layout::Fields(parts) | Layout::Mixed { variants: parts, .. } => {
            if let Layout::Mixed { tags, positions, .. } = array.layout {
                out.extend([Data::U8(tags), Data::I32(positions)].map(Word::Buffer));
            }
            out.push(Word::Count(parts.len()));
            parts.iter().for_each(|part| flatten(part, out));
        }
    }
    if let Logical::Record(names) = &array.logical {
        out.extend(names.iter().map(|name| Word::Name(name)));
    }
}

/// An array for JavaScript. Unless `is_filled`, its buffers are left for the caller to fill.
pub fn send<'env>(
    array: &Array<'_>,
    heap: &JsHeap<'env>,
    is_filled: bool,
) -> deckle_runtime::Result<Flat<'env>> {
    let mut words = Vec::new();
    flatten(array, &mut words);
    let item = |word| match word {
        Word::Count(count) => Ok(Either3::A(count as f64)),
        Word::Name(name) => Ok(Either3::B(String::from(name))),
        Word::Buffer(data) if is_filled => heap.typed(data).map(Either3::C),
        Word::Buffer(data) => heap.typed(heap.data(data.dtype(), data.len())?.freeze()).map(Either3::C),
    };
    words.into_iter().map(item).collect()
}

/// As [`send`], for an array that may be a part of larger buffers.
pub fn send_copy<'env>(array: &Array<'_>, heap: &JsHeap<'env>) -> deckle_runtime::Result<Flat<'env>> {
    send(&tight(array, &deckle_array::Arena::default())?, heap, true)
}
