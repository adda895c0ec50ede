//! Orders the nodes that a pass needs, and gives each a register.

use std::sync::Arc;

use super::graph::{Graph, Id, Op};
use super::kernels::Routine;
use super::walk::SLACK;
use deckle_runtime::simd;

/// The bytes of a block of the widest type. A handful of these fit the first-level cache.
const BLOCK_BYTES: usize = 4096;
/// From here operands are prefetched, since the cache cannot hold them.
const STREAMED_FROM_BYTES: usize = 4 << 20;
/// A graph with very many registers gets shorter blocks, to stay near this.
const MEMORY_BYTES: usize = 512 << 10;
/// Long strings get shorter blocks, so that what a routine makes of them stays near this.
const TEXT_BYTES: usize = 64 << 10;
pub const LINE: usize = 64;
const UNUSED: usize = usize::MAX;

/// Where the lanes of a node are, and the bytes of each.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub register: usize,
    pub width: usize,
}

pub struct Step {
    pub op: Op,
    pub out: Place,
    /// An unused argument has no width.
    pub arguments: [Place; 3],
}

pub struct Plan {
    /// The constants, which are written once, and then the steps of each block.
    pub steps: Vec<Step>,
    pub constants: usize,
    pub routines: Vec<Arc<Routine>>,
    /// For each node, its register, and the last node that reads it.
    uses: Vec<(Place, Id)>,
    pub registers: usize,
    /// The bytes from one register to the next.
    pub pitch: usize,
    /// The lanes of a block: a power of two, and at least 8.
    pub block: usize,
    /// The node whose values are stored.
    pub stored: Option<Place>,
    /// Whether the last step makes those values and nothing reads them, so it can write to the result itself.
    pub is_direct: bool,
    /// Whether the values are too many for the cache.
    pub is_streamed: bool,
    /// The lanes of a block, divided among its kernels.
    pub share: usize,
}

impl Plan {
    /// Plans to store one node of `len` lanes, and to leave those in `kept` readable after each block.
    /// The routines read strings of about `text_size` bytes.
    pub fn new(graph: &Graph, len: usize, text_size: usize, stored: Option<Id>, kept: &[Id]) -> Self {
        let count = graph.nodes.len();
        let mut uses = vec![(Place::default(), UNUSED); count];
        kept.iter().chain(&stored).for_each(|&root| uses[root].1 = count);
        let mut steps = Vec::with_capacity(count);
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            if uses[id].1 == UNUSED {
                continue;
            }
            for &argument in node.arguments() {
                if uses[argument].1 == UNUSED {
                    uses[argument].1 = id;
                }
            }
            uses[id].0 = Place { register: steps.len(), width: node.width };
            if graph.is_constant(id) {
                steps.push(Step { op: node.op, out: uses[id].0, arguments: Default::default() });
            }
        }
        let (constants, mut registers, mut free, mut last) = (steps.len(), steps.len(), Vec::new(), UNUSED);
        for (id, node) in graph.nodes.iter().enumerate() {
            if uses[id].1 == UNUSED || graph.is_constant(id) {
                continue;
            }
            uses[id].0.register = free.pop().unwrap_or(registers);
            registers = registers.max(uses[id].0.register + 1);
            let mut arguments = [Place::default(); 3];
            for (place, &argument) in arguments.iter_mut().zip(node.arguments()) {
                *place = uses[argument].0;
                if uses[argument].1 == id && place.register >= constants {
                    uses[argument].1 = count;
                    free.push(place.register);
                }
            }
            steps.push(Step { op: node.op, out: uses[id].0, arguments });
            last = id;
        }
        let width = steps.iter().map(|step| step.out.width).max().unwrap_or(1);
        let is_streamed = len.saturating_mul(width) >= STREAMED_FROM_BYTES;
        // Short steps overlap one's wait for memory with the next one's work. That gains a tenth with AVX-512,
        // and loses as much with narrower vectors.
        let bytes = if is_streamed && simd::is_512_bits() { BLOCK_BYTES / 2 } else { BLOCK_BYTES };
        let lanes = (bytes.min(MEMORY_BYTES / registers.max(1)) / width).min(TEXT_BYTES / text_size.max(1));
        let block: usize = 1 << lanes.max(8).ilog2();
        let pitch = ((len.min(block) + SLACK) * width).next_multiple_of(LINE);
        let share = block.div_ceil(steps.iter().filter(|step| matches!(step.op, Op::Map(_))).count().max(1));
        let is_direct = stored == Some(last) && !kept.contains(&last);
        Self {
            stored: stored.map(|id| uses[id].0),
            steps,
            constants,
            routines: graph.routines.clone(),
            uses,
            registers,
            pitch,
            block,
            is_direct,
            is_streamed,
            share,
        }
    }

    /// Where a kept node is.
    pub fn place(&self, id: Id) -> Place {
        self.uses[id].0
    }
}
