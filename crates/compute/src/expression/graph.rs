//! The kernels of one call and what feeds them. Constants are folded as it is built.

use std::sync::Arc;

use bytemuck::Pod;

use super::kernels::{Kernel, Routine, masks};

/// A node's position. Every node comes after its arguments.
pub type Id = usize;

pub const FALSE: Id = 0;
pub const TRUE: Id = 1;
/// A repeated subexpression is looked for among this many nodes, which keeps building linear.
const RECENT: usize = 48;

#[derive(Clone, Copy)]
pub enum Op {
    Constant([u64; 2]),
    /// The values of an operand.
    Load(usize),
    /// 1 where an operand is not null.
    Valid(usize),
    Map(Kernel),
    /// -1, 0 or 1, by the order of two strings.
    CompareTexts,
    /// One of the graph's routines.
    Routine(usize),
}

#[derive(Clone, Copy)]
pub struct Node {
    pub op: Op,
    /// Unused places hold `FALSE`.
    pub arguments: [Id; 3],
    pub arity: u8,
    /// The bytes of one lane.
    pub width: usize,
}

#[derive(Clone)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// In the order of their nodes.
    pub routines: Vec<Arc<Routine>>,
}

impl Node {
    pub fn leaf(op: Op, width: usize) -> Self {
        Self { op, arguments: [FALSE; 3], arity: 0, width }
    }

    pub fn arguments(&self) -> &[Id] {
        &self.arguments[..self.arity.into()]
    }

    fn is_same(&self, other: &Self) -> bool {
        self.arguments == other.arguments
            && self.width == other.width
            && match (self.op, other.op) {
                (Op::Constant(a), Op::Constant(b)) => a == b,
                (Op::Map(a), Op::Map(b)) => std::ptr::fn_addr_eq(a, b),
                (Op::CompareTexts, Op::CompareTexts) => true,
                _ => false,
            }
    }
}

impl Graph {
    pub fn new() -> Self {
        let mut nodes = Vec::with_capacity(16);
        nodes.extend([0, 1].map(|bit| Node::leaf(Op::Constant([bit, 0]), 1)));
        Self { nodes, routines: Vec::new() }
    }

    pub fn add(&mut self, op: Op, arguments: &[Id], width: usize) -> Id {
        if let (Op::Constant([bit @ (0 | 1), 0]), 1) = (op, width) {
            return bit as Id;
        }
        let mut node = Node { arity: arguments.len() as u8, ..Node::leaf(op, width) };
        node.arguments[..arguments.len()].copy_from_slice(arguments);
        let mut recent = self.nodes.len().saturating_sub(RECENT)..self.nodes.len();
        recent.find(|&id| self.nodes[id].is_same(&node)).unwrap_or_else(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub fn constant<T: Pod>(&mut self, value: T) -> Id {
        self.constant_bytes(bytemuck::bytes_of(&value))
    }

    pub fn constant_bytes(&mut self, bytes: &[u8]) -> Id {
        let mut words = [0; 2];
        bytemuck::bytes_of_mut(&mut words)[..bytes.len()].copy_from_slice(bytes);
        self.add(Op::Constant(words), &[], bytes.len())
    }

    pub fn zero(&mut self, width: usize) -> Id {
        self.add(Op::Constant([0; 2]), &[], width)
    }

    fn bytes(&self, id: Id) -> Option<&[u8]> {
        let node = &self.nodes[id];
        if let Op::Constant(words) = &node.op { Some(&bytemuck::bytes_of(words)[..node.width]) } else { None }
    }

    pub fn is_constant(&self, id: Id) -> bool {
        self.bytes(id).is_some()
    }

    /// The value of a node, if it is a constant.
    pub fn value<T: Pod>(&self, id: Id) -> Option<T> {
        self.bytes(id).map(bytemuck::pod_read_unaligned)
    }

    /// The arguments of a node, if it is this kernel's.
    pub fn arguments_of(&self, id: Id, kernel: Kernel) -> Option<[Id; 3]> {
        let node = &self.nodes[id];
        matches!(node.op, Op::Map(own) if std::ptr::fn_addr_eq(own, kernel)).then_some(node.arguments)
    }

    pub fn map(&mut self, kernel: Kernel, arguments: &[Id], width: usize) -> Id {
        if !arguments.iter().all(|&id| self.is_constant(id)) {
            return self.add(Op::Map(kernel), arguments, width);
        }
        let mut words = [0; 2];
        let lanes = [0, 1, 2].map(|at| arguments.get(at).and_then(|&id| self.bytes(id)).unwrap_or(&[]));
        kernel(lanes, &mut bytemuck::bytes_of_mut(&mut words)[..width]);
        self.add(Op::Constant(words), &[], width)
    }

    pub fn routine(&mut self, routine: Routine, arguments: &[Id], width: usize) -> Id {
        self.routines.push(Arc::new(routine));
        self.add(Op::Routine(self.routines.len() - 1), arguments, width)
    }

    /// Whether some strings last only as long as their block.
    pub fn makes_texts(&self) -> bool {
        self.routines.iter().any(|routine| matches!(**routine, Routine::Texts(_)))
    }

    pub fn and(&mut self, a: Id, b: Id) -> Id {
        match (a, b) {
            (FALSE, _) | (_, FALSE) => FALSE,
            (TRUE, other) | (other, TRUE) => other,
            _ if a == b => a,
            _ => self.map(masks::AND, &[a, b], 1),
        }
    }

    pub fn or(&mut self, a: Id, b: Id) -> Id {
        match (a, b) {
            (TRUE, _) | (_, TRUE) => TRUE,
            (FALSE, other) | (other, FALSE) => other,
            _ if a == b => a,
            _ => self.map(masks::OR, &[a, b], 1),
        }
    }

    pub fn not(&mut self, mask: Id) -> Id {
        self.map(masks::NOT, &[mask], 1)
    }

    /// `a` where the mask is set, and `b` elsewhere.
    pub fn select(&mut self, mask: Id, a: Id, b: Id) -> Id {
        let width = self.nodes[a].width;
        match mask {
            FALSE => b,
            _ if mask == TRUE || a == b => a,
            _ => self.map(masks::select(width), &[mask, a, b], width),
        }
    }
}
