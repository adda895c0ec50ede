//! Runs a plan on one block at a time, in registers that stay in the cache.

use std::cell::Cell;
use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use deckle_array::Texts;
use deckle_runtime::{MAX_ROWS, Result, Scratch, fail, simd};

use super::graph::Op;
use super::job::{Operand, Values};
use super::kernels::{Block, texts};
use super::plan::{LINE, Place, Plan};
use super::references::{Sources, text_reference};
use super::walk::{Bits, Counting, Frame, Stored, Walk, gather, scatter};

/// Larger registers than this are freed after the call.
const SPARE_WORDS: usize = 8 << 10;

/// Runs one body with `$T` naming a type of this many bytes.
macro_rules! with_width {
    ($width:expr, $T:ident => $body:expr) => {
        with_width!(@ $width, $T, $body, 1 u8, 2 u16, 4 u32, 8 u64)
    };
    (@ $width:expr, $T:ident, $body:expr, $($bytes:literal $type:ty),*) => {
        match $width {
            $($bytes => { type $T = $type; $body })*
            _ => { type $T = [u64; 2]; $body }
        }
    };
}

/// The part of the result that one task writes.
pub struct Piece<'t> {
    pub bytes: &'t mut [u8],
    /// The position of its first value.
    pub origin: usize,
    pub walk: &'t Walk,
}

/// One thread's registers.
pub struct Machine<'p, 'a> {
    plan: &'p Plan,
    operands: &'p [Operand<'a>],
    frame: &'p Frame<'a>,
    memory: Scratch<u64>,
    /// Where the first register starts, on a cache line.
    start: usize,
    /// For each register, the operand's own memory if the block is read in place.
    lent: Vec<Option<&'a [u8]>>,
    /// The operands that are read from start to end, each with the bytes of a value.
    streams: Vec<(&'a [u8], usize)>,
    /// For each routine, the strings that it made in this block.
    made: Vec<Texts>,
    lanes: usize,
}

thread_local! {
    /// The registers of this thread's last machine. Allocating them anew would be much of a small call.
    static SPARE: Cell<Scratch<u64>> = Cell::default();
}

impl Drop for Machine<'_, '_> {
    fn drop(&mut self) {
        if self.memory.len() <= SPARE_WORDS {
            SPARE.set(std::mem::take(&mut self.memory));
        }
    }
}

impl<'p, 'a> Machine<'p, 'a> {
    pub fn new(plan: &'p Plan, operands: &'p [Operand<'a>], frame: &'p Frame<'a>) -> Result<Self> {
        let mut memory = SPARE.take();
        memory.reserve((plan.registers * plan.pitch + LINE) / 8)?;
        let bytes: &mut [u8] = cast_slice_mut(&mut memory);
        let start = bytes.as_ptr().addr().wrapping_neg() % LINE;
        let (mut streams, whole) = (Vec::new(), 0..frame.size());
        for step in &plan.steps {
            match step.op {
                Op::Constant(words) => {
                    let register = &mut bytes[start + step.out.register * plan.pitch..][..plan.pitch];
                    with_width!(step.out.width, T => cast_slice_mut::<u8, T>(register).fill(cast_slice(&words)[0]));
                }
                Op::Load(index) if plan.is_streamed => {
                    if let (Values::Bytes(bytes), Some(first)) =
                        (operands[index].values, operands[index].walk.run(frame, &whole))
                    {
                        streams.push((&bytes[first * step.out.width..], step.out.width));
                    }
                }
                _ => {}
            }
        }
        let made = plan.routines.iter().map(|_| Texts::default()).collect();
        Ok(Self {
            plan,
            operands,
            frame,
            memory,
            start,
            lent: vec![None; plan.registers],
            streams,
            made,
            lanes: 0,
        })
    }

    /// The values of a kept node in the block that was last run.
    pub fn values(&self, Place { register, width }: Place) -> &[u8] {
        let own =
            || &cast_slice(&self.memory)[self.start + register * self.plan.pitch..][..self.lanes * width];
        self.lent[register].unwrap_or_else(own)
    }

    /// What the references of the block that was last run point into.
    pub fn sources(&self) -> Sources<'_> {
        Sources { operands: self.operands, made: &self.made }
    }

