//! A borrowed array in Arrow's layout: what every form of input looks like to a kernel.

use std::ops::Range;
use std::sync::Arc;

use crate::{Data, Number, bits};
use deckle_runtime::{Result, fail, simd};

#[derive(Clone, Debug)]
pub struct Array<'a> {
    pub len: usize,
    pub validity: Option<&'a [u8]>,
    pub layout: Layout<'a>,
    pub logical: Logical,
}

/// What a layout stands for. Keys and reducers need only the layout.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Logical {
    #[default]
    Plain,
    /// Bytes that are 0 or 1.
    Bool,
    /// Milliseconds since 1970, as float64.
    Date,
    /// Lists of two float64.
    Complex,
    /// Fields with these names.
    Record(Arc<[String]>),
}

#[derive(Clone, Copy)]
pub struct Strings<'a> {
    pub bytes: &'a [u8],
    pub offsets: &'a [i32],
}

impl<'a> Strings<'a> {
    #[inline(always)]
    pub fn get(self, at: usize) -> &'a [u8] {
        &self.bytes[Bounds::Offsets(self.offsets).range(at)]
    }
}

#[derive(Clone, Debug)]
pub enum Layout<'a> {
    Numbers(Data<'a>),
    /// WTF-8, whose byte order is the order of code points.
    Strings {
        bytes: &'a [u8],
        offsets: &'a [i32],
    },
    Lists {
        bounds: Bounds<'a>,
        items: Box<Array<'a>>,
    },
    Fields(Vec<Array<'a>>),
    /// Items of differing kinds: item `i` is `variants[tags[i]]` at `positions[i]`, or null if that is -1.
    Mixed {
        tags: &'a [u8],
        positions: &'a [i32],
        variants: Vec<Array<'a>>,
    },
}

/// Where each list starts and ends among the items.
#[derive(Clone, Copy, Debug)]
pub enum Bounds<'a> {
    Fixed(usize),
    Offsets(&'a [i32]),
}

/// One item, seen without regard to how it is stored.
#[derive(Clone, Copy)]
pub enum Item<'a> {
    Number(Number),
    Text(&'a [u8]),
    Sequence(Sequence<'a>),
    Null,
}

/// A list, or one row of fields.
#[derive(Clone, Copy)]
pub enum Sequence<'a> {
    Run { items: &'a Array<'a>, start: usize, len: usize },
    Row { fields: &'a [Array<'a>], row: usize },
}

impl Bounds<'_> {
    #[inline(always)]
    pub fn start(self, list: usize) -> usize {
        match self {
            Self::Fixed(size) => list * size,
            Self::Offsets(offsets) => offsets[list] as usize,
        }
    }

    #[inline(always)]
    pub fn range(self, list: usize) -> Range<usize> {
        self.start(list)..self.start(list + 1)
    }
}

impl<'a> Array<'a> {
    pub fn new(len: usize, layout: Layout<'a>) -> Self {
        Self { len, validity: None, layout, logical: Logical::Plain }
    }

    pub fn numbers(data: Data<'a>) -> Self {
        Self::new(data.len(), Layout::Numbers(data))
    }

    pub fn bools(values: &'a [u8]) -> Self {
        Self { logical: Logical::Bool, ..Self::numbers(Data::U8(values)) }
    }

    pub fn dates(millis: &'a [f64]) -> Self {
        Self { logical: Logical::Date, ..Self::numbers(Data::F64(millis)) }
    }

    pub fn from_strings(Strings { bytes, offsets }: Strings<'a>) -> Self {
        Self::new(offsets.len() - 1, Layout::Strings { bytes, offsets })
    }

    pub fn lists(len: usize, bounds: Bounds<'a>, items: Self) -> Self {
        Self::new(len, Layout::Lists { bounds, items: Box::new(items) })
    }

    pub fn tuples(len: usize, fields: Vec<Self>) -> Self {
        Self::new(len, Layout::Fields(fields))
    }

    pub fn records(len: usize, names: impl Into<Arc<[String]>>, fields: Vec<Self>) -> Self {
        Self { logical: Logical::Record(names.into()), ..Self::tuples(len, fields) }
    }

    pub fn with_validity(self, validity: Option<&'a [u8]>) -> Self {
        Self { validity, ..self }
    }

