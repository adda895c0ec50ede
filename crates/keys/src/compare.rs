//! The order and equality of keys, whatever their layouts.

use std::cmp::Ordering;
use std::ops::Range;

use deckle_array::Bounds::Fixed;
use deckle_array::{Array, Element, Item, Layout, Number, Sequence, with_data};

/// Numbers, strings, sequences, then null. `descending` reverses each kind, but NaN stays last in its own.
#[inline]
pub fn compare(a: Item<'_>, b: Item<'_>, descending: bool) -> Ordering {
    match (a, b) {
        (Item::Number(a), Item::Number(b)) => numbers(a, b, descending),
        (Item::Text(a), Item::Text(b)) => directed(a.cmp(b), descending),
        (Item::Sequence(a), Item::Sequence(b)) => sequences(a, b, descending),
        _ => rank(a).cmp(&rank(b)),
    }
}

fn rank(item: Item<'_>) -> u8 {
    match item {
        Item::Number(_) => 0,
        Item::Text(_) => 1,
        Item::Sequence(_) => 2,
        Item::Null => 3,
    }
}

#[inline(always)]
fn directed(order: Ordering, descending: bool) -> Ordering {
    if descending { order.reverse() } else { order }
}

#[inline(always)]
fn numbers(a: Number, b: Number, descending: bool) -> Ordering {
    directed(a.compare(b), descending && !a.is_nan() && !b.is_nan())
}

fn sequences(a: Sequence<'_>, b: Sequence<'_>, descending: bool) -> Ordering {
    let runs = a.numbers().zip(b.numbers());
    let typed =
        runs.and_then(|(a, b)| with_data!(Data, a, a => Some(slices(a, Element::slice(b)?, descending))));
    let common = typed.unwrap_or_else(|| {
        let mut orders = (0..a.count().min(b.count())).map(|at| compare(a.item(at), b.item(at), descending));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    });
    common.then(directed(a.count().cmp(&b.count()), descending))
}

fn slices<T: Element>(a: &[T], b: &[T], descending: bool) -> Ordering {
    let unequal = a.iter().zip(b).filter(|(a, b)| a != b);
    let mut orders = unequal.map(|(a, b)| numbers(a.number(), b.number(), descending));
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// Whether key `i` of `a` equals key `j` of `b`. Keys are expected to match, so equal bytes are tried first.
#[inline]
pub fn equal(a: &Array<'_>, i: usize, b: &Array<'_>, j: usize) -> bool {
    same_bytes(a, i..i + 1, b, j..j + 1) || compare(a.item(i), b.item(j), false).is_eq()
}

/// Whether two runs of items are stored alike. False proves nothing.
fn same_bytes(a: &Array<'_>, i: Range<usize>, b: &Array<'_>, j: Range<usize>) -> bool {
    if a.validity.is_some() || b.validity.is_some() || i.len() != j.len() {
        return false;
    }
    match (&a.layout, &b.layout) {
        (Layout::Numbers(a), Layout::Numbers(b)) => {
            a.dtype() == b.dtype() && a.slice(i).bytes() == b.slice(j).bytes()
        }
        (Layout::Lists { bounds: x, items: a }, Layout::Lists { bounds: y, items: b }) => {
            (i.len() == 1 || matches!((x, y), (Fixed(x), Fixed(y)) if x == y))
                && same_bytes(a, x.start(i.start)..x.start(i.end), b, y.start(j.start)..y.start(j.end))
        }
        _ => false,
    }
}

/// Whether a key is null, or holds one at any depth.
pub fn holds_null(item: Item<'_>) -> bool {
    match item {
        Item::Sequence(items) => {
            items.numbers().is_none() && (0..items.count()).any(|at| holds_null(items.item(at)))
        }
        other => matches!(other, Item::Null),
    }
}

/// Whether the layout has room for a null.
pub fn is_nullable(array: &Array<'_>) -> bool {
    array.validity.is_some()
        || match &array.layout {
            Layout::Numbers(_) | Layout::Strings { .. } => false,
            Layout::Lists { items, .. } => is_nullable(items),
            Layout::Fields(fields) => fields.iter().any(is_nullable),
            Layout::Mixed { .. } => true,
        }
}
