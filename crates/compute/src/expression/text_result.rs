//! Gathers a result that is strings, whose size is not known until it has been computed.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::{cast_slice, cast_slice_mut};
use deckle_array::{Heap, Strings, spans};
use deckle_runtime::{MAX_ROWS, Result, Scratch, fail, parallel};

use super::graph::Id;
use super::job::Job;
use super::lower::Lowering;
use super::references::{NO_TEXT, Sources};
use super::run::Pass;

/// The mask of the lanes that are not null, and its bitmap.
type Validity<'t> = Option<(Id, &'t mut [u8])>;

/// The strings of one task.
#[derive(Default)]
struct Part {
    bytes: Scratch<u8>,
    size: usize,
    count: usize,
}

impl Part {
    /// Adds the strings of a block, and writes where each ends. `total` counts the bytes of all the tasks.
    fn add(
        &mut self,
        sources: Sources<'_>,
        references: &[u64],
        ends: &mut [i32],
        total: &AtomicU64,
    ) -> Result<()> {
        let (lanes, start) = (sources.lanes(references), self.size);
        lanes.map(ends, |_, range| range.len() as i32);
        for end in &mut *ends {
            self.size += *end as usize;
            *end = self.size as i32;
        }
        let added = (self.size - start) as u64;
        if total.fetch_add(added, Relaxed) + added > MAX_ROWS as u64 {
            fail!(Limit, "the result would have more bytes than the limit of {MAX_ROWS}");
        }
        self.count += ends.len();
        self.bytes.reserve(self.size)?;
        let mut rest = &mut self.bytes[start..self.size];
        match lanes.run() {
            Some((bytes, _)) => rest.copy_from_slice(bytes),
            None => {
                // Nulls and branches leave stretches of neighbours, each of which is one copy.
                for stretch in references.chunk_by(|&a, &b| a != NO_TEXT && b == a + 1) {
                    let (bytes, first) = sources.span(stretch[0]);
                    let text = &bytes[first.start..sources.span(stretch[stretch.len() - 1]).1.end];
                    rest.split_off_mut(..text.len()).expect("it was measured").copy_from_slice(text);
                }
            }
        }
        Ok(())
    }
}

impl Job<'_> {
    /// The strings that a node refers to.
    pub(super) fn texts<'h>(
        &self,
        lowering: &Lowering<'_>,
        node: Id,
        validity: Validity<'_>,
        heap: &'h dyn Heap,
    ) -> Result<Strings<'h>> {
        if lowering.graph.makes_texts() {
            return self.made_texts(lowering, node, validity, heap);
        }
        // References to operands outlast their blocks, so each string is copied only once.
        let len = self.frame.size();
        let mut references = Scratch::<u64>::zeroed(len)?;
        let mut pass = Pass::storing(node, cast_slice_mut(&mut references), 8);
        (pass.validity, pass.is_checked) = (validity.map(|(id, bitmap)| (id, &mut *bitmap)), true);
        self.pass(lowering, pass)?;
        let (references, sources) = (&*references, Sources { operands: &self.operands, made: &[] });
        let text = |at: usize| sources.get(references[at]);
        let offsets = spans::from_lengths(len, "bytes", heap, |at| text(at).len())?;
        let bytes = heap.unfilled::<u8>(offsets[len] as usize)?;
        spans::fill(offsets, bytes, |at, within, piece| piece.copy_from_slice(&text(at)[within]))?;
        Ok(Strings { bytes, offsets })
    }

    fn made_texts<'h>(
        &self,
        lowering: &Lowering<'_>,
        node: Id,
        validity: Validity<'_>,
        heap: &'h dyn Heap,
    ) -> Result<Strings<'h>> {
        let (offsets, total) = (heap.zeroed::<i32>(self.frame.size() + 1)?, AtomicU64::new(0));
        let mut pass = Pass::lending(cast_slice_mut(&mut offsets[1..]), 4);
        (pass.validity, pass.is_checked) = (validity.map(|(id, bitmap)| (id, &mut *bitmap)), true);
        let parts = self.pass_with(lowering, pass, Some(node), |part: &mut Part, sources, lanes, ends| {
            part.add(sources, cast_slice(lanes), cast_slice_mut(ends), &total)
        })?;
        let bytes = heap.unfilled::<u8>(total.into_inner() as usize)?;
        let (mut bytes_left, mut ends_left, mut size) = (&mut *bytes, &mut offsets[1..], 0);
        let tasks = parts.into_iter().map(|part| {
            let place = bytes_left.split_off_mut(..part.size).expect("it was counted");
            let ends = ends_left.split_off_mut(..part.count).expect("it was counted");
            size += part.size;
            ((size - part.size) as i32, part, place, ends)
        });
        parallel::each(tasks, |(base, part, place, ends)| {
            place.copy_from_slice(&part.bytes[..part.size]);
            ends.iter_mut().for_each(|end| *end += base);
        })?;
        Ok(Strings { bytes, offsets })
    }
}
