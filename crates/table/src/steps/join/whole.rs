//! Joins a left table that is all at hand, where no row has more than one partner.

use deckle_array::{Arena, Data, Owned, bits, take};
use deckle_runtime::{Result, simd};

use crate::batch::{Batch, Live, Slot};
use crate::flow::Flow;
use crate::held::{Held, joined, pieces};
use crate::keys::{Matcher, int32s};
use crate::request::How;

/// `left` and `right` are the columns to pass on, and `echoed` gets the partners themselves.
/// `None` leaves the join to be done a batch at a time.
pub fn join(
    batches: &[Batch],
    left: &Live,
    matcher: &Matcher,
    held: &Held,
    (right, echoed): (&Live, Option<Slot>),
    how: How,
) -> Result<Option<Flow>> {
    let table = joined(batches)?;
    let Some(mut partners) = matcher.only_partners(&table, matches!(how, How::Semi | How::Anti))? else {
        return Ok(None);
    };
    let mut table = table.only(left);
    if how != How::Left {
        let (arena, found) = (Arena::default(), int32s(&partners));
        let is_kept = move |partner: i32| u8::from((partner < 0) == (how == How::Anti));
        let bitmap =
            bits::from_blocks(table.len, &arena, |start, flags| simd::map(&found[start..], flags, is_kept))?;
        table = table.take(bits::positions(bitmap, table.len, &arena)?)?;
        partners = Owned::build(|heap| {
            take::kept(Data::I32(found), bitmap, heap).map(deckle_array::Array::numbers)
        })?;
    }
    for &slot in right {
        table.set(slot, held.column(slot)?.take(int32s(&partners))?);
    }
    echoed.into_iter().for_each(|slot| table.set(slot, partners.clone().into()));
    Ok(Some(Flow::of(pieces(table))))
}
