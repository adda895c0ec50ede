//! Cuts a call into tasks by values, whatever lists or axes they fall in, and runs them.

use std::ops::Range;

use bytemuck::cast_slice;
use deckle_array::{Arena, Data, Element, Heap, Strings, show_text, with_dtype};
use deckle_runtime::{Result, parallel};

use super::graph::{Id, Op, TRUE};
use super::job::{Job, Operand, Outcome, Target, Values};
use super::lower::{Lowering, Value};
use super::machine::{Machine, Piece};
use super::plan::Plan;
use super::references::{NO_TEXT, Sources};
use super::split::split;
use super::types::Type;
use super::walk::Walk;

/// The least work, in values times steps, that pays for waking a thread.
const TASK_WORK: usize = 1 << 17;
/// A routine takes several nanoseconds for a value, where a kernel takes a fraction of one.
const ROUTINE_STEPS: usize = 16;
/// Long tasks keep two threads from clearing the same huge page of a new result.
const LONGEST_TASK: usize = 1 << 20;

/// What one pass over the values does.
pub(super) struct Pass<'t> {
    /// The node to store, and the memory that `walk` moves forward through.
    stored: Option<Id>,
    bytes: &'t mut [u8],
    width: usize,
    walk: &'t Walk,
    /// The mask to pack, and its bitmap.
    pub validity: Option<(Id, &'t mut [u8])>,
    pub is_checked: bool,
}

impl<'t> Pass<'t> {
    /// Stores a node in row-major order, and does nothing else.
    pub(super) fn storing(node: Id, bytes: &'t mut [u8], width: usize) -> Self {
        Self { stored: Some(node), bytes, width, walk: &Walk::Flat, validity: None, is_checked: false }
    }

    /// Stores nothing, and shares `bytes` among the tasks as if it did.
    pub(super) fn lending(bytes: &'t mut [u8], width: usize) -> Self {
        Self { stored: None, ..Self::storing(TRUE, bytes, width) }
    }
}

