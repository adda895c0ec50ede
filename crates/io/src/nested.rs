//! The items of a column of lists, and the fields of one of structs. Both keep the types that only Arrow has.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array as _, ArrayRef, FixedSizeListArray, GenericListArray, OffsetSizeTrait, make_array};
use arrow_buffer::NullBuffer;
use arrow_schema::{DataType, Field, FieldRef};
use deckle_array::{Array, Bounds, Heap, Layout, Owned, bits};
use deckle_runtime::Result;

use crate::arrow::stored::column_of;
use crate::{Column, names};

/// What became of looking for a field.
enum Reached<T> {
    Found(T),
    /// The names that are there instead. There are none where the values are no structs.
    Missing(Vec<String>),
}

impl<T> Reached<T> {
    fn then<U>(self, change: impl FnOnce(T) -> Result<U>) -> Result<Reached<U>> {
        match self {
            Self::Found(found) => change(found).map(Reached::Found),
            Self::Missing(names) => Ok(Reached::Missing(names)),
        }
    }
}

fn position(known: Vec<String>, name: &str, is_loose: bool) -> Result<Reached<usize>> {
    let finder = names::Finder::new(&known);
    let found = if is_loose { finder.get(name)? } else { finder.exactly(name) };
    Ok(found.map_or(Reached::Missing(known), Reached::Found))
}

fn item_field(old: &FieldRef, items: &ArrayRef) -> FieldRef {
    Arc::new(Field::new(old.name(), items.data_type().clone(), true))
}

fn field_of_lists<O: OffsetSizeTrait>(
    lists: &GenericListArray<O>,
    old: &FieldRef,
    name: &str,
    is_loose: bool,
) -> Result<Reached<ArrayRef>> {
    stored_field(lists.values(), name, is_loose)?.then(|items| {
        Ok(Arc::new(GenericListArray::new(
            item_field(old, &items),
            lists.offsets().clone(),
            items,
            lists.nulls().cloned(),
        )) as _)
    })
}

fn stored_field(array: &ArrayRef, name: &str, is_loose: bool) -> Result<Reached<ArrayRef>> {
    match array.data_type() {
        DataType::Struct(fields) => {
            position(fields.iter().map(|it| it.name().clone()).collect(), name, is_loose)?.then(|at| {
                let field = array.as_struct().column(at);
                if array.null_count() == 0 || field.data_type().is_null() {
                    return Ok(Arc::clone(field));
                }
                let data = field
                    .to_data()
                    .into_builder()
                    .nulls(NullBuffer::union(array.nulls(), field.nulls()))
                    .build();
                data.map(make_array).map_err(|cause| {
                    deckle_runtime::error!(Type, "the field cannot be null where its struct is: {cause}")
                })
            })
        }
        DataType::List(old) => field_of_lists(array.as_list::<i32>(), old, name, is_loose),
        DataType::LargeList(old) => field_of_lists(array.as_list::<i64>(), old, name, is_loose),
        DataType::FixedSizeList(old, size) => {
            stored_field(array.as_fixed_size_list().values(), name, is_loose)?.then(|items| {
                Ok(Arc::new(FixedSizeListArray::new(
                    item_field(old, &items),
                    *size,
                    items,
                    array.nulls().cloned(),
                )) as _)
            })
        }
        _ => Ok(Reached::Missing(Vec::new())),
    }
}