    /// Computes one block, and stores it in `piece` if the plan stores a node.
    pub fn run(&mut self, block: Range<usize>, piece: &mut Piece<'_>) -> Result<()> {
        let Self { plan, operands, frame, .. } = *self;
        let (steps, pitch, lanes) = (&plan.steps[plan.constants..], plan.pitch, block.len());
        self.lanes = lanes;
        let memory = &mut cast_slice_mut::<u64, u8>(&mut self.memory)[self.start..];
        let place = piece.walk.run(frame, &block).map(|position| position - piece.origin);
        let mut unstored = plan.stored;
        let mut made_bytes = 0;
        // Memory would stand idle while most steps run, so each kernel asks for a share of the next block.
        let mut later = plan.block..plan.block;
        for (at, step) in steps.iter().enumerate() {
            if plan.is_streamed && matches!(step.op, Op::Map(_)) {
                later = later.end..(later.end + plan.share).min(2 * plan.block);
                for &(bytes, width) in &self.streams {
                    request(bytes, block.start, &later, width);
                }
            }
            let Place { register, width } = step.out;
            let (before, rest) = memory.split_at_mut(register * pitch);
            let (mut out, after) = rest.split_at_mut(pitch);
            let others = Others { before, after, lent: &self.lent, register, pitch, lanes };
            let ([a, b, c], mut lent) = (step.arguments, None);
            match step.op {
                Op::Map(kernel) => {
                    if let Some(position) = place.filter(|_| plan.is_direct && at + 1 == steps.len()) {
                        (out, unstored) = (&mut piece.bytes[position * width..], None);
                    }
                    kernel([others.read(a), others.read(b), others.read(c)], &mut out[..lanes * width]);
                }
                Op::Load(index) => lent = load(index, &operands[index], frame, block.clone(), piece, out),
                Op::Valid(index) => {
                    let Operand { validity, walk, .. } = &operands[index];
                    gather(Bits(validity.expect("an operand with nulls")), walk, frame, block.clone(), out);
                }
                Op::CompareTexts => {
                    let sources = Sources { operands, made: &self.made };
                    texts::compare(sources, cast_slice(others.read(a)), cast_slice(others.read(b)), out)
                }
                Op::Routine(index) => {
                    let (made, own) = self.made.split_at_mut(index);
                    let arguments = [others.read(a), others.read(b), others.read(c)];
                    let block = Block { arguments, sources: Sources { operands, made } };
                    plan.routines[index].run(block, index, &mut own[0], &mut out[..lanes * width])?;
                    made_bytes += own[0].bytes.len();
                    if made_bytes > MAX_ROWS {
                        fail!(
                            Limit,
                            "the strings on the way to the result would have more bytes than the limit of {MAX_ROWS}"
                        );
                    }
                }
                Op::Constant(_) => {}
            }
            self.lent[register] = lent;
        }
        if let Some(stored) = unstored {
            with_width!(stored.width, T => {
                let (values, out) = (cast_slice(self.values(stored)), cast_slice_mut(piece.bytes));
                scatter::<T>(values, piece.walk, frame, block, out, piece.origin);
            });
        }
        Ok(())
    }
}

/// The registers on both sides of the one that a step writes.
struct Others<'m> {
    before: &'m [u8],
    after: &'m [u8],
    lent: &'m [Option<&'m [u8]>],
    register: usize,
    pitch: usize,
    lanes: usize,
}

impl<'m> Others<'m> {
    #[inline(always)]
    fn read(&self, Place { register, width }: Place) -> &'m [u8] {
        if width == 0 {
            return &[];
        }
        match self.lent[register] {
            Some(lent) => lent,
            None if register < self.register => &self.before[register * self.pitch..][..self.lanes * width],
            None => &self.after[(register - self.register - 1) * self.pitch..][..self.lanes * width],
        }
    }
}

/// Prefetches the cache lines that start within some lanes, counted from a position.
#[inline(always)]
fn request(bytes: &[u8], position: usize, lanes: &Range<usize>, width: usize) {
    let mut at = ((position + lanes.start) * width).next_multiple_of(LINE);
    while at < (position + lanes.end) * width {
        simd::prefetch(bytes, at);
        at += LINE;
    }
}

/// The values of an operand for one block: its own memory if they lie end to end, or else put in `out`.
#[inline(always)]
fn load<'a>(
    index: usize,
    operand: &Operand<'a>,
    frame: &Frame<'_>,
    block: Range<usize>,
    piece: &Piece<'_>,
    out: &mut [u8],
) -> Option<&'a [u8]> {
    let (width, mut walk) = (operand.ty.width(), &operand.walk);
    let (bytes, origin) = match operand.values {
        Values::Bytes(bytes) => match walk.run(frame, &block) {
            Some(position) => return Some(&bytes[position * width..][..block.len() * width]),
            None => (bytes, 0),
        },
        Values::InTarget => {
            walk = piece.walk;
            (&*piece.bytes, piece.origin)
        }
        Values::Texts { .. } | Values::Number(_) => {
            gather(Counting(text_reference(index, 0)), walk, frame, block, cast_slice_mut(out));
            return None;
        }
    };
    with_width!(width, T => {
        gather(Stored::<T> { values: cast_slice(bytes), origin }, walk, frame, block, cast_slice_mut(out));
    });
    None
}
