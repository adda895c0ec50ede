//! Gathers parsed values into columns.

use std::collections::HashMap;

use deckle_array::{Array, Bounds, Element, Heap, Layout, Texts};
use deckle_runtime::Result;

#[derive(Clone, Copy, PartialEq)]
pub enum Tag {
    Float,
    Int,
    Uint,
    Bool,
    Text,
    List,
    Record,
    Null,
}

/// All the values at one place in the items: each kind has its own buffer, and tags give their order.
#[derive(Default)]
pub struct Level {
    pub tags: Vec<Tag>,
    pub floats: Vec<f64>,
    pub ints: Vec<i64>,
    pub uints: Vec<u64>,
    pub bools: Vec<u8>,
    pub texts: Texts,
    pub list_ends: Vec<i32>,
    pub items: Option<Box<Level>>,
    pub records: Records,
}

#[derive(Default)]
pub struct Records {
    pub len: usize,
    pub fields: Vec<(Vec<u8>, Level)>,
    places: HashMap<Vec<u8>, usize>,
    /// For each field, the record that first had it.
    firsts: Vec<usize>,
}

impl Records {
    /// The place of a field, which is added if it is new. It is most often at `likely`.
    #[inline]
    pub fn place(&mut self, name: &[u8], likely: usize) -> usize {
        if self.fields.get(likely).is_some_and(|field| field.0 == name) {
            return likely;
        }
        self.places.get(name).copied().unwrap_or_else(|| {
            self.places.insert(name.to_vec(), self.fields.len());
            self.fields.push((name.to_vec(), Level::default()));
            self.firsts.push(self.len);
            self.fields.len() - 1
        })
    }

    fn pop(&mut self) {
        self.len -= 1;
        while self.firsts.pop_if(|first| *first == self.len).is_some() {
            self.fields.pop().map(|(name, _)| self.places.remove(&name));
        }
        for (_, field) in self.fields.iter_mut().filter(|(_, field)| field.tags.len() > self.len) {
            field.pop();
        }
    }
}

fn numbers<'h, T: Element>(values: &[T], heap: &'h dyn Heap) -> Result<Array<'h>> {
    Ok(Array::numbers(T::data(heap.copy(values)?)))
}

impl Level {
    /// Takes the last value back, and leaves no trace of it.
    pub fn pop(&mut self) {
        match self.tags.pop() {
            Some(Tag::Float) => drop(self.floats.pop()),
            Some(Tag::Int) => drop(self.ints.pop()),
            Some(Tag::Uint) => drop(self.uints.pop()),
            Some(Tag::Bool) => drop(self.bools.pop()),
            Some(Tag::Text) => self.texts.truncate(self.texts.count() - 1),
            Some(Tag::List) => {
                self.list_ends.pop();
                let kept = self.list_ends.last().map_or(0, |&end| end as usize);
                while let Some(items) = self.items.as_mut().filter(|items| items.tags.len() > kept) {
                    items.pop();
                }
            }
            Some(Tag::Record) => self.records.pop(),
            Some(Tag::Null) | None => {}
        }
    }

    fn variant<'h>(&mut self, tag: Tag, heap: &'h dyn Heap) -> Result<Array<'h>> {
        Ok(match tag {
            Tag::Float | Tag::Null => numbers(&self.floats, heap)?,
            Tag::Int => numbers(&self.ints, heap)?,
            Tag::Uint => numbers(&self.uints, heap)?,
            Tag::Bool => Array::bools(heap.copy(&self.bools)?),
            Tag::Text => self.texts.to_array(heap)?,
            Tag::List => {
                let offsets = heap.zeroed::<i32>(self.list_ends.len() + 1)?;
                offsets[1..].copy_from_slice(&self.list_ends);
                let items = self.items.take().unwrap_or_default().finish(heap)?;
                Array::lists(self.list_ends.len(), Bounds::Offsets(offsets), items)
            }
            Tag::Record => {
                let (len, fields) = (self.records.len, &mut self.records.fields);
                let names: Vec<String> =
                    fields.iter().map(|it| String::from_utf8_lossy(&it.0).into()).collect();
                let members = fields.drain(..).map(|(_, mut level)| {
                    level.tags.resize(len, Tag::Null);
                    level.finish(heap)
                });
                Array::records(len, names, members.collect::<Result<_>>()?)
            }
        })
    }

    /// The values as an array. With several kinds, it is a mixed one.
    pub fn finish(mut self, heap: &dyn Heap) -> Result<Array<'_>> {
        let len = self.tags.len();
        let first = self.tags.first().copied().unwrap_or(Tag::Float);
        if first != Tag::Null && self.tags.iter().all(|&tag| tag == first) {
            return self.variant(first, heap);
        }
        let (tags, positions) = (heap.zeroed::<u8>(len)?, heap.zeroed::<i32>(len)?);
        let mut seen: Vec<(Tag, i32)> = Vec::new();
        for (at, &tag) in self.tags.iter().enumerate() {
            if tag == Tag::Null {
                positions[at] = -1;
                continue;
            }
            let place = seen.iter().position(|it| it.0 == tag).unwrap_or_else(|| {
                seen.push((tag, 0));
                seen.len() - 1
            });
            (tags[at], positions[at]) = (place as u8, seen[place].1);
            seen[place].1 += 1;
        }
        let mut variants =
            seen.into_iter().map(|(tag, _)| self.variant(tag, heap)).collect::<Result<Vec<_>>>()?;
        match variants.len() {
            1 => variants.swap_remove(0).take(positions, heap),
            _ => Array::new(len, Layout::Mixed { tags, positions, variants }).unmixed(heap),
        }
    }
}