/// A field that is not there is null, and `missing` is told the names that are.
fn field_of<'h>(
    array: &Array<'h>,
    name: &str,
    is_loose: bool,
    missing: &mut Option<Vec<String>>,
    heap: &'h dyn Heap,
) -> Result<Array<'h>> {
    if let Some((bounds, items)) = array.as_lists() {
        return Ok(Array::lists(array.len, bounds, field_of(items, name, is_loose, missing, heap)?)
            .with_validity(array.validity));
    }
    if let Layout::Mixed { tags, positions, variants } = &array.layout {
        let mut lacking = vec![None; variants.len()];
        let own = variants
            .iter()
            .zip(&mut lacking)
            .map(|(it, missing)| field_of(it, name, is_loose, missing, heap))
            .collect::<Result<Vec<_>>>()?;
        *missing = lacking.into_iter().collect::<Option<Vec<_>>>().map(|names| names.concat());
        let starts: Vec<_> =
            own.iter().scan(0, |sum, it| Some(std::mem::replace(sum, *sum + it.len as i32))).collect();
        let rows = heap.collect(array.len, |row| {
            if positions[row] < 0 { -1 } else { starts[usize::from(tags[row])] + positions[row] }
        })?;
        return deckle_array::concatenate(&own.iter().collect::<Vec<_>>(), heap)?.take(rows, heap);
    }
    match position(array.names().to_vec(), name, is_loose)? {
        Reached::Missing(names) => {
            *missing = Some(names);
            Array::nulls(array.len, heap)
        }
        Reached::Found(at) if array.validity.is_none() => Ok(array.fields()[at].clone()),
        Reached::Found(at) if matches!(array.fields()[at].layout, Layout::Mixed { .. }) => array.fields()[at]
            .take(heap.collect(array.len, |row| if array.is_valid(row) { row as i32 } else { -1 })?, heap),
        Reached::Found(at) => {
            let field = &array.fields()[at];
            Ok(field.clone().with_validity(Some(bits::collect(array.len, heap, |row| {
                array.is_valid(row) && field.is_valid(row)
            })?)))
        }
    }
}

/// The items of a column, and the range of them that each row has.
pub struct Items {
    pub items: Column,
    /// A null list has none.
    pub spans: Vec<(i32, i32)>,
}

impl Column {
    /// A field of structs, or of lists of them. Where there is none it is null, and comes with the names that there are.
    pub fn field(&self, name: &str, is_loose: bool) -> Result<(Self, Option<Vec<String>>)> {
        if let Self::Stored(array) = self {
            return match stored_field(array, name, is_loose)? {
                Reached::Found(field) => Ok((column_of(field, false)?, None)),
                Reached::Missing(names) => Ok((Owned::nulls(array.len())?.into(), Some(names))),
            };
        }
        let mut missing = None;
        let field =
            self.values()?.derive(|values, heap| field_of(values, name, is_loose, &mut missing, heap))?;
        Ok((field.into(), missing))
    }

    /// `None` unless it holds lists, or nothing but nulls.
    pub fn items(&self) -> Result<Option<Items>> {
        let spans = |is_valid: &dyn Fn(usize) -> bool, start: &dyn Fn(usize) -> usize| {
            (0..self.rows())
                .map(|row| if is_valid(row) { (start(row) as i32, start(row + 1) as i32) } else { (0, 0) })
                .collect()
        };
        if let Self::Stored(array) = self {
            let is_valid = &|row| array.is_valid(row);
            let own = match *array.data_type() {
                DataType::List(_) => Some(array.as_list::<i32>())
                    .map(|it| (it.values(), spans(is_valid, &|row| it.offsets()[row] as usize))),
                DataType::LargeList(_) => Some(array.as_list::<i64>())
                    .map(|it| (it.values(), spans(is_valid, &|row| it.offsets()[row] as usize))),
                DataType::FixedSizeList(_, size) => {
                    Some((array.as_fixed_size_list().values(), spans(is_valid, &|row| row * size as usize)))
                }
                _ => None,
            };
            if let Some((items, spans)) = own {
                return Ok(Some(Items { items: column_of(Arc::clone(items), false)?, spans }));
            }
        }
        let values = self.values()?.derive(|values, heap| values.unmixed(heap))?;
        let bounds = match values.get().as_lists() {
            Some((bounds, _)) => bounds,
            None if values.get().is_blank() => Bounds::Fixed(0),
            None => return Ok(None),
        };
        let items = values.derive(|values, heap| {
            values.as_lists().map_or_else(|| Array::nulls(0, heap), |it| Ok(it.1.clone()))
        })?;
        Ok(Some(Items {
            items: items.into(),
            spans: spans(&|row| values.get().is_valid(row), &|row| bounds.start(row)),
        }))
    }
}
