//! Computes once, at its own shape, a part of an expression whose operands are all stretched along some
//! axis. In `sin(x) * y` on a column and a row, that is one sine for each row.

use deckle_array::{Arena, Heap};
use deckle_runtime::Result;

use super::graph::{Id, Node, Op};
use super::job::{Job, Operand, Values};
use super::lower::Lowering;
use super::run::Pass;
use super::types::Type;
use super::walk::{Walk, row_major};

/// Smaller results are done before another pass could start.
const HOISTED_FROM: usize = 1 << 12;
/// What the hoisted parts of one call may take, in bytes and in passes.
const MOST_BYTES: usize = 4 << 20;
const MOST_PARTS: usize = 32;

impl<'a> Job<'a> {
    /// Turns such parts of `roots`, and of the checks, into operands.
    pub(super) fn hoist(
        &mut self,
        lowering: &mut Lowering<'_>,
        roots: [Id; 2],
        spare: &'a Arena,
    ) -> Result<()> {
        let len = self.frame.size();
        if self.frame.shape.len() < 2 || len < HOISTED_FROM || lowering.graph.makes_texts() {
            return Ok(());
        }
        let axes = self.axes_of(&lowering.graph.nodes);
        let mut is_needed = vec![false; axes.len()];
        let checked = lowering.checks.iter().flat_map(|check| [check.mask, check.culprit.node]);
        checked.chain(roots).for_each(|root| is_needed[root] = true);
        let (mut bytes_left, mut parts_left) = (MOST_BYTES, MOST_PARTS);
        for id in (0..axes.len()).rev() {
            let node = lowering.graph.nodes[id];
            if !is_needed[id] || node.arity == 0 {
                continue;
            }
            let varies = |axis: usize| axes[id] >> axis & 1 == 1;
            let lengths = self.frame.shape.iter().enumerate();
            let shape: Vec<usize> = lengths.map(|(axis, &len)| if varies(axis) { len } else { 1 }).collect();
            let size: usize = shape.iter().product();
            if size == len || size * node.width > bytes_left || parts_left == 0 {
                node.arguments().iter().for_each(|&argument| is_needed[argument] = true);
                continue;
            }
            (bytes_left, parts_left) = (bytes_left - size * node.width, parts_left - 1);
            let words = <dyn Heap>::zeroed::<u64>(spare, (size * node.width).div_ceil(8))?;
            let bytes = &mut bytemuck::cast_slice_mut(words)[..size * node.width];
            let steps = row_major(&shape).into_iter().enumerate();
            let strides = steps.map(|(axis, stride)| if varies(axis) { stride } else { 0 }).collect();
            let mut part = Job { operands: self.operands.clone(), frame: self.frame.clone(), ..*self };
            part.frame.shape = shape;
            part.simplify(None);
            part.pass(lowering, Pass::storing(id, bytes, node.width))?;
            lowering.graph.nodes[id] = Node::leaf(Op::Load(self.operands.len()), node.width);
            self.operands.push(Operand {
                ty: Type::ALL.into_iter().find(|ty| ty.width() == node.width).expect("the width of a type"),
                values: Values::Bytes(bytes),
                validity: None,
                walk: Walk::Strided { offset: 0, strides },
                is_scalar: false,
            });
        }
        Ok(())
    }

    /// For each node, a bit for each axis that its value varies along.
    fn axes_of(&self, nodes: &[Node]) -> Vec<u64> {
        let mut axes: Vec<u64> = Vec::with_capacity(nodes.len());
        for node in nodes {
            axes.push(match node.op {
                Op::Load(index) | Op::Valid(index) => match &self.operands[index].walk {
                    Walk::Strided { strides, .. } => {
                        strides.iter().rev().fold(0, |bits, &stride| bits << 1 | u64::from(stride != 0))
                    }
                    _ => u64::MAX,
                },
                _ => node.arguments().iter().fold(0, |bits, &argument| bits | axes[argument]),
            });
        }
        axes
    }
}
