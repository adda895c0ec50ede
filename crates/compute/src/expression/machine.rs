//! Runs a graph on one block at a time, in registers that stay in the cache.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use deckle_array::{Result, Scratch};

use super::graph::{Graph, Id, Op};
use super::job::{Operand, Values, text_at, text_reference};
use super::walk::{Bits, Counting, Frame, SLACK, Stored, Walk, gather, scatter};

/// The bytes of a block of the widest type. A handful of these fit the first-level cache.
const BLOCK_BYTES: usize = 4096;
/// A graph with very many registers gets shorter blocks, to stay near this.
const MEMORY_BYTES: usize = 512 << 10;
const LINE: usize = 64;
const UNUSED: usize = usize::MAX;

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

/// The nodes that some roots need, each with a register.
pub struct Plan<'p, 'a> {
    graph: &'p Graph,
    operands: &'p [Operand<'a>],
    frame: &'p Frame<'a>,
    /// For each node, its register, and the last node that reads it.
    places: Vec<(usize, Id)>,
    steps: Vec<Id>,
    registers: usize,
    /// The bytes from one register to the next.
    pitch: usize,
    /// The lanes of a block: a power of two, and at least 8.
    pub block: usize,
    /// The node whose values are stored.
    stored: Option<Id>,
    /// Whether that node's kernel can write to the result itself, because nothing else reads it.
    is_direct: bool,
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
    plan: &'p Plan<'p, 'a>,
    memory: Scratch<u64>,
    /// Where the first register starts, on a cache line.
    start: usize,
    /// For each register, the operand's own memory if the block is read in place.
    lent: Vec<Option<&'a [u8]>>,
    lanes: usize,
}

impl<'p, 'a> Plan<'p, 'a> {
    /// Plans to store one node, and to leave those in `kept` readable after each block.
    pub fn new(
        graph: &'p Graph,
        operands: &'p [Operand<'a>],
        frame: &'p Frame<'a>,
        stored: Option<Id>,
        kept: &[Id],
    ) -> Self {
        let count = graph.nodes.len();
        let mut places = vec![(UNUSED, UNUSED); count];
        kept.iter().chain(&stored).for_each(|&root| places[root].1 = count);
        let mut is_direct = stored.is_some_and(|id| !kept.contains(&id));
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            for &argument in if places[id].1 == UNUSED { &[] } else { node.arguments() } {
                is_direct &= Some(argument) != stored;
                if places[argument].1 == UNUSED {
                    places[argument].1 = id;
                }
            }
        }
        let (mut steps, mut free, mut registers, mut width) = (Vec::with_capacity(count), Vec::new(), 0, 1);
        for (id, node) in graph.nodes.iter().enumerate() {
            if places[id].1 == UNUSED {
                continue;
            }
            // A constant is written once, so it shares its register with nothing.
            let reused = if graph.is_constant(id) { None } else { free.pop() };
            places[id].0 = reused.unwrap_or(registers);
            registers += usize::from(reused.is_none());
            width = width.max(node.width);
            steps.push(id);
            for &argument in node.arguments().iter().filter(|&&argument| !graph.is_constant(argument)) {
                if places[argument].1 == id {
                    places[argument].1 = count;
                    free.push(places[argument].0);
                }
            }
        }
        let block = 1 << (BLOCK_BYTES.min(MEMORY_BYTES / registers.max(1)) / width).max(8).ilog2();
        let pitch = ((frame.size().min(block) + SLACK) * width).next_multiple_of(LINE);
        Self { graph, operands, frame, places, steps, registers, pitch, block, stored, is_direct }
    }

    /// Roughly the work for one value.
    pub fn cost(&self) -> usize {
        self.steps.len()
    }
}

impl<'p, 'a> Machine<'p, 'a> {
    pub fn new(plan: &'p Plan<'p, 'a>) -> Result<Self> {
        let mut memory = Scratch::<u64>::zeroed((plan.registers * plan.pitch + LINE) / 8)?;
        let bytes: &mut [u8] = cast_slice_mut(&mut memory);
        let start = bytes.as_ptr().addr().wrapping_neg() % LINE;
        for &id in &plan.steps {
            let node = &plan.graph.nodes[id];
            if let Op::Constant(words) = node.op {
                let register = &mut bytes[start + plan.places[id].0 * plan.pitch..][..plan.pitch];
                with_width!(node.width, T => cast_slice_mut::<u8, T>(register).fill(cast_slice(&words)[0]));
            }
        }
        Ok(Self { plan, memory, start, lent: vec![None; plan.registers], lanes: 0 })
    }

    /// The values of a kept node in the block that was last run.
    pub fn values(&self, id: Id) -> &[u8] {
        let (register, bytes) = (self.plan.places[id].0, self.lanes * self.plan.graph.nodes[id].width);
        self.lent[register]
            .unwrap_or_else(|| &cast_slice(&self.memory)[self.start + register * self.plan.pitch..][..bytes])
    }

    /// Computes one block, and stores it in `piece` if the plan stores a node.
    pub fn run(&mut self, block: Range<usize>, piece: &mut Piece<'_>) {
        let Plan { graph, operands, frame, places, steps, pitch, stored, .. } = self.plan;
        let lanes = block.len();
        self.lanes = lanes;
        let memory = &mut cast_slice_mut::<u64, u8>(&mut self.memory)[self.start..];
        let mut unstored = *stored;
        for &id in steps {
            let (node, register) = (&graph.nodes[id], places[id].0);
            let (before, rest) = memory.split_at_mut(register * pitch);
            let (out, after) = rest.split_at_mut(*pitch);
            let read = |at: usize| {
                let Some(&id) = node.arguments().get(at) else { return &[][..] };
                let (from, bytes) = (places[id].0, lanes * graph.nodes[id].width);
                self.lent[from].unwrap_or_else(|| {
                    let start = if from < register {
                        &before[from * pitch..]
                    } else {
                        &after[(from - register - 1) * pitch..]
                    };
                    &start[..bytes]
                })
            };
            let mut lent = None;
            match node.op {
                Op::Constant(_) => {}
                Op::Load(index) => lent = load(index, &operands[index], frame, block.clone(), piece, out),
                Op::Valid(index) => {
                    let Operand { validity, walk, .. } = &operands[index];
                    gather(Bits(validity.expect("an operand with nulls")), walk, frame, block.clone(), out);
                }
                Op::Map(kernel) => {
                    let is_direct = self.plan.is_direct && Some(id) == *stored;
                    let out = match is_direct.then(|| piece.walk.run(frame, &block)).flatten() {
                        Some(position) => {
                            unstored = None;
                            &mut piece.bytes[(position - piece.origin) * node.width..]
                        }
                        None => out,
                    };
                    kernel([read(0), read(1), read(2)], &mut out[..lanes * node.width]);
                }
                Op::CompareTexts => {
                    for ((out, &a), &b) in out.iter_mut().zip(cast_slice(read(0))).zip(cast_slice(read(1))) {
                        *out = text_at(operands, a).cmp(text_at(operands, b)) as u8;
                    }
                }
            }
            self.lent[register] = lent;
        }
        if let Some(id) = unstored {
            with_width!(graph.nodes[id].width, T => {
                scatter::<T>(cast_slice(self.values(id)), piece.walk, frame, block, cast_slice_mut(piece.bytes), piece.origin);
            });
        }
    }
}

/// The values of an operand for one block: its own memory if they lie end to end, or else put in `out`.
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
