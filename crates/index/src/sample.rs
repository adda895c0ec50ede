//! The rows that stand for all the keys when a query's shape and kinds are checked.

use std::collections::HashMap;

use deckle_array::{Array, Bounds, Layout};

/// Numbers each place in a key: a part of the layout, reached from another place by a position.
type Places = HashMap<(usize, usize, *const ()), usize>;

fn is_mixed(array: &Array<'_>) -> bool {
    match &array.layout {
        Layout::Mixed { .. } => true,
        Layout::Lists { items, .. } => is_mixed(items),
        _ => array.fields().iter().any(is_mixed),
    }
}

/// Adds the places at which an item has a value.
fn visit(array: &Array<'_>, at: usize, (parent, position): (usize, usize), places: &mut Places) {
    if array.is_null(at) {
        return;
    }
    let next = places.len() + 1;
    let place = *places.entry((parent, position, std::ptr::from_ref(array).cast())).or_insert(next);
    match &array.layout {
        Layout::Mixed { tags, positions, variants } => {
            visit(&variants[usize::from(tags[at])], positions[at] as usize, (place, 0), places)
        }
        Layout::Lists { bounds, items } => bounds
            .range(at)
            .enumerate()
            .for_each(|(position, item)| visit(items, item, (place, position), places)),
        _ => array.fields().iter().for_each(|field| visit(field, at, (place, 0), places)),
    }
}

/// The first item that has a value in each part of the layout. In mixed lists, each position is a part.
fn firsts(array: &Array<'_>) -> Vec<usize> {
    let own = (0..array.len).find(|&at| !array.is_null(at));
    let inner: Vec<usize> = match &array.layout {
        Layout::Fields(fields) => fields.iter().flat_map(firsts).collect(),
        _ if is_mixed(array) => {
            let mut places = Places::new();
            let is_new = |&at: &usize| {
                let before = places.len();
                visit(array, at, (0, 0), &mut places);
                places.len() > before
            };
            (0..array.len).filter(is_new).collect()
        }
        Layout::Lists { bounds, items } => {
            let owner = |item: usize| match *bounds {
                Bounds::Fixed(size) => item / size,
                Bounds::Offsets(offsets) => offsets.partition_point(|&start| start as usize <= item) - 1,
            };
            firsts(items).into_iter().map(owner).collect()
        }
        _ => Vec::new(),
    };
    own.into_iter().chain(inner).collect()
}

/// The first row, and those that show a kind of value where no earlier one has. The lists start at offset 0.
pub fn rows(keys: &Array<'_>) -> Vec<i32> {
    let mut rows: Vec<i32> = (0..keys.len.min(1)).chain(firsts(keys)).map(|row| row as i32).collect();
    rows.sort_unstable();
    rows.dedup();
    rows
}
