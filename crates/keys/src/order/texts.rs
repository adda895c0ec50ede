//! Orders strings that are too long for a word.

use deckle_array::{Arena, Array, Data, Heap, Id, Layout, Strings, with_ids};
use deckle_runtime::{Result, parallel};

use super::{invert, sorted};
use crate::words::{Plan, Purpose};

/// With fewer strings than this, comparing them costs less than ranking them.
const RANKED_FROM: usize = 1 << 9;

/// The rank of each string among the distinct ones. Nulls stay.
fn ranks<'a>(strings: &Array<'a>, heap: &'a dyn Heap) -> Result<Array<'a>> {
    let arena = Arena::default();
    let groups = crate::group(strings, &arena)?;
    let distinct = strings.take(groups.first, &arena)?;
    let order =
        sorted(&distinct, &Plan::new(&distinct, Purpose::Order { descending: false })?, false, &arena)?;
    let (ranks, out) = (invert(order, &arena)?, heap.zeroed::<i32>(strings.len)?);
    with_ids!(groups.ids, ids => parallel::fill(out, |row| ranks[ids[row].index()])?);
    Ok(Array::numbers(Data::I32(out)).with_validity(strings.validity))
}

/// Whether a sample of some strings has repeats, as it does if each string comes several times.
fn repeats(strings: Strings<'_>, len: usize) -> bool {
    let count = 4 * len.isqrt();
    let sample: std::collections::HashSet<_> = (0..count).map(|at| strings.get(at * len / count)).collect();
    count - sample.len() > 24
}

/// Keys that sort as some others do, with ranks in place of their strings, if that is likely to be quicker.
pub fn ranked<'a>(keys: &Array<'a>, heap: &'a dyn Heap) -> Result<Option<Array<'a>>> {
    Ok(match &keys.layout {
        _ if keys.len < RANKED_FROM => None,
        Layout::Strings { .. } if repeats(keys.strings()?, keys.len) => Some(ranks(keys, heap)?),
        Layout::Fields(fields) if keys.validity.is_none() && fields.iter().any(Array::is_text) => {
            let field =
                |field: &Array<'a>| if field.is_text() { ranks(field, heap) } else { Ok(field.clone()) };
            Some(Array::tuples(keys.len, fields.iter().map(field).collect::<Result<_>>()?))
        }
        _ => None,
    })
}

/// Sorts some ascending rows by their strings. Eight bytes past those that all share decide most comparisons.
pub fn sort_tie(strings: Strings<'_>, rows: &mut [i32], descending: bool) {
    let text = |row: i32| strings.get(row as usize);
    let first = text(rows[0]);
    let shared = rows.iter().fold(first.len(), |len, &row| {
        first[..len].iter().zip(text(row)).take_while(|(a, b)| a == b).count()
    });
    let keyed = |&row: &i32| {
        let (rest, mut word) = (&text(row)[shared..], [0; 8]);
        word.iter_mut().zip(rest).for_each(|(out, byte)| *out = *byte);
        (u64::from_be_bytes(word), row)
    };
    let mut keyed: Vec<_> = rows.iter().map(keyed).collect();
    keyed.sort_unstable_by(|a, b| {
        let order = a.0.cmp(&b.0).then_with(|| text(a.1).cmp(text(b.1)));
        if descending { order.reverse() } else { order }.then(a.1.cmp(&b.1))
    });
    rows.iter_mut().zip(keyed).for_each(|(row, keyed)| *row = keyed.1);
}
