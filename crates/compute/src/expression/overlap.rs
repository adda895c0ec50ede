//! Keeps an `out` that shares memory with an input from changing what is still to be read.

use std::ops::Range;

use bytemuck::{Pod, cast_slice};
use deckle_array::{Bounds, Data, DataMut, Heap, convert};
use deckle_runtime::{Result, fail};

use super::job::{Job, Target, Values};
use super::walk::Walk;

fn addresses(bytes: &[u8]) -> Range<usize> {
    bytes.as_ptr().addr()..bytes.as_ptr().addr() + bytes.len()
}

/// Replaces values by a copy if any of them lie at the written addresses.
fn protect<'a, T: Pod>(values: &mut &'a [T], written: &Range<usize>, spare: &'a dyn Heap) -> Result<()> {
    let bytes: &[u8] = cast_slice(values);
    let read = addresses(bytes);
    if !bytes.is_empty() && read.start < written.end && written.start < read.end {
        let copy =
            &mut bytemuck::cast_slice_mut(spare.zeroed::<u64>(bytes.len().div_ceil(8))?)[..bytes.len()];
        convert::assign(Data::U8(bytes), DataMut::U8(copy))?;
        *values = cast_slice(copy);
    }
    Ok(())
}

impl Walk {
    /// Makes positions count from the first one that is reached, and gives the range that was cut to.
    fn narrow(&mut self, reach: Range<usize>, width: usize) -> Range<usize> {
        if let Self::Strided { offset, .. } = self {
            *offset -= reach.start;
        }
        reach.start * width..reach.end * width
    }
}

impl<'a> Job<'a> {
    /// Gives the range of `memory`, the buffer of `target`, that the result is written to. Afterwards the
    /// job borrows none of that range: an operand that is the target is read through it, and any other
    /// that overlaps it is copied to `spare`.
    pub fn release(
        &mut self,
        target: &mut Target<'a>,
        memory: &[u8],
        spare: &'a dyn Heap,
    ) -> Result<Range<usize>> {
        if self.frame.size() == 0 {
            return Ok(0..0);
        }
        let reach = target.walk.reach(&self.frame);
        let range = target.walk.narrow(reach, target.ty.width());
        let Some(written) = memory.get(range.clone()).map(addresses) else {
            fail!(Shape, "out reaches outside its buffer");
        };
        for operand in &mut self.operands {
            match &mut operand.values {
                Values::Bytes(bytes) => {
                    let width = operand.ty.width();
                    if !operand.is_scalar {
                        let mut reach = operand.walk.reach(&self.frame);
                        // A bitmap shares the walk, and cannot be cut at any bit.
                        reach.start = if operand.validity.is_some() { 0 } else { reach.start };
                        let Some(reached) = bytes.get(operand.walk.narrow(reach, width)) else {
                            fail!(Shape, "an operand reaches outside its buffer");
                        };
                        *bytes = reached;
                    }
                    let is_same =
                        !operand.is_scalar && width == target.ty.width() && operand.walk == target.walk;
                    if is_same && addresses(bytes) == written {
                        operand.values = Values::InTarget;
                    } else {
                        protect(bytes, &written, spare)?;
                    }
                }
                Values::Texts { bytes, offsets } => {
                    protect(bytes, &written, spare)?;
                    protect(offsets, &written, spare)?;
                }
                Values::Number(_) | Values::InTarget => {}
            }
        }
        let bitmaps = self.operands.iter_mut().map(|operand| &mut operand.validity);
        for bitmap in bitmaps.chain([&mut target.validity]).flatten() {
            protect(bitmap, &written, spare)?;
        }
        for (_, bounds) in &mut self.frame.levels {
            if let Bounds::Offsets(offsets) = bounds {
                protect(offsets, &written, spare)?;
            }
        }
        Ok(range)
    }
}