    /// The numbers, booleans or dates of a flat array of them.
    pub fn data(&self) -> Option<Data<'a>> {
        if let Layout::Numbers(data) = self.layout { Some(data) } else { None }
    }

    pub fn is_text(&self) -> bool {
        matches!(self.layout, Layout::Strings { .. })
    }

    pub fn strings(&self) -> Result<Strings<'a>> {
        let Layout::Strings { bytes, offsets } = self.layout else { fail!(Internal, "expected strings") };
        Ok(Strings { bytes, offsets })
    }

    /// The bounds and the items of lists. Complex numbers are none.
    pub fn as_lists(&self) -> Option<(Bounds<'a>, &Self)> {
        match &self.layout {
            Layout::Lists { bounds, items } if self.logical != Logical::Complex => Some((*bounds, items)),
            _ => None,
        }
    }

    /// The fields of records or tuples, and otherwise none.
    pub fn fields(&self) -> &[Self] {
        if let Layout::Fields(fields) = &self.layout { fields } else { &[] }
    }

    /// The names of the fields. Those of a tuple are their positions.
    pub fn names(&self) -> Arc<[String]> {
        match &self.logical {
            Logical::Record(names) => Arc::clone(names),
            _ => (0..self.fields().len()).map(|at| at.to_string()).collect(),
        }
    }

    /// Whether an item is null, by the bitmap or as an item of a mixed array.
    #[inline]
    pub fn is_null(&self, at: usize) -> bool {
        match self.layout {
            Layout::Mixed { .. } => matches!(self.item(at), Item::Null),
            _ => !self.is_valid(at),
        }
    }

    /// Whether there is nothing but nulls.
    pub fn is_blank(&self) -> bool {
        match self.validity {
            Some(bitmap) => !self.is_valid_at_start() && bits::count(bitmap, self.len) == 0,
            None => (0..self.len).all(|at| self.is_null(at)),
        }
    }

    fn is_valid_at_start(&self) -> bool {
        self.len > 0 && self.is_valid(0)
    }

    #[inline(always)]
    pub fn is_valid(&self, at: usize) -> bool {
        bits::is_valid(self.validity, at)
    }

    #[inline]
    pub fn item(&self, at: usize) -> Item<'_> {
        if !self.is_valid(at) {
            return Item::Null;
        }
        match &self.layout {
            Layout::Numbers(data) => Item::Number(data.get(at)),
            Layout::Strings { bytes, offsets } => Item::Text(&bytes[Bounds::Offsets(offsets).range(at)]),
            Layout::Lists { bounds, items } => {
                let range = bounds.range(at);
                Item::Sequence(Sequence::Run { items, start: range.start, len: range.len() })
            }
            Layout::Fields(fields) => Item::Sequence(Sequence::Row { fields, row: at }),
            Layout::Mixed { tags, positions, variants } => match usize::try_from(positions[at]) {
                Ok(position) => variants[usize::from(tags[at])].item(position),
                Err(_) => Item::Null,
            },
        }
    }

    /// Roughly how many bytes the array holds, for sizing tasks.
    pub fn weight(&self) -> usize {
        match &self.layout {
            Layout::Numbers(data) => data.bytes().len(),
            Layout::Strings { offsets, .. } => offsets[self.len].abs_diff(offsets[0]) as usize + 4 * self.len,
            Layout::Lists { bounds, items } => {
                let held = bounds.start(self.len).saturating_sub(bounds.start(0));
                items.weight().div_ceil(items.len.max(1)) * held + self.len
            }
            Layout::Fields(parts) | Layout::Mixed { variants: parts, .. } => {
                parts.iter().map(Self::weight).sum()
            }
        }
    }

    /// Asks for the memory where an item starts.
    #[inline]
    pub fn prefetch(&self, at: usize) {
        match &self.layout {
            Layout::Numbers(data) => simd::prefetch(data.bytes(), at * data.dtype().size()),
            Layout::Strings { bytes, offsets } => simd::prefetch(bytes, offsets[at] as usize),
            Layout::Lists { bounds, items } if !bounds.range(at).is_empty() => {
                items.prefetch(bounds.start(at))
            }
            Layout::Fields(fields) => fields.iter().for_each(|field| field.prefetch(at)),
            Layout::Lists { .. } | Layout::Mixed { .. } => {}
        }
    }
}

impl<'a> Sequence<'a> {
    #[inline]
    pub fn count(self) -> usize {
        match self {
            Self::Run { len, .. } => len,
            Self::Row { fields, .. } => fields.len(),
        }
    }

    #[inline]
    pub fn item(self, at: usize) -> Item<'a> {
        match self {
            Self::Run { items, start, .. } => items.item(start + at),
            Self::Row { fields, row } => fields[at].item(row),
        }
    }

    /// The items as one slice, if they are numbers stored together with no bitmap.
    #[inline]
    pub fn numbers(self) -> Option<Data<'a>> {
        match self {
            Self::Run { items: Array { validity: None, layout: Layout::Numbers(data), .. }, start, len } => {
                Some(data.slice(start..start + len))
            }
            _ => None,
        }
    }
}