impl<'a> Job<'a> {
    /// Computes the result in new buffers.
    pub fn run<'h>(self, heap: &'h dyn Heap) -> Result<Outcome<'h>> {
        self.run_with(heap, &Arena::default())
    }

    fn run_with<'h>(mut self, heap: &'h dyn Heap, spare: &'a Arena) -> Result<Outcome<'h>> {
        let mut lowering = Lowering::new(self.script);
        let result = self.lower(&mut lowering)?;
        let ty = if result.ty == Type::Null { Type::FLOAT } else { result.ty };
        let Value { mut node, valid, .. } = lowering.deliver(result, ty, "dtype")?;
        let (len, width) = (self.frame.size(), ty.width());
        self.simplify(None);
        let mut bitmap = if valid == TRUE { None } else { Some(heap.zeroed::<u8>(len.div_ceil(8))?) };
        let validity = bitmap.as_deref_mut().map(|bitmap| (valid, bitmap));
        if ty != Type::Text {
            let mut data = heap.room(ty.storage(), len * (width / ty.storage().size()))?;
            let bytes = data.reborrow().into_bytes();
            self.hoist(&mut lowering, [node, valid], spare)?;
            self.pass(&lowering, Pass { validity, is_checked: true, ..Pass::storing(node, bytes, width) })?;
            let validity = bitmap.map(|bitmap| &*bitmap);
            return Ok(Outcome { ty, data: data.freeze(), offsets: None, lists: None, validity });
        }
        let nothing = lowering.graph.constant(NO_TEXT);
        node = lowering.graph.select(valid, node, nothing);
        self.hoist(&mut lowering, [node, valid], spare)?;
        let (Strings { bytes, offsets }, lists) = match lowering.separator {
            None => (self.texts(&lowering, node, validity, heap)?, None),
            Some(separator) => {
                let whole = self.texts(&lowering, node, validity, spare)?;
                let (parts, lists) = split(whole, bitmap.as_deref(), separator, heap)?;
                (parts, Some(lists))
            }
        };
        let validity = bitmap.map(|bitmap| &*bitmap);
        Ok(Outcome { ty, data: Data::U8(bytes), offsets: Some(offsets), lists, validity })
    }

    /// Computes the result in `bytes`, the range that [`Self::release`] gave. An error leaves them unchanged.
    pub fn run_into(mut self, mut target: Target<'a>, bytes: &mut [u8], spare: &'a Arena) -> Result<()> {
        let mut lowering = Lowering::new(self.script);
        let result = self.lower(&mut lowering)?;
        let result = if target.is_clamped {
            lowering.clamp(result)?
        } else {
            lowering.deliver(result, target.ty, "out")?
        };
        if self.frame.size() == 0 {
            return Ok(());
        }
        let mut out_valid = TRUE;
        if let Some(validity) = target.validity {
            out_valid = lowering.graph.add(Op::Valid(self.operands.len()), &[], 1);
            let (values, walk) = (Values::InTarget, target.walk.clone());
            self.operands.push(Operand {
                ty: target.ty,
                values,
                validity: Some(validity),
                walk,
                is_scalar: false,
            });
        }
        lowering.match_nulls(result, out_valid);
        let width = target.ty.width();
        self.simplify(Some(&mut target.walk));
        self.hoist(&mut lowering, [result.node, TRUE], spare)?;
        if !lowering.checks.is_empty() {
            // Checking only reads, so it borrows the target as it would any operand, and keeps the result's order.
            let mut operands = self.operands.clone();
            for operand in operands.iter_mut().filter(|operand| matches!(operand.values, Values::InTarget)) {
                operand.values = Values::Bytes(bytes);
            }
            let pass = Pass {
                stored: None,
                bytes: &mut [],
                width: 0,
                walk: &Walk::Flat,
                validity: None,
                is_checked: true,
            };
            Job { operands, frame: self.frame.clone(), ..self }.pass(&lowering, pass)?;
        }
        if matches!(&target.walk, Walk::Strided { strides, .. } if strides[..] != [1]) {
            let operands = self.operands.iter_mut().map(|operand| &mut operand.walk);
            let mut walks: Vec<_> = [&mut target.walk].into_iter().chain(operands).collect();
            self.frame.follow_first(&mut walks);
            self.frame.simplify(&mut walks);
        }
        let walk = &target.walk;
        self.pass(&lowering, Pass { walk, ..Pass::storing(result.node, bytes, width) })
    }

    fn lower(&self, lowering: &mut Lowering<'a>) -> Result<Value> {
        let result = lowering.result(&self.operands)?;
        self.dtype.map_or(Ok(result), |dtype| lowering.deliver(result, dtype, "dtype"))
    }

    pub(super) fn simplify(&mut self, target: Option<&mut Walk>) {
        if self.frame.shape.len() > 1 && self.frame.size() > 0 {
            let walks = self.operands.iter_mut().map(|operand| &mut operand.walk);
            self.frame.simplify(&mut walks.chain(target).collect::<Vec<_>>());
        }
    }

    /// The mean size of the strings in the operand that has the longest.
    fn text_size(&self) -> usize {
        let mean = |operand: &Operand<'_>| match operand.values {
            Values::Texts { offsets: [first, rest @ .., last], .. } => {
                (last - first) as usize / (rest.len() + 1)
            }
            _ => 0,
        };
        self.operands.iter().map(mean).max().unwrap_or(0)
    }

    pub(super) fn pass(&self, lowering: &Lowering<'_>, pass: Pass<'_>) -> Result<()> {
        self.pass_with(lowering, pass, None, |(), _, _, _| Ok(())).map(drop)
    }

    /// Calls `visit` after each block, with the lanes of `watched` and with the block's share of the pass's
    /// bytes. Gives what it gathered in each task.
    pub(super) fn pass_with<S: Default + Send>(
        &self,
        lowering: &Lowering<'_>,
        pass: Pass<'_>,
        watched: Option<Id>,
        visit: impl Fn(&mut S, Sources<'_>, &[u8], &mut [u8]) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let Pass { stored, mut bytes, width, walk, validity, is_checked } = pass;
        let (frame, len) = (&self.frame, self.frame.size());
        let checks = if is_checked { &lowering.checks[..] } else { &[] };
        let (valid, mut bitmap) = validity.unzip();
        let kept: Vec<Id> = checks
            .iter()
            .flat_map(|check| [check.mask, check.culprit.node])
            .chain(valid)
            .chain(watched)
            .collect();
        let text_size = if lowering.graph.routines.is_empty() { 0 } else { self.text_size() };
        let plan = Plan::new(&lowering.graph, len, text_size, stored, &kept);
        let stop = parallel::watched();
        let run = |range: Range<usize>, mut piece: Piece<'_>, mut bits: Option<&mut [u8]>| {
            let mut machine = Machine::new(&plan, &self.operands, frame)?;
            let mut gathered = S::default();
            let mut block = range.start..range.start;
            while block.end < range.end {
                // One task of a long expression may take minutes.
                parallel::check(&stop)?;
                block = block.end..range.end.min(block.end + plan.block);
                machine.run(block.clone(), &mut piece)?;
                for check in checks {
                    let Some(lane) = first_set(machine.values(plan.place(check.mask))) else { continue };
                    let values = machine.values(plan.place(check.culprit.node));
                    let value = match check.culprit.ty {
                        Type::Text => show_start(machine.sources().get(cast_slice(values)[lane])),
                        ty => {
                            with_dtype!(ty.storage(), T => cast_slice::<u8, T>(values)[lane].number().to_string())
                        }
                    };
                    return Err(lowering.explain(check, &value, (len > 1).then_some(block.start + lane)));
                }
                if let (Some(valid), Some(bits)) = (valid, &mut bits) {
                    pack(machine.values(plan.place(valid)), &mut bits[(block.start - range.start) / 8..]);
                }
                if let Some(watched) = watched {
                    let share =
                        &mut piece.bytes[(block.start - range.start) * width..][..block.len() * width];
                    visit(&mut gathered, machine.sources(), machine.values(plan.place(watched)), share)?;
                }
            }
            Ok(gathered)
        };
        let work = plan.steps.len() + ROUTINE_STEPS.max(text_size) * plan.routines.len();
        if len.saturating_mul(work) < 2 * TASK_WORK {
            return run(0..len, Piece { bytes, origin: 0, walk }, bitmap).map(|gathered| vec![gathered]);
        }
        let size = (len / (8 * parallel::threads())).clamp(TASK_WORK.div_ceil(work), LONGEST_TASK);
        let tasks = parallel::ranges(len, size.next_multiple_of(plan.block)).map(|range| {
            let origin = walk.position(frame, range.start);
            let end = if range.end == len {
                bytes.len()
            } else {
                (walk.position(frame, range.end) - origin) * width
            };
            let piece =
                Piece { bytes: bytes.split_off_mut(..end).expect("the walk stays inside"), origin, walk };
            let bits = bitmap.as_mut().and_then(|bitmap| bitmap.split_off_mut(..range.len().div_ceil(8)));
            (range, piece, bits)
        });
        parallel::try_map(tasks, |(range, piece, bits)| run(range, piece, bits))
    }
}

/// A string for a message. Showing copies it, so a vast one is cut first.
fn show_start(text: &[u8]) -> String {
    show_text(&text[..text.len().min(1 << 16)])
}

fn first_set(mask: &[u8]) -> Option<usize> {
    if mask.iter().fold(0, |any, lane| any | lane) == 0 {
        None
    } else {
        mask.iter().position(|&lane| lane != 0)
    }
}

/// Writes a mask as bits.
fn pack(mask: &[u8], bitmap: &mut [u8]) {
    let (whole, rest) = mask.as_chunks::<8>();
    for (byte, &lanes) in bitmap.iter_mut().zip(whole) {
        // The product gathers the low bit of each byte in its top byte.
        *byte = (u64::from_le_bytes(lanes).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
    }
    if !rest.is_empty() {
        bitmap[whole.len()] = rest.iter().rev().fold(0, |byte, lane| byte << 1 | lane);
    }
}
