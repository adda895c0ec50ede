//! An array with what a file must know besides its buffers: the names of fields, and what numbers mean.

use deckle_array::{Array, Bounds, Data, Element, Heap, Layout, bits};
use deckle_runtime::{Result, check_rows, fail, parallel};

pub struct Tree<'a> {
    pub len: usize,
    pub validity: Option<&'a [u8]>,
    pub node: Node<'a>,
}

pub enum Node<'a> {
    Numbers(Data<'a>),
    Bools(&'a [u8]),
    /// Milliseconds since 1970.
    Dates(&'a [f64]),
    Strings(Strings<'a>),
    Lists(Bounds<'a>, Box<Tree<'a>>),
    Fields(Vec<(String, Tree<'a>)>),
    /// Item `i` is `variants[tags[i]]` at `positions[i]`, or null if that is -1.
    Mixed {
        tags: &'a [u8],
        positions: &'a [i32],
        variants: Vec<Tree<'a>>,
    },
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

impl<'a> Tree<'a> {
    pub fn new(len: usize, node: Node<'a>) -> Self {
        Self { len, validity: None, node }
    }

    #[inline(always)]
    pub fn is_valid(&self, at: usize) -> bool {
        bits::is_valid(self.validity, at)
    }

    /// An array with its labels, depth first: the dtype of each run of numbers, and the name of each field.
    pub fn labelled(array: Array<'a>, labels: &mut dyn Iterator<Item = String>) -> Self {
        let node = match array.layout {
            Layout::Numbers(data) => match (labels.next().as_deref(), data) {
                (Some("bool"), Data::U8(values)) => Node::Bools(values),
                (Some("date"), Data::F64(values)) => Node::Dates(values),
                _ => Node::Numbers(data),
            },
            Layout::Strings { bytes, offsets } => Node::Strings(Strings { bytes, offsets }),
            Layout::Lists { bounds, items } => Node::Lists(bounds, Self::labelled(*items, labels).into()),
            Layout::Fields(fields) => Node::Fields(
                fields
                    .into_iter()
                    .map(|field| (labels.next().unwrap_or_default(), Self::labelled(field, labels)))
                    .collect(),
            ),
            Layout::Mixed { tags, positions, variants } => {
                let variants = variants.into_iter().map(|variant| Self::labelled(variant, labels)).collect();
                Node::Mixed { tags, positions, variants }
            }
        };
        Self { len: array.len, validity: array.validity, node }
    }

    pub fn fields(&self) -> Result<&[(String, Self)]> {
        let Node::Fields(fields) = &self.node else { fail!(Internal, "expected a table") };
        Ok(fields)
    }

    pub fn strings(&self) -> Result<Strings<'a>> {
        let Node::Strings(strings) = self.node else { fail!(Internal, "expected strings") };
        Ok(strings)
    }
}

/// A copy of some values, where results live.
pub(crate) fn copied<'h, T: Element>(values: &[T], heap: &'h dyn Heap) -> Result<&'h [T]> {
    let copy = heap.zeroed(values.len())?;
    copy.copy_from_slice(values);
    Ok(copy)
}

/// Runs of bytes end to end, where results live.
pub(crate) fn joined<'h>(parts: &[Vec<u8>], heap: &'h dyn Heap) -> Result<&'h [u8]> {
    let out = heap.zeroed(parts.iter().map(Vec::len).sum())?;
    let places = parallel::split(out, parts.iter().map(Vec::len));
    places.zip(parts).for_each(|(place, part)| place.copy_from_slice(part));
    Ok(out)
}

/// Strings as one task gathers them.
#[derive(Default)]
pub(crate) struct Texts {
    pub bytes: Vec<u8>,
    pub ends: Vec<u32>,
}

impl Texts {
    /// Ends the string whose bytes were just added.
    #[inline(always)]
    pub fn close(&mut self) {
        self.ends.push(self.bytes.len() as u32);
    }

    pub fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        self.bytes.truncate(self.ends.last().map_or(0, |&end| end as usize));
    }

    /// The strings of several tasks as one array.
    pub fn join<'h>(parts: &[&Self], heap: &'h dyn Heap) -> Result<Strings<'h>> {
        let size = check_rows(parts.iter().map(|part| part.bytes.len() as u64).sum(), "bytes of text")?;
        let bytes = heap.zeroed::<u8>(size)?;
        let offsets = heap.zeroed::<i32>(parts.iter().map(|part| part.ends.len()).sum::<usize>() + 1)?;
        let places = parallel::split(bytes, parts.iter().map(|part| part.bytes.len()))
            .zip(parallel::split(&mut offsets[1..], parts.iter().map(|part| part.ends.len())));
        let mut base = 0;
        let tasks = parts.iter().zip(places).map(|(part, place)| {
            base += part.bytes.len() as u32;
            (part, place, base - part.bytes.len() as u32)
        });
        parallel::each(tasks, |(part, (bytes, offsets), base)| {
            bytes.copy_from_slice(&part.bytes);
            offsets.iter_mut().zip(&part.ends).for_each(|(offset, &end)| *offset = (base + end) as i32);
        })?;
        Ok(Strings { bytes, offsets })
    }
}
